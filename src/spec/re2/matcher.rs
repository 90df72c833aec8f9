//! Matches a text, with a program that is compiled for that text's characters alone.
//!
//! In full, `\pL{1,200}` is 200 copies of a class with hundreds of ranges, and takes 100 ms to compile.

use std::cell::RefCell;
use std::collections::{BTreeSet, HashMap};

use regex_automata::nfa::thompson::pikevm::PikeVM;
use regex_automata::nfa::thompson::{NFA, WhichCaptures};
use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, Hir, HirKind, Repetition};

use super::translate::{Dialect, translate};

/// RE2 gives up at about this size too.
const LARGEST_PROGRAM: usize = 16 << 20;
/// An editor's session sends new patterns without end.
const MOST_REMEMBERED: usize = 256;

#[derive(PartialEq, Eq, Hash)]
struct Wanted {
    pattern: String,
    /// The text's characters that are not ASCII.
    rare: BTreeSet<char>,
}

/// Unanchored. `None` for a pattern that does not compile.
pub fn is_match(pattern: &str, text: &str) -> Option<bool> {
    thread_local!(static COMPILED: RefCell<HashMap<Wanted, Option<PikeVM>>> = RefCell::default());
    let wanted = Wanted {
        pattern: pattern.to_owned(),
        rare: text.chars().filter(|it| !it.is_ascii()).collect(),
    };
    COMPILED.with_borrow_mut(|known| {
        if known.len() >= MOST_REMEMBERED {
            known.clear();
        }
        let program = known.entry(wanted).or_insert_with_key(compile).as_ref()?;
        Some(program.is_match(&mut program.create_cache(), text))
    })
}

fn compile(wanted: &Wanted) -> Option<PikeVM> {
    let tree = regex_syntax::parse(&translate(&wanted.pattern, Dialect::Rust).ok()?).ok()?;
    let rare = wanted.rare.iter().map(|&it| ClassUnicodeRange::new(it, it));
    let alphabet = ClassUnicode::new(rare.chain([ClassUnicodeRange::new('\0', '\x7f')]));
    let settings = NFA::config()
        .nfa_size_limit(Some(LARGEST_PROGRAM))
        .which_captures(WhichCaptures::Implicit);
    let program = NFA::compiler()
        .configure(settings)
        .build_from_hir(&narrowed(tree, &alphabet));
    PikeVM::new_from_nfa(program.ok()?).ok()
}

/// The pattern with each class cut down to an alphabet.
fn narrowed(tree: Hir, alphabet: &ClassUnicode) -> Hir {
    let each = |parts: Vec<Hir>| parts.into_iter().map(|it| narrowed(it, alphabet)).collect();
    match tree.into_kind() {
        HirKind::Class(Class::Unicode(mut class)) => {
            class.intersect(alphabet);
            Hir::class(Class::Unicode(class))
        }
        HirKind::Repetition(repetition) => Hir::repetition(Repetition {
            sub: Box::new(narrowed(*repetition.sub, alphabet)),
            ..repetition
        }),
        HirKind::Capture(group) => narrowed(*group.sub, alphabet),
        HirKind::Concat(parts) => Hir::concat(each(parts)),
        HirKind::Alternation(parts) => Hir::alternation(each(parts)),
        HirKind::Class(bytes) => Hir::class(bytes),
        HirKind::Literal(literal) => Hir::literal(literal.0),
        HirKind::Look(look) => Hir::look(look),
        HirKind::Empty => Hir::empty(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_the_program_for_all_characters() {
        let patterns = [
            "",
            r"^\pL{2,4}$",
            r"^\p{Greek}*a$",
            r"^\p{Greek}+$",
            r"\P{Latin}|b$",
            r"^[^a]+$",
            r"^(?:é|è|ü)?.$",
            r"(?i)^k[à-ÿ]?$",
            r"\bé|a\B",
            r"(?s)^.{2}$",
            r"(?m)^\S$",
        ];
        let texts = [
            "",
            "a",
            "ab",
            "é",
            "éa",
            "αβ",
            "αa",
            "\u{212a}É",
            "a\nb",
            "🦊",
            "a🦊",
            "ü\n",
        ];
        for pattern in patterns {
            let whole = regex::Regex::new(&translate(pattern, Dialect::Rust).unwrap()).unwrap();
            for text in texts {
                let expected = Some(whole.is_match(text));
                assert_eq!(is_match(pattern, text), expected, "{pattern} on {text:?}");
            }
        }
    }
}
