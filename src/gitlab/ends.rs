//! The two ends of a copy between instances. Each is named by a project's URL, and has its own token.

use url::Url;

use super::failure::Refusal;
use super::tls::Part;
use super::{Access, Client, Failure, Instance, Request, TokenKind};
use crate::diagnostic::{Error, Result};

/// GitLab nests groups at most 20 deep.
const MOST_SEGMENTS: usize = 22;
const DEEPEST_ROOT: usize = 3;

#[derive(Clone, Copy)]
pub enum End {
    Source,
    Destination,
}

pub struct ProjectUrl {
    pub instance: Instance,
    pub path: String,
}

/// `GROUP/PROJECT`, in the characters that GitLab allows.
pub fn is_project_path(path: &str) -> bool {
    let is_segment = |segment: &str| {
        let is_allowed = |byte: u8| byte.is_ascii_alphanumeric() || b"_-.".contains(&byte);
        segment.bytes().all(is_allowed) && !segment.trim_matches(['.', '-']).is_empty()
    };
    (2..=MOST_SEGMENTS).contains(&path.split('/').count()) && path.split('/').all(is_segment)
}

impl End {
    fn name(self) -> &'static str {
        match self {
            Self::Source => "the source",
            Self::Destination => "the destination",
        }
    }
}

impl Access {
    /// As a browser or `git clone` shows it. No message repeats the text, which may hold a password.
    pub fn project_at(&self, text: &str, end: End) -> Result<ProjectUrl> {
        let role = end.name();
        let unfit = || {
            Error::could_not_run(format!("{role} is not a project's URL"))
                .help("write it like `https://gitlab.example.com/group/project`")
        };
        let url = match text.trim() {
            text if text.contains("://") => Url::parse(text),
            // Without a scheme, `group/project` would pass for a host and a path.
            text if text
                .split('/')
                .next()
                .is_some_and(|host| host.contains(['.', ':'])) =>
            {
                Url::parse(&format!("https://{text}"))
            }
            _ => return Err(unfit()),
        };
        let url = url
            .ok()
            .filter(|it| matches!(it.scheme(), "http" | "https"))
            .ok_or_else(unfit)?;
        if url.password().is_some() || !url.username().is_empty() {
            return Err(Error::could_not_run(format!("{role} holds a user's name or a password")).help(
                "leave that out; the destination's token goes in GLCAT_TOKEN, and the source's in GLCAT_SOURCE_TOKEN",
            ));
        }
        let path = url.path().split("/-/").next().unwrap_or_default();
        let path = path.replacen("/explore/catalog/", "/", 1);
        let path = path.trim_matches('/').trim_end_matches(".git");
        if !is_project_path(path) {
            return Err(unfit());
        }
        let origin = url.origin().ascii_serialization();
        let instance = self.instance_above(&origin, path, end)?;
        let path = instance.without_root(path).to_owned();
        Ok(ProjectUrl { instance, path })
    }

    /// Nothing in a URL tells a relative URL root from a group. An instance that is known does, or else the server.
    fn instance_above(&self, origin: &str, path: &str, end: End) -> Result<Instance> {
        let role = end.name();
        let stated = [
            Instance::of_job(&self.environment)?,
            self.named_by_flag()?,
            self.named_by_variable()?,
        ];
        let mut known = stated.into_iter().flatten().chain(self.known_instances());
        let url = format!("{origin}/{path}");
        if let Some(instance) = known.find(|it| url.starts_with(&format!("{it}/"))) {
            return Ok(instance);
        }
        let at_origin = Instance::parse(origin, role)?;
        let segments: Vec<&str> = path.split('/').collect();
        let deepest = (segments.len() - 2).min(DEEPEST_ROOT);
        if deepest == 0 {
            return Ok(at_origin);
        }
        let part = match end {
            End::Source => Part::Other,
            End::Destination => Part::InUse,
        };
        let client = self.client(&at_origin, None, part)?;
        for depth in 0..=deepest {
            let instance =
                Instance::parse(&format!("{origin}/{}", segments[..depth].join("/")), role)?;
            let request = Request::get(format!("{}/version", instance.api));
            match client
                .send_once(&request)
                .map_err(|setback| setback.failure)
            {
                Err(Failure::Refused(Refusal {
                    status: 401,
                    is_from_gitlab: true,
                    ..
                })) => return Ok(instance),
                Ok(_) | Err(Failure::Refused(_) | Failure::Unexpected(_)) => {}
                // The first real request will say what is wrong.
                Err(_) => break,
            }
        }
        Ok(at_origin)
    }

    /// A job token can create no project, so it is passed over.
    pub fn connect_to_destination(&self, instance: &Instance) -> Result<Client> {
        if let Some(named) = self.named_by_flag()?.filter(|it| it != instance) {
            return Err(Error::could_not_run(format!(
                "`--server-url` names {named}, but the destination is on {instance}"
            ))
            .help("the flags are the destination's; leave this one out"));
        }
        let token = match self.given_token() {
            Some(token) => Some(token),
            None => self.standing_token(instance)?,
        };
        let token = token.filter(|it| it.kind != TokenKind::Job).ok_or_else(|| {
            Error::could_not_run(format!("there is no access token for {instance}")).help(format!(
                "set GLCAT_TOKEN to one with the `api` scope, or run `glcat auth login --server-url {instance}`; a job token is not enough"
            ))
        })?;
        self.client(instance, Some(token), Part::InUse)
    }

    /// `GITLAB_TOKEN` is passed over: where a mirror runs, it is likely to be the destination's.
    pub fn connect_to_source(
        &self,
        instance: &Instance,
        destination: Option<&Client>,
    ) -> Result<Client> {
        let own = self.token_in("GLCAT_SOURCE_TOKEN", TokenKind::Personal);
        if let Some(destination) = destination.filter(|it| it.instance == *instance) {
            return self.client(instance, own.or(destination.token().cloned()), Part::InUse);
        }
        let token = match own {
            Some(token) => Some(token),
            None => self
                .saved_token(instance)?
                .filter(|it| it.kind != TokenKind::Job),
        };
        let part = if self.is_jobs_instance(instance) {
            Part::InUse
        } else {
            Part::Other
        };
        self.client(instance, token, part)
    }
}
