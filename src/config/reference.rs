//! `!reference`.

use std::collections::HashMap;
use std::sync::Arc;

use super::budget::{Budget, DEEPEST_NESTING, Step, Stop};
use super::sight::{Sight, Undefined, likely_typo};
use crate::diagnostic::Rule;
use crate::diagnostic::wording::{quoted, suggestion};
use crate::spec::Observed;
use crate::yaml::{self, Kind, Node, Value};

pub struct Resolved {
    pub config: Node,
    /// The inputs whose values a reference takes whole.
    pub steering: Vec<Arc<str>>,
}

struct Resolver<'a> {
    config: &'a Node,
    sight: &'a Sight,
    budget: &'a mut Budget,
    observed: &'a mut Observed,
    /// `None` while a target is being resolved.
    targets: HashMap<Vec<&'a str>, Option<Node>>,
    steering: Vec<Arc<str>>,
}

pub fn resolve(
    config: &Node,
    sight: &Sight,
    budget: &mut Budget,
    observed: &mut Observed,
) -> Step<Resolved> {
    let mut resolver = Resolver {
        config,
        sight,
        budget,
        observed,
        targets: HashMap::new(),
        steering: Vec::new(),
    };
    let changed = resolver.node(config, 0)?;
    Ok(Resolved {
        config: changed.unwrap_or_else(|| config.clone()),
        steering: resolver.steering,
    })
}

impl<'a> Resolver<'a> {
    /// `None` if nothing below the node changes. Every visit is paid for, which bounds all later steps.
    fn node(&mut self, node: &'a Node, level: usize) -> Step<Option<Node>> {
        if level > DEEPEST_NESTING {
            return Err(Stop::too_deep(&node.span));
        }
        self.budget
            .spend_text(node.as_text().unwrap_or_default(), &node.span)?;
        match &node.value {
            Value::Reference(path) => self.reference(node, path, level),
            Value::List(items) => {
                let mut changed = None;
                for (at, item) in items.iter().enumerate() {
                    if let Some(new) = self.node(item, level + 1)? {
                        changed.get_or_insert_with(|| items.to_vec())[at] = new;
                    }
                }
                Ok(changed.map(|items| node.with(Value::List(items.into()))))
            }
            Value::Map(map) => {
                let mut changed = None;
                for (at, (key, value)) in map.entries().iter().enumerate() {
                    self.budget.spend_tree(key, level, &key.span)?;
                    if let Some(new) = self.node(value, level + 1)? {
                        changed
                            .get_or_insert_with(|| (**map).clone())
                            .set_value(at, new);
                    }
                }
                Ok(changed.map(|map| node.with_map(map)))
            }
            _ => Ok(None),
        }
    }

    fn refuse(
        &mut self,
        at: &Node,
        message: String,
        help: impl Into<String>,
    ) -> Step<Option<Node>> {
        self.observed
            .report(at.fault(Rule::INVALID_REFERENCE, message).help(help));
        Ok(Some(
            at.with(Value::Unknown(Kind::Any, yaml::to_flow(at).into())),
        ))
    }

    fn reference(&mut self, node: &'a Node, written: &'a Node, level: usize) -> Step<Option<Node>> {
        self.budget.spend_tree(written, 0, &node.span)?;
        let steps = written.as_list().filter(|steps| {
            !steps.is_empty() && steps.iter().all(|it| matches!(it.value, Value::Str(_)))
        });
        let Some(steps) = steps else {
            return self.refuse(
                node,
                "`!reference` takes a list of strings".to_owned(),
                "write `!reference [.job, key]`, and quote a key that is a number",
            );
        };
        let path: Vec<&str> = steps.iter().filter_map(Node::as_str).collect();
        let shown = || quoted(yaml::to_flow(node));

        let mut target = self.config;
        for (depth, (step, key)) in steps.iter().zip(&path).enumerate() {
            let keys = target.entries().iter().filter_map(|(key, _)| key.as_str());
            let may_gain_it = self.sight.is_open(path[0]) || target.is_unknown();
            target = match target.entry(key) {
                Some((_, child)) => child,
                None if key.contains("$[[") => {
                    return self.refuse(
                        step,
                        format!("{} cannot be found", shown()),
                        "a block inside `!reference` is not interpolated; use a fixed name",
                    );
                }
                None if depth == 0 || may_gain_it || has_unknown_key(target) => {
                    let undefined = Undefined {
                        at: step,
                        name: key,
                        what: format!("{} for `!reference`", quoted(key)),
                        repair: "define it, or include the file that does",
                    };
                    let fault = match depth {
                        0 => self.sight.undefined(undefined, keys),
                        _ => likely_typo(&undefined, keys).filter(|_| self.sight.is_blind),
                    };
                    fault.into_iter().for_each(|it| self.observed.report(it));
                    return Ok(None);
                }
                None => {
                    let message = format!(
                        "{} cannot be found: {} has no key {}",
                        shown(),
                        quoted(path[..depth].join(":")),
                        quoted(key)
                    );
                    return self.refuse(step, message, suggestion(key, "its keys are", keys));
                }
            };
        }

        let value = match self.targets.get(&path) {
            Some(None) => {
                return self.refuse(
                    node,
                    format!("{} leads back to itself", shown()),
                    "remove one of the references in the circle",
                );
            }
            Some(Some(value)) => value.clone(),
            None => {
                self.targets.insert(path.clone(), None);
                let value = self
                    .node(target, level + 1)?
                    .unwrap_or_else(|| target.clone());
                self.targets.insert(path, Some(value.clone()));
                value
            }
        };
        self.budget.spend_tree(&value, level, &node.span)?;
        self.steering
            .extend(value.uses().iter().map(|used| used.name.clone()));
        if value.is_null() || value.as_bool() == Some(false) {
            let message = format!(
                "{} is {}, which GitLab takes for not found",
                shown(),
                value.describe()
            );
            return self.refuse(node, message, "write the value here instead");
        }
        // The reference takes the blame for the value's type; its parts keep their own places.
        Ok(Some(Node {
            span: node.span.clone(),
            ..value
        }))
    }
}

fn has_unknown_key(map: &Node) -> bool {
    map.entries().iter().any(|(key, _)| key.is_unknown())
}
