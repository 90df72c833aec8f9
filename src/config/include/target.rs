//! From an entry to the files that it names: lists and wildcards are spread out, then variables are expanded.

use std::collections::HashSet;
use std::sync::Arc;

use super::frame::Frame;
use super::miss::{Attempt, Miss};
use crate::config::budget::Budget;
use crate::config::include_entry::is_url;
use crate::config::{Evaluator, Include, Wanted, glob, variables_in};
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Diagnostic, Rule, Severity};
use crate::project::{Library, Project};
use crate::source::{self, Invisible};
use crate::spec::Observed;
use crate::version::Address;
use crate::yaml::{Node, edit};

pub const FROM_ROOT: &str = "a local path starts at the project's root, not at the including file";

/// One file.
pub struct Target {
    /// Where it is named.
    pub at: Node,
    pub file: Named,
}

pub enum Named {
    Local(String),
    /// A component of the same project and commit as the file that includes it.
    Sibling(String),
    /// The pipeline's own project at its own commit, through `include:project`.
    Own(String),
    Outside(Wanted),
}

/// The paths that `include:local` has named so far, in each project.
pub type LocalFiles = HashSet<(*const Library, String)>;

pub struct Locator<'a> {
    pub evaluator: &'a Evaluator<'a>,
    pub frame: &'a Frame,
    /// As on GitLab, a wildcard passes over the files that an earlier list has named.
    pub named_before: &'a LocalFiles,
    pub budget: &'a mut Budget,
    pub observed: &'a mut Observed,
}

/// Whether an address means this project at the very commit that is being evaluated.
pub fn address_is_own(address: &Address, project: &Project) -> bool {
    address.is_at_own_commit() && address.is_in_project(|| project.path())
}

