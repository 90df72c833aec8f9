//! The shape of a header.

use std::sync::Arc;

use foldhash::HashMap;

use super::keys::unknown_keys;
use super::{Input, Observed, Scope};
use crate::diagnostic::wording::{quoted, suggestion};
use crate::diagnostic::{Diagnostic, Rule, Span};
use crate::version::{Feature, GitlabVersion};
use crate::yaml::{Map, Node, Value};

pub const COMPONENT_FIELDS: [&str; 4] = ["name", "sha", "version", "reference"];
const LONGEST_DESCRIPTION: usize = 256;

const NEWER_KEYS: [(&str, GitlabVersion); 3] = [
    ("component", GitlabVersion(18, 6)),
    ("include", GitlabVersion(18, 6)),
    ("description", GitlabVersion(18, 10)),
];

pub struct Spec {
    /// The word `spec`.
    pub key: Span,
    /// Its value, as written.
    pub node: Node,
    pub inputs: Vec<Input>,
    positions: HashMap<Arc<str>, usize>,
    /// There may be inputs that we cannot see, so an undeclared name is no further fault.
    pub is_partial: bool,
}

impl Spec {
    pub(super) fn read(header: &Node, observed: &mut Observed) -> Self {
        let (key, node) = header
            .entry("spec")
            .map_or((header.span.clone(), header), |(key, node)| {
                (key.span.clone(), node)
            });
        let diagnostics = &mut observed.faults;
        let initial_count = diagnostics.len();
        for (stray, _) in header
            .entries()
            .iter()
            .filter(|(it, _)| it.as_str() != Some("spec"))
        {
            let help = match stray.as_str() {
                Some("inputs" | "component" | "description") => "indent it under `spec:`",
                _ => "the header holds `spec:` alone; move this below the `---`",
            };
            diagnostics.push(
                stray
                    .fault(
                        Rule::INVALID_HEADER,
                        format!("the header has no key {}", quoted(stray)),
                    )
                    .help(help),
            );
        }
        diagnostics.extend(unknown_keys(
            Rule::INVALID_HEADER,
            node,
            "`spec`",
            &["inputs", "component", "description", "include"],
        ));
        for (name, value) in [("spec", Some(node)), ("spec:inputs", node.get("inputs"))] {
            if let Some(value) =
                value.filter(|it| it.as_map().is_none() && !it.is_null() && !it.is_unknown())
            {
                let fault = value.fault(
                    Rule::INVALID_HEADER,
                    format!("`{name}` must be a map, but this is {}", value.describe()),
                );
                diagnostics.push(
                    fault.help(
                        "write `spec:`, then `inputs:` under it, then each input's name as a key, without dashes",
                    ),
                );
            }
        }
        let mut is_partial = diagnostics.len() > initial_count || node.has("include");
        diagnostics.extend(node.get("description").and_then(check_description));
        diagnostics.extend(node.get("component").map_or_default(check_component_fields));
        for (name, since) in NEWER_KEYS {
            observed.features.extend(
                node.entry(name)
                    .map(|(key, _)| Feature::new(format!("`spec:{name}`"), since, &key.span)),
            );
        }

        let declared = node.pairs("inputs");
        let inputs: Vec<Input> = declared
            .iter()
            .map(|(key, it)| Input::read(key, it, Scope::Header, observed))
            .collect();
        // A wrongly indented input shows up as a key of its neighbour.
        is_partial |= declared.iter().any(|(_, it)| {
            it.entries().iter().any(|(key, value)| {
                value.as_map().is_some()
                    && key.as_str() != Some("default")
                    && key.as_str() != Some("rules")
            })
        });
        let named = inputs
            .iter()
            .enumerate()
            .filter(|(_, input)| !input.key.is_integer());
        let positions = named.map(|(at, input)| (input.name.clone(), at)).collect();
        Self {
            key,
            node: node.clone(),
            inputs,
            positions,
            is_partial,
        }
    }

    /// This header with other inputs, and without its `include`.
    pub fn with_inputs(&self, inputs: Map, observed: &mut Observed) -> Self {
        let key = |name: &str| Node::string(name, &self.key);
        let mut spec = self
            .node
            .as_map()
            .map_or_default(|map| map.without("include"));
        spec.insert(key("inputs"), self.node.with_map(inputs));
        let header = Map::from_iter([(key("spec"), self.node.with_map(spec))]);
        Self::read(&Node::map(header, &self.key), observed)
    }

    pub fn position(&self, name: &str) -> Option<usize> {
        self.positions.get(name).copied()
    }

    pub fn input(&self, name: &str) -> Option<&Input> {
        self.position(name).map(|at| &self.inputs[at])
    }

    pub fn input_names(&self) -> impl Iterator<Item = &str> + Clone {
        self.inputs.iter().map(|input| &*input.name)
    }

    /// The entry of `spec:component` that lets a block read this field.
    pub fn component_field(&self, field: &str) -> Option<&Node> {
        self.node
            .items("component")
            .into_iter()
            .find(|it| it.as_str() == Some(field) && COMPONENT_FIELDS.contains(&field))
    }
}

fn check_description(description: &Node) -> Option<Diagnostic> {
    let (problem, help) = match &description.value {
        Value::Str(text) if text.chars().count() > LONGEST_DESCRIPTION => (
            format!(
                "has {} characters, and may have {LONGEST_DESCRIPTION}",
                text.chars().count()
            ),
            "shorten it, and tell the rest in the README",
        ),
        Value::Str(_) | Value::Unknown(..) => return None,
        _ => (
            format!("must be a string, but this is {}", description.describe()),
            "quote it",
        ),
    };
    Some(
        description
            .fault(
                Rule::INVALID_HEADER,
                format!("`spec:description` {problem}"),
            )
            .help(help),
    )
}

fn check_component_fields(fields: &Node) -> Vec<Diagnostic> {
    let Some(fields) = fields.as_list() else {
        let message = format!(
            "`spec:component` must be a list, but this is {}",
            fields.describe()
        );
        return vec![
            fields
                .fault(Rule::INVALID_HEADER, message)
                .help("for example `component: [name, version]`"),
        ];
    };
    let is_field =
        |it: &Node| matches!(&it.value, Value::Str(name) if COMPONENT_FIELDS.contains(&&**name));
    let fault = |it: &Node| {
        it.fault(
            Rule::INVALID_HEADER,
            format!("`spec:component` has no field {}", quoted(it)),
        )
        .help(suggestion(
            &it.to_string(),
            "the fields are",
            COMPONENT_FIELDS,
        ))
    };
    fields
        .iter()
        .filter(|it| !is_field(it))
        .map(fault)
        .collect()
}
