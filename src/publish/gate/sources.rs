//! The places that may have an earlier release's files, in the order in which they are tried.

use super::earlier::Earlier;
use super::served::Served;
use crate::compat::{self, Bump, Change};
use crate::consumer::Resolver;
use crate::diagnostic::{Error, Result};
use crate::project::Project;
use crate::publish::{Destination, Publisher};
use crate::source::{LeftOut, Repository, Source, Tree};

pub struct Sources<'a> {
    pub publisher: &'a Publisher<'a>,
    pub new: &'a Project,
    pub resolver: &'a Resolver,
    pub earlier: &'a Earlier,
    pub repository: Option<&'a Repository>,
    pub destination: &'a Destination,
}

pub enum Comparison {
    Whole {
        changes: Vec<Change>,
        source: &'static str,
    },
    /// The old components could not be listed, so one that was removed does not show.
    Partial {
        changes: Vec<Change>,
        failures: Vec<String>,
    },
    Impossible {
        failures: Vec<String>,
    },
}

impl Sources<'_> {
    pub fn compare(&self) -> Comparison {
        let whole = |changes, source| Comparison::Whole { changes, source };
        let mut failures = Vec::new();
        match self.in_checkout().and_then(|it| self.changes_from(it)) {
            Ok(changes) => return whole(changes, "the checkout"),
            Err(error) => failures.push(error.message),
        }
        let mut partial = None;
        if let Some(served) = self.on_server() {
            let is_complete = served.as_ref().is_ok_and(|it| it.is_complete);
            match served.and_then(|it| self.changes_from(it)) {
                Ok(changes) if is_complete => return whole(changes, "the server"),
                Ok(changes) => {
                    failures.push("the server gives no full list of its files".to_owned());
                    partial = Some(changes);
                }
                Err(error) => failures.push(error.message),
            }
        }
        if self.publisher.left_out == LeftOut::Fetch {
            match self.fetched().and_then(|it| self.changes_from(it)) {
                Ok(changes) => return whole(changes, "`git fetch`"),
                Err(error) => failures.push(error.message),
            }
        }
        // The last attempt repeats what the first one found, and says more.
        if failures[1..].iter().any(|it| it.starts_with(&failures[0])) {
            failures.remove(0);
        }
        match partial {
            Some(changes) => Comparison::Partial { changes, failures },
            None => Comparison::Impossible { failures },
        }
    }

    fn changes_from(&self, old: impl Tree + 'static) -> Result<Vec<Change>> {
        let old = self.new.reopen(Source::new(old))?;
        let changes = compat::compare(&old, self.new, Some(self.resolver))?;
        let is_doubtful = |it: &Change| it.bump == Bump::Major || it.kind == compat::NOT_COMPARED;
        if self.destination.client.is_none() || !changes.iter().any(is_doubtful) {
            return Ok(changes);
        }
        // What stands behind an outside include can settle either.
        let fetcher = (self.publisher.fetcher)();
        let remote = self.resolver.stubs.over(Some(&fetcher));
        compat::compare(&old, self.new, Some(&remote)).or_else(|error| {
            let warning = format!("the outside includes were not compared: {}", error.message);
            self.publisher.progress.warn(&warning);
            Ok(changes)
        })
    }

    fn repository(&self) -> Result<&Repository> {
        self.repository
            .ok_or_else(|| Error::could_not_run("there is no git repository"))
    }

    fn local_commit(&self) -> Result<String> {
        let commit = self.repository()?.commit(&self.earlier.revision());
        commit.ok_or_else(|| Error::could_not_run("the checkout lacks its commit"))
    }

    fn in_checkout(&self) -> Result<impl Tree + use<>> {
        self.repository()?.tree(&self.local_commit()?)
    }

    fn on_server(&self) -> Option<Result<Served>> {
        // A clone without blobs still knows which files there are.
        let listed_here = self
            .in_checkout()
            .and_then(|tree| tree.list("templates", usize::MAX));
        Some(Served::open(
            self.destination.client.as_ref()?,
            &self.destination.project,
            self.earlier.commit.as_deref().unwrap_or(&self.earlier.tag),
            listed_here.ok(),
            self.new.component_names(),
        ))
    }

    fn fetched(&self) -> Result<impl Tree + use<>> {
        let repository = self.repository()?;
        if self.local_commit().is_err() {
            repository.fetch_tag(&self.earlier.tag).map_err(|failure| {
                Error::could_not_run(format!("the checkout lacks its commit, and {failure}"))
            })?;
        }
        repository.tree_with(&self.local_commit()?, LeftOut::Fetch)
    }
}
