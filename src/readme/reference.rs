//! A component's description, example, jobs, needs and inputs, as Markdown.

use super::include::address_of;
use super::inputs;
use super::markdown::{Table, code, code_cell, fenced, paragraph};
use crate::config::jobs::Job;
use crate::diagnostic::{Diagnostic, Result};
use crate::project::{Component, Project};
use crate::usage::{Finder, Requirement, Role, Usage, Values};
use crate::yaml::Node;

const UNSEEN: &str = "It also includes files from elsewhere, which can add jobs and need more.\n";

pub struct Entry {
    /// Without a heading.
    pub text: String,
    /// Why GitLab refuses the example, if no example can do better.
    pub fault: Option<Diagnostic>,
}

pub fn entry<'p>(
    component: &'p Component,
    finder: &Finder<'p>,
    project: &Project,
) -> Result<Entry> {
    let usage = finder.usage(component)?;
    let template = &component.template;
    let inputs = match template.inputs() {
        [] => "It has no inputs.\n".to_owned(),
        all => inputs::table(all).without_empty_columns().write(),
    };
    let example = usage.as_pipeline(|name| address_of(name, project), Values::Placeholders);
    let blocks = [
        template.description().and_then(paragraph),
        Some(fenced("yaml", &example)),
        requirements(&usage),
        jobs(&finder.own_jobs(&usage)?),
        (!usage.is_fully_seen()).then(|| UNSEEN.to_owned()),
        Some(inputs),
    ];
    Ok(Entry {
        text: blocks.into_iter().flatten().collect::<Vec<_>>().join("\n"),
        fault: usage.faults.into_iter().next(),
    })
}

fn requirements(usage: &Usage) -> Option<String> {
    // What an include from elsewhere most likely defines is not the reader's task.
    let is_certain = |it: &&Requirement| {
        usage.is_fully_seen() || it.role == Role::Stage || it.supplier.is_some()
    };
    let certain = usage.requirements().iter().filter(is_certain);
    let lines: String = certain.map(requirement_line).collect();
    (!lines.is_empty()).then(|| format!("Your pipeline must define:\n\n{lines}"))
}

fn requirement_line(requirement: &Requirement) -> String {
    let name = code(&requirement.name);
    let what = match requirement.role {
        Role::Stage => format!("the stage {name}"),
        Role::Job => format!("the job {name}, which is needed"),
        Role::Base => format!("{name}, which is extended"),
        Role::Referenced => format!("{name}, which `!reference` reads"),
        Role::InnerJob => "a job outside `.pre` and `.post`".to_owned(),
        Role::Script => format!("a `script` for the job {name}"),
    };
    match &requirement.supplier {
        Some(supplier) => format!("- {what}; the component {} has it\n", code(supplier)),
        None => format!("- {what}\n"),
    }
}

/// Hidden jobs are listed where they are all that the component offers.
fn jobs(entries: &[(Node, Node)]) -> Option<String> {
    let all = entries.iter().filter_map(|(key, config)| {
        let name = key.as_text()?;
        Some(Job { name, key, config })
    });
    let (hidden, visible): (Vec<Job>, Vec<Job>) = all.partition(Job::is_hidden);
    if visible.is_empty() {
        let names: Vec<String> = hidden.iter().map(|job| code(job.name)).collect();
        let list = names.join(", ");
        return (!names.is_empty()).then(|| format!("It adds for your jobs to use: {list}.\n"));
    }
    let row = |job: &Job| {
        let stage = job.config.get("stage").and_then(Node::as_text);
        vec![code_cell(job.name), code_cell(stage.unwrap_or("test"))]
    };
    let table = Table {
        headings: vec!["Job that it adds", "Stage"],
        rows: visible.iter().map(row).collect(),
    };
    Some(table.write())
}
