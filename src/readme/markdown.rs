//! Users' text in GitLab's Markdown, where it must show as the text it is.

use crate::diagnostic::wording::printable;

/// On one line, fit for a table cell, a heading or a paragraph.
pub fn text(text: &str) -> String {
    let lines: Vec<String> = text
        .trim()
        .lines()
        .map(|line| escaped(&printable(line.trim())))
        .collect();
    lines.join("<br>")
}

/// Nothing for a blank text.
pub fn paragraph(words: &str) -> Option<String> {
    (!words.trim().is_empty()).then(|| text(words) + "\n")
}

fn escaped(line: &str) -> String {
    let is_word = |c: Option<char>| c.is_some_and(char::is_alphanumeric);
    let leading_digits = line.bytes().take_while(u8::is_ascii_digit).count();
    let mut shown = String::new();
    for (at, c) in line.char_indices() {
        let (before, after) = (
            line[..at].chars().next_back(),
            line[at + c.len_utf8()..].chars().next(),
        );
        let is_markup = match c {
            '_' => !is_word(before) || !is_word(after),
            // GitLab makes links of `@user`, `#12`, `!12` and `%12`, and pictures of `:name:`.
            '@' | '#' | '!' | '%' | ':' => is_word(after) || at == 0,
            '-' | '+' | '=' | '/' => at == 0,
            '.' | ')' => at > 0 && at == leading_digits,
            _ => "\\`*[]<>&|~${}".contains(c),
        };
        shown.extend(is_markup.then_some('\\').into_iter().chain([c]));
    }
    shown
}

fn longest_run_of_backticks(text: &str) -> usize {
    text.split(|c| c != '`').map(str::len).max().unwrap_or(0)
}

/// A code span.
pub fn code(text: &str) -> String {
    let text = printable(text).replace('\n', "\\n");
    let ticks = "`".repeat(longest_run_of_backticks(&text) + 1);
    let pad = if text.is_empty() || text.starts_with(['`', ' ']) || text.ends_with(['`', ' ']) {
        " "
    } else {
        ""
    };
    format!("{ticks}{pad}{text}{pad}{ticks}")
}

/// A code span in a table, which is cut at each bare `|` before anything else is read.
pub fn code_cell(text: &str) -> String {
    // Parsers disagree on a backslash before an escaped pipe, so that one goes through HTML.
    if text.contains("\\|") {
        format!(
            "<code>{}</code>",
            escaped(&printable(text)).replace("\\|", "&#124;")
        )
    } else {
        code(text).replace('|', "\\|")
    }
}

pub fn fenced(language: &str, text: &str) -> String {
    let fence = "`".repeat(longest_run_of_backticks(text).max(2) + 1);
    format!("{fence}{language}\n{text}{fence}\n")
}

/// Its cells are Markdown already.
pub struct Table {
    pub headings: Vec<&'static str>,
    pub rows: Vec<Vec<String>>,
}

impl Table {
    pub fn without_empty_columns(mut self) -> Self {
        for column in (0..self.headings.len()).rev() {
            if self.rows.iter().all(|row| row[column].is_empty()) {
                self.headings.remove(column);
                self.rows
                    .iter_mut()
                    .for_each(|row| drop(row.remove(column)));
            }
        }
        self
    }

    pub fn write(&self) -> String {
        let rule = vec!["---"; self.headings.len()];
        let rows: String = self.rows.iter().map(|row| table_line(row)).collect();
        table_line(&self.headings) + &table_line(&rule) + &rows
    }
}

fn table_line(cells: &[impl AsRef<str>]) -> String {
    let padded = cells.iter().map(|cell| match cell.as_ref() {
        "" => " |".to_owned(),
        cell => format!(" {cell} |"),
    });
    format!("|{}\n", padded.collect::<String>())
}
