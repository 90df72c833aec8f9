//! A Mermaid flowchart. Names appear only in labels, so none can be taken for syntax.

use super::graph::{Graph, Look};
use crate::diagnostic::wording::printable;

pub fn render(graph: &Graph) -> String {
    let mut lines = vec!["flowchart LR".to_owned()];
    if graph.stages.is_empty() {
        lines.push(format!("  none[\"{}\"]", escaped(&graph.title)));
    }
    for (position, stage) in graph.stages.iter().enumerate() {
        lines.push(format!(
            "  subgraph s{position}[\"{}\"]",
            escaped(&stage.name)
        ));
        for job in &stage.jobs {
            let label: Vec<String> = job.lines.iter().map(|it| escaped(it)).collect();
            let (open, close) = match job.look {
                Look::Plain => ("[", "]"),
                Look::Manual => ("([", "])"),
                Look::Undecided => ("[", "]:::undecided"),
            };
            lines.push(format!(
                "    j{}{open}\"{}\"{close}",
                job.number,
                label.join("<br>")
            ));
        }
        lines.push("  end".to_owned());
    }
    lines.extend(
        graph
            .needs
            .iter()
            .map(|(from, to)| format!("  j{from} --> j{to}")),
    );
    lines.extend(
        graph
            .stage_waits()
            .map(|(stage, job)| format!("  s{stage} -.-> j{}", job.number)),
    );
    if graph
        .stages
        .iter()
        .flat_map(|it| &it.jobs)
        .any(|job| job.look == Look::Undecided)
    {
        lines.push("  classDef undecided stroke-dasharray: 4 4".to_owned());
    }
    lines.join("\n") + "\n"
}

/// A label is HTML, Markdown and Mermaid's own syntax at once, so all but plain text becomes an entity.
fn escaped(text: &str) -> String {
    let mut label = String::new();
    for c in printable(text).chars() {
        if c.is_alphanumeric() || " ,./-".contains(c) {
            label.push(c);
        } else {
            label += &format!("#{};", u32::from(c));
        }
    }
    label
}
