//! What a project includes from outside: resolving references, fetching and keeping files, and keeping pins current.

mod cross_check;
pub mod deps;
mod fetch;
mod once;
mod refusal;
pub mod resolve;
mod resolver;
mod server;
mod store;
mod together;
mod tree;

pub use cross_check::CrossCheck;
pub use fetch::{Fetcher, Reach};
pub use resolver::Resolver;
pub use server::Server;
pub use store::Store;
