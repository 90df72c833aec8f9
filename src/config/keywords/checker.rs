//! Checks a value against its shape.

use super::reporter::{Reporter, Written, key_of};
use super::shape::{Constraint, Key, Limit, Problem, Shape, Table};
use super::unknown_key::Unknown;
use super::wrong_type::wrong_type;
use crate::diagnostic::Rule;
use crate::diagnostic::wording::{listed, quoted, suggestion};
use crate::spec::block;
use crate::yaml::{Kind, Node, Value};

pub struct Checker<'o> {
    pub reporter: Reporter<'o>,
    /// The reporter's path starts in a job, not at the top.
    is_in_job: bool,
    /// The entry whose value is being checked.
    key: Option<&'static Key>,
}

impl<'o> Checker<'o> {
    pub fn at_top(reporter: Reporter<'o>) -> Self {
        Self {
            reporter,
            is_in_job: false,
            key: None,
        }
    }

    pub fn in_job(reporter: Reporter<'o>) -> Self {
        Self {
            is_in_job: true,
            ..Self::at_top(reporter)
        }
    }

    pub fn entry(&mut self, key: &'static Key, written: &Node, value: &Node) {
        self.reporter.path.push(Written {
            name: key.name,
            span: written.span.clone(),
        });
        let was_inside = std::mem::replace(&mut self.reporter.is_inside, false);
        let outer_key = self.key.replace(key);
        if let Some(since) = key.since {
            let subject = self.reporter.subject();
            self.reporter.note_feature(subject, since, written);
        }
        if !(key.is_absent)(value) {
            self.check(key.shape, value);
        }
        self.key = outer_key;
        self.reporter.is_inside = was_inside;
        self.reporter.path.pop();
    }

    pub fn check(&mut self, shape: &Shape, node: &Node) {
        if self.reporter.observed.is_full() {
            return;
        }
        if !shape.fits(&node.value) {
            let fault = wrong_type(&self.reporter, self.key, shape, node);
            return self.reporter.report(fault);
        }
        match shape {
            Shape::With(inner, check) => {
                self.check(inner, node);
                check(node, &mut self.reporter);
            }
            Shape::Either(shapes) => {
                if let Some(fitting) = shapes.iter().find(|it| it.fits(&node.value)) {
                    self.check(fitting, node);
                }
            }
            Shape::Shown(inner, _) => self.check(inner, node),
            Shape::Spelt(inner, test) => self.spelling(inner, *test, node),
            _ if node.is_opaque() => {}
            _ => self.known(shape, node),
        }
    }

    /// A known value of the right type.
    fn known(&mut self, shape: &Shape, node: &Node) {
        match shape {
            Shape::Choice(values) if !node.as_str().is_some_and(|it| values.contains(&it)) => {
                let help = suggestion(&node.to_string(), "it is one of", values.iter().copied());
                let problem = format!("cannot be {}", quoted(node));
                self.reporter.refuse(node, problem, help);
            }
            Shape::Gained(inner, newer) => {
                self.check(inner, node);
                if let Some((value, since)) = newer.iter().find(|it| node.as_str() == Some(it.0)) {
                    let name = format!("`{value}` as {}", self.reporter.subject());
                    self.reporter.note_feature(name, *since, node);
                }
            }
            Shape::List(item) => self.items(item, node, 1),
            Shape::Nested(item, depth) => self.items(item, node, *depth),
            Shape::Map(table) => self.map(table, node),
            Shape::Forms(_, choose) => self.map(choose(node, &self.reporter), node),
            Shape::Dictionary(inner) => {
                for (_, value) in node.entries() {
                    self.inside(inner, value);
                }
            }
            Shape::NotBlank(_) if node.is_blank() => {
                let help = "give it a value, or leave it out";
                self.reporter.refuse(node, "cannot be empty", help);
            }
            Shape::NotBlank(inner) => self.check(inner, node),
            Shape::AtMost(most, inner) => {
                self.check(inner, node);
                self.size(*most, node);
            }
            Shape::Usually(limit, inner) => {
                self.check(inner, node);
                let is_past_any = matches!(inner, Shape::AtMost(most, _) if size_of(node) > *most);
                if !is_past_any {
                    self.usual_size(limit, node);
                }
            }
            Shape::Where(inner, test) => {
                if self.passes(inner, node)
                    && let Some(problem) = test(node)
                {
                    self.reporter.refuse(node, problem.fault, problem.repair);
                }
            }
            _ => {}
        }
    }

    fn passes(&mut self, shape: &Shape, node: &Node) -> bool {
        let before = self.reporter.count();
        self.check(shape, node);
        self.reporter.count() == before
    }

