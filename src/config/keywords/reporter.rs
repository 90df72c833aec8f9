//! Words a finding about a value by the keys that lead to it.

use crate::diagnostic::{Diagnostic, Place, Rule, Span};
use crate::spec::Observed;
use crate::version::{Feature, GitlabVersion};
use crate::yaml::Node;

pub struct Reporter<'o> {
    pub observed: &'o mut Observed,
    /// Something out of sight may add keys, so none can be called missing.
    pub is_open: bool,
    /// The keys that lead to the value, from the job or else from the top.
    pub path: Vec<Written>,
    /// The value is an item or a free entry below the last key.
    pub is_inside: bool,
}

pub struct Written {
    pub name: &'static str,
    pub span: Span,
}

impl<'o> Reporter<'o> {
    pub fn new(observed: &'o mut Observed, is_open: bool) -> Self {
        Self {
            observed,
            is_open,
            path: Vec::new(),
            is_inside: false,
        }
    }

    pub fn report(&mut self, fault: Diagnostic) {
        self.observed.report(fault);
    }

    pub fn count(&self) -> usize {
        self.observed.faults.len()
    }

    pub fn note_feature(&mut self, name: impl Into<String>, since: GitlabVersion, at: &Node) {
        let feature = Feature::new(name, since, &at.span);
        self.observed.features.push(feature);
    }

    pub fn names(&self) -> Vec<&'static str> {
        self.path.iter().map(|key| key.name).collect()
    }

    /// Messages leave out the job's name, so that a fault in a shared base is one finding.
    pub fn subject(&self) -> String {
        let keys = self.names().join(":");
        if keys.is_empty() {
            "a job".to_owned()
        } else if self.is_inside {
            format!("an entry of `{keys}`")
        } else {
            format!("`{keys}`")
        }
    }

    pub fn fault(&self, at: &Node, problem: &str) -> Diagnostic {
        self.finding(Rule::INVALID_VALUE, at, problem)
    }

    pub fn finding(&self, rule: Rule, at: &Node, problem: &str) -> Diagnostic {
        let mut fault = at.fault(rule, format!("{} {problem}", self.subject()));
        let Some(Written { span: key, .. }) = self.path.last() else {
            return fault;
        };
        if at.span.start == at.span.end && !self.is_inside {
            // Nothing is written there to point at.
            fault.place = Place::Text(key.clone());
        } else if key.file != at.span.file || key.start > at.span.start {
            // The value comes from elsewhere: an input's default, an anchor or a `!reference`.
            fault = fault.also(key, "it is used here");
        }
        fault
    }

    pub fn refuse(&mut self, at: &Node, problem: impl AsRef<str>, help: impl Into<String>) {
        self.report(self.fault(at, problem.as_ref()).help(help));
    }

    pub fn refuse_both(&mut self, map: &Node, a: &str, b: &str) {
        if let (Some((first, _)), Some((second, _))) = (map.entry(a), map.entry(b)) {
            let fault = self
                .fault(second, &format!("cannot have both `{a}` and `{b}`"))
                .also(&first.span, "the other one");
            self.report(fault.help("keep one of them"));
        }
    }
}

/// The key to point at, or the map if it has none of that name.
pub fn key_of<'n>(map: &'n Node, name: &str) -> &'n Node {
    map.entry(name).map_or(map, |(key, _)| key)
}
