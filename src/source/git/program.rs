//! The `git` program, for what needs a remote. Job images often lack it.

use std::ffi::{OsStr, OsString};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};
use std::{fmt, thread};

use crate::diagnostic::secrets;

/// A hook runs with these set, and they would lead git to the hook's repository.
const OTHER_REPOSITORY: [&str; 7] = [
    "GIT_ALTERNATE_OBJECT_DIRECTORIES",
    "GIT_COMMON_DIR",
    "GIT_DIR",
    "GIT_INDEX_FILE",
    "GIT_NAMESPACE",
    "GIT_OBJECT_DIRECTORY",
    "GIT_WORK_TREE",
];

/// Runs git in one folder. It never asks for a password.
#[derive(Clone)]
pub struct Git {
    folder: PathBuf,
    settings: Vec<(String, OsString)>,
    time_limit: Option<Duration>,
    /// In place of this process's.
    environment: Option<Vec<(String, OsString)>>,
}

#[derive(Clone, Debug)]
pub enum GitFailure {
    NotInstalled,
    NoRemote,
    TookTooLong(Duration),
    /// What git said, without any URL's password.
    Failed(String),
}

impl fmt::Display for GitFailure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotInstalled => f.write_str("the git program is not installed"),
            Self::NoRemote => f.write_str("the repository has no remote `origin`"),
            Self::TookTooLong(limit) => write!(f, "git took over {} seconds", limit.as_secs()),
            Self::Failed(said) => write!(f, "git failed: {said}"),
        }
    }
}

impl From<io::Error> for GitFailure {
    fn from(cause: io::Error) -> Self {
        match cause.kind() {
            io::ErrorKind::NotFound => Self::NotInstalled,
            _ => Self::Failed(cause.to_string()),
        }
    }
}

impl Git {
    pub fn at(folder: &Path) -> Self {
        Self {
            folder: folder.to_owned(),
            settings: Vec::new(),
            time_limit: None,
            environment: None,
        }
    }

    /// Like `git -c`, but the value stays out of the process list, so it may hold a token. It needs git 2.31.
    pub fn with_setting(mut self, key: &str, value: impl Into<OsString>) -> Self {
        self.settings.push((key.to_owned(), value.into()));
        self
    }

    /// With only these variables, and none of the user's or the system's settings, hooks and credentials.
    pub fn isolated(self, variables: impl IntoIterator<Item = (String, OsString)>) -> Self {
        let mut environment: Vec<_> = variables.into_iter().collect();
        environment.push(("GIT_CONFIG_NOSYSTEM".to_owned(), "1".into()));
        environment.push(("HOME".to_owned(), self.folder.clone().into()));
        Self {
            environment: Some(environment),
            ..self
        }
    }

    /// The time allowed for each run.
    pub fn within(self, limit: Duration) -> Self {
        Self {
            time_limit: Some(limit),
            ..self
        }
    }

    /// Returns the standard output.
    pub fn run(&self, arguments: &[impl AsRef<OsStr>]) -> Result<Vec<u8>, GitFailure> {
        self.run_with_input(arguments, Vec::new())
    }

    pub fn run_with_input(
        &self,
        arguments: &[impl AsRef<OsStr>],
        input: Vec<u8>,
    ) -> Result<Vec<u8>, GitFailure> {
        let started = Instant::now();
        let mut child = self.command().args(arguments).spawn()?;
        if let Some(mut stdin) = child.stdin.take() {
            thread::spawn(move || stdin.write_all(&input));
        }
        let (stdout, stderr) = (collect(child.stdout.take()), collect(child.stderr.take()));
        let printed = self.await_end(&stdout, started, &mut child)?;
        let said = self.await_end(&stderr, started, &mut child)?;
        match child.wait()? {
            status if status.success() => Ok(printed),
            status if said.is_empty() => Err(GitFailure::Failed(status.to_string())),
            _ => Err(GitFailure::Failed(shown(&String::from_utf8_lossy(&said)))),
        }
    }

    fn command(&self) -> Command {
        let mut command = Command::new("git");
        if let Some(environment) = &self.environment {
            command.env_clear().envs(environment.iter().cloned());
        }
        command.arg("-C").arg(&self.folder);
        command.arg("--no-replace-objects");
        for (at, (key, value)) in self.settings.iter().enumerate() {
            let variable = format!("GLCAT_GIT_SETTING_{at}");
            command.arg(format!("--config-env={key}={variable}"));
            command.env(variable, value);
        }
        for variable in OTHER_REPOSITORY {
            command.env_remove(variable);
        }
        command.env("GIT_TERMINAL_PROMPT", "0").env("LC_ALL", "C");
        command.stdin(Stdio::piped());
        command.stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    fn await_end(
        &self,
        stream: &Receiver<Vec<u8>>,
        started: Instant,
        child: &mut Child,
    ) -> Result<Vec<u8>, GitFailure> {
        let Some(limit) = self.time_limit else {
            return Ok(stream.recv().unwrap_or_default());
        };
        match stream.recv_timeout(limit.saturating_sub(started.elapsed())) {
            Ok(bytes) => Ok(bytes),
            Err(_) => {
                child.kill()?;
                child.wait()?;
                Err(GitFailure::TookTooLong(limit))
            }
        }
    }
}

/// The thread is never joined: a helper of git's can hold the pipe open after git was stopped.
fn collect(pipe: Option<impl Read + Send + 'static>) -> Receiver<Vec<u8>> {
    let (sender, receiver) = mpsc::channel();
    thread::spawn(move || {
        let mut bytes = Vec::new();
        if let Some(mut pipe) = pipe {
            let _ = pipe.read_to_end(&mut bytes);
        }
        sender.send(bytes)
    });
    receiver
}

/// On one line. A runner puts the job's token into the remote's URL.
fn shown(said: &str) -> String {
    let without_login = |word: &str| match word.split_once("://") {
        Some((scheme, rest)) => {
            let place = rest.rsplit_once('@').map_or(rest, |(_, place)| place);
            format!("{scheme}://{place}")
        }
        None => word.to_owned(),
    };
    let words: Vec<String> = said.split_whitespace().map(without_login).collect();
    secrets::masked(&words.join(" "))
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_urls_password_is_left_out() {
        assert_eq!(
            super::shown("fatal: cannot reach\n'https://gitlab-ci-token:a@b@example.com/x.git'\n"),
            "fatal: cannot reach 'https://example.com/x.git'"
        );
    }
}
