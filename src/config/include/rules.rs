//! Whether the `rules` of an include let it in.

use super::frame::Frame;
use super::miss::{Attempt, Miss};
use crate::config::conditions::{Cause, Conditions, Decision, Undecidable};
use crate::config::{Evaluator, Facts, Fetched, Paths, Undecided, Wanted, keywords};
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Diagnostic, Rule};
use crate::project::Library;
use crate::spec::Observed;
use crate::spec::expression::Operand;
use crate::yaml::{Node, Value};

pub struct Verdict {
    pub lets_in: bool,
    /// Other variables could decide it the other way.
    pub is_assumed: bool,
}

pub fn decide(
    rules: &Node,
    frame: &Frame,
    evaluator: &Evaluator,
    observed: &mut Observed,
) -> Attempt<Verdict> {
    let mut verdict = Verdict {
        lets_in: rules.as_bool() == Some(false),
        is_assumed: false,
    };
    if verdict.lets_in {
        return Ok(verdict);
    }
    check_form(rules, observed)?;
    let facts = frame.facts(evaluator.rule_facts.unwrap_or(evaluator.facts));
    for rule in rules.flattened() {
        let lets_in = rule.get_str("when") != Some("never");
        let holds = match (holds(rule, &facts, frame, evaluator)?, evaluator.undecided) {
            (Ok(holds), _) => Ok(holds),
            (Err(_), Undecided::Include) => Ok(lets_in),
            (Err(open), Undecided::Unseen) => Err(open),
            (Err(_), Undecided::AsIfUnset) => {
                verdict.is_assumed = true;
                let mut unset = facts.clone().into_owned();
                unset.unlisted = |_| Operand::Null;
                holds(rule, &unset, frame, evaluator)?
            }
        };
        if holds.map_err(undecided)? {
            return Ok(Verdict { lets_in, ..verdict });
        }
    }
    Ok(verdict)
}

fn undecided(Undecidable { span, what, cause }: Undecidable) -> Miss {
    match cause {
        Cause::Refused { help } => Miss::Refused(Box::new(
            Diagnostic::at(Rule::INVALID_INCLUDE, &span, what).help(help),
        )),
        _ => Miss::Unseen(format!("its rules depend on {what}")),
    }
}

fn check_form(rules: &Node, observed: &mut Observed) -> Attempt<()> {
    let mut reference = None;
    rules.walk(&mut |node| {
        if matches!(node.value, Value::Reference(_)) {
            reference = reference.or(Some(node));
        }
    });
    if let Some(reference) = reference {
        return Err(Miss::refused(
            reference,
            "GitLab reads `include:rules` before it resolves `!reference`",
            "write the rules out, or use an alias",
        ));
    }
    keywords::check_include_rules(rules, observed).ok_or(Miss::Faulty)
}

fn holds(rule: &Node, facts: &Facts, frame: &Frame, evaluator: &Evaluator) -> Attempt<Decision> {
    let files = || match (&frame.library, &evaluator.facts.files) {
        (None, _) => Paths::These(Vec::new()),
        (_, named @ Paths::These(_)) if frame.is_pipelines_own() => named.clone(),
        (Some(library), _) if frame.is_own() => {
            (library.source.pushed_files()).map_or(Paths::Unknown, Paths::These)
        }
        (Some(library), _) => files_of(library),
    };
    let decision = Conditions {
        facts,
        files: &files,
    }
    .rule(rule);
    let exists = rule.get("exists").filter(|it| it.has("project"));
    let (Some(exists), Err(_)) = (exists, &decision) else {
        return Ok(decision);
    };
    let Some(files) = files_of_project(exists, frame, evaluator)? else {
        return Ok(decision);
    };
    let mut at_home = rule.as_map().cloned().unwrap_or_default();
    let clause = exists.as_map().map_or_default(|map| map.without("project"));
    at_home.insert(
        Node::string("exists", &exists.span),
        exists.with_map(clause),
    );
    let files = || files.clone();
    Ok(Conditions {
        facts,
        files: &files,
    }
    .rule(&rule.with_map(at_home)))
}

fn files_of(library: &Library) -> Paths {
    let listed = library.source.list("", usize::MAX);
    listed.map_or(Paths::Unknown, Paths::These)
}

/// The files that `exists:project` looks at; `None` if they are out of reach.
fn files_of_project(exists: &Node, frame: &Frame, evaluator: &Evaluator) -> Attempt<Option<Paths>> {
    let expand = |node: &Node| frame.expand(node.as_str()?, evaluator.facts);
    let project = exists.get("project").and_then(expand);
    let reference = exists.get("ref").map_or(Some("HEAD".to_owned()), expand);
    let (Some(project), Some(reference), Some(remote)) = (project, reference, evaluator.remote)
    else {
        return Ok(None);
    };
    let message = format!("`exists` cannot look into {}", quoted(&project));
    let wanted = Wanted::Project {
        project,
        reference,
        file: None,
        is_anonymous: frame.is_anonymous,
    };
    match remote.fetch(&wanted)? {
        Fetched::Found(found) => Ok(Some(files_of(&found.library))),
        Fetched::Absent(reason) => Err(Miss::refused(exists, message, reason)),
        Fetched::Unreachable(_) => Ok(None),
    }
}
