//! The syntax of `$[[ ]]` blocks.

use std::ops::Range;
use std::sync::Arc;

use super::function::{self, Function, Problem, parse_count};
use crate::diagnostic::wording::quoted;
use crate::source::Cache;

pub const OPENER: &str = "$[[";
const MAX_FUNCTION_COUNT: usize = 3;
const MOST_PARTS: usize = 5;
const MOST_INDICES: usize = 5;
const LONGEST_ACCESS: usize = 1024;

pub struct Block<'t> {
    pub range: Range<usize>,
    /// Between the brackets, trimmed.
    pub content: &'t str,
    /// The text before the first `|`.
    pub access: &'t str,
}

/// A key of the access, and the indices after it.
pub type PathPart = (Box<str>, Vec<usize>);

/// The results are separate, because GitLab resolves the access before it reads the functions.
pub struct ParsedBlock {
    pub path: Result<Vec<PathPart>, Problem>,
    pub functions: Result<Vec<Function>, Problem>,
}

/// The parsed blocks of one file by their content, shared by all its evaluations.
#[derive(Default)]
pub struct BlockCache(Cache<Box<str>, Arc<ParsedBlock>>);

impl BlockCache {
    pub fn get_or_parse(&self, block: &Block) -> Arc<ParsedBlock> {
        self.0.get(block.content).unwrap_or_else(|| {
            let parsed = ParsedBlock {
                path: block.parse_path(),
                functions: block.parse_functions(),
            };
            self.0.keep(block.content.into(), Arc::new(parsed))
        })
    }
}

/// Setting up `str::find` costs more than searching a typical scalar.
fn find(text: &str, needle: &str) -> Option<usize> {
    let (text, needle) = (text.as_bytes(), needle.as_bytes());
    memchr::memchr_iter(needle[0], text).find(|&at| text[at..].starts_with(needle))
}

/// The matches of GitLab's `\$\[\[\s*(\S.*?\S)\s*\]\]`, in linear time.
pub fn blocks(text: &str) -> impl Iterator<Item = Block<'_>> {
    let mut from = 0;
    std::iter::from_fn(move || {
        loop {
            let start = from + find(&text[from..], OPENER)?;
            let inside = text[start + OPENER.len()..].trim_ascii_start();
            let inside_start = text.len() - inside.len();
            let mut closer = find(inside, "]]")?;
            while inside[..closer].trim_ascii_end().chars().nth(1).is_none() {
                closer += 1 + find(&inside[closer + 1..], "]]")?;
            }
            let content = inside[..closer].trim_ascii_end();
            let Some(line_end) = memchr::memrchr(b'\n', content.as_bytes()) else {
                from = inside_start + closer + 2;
                let access = content[..find(content, "|").unwrap_or(content.len())].trim_ascii();
                return Some(Block {
                    range: start..from,
                    content,
                    access,
                });
            };
            // The content must be on one line, so only the last opener before that line can still match.
            from = inside_start + content[..line_end].rfind(OPENER).unwrap_or(line_end);
        }
    })
}

/// A text with a sample in the place of each block.
pub fn filled(text: &str, sample: &str) -> String {
    let (mut filled, mut copied) = (String::new(), 0);
    for block in blocks(text) {
        filled.extend([&text[copied..block.range.start], sample]);
        copied = block.range.end;
    }
    filled + &text[copied..]
}

impl<'t> Block<'t> {
    /// The argument of `default`, which is read as a block without functions.
    pub fn of_access(access: &'t str) -> Self {
        Self {
            range: 0..access.len(),
            content: access,
            access,
        }
    }

