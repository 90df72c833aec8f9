//! Where a project's names are defined and used, and what can be written at a place. The text may be half typed.

mod complete;
mod cursor;
mod describe;
pub mod edits;
mod index;
mod job_pattern;
mod kinds;
mod markdown;
mod mend;
mod mentions;
pub mod outline;
mod pipeline_files;
mod place;
mod rename;
mod schema;
mod search;

pub use complete::{Suggestion, SuggestionKind, complete};
pub use describe::describe;
pub use index::Index;
pub use kinds::{FileKind, is_named_as_pipeline, looks_like_ci};
pub use mend::mended;
pub use pipeline_files::pipeline_files;
pub use rename::Renaming;
pub use search::Occurrences;
