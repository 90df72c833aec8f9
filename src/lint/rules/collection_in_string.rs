//! A list or a map inside a string, where it comes out in Ruby's notation.

use super::{Check, Lint};
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Category, Declaration, Diagnostic, Examples, Rule, Severity};
use crate::lint::Findings;
use crate::spec::Template;
use crate::spec::block::{self, Block};
use crate::yaml::Kind;

pub const LINT: Lint = Lint {
    rule: RULE,
    check: Check::File(check),
};

pub const RULE: Rule = Rule(&Declaration {
    id: "collection-in-string",
    category: Category::Practice,
    default: Some(Severity::Note),
    explanation: "\
        A list or a map inside a string. It comes out in Ruby's notation, as `[\"a\", \"b\"]`. \
        It is a note because scripts often take that apart on purpose.",
    examples: Some(Examples {
        bad: "\
spec:
  inputs:
    targets:
      type: array
---
build:
  script: make $[[ inputs.targets ]]
",
        good: r#"
spec:
  inputs:
    targets:
      type: array
---
build:
  script: make "$TARGET"
  parallel:
    matrix:
      - TARGET: $[[ inputs.targets ]]
"#,
    }),
});

fn check(template: &Template, found: &mut Findings) {
    let Some(body) = template.body.as_ref().filter(|body| {
        template.inputs().iter().any(|it| it.kind == Kind::Array)
            || body.span.text().contains("split(")
    }) else {
        return;
    };
    body.walk(&mut |node| {
        let text = node.as_str().unwrap_or_default();
        for block in block::blocks(text)
            .filter(|it| it.range.len() < text.len() && gives_a_collection(it, template))
        {
            let message = format!(
                "{} is a list or a map, which inside a string reads like `[\"a\", \"b\"]`",
                quoted(block.content)
            );
            let fault = Diagnostic::at(RULE, &node.span.narrow(&text[block.range]), message);
            found.push(
                fault.help("make the block a whole value or list item, or take a string instead"),
            );
        }
    });
}

fn gives_a_collection(block: &Block, template: &Template) -> bool {
    let Some(input) = block.input().and_then(|name| template.input(name)) else {
        return false;
    };
    let parsed = template.blocks.get_or_parse(block);
    let Ok(path) = &parsed.path else {
        return false;
    };
    if input.kind != Kind::Array {
        return block
            .function_texts()
            .any(|function| function.starts_with("split("));
    }
    let unknown = input.unknown();
    let reached = path[1..].iter().enumerate().try_fold(
        input.default.as_ref().unwrap_or(&unknown),
        |node, (depth, (key, indices))| {
            let start = if depth == 0 { node } else { node.get(key)? };
            indices
                .iter()
                .try_fold(start, |node, index| node.as_list()?.get(*index))
        },
    );
    reached.is_some_and(|it| it.as_list().is_some() || it.as_map().is_some() || it.is_unknown())
}
