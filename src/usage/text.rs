//! A usage as the YAML that a person would write.

use super::attempt::{Included, Usage};
use super::supplied::Supplied;
use crate::spec::Input;
use crate::yaml::{self, Kind, Map, Node};

pub const PLACEHOLDER: &str = "<value>";

/// What to write for an input that takes any word.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Values {
    Placeholders,
    Samples,
}

impl Usage<'_> {
    /// A whole pipeline file. `address` gives a component's from its name.
    pub fn as_pipeline(&self, address: impl Fn(&str) -> String, values: Values) -> String {
        let mut blocks = vec![String::from("include:\n")];
        for included in &self.includes {
            blocks[0] += &format!("  - component: {}\n", address(&included.component.name));
            blocks[0] += &self.inputs_of(included, values);
        }
        blocks.extend(self.own_entries(&self.supplied));
        blocks.join("\n")
    }

    /// The `inputs` key of an entry of `include`, if it needs one.
    pub fn inputs_of(&self, included: &Included, values: Values) -> String {
        let line = |input: &Input| {
            let (key, value) = included.inputs.entry_like(&input.key)?;
            let value = match input.kind {
                _ if values == Values::Samples || !self.is_free(included, input) => {
                    yaml::to_flow(value)
                }
                Kind::Array => format!("[{PLACEHOLDER}]"),
                _ => PLACEHOLDER.to_owned(),
            };
            Some(format!("      {}: {value}\n", yaml::to_flow(key)))
        };
        let inputs = included.component.template.inputs();
        let lines: String = inputs.iter().filter_map(line).collect();
        if lines.is_empty() {
            lines
        } else {
            format!("    inputs:\n{lines}")
        }
    }

    /// The consumer's top-level keys beside `include`, each with its value.
    pub fn own_entries(&self, supplied: &Supplied) -> Vec<String> {
        let own = if self.is_fully_seen() {
            supplied.whole()
        } else {
            supplied.without_definitions()
        };
        let written = |entry @ (key, value): &(Node, Node)| match key.as_str() {
            Some("stages") => format!("stages: {}\n", yaml::to_flow(value)),
            _ => yaml::to_yaml(&own.with_map(Map::from_iter([entry.clone()]))),
        };
        own.entries().iter().map(written).collect()
    }
}
