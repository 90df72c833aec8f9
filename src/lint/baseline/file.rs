//! `.glcat-baseline.json`.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::Value as Json;

use crate::diagnostic::{Error, File, Result};
use crate::project::stored;
use crate::source::Source;

pub const BASELINE_FILE: &str = ".glcat-baseline.json";
const VERSION: u32 = 1;
/// Stands for the project as a whole, where a path would.
const PROJECT: &str = ".";

/// One accepted finding, or one part of it.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Entry {
    /// Empty for the project as a whole.
    pub path: String,
    /// An id, which may be of a rule that only a later glcat knows.
    pub rule: String,
    pub content: String,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(title = "The findings that a project has accepted, .glcat-baseline.json")]
struct Stored {
    #[serde(rename = "version")]
    #[schemars(extend("const" = VERSION))]
    _version: u32,
    /// By path from the project's root; `.` is the project as a whole.
    files: BTreeMap<String, Vec<Accepted>>,
}

/// It accepts one finding; two that are alike need two entries.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Accepted {
    rule: String,
    /// The text at fault, or its digest if it is long or may be secret.
    content: String,
}

/// Read first, as another version may have any other shape.
#[derive(Deserialize)]
struct Versioned {
    version: u32,
}

pub fn schema() -> Json {
    stored::schema_of::<Stored>()
}

pub fn find(source: &Source) -> Result<Option<File>> {
    let text = source.text(BASELINE_FILE)?.transpose();
    text.map_err(|fault| Error::from(&*fault))
}

/// The line of the first marker that a merge has left.
pub fn conflict_in(file: &File) -> Option<usize> {
    let index = file.text.lines().position(|it| it.starts_with("<<<<<<<"));
    index.map(|index| index + 1)
}

pub fn parse(file: &File) -> Result<Vec<Entry>> {
    if let Some(line) = conflict_in(file) {
        let error = Error::could_not_run(format!(
            "{}:{line}: a merge left a conflict here",
            file.path
        ));
        return Err(error.help("`glcat check --update-baseline` writes the file anew"));
    }
    let damaged = |cause: serde_json::Error| {
        let place = format!("{}:{}:{}", file.path, cause.line(), cause.column().max(1));
        Error::could_not_run(format!("{place}: {}", stored::without_place(&cause)))
            .help("restore the file, or delete it and run `glcat check --update-baseline`")
    };
    let Versioned { version } = serde_json::from_str(&file.text).map_err(damaged)?;
    let stored: Stored = match version {
        VERSION => serde_json::from_str(&file.text).map_err(damaged)?,
        _ => return Err(other_version(file, version)),
    };
    let mut entries = Vec::new();
    for (path, accepted) in stored.files {
        let path = if path == PROJECT { String::new() } else { path };
        entries.extend(accepted.into_iter().map(|it| Entry {
            path: path.clone(),
            rule: it.rule,
            content: it.content,
        }));
    }
    Ok(entries)
}

fn other_version(file: &File, version: u32) -> Error {
    let message = format!(
        "{} has version {version}, and this glcat reads version {VERSION}",
        file.path
    );
    Error::could_not_run(message).help("upgrade glcat, or pass `--no-baseline`")
}

/// Sorted, with a line for each entry and no counts, so that branches seldom touch the same lines.
pub fn render(entries: &[Entry]) -> String {
    let mut sorted: Vec<&Entry> = entries.iter().collect();
    sorted.sort();
    let groups: Vec<String> = sorted
        .chunk_by(|a, b| a.path == b.path)
        .map(render_group)
        .collect();
    let files = groups.join(",");
    format!("{{\n  \"version\": {VERSION},\n  \"files\": {{{files}\n  }}\n}}\n")
}

fn render_group(entries: &[&Entry]) -> String {
    let path = match entries[0].path.as_str() {
        "" => Json::from(PROJECT),
        path => Json::from(path),
    };
    let line = |entry: &&Entry| {
        let (rule, content) = (Json::from(&*entry.rule), Json::from(&*entry.content));
        format!("\n      {{ \"rule\": {rule}, \"content\": {content} }}")
    };
    let lines: Vec<String> = entries.iter().map(line).collect();
    format!("\n    {path}: [{}\n    ]", lines.join(","))
}
