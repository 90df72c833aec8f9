//! The language server. It turns the protocol into calls of the actions and of `symbols`, and knows nothing of GitLab.

mod checks;
mod code_actions;
mod diagnostics;
mod handshake;
mod positions;
mod projects;
mod replies;
mod requests;
mod server;
mod transport;
mod uri;
mod worker;
mod workspace;

pub use server::serve;
