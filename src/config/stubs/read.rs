//! Reads stubs from a file, the settings or a test case.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::trees::{Listed, Subfolder};
use super::{StubbedProject, Stubs};
use crate::config::outside::Found;
use crate::diagnostic::wording::{quoted, suggestion};
use crate::diagnostic::{Error, Result};
use crate::project::{Library, Project};
use crate::source::{self, Blob, Disk, Memory, Source, Tree};
use crate::yaml::{self, Node};

const VERSION: &str = "1";
const KEYS: [&str; 5] = ["version", "projects", "templates", "remotes", "complete"];

/// Where the folders that stubs name may lie.
pub enum Folders<'a> {
    /// Settings and tests come with a repository, which may be a stranger's.
    InProject(&'a Project),
    /// Finds a folder as it is written.
    OnDisk(&'a dyn Fn(&Path) -> Result<PathBuf>),
}

fn bad(at: &Node, problem: impl std::fmt::Display, help: impl Into<String>) -> Error {
    Error::could_not_run(format!("{}: {problem}", at.span)).help(help)
}

impl Stubs {
    /// The `stubs` of the settings or of a test case: the map, or the path of a file that holds it.
    pub fn in_project(written: &Node, project: &Project) -> Result<Self> {
        let folders = Folders::InProject(project);
        if written.as_str().is_none() {
            return Self::read(written, &folders);
        }
        let path = path_in_project(written)?;
        let missing = || {
            bad(
                written,
                format!("there is no file {}", quoted(&path)),
                "a path starts at this file's folder",
            )
        };
        let text = project.source().text(&path)?.ok_or_else(missing)?;
        let file = text.map_err(|fault| Error::from(&*fault))?;
        Self::read(&yaml::read_data(&file)?, &folders)
    }

    pub fn read(root: &Node, folders: &Folders) -> Result<Self> {
        if root.is_null() {
            return Err(bad(
                root,
                "there are no stubs here",
                "write `projects:`, `templates:` or `remotes:`, or `{}` for none",
            ));
        }
        for (key, _) in entries(Some(root), "stubs")? {
            let name = key.to_string();
            if !KEYS.contains(&name.as_str()) {
                let problem = format!("stubs have no key {}", quoted(&name));
                return Err(bad(key, problem, suggestion(&name, "the keys are", KEYS)));
            }
        }
        if let Some(version) = root.get("version").filter(|it| it.to_string() != VERSION) {
            let problem = format!(
                "this glcat reads version {VERSION} of stubs, not {}",
                quoted(version)
            );
            return Err(bad(version, problem, "upgrade glcat"));
        }
        let is_complete = match root.get("complete") {
            Some(written) => written.as_bool().ok_or_else(|| {
                let problem = format!(
                    "`complete` must be a boolean, but this is {}",
                    written.describe()
                );
                bad(written, problem, "write `true` or `false`")
            })?,
            None => false,
        };
        let projects = entries(root.get("projects"), "`projects`")?.iter();
        let project = |(key, files): &(Node, Node)| read_project(key, files, folders, is_complete);
        Ok(Self {
            projects: projects.map(project).collect::<Result<_>>()?,
            templates: single_files(root.get("templates"), "`templates`", Found::of_template)?,
            remotes: single_files(root.get("remotes"), "`remotes`", Found::of_url)?,
            is_complete,
        })
    }
}

fn entries<'n>(map: Option<&'n Node>, what: &str) -> Result<&'n [(Node, Node)]> {
    match map.filter(|it| !it.is_null()) {
        Some(other) if other.as_map().is_none() => {
            let problem = format!("{what} must be a map, but this is {}", other.describe());
            Err(bad(
                other,
                problem,
                "write each entry as `name: value`, without a dash",
            ))
        }
        map => Ok(map.map_or(&[], Node::entries)),
    }
}

