//! Unit tests for components and pipelines, run on the same evaluator as `render`.

mod absent;
mod coverage;
mod expect;
mod explain;
mod failure;
mod file;
pub mod first;
mod format;
mod run;
mod subject;

pub use coverage::coverage;
pub use failure::Failure;
pub use file::{FOLDER, SUFFIX, is_test_file, parse, path_for, read};
pub use format::{Case, schema};
pub use run::{Snapshots, Verdict, run};
pub use subject::Bed;
