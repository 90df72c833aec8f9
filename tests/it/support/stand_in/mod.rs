//! A stateful stand-in for GitLab on loopback. It follows GitLab's documented behaviour and shares no code with glcat.

mod catalog;
mod faults;
mod git_http;
mod graphql;
mod groups;
mod hosted;
mod http;
mod oauth;
mod outside;
mod packages;
mod refusals;
mod rest;
mod tls;

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard};

pub use faults::{Fault, Injection};
pub use groups::Group;
pub use hosted::{Hosted, Repository};
pub use http::{Request, Response, Tunnel};
pub use oauth::APPLICATION;
pub use tls::Authority;

use super::{Glcat, Project};

pub const PROJECT: &str = "acme/components";
pub const JOB_TOKEN: &str = "job-secret-0001";
pub const ACCESS_TOKEN: &str = "access-secret-0002";
pub const USER: &str = "release-bot";

/// How a server publishes, and what else follows from its age.
#[derive(Clone, Copy, Debug)]
pub struct Kind {
    pub version: (u32, u32),
    /// The feature flag that stops a new release from being published by a scan.
    pub waits_for_endpoint: bool,
}

impl Kind {
    pub const NEWEST: Self = Self {
        version: (19, 6),
        waits_for_endpoint: false,
    };
    pub const SCANNING: Self = Self {
        version: (18, 0),
        waits_for_endpoint: false,
    };
    pub const WAITING: Self = Self {
        version: (18, 9),
        waits_for_endpoint: true,
    };
    pub const ROUTELESS: Self = Self {
        version: (17, 0),
        waits_for_endpoint: false,
    };
    pub const ROUTELESS_WAITING: Self = Self {
        version: (17, 3),
        waits_for_endpoint: true,
    };
    pub const ALL: [Self; 5] = [
        Self::NEWEST,
        Self::SCANNING,
        Self::WAITING,
        Self::ROUTELESS,
        Self::ROUTELESS_WAITING,
    ];

    fn is_newest(self) -> bool {
        self.version >= Self::NEWEST.version
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    Reporter,
    Developer,
    Owner,
    Administrator,
}

#[derive(Clone)]
pub struct Caller {
    pub user: &'static str,
    pub role: Role,
    pub is_job: bool,
    pub can_write: bool,
}

pub struct State {
    pub kind: Kind,
    pub url: String,
    /// The relative URL root, such as `/gitlab`.
    root: &'static str,
    pub groups: Vec<Group>,
    /// Those that the administrator forbids.
    pub restricted_visibilities: Vec<&'static str>,
    pub projects: Vec<Hosted>,
    pub tokens: HashMap<String, Caller>,
    pub requests: Vec<Request>,
    pub injections: Vec<Injection>,
    /// For the request of this number, counted from 0.
    pub numbered_fault: Option<(usize, Fault)>,
    pub largest_page: usize,
    pub oauth: oauth::Grants,
    pub outside: outside::Outside,
}

pub struct StandIn {
    pub url: String,
    state: Arc<Mutex<State>>,
    _listener: http::Listener,
}

impl StandIn {
    pub fn start(kind: Kind) -> Self {
        Self::custom(kind, "", None)
    }

    pub fn hosting(kind: Kind, project: &Project) -> Self {
        let server = Self::start(kind);
        server.host(PROJECT, project);
        server
    }

    pub fn custom(kind: Kind, root: &'static str, tls: Option<Arc<rustls::ServerConfig>>) -> Self {
        let caller = |role, is_job| Caller {
            user: USER,
            role,
            is_job,
            can_write: true,
        };
        let tokens = [
            (JOB_TOKEN, caller(Role::Developer, true)),
            (ACCESS_TOKEN, caller(Role::Owner, false)),
        ];
        let state = Arc::new(Mutex::new(State {
            kind,
            url: String::new(),
            root,
            groups: Vec::new(),
            restricted_visibilities: Vec::new(),
            projects: Vec::new(),
            tokens: tokens
                .map(|(secret, caller)| (secret.to_owned(), caller))
                .into(),
            requests: Vec::new(),
            injections: Vec::new(),
            numbered_fault: None,
            largest_page: 100,
            oauth: oauth::Grants::default(),
            outside: outside::Outside::default(),
        }));
        let (shared, scheme) = (state.clone(), if tls.is_some() { "https" } else { "http" });
        let listener =
            http::Listener::start(tls, move |request| shared.lock().unwrap().receive(request));
        let url = format!("{scheme}://{}{root}", listener.address);
        state.lock().unwrap().url.clone_from(&url);
        Self {
            url,
            state,
            _listener: listener,
        }
    }

    pub fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap()
    }

    pub fn fqdn(&self) -> &str {
        self.url.split_once("://").unwrap().1
    }

    /// Adds a private catalog project with a copy of the repository, and no releases.
    pub fn host(&self, path: &str, project: &Project) {
        self.host_repository(path, Repository::copy_of(project));
    }

