//! All that follows from a scenario and the project's address.

use std::collections::BTreeMap;
use std::path::Path;

use url::{Position, Url};

use super::predefined::{PREDEFINED, Predefined, Reach, slug};
use super::scenario::{Kind, SOURCE, Scenario};
use crate::config::{Facts, Paths};
use crate::project::Project;
use crate::source::{Disk, Repository, Tree};
use crate::spec::expression::Operand;
use crate::version::{GitlabVersion, RemoteUrl};

pub struct Situation {
    pub scenario: Scenario,
    /// What includes see: the predefined variables and the scenario's.
    pub facts: Facts,
    /// False for an instance whose administrator has raised the limit of 50 needs.
    pub limits_needs: bool,
    /// Lists the repository's files, which few pipelines ask for.
    list_files: Box<dyn Fn() -> Option<Vec<String>> + Send + Sync>,
}

impl Situation {
    /// Without an origin, the server's and the project's variables are not known.
    pub fn new(scenario: Scenario, origin: Option<&RemoteUrl>) -> Self {
        let mut known = Known {
            variables: BTreeMap::new(),
            scenario: &scenario,
        };
        known.add_event();
        known.add_commit();
        known.add_origin(origin);
        if scenario.kind() == Kind::MergeRequest {
            known.add_merge_request();
        }
        known.unset_what_does_not_apply();
        // Without a push there is nothing to compare with, and `changes` always holds.
        let is_pushed = match (scenario.kind(), known.get(SOURCE)) {
            (Kind::Tag, _) => false,
            // A child looks at the push or the merge request of its parent.
            (kind, Some("parent_pipeline")) => kind != Kind::Schedule,
            (_, source) => matches!(source, Some("push" | "merge_request_event")),
        };
        let mut variables = known.variables;
        variables.extend(scenario.variables.clone());
        let compared = sorted(scenario.changes.clone());
        let facts = Facts {
            variables,
            unlisted,
            has_predefined: true,
            changes: if is_pushed {
                compared.clone()
            } else {
                Paths::All
            },
            compared,
            files: sorted(scenario.files.clone()),
        };
        Self {
            scenario,
            facts,
            limits_needs: true,
            list_files: Box::new(|| None),
        }
    }

    /// Unless the scenario names the files, `exists` looks at this project's.
    pub fn in_repository(self, project: &Project) -> Self {
        let library = project.library.clone();
        self.listing(move || library.source.list("", usize::MAX).ok())
    }

    /// Like `in_repository`, for a project on disk at `root`: what git ignores is left out.
    pub fn in_working_tree(self, root: &Path) -> Self {
        let root = root.to_owned();
        let list = move || match Repository::around(&root).ok()? {
            Some(repository) => repository.working_files().ok(),
            None => Disk::new(&root).list("", usize::MAX).ok(),
        };
        self.listing(list)
    }

    pub(super) fn listing(
        self,
        list: impl Fn() -> Option<Vec<String>> + Send + Sync + 'static,
    ) -> Self {
        Self {
            list_files: Box::new(list),
            ..self
        }
    }

    /// On an instance of this version, whose third number stays unknown.
    pub fn on_gitlab(mut self, version: Option<GitlabVersion>) -> Self {
        if let Some(GitlabVersion(major, minor)) = version {
            self.imply("CI_SERVER_VERSION_MAJOR", major.to_string());
            self.imply("CI_SERVER_VERSION_MINOR", minor.to_string());
        }
        self
    }

    /// With this as the project's pipeline file. A child's file is not that.
    pub fn of_file(mut self, path: &str) -> Self {
        if self.source() != "parent_pipeline" {
            self.imply("CI_CONFIG_PATH", path.to_owned());
        }
        self
    }

    fn imply(&mut self, name: &str, value: String) {
        let variables = &mut self.facts.variables;
        variables.entry(name.to_owned()).or_insert(Some(value));
    }

    /// What the kind and the ref alone say. The YAML and the settings may give any other variable.
    pub fn loose_facts(scenario: Scenario) -> Facts {
        let mut facts = Self::new(scenario, None).facts;
        let variables = &mut facts.variables;
        variables.entry("CI_COMMIT_BRANCH".to_owned()).or_default();
        Facts {
            unlisted: |_| Operand::Unknown,
            ..facts
        }
    }

