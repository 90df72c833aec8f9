//! The MCP server: the table of actions as tools, on standard input and output.

mod arguments;
mod cut;
mod markdown;
mod notes;
mod server;
mod session;
mod tool;

pub use server::serve;
pub use tool::Permission;
