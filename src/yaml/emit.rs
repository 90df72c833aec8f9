//! A tree to YAML that reads back the same under GitLab's typing.
//!
//! Serializers for YAML 1.2 leave `yes`, `1_000` and `1:30` unquoted, which GitLab would read as other types.

use std::fmt::Write;

use super::{Node, Value, ruby, scalar};

/// libyaml looks this far for the colon after a key.
const LONGEST_SIMPLE_KEY: usize = 1000;

/// In block style, ending in a newline.
pub fn to_yaml(node: &Node) -> String {
    let mut text = String::new();
    if is_block_collection(node) {
        collection(node, 0, &mut text);
    } else {
        text = to_flow(node) + "\n";
    }
    text
}

/// On one line, fit to stand anywhere.
pub fn to_flow(node: &Node) -> String {
    match &node.value {
        Value::Null => "null".to_owned(),
        Value::Float(value) if value.is_nan() => ".nan".to_owned(),
        Value::Float(value) if value.is_infinite() => {
            if *value < 0.0 { "-.inf" } else { ".inf" }.to_owned()
        }
        Value::Float(value) => ruby::float_text(*value),
        Value::Bool(_) | Value::Int(_) | Value::BigInt(_) => node.to_string(),
        Value::Str(text) | Value::Symbol(text) | Value::Unknown(_, text) => to_flow_text(text),
        Value::Reference(path) => format!("!reference {}", to_flow(path)),
        Value::List(items) => format!(
            "[{}]",
            items.iter().map(to_flow).collect::<Vec<_>>().join(", ")
        ),
        Value::Map(map) => {
            let entry = |(key, value): &(Node, Node)| {
                let key = key_text(key, to_flow);
                format!(
                    "{}{key}: {}",
                    if key.len() > LONGEST_SIMPLE_KEY {
                        "? "
                    } else {
                        ""
                    },
                    to_flow(value)
                )
            };
            format!(
                "{{{}}}",
                map.entries()
                    .iter()
                    .map(entry)
                    .collect::<Vec<_>>()
                    .join(", ")
            )
        }
    }
}

pub fn to_flow_text(text: &str) -> String {
    if is_plain(text) && !text.contains([',', '[', ']', '{', '}', ':', '?']) {
        text.to_owned()
    } else {
        in_quotes(text)
    }
}

fn is_block_collection(node: &Node) -> bool {
    (node.as_map().is_some() || node.as_list().is_some()) && !node.is_blank()
}

/// Writes a collection whose first line's indent is already there.
fn collection(node: &Node, indent: usize, out: &mut String) {
    let pad = |out: &mut String, width: usize| out.extend(std::iter::repeat_n(' ', width));
    for (at, item) in node.as_list().unwrap_or_default().iter().enumerate() {
        pad(out, if at == 0 { 0 } else { indent });
        out.push_str("- ");
        if is_block_collection(item) {
            collection(item, indent + 2, out)
        } else {
            leaf(item, indent + 2, out)
        }
    }
    for (at, (key, value)) in node.entries().iter().enumerate() {
        pad(out, if at == 0 { 0 } else { indent });
        let key = key_text(key, one_line);
        if key.len() > LONGEST_SIMPLE_KEY {
            let _ = writeln!(out, "? {key}");
            pad(out, indent);
        } else {
            out.push_str(&key);
        }
        if is_block_collection(value) {
            out.push_str(":\n");
            pad(out, indent + 2);
            collection(value, indent + 2, out);
        } else {
            out.push_str(": ");
            leaf(value, indent + 2, out);
        }
    }
}

fn key_text(key: &Node, write: fn(&Node) -> String) -> String {
    // Quotes alone do not stop `<<` from merging.
    if key.as_str() == Some("<<") {
        "!!str <<".to_owned()
    } else {
        write(key)
    }
}

fn one_line(node: &Node) -> String {
    node.as_text()
        .filter(|text| is_plain(text))
        .map_or_else(|| to_flow(node), str::to_owned)
}

fn leaf(node: &Node, indent: usize, out: &mut String) {
    let Some(text) = node.as_text().filter(|text| suits_a_block(text)) else {
        let _ = writeln!(out, "{}", one_line(node));
        return;
    };
    out.push_str(if text.ends_with('\n') { "|\n" } else { "|-\n" });
    for line in text.lines() {
        let _ = writeln!(
            out,
            "{:width$}{line}",
            "",
            width = if line.is_empty() { 0 } else { indent }
        );
    }
}

fn needs_escape(c: char) -> bool {
    let steers_text = matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    c.is_control() || steers_text || matches!(c, '\u{feff}' | '\u{fffe}' | '\u{ffff}')
}

fn suits_a_block(text: &str) -> bool {
    text.contains('\n')
        && !text.starts_with(char::is_whitespace)
        && !text.trim_suffix('\n').ends_with(char::is_whitespace)
        && !text.contains(|c| needs_escape(c) && c != '\n' && c != '\t')
}

fn is_plain(text: &str) -> bool {
    // Text that starts like a number is quoted even where only another YAML version would type it.
    let starts_well = match text.as_bytes() {
        [b'.', second, ..] => second.is_ascii_alphabetic(),
        _ => text.starts_with(|c: char| c.is_alphabetic() || "_/$(^".contains(c)),
    };
    starts_well
        && !text.ends_with([' ', ':'])
        && !text.contains(": ")
        && !text.contains(" #")
        && !text.contains(needs_escape)
        && matches!(scalar::resolve(&text.into()), Ok(Value::Str(_)))
}

fn in_quotes(text: &str) -> String {
    if text.contains(['"', '\\']) && !text.contains(|c| c == '\'' || needs_escape(c)) {
        return format!("'{text}'");
    }
    let mut quoted = String::from('"');
    for c in text.chars() {
        match c {
            '"' | '\\' | '\n' | '\t' | '\r' => quoted.extend(c.escape_default()),
            _ if needs_escape(c) => drop(write!(quoted, "\\u{:04X}", c as u32)),
            _ => quoted.push(c),
        }
    }
    quoted + "\""
}
