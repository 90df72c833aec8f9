//! The syntax of the functions in a `$[[ ]]` block.

use crate::diagnostic::wording::{quoted, suggestion};
use crate::version::GitlabVersion;

/// A diagnostic's message and help.
pub type Problem = (String, String);

pub enum Function {
    Truncate { offset: usize, length: usize },
    ExpandVars,
    PosixEscape,
    Split(Box<str>),
    Default(Fallback),
}

/// The argument of `default`.
pub enum Fallback {
    Text(Box<str>),
    /// Such as `component.sha`.
    Access(Box<str>),
}

impl Fallback {
    fn parse(function: &str) -> Option<Self> {
        match function.strip_circumfix("default('", "')") {
            Some(text) => (!text.contains('\'')).then(|| Self::Text(text.into())),
            None => find_default_access(function).map(|access| Self::Access(access.into())),
        }
    }
}

/// The `inputs.NAME` of `default(inputs.NAME)`.
pub fn find_default_access(function: &str) -> Option<&str> {
    let argument = function.strip_circumfix("default(", ')')?;
    let is_valid =
        |character: char| character.is_ascii_alphanumeric() || "_-.[]".contains(character);
    (argument.contains('.') && argument.chars().all(is_valid)).then_some(argument)
}

pub fn parse_count(digits: &str) -> Option<usize> {
    (!digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit()))
        .then(|| digits.parse().unwrap_or(usize::MAX))
}

impl Function {
    pub fn parse(text: &str) -> Result<Self, Problem> {
        let truncate = || {
            let arguments = text.strip_prefix("truncate(")?;
            let (offset, length) = arguments.trim_suffix(')').split_once(',')?;
            Some(Self::Truncate {
                offset: parse_count(offset.trim_ascii())?,
                length: parse_count(length.trim_ascii())?,
            })
        };
        let split = || {
            let separator = text
                .strip_circumfix("split(", ')')?
                .trim_ascii()
                .strip_circumfix('\'', '\'')?;
            (!separator.is_empty() && !separator.contains('\''))
                .then(|| Self::Split(separator.into()))
        };
        let parsed = match text {
            "expand_vars" => Some(Self::ExpandVars),
            "posix_escape" => Some(Self::PosixEscape),
            _ => truncate()
                .or_else(split)
                .or_else(|| Fallback::parse(text).map(Self::Default)),
        };
        parsed.ok_or_else(|| {
            let help = match text.split('(').next().unwrap_or(text).trim() {
                "truncate" => "write `truncate(OFFSET,LENGTH)`, with digits".to_owned(),
                "split" => {
                    "write `split(',')`: in single quotes, not empty, and without `|`".to_owned()
                }
                "" => "a block has no `||`; for a fallback, write `| default('text')`".to_owned(),
                name if name.starts_with("default") => {
                    "write `default('text')` or `default(inputs.NAME)`, with no spaces around the argument and no `|` in it".to_owned()
                }
                "posix_quote" => "did you mean `posix_escape`?".to_owned(),
                name @ ("expand_vars" | "posix_escape") => {
                    format!("write `{name}`, without parentheses")
                }
                name => suggestion(
                    name,
                    "the functions are",
                    ["default", "expand_vars", "posix_escape", "split", "truncate"],
                ),
            };
            (format!("no function matches {}", quoted(text)), help)
        })
    }

    pub fn since(&self) -> Option<(&'static str, GitlabVersion)> {
        match self {
            Self::PosixEscape => Some(("`posix_escape`", GitlabVersion(18, 6))),
            Self::Split(_) => Some(("`split`", GitlabVersion(19, 2))),
            Self::Default(_) => Some(("`default`", GitlabVersion(19, 6))),
            _ => None,
        }
    }
}
