//! Whether a rule's `if`, `changes` and `exists` hold. Includes and simulated jobs share it.

mod decision;
mod memory;
mod same_project;
mod search;
pub mod variables;
pub mod written;

pub use decision::{Cause, Decision, Undecidable, all, any};
pub use memory::Memory;
pub use search::{Found, example_path};
use search::{Keyword, Patterns, Search};
use variables::{Definition, Unset, Variables};

use super::{Facts, Paths};
use crate::diagnostic::wording::quoted;
use crate::spec::expression::{Expression, Scope};
use crate::yaml::Node;

/// A file that hardly any rule asks for.
pub const UNRELATED_FILE: &str = "unrelated/file";
const LONGEST_REGEXP: usize = 255;

/// What a condition can look at: the facts alone for an include, and more variables for a job.
pub trait View: Variables {
    fn facts(&self) -> &Facts;

    /// Where many rules ask the same of the same files.
    fn memory(&self) -> Option<&Memory<'_>> {
        None
    }
}

impl Variables for Facts {
    fn definitions(&self, name: &str) -> Vec<Definition<'_>> {
        vec![Definition::of(self.variable(name))]
    }
}

impl View for Facts {
    fn facts(&self) -> &Facts {
        self
    }
}

type Searched = Result<Found, Undecidable>;

pub struct Conditions<'a> {
    pub facts: &'a dyn View,
    /// The files that `exists` looks at.
    pub files: &'a dyn Fn() -> Paths,
}

