//! The shapes that many subjects share.

use crate::config::keywords::shape::Problem;
use crate::config::keywords::shape::Shape::{
    self, Anything, Choice, Dictionary, Either, Integer, List, Nested, NotBlank, Text, Word,
};
use crate::spec::re2;
use crate::yaml::Node;

pub const DEEPEST_LIST: usize = 10;
pub const ANY_DEPTH: usize = usize::MAX;

pub const NAME: Shape = NotBlank(&Text);
pub const WORDS: Shape = List(&Word);
pub const WORD_OR_WORDS: Shape = Either(&[Word, WORDS]);
pub const INTEGERS: Shape = Either(&[Integer, List(&Integer)]);
pub const ANY_MAP: Shape = Dictionary(&Anything);
/// Meant for text, but GitLab's check of keywords takes anything.
pub const LAX_TEXT: Shape = Shape::Shown(&Anything, &Text);
pub const COMMANDS: Shape = Either(&[Word, Nested(&Word, DEEPEST_LIST)]);
pub const OUTCOME: Shape = Choice(&["on_success", "on_failure", "always"]);

pub fn is_null_or_false(node: &Node) -> bool {
    node.is_null() || node.as_bool() == Some(false)
}

pub fn not_empty(node: &Node) -> Option<Problem> {
    let is_empty = node.as_str()?.is_empty();
    is_empty.then(|| Problem::new("cannot be empty", "give it a value, or leave it out"))
}

pub fn regex(node: &Node) -> Option<Problem> {
    let Some(outcome) = re2::from_slashes(node.as_str()?) else {
        let repair = "put the pattern between slashes: `/Total: \\d+%/`";
        return Problem::unless(false, node, repair);
    };
    let fault = format!("is not a valid pattern: {}", outcome.err()?);
    Some(Problem::new(fault, re2::SYNTAX_HELP))
}
