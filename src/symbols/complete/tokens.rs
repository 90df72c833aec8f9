//! The places that the line alone shows: an ignore comment, a block, an alias, a tag.

use super::{Suggestion, SuggestionKind};
use crate::config::keywords::{self, Document};
use crate::diagnostic::{File, Span};
use crate::lint;
use crate::spec::Template;
use crate::spec::block::OPENER;
use crate::symbols::Index;
use crate::symbols::mend::{mended, without_line};
use crate::yaml::written::Written;

/// Its blocks are filled later than the others, from the job that holds them.
pub const MATRIX: &str = "matrix.";

struct Function {
    /// With sample arguments.
    call: &'static str,
    sentence: &'static str,
}

const FUNCTIONS: [Function; 5] = [
    Function {
        call: "default('text')",
        sentence: "Takes the place of a value that is null or empty.",
    },
    Function {
        call: "expand_vars",
        sentence: "Replaces the variables that are known when the pipeline is created.",
    },
    Function {
        call: "posix_escape",
        sentence: "Makes the value one word for a POSIX shell.",
    },
    Function {
        call: "split(',')",
        sentence: "Cuts the value into a list, at this separator.",
    },
    Function {
        call: "truncate(0,8)",
        sentence: "Keeps a part of the value: from this offset, this many characters.",
    },
];

/// `None` if the cursor is in none of them.
pub fn complete(index: &Index, at: &Span) -> Option<Vec<Suggestion>> {
    in_ignore_comment(at.line_prefix())
        .or_else(|| in_block(index, at))
        .or_else(|| in_alias(at))
        .or_else(|| in_tag(at))
}

fn in_ignore_comment(line: &str) -> Option<Vec<Suggestion>> {
    let (comment, directive) = line.rsplit_once("glcat:")?;
    let (verb, ids) = directive.split_once('[')?;
    let is_open = verb.trim().starts_with("ignore") && !ids.contains(']');
    if !comment.trim_end().ends_with('#') || !is_open {
        return None;
    }
    let typed = ids.rsplit(',').next()?.trim_start();
    let rules = lint::all_rules().iter();
    let suggestions = rules.map(|rule| {
        Suggestion::new(SuggestionKind::Value, rule.id(), typed).detail(rule.summary())
    });
    Some(suggestions.collect())
}

fn in_block(index: &Index, at: &Span) -> Option<Vec<Suggestion>> {
    let (_, content) = at.line_prefix().rsplit_once(OPENER)?;
    if content.contains("]]") || content.trim_start().starts_with(MATRIX) {
        return None;
    }
    let last_part = content.rsplit('|').next()?;
    if last_part != content && !last_part.contains('(') {
        let typed = last_part.trim_start();
        let suggest = |function: &Function| {
            Suggestion::new(SuggestionKind::Function, function.call, typed)
                .detail(function.sentence)
        };
        return Some(FUNCTIONS.iter().map(suggest).collect());
    }
    let typed = match last_part.split_once('(') {
        None => last_part,
        Some((function, argument)) if function.trim() == "default" => argument,
        Some(_) => return Some(Vec::new()),
    };
    if typed.contains(['"', '\'', ')']) {
        return Some(Vec::new());
    }
    Some(accesses(index, &header_alone(at), typed.trim_start()))
}

/// With a body of our own, as the file's may be missing, or may not parse without the cursor's line.
fn header_alone(at: &Span) -> Template {
    let file = without_line(&at.file, at.line());
    let is_marker = |line: &&str| line.starts_with("---");
    let is_preamble =
        |line: &&str| is_marker(line) || line.trim().is_empty() || line.trim().starts_with('#');
    let lines = || file.text.split_inclusive('\n');
    let header = lines().skip_while(is_preamble);
    let header = header.take_while(|line| !is_marker(line));
    let text: String = lines().take_while(is_preamble).chain(header).collect();
    mended(&File::new(&file.path, text + "\n---\n.body: 0\n"))
}

fn accesses(index: &Index, template: &Template, typed: &str) -> Vec<Suggestion> {
    let Some(spec) = &template.spec else {
        return Vec::new();
    };
    // After the dot, a client filters by the name alone.
    let suggest = |context: &str, name: &str| match typed.split_once('.') {
        Some((written, typed)) => {
            (written == context).then(|| Suggestion::new(SuggestionKind::Input, name, typed))
        }
        None => Some(Suggestion::new(
            SuggestionKind::Input,
            format!("{context}.{name}"),
            typed,
        )),
    };
    let mut found = Vec::new();
    for input in &index.inputs(template) {
        found.extend(suggest("inputs", &input.name).map(|it| it.about(input)));
    }
    let fields = keywords::keyword_at(Document::Header, &["spec", "component"]);
    for field in fields.into_iter().flat_map(|it| it.values) {
        let detail = match spec.component_field(field) {
            Some(_) => "listed in `spec:component`",
            None => "must be added to `spec:component`",
        };
        found.extend(suggest("component", field).map(|it| it.detail(detail)));
    }
    found
}

/// The name after a sign that starts a node, if the cursor ends it.
fn name_after(sign: char, at: &Span) -> Option<&str> {
    let (before, typed) = at.line_prefix().rsplit_once(sign)?;
    let is_name = typed
        .chars()
        .all(|c| c.is_alphanumeric() || "_-".contains(c));
    let is_item = before.contains('-') && before.trim_matches([' ', '-']).is_empty();
    let starts_a_node =
        before.ends_with([' ', '[']) && (is_item || before.trim_end().ends_with([':', '[', ',']));
    (is_name && starts_a_node).then_some(typed)
}

fn in_tag(at: &Span) -> Option<Vec<Suggestion>> {
    const TAG: &str = "reference";
    let typed = name_after('!', at).filter(|it| TAG.starts_with(it))?;
    let suggestion = Suggestion {
        text: format!("{TAG} ["),
        ..Suggestion::new(SuggestionKind::Keyword, TAG, typed)
    };
    Some(vec![suggestion.detail("A value from another job")])
}

fn in_alias(at: &Span) -> Option<Vec<Suggestion>> {
    let typed = name_after('*', at)?;
    let readable = mended(&without_line(&at.file, at.line())).file?;
    let written = Written::before(&readable, at.range().start);
    let anchors = written.anchors_in_reach().iter();
    let suggestions =
        anchors.map(|it| Suggestion::new(SuggestionKind::Anchor, it.name.text(), typed));
    Some(suggestions.collect())
}
