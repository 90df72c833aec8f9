//! Renames an input, a job or an anchor everywhere, or says why it cannot.

use std::collections::BTreeSet;

use super::Index;
use super::index::Root;
use super::job_pattern::JobPattern;
use super::mentions::{self, Form, Mention, Name, Role};
use super::search::{Occurrences, all_templates, in_root};
use crate::config::{jobs, keywords};
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Edit, Error, Result, Span};
use crate::spec::block;
use crate::yaml::{self, Map, Node};

/// A job of this name deploys to GitLab Pages, unless its key `pages` says otherwise.
const PAGES: &str = "pages";

pub struct Renaming<'i> {
    index: &'i Index,
    found: Occurrences,
    /// If the name at the cursor holds blocks, among text that can change.
    pattern: Option<JobPattern>,
}

impl<'i> Renaming<'i> {
    pub fn of(index: &'i Index, at: &Span) -> Result<Self> {
        let mut found = Occurrences::of(index, at)
            .filter(|it| !matches!(it.at_cursor.name, Name::Stage(_) | Name::File(_)))
            .ok_or_else(|| Error::refused("only an input, a job or an anchor can be renamed"))?;
        let pattern = pattern_at_cursor(&mut found);
        let renaming = Self {
            index,
            found,
            pattern,
        };
        renaming.require_own_text()?;
        renaming.require_whole_job()?;
        renaming.require_readable_files()?;
        Ok(renaming)
    }

    /// The old name, at the cursor.
    pub fn span(&self) -> &Span {
        &self.found.at_cursor.span
    }

    pub fn edits(&self, new: &str) -> Result<Vec<Edit>> {
        if new == self.span().text() {
            return Ok(Vec::new());
        }
        if let Some(problem) = self.problem_with(new) {
            return Err(Error::refused(format!("{} {problem}", quoted(new))));
        }
        let mut edits = Vec::new();
        let mut names = BTreeSet::new();
        for mention in &self.found.all {
            let name = self.name_for(mention, new)?;
            edits.push(replacement(mention, &name));
            names.insert(name);
        }
        for name in names {
            if let Some(other) = self.namesake(&name) {
                let message = format!("{} is already defined, at {other}", quoted(&name));
                return Err(Error::refused(message));
            }
        }
        Ok(edits)
    }

    /// Where a pattern's blocks are filled in, their values stay.
    fn name_for(&self, mention: &Mention, new: &str) -> Result<String> {
        let Some(pattern) = &self.pattern else {
            return Ok(new.to_owned());
        };
        let span = &mention.span;
        let renamed = pattern.renamed(span.text(), &JobPattern::read(new));
        renamed.ok_or_else(|| {
            let name = quoted(span.text());
            Error::refused(format!("{name} fits the blocks in several ways, at {span}"))
        })
    }

    /// The job as each pipeline that defines it merges it.
    fn merged_jobs(&self) -> impl Iterator<Item = (&Root, jobs::Job<'_>)> {
        let is_renamed = |job: &jobs::Job| {
            let mut definitions = self.found.definitions();
            definitions.any(|it| job.key.span.contains(it))
        };
        self.index.roots().iter().filter_map(move |root| {
            let job = jobs::all(root.outcome.config.as_ref()?).find(is_renamed)?;
            Some((root, job))
        })
    }

    /// A job can owe its meaning to its name in ways that no text here shows.
    fn require_whole_job(&self) -> Result<()> {
        if !matches!(
            self.found.at_cursor.name,
            Name::Job(_) | Name::JobPattern { .. }
        ) {
            return Ok(());
        }
        for (root, job) in self.merged_jobs() {
            if job.name == PAGES && !job.config.has(PAGES) {
                let error = Error::refused("the name `pages` is what makes this a Pages job");
                return Err(error.help("give it `pages: true` first"));
            }
            let stands_alone = if job.is_hidden() {
                self.found.uses().next().is_some()
            } else {
                let keys = ["script", "run", "trigger", "extends"];
                keys.iter().any(|key| job.config.has(key))
            };
            if let Some((include, _)) = root.outcome.unseen.first().filter(|_| !stands_alone) {
                let error = Error::refused(format!(
                    "{} may change a job of the include at {include}, which was not read",
                    quoted(job.name)
                ));
                return Err(error.help("fetch it with `glcat check --remote`, or give stubs"));
            }
        }
        Ok(())
    }

    fn require_own_text(&self) -> Result<()> {
        let old = quoted(self.span().text());
        if self.found.definitions().next().is_none() {
            return Err(Error::refused(format!(
                "{old} is not defined in this project"
            )));
        }
        for Mention { span, form, .. } in &self.found.all {
            if !self.index.is_own(&span.file) {
                return Err(Error::refused(format!(
                    "{old} stands in another project's file, at {span}"
                )));
            }
            let is_computed = match &self.pattern {
                Some(pattern) => !pattern.fits(span.text()),
                None => *form == Form::Computed,
            };
            if is_computed {
                let error = Error::refused(format!("{old} is put together at {span}"));
                return Err(
                    error.help("change the text around its blocks, or the inputs that make it")
                );
            }
        }
        Ok(())
    }

