//! What the user says of the release, checked before anything is written.

use std::collections::HashSet;
use std::path::PathBuf;

use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::{Map, Value as Json, json};

use crate::config::keywords::is_iso_8601;
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Error, Result};

const LINK_KEYS: [&str; 5] = ["name", "url", "link_type", "direct_asset_path", "filepath"];
pub const LINK_TYPES: [&str; 4] = ["other", "runbook", "image", "package"];
pub const LONGEST_ASSET_PATH: usize = 128;

#[derive(Default, clap::Args, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Options {
    /// The version to publish [default: $CI_COMMIT_TAG, or the version tag at HEAD]
    #[arg(conflicts_with = "tag_name")]
    pub tag: Option<String>,
    /// Check, and print the requests without sending them; needs no server, token or tag
    #[arg(long)]
    pub dry_run: bool,
    /// Publish even if the version promises more compatibility than the changes keep
    #[arg(long)]
    pub allow_breaking: bool,
    /// The same as TAG
    #[arg(long, value_name = "TAG", help_heading = "Release")]
    pub tag_name: Option<String>,
    /// The release's title [default: the tag]
    #[arg(long, short, help_heading = "Release")]
    pub name: Option<String>,
    /// The release notes, or the path of a file that holds them
    #[arg(
        long,
        group = "text",
        allow_hyphen_values = true,
        value_name = "TEXT|FILE",
        help_heading = "Release"
    )]
    pub description: Option<String>,
    /// The release notes
    #[arg(
        long,
        short = 'N',
        group = "text",
        allow_hyphen_values = true,
        value_name = "TEXT",
        help_heading = "Release"
    )]
    pub notes: Option<String>,
    /// A file with the release notes; - is standard input
    #[arg(
        long,
        short = 'F',
        group = "text",
        value_name = "FILE",
        help_heading = "Release"
    )]
    pub notes_file: Option<PathBuf>,
    /// The commit to tag, if the tag does not exist yet
    #[arg(long = "ref", short, value_name = "REV", help_heading = "Release")]
    #[serde(rename = "ref")]
    pub reference: Option<String>,
    /// Makes a newly created tag an annotated one
    #[arg(long, short = 'T', value_name = "TEXT", help_heading = "Release")]
    pub tag_message: Option<String>,
    /// A milestone's title; repeat it, or separate titles with commas
    #[arg(
        long,
        short,
        value_name = "TITLE",
        value_delimiter = ',',
        help_heading = "Release"
    )]
    pub milestone: Vec<String>,
    /// The release's date, in ISO 8601
    #[arg(long, short = 'D', value_name = "TIME", help_heading = "Release")]
    pub released_at: Option<String>,
    /// A link as a JSON object with "name" and "url"; repeat it for more
    #[arg(long, value_name = "JSON", help_heading = "Release")]
    pub assets_link: Vec<String>,
    /// A JSON array of such links
    #[arg(long, short, value_name = "JSON", help_heading = "Release")]
    pub assets_links: Option<String>,
    /// A file to upload and link; repeat it for more. TYPE is other, runbook, image or package
    #[arg(
        long = "asset",
        value_name = "PATH[#LABEL[#TYPE]]",
        help_heading = "Release"
    )]
    pub assets: Vec<String>,
}

/// A script passes an unset variable as an empty value.
pub fn given(value: &Option<String>) -> Option<&str> {
    value.as_deref().filter(|it| !it.trim().is_empty())
}

impl Options {
    /// The command line refuses these by itself; a request from elsewhere has passed no such check.
    pub(super) fn require_no_conflict(&self) -> Result<()> {
        if given(&self.tag)
            .zip(given(&self.tag_name))
            .is_some_and(|(a, b)| a != b)
        {
            return Err(
                Error::could_not_run("`tag` and `tag_name` differ").help("give one of them")
            );
        }
        let notes = [
            given(&self.description).is_some(),
            given(&self.notes).is_some(),
            self.notes_file.is_some(),
        ];
        if notes.into_iter().filter(|is_given| *is_given).count() > 1 {
            return Err(Error::could_not_run("the release notes are given twice")
                .help("give one of `description`, `notes` and `notes_file`"));
        }
        Ok(())
    }

