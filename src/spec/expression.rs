//! `if` expressions, read by the same shunting yard as GitLab's, which only counts operands.

use std::cell::RefCell;
use std::collections::hash_map::Entry;
use std::sync::{Arc, LazyLock};

use foldhash::HashMap;

use regex::Regex;

use super::re2;
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Diagnostic, Edit, Rule};
use crate::yaml::{Kind, Node, Value, edit};

const MOST_TOKENS: usize = 99;
/// An editor's session sends new conditions without end.
const MOST_REMEMBERED: usize = 512;

#[derive(Clone, Debug)]
pub enum Expression {
    Variable(String),
    Input(String),
    Literal(Operand),
    Not(Box<Self>),
    Binary(Operator, Box<Self>, Box<Self>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Equals,
    Differs,
    Matches,
    Misses,
    And,
    Or,
}

#[derive(Clone, Debug)]
pub enum Operand {
    Null,
    Bool(bool),
    Text(Arc<str>),
    /// In RE2 syntax, with its flags inside.
    Pattern(String),
    /// A number or a list, which only an input can be.
    Other(Node),
    /// Some text that is not blank, such as a commit's SHA.
    Present,
    Unknown,
}

/// The values that an expression can name.
pub trait Scope {
    fn variable(&self, _name: &str) -> Operand {
        Operand::Null
    }

