//! Every place that means the same as the name at a cursor.

use std::collections::{BTreeSet, HashSet};
use std::sync::{Arc, LazyLock};

use regex::Regex;

use super::index::Root;
use super::mentions::{self, Link, Mention, Name, Role};
use super::{FileKind, Index};
use crate::diagnostic::{File, Span};
use crate::project::{Component, README};
use crate::readme;
use crate::source;
use crate::spec::Template;
use crate::yaml::Node;

pub struct Occurrences {
    pub(super) at_cursor: Mention,
    /// In reading order, each place once.
    pub(super) all: Vec<Mention>,
}

fn touches(mention: &Mention, at: &Span) -> bool {
    mention.span.contains(at)
}

impl Occurrences {
    /// `at` must be in one of the index's own files.
    pub fn of(index: &Index, at: &Span) -> Option<Self> {
        let template = index.template(&at.file.path)?;
        let mut found = match name_in_file(index, &template, at) {
            Some(at_cursor) => Self {
                all: across_files(index, &template, at, &at_cursor.name),
                at_cursor,
            },
            None => in_pipelines(index.roots(), at)?,
        };
        let all = &mut found.all;
        all.sort_by(|a, b| {
            (&a.span.file.path, a.span.start).cmp(&(&b.span.file.path, b.span.start))
        });
        all.dedup_by(|a, b| a.span == b.span);
        Some(found)
    }

    pub fn definitions(&self) -> impl Iterator<Item = &Span> {
        self.with_role(Role::Definition)
    }

    pub fn uses(&self) -> impl Iterator<Item = &Span> {
        self.with_role(Role::Use)
    }

    fn with_role(&self, role: Role) -> impl Iterator<Item = &Span> {
        let chosen = self.all.iter().filter(move |it| it.role == role);
        chosen.map(|it| &it.span)
    }
}

/// The anchor, input or included file at a place.
pub fn name_in_file(index: &Index, template: &Template, at: &Span) -> Option<Mention> {
    let mut found = mentions::anchors(&at.file);
    found.extend(mentions::own_inputs(index, template));
    for link in Link::all_in(template) {
        if link.entry.span.contains(at)
            || link
                .entry
                .pairs("inputs")
                .iter()
                .any(|(key, _)| key.span.contains(at))
        {
            found.extend(link.mentions(index));
        }
    }
    found.into_iter().find(|it| touches(it, at))
}

fn across_files(index: &Index, template: &Arc<Template>, at: &Span, name: &Name) -> Vec<Mention> {
    let mut found = Vec::new();
    match name {
        Name::Input(_) => {
            for other in all_templates(index, template) {
                found.extend(mentions::own_inputs(index, &other));
                let links = links(index, &other).into_iter();
                let passing = links.filter(|it| it.entry.has("inputs"));
                found.extend(passing.flat_map(|it| it.mentions(index)));
            }
            found.extend(in_evaluated_triggers(index));
            found.extend(pages(index).iter().flat_map(|it| in_examples(index, it)));
        }
        Name::File(_) => {
            let templates = all_templates(index, template);
            let links = templates.iter().flat_map(|it| links(index, it));
            return files_named(links.flat_map(|it| it.mentions(index)).collect(), at);
        }
        _ => found = mentions::anchors(&at.file),
    }
    found.retain(|it| it.name == *name);
    found
}

fn links(index: &Index, template: &Template) -> Vec<Link> {
    let is_own = template.file.as_ref().is_some_and(|it| index.is_own(it));
    if is_own {
        Link::all_in(template)
    } else {
        Vec::new()
    }
}

/// A `!reference` can bring a trigger's includes from anywhere.
fn in_evaluated_triggers(index: &Index) -> Vec<Mention> {
    let configs = index.roots().iter().flat_map(|it| &it.outcome.config);
    configs
        .flat_map(Link::in_body)
        .filter(|it| it.entry.has("inputs") && index.is_own(&it.entry.span.file))
        .flat_map(|it| it.mentions(index))
        .collect()
}

/// A wildcard names several files. Each is defined at its start.
fn files_named(mut found: Vec<Mention>, at: &Span) -> Vec<Mention> {
    let file_of = |mention: &Mention| match &mention.name {
        Name::File(file) => Some(file.clone()),
        _ => None,
    };
    let here = found.iter().filter(|it| touches(it, at));
    let files: Vec<File> = here.filter_map(file_of).collect();
    found.retain(|it| file_of(it).is_some_and(|file| files.contains(&file)));
    let start =
        |file: File| Mention::part(Name::File(file.clone()), file.span(0..0), Role::Definition);
    found.extend(files.into_iter().map(start));
    found
}