    pub(super) fn has_notes(&self) -> bool {
        given(&self.description).or(given(&self.notes)).is_some() || self.notes_file.is_some()
    }

    /// The fields of the release that flags set, apart from its notes and links.
    pub(super) fn release_details(&self) -> Result<Map<String, Json>> {
        if let Some(time) = given(&self.released_at).filter(|it| !is_iso_8601(it)) {
            return Err(Error::could_not_run(format!(
                "--released-at {} is not an ISO 8601 time",
                quoted(time)
            ))
            .help("write it like 2026-03-14T09:00:00Z"));
        }
        let milestones: Vec<&str> = self
            .milestone
            .iter()
            .map(|it| it.trim())
            .filter(|it| !it.is_empty())
            .collect();
        let fields = [
            ("name", given(&self.name).map(Json::from)),
            ("tag_message", given(&self.tag_message).map(Json::from)),
            ("released_at", given(&self.released_at).map(Json::from)),
            (
                "milestones",
                (!milestones.is_empty()).then(|| json!(milestones)),
            ),
        ];
        Ok(fields
            .into_iter()
            .filter_map(|(key, value)| Some((key.to_owned(), value?)))
            .collect())
    }

    pub(super) fn links(&self) -> Result<Vec<Json>> {
        let mut links = Vec::new();
        for text in self
            .assets_link
            .iter()
            .chain(&self.assets_links)
            .filter(|it| !it.trim().is_empty())
        {
            match serde_json::from_str(text)
                .map_err(|cause| invalid(format!("is not JSON: {cause}")))?
            {
                Json::Array(several) => links.extend(several),
                one => links.push(one),
            }
        }
        check_links(&links)?;
        Ok(links)
    }
}

fn invalid(problem: String) -> Error {
    Error::could_not_run(format!("an asset link {problem}"))
        .help(r#"write each like {"name": "Manual", "url": "https://example.com/manual"}"#)
}

/// As GitLab checks the links of one release.
pub fn check_links(links: &[Json]) -> Result<()> {
    let mut seen = HashSet::new();
    for link in links {
        let text = |key: &str| link[key].as_str().filter(|it| !it.trim().is_empty());
        let path = text("direct_asset_path").or(text("filepath"));
        let (Some(name), Some(url)) = (text("name"), text("url")) else {
            return Err(invalid("needs a `name` and a `url`".to_owned()));
        };
        let problem = if let Some(key) = link
            .as_object()
            .into_iter()
            .flat_map(Map::keys)
            .find(|key| !LINK_KEYS.contains(&key.as_str()))
        {
            format!("has the unknown key {}", quoted(key))
        } else if !["http://", "https://", "ftp://"]
            .iter()
            .any(|scheme| url.to_lowercase().starts_with(scheme))
        {
            "has a URL that is not http, https or ftp".to_owned()
        } else if text("link_type").is_some_and(|it| !LINK_TYPES.contains(&it)) {
            format!("has a `link_type` other than {}", LINK_TYPES.join(", "))
        } else if path.is_some_and(|it| it.chars().count() > LONGEST_ASSET_PATH) {
            format!("has a path of more than {LONGEST_ASSET_PATH} characters")
        } else if let Some((key, _)) = [("name", Some(name)), ("URL", Some(url)), ("path", path)]
            .into_iter()
            .find(|it| it.1.is_some() && !seen.insert(*it))
        {
            format!("has the same {key} as another")
        } else {
            continue;
        };
        return Err(invalid(format!("named {} {problem}", quoted(name))));
    }
    Ok(())
}
