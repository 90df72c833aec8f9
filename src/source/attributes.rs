//! `.gitattributes`, for the two attributes that hide a file's content: `export-ignore` and `filter=lfs`.

use gix::glob::pattern::Case;
use gix::glob::{Pattern, wildmatch};
use gix_attributes::StateRef;
use gix_attributes::parse::Kind;

pub const ATTRIBUTES_FILE: &str = ".gitattributes";

/// The lines that assign `attribute`, in order. Like git, it skips an invalid line.
pub fn find_assignments<'t>(
    text: &'t str,
    attribute: &str,
) -> impl Iterator<Item = (Kind, StateRef<'t>)> {
    let lines = gix_attributes::parse(text.as_bytes()).flatten();
    lines.filter_map(move |(kind, assignments, _)| {
        let assignments = assignments.collect::<Result<Vec<_>, _>>().ok()?;
        let last = assignments
            .iter()
            .rfind(|assignment| assignment.name.as_str() == attribute)?;
        Some((kind, last.state))
    })
}

/// The state of `attribute` for a file. `path` is relative to the directory of the attributes file.
pub fn find_state<'t>(text: &'t str, attribute: &str, path: &str) -> Option<StateRef<'t>> {
    find_assignments(text, attribute)
        .filter(|(kind, _)| matches!(kind, Kind::Pattern(pattern) if matches_file(pattern, path)))
        .map(|(_, state)| state)
        .last()
}

fn matches_file(pattern: &Pattern, path: &str) -> bool {
    pattern.matches_repo_relative_path(
        path.into(),
        path.rfind('/').map(|index| index + 1),
        Some(false),
        Case::Sensitive,
        wildmatch::Mode::NO_MATCH_SLASH_LITERAL,
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_quoted_patterns_with_escapes() {
        let text = "\u{feff}\"caf\\303\\251 \\\"a\\\".yml\" filter=lfs\r\n";
        let state = find_state(text, "filter", "templates/café \"a\".yml");
        assert_eq!(state, Some(StateRef::from_bytes(b"lfs")));
        assert_eq!(find_state(text, "filter", "templates/cafe.yml"), None);
    }

    #[test]
    fn last_valid_line_decides() {
        let text =
            "*.yml filter=lfs\na.yml -filter\n!a.yml filter=lfs\na.yml filter=lfs bad/name\n";
        assert_eq!(find_state(text, "filter", "a.yml"), Some(StateRef::Unset));
    }
}
