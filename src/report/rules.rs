//! The manual of the rules, which `docs/rules.md` is a copy of.

use crate::diagnostic::{Category, Rule};

const INTRODUCTION: &str = "\
# Rules

<!-- Made by `glcat rules --format markdown`. Edit the rule's declaration, not this page. -->

`glcat rules` lists these rules, and `glcat rules ID` prints one section of this page. Any rule can be re-rated, turned
off or ignored in place: see [Checking](check.md#settings).

An example is `templates/build.yml`, unless its first line names another file. The test suite runs every example, in the
project `acme/components` with a script `scripts/build.sh` and a component `lint`, whose inputs are `path` (required) and
`strict` (a boolean).
";

pub fn manual(rules: &[Rule]) -> String {
    let mut page = INTRODUCTION.to_owned();
    for group in rules.chunk_by(|a, b| a.category() == b.category()) {
        page += &format!("\n## {}\n", heading(group[0].category()));
        for rule in group {
            page += &format!("\n### {}\n\n{}\n", rule.id(), section(*rule));
        }
    }
    page
}

fn heading(category: Category) -> &'static str {
    match category {
        Category::Invalid => "Invalid: a pipeline that includes it would fail",
        Category::Publish => "Publish: it would not reach the catalog",
        Category::Policy => "Policy",
        Category::Practice => "Practice",
        Category::Security => "Security",
    }
}

/// All that is said of a rule, as Markdown without a heading.
pub fn section(rule: Rule) -> String {
    let facts = format!(
        "Category `{}`, default `{}`.",
        rule.category().name(),
        rule.default_level()
    );
    let mut parts = vec![facts, rule.0.explanation.to_owned()];
    if let Some(examples) = &rule.0.examples {
        parts.push(example("Bad", examples.bad));
        parts.push(example("Good", examples.good));
    }
    parts.join("\n\n")
}

fn example(label: &str, text: &str) -> String {
    // A raw string cannot escape the line end after its quote.
    let text = text.trim_start_matches('\n');
    let is_markdown = text
        .lines()
        .next()
        .is_some_and(|line| line.ends_with(".md"));
    let language = if is_markdown { "markdown" } else { "yaml" };
    format!("{label}:\n\n```{language}\n{text}```")
}
