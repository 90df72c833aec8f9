//! Every keyword, in a file for each subject, beside the tests of its values.
//!
//! A keyword is one entry: a sentence as its comment, then `key("name", &SHAPE, "#anchor")`.

mod artifacts;
mod cache;
mod common;
mod conditions;
mod duration;
mod environment;
mod header;
mod image;
mod include;
mod job;
mod job_inputs;
mod needs;
mod pages;
mod parallel;
mod release;
mod retry;
mod rules;
mod secrets;
mod steps;
mod top;
mod trigger;
mod variables;

pub use header::HEADER;
pub use include::INCLUDE_RULES;
pub use job::{DEFAULT, JOB, JOB_SHAPE, MOST_TAGS, SCRIPTS, TRIGGER_JOB, TRIGGER_JOB_SHAPE};
pub use needs::is_mirror;
pub use pages::check_publish;
pub use release::is_iso_8601;
pub use top::TOP;
