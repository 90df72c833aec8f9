//! Which instance to talk to, and with which token. A token goes only to the instance that it is for.

use std::path::PathBuf;

use super::glab::Glab;
use super::tls::{Part, Tls};
use super::{Client, Environment, Event, Instance, Log, Patience, Token, TokenKind, logins, ssh};
use crate::diagnostic::{Error, Result};
use crate::version::RemoteUrl;

/// What the command line says of the server.
pub struct Choices {
    pub server_url: Option<String>,
    pub job_token: Option<String>,
    pub private_token: Option<String>,
    pub patience: Patience,
}

pub struct Access {
    pub choices: Choices,
    pub environment: Environment,
    pub remote: Option<RemoteUrl>,
    /// The repository's `.git`, where glab may keep settings.
    pub git_folder: Option<PathBuf>,
    pub log: Log,
}

impl Access {
    fn glab(&self) -> Glab {
        Glab::read(&self.environment, self.git_folder.as_deref(), &self.log)
    }

    pub(super) fn named_by_flag(&self) -> Result<Option<Instance>> {
        self.choices
            .server_url
            .as_deref()
            .map(|url| self.parse(url, "--server-url"))
            .transpose()
    }

    pub(super) fn named_by_variable(&self) -> Result<Option<Instance>> {
        self.environment
            .get("GITLAB_HOST")
            .map(|host| self.parse(host, "GITLAB_HOST"))
            .transpose()
    }

    /// A bare host says nothing of the scheme or the relative URL root, but a login for that host does.
    fn parse(&self, text: &str, origin: &str) -> Result<Instance> {
        let instance = Instance::parse(text, origin)?;
        let saved = || {
            logins::instances(&self.environment)
                .into_iter()
                .find(|it| it.authority() == instance.authority())
        };
        let known = (!text.contains('/'))
            .then(|| saved().or_else(|| self.glab().instance(instance.authority())));
        Ok(known.flatten().unwrap_or(instance))
    }

    /// From the flag, the job, `GITLAB_HOST` or the git remote, in that order.
    pub fn stated_instance(&self) -> Result<Option<Instance>> {
        let job = Instance::of_job(&self.environment)?;
        if let Some(named) = self.named_by_flag()? {
            return Ok(job.filter(|job| *job == named).or(Some(named)));
        }
        if let Some(instance) = job.map_or_else(|| self.named_by_variable(), |job| Ok(Some(job)))? {
            return Ok(Some(instance));
        }
        self.remotes_instance()
    }

    /// Those that the user has logged in to, and gitlab.com.
    pub(super) fn known_instances(&self) -> Vec<Instance> {
        let mut known = logins::instances(&self.environment);
        known.extend(self.glab().instances());
        known.push(Instance::gitlab_com());
        known
    }

    fn remotes_instance(&self) -> Result<Option<Instance>> {
        let Some(remote) = &self.remote else {
            return Ok(None);
        };
        let Some(written) = &remote.ssh_host else {
            let host = remote.origin.trim_start_matches("https://");
            return self.parse(host, "the git remote").map(Some);
        };
        let host = ssh::Host::named(written, &self.environment);
        let (glab, known) = (self.glab(), self.known_instances());
        let recognised = |name: &str| {
            let mut namesakes = known.iter().filter(|it| it.host() == name);
            let on_usual_port = namesakes.clone().find(|it| it.authority() == name);
            glab.behind_ssh_host(name)
                .or(on_usual_port.or(namesakes.next()).cloned())
        };
        if let Some(instance) = host.possible_web_hosts().find_map(recognised) {
            return Ok(Some(instance));
        }
        let web_host = host.likely_web_host().ok_or_else(|| {
            Error::could_not_run(format!(
                "the git remote's host `{written}` seems to serve only SSH, so the instance is not known"
            ))
            .help("pass `--server-url` or set GITLAB_HOST; after `glcat auth login` there, neither is needed")
        })?;
        self.parse(web_host, "the git remote").map(Some)
    }

    /// The stated one; else that of the only login; else glab's default; else gitlab.com.
    pub fn instance(&self) -> Result<Instance> {
        let only_login = || {
            <[Instance; 1]>::try_from(logins::instances(&self.environment))
                .ok()
                .map(|[only]| only)
        };
        Ok(self
            .stated_instance()?
            .or_else(only_login)
            .or_else(|| self.glab().default_instance())
            .unwrap_or_else(Instance::gitlab_com))
    }

    /// The instance that a component's address starts with.
    pub fn instance_of(&self, location: &str) -> Result<Instance> {
        let mut known = self
            .instance()
            .into_iter()
            .chain(logins::instances(&self.environment));
        known
            .find(|it| it.project_in(location).is_some())
            .map_or_else(
                || self.parse(location.split('/').next().unwrap_or_default(), "the host"),
                Ok,
            )
    }

    fn is_in_use(&self, instance: &Instance) -> bool {
        self.instance().is_ok_and(|it| it == *instance)
    }