    /// What `exists` looks at in the pipeline's own project.
    pub fn files(&self) -> Paths {
        match &self.facts.files {
            Paths::Unknown => sorted((self.list_files)()),
            files => files.clone(),
        }
    }

    /// The value of `CI_PIPELINE_SOURCE`, which a scenario may set to simulate other sources.
    pub(super) fn source(&self) -> &str {
        let source = self.facts.variables.get(SOURCE);
        source.and_then(Option::as_deref).unwrap_or_default()
    }
}

fn unlisted(name: &str) -> Operand {
    Predefined::find(name)
        .filter(|it| !matches!(it.reach, Reach::User | Reach::Job))
        .map_or(Operand::Null, Predefined::untold)
}

fn sorted(paths: Option<Vec<String>>) -> Paths {
    let Some(mut paths) = paths else {
        return Paths::Unknown;
    };
    paths.sort();
    paths.dedup();
    Paths::These(paths)
}

fn title_of(message: &str) -> &str {
    message.lines().next().unwrap_or_default()
}

/// What follows the first line, or all of a message whose first line is too long for a title.
fn description_of(message: &str) -> &str {
    const LONGEST_TITLE: usize = 99;
    if title_of(message).chars().count() > LONGEST_TITLE {
        return message;
    }
    let (_, rest) = message.split_once('\n').unwrap_or_default();
    let rest = rest.trim_suffix('\n');
    rest.trim_suffix('\r')
}

fn is_draft(title: &str) -> bool {
    let title = title.to_lowercase();
    let marks = ["draft:", "[draft]", "(draft)"];
    marks.iter().any(|mark| title.starts_with(mark))
}

/// The predefined variables, as they are derived one from another.
struct Known<'a> {
    variables: BTreeMap<String, Option<String>>,
    scenario: &'a Scenario,
}

