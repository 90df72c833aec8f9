//! One HTTP client: time-outs, retries, redirects and the token's header.

use std::sync::OnceLock;
use std::time::Duration;

use backon::{BackoffBuilder, ExponentialBuilder};
use reqwest::header::HeaderValue;
use reqwest::{Method, RequestBuilder};
use serde::de::DeserializeOwned;
use serde_json::Value as Json;
use url::Url;

use super::failure::{Refusal, flatten};
use super::request::{Answer, Body};
use super::tls::Tls;
use super::{Event, Failure, Instance, Log, Request, Token, TokenKind};
use crate::diagnostic::Error;

/// Jitter multiplies each delay by 1 to 2, so that parallel clients do not retry together.
const BACKOFF: ExponentialBuilder = ExponentialBuilder::new()
    .with_min_delay(Duration::from_millis(500))
    .with_max_delay(Duration::from_secs(15))
    .with_jitter();
/// A job should fail rather than sit out a longer `Retry-After`.
const LONGEST_WAIT: Duration = Duration::from_secs(120);
const MOST_REDIRECTS: usize = 5;
const LARGEST_ANSWER: usize = 256 << 20;

pub type Outcome<T> = Result<T, Failure>;

#[derive(Clone, Copy)]
pub struct Patience {
    pub timeout: Duration,
    pub retries: u32,
}

/// The limits within which a request is made.
#[derive(Clone, Copy)]
pub struct Terms<'a> {
    pub patience: Patience,
    /// In bytes; past it the request ends in `Failure::TooLarge`.
    pub largest_answer: usize,
    /// Asked before the first request and before each redirect; its reason becomes `Failure::Withheld`.
    pub may_visit: &'a dyn Fn(&Url) -> Result<(), String>,
}

/// A try that failed.
pub(super) struct Setback {
    pub failure: Failure,
    /// What the server asked for.
    pub wait: Option<Duration>,
}

