//! Which findings keep a version out of the destination's catalog.

use crate::diagnostic::{Category, Diagnostic, Rule, Span};
use crate::lint::rules::{missing_readme, no_components};
use crate::project::{Project, Settings};

pub fn is_invalid(finding: &Diagnostic) -> bool {
    finding.is_error() && finding.rule.category() == Category::Invalid
}

/// What the catalog refuses, and what is too new for the destination. A component that fails at the source too keeps no sound one out.
pub fn refusal(project: &Project, found: &[Diagnostic]) -> Option<String> {
    let count = project.components.len() + project.shadowed.len();
    let limit = Settings::server_limit(project.target());
    if count > limit {
        return Some(format!(
            "it has {count} components, and the destination takes {limit}"
        ));
    }
    let always = [
        Rule::NEEDS_NEWER_GITLAB,
        Rule::CATALOG_SPEC,
        missing_readme::RULE,
        no_components::RULE,
    ];
    // The catalog's scan parses each component's own file.
    let in_a_scan = [Rule::FILE_ENCODING, Rule::YAML_SYNTAX, Rule::YAML_TYPE];
    let is_scanned = |finding: &Diagnostic| {
        project
            .components
            .iter()
            .any(|it| finding.path() == Some(&it.path))
    };
    let is_broken = |name| {
        found
            .iter()
            .any(|it| is_invalid(it) && it.component.as_deref() == Some(name))
    };
    let is_wholly_broken = project.component_names().all(is_broken);
    let is_refused = |it: &&Diagnostic| {
        let is_fatal =
            always.contains(&it.rule) || (in_a_scan.contains(&it.rule) && is_scanned(it));
        (it.is_error() && is_fatal) || (is_wholly_broken && is_invalid(it))
    };
    let mut faults = found.iter().filter(is_refused);
    let first = faults.next()?;
    let others = match faults.count() {
        0 => String::new(),
        count => format!(" (and {count} more)"),
    };
    Some(format!("{}: {}{others}", place_of(first), first.message))
}

pub fn place_of(finding: &Diagnostic) -> String {
    match finding.span() {
        Some(span) => line_of(span),
        None => finding.path().unwrap_or("templates").to_owned(),
    }
}

pub fn line_of(span: &Span) -> String {
    format!("{}:{}", span.file.path, span.line())
}
