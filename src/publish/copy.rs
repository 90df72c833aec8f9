//! The plan for a release that is already published on another instance.

use serde_json::{Value as Json, json};

use super::{Destination, FIRST_WITH_ENDPOINT, Plan};
use crate::version::GitlabVersion;

pub struct Original<'a> {
    pub tag: &'a str,
    pub commit: &'a str,
    pub name: &'a str,
    pub notes: &'a str,
    pub released_at: Option<&'a str>,
    pub metadata: &'a Json,
}

impl Plan {
    /// The destination must be a catalog project that has the tag. The caller has done the checks.
    pub fn of_copy(original: &Original, destination: Destination, server: GitlabVersion) -> Self {
        let mut release =
            json!({"tag_name": original.tag, "name": original.name, "description": original.notes});
        if let Some(time) = original.released_at {
            release["released_at"] = json!(time);
        }
        if server < FIRST_WITH_ENDPOINT {
            release["legacy_catalog_publish"] = json!(true);
        }
        Self {
            tag: original.tag.to_owned(),
            commit: Some(original.commit.to_owned()),
            destination,
            assets: Vec::new(),
            release,
            publication: json!({"version": original.tag, "metadata": original.metadata}),
            has_own_details: false,
            is_in_catalog: true,
        }
    }
}