impl From<Failure> for Setback {
    fn from(failure: Failure) -> Self {
        Self {
            failure,
            wait: None,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Sender {
    User,
    Nobody,
}

pub struct Client {
    pub instance: Instance,
    pub(super) log: Log,
    pub(super) patience: Patience,
    pub(super) tls: Tls,
    token: Option<Token>,
    http: reqwest::Client,
    /// Without the client certificate, for hosts that are not the instance.
    anonymous_http: OnceLock<Result<reqwest::Client, Error>>,
    runtime: tokio::runtime::Runtime,
}

fn http_client(tls: rustls::ClientConfig) -> Result<reqwest::Client, Error> {
    reqwest::Client::builder()
        .user_agent(concat!("glcat/", env!("CARGO_PKG_VERSION")))
        .redirect(reqwest::redirect::Policy::none())
        .tls_backend_preconfigured(tls)
        .build()
        .map_err(|cause| {
            Error::could_not_run(format!(
                "cannot set up the HTTP client: {}",
                root_cause(&cause)
            ))
        })
}

impl Client {
    pub(super) fn new(
        instance: Instance,
        token: Option<Token>,
        tls: Tls,
        patience: Patience,
        log: Log,
    ) -> Result<Self, Error> {
        if let Some(token) = token
            .as_ref()
            .filter(|it| !it.secret.bytes().all(|byte| byte.is_ascii_graphic()))
        {
            return Err(Error::could_not_run(format!(
                "the token from {} holds a space or a character that no token has",
                token.source
            ))
            .help("copy it again"));
        }
        let http = http_client(tls.with_identity()?)?;
        let runtime = tokio::runtime::Builder::new_current_thread()
            .enable_all()
            .build();
        let runtime = runtime.map_err(|cause| {
            Error::could_not_run(format!("cannot start the network runtime: {cause}"))
        })?;
        Ok(Self {
            instance,
            log,
            token,
            patience,
            tls,
            http,
            anonymous_http: OnceLock::new(),
            runtime,
        })
    }

    pub fn token(&self) -> Option<&Token> {
        self.token.as_ref()
    }

    /// A job token serves only a few routes.
    pub fn has_job_token(&self) -> bool {
        self.token()
            .is_some_and(|token| token.kind == TokenKind::Job)
    }

    pub fn json<T: DeserializeOwned>(&self, request: &Request) -> Outcome<T> {
        self.send(request)?.json()
    }

    /// Writes are retried too: each of ours is one that the server refuses, or ignores, the second time.
    pub fn send(&self, request: &Request) -> Outcome<Answer> {
        let retries = if request.is_optional {
            self.patience.retries.min(1)
        } else {
            self.patience.retries
        };
        self.retrying(&request.name(), retries, || self.send_once(request))
    }

    /// A GET to any URL, with no token. Only the instance is shown the client certificate.
    pub fn get_anonymously(&self, url: &str, terms: Terms) -> Outcome<Answer> {
        let request = Request::get(url.to_owned());
        self.retrying(&request.name(), terms.patience.retries, || {
            self.try_once(&request, Sender::Nobody, terms)
        })
    }

    pub(super) fn send_once(&self, request: &Request) -> Result<Answer, Setback> {
        let terms = Terms {
            patience: self.patience,
            largest_answer: LARGEST_ANSWER,
            may_visit: &|_| Ok(()),
        };
        self.try_once(request, Sender::User, terms)
    }

    fn try_once(&self, request: &Request, sender: Sender, terms: Terms) -> Result<Answer, Setback> {
        let name = request.name();
        (self.log)(Event::Waiting(&name));
        let answer = self.runtime.block_on(self.follow(request, sender, terms))?;
        (self.log)(Event::Detail(&format!("{name}: {}", answer.status)));
        if sender == Sender::User {
            self.pass_on_warnings(&answer);
        }
        if (200..300).contains(&answer.status) {
            return Ok(answer);
        }
        Err(Setback {
            failure: Failure::Refused(Refusal::read(answer.status, &answer.body)),
            wait: answer.requested_wait(),
        })
    }

    /// Repeats a try after a fault that may pass.
    pub(super) fn retrying<T>(
        &self,
        name: &str,
        retries: u32,
        mut attempt: impl FnMut() -> Result<T, Setback>,
    ) -> Outcome<T> {
        let mut delays = (1..).zip(BACKOFF.with_max_times(retries as usize).build());
        loop {
            let Setback { failure, wait } = match attempt() {
                Ok(done) => return Ok(done),
                Err(setback) => setback,
            };
            let may_pass = matches!(failure, Failure::Network(_))
                || matches!(failure.status(), Some(408 | 429 | 500..));
            let Some((retry_count, delay)) = delays.next().filter(|_| may_pass) else {
                return Err(failure);
            };
            let pause = wait.unwrap_or(delay);
            if pause > LONGEST_WAIT {
                (self.log)(Event::Warning(&format!(
                    "the server asks for a wait of {} s, which is too long to sit out",
                    pause.as_secs()
                )));
                return Err(failure);
            }
            (self.log)(Event::Warning(&format!(
                "{name}: {failure}; retrying in {:.1} s ({retry_count} of {retries})",
                pause.as_secs_f32()
            )));
            std::thread::sleep(pause);
        }
    }

    fn pass_on_warnings(&self, answer: &Answer) {
        #[derive(serde::Deserialize)]
        struct Warned {
            warnings: Vec<Json>,
        }
        let in_headers = answer
            .headers
            .get_all("warning")
            .iter()
            .map(|value| String::from_utf8_lossy(value.as_bytes()).into_owned());
        let in_body = answer
            .body
            .starts_with(b"{")
            .then(|| answer.json::<Warned>().ok())
            .flatten()
            .map_or_default(|body| body.warnings);
        for warning in in_headers.chain(in_body.iter().map(flatten)) {
            (self.log)(Event::Warning(&format!("the server says: {warning}")));
        }
    }

    /// Only a GET follows a redirect, and the token stays behind once one leaves the origin.
    async fn follow(&self, request: &Request, sender: Sender, terms: Terms<'_>) -> Outcome<Answer> {
        let mut url = Url::parse(&request.url).map_err(|cause| {
            Failure::Unexpected(format!("no request can go to {}: {cause}", request.url))
        })?;
        let mut token = self.token.as_ref().filter(|_| sender == Sender::User);
        for _ in 0..=MOST_REDIRECTS {
            (terms.may_visit)(&url).map_err(Failure::Withheld)?;
            let http = self.http_for(&url, sender)?;
            let builder = http.request(request.method.clone(), url.clone());
            let builder = self.authorized(builder, request, token);
            let answer = self.exchange(builder, request, terms).await?;
            let Some(target) = answer
                .header("location")
                .filter(|_| (300..400).contains(&answer.status))
                .and_then(|it| url.join(it).ok())
            else {
                return Ok(answer);
            };
            if request.method != Method::GET {
                return Err(Failure::Unexpected(format!(
                    "a redirect to {}, which a write does not follow",
                    target.origin().ascii_serialization()
                )));
            }
            token = token.filter(|_| target.origin() == url.origin());
            url = target;
        }
        Err(Failure::Unexpected(format!(
            "more than {MOST_REDIRECTS} redirects"
        )))
    }

    fn http_for(&self, url: &Url, sender: Sender) -> Outcome<&reqwest::Client> {
        let is_instance =
            Url::parse(&self.instance.url).is_ok_and(|it| it.origin() == url.origin());
        if sender == Sender::User || is_instance || self.tls.identity.is_none() {
            return Ok(&self.http);
        }
        self.anonymous_http
            .get_or_init(|| http_client(self.tls.without_identity()?))
            .as_ref()
            .map_err(|error| Failure::Withheld(error.message.clone()))
    }

    fn authorized(
        &self,
        builder: RequestBuilder,
        request: &Request,
        token: Option<&Token>,
    ) -> RequestBuilder {
        let Some(token) = token else {
            return builder;
        };
        let (name, value) = match token.kind {
            // GraphQL takes no job token.
            TokenKind::Job if request.url == self.instance.graphql => return builder,
            TokenKind::Job => ("job-token", token.secret.clone()),
            TokenKind::Personal => ("private-token", token.secret.clone()),
            TokenKind::OAuth => ("authorization", format!("Bearer {}", token.secret)),
        };
        let Ok(mut value) = HeaderValue::try_from(value) else {
            return builder;
        };
        value.set_sensitive(true);
        builder.header(name, value)
    }

    async fn exchange(
        &self,
        builder: RequestBuilder,
        request: &Request,
        terms: Terms<'_>,
    ) -> Outcome<Answer> {
        let timeout = terms.patience.timeout;
        let builder = match &request.body {
            None => builder,
            Some(Body::Json(json)) => builder
                .header("content-type", "application/json")
                .body(json.to_string()),
            Some(Body::Form(fields)) => builder
                .header("content-type", "application/x-www-form-urlencoded")
                .body(fields.clone()),
            Some(Body::File(upload)) => {
                let send = |builder| receive(builder, terms.largest_answer);
                return upload.stream(builder, send, timeout, &self.log).await;
            }
        };
        tokio::time::timeout(timeout, receive(builder, terms.largest_answer))
            .await
            .unwrap_or_else(|_| Err(Failure::timed_out(timeout)))
    }
}

async fn receive(builder: RequestBuilder, largest: usize) -> Outcome<Answer> {
    let mut response = builder.send().await.map_err(no_answer)?;
    let mut answer = Answer {
        status: response.status().as_u16(),
        headers: response.headers().clone(),
        body: Vec::new(),
    };
    while let Some(chunk) = response.chunk().await.map_err(no_answer)? {
        answer.body.extend_from_slice(&chunk);
        if answer.body.len() > largest {
            return Err(Failure::TooLarge(largest));
        }
    }
    Ok(answer)
}

fn no_answer(error: reqwest::Error) -> Failure {
    let cause = root_cause(&error);
    if cause.contains("InvalidContentType") {
        Failure::Unexpected(
            "plain HTTP where TLS was expected; if that is right, start the address with `http://`"
                .to_owned(),
        )
    } else if cause.to_lowercase().contains("certificate") || cause.contains("fatal alert") {
        Failure::Certificate(format!("TLS failed: {cause}"))
    } else {
        Failure::Network(cause)
    }
}

fn root_cause(error: &(dyn std::error::Error + 'static)) -> String {
    std::iter::successors(Some(error), |error| error.source())
        .last()
        .unwrap_or(error)
        .to_string()
}
