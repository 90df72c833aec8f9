//! Git over HTTP, through the git program, with a client's token, certificates and patience.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use super::client::Setback;
use super::failure::Refusal;
use super::tls::Pem;
use super::{Client, Environment, Event, Failure};
use crate::diagnostic::{Error, Result};
use crate::source::{self, Git, GitFailure};

/// Where systems keep the authorities that they trust.
const SYSTEM_BUNDLES: [&str; 4] = [
    "/etc/ssl/certs/ca-certificates.crt",
    "/etc/pki/tls/certs/ca-bundle.crt",
    "/etc/ssl/ca-bundle.pem",
    "/etc/ssl/cert.pem",
];
/// What git needs in order to start, and to find its way. No token is among them.
const PASSED_ON: [&str; 8] = [
    "PATH",
    "GIT_EXEC_PATH",
    "LD_LIBRARY_PATH",
    "SSL_CERT_DIR",
    "SSL_CERT_FILE",
    "SYSTEMROOT",
    "TEMP",
    "TMPDIR",
];
const PROXY_VARIABLES: [&str; 4] = ["HTTPS_PROXY", "HTTP_PROXY", "ALL_PROXY", "NO_PROXY"];

impl Environment {
    /// A git that none of the user's settings can send elsewhere, or lend other credentials.
    pub fn git_at(&self, folder: &Path) -> Git {
        let plain = PASSED_ON.iter().filter_map(|name| {
            // Windows spells them as it likes.
            let (_, value) = self
                .variables
                .iter()
                .find(|(it, _)| it.eq_ignore_ascii_case(name))?;
            Some((name.to_string(), OsString::from(value)))
        });
        // Git reads `http_proxy` in lower case alone.
        let proxies = PROXY_VARIABLES.iter().filter_map(|name| {
            let lower = name.to_lowercase();
            let value = self.get(name).or(self.get(&lower))?;
            Some((lower, OsString::from(value)))
        });
        Git::at(folder).isolated(plain.chain(proxies))
    }
}

impl Client {
    /// It holds no token.
    pub fn clone_url(&self, path: &str) -> String {
        format!("{}/{path}.git", self.instance)
    }

    /// Runs a git command that talks to this instance, and gives its output. `action` completes "cannot".
    pub fn run_git(
        &self,
        git: &Git,
        environment: &Environment,
        arguments: &[&str],
        action: &str,
    ) -> Result<Vec<u8>> {
        let certificates = tempfile::tempdir().map_err(|cause| {
            Error::could_not_run(format!("cannot make a temporary folder: {cause}"))
        })?;
        let git = self.with_tls(
            self.with_token(git.clone()),
            environment,
            certificates.path(),
        )?;
        let pause = self.patience.timeout.as_secs().max(1);
        let git = git
            .with_setting("http.lowSpeedLimit", "1")
            .with_setting("http.lowSpeedTime", pause.to_string());
        let name = format!("git {}", arguments.first().unwrap_or(&""));
        let attempt = || {
            (self.log)(Event::Waiting(&format!("{name} with {}", self.instance)));
            (self.log)(Event::Detail(&format!("git {}", arguments.join(" "))));
            git.run(arguments)
                .map_err(|failure| Setback::from(classified(&failure)))
        };
        self.retrying(&name, self.patience.retries, attempt)
            .map_err(|failure| match failure.status() {
                Some(403) => Error::refused(format!("cannot {action}: {failure}")).help(
                    "a push needs the Maintainer role and, for a protected branch or tag, the right to it; a clone needs the Reporter role",
                ),
                _ => self.explain(failure, action),
            })
    }

    fn with_token(&self, git: Git) -> Git {
        // Git would take the header along to wherever a redirect leads.
        let git = git.with_setting("http.followRedirects", "false");
        let Some(token) = self.token() else {
            return git;
        };
        let login = STANDARD.encode(format!("oauth2:{}", token.secret));
        (self.log)(Event::Secret(&login));
        git.with_setting("http.extraHeader", format!("Authorization: Basic {login}"))
    }

    fn with_tls(&self, mut git: Git, environment: &Environment, folder: &Path) -> Result<Git> {
        if !self.tls.authorities.is_empty() {
            // For git, these would replace the system's.
            let mut bundles = environment
                .get("SSL_CERT_FILE")
                .into_iter()
                .chain(SYSTEM_BUNDLES);
            let mut bundle = bundles
                .find_map(|path| std::fs::read(path).ok())
                .unwrap_or_default();
            for authority in &self.tls.authorities {
                bundle.push(b'\n');
                bundle.extend(authority.load()?);
            }
            let path = folder.join("authorities.pem");
            source::write_private(&path, &bundle)?;
            git = git.with_setting("http.sslCAInfo", path);
        }
        if let Some(identity) = &self.tls.identity {
            git = git
                .with_setting(
                    "http.sslCert",
                    as_file(&identity.certificate, folder.join("certificate.pem"))?,
                )
                .with_setting(
                    "http.sslKey",
                    as_file(&identity.key, folder.join("key.pem"))?,
                );
        }
        Ok(git)
    }
}

/// The setting's own file, from anywhere; or else its text, written to `spare`.
fn as_file(pem: &Pem, spare: PathBuf) -> Result<PathBuf> {
    match pem.path().map(Path::new) {
        Some(path) => std::path::absolute(path).map_err(|cause| Error::io("read", path, cause)),
        None => source::write_private(&spare, &pem.load()?).map(|()| spare),
    }
}

/// Git says in words what a request would say with a status.
fn classified(failure: &GitFailure) -> Failure {
    let message = failure.to_string();
    let GitFailure::Failed(said) = failure else {
        return Failure::Withheld(message);
    };
    let mentions = |texts: &[&str]| texts.iter().any(|it| said.contains(it));
    let stated = ["returned error: ", "RPC failed; HTTP "]
        .iter()
        .find_map(|start| said.split_once(start)?.1.get(..3)?.parse::<u16>().ok());
    let status = if mentions(&["could not read Username", "Authentication failed"]) {
        401
    } else if mentions(&["rejected]", "[rejected"]) {
        403
    } else if let Some(status) = stated.filter(|it| *it >= 300) {
        status
    } else if mentions(&["' not found"]) {
        404
    } else if mentions(&["certificate"]) {
        return Failure::Certificate(message);
    } else {
        return Failure::Network(message);
    };
    Failure::Refused(Refusal {
        status,
        message,
        is_from_gitlab: status >= 400,
        lacks_route: false,
    })
}