impl Locator<'_> {
    pub fn targets(&mut self, include: &Include) -> Vec<Attempt<Target>> {
        let at = &include.location;
        let one = |file: Attempt<Named>| {
            vec![file.map(|file| Target {
                at: at.clone(),
                file,
            })]
        };
        if at.as_text().is_none() {
            let (kind, found) = (include.kind, at.describe());
            let message = format!("`include:{kind}` must be a string, but this is {found}");
            return one(Err(Miss::refused(
                at,
                message,
                "write one entry for each file",
            )));
        }
        match include.kind {
            "component" => one(self.component(include)),
            "project" => self.project_files(include),
            "template" => one(self.expanded(at).and_then(|name| template(name, at))),
            "artifact" => one(Err(Miss::refused(
                at,
                "an artifact can be included only by a trigger job",
                "move this under `trigger:include`",
            ))),
            _ => match self.paths_or_url(include) {
                Ok(files) => files.into_iter().flat_map(one).collect(),
                Err(miss) => one(Err(miss)),
            },
        }
    }

    fn expanded(&self, node: &Node) -> Attempt<String> {
        self.expand(node.as_str().ok_or_else(depends_on_input)?)
    }

    fn expand(&self, text: &str) -> Attempt<String> {
        let facts = self.evaluator.facts;
        self.frame.expand(text, facts).ok_or_else(|| {
            let is_unknown = |(range, _): &(std::ops::Range<usize>, &str)| {
                self.frame.expand(&text[range.clone()], facts).is_none()
            };
            let name = variables_in(text)
                .find(is_unknown)
                .map_or("", |(_, name)| name);
            Miss::Unseen(format!(
                "it depends on the variable `{name}`, which `--var` sets"
            ))
        })
    }

    /// GitLab expands a bare string once more, to learn whether it is a URL.
    fn paths_or_url(&mut self, include: &Include) -> Attempt<Vec<Attempt<Named>>> {
        let at = &include.location;
        let is_bare = include.entry.as_text().is_some();
        let written = match at.as_str() {
            Some(text) if !is_bare => text.to_owned(),
            _ => self.expanded(at)?,
        };
        if (is_bare && is_url(&written)) || (!is_bare && include.kind == "remote") {
            return Ok(vec![url(self.expand(&written)?, at)]);
        }
        let Some(library) = self.frame.library.clone() else {
            return Err(Miss::refused(
                at,
                format!(
                    "the local file {} has no project to be read from",
                    quoted(&written)
                ),
                "inside a remote file or a template, name the file with `project` or `remote`",
            ));
        };
        if !written.contains('*') {
            let path = self.expand(&written)?;
            return Ok(vec![self.local_path(&path, at, &library)]);
        }
        let paths = self.matching_files(&written, at, &library)?;
        let checked = |path| require_yaml(path, at).map(Named::Local);
        Ok(paths.into_iter().map(checked).collect())
    }

    fn local_path(&mut self, expanded: &str, at: &Node, library: &Library) -> Attempt<Named> {
        let written = expanded.trim_start_matches('/');
        let Some(path) = source::normalize(written) else {
            let message = format!("{} lies outside the project", quoted(written));
            return Err(Miss::refused(at, message, FROM_ROOT));
        };
        if path != written && library.source.blob(&path)?.is_some() {
            let repair = edit::replace_text(at, &path).filter(|_| at.as_str() == Some(expanded));
            self.observed
                .report(unresolved_dots(written, &path, at).safe_fix(repair));
        }
        require_yaml(path, at).map(Named::Local)
    }

    fn matching_files(
        &mut self,
        glob: &str,
        at: &Node,
        library: &Arc<Library>,
    ) -> Attempt<Vec<String>> {
        let fixed = glob.split('*').next().unwrap_or_default();
        let folder = fixed.rsplit_once('/').map_or("", |(folder, _)| folder);
        let depth = if glob.contains("**") {
            usize::MAX
        } else {
            glob.split('/').count()
        };
        let is_plain = source::normalize(glob).is_some_and(|plain| plain == glob);
        let mut paths = if is_plain {
            library.source.list(folder, depth)?
        } else {
            Vec::new()
        };
        self.budget.spend(100 + paths.len() / 8, &at.span)?;
        let pattern = glob::include_pattern(glob);
        paths.retain(|path| pattern.as_ref().is_some_and(|it| it.is_match(path)));
        // A simulation takes what GitLab gets, while `check` reads an ignored file to warn of it.
        let is_ignored = |path: &str| {
            matches!(
                library.source.why_invisible(path),
                Some(Invisible::Ignored(_))
            )
        };
        if self.evaluator.facts.has_predefined
            && self.frame.is_own()
            && !is_ignored(&at.span.file.path)
        {
            paths.retain(|path| !is_ignored(path));
        }
        if paths.is_empty() && self.frame.is_own() {
            self.observed.report(empty_wildcard(glob, at));
        }
        paths.retain(|path| {
            !self
                .named_before
                .contains(&(Arc::as_ptr(library), path.clone()))
        });
        Ok(paths)
    }

    fn project_files(&mut self, include: &Include) -> Vec<Attempt<Target>> {
        if include.files().next().is_none() && self.frame.is_own() {
            let message = "this include names no `file`, so it adds nothing";
            let fault = include.location.fault(Rule::EMPTY_INCLUDE, message);
            self.observed
                .report(fault.help("add `file: PATH`, or remove the entry"));
        }
        let target = |at: &Node| {
            let file = self.project_file(include, at)?;
            Ok(Target {
                at: at.clone(),
                file,
            })
        };
        include.files().map(target).collect()
    }

    fn project_file(&self, include: &Include, at: &Node) -> Attempt<Named> {
        if at.as_text().is_none() && !at.is_unknown() {
            let message = format!("`include:file` takes paths, but this is {}", at.describe());
            return Err(Miss::refused(
                at,
                message,
                "write a path, or a flat list of paths",
            ));
        }
        let written = self.expanded(at)?;
        let path = require_yaml(written.trim_start_matches('/').to_owned(), at)?;
        if let Some(plain) = source::normalize(&path).filter(|plain| *plain != path) {
            return Err(Miss::Refused(Box::new(unresolved_dots(&path, &plain, at))));
        }
        if self.is_own_commit(include) {
            return Ok(Named::Own(path));
        }
        Ok(Named::Outside(Wanted::Project {
            reference: self.reference(include)?,
            project: self.expanded(&include.location)?,
            file: Some(path),
            is_anonymous: self.frame.is_anonymous,
        }))
    }

    fn reference(&self, include: &Include) -> Attempt<String> {
        let written = include
            .entry
            .get("ref")
            .filter(|it| it.as_bool() != Some(false));
        let Some(written) = written else {
            return Ok("HEAD".to_owned());
        };
        if written.as_text().is_none() && !written.is_unknown() {
            let message = format!("`ref` must be a string, but this is {}", written.describe());
            let fault = written
                .fault(Rule::INVALID_INCLUDE, message)
                .help("quote it");
            return Err(Miss::Refused(Box::new(
                fault.safe_fix(edit::quote(written)),
            )));
        }
        let reference = self.expanded(written)?;
        if reference.trim().is_empty() {
            let help = "name a branch, a tag or a SHA, or remove `ref` for the default branch";
            return Err(Miss::refused(written, "`ref` comes out empty", help));
        }
        Ok(reference)
    }

    /// In a component, the same variables would mean the consumer's project.
    fn is_own_commit(&self, include: &Include) -> bool {
        let location = format!("host/{}", include.location);
        let address = Address {
            location: &location,
            name: "",
            reference: include.entry.get_str("ref").unwrap_or_default(),
        };
        self.frame.is_pipelines_own() && address_is_own(&address, self.evaluator.project)
    }

    fn component(&self, include: &Include) -> Attempt<Named> {
        let at = &include.location;
        if self.frame.library.is_none() {
            return Err(Miss::refused(
                at,
                "a remote file or a template cannot include a component",
                "include the component from the pipeline's own file",
            ));
        }
        let address = include.address().filter(|it| !it.name.contains('$'));
        if let Some(sibling) = address.filter(|it| self.is_sibling(include, it)) {
            return Ok(Named::Sibling(sibling.name.to_owned()));
        }
        let written = at.as_str().ok_or_else(depends_on_input)?;
        let expanded = match Address::parse(written) {
            // The instance that is asked stands for the host, so that variable needs no value.
            Some(address) if address.is_on_own_instance() => {
                let (host, rest) = written.split_at(address.host().len());
                format!("{host}{}", self.expand(rest)?)
            }
            None if !could_become_an_address(written) => written.to_owned(),
            _ => self.expand(written)?,
        };
        if Address::parse(&expanded).is_none() {
            let help = "an address is `HOST/PROJECT/NAME@REFERENCE`, with no scheme";
            let message = format!("the component {} cannot be found", quoted(at));
            return Err(Miss::refused(at, message, help));
        }
        Ok(Named::Outside(Wanted::Component(expanded)))
    }

    /// Whether an address means the project and commit of the file that holds it.
    fn is_sibling(&self, include: &Include, address: &Address) -> bool {
        let (project, is_own) = (self.evaluator.project, self.frame.is_own());
        let follows_own_reference = (include.location.uses().iter())
            .any(|it| !it.is_input && it.value.as_text() == Some(address.reference));
        if !follows_own_reference {
            return is_own && address_is_own(address, project);
        }
        let exists =
            |library: &Library| library.component(address.name).is_ok_and(|it| it.is_some());
        (is_own && address.is_in_project(|| project.path()))
            || self.frame.library.as_deref().is_some_and(exists)
    }
}

