//! A file of plain data, in YAML or JSON.

use super::compose::parse;
use super::json::from_json_text;
use super::node::Node;
use crate::diagnostic::{Error, File, Result};

/// YAML has the places for findings, but reads a few JSON texts differently, such as `1e3`.
pub fn read_data(file: &File) -> Result<Node> {
    match (parse(file), from_json_text(&file.text, file.span(0..0))) {
        (Ok(as_yaml), Some(as_json)) if !as_yaml.same(&as_json) => Ok(as_json),
        (Ok(data), _) | (Err(_), Some(data)) => Ok(data),
        (Err(faults), None) => Err(Error::could_not_run(format!(
            "`{}` is neither YAML nor JSON",
            file.path
        ))
        .findings(faults)),
    }
}