    fn input(&self, _name: &str) -> Operand {
        Operand::Null
    }
}

enum Token {
    Value(Expression),
    Operator(Operator),
    Not,
    Open,
    Close,
}

/// What is wrong, and the repair.
type Problem = (String, &'static str);

impl Expression {
    /// Reads a node that must be an expression. `None` if it is at fault, or not fully known.
    pub fn check(node: &Node, faults: &mut Vec<Diagnostic>) -> Option<Arc<Self>> {
        let outcome = match &node.value {
            Value::Str(text) => Self::parse_once(text),
            Value::Unknown(Kind::String, text) => {
                Err(Self::parse(&with_quoted_blocks_filled(text)?).err()?)
            }
            Value::Unknown(Kind::Any, _) => return None,
            _ => Err((
                format!("it must be a string, but this is {}", node.describe()),
                "compare as text: `'\"$[[ inputs.name ]]\" == \"true\"'`",
            )),
        };
        let fault = |(problem, help): Problem| {
            let fault = node
                .fault(
                    Rule::INVALID_EXPRESSION,
                    format!("invalid expression: {problem}"),
                )
                .help(help)
                .safe_fix(without_braces(node));
            if node.origin.is_some() {
                fault.label(format!("becomes {}", quoted(node)))
            } else {
                fault
            }
        };
        outcome.map_err(|problem| faults.push(fault(problem))).ok()
    }

    /// `None` unless the node is a known string that reads as an expression.
    pub fn of(node: &Node) -> Option<Arc<Self>> {
        match &node.value {
            Value::Str(text) => Self::parse_once(text).ok(),
            _ => None,
        }
    }

    /// The same few conditions come up in job after job.
    pub fn parse_once(text: &Arc<str>) -> Result<Arc<Self>, Problem> {
        thread_local!(static PARSED: RefCell<HashMap<Arc<str>, Arc<Expression>>> = RefCell::default());
        PARSED.with_borrow_mut(|known| {
            if known.len() >= MOST_REMEMBERED {
                known.clear();
            }
            match known.entry(text.clone()) {
                Entry::Occupied(found) => Ok(found.get().clone()),
                Entry::Vacant(place) => Ok(place.insert(Self::parse(text)?.into()).clone()),
            }
        })
    }

    pub fn parse(text: &str) -> Result<Self, Problem> {
        const UNBALANCED: &str = "give each `(` its `)`";
        let (mut values, mut pending): (Vec<Self>, Vec<Token>) = (Vec::new(), Vec::new());
        for token in tokens(text)? {
            match token {
                Token::Value(value) => values.push(value),
                Token::Open | Token::Not => pending.push(token),
                Token::Operator(_) | Token::Close => {
                    while let Some(top) = pending.pop_if(|top| top.looseness() <= token.looseness())
                    {
                        apply(&top, &mut values)?;
                    }
                    match token {
                        Token::Close => drop(
                            pending
                                .pop()
                                .ok_or(("a `)` has no `(`".to_owned(), UNBALANCED))?,
                        ),
                        _ => pending.push(token),
                    }
                }
            }
        }
        while let Some(top) = pending.pop() {
            if matches!(top, Token::Open) {
                return Err(("a `(` has no `)`".to_owned(), UNBALANCED));
            }
            apply(&top, &mut values)?;
        }
        match (values.pop(), values.is_empty()) {
            (Some(expression), true) => Ok(expression),
            (Some(_), false) => Err((
                "two values have no operator between them".to_owned(),
                "join them with `==`, `!=`, `=~`, `!~`, `&&` or `||`",
            )),
            (None, _) => Err((
                "it is empty".to_owned(),
                "write a condition, or remove the `if`",
            )),
        }
    }

    /// `None` when it depends on something unknown.
    pub fn holds(&self, scope: &dyn Scope) -> Option<bool> {
        self.evaluate(scope).is_present()
    }

    /// Visits this expression and every one inside it.
    pub fn walk<'e>(&'e self, visit: &mut impl FnMut(&'e Self)) {
        visit(self);
        match self {
            Self::Not(operand) => operand.walk(visit),
            Self::Binary(_, left, right) => {
                left.walk(visit);
                right.walk(visit);
            }
            _ => {}
        }
    }

    pub fn inputs(&self) -> Vec<&str> {
        let mut names = Vec::new();
        self.walk(&mut |it| {
            if let Self::Input(name) = it {
                names.push(name.as_str());
            }
        });
        names
    }

    /// The variables that it reads, in order and each once.
    pub fn variables(&self) -> Vec<&str> {
        let mut names = Vec::new();
        self.walk(&mut |it| match it {
            Self::Variable(name) if !names.contains(&name.as_str()) => names.push(name.as_str()),
            _ => {}
        });
        names
    }

    /// The first variable that keeps it from being decided.
    pub fn first_untold(&self, scope: &dyn Scope) -> Option<&str> {
        match self {
            _ if !self.evaluate(scope).is_untold() => None,
            Self::Variable(name) => Some(name),
            Self::Not(operand) => operand.first_untold(scope),
            Self::Binary(operator, left, right) => {
                let is_logical = matches!(operator, Operator::And | Operator::Or);
                [left, right]
                    .into_iter()
                    .filter(|side| !is_logical || side.holds(scope).is_none())
                    .find_map(|side| side.first_untold(scope))
            }
            _ => None,
        }
    }

    /// Whether its value is never a blank text, which `||` takes for true and a rule for false.
    fn is_never_blank(&self) -> bool {
        match self {
            Self::Binary(Operator::And, _, right) => right.is_never_blank(),
            Self::Binary(Operator::Or, left, right) => {
                left.is_never_blank() && right.is_never_blank()
            }
            Self::Binary(..) | Self::Not(_) => true,
            _ => false,
        }
    }

    fn evaluate(&self, scope: &dyn Scope) -> Operand {
        let (operator, written_left, right) = match self {
            Self::Variable(name) => return scope.variable(name),
            Self::Input(name) => return scope.input(name),
            Self::Literal(value) => return value.clone(),
            Self::Not(operand) => {
                return operand
                    .holds(scope)
                    .map_or(Operand::Unknown, |it| Operand::Bool(!it));
            }
            Self::Binary(operator, left, right) => (*operator, left, right),
        };
        let left = written_left.evaluate(scope);
        // As in Ruby, only null and false stop `&&`: an empty string does not.
        let is_false = |it: &Operand| matches!(it, Operand::Null | Operand::Bool(false));
        let outcome = match (operator, &left) {
            (Operator::And, Operand::Unknown) if is_false(&right.evaluate(scope)) => Some(false),
            (Operator::Or, Operand::Unknown) if written_left.is_never_blank() => {
                right.holds(scope).filter(|holds| *holds)
            }
            (_, Operand::Unknown) => None,
            (Operator::And, _) => {
                return if is_false(&left) {
                    left
                } else {
                    right.evaluate(scope)
                };
            }
            (Operator::Or, _) => {
                return if is_false(&left) {
                    right.evaluate(scope)
                } else {
                    left
                };
            }
            (Operator::Equals | Operator::Differs, _) => left.equals(&right.evaluate(scope)),
            (Operator::Matches | Operator::Misses, _) => left.matches(&right.evaluate(scope)),
        };
        outcome.map_or(Operand::Unknown, |it| {
            Operand::Bool(it != matches!(operator, Operator::Differs | Operator::Misses))
        })
    }
}

impl From<&Node> for Operand {
    fn from(node: &Node) -> Self {
        match &node.value {
            Value::Null => Self::Null,
            Value::Bool(value) => Self::Bool(*value),
            Value::Str(text) | Value::Symbol(text) => Self::Text(text.clone()),
            Value::Unknown(..) => Self::Unknown,
            _ => Self::Other(node.clone()),
        }
    }
}

impl Operand {
    /// Whether its value is not known, though it may be known to have one.
    pub fn is_untold(&self) -> bool {
        matches!(self, Self::Unknown | Self::Present)
    }

    fn is_present(&self) -> Option<bool> {
        Some(match self {
            Self::Unknown => return None,
            Self::Null => false,
            Self::Bool(value) => *value,
            Self::Text(text) => !text.trim().is_empty(),
            Self::Pattern(_) | Self::Present => true,
            Self::Other(node) => !node.is_blank(),
        })
    }

    fn equals(&self, other: &Self) -> Option<bool> {
        Some(match (self, other) {
            (_, Self::Unknown) => return None,
            (Self::Present, it) | (it, Self::Present) if it.is_present()? => return None,
            (Self::Null, Self::Null) => true,
            (Self::Bool(a), Self::Bool(b)) => a == b,
            (Self::Text(a), Self::Text(b)) => a == b,
            (Self::Bool(a), Self::Text(b)) | (Self::Text(b), Self::Bool(a)) => a.to_string() == **b,
            (Self::Pattern(a), Self::Pattern(b)) => a == b,
            (Self::Other(a), Self::Other(b)) => a.equals(b),
            _ => false,
        })
    }

    fn matches(&self, pattern: &Self) -> Option<bool> {
        let text = match self {
            Self::Text(text) => text.to_string(),
            Self::Bool(value) => value.to_string(),
            Self::Other(node) => node.to_string(),
            // Ruby's name for the object, which is not the pattern's text.
            Self::Pattern(_) => "#<Gitlab::UntrustedRegexp>".to_owned(),
            Self::Present if !matches!(pattern, Self::Null) => return None,
            _ => String::new(),
        };
        match pattern {
            Self::Unknown | Self::Present => None,
            Self::Pattern(pattern) => re2::is_match(pattern, &text),
            // Text that is no `/regex/` is searched for the left side.
            Self::Text(other) => match re2::from_slashes(&other.replace("\\/", "/")) {
                Some(Ok(pattern)) => re2::is_match(&pattern, &text),
                _ => Some(other.contains(&text)),
            },
            _ => Some(false),
        }
    }
}

impl Token {
    fn looseness(&self) -> u8 {
        match self {
            Self::Value(_) | Self::Not => 0,
            Self::Operator(Operator::And) => 2,
            Self::Operator(Operator::Or) => 3,
            Self::Operator(_) => 1,
            Self::Close => 4,
            Self::Open => 5,
        }
    }
}

fn apply(token: &Token, values: &mut Vec<Expression>) -> Result<(), Problem> {
    let mut operand = || {
        values.pop().map(Box::new).ok_or((
            "an operator lacks a value".to_owned(),
            "put a value on each side of it",
        ))
    };
    let right = operand()?;
    let applied = match token {
        Token::Operator(Operator::Matches | Operator::Misses)
            if matches!(*right, Expression::Literal(Operand::Bool(true))) =>
        {
            return Err(("`true` is not a pattern".to_owned(), "compare with `==`"));
        }
        Token::Operator(operator) => Expression::Binary(*operator, operand()?, right),
        _ => Expression::Not(right),
    };
    values.push(applied);
    Ok(())
}

fn tokens(text: &str) -> Result<Vec<Token>, Problem> {
    let mut tokens = Vec::new();
    let mut rest = text.trim_ascii_start();
    while !rest.is_empty() {
        if tokens.len() == MOST_TOKENS {
            return Err((
                format!("it has more than {MOST_TOKENS} tokens"),
                "split it into several rules",
            ));
        }
        let (token, length) = token(rest, text[..text.len() - rest.len()].ends_with(is_word))?;
        tokens.push(token);
        rest = rest[length..].trim_ascii_start();
    }
    Ok(tokens)
}

fn is_word(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_'
}

/// The token at the start of `text`, and its length.
fn token(text: &str, follows_word: bool) -> Result<(Token, usize), Problem> {
    let word_at = |start: usize| {
        text[start..]
            .split(|c| !is_word(c))
            .next()
            .unwrap_or_default()
    };
    let literal = |value, length| Ok((Token::Value(Expression::Literal(value)), length));
    let operator = |operator| Ok((Token::Operator(operator), 2));
    let unexpected = |help| {
        Err((
            format!(
                "unexpected {}",
                quoted(text.split_whitespace().next().unwrap_or(text))
            ),
            help,
        ))
    };
    match text.as_bytes() {
        [b'(', ..] => Ok((Token::Open, 1)),
        [b')', ..] => Ok((Token::Close, 1)),
        [b'=', b'=', ..] => operator(Operator::Equals),
        [b'!', b'=', ..] => operator(Operator::Differs),
        [b'=', b'~', ..] => operator(Operator::Matches),
        [b'!', b'~', ..] => operator(Operator::Misses),
        [b'&', b'&', ..] => operator(Operator::And),
        [b'|', b'|', ..] => operator(Operator::Or),
        [b'!', ..] => Ok((Token::Not, 1)),
        [b'$', b'[', b'[', ..] => match input(text) {
            Some((name, length)) => Ok((Token::Value(Expression::Input(name.to_owned())), length)),
            None => unexpected("a block here can only be `$[[ inputs.NAME ]]`"),
        },
        [b'$', ..] => match word_at(1) {
            "" => unexpected("write a variable as `$NAME`, without braces"),
            name => Ok((
                Token::Value(Expression::Variable(name.to_owned())),
                name.len() + 1,
            )),
        },
        [quote @ (b'"' | b'\''), ..] => {
            match text[1..]
                .split_once(char::from(*quote))
                .filter(|(inner, _)| !inner.contains('\n'))
            {
                Some((inner, _)) => literal(Operand::Text(inner.into()), inner.len() + 2),
                None => Err((
                    "a string is not closed".to_owned(),
                    "close the quote on the same line; there are no escapes",
                )),
            }
        }
        [b'/', ..] => {
            static PATTERN: LazyLock<regex::bytes::Regex> = LazyLock::new(|| {
                regex::bytes::Regex::new(r"(?-u)^/(?:[^/]|\\/)+[^\\]/[ismU]*")
                    .expect("a fixed pattern")
            });
            let Some(written) = PATTERN
                .find(text.as_bytes())
                .map(|found| &text[..found.end()])
            else {
                return unexpected(
                    "a pattern needs at least two characters between its slashes, and `\\/` for a slash inside",
                );
            };
            match re2::from_slashes(&written.replace("\\/", "/"))
                .unwrap_or_else(|| Err("it spans lines".to_owned()))
            {
                Ok(pattern) => literal(Operand::Pattern(pattern), written.len()),
                Err(problem) => Err((
                    format!("the pattern {} is not valid: {problem}", quoted(written)),
                    re2::SYNTAX_HELP,
                )),
            }
        }
        [b'n', b'u', b'l', b'l', ..] => literal(Operand::Null, 4),
        _ => match word_at(0) {
            word @ ("true" | "false") if !follows_word => {
                literal(Operand::Bool(word == "true"), word.len())
            }
            "" | "and" | "or" | "not" => {
                unexpected("the operators are `==`, `!=`, `=~`, `!~`, `&&`, `||` and `!`")
            }
            _ => unexpected(
                "put text and numbers in quotes, and a `$` before a variable; quote a block too: `\"$[[ inputs.name ]]\"`",
            ),
        },
    }
}

/// The edit that turns each `${NAME}` into `$NAME`, if that is all that is wrong.
fn without_braces(node: &Node) -> Option<Edit> {
    static BRACED: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r#"("[^"]*"|'[^']*')|(\$)\{(\w+)\}"#).expect("a fixed pattern")
    });
    let repaired = BRACED.replace_all(node.as_str()?, "$1$2$3");
    Expression::parse(&repaired)
        .ok()
        .and_then(|_| edit::replace_text(node, &repaired))
}

