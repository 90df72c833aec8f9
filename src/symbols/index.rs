//! The pipelines that a project's files are part of. A name means something only within one of them.

use std::cell::{OnceCell, RefCell};
use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;

use crate::config::{
    Evaluator, Facts, Identity, Include, Inclusion, Outcome, Remote, Undecided, children,
};
use crate::diagnostic::File;
use crate::pipeline::{Pipeline, Situation};
use crate::project::{Component, PIPELINE_FILE, Project};
use crate::source;
use crate::spec::{Input, Missing, Observed, Scope, Template};
use crate::testing;
use crate::yaml::{Map, Node};

pub struct Index {
    pub project: Project,
    outside: Option<Box<dyn Remote>>,
    /// Each is a root, unless an earlier root includes it.
    other_files: Vec<String>,
    roots: OnceCell<Vec<Root>>,
    on_disk: RefCell<HashMap<File, PathBuf>>,
}

/// A component with its defaults, a pipeline file or a test case, evaluated.
pub struct Root {
    pub outcome: Outcome,
    /// The one that it starts from, and then all that this includes.
    pub templates: Vec<Arc<Template>>,
    pub case: Option<Node>,
    /// A trigger job starts it.
    pub is_child: bool,
    /// The configurations of the pipelines that it starts.
    pub children: Vec<Node>,
}

impl Root {
    pub fn reads(&self, path: &str) -> bool {
        let mut files = self.templates.iter().filter_map(|it| it.file.as_ref());
        files.any(|file| file.path == path)
    }
}

impl Index {
    pub fn new(
        project: Project,
        outside: Option<Box<dyn Remote>>,
        other_files: Vec<String>,
    ) -> Self {
        Self {
            project,
            outside,
            other_files,
            roots: OnceCell::new(),
            on_disk: RefCell::default(),
        }
    }

    pub fn template(&self, path: &str) -> Option<Arc<Template>> {
        self.project.library.template(path).ok().flatten()
    }

    pub fn is_own(&self, file: &File) -> bool {
        matches!(self.project.source().text(&file.path), Ok(Some(Ok(own))) if own == *file)
    }

    /// Where another project's file is kept, if it is.
    pub fn place_on_disk(&self, file: &File) -> Option<PathBuf> {
        self.on_disk.borrow().get(file).cloned()
    }

    /// Whether another file includes this one, or it is a component.
    pub fn is_part_of_a_pipeline(&self, path: &str) -> bool {
        let includes_it = |root: &Root| {
            let followed = root.outcome.followed.iter();
            followed
                .filter_map(|it| it.template.file.as_ref())
                .any(|file| file.path == path)
        };
        self.component_at(path).is_some() || self.roots().iter().any(includes_it)
    }

    fn component_at(&self, path: &str) -> Option<&Component> {
        self.project.components.iter().find(|it| it.path == path)
    }

    pub(super) fn roots(&self) -> &[Root] {
        self.roots.get_or_init(|| self.evaluate_all())
    }

    fn evaluate_all(&self) -> Vec<Root> {
        let components = self.project.components.iter();
        let mut roots: Vec<Root> = components
            .filter_map(|it| self.evaluate_file(&it.template))
            .collect();
        let others = self.other_files.iter().map(String::as_str);
        for path in [PIPELINE_FILE].into_iter().chain(others) {
            let is_new = |_: &Arc<Template>| !roots.iter().any(|root| root.reads(path));
            if let Some(template) = self.template(path).filter(is_new) {
                self.add_pipeline(&template, &mut roots);
            }
        }
        for template in self.test_files() {
            let cases = template.body.iter().flat_map(|it| it.items("cases"));
            roots.extend(cases.filter_map(|case| self.evaluate_case(case)));
        }
        roots
    }

    /// Adds its child pipelines too.
    fn add_pipeline(&self, template: &Arc<Template>, roots: &mut Vec<Root>) {
        let Some(root) = self.evaluate_file(template) else {
            return;
        };
        let facts = Facts::unknown();
        let evaluator = self.evaluator(&facts, Undecided::Include);
        let children = children::all([&root.outcome].into_iter(), |it| {
            Ok(vec![it.evaluate(&evaluator)?])
        });
        let children = children.unwrap_or_default();
        roots.push(Root {
            children: children.iter().filter_map(|it| it.config.clone()).collect(),
            ..root
        });
        for child in children {
            roots.push(Root {
                is_child: true,
                ..self.root(None, child)
            });
        }
    }

    pub(super) fn test_files(&self) -> Vec<Arc<Template>> {
        let source = self.project.source();
        let mut paths = source.list(testing::FOLDER, usize::MAX).unwrap_or_default();
        paths.extend(source.replaced().map(|file| file.path.clone()));
        paths.retain(|path| testing::is_test_file(path));
        paths.sort();
        paths.dedup();
        paths.iter().filter_map(|it| self.template(it)).collect()
    }

    /// The template may be a newer text of the project's file.
    pub(super) fn evaluate_file(&self, template: &Arc<Template>) -> Option<Root> {
        self.evaluate(Some(template), |it| self.outcome_of(it, template))
    }

    /// With just the includes that apply in one situation.
    pub(super) fn simulate(
        &self,
        template: &Arc<Template>,
        situation: &Situation,
    ) -> Option<Pipeline> {
        let evaluator = self.evaluator(&situation.facts, Undecided::Unseen);
        Some(Pipeline::of(
            &self.outcome_of(&evaluator, template)?,
            situation,
        ))
    }

