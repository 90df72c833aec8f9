//! Moves `default`, its older spellings and `variables` into the jobs, and drops `stages`.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::leaks;
use crate::config::jobs::{self, Job};
use crate::config::{Evaluator, Facts, explore, inherit};
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{self, Edit, File, Result, Span};
use crate::lint::Subject;
use crate::project::Component;
use crate::spec::Template;
use crate::yaml::{self, Map, Node, edit};

type Entry = (Node, Node);

/// Which jobs get a copy.
#[derive(Clone, Copy)]
enum Receivers<'c> {
    /// Bases, and the hidden jobs that read one of these variables.
    Readers(&'c [Entry]),
    /// Those in which a script is written, hidden or not, so that a consumer's job that extends one gets it too.
    Bases,
    Visible,
}

impl Receivers<'_> {
    fn must_stay_the_same(self, job: &Job) -> bool {
        match self {
            Self::Readers(_) if self.is_reader(job) => true,
            Self::Readers(_) | Self::Bases => !job.is_hidden() || job.config.has("script"),
            Self::Visible => !job.is_hidden(),
        }
    }

    fn is_reader(self, job: &Job) -> bool {
        let Self::Readers(variables) = self else {
            return false;
        };
        let read = leaks::variables_read(job);
        let is_read = |(name, _): &Entry| name.as_str().is_some_and(|it| read.contains(it));
        job.is_hidden() && variables.iter().any(is_read)
    }

    fn gets_a_copy(self, job: &Job, written: &Node) -> bool {
        let has_own_script = job
            .config
            .entry("script")
            .is_none_or(|(key, _)| written.span.contains(&key.span));
        has_own_script || matches!(self, Self::Visible)
    }
}

pub enum Repair {
    /// They leave the effective configuration of each of the component's own jobs as it is.
    Edits(Vec<Edit>),
    /// With the reason, if there is more to say than the finding does.
    None(Option<String>),
}

pub fn repair(subject: &Subject, global: &Node) -> Result<Repair> {
    let own_entry = subject.component.template.body.as_ref().and_then(|body| {
        body.entries()
            .iter()
            .find(|(key, _)| key.span == global.span)
    });
    let Some(config) = subject
        .config()
        .filter(|_| global.as_str() != Some("workflow"))
    else {
        return Ok(Repair::None(None));
    };
    let Some(entry @ (_, value)) = own_entry else {
        // A component that owns the file offers the repair itself.
        let mut components = subject.project.components.iter();
        let is_a_part = components.all(|it| it.path != global.span.file.path);
        let reason = "it is in an included file, which others may include too";
        return Ok(Repair::None(is_a_part.then(|| reason.to_owned())));
    };
    if let Some(reason) = obstacle(subject, config, entry) {
        return Ok(Repair::None(Some(reason)));
    }
    let readers =
        (global.as_str() == Some("variables")).then(|| Receivers::Readers(value.entries()));
    for receivers in readers
        .into_iter()
        .chain([Receivers::Bases, Receivers::Visible])
    {
        if let Some(edits) = draft(subject, entry, receivers)
            && keeps_the_jobs(subject, &global.span.file, &edits, receivers)?
        {
            return Ok(Repair::Edits(edits));
        }
    }
    let elsewhere = jobs::visible(config).find(|job| job.key.span.file != global.span.file);
    let reason = match elsewhere {
        Some(job) => format!("the job {} is in another file", quoted(job.name)),
        None if jobs::visible(config).next().is_none() => {
            "there is no job to move it into".to_owned()
        }
        None => "no edit was found that leaves each job as it is".to_owned(),
    };
    Ok(Repair::None(Some(reason)))
}

fn keeps_the_jobs(
    subject: &Subject,
    file: &File,
    edits: &[Edit],
    receivers: Receivers,
) -> Result<bool> {
    let edited = File::new(&file.path, diagnostic::edited(file, edits));
    let repaired = Component {
        template: Arc::new(Template::read(Ok(edited))),
        ..subject.component.clone()
    };
    let new = effective_jobs(subject, &repaired, receivers)?;
    let old = effective_jobs(subject, subject.component, receivers)?;
    Ok(new.zip(old).is_some_and(|(new, old)| new.same(&old)))
}