fn depends_on_input() -> Miss {
    Miss::Unseen("it depends on an input".to_owned())
}

/// A variable of the user's may hold the missing parts; GitLab's own never hold an `@`.
fn could_become_an_address(text: &str) -> bool {
    variables_in(text).any(|(_, name)| text.contains('@') || !name.starts_with("CI_"))
}

fn require_yaml(path: String, at: &Node) -> Attempt<String> {
    let name = path.rsplit('/').next().unwrap_or_default().to_lowercase();
    let (stem, extension) = name.rsplit_once('.').unwrap_or_default();
    if !stem.is_empty() && matches!(extension, "yml" | "yaml") {
        return Ok(path);
    }
    let help = if is_url(&path) && path.contains('?') {
        "GitLab looks at the very end of the URL, so a query cannot follow the file's name"
    } else if path.contains('@') {
        "a component is included with `component:`"
    } else {
        "name a YAML file"
    };
    let message = format!(
        "the included file {} does not end in `.yml` or `.yaml`",
        quoted(&path)
    );
    Err(Miss::refused(at, message, help))
}

fn url(text: String, at: &Node) -> Attempt<Named> {
    let text = require_yaml(text, at)?;
    if !is_url(&text) {
        let message = format!("{} is not a URL", quoted(&text));
        return Err(Miss::refused(
            at,
            message,
            "start it with `https://`, or use `local`",
        ));
    }
    Ok(Named::Outside(Wanted::Url(text)))
}

fn template(name: String, at: &Node) -> Attempt<Named> {
    let name = require_yaml(name, at)?;
    if !name.ends_with(".gitlab-ci.yml") {
        return Err(Miss::refused(
            at,
            format!("{} is not one of GitLab's templates", quoted(&name)),
            "their names end in `.gitlab-ci.yml`; for a file of this project, use `local`",
        ));
    }
    Ok(Named::Outside(Wanted::Template(name)))
}

fn unresolved_dots(written: &str, plain: &str, at: &Node) -> Diagnostic {
    let message = format!(
        "GitLab does not resolve the `.`, `..` or `//` in {}",
        quoted(written)
    );
    at.fault(Rule::INVALID_INCLUDE, message)
        .help(format!("write {}", quoted(plain)))
}

fn empty_wildcard(glob: &str, at: &Node) -> Diagnostic {
    let never = at.fault(
        Rule::EMPTY_INCLUDE,
        format!("the wildcard {} can match no file", quoted(glob)),
    );
    if let Some(plain) = source::normalize(glob).filter(|plain| plain != glob) {
        let repair = edit::replace_text(at, &plain).filter(|_| at.as_str() == Some(glob));
        let help = format!(
            "GitLab matches it against paths that start with no `/` or `./`; write {}",
            quoted(&plain)
        );
        return never.help(help).unsafe_fix(repair);
    }
    if variables_in(glob).next().is_some() {
        return never.help(
            "under `local:`, GitLab matches a wildcard before it expands variables; write the entry as a bare string",
        );
    }
    // A folder that is empty for now may be a place for others to add files.
    at.fault(
        Rule::EMPTY_INCLUDE,
        format!("the wildcard {} matches no file", quoted(glob)),
    )
    .help(format!(
        "{FROM_ROOT}, and `*` stays in one folder where `**` crosses them"
    ))
    .severity(Severity::Note)
}
