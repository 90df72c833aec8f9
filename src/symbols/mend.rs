//! Makes half-typed text readable by blanking the lines at fault. Everything else keeps its offset.

use crate::diagnostic::{File, Rule, Span};
use crate::spec::Template;

const MOST_BLANKED_LINES: usize = 12;

/// The file read as far as it can be. Its `file` is the one given if that needed nothing.
pub fn mended(file: &File) -> Template {
    mend(Template::read(Ok(file.clone())), None)
}

/// The line that holds the offset `kept` is never blanked.
pub fn mend(mut template: Template, kept: Option<usize>) -> Template {
    for _ in 0..MOST_BLANKED_LINES {
        let Some(fault) = first_obstacle(&template) else {
            break;
        };
        let kept_line = kept.map(|offset| fault.file.line_of(offset));
        let lines = suspects(fault).filter(|line| Some(*line) != kept_line);
        let attempts = lines.map(|line| Template::read(Ok(without_line(&fault.file, line))));
        match furthest(attempts) {
            Some(better) => template = better,
            None => break,
        }
    }
    template
}

/// The first attempt that can be read, or else the first of those that get furthest.
pub fn furthest(attempts: impl Iterator<Item = Template>) -> Option<Template> {
    let reach = |template: &Template| first_obstacle(template).map(|fault| fault.line());
    let mut best = None;
    for attempt in attempts {
        if attempt.body.is_some() {
            return Some(attempt);
        }
        if best.as_ref().is_none_or(|it| reach(&attempt) > reach(it)) {
            best = Some(attempt);
        }
    }
    best
}

pub fn without_line(file: &File, line: usize) -> File {
    let range = file.line_range(line);
    let length = file.text[range.clone()]
        .trim_end_matches(['\r', '\n'])
        .len();
    let mut text = file.text.clone();
    text.replace_range(range.start..range.start + length, &" ".repeat(length));
    File::new(&file.path, text)
}

fn first_obstacle(template: &Template) -> Option<&Span> {
    if template.body.is_some() {
        return None;
    }
    let faults = template.observed.faults.iter();
    faults
        .filter(|it| [Rule::YAML_SYNTAX, Rule::INVALID_DOCUMENT].contains(&it.rule))
        .find_map(|it| it.span())
}

/// The parser notices an open quote or a missing colon only on a later line.
fn suspects(fault: &Span) -> impl Iterator<Item = usize> {
    let text_of = |line: usize| fault.file.text[fault.file.line_range(line)].trim();
    let has_content = |line: &usize| {
        let text = text_of(*line);
        !text.is_empty() && !text.starts_with('#') && text != "---"
    };
    let has_open_quote = |line: &usize| {
        let text = text_of(*line);
        ['"', '\''].iter().any(|quote| {
            text.contains(&format!(" {quote}")) && text.matches(*quote).count() % 2 == 1
        })
    };
    let above = || (1..fault.line()).rev().filter(has_content);
    let lines = [
        Some(fault.line()).filter(has_content),
        above().next(),
        above().find(has_open_quote),
    ];
    lines.into_iter().flatten()
}