fn input(text: &str) -> Option<(&str, usize)> {
    let (inner, _) = text[3..].split_once("]]")?;
    let name = inner.trim_ascii().strip_prefix("inputs.")?;
    (!name.is_empty() && name.chars().all(|c| is_word(c) || c == '-'))
        .then_some((name, inner.len() + 5))
}

/// An unknown inside quotes cannot change the syntax, and a `component` field is a bare word.
/// `None` if an input stands outside quotes, where it could be anything.
fn with_quoted_blocks_filled(text: &str) -> Option<String> {
    static FIELD: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r"\$\[\[ component\.(?:sha|version|reference) \]\]").expect("a fixed pattern")
    });
    static LITERAL: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r#""[^"]*"|'[^']*'|(/(?:[^/\\]|\\.)*/)"#).expect("a fixed pattern")
    });
    let text = FIELD.replace_all(text, "1.0.0");
    (!LITERAL.replace_all(&text, "$1").contains("$[[")).then(|| text.into_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    struct Variables;

    impl Scope for Variables {
        fn variable(&self, name: &str) -> Operand {
            match name {
                "BRANCH" => Operand::Text("release/1".into()),
                "EMPTY" => Operand::Text("".into()),
                "PATTERN" => Operand::Text("/^REL/i".into()),
                "SECRET" => Operand::Unknown,
                "SHA" => Operand::Present,
                _ => Operand::Null,
            }
        }
    }

    #[test]
    fn evaluates_as_gitlab_does() {
        for (text, expected) in [
            (r"$BRANCH =~ /^release\/\d/ && $TAG == null", Some(true)),
            ("$BRANCH =~ $PATTERN", Some(true)),
            ("$BRANCH !~ $UNSET", Some(true)),
            ("$EMPTY", Some(false)),
            ("$EMPTY == null", Some(false)),
            ("!$TAG && !($BRANCH == 'main')", Some(true)),
            ("$TAG && $A || $BRANCH", Some(true)),
            ("'true' == true", Some(true)),
            ("$SECRET == 'x'", None),
            ("$SECRET && $TAG", Some(false)),
            ("$SECRET == 'x' || $BRANCH", Some(true)),
            ("$SECRET || $BRANCH", None),
            ("$SHA && $SHA != null && $SHA != ''", Some(true)),
            ("$SHA == 'abc'", None),
        ] {
            assert_eq!(
                Expression::parse(text).unwrap().holds(&Variables),
                expected,
                "{text}"
            );
        }
    }
}
