//! The environment variables and the user's directories, as the command line read them at startup.

use std::collections::BTreeMap;
use std::path::PathBuf;

/// The directories are `None` if the user has no home directory.
#[derive(Clone, Default)]
pub struct Environment {
    pub variables: BTreeMap<String, String>,
    pub home_directory: Option<PathBuf>,
    /// Contains `logins.json`.
    pub config_directory: Option<PathBuf>,
    /// Contains the fetched includes.
    pub cache_directory: Option<PathBuf>,
}

impl Environment {
    /// An empty variable counts as unset.
    pub fn get(&self, name: &str) -> Option<&str> {
        self.variables
            .get(name)
            .map(|value| value.trim())
            .filter(|value| !value.is_empty())
    }
}
