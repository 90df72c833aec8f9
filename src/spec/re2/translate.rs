//! Reads RE2 syntax, and writes the same pattern in another dialect.

use std::fmt::Write;

const MOST_REPEATS: u32 = 1000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Dialect {
    Rust,
    /// It has no inline flags, so their effect is spelt out.
    EcmaScript,
}

type Outcome<T> = Result<T, String>;

#[derive(Clone, Copy, Default)]
struct Flags {
    ignore_case: bool,
    multi_line: bool,
    dot_all: bool,
}

enum Member {
    Range(char, char),
    /// Already in the output's syntax.
    Text(String),
}

struct Group {
    outer_flags: Flags,
    outer_repeats: u32,
}

struct Translator<'p> {
    rest: &'p str,
    dialect: Dialect,
    out: String,
    flags: Flags,
    groups: Vec<Group>,
    /// The largest product of nested counts in the open group.
    repeats: u32,
}

pub fn translate(pattern: &str, dialect: Dialect) -> Outcome<String> {
    let mut it = Translator {
        rest: pattern,
        dialect,
        out: String::new(),
        flags: Flags::default(),
        groups: Vec::new(),
        repeats: 1,
    };
    // The counts inside what a repeat would apply to; `None` where there is nothing to repeat.
    let mut operand = None;
    while !it.rest.is_empty() {
        operand = match it.repeat()? {
            Some(count) => {
                let total =
                    operand.ok_or("a repeat such as `*` has nothing to repeat")? * count.max(1);
                if total > MOST_REPEATS {
                    return Err(format!(
                        "it repeats something more than {MOST_REPEATS} times"
                    ));
                }
                it.repeats = it.repeats.max(total);
                None
            }
            None => it.atom()?,
        };
    }
    if it.groups.is_empty() {
        Ok(it.out)
    } else {
        Err("a `(` has no `)`".to_owned())
    }
}

impl<'p> Translator<'p> {
    fn next(&mut self) -> Option<char> {
        let c = self.rest.chars().next()?;
        self.rest = &self.rest[c.len_utf8()..];
        Some(c)
    }

    fn eat(&mut self, prefix: &str) -> bool {
        self.rest
            .strip_prefix(prefix)
            .map(|rest| self.rest = rest)
            .is_some()
    }

