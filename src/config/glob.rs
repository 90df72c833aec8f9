//! GitLab's two kinds of wildcard.

use std::str::Chars;

use regex::Regex;

/// For `include:local`: `*` stays in one folder, `**` crosses folders, and nothing else is special.
pub fn include_pattern(glob: &str) -> Option<Regex> {
    Regex::new(&format!(
        "^{}$",
        regex::escape(glob)
            .replace(r"\*\*", ".*")
            .replace(r"\*", "[^/]*")
    ))
    .ok()
}

/// Each pair of braces multiplies the alternatives.
const MOST_ALTERNATIVES: usize = 4096;

/// For `changes` and `exists`: Ruby's `File.fnmatch` with `PATHNAME`, `DOTMATCH` and `EXTGLOB`.
pub struct PathPattern(Vec<Vec<Part<Name>>>);

/// The pattern for one file or folder.
type Name = Vec<Part<Characters>>;

/// A part of a sequence: `**/` or a name in a path, and `*` or a character in a name.
enum Part<T> {
    AnyRun,
    One(T),
}

enum Characters {
    Exactly(char),
    Set {
        is_negated: bool,
        ranges: Vec<(char, char)>,
    },
}

impl PathPattern {
    /// `None` if its braces make too many alternatives.
    pub fn new(glob: &str) -> Option<Self> {
        let (mut open, mut alternatives) = (vec![glob.to_owned()], Vec::new());
        let mut made = 0;
        while let Some(glob) = open.pop() {
            made += 1;
            if made > MOST_ALTERNATIVES {
                return None;
            }
            match first_braces_expanded(&glob) {
                Some(expanded) => open.extend(expanded),
                None => alternatives.extend(parts(&glob)),
            }
        }
        Some(Self(alternatives))
    }

    pub fn is_match(&self, path: &str) -> bool {
        let name_matches = |name: &Name, text: &str| {
            sequence_matches(name, text.chars(), |allowed, c| allowed.contains(c))
        };
        self.0
            .iter()
            .any(|parts| sequence_matches(parts, path.split('/'), name_matches))
    }

    /// A path that is likely to match.
    pub fn example(&self) -> Option<String> {
        let character = |part: &Part<Characters>| match part {
            Part::AnyRun => Some('x'),
            Part::One(Characters::Exactly(c)) => Some(*c),
            Part::One(set) => ('!'..='z').rev().find(|c| set.contains(*c)),
        };
        let names = self.0.last()?.iter().filter_map(|part| match part {
            Part::AnyRun => None,
            Part::One(name) => Some(name.iter().filter_map(character).collect::<String>()),
        });
        Some(names.collect::<Vec<_>>().join("/"))
    }
}

impl Characters {
    fn contains(&self, c: char) -> bool {
        match self {
            Self::Exactly(only) => c == *only,
            Self::Set { is_negated, ranges } => {
                let is_within =
                    |&(low, high): &(char, char)| c == low || c == high || (low..high).contains(&c);
                ranges.iter().any(is_within) != *is_negated
            }
        }
    }
}

/// On a mismatch only the latest run grows, which keeps the time within pattern times text.
fn sequence_matches<T, I: Iterator + Clone>(
    mut parts: &[Part<T>],
    mut items: I,
    matches: impl Fn(&T, I::Item) -> bool,
) -> bool {
    let mut latest_run = None;
    loop {
        if let [Part::AnyRun, rest @ ..] = parts {
            parts = rest;
            latest_run = Some((rest, items.clone()));
            continue;
        }
        let is_matched = match (parts.first(), items.next()) {
            (None, None) => return true,
            (Some(Part::One(wanted)), Some(item)) => matches(wanted, item),
            _ => false,
        };
        if is_matched {
            parts = &parts[1..];
            continue;
        }
        let Some((after_run, run_end)) = &mut latest_run else {
            return false;
        };
        if run_end.next().is_none() {
            return false;
        }
        (parts, items) = (after_run, run_end.clone());
    }
}