impl Conditions<'_> {
    pub fn rule(&self, rule: &Node) -> Decision {
        if rule.is_opaque() {
            return Err(Undecidable::at(rule, "a rule that is not known"));
        }
        let clauses = rule.entries().iter();
        all(clauses.filter_map(|(key, value)| self.clause(key.as_str()?, value)))
    }

    /// `None` for a key of a rule that is no condition.
    pub fn clause(&self, keyword: &str, value: &Node) -> Option<Decision> {
        match keyword {
            _ if value.is_null() => None,
            "if" => Some(self.expression(value)),
            "changes" => Some(self.changes(value).map(|found| found.holds())),
            "exists" => Some(self.exists(value).map(|found| found.holds())),
            _ => None,
        }
    }

    pub fn expression(&self, node: &Node) -> Decision {
        let expression = Expression::of(node)
            .ok_or_else(|| Undecidable::at(node, format!("the expression {}", quoted(node))))?;
        let decide = |expression: &Expression| {
            let unknown = || match expression.first_untold(self.facts) {
                Some(name) => Undecidable::variable(node, name),
                None => Undecidable::at(node, format!("the pattern in {}", quoted(node))),
            };
            expression.holds(self.facts).ok_or_else(unknown)
        };
        decide(&expression).or_else(
            |unknown| match same_project::settle(&expression, self.facts) {
                Some(settled) => decide(&settled),
                None => Err(unknown),
            },
        )
    }

    pub fn changes(&self, clause: &Node) -> Searched {
        let facts = self.facts.facts();
        let Some(base) = clause.get("compare_to") else {
            return self.search(Keyword::Changes, clause, &facts.changes);
        };
        let name = self.expanded(base)?;
        if name.is_empty() || name.contains('$') {
            let message = format!("`compare_to` is {}, which is no ref", quoted(&name));
            let help = "set the variable in it, or put a condition before `changes` that keeps GitLab from reading it";
            return Err(Undecidable::refusal(base, message, help));
        }
        let is_own_ref = matches!(
            facts.variables.get("CI_COMMIT_REF_NAME"),
            Some(Some(own)) if own == name.trim_start_matches("refs/heads/")
        );
        match &facts.compared {
            Paths::Unknown if is_own_ref => Ok(Found::Nothing),
            paths => self.search(Keyword::Compared, clause, paths),
        }
    }

    /// For `only` and `except`, whose paths get no variables expanded.
    pub fn changes_as_written(&self, globs: &Node) -> Searched {
        self.search(Keyword::OnlyChanges, globs, &self.facts.facts().changes)
    }

    pub fn exists(&self, clause: &Node) -> Searched {
        if let Some(project) = clause.get("project") {
            // With nothing to look for, GitLab does not ask whether the project is there.
            if clause.get("regexp").is_none() && globs_of(clause).is_empty() {
                return Ok(Found::Nothing);
            }
            let path = self.expanded(project)?;
            let reference = clause.get("ref").map(|it| self.expanded(it)).transpose()?;
            let memory = self.facts.memory();
            let memory = memory.ok_or_else(|| memory::out_of_reach(project))?;
            let files = memory.files_of(project, path, reference)?;
            return self.search(Keyword::ExistsElsewhere, clause, &files);
        }
        match self.facts.memory() {
            Some(memory) => self.search(Keyword::Exists, clause, memory.files(self.files)),
            None => self.search(Keyword::Exists, clause, &(self.files)()),
        }
    }

    fn search(&self, keyword: Keyword, clause: &Node, paths: &Paths) -> Searched {
        let is_regexp = clause.get("regexp").is_some();
        let paths = match paths {
            Paths::All => return Ok(Found::NoPush),
            Paths::These(paths) => paths,
            Paths::Unknown if !is_regexp && globs_of(clause).is_empty() => {
                return Ok(Found::Nothing);
            }
            Paths::Unknown => return Err(keyword.lacks_paths(clause)),
        };
        if paths.is_empty() {
            return Ok(Found::Nothing);
        }
        let (patterns, mut unknown) = self.patterns(keyword, clause)?;
        // Whichever paths a consumer passes for `changes`, some file lies outside them.
        let is_changes = !matches!(keyword, Keyword::Exists | Keyword::ExistsElsewhere);
        unknown.take_if(|it| is_changes && it.cause == Cause::Other && *paths == [UNRELATED_FILE]);
        let search = Search { keyword, patterns };
        let found = match self
            .facts
            .memory()
            .filter(|_| keyword != Keyword::ExistsElsewhere)
        {
            Some(memory) => memory.run(search, paths),
            None => search.run(paths),
        };
        match (found, unknown) {
            (Some(found), _) if found.holds() => Ok(found),
            (_, Some(unknown)) => Err(unknown),
            (found, None) => {
                found.ok_or_else(|| Undecidable::at(clause, "a pattern that is too intricate"))
            }
        }
    }

    /// The patterns that are known, and why one is not.
    fn patterns(
        &self,
        keyword: Keyword,
        clause: &Node,
    ) -> Result<(Patterns, Option<Undecidable>), Undecidable> {
        if let Some(regexp) = clause.get("regexp") {
            let pattern = self.expanded(regexp)?;
            if pattern.chars().count() > LONGEST_REGEXP {
                let message = format!(
                    "with its variables expanded, this `regexp` has more than {LONGEST_REGEXP} characters"
                );
                return Err(Undecidable::refusal(
                    regexp,
                    message,
                    "split it into several rules",
                ));
            }
            return Ok((Patterns::Regexp(pattern), None));
        }
        let (mut globs, mut unknown) = (Vec::new(), None);
        for node in globs_of(clause) {
            let glob = match node.as_str() {
                Some(written) if keyword == Keyword::OnlyChanges => Ok(written.to_owned()),
                _ => self.expanded(node),
            };
            match glob {
                Ok(glob) => globs.push(glob),
                Err(why) => unknown = unknown.or(Some(why)),
            }
        }
        Ok((Patterns::Globs(globs), unknown))
    }

    /// Here, unlike in `if`, GitLab also expands the variables inside a variable's value.
    pub fn expanded(&self, node: &Node) -> Result<String, Undecidable> {
        if node.is_opaque() {
            return Err(Undecidable::at(
                node,
                format!("the value of {}", quoted(node)),
            ));
        }
        if let Some(plain) = node
            .as_str()
            .filter(|it| !it.bytes().any(|byte| matches!(byte, b'$' | b'%')))
        {
            return Ok(plain.to_owned());
        }
        variables::expand(self.facts, &node.to_string(), Unset::Stays)
            .map_err(|name| Undecidable::variable(node, &name))
    }
}

/// The paths of a `changes` or an `exists`, in any of its forms.
pub fn globs_of(clause: &Node) -> Vec<&Node> {
    match clause.as_map() {
        Some(_) => clause.items("paths"),
        None => clause.flattened(),
    }
}
