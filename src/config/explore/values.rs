//! The values that a consumer is offered.

use crate::spec::Input;
use crate::yaml::{Kind, Node, Value};

/// The declared values of an input, apart from its default.
pub fn other_values(input: &Input) -> Vec<Node> {
    let as_value = |option: &Node| {
        if input.kind != Kind::Array {
            return option.clone();
        }
        // The list keeps the default's length, which an index may rely on.
        let usual = input
            .default
            .as_ref()
            .and_then(Node::as_list)
            .unwrap_or_default();
        let is_usual = usual.iter().any(|it| it.same(option));
        let items = if is_usual {
            usual.to_vec()
        } else {
            [option]
                .into_iter()
                .chain(usual.iter().skip(1))
                .cloned()
                .collect()
        };
        Node::list(items, &option.span)
    };
    let mut values: Vec<Node> = match input.kind {
        Kind::Any => return Vec::new(),
        _ if input.defect().is_some() => return Vec::new(),
        Kind::Boolean => [true, false]
            .map(|it| input.key.with(Value::Bool(it)))
            .to_vec(),
        _ => input
            .options()
            .unwrap_or_default()
            .iter()
            .map(as_value)
            .collect(),
    };
    for rule in &input.rules {
        values.extend(rule.node.get("default").cloned());
        values.extend(
            rule.node
                .get("options")
                .and_then(Node::as_list)
                .unwrap_or_default()
                .iter()
                .map(as_value),
        );
    }
    values.retain(|value| {
        !input
            .default
            .as_ref()
            .is_some_and(|default| default.same(&input.coerce(value)))
    });
    values
}
