//! glcat in repositories as runners and people make them.

mod consumers;
mod export_ignore;
mod invisible;
mod layouts;
mod reading;
mod release_job;
pub mod runner;
mod scripts;
