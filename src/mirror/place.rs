//! The groups and the project that a mirror needs. Nothing becomes more visible than its source or its group.

use std::collections::HashMap;

use serde_json::json;

use super::compare::Existing;
use super::snapshot::Snapshot;
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Error, Result};
use crate::gitlab::rest::Visibility;
use crate::gitlab::{Client, Failure};

const SHA_256_LENGTH: usize = 64;

pub struct Place<'a> {
    pub client: &'a Client,
    pub snapshot: &'a Snapshot,
    pub path: &'a str,
}

/// How a path that has no project stands.
struct Gap<'a> {
    /// The ID of the deepest namespace that exists.
    parent: Option<u64>,
    /// From the top down.
    missing_groups: Vec<&'a str>,
    visibility: Visibility,
}

/// The groups that a dry run has passed already, each with its visibility.
pub type PlannedGroups = HashMap<String, Visibility>;

impl<'a> Place<'a> {
    fn gap(&self) -> Result<Gap<'a>> {
        let mut gap = Gap {
            parent: None,
            missing_groups: Vec::new(),
            visibility: self.snapshot.upstream.visibility,
        };
        for (end, _) in self.path.rmatch_indices('/') {
            let group = &self.path[..end];
            let found = self.client.namespace(group).map_err(|failure| {
                self.client
                    .explain(failure, &format!("read the group {}", quoted(group)))
            })?;
            if let Some(namespace) = found {
                gap.parent = Some(namespace.id);
                gap.visibility = capped(gap.visibility, namespace.visibility);
                break;
            }
            gap.missing_groups.insert(0, group);
        }
        Ok(gap)
    }

    /// What `create` would do.
    pub fn plan(&self, planned: &mut PlannedGroups, changed: &mut dyn FnMut(String)) -> Result<()> {
        let Gap {
            missing_groups,
            mut visibility,
            ..
        } = self.gap()?;
        for group in missing_groups {
            let of_group = planned.entry(group.to_lowercase()).or_insert_with(|| {
                changed(creation(visibility, "group", group));
                visibility
            });
            visibility = visibility.min(*of_group);
        }
        changed(creation(visibility, "project", self.path));
        Ok(())
    }

    pub fn create(&self, changed: &mut dyn FnMut(String)) -> Result<Existing> {
        let Gap {
            mut parent,
            missing_groups,
            mut visibility,
        } = self.gap()?;
        for path in missing_groups {
            let group = self.client.create_group(path, parent, visibility);
            let group = group.map_err(|failure| self.explain(failure, "group", path))?;
            parent = Some(group.id);
            visibility = capped(visibility, group.visibility);
            changed(creation(visibility, "group", path));
        }
        let upstream = &self.snapshot.upstream;
        let mut fields = json!({"description": description(self.snapshot), "default_branch": upstream.default_branch});
        let keeps_its_name = upstream.path.rsplit('/').next() == self.path.rsplit('/').next();
        if let Some(name) = upstream.name.as_ref().filter(|_| keeps_its_name) {
            fields["name"] = json!(name);
        }
        if self.snapshot.head().len() == SHA_256_LENGTH {
            fields["repository_object_format"] = json!("sha256");
        }
        let info =
            self.client
                .create_project(self.path, parent.unwrap_or_default(), fields, visibility);
        let info = info.map_err(|failure| self.explain(failure, "project", self.path))?;
        changed(creation(
            capped(visibility, info.visibility),
            "project",
            self.path,
        ));
        Ok(Existing::new(info, self.path))
    }

    fn explain(&self, failure: Failure, kind: &str, path: &str) -> Error {
        let is_taken = failure.mentions("already been taken");
        let is_refusal = failure.is_final() && matches!(failure.status(), Some(400 | 403 | 422));
        let error = self
            .client
            .explain(failure, &format!("create the {kind} {}", quoted(path)));
        match error.help {
            None if is_taken => error.help("something of that name or path exists, which the token's user may not see; ask for access, or choose another path"),
            None if is_refusal => error.help("the token's user must be allowed to create it, as an Owner of the group above is; or create it by hand, empty"),
            _ => error,
        }
    }
}

/// The catalog refuses a project without one, and the source may have lost its own since.
pub fn description(snapshot: &Snapshot) -> String {
    match snapshot.upstream.description.trim() {
        "" => format!("A mirror of {}", snapshot.upstream.url()),
        _ => snapshot.upstream.description.clone(),
    }
}

fn capped(visibility: Visibility, limit: Option<Visibility>) -> Visibility {
    limit.map_or(visibility, |limit| visibility.min(limit))
}

fn creation(visibility: Visibility, kind: &str, path: &str) -> String {
    format!("create the {} {kind} {path}", visibility.name())
}
