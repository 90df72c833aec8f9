//! Markdown: the reference that `glcat docs` keeps in the README, its examples, and release notes.

pub mod changelog;
pub mod changes;
mod examples;
mod include;
mod inputs;
pub mod markdown;
mod markers;
pub mod pages;
mod reference;

pub use examples::example_includes;
pub use include::include_example;