    pub fn context(&self) -> &'t str {
        &self.access[..find(self.access, ".").unwrap_or(self.access.len())]
    }

    /// The name in `inputs.NAME`, without any index or key after it.
    pub fn input(&self) -> Option<&'t str> {
        self.access
            .strip_prefix("inputs.")?
            .split(['.', '['])
            .next()
    }

    /// The name of `input`, and those in the arguments of `default`.
    pub fn inputs(&self) -> impl Iterator<Item = &'t str> + use<'t> {
        let in_argument = |text| Self::of_access(function::find_default_access(text)?).input();
        self.input()
            .into_iter()
            .chain(self.function_texts().filter_map(in_argument))
    }

    /// For a block that tries to compute. Dropping the operator would change its meaning.
    pub fn operator_problem(&self) -> Option<Problem> {
        let words = || self.access.split_ascii_whitespace();
        let has_operator = self.access.contains(['!', '=', '&', '<', '>', '?', '+'])
            || self.access.starts_with('-')
            || words().any(|it| matches!(it, "not" | "and" | "or" | "if" | "-" | "*" | "/" | "%"));
        has_operator.then(|| {
            let help = "compare in a rule, as in `if: '\"$[[ inputs.NAME ]]\" == \"false\"'`, or declare an input that holds the result";
            (format!("a block takes no operator: {}", quoted(self.access)), help.to_owned())
        })
    }

    pub fn function_texts(&self) -> impl Iterator<Item = &'t str> + use<'t> {
        self.content[self.access.len()..]
            .trim_end_matches('|')
            .split('|')
            .skip(1)
            .map(str::trim_ascii)
    }

    /// One spelling for all layouts of this block.
    pub fn canonical(&self) -> String {
        let functions: String = self
            .function_texts()
            .map(|text| format!(" | {text}"))
            .collect();
        format!("$[[ {}{functions} ]]", self.access)
    }

    pub fn parse_path(&self) -> Result<Vec<PathPart>, Problem> {
        let access = self.access;
        if !access.contains('.') {
            return Err((
                format!("{} names no context", quoted(access)),
                format!("write `$[[ inputs.{access} ]]`"),
            ));
        }
        if access.len() > LONGEST_ACCESS {
            return Err((
                format!("the access is longer than {LONGEST_ACCESS} bytes"),
                "shorten the name".to_owned(),
            ));
        }
        access
            .splitn(MOST_PARTS, ['.'])
            .map(parse_path_part)
            .collect()
    }

    fn parse_functions(&self) -> Result<Vec<Function>, Problem> {
        let functions: Vec<Function> = self
            .function_texts()
            .map(Function::parse)
            .collect::<Result<_, _>>()?;
        if functions.len() > MAX_FUNCTION_COUNT {
            return Err((
                format!("a block takes at most {MAX_FUNCTION_COUNT} functions"),
                "drop one, or do that work in the script".to_owned(),
            ));
        }
        if functions
            .iter()
            .rev()
            .skip(1)
            .any(|it| matches!(it, Function::Split(_)))
        {
            return Err((
                "`split` gives a list, so nothing can follow it".to_owned(),
                "make it the last function".to_owned(),
            ));
        }
        Ok(functions)
    }
}

fn parse_path_part(text: &str) -> Result<PathPart, Problem> {
    let Some((key, indices)) = text.split_once(['[']) else {
        return Ok((text.into(), Vec::new()));
    };
    let problem = |help: &str| {
        (
            format!("{} is not a valid index", quoted(text)),
            help.to_owned(),
        )
    };
    let indices = indices.strip_suffix(']').and_then(|inner| {
        inner
            .split("][")
            .map(parse_count)
            .collect::<Option<Vec<_>>>()
    });
    match indices {
        None => Err(problem(
            "write `[0]` with a space before the closing `]]`; blocks do not nest, and each needs its own `]]`",
        )),
        Some(indices) if indices.len() > MOST_INDICES => {
            Err(problem("at most 5 indices can follow each other"))
        }
        Some(_)
            if key.is_empty()
                || !key
                    .bytes()
                    .all(|byte| byte.is_ascii_alphanumeric() || byte == b'_') =>
        {
            Err(problem(
                "the name before an index can hold only letters, digits and `_`",
            ))
        }
        Some(indices) => Ok((key.into(), indices)),
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    proptest! {
        #![proptest_config(Config { cases: 2000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

        #[test]
        fn the_scanner_finds_what_the_regex_finds(text in r"(\$\[\[|\]\]|\]|a|é| |\n){0,16}") {
            static BLOCK: std::sync::LazyLock<regex::Regex> =
                std::sync::LazyLock::new(|| regex::Regex::new(r"\$\[\[\s*(\S.*?\S)\s*\]\]").unwrap());
            let expected: Vec<_> = BLOCK.captures_iter(&text).map(|it| (it.get_match().range(), it[1].to_owned())).collect();
            let found: Vec<_> = super::blocks(&text).map(|it| (it.range, it.content.to_owned())).collect();
            prop_assert_eq!(found, expected);
        }
    }
}
