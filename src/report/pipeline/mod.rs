//! A simulated pipeline in each format.

mod dot;
mod graph;
mod mermaid;
mod text;
mod why;
mod words;

use graph::Graph;
pub use text::Absent;

use crate::action::pipeline::Simulated;
use crate::diagnostic::secrets;
use crate::diagnostic::wording::printable;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    Text,
    Json,
    /// A flowchart, which GitLab draws in Markdown
    Mermaid,
    /// For Graphviz
    Dot,
}

pub fn render(simulated: &Simulated, format: Format, absent: Absent) -> String {
    secrets::masked(&match (format, &simulated.explanations) {
        (Format::Json, _) => super::pretty(simulated),
        (Format::Text, Some(explanations)) => printable(&why::render(simulated, explanations)),
        (Format::Text, None) => printable(&text::render(simulated, absent)),
        (Format::Mermaid, _) => mermaid::render(&Graph::of(simulated)),
        (Format::Dot, _) => dot::render(&Graph::of(simulated)),
    })
}
