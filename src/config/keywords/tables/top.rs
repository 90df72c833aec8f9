//! The keywords of the top level.

use super::cache::CACHES;
use super::common::{COMMANDS, DEEPEST_LIST};
use super::image::{IMAGE, SERVICES};
use super::include::INCLUDE;
use super::job::DEFAULT;
use super::rules::WORKFLOW;
use super::variables::GLOBAL_VARIABLES;
use crate::config::keywords::shape::Shape::{Map, Nested, Word};
use crate::config::keywords::shape::Stray::{Renamed, Replaced};
use crate::config::keywords::shape::{Key, Table, keys};

const OLDER: &str =
    "deprecated_keywords/#globally-defined-image-services-cache-before_script-after_script";

pub static TOP: Table = Table::of(&[KEYS]).strays(&[
    Renamed("types", "stages"),
    Replaced(
        "jobs",
        "jobs stand at the top level, with no key above them",
    ),
    Replaced("env", "variables for every job go under `variables`"),
]);

const KEYS: &[Key] = keys! {
    /// Values for each job that does not set the keyword itself; the two are never merged.
    key("default", &Map(&DEFAULT), "#default"),
    /// Other files and components, merged in order below this file's own keys.
    key("include", &INCLUDE, "#include"),
    /// The stages in the order in which they run, in place of `build`, `test` and `deploy`.
    key("stages", &Nested(&Word, DEEPEST_LIST), "#stages"),
    /// Variables for every job of the pipeline, also a consumer's.
    key("variables", &GLOBAL_VARIABLES, "#default-variables"),
    /// Whether a pipeline is created at all, its name, and when it is cancelled.
    key("workflow", &WORKFLOW, "#workflow"),
    /// The container image of each job that names none.
    key("image", &IMAGE, OLDER).superseded_by("`default:image`"),
    /// The service containers of each job that names none.
    key("services", &SERVICES, OLDER).superseded_by("`default:services`"),
    /// The cache of each job that has none of its own.
    key("cache", &CACHES, OLDER).superseded_by("`default:cache`"),
    /// Commands that precede the script of each job that has none of its own.
    key("before_script", &COMMANDS, OLDER).superseded_by("`default:before_script`"),
    /// Commands that follow the script of each job that has none of its own.
    key("after_script", &COMMANDS, OLDER).superseded_by("`default:after_script`"),
};
