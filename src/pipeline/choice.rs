//! Which entry of `rules` applies.

use crate::config::conditions::{Conditions, Undecidable};
use crate::config::{Facts, Paths};
use crate::yaml::Node;

/// The first entry that holds applies. Where one cannot be decided, both it and the later ones may.
pub struct Choice<'r> {
    /// The entries that may hold, before `last`.
    pub open: Vec<(&'r Node, Undecidable)>,
    pub last: Last<'r>,
}

/// What happens if none of the undecided entries holds.
pub enum Last<'r> {
    Holds(&'r Node),
    NoneHolds,
    /// GitLab cannot read a condition.
    Fails(Undecidable),
}

pub fn says_never(rule: &Node) -> bool {
    rule.get_str("when") == Some("never")
}

/// An entry, or its `when`, that only a consumer knows.
pub fn is_open(rule: &Node) -> bool {
    rule.is_opaque() || rule.get("when").is_some_and(Node::is_opaque)
}

/// False only if these facts alone keep a job with these rules out.
pub fn may_let_in(rules: &Node, facts: &Facts) -> bool {
    without_files(rules, facts)
        .outcomes()
        .any(|it| it.is_some())
}

/// False only if these facts alone keep one of these rules from being the one that lets in.
pub fn may_apply(rules: &Node, rule: &Node, facts: &Facts) -> bool {
    let choice = without_files(rules, facts);
    choice.outcomes().flatten().any(|it| std::ptr::eq(it, rule))
}

fn without_files<'r>(rules: &'r Node, facts: &Facts) -> Choice<'r> {
    let conditions = Conditions {
        facts,
        files: &|| Paths::Unknown,
    };
    Choice::among(rules, &conditions)
}

impl<'r> Choice<'r> {
    pub fn among(rules: &'r Node, conditions: &Conditions) -> Self {
        let mut open = Vec::new();
        for rule in rules.flattened() {
            let last = match conditions.rule(rule) {
                Ok(false) => continue,
                Ok(true) => Last::Holds(rule),
                Err(fault) if fault.is_refusal() => Last::Fails(fault),
                Err(why) => {
                    open.push((rule, why));
                    continue;
                }
            };
            return Self { open, last };
        }
        Self {
            open,
            last: Last::NoneHolds,
        }
    }

    /// Each entry that may apply; `None` stands for an outcome that keeps the job out.
    pub fn outcomes(&self) -> impl Iterator<Item = Option<&'r Node>> + Clone {
        let last = match self.last {
            Last::Holds(rule) => Some(rule),
            Last::NoneHolds | Last::Fails(_) => None,
        };
        let open = self.open.iter().map(|(rule, _)| Some(*rule));
        open.chain([last])
            .map(|rule| rule.filter(|it| !says_never(it)))
    }

    /// The first unknown that matters, given when two outcomes come to the same.
    pub fn doubt(&self, is_alike: impl Fn(&Node, &Node) -> bool) -> Option<Undecidable> {
        let outcomes: Vec<Option<&Node>> = self.outcomes().collect();
        let differs = |pair: &[Option<&Node>]| match (pair[0], pair[1]) {
            (Some(a), Some(b)) => is_open(a) || is_open(b) || !is_alike(a, b),
            (a, b) => a.is_some() != b.is_some(),
        };
        let may_fail = matches!(self.last, Last::Fails(_));
        match (self.open.first(), &self.last) {
            (Some((_, why)), _) if may_fail || outcomes.windows(2).any(differs) => {
                Some(why.clone())
            }
            (_, Last::Holds(rule)) if is_open(rule) => {
                Some(Undecidable::at(rule, "this rule's `when`"))
            }
            _ => None,
        }
    }
}
