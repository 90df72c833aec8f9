//! The version gate: compares the release with the highest earlier one.

mod earlier;
mod export_ignore;
mod served;
mod sources;

use earlier::Predecessor;
use sources::{Comparison, Sources};

use super::tag::Tagged;
use super::{Destination, Publisher};
use crate::compat::{self, Bump, Change};
use crate::diagnostic::wording::{counted, quoted};
use crate::diagnostic::{Diagnostic, Place, Result, Rule, Severity};
use crate::project::{Project, SETTINGS_FILE};
use crate::source::Repository;
use crate::version::parse_tag;

const FETCH_THE_HISTORY: &str =
    "to check it, set `GIT_DEPTH: 0` in the job or run `git fetch --tags` first";
const FETCH_THE_FILES: &str = "to check it, clone without `--filter` (in a job, see `GIT_FETCH_EXTRA_FLAGS`), or let the git program reach the remote";

/// What changed since an earlier release.
pub struct Since {
    pub tag: String,
    pub changes: Vec<Change>,
}

impl Publisher<'_> {
    pub(super) fn gate(
        &self,
        project: &Project,
        repository: Option<&Repository>,
        destination: &Destination,
        can_ask_catalog: bool,
        tagged: &Tagged,
        found: &mut Vec<Diagnostic>,
    ) -> Result<Option<Since>> {
        let earlier = match self.predecessor(repository, destination, can_ask_catalog, tagged)? {
            Predecessor::Known(earlier) => earlier,
            Predecessor::None => {
                self.progress
                    .done("there is no earlier release to stay compatible with");
                return Ok(None);
            }
            Predecessor::Unknown(why) => {
                let message = format!(
                    "compatibility was not checked, as the earlier releases are not known: {why}"
                );
                let allowed = Bump::most_allowed_by(&tagged.version);
                found.extend(self.skipped(project, allowed, message, FETCH_THE_HISTORY));
                return Ok(None);
            }
        };
        let tag = &earlier.tag;
        let allowed =
            parse_tag(tag).map_or(Bump::Major, |old| Bump::allowed_by(&old, &tagged.version));
        if destination.client.is_none() {
            self.progress.done(&format!(
                "the local tag {tag} stands in for the server's earlier release"
            ));
        }
        let sources = Sources {
            publisher: self,
            new: project,
            resolver: &(self.resolver)(project)?,
            earlier: &earlier,
            repository,
            destination,
        };
        let help = match repository {
            Some(it) if it.is_partial() && !it.is_shallow() => FETCH_THE_FILES,
            _ => FETCH_THE_HISTORY,
        };
        let changes = match sources.compare() {
            Comparison::Whole { changes, source } => {
                self.progress
                    .done(&format!("the files of {tag} come from {source}"));
                changes
            }
            Comparison::Partial { changes, failures } => {
                let message = format!(
                    "compatibility with {tag} was checked in part, and a removed component goes unnoticed: {}",
                    failures.join("; ")
                );
                found.extend(self.skipped(project, allowed, message, help));
                changes
            }
            Comparison::Impossible { failures } => {
                let message = format!(
                    "compatibility with {tag} was not checked: {}",
                    failures.join("; ")
                );
                found.extend(self.skipped(project, allowed, message, help));
                return Ok(None);
            }
        };
        let since = Since {
            tag: earlier.tag,
            changes,
        };
        self.tell(&since, allowed);
        if allowed < Bump::Major {
            let breaks = self.breaks(project, &since, tagged, found);
            found.extend(breaks);
        }
        Ok(Some(since))
    }

    /// A version that may break anything has no promise to check, so there the log alone says it.
    fn skipped(
        &self,
        project: &Project,
        allowed: Bump,
        message: String,
        help: &str,
    ) -> Option<Diagnostic> {
        let finding = Diagnostic::new(Rule::GATE_SKIPPED, Place::Project, &message).help(help);
        let finding = self.rated(project, finding);
        if allowed == Bump::Major {
            self.progress
                .done(&format!("this version may break; {message}"));
            return None;
        }
        if finding.is_none() {
            self.progress.done(&message);
        }
        finding
    }

    fn rated(&self, project: &Project, finding: Diagnostic) -> Option<Diagnostic> {
        let rated = project.settings.rate(finding)?;
        if self.options.allow_breaking {
            return Some(rated.at_most(Severity::Warning));
        }
        Some(rated)
    }

    fn tell(&self, Since { tag, changes }: &Since, allowed: Bump) {
        for change in changes {
            let told = format!(
                "the component {}: {}",
                quoted(&change.component),
                change.message
            );
            match change.kind {
                compat::NOT_COMPARED => self
                    .progress
                    .warn(&format!("{told}; compare it with {tag} by hand")),
                compat::REPAIRED => self.progress.done(&told),
                _ => {}
            }
        }
        let required = Bump::required_by(changes);
        if required <= allowed {
            let breaking = match changes.iter().filter(|it| it.bump == Bump::Major).count() {
                0 => String::new(),
                count => format!(" ({count} breaking)"),
            };
            self.progress.done(&format!(
                "{}{breaking} since {tag}, which this version allows",
                counted(changes.len(), "interface change")
            ));
        } else if required < Bump::Major {
            self.progress.warn(&format!(
                "the changes since {tag} break nothing, but are those of a {} release, such as {}",
                required.name(),
                required.next_tag(tag).unwrap_or_default()
            ));
        }
    }

    fn breaks(
        &self,
        project: &Project,
        Since { tag, changes }: &Since,
        tagged: &Tagged,
        found: &[Diagnostic],
    ) -> Vec<Diagnostic> {
        // A fault that `check` has reported needs its repair, not a higher version.
        let is_reported = |change: &Change| {
            let is_its_error = |it: &Diagnostic| {
                it.is_error() && it.component.as_deref() == Some(&change.component)
            };
            change.kind == compat::REFUSED && found.iter().any(is_its_error)
        };
        let breaking: Vec<&Change> = changes
            .iter()
            .filter(|it| it.bump == Bump::Major && !is_reported(it))
            .collect();
        let help = format!(
            "delete this tag, then tag it {} or undo the change; to release it as it is, pass `--allow-breaking` or re-rate `breaking-change` in {SETTINGS_FILE}",
            Bump::Major.next_tag(tag).unwrap_or_default()
        );
        let finding = |own: &[&Change]| {
            let name = own[0].component.as_str();
            let place = project
                .component(name)
                .map_or(Place::Project, |it| Place::Path(it.path.clone()));
            let messages: Vec<&str> = own.iter().map(|it| it.message.as_str()).collect();
            let message = format!(
                "{} promises to be compatible with {tag}, but in {}: {}",
                tagged.name,
                quoted(name),
                messages.join("; ")
            );
            let finding = Diagnostic {
                component: Some(name.into()),
                ..Diagnostic::new(Rule::BREAKING_CHANGE, place, message).help(&help)
            };
            self.rated(project, finding)
        };
        let by_component = breaking.chunk_by(|a, b| a.component == b.component);
        by_component.filter_map(finding).collect()
    }
}
