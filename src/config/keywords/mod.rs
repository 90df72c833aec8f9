//! GitLab's keywords: checking a resolved configuration against their tables, and telling users of them.

mod checker;
mod outline;
mod reporter;
mod shape;
mod tables;
mod top_level;
mod unknown_key;
mod wrong_type;

pub use outline::{Document, FREE, Keyword, Type, all_paths, keyword_at, keywords_at};
pub use tables::{MOST_TAGS, SCRIPTS, is_iso_8601};
pub use top_level::{OLDER_DEFAULTS, can_inherit, is_global};
pub(super) use top_level::{check, check_include_rules};
