//! The configurations that one and the same consumer gets from both revisions.

use super::interface::Interface;
use crate::config::{Outcome, Undecided, explore};
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Diagnostic, Result};
use crate::spec::Input;
use crate::yaml::{self, Map, Node};

pub struct View {
    pub old: Outcome,
    pub new: Outcome,
    /// GitLab refused this consumer until now, so nothing of theirs can break.
    is_repaired: bool,
}

pub struct Views {
    /// The consumer passes only what either revision requires.
    pub least: View,
    /// The consumer passes every input, so that a changed default does not show as a changed job as well.
    pub most: View,
    /// The consumer takes another option, or has the variables for every include.
    pub others: Vec<View>,
}

/// A consumer for whom the old revision worked, and GitLab refuses the new one.
pub struct Refusal<'p> {
    /// The one value that they pass, besides those that are required.
    pub choice: Option<Choice<'p>>,
    pub fault: Diagnostic,
}

pub struct Choice<'p> {
    pub input: &'p Input,
    pub value: Node,
}

impl Choice<'_> {
    /// Starts with a space, to follow a clause.
    pub fn described(&self) -> String {
        let value = quoted(yaml::to_flow(&self.value));
        format!(" with {} set to {value}", quoted(&self.input.name))
    }
}

impl View {
    pub fn configs(&self) -> Option<(&Node, &Node)> {
        self.old.config.as_ref().zip(self.new.config.as_ref())
    }
}

/// Both revisions of a component.
#[derive(Clone, Copy)]
pub struct Pair<'i, 'p> {
    pub old: &'i Interface<'p>,
    pub new: &'i Interface<'p>,
}

impl<'p> Pair<'_, 'p> {
    pub fn views(self) -> Result<Views> {
        let mut others = vec![self.view(self.values(None), Undecided::Include)?];
        for choice in self.choices().filter(|it| self.is_structural(it.input)) {
            others.push(self.view(self.values(Some(&choice)), Undecided::Include)?);
        }
        Ok(Views {
            least: self.view(self.values(None), Undecided::AsIfUnset)?,
            most: self.view(self.shared().map(unknown).collect(), Undecided::AsIfUnset)?,
            others,
        })
    }

    pub fn first_refusal(self) -> Result<Option<Refusal<'p>>> {
        for choice in [None].into_iter().chain(self.choices().map(Some)) {
            let values = self.values(choice.as_ref());
            if let Some(fault) = self.new.refusal_with(values.clone())?
                && self.old.refusal_with(values)?.is_none()
            {
                return Ok(Some(Refusal { choice, fault }));
            }
        }
        Ok(None)
    }

    fn view(self, values: Map, undecided: Undecided) -> Result<View> {
        Ok(View {
            old: self.old.with_values(values.clone(), undecided)?,
            new: self.new.with_values(values.clone(), undecided)?,
            is_repaired: self.old.refusal_with(values.clone())?.is_some()
                && self.new.refusal_with(values)?.is_none(),
        })
    }

    /// The old inputs that the new revision has too, with the same type.
    fn shared(self) -> impl Iterator<Item = &'p Input> {
        self.old.inputs().iter().filter(move |input| {
            let twin = self.new.input(&input.name);
            twin.is_some_and(|it| it.kind == input.kind)
        })
    }

    pub fn values(self, choice: Option<&Choice>) -> Map {
        let is_required = |input: &&Input| {
            input.is_required() || self.new.input(&input.name).is_some_and(Input::is_required)
        };
        let chosen = choice.map(|it| (it.input.key.clone(), it.value.clone()));
        let required = self.shared().filter(is_required).map(unknown);
        required.chain(chosen).collect()
    }

    /// The declared values that both revisions take, one at a time.
    pub fn choices(self) -> impl Iterator<Item = Choice<'p>> {
        self.shared().flat_map(move |input| {
            let twin = self.new.input(&input.name);
            let mut values = explore::other_values(input);
            // Where the default changed, a consumer may well have spelt out the old one.
            let is_left = |old: &&Node| {
                twin.and_then(|it| it.default.as_ref())
                    .is_none_or(|new| !new.same(old))
            };
            values.extend(input.default.iter().filter(is_left).cloned());
            values.retain(|value| !value.is_null() && twin.is_some_and(|it| it.accepts(value)));
            values.into_iter().map(move |value| Choice { input, value })
        })
    }

    /// Whether its value decides which jobs there are, or what they ask of a consumer.
    fn is_structural(self, input: &Input) -> bool {
        self.shapes(input, &["stage", "needs", "dependencies"])
    }

    /// Whether its value decides which jobs are in a pipeline, or whether there is one.
    pub fn steers_creation(self, input: &Input) -> bool {
        self.is_structural(input) || self.shapes(input, &["rules", "only", "except"])
    }

    /// Whether it steers an include, or is used under one of these keys of a job or of `workflow`.
    fn shapes(self, input: &Input, keys: &[&str]) -> bool {
        [self.old, self.new].iter().any(|side| {
            let mut is_used = side.explored.is_steered_by(&input.name);
            let jobs = side.explored.config.iter().flat_map(Node::entries);
            for (_, job) in jobs {
                for value in keys.iter().filter_map(|key| job.get(key)) {
                    value.walk(&mut |it| {
                        is_used |= it.uses().iter().any(|it| it.name == input.name)
                    });
                }
            }
            is_used
        })
    }
}

fn unknown(input: &Input) -> (Node, Node) {
    (input.key.clone(), input.unknown())
}

impl Views {
    /// Those in which something can break.
    pub fn telling(&self) -> impl Iterator<Item = &View> {
        // An unknown in the path of an include hides its jobs without removing them.
        let sees_as_much = |view: &&View| {
            view.old.unseen.len() <= self.least.old.unseen.len()
                && view.new.unseen.len() <= self.least.new.unseen.len()
        };
        let all = [&self.least].into_iter().chain(&self.others);
        all.chain([&self.most])
            .filter(sees_as_much)
            .filter(|view| !view.is_repaired)
    }
}
