//! Text to a tree with spans, typed as GitLab types it, and back.

mod compose;
mod data;
mod documents;
pub mod edit;
mod emit;
#[allow(unsafe_code)]
mod events;
mod json;
mod node;
mod ruby;
mod scalar;
mod syntax_help;
pub mod written;

pub use compose::{Notes, Trap, parse, parse_range};
pub use data::read_data;
pub use documents::Documents;
pub use emit::{to_flow, to_flow_text, to_yaml};
pub use json::{SchemaFault, from_json_text, schema_faults};
pub use node::{Kind, Map, Node, Origin, Use, Value};
