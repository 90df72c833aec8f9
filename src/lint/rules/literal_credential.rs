//! A credential written into a file. No finding here shows the value.

use memchr::memmem;

use super::secret_input;
use super::{Check, Lint};
use crate::config::jobs;
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{
    Category, Declaration, Diagnostic, Examples, Rule, Severity, Span, secrets,
};
use crate::lint::Findings;
use crate::spec::Template;
use crate::yaml::Node;

pub const LINT: Lint = Lint {
    rule: RULE,
    check: Check::File(check),
};

pub const RULE: Rule = Rule(&Declaration {
    id: "literal-credential",
    category: Category::Security,
    default: Some(Severity::Warning),
    explanation: "\
        A token, key or password written into a file. Everyone who can include the component \
        can read it. The finding never shows the value.",
    examples: Some(Examples {
        bad: "\
build:
  variables:
    REGISTRY_PASSWORD: k3Jx9q2LmT
  script: make push
",
        good: "\
build:
  variables:
    REGISTRY_PASSWORD: $CI_JOB_TOKEN
  script: make push
",
    }),
});

const SHORTEST_SECRET: usize = 7;
/// Without a digit, only this much text in both cases is taken for a password.
const SHORTEST_PHRASE: usize = 12;
const KEY_MARKER: &str = "PRIVATE KEY-----";
const REPAIR: &str = "revoke it, and read it from a masked CI/CD variable instead";

/// The text that a report must star out.
pub fn spans<'f>(found: impl IntoIterator<Item = &'f Diagnostic>) -> Vec<Span> {
    let credentials = found.into_iter().filter(|it| it.rule == RULE);
    credentials.filter_map(|it| it.span().cloned()).collect()
}

fn check(template: &Template, found: &mut Findings) {
    let Some(file) = &template.file else { return };
    let mut report = |span: &Span, what: &str| {
        found.push(Diagnostic::at(RULE, span, format!("{what} is written here")).help(REPAIR))
    };
    for (range, kind) in
        secrets::tokens(&file.text).filter(|(range, _)| !is_placeholder(&file.text[range.clone()]))
    {
        report(&file.span(range), kind);
    }
    for at in memmem::find_iter(file.text.as_bytes(), KEY_MARKER) {
        let next_word = file.text[at + KEY_MARKER.len()..]
            .trim_start()
            .split(|c: char| !c.is_ascii_alphanumeric() && !"+/".contains(c))
            .next();
        if next_word.is_some_and(|word| word.len() >= 2 * SHORTEST_SECRET) {
            report(&file.span(at..at + KEY_MARKER.len()), "a private key");
        }
    }
    for at in memmem::find_iter(file.text.as_bytes(), "://") {
        let authority = file.text[at + 3..]
            .split(|c: char| c.is_whitespace() || c == '/')
            .next()
            .unwrap_or_default();
        if let Some((_, password)) = authority
            .rsplit_once('@')
            .and_then(|(user, _)| user.split_once(':'))
            .filter(|(_, it)| looks_real(it))
        {
            report(
                &file.span(at + 3..at + 3 + authority.len()).narrow(password),
                "a password",
            );
        }
    }
    let lines = template
        .body
        .iter()
        .flat_map(jobs::all)
        .flat_map(|job| job.script_lines());
    for (line, value) in lines
        .filter_map(|it| Some((it, it.as_str()?)))
        .flat_map(|(line, text)| {
            text.split(['\n', '|', '&'])
                .flat_map(passed_secrets)
                .map(move |it| (line, it))
        })
    {
        line.span
            .find(value)
            .into_iter()
            .for_each(|span| report(&span, "a password or a token"));
    }
    let mut named: Vec<(&Node, &Node)> = template
        .inputs()
        .iter()
        .filter_map(|it| Some((&it.key, it.written_default()?)))
        .collect();
    let holders = template
        .body
        .iter()
        .flat_map(|body| body.entries().iter().map(|(_, job)| job).chain([body]));
    named.extend(
        holders
            .filter_map(|it| it.get("variables"))
            .flat_map(Node::entries)
            .map(|(name, it)| (name, it.get("value").unwrap_or(it))),
    );
    for (name, value) in named {
        if name
            .as_str()
            .zip(value.as_str())
            .is_some_and(|(name, value)| is_secret(name, value))
        {
            report(&value.span, &format!("a value for {}", quoted(name)));
        }
    }
}