    fn spelling(&mut self, inner: &Shape, test: fn(&Node) -> Option<Problem>, node: &Node) {
        let may_be_no_text = matches!(node.value, Value::Unknown(Kind::Any, _));
        if !self.passes(inner, node) || may_be_no_text {
            return;
        }
        let Some(text) = node.as_text() else {
            return;
        };
        let sample = node.with(Value::Str(block::filled(text, "x").into()));
        if let Some(problem) = test(&sample) {
            let fault = format!("cannot be {}", quoted(node));
            self.reporter.refuse(node, fault, problem.repair);
        }
    }

    fn size(&mut self, most: usize, node: &Node) {
        let size = size_of(node);
        if size > most {
            let unit = node.as_str().map_or("entries", |_| "characters");
            let problem = format!("has {size} {unit}, and may have {most}");
            self.reporter.refuse(node, problem, "shorten it");
        }
    }

    fn usual_size(&mut self, limit: &Limit, node: &Node) {
        let (size, most) = (size_of(node), limit.most);
        if size <= most {
            return;
        }
        let problem = format!(
            "has {size} entries, and may have {most} unless {}",
            limit.raised_by
        );
        let finding = self.reporter.finding(Rule::SERVER_LIMIT, node, &problem);
        let help = format!("keep to {most}, unless every server that runs this allows more");
        self.reporter.report(finding.help(help));
        let feature = format!("{} with more than {most} entries", self.reporter.subject());
        self.reporter.note_feature(feature, limit.since, node);
    }

    fn inside(&mut self, shape: &Shape, node: &Node) {
        let was_inside = std::mem::replace(&mut self.reporter.is_inside, true);
        self.check(shape, node);
        self.reporter.is_inside = was_inside;
    }

    fn items(&mut self, shape: &Shape, list: &Node, depth: usize) {
        for item in list.as_list().unwrap_or_default() {
            match &item.value {
                Value::List(_) if depth > 1 => self.items(shape, item, depth - 1),
                _ => self.inside(shape, item),
            }
        }
    }

    fn map(&mut self, table: &Table, map: &Node) {
        let mut may_gain_keys = self.reporter.is_open;
        for (written, value) in map.entries() {
            if let Some(key) = written.as_str().and_then(|name| table.key(name)) {
                self.entry(key, written, value);
                continue;
            }
            // It may be a slip for the very key that is missing.
            may_gain_keys = true;
            if !written.is_unknown() && !self.reporter.observed.is_full() {
                let unknown = Unknown {
                    table,
                    map,
                    key: written,
                    value,
                    parent: self.key,
                    is_in_job: self.is_in_job,
                };
                self.reporter.report(unknown.finding(&self.reporter));
            }
        }
        if !may_gain_keys {
            self.missing_keys(table, map);
        }
        for constraint in table.constraints {
            self.exclusion(constraint, map);
            if !may_gain_keys {
                self.demand(constraint, map);
            }
        }
    }

    fn missing_keys(&mut self, table: &Table, map: &Node) {
        let is_missing = |key: &&Key| key.is_required && !map.has(key.name);
        for key in table.keys().filter(is_missing) {
            let help = format!("add `{}`. {} See {}", key.name, key.sentence, key.link());
            self.reporter
                .refuse(map, format!("needs `{}`", key.name), help);
        }
    }

    /// What a constraint forbids.
    fn exclusion(&mut self, constraint: &Constraint, map: &Node) {
        match *constraint {
            Constraint::Excludes(a, b) => self.reporter.refuse_both(map, a, b),
            Constraint::ExactlyOne(names) => {
                let mut present = names.iter().filter(|name| map.has(name));
                if let (Some(a), Some(b)) = (present.next(), present.next()) {
                    self.reporter.refuse_both(map, a, b);
                }
            }
            Constraint::Requires(..) => {}
        }
    }

    /// What a constraint asks for.
    fn demand(&mut self, constraint: &Constraint, map: &Node) {
        let is_set = |name| map.get(name).is_some_and(|it| !it.is_blank());
        match *constraint {
            Constraint::ExactlyOne(names) if !names.iter().any(|name| map.has(name)) => {
                let problem = match names {
                    [a, b] => format!("needs `{a}` or `{b}`"),
                    _ => format!("needs one of {}", listed(names)),
                };
                self.reporter.refuse(map, problem, "add one of them");
            }
            Constraint::Requires(a, b) if is_set(a) && !is_set(b) => {
                let problem = format!("needs `{b}` beside `{a}`");
                self.reporter
                    .refuse(key_of(map, a), problem, format!("add `{b}`"));
            }
            _ => {}
        }
    }
}

/// Characters, known items, or entries.
fn size_of(node: &Node) -> usize {
    match (node.as_str(), node.as_list()) {
        (Some(text), _) => text.chars().count(),
        (_, Some(items)) => items.iter().filter(|it| !it.is_opaque()).count(),
        _ => node.entries().len(),
    }
}
