//! What is known of the pipeline that a configuration is evaluated for.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::spec::expression::{Operand, Scope};

#[derive(Clone)]
pub struct Facts {
    /// `None` is a variable that is known to be unset.
    pub variables: BTreeMap<String, Option<String>>,
    /// What is known of a variable that is not listed.
    pub unlisted: fn(&str) -> Operand,
    /// `variables` and `unlisted` account for all that GitLab predefines.
    pub has_predefined: bool,
    pub changes: Paths,
    /// What `changes:compare_to` finds, which needs no push.
    pub compared: Paths,
    /// The files of the pipeline's own project, where a scenario names them.
    pub files: Paths,
}

#[derive(Clone)]
pub enum Paths {
    /// With nothing to compare against, `changes` always holds.
    All,
    These(Vec<String>),
    Unknown,
}

impl Facts {
    /// For `check`, which invents no values.
    pub fn unknown() -> Self {
        Self {
            unlisted: |_| Operand::Unknown,
            ..Self::exactly(BTreeMap::new())
        }
    }

    /// These variables and no others.
    pub fn exactly(variables: BTreeMap<String, Option<String>>) -> Self {
        Self {
            variables,
            unlisted: |_| Operand::Null,
            has_predefined: false,
            changes: Paths::All,
            compared: Paths::Unknown,
            files: Paths::Unknown,
        }
    }

    /// The first variable in a text whose value cannot be told.
    pub fn unknown_in<'t>(&self, text: &'t str) -> Option<&'t str> {
        variables_in(text)
            .map(|(_, name)| name)
            .find(|name| self.variable(name).is_untold())
    }

    /// Replaces the variables that are set, once, and leaves the others.
    pub fn expand(&self, text: &str) -> String {
        self.replace_variables(text, None)
    }

    /// As in an include's path, where an unset variable is empty. `None` if one is not known.
    pub fn expand_fully(&self, text: &str) -> Option<String> {
        let is_predefined = |name: &str| {
            !self.has_predefined && name.starts_with("CI_") && !self.variables.contains_key(name)
        };
        let is_known = self.unknown_in(text).is_none()
            && !variables_in(text).any(|(_, name)| is_predefined(name));
        is_known.then(|| self.replace_variables(text, Some("")))
    }

    fn replace_variables(&self, text: &str, unset: Option<&str>) -> String {
        let (mut expanded, mut copied) = (String::new(), 0);
        for (range, name) in variables_in(text) {
            if let Some(value) = self
                .variables
                .get(name)
                .and_then(Option::as_deref)
                .or(unset)
            {
                expanded.extend([&text[copied..range.start], value]);
                copied = range.end;
            }
        }
        expanded + &text[copied..]
    }
}

impl Scope for Facts {
    fn variable(&self, name: &str) -> Operand {
        match self.variables.get(name) {
            Some(Some(value)) => Operand::Text(value.as_str().into()),
            Some(None) => Operand::Null,
            None => (self.unlisted)(name),
        }
    }
}

/// Each `$NAME`, `${NAME}` and `%NAME%`, with its name.
pub fn variables_in(text: &str) -> impl Iterator<Item = (Range<usize>, &str)> {
    let mut next = 0;
    text.match_indices(['$', '%']).filter_map(move |(at, _)| {
        let (opener, closer) = [("${", "}"), ("$", ""), ("%", "%")]
            .into_iter()
            .find(|(opener, _)| text[at..].starts_with(opener))?;
        let rest = &text[at + opener.len()..];
        let name = rest
            .split(|c: char| !c.is_ascii_alphanumeric() && c != '_')
            .next()?;
        let is_variable = at >= next
            && name.starts_with(|c: char| !c.is_ascii_digit())
            && rest[name.len()..].starts_with(closer);
        is_variable.then(|| {
            next = at + opener.len() + name.len() + closer.len();
            (at..next, name)
        })
    })
}
