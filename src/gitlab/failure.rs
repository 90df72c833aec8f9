//! Why a request did not give what was asked for, in all the shapes that GitLab says it.

use std::fmt;
use std::time::Duration;

use serde_json::Value as Json;

use crate::diagnostic::wording::{counted, shortened};

const LONGEST_QUOTE: usize = 500;

pub enum Failure {
    /// No answer came, so a write may or may not have happened.
    Network(String),
    Certificate(String),
    /// An answer that is not GitLab's, such as a proxy's page.
    Unexpected(String),
    Refused(Refusal),
    /// GraphQL's `errors`.
    Query(String),
    /// The answer passed this many bytes.
    TooLarge(usize),
    /// glcat itself would not send the request, for this reason.
    Withheld(String),
}

pub struct Refusal {
    pub status: u16,
    pub message: String,
    /// The body was GitLab's JSON, not a proxy's page.
    pub is_from_gitlab: bool,
    /// The body was `{"error": "404 Not Found"}`: there is no such route.
    pub lacks_route: bool,
}

impl Refusal {
    pub fn read(status: u16, body: &[u8]) -> Self {
        let json: Json = serde_json::from_slice(body).unwrap_or_default();
        let parts: Vec<String> = ["message", "error", "error_description", "errors"]
            .iter()
            .map(|key| flatten(&json[key]))
            .filter(|it| !it.is_empty())
            .collect();
        let message = if parts.is_empty() {
            describe_body(body)
        } else {
            shortened(&parts.join(": "), LONGEST_QUOTE)
        };
        Self {
            status,
            message,
            is_from_gitlab: !parts.is_empty(),
            lacks_route: status == 404 && json["error"] == "404 Not Found",
        }
    }
}

/// `{"field": ["text"]}`, nested to any depth, as "field text".
pub fn flatten(message: &Json) -> String {
    let named = |(key, value): (&String, &Json)| match key.as_str() {
        "base" | "error" | "message" => flatten(value),
        _ => format!("{key} {}", flatten(value)),
    };
    match message {
        Json::Null => String::new(),
        Json::String(text) => text.clone(),
        Json::Array(items) => items
            .iter()
            .map(|item| flatten(item.get("message").unwrap_or(item)))
            .collect::<Vec<_>>()
            .join(", "),
        Json::Object(fields) => fields.iter().map(named).collect::<Vec<_>>().join("; "),
        _ => message.to_string(),
    }
}

pub fn describe_body(body: &[u8]) -> String {
    let text = String::from_utf8_lossy(&body[..body.len().min(8 * LONGEST_QUOTE)]);
    match text.trim() {
        "" => "an empty answer".to_owned(),
        page if page.starts_with('<') => "an HTML page".to_owned(),
        text => shortened(
            &text.split_whitespace().collect::<Vec<_>>().join(" "),
            LONGEST_QUOTE,
        ),
    }
}

/// "12 bytes", "1.5 MiB".
pub fn in_units(bytes: u64) -> String {
    let units = [("GiB", 1_u64 << 30), ("MiB", 1 << 20), ("KiB", 1 << 10)];
    match units.into_iter().find(|(_, size)| bytes >= *size) {
        Some((unit, size)) => format!("{:.1} {unit}", bytes as f64 / size as f64),
        None => counted(bytes as usize, "byte"),
    }
}

impl Failure {
    pub(super) fn timed_out(after: Duration) -> Self {
        Self::Network(format!("timed out after {} s", after.as_secs_f32()))
    }

    pub fn status(&self) -> Option<u16> {
        match self {
            Self::Refused(refusal) => Some(refusal.status),
            _ => None,
        }
    }

    /// Whether GitLab's own message holds this text.
    pub fn mentions(&self, text: &str) -> bool {
        matches!(self, Self::Refused(Refusal { message, .. }) | Self::Query(message) if message.contains(text))
    }

    /// GitLab itself said no, so the request had no effect.
    pub fn is_final(&self) -> bool {
        matches!(
            self,
            Self::Refused(Refusal {
                status: 400..500,
                is_from_gitlab: true,
                ..
            }) | Self::Certificate(_)
                | Self::Withheld(_)
        )
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Network(cause)
            | Self::Certificate(cause)
            | Self::Query(cause)
            | Self::Withheld(cause) => f.write_str(cause),
            Self::TooLarge(most) => {
                write!(f, "the answer is larger than {}", in_units(*most as u64))
            }
            Self::Unexpected(what) => write!(f, "the answer is not GitLab's: {what}"),
            Self::Refused(Refusal {
                status, message, ..
            }) if message.starts_with(&status.to_string()) => f.write_str(message),
            Self::Refused(Refusal {
                status, message, ..
            }) => write!(f, "{status}, {message}"),
        }
    }
}
