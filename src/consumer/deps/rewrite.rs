//! The edits that pin or update a reference.

use schemars::JsonSchema;
use serde::Deserialize;

use super::{Dependency, Resolved, State};
use crate::diagnostic::{Edit, Span};
use crate::version::{self, Range};
use crate::yaml::{self, Node};

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Pin {
    /// An exact version; a branch, which has none, gets its SHA
    Version,
    /// A SHA, with the version in a comment
    Sha,
}

impl Dependency {
    /// The new reference, and the version or branch for a comment beside a SHA.
    fn target(&self, pin: Option<Pin>, update: bool) -> Option<(String, Option<&str>)> {
        let State::Resolved(resolved) = &self.state else {
            return None;
        };
        let newer = resolved.newest_compatible().filter(|_| update);
        let name = newer
            .or(resolved.version.as_deref())
            .unwrap_or(&resolved.current.name);
        let sha = newer.map_or(Some(resolved.current.sha.as_str()), |it| {
            resolved.versions.sha_of(it)
        });
        let is_sha =
            version::is_sha(&self.reference) && resolved.current.sha.starts_with(&self.reference);
        let is_branch = !is_sha && resolved.version.is_none() && !resolved.current.is_tag;
        let range = Range::parse(&self.reference).filter(|_| self.include.kind == "component");
        match (pin, range) {
            _ if is_sha && newer.is_none() => None,
            _ if is_sha || pin == Some(Pin::Sha) || (pin.is_some() && is_branch) => {
                Some((sha?.to_owned(), Some(name)))
            }
            (Some(_), _) => Some((name.to_owned(), None)),
            // `1.2` keeps its form, and moves to the newest minor version.
            (None, Some(_)) => version::parse_tag(newer?)
                .ok()
                .filter(|_| self.reference.contains('.'))
                .map(|it| (format!("{}.{}", it.major, it.minor), None)),
            (None, None) => Some((newer?.to_owned(), None)),
        }
    }

    /// The new reference and the edits that write it. They are empty if the reference is not written in place.
    pub fn edits(&self, pin: Option<Pin>, update: bool) -> Option<(String, Vec<Edit>)> {
        let (reference, comment) = self
            .target(pin, update)
            .filter(|(reference, _)| *reference != self.reference)?;
        let Some((scalar, edit)) = self.replacement(&reference) else {
            return Some((reference, Vec::new()));
        };
        let mut edits = vec![edit];
        // Inside a block scalar a comment would be part of the address.
        edits.extend(
            comment
                .filter(|_| !scalar.text().starts_with(['|', '>']))
                .map(|comment| self.comment(scalar, comment)),
        );
        Some((reference, edits))
    }

    /// The scalar that holds the reference, and the edit to it.
    fn replacement(&self, reference: &str) -> Option<(Span, Edit)> {
        if self.include.kind == "component" {
            let scalar = &self.include.location.span;
            let written = scalar.find(&format!("@{}", self.reference))?;
            return Some((
                scalar.clone(),
                Edit::replace(&written, format!("@{reference}")),
            ));
        }
        let written = self
            .include
            .entry
            .get("ref")
            .filter(|it| it.uses().is_empty())?;
        let is_quoted = written.span.text().starts_with(['"', '\'']);
        let edit = match is_quoted {
            true => Edit::replace(&written.span.find(&self.reference)?, reference),
            // YAML would read `1.20`, or a SHA of digits, as a number.
            false => Edit::replace(
                &written.span,
                yaml::to_flow(&Node::string(reference, &written.span)),
            ),
        };
        Some((written.span.clone(), edit))
    }

    fn comment(&self, scalar: Span, name: &str) -> Edit {
        let rest = scalar.tail().to(&scalar.whole_lines());
        let rest = rest
            .file
            .span(rest.range().start..rest.range().start + rest.text().trim_end().len());
        let old = match &self.state {
            State::Resolved(Resolved {
                version: Some(version),
                ..
            }) if version::is_sha(&self.reference) => rest.find(&format!("# {version}")),
            _ => None,
        };
        match (old, rest.text().trim_start().starts_with('#')) {
            (Some(old), _) => Edit::replace(&old, format!("# {name}")),
            (None, true) => Edit::replace(&rest.narrow("#"), format!("# {name} #")),
            (None, false) => Edit::replace(&rest.tail(), format!(" # {name}")),
        }
    }
}