    fn until(&mut self, end: &str) -> Option<&'p str> {
        let (before, after) = self.rest.split_once(end)?;
        self.rest = after;
        Some(before)
    }

    fn emit(&mut self, rust: &str, ecmascript: &str) {
        self.out.push_str(if self.dialect == Dialect::Rust {
            rust
        } else {
            ecmascript
        });
    }

    /// Copies a repeat operator, if one is next, and gives its count.
    fn repeat(&mut self) -> Outcome<Option<u32>> {
        let (length, count) = match self.rest.as_bytes()[0] {
            b'*' | b'+' | b'?' => (1, 1),
            b'{' => match counts(self.rest) {
                Some((_, least, Some(most))) if most < least => {
                    return Err("a repeat's counts are the wrong way round".to_owned());
                }
                Some((length, least, most)) => {
                    (length, most.unwrap_or(least).min(MOST_REPEATS + 1))
                }
                None => return Ok(None),
            },
            _ => return Ok(None),
        };
        let length = length + usize::from(self.rest[length..].starts_with('?'));
        self.out.push_str(&self.rest[..length]);
        self.rest = &self.rest[length..];
        Ok(Some(count))
    }

    fn atom(&mut self) -> Outcome<Option<u32>> {
        match self.next().unwrap_or_default() {
            '|' => {
                self.out.push('|');
                return Ok(None);
            }
            '(' => return self.open_group().map(|()| None),
            ')' => {
                let group = self.groups.pop().ok_or("a `)` has no `(`")?;
                let inside = self.repeats;
                (self.flags, self.repeats) = (group.outer_flags, inside.max(group.outer_repeats));
                self.out.push(')');
                return Ok(Some(inside));
            }
            '[' => self.class()?,
            '\\' => self.escape()?,
            '.' => self.emit(".", if self.flags.dot_all { r"[\s\S]" } else { "." }),
            '^' => self.emit(
                "^",
                if self.flags.multi_line {
                    r"(?<![^\n])"
                } else {
                    "^"
                },
            ),
            '$' => self.emit(
                "$",
                if self.flags.multi_line {
                    r"(?![^\n])"
                } else {
                    "$"
                },
            ),
            c => self.literal(c),
        }
        Ok(Some(1))
    }

    fn open_group(&mut self) -> Outcome<()> {
        let group = Group {
            outer_flags: self.flags,
            outer_repeats: self.repeats,
        };
        if ["?=", "?!", "?<=", "?<!"]
            .iter()
            .any(|start| self.rest.starts_with(start))
        {
            return Err("it uses look-around".to_owned());
        } else if self.eat("?P<") || self.eat("?<") {
            let is_name = |name: &&str| {
                !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || c == '_')
            };
            self.until(">")
                .filter(is_name)
                .ok_or("a group's name is not valid")?;
            self.out.push('(');
        } else if self.eat("?") {
            let has_body = self.set_flags()?;
            if !has_body {
                return Ok(());
            }
        } else {
            self.out.push('(');
        }
        self.groups.push(group);
        self.repeats = 1;
        Ok(())
    }

    /// Reads `flags)` or `flags:`, and says whether it was the second.
    fn set_flags(&mut self) -> Outcome<bool> {
        let end = self.rest.find([':', ')']).ok_or("a `(` has no `)`")?;
        let (letters, has_body) = (&self.rest[..end], self.rest[end..].starts_with(':'));
        let (on, off) = letters.split_once('-').unwrap_or((letters, ""));
        if letters.ends_with('-')
            || on
                .chars()
                .chain(off.chars())
                .any(|flag| !"imsU".contains(flag))
        {
            return Err(format!("`(?{letters}` is not a group that RE2 knows"));
        }
        self.rest = &self.rest[end + 1..];
        let flags = &mut self.flags;
        for (letter, flag) in [
            ('i', &mut flags.ignore_case),
            ('m', &mut flags.multi_line),
            ('s', &mut flags.dot_all),
        ] {
            *flag = (*flag || on.contains(letter)) && !off.contains(letter);
        }
        // RE2 lets a flag be repeated, and the `regex` crate does not.
        let set: String = "imsU"
            .chars()
            .filter(|&it| on.contains(it) && !off.contains(it))
            .collect();
        let cleared: String = "imsU".chars().filter(|&it| off.contains(it)).collect();
        let letters = if cleared.is_empty() {
            set
        } else {
            format!("{set}-{cleared}")
        };
        if has_body {
            self.emit(&format!("(?{letters}:"), "(?:");
        } else if !letters.is_empty() {
            self.emit(&format!("(?{letters})"), "");
        }
        Ok(has_body)
    }

    fn escape(&mut self) -> Outcome<()> {
        let assertions = [
            ("A", r"\A", "^"),
            ("z", r"\z", "$"),
            ("b", r"(?-u:\b)", r"\b"),
            ("B", r"(?-u:\B)", r"\B"),
            ("C", "(?s:.)", r"[\s\S]"),
        ];
        if let Some((_, rust, ecmascript)) =
            assertions.into_iter().find(|(letter, ..)| self.eat(letter))
        {
            self.emit(rust, ecmascript);
        } else if self.eat("Q") {
            let text = self
                .until(r"\E")
                .unwrap_or_else(|| std::mem::take(&mut self.rest));
            text.chars().for_each(|c| self.literal(c));
        } else if let Some(members) = self.named_class()? {
            match &members[..] {
                [Member::Text(text)] => self.out.push_str(text),
                _ => self.write_class(false, &members),
            }
        } else {
            let c = self.escaped_character()?;
            self.literal(c);
        }
        Ok(())
    }

    /// After a backslash: `d`, `pL`, `p{Greek}` and the like.
    fn named_class(&mut self) -> Outcome<Option<Vec<Member>>> {
        let Some(letter) = self.rest.chars().next().filter(|c| "dDsSwWpP".contains(*c)) else {
            return Ok(None);
        };
        self.next();
        let negated = letter.is_uppercase();
        Ok(Some(match letter.to_ascii_lowercase() {
            'd' | 'w' if self.dialect == Dialect::EcmaScript => {
                vec![Member::Text(format!("\\{letter}"))]
            }
            'd' => ranges("09", negated),
            'w' => ranges("09AZ__az", negated),
            's' => ranges("\t\n\x0c\r  ", negated),
            _ => {
                let name = if self.eat("{") {
                    self.until("}").map(str::to_owned)
                } else {
                    self.next().map(String::from)
                };
                let name = name.ok_or("a Unicode class has no name")?;
                let (negated, name) = name
                    .strip_prefix('^')
                    .map_or((negated, &*name), |name| (!negated, name));
                if !name.starts_with(|c: char| c.is_ascii_uppercase()) {
                    return Err("it names an unknown Unicode class".to_owned());
                }
                let kind = if name.len() > 2 && name != "Any" || name == "Yi" {
                    "Script="
                } else {
                    ""
                };
                vec![Member::Text(format!(
                    "\\{}{{{kind}{name}}}",
                    if negated { 'P' } else { 'p' }
                ))]
            }
        }))
    }

    fn escaped_character(&mut self) -> Outcome<char> {
        let c = self.next().ok_or("it ends in a backslash")?;
        let octal_digits = self
            .rest
            .bytes()
            .take(2)
            .take_while(|byte| (b'0'..=b'7').contains(byte))
            .count();
        let mut take = |length: usize| {
            self.rest
                .split_at_checked(length)
                .map(|(taken, rest)| (taken, self.rest = rest).0)
        };
        let code = match c {
            '1'..='9' if octal_digits == 0 || c > '7' => {
                return Err("it uses a backreference".to_owned());
            }
            '0'..='7' => take(octal_digits)
                .and_then(|digits| u32::from_str_radix(&format!("{c}{digits}"), 8).ok()),
            'x' => {
                let digits = match take(1) {
                    Some("{") => self.until("}").map(str::to_owned),
                    first => first.zip(take(1)).map(|(a, b)| format!("{a}{b}")),
                };
                digits
                    .filter(|it| !it.starts_with('+'))
                    .and_then(|digits| u32::from_str_radix(&digits, 16).ok())
            }
            _ if c.is_ascii() && !c.is_ascii_alphanumeric() => Some(c as u32),
            _ => "atnvfr".find(c).map(|at| [7, 9, 10, 11, 12, 13][at]),
        };
        code.and_then(char::from_u32)
            .ok_or_else(|| format!("`\\{c}` is not an escape that RE2 knows"))
    }

    fn class(&mut self) -> Outcome<()> {
        let negated = self.eat("^");
        let mut members = Vec::new();
        while members.is_empty() || !self.eat("]") {
            if self.rest.starts_with("[:") && self.rest[2..].contains(":]") {
                self.rest = &self.rest[2..];
                let name = self.until(":]").unwrap_or_default();
                let bounds = posix_class(name.trim_prefix('^'))
                    .ok_or_else(|| format!("there is no class `[:{name}:]`"))?;
                members.extend(ranges(bounds, name.starts_with('^')));
                continue;
            }
            let before = self.rest;
            if self.eat("\\")
                && let Some(named) = self.named_class()?
            {
                members.extend(named);
                continue;
            }
            self.rest = before;
            let low = self.class_character()?;
            let high = if !self.rest.starts_with("-]") && self.eat("-") {
                self.class_character()?
            } else {
                low
            };
            if high < low {
                return Err(format!("the range `{low}-{high}` is the wrong way round"));
            }
            members.push(Member::Range(low, high));
        }
        self.write_class(negated, &members);
        Ok(())
    }

    fn class_character(&mut self) -> Outcome<char> {
        if self.eat("\\") {
            self.escaped_character()
        } else {
            self.next().ok_or_else(|| "a `[` has no `]`".to_owned())
        }
    }

    fn spells_out_case(&self) -> bool {
        self.dialect == Dialect::EcmaScript && self.flags.ignore_case
    }

    fn write_class(&mut self, negated: bool, members: &[Member]) {
        let twins: Vec<Member> = members
            .iter()
            .filter(|_| self.spells_out_case())
            .flat_map(other_case)
            .collect();
        self.out.push_str(if negated { "[^" } else { "[" });
        let count = members.len() + twins.len();
        for (at, member) in members.iter().chain(&twins).enumerate() {
            match member {
                Member::Text(text) => self.out.push_str(text),
                Member::Range('-', '-')
                    if at + 1 == count && self.dialect == Dialect::EcmaScript =>
                {
                    self.out.push('-')
                }
                Member::Range(low, high) => {
                    self.character(*low, r"\]-^[");
                    if low != high {
                        self.out.push('-');
                        self.character(*high, r"\]-^[");
                    }
                }
            }
        }
        self.out.push(']');
    }

    fn literal(&mut self, c: char) {
        if self.spells_out_case() && (c.is_lowercase() || c.is_uppercase()) {
            self.write_class(false, &[Member::Range(c, c)]);
        } else {
            self.character(c, r"\^$.*+?()[]{}|");
        }
    }

    fn character(&mut self, c: char, special_in_ecmascript: &str) {
        let _ = match self.dialect {
            Dialect::Rust if !c.is_ascii_alphanumeric() => {
                write!(self.out, "\\x{{{:X}}}", c as u32)
            }
            Dialect::EcmaScript if c.is_control() => write!(self.out, "\\x{:02X}", c as u32),
            Dialect::EcmaScript if special_in_ecmascript.contains(c) => write!(self.out, "\\{c}"),
            _ => self.out.write_char(c),
        };
    }
}

