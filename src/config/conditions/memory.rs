//! The files and the searches of one pipeline, whose jobs mostly share their rules.

use std::cell::{OnceCell, RefCell};
use std::collections::HashMap;
use std::rc::Rc;

use super::decision::{Cause, Undecidable};
use super::search::{Found, Search};
use crate::config::{Fetched, Paths, Remote, Wanted};
use crate::diagnostic::wording::quoted;
use crate::yaml::Node;

pub struct Memory<'a> {
    remote: Option<&'a dyn Remote>,
    files: OnceCell<Paths>,
    other_projects: RefCell<HashMap<Wanted, Rc<Paths>>>,
    found: RefCell<HashMap<Search, Option<Found>>>,
}

pub fn out_of_reach(project: &Node) -> Undecidable {
    Undecidable::at(project, "the files of another project").because(Cause::Include)
}

impl<'a> Memory<'a> {
    pub fn new(remote: Option<&'a dyn Remote>) -> Self {
        Self {
            remote,
            files: OnceCell::new(),
            other_projects: RefCell::default(),
            found: RefCell::default(),
        }
    }

    pub(super) fn files(&self, list: &dyn Fn() -> Paths) -> &Paths {
        self.files.get_or_init(list)
    }

    /// For `exists:project`, which is written at `at`.
    pub(super) fn files_of(
        &self,
        at: &Node,
        project: String,
        reference: Option<String>,
    ) -> Result<Rc<Paths>, Undecidable> {
        let cannot_look = format!("`exists` cannot look into {}", quoted(&project));
        let wanted = Wanted::Project {
            project,
            reference: reference.unwrap_or_else(|| "HEAD".to_owned()),
            file: None,
            is_anonymous: false,
        };
        if let Some(known) = self.other_projects.borrow().get(&wanted) {
            return Ok(known.clone());
        }
        let listed = match self.remote.map(|remote| remote.fetch(&wanted)) {
            Some(Ok(Fetched::Found(found))) => found.library.source.list("", usize::MAX),
            Some(Ok(Fetched::Absent(why))) => {
                let help = "name a project and a ref that the pipeline's user can read";
                return Err(Undecidable::refusal(
                    at,
                    format!("{cannot_look}: {why}"),
                    help,
                ));
            }
            Some(Err(error)) => Err(error),
            Some(Ok(Fetched::Unreachable(_))) | None => return Err(out_of_reach(at)),
        };
        let paths = listed.map_err(|error| {
            let mut unknown = out_of_reach(at);
            unknown.what += &format!(" ({})", error.message);
            unknown
        })?;
        let paths = Rc::new(Paths::These(paths));
        self.other_projects
            .borrow_mut()
            .insert(wanted, paths.clone());
        Ok(paths)
    }

    pub(super) fn run(&self, search: Search, paths: &[String]) -> Option<Found> {
        let mut found = self.found.borrow_mut();
        found
            .entry(search)
            .or_insert_with_key(|search| search.run(paths))
            .clone()
    }
}
