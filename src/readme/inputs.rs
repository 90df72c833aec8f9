//! The table of a component's inputs.

use super::markdown::{Table, code_cell, text};
use crate::spec::Input;
use crate::yaml::{self, Node};

pub fn table(inputs: &[Input]) -> Table {
    Table {
        headings: vec![
            "Input",
            "Description",
            "Type",
            "Default",
            "Options",
            "Pattern",
            "Required",
        ],
        rows: inputs.iter().map(row).collect(),
    }
}

fn row(input: &Input) -> Vec<String> {
    let default = if input.rules.is_empty() {
        input.default.as_ref().map_or_default(shown)
    } else {
        "depends on other inputs".to_owned()
    };
    vec![
        code_cell(&input.name),
        text(&input.description().unwrap_or_default()),
        input.kind.name().to_owned(),
        default,
        options(input).join(", "),
        input.regex().map_or_default(code_cell),
        if input.is_required() { "yes" } else { "no" }.to_owned(),
    ]
}

fn options(input: &Input) -> Vec<String> {
    let lists = input
        .value_holders()
        .filter_map(|it| it.get("options")?.as_list());
    let mut options = Vec::new();
    for option in lists.flatten().map(shown) {
        if !options.contains(&option) {
            options.push(option);
        }
    }
    options
}

fn shown(value: &Node) -> String {
    let is_plain = |it: &&str| !it.is_empty() && it.trim() == *it && !it.contains(char::is_control);
    match value.as_str().filter(is_plain) {
        Some(plain) => code_cell(plain),
        None => code_cell(&yaml::to_flow(value)),
    }
}
