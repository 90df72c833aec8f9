//! Turns libyaml's complaint into a finding with the likely repair.

mod heredoc;

use super::events::SyntaxError;
use crate::diagnostic::{Diagnostic, Edit, Rule, Span};

pub fn explain(error: &SyntaxError, document: Span) -> Diagnostic {
    // At the end of the text, the last character is the place that a reader can see.
    let last = document.text().trim_ascii_end().len().saturating_sub(1);
    let character_at = |offset: usize| {
        let start = document.start as usize + offset.min(last);
        document.file.span(start..start + 1)
    };
    let noticed = character_at(error.offset);
    if let Some(escape) = heredoc::escape_before(&noticed) {
        return escaped_heredoc(&escape);
    }
    let begun = error
        .context
        .as_ref()
        .map(|(context, offset)| (context.as_str(), character_at(*offset)));
    // libyaml notices an unfinished key, string or bracket lines later; the fault is where that began.
    let is_unfinished = |context: &str| {
        context.ends_with("simple key")
            || context.contains("a flow")
            || error.problem.contains("found unexpected")
    };
    let context = begun.as_ref().map_or("", |(context, _)| context);
    let (place, other) = match begun {
        Some((context, start)) if is_unfinished(context) => {
            (start, Some((noticed.clone(), "noticed here".to_owned())))
        }
        Some((context, start)) => (
            noticed.clone(),
            Some((start, format!("{context} that starts here"))),
        ),
        None => (noticed.clone(), None),
    };
    let fault = Diagnostic::at(
        Rule::YAML_SYNTAX,
        &place,
        format!("invalid YAML: {}", error.problem),
    )
    .label("here")
    .help(repair(&error.problem, context, noticed.clone(), document))
    .safe_fix(quoted_block(noticed).filter(|_| context.contains("a flow")));
    match other {
        Some((span, label)) if span.line() != place.line() => fault.also(&span, label),
        _ => fault,
    }
}

fn escaped_heredoc(escape: &heredoc::Escape) -> Diagnostic {
    let message = "invalid YAML: this line of a heredoc is indented less than its `|` block, which ends the block";
    let help = format!(
        "indent the heredoc and its last line by at least {} spaces; YAML takes those off before the shell sees them",
        escape.indent
    );
    Diagnostic::at(Rule::YAML_SYNTAX, &escape.line, message)
        .label("no longer part of the script")
        .also(&escape.opener, "the heredoc starts here")
        .help(help)
}

/// In `[a, $[[ inputs.b ]]]` libyaml stops at the block's first bracket. Only a block that is a whole item is quoted.
fn quoted_block(bracket: Span) -> Option<Edit> {
    let before = bracket
        .line_prefix()
        .strip_suffix('$')
        .filter(|it| it.trim_end().ends_with(['[', ',', ':']))?;
    let line = bracket.whole_lines();
    let rest = &line.text()[before.len()..];
    let (block, after) = rest.split_at(rest.find("]]")? + 2);
    let is_whole = block.starts_with("$[[")
        && !block.contains(['"', '\\'])
        && after.trim_start().starts_with([']', ',', '}']);
    let start = line.range().start + before.len();
    is_whole.then(|| {
        Edit::replace(
            &line.file.span(start..start + block.len()),
            format!("\"{block}\""),
        )
    })
}

fn repair(problem: &str, context: &str, at: Span, document: Span) -> &'static str {
    let line = at.whole_lines();
    let line = line.text();
    let line_above = &at.file.text[at.file.line_range(at.line() - 1)];
    let first_line_lost_its_indent =
        !document.line_prefix().is_empty() && document.line_prefix().trim().is_empty();
    if at.text() == "\t" || problem.contains("tab character") {
        "indent with spaces; YAML does not allow a tab here"
    } else if line.starts_with("```") {
        "remove the Markdown fence around the YAML"
    } else if [line, line_above].iter().any(|it| it.contains('\u{a0}')) {
        "this line or the one above has a no-break space, which is no space to YAML; type an ordinary one"
    } else if problem.contains("control characters") {
        "remove the control character, or write it as an escape inside double quotes, such as \"\\e\"; if the file is UTF-16, save it as UTF-8"
    } else if line.starts_with('%') || problem.contains("<document start>") {
        "remove any `%` directive: GitLab cuts the file at `---` and so parts a directive from its document"
    } else if context.contains("a flow") && line.contains("$[[") {
        "inside `[ ]` or `{ }` a block needs quotes: \"$[[ inputs.name ]]\""
    } else if context.contains("a flow") {
        "close the bracket, or quote the value if it is meant as text"
    } else if problem.contains("escape") || problem.contains("hexdecimal") {
        "inside double quotes a backslash starts an escape; use single quotes, or double the backslash"
    } else if context.contains("quoted scalar") {
        "close the quote"
    } else if context.contains("alias")
        || context.contains("anchor")
        || problem.contains("cannot start any token")
    {
        "quote the whole value: unquoted, it cannot start with one of * & [ { % @ `"
    } else if problem.contains("mapping values") {
        "quote a value that holds `: `; if this is a key, line it up with its neighbours and check the line above for a missing `:`"
    } else if context.ends_with("simple key") {
        "a key needs `: ` after it, and the separator is exactly `---` at the start of a line"
    } else if first_line_lost_its_indent {
        "start the document's keys in the first column: GitLab drops the indent of the first line after `---`"
    } else {
        "line this up with its neighbours; if it follows a closing quote or bracket, quote the whole value"
    }
}
