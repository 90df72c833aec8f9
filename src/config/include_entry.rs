//! One entry of an `include`, as it is written.

use crate::version::Address;
use crate::yaml::Node;

pub const KINDS: [&str; 6] = [
    "local",
    "component",
    "project",
    "remote",
    "template",
    "artifact",
];

#[derive(Clone)]
pub struct Include {
    pub entry: Node,
    pub kind: &'static str,
    /// The path, URL or address; for `project`, the project.
    pub location: Node,
}

pub fn is_url(text: &str) -> bool {
    text.starts_with("https://") || text.starts_with("http://")
}

/// The entries of an `include`, which is one entry or a list of them.
pub fn entries(written: &Node) -> impl Iterator<Item = &Node> {
    let entries = written.as_list().unwrap_or(std::slice::from_ref(written));
    entries.iter().filter(|it| !it.is_null())
}

impl Include {
    /// `None` unless the entry names exactly one kind.
    pub fn read(entry: &Node) -> Option<Self> {
        let (kind, location) = match entry.as_text() {
            Some(text) if is_url(text) => ("remote", entry),
            Some(_) => ("local", entry),
            None => {
                let mut named = KINDS
                    .into_iter()
                    .filter_map(|kind| Some((kind, entry.get(kind).filter(|it| !it.is_blank())?)));
                named.next().filter(|_| named.next().is_none())?
            }
        };
        // Of a list of projects, which GitLab has deprecated, only the first counts.
        let first = location.as_list().and_then(<[Node]>::first);
        let location = first.filter(|_| kind == "project").unwrap_or(location);
        Some(Self {
            entry: entry.clone(),
            kind,
            location: location.clone(),
        })
    }

    pub fn address(&self) -> Option<Address<'_>> {
        let text = self.location.as_text()?;
        Address::parse(text).filter(|_| self.kind == "component")
    }

    /// The `file` of a project, or each of a list.
    pub fn files(&self) -> impl Iterator<Item = &Node> {
        let written = self.entry.get("file").filter(|_| self.kind == "project");
        written
            .into_iter()
            .flat_map(|it| it.as_list().unwrap_or(std::slice::from_ref(it)))
    }

    /// The texts that say which file is meant, in which GitLab expands variables.
    pub fn parts(&self) -> impl Iterator<Item = &Node> {
        let reference = self.entry.get("ref").filter(|_| self.kind == "project");
        [&self.location]
            .into_iter()
            .chain(reference)
            .chain(self.files())
    }
}
