//! A component project: its components, its settings and its metadata.

pub mod comments;
mod discovery;
mod settings;
mod settings_help;
pub mod stored;

use std::collections::HashMap;
use std::sync::{Arc, LazyLock};

pub use discovery::{Component, Overlooked, paths_of};
use serde_json::{Value as Json, json};
pub use settings::{SETTINGS_FILE, SPLIT_THE_PROJECT, Settings};

use crate::diagnostic::wording::{quoted, suggestion};
use crate::diagnostic::{Diagnostic, Error, Result, Rule};
use crate::source::{self, Cache, Source};
use crate::spec::Template;
use crate::version::GitlabVersion;

pub const README: &str = "README.md";
pub const PIPELINE_FILE: &str = ".gitlab-ci.yml";

type Lazy<T> = LazyLock<T, Box<dyn FnOnce() -> T + Send>>;

/// What is known of a project from outside its files.
#[derive(Clone)]
pub struct Surroundings {
    /// From the command line; it beats the settings.
    pub chosen_version: Option<GitlabVersion>,
    /// The settings beat it.
    pub server_version: Option<GitlabVersion>,
    /// The project's path on its instance. Lazy, as finding it may mean opening the git repository.
    pub path: Arc<Lazy<Option<String>>>,
    /// The names of the tags in its git repository.
    pub tags: Arc<Lazy<Vec<String>>>,
    /// The rules that the settings may name.
    pub rules: &'static [Rule],
}

impl Default for Surroundings {
    fn default() -> Self {
        Self {
            chosen_version: None,
            server_version: None,
            path: Arc::new(LazyLock::new(Box::new(|| None))),
            tags: Arc::new(LazyLock::new(Box::new(Vec::new))),
            rules: &[],
        }
    }
}

/// A source whose CI files are each read once.
pub struct Library {
    pub source: Source,
    templates: Cache<String, Arc<Template>>,
}

impl Library {
    pub fn new(source: Source) -> Self {
        Self {
            source,
            templates: Cache::default(),
        }
    }

    pub fn template(&self, path: &str) -> Result<Option<Arc<Template>>> {
        if let Some(known) = self.templates.get(path) {
            return Ok(Some(known));
        }
        Ok(self.source.text(path)?.map(|text| {
            self.templates
                .keep(path.to_owned(), Arc::new(Template::read(text)))
        }))
    }

    /// The files that have been read as CI files so far.
    pub fn paths_read(&self) -> Vec<String> {
        self.templates.keys()
    }

    /// The file that an include of this component gets. As on GitLab, a blank file counts as absent.
    pub fn component(&self, name: &str) -> Result<Option<Arc<Template>>> {
        let [single, in_folder] = discovery::paths_of(name);
        let single = self.template(&single)?;
        if single.as_ref().is_some_and(|it| {
            it.file
                .as_ref()
                .is_none_or(|file| !file.text.trim().is_empty())
        }) {
            return Ok(single);
        }
        Ok(self.template(&in_folder)?.or(single))
    }
}

pub struct Project {
    pub library: Arc<Library>,
    pub settings: Settings,
    /// By name. One that has both forms is here once, as the file that an include gets.
    pub components: Vec<Component>,
    /// The other file of each component that has both forms.
    pub shadowed: Vec<Component>,
    pub overlooked: Vec<Overlooked>,
    pub surroundings: Surroundings,
}

impl Project {
    pub fn open(source: Source, surroundings: Surroundings) -> Result<Self> {
        let settings = Settings::read(&source, surroundings.rules)?;
        Self::with_settings(source, settings, surroundings)
    }

    pub fn with_settings(
        source: Source,
        settings: Settings,
        surroundings: Surroundings,
    ) -> Result<Self> {
        let library = Arc::new(Library::new(source));
        let (components, shadowed, overlooked) = discovery::scan(&library)?;
        Ok(Self {
            library,
            settings,
            components,
            shadowed,
            overlooked,
            surroundings,
        })
    }

