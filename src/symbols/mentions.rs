//! The places in one tree that name an input, a job, a stage or a file.

use std::sync::Arc;

use super::{FileKind, Index};
use crate::config::{Include, jobs, needs};
use crate::diagnostic::{File, Span};
use crate::spec::block;
use crate::spec::{Input, Template};
use crate::yaml::written::Written;
use crate::yaml::{Node, Value};

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Name {
    /// By the place of its declaration.
    Input(Span),
    Job(String),
    /// A job's name with a block in it. The same text in another file is another job.
    JobPattern {
        file: File,
        text: String,
    },
    Stage(String),
    /// By the place of its `&`, as a later anchor may have the same name.
    Anchor(Span),
    File(File),
}

impl Name {
    pub fn of_job(node: &Node) -> Option<Self> {
        Some(Self::job_in(&node.span.file, node.as_text()?))
    }

    pub fn job_in(file: &File, text: &str) -> Self {
        if !text.contains(block::OPENER) {
            return Self::Job(text.to_owned());
        }
        Self::JobPattern {
            file: file.clone(),
            text: text.replace(' ', ""),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Definition,
    Use,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    /// All of a scalar, within any quotes.
    Scalar,
    /// A part of a longer text.
    Part,
    /// Made of blocks or escapes, so the name does not stand there.
    Computed,
}

#[derive(Clone)]
pub struct Mention {
    pub name: Name,
    pub span: Span,
    pub role: Role,
    pub form: Form,
}

impl Mention {
    pub fn part(name: Name, span: Span, role: Role) -> Self {
        Self {
            name,
            span,
            role,
            form: Form::Part,
        }
    }

    fn scalar(name: Name, node: &Node, role: Role) -> Self {
        let node = if role == Role::Use {
            as_passed(node)
        } else {
            node
        };
        let written = behind_alias(&node.span);
        let text = node.to_string();
        // An anchor before the scalar may spell the same name.
        let start = written.text().rfind(&text);
        let (span, form) = match start.filter(|_| node.origin.is_none()) {
            Some(at) => {
                let start = written.range().start + at;
                (written.file.span(start..start + text.len()), Form::Scalar)
            }
            None => (written, Form::Computed),
        };
        Self {
            name,
            span,
            role,
            form,
        }
    }
}

/// For a node that is one input and nothing else, the value where it is written.
fn as_passed(node: &Node) -> &Node {
    match node.uses() {
        [only] if only.is_input && only.value.same(node) => as_passed(&only.value),
        _ => node,
    }
}

fn behind_alias(span: &Span) -> Span {
    if !span.text().starts_with('*') {
        return span.clone();
    }
    let mut anchors = Written::of(&span.file).anchors.into_iter();
    let anchor = anchors.find(|it| it.aliases.iter().any(|alias| span.contains(alias)));
    anchor.map_or_else(|| span.clone(), |it| it.value)
}

fn job(node: &Node, role: Role) -> Option<Mention> {
    Some(match Name::of_job(node)? {
        name @ Name::Job(_) => Mention::scalar(name, node, role),
        name => Mention {
            name,
            span: node.span.clone(),
            role,
            form: Form::Computed,
        },
    })
}

fn stage(node: &Node, role: Role) -> Option<Mention> {
    let name = node.as_str().filter(|it| !it.contains(block::OPENER))?;
    Some(Mention::scalar(Name::Stage(name.to_owned()), node, role))
}

/// The jobs and stages in a body, as written or evaluated.
pub fn in_body(body: &Node) -> Vec<Mention> {
    let mut found = Vec::new();
    let stages = body.items("stages").into_iter();
    found.extend(stages.filter_map(|it| stage(it, Role::Definition)));
    for entry in jobs::all(body) {
        found.extend(job(entry.key, Role::Definition));
        found.extend(
            entry
                .config
                .get("stage")
                .and_then(|it| stage(it, Role::Use)),
        );
        let named = jobs_named_by(entry.config).into_iter();
        found.extend(named.filter_map(|it| job(it, Role::Use)));
    }
    body.walk(&mut |node| {
        if let Value::Reference(path) = &node.value {
            let first = path.as_list().and_then(<[Node]>::first);
            found.extend(first.and_then(|it| job(it, Role::Use)));
        }
    });
    found
}

fn jobs_named_by(job: &Node) -> Vec<&Node> {
    let mut named = job.items("extends");
    named.extend(job.items("dependencies"));
    for holder in [job].into_iter().chain(job.items("rules")) {
        named.extend(needs::read(holder.get("needs")).iter().map(|it| it.job));
    }
    named.extend(job.get("environment").and_then(|it| it.get("on_stop")));
    named.extend(
        child_includes(job)
            .into_iter()
            .filter_map(|it| it.get("job")),
    );
    named
}

/// The jobs of its parent that a child pipeline takes artifacts from.
pub fn needed_from_parent(child: &Node) -> Vec<Mention> {
    let needs = jobs::all(child).flat_map(|it| it.config.items("needs"));
    needs
        .filter(|it| it.has("pipeline"))
        .filter_map(|it| job(it.get("job")?, Role::Use))
        .collect()
}

fn child_includes(job: &Node) -> Vec<&Node> {
    let trigger = job.get("trigger");
    trigger.map_or_default(|trigger| trigger.items("include"))
}

pub fn in_case(case: &Node) -> Vec<Mention> {
    let mut found = case.get("config").map_or_default(in_body);
    if let Some(expected) = case.get("expect") {
        let listed = expected.pairs("jobs").iter().map(|(key, _)| key);
        let values = expected.items("values").into_iter();
        let named = listed.chain(values.flat_map(jobs_in_expectation));
        found.extend(named.filter_map(|it| job(it, Role::Use)));
    }
    found
}

/// The first step of its path, and what it expects of a keyword that names jobs.
fn jobs_in_expectation(value: &Node) -> Vec<&Node> {
    let path = value.items("path");
    let mut named = Vec::from_iter(path.first().copied());
    let keys: Vec<&str> = path.iter().filter_map(|it| it.as_str()).collect();
    if let [_, "needs" | "dependencies" | "extends"]
    | [_, "needs", "job"]
    | [_, "environment", "on_stop"] = keys[..]
    {
        let expected = ["equals", "contains"].map(|key| value.items(key)).concat();
        named.extend(expected.into_iter().map(|it| it.get("job").unwrap_or(it)));
    }
    named
}

pub fn anchors(file: &File) -> Vec<Mention> {
    let mut found = Vec::new();
    for anchor in Written::of(file).anchors {
        let name = Name::Anchor(anchor.name.clone());
        found.push(Mention::part(name.clone(), anchor.name, Role::Definition));
        let aliases = anchor.aliases.into_iter();
        found.extend(aliases.map(|it| Mention::part(name.clone(), it, Role::Use)));
    }
    found
}

/// The declarations of a file's inputs, and the blocks that read them.
pub fn own_inputs(index: &Index, template: &Template) -> Vec<Mention> {
    let inputs = index.inputs(template);
    let declaration =
        |it: &Input| Mention::scalar(Name::Input(it.key.span.clone()), &it.key, Role::Definition);
    let mut found: Vec<Mention> = inputs.iter().map(declaration).collect();
    let Some(file) = template.file.as_ref().filter(|_| !inputs.is_empty()) else {
        return found;
    };
    for scalar in Written::of(file).scalars {
        for name in block::blocks(scalar.text()).flat_map(|it| it.inputs()) {
            // The name is a slice of the file's text.
            let start = name.as_ptr().addr() - file.text.as_ptr().addr();
            let span = file.span(start..start + name.len());
            found.extend(input_named(&inputs, name).map(|it| Mention::part(it, span, Role::Use)));
        }
    }
    found
}

fn input_named(inputs: &[Input], name: &str) -> Option<Name> {
    let input = inputs.iter().find(|it| &*it.name == name)?;
    Some(Name::Input(input.key.span.clone()))
}

/// An include; or in a test file, an entry of `include` or a case with a `file`.
pub struct Link {
    pub entry: Node,
    /// The paths or the address.
    pub locations: Vec<Node>,
    /// `None` in a test case.
    include: Option<Include>,
}

impl Link {
    pub fn read(entry: &Node, kind: FileKind) -> Option<Self> {
        if kind == FileKind::Test {
            return Some(Self {
                entry: entry.clone(),
                locations: vec![entry.get("component").or(entry.get("file"))?.clone()],
                include: None,
            });
        }
        let include = Include::read(entry)?;
        let mut locations = vec![include.location.clone()];
        locations.extend(entry.items("file").into_iter().cloned());
        Some(Self {
            entry: entry.clone(),
            locations,
            include: Some(include),
        })
    }

    pub fn all_in(template: &Template) -> Vec<Self> {
        let Some(body) = &template.body else {
            return Vec::new();
        };
        if FileKind::of(&body.span.file.path) != FileKind::Test {
            let spec = template.spec.iter().flat_map(|it| it.node.items("include"));
            let mut links = Self::in_body(body);
            links.extend(spec.filter_map(|it| Self::read(it, FileKind::Ci)));
            return links;
        }
        let mut links = Vec::new();
        for case in body.items("cases") {
            let entries = case.items("include").into_iter().chain([case]);
            links.extend(entries.filter_map(|it| Self::read(it, FileKind::Test)));
            links.extend(case.get("config").into_iter().flat_map(Self::in_body));
        }
        links
    }

    pub fn in_body(body: &Node) -> Vec<Self> {
        let of_children = jobs::all(body).flat_map(|job| child_includes(job.config));
        let entries = body.items("include").into_iter().chain(of_children);
        entries
            .filter_map(|it| Self::read(it, FileKind::Ci))
            .collect()
    }

    pub fn targets(&self, index: &Index) -> Vec<Arc<Template>> {
        match &self.include {
            Some(include) => index.targets(include),
            None => {
                let component = index
                    .tested_component(&self.entry)
                    .map(|it| it.template.clone());
                Vec::from_iter(component.or_else(|| index.tested_file(&self.entry)))
            }
        }
    }

    /// The files that it names, and the inputs that it passes.
    pub fn mentions(&self, index: &Index) -> Vec<Mention> {
        let mut found = Vec::new();
        for target in self.targets(index) {
            let Some(file) = &target.file else { continue };
            // One entry can list several of another project's files.
            let is_its_path =
                |it: &&Node| file.path.ends_with(it.to_string().trim_start_matches('/'));
            let location = self.locations[1..].iter().find(is_its_path);
            let span = location.unwrap_or(&self.locations[0]).span.clone();
            found.push(Mention::part(Name::File(file.clone()), span, Role::Use));
            found.extend(passed_inputs(index, &self.entry, &target));
        }
        found
    }
}

pub fn passed_inputs(index: &Index, entry: &Node, target: &Template) -> Vec<Mention> {
    let inputs = index.inputs(target);
    let mention = |(key, _): &(Node, Node)| {
        let name = input_named(&inputs, &key.to_string())?;
        Some(Mention::scalar(name, key, Role::Use))
    };
    entry.pairs("inputs").iter().filter_map(mention).collect()
}
