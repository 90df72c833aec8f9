//! Which components `export-ignore` may have kept out of an archive.

use gix::glob::pattern::Mode;
use gix_attributes::StateRef;
use gix_attributes::parse::Kind;

use crate::source::attributes;

/// The names to ask the server for, by the attributes in the root (`""`) or in `templates`.
/// `None` if a wildcard could hide a component of any name.
pub fn hidden_names(directory: &str, text: &str) -> Option<Vec<String>> {
    let assignments = attributes::find_assignments(text, "export-ignore");
    let mut names = Vec::new();
    for (kind, _) in assignments.filter(|(_, state)| *state == StateRef::Set) {
        // A macro can be assigned to any path.
        let Kind::Pattern(pattern) = kind else {
            return None;
        };
        let is_anchored =
            pattern.mode.contains(Mode::ABSOLUTE) || !pattern.mode.contains(Mode::NO_SUB_DIR);
        let pattern = pattern.text.to_string();
        let mut parts: Vec<&str> = pattern.split('/').collect();
        let is_elsewhere = directory.is_empty() && is_anchored && !could_be_templates(parts[0]);
        if is_elsewhere || is_other_type_of_file(&pattern) {
            continue;
        }
        while matches!(parts.last(), Some(&("template.yml" | "*" | "**"))) {
            parts.pop();
        }
        let name = parts.pop()?;
        if has_wildcard(name) || name == "templates" {
            return None;
        }
        names.push(name.trim_suffix(".yml").to_owned());
    }
    Some(names)
}

const WILDCARDS: [char; 4] = ['*', '?', '[', '\\'];

fn has_wildcard(text: &str) -> bool {
    text.contains(WILDCARDS)
}

fn could_be_templates(part: &str) -> bool {
    match part.split_once(WILDCARDS) {
        Some((start, _)) => "templates".starts_with(start),
        None => part == "templates",
    }
}

/// Such as `*.md`.
fn is_other_type_of_file(pattern: &str) -> bool {
    pattern.rsplit_once("*.").is_some_and(|(_, extension)| {
        extension != "yml" && extension.chars().all(char::is_alphanumeric)
    })
}

#[cfg(test)]
mod tests {
    use super::hidden_names;

    fn names(pattern: &str) -> Option<Vec<String>> {
        hidden_names("", &format!("* text=auto\n{pattern} export-ignore\n"))
    }

    #[test]
    fn a_pattern_names_a_component_or_none_or_any() {
        for pattern in ["/tests", "docs/**", "/.git*", "*.md", "templates/**/*.sh"] {
            assert_eq!(names(pattern), Some(vec![]), "{pattern}");
        }
        for pattern in [
            "old.yml",
            "/templates/old.yml",
            "templates/old/",
            "templates/old/**",
            "**/old/template.yml",
        ] {
            assert_eq!(names(pattern), Some(vec!["old".to_owned()]), "{pattern}");
        }
        for pattern in [
            "*",
            "*.yml",
            "template.yml",
            "/templates",
            "templates/*",
            "t*/old-*",
            "[attr]private",
        ] {
            assert_eq!(names(pattern), None, "{pattern}");
        }
    }
}
