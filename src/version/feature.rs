//! Versions of GitLab, and uses of what only newer ones have.

use std::fmt;
use std::str::FromStr;

use crate::diagnostic::{Diagnostic, Rule, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct GitlabVersion(pub u32, pub u32);

impl GitlabVersion {
    /// The catalog became generally available here; glcat does not tell older versions apart by keyword.
    pub const OLDEST: Self = Self(17, 0);
}

impl FromStr for GitlabVersion {
    type Err = String;

    /// Takes `17.4` as well as a server's own `17.4.2-ee`.
    fn from_str(text: &str) -> Result<Self, String> {
        let mut numbers = text.trim().split(['.', '-']).map(str::parse);
        match (numbers.next(), numbers.next()) {
            (Some(Ok(major)), Some(Ok(minor))) => Ok(Self(major, minor)),
            _ => Err(format!("`{text}` is not a GitLab version such as 17.11")),
        }
    }
}

impl fmt::Display for GitlabVersion {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{}", self.0, self.1)
    }
}

/// One use of something that GitLab gained in a known version.
#[derive(Clone, Debug)]
pub struct Feature {
    pub name: String,
    pub since: GitlabVersion,
    pub span: Span,
    /// Older versions accept it too, and do this instead.
    pub older_meaning: Option<&'static str>,
}

impl Feature {
    pub fn new(name: impl Into<String>, since: GitlabVersion, span: &Span) -> Self {
        Self {
            name: name.into(),
            since,
            span: span.clone(),
            older_meaning: None,
        }
    }

    pub fn fault_on(&self, target: GitlabVersion) -> Option<Diagnostic> {
        let Self {
            name,
            since,
            span,
            older_meaning,
        } = self;
        (*since > target).then(|| match older_meaning {
            None => Diagnostic::at(
                Rule::NEEDS_NEWER_GITLAB,
                span,
                format!("{name} needs GitLab {since}, but the target is {target}"),
            )
            .label(format!("since {since}"))
            .help("do without it, or raise the target: `--gitlab-version`, or `gitlab-version` in the settings"),
            Some(meaning) => {
                Diagnostic::at(Rule::OLDER_GITLAB_DIFFERS, span, format!("GitLab {target} treats {name} differently"))
                    .help(format!("before {since} it {meaning}"))
            }
        })
    }

    pub fn formerly(self, older_meaning: &'static str) -> Self {
        Self {
            older_meaning: Some(older_meaning),
            ..self
        }
    }
}