    /// A file that does not parse may hold the name where we cannot see it.
    fn require_readable_files(&self) -> Result<()> {
        let Some(current) = self.index.template(&self.span().file.path) else {
            return Ok(());
        };
        for template in all_templates(self.index, &current) {
            let unread = template.file.as_ref().filter(|_| template.body.is_none());
            if let Some(file) = unread.filter(|it| it.text.contains(self.span().text())) {
                let error = Error::refused(format!("`{}` is not valid YAML", file.path));
                return Err(error.help("repair it first"));
            }
        }
        Ok(())
    }

    fn problem_with(&self, new: &str) -> Option<&'static str> {
        let is_word = new
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || "_-".contains(c));
        let at = self.span();
        let keeps_blocks = |old: &JobPattern| old.has_blocks_of(&JobPattern::read(new));
        match &self.found.at_cursor.name {
            _ if new.trim().is_empty() || new.contains(char::is_control) => Some("is no name"),
            Name::Job(_) if new.contains(block::OPENER) => Some("holds a block"),
            Name::Job(_) if is_keyword(new, at) => Some("is a keyword"),
            Name::Job(_) if new == PAGES => Some("would make it a Pages job"),
            Name::Job(_) => None,
            Name::JobPattern { .. } if self.pattern.as_ref().is_some_and(keeps_blocks) => None,
            Name::JobPattern { .. } => Some("must keep the blocks of the old name, in order"),
            _ if !is_word => Some("can hold only letters, digits, `_` and `-`"),
            _ => None,
        }
    }

    fn namesake(&self, new: &str) -> Option<Span> {
        let is_definition = |it: &Mention| it.role == Role::Definition;
        match &self.found.at_cursor.name {
            Name::Input(declaration) => {
                let current = self.index.template(&declaration.file.path)?;
                let templates = all_templates(self.index, &current);
                let headers = templates.iter().map(|it| self.index.inputs(it));
                let mut neighbours = headers
                    .filter(|all| all.iter().any(|it| it.key.span == *declaration))
                    .flatten();
                neighbours.find(|it| &*it.name == new).map(|it| it.key.span)
            }
            Name::Anchor(span) => {
                let anchors = mentions::anchors(&span.file).into_iter();
                anchors
                    .filter(is_definition)
                    .map(|it| it.span)
                    .find(|it| it.text() == new)
            }
            _ => {
                let is_renamed =
                    |it: &Mention| self.found.all.iter().any(|own| own.span == it.span);
                let wanted = Name::job_in(&self.span().file, new);
                let groups = self.index.roots().iter().map(in_root);
                let mut near = groups
                    .filter(|group| group.iter().any(is_renamed))
                    .flatten();
                near.find(|it| is_definition(it) && it.name == wanted)
                    .map(|it| it.span)
            }
        }
    }
}

/// It also narrows each mention to the text within its quotes, as a pattern is matched on that.
fn pattern_at_cursor(found: &mut Occurrences) -> Option<JobPattern> {
    let Name::JobPattern { .. } = found.at_cursor.name else {
        return None;
    };
    let pattern = JobPattern::read(within_quotes(&found.at_cursor.span).text());
    if !pattern.has_fixed_text() {
        return None;
    }
    for mention in found.all.iter_mut().chain([&mut found.at_cursor]) {
        if mention.form == Form::Computed {
            mention.span = within_quotes(&mention.span);
            mention.form = Form::Scalar;
        }
    }
    Some(pattern)
}

fn within_quotes(scalar: &Span) -> Span {
    let (text, range) = (scalar.text(), scalar.range());
    let has = |quote| text.len() > 1 && text.starts_with(quote) && text.ends_with(quote);
    if has('"') || has('\'') {
        scalar.file.span(range.start + 1..range.end - 1)
    } else {
        scalar.clone()
    }
}

fn is_keyword(name: &str, at: &Span) -> bool {
    let nothing = Node::map(Map::default(), at);
    name == "include" || keywords::is_global(&Node::string(name, at), &nothing)
}

/// Keeps the quotes that are there, and adds those that the new name needs.
fn replacement(mention: &Mention, new: &str) -> Edit {
    let span = &mention.span;
    let is_quoted = span.line_prefix().ends_with(['"', '\'']);
    // Where the old name's blocks stood bare, so can the new one's.
    let bare = block::filled(new, "x");
    let needs_quotes = yaml::to_flow_text(&bare) != bare;
    match mention.form {
        Form::Scalar if !is_quoted && needs_quotes => Edit::replace(span, yaml::to_flow_text(new)),
        _ if span.line_prefix().ends_with('\'') => Edit::replace(span, new.replace('\'', "''")),
        _ if is_quoted => Edit::replace(span, new.replace('\\', "\\\\").replace('"', "\\\"")),
        _ => Edit::replace(span, new),
    }
}