    pub fn host_repository(&self, path: &str, repository: Repository) {
        let mut state = self.state();
        let id = 7 + state.projects.len();
        state.projects.push(Hosted::new(id, path, repository));
    }

    /// Reads or changes the last project that was added.
    pub fn project<T>(&self, access: impl FnOnce(&mut Hosted) -> T) -> T {
        access(self.state().projects.last_mut().unwrap())
    }

    /// Releases tags of that project, as another tool would have.
    pub fn release(&self, tags: &[&str], is_published: bool) {
        self.project(|project| {
            for tag in tags {
                let mut release = project.new_release(tag, USER, serde_json::Value::Null);
                release.components =
                    is_published.then(|| catalog::scan(project, &release.commit).unwrap());
                project.releases.push(release);
            }
        });
    }

    /// The numbers of releases and of catalog versions that a tag has.
    pub fn counts(&self, tag: &str) -> (usize, usize) {
        self.project(|project| {
            let releases = || project.releases.iter().filter(|it| it.tag == tag);
            (
                releases().count(),
                releases().filter(|it| it.components.is_some()).count(),
            )
        })
    }

    pub fn inject(&self, method: &str, path_end: &str, fault: Fault, times: usize) {
        self.state().injections.push(Injection {
            method: method.into(),
            path_end: path_end.into(),
            fault,
            times,
        });
    }

    pub fn requests(&self) -> Vec<Request> {
        self.state().requests.clone()
    }

    /// The REST requests and the pushes that could change something.
    pub fn writes(&self) -> Vec<Request> {
        self.requests()
            .into_iter()
            .filter(|it| it.method != "GET" && !it.path.ends_with("/graphql"))
            .filter(|it| !it.path.ends_with("/git-upload-pack"))
            .collect()
    }

    /// A command in a tag pipeline of the first project.
    pub fn job(&self, checkout: &Project, tag: &str, arguments: &str) -> Glcat {
        let state = self.state();
        let (project, (major, minor)) = (&state.projects[0], state.kind.version);
        let commit = project.tag(tag).or_else(|| project.commit(tag));
        let variables = [
            ("GITLAB_CI", "true".to_owned()),
            ("CI_SERVER_URL", self.url.clone()),
            ("CI_SERVER_FQDN", self.fqdn().to_owned()),
            ("CI_SERVER_VERSION", format!("{major}.{minor}.1-ee")),
            ("CI_API_V4_URL", format!("{}/api/v4", self.url)),
            ("CI_API_GRAPHQL_URL", format!("{}/api/graphql", self.url)),
            ("CI_PROJECT_ID", project.id.to_string()),
            ("CI_PROJECT_PATH", project.path.clone()),
            ("CI_PROJECT_DESCRIPTION", project.description.clone()),
            ("CI_COMMIT_TAG", tag.to_owned()),
            ("CI_COMMIT_REF_NAME", tag.to_owned()),
            ("CI_COMMIT_SHA", commit.unwrap_or_default()),
            ("CI_JOB_TOKEN", JOB_TOKEN.to_owned()),
        ];
        variables
            .into_iter()
            .fold(checkout.glcat(arguments), |glcat, (name, value)| {
                glcat.env(name, value)
            })
    }

    /// A command on a laptop, with an Owner's access token.
    pub fn laptop(&self, project: &Project, arguments: &str) -> Glcat {
        project
            .glcat(arguments)
            .env("GITLAB_HOST", &self.url)
            .env("GITLAB_TOKEN", ACCESS_TOKEN)
    }
}

impl State {
    fn answer(&mut self, request: &Request) -> Response {
        if let Some(response) = self.outside(request) {
            return response;
        }
        match request.path.strip_prefix(self.root) {
            Some("/api/graphql") if request.method == "POST" => self.graphql(request),
            Some(path) if path.starts_with("/api/v4/") => {
                self.rest(request, &path["/api/v4/".len()..])
            }
            Some(path) if path.starts_with("/oauth/") => self.oauth(request, path),
            Some(path) if path.contains(".git/") => self.git_over_http(request, path),
            _ => Response::html(404),
        }
    }

    /// `None` is anonymous. A route that takes no job token ignores one.
    fn caller(&self, request: &Request, takes_job_token: bool) -> Result<Option<Caller>, Response> {
        let personal = request
            .header("private-token")
            .or_else(|| request.header("authorization")?.strip_prefix("Bearer "));
        let of_job = request.header("job-token").filter(|_| takes_job_token);
        let Some(secret) = personal.or(of_job) else {
            return Ok(None);
        };
        let caller = self
            .tokens
            .get(secret)
            .filter(|it| it.is_job == personal.is_none());
        caller
            .cloned()
            .map(Some)
            .ok_or_else(|| Response::message(401, "401 Unauthorized"))
    }
}