/// The length and counts of a leading `{n}`, `{n,}` or `{n,m}`. Any other brace is a literal.
fn counts(text: &str) -> Option<(usize, u32, Option<u32>)> {
    let inner = text[1..]
        .split(|c: char| !c.is_ascii_digit() && c != ',')
        .next()?;
    text[1 + inner.len()..].strip_prefix('}')?;
    let number = |digits: &str| {
        digits
            .parse()
            .ok()
            .filter(|_| digits.len() <= 8 && (digits == "0" || !digits.starts_with('0')))
    };
    let (least, most) = inner.split_once(',').unwrap_or((inner, inner));
    Some((
        inner.len() + 2,
        number(least)?,
        if most.is_empty() {
            None
        } else {
            Some(number(most)?)
        },
    ))
}

/// From pairs of ascending ASCII bounds.
fn ranges(bounds: &str, negated: bool) -> Vec<Member> {
    let pairs = bounds.as_bytes().chunks(2).map(|pair| (pair[0], pair[1]));
    if !negated {
        return pairs
            .map(|(low, high)| Member::Range(low.into(), high.into()))
            .collect();
    }
    let (mut gaps, mut next) = (Vec::new(), 0);
    for (low, high) in pairs {
        gaps.extend((next < low).then(|| Member::Range(next.into(), (low - 1).into())));
        next = high + 1;
    }
    gaps.push(Member::Range(next.into(), char::MAX));
    gaps
}

