//! Every command as a typed request and a typed result. Nothing here prints; the front ends do.

pub mod auth;
pub mod catalog;
pub mod check;
mod context;
pub mod deps;
pub mod diff;
pub mod docs;
pub mod keywords;
pub mod metadata;
pub mod mirror;
pub mod new;
pub mod outside;
pub mod pipeline;
pub mod publish;
pub mod render;
pub mod resolve;
pub mod rules;
pub mod scenario;
pub mod schema;
pub mod table;
pub mod test;
pub mod values;

pub use context::{Context, Listener, Server};
use schemars::JsonSchema;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::diagnostic::{Exit, Result};

/// The `version` key of the results. Keys may be added under it; none is removed or changed.
pub const JSON_VERSION: u32 = 1;

/// A request. Its fields are the command's flags, and their comments are the help of every front end.
pub trait Action: DeserializeOwned + JsonSchema {
    /// Serialized, it is the command's JSON.
    type Answer: Serialize + JsonSchema;

    fn run(self, context: &Context) -> Result<Self::Answer>;

    /// For an action that can refuse and still have an answer.
    fn exit(_answer: &Self::Answer) -> Exit {
        Exit::Done
    }
}

fn refused_if(failed: bool) -> Exit {
    if failed { Exit::Refused } else { Exit::Done }
}