    /// Those of these components that exist, in a project whose files cannot be listed.
    pub fn of_components<'n>(
        library: Arc<Library>,
        names: impl IntoIterator<Item = &'n str>,
    ) -> Result<Self> {
        let mut components = Vec::new();
        for name in names {
            let [path, _] = paths_of(name);
            components.extend(library.component(name)?.map(|template| Component {
                name: name.into(),
                path,
                template,
            }));
        }
        let (settings, surroundings) = Default::default();
        Ok(Self {
            library,
            settings,
            components,
            shadowed: Vec::new(),
            overlooked: Vec::new(),
            surroundings,
        })
    }

    /// Other files, such as an earlier release's, under this project's settings.
    pub fn reopen(&self, source: Source) -> Result<Self> {
        Self::with_settings(source, self.settings.clone(), self.surroundings.clone())
    }

    pub fn source(&self) -> &Source {
        &self.library.source
    }

    /// `None` is the newest.
    pub fn target(&self) -> Option<GitlabVersion> {
        self.surroundings
            .chosen_version
            .or(self.settings.gitlab_version)
            .or(self.surroundings.server_version)
    }

    pub fn path(&self) -> Option<&str> {
        self.settings
            .project_path
            .as_deref()
            .or_else(|| LazyLock::force(&self.surroundings.path).as_deref())
    }

    pub fn component_names(&self) -> impl Iterator<Item = &str> + Clone {
        self.components.iter().map(|component| &*component.name)
    }

    pub fn component(&self, name: &str) -> Option<&Component> {
        self.components
            .iter()
            .find(|component| &*component.name == name)
    }

    /// The component that a user means: by its name, or by its file or folder from the project's root.
    pub fn component_by_name_or_path(&self, text: &str) -> Option<&Component> {
        self.component(text).or_else(|| {
            let path = source::normalize(&text.replace('\\', "/"))?;
            self.components.iter().find(|it| it.is_at(&path))
        })
    }

    /// Takes a path too, so the name to go on with is the component's own.
    pub fn required_component(&self, name: &str) -> Result<&Component> {
        self.component_by_name_or_path(name).ok_or_else(|| {
            let help = match self
                .overlooked
                .iter()
                .find(|file| file.meant_name() == name || file.path == name)
            {
                Some(file) => format!("GitLab overlooks `{}`: {}", file.path, file.reason),
                None => suggestion(name, "its components are", self.component_names()),
            };
            Error::could_not_run(format!("this project has no component {}", quoted(name)))
                .help(help)
        })
    }

    /// The faults that no comment ignores, rated by the settings: those of the component in whose file each stands, else of `component`.
    pub fn standing(
        &self,
        faults: impl IntoIterator<Item = Diagnostic>,
        component: Option<&str>,
    ) -> Vec<Diagnostic> {
        let mut comments = HashMap::new();
        let mut is_ignored = |fault: &Diagnostic| {
            fault.span().is_some_and(|span| {
                let read = || {
                    comments::of(
                        &span.file,
                        self.library.templates.get(&span.file.path).as_deref(),
                    )
                };
                comments
                    .entry(span.file.clone())
                    .or_insert_with(read)
                    .iter()
                    .any(|it| it.covers(fault))
            })
        };
        let rate = |fault: Diagnostic| {
            let owner = self
                .components
                .iter()
                .find(|it| Some(&*it.path) == fault.path())
                .map(|it| it.name.clone());
            self.settings.rate(Diagnostic {
                component: owner.or(component.map(Arc::from)),
                ..fault
            })
        };
        faults
            .into_iter()
            .filter(|it| !is_ignored(it))
            .filter_map(rate)
            .collect()
    }

    pub fn require_components(&self) -> Result<()> {
        let error = || {
            Error::refused("the project has no components")
                .help("`glcat check` says why, and `glcat new NAME` adds one")
        };
        (!self.components.is_empty()).ok_or_else(error)
    }

    /// Fails unless there are components, and these ones' headers can be relied on.
    pub fn require_sound<'c>(
        &self,
        components: impl IntoIterator<Item = &'c Component>,
    ) -> Result<()> {
        self.require_components()?;
        let mut errors = self.standing(
            components
                .into_iter()
                .flat_map(|it| it.template.observed.faults.clone()),
            None,
        );
        errors.retain(Diagnostic::is_error);
        errors
            .is_empty()
            .ok_or_else(|| Error::refused("a component cannot be read").findings(errors))
    }

    /// The `metadata` of the publish request. Inputs keep their order, in which the catalog shows them.
    pub fn metadata(&self) -> Json {
        let entry = |component: &Component| {
            let spec = component
                .template
                .spec
                .as_ref()
                .filter(|spec| !spec.node.is_null());
            let spec = spec.map_or_else(|| json!({}), |spec| spec.node.to_json());
            json!({"name": &*component.name, "spec": spec, "component_type": "template"})
        };
        json!({"components": self.components.iter().map(entry).collect::<Vec<_>>()})
    }
}
