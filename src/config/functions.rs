//! Applies the functions of a `$[[ ]]` block to a value.

use super::Facts;
use crate::spec::block::Block;
use crate::spec::function::{Function, Problem};
use crate::yaml::{Kind, Node, Value};

/// `default`: only null and the empty string are replaced.
pub fn apply_default(value: Node, fallback: Node, block: &Block) -> Node {
    let is_text =
        fallback.as_text().is_some() && !matches!(fallback.value, Value::Unknown(Kind::Any, _));
    let kind = match &value.value {
        Value::Null => return fallback,
        Value::Str(text) if text.is_empty() => return fallback,
        Value::Unknown(Kind::String, _) if is_text => Kind::String,
        Value::Unknown(Kind::String | Kind::Any, _) => Kind::Any,
        _ => return value,
    };
    value.with(Value::Unknown(kind, block.canonical().into()))
}

/// Every function but `default`, whose argument only the caller can look up.
pub fn apply_function(
    function: &Function,
    value: &Node,
    facts: &Facts,
    block: &Block,
) -> Result<Value, Problem> {
    let unknown = |kind| Ok(Value::Unknown(kind, block.canonical().into()));
    let text = match (&value.value, function) {
        (Value::Unknown(Kind::String | Kind::Any, _), Function::Split(_)) => {
            return unknown(Kind::Array);
        }
        (Value::Unknown(Kind::String | Kind::Any, _), _) => return unknown(Kind::String),
        (Value::Str(text), Function::ExpandVars) if facts.unknown_in(text).is_some() => {
            return unknown(Kind::String);
        }
        (Value::Str(text), _) => text,
        _ => {
            let problem = format!(
                "a function takes only a string, but this is {}",
                value.describe()
            );
            return Err((
                problem,
                "drop the function, or make the input a string".to_owned(),
            ));
        }
    };
    Ok(Value::Str(match function {
        Function::Truncate { offset, length } => text
            .chars()
            .skip(*offset)
            .take(*length)
            .collect::<String>()
            .into(),
        Function::ExpandVars => facts.expand(text).into(),
        Function::Default(_) => text.clone(),
        Function::PosixEscape => posix_escape(text).into(),
        Function::Split(separator) => {
            let pieces: Vec<&str> = if &**separator == " " {
                text.split_ascii_whitespace().collect()
            } else {
                text.split(&**separator).collect()
            };
            let items = pieces
                .into_iter()
                .map(str::trim_ascii)
                .filter(|piece| !piece.is_empty());
            return Ok(Value::List(
                items
                    .map(|piece| Node::string(piece, &value.span))
                    .collect::<Vec<_>>()
                    .into(),
            ));
        }
    }))
}

fn posix_escape(text: &str) -> String {
    let mut escaped = String::from(if text.is_empty() { "''" } else { "" });
    for c in text.chars() {
        match c {
            '\n' => escaped.push_str("'\n'"),
            _ if c.is_ascii_alphanumeric() || "_-.,:+/@".contains(c) => escaped.push(c),
            _ => escaped.extend(['\\', c]),
        }
    }
    escaped
}
