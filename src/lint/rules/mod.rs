//! The registry. What the evaluator reports itself is declared in `diagnostic/rules`.

pub mod catalog_spec;
pub mod circular_variables;
pub mod collection_in_string;
pub mod dropped_document;
pub mod duplicate_component;
pub mod duplicate_key;
pub mod duplicate_pipelines;
pub mod empty_needs;
pub mod global_keyword;
pub mod hard_coded_instance;
pub mod hard_coded_job_name;
pub mod hard_coded_stage;
pub mod invisible_file;
pub mod job_name_clash;
pub mod literal_credential;
pub mod merge_override;
pub mod missing_description;
pub mod missing_license;
pub mod missing_readme;
pub mod needs_absent_job;
pub mod needs_newer_gitlab;
pub mod no_components;
pub mod null_default;
pub mod old_release_cli;
mod other_inputs;
pub mod overlooked_file;
pub mod pinned_sibling;
pub mod readme_example;
pub mod repository_path;
pub mod secret_input;
pub mod self_referencing_variable;
pub mod shell_injection;
pub mod shellcheck;
mod simulated;
pub mod surprising_scalar;
pub mod too_many_components;
pub mod too_many_needs;
pub mod undocumented_component;
pub mod unexpanded_variable;
pub mod uninterpolated_block;
pub mod unpinned_image;
pub mod unpinned_include;
pub mod unreachable_rule;
pub mod untyped_default;
pub mod unusable_input;
pub mod unused_input;
pub mod variable_in_regex;

use super::{Findings, Subject};
use crate::config::Outcome;
use crate::diagnostic::{Result, Rule};
use crate::project::Project;
use crate::spec::Template;

pub enum Check {
    /// Each file as it is written: of a component, of its local includes, or of a pipeline.
    File(fn(&Template, &mut Findings)),
    /// A component or a pipeline, evaluated.
    Outcome(fn(&Project, &Outcome, &mut Findings)),
    Component(fn(&Subject, &mut Findings) -> Result<()>),
    /// Only when the whole project is checked.
    Project(fn(&Project, &[Subject], &mut Findings) -> Result<()>),
}

pub struct Lint {
    pub rule: Rule,
    pub check: Check,
}

pub const REGISTRY: &[Lint] = &[
    catalog_spec::LINT,
    missing_readme::LINT,
    no_components::LINT,
    overlooked_file::LINT,
    duplicate_component::LINT,
    too_many_components::LINT,
    global_keyword::LINT,
    invisible_file::LINT,
    needs_newer_gitlab::LINT,
    unused_input::LINT,
    unusable_input::LINT,
    missing_description::LINT,
    untyped_default::LINT,
    null_default::LINT,
    uninterpolated_block::LINT,
    collection_in_string::LINT,
    self_referencing_variable::LINT,
    circular_variables::LINT,
    circular_variables::LINT_WITH_OTHER_INPUTS,
    too_many_needs::LINT,
    needs_absent_job::LINT,
    needs_absent_job::LINT_WITH_OTHER_INPUTS,
    empty_needs::LINT,
    duplicate_pipelines::LINT,
    unreachable_rule::LINT,
    variable_in_regex::LINT,
    unexpanded_variable::LINT,
    duplicate_key::LINT,
    dropped_document::LINT,
    merge_override::LINT,
    surprising_scalar::LINT,
    hard_coded_stage::LINT,
    hard_coded_job_name::LINT,
    hard_coded_instance::LINT,
    job_name_clash::LINT,
    repository_path::LINT,
    old_release_cli::LINT,
    pinned_sibling::LINT,
    missing_license::LINT,
    undocumented_component::LINT,
    readme_example::LINT,
    unpinned_include::LINT,
    unpinned_image::LINT,
    literal_credential::LINT,
    secret_input::LINT,
    shell_injection::LINT,
    shellcheck::LINT,
];
