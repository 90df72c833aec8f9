//! The HTTP client, and credentials. It knows nothing of components.

mod access;
mod callback;
pub mod catalog;
pub mod ci_lint;
mod client;
mod ends;
mod environment;
mod explain;
mod failure;
mod git;
mod glab;
mod instance;
pub mod logins;
pub mod oauth;
pub mod outside;
pub mod packages;
pub mod projects;
mod request;
pub mod rest;
mod ssh;
mod tls;
mod token;
mod trust;
mod upload;

use std::sync::Arc;

pub use access::{Access, Choices};
pub use client::{Client, Patience, Terms};
pub use ends::{End, ProjectUrl, is_project_path};
pub use environment::Environment;
pub use failure::{Failure, in_units};
pub use instance::Instance;
pub use request::{Body, Request, encode};
pub use token::{Secret, Token, TokenKind};
pub use upload::Upload;

/// What the client has to say while it works.
pub enum Event<'a> {
    /// A request is under way.
    Waiting(&'a str),
    /// How far that request has got. Each replaces the one before.
    Progress(&'a str),
    /// For `-v`.
    Detail(&'a str),
    Warning(&'a str),
    /// A value that must never be shown.
    Secret(&'a str),
}

pub type Log = Arc<dyn Fn(Event) + Send + Sync>;