/// All that the index knows, and those that `current` names.
pub fn all_templates(index: &Index, current: &Arc<Template>) -> Vec<Arc<Template>> {
    let mut templates = vec![current.clone()];
    let named = Link::all_in(current).into_iter();
    templates.extend(named.flat_map(|link| link.targets(index)));
    templates.extend(index.roots().iter().flat_map(|it| it.templates.clone()));
    templates.extend(index.test_files());
    let mut seen = HashSet::new();
    templates.retain(|it| seen.insert(Arc::as_ptr(it)));
    templates
}

/// Those that can hold examples of the components.
fn pages(index: &Index) -> Vec<String> {
    let project = &index.project;
    let shared = [README].into_iter().chain(project.settings.docs_pages());
    let beside = |it: &Component| Some(source::join(it.path.rsplit_once('/')?.0, README));
    let own = project.components.iter().filter_map(beside);
    let pages: BTreeSet<String> = shared.map(str::to_owned).chain(own).collect();
    Vec::from_iter(pages)
}

/// An example rarely has the project's real path, so the component's name decides.
fn in_examples(index: &Index, page: &str) -> Vec<Mention> {
    let Ok(Some(Ok(file))) = index.project.source().text(page) else {
        return Vec::new();
    };
    let mut found = Vec::new();
    for include in readme::example_includes(&file) {
        let address = include.address();
        if let Some(component) = address.and_then(|it| index.project.component(it.name)) {
            found.extend(mentions::passed_inputs(
                index,
                &include.entry,
                &component.template,
            ));
        }
    }
    found
}

/// A job or a stage. Two pipelines mean the same one if they share a place that names it.
fn in_pipelines(roots: &[Root], at: &Span) -> Option<Occurrences> {
    let mut groups: Vec<Vec<Mention>> = roots.iter().map(in_root).collect();
    let here = groups.iter().flatten().filter(|it| touches(it, at));
    let mut all: Vec<Mention> = here.cloned().collect();
    let at_cursor = all.iter().min_by_key(|it| it.span.range().len())?.clone();
    loop {
        let places: HashSet<Span> = all.iter().map(|it| it.span.clone()).collect();
        let known = all.len();
        for group in &mut groups {
            let shared = group.iter().filter(|it| places.contains(&it.span));
            let names: HashSet<Name> = shared
                .map(|it| it.name.clone())
                .filter(|name| is_same_sort(name, &at_cursor.name))
                .collect();
            all.extend(group.extract_if(.., |it| names.contains(&it.name)));
        }
        if all.len() == known {
            return Some(Occurrences { at_cursor, all });
        }
    }
}

/// One input can name both a job and its stage.
fn is_same_sort(a: &Name, b: &Name) -> bool {
    matches!(a, Name::Stage(_)) == matches!(b, Name::Stage(_))
}

/// The written files have what merging drops, and the evaluated one has the names that inputs make.
pub fn in_root(root: &Root) -> Vec<Mention> {
    let written = root.templates.iter().filter_map(|it| it.body.as_ref());
    let is_ci = |body: &&Node| FileKind::of(&body.span.file.path) == FileKind::Ci;
    let bodies = written.filter(is_ci).chain(&root.outcome.config);
    let mut found: Vec<Mention> = bodies.flat_map(mentions::in_body).collect();
    found.extend(root.case.iter().flat_map(mentions::in_case));
    found.extend(root.children.iter().flat_map(mentions::needed_from_parent));

    let defined = found.iter().filter(|it| it.role == Role::Definition);
    let defined: HashSet<Name> = defined.map(|it| it.name.clone()).collect();
    for mention in found.iter_mut().filter(|it| !defined.contains(&it.name)) {
        if let Some(of_job) = without_instance(mention) {
            *mention = of_job;
        }
    }
    found
}

/// `test 1/3` and `test: [a, b]` are made by the `parallel` of `test`.
fn without_instance(mention: &Mention) -> Option<Mention> {
    static INSTANCE: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r"^(.+?)(?: [0-9]+/[0-9]+|: \[.*\])$").expect("a valid pattern")
    });
    let Name::Job(name) = &mention.name else {
        return None;
    };
    let job = INSTANCE.captures(name)?.get(1)?.as_str();
    let span = mention.span.find(job)?;
    Some(Mention::part(Name::Job(job.to_owned()), span, mention.role))
}
