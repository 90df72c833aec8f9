//! Outside includes, as a comparison reads them.

use crate::config::{Fetched, Remote, Wanted};
use crate::diagnostic::Result;
use crate::project::Library;

/// Takes a file that it cannot find for one that is out of sight. Consumers may have rights that this token lacks,
/// and a revision that seemed refused for all of them would excuse every change.
pub struct Doubting<'r>(pub &'r dyn Remote);

impl Remote for Doubting<'_> {
    fn prefetch(&self, wanted: &[&Wanted]) {
        self.0.prefetch(wanted);
    }

    fn prefetch_files(&self, library: &Library, paths: &[&str]) {
        self.0.prefetch_files(library, paths);
    }

    fn fetch(&self, wanted: &Wanted) -> Result<Fetched> {
        Ok(match self.0.fetch(wanted)? {
            Fetched::Absent(reason) => Fetched::Unreachable(reason),
            fetched => fetched,
        })
    }
}
