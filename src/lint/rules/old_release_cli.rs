//! `release:` in an image that lacks the program which GitLab now runs for it.

use semver::Version;

use super::{Check, Lint};
use crate::config::{Outcome, inherit, jobs};
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Category, Declaration, Diagnostic, Examples, Rule, Severity};
use crate::lint::Findings;
use crate::lint::images::Image;
use crate::project::Project;
use crate::version::{GitlabVersion, parse_tag};

pub const LINT: Lint = Lint {
    rule: RULE,
    check: Check::Outcome(check),
};

pub const RULE: Rule = Rule(&Declaration {
    id: "old-release-cli",
    category: Category::Practice,
    default: Some(Severity::Warning),
    explanation: "\
        A job with `release` in a release-cli image before v0.24.0. From 18.0 on GitLab runs \
        glab 1.58 or later for that keyword. These images lack it, so the job falls back on \
        release-cli, which is deprecated.",
    examples: Some(Examples {
        bad: "\
ship:
  image: registry.gitlab.com/gitlab-org/release-cli:v0.16.0
  script: echo shipping
  release: {tag_name: $CI_COMMIT_TAG, description: A release.}
",
        good: "\
ship:
  image: registry.gitlab.com/gitlab-org/release-cli:v0.24.0
  script: echo shipping
  release: {tag_name: $CI_COMMIT_TAG, description: A release.}
",
    }),
});

const FIRST_WITH_GLAB: Version = Version::new(0, 24, 0);
const PREFERS_GLAB: GitlabVersion = GitlabVersion(18, 0);

fn check(project: &Project, outcome: &Outcome, found: &mut Findings) {
    let Some(config) = &outcome.config else {
        return;
    };
    if project.target().is_some_and(|it| it < PREFERS_GLAB) {
        return;
    }
    for job in jobs::all(config).filter(|job| job.config.has("release")) {
        let effective = inherit::effective(config, job.config);
        let Some(image) = effective.get("image").and_then(Image::of).filter(is_old) else {
            continue;
        };
        let place = image.default_to_blame().unwrap_or(image.node);
        if outcome.reads(&place.span.file.path) {
            let message = format!(
                "{} lacks the glab that GitLab {PREFERS_GLAB} and later run for `release`",
                quoted(image.last_part())
            );
            found.push(Diagnostic::at(RULE, &place.span, message).help(format!(
                "use v{FIRST_WITH_GLAB} or later, or a version of `registry.gitlab.com/gitlab-org/cli`"
            )));
        }
    }
}

fn is_old(image: &Image) -> bool {
    let without_digest = image.last_part().split('@').next().unwrap_or_default();
    let tag = without_digest.strip_prefix("release-cli:");
    tag.and_then(|tag| parse_tag(tag).ok())
        .is_some_and(|version| version < FIRST_WITH_GLAB)
}
