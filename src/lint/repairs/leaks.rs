//! Compares each job's values before and after a repair, whatever the kind of pipeline.
//!
//! What reached an unrelated job only because global keywords leak may go: that is the repair's purpose.

use std::collections::HashSet;

use crate::config::jobs::{self, Job};
use crate::config::{Outcome, inherit, variables_in};
use crate::diagnostic::wording::quoted;
use crate::yaml::Node;

/// The keys that tell a hidden job from a rule or a map of variables that is kept under an anchor.
const KEYS_OF_A_JOB: [&str; 13] = [
    "script",
    "before_script",
    "after_script",
    "rules",
    "only",
    "except",
    "image",
    "services",
    "variables",
    "cache",
    "artifacts",
    "environment",
    "trigger",
];

/// Which files belong to one component.
pub struct Kinship<'o>(Vec<HashSet<&'o str>>);

impl<'o> Kinship<'o> {
    pub fn among(components: impl Iterator<Item = &'o Outcome>) -> Self {
        let files_of = |outcome: &'o Outcome| {
            let files = outcome.templates.iter().filter_map(|it| it.file.as_ref());
            files.map(|file| file.path.as_str()).collect()
        };
        Self(components.map(files_of).collect())
    }

    fn are_kin(&self, a: &str, b: &str) -> bool {
        self.0.iter().any(|it| it.contains(a) && it.contains(b))
    }

    /// Whether a job takes something, by `extends` or `!reference`, from the component that holds a file.
    fn builds_on(&self, job: &Job, path: &str) -> bool {
        let own = job.key.span.file.path.as_str();
        let mut sources = HashSet::from([own]);
        job.config.walk(&mut |node| {
            sources.insert(node.span.file.path.as_str());
        });
        sources.contains(path)
            || sources
                .iter()
                .any(|source| !self.are_kin(source, own) && self.are_kin(source, path))
    }
}

/// The variables that a job's own text names. For a hidden one, only if a job can extend it.
pub fn variables_read<'c>(job: &Job<'c>) -> HashSet<&'c str> {
    match !job.is_hidden() || KEYS_OF_A_JOB.iter().any(|key| job.config.has(key)) {
        true => variables_in_text(job.config),
        false => HashSet::new(),
    }
}

pub fn variables_in_text(root: &Node) -> HashSet<&str> {
    let mut names = HashSet::new();
    root.walk(&mut |node| {
        let text = node.as_text().unwrap_or_default();
        names.extend(variables_in(text).map(|(_, name)| name));
    });
    names
}

pub fn globals_differ(before: &Node, after: &Node) -> bool {
    inherit::defaults(before).count() != inherit::defaults(after).count()
        || before.pairs("variables").len() != after.pairs("variables").len()
}

/// Without `kinship`, the two are of one component, all of whose jobs rely on its globals.
pub fn difference(before: &Node, after: &Node, kinship: Option<&Kinship>) -> Option<String> {
    in_workflow(before, after).or_else(|| {
        jobs::all(before).find_map(|job| {
            let subject = match job.is_hidden() {
                true => format!("a job that extends {}", quoted(job.name)),
                false => format!("the job {}", quoted(job.name)),
            };
            let what = match after.entry(job.name) {
                Some((_, twin)) => {
                    let old = inherit::effective(before, job.config);
                    in_job(&job, &old, &inherit::effective(after, twin), kinship)?
                }
                None => "be gone".to_owned(),
            };
            Some(format!("{subject} would {what}"))
        })
    })
}

/// `workflow` reads global variables, and overrides them but not a job's own.
fn in_workflow(before: &Node, after: &Node) -> Option<String> {
    let workflow = before.get("workflow")?;
    let mut named = variables_in_text(workflow);
    workflow.walk(&mut |node| {
        named.extend(
            node.pairs("variables")
                .iter()
                .filter_map(|(name, _)| name.as_str()),
        );
    });
    let changed = differing(before.get("variables"), after.get("variables"));
    let (name, _) = changed
        .iter()
        .find(|(name, _)| named.contains(name.as_str()))?;
    Some(format!("`workflow` names the variable {}", quoted(name)))
}

fn in_job(job: &Job, old: &Node, new: &Node, kinship: Option<&Kinship>) -> Option<String> {
    // A hidden job is judged by the jobs that extend it, and by what it reads itself.
    let relies_on = |change: &Change| match (change.old, kinship) {
        _ if job.is_hidden() => false,
        (Some((key, _)), Some(kinship)) => kinship.builds_on(job, &key.span.file.path),
        _ => true,
    };
    let read = variables_read(job);
    let variables = differing(old.get("variables"), new.get("variables"));
    let mut variables = variables.iter();
    if let Some((name, change)) =
        variables.find(|(name, it)| read.contains(name.as_str()) || relies_on(it))
    {
        return Some(format!("{} the variable {}", change.verb(), quoted(name)));
    }
    let keywords = differing(Some(old), Some(new));
    let mut keywords = keywords.iter().filter(|(name, _)| name != "variables");
    let (name, change) = keywords.find(|(_, it)| relies_on(it))?;
    Some(format!("{} {}", change.verb(), quoted(name)))
}

/// One key of two maps.
struct Change<'n> {
    old: Option<&'n (Node, Node)>,
    new: Option<&'n (Node, Node)>,
}

impl Change<'_> {
    fn verb(&self) -> &'static str {
        match (self.old, self.new) {
            (None, _) => "gain",
            (_, None) => "lose",
            _ => "get another value for",
        }
    }
}

/// By key.
fn differing<'n>(old: Option<&'n Node>, new: Option<&'n Node>) -> Vec<(String, Change<'n>)> {
    let find = |map: Option<&'n Node>, key: &Node| map?.as_map()?.entry_like(key);
    let mut seen = HashSet::new();
    let keys = old.into_iter().chain(new).flat_map(Node::entries);
    let changes = keys.filter_map(|(key, _)| {
        let change = Change {
            old: find(old, key),
            new: find(new, key),
        };
        let is_same = change
            .old
            .zip(change.new)
            .is_some_and(|(a, b)| a.1.same(&b.1));
        (!is_same && seen.insert(key.to_string())).then(|| (key.to_string(), change))
    });
    changes.collect()
}
