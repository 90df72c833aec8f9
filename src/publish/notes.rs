//! The release's description.

use std::path::Path;

use super::gate::Since;
use super::options::given;
use super::tag::Tagged;
use super::{Destination, Publisher};
use crate::compat::Bump;
use crate::diagnostic::{Error, Result};
use crate::project::Project;
use crate::readme::{changelog, changes, markdown};
use crate::source::{self, Repository};
use crate::usage::{Finder, Values};

const LONGEST_DESCRIPTION: usize = 1_000_000;

impl Publisher<'_> {
    pub(super) fn description(
        &self,
        project: &Project,
        repository: Option<&Repository>,
        destination: &Destination,
        tagged: &Tagged,
        since: Option<&Since>,
    ) -> Result<String> {
        let text = match self.given_notes()? {
            Some(text) => text,
            None => {
                let of_job = self
                    .environment
                    .get("CI_COMMIT_TAG_MESSAGE")
                    .filter(|_| self.environment.get("CI_COMMIT_TAG") == Some(&tagged.name));
                let messages = [
                    repository.and_then(|it| it.tag_message(&tagged.name)),
                    given(&self.options.tag_message)
                        .or(of_job)
                        .map(str::to_owned),
                ];
                let notes = self
                    .changelog_section(project, tagged)?
                    .or(messages.into_iter().flatten().find(|it| !it.is_empty()));
                let notes = match notes {
                    Some(notes) => notes,
                    None => components(project, destination, &tagged.name)?,
                };
                notes + &since.map_or_default(interface_changes)
            }
        };
        if text.chars().count() > LONGEST_DESCRIPTION {
            return Err(Error::refused(format!(
                "the release notes are longer than GitLab's {LONGEST_DESCRIPTION} characters"
            ))
            .help("shorten them, and link to the rest"));
        }
        Ok(text)
    }

    fn given_notes(&self) -> Result<Option<String>> {
        let description = given(&self.options.description);
        // As in release-cli, only a path below the working folder is read: a tag's message must not pull in any file.
        let here = self
            .here
            .canonicalize()
            .unwrap_or_else(|_| self.here.to_owned());
        let is_below = |path: &Path| {
            let Ok(place) = here.join(path).canonicalize() else {
                return false;
            };
            let below = place.strip_prefix(&here);
            below.is_ok_and(|it| it.iter().all(|part| part != ".git")) && place.is_file()
        };
        let named = description
            .filter(|it| !it.contains(char::is_whitespace))
            .map(Path::new)
            .filter(|path| is_below(path));
        match self.options.notes_file.as_deref().or(named) {
            Some(path) => {
                let file = source::read_text(&(self.locate)(path)?)?;
                Ok(Some(file.text.replace("\r\n", "\n")))
            }
            None => {
                if let Some(name) = description
                    .filter(|it| it.ends_with(".md") && !it.contains(char::is_whitespace))
                {
                    self.progress.warn(&format!(
                        "there is no file `{name}` below the working folder, so that text is the description"
                    ));
                }
                Ok(description
                    .or(given(&self.options.notes))
                    .map(str::to_owned))
            }
        }
    }

    fn changelog_section(&self, project: &Project, tagged: &Tagged) -> Result<Option<String>> {
        Ok(match project.source().text("CHANGELOG.md")? {
            Some(Ok(file)) => {
                changelog::section(&file.text, &tagged.version).map(|it| it.replace("\r\n", "\n"))
            }
            Some(Err(fault)) => {
                self.progress
                    .warn(&format!("the changelog is not used: {}", fault.message));
                None
            }
            None => None,
        })
    }
}

fn components(project: &Project, destination: &Destination, tag: &str) -> Result<String> {
    let path = destination
        .path
        .as_deref()
        .or(project.path())
        .unwrap_or("<project-path>");
    let finder = Finder::new(project, None);
    let mut text = "## Components".to_owned();
    for component in project
        .components
        .iter()
        .filter(|it| !it.is_github_workflow())
    {
        let description = component
            .template
            .description()
            .map(|it| markdown::text(it) + "\n\n");
        let example = finder.usage(component)?.as_pipeline(
            |name| format!("$CI_SERVER_FQDN/{path}/{name}@{tag}"),
            Values::Placeholders,
        );
        text += &format!(
            "\n\n### {}\n\n{}{}",
            markdown::code(&component.name),
            description.unwrap_or_default(),
            markdown::fenced("yaml", &example).trim_end()
        );
    }
    Ok(text)
}

fn interface_changes(since: &Since) -> String {
    let visible: Vec<_> = since
        .changes
        .iter()
        .filter(|it| it.bump > Bump::Patch)
        .cloned()
        .collect();
    if visible.is_empty() {
        String::new()
    } else {
        format!(
            "\n\n## Interface changes since {}\n\n{}",
            markdown::code(&since.tag),
            changes::table(&visible)
        )
    }
}
