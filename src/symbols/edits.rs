//! Edits that no finding carries, as they take a decision of the author's.

use super::Index;
use super::mentions::Link;
use crate::config::Include;
use crate::diagnostic::{Diagnostic, Edit, Span};
use crate::project::comments;
use crate::spec::{Input, Template};
use crate::yaml::written::Written;
use crate::yaml::{self, Kind, Node, edit};

/// The comment that ignores a finding: a new one above its line, or one more id in the one that is there.
pub fn ignore(finding: &Diagnostic) -> Option<Edit> {
    let span = finding.span()?;
    let (file, id) = (&span.file, finding.rule.id());
    let line = first_line_of_its_scalar(span);
    let template = Template::read(Ok(file.clone()));
    let is_for_the_line = |comment: &comments::Comment| {
        let is_above =
            comment.span.line() + 1 == line && comment.span.line_prefix().trim().is_empty();
        (is_above || comment.span.line() == line) && !comment.span.text().contains("ignore-file")
    };
    let all = comments::of(file, Some(&template));
    // Text that is not YAML must be repaired, and no comment silences what is said of a comment.
    if template.body.is_none() || all.iter().any(|it| it.span.contains(span)) {
        return None;
    }
    let existing = all.into_iter().find(is_for_the_line);
    if let Some(last) = existing.and_then(|it| it.ids?.pop()) {
        return Some(Edit::replace(&last.tail(), format!(", {id}")));
    }
    let range = file.line_range(line);
    let text = &file.text[range.clone()];
    let indent = &text[..text.len() - text.trim_start_matches(' ').len()];
    let comment = format!("{indent}# glcat: ignore[{id}]\n");
    Some(Edit::insert(file, range.start, comment))
}

/// Inside a scalar a comment would be text.
fn first_line_of_its_scalar(span: &Span) -> usize {
    let mut line = span.line();
    for scalar in Written::of(&span.file).scalars.iter().rev() {
        let start = span.file.line_range(line).start;
        if scalar.range().start < start && start < scalar.range().end {
            line = scalar.line();
        }
    }
    line
}

pub struct MissingInputs {
    pub names: Vec<String>,
    pub edit: Edit,
}

/// For each include on these lines that lacks required inputs, the edit that passes them.
pub fn missing_inputs(index: &Index, template: &Template, lines: &Span) -> Vec<MissingInputs> {
    let is_near =
        |link: &Link| link.entry.span.start < lines.end && lines.start <= link.entry.span.end;
    let links = Link::all_in(template).into_iter().filter(is_near);
    links.filter_map(|link| complete(index, &link)).collect()
}

fn complete(index: &Index, link: &Link) -> Option<MissingInputs> {
    let target = link.targets(index).into_iter().next()?;
    let given = link.entry.get("inputs");
    let is_missing =
        |it: &&Input| it.is_required() && given.is_none_or(|given| !given.has(&it.name));
    let inputs = index.inputs(&target);
    let missing: Vec<&Input> = inputs.iter().filter(is_missing).collect();
    if missing.is_empty() {
        return None;
    }
    let pair = |it: &&Input| format!("{}: {}", yaml::to_flow_text(&it.name), starting_value(it));
    let pairs: Vec<String> = missing.iter().map(pair).collect();
    Some(MissingInputs {
        names: missing.iter().map(|it| it.name.to_string()).collect(),
        edit: pass(&link.entry, &pairs)?,
    })
}

fn starting_value(input: &Input) -> String {
    match (input.kind, input.options().and_then(<[Node]>::first)) {
        (Kind::Array, _) => "[]".to_owned(),
        (_, Some(first)) => yaml::to_flow(first),
        (Kind::Boolean, _) => "false".to_owned(),
        (Kind::Number, _) => "0".to_owned(),
        _ => "\"\"".to_owned(),
    }
}

fn pass(entry: &Node, pairs: &[String]) -> Option<Edit> {
    let (in_flow, in_block) = (pairs.join(", "), pairs.join("\n"));
    let is_flow = |node: &Node| node.span.text().starts_with('{');
    let (file, start) = (&entry.span.file, |node: &Node| node.span.range().start);
    if let Some((key, given)) = entry.entry("inputs") {
        if given.is_null() && ["null", "~"].contains(&given.span.text()) {
            return Some(Edit::replace(&given.span, format!("{{{in_flow}}}")));
        }
        if !is_flow(given) {
            return edit::prepend_entries(&key.span, given, &in_block);
        }
        let comma = if given.is_blank() { "" } else { ", " };
        return Some(Edit::insert(file, start(given) + 1, in_flow + comma));
    }
    if entry.span.text().starts_with(['*', '&']) {
        return None;
    }
    let Some((_, last)) = entry
        .entries()
        .iter()
        .max_by_key(|(_, value)| value.span.end)
    else {
        let kind = Include::read(entry)?.kind;
        let location = yaml::to_flow(entry);
        let as_map = format!("{{{kind}: {location}, inputs: {{{in_flow}}}}}");
        // `trigger:include` takes a map only in a list.
        let before = entry.span.file.text[..start(entry)].trim_end();
        let text = if before.ends_with(':') {
            format!("[{as_map}]")
        } else {
            as_map
        };
        return Some(Edit::replace(&entry.span, text));
    };
    if is_flow(entry) {
        return Some(Edit::replace(
            &last.span.tail(),
            format!(", inputs: {{{in_flow}}}"),
        ));
    }
    let lines = format!("inputs:\n{}", edit::reindented(&in_block, 0, 2));
    let lines = edit::reindented(&lines, 0, entry.span.column() - 1);
    Some(edit::insert_below(&entry.span, &lines))
}
