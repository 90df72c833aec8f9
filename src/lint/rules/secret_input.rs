//! An input that invites a secret, which inputs do not hide.

use super::{Check, Lint};
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Category, Declaration, Diagnostic, Examples, Result, Rule, Severity};
use crate::lint::{Findings, Subject};
use crate::yaml::{Kind, Node};

pub const LINT: Lint = Lint {
    rule: RULE,
    check: Check::Component(check),
};

pub const RULE: Rule = Rule(&Declaration {
    id: "secret-input",
    category: Category::Security,
    default: Some(Severity::Warning),
    explanation: "\
        An input that asks for a secret. Inputs are not masked, and show in the merged \
        configuration.",
    examples: Some(Examples {
        bad: "\
spec:
  inputs:
    api-token:
---
build:
  variables:
    TOKEN: $[[ inputs.api-token ]]
  script: make push
",
        good: "\
spec:
  inputs:
    api-token:
      default: $PUSH_TOKEN
---
build:
  variables:
    TOKEN: $[[ inputs.api-token ]]
  script: make push
",
    }),
});

fn check(subject: &Subject, found: &mut Findings) -> Result<()> {
    for input in
        subject.component.template.inputs().iter().filter(|it| {
            it.kind == Kind::String && it.options().is_none() && names_a_secret(&it.name)
        })
    {
        // Such an input asks for the name of a variable, not for its value.
        let takes_a_variable = input
            .default
            .as_ref()
            .and_then(Node::as_str)
            .is_some_and(|it| it.starts_with('$'))
            || input
                .description()
                .is_some_and(|it| it.contains('$') || it.to_lowercase().contains("variable"));
        if !takes_a_variable {
            let fault = Diagnostic::at(
                RULE,
                &input.key.span,
                format!(
                    "the input {} looks like a secret, and inputs are not masked",
                    quoted(&input.name)
                ),
            );
            found.push(
                fault.help("read a masked CI/CD variable in the job, or make such a variable the default: `$MY_TOKEN`"),
            );
        }
    }
    Ok(())
}

/// By the last words of the name, so that `token_file` and `secret_name` pass.
pub fn names_a_secret(name: &str) -> bool {
    const ENDINGS: [&str; 10] = [
        "token",
        "password",
        "passwd",
        "passphrase",
        "secret",
        "apikey",
        "privatekey",
        "secretkey",
        "accesskey",
        "sshkey",
    ];
    let backwards = name
        .bytes()
        .rev()
        .filter(|byte| !b"-_".contains(byte))
        .map(|byte| byte.to_ascii_lowercase());
    name.rsplit(['-', '_'])
        .next()
        .is_some_and(|word| word.len() < name.len() && word.eq_ignore_ascii_case("pass"))
        || ENDINGS
            .iter()
            .any(|it| backwards.clone().take(it.len()).eq(it.bytes().rev()))
}
