//! What is shown of a keyword, an input, an included file and a rule.

use crate::config::keywords::Keyword;
use crate::diagnostic::Rule;
use crate::readme::markdown::{code, text};
use crate::spec::Input;
use crate::yaml::{self, Node};

/// Editors show no HTML, so a line ends with Markdown's own break.
fn prose(written: &str) -> String {
    let lines: Vec<String> = written.trim().lines().map(text).collect();
    lines.join("  \n")
}

pub fn keyword(keyword: &Keyword) -> String {
    let mut parts = vec![keyword.sentence.to_owned()];
    parts.extend(
        keyword
            .superseded_by
            .map(|new| format!("Deprecated: use {new}.")),
    );
    parts.extend(
        keyword
            .since
            .map(|version| format!("Since GitLab {version}.")),
    );
    parts.push(format!("[GitLab's documentation]({})", keyword.link));
    parts.join("\n\n")
}

pub fn input_summary(input: &Input) -> String {
    let kind = input.definition.get_str("type").unwrap_or("string");
    if input.is_required() {
        format!("{kind}, required")
    } else {
        kind.to_owned()
    }
}

pub fn input(input: &Input) -> String {
    let value = |node: &Node| code(&yaml::to_flow(node));
    let mut parts = vec![format!(
        "{}: {}",
        code(&input.name),
        text(&input_summary(input))
    )];
    parts.extend(input.description().map(|it| prose(&it)));
    parts.extend(
        input
            .written_default()
            .map(|it| format!("Default: {}", value(it))),
    );
    if let Some(options) = input.options() {
        let options: Vec<String> = options.iter().map(value).collect();
        parts.push(format!("Options: {}", options.join(", ")));
    }
    parts.extend(input.regex().map(|it| format!("Must match: {}", code(it))));
    if !input.rules.is_empty() {
        parts.push("Its default and options follow its `rules`.".to_owned());
    }
    parts.join("\n\n")
}

pub fn included(path: &str, description: Option<&str>, inputs: &[Input]) -> String {
    let mut parts = vec![code(path)];
    parts.extend(description.map(prose));
    let line = |input: &Input| format!("- {}: {}", code(&input.name), text(&input_summary(input)));
    let inputs: Vec<String> = inputs.iter().map(line).collect();
    if !inputs.is_empty() {
        parts.push(format!("Inputs:\n\n{}", inputs.join("\n")));
    }
    parts.join("\n\n")
}

pub fn rule(rule: Rule) -> String {
    let (category, level) = (rule.category().name(), rule.default_level());
    let heading = format!("`{}`: {category}, by default `{level}`", rule.id());
    format!("{heading}\n\n{}", rule.0.explanation)
}
