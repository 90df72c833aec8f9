//! `catalog verify`.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::action::{Action, Context, JSON_VERSION};
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Error, Result};
use crate::gitlab::{Client, Failure};

#[derive(clap::Args, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[group(skip)]
pub struct Verify {
    /// A top-level group's path
    pub namespace: String,
}

#[derive(Serialize, JsonSchema)]
pub struct Verified {
    pub version: u32,
    pub instance: String,
    pub namespace: String,
}

impl Action for Verify {
    type Answer = Verified;

    fn run(self, context: &Context) -> Result<Verified> {
        context.require_writes("verify a namespace")?;
        let access = context.access();
        let instance = access.instance()?;
        let named = self.namespace.trim_prefix(&instance.url);
        let namespace = instance
            .project_in(named)
            .unwrap_or(named)
            .trim_matches('/')
            .to_owned();
        if namespace.is_empty() || namespace.contains(':') {
            return Err(Error::could_not_run(format!(
                "{} is no namespace of {instance}",
                quoted(&self.namespace)
            ))
            .help(
                "name a top-level group's path, such as `acme`; `--server-url` names the instance",
            ));
        }
        if let Some((top, _)) = namespace.split_once('/') {
            return Err(
                Error::refused(format!("{} is not a top-level group", quoted(&namespace))).help(
                    format!(
                        "only {} can be verified, which marks every catalog project below it",
                        quoted(top)
                    ),
                ),
            );
        }
        let client = access.connect_with_token(&instance)?;
        if client.has_job_token() {
            return Err(
                Error::could_not_run("a job token cannot verify a namespace")
                    .help(AS_ADMINISTRATOR),
            );
        }
        client
            .verify_namespace(&namespace)
            .map_err(|failure| explain_unverified(&client, failure, &namespace))?;
        Ok(Verified {
            version: JSON_VERSION,
            instance: instance.to_string(),
            namespace,
        })
    }
}

const AS_ADMINISTRATOR: &str = "run this with an instance administrator's token, with the `api` scope and, where Admin Mode is on, `admin_mode`";

fn explain_unverified(client: &Client, failure: Failure, namespace: &str) -> Error {
    let action = format!("verify {}", quoted(namespace));
    let refused = |why: &str| Error::refused(format!("cannot {action}: {why}"));
    let instance = &client.instance;
    if failure.mentions("doesn't exist on type") || failure.mentions("has an invalid value") {
        return refused(&format!("{instance} has no verified namespaces"))
            .help("they need GitLab 18.1, and the Community Edition may lack them");
    }
    if !matches!(failure, Failure::Query(_)) {
        return client.explain(failure, &action);
    }
    // GitLab gives one message for a namespace that is missing and for a user who may not.
    if failure.mentions("permission") {
        return match client.user() {
            Ok(user) if user.is_admin => refused(&format!(
                "{instance} has no such namespace, or the token may not change it"
            ))
            .help(format!("check the path, and {AS_ADMINISTRATOR}")),
            Ok(user) => refused(&format!(
                "{} is not an administrator of {instance}",
                quoted(user.username)
            ))
            .help(AS_ADMINISTRATOR),
            Err(_) => refused(&failure.to_string())
                .help(format!("check the path, and {AS_ADMINISTRATOR}")),
        };
    }
    refused(&failure.to_string())
        .help("an administrator can verify a top-level group of a self-managed instance; on GitLab.com only GitLab can")
}