/// The literal values in `NAME=x`, `--password x`, `Bearer x`, `-u user:x` and `login -p x`.
fn passed_secrets(command: &str) -> impl Iterator<Item = &str> {
    let words = command
        .split_ascii_whitespace()
        .map(|word| word.trim_matches(['"', '\'', ';']));
    let takes_a_value = |flag: &str| {
        flag.starts_with("--") && !flag.starts_with("--no-") && !flag.starts_with("--ask-")
    };
    let values = words
        .clone()
        .zip(words.skip(1).chain([""]))
        .filter_map(move |(word, next)| match word.split_once('=') {
            Some((name, value)) => {
                Some(value.trim_start_matches(['"', '\''])).filter(|value| is_secret(name, value))
            }
            None if matches!(word, "-u" | "--user") && command.contains("curl ") => {
                Some(next.split_once(':')?.1)
            }
            None if word == "Bearer" || (word == "-p" && command.contains(" login ")) => Some(next),
            None if takes_a_value(word) || word.ends_with("-TOKEN:") => {
                is_secret(word.trim_end_matches(':'), next).then_some(next)
            }
            None => None,
        });
    values.filter(|value| looks_real(value) && !value.contains('=') && !value.starts_with('-'))
}

/// A value in lower case can instead name a secret: as a path or an address, or under a name like `existingSecret`.
fn is_secret(name: &str, value: &str) -> bool {
    let is_a_name = || {
        let separators: &[char] = if name.to_lowercase().ends_with("secret") {
            &['/', ':', '.', '-', '_']
        } else {
            &['/', ':', '.']
        };
        value.contains(separators) && !value.contains(char::is_uppercase)
    };
    secret_input::names_a_secret(name) && looks_real(value) && !is_a_name()
}

fn is_placeholder(text: &str) -> bool {
    let lower = text.to_lowercase();
    [
        "xxxx", "example", "changeme", "dummy", "your", "0000000", "***",
    ]
    .iter()
    .any(|it| lower.contains(it))
}

/// Leaves out the plain words that throwaway test databases use, and the tokens that have a finding by their form.
fn looks_real(text: &str) -> bool {
    let is_phrase = text.len() >= SHORTEST_PHRASE
        && text.contains(char::is_uppercase)
        && text.contains(char::is_lowercase);
    text.len() >= SHORTEST_SECRET
        && !text.contains(|c: char| c.is_whitespace() || "$<{%`(".contains(c))
        && !text.starts_with(['/', '.'])
        && text.contains(char::is_alphabetic)
        && (text.contains(|c: char| c.is_ascii_digit()) || is_phrase)
        && secrets::tokens(text).next().is_none()
        && !is_placeholder(text)
        && !says_where_it_is(text)
}

/// `env:NAME` and its kin, as OpenSSL, apksigner and many others take them, or the name of a variable.
fn says_where_it_is(text: &str) -> bool {
    const SOURCES: [&str; 9] = [
        "env", "file", "fd", "vault", "op", "secret", "keyring", "keychain", "arn",
    ];
    let names_a_source = text
        .trim_start_matches('@')
        .split_once(':')
        .is_some_and(|(source, _)| SOURCES.iter().any(|it| it.eq_ignore_ascii_case(source)));
    let is_variable_name = text.contains('_')
        && !text.contains(char::is_lowercase)
        && secret_input::names_a_secret(text);
    names_a_source || is_variable_name
}
