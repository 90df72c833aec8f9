//! A request and its answer, as plain data.

use std::time::{Duration, SystemTime};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use reqwest::Method;
use reqwest::header::HeaderMap;
use serde::de::DeserializeOwned;
use serde_json::Value as Json;

use super::failure::describe_body;
use super::{Failure, Upload};

/// One segment of a URL, or one value of a query or a form.
pub fn encode(text: &str) -> String {
    const RESERVED: &AsciiSet = &NON_ALPHANUMERIC
        .remove(b'-')
        .remove(b'_')
        .remove(b'.')
        .remove(b'~');
    utf8_percent_encode(text, RESERVED).to_string()
}

/// The fields of a query or a form.
pub fn query(fields: &[(&str, &str)]) -> String {
    let pairs: Vec<String> = fields
        .iter()
        .map(|(name, value)| format!("{name}={}", encode(value)))
        .collect();
    pairs.join("&")
}

pub struct Request {
    pub method: Method,
    pub url: String,
    pub body: Option<Body>,
    pub(super) is_optional: bool,
}

pub enum Body {
    Json(Json),
    Form(String),
    /// Read as it is sent.
    File(Upload),
}

impl Request {
    pub fn get(url: String) -> Self {
        Self {
            method: Method::GET,
            url,
            body: None,
            is_optional: false,
        }
    }

    pub fn post(url: String, body: &Json) -> Self {
        Self {
            method: Method::POST,
            body: Some(Body::Json(body.clone())),
            ..Self::get(url)
        }
    }

    pub fn put(url: String, body: Body) -> Self {
        Self {
            method: Method::PUT,
            body: Some(body),
            ..Self::get(url)
        }
    }

    pub fn form(url: String, fields: &[(&str, &str)]) -> Self {
        Self {
            method: Method::POST,
            body: Some(Body::Form(query(fields))),
            ..Self::get(url)
        }
    }

    /// For the log.
    pub(super) fn name(&self) -> String {
        format!("{} {}", self.method, self.url)
    }

    /// A question whose answer is only nice to have is retried once at most.
    pub fn optional(self, is_optional: bool) -> Self {
        Self {
            is_optional,
            ..self
        }
    }
}

pub struct Answer {
    pub(super) status: u16,
    pub(super) headers: HeaderMap,
    pub body: Vec<u8>,
}

impl Answer {
    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers.get(name)?.to_str().ok()
    }

    pub fn json<T: DeserializeOwned>(&self) -> Result<T, Failure> {
        serde_json::from_slice(&self.body).map_err(|_| self.unexpected())
    }

    pub fn unexpected(&self) -> Failure {
        // JSON of another shape is not quoted, as it might hold a new token.
        let what = if self.body.starts_with(b"{") {
            "JSON without the expected fields".to_owned()
        } else {
            describe_body(&self.body)
        };
        Failure::Unexpected(format!("status {} with {what}", self.status))
    }

    pub(super) fn requested_wait(&self) -> Option<Duration> {
        let until = |time: SystemTime| time.duration_since(SystemTime::now()).unwrap_or_default();
        match self.header("retry-after") {
            Some(value) => value
                .parse()
                .ok()
                .map(Duration::from_secs)
                .or_else(|| httpdate::parse_http_date(value).ok().map(until)),
            None if self.status == 429 => SystemTime::UNIX_EPOCH
                .checked_add(Duration::from_secs(
                    self.header("ratelimit-reset")?.parse().ok()?,
                ))
                .map(until),
            None => None,
        }
    }
}
