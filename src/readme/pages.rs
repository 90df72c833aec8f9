//! Which pages hold a reference, and what each of them should say.

use std::collections::BTreeMap;

use super::markdown::code;
use super::markers::{self, Pair};
use super::reference;
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Error, File, Result};
use crate::project::{Component, Project, README, SETTINGS_FILE, Surroundings};
use crate::usage::Finder;

#[derive(Default)]
pub struct Revised {
    pub pages: Vec<Revision>,
    /// The pages whose markers are migrated.
    pub notes: Vec<String>,
    /// Components whose example GitLab refuses.
    pub warnings: Vec<String>,
}

pub struct Revision {
    pub old: File,
    pub new: File,
}

struct Page<'p> {
    file: File,
    pair: Option<Pair>,
    /// The one component that it is about.
    subject: Option<&'p Component>,
}

impl Page<'_> {
    /// Version 1 was never generated into a component's page, so the user wrote what such a pair contains.
    fn find_user_content(&self) -> Option<String> {
        let pair = self.pair.as_ref()?;
        let content = pair.get_content(&self.file).replace("\r\n", "\n");
        let is_user_content =
            pair.is_version_1 && self.subject.is_some() && !content.trim().is_empty();
        is_user_content.then(|| content.trim_matches('\n').to_owned())
    }
}

pub fn page_of(component: &Component) -> String {
    format!("templates/{}/{README}", component.name)
}

/// The paths of all pages that can speak of the components. They may not exist.
pub fn paths(project: &Project) -> Vec<String> {
    let named = project.settings.docs_pages().map(|it| it.to_string());
    let mut paths: Vec<String> = named
        .chain(project.components.iter().map(page_of))
        .collect();
    paths.push(README.to_owned());
    paths.sort_by(|a, b| (a != README, a).cmp(&(b != README, b)));
    paths.dedup();
    paths
}

pub fn revise(project: &Project) -> Result<Revised> {
    // Without the git remote and the server's version, every machine writes the same.
    let (source, settings) = (project.source().replacing([]), project.settings.clone());
    let project = &Project::with_settings(source, settings, Surroundings::default())?;
    let mut writer = Writer {
        project,
        finder: Finder::new(project, None),
        entries: BTreeMap::new(),
    };
    let mut revised = Revised::default();
    for path in paths(project) {
        let Some(page) = read(project, &path)? else {
            continue;
        };
        let text = match page.subject {
            Some(component) if !writer.can_read(component) => continue,
            Some(component) => writer.entry(component)?.to_owned(),
            None => writer.reference(&page)?,
        };
        let pair = page.pair.as_ref();
        let preamble = page
            .find_user_content()
            .map_or_default(|content| format!("{content}\n\n"));
        if pair.is_some_and(|pair| pair.is_version_1) {
            let mut note =
                format!("`glcat docs` migrates the markers in {path} from version 1 to 2");
            if !preamble.is_empty() {
                note += ", and moves the text between them above them";
            }
            revised.notes.push(note);
        }
        revised.pages.push(Revision {
            new: File::new(&path, markers::filled(&page.file, pair, &preamble, &text)?),
            old: page.file,
        });
    }
    revised.warnings = writer.warnings();
    Ok(revised)
}

fn is_named(project: &Project, path: &str) -> bool {
    project.settings.docs_pages().any(|it| it == path)
}

/// `None` for a page that is not to hold a reference.
fn read<'p>(project: &'p Project, path: &str) -> Result<Option<Page<'p>>> {
    let subject = project.components.iter().find(|it| page_of(it) == path);
    let is_default = path == README && project.settings.docs_pages().next().is_none();
    let is_wanted = is_default || is_named(project, path);
    let file = match project.source().text(path)? {
        Some(Ok(file)) => file,
        Some(Err(fault)) if is_wanted || path == README => return Err(Error::from(&*fault)),
        None if is_default => File::new(README, ""),
        None if is_wanted => {
            let message = format!("`docs-pages` names {}, which does not exist", quoted(path));
            let error = Error::could_not_run(format!("{SETTINGS_FILE}: {message}"));
            return Err(error.help("create the page, even an empty one, or correct the path"));
        }
        _ => return Ok(None),
    };
    let pair = markers::find(&file)?;
    if pair.is_none() && is_wanted && !path.to_lowercase().ends_with(".md") {
        let message = format!("`docs-pages` names {}, which has no markers", quoted(path));
        let error = Error::could_not_run(format!("{SETTINGS_FILE}: {message}"));
        return Err(error.help("they are appended only to a page whose name ends in `.md`"));
    }
    let is_kept =
        (is_wanted || pair.is_some()) && !subject.is_some_and(Component::is_github_workflow);
    Ok(is_kept.then_some(Page {
        file,
        pair,
        subject,
    }))
}

/// Works out each component's entry once, for however many pages.
struct Writer<'p> {
    project: &'p Project,
    finder: Finder<'p>,
    entries: BTreeMap<&'p str, reference::Entry>,
}

impl<'p> Writer<'p> {
    fn can_read(&self, component: &Component) -> bool {
        self.project.require_sound([component]).is_ok()
    }

    /// A component that cannot be read keeps what the page says of it.
    fn reference(&mut self, page: &Page) -> Result<String> {
        let mut text = String::from("## Components\n");
        for component in &self.project.components {
            let heading = format!("\n### {}\n\n", code(&component.name));
            if !self.can_read(component) {
                let pair = page.pair.as_ref();
                text.extend(pair.and_then(|it| it.section(&page.file, &heading)));
            } else if !component.is_github_workflow() {
                text += &format!("{heading}{}", self.entry(component)?);
            }
        }
        Ok(text)
    }

    fn entry(&mut self, component: &'p Component) -> Result<&str> {
        let name = &*component.name;
        if !self.entries.contains_key(name) {
            let entry = reference::entry(component, &self.finder, self.project)?;
            self.entries.insert(name, entry);
        }
        Ok(&self.entries[name].text)
    }

    fn warnings(&self) -> Vec<String> {
        let warning = |(name, entry): (&&str, &reference::Entry)| {
            let fault = &entry.fault.as_ref()?.message;
            Some(format!(
                "GitLab would refuse the example of `{name}`: {fault}; see `glcat check`"
            ))
        };
        self.entries.iter().filter_map(warning).collect()
    }
}
