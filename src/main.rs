//! glcat checks, tests and publishes GitLab CI/CD components.
//!
//! Data flows down this list: a module imports only from those above it.

mod diagnostic;

mod source;

mod yaml;

mod version;

mod spec;

mod project;

mod config;

mod pipeline;

mod usage;

mod compat;
mod readme;
mod testing;

mod lint;

mod scaffold;
mod symbols;

mod gitlab;

mod consumer;

mod publish;

mod mirror;

mod action;

mod report;

mod lsp;
mod mcp;

#[cfg(test)]
mod fuzz;

mod cli;

fn main() -> std::process::ExitCode {
    (cli::main() as u8).into()
}
