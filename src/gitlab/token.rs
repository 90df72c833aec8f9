//! A token, and what a login keeps of one.

use std::time::{SystemTime, UNIX_EPOCH};

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TokenKind {
    Job,
    Personal,
    OAuth,
}

/// It has no `Debug`, so that it cannot be printed by accident.
#[derive(Clone)]
pub struct Token {
    pub secret: String,
    pub kind: TokenKind,
    /// Where it came from, for messages.
    pub source: String,
}

impl Token {
    pub fn new(secret: &str, kind: TokenKind, source: impl Into<String>) -> Self {
        Self {
            secret: secret.trim().to_owned(),
            kind,
            source: source.into(),
        }
    }
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Secret {
    pub access_token: String,
    /// The rest is for OAuth alone.
    pub refresh_token: Option<String>,
    pub client_id: Option<String>,
    /// In seconds since 1970.
    pub expires_at: Option<u64>,
}

impl Secret {
    pub fn token(&self, source: impl Into<String>) -> Token {
        Token::new(
            &self.access_token,
            if self.client_id.is_some() {
                TokenKind::OAuth
            } else {
                TokenKind::Personal
            },
            source,
        )
    }
}

/// In seconds since 1970.
pub fn now() -> u64 {
    SystemTime::now()
        .duration_since(UNIX_EPOCH)
        .map_or(0, |it| it.as_secs())
}
