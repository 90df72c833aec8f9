//! `mirror`: a catalog project's repository and versions, copied to another instance.
//!
//! Each project is read whole, inspected, compared with the destination, and only then written.

mod archive;
mod compare;
mod inspect;
mod outcome;
mod place;
mod refusal;
mod repository;
mod selection;
mod snapshot;
mod transfer;
mod walk;

use std::path::Path;

pub use archive::Archive;
pub use outcome::{ProjectOutcome, Status, VersionOutcome};
pub use selection::Selection;
pub use snapshot::{Live, Origin};
pub use transfer::Transfer;
pub use walk::{Gathered, Walk};

use crate::diagnostic::Result;

/// Writes the projects that could be read into one file. Returns the file's SHA-256.
pub fn export(gathered: &[Gathered], file: &Path) -> Result<String> {
    let found = gathered.iter().filter_map(|it| it.found.as_ref().ok());
    archive::write(file, &found.map(|it| &it.snapshot).collect::<Vec<_>>())
}