fn bytes_of(name: &Node, text: &Node) -> Result<Vec<u8>> {
    let problem = || {
        format!(
            "{} takes the file's text, but this is {}",
            quoted(name),
            text.describe()
        )
    };
    let text = text.as_str().ok_or_else(|| {
        bad(
            text,
            problem(),
            "write `|` after the colon, and the text below it",
        )
    })?;
    Ok(text.as_bytes().to_vec())
}

fn single_files(
    map: Option<&Node>,
    what: &str,
    found: fn(&str, Vec<u8>) -> Found,
) -> Result<HashMap<String, Found>> {
    let file = |(key, text): &(Node, Node)| {
        let name = key.to_string();
        let found = found(&name, bytes_of(key, text)?);
        Ok((name, found))
    };
    entries(map, what)?.iter().map(file).collect()
}

fn read_project(
    key: &Node,
    written: &Node,
    folders: &Folders,
    is_complete: bool,
) -> Result<StubbedProject> {
    let name = key.to_string();
    let (path, reference) = name
        .split_once('@')
        .map_or((&*name, None), |(path, reference)| (path, Some(reference)));
    if !path.contains('/') || path.contains("://") || reference == Some("") {
        let help = "write `GROUP/PROJECT` or `GROUP/PROJECT@REF`, with no host";
        return Err(bad(
            key,
            format!("{} is not a project", quoted(&name)),
            help,
        ));
    }
    let found = match (written.as_str(), folders) {
        (None, _) => {
            let files = listed_files(written, &name)?;
            found_in(Listed { files, is_complete }, &name, None)
        }
        (Some(_), Folders::InProject(project)) => {
            let folder = path_in_project(written)?;
            let place = PathBuf::from(&folder);
            let tree = Subfolder {
                library: project.library.clone(),
                folder,
            };
            // Listing a whole tree is slow, and nearly always needless.
            if tree.list("", 2)?.is_empty() && tree.list("", usize::MAX)?.is_empty() {
                return Err(no_folder(written));
            }
            found_in(tree, &name, Some(place))
        }
        (Some(folder), Folders::OnDisk(locate)) => {
            let place = locate(Path::new(folder))?.canonicalize().ok();
            let place = place
                .filter(|it| it.is_dir())
                .ok_or_else(|| no_folder(written))?;
            found_in(Disk::new(&place), &name, Some(place))
        }
    };
    Ok(StubbedProject {
        path: path.to_owned(),
        reference: reference.map(str::to_owned),
        found,
    })
}

fn listed_files(written: &Node, project: &str) -> Result<Memory> {
    let mut files = Memory::default();
    for (key, text) in entries(
        Some(written),
        &format!("a folder or the files of {}", quoted(project)),
    )? {
        let path = source::normalize(&key.to_string());
        let path = path.ok_or_else(|| {
            bad(
                key,
                "this path leaves its project",
                "start it at the project's root",
            )
        })?;
        files.0.insert(path, Blob::Bytes(bytes_of(key, text)?));
    }
    Ok(files)
}

fn found_in(tree: impl Tree + 'static, name: &str, folder: Option<PathBuf>) -> Found {
    let source = Source::new(tree).with_prefix(format!("{name}/"));
    Found {
        places: Some(Arc::new(move |path| Some(folder.as_ref()?.join(path)))),
        ..Found::new(Arc::new(Library::new(source)))
    }
}

fn no_folder(written: &Node) -> Error {
    let problem = format!("there is no folder {}", quoted(written));
    bad(written, problem, "a path starts at this file's folder")
}

fn path_in_project(written: &Node) -> Result<String> {
    let text = written.as_str().unwrap_or_default();
    let beside = written
        .span
        .file
        .path
        .rsplit_once('/')
        .map_or("", |(folder, _)| folder);
    let path = source::normalize(&source::join(beside, text));
    path.filter(|_| !Path::new(text).has_root()).ok_or_else(|| {
        let problem = format!("{} lies outside the project", quoted(text));
        bad(
            written,
            problem,
            "only a file that is given by `--stubs` may lead out of the project",
        )
    })
}
