//! The entries of `needs`.

use crate::yaml::Node;

/// One entry of `needs` that names a job of the same pipeline.
#[derive(Clone, Copy)]
pub struct Need<'c> {
    pub job: &'c Node,
    pub is_optional: bool,
    pub parallel: Option<&'c Node>,
}

/// From the value of a job's or a rule's `needs`.
pub fn read<'c>(written: Option<&'c Node>) -> Vec<Need<'c>> {
    let need = |entry: &'c Node| {
        let job = if entry.as_map().is_some() {
            entry.get("job")?
        } else {
            entry
        };
        let is_elsewhere = ["pipeline", "project", "ref"]
            .iter()
            .any(|key| entry.has(key));
        let is_optional = entry
            .get("optional")
            .is_some_and(|it| it.as_bool() != Some(false));
        (!is_elsewhere && job.as_text().is_some()).then_some(Need {
            job,
            is_optional,
            parallel: entry.get("parallel"),
        })
    };
    written
        .filter(|it| it.as_str().is_none())
        .map_or_default(Node::flattened)
        .into_iter()
        .filter_map(need)
        .collect()
}
