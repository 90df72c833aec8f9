//! Turns a fixed stage into an input with that default.

use crate::diagnostic::Edit;
use crate::diagnostic::wording::slug;
use crate::spec::Template;
use crate::yaml::{self, Node, edit};

/// `places` all hold the same stage. With `is_only_stage`, the input is simply `stage`.
pub fn edits(template: &Template, places: &[&Node], is_only_stage: bool) -> Option<Vec<Edit>> {
    let stage = places.first()?;
    let slug = slug(stage.as_str()?);
    let names = [
        is_only_stage.then(|| "stage".to_owned()),
        Some(format!("{slug}-stage")),
    ];
    let name = names
        .into_iter()
        .flatten()
        .find(|name| template.input(name).is_none() && !name.starts_with('-'))?;

    let about = if is_only_stage {
        "The stage to run in.".to_owned()
    } else {
        format!("The stage for the {slug} jobs.")
    };
    let declaration = format!(
        "{name}:\n  description: {about}\n  default: {}\n",
        yaml::to_flow(stage)
    );
    let mut edits = vec![declare(template, &declaration)?];
    for place in places {
        if Some(place.span.file.clone()) != template.file || place.span.text().starts_with('&') {
            return None;
        }
        let in_block_map = place.span.line_prefix().trim() == "stage:"
            && !place.span.whole_lines().text().contains([',', '}']);
        let block = format!("$[[ inputs.{name} ]]");
        edits.push(Edit::replace(
            &place.span,
            if in_block_map {
                block
            } else {
                format!("\"{block}\"")
            },
        ));
    }
    Some(edits)
}

/// Adds an input after the others, with as much of a header as is missing.
fn declare(template: &Template, declaration: &str) -> Option<Edit> {
    let with_inputs = format!("inputs:\n{}", edit::reindented(declaration, 0, 2));
    let Some(spec) = &template.spec else {
        let first_line = template.body.as_ref()?.span.whole_lines();
        let with_comments = edit::with_comments_above(&first_line);
        let header = format!("spec:\n{}---\n", edit::reindented(&with_inputs, 0, 2));
        return Some(Edit::insert(
            &first_line.file,
            with_comments.range().start,
            header,
        ));
    };
    match spec.node.entry("inputs") {
        None if spec.node.span.text() == "{}" => Some(fill_empty(&spec.node, &with_inputs, 2)),
        None => edit::prepend_entries(&spec.key, &spec.node, &with_inputs),
        Some((key, inputs)) if inputs.span.text() == "{}" => Some(fill_empty(
            inputs,
            declaration,
            edit::indent_of(&key.span)? + 2,
        )),
        Some((key, inputs)) if inputs.is_null() => {
            edit::prepend_entries(&key.span, inputs, declaration)
        }
        Some((key, inputs)) => Some(edit::insert_below(
            &inputs.span.tail(),
            &edit::reindented(declaration, 0, edit::child_indent(&key.span, inputs)?),
        )),
    }
}

fn fill_empty(braces: &Node, lines: &str, indent: usize) -> Edit {
    let spaces = braces.span.line_prefix().len() - braces.span.line_prefix().trim_end().len();
    let with_spaces = braces
        .span
        .file
        .span(braces.span.range().start - spaces..braces.span.range().end);
    Edit::replace(
        &with_spaces,
        format!("\n{}", edit::reindented(lines, 0, indent).trim_end()),
    )
}