/// As one list: with the default inputs, and then with unknown ones.
fn effective_jobs(
    subject: &Subject,
    component: &Component,
    receivers: Receivers,
) -> Result<Option<Node>> {
    let facts = Facts::unknown();
    let evaluator = Evaluator::new(subject.project, &facts, None);
    let defaults = explore::with_values(&evaluator, component, Map::default())?.config;
    Ok(defaults
        .zip(explore::with_unknowns(&evaluator, component)?.config)
        .map(|(defaults, unknowns)| {
            let effective = |config| {
                jobs::all(config)
                    .filter(|job| receivers.must_stay_the_same(job))
                    .map(move |job| inherit::effective(config, job.config))
            };
            Node::list(
                effective(&defaults).chain(effective(&unknowns)).collect(),
                &defaults.span,
            )
        }))
}

/// What the jobs' own configuration would not show: `workflow` reads and overrides global variables, and stages have an order.
fn obstacle(subject: &Subject, config: &Node, (key, value): &Entry) -> Option<String> {
    if key.as_str() == Some("stages") {
        let position = |stage: &&Node| {
            jobs::DEFAULT_STAGES
                .iter()
                .position(|it| stage.as_str() == Some(it))
        };
        let is_in_order = value.flattened().iter().filter_map(position).is_sorted();
        return (!is_in_order).then(|| "it changes the order of the default stages".to_owned());
    }
    let workflow = config.get("workflow").map_or_default(Node::to_string);
    let variables = value
        .entries()
        .iter()
        .filter(|_| key.as_str() == Some("variables"));
    let mut names = variables.map(|(name, _)| name.to_string());
    if let Some(name) = names.find(|name| workflow.contains(name)) {
        return Some(format!("`workflow` names the variable {}", quoted(name)));
    }
    let has_unseen = !subject.outcome.unseen.is_empty();
    has_unseen.then(|| "an include that is out of sight may rely on it".to_owned())
}

fn draft(subject: &Subject, entry: &Entry, receivers: Receivers) -> Option<Vec<Edit>> {
    let (body, config) = (subject.component.template.body.as_ref()?, subject.config()?);
    let (key, value) = entry;
    let (name, lines) = (key.as_str()?, edit::entry_lines(entry)?);
    let affected: Vec<Job> = jobs::all(config)
        .filter(|job| receivers.must_stay_the_same(job))
        .collect();
    if affected.is_empty() {
        return None;
    }
    let movable: &[Entry] = match name {
        "stages" => &[],
        "default" | "variables" => value.entries(),
        _ => std::slice::from_ref(entry),
    };
    let written_at: HashMap<Span, &Entry> = body
        .entries()
        .iter()
        .map(|it| (it.0.span.clone(), it))
        .collect();
    let (mut edits, mut copied) = (Vec::new(), HashSet::new());
    for job in affected.iter().filter(|_| !movable.is_empty()) {
        let written = *written_at.get(&job.key.span)?;
        let takes = |(key, value): &&Entry| match name {
            "variables" => inherit::takes_variable(job.config, key),
            _ => !value.is_null() && inherit::takes_default(job.config, &key.to_string()),
        };
        let taken: Vec<&Entry> = movable.iter().filter(takes).collect();
        if taken.is_empty() || !receivers.gets_a_copy(job, &written.1) {
            continue;
        }
        if written.1.span.text().starts_with('{') {
            edits.push(add_in_flow_style(&written.1, name, &taken)?);
            continue;
        }
        let mut text = String::new();
        for entry in taken {
            let in_place = edit::entry_lines(entry).filter(|it| {
                lines.contains(it) && !(name == "variables" && entry.1.as_map().is_some())
            });
            let source = in_place.map(|it| {
                if it == lines {
                    it
                } else {
                    edit::with_comments_above(&it)
                }
            });
            copied.extend(source.clone());
            text += &match source {
                Some(source) => {
                    edit::reindented(source.text(), entry.0.span.line_prefix().len(), 0)
                }
                None if name == "variables" => {
                    form_as_comments(&entry.1)
                        + &written_out(&entry.0, &inherit::for_a_job(&entry.1))
                }
                None => written_out(&entry.0, &entry.1),
            };
        }
        edits.push(if name == "variables" {
            add_variables(written, &text)?
        } else {
            edit::prepend_entries(&written.0.span, &written.1, &text)?
        });
    }
    let left = comments_left(lines.clone(), value, copied);
    let next = lines.file.span(lines.file.line_range(lines.tail().line()));
    let leaves_a_gap = left.is_empty()
        && next.start == lines.end
        && next.text().trim().is_empty()
        && edit::with_comments_above(&lines) == lines;
    let removed = if leaves_a_gap { lines.to(&next) } else { lines };
    edits.push(Edit::replace(&removed, left));
    Some(edits)
}

