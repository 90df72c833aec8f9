//! Durations, as the ChronicDuration gem reads them.

use crate::config::keywords::shape::Problem;
use crate::config::variables_in;
use crate::diagnostic::wording::quoted;
use crate::yaml::Node;

const DAY: f64 = 86_400.0;
const WEEK: f64 = 7.0 * DAY;
/// Rails' `1.month`, which is longer than the 30 days of the unit.
const LONGEST_TIMEOUT: f64 = 2_629_746.0;

const UNITS: [(f64, &[&str]); 7] = [
    (1.0, &["s", "sec", "secs", "second", "seconds"]),
    (60.0, &["m", "min", "mins", "minute", "minutes"]),
    (3600.0, &["h", "hr", "hrs", "hour", "hours"]),
    (DAY, &["d", "dy", "day", "days"]),
    (30.0 * DAY, &["mo", "mos", "month", "months"]),
    (365.25 * DAY, &["y", "yr", "yrs", "year", "years"]),
    (WEEK, &["w", "wk", "wks", "week", "weeks"]),
];

#[rustfmt::skip]
const SMALL_NUMBERS: &[&str] = &[
    "zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten", "eleven", "twelve",
    "thirteen", "fourteen", "fifteen", "sixteen", "seventeen", "eighteen", "nineteen",
];
const TENS: &[&str] = &[
    "twenty", "thirty", "forty", "fifty", "sixty", "seventy", "eighty", "ninety",
];

pub fn timeout(node: &Node) -> Option<Problem> {
    check(node, Some((LONGEST_TIMEOUT, "1 month")))
}

pub fn start_in(node: &Node) -> Option<Problem> {
    check(node, Some((WEEK, "1 week")))
}

pub fn expiry(node: &Node) -> Option<Problem> {
    if node.as_str()?.eq_ignore_ascii_case("never") {
        None
    } else {
        check(node, None)
    }
}

pub fn expiry_or_variable(node: &Node) -> Option<Problem> {
    if variables_in(node.as_str()?).next().is_some() {
        None
    } else {
        expiry(node)
    }
}

fn check(node: &Node, limit: Option<(f64, &str)>) -> Option<Problem> {
    match (seconds(node.as_str()?).filter(|total| *total > 0.0), limit) {
        (None, _) => {
            let help = "write a duration above zero, such as `30 minutes` or `1h 30m`; \
                        variables are not expanded here";
            let fault = format!("is not a duration: {}", quoted(node));
            Some(Problem::new(fault, help))
        }
        (Some(total), Some((most, name))) if total > most => {
            Some(Problem::new(format!("may be at most {name}"), "shorten it"))
        }
        _ => None,
    }
}

enum Token {
    Number(f64),
    Unit(f64),
}

fn seconds(text: &str) -> Option<f64> {
    let text = text.to_lowercase();
    if text.contains(':') {
        // Seconds come last, then minutes, hours, days, months and years.
        let fields: Vec<f64> = text
            .replace(' ', "")
            .rsplit(':')
            .map(number)
            .collect::<Option<_>>()?;
        return (fields.len() < UNITS.len()).then(|| {
            fields
                .iter()
                .zip(UNITS)
                .map(|(count, (unit, _))| count * unit)
                .sum()
        });
    }
    let mut tokens = tokens(&text)?;
    if matches!(tokens.first(), Some(Token::Unit(_))) {
        tokens.insert(0, Token::Number(1.0));
    }
    let term = |(at, token): (usize, &Token)| match (token, tokens.get(at + 1)) {
        (Token::Number(count), Some(Token::Unit(unit))) => count * unit,
        (Token::Number(count), None) => *count,
        _ => 0.0,
    };
    Some(tokens.iter().enumerate().map(term).sum())
}

fn number(text: &str) -> Option<f64> {
    text.parse()
        .ok()
        .filter(|_| is_numeral(text) && !text.ends_with('.'))
}

fn is_numeral(text: &str) -> bool {
    text.bytes()
        .all(|byte| byte.is_ascii_digit() || byte == b'.')
}

fn tokens(text: &str) -> Option<Vec<Token>> {
    let runs = |word| {
        <[u8]>::chunk_by(word, |a: &u8, b: &u8| {
            (a.is_ascii_digit() || *a == b'.') == (b.is_ascii_digit() || *b == b'.')
        })
    };
    let words = text
        .split_ascii_whitespace()
        .flat_map(|word| runs(word.as_bytes()))
        .filter_map(|run| std::str::from_utf8(run).ok());
    let mut tokens = Vec::new();
    for word in words.flat_map(|word| word.split('-')) {
        let word = word.trim_prefix(',');
        let word = word.trim_suffix(',');
        let position = |names: &[&str]| {
            names
                .iter()
                .position(|name| *name == word)
                .map(|at| at as f64)
        };
        match (word, position(SMALL_NUMBERS), tokens.last_mut()) {
            ("and" | "with" | "plus", ..) => {}
            ("hundred", _, Some(Token::Number(count))) => *count *= 100.0,
            (_, Some(ones), Some(Token::Number(tens))) if *tens >= 20.0 => *tens += ones,
            (_, small, _) => tokens.push(
                match small
                    .or(position(TENS).map(|at| 20.0 + 10.0 * at))
                    .or(number(word))
                {
                    Some(count) => Token::Number(count),
                    None => Token::Unit(UNITS.iter().find(|(_, names)| names.contains(&word))?.0),
                },
            ),
        }
    }
    Some(tokens)
}

#[cfg(test)]
mod tests {
    #[test]
    fn reads_what_chronic_duration_reads() {
        for (text, expected) in [
            ("600", Some(600.0)),
            ("1h,30m", Some(5400.0)),
            ("1.5h", Some(5400.0)),
            ("3 Weeks and 2 days", Some(1_987_200.0)),
            ("1:30", Some(90.0)),
            ("day", Some(86_400.0)),
            ("twenty-five minutes", Some(1500.0)),
            ("1 day ago", None),
            ("1h-30m", None),
            ("1,000", None),
            ("-1 day", None),
            ("$TIMEOUT", None),
        ] {
            assert_eq!(super::seconds(text), expected, "{text}");
        }
    }
}
