//! Looks for the patterns of a `changes` or an `exists` among paths, with GitLab's shortcuts and limits.

use super::decision::{Cause, Undecidable};
use crate::config::glob::PathPattern;
use crate::yaml::Node;

/// Beyond this many patterns times paths, GitLab does not look and takes the rule to hold.
const MOST_COMPARISONS: usize = 50_000;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Keyword {
    Changes,
    /// `changes` with `compare_to`.
    Compared,
    /// `changes` under `only` or `except`.
    OnlyChanges,
    Exists,
    /// `exists` with `project`.
    ExistsElsewhere,
}

#[derive(PartialEq, Eq, Hash)]
pub enum Patterns {
    Globs(Vec<String>),
    Regexp(String),
}

#[derive(PartialEq, Eq, Hash)]
pub struct Search {
    pub keyword: Keyword,
    pub patterns: Patterns,
}

#[derive(Clone, PartialEq, Eq)]
pub enum Found {
    Path(String),
    Nothing,
    /// The folder is there, but GitLab's search misses it.
    Overlooked(String),
    /// Without a push, `changes` holds.
    NoPush,
    OverTheLimit,
}

impl Found {
    pub fn holds(&self) -> bool {
        !matches!(self, Self::Nothing | Self::Overlooked(_))
    }

    fn first<'p>(paths: &'p [String], is_wanted: impl Fn(&'p str) -> bool) -> Self {
        let found = paths.iter().find(|path| is_wanted(path));
        found.cloned().map_or(Self::Nothing, Self::Path)
    }
}

impl Keyword {
    pub fn lacks_paths(self, clause: &Node) -> Undecidable {
        match self {
            Self::Exists => {
                Undecidable::at(clause, "the files in the repository").because(Cause::Files)
            }
            _ => Undecidable::at(clause, "the changed files").because(Cause::Changes),
        }
    }
}

impl Search {
    /// The paths are sorted. `None` if a pattern is too costly to try.
    pub fn run(&self, paths: &[String]) -> Option<Found> {
        let globs = match &self.patterns {
            Patterns::Regexp(_) if paths.len() > MOST_COMPARISONS => {
                return Some(Found::OverTheLimit);
            }
            Patterns::Regexp(pattern) => return regexp_matches(pattern, paths),
            Patterns::Globs(globs) => globs,
        };
        let mut globs: Vec<&str> = globs.iter().map(String::as_str).collect();
        match self.keyword {
            Keyword::Exists | Keyword::ExistsElsewhere => exists(globs, paths),
            Keyword::OnlyChanges => globs_match(&globs, paths),
            Keyword::Changes | Keyword::Compared => {
                globs.sort_unstable();
                globs.dedup();
                if globs.len() * paths.len() > MOST_COMPARISONS {
                    return Some(Found::OverTheLimit);
                }
                globs_match(&globs, paths)
            }
        }
    }
}

/// A path that a glob matches, if one is easy to find.
pub fn example_path(glob: &str) -> Option<String> {
    let pattern = PathPattern::new(glob)?;
    pattern.example().filter(|path| pattern.is_match(path))
}

fn globs_match(globs: &[&str], paths: &[String]) -> Option<Found> {
    for glob in globs {
        // Only the paths that start as the glob does can match, and mostly there are none.
        let start = glob
            .split(['*', '?', '[', '{', '\\'])
            .next()
            .unwrap_or_default();
        let candidates = starting_with(start, paths);
        if candidates.is_empty() {
            continue;
        }
        let pattern = PathPattern::new(glob)?;
        if let found @ Found::Path(_) = Found::first(candidates, |path| pattern.is_match(path)) {
            return Some(found);
        }
    }
    Some(Found::Nothing)
}

fn regexp_matches(pattern: &str, paths: &[String]) -> Option<Found> {
    let regexp = fancy_regex::RegexBuilder::new(&with_ascii_classes(pattern))
        .oniguruma_mode(true)
        .multi_line(true)
        .build()
        .ok()?;
    for path in paths {
        if regexp.is_match(path).ok()? {
            return Some(Found::Path(path.clone()));
        }
    }
    Some(Found::Nothing)
}

/// In Ruby, `\w`, `\d` and `\s` take only ASCII.
fn with_ascii_classes(pattern: &str) -> String {
    let (mut written, mut rest) = (String::new(), pattern.chars());
    while let Some(next) = rest.next() {
        let escaped = (next == '\\').then(|| rest.next()).flatten();
        let members = match escaped.map(|it| it.to_ascii_lowercase()) {
            Some('w') => "0-9A-Za-z_",
            Some('d') => "0-9",
            Some('s') => r" \t-\r",
            _ => {
                written.extend([next].into_iter().chain(escaped));
                continue;
            }
        };
        let is_negated = escaped.is_some_and(char::is_uppercase);
        written.extend([if is_negated { "[^" } else { "[" }, members, "]"]);
    }
    written
}

fn is_exact(glob: &str) -> bool {
    !glob.contains(['*', '?', '[', '{'])
}

/// The `.rs` of `**/*.rs`.
fn extension_of(glob: &str) -> Option<&str> {
    glob.strip_prefix("**/*")
        .filter(|rest| rest.starts_with('.') && !rest.contains('/') && is_exact(rest))
}

/// Exact names and extensions do not count towards the limit.
fn exists(globs: Vec<&str>, paths: &[String]) -> Option<Found> {
    let is_top_level = globs
        .iter()
        .all(|glob| !glob.contains('/') && !glob.contains("**"));
    let (mut patterns, mut missed) = (Vec::new(), Found::Nothing);
    for glob in globs {
        let found = match extension_of(glob) {
            Some(extension) => Found::first(paths, |path| path.ends_with(extension)),
            None if is_exact(glob) && glob.ends_with('/') => find_folder(glob, paths),
            None if is_exact(glob) => Found::first(starting_with(glob, paths), |path| path == glob),
            None => {
                patterns.push(glob);
                continue;
            }
        };
        match found {
            Found::Nothing => {}
            Found::Overlooked(_) => missed = found,
            _ => return Some(found),
        }
    }
    let candidates = paths
        .iter()
        .filter(|path| !is_top_level || !path.contains('/'));
    if candidates.count() * patterns.len() > MOST_COMPARISONS {
        return Some(Found::OverTheLimit);
    }
    globs_match(&patterns, paths).map(|found| if found.holds() { found } else { missed })
}

fn starting_with<'p>(start: &str, paths: &'p [String]) -> &'p [String] {
    let rest = &paths[paths.partition_point(|path| path.as_str() < start)..];
    &rest[..rest.partition_point(|path| path.starts_with(start))]
}

/// GitLab bisects the paths, but goes right after every miss. So it overlooks a folder that sorts before a probe.
fn find_folder(folder: &str, paths: &[String]) -> Found {
    let mut rest = paths;
    while let Some(probe) = rest.get(rest.len() / 2) {
        if probe.starts_with(folder) {
            return Found::Path(probe.clone());
        }
        rest = &rest[rest.len() / 2 + 1..];
    }
    match starting_with(folder, paths) {
        [] => Found::Nothing,
        _ => Found::Overlooked(folder.to_owned()),
    }
}
