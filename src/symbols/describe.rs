//! What there is to say about the thing at a cursor.

use std::sync::Arc;

use super::index::Root;
use super::mentions::{Mention, Name};
use super::place::{Place, Slot};
use super::schema::Shape;
use super::search::{all_templates, in_root, name_in_file};
use super::{FileKind, Index, markdown};
use crate::config::{inherit, jobs, keywords};
use crate::diagnostic::{Rule, Span};
use crate::lint;
use crate::pipeline::{Kind, Pipeline, Predefined, Scenario, Situation, Verdict};
use crate::project::comments;
use crate::readme::markdown::{code, fenced};
use crate::spec::Template;
use crate::yaml::{self, Map, Node};

pub struct Description {
    pub span: Span,
    pub markdown: String,
}

/// `at` must be in one of the index's own files.
pub fn describe(index: &Index, at: &Span) -> Option<Description> {
    let template = index.template(&at.file.path)?;
    ignored_rule(&template, at)
        .or_else(|| input_or_file(index, at))
        .or_else(|| key(&template, at))
        .or_else(|| job(index, at))
        .or_else(|| predefined_variable(at))
}

fn predefined_variable(at: &Span) -> Option<Description> {
    let is_of_a_name = |c: char| c.is_ascii_alphanumeric() || c == '_';
    let text = &at.file.text;
    let (before, after) = text.split_at(at.range().start);
    let before = before.trim_end_matches(is_of_a_name);
    let end = text.len() - after.trim_start_matches(is_of_a_name).len();
    let span = at.file.span(before.len()..end);
    let is_read = before.ends_with('$') || before.ends_with("${");
    let variable = Predefined::find(span.text()).filter(|_| is_read)?;
    Some(Description {
        markdown: format!("{}: predefined\n\n{}.", code(variable.name), variable.about),
        span,
    })
}

fn ignored_rule(template: &Template, at: &Span) -> Option<Description> {
    let comments = comments::of(&at.file, Some(template));
    let comment = comments.into_iter().find(|it| it.span.contains(at))?;
    let mut ids = comment.ids?;
    if ids.iter().any(|id| id.contains(at)) {
        ids.retain(|id| id.contains(at));
    }
    let rules = ids
        .iter()
        .filter_map(|id| Rule::find(id.text(), lint::all_rules()));
    let sections: Vec<String> = rules.map(markdown::rule).collect();
    (!sections.is_empty()).then(|| Description {
        span: comment.span,
        markdown: sections.join("\n\n---\n\n"),
    })
}

fn input_or_file(index: &Index, at: &Span) -> Option<Description> {
    let current = index.template(&at.file.path)?;
    let Mention { name, span, .. } = name_in_file(index, &current, at)?;
    let file = match &name {
        Name::Input(declaration) => &declaration.file,
        Name::File(file) => file,
        _ => return None,
    };
    let is_it = |it: &Arc<Template>| it.file.as_ref() == Some(file);
    let own = index.template(&file.path).filter(is_it);
    let template = own.or_else(|| all_templates(index, &current).into_iter().find(is_it))?;
    let inputs = index.inputs(&template);
    let markdown = match &name {
        Name::Input(declaration) => {
            markdown::input(inputs.iter().find(|it| it.key.span == *declaration)?)
        }
        _ => markdown::included(&file.path, template.description(), &inputs),
    };
    Some(Description { span, markdown })
}

fn key(template: &Template, at: &Span) -> Option<Description> {
    let place = Place::at(template, at.range().start)?;
    let place = place.in_config().unwrap_or(place);
    if !matches!(place.slot, Slot::Key) {
        return None;
    }
    let mut path = place.path();
    path.push(place.node.as_str()?);
    let markdown = match (place.kind, &path[..]) {
        (FileKind::Ci, _) => markdown::keyword(&keywords::keyword_at(place.document, &path)?),
        (FileKind::Settings, [.., "rules", id]) => {
            markdown::rule(Rule::find(id, lint::all_rules())?)
        }
        (FileKind::Test, [.., "jobs", _]) => return None,
        (kind, _) => Shape::at(kind, &path).description()?.to_owned(),
    };
    Some(Description {
        span: place.node.span.clone(),
        markdown,
    })
}

/// As the first pipeline that has it merges it. For a component's job that is the component, with its defaults.
fn job(index: &Index, at: &Span) -> Option<Description> {
    let is_near = |root: &&Root| {
        let case = root.case.as_ref();
        case.map_or_else(|| root.reads(&at.file.path), |it| it.span.contains(at))
    };
    index.roots().iter().filter(is_near).find_map(|root| {
        let config = root.outcome.config.as_ref()?;
        let mut here = in_root(root).into_iter().filter(|it| it.span.contains(at));
        here.find_map(|mention| {
            let is_it = |job: &jobs::Job| Name::of_job(job.key).as_ref() == Some(&mention.name);
            let job = jobs::all(config).find(is_it)?;
            Some(Description {
                span: mention.span,
                markdown: with_pipelines(index, root, job, merged(config, job)),
            })
        })
    })
}

fn merged(config: &Node, job: jobs::Job) -> String {
    let keys = if !job.is_hidden() && job.config.as_map().is_some() {
        inherit::effective(config, job.config)
    } else {
        job.config.clone()
    };
    let alone = Node::map(Map::from_iter([(job.key.clone(), keys)]), &job.key.span);
    fenced("yaml", &yaml::to_yaml(&alone))
}

/// A test case has a pipeline of its own, and a child pipeline is none of the usual kinds.
fn with_pipelines(index: &Index, root: &Root, job: jobs::Job, merged: String) -> String {
    if job.is_hidden() || root.case.is_some() || root.is_child {
        return merged;
    }
    let line = |kind: Kind| {
        let situation = Situation::new(Scenario::of(kind), None);
        let pipeline = index.simulate(root.templates.first()?, &situation)?;
        Some(format!(
            "- For {}: {}\n",
            kind.label(),
            fate(&pipeline, job.name)
        ))
    };
    let lines: String = Kind::ALL.into_iter().filter_map(line).collect();
    format!("{lines}\n{merged}")
}

fn fate(pipeline: &Pipeline, name: &str) -> String {
    let present = pipeline.named(name).find(|it| it.is_present());
    let unknown = pipeline.named(name).find_map(|it| it.presence.unknown());
    let is_listed = pipeline.named(name).next().is_some();
    match (&pipeline.verdict, present, unknown) {
        (Verdict::Refused, ..) if pipeline.jobs.is_empty() => {
            "not known until the errors are repaired".to_owned()
        }
        (Verdict::Workflow(_), ..) => "no pipeline, by `workflow`".to_owned(),
        (_, Some(job), _) => format!("runs, {}", code(&job.when())),
        (_, _, Some(unknown)) => format!("depends on {}", unknown.what),
        (Verdict::Undecided(unknown), ..) if !is_listed => format!("depends on {}", unknown.what),
        _ => "does not run".to_owned(),
    }
}
