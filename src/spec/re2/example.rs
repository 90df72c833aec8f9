//! A text that a regular expression matches.

use regex_syntax::hir::{Class, Hir, HirKind};

use super::matcher::is_match;
use super::to_ecmascript;

/// Nested repeats multiply.
const LONGEST: usize = 1000;
/// The characters to take from a class, best first.
const READABLE: &str = "a1A0x-_./ ";

/// For a pattern in RE2's syntax. `None` if the shortest readings of it do not match.
pub fn example(pattern: &str) -> Option<String> {
    let spellings = [Some(pattern.to_owned()), to_ecmascript(pattern)];
    let tree = spellings
        .iter()
        .flatten()
        .find_map(|it| regex_syntax::parse(it).ok())?;
    // An empty text is the last resort, as few keywords take one.
    let texts = [0, 1].map(|least_repeats| {
        let mut text = String::new();
        write(&tree, least_repeats, &mut text);
        text
    });
    texts
        .into_iter()
        .filter(|text| is_match(pattern, text) == Some(true))
        .min_by_key(String::is_empty)
}

fn write(tree: &Hir, least_repeats: u32, text: &mut String) {
    if text.len() > LONGEST {
        return;
    }
    match tree.kind() {
        HirKind::Empty | HirKind::Look(_) => {}
        HirKind::Literal(literal) => text.push_str(&String::from_utf8_lossy(&literal.0)),
        HirKind::Class(class) => text.extend(member_of(class)),
        HirKind::Capture(group) => write(&group.sub, least_repeats, text),
        HirKind::Concat(parts) => parts.iter().for_each(|it| write(it, least_repeats, text)),
        HirKind::Alternation(choices) => {
            let has_text = |it: &&Hir| it.properties().maximum_len() != Some(0);
            if let Some(choice) = choices.iter().find(has_text) {
                write(choice, least_repeats, text);
            }
        }
        HirKind::Repetition(repeat) => {
            let most = repeat.max.unwrap_or(u32::MAX).min(LONGEST as u32);
            for _ in 0..repeat.min.max(least_repeats).min(most) {
                let before = text.len();
                write(&repeat.sub, least_repeats, text);
                if text.len() == before {
                    break;
                }
            }
        }
    }
}

fn member_of(class: &Class) -> Option<char> {
    let class = match class {
        Class::Unicode(class) => class.clone(),
        Class::Bytes(class) => class.to_unicode_class()?,
    };
    let holds = |c: &char| class.iter().any(|it| (it.start()..=it.end()).contains(c));
    let first = class.iter().next().map(|range| range.start());
    READABLE.chars().chain('!'..='~').find(holds).or(first)
}
