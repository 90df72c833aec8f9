//! Interface changes as Markdown, for a merge request or release notes.

use super::markdown::{code, code_cell, text};
use crate::compat::Change;

pub fn table(changes: &[Change]) -> String {
    let row = |it: &Change| {
        format!(
            "| {} | {} | {} |\n",
            code(&it.component),
            it.bump.name(),
            message(&it.message)
        )
    };
    format!(
        "| Component | Bump | Change |\n| --- | --- | --- |\n{}",
        changes.iter().map(row).collect::<String>()
    )
}

/// Each part is escaped by itself, so that a backtick in a user's text can spoil the look but not break out.
pub fn message(message: &str) -> String {
    let part = |(at, part): (usize, &str)| match at % 2 {
        1 => code_cell(part),
        _ if part.trim().is_empty() => " ".to_owned(),
        _ => part.replacen(part.trim(), &text(part), 1),
    };
    message
        .split('`')
        .enumerate()
        .map(part)
        .collect::<String>()
        .trim_end()
        .to_owned()
}
