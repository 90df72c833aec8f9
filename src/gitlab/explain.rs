//! From a failed request to its likely cause and the remedy.

use super::failure::Refusal;
use super::{Client, Failure, glab};
use crate::diagnostic::Error;

impl Client {
    /// The causes and remedies that hold for any request. `action` completes "cannot".
    pub fn explain(&self, failure: Failure, action: &str) -> Error {
        let message = format!("cannot {action}: {failure}");
        let (instance, source) = (
            &self.instance,
            self.token().map(|token| token.source.as_str()),
        );
        let help = match (&failure, failure.status(), source) {
            (Failure::Network(_), ..) => format!("check that {instance} can be reached from here, and HTTPS_PROXY and NO_PROXY"),
            (Failure::Certificate(_), ..) => "for a private CA set ADDITIONAL_CA_CERT_BUNDLE; for a client certificate, CI_SERVER_TLS_CERT_FILE and CI_SERVER_TLS_KEY_FILE".to_owned(),
            (_, Some(429), _) => "the instance's rate limit is used up; wait, then run this again".to_owned(),
            (_, Some(500..), _) => format!("{instance} is in trouble; run this again later"),
            (Failure::Unexpected(_) | Failure::TooLarge(_) | Failure::Refused(Refusal { is_from_gitlab: false, .. } | Refusal { lacks_route: true, .. }), ..) => {
                format!("a proxy or a sign-in page may stand before {instance}; check the address, with its relative URL root if it has one")
            }
            (_, Some(401), None) => format!("this needs a token for {instance}: run `glcat auth login`, or set GLCAT_TOKEN"),
            (_, Some(401), Some(glab::SOURCE)) => "glab's token has expired or was revoked; run `glab auth status` to let glab renew it".to_owned(),
            (_, Some(401), Some(source)) if self.has_job_token() => format!("the job token from {source} is not valid here; it expires when its job ends, and serves only some routes"),
            (_, Some(401), Some(source)) => format!("the token from {source} is wrong, has expired or was revoked; make a new one"),
            (_, _, Some(source)) if failure.mentions("insufficient_scope") => format!("the token from {source} needs the `api` scope"),
            (_, Some(405), _) if failure.mentions("moved") => {
                return Error::refused(message).help("the project has moved; use its new path or its numeric ID, with `--project-id` or in the git remote");
            }
            (_, Some(403 | 404), _) if failure.mentions("Project Not Found") || failure.mentions("allowlist") || failure.mentions("job token") => {
                let access = match source {
                    Some(_) if self.has_job_token() => "a job token reaches another project only through that project's allowlist, under Settings > CI/CD > Job token permissions",
                    Some(_) => "the token's user must be able to see the project",
                    None => "a private project needs a token: run `glcat auth login`",
                };
                return Error::refused(message).help(format!("check the project's path or ID; {access}"));
            }
            (Failure::Query(text), ..) if text.contains("Internal server error") || text.contains("Timeout") => format!("{instance} is in trouble; run this again later"),
            _ => return Error::refused(message),
        };
        Error::could_not_run(message).help(help)
    }
}
