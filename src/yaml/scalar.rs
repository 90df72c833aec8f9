//! The type of an unquoted scalar: YAML 1.1, as Ruby's Psych reads it.

use std::sync::{Arc, LazyLock};

use regex::Regex;

use super::Value;

/// Beyond this an integer in base 2, 8 or 16 stays text, as converting it takes quadratic time.
const LONGEST_CONVERTED_INTEGER: usize = 4096;

const LONGEST_WORD: usize = "false".len();

/// A date or a time, which GitLab refuses to load.
pub struct Timestamp;

pub fn resolve(text: &Arc<str>) -> Result<Value, Timestamp> {
    let typed = match text.as_bytes().first() {
        None => Some(Value::Null),
        Some(first) if first.is_ascii_alphabetic() && text.len() > LONGEST_WORD => None,
        _ if text.contains('\n') => None,
        Some(b':') => symbol(text),
        Some(b'0'..=b'9' | b'-') if is_timestamp(text) => return Err(Timestamp),
        Some(b'0'..=b'9' | b'-' | b'+' | b'.') => number(text),
        Some(_) if text.len() <= LONGEST_WORD => word(text),
        Some(_) => None,
    };
    Ok(typed.unwrap_or_else(|| Value::Str(text.clone())))
}

fn word(text: &str) -> Option<Value> {
    let is_any = |words: &[&str]| words.iter().any(|word| word.eq_ignore_ascii_case(text));
    if is_any(&["~", "null"]) {
        Some(Value::Null)
    } else if is_any(&["yes", "true", "on"]) {
        Some(Value::Bool(true))
    } else {
        is_any(&["no", "false", "off"]).then_some(Value::Bool(false))
    }
}

fn symbol(text: &str) -> Option<Value> {
    let name = text.strip_prefix(':').filter(|name| !name.is_empty())?;
    let inside_quotes = |quote: char| Some(name.strip_prefix(quote)?.rsplit_once(quote)?.0);
    let unquoted = inside_quotes('"').or_else(|| inside_quotes('\''));
    Some(Value::Symbol(
        unquoted.map_or(name, |inner| inner.trim_prefix(':')).into(),
    ))
}

fn is_timestamp(text: &str) -> bool {
    static TIMESTAMP: LazyLock<Regex> = LazyLock::new(|| {
        let date = r"\d{4}-(?:1[012]|0?\d)-(?:[12]\d|3[01]|0?\d)";
        let time = r"-?\d{4}-\d\d?-\d\d?(?:[Tt]|\s+)\d\d?:\d\d:\d\d(?:\.\d*)?(?:\s*(?:Z|[-+]\d\d?:?(?:\d\d)?))?";
        Regex::new(&format!("(?-u)^(?:{date}|{time})$")).expect("a fixed pattern")
    });
    let start = text.trim_start_matches('-').as_bytes();
    let starts_with_a_year = matches!(start, [b'0'..=b'9', _, _, _, b'-', ..]);
    starts_with_a_year && TIMESTAMP.is_match(text)
}

fn number(text: &str) -> Option<Value> {
    let unsigned = text.trim_prefix(['-', '+']);
    let negative = text.starts_with('-');
    if unsigned.eq_ignore_ascii_case(".inf") {
        Some(Value::Float(if negative {
            f64::NEG_INFINITY
        } else {
            f64::INFINITY
        }))
    } else if text.eq_ignore_ascii_case(".nan") {
        Some(Value::Float(f64::NAN))
    } else if text.contains(':') {
        base_sixty(unsigned, negative)
    } else if text.contains('.') {
        float(unsigned).map(|value| Value::Float(if negative { -value } else { value }))
    } else {
        integer(unsigned, negative)
    }
}

fn consists_of(text: &str, radix: u32, separators: &str) -> bool {
    text.chars()
        .all(|c| c.is_digit(radix) || separators.contains(c))
}

fn starts_with_digit(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_digit())
}

