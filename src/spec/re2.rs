//! Regular expressions with RE2's syntax and meaning, as GitLab runs them.
//!
//! The `regex` crate differs from RE2 in what it accepts and in what `\w` means, so patterns are translated.

mod example;
mod matcher;
mod translate;

pub use example::example;
pub use matcher::is_match;
use translate::{Dialect, translate};

pub const SYNTAX_HELP: &str =
    "GitLab uses RE2 syntax, which has no look-around and no backreferences";

pub fn validate(pattern: &str) -> Result<(), String> {
    let translated = translate(pattern, Dialect::Rust)?;
    // The translation does not know which Unicode classes exist.
    for (at, _) in translated
        .match_indices(r"\p{")
        .chain(translated.match_indices(r"\P{"))
    {
        let class = translated[at..]
            .split_inclusive('}')
            .next()
            .unwrap_or_default();
        regex_syntax::parse(class).map_err(|_| "it names an unknown Unicode class")?;
    }
    Ok(())
}

/// The same pattern for JSON Schema, whose dialect is ECMAScript's.
pub fn to_ecmascript(pattern: &str) -> Option<String> {
    translate(pattern, Dialect::EcmaScript).ok()
}

/// The pattern in `/.../flags`, checked; `None` if no line of the text has that form.
pub fn from_slashes(text: &str) -> Option<Result<String, String>> {
    let (inner, flags) = text.split('\n').find_map(|line| {
        line.strip_prefix('/')?
            .rsplit_once('/')
            .filter(|(_, flags)| flags.chars().all(|flag| "ismU".contains(flag)))
    })?;
    let pattern = if flags.is_empty() {
        inner.to_owned()
    } else {
        format!("(?{flags}){inner}")
    };
    Some(validate(&pattern).map(|()| pattern))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn refuses_what_re2_refuses() {
        let patterns = [
            "(?!a)",
            "(?<=a)",
            r"(a)\1",
            "a**",
            "a++",
            "*.tar",
            "a{1001}",
            "(a{50}){50}",
            "a{2,1}",
            "[b-a]",
        ];
        for pattern in patterns.into_iter().chain([
            "(?x)a",
            r"a\Z",
            r"\h",
            "(a",
            "a)",
            "[a",
            "[[:foo:]]",
            r"\p{Nope}",
            "a\\",
        ]) {
            assert!(validate(pattern).is_err(), "{pattern}");
        }
    }

    #[test]
    fn matches_what_re2_matches() {
        for (pattern, text, expected) in [
            (r"^\Qc++\E$", "c++", true),
            (r"^\${[A-Z]+}$", "${HOME}", true),
            ("^a{,2}$", "a{,2}", true),
            (r"^\w+$", "café", false),
            (r"^\pL+$", "café", true),
            ("^a$", "a\n", false),
            (r"^[\w-.]+$", "a-.", true),
            ("^[a&&b[]+$", "&[", true),
            ("^[]a]$", "]", true),
            (r"^\<\101\_$", "<A_", true),
            ("(?i)^[[:upper:]]$", "a", true),
            (r"^[^\S]$", " ", true),
        ] {
            assert_eq!(is_match(pattern, text), Some(expected), "{pattern}");
        }
    }

    #[test]
    fn a_portable_pattern_reaches_the_schema_as_written() {
        let portable = r"^(v\d+\.\d+|[a-z0-9_.-]{1,20}?)$";
        assert_eq!(to_ecmascript(portable).unwrap(), portable);
        assert_eq!(
            to_ecmascript(r"(?i)\Aa[b-c]{\z").unwrap(),
            r"^[aA][b-cB-C]\{$"
        );
    }
}
