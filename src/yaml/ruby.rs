//! Values as Ruby prints them, which is what interpolation puts into a string.

use std::fmt::{self, Display, Formatter, Write};

use super::{Node, Value};

/// Ruby's `to_s`.
impl Display for Node {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match &self.value {
            Value::Null => Ok(()),
            Value::Str(text) | Value::Symbol(text) | Value::Unknown(_, text) => f.write_str(text),
            _ => Inspect(self).fmt(f),
        }
    }
}

impl Node {
    pub fn inspect(&self) -> impl Display {
        Inspect(self)
    }
}

struct Inspect<'n>(&'n Node);

impl Display for Inspect<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let comma = |index: usize| if index == 0 { "" } else { ", " };
        match &self.0.value {
            Value::Null => f.write_str("nil"),
            Value::Bool(value) => value.fmt(f),
            Value::Int(value) => value.fmt(f),
            Value::Float(value) => f.write_str(&float_text(*value)),
            Value::BigInt(text) | Value::Unknown(_, text) => f.write_str(text),
            Value::Str(text) => inspect_string(text, f),
            Value::Symbol(text) => write!(f, ":{text}"),
            Value::Reference(path) => write!(f, "!reference {}", Inspect(path)),
            Value::List(items) => {
                f.write_char('[')?;
                items
                    .iter()
                    .enumerate()
                    .try_for_each(|(at, item)| write!(f, "{}{}", comma(at), Inspect(item)))?;
                f.write_char(']')
            }
            Value::Map(map) => {
                f.write_char('{')?;
                for (at, (key, value)) in map.entries().iter().enumerate() {
                    write!(f, "{}{}=>{}", comma(at), Inspect(key), Inspect(value))?;
                }
                f.write_char('}')
            }
        }
    }
}

fn inspect_string(text: &str, f: &mut Formatter<'_>) -> fmt::Result {
    f.write_char('"')?;
    let mut characters = text.chars().peekable();
    while let Some(c) = characters.next() {
        let named = "\x07\x08\t\n\x0b\x0c\r\x1b"
            .find(c)
            .map(|at| char::from(b"abtnvfre"[at]));
        match (c, named) {
            (_, Some(name)) => write!(f, "\\{name}")?,
            ('"' | '\\', _) => write!(f, "\\{c}")?,
            ('#', _) if matches!(characters.peek(), Some('{' | '$' | '@')) => f.write_str("\\#")?,
            ('\x7f', _) => f.write_str("\\x7F")?,
            _ if c.is_control() => write!(f, "\\u{:04X}", c as u32)?,
            _ => f.write_char(c)?,
        }
    }
    f.write_char('"')
}

/// `Float#to_s`: the shortest digits that read back, with an exponent outside 0.0001 to 1e16.
pub fn float_text(value: f64) -> String {
    if value.is_nan() {
        return "NaN".to_owned();
    }
    if value.is_infinite() {
        return if value < 0.0 { "-Infinity" } else { "Infinity" }.to_owned();
    }
    let with_point = |digits: &str| {
        if digits.contains('.') {
            digits.to_owned()
        } else {
            format!("{digits}.0")
        }
    };
    if value == 0.0 || (1e-4..1e16).contains(&value.abs()) {
        return with_point(&value.to_string());
    }
    let scientific = format!("{value:e}");
    let (digits, exponent) = scientific.split_once('e').unwrap_or((&scientific, "0"));
    format!(
        "{}e{:+03}",
        with_point(digits),
        exponent.parse::<i32>().unwrap_or(0)
    )
}
