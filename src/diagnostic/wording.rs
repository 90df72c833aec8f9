//! Phrases that messages share.

use std::fmt::Display;
use std::time::Duration;

use unicode_width::UnicodeWidthStr;

const LONGEST_QUOTE: usize = 80;
const LONGEST_LIST: usize = 12;

/// A user's text in backticks, on one line and cut short.
pub fn quoted(text: impl Display) -> String {
    format!(
        "`{}`",
        shortened(&text.to_string(), LONGEST_QUOTE).replace('\n', "\\n")
    )
}

pub fn shortened(text: &str, most_characters: usize) -> String {
    match text.char_indices().nth(most_characters) {
        Some((cut, _)) => format!("{}…", &text[..cut]),
        None => text.to_owned(),
    }
}

/// Appends spaces up to `width` terminal columns. `{:width$}` counts characters instead.
pub fn pad_to_width(text: &str, width: usize) -> String {
    format!("{text}{}", " ".repeat(width.saturating_sub(text.width())))
}

/// "`a`, `b` and 3 more".
pub fn listed<T: Display>(items: impl IntoIterator<Item = T>) -> String {
    let mut items = items.into_iter();
    let shown = items
        .by_ref()
        .take(LONGEST_LIST)
        .map(quoted)
        .collect::<Vec<_>>()
        .join(", ");
    match items.count() {
        0 if shown.is_empty() => "none".to_owned(),
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}

/// "1 error", "2 errors".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// "3 days ago".
pub fn ago(age: Duration) -> String {
    let minutes = age.as_secs() as usize / 60;
    match minutes {
        0 => "less than a minute ago".to_owned(),
        1..60 => format!("{} ago", counted(minutes, "minute")),
        60..1440 => format!("{} ago", counted(minutes / 60, "hour")),
        _ => format!("{} ago", counted(minutes / 1440, "day")),
    }
}

/// The words of a text in lower case, joined by dashes.
pub fn slug(text: &str) -> String {
    let words = text
        .split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join("-").to_lowercase()
}

/// A name without the differences of case, and of `-` and `_`.
pub fn normal(name: &str) -> String {
    name.to_lowercase().replace('-', "_")
}

/// The candidate that `name` is most likely a slip for.
pub fn nearest<'c>(name: &str, candidates: impl IntoIterator<Item = &'c str>) -> Option<&'c str> {
    // Bounds keep a flood of unknown names from costing quadratic time.
    const MOST_CANDIDATES: usize = 200;
    if name.len() > LONGEST_QUOTE {
        return None;
    }

    let name = normal(name);
    let allowed = (name.chars().count() / 3).clamp(1, 3);
    candidates
        .into_iter()
        .take(MOST_CANDIDATES)
        .filter(|candidate| candidate.len().abs_diff(name.len()) <= allowed)
        .map(|candidate| (strsim::osa_distance(&name, &normal(candidate)), candidate))
        .filter(|&(distance, _)| distance <= allowed)
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, candidate)| candidate)
}

/// "did you mean `x`?", or else "`kind`: `a`, `b`".
pub fn suggestion<'c>(
    name: &str,
    kind: &str,
    candidates: impl IntoIterator<Item = &'c str> + Clone,
) -> String {
    match nearest(name, candidates.clone()) {
        Some(near) => format!("did you mean {}?", quoted(near)),
        None => format!("{kind}: {}", listed(candidates)),
    }
}

/// Spells out the characters that would steer a terminal or break an XML document.
pub fn printable(text: &str) -> String {
    let steers = |c: char| {
        (c.is_control() && c != '\n' && c != '\t')
            || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
    };
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        if steers(c) {
            shown.extend(c.escape_default())
        } else {
            shown.push(c)
        }
    }
    shown
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn suggests_only_near_names() {
        assert_eq!(nearest("scirpt", ["stage", "script"]), Some("script"));
        assert_eq!(nearest("Job-Name", ["job_name"]), Some("job_name"));
        assert_eq!(nearest("depends_on", ["needs", "dependencies"]), None);
    }

    #[test]
    fn escape_sequences_become_text() {
        assert_eq!(printable("a\x1b[2Jb\r\n"), "a\\u{1b}[2Jb\\r\n");
    }
}
