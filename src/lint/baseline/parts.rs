//! What a finding is known by. Neither its line nor its wording counts, as both change.

use sha2::{Digest, Sha256};

use super::file::Entry;
use crate::config::Outcome;
use crate::diagnostic::{Diagnostic, Result, Span, secrets};
use crate::lint::coverage::Coverage;
use crate::lint::rules::{
    global_keyword, literal_credential, missing_description, undocumented_component,
};
use crate::project::Project;
use crate::yaml::{Node, Value};

const LONGEST_CONTENT: usize = 100;
const DIGEST_BYTES: usize = 8;

/// A finding is accepted if each of its parts is.
pub struct Part {
    pub entry: Entry,
    /// For one of the things under a global keyword: that thing, and what it is.
    pub member: Option<Member>,
}

pub struct Member {
    pub node: Node,
    pub noun: &'static str,
}

pub fn of(finding: &Diagnostic, coverage: &Coverage) -> Result<Vec<Part>> {
    let part = |content: String, member| Part {
        entry: Entry {
            path: finding.path().unwrap_or_default().to_owned(),
            rule: finding.rule.id().to_owned(),
            content,
        },
        member,
    };
    if let Some(names) = names_listed(finding, coverage.project)? {
        return Ok(names.iter().map(|it| part(storable(it), None)).collect());
    }
    let Some(span) = finding.span() else {
        let names: Vec<&str> = finding.message.split('`').skip(1).step_by(2).collect();
        return Ok(vec![part(storable(&names.join(",")), None)]);
    };
    if finding.rule == literal_credential::RULE {
        return Ok(vec![part(digest(&plain(span.text())), None)]);
    }
    let content = storable(span.text());
    let mut parts = vec![part(content.clone(), None)];
    if finding.rule == global_keyword::RULE {
        for member in members(span, coverage.outcomes) {
            let name = storable(&member.node.to_string());
            parts.push(part(format!("{content}: {name}"), Some(member)));
        }
    }
    Ok(parts)
}

/// For the rules that tell of many names in one finding, so that mending one does not make the rest new.
fn names_listed<'p>(finding: &Diagnostic, project: &'p Project) -> Result<Option<Vec<&'p str>>> {
    if finding.rule == undocumented_component::RULE {
        return undocumented_component::unmentioned(project).map(Some);
    }
    if finding.rule != missing_description::RULE {
        return Ok(None);
    }
    let mut components = project.components.iter();
    let owner = components.find(|it| Some(&*it.path) == finding.path());
    Ok(owner.map(|component| {
        let inputs = missing_description::undescribed(&component.template);
        inputs.into_iter().map(|it| &*it.name).collect()
    }))
}

/// The names that a global keyword puts into a consumer's pipeline. Their values are free to change.
fn members(keyword: &Span, outcomes: &[Outcome]) -> Vec<Member> {
    let Some((name, value)) = outcomes.iter().find_map(|it| global_at(keyword, it)) else {
        return Vec::new();
    };
    let all = |nodes: Vec<&Node>, noun| -> Vec<Member> {
        let member = |node: &Node| Member {
            node: node.clone(),
            noun,
        };
        nodes.into_iter().map(member).collect()
    };
    fn keys(map: &Node) -> Vec<&Node> {
        map.entries().iter().map(|(key, _)| key).collect()
    }
    match name {
        "variables" => all(keys(value), "global variable"),
        "default" => all(keys(value), "default"),
        "stages" => all(value.flattened(), "global stage"),
        "workflow" => {
            let rules = value.items("rules");
            let variables = rules.iter().filter_map(|rule| rule.get("variables"));
            let mut names: Vec<&Node> = variables.flat_map(keys).collect();
            names.sort_by_key(|it| it.to_string());
            names.dedup_by(|a, b| a.same(b));
            let mut members = all(keys(value), "`workflow` keyword");
            members.extend(all(names, "global variable"));
            members
        }
        _ => Vec::new(),
    }
}

fn global_at<'o>(keyword: &Span, outcome: &'o Outcome) -> Option<(&'o str, &'o Node)> {
    let bodies = outcome.templates.iter().filter_map(|it| it.body.as_ref());
    let (key, written) = bodies
        .filter(|body| body.span.file == keyword.file)
        .flat_map(Node::entries)
        .find(|(key, _)| key.span == *keyword)?;
    let name = key.as_str()?;
    match written.value {
        Value::Reference(_) => Some((name, outcome.config.as_ref()?.get(name)?)),
        _ => Some((name, written)),
    }
}

/// Without what a formatter may change: the quotes around it, and its spacing.
fn plain(text: &str) -> String {
    let unquoted = ['"', '\'']
        .into_iter()
        .find_map(|quote| text.strip_circumfix(quote, quote));
    let words: Vec<&str> = unquoted.unwrap_or(text).split_whitespace().collect();
    words.join(" ")
}

/// Names and addresses stay readable. A command or a URL's user may hold a password, which must not outlive its removal.
fn storable(text: &str) -> String {
    let text = plain(text);
    let is_block = text.starts_with("$[[") && text.find("]]") == Some(text.len() - 2);
    let has_user = text.contains("://") && text.contains('@');
    let is_name = !text.contains([' ', '=']) && !has_user;
    let is_readable = (is_block || is_name)
        && text.len() <= LONGEST_CONTENT
        && secrets::tokens(&text).next().is_none();
    if is_readable { text } else { digest(&text) }
}

fn digest(text: &str) -> String {
    let bytes = &Sha256::digest(text)[..DIGEST_BYTES];
    format!("sha256:{}", hex::encode(bytes))
}
