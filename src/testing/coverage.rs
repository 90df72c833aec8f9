//! Which components and inputs the cases leave out.

use std::collections::{BTreeMap, HashSet};

use super::format::Case;
use crate::config::{Include, Outcome};
use crate::diagnostic::wording::listed;
use crate::project::{Component, Project};
use crate::yaml::Node;

/// A component that a case includes, with the names of the inputs that it passes.
pub struct Exercised {
    component: String,
    inputs: Vec<String>,
}

impl Exercised {
    fn new(component: &str, inputs: Option<&Node>) -> Self {
        let entries = inputs.into_iter().flat_map(Node::entries);
        Self {
            component: component.to_owned(),
            inputs: entries.map(|(name, _)| name.to_string()).collect(),
        }
    }

    pub(super) fn by(case: &Case, outcome: &Outcome, project: &Project) -> Vec<Self> {
        if case.file.is_none() {
            let named = case.include.iter();
            return named
                .map(|it| Self::new(it.name(), it.inputs.as_ref()))
                .collect();
        }
        let own = |include: &Include| {
            let component = project.component(include.address()?.name)?;
            let is_read = outcome.reads(&component.path);
            is_read.then(|| Self::new(&component.name, include.entry.get("inputs")))
        };
        outcome.includes.iter().filter_map(own).collect()
    }
}

/// One line on those of these components that no case includes, and on the inputs that none passes.
pub fn coverage(components: &[&Component], exercised: &[Exercised]) -> String {
    let mut passed: BTreeMap<&str, HashSet<&str>> = BTreeMap::new();
    for Exercised { component, inputs } in exercised {
        let names = inputs.iter().map(String::as_str);
        passed.entry(component).or_default().extend(names);
    }
    let (mut untested, mut gaps) = (Vec::new(), Vec::new());
    for Component { name, template, .. } in components {
        let Some(passed) = passed.get(&**name) else {
            untested.push(name);
            continue;
        };
        let inputs = template.inputs().iter().map(|it| &*it.name);
        let unset: Vec<&str> = inputs.filter(|it| !passed.contains(it)).collect();
        if !unset.is_empty() {
            gaps.push(format!("the inputs {} of `{name}`", listed(unset)));
        }
    }
    if !untested.is_empty() {
        gaps.insert(0, format!("the components {}", listed(untested)));
    }
    if gaps.is_empty() {
        "Every component and input is exercised.".to_owned()
    } else {
        format!("Not exercised: {}.", gaps.join("; "))
    }
}
