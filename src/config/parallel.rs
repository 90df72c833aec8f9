//! What `parallel` makes of a job.

use crate::spec::block;
use crate::yaml::{Node, Value};

pub const MOST_INSTANCES: usize = 200;

/// One of the jobs that `parallel` makes, or the job itself.
pub struct Instance {
    pub name: String,
    pub variables: Vec<(String, String)>,
}

/// How many jobs a row of a matrix is known to make.
pub fn row_size(row: &Node) -> usize {
    let values = |axis: &Node| {
        axis.as_list()
            .map_or(1, |items| items.iter().filter(|it| !it.is_opaque()).count())
    };
    row.entries()
        .iter()
        .fold(usize::from(row.as_map().is_some()), |product, (_, axis)| {
            product.saturating_mul(values(axis))
        })
}

pub fn matrix_size(matrix: &Node) -> usize {
    matrix
        .as_list()
        .unwrap_or_default()
        .iter()
        .map(row_size)
        .fold(0, usize::saturating_add)
}

pub fn instances(name: &str, parallel: &Node) -> Option<Vec<Instance>> {
    if let Value::Int(total) = parallel.value {
        let instance = |index| Instance {
            name: format!("{name} {index}/{total}"),
            variables: vec![
                ("CI_NODE_INDEX".to_owned(), format!("{index}")),
                ("CI_NODE_TOTAL".to_owned(), total.to_string()),
            ],
        };
        return (1..=MOST_INSTANCES as i64)
            .contains(&total)
            .then(|| (1..=total).map(instance).collect());
    }
    let mut is_known = parallel.as_map().is_some();
    parallel.walk(&mut |it| is_known &= !it.is_opaque());
    if !is_known
        || parallel
            .get("matrix")
            .is_some_and(|matrix| matrix_size(matrix) > MOST_INSTANCES)
    {
        return None;
    }
    let mut instances = Vec::new();
    for row in parallel
        .get("matrix")
        .map_or(Some(&[][..]), Node::as_list)?
    {
        let axes: Vec<_> = row
            .entries()
            .iter()
            .map(|(key, axis)| (key, axis.as_list().unwrap_or(std::slice::from_ref(axis))))
            .collect();
        let total = row_size(row);
        for index in 0..total {
            // The last axis changes fastest.
            let mut stride = total;
            let pick = |(key, values): &(&Node, &[Node])| {
                stride /= values.len();
                (
                    key.to_string(),
                    values[index / stride % values.len()].to_string(),
                )
            };
            let variables: Vec<(String, String)> = axes.iter().map(pick).collect();
            let values: Vec<&str> = variables.iter().map(|(_, value)| value.as_str()).collect();
            instances.push(Instance {
                name: format!("{name}: [{}]", values.join(", ")),
                variables,
            });
        }
    }
    Some(instances)
}

impl Instance {
    /// Replaces each `$[[ matrix.NAME ]]` below a node.
    pub fn fill(&self, node: &Node) -> Node {
        match &node.value {
            Value::Str(text) => {
                let (mut filled, mut rest) = (String::new(), &**text);
                for (written, name) in matrix_blocks(text) {
                    let (before, after) = rest.split_once(written).unwrap_or((rest, ""));
                    let value = self
                        .variables
                        .iter()
                        .find(|(it, _)| it == name)
                        .map_or(written, |(_, value)| value);
                    filled.extend([before, value]);
                    rest = after;
                }
                node.with(Value::Str((filled + rest).into()))
            }
            Value::List(items) => {
                Node::list(items.iter().map(|it| self.fill(it)).collect(), &node.span)
            }
            Value::Map(map) => node.with_map(
                map.entries()
                    .iter()
                    .map(|(key, it)| (key.clone(), self.fill(it)))
                    .collect(),
            ),
            _ => node.clone(),
        }
    }
}

/// Each `$[[ matrix.NAME ]]`, with its name.
pub fn matrix_blocks(text: &str) -> impl Iterator<Item = (&str, &str)> {
    let is_name = |name: &&str| {
        name.bytes()
            .all(|byte| byte.is_ascii_alphanumeric() || b"_-".contains(&byte))
    };
    block::blocks(text).filter_map(move |it| {
        Some((
            &text[it.range],
            it.content.strip_prefix("matrix.").filter(is_name)?,
        ))
    })
}
