//! The flags that say where includes from outside the project are read.

use std::path::{Path, PathBuf};

use schemars::JsonSchema;
use serde::Deserialize;

use super::Context;
use crate::config::stubs::{Folders, Stubs};
pub use crate::consumer::Resolver;
use crate::consumer::{Fetcher, Reach, Server, Store};
use crate::diagnostic::Result;
use crate::project::Project;
use crate::yaml;

#[derive(Clone, Default, clap::Args, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Outside {
    /// Fetch includes from outside the project, and keep them in the cache
    #[arg(long)]
    pub remote: bool,
    /// A YAML or JSON file that stands in for includes from outside the project
    #[arg(long, value_name = "FILE")]
    pub stubs: Option<PathBuf>,
    /// Leave out what earlier runs with --remote kept
    #[arg(long)]
    pub no_cache: bool,
}

impl Outside {
    /// For a release: nothing that can be stale.
    pub const STUBS_ONLY: Self = Self {
        remote: false,
        stubs: None,
        no_cache: true,
    };

    pub fn resolver(&self, context: &Context, project: &Project) -> Result<Resolver> {
        let of_flag = self.stubs.as_deref().map(|path| read_stubs(path, context));
        let of_settings = project
            .settings
            .stubs
            .as_ref()
            .map(|it| Stubs::in_project(it, project));
        let stubs = of_flag.transpose()?.unwrap_or_default();
        Ok(Resolver {
            stubs: stubs.then(of_settings.transpose()?.unwrap_or_default()),
            fetcher: self.fetcher_at_least(Reach::Cache, context),
        })
    }

    /// `least` is how far it reaches without `--remote`.
    pub fn fetcher_at_least(&self, least: Reach, context: &Context) -> Fetcher {
        let reach = match self.remote {
            false => least,
            true if context.is_confined => Reach::Instance,
            true => Reach::Anywhere,
        };
        let directory = context.environment.cache_directory.clone();
        let store = directory.map(|directory| Store::new(directory, !context.is_read_only));
        let context = context.for_includes();
        let server = Server::new(move || context.access());
        Fetcher::new(server, reach, store.filter(|_| !self.no_cache))
    }
}

fn read_stubs(path: &Path, context: &Context) -> Result<Stubs> {
    let beside = path.parent().unwrap_or(Path::new(""));
    let locate = |folder: &Path| context.locate(&beside.join(folder));
    let data = yaml::read_data(&context.read_text(path)?)?;
    Stubs::read(&data, &Folders::OnDisk(&locate))
}
