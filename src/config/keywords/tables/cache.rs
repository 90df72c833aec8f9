//! `cache`.

use super::common::{ANY_DEPTH, OUTCOME, WORDS};
use crate::config::keywords::shape::Constraint::ExactlyOne;
use crate::config::keywords::shape::Shape::{
    self, AtMost, Boolean, Choice, Either, Map, Nested, NotBlank, Null, Shown, Spelt, Text,
    Usually, Where, Word,
};
use crate::config::keywords::shape::{Key, Limit, Problem, Table, keys, map};
use crate::version::GitlabVersion;
use crate::yaml::Node;

const CACHES_OF_A_JOB: Limit = Limit {
    most: 4,
    raised_by: "an administrator raises the setting `ci_max_caches_per_job`",
    since: GitlabVersion(18, 11),
};
const FILES_OF_A_KEY: Limit = Limit {
    most: 2,
    raised_by: "the server has the feature flag `increase_ci_cache_key_files_limit` on",
    since: GitlabVersion(19, 5),
};

pub const CACHES: Shape = Either(&[
    CACHE,
    Usually(
        &CACHES_OF_A_JOB,
        &Nested(&Either(&[CACHE, Null]), ANY_DEPTH),
    ),
]);

const CACHE: Shape = map! {
    /// The cache's name: jobs with the same key share it.
    key("key", &Either(&[NAME, COMPUTED]), "#cachekey"),
    /// The files and folders to cache, as globs inside the project's folder.
    key("paths", &WORDS, "#cachepaths"),
    /// Whether every file that git does not track is cached too.
    key("untracked", &Boolean, "#cacheuntracked"),
    /// Shares the cache between protected and other branches, so that anyone who can push can change it.
    key("unprotect", &Boolean, "#cacheunprotect"),
    /// After which outcome of the job the cache is saved.
    key("when", &OUTCOME, "#cachewhen"),
    /// Whether the job only reads the cache, only writes it, or both.
    key("policy", &POLICY, "#cachepolicy").absent_if(Node::is_blank),
    /// The keys to try in turn when there is no cache under `key`.
    key("fallback_keys", &AtMost(5, &WORDS), "#cachefallback_keys"),
};

const NAME: Shape = Spelt(&Word, name);
const POLICY: Shape = Shown(
    &Where(&Text, policy),
    &Choice(&["pull", "push", "pull-push"]),
);

const COMPUTED: Shape =
    Map(&Table::of(&[COMPUTED_KEYS]).constraints(&[ExactlyOne(&["files", "files_commits"])]));
const COMPUTED_KEYS: &[Key] = keys! {
    /// Files whose content makes the key, such as a lock file.
    key("files", &NotBlank(&Usually(&FILES_OF_A_KEY, &AtMost(10, &WORDS))), "#cachekeyfiles"),
    /// Files whose latest commit makes the key.
    key("files_commits", &NotBlank(&AtMost(2, &WORDS)), "#cachekeyfiles_commits").since(18, 4),
    /// A text to put before the computed key.
    key("prefix", &NAME, "#cachekeyprefix"),
};

fn name(node: &Node) -> Option<Problem> {
    let key = percent_encoding::percent_decode_str(node.as_str()?).decode_utf8_lossy();
    let is_fine = !key.contains('/') && key != "." && key != "..";
    Problem::unless(
        is_fine,
        node,
        "a key holds no `/` or `%2F`, and is not `.` or `..`",
    )
}

/// GitLab's pattern is not anchored.
fn policy(node: &Node) -> Option<Problem> {
    let policy = node.as_str()?;
    let is_fine = ["pull", "push", "$"].iter().any(|it| policy.contains(it));
    Problem::unless(
        is_fine,
        node,
        "it is `pull`, `push`, `pull-push` or a variable",
    )
}
