//! `schemas/catalog-spec.schema.json`, applied to a tree as it is. A test holds the two together.

use std::collections::HashSet;

use crate::spec::header::COMPONENT_FIELDS;
use crate::yaml::{Node, Value};

/// A value that the constraint refuses.
pub struct Breach<'n> {
    /// The keys and indices that lead to it.
    pub path: Vec<String>,
    pub key: Option<&'n Node>,
    pub value: &'n Node,
    /// The key itself is not allowed.
    pub unknown_key: bool,
}

impl<'n> Breach<'n> {
    fn of_entry(parents: &[&Node], (key, value): &'n (Node, Node)) -> Self {
        let keys = parents.iter().copied().chain([key]);
        Self {
            path: keys.map(Node::to_string).collect(),
            key: Some(key),
            value,
            unknown_key: false,
        }
    }
}

pub fn breaches(spec: &Node) -> Vec<Breach<'_>> {
    if spec.as_map().is_none() {
        return vec![Breach {
            path: Vec::new(),
            key: None,
            value: spec,
            unknown_key: false,
        }];
    }
    let mut found = Vec::new();
    for entry @ (key, value) in spec.entries() {
        match key.as_str() {
            Some("description") if is_string(value) => {}
            Some("component") if value.as_list().is_some() => check_fields(entry, &mut found),
            Some("inputs") if value.as_map().is_some() => check_inputs(entry, &mut found),
            Some("description" | "component" | "inputs") => {
                found.push(Breach::of_entry(&[], entry));
            }
            _ => found.push(Breach {
                unknown_key: true,
                ..Breach::of_entry(&[], entry)
            }),
        }
    }
    found
}

fn check_fields<'n>(entry @ (key, list): &'n (Node, Node), found: &mut Vec<Breach<'n>>) {
    let fields = list.as_list().unwrap_or_default();
    let mut seen = HashSet::new();
    if !fields.iter().all(|it| seen.insert(it.to_json())) {
        found.push(Breach::of_entry(&[], entry));
    }
    for (index, field) in fields.iter().enumerate() {
        if !is_string(field) || !COMPONENT_FIELDS.contains(&&*field.to_string()) {
            found.push(Breach {
                path: vec![key.to_string(), index.to_string()],
                key: Some(key),
                value: field,
                unknown_key: false,
            });
        }
    }
}

fn check_inputs<'n>((inputs_key, inputs): &'n (Node, Node), found: &mut Vec<Breach<'n>>) {
    for input @ (name, definition) in inputs.entries() {
        if !is_object(definition) && !definition.is_null() {
            found.push(Breach::of_entry(&[inputs_key], input));
        }
        for entry @ (key, value) in definition.entries() {
            let fits = match key.as_str() {
                Some("type" | "regex") => is_string(value),
                Some("default") => !value.is_null() && !is_object(value) && !is_fraction(value),
                _ => true,
            };
            if !fits {
                found.push(Breach::of_entry(&[inputs_key, name], entry));
            }
        }
    }
}

/// In JSON, where an infinite number is sent as text.
fn is_string(node: &Node) -> bool {
    match node.value {
        Value::Str(_) | Value::Symbol(_) | Value::Unknown(..) => true,
        Value::Float(number) => !number.is_finite(),
        _ => false,
    }
}

fn is_object(node: &Node) -> bool {
    matches!(node.value, Value::Map(_) | Value::Reference(_))
}

fn is_fraction(node: &Node) -> bool {
    matches!(node.value, Value::Float(number) if number.is_finite() && number.fract() != 0.0)
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::diagnostic::File;
    use crate::yaml;

    #[rustfmt::skip]
    const VALUES: &[&str] = &[
        "~", "true", "1", "1.0", "1.5", ".inf", "99999999999999999999", "text", "!ruby/symbol name", "[]", "[name]",
        "[name, name]", "[sha, nome, 1, ~]", "[[1], [1]]", "{}", "{a: 1}", "{default: ~, type: 1}",
    ];

    const PLACES: &[&str] = &[
        "VALUE",
        "description: VALUE",
        "component: VALUE",
        "inputs: VALUE",
        "other: VALUE",
        "1: VALUE",
        "inputs: {a: VALUE}",
        "inputs: {a: {type: VALUE}}",
        "inputs: {a: {regex: VALUE}}",
        "inputs: {a: {default: VALUE}}",
        "inputs: {1: {default: VALUE, options: VALUE}}",
    ];

    #[test]
    fn every_value_in_every_place_is_judged_as_the_schema_judges_it() {
        let schema = include_str!("../../../schemas/catalog-spec.schema.json");
        let schema = jsonschema::validator_for(&serde_json::from_str(schema).unwrap()).unwrap();
        let mut refused = 0;
        for place in PLACES {
            for value in VALUES {
                let text = place.replace("VALUE", value);
                let spec = yaml::parse(&File::new("spec.yml", &text)).unwrap();
                let ours: BTreeSet<_> = breaches(&spec)
                    .into_iter()
                    .map(|it| (it.path, it.unknown_key, it.value.span.start))
                    .collect();
                let theirs: BTreeSet<_> = yaml::schema_faults(&schema, &spec)
                    .into_iter()
                    .map(|it| (it.path, it.unknown_key, it.value.span.start))
                    .collect();
                assert_eq!(ours, theirs, "{text}");
                refused += usize::from(!ours.is_empty());
            }
        }
        assert!(refused > 0 && refused < PLACES.len() * VALUES.len());
    }
}
