use std::time::Duration;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Action, Context};
use crate::diagnostic::{Error, Exit, Result};
use crate::gitlab::{Client, Secret, logins, oauth};

#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Login {
    Token(String),
    /// OAuth's device flow, with this application.
    Device {
        client_id: String,
    },
    /// OAuth's code flow, in a browser on this machine.
    Web {
        client_id: String,
        /// How long to wait for the browser.
        wait_seconds: u64,
    },
}

#[derive(Serialize, JsonSchema)]
pub struct LoggedIn {
    pub instance: String,
    pub user: String,
    pub kept_in: String,
}

impl Action for Login {
    type Answer = LoggedIn;

    fn run(self, context: &Context) -> Result<LoggedIn> {
        context.require_writes("save a login")?;
        let access = context.access();
        let instance = access.instance()?;
        let secret = match self {
            Self::Token(access_token) => Secret {
                access_token,
                ..Secret::default()
            },
            Self::Device { client_id } => {
                let client = access.connect_as(&instance, None)?;
                let grant = oauth::start(&client, &client_id)?;
                context.listener.tell(&format!(
                    "Open {} and enter the code {}",
                    grant.verification_uri, grant.user_code
                ));
                oauth::wait(&client, &client_id, &grant)?
            }
            Self::Web {
                client_id,
                wait_seconds,
            } => {
                let client = access.connect_as(&instance, None)?;
                let grant = oauth::CodeGrant::start(&client, &client_id)?;
                let url = grant.url();
                context.listener.tell(&format!(
                    "Approve the login in your browser. If none opens, go to:\n{url}"
                ));
                let listener = context.listener.clone();
                // A text browser blocks until it exits, and needs the callback answered meanwhile.
                std::thread::spawn(move || {
                    if let Err(cause) = webbrowser::open(&url) {
                        listener.detail(&format!("no browser started: {cause}"));
                    }
                });
                grant.wait(Duration::from_secs(wait_seconds))?
            }
        };
        let user = user(&access.connect_as(&instance, Some(secret.token("the login")))?)?;
        let kept_in = logins::save(&context.environment, &instance, secret)?.to_string();
        Ok(LoggedIn {
            instance: instance.to_string(),
            user,
            kept_in,
        })
    }
}

#[derive(Deserialize, JsonSchema)]
pub struct Status {}

#[derive(Serialize, JsonSchema)]
pub struct Standing {
    pub instance: String,
    /// Where the token comes from.
    pub token_source: String,
    /// Null if the server would not say.
    pub user: Option<String>,
    #[serde(skip)]
    pub failure: Option<Error>,
}

impl Action for Status {
    type Answer = Standing;

    fn run(self, context: &Context) -> Result<Standing> {
        let access = context.access();
        let instance = access.instance()?;
        let client = access.connect_with_token(&instance)?;
        let user = if client.has_job_token() {
            let login = context
                .environment
                .get("GITLAB_USER_LOGIN")
                .unwrap_or("the job's");
            Ok(format!("{login} (a job token cannot ask)"))
        } else {
            user(&client)
        };
        Ok(Standing {
            instance: instance.to_string(),
            token_source: client.token().map_or_default(|token| token.source.clone()),
            failure: user.as_ref().err().cloned(),
            user: user.ok(),
        })
    }

    fn exit(standing: &Standing) -> Exit {
        standing.failure.as_ref().map_or(Exit::Done, |it| it.exit)
    }
}

#[derive(Deserialize, JsonSchema)]
pub struct Logout {}

#[derive(Serialize, JsonSchema)]
pub struct LoggedOut {
    pub instance: String,
    /// Null if there was no login.
    pub removed_from: Option<String>,
}

impl Action for Logout {
    type Answer = LoggedOut;

    fn run(self, context: &Context) -> Result<LoggedOut> {
        context.require_writes("forget a login")?;
        let instance = context.access().instance()?;
        let removed_from =
            logins::forget(&context.environment, &instance)?.map(|place| place.to_string());
        Ok(LoggedOut {
            instance: instance.to_string(),
            removed_from,
        })
    }
}

fn user(client: &Client) -> Result<String> {
    let explain = |failure| Error {
        exit: Exit::CouldNotRun,
        ..client.explain(failure, "read the token's user")
    };
    Ok(client.user().map_err(explain)?.username)
}
