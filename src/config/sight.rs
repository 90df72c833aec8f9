//! How much of a configuration is in sight, and so what a name that nothing defines means.

use std::collections::HashSet;

use crate::diagnostic::wording::{nearest, quoted};
use crate::diagnostic::{Diagnostic, Rule};
use crate::yaml::Node;

/// Shorter words, such as `eu` and `es`, differ by one letter on purpose.
const SHORTEST_WORD: usize = 3;

pub struct Sight {
    /// No consumer can add to it.
    pub is_whole_pipeline: bool,
    /// An include could not be read, and may define any name.
    pub is_blind: bool,
    /// `stages` is merged after every include that could not be read.
    pub has_final_stages: bool,
    /// The first `include:rules` that left an include out.
    pub left_out_by: Option<Node>,
    /// Jobs that extend something out of sight.
    pub open_jobs: HashSet<String>,
}

/// A use of a name that nothing in sight defines.
pub struct Undefined<'a> {
    pub at: &'a Node,
    pub name: &'a str,
    /// Such as "the job `build`".
    pub what: String,
    pub repair: &'a str,
}

impl Sight {
    /// Whether a job may get more keys from something out of sight.
    pub fn is_open(&self, job: &str) -> bool {
        self.is_blind || self.open_jobs.contains(job)
    }

    pub fn knows_stages(&self) -> bool {
        !self.is_blind || self.has_final_stages
    }

    /// While an include is unseen, only a name that is one slip from a defined one is reported.
    pub fn undefined<'n>(
        &self,
        undefined: Undefined,
        defined: impl IntoIterator<Item = &'n str>,
    ) -> Option<Diagnostic> {
        if self.is_blind {
            likely_typo(&undefined, defined)
        } else {
            self.surely_undefined(undefined, defined)
        }
    }

    /// A fault in a pipeline, but in a component a task for its consumers.
    pub fn surely_undefined<'n>(
        &self,
        undefined: Undefined,
        defined: impl IntoIterator<Item = &'n str>,
    ) -> Option<Diagnostic> {
        let Undefined {
            at,
            name,
            what,
            repair,
        } = undefined;
        if at.is_unknown() {
            return None;
        }
        let fault = if self.is_whole_pipeline {
            at.fault(Rule::UNDEFINED_NAME, format!("{what} is not defined"))
        } else {
            let message = format!("a consumer must define {what}");
            at.fault(Rule::CONSUMER_MUST_DEFINE, message)
        };
        Some(fault.help(match nearest(name, defined) {
            Some(near) => format!("did you mean `{near}`? If not, {repair}"),
            None => repair.to_owned(),
        }))
    }
}

pub fn likely_typo<'n>(
    undefined: &Undefined,
    defined: impl IntoIterator<Item = &'n str>,
) -> Option<Diagnostic> {
    let Undefined { at, name, what, .. } = undefined;
    let mut defined = defined.into_iter().filter(|_| !at.is_unknown());
    let near = quoted(defined.find(|it| is_one_slip(name, it))?);
    let message = format!("{what} is in no file that could be read, but {near} is");
    let help = format!("write {near}, unless an include that was not checked defines this name");
    Some(at.fault(Rule::LIKELY_TYPO, message).help(help))
}

/// One letter dropped, added, changed or swapped, where siblings such as `node18` and `node20` do not differ.
fn is_one_slip(written: &str, defined: &str) -> bool {
    if written.len().abs_diff(defined.len()) > 1 || !written.is_ascii() || !defined.is_ascii() {
        return false;
    }
    let pairs = written.bytes().zip(defined.bytes());
    let start = pairs.take_while(|(ours, theirs)| ours == theirs).count();
    let (ours, theirs) = (&written[start..], &defined[start..]);
    let pairs = ours.bytes().rev().zip(theirs.bytes().rev());
    let end = pairs.take_while(|(ours, theirs)| ours == theirs).count();

    let letters =
        |bytes: &mut dyn Iterator<Item = u8>| bytes.take_while(u8::is_ascii_alphabetic).count();
    let before = letters(&mut defined[..start].bytes().rev());
    let is_in_word = before + letters(&mut theirs.bytes()) >= SHORTEST_WORD;
    let is_letter = |byte: &u8| byte.is_ascii_alphabetic() && is_in_word;
    let is_joiner = |byte: &u8| b"-_.: ".contains(byte);
    let ours = &ours.as_bytes()[..ours.len() - end];
    let theirs = &theirs.as_bytes()[..theirs.len() - end];
    match (ours, theirs) {
        // A template often has a hidden base for each job, as `.sast` for `sast`.
        ([b'.'], []) if start == 0 => false,
        ([], [only]) | ([only], []) => is_letter(only) || is_joiner(only),
        ([one], [other]) if is_joiner(one) => is_joiner(other),
        ([one], [other]) => {
            let is_first_letter = before == 0 && !one.eq_ignore_ascii_case(other);
            is_letter(one) && is_letter(other) && !is_first_letter
        }
        ([first, second], swapped) => {
            swapped == [*second, *first] && !first.is_ascii_digit() && !second.is_ascii_digit()
        }
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use super::is_one_slip;

    #[test]
    fn a_slip_is_told_from_a_sibling() {
        for (written, defined) in [
            (".tolchain", ".toolchain"),
            ("biuld", "build"),
            ("buildd", "build"),
            ("deplot", "deploy"),
            ("Build", "build"),
            ("unit_test", "unit-test"),
            ("unittest", "unit-test"),
            ("toolchain", ".toolchain"),
            ("ocbuild", "oc.build"),
        ] {
            assert!(is_one_slip(written, defined), "{written}");
        }
        for (written, defined) in [
            ("sast", "dast"),
            (".sast", "sast"),
            ("node18", "node19"),
            ("py311", "py31"),
            ("test-a", "test-b"),
            ("deploy-eu", "deploy-es"),
            ("build", "build"),
            ("bäu", "bau"),
        ] {
            assert!(!is_one_slip(written, defined), "{written}");
        }
    }
}
