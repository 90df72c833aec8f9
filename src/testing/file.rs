//! Reads a test file, and refuses one that would test less than it seems to.

use std::collections::HashMap;

use super::explain::{invalid, require_schema};
use super::format::{Case, TestFile};
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Error, File, Result};
use crate::project::{PIPELINE_FILE, Project};
use crate::source;
use crate::spec::re2;
use crate::yaml::{Documents, Node, Notes, Trap, Value};

pub const FOLDER: &str = "tests";
pub const SUFFIX: &str = ".test.yml";

pub fn is_test_file(path: &str) -> bool {
    path.ends_with(SUFFIX) || path.ends_with(".test.yaml")
}

/// Where a component's own tests go.
pub fn path_for(component: &str) -> String {
    format!("{FOLDER}/{component}{SUFFIX}")
}

pub fn read(project: &Project, path: &str) -> Result<Vec<Case>> {
    let text = project
        .source()
        .text(path)?
        .ok_or_else(|| Error::could_not_run(format!("there is no test file `{path}`")))?;
    parse(project, &text.map_err(|fault| Error::from(&*fault))?)
}

pub fn parse(project: &Project, file: &File) -> Result<Vec<Case>> {
    let root = root_of(file)?;
    require_schema(&root)?;
    let mut cases = TestFile::read(&root)?.cases;
    for case in &mut cases {
        resolve_components(case, project)?;
        resolve_file(case, project)?;
        require_valid_patterns(case)?;
    }
    require_own_snapshots(&cases)?;
    Ok(cases)
}

fn root_of(file: &File) -> Result<Node> {
    let mut notes = Notes::default();
    let root = Documents::parse(file, &mut notes).map(|documents| documents.body);
    let Some(root) = root.filter(|_| notes.faults.is_empty()) else {
        let message = format!("`{}` cannot be read as a test file", file.path);
        return Err(Error::could_not_run(message).findings(notes.faults));
    };
    let refusal = |trap: &Trap| match trap {
        Trap::DuplicateKey {
            later: (key, _), ..
        } => {
            let message = format!("the key {} is written twice", quoted(key));
            Some(invalid(&key.span, message, "merge the two"))
        }
        Trap::DroppedDocument(span) => Some(invalid(
            span,
            "a test file is one document",
            "put every case under one `cases:`",
        )),
        Trap::MergeOverride { .. } => None,
    };
    notes.traps.iter().find_map(refusal).map_or(Ok(root), Err)
}

/// Leaves each component's name in the place of its path.
fn resolve_components(case: &mut Case, project: &Project) -> Result<()> {
    for included in &mut case.include {
        let written = &included.component;
        let component = project
            .required_component(included.name())
            .map_err(|error| {
                invalid(&written.span, error.message, error.help.unwrap_or_default())
            })?;
        included.component = written.with(Value::Str(component.name.clone()));
    }
    Ok(())
}

fn resolve_file(case: &mut Case, project: &Project) -> Result<()> {
    let Some(file) = &mut case.file else {
        let help = "a component's inputs go into its entry of `include`";
        let stray = case.inputs.as_ref();
        return stray.map_or(Ok(()), |it| {
            Err(invalid(&it.span, "`inputs` here needs `file`", help))
        });
    };
    if let Some(config) = &case.config {
        let help = "the file is the whole pipeline; set variables under `pipeline`";
        return Err(invalid(&config.span, "`config` needs `include`", help));
    }
    let path = source::normalize(&file.to_string()).unwrap_or_default();
    if path.is_empty() || project.source().text(&path)?.is_none() {
        let message = format!("this project has no file {}", quoted(&*file));
        let help = format!("give a path from the project's root, such as `{PIPELINE_FILE}`");
        return Err(invalid(&file.span, message, help));
    }
    *file = file.with(Value::Str(path.into()));
    Ok(())
}

fn require_valid_patterns(case: &Case) -> Result<()> {
    let operands = case
        .expect
        .values
        .iter()
        .filter_map(|it| it.matches.as_ref());
    for pattern in operands.map(|it| &it.value) {
        re2::validate(&pattern.to_string()).map_err(|problem| {
            let message = format!("the pattern is not valid: {problem}");
            invalid(&pattern.span, message, re2::SYNTAX_HELP)
        })?;
    }
    Ok(())
}

fn require_own_snapshots(cases: &[Case]) -> Result<()> {
    let mut owners = HashMap::new();
    for case in cases.iter().filter(|it| it.expect.snapshot.is_some()) {
        if let Some(other) = owners.insert(case.snapshot_path(), case.name()) {
            let message = format!("this case would share its snapshot with {}", quoted(other));
            return Err(invalid(&case.name.span, message, "rename one of them"));
        }
    }
    Ok(())
}
