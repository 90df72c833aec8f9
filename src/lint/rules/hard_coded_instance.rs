//! A host that ties the component to one GitLab instance.

use super::{Check, Lint};
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{
    Category, Declaration, Diagnostic, Edit, Examples, Result, Rule, Severity,
};
use crate::lint::{Findings, Subject};

pub const LINT: Lint = Lint {
    rule: RULE,
    check: Check::Component(check),
};

pub const RULE: Rule = Rule(&Declaration {
    id: "hard-coded-instance",
    category: Category::Practice,
    default: Some(Severity::Warning),
    explanation: "\
        A host or API URL that ties the component to one instance. It fails on a mirror.",
    examples: Some(Examples {
        bad: r#"
build:
  script: curl "https://gitlab.com/api/v4/projects/$CI_PROJECT_ID/releases"
"#,
        good: r#"
build:
  script: curl "$CI_API_V4_URL/projects/$CI_PROJECT_ID/releases"
"#,
    }),
});

const OWN_IMAGE: &str = "registry.gitlab.com/$CI_PROJECT_PATH";

fn check(subject: &Subject, found: &mut Findings) -> Result<()> {
    for include in &subject.outcome.includes {
        let written = include
            .address()
            .and_then(|it| include.location.span.find(it.host()))
            .filter(|host| !host.text().contains('$'));
        if let Some(host) = written {
            let fault = Diagnostic::at(
                RULE,
                &host,
                format!("this include works only on {}", quoted(host.text())),
            );
            found.push(
                fault
                    .help("write `$CI_SERVER_FQDN`, which also works on a mirror")
                    .unsafe_fix([Edit::replace(&host, "$CI_SERVER_FQDN")]),
            );
        }
    }
    for body in subject
        .outcome
        .templates
        .iter()
        .filter_map(|it| it.body.as_ref())
        .filter(|it| it.span.text().contains("://") || it.span.text().contains(OWN_IMAGE))
    {
        body.walk(&mut |node| {
            let text = node.as_str().unwrap_or_default();
            let images = text.matches(OWN_IMAGE).map(|it| (it, "$CI_REGISTRY_IMAGE"));
            for (url, variable) in text
                .match_indices("http")
                .filter_map(|(at, _)| own_instance_url(&text[at..]))
                .chain(images)
            {
                let fault = Diagnostic::at(
                    RULE,
                    &node.span.narrow(url),
                    format!("{} names one GitLab instance", quoted(url)),
                );
                found.push(fault.help(format!("write `{variable}`")));
            }
        });
    }
    Ok(())
}

/// The fixed start of a URL that means the consumer's instance, and the variable for it. A download from a fixed project does not.
fn own_instance_url(text: &str) -> Option<(&str, &'static str)> {
    let url = text
        .split(|c: char| c.is_whitespace() || "\"'".contains(c))
        .next()?;
    let (host, path) = url
        .strip_prefix("https://")
        .or(url.strip_prefix("http://"))?
        .split_once('/')?;
    if host.rsplit('@').next()?.contains('$') {
        return None;
    }
    let origin = url.len() - path.len() - 1;
    let is_own_project = |path: &str| path.contains("CI_PROJECT_");
    match path.strip_prefix("api/v4") {
        Some(rest)
            if is_own_project(rest)
                || !rest.starts_with("/projects/")
                || rest.starts_with("/projects/$") =>
        {
            (host.contains("git") || is_own_project(rest))
                .then(|| (&url[..origin + "/api/v4".len()], "$CI_API_V4_URL"))
        }
        None if host.contains("gitlab") && path.starts_with('$') && is_own_project(path) => {
            Some((&url[..origin], "$CI_SERVER_URL"))
        }
        _ => None,
    }
}
