//! Which earlier release a new one must stay compatible with.

use std::collections::BTreeMap;

use crate::compat::Bump;
use crate::diagnostic::Result;
use crate::diagnostic::wording::quoted;
use crate::publish::tag::Tagged;
use crate::publish::{Destination, Publisher};
use crate::source::Repository;
use crate::version::{self, parse_tag};

pub struct Earlier {
    pub tag: String,
    /// The server may keep it from a caller who cannot read the code.
    pub commit: Option<String>,
}

impl Earlier {
    pub fn revision(&self) -> String {
        let by_name = || format!("refs/tags/{}", self.tag);
        self.commit.clone().unwrap_or_else(by_name)
    }
}

pub enum Predecessor {
    Known(Earlier),
    None,
    /// With the reason.
    Unknown(String),
}

struct Releases {
    commits: BTreeMap<String, Option<String>>,
    /// Why some may be missing.
    doubt: Option<String>,
}

impl Publisher<'_> {
    pub(super) fn predecessor(
        &self,
        repository: Option<&Repository>,
        destination: &Destination,
        can_ask_catalog: bool,
        tagged: &Tagged,
    ) -> Result<Predecessor> {
        let local = repository.map(Repository::tags).transpose()?;
        let local: BTreeMap<String, Option<String>> = local
            .into_iter()
            .flatten()
            .map(|tag| (tag.name, Some(tag.commit)))
            .collect();
        let Releases { commits, doubt } = self.releases(repository, destination, &local);
        let names = || commits.keys().map(String::as_str);
        let is_twin = |name: &&str| {
            *name != tagged.name
                && parse_tag(name).is_ok_and(|it| it.cmp_precedence(&tagged.version).is_eq())
        };
        if let Some(twin) = names()
            .chain(local.keys().map(String::as_str))
            .find(is_twin)
        {
            self.progress.warn(&format!(
                "{} and {} are the same version, so a range may resolve to either",
                quoted(twin),
                quoted(&tagged.name)
            ));
        }
        // Consumers on a range have the highest published version, which a later release may never have become.
        let published = match (&destination.client, &destination.path) {
            (Some(client), Some(path)) if can_ask_catalog && !commits.is_empty() => {
                client.versions(path).ok().flatten().unwrap_or_default()
            }
            _ => Vec::new(),
        };
        let is_published = |name: &&str| {
            let name = version::catalog_name(name);
            published.iter().any(|it| it.name == name)
        };
        let found = names()
            .find(is_twin)
            .filter(|_| tagged.version.pre.is_empty())
            .or_else(|| version::predecessor(&tagged.version, names().filter(is_published)))
            .or_else(|| version::predecessor(&tagged.version, names()));
        Ok(match (found, doubt) {
            (Some(tag), Some(why)) if Bump::skips_own_line(tag, &tagged.version) => {
                Predecessor::Unknown(why)
            }
            (Some(tag), _) => Predecessor::Known(Earlier {
                tag: tag.to_owned(),
                commit: commits[tag].clone(),
            }),
            (None, Some(why)) => Predecessor::Unknown(why),
            (None, None) => Predecessor::None,
        })
    }

    /// The server's releases; else the local tags; else, where those may be too few, the remote's.
    fn releases(
        &self,
        repository: Option<&Repository>,
        destination: &Destination,
        local: &BTreeMap<String, Option<String>>,
    ) -> Releases {
        let complete = |commits| Releases {
            commits,
            doubt: None,
        };
        let mut doubt = repository
            .and_then(Repository::why_tags_may_be_missing)
            .map(str::to_owned);
        if let Some(client) = &destination.client {
            match client.project(&destination.project).releases() {
                Ok(releases) => {
                    let releases = releases.into_iter();
                    let commits = releases.map(|it| (it.tag_name, it.commit.map(|it| it.id)));
                    return complete(commits.collect());
                }
                Err(failure) => self.progress.warn(&format!(
                    "cannot list the releases, so the tags stand in: {failure}"
                )),
            }
            if let Some((repository, why)) = repository.zip(doubt.as_mut()) {
                match repository.remote_tags() {
                    Ok(tags) => {
                        let commits = tags.into_iter().map(|(name, commit)| (name, Some(commit)));
                        return complete(commits.collect());
                    }
                    Err(failure) => *why = format!("{why}, and {failure}"),
                }
            }
        }
        Releases {
            commits: local.clone(),
            doubt,
        }
    }
}