impl Known<'_> {
    fn get(&self, name: &str) -> Option<&str> {
        let given = self.scenario.variables.get(name);
        given.or(self.variables.get(name))?.as_deref()
    }

    fn set(&mut self, name: &str, value: impl Into<String>) {
        self.variables.insert(name.to_owned(), Some(value.into()));
    }

    fn derive(&mut self, name: &str, from: &str, change: impl Fn(&str) -> String) {
        if let Some(value) = self.get(from).map(change) {
            self.set(name, value);
        }
    }

    fn add_event(&mut self) {
        let scenario = self.scenario;
        let (reference, default_branch) = (scenario.reference(), scenario.default_branch());
        self.set("CI", "true");
        self.set("GITLAB_CI", "true");
        self.set("CI_SERVER_NAME", "GitLab");
        self.set("CI_DEFAULT_BRANCH", default_branch);
        self.set("CI_DEFAULT_BRANCH_SLUG", slug(default_branch));
        self.set("CI_COMMIT_REF_NAME", reference);
        self.set("CI_COMMIT_REF_SLUG", slug(reference));
        // GitLab numbers a pipeline only after it has read the includes and `workflow`.
        self.set("CI_PIPELINE_IID", "");
        let (source, holder) = match scenario.kind() {
            Kind::DefaultBranch | Kind::Branch => ("push", "CI_COMMIT_BRANCH"),
            Kind::Tag => ("push", "CI_COMMIT_TAG"),
            Kind::Schedule => ("schedule", "CI_COMMIT_BRANCH"),
            Kind::MergeRequest => ("merge_request_event", "CI_MERGE_REQUEST_SOURCE_BRANCH_NAME"),
        };
        self.set(SOURCE, source);
        self.set(holder, reference);
    }

    fn add_commit(&mut self) {
        const SHORT_SHA: usize = 8;
        self.derive("CI_COMMIT_SHORT_SHA", "CI_COMMIT_SHA", |sha| {
            sha.chars().take(SHORT_SHA).collect()
        });
        self.derive("CI_COMMIT_TITLE", "CI_COMMIT_MESSAGE", |message| {
            title_of(message).to_owned()
        });
        self.derive("CI_COMMIT_DESCRIPTION", "CI_COMMIT_MESSAGE", |message| {
            description_of(message).to_owned()
        });
    }

    fn add_origin(&mut self, origin: Option<&RemoteUrl>) {
        if let Some(RemoteUrl { origin, path, .. }) = origin {
            if let Ok(url) = Url::parse(origin) {
                self.add_server(&url);
            }
            self.set("CI_PROJECT_PATH", path);
        }
        let Some(path) = self.get("CI_PROJECT_PATH").map(str::to_owned) else {
            return;
        };
        let (namespace, name) = path.rsplit_once('/').unwrap_or(("", &path));
        let root = namespace.split('/').next().unwrap_or_default();
        self.set("CI_PROJECT_NAME", name);
        self.set("CI_PROJECT_PATH_SLUG", slug(&path));
        self.set("CI_PROJECT_NAMESPACE", namespace);
        self.set("CI_PROJECT_NAMESPACE_SLUG", slug(namespace));
        self.set("CI_PROJECT_ROOT_NAMESPACE", root);
        self.set("CI_PROJECT_ROOT_NAMESPACE_SLUG", slug(root));
        self.derive("CI_PROJECT_URL", "CI_SERVER_URL", |url| {
            format!("{url}/{path}")
        });
    }

    fn add_server(&mut self, url: &Url) {
        let fqdn = &url[Position::BeforeHost..Position::AfterPort];
        let port = url.port_or_known_default();
        self.set("CI_SERVER_PROTOCOL", url.scheme());
        self.set("CI_SERVER_HOST", url.host_str().unwrap_or_default());
        self.set(
            "CI_SERVER_PORT",
            port.map_or_default(|port| port.to_string()),
        );
        let url = url.origin().ascii_serialization();
        self.set("CI_SERVER_FQDN", fqdn);
        self.set("CI_API_V4_URL", format!("{url}/api/v4"));
        self.set("CI_API_GRAPHQL_URL", format!("{url}/api/graphql"));
        self.set("CI_SERVER_URL", url);
    }

    /// It is the project's first, from a branch of the same project.
    fn add_merge_request(&mut self) {
        self.set("CI_MERGE_REQUEST_ID", "1");
        self.set("CI_MERGE_REQUEST_IID", "1");
        self.set("CI_MERGE_REQUEST_EVENT_TYPE", "detached");
        self.set(
            "CI_MERGE_REQUEST_TARGET_BRANCH_NAME",
            self.scenario.target(),
        );
        self.derive(
            "CI_MERGE_REQUEST_REF_PATH",
            "CI_MERGE_REQUEST_IID",
            |number| format!("refs/merge-requests/{number}/head"),
        );
        self.derive(
            "CI_MERGE_REQUEST_DRAFT",
            "CI_MERGE_REQUEST_TITLE",
            |title| is_draft(title).to_string(),
        );
        let project = self.get("CI_PROJECT_PATH").unwrap_or("group/project");
        self.set("CI_OPEN_MERGE_REQUESTS", format!("{project}!1"));
        for field in ["ID", "PATH", "URL"] {
            for side in ["", "SOURCE_"] {
                let name = format!("CI_MERGE_REQUEST_{side}PROJECT_{field}");
                self.derive(&name, &format!("CI_PROJECT_{field}"), str::to_owned);
            }
        }
        if self.get("CI_MERGE_REQUEST_EVENT_TYPE") == Some("detached") {
            self.set("CI_MERGE_REQUEST_SOURCE_BRANCH_SHA", "");
            self.set("CI_MERGE_REQUEST_TARGET_BRANCH_SHA", "");
        }
    }

    fn unset_what_does_not_apply(&mut self) {
        let kind = self.scenario.kind();
        let source = self.get(SOURCE).unwrap_or_default().to_owned();
        let applies = |reach| match reach {
            Reach::Tag => kind == Kind::Tag,
            Reach::MergeRequest => kind == Kind::MergeRequest,
            Reach::Schedule => source == "schedule",
            Reach::Downstream => matches!(&*source, "pipeline" | "parent_pipeline"),
            Reach::Always | Reach::User | Reach::Job => true,
        };
        let unset = PREDEFINED.iter().filter(|it| !applies(it.reach));
        self.variables
            .extend(unset.map(|it| (it.name.to_owned(), None)));
    }
}