    pub fn is_jobs_instance(&self, instance: &Instance) -> bool {
        Instance::of_job(&self.environment).is_ok_and(|job| job.as_ref() == Some(instance))
    }

    /// This checkout's project on an instance: the job's, or the git remote's.
    pub fn project_path(&self, instance: &Instance) -> Option<String> {
        let of_job = self
            .environment
            .get("CI_PROJECT_PATH")
            .filter(|_| self.is_jobs_instance(instance));
        of_job
            .or(self
                .remote
                .as_ref()
                .map(|remote| instance.without_root(&remote.path)))
            .map(str::to_owned)
    }

    /// The git remote, with an SSH host replaced by its instance where that is known.
    pub fn remote_on_the_web(self) -> Option<RemoteUrl> {
        let instance = self.remotes_instance().ok().flatten();
        let mut remote = self.remote?;
        if let Some(instance) = instance {
            remote.origin = instance.origin().to_owned();
        }
        Some(remote)
    }

    /// There is a git remote, and its instance cannot be told.
    pub fn has_unplaced_remote(&self) -> bool {
        self.remotes_instance().is_err()
    }

    /// Whether the git remote is on this instance, as far as the host's name can tell.
    pub fn has_remote_on(&self, instance: &Instance) -> bool {
        let remotes = self.remotes_instance().ok().flatten();
        remotes.is_some_and(|it| it.host() == instance.host())
    }

    pub(super) fn token_in(&self, variable: &str, kind: TokenKind) -> Option<Token> {
        let secret = self.environment.get(variable)?;
        Some(Token::new(secret, kind, variable))
    }

    /// From the flags or `GLCAT_TOKEN`. It is for the instance in use.
    pub(super) fn given_token(&self) -> Option<Token> {
        let flag = |secret: &Option<String>, kind, name| {
            let secret = secret.as_deref().filter(|it| !it.trim().is_empty())?;
            Some(Token::new(secret, kind, name))
        };
        flag(
            &self.choices.private_token,
            TokenKind::Personal,
            "--private-token",
        )
        .or(flag(&self.choices.job_token, TokenKind::Job, "--job-token"))
        .or(self.token_in("GLCAT_TOKEN", TokenKind::Personal))
    }

    /// `GITLAB_TOKEN`, if it is for this instance, and else a login's.
    pub(super) fn standing_token(&self, instance: &Instance) -> Result<Option<Token>> {
        let named = self
            .named_by_variable()?
            .or(self.named_by_flag()?)
            .unwrap_or_else(Instance::gitlab_com);
        match self.token_in("GITLAB_TOKEN", TokenKind::Personal) {
            Some(token) if *instance == named => Ok(Some(token)),
            _ => self.saved_token(instance),
        }
    }

    pub(super) fn saved_token(&self, instance: &Instance) -> Result<Option<Token>> {
        let saved = logins::token(&self.environment, instance, || {
            self.connect_as(instance, None)
        })?;
        Ok(saved.or_else(|| self.glab().token(instance)))
    }

    fn token(&self, instance: &Instance) -> Result<Option<Token>> {
        let given = self.given_token().filter(|_| self.is_in_use(instance));
        let of_job = self
            .token_in("CI_JOB_TOKEN", TokenKind::Job)
            .filter(|_| self.is_jobs_instance(instance));
        match given.or(of_job) {
            Some(token) => Ok(Some(token)),
            None => self.standing_token(instance),
        }
    }

    /// With the instance's token, if there is one.
    pub fn connect(&self, instance: &Instance) -> Result<Client> {
        self.connect_as(instance, self.token(instance)?)
    }

    pub fn connect_with_token(&self, instance: &Instance) -> Result<Client> {
        let Some(token) = self.token(instance)? else {
            let aside = match self.environment.get("GITLAB_TOKEN") {
                Some(_) => {
                    "; GITLAB_TOKEN goes only to the instance that GITLAB_HOST or --server-url names, or else to gitlab.com"
                }
                None => "",
            };
            return Err(
                Error::could_not_run(format!("there is no token for {instance}")).help(format!(
                    "run `glcat auth login`, or set GLCAT_TOKEN; a job needs CI_JOB_TOKEN{aside}"
                )),
            );
        };
        self.connect_as(instance, Some(token))
    }

    pub fn connect_as(&self, instance: &Instance, token: Option<Token>) -> Result<Client> {
        let part = if self.is_in_use(instance) {
            Part::InUse
        } else {
            Part::Other
        };
        self.client(instance, token, part)
    }

    pub(super) fn client(
        &self,
        instance: &Instance,
        token: Option<Token>,
        part: Part,
    ) -> Result<Client> {
        if let Some(token) = &token {
            (self.log)(Event::Secret(&token.secret));
        }
        let of_glab = if self.is_jobs_instance(instance) {
            None
        } else {
            self.glab().host(instance)
        };
        let tls = Tls::read(&self.environment, part, &of_glab.unwrap_or_default());
        Client::new(
            instance.clone(),
            token,
            tls,
            self.choices.patience,
            self.log.clone(),
        )
    }
}
