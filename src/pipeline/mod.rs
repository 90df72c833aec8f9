//! The evaluator's second half: from a configuration and a scenario to the jobs that GitLab would create.

mod choice;
pub mod circle_search;
mod circles;
mod creation;
pub mod explain;
mod faults;
mod ground;
mod job;
mod policy;
mod predefined;
mod presence;
mod root;
mod scenario;
mod scope;
mod seed;
mod settings;
mod situation;
pub mod starts;
pub mod trials;
pub mod unmet;
mod workflow;

pub use choice::may_let_in;
pub use creation::{Pipeline, Verdict};
pub use faults::too_many_needs;
pub use ground::Ground;
pub use job::Job;
pub use predefined::{PREDEFINED, Predefined};
pub use presence::Presence;
pub use scenario::{Kind, SOURCE, Scenario};
pub use seed::{Seed, all as seeds};
pub use situation::Situation;
pub use workflow::rules_of as workflow_rules;
