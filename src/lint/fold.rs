//! Tells of a name once for each component, with its other places beside it.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use super::Findings;
use super::rules::{collection_in_string, hard_coded_instance, job_name_clash};
use super::suppliers::Wanted;
use crate::diagnostic::{Diagnostic, Rule};

const MOST_PLACES_SHOWN: usize = 5;

/// Findings with the same topic are one.
#[derive(PartialEq, Eq, Hash)]
struct Topic {
    rule: Rule,
    /// The component, or else the file.
    owner: String,
    about: String,
}

impl Topic {
    fn of(finding: &Diagnostic) -> Option<Self> {
        let rule = finding.rule;
        let about = if rule == Rule::CONSUMER_MUST_DEFINE {
            Wanted::by(finding)?.to_string()
        } else if rule == job_name_clash::RULE {
            job_name_clash::rival(finding)?.to_owned()
        } else if [hard_coded_instance::RULE, collection_in_string::RULE].contains(&rule) {
            finding.message.clone()
        } else {
            return None;
        };
        let owner = finding.component.as_deref().or(finding.path())?.to_owned();
        Some(Self { rule, owner, about })
    }
}

/// Takes findings in reading order. It comes after the comments and the baseline, which go by place.
pub fn fold(found: Findings) -> Findings {
    let mut groups: Vec<Findings> = Vec::new();
    let mut positions: HashMap<Topic, usize> = HashMap::new();
    for finding in found {
        match Topic::of(&finding).map(|topic| positions.entry(topic)) {
            Some(Entry::Occupied(known)) => groups[*known.get()].push(finding),
            Some(Entry::Vacant(new)) => {
                new.insert(groups.len());
                groups.push(vec![finding]);
            }
            None => groups.push(vec![finding]),
        }
    }
    groups.into_iter().filter_map(merged).collect()
}

fn merged(group: Findings) -> Option<Diagnostic> {
    let message = job_name_clash::message_for_all(&group);
    let mut group = group.into_iter();
    let mut first = group.next()?;
    for (index, other) in group.enumerate() {
        if let Some(span) = other.span().filter(|_| index < MOST_PLACES_SHOWN) {
            first = first.also(span, "here too");
        }
        if let (Some(fix), Some(more)) = (&mut first.fix, other.fix) {
            fix.edits.extend(more.edits);
        }
    }
    first.message = message.unwrap_or(first.message);
    Some(first)
}
