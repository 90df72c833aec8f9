//! A dependency that can change without a release of this project.

use super::{Check, Lint};
use crate::config::Outcome;
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Category, Declaration, Examples, Rule, Severity};
use crate::lint::Findings;
use crate::project::Project;
use crate::version::{is_sha, parse_tag};

pub const LINT: Lint = Lint {
    rule: RULE,
    check: Check::Outcome(check),
};

pub const RULE: Rule = Rule(&Declaration {
    id: "unpinned-include",
    category: Category::Security,
    default: Some(Severity::Warning),
    explanation: "\
        An include that follows `~latest`, a branch, or a URL with neither `integrity` nor a \
        full SHA. Whoever controls it changes what your released versions run.",
    examples: Some(Examples {
        bad: "\
include:
  - component: $CI_SERVER_FQDN/security/scanners/sast@~latest
",
        good: "\
include:
  - component: $CI_SERVER_FQDN/security/scanners/sast@3.1.0
",
    }),
});

fn check(_: &Project, outcome: &Outcome, found: &mut Findings) {
    for include in &outcome.includes {
        let reference = include.entry.get("ref");
        let (at, what, help) = match (include.kind, include.address()) {
            (_, Some(address)) if floats(address.reference) => (
                &include.location,
                quoted(address.reference),
                "pin a version or a SHA; `glcat deps --pin` does",
            ),
            ("project", _) if reference.is_none() => (
                &include.location,
                "the default branch".to_owned(),
                "add `ref:` with a tag or a SHA",
            ),
            ("project", _) => match reference.filter(|it| it.as_str().is_some_and(floats)) {
                Some(reference) => (reference, quoted(reference), "pin a tag or a SHA"),
                None => continue,
            },
            ("remote", _) if include.entry.has("integrity") => continue,
            ("remote", _) if include.location.as_str().is_some_and(|it| !holds_a_sha(it)) => (
                &include.location,
                "whatever its URL serves".to_owned(),
                "add `integrity:` with the file's SHA-256, or include it as a component",
            ),
            _ => continue,
        };
        found.push(
            at.fault(
                RULE,
                format!("this include follows {what}, which can change at any time"),
            )
            .help(help),
        );
    }
}

/// Offline, a name that is neither a version, a SHA nor a variable is taken for a branch.
fn floats(reference: &str) -> bool {
    let is_number = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    let is_version = parse_tag(reference).is_ok()
        || reference
            .trim_start_matches('v')
            .split(['.', '-'])
            .all(is_number);
    !is_version && !is_prefixed_version(reference) && !is_sha(reference) && !reference.contains('$')
}

/// `ship-1.0.0` or `ship/v1.0.0`: how a project tags parts that it releases apart. Git flow names branches so.
fn is_prefixed_version(reference: &str) -> bool {
    let is_branch = [
        "release/",
        "releases/",
        "hotfix/",
        "feature/",
        "renovate/",
        "dependabot/",
    ]
    .iter()
    .any(|prefix| reference.starts_with(prefix));
    let mut tails = reference
        .match_indices(['-', '_', '/', '@'])
        .map(|(at, _)| &reference[at + 1..]);
    !is_branch && tails.any(|tail| parse_tag(tail).is_ok())
}

/// A full one, of SHA-1 or SHA-256, in the path or the query.
fn holds_a_sha(url: &str) -> bool {
    url.split(['/', '?', '=', '&', '@'])
        .any(|part| matches!(part.len(), 40 | 64) && is_sha(part))
}