/// `None` if there is no brace. One that is never closed leaves no alternative.
fn first_braces_expanded(glob: &str) -> Option<Vec<String>> {
    let (mut depth, mut cuts) = (0, Vec::new());
    let mut characters = glob.char_indices();
    while let Some((at, c)) = characters.next() {
        match c {
            '\\' => drop(characters.next()),
            '{' => {
                cuts.extend((depth == 0).then_some(at));
                depth += 1;
            }
            ',' if depth == 1 => cuts.push(at),
            '}' if depth > 1 => depth -= 1,
            '}' if depth == 1 => {
                let (before, after) = (&glob[..cuts[0]], &glob[at + 1..]);
                cuts.push(at);
                let alternative =
                    |cut: &[usize]| [before, &glob[cut[0] + 1..cut[1]], after].concat();
                return Some(cuts.windows(2).map(alternative).collect());
            }
            _ => {}
        }
    }
    (depth > 0).then(Vec::new)
}

/// `None` if a `[` is never closed, as nothing matches then.
fn parts(glob: &str) -> Option<Vec<Part<Name>>> {
    let (mut parts, mut name) = (Vec::new(), Name::new());
    let mut rest = glob.chars();
    loop {
        if let Some(after) = rest.as_str().strip_prefix("**/")
            && name.is_empty()
        {
            parts.push(Part::AnyRun);
            rest = after.chars();
            continue;
        }
        let Some(c) = rest.next() else {
            parts.push(Part::One(name));
            return Some(parts);
        };
        match c {
            '*' => name.push(Part::AnyRun),
            '?' => name.push(Part::One(Characters::Set {
                is_negated: true,
                ranges: Vec::new(),
            })),
            '[' => name.push(Part::One(set(&mut rest)?)),
            _ => match unescaped(c, &mut rest) {
                '/' => parts.push(Part::One(std::mem::take(&mut name))),
                c => name.push(Part::One(Characters::Exactly(c))),
            },
        }
    }
}

fn unescaped(c: char, rest: &mut Chars) -> char {
    match c {
        '\\' => rest.next().unwrap_or(c),
        _ => c,
    }
}

/// Reads from after a `[` to its `]`.
fn set(rest: &mut Chars) -> Option<Characters> {
    let is_negated = rest.as_str().starts_with(['!', '^']);
    if is_negated {
        rest.next();
    }
    let mut ranges = Vec::new();
    loop {
        let low = match rest.next()? {
            ']' => return Some(Characters::Set { is_negated, ranges }),
            c => unescaped(c, rest),
        };
        let is_range = rest.as_str().starts_with('-') && !rest.as_str().starts_with("-]");
        let high = if is_range {
            unescaped(rest.nth(1)?, rest)
        } else {
            low
        };
        ranges.push((low, high));
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn matches_as_fnmatch_does() {
        for (glob, path, expected) in [
            ("src/**/*", "src/main.rs", true),
            ("src/**/*", "src/a/.b/c.rs", true),
            ("src/**", "src/a/b.rs", false),
            ("*.md", "docs/a.md", false),
            ("**/*.{js,ts}", "a.ts", true),
            ("v[0-9].txt", "v1.txt", true),
            ("a[!b]c", "a/c", false),
            (r"a\*", "a*", true),
            ("{src,lib/{a,b}}/*", "lib/b/c", true),
            ("x{**/,}y", "xa/b/y", false),
            ("{a", "{a", false),
            ("a}", "a}", true),
            ("[a", "[a", false),
            ("[a-]", "-", true),
            (r"[\]]", "]", true),
            ("?.md", "é.md", true),
            ("**/a/**/b", "x/a/y/a/b", true),
        ] {
            assert_eq!(
                super::PathPattern::new(glob).unwrap().is_match(path),
                expected,
                "{glob} {path}"
            );
        }
    }
}
