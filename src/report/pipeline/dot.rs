//! A graph for Graphviz. Names appear only in labels, so none can be taken for syntax.

use super::graph::{Graph, Look};
use crate::diagnostic::wording::printable;

pub fn render(graph: &Graph) -> String {
    let mut lines = vec![
        "digraph pipeline {".to_owned(),
        format!(
            "  graph [rankdir=LR, compound=true, label=\"{}\"];",
            escaped(&graph.title)
        ),
        "  node [shape=box];".to_owned(),
    ];
    for (position, stage) in graph.stages.iter().enumerate() {
        lines.push(format!("  subgraph cluster_{position} {{"));
        lines.push(format!("    label=\"{}\";", escaped(&stage.name)));
        for job in &stage.jobs {
            let label: Vec<String> = job.lines.iter().map(|it| escaped(it)).collect();
            let style = match job.look {
                Look::Plain => "",
                Look::Manual => ", style=rounded",
                Look::Undecided => ", style=dashed",
            };
            lines.push(format!(
                "    j{} [label=\"{}\"{style}];",
                job.number,
                label.join("\\n")
            ));
        }
        lines.push("  }".to_owned());
    }
    lines.extend(
        graph
            .needs
            .iter()
            .map(|(from, to)| format!("  j{from} -> j{to};")),
    );
    // An edge cannot start at a cluster, only at a node in it and be cut at its border.
    lines.extend(graph.stage_waits().filter_map(|(stage, job)| {
        let from = graph.stages[stage].jobs.first()?.number;
        Some(format!(
            "  j{from} -> j{} [ltail=cluster_{stage}, style=dotted];",
            job.number
        ))
    }));
    lines.join("\n") + "\n}\n"
}

/// Graphviz also reads HTML entities in a quoted label.
fn escaped(text: &str) -> String {
    printable(text)
        .replace('\\', "\\\\")
        .replace('"', "\\\"")
        .replace('&', "&amp;")
        .replace('\n', "\\n")
}
