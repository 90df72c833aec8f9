//! OAuth's device grant, its code grant with PKCE, and refreshing.

use std::time::{Duration, Instant};

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use serde::Deserialize;
use sha2::{Digest, Sha256};

use super::callback::Receiver;
use super::client::Outcome;
use super::request::query;
use super::token::now;
use super::{Client, Event, Failure, Request, Secret};
use crate::diagnostic::{Error, Result};

/// RFC 8628's default wait between polls, and what `slow_down` adds to it, in seconds.
const INTERVAL: u64 = 5;
const REPAIR: &str = "run `glcat auth login` again";

#[derive(Deserialize)]
pub struct DeviceGrant {
    device_code: String,
    pub user_code: String,
    pub verification_uri: String,
    expires_in: u64,
    interval: Option<u64>,
}

#[derive(Deserialize)]
struct Tokens {
    access_token: String,
    refresh_token: Option<String>,
    expires_in: Option<u64>,
}

pub fn start(client: &Client, client_id: &str) -> Result<DeviceGrant> {
    let request = Request::form(
        format!("{}/oauth/authorize_device", client.instance),
        &[("client_id", client_id), ("scope", "api")],
    );
    client.json(&request).map_err(|failure| match failure.status() {
        Some(400..429) => Error::could_not_run(format!("{} did not start a device login: {failure}", client.instance))
            .help("it needs GitLab 17.3, and an application that is not confidential, has the `api` scope and has `device_code_enabled` on, \
                 which is off in a new one; `--web` needs no such setting"),
        _ => client.explain(failure, "start a device login"),
    })
}

/// Polls until the user has answered in the browser.
pub fn wait(client: &Client, client_id: &str, grant: &DeviceGrant) -> Result<Secret> {
    let (started, mut interval) = (Instant::now(), grant.interval.unwrap_or(INTERVAL).max(1));
    let fields = [
        ("grant_type", "urn:ietf:params:oauth:grant-type:device_code"),
        ("device_code", &grant.device_code),
    ];
    while started.elapsed().as_secs() < grant.expires_in {
        std::thread::sleep(Duration::from_secs(interval.min(grant.expires_in)));
        match exchange(client, client_id, &fields) {
            Ok(secret) => return Ok(secret),
            Err(failure) if failure.mentions("authorization_pending") => {}
            Err(failure) if failure.mentions("slow_down") => interval += INTERVAL,
            Err(failure) => return Err(explain(client, failure, "log in")),
        }
    }
    Err(Error::could_not_run("the code expired before it was entered").help(REPAIR))
}

/// A login that waits for the browser.
pub struct CodeGrant<'a> {
    client: &'a Client,
    client_id: &'a str,
    receiver: Receiver,
    state: String,
    verifier: String,
}

impl<'a> CodeGrant<'a> {
    pub fn start(client: &'a Client, client_id: &'a str) -> Result<Self> {
        let verifier = unguessable()?;
        (client.log)(Event::Secret(&verifier));
        Ok(Self {
            client,
            client_id,
            receiver: Receiver::listen()?,
            state: unguessable()?,
            verifier,
        })
    }

    /// The page on which the user agrees.
    pub fn url(&self) -> String {
        let challenge = URL_SAFE_NO_PAD.encode(Sha256::digest(&self.verifier));
        let fields = query(&[
            ("client_id", self.client_id),
            ("redirect_uri", &self.receiver.uri),
            ("response_type", "code"),
            ("state", &self.state),
            ("scope", "api"),
            ("code_challenge", &challenge),
            ("code_challenge_method", "S256"),
        ]);
        format!("{}/oauth/authorize?{fields}", self.client.instance)
    }

    pub fn wait(self, longest: Duration) -> Result<Secret> {
        let callback = self.receiver.wait(&self.state, longest)?;
        let secret = match &callback.code {
            Ok(code) => self.redeem(code),
            Err(why) => Err(Error::could_not_run(format!("cannot log in: {why}")).help(REPAIR)),
        };
        callback.reply(match secret {
            Ok(_) => "glcat has your approval. You can close this page.",
            Err(_) => "The login failed. The terminal says why.",
        });
        secret
    }

    fn redeem(&self, code: &str) -> Result<Secret> {
        (self.client.log)(Event::Secret(code));
        let fields = [
            ("grant_type", "authorization_code"),
            ("code", code),
            ("redirect_uri", &self.receiver.uri),
            ("code_verifier", &self.verifier),
        ];
        exchange(self.client, self.client_id, &fields).map_err(|failure| {
            let is_confidential = failure.mentions("invalid_client");
            let error = explain(self.client, failure, "log in");
            if is_confidential {
                error.help("the application must not be confidential")
            } else {
                error
            }
        })
    }
}

fn unguessable() -> Result<String> {
    let mut bytes = [0; 32];
    getrandom::fill(&mut bytes).map_err(|cause| {
        Error::could_not_run(format!("the system gives no random numbers: {cause}"))
    })?;
    Ok(URL_SAFE_NO_PAD.encode(bytes))
}

pub fn refresh(client: &Client, old: &Secret) -> Result<Secret> {
    let token = old.refresh_token.as_deref().unwrap_or_default();
    (client.log)(Event::Secret(token));
    let fields = [("grant_type", "refresh_token"), ("refresh_token", token)];
    exchange(
        client,
        old.client_id.as_deref().unwrap_or_default(),
        &fields,
    )
    .map_err(|failure| explain(client, failure, "refresh the login"))
}

fn explain(client: &Client, failure: Failure, action: &str) -> Error {
    match failure.status() {
        Some(400..429) => Error::could_not_run(format!("cannot {action}: {failure}")).help(REPAIR),
        _ => client.explain(failure, action),
    }
}

fn exchange(client: &Client, client_id: &str, grant: &[(&str, &str)]) -> Outcome<Secret> {
    let tokens: Tokens = client.json(&Request::form(
        format!("{}/oauth/token", client.instance),
        &[grant, &[("client_id", client_id)]].concat(),
    ))?;
    let expires_at = tokens
        .expires_in
        .map(|seconds| now().saturating_add(seconds));
    Ok(Secret {
        access_token: tokens.access_token,
        refresh_token: tokens.refresh_token,
        client_id: Some(client_id.to_owned()),
        expires_at,
    })
}
