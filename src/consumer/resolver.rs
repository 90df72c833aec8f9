//! The one way to what lies outside the project: the stubs, then the server or the cache.

use super::fetch::Fetcher;
use crate::config::stubs::Stubs;
use crate::config::{Fetched, Remote, Wanted};
use crate::diagnostic::Result;
use crate::project::Library;

pub struct Resolver {
    pub stubs: Stubs,
    pub fetcher: Fetcher,
}

impl Remote for Resolver {
    fn prefetch(&self, wanted: &[&Wanted]) {
        self.stubs.over(Some(&self.fetcher)).prefetch(wanted);
    }

    fn prefetch_files(&self, library: &Library, paths: &[&str]) {
        self.fetcher.prefetch_files(library, paths);
    }

    fn fetch(&self, wanted: &Wanted) -> Result<Fetched> {
        self.stubs.over(Some(&self.fetcher)).fetch(wanted)
    }
}