/// The first field counts hours even when there are only two, and alone takes the sign.
fn base_sixty(text: &str, negative: bool) -> Option<Value> {
    let (whole, fraction) = text
        .split_once('.')
        .map_or((text, None), |(whole, fraction)| (whole, Some(fraction)));
    let fields: Vec<&str> = whole.split(':').collect();
    let is_sixtieth =
        |field: &&str| matches!(field.as_bytes(), [b'0'..=b'9'] | [b'0'..=b'5', b'0'..=b'9']);
    let well_formed = fields.len() <= 3
        && fields.len() >= 2
        && starts_with_digit(fields[0])
        && consists_of(fields[0], 10, "_")
        && fields[1..].iter().all(is_sixtieth)
        && fraction.is_none_or(|digits| consists_of(digits, 10, "_"));
    if !well_formed {
        return None;
    }
    let mut total = 0.0;
    for (at, field) in text.split(':').enumerate() {
        // Ruby stops reading a number at a doubled underscore.
        let value: f64 = field.split("__").next()?.replace('_', "").parse().ok()?;
        total += [if negative { -3600.0 } else { 3600.0 }, 60.0, 1.0][at] * value;
    }
    Some(if fraction.is_some() {
        Value::Float(total)
    } else {
        Value::Int(total as i64)
    })
}

fn float(text: &str) -> Option<f64> {
    let (whole, rest) = text.split_once('.')?;
    let (fraction, exponent) = rest.split_once(['e', 'E']).unwrap_or((rest, "+0"));
    let well_formed = (whole.is_empty() || starts_with_digit(whole))
        && consists_of(whole, 10, "_,")
        && consists_of(fraction, 10, "")
        && exponent.starts_with(['-', '+']);
    well_formed.then(|| text.replace([',', '_'], "").parse().ok())?
}

fn integer(text: &str, negative: bool) -> Option<Value> {
    let (radix, digits) = match text.as_bytes() {
        [b'0', b'b', ..] => (2, &text[2..]),
        [b'0', b'x', ..] => (16, &text[2..]),
        [b'0', _, ..] => (8, &text[1..]),
        _ => (10, text),
    };
    let separators_misplaced = radix == 10 && digits.split([',', '_']).any(str::is_empty);
    if separators_misplaced || !consists_of(digits, radix, "_,") {
        return None;
    }
    let digits = digits.replace([',', '_'], "");
    let sign = if negative { "-" } else { "" };
    match i64::from_str_radix(&format!("{sign}{digits}"), radix) {
        Ok(value) => Some(Value::Int(value)),
        Err(_) if digits.is_empty() => None,
        Err(_) => Some(Value::BigInt(
            format!("{sign}{}", in_decimal(digits, radix)?).into(),
        )),
    }
}

fn in_decimal(digits: String, radix: u32) -> Option<String> {
    if radix == 10 {
        return Some(digits);
    }
    if digits.len() > LONGEST_CONVERTED_INTEGER {
        return None;
    }
    let mut lowest_first: Vec<u32> = Vec::new();
    for digit in digits.chars() {
        let mut carry = digit.to_digit(radix)?;
        for place in &mut lowest_first {
            carry += *place * radix;
            (*place, carry) = (carry % 10, carry / 10);
        }
        while carry > 0 {
            lowest_first.push(carry % 10);
            carry /= 10;
        }
    }
    lowest_first
        .iter()
        .rev()
        .map(|&digit| char::from_digit(digit, 10))
        .collect()
}

#[cfg(test)]
mod tests {
    use crate::diagnostic::File;
    use crate::yaml::Node;

    fn typed(text: &str) -> String {
        match super::resolve(&text.into()) {
            Ok(value) => Node::new(value, &File::new("", "").span(0..0))
                .inspect()
                .to_string(),
            Err(_) => "timestamp".to_owned(),
        }
    }

    #[test]
    fn types_scalars_as_psych_does() {
        let cases = [
            ("oFF", "false"),
            ("y", "\"y\""),
            ("80,443", "80443"),
            ("1__0", "\"1__0\""),
            ("0755", "493"),
            ("089", "\"089\""),
            ("0x_", "\"0x_\""),
            ("0xFFFFFFFFFFFFFFFFFF", "4722366482869645213695"),
            ("1:30", "5400"),
            ("-1:30", "-1800"),
            ("1:30.5", "5430.0"),
            ("8080:80", "\"8080:80\""),
            ("3.10", "3.1"),
            ("1.e+3", "1000.0"),
            ("1.0e3", "\"1.0e3\""),
            ("1.0e+16", "1.0e+16"),
            ("0.00001", "1.0e-05"),
            (".", "\".\""),
            ("-.inf", "-Infinity"),
            (":8080", ":8080"),
            ("2026-02-31", "timestamp"),
            ("2026-13-01", "\"2026-13-01\""),
            ("2026-03-14 09:26:53 +01:00", "timestamp"),
        ];
        for (text, expected) in cases {
            assert_eq!(typed(text), expected, "{text}");
        }
    }
}
