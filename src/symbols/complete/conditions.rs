//! Inside an `if`.

use super::{Site, Suggestion, SuggestionKind};
use crate::pipeline::PREDEFINED;

const SOURCE: &str = "$CI_PIPELINE_SOURCE";
const SOURCES: [&str; 15] = [
    "merge_request_event",
    "push",
    "schedule",
    "web",
    "api",
    "trigger",
    "pipeline",
    "parent_pipeline",
    "chat",
    "external",
    "external_pull_request_event",
    "ondemand_dast_scan",
    "ondemand_dast_validation",
    "security_orchestration_policy",
    "webide",
];

impl Site<'_> {
    pub(super) fn in_condition(&self) -> Vec<Suggestion> {
        let written = self.cursor.typed.as_str();
        match open_literal(written) {
            Some(start) => sources(&written[..start], &written[start + 1..]),
            None => self.variables(written),
        }
    }

    fn variables(&self, written: &str) -> Vec<Suggestion> {
        let stem = written.trim_end_matches(|c: char| c.is_ascii_alphanumeric() || c == '_');
        let before = stem.trim_suffix('$');
        if !before.is_empty() && !before.ends_with([' ', '(', '!', '=', '~', '&', '|']) {
            return Vec::new();
        }
        let typed = &written[before.len()..];
        let suggest =
            |name: &str| Suggestion::new(SuggestionKind::Variable, format!("${name}"), typed);
        let mut found = Vec::new();
        for config in self.configs() {
            let job = self.place.keys.first().and_then(|name| config.get(name));
            let holders = job.into_iter().chain([&config]);
            for (name, _) in holders.flat_map(|it| it.pairs("variables")) {
                let place = format!("set in {}", name.span.file.path);
                found.push(suggest(&name.to_string()).detail(place));
            }
        }
        let predefined = PREDEFINED.iter();
        found.extend(predefined.map(|it| suggest(it.name).detail(it.about)));
        found
    }
}

/// Where the string or the regex starts that a condition ends in.
fn open_literal(condition: &str) -> Option<usize> {
    let mut open = None;
    let mut previous = ' ';
    for (at, c) in condition.char_indices() {
        match open {
            None if "\"'/".contains(c) => open = Some((at, c)),
            Some((_, '/')) if previous == '\\' => {}
            Some((_, closer)) if c == closer => open = None,
            _ => {}
        }
        previous = c;
    }
    open.map(|(at, _)| at)
}

/// For a string that the pipeline's source is compared with.
fn sources(before: &str, typed: &str) -> Vec<Suggestion> {
    let before = before.trim_end_matches([' ', '\\']);
    let operand = before.strip_suffix("==").or(before.strip_suffix("!="));
    if !operand.is_some_and(|it| it.trim_end().ends_with(SOURCE)) {
        return Vec::new();
    }
    let suggest = |source| Suggestion::new(SuggestionKind::Value, source, typed);
    SOURCES.map(suggest).into()
}