fn posix_class(name: &str) -> Option<&'static str> {
    Some(match name {
        "alnum" => "09AZaz",
        "alpha" => "AZaz",
        "ascii" => "\0\x7f",
        "blank" => "\t\t  ",
        "cntrl" => "\0\x1f\x7f\x7f",
        "digit" => "09",
        "graph" => "!~",
        "lower" => "az",
        "print" => " ~",
        "punct" => "!/:@[`{~",
        "space" => "\t\r  ",
        "upper" => "AZ",
        "word" => "09AZ__az",
        "xdigit" => "09AFaf",
        _ => return None,
    })
}

/// The other case of a single letter, or of the ASCII letters in a range.
fn other_case(member: &Member) -> Vec<Member> {
    let Member::Range(low, high) = *member else {
        return Vec::new();
    };
    let flip = |c: char| {
        if c.is_lowercase() {
            c.to_uppercase().next()
        } else {
            c.to_lowercase().next()
        }
        .unwrap_or(c)
    };
    if low == high && flip(low) != low {
        return vec![Member::Range(flip(low), flip(low))];
    }
    let shared = [('a', 'z'), ('A', 'Z')].map(|(first, last)| (low.max(first), high.min(last)));
    shared
        .into_iter()
        .filter(|(low, high)| low <= high)
        .map(|(low, high)| Member::Range(flip(low), flip(high)))
        .collect()
}
