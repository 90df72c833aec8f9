//! Recognises credentials by their form, so that they can be reported without being shown.

use std::ops::Range;

const SHORTEST_BODY: usize = 16;

const PREFIXES: [(&str, &str); 16] = [
    ("glpat-", "a GitLab access token"),
    ("gldt-", "a GitLab deploy token"),
    ("glrt-", "a GitLab runner token"),
    ("glptt-", "a GitLab trigger token"),
    ("glcbt-", "a GitLab job token"),
    ("gloas-", "a GitLab application secret"),
    ("glagent-", "a GitLab agent token"),
    ("ghp_", "a GitHub token"),
    ("gho_", "a GitHub token"),
    ("ghs_", "a GitHub token"),
    ("github_pat_", "a GitHub token"),
    ("xoxb-", "a Slack token"),
    ("xoxp-", "a Slack token"),
    ("sk_live_", "a Stripe key"),
    ("dckr_pat_", "a Docker Hub token"),
    ("AKIA", "an AWS access key"),
];

/// Each token's body, after its prefix, and what it is.
pub fn tokens(text: &str) -> impl Iterator<Item = (Range<usize>, &'static str)> {
    let is_part = |c: char| c.is_ascii_alphanumeric() || matches!(c, '_' | '-' | '.');
    // A token is longer than this step, so it covers one of these places.
    let (mut done, places) = (0, (0..text.len()).step_by(SHORTEST_BODY));
    places.filter_map(move |at| {
        if at < done || !is_part(text.as_bytes()[at].into()) {
            return None;
        }
        let start = text[..at].trim_end_matches(is_part).len();
        done = text.len() - text[at..].trim_start_matches(is_part).len();
        let word = Some(&text[start..done]).filter(|word| word.len() > SHORTEST_BODY)?;
        let (prefix, kind) = PREFIXES
            .iter()
            .find(|(it, _)| word.starts_with(it) && word.len() >= it.len() + SHORTEST_BODY)?;
        Some((start + prefix.len()..done, *kind))
    })
}

/// The same length of text, with stars for each token.
pub fn masked(text: &str) -> String {
    let mut shown = text.to_owned();
    for (range, _) in tokens(text) {
        shown.replace_range(range.clone(), &"*".repeat(range.len()));
    }
    shown
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_token_is_masked_wherever_it_starts() {
        for padding in 0..40 {
            let text = |body: &str| {
                format!(
                    "{}é=glpat-{body} glpat-short xglpat-0123456789abcdef",
                    " ".repeat(padding)
                )
            };
            assert_eq!(
                super::masked(&text("0123456789abcdef")),
                text(&"*".repeat(16))
            );
        }
    }
}