fn written_out(key: &Node, value: &Node) -> String {
    yaml::to_yaml(&Node::map(
        [(key.clone(), value.clone())].into_iter().collect(),
        &key.span,
    ))
}

/// A job's variable takes no `description` and no `options`.
fn form_as_comments(variable: &Node) -> String {
    let options = variable
        .get("options")
        .map(|it| format!("Options: {}", yaml::to_flow(it)));
    let texts = variable
        .get("description")
        .map(Node::to_string)
        .into_iter()
        .chain(options);
    texts
        .flat_map(|text| {
            text.lines()
                .map(|line| format!("# {line}\n"))
                .collect::<Vec<_>>()
        })
        .collect()
}

fn add_in_flow_style(job: &Node, global: &str, entries: &[&Entry]) -> Option<Edit> {
    let entry = |(key, value): &&Entry| {
        let value = if global == "variables" {
            inherit::for_a_job(value)
        } else {
            value.clone()
        };
        format!("{}: {}", yaml::to_flow(key), yaml::to_flow(&value))
    };
    let text = entries.iter().map(entry).collect::<Vec<_>>().join(", ");
    let (map, text) = match job.get("variables") {
        _ if global != "variables" => (job, text),
        Some(own) => (own, text),
        None => (job, format!("variables: {{{text}}}")),
    };
    let is_in_place = map.span.text().starts_with('{') && job.span.contains(&map.span);
    is_in_place.then(|| Edit::insert(&map.span.file, map.span.range().start + 1, text + ", "))
}

fn add_variables((job_key, job): &Entry, lines: &str) -> Option<Edit> {
    let indent = edit::child_indent(&job_key.span, job)?;
    let block = |more: &str| {
        edit::reindented(
            &format!(
                "variables:\n{}",
                edit::reindented(&format!("{lines}{more}"), 0, 2)
            ),
            0,
            indent,
        )
    };
    let Some(entry @ (key, own)) = job.entry("variables") else {
        return Some(edit::insert_below(&job_key.span, &block("")));
    };
    let own_lines = || {
        Some(
            own.as_map()?
                .entries()
                .iter()
                .map(|(key, value)| written_out(key, value))
                .collect::<String>(),
        )
    };
    if !job.span.contains(&key.span) {
        // They come from a merge key, which only a later entry overrides, and then whole.
        return Some(edit::insert_below(&job.span.tail(), &block(&own_lines()?)));
    }
    edit::prepend_entries(&key.span, own, lines).or_else(|| {
        let old = edit::entry_lines(entry)?;
        Some(Edit::replace(
            &old.clone(),
            edit::reindented(&comments_left(old, own, []), 0, indent) + &block(&own_lines()?),
        ))
    })
}

/// The comments in `lines` that no copy took along, one a line.
fn comments_left(lines: Span, value: &Node, copied: impl IntoIterator<Item = Span>) -> String {
    let mut taken = Vec::from_iter(copied);
    value.walk(&mut |node| taken.extend(node.as_str().map(|_| node.span.clone())));
    let mut start = lines.range().start;
    let mut comments = String::new();
    for line in lines.text().split_inclusive('\n') {
        let is_comment = |at: &usize| {
            let hash = lines.file.span(start + at..start + at + 1);
            (*at == 0 || line[..*at].ends_with([' ', '\t']))
                && !taken.iter().any(|it| it.contains(&hash))
        };
        comments.extend(
            line.match_indices('#')
                .map(|(at, _)| at)
                .find(is_comment)
                .map(|at| format!("{}\n", line[at..].trim_end())),
        );
        start += line.len();
    }
    comments
}
