//! Checks a call's arguments against the tool's schema, and parts the action's from this front end's.

use std::path::{Component, Path};

use rmcp::model::JsonObject;
use serde_json::Value as Json;

use super::tool::{self, OFFSET, Permission, UNSAVED};
use crate::action::table::{Entry, MATCHING, Writes};
use crate::diagnostic::wording::{nearest, quoted};
use crate::diagnostic::{Error, File, Result};
use crate::source::LARGEST_FILE;

/// Which part of the answer the caller wants.
pub struct Window {
    pub matching: Option<String>,
    pub offset: usize,
}

pub struct Arguments {
    /// What the action gets.
    pub request: JsonObject,
    pub unsaved: Vec<File>,
    pub window: Window,
    /// An argument that was set against the caller's will, to keep the action from writing.
    pub overruled: Option<&'static str>,
}

impl Arguments {
    pub fn read(
        entry: &Entry,
        mut given: JsonObject,
        permission: Permission,
        root: &Path,
    ) -> Result<Self> {
        given.retain(|_, value| !value.is_null());
        if entry.names_component
            && !given.contains_key("name")
            && let Some(component) = given.shift_remove("component")
        {
            given.insert("name".to_owned(), component);
        }
        let writing = writing_argument(entry, &mut given);
        if let (Some(name), Permission::Read) = (writing, permission) {
            return Err(tool::needs_writes(&format!("`{name}`")));
        }
        check(entry.name, &given, tool::input_schema(entry, permission))?;

        let drafts = given.shift_remove(UNSAVED).unwrap_or_default();
        let drafts = drafts.as_object().into_iter().flatten();
        let unsaved: Vec<File> = drafts
            .map(|(path, text)| draft(path, text, root))
            .collect::<Result<_>>()?;
        let revision = ["rev", "new"]
            .into_iter()
            .find(|it| given.contains_key(*it));
        if let Some(other) = writing.or(revision).filter(|_| !unsaved.is_empty()) {
            let error = Error::could_not_run(format!("`{UNSAVED}` cannot go with `{other}`"));
            return Err(error.help(
                "a draft lies over the working tree, and is never written; leave one of them out",
            ));
        }

        let offset = given.shift_remove(OFFSET).and_then(|it| it.as_f64());
        let matching = given.shift_remove(MATCHING).unwrap_or_default();
        let window = Window {
            matching: matching.as_str().map(str::to_owned),
            offset: offset.map_or(0, |it| it as usize),
        };
        let mut overruled = None;
        if let (Permission::Read, Writes::Unless(name)) = (permission, entry.marks.writes) {
            let wanted = given.insert(name.to_owned(), true.into());
            overruled = (wanted != Some(true.into())).then_some(name);
        }
        Ok(Self {
            request: given,
            unsaved,
            window,
            overruled,
        })
    }
}

/// The first argument that asks for a write. Those that are false are dropped, as the schema may lack them.
fn writing_argument(entry: &Entry, given: &mut JsonObject) -> Option<&'static str> {
    let Writes::With(names) = entry.marks.writes else {
        return None;
    };
    given.retain(|name, value| *value != false || !names.contains(&name.as_str()));
    names.iter().copied().find(|name| given.contains_key(*name))
}

/// No message repeats a value, which could be a token.
fn check(tool: &str, given: &JsonObject, schema: JsonObject) -> Result<()> {
    let no_properties = JsonObject::new();
    let properties = schema["properties"].as_object().unwrap_or(&no_properties);
    for (name, value) in given {
        let Some(property) = properties.get(name) else {
            return Err(unknown(tool, name, properties));
        };
        let validator = jsonschema::validator_for(property).map_err(|cause| {
            Error::could_not_run(format!("the schema of `{name}` is at fault: {cause}"))
        })?;
        if let Err(fault) = validator.validate(value) {
            let message = format!("the argument `{name}` does not fit: {}", fault.masked());
            return Err(Error::could_not_run(message).help(format!("its schema is {property}")));
        }
    }
    let required = schema.get("required").and_then(Json::as_array);
    let mut required = required.into_iter().flatten().filter_map(Json::as_str);
    match required.find(|name| !given.contains_key(*name)) {
        Some(name) => {
            let error = Error::could_not_run(format!("`{tool}` needs the argument `{name}`"));
            Err(error.help(format!("its schema is {}", properties[name])))
        }
        None => Ok(()),
    }
}

fn unknown(tool: &str, name: &str, properties: &JsonObject) -> Error {
    let names: Vec<&str> = properties.keys().map(String::as_str).collect();
    let near = nearest(name.trim_start_matches('-'), names.iter().copied());
    let guess = near.map(|near| format!("did you mean `{near}`? "));
    let help = format!(
        "{}its arguments are {}",
        guess.unwrap_or_default(),
        names.join(", ")
    );
    Error::could_not_run(format!("`{tool}` has no argument {}", quoted(name))).help(help)
}

fn draft(written: &str, text: &Json, root: &Path) -> Result<File> {
    let Some(path) = path_from_root(Path::new(written), root) else {
        let error = Error::could_not_run(format!(
            "the draft {} is no file inside the project",
            quoted(written)
        ));
        return Err(
            error.help("give a path from the project's root, such as `templates/build.yml`")
        );
    };
    let text = text.as_str().unwrap_or_default();
    if text.len() as u64 > LARGEST_FILE {
        let message = format!(
            "the draft {} is larger than {} MiB",
            quoted(written),
            LARGEST_FILE >> 20
        );
        return Err(Error::could_not_run(message).help("split it"));
    }
    Ok(File::new(path, text))
}

fn path_from_root(written: &Path, root: &Path) -> Option<String> {
    let mut parts = Vec::new();
    for part in written.trim_prefix(root).components() {
        match part {
            Component::CurDir => {}
            Component::Normal(name) if name != ".git" => parts.push(name.to_str()?),
            _ => return None,
        }
    }
    (!parts.is_empty()).then(|| parts.join("/"))
}