    fn evaluator<'a>(&'a self, facts: &'a Facts, undecided: Undecided) -> Evaluator<'a> {
        let remote = self.outside.as_deref();
        Evaluator {
            undecided,
            ..Evaluator::new(&self.project, facts, remote)
        }
    }

    fn outcome_of(&self, evaluator: &Evaluator, template: &Arc<Template>) -> Option<Outcome> {
        let Some(known) = self.component_at(&template.file.as_ref()?.path) else {
            return evaluator.pipeline(template).ok();
        };
        let component = Component {
            template: template.clone(),
            ..known.clone()
        };
        evaluator.component(&inclusion(&component, None)).ok()
    }

    pub(super) fn evaluate_case(&self, case: &Node) -> Option<Root> {
        if let Some(template) = self.tested_file(case) {
            let root = self.evaluate_file(&template)?;
            return Some(Root {
                case: Some(case.clone()),
                ..root
            });
        }
        let include = |entry| {
            Some(inclusion(
                self.tested_component(entry)?,
                entry.get("inputs"),
            ))
        };
        let entries = case.items("include").into_iter();
        let inclusions: Vec<Inclusion> = entries.filter_map(include).collect();
        let nothing = Node::map(Map::default(), &case.span);
        let own = case.get("config").filter(|it| it.as_map().is_some());
        let own = own.unwrap_or(&nothing);
        let mut root = self.evaluate(None, |it| it.consumer(&inclusions, own).ok())?;
        let included = inclusions.iter().map(|it| it.component.template.clone());
        root.templates.extend(included);
        root.case = Some(case.clone());
        Some(root)
    }

    /// The pipeline file that a test case takes in place of components.
    pub(super) fn tested_file(&self, case: &Node) -> Option<Arc<Template>> {
        self.template(&source::normalize(case.get_str("file")?)?)
    }

    /// The component that an entry of a test case's `include` names.
    pub(super) fn tested_component(&self, entry: &Node) -> Option<&Component> {
        self.project.component(entry.get_str("component")?)
    }

    fn evaluate(
        &self,
        start: Option<&Arc<Template>>,
        run: impl FnOnce(&Evaluator) -> Option<Outcome>,
    ) -> Option<Root> {
        let outcome = run(&self.evaluator(&Facts::unknown(), Undecided::Include))?;
        Some(self.root(start, outcome))
    }

    fn root(&self, start: Option<&Arc<Template>>, outcome: Outcome) -> Root {
        let mut templates = Vec::from_iter(start.cloned());
        for followed in &outcome.followed {
            templates.push(followed.template.clone());
            if let (Some(file), Some(place)) = (&followed.template.file, &followed.on_disk) {
                self.on_disk
                    .borrow_mut()
                    .insert(file.clone(), place.clone());
            }
        }
        Root {
            outcome,
            templates,
            case: None,
            is_child: false,
            children: Vec::new(),
        }
    }

    /// A file's own, and those that its `spec:include` adds. A file of the latter has its own at the top.
    pub(super) fn inputs(&self, template: &Template) -> Vec<Input> {
        let Some(spec) = &template.spec else {
            let alone = template.body.as_ref().filter(|it| it.entries().len() == 1);
            return alone.map_or_default(declared_in);
        };
        let mut inputs = declared_in(&spec.node);
        for include in spec
            .node
            .items("include")
            .into_iter()
            .filter_map(Include::read)
        {
            let files = self.followed_alone(&include);
            inputs.extend(files.iter().flat_map(|it| &it.body).flat_map(declared_in));
        }
        inputs
    }

    /// The files that an include brings in.
    pub(super) fn targets(&self, include: &Include) -> Vec<Arc<Template>> {
        let alone = self.followed_alone(include);
        if !alone.is_empty() {
            return alone;
        }
        // With a block in its address, it has a meaning only in its own file.
        let written = &include.location.span;
        let followed = self.roots().iter().flat_map(|it| &it.outcome.followed);
        let mut same = followed.filter(|it| {
            it.location.file.path == written.file.path && it.location.text() == written.text()
        });
        Vec::from_iter(same.next().map(|it| it.template.clone()))
    }

    /// Asks the evaluator about a pipeline that has this one include, whatever its rules say.
    fn followed_alone(&self, include: &Include) -> Vec<Arc<Template>> {
        let span = &include.entry.span;
        let entry = match include.entry.as_map() {
            Some(map) => include
                .entry
                .with_map(map.without("rules").without("inputs")),
            None => include.entry.clone(),
        };
        let body = Map::from_iter([(Node::string("include", span), entry)]);
        let body = Node::map(body, span);
        let Some(root) = self.evaluate(None, |it| it.consumer(&[], &body).ok()) else {
            return Vec::new();
        };
        let followed = root.outcome.followed.into_iter();
        followed
            .filter(|it| it.location.file == span.file)
            .map(|it| it.template)
            .collect()
    }
}

pub(super) fn declared_in(holder: &Node) -> Vec<Input> {
    let read = |(key, definition): &(Node, Node)| {
        Input::read(key, definition, Scope::Header, &mut Observed::default())
    };
    holder.pairs("inputs").iter().map(read).collect()
}

fn inclusion<'a>(component: &'a Component, inputs: Option<&'a Node>) -> Inclusion<'a> {
    Inclusion {
        component,
        inputs,
        missing: Missing::Unknown,
        identity: Identity::named(&component.name),
    }
}
