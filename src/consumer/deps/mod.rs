//! What a project includes from outside, what is newer, and the edits that pin or update it.

mod look_up;
mod rewrite;

use std::collections::HashSet;

pub use look_up::resolve_all;
pub use rewrite::Pin;
use schemars::JsonSchema;
use serde::Serialize;

use super::resolve::{Resolution, Versions};
use crate::compat::Change;
use crate::config::{Evaluator, Facts, Include, Undecided, address_is_own, children, explore};
use crate::diagnostic::{Error, Result};
use crate::project::{PIPELINE_FILE, Project};
use crate::version::{self, Range};

pub struct Dependency {
    pub include: Include,
    /// The project's path with the component's name or the files; or the URL.
    pub component: String,
    pub reference: String,
    pub state: State,
}

pub enum State {
    Resolved(Resolved),
    /// With the reason.
    NotChecked(String),
    NotFound(String),
}

pub struct Resolved {
    pub current: Resolution,
    /// The version at that commit, if there is one.
    pub version: Option<String>,
    versions: Versions,
    pub upgrade: Option<Upgrade>,
}

/// What a newer major version would mean for this include.
#[derive(Serialize, JsonSchema)]
pub struct Upgrade {
    pub version: String,
    /// Empty if the inputs that this project passes would still be accepted.
    pub refusals: Vec<String>,
    pub breaking_changes: Vec<Change>,
}

impl Resolved {
    pub fn newest(&self) -> Option<&str> {
        Range::LATEST.highest(self.versions.names())
    }

    /// The highest version that promises to work in the current one's place, if it is newer.
    fn newest_compatible(&self) -> Option<&str> {
        let current = version::parse_tag(self.version.as_deref()?).ok()?;
        Range::compatible_with(&current)
            .highest(self.versions.names())
            .filter(|it| version::parse_tag(it).is_ok_and(|it| it.cmp_precedence(&current).is_gt()))
    }
}

/// The includes of other projects and of URLs, in the pipeline file, its child pipelines and the components.
pub fn includes(project: &Project) -> Result<Vec<Include>> {
    let facts = Facts::unknown();
    let evaluator = Evaluator {
        undecided: Undecided::Include,
        ..Evaluator::new(project, &facts, None)
    };
    let mut outcomes = Vec::new();
    if let Some(template) = project.library.template(PIPELINE_FILE)? {
        let pipeline = evaluator.pipeline(&template)?;
        let children = children::all([&pipeline].into_iter(), |child| {
            Ok(vec![child.evaluate(&evaluator)?])
        })?;
        outcomes.push(pipeline);
        outcomes.extend(children);
    }
    for component in &project.components {
        outcomes.push(explore::explore(&evaluator, component)?);
    }
    let (mut includes, mut seen) = (Vec::new(), HashSet::new());
    for outcome in outcomes {
        if let Some(unreadable) = outcome.templates.iter().find(|it| it.body.is_none()) {
            return Err(
                Error::refused("a file cannot be read, so its includes are not known")
                    .findings(unreadable.observed.faults.clone()),
            );
        }
        let is_foreign = |include: &Include| match include.address() {
            Some(address) => {
                !address_is_own(&address, project)
                    && include.location.uses().iter().all(|it| it.is_input)
            }
            None => {
                matches!(include.kind, "project" | "remote") && include.location.as_text().is_some()
            }
        };
        includes.extend(
            outcome
                .includes
                .into_iter()
                .filter(|it| is_foreign(it) && seen.insert(it.location.span.clone())),
        );
    }
    Ok(includes)
}
