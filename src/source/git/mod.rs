//! Commits and refs, read without the `git` program. Only fetching needs that.

mod commit;
mod open;
mod program;
mod reftable;
mod remote;
mod sight;
mod working;

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use commit::Commit;
pub use commit::LeftOut;
use gix::ObjectId;
pub use open::subfolder;
use open::{setting, unreadable};
pub use program::{Git, GitFailure};
use reftable::Reftable;
use remote::Remote;
pub use sight::{Invisible, Sight};
use working::WorkingTree;

use super::Tree;
use crate::diagnostic::{Error, Result};

pub struct Repository {
    git: gix::Repository,
    /// `None` where the refs are files, which gix reads.
    reftable: Option<Reftable>,
    /// From the repository's top to the project root; empty when they are the same.
    pub subfolder: String,
}

pub struct Tag {
    pub name: String,
    pub commit: String,
}

fn reftable_of(git: &gix::Repository) -> Result<Option<Reftable>> {
    // gix has already rejected any format other than `files` and `reftable`.
    let is_reftable = setting(git, "extensions.refStorage").as_deref() == Some("reftable");
    is_reftable
        .then(|| Reftable::read(git))
        .transpose()
        .map_err(|cause| unreadable(format!("in its reftable: {cause}")))
}

impl Repository {
    /// The repository that holds a folder, if there is one.
    pub fn around(root: &Path) -> Result<Option<Self>> {
        let Some(top) = open::top_of(root) else {
            return Ok(None);
        };
        let git = open::open(top)?;
        Ok(Some(Self {
            reftable: reftable_of(&git)?,
            git,
            subfolder: subfolder(root),
        }))
    }

    pub fn required(root: &Path) -> Result<Self> {
        Self::around(root)?.ok_or_else(|| {
            Error::could_not_run(format!("{} is not in a git repository", root.display()))
                .help("this command reads revisions; run it in a clone of the project")
        })
    }

    /// The SHA of the commit that a revision names. As on GitLab, a full SHA beats a tag, and a tag a branch.
    pub fn commit(&self, revision: &str) -> Option<String> {
        let revision = self.without_reftable_name(revision);
        let id = self.git.rev_parse_single(revision.as_str()).ok()?;
        Some(id.object().ok()?.peel_to_commit().ok()?.id.to_string())
    }

    /// Turns `main~2` into `SHA~2`, which gix can follow.
    fn without_reftable_name(&self, revision: &str) -> String {
        let (name, steps) = revision.split_at(revision.find(['~', '^']).unwrap_or(revision.len()));
        let is_full_sha = ObjectId::from_hex(name.as_bytes()).is_ok();
        let Some(reftable) = self.reftable.as_ref().filter(|_| !is_full_sha) else {
            return revision.to_owned();
        };
        let name = if name == "@" { "HEAD" } else { name };
        let found = ["", "refs/", "refs/tags/", "refs/heads/", "refs/remotes/"]
            .iter()
            .find_map(|prefix| reftable.find(&format!("{prefix}{name}")))
            .or_else(|| reftable.find(&format!("refs/remotes/{name}/HEAD")));
        found.map_or(revision.to_owned(), |id| format!("{id}{steps}"))
    }

    pub fn required_commit(&self, revision: &str) -> Result<String> {
        self.commit(revision).ok_or_else(|| {
            if self.tag(revision).is_some() {
                return open::lost(&format!("the commit of `{revision}`"));
            }
            let help = if self.reftable.is_some() && revision.contains("@{") {
                "glcat reads no `@{...}` in a reftable repository; `git rev-parse` gives the SHA"
            } else {
                "name a tag, a branch or a SHA; a shallow clone may need `git fetch --tags`"
            };
            Error::could_not_run(format!(
                "the revision `{revision}` is not in this repository"
            ))
            .help(help)
        })
    }

    /// The object of exactly this ref, with no revision syntax.
    fn target(&self, full_name: &str) -> Option<ObjectId> {
        if let Some(reftable) = &self.reftable {
            return reftable.find(full_name);
        }
        let mut reference = self.git.try_find_reference(full_name).ok()??;
        Some(reference.follow_to_object().ok()?.detach())
    }

    /// A ref whose objects are lost keeps its own id, so that reading it fails and it is not taken for absent.
    fn reference(&self, full_name: &str) -> Option<String> {
        let target = self.target(full_name)?;
        match self
            .git
            .find_object(target)
            .and_then(|it| it.peel_tags_to_end())
        {
            Ok(object) => object.kind.is_commit().then(|| object.id.to_string()),
            Err(_) => Some(target.to_string()),
        }
    }

    pub fn tag(&self, name: &str) -> Option<String> {
        self.reference(&format!("refs/tags/{name}"))
    }

    /// A local branch, or else the one of that name on `origin`.
    pub fn branch(&self, name: &str) -> Option<String> {
        self.reference(&format!("refs/heads/{name}"))
            .or_else(|| self.reference(&format!("refs/remotes/origin/{name}")))
    }

    fn names_under(&self, prefix: &str) -> Result<Vec<String>> {
        let short = |name: &str| name.strip_prefix(prefix).map(str::to_owned);
        if let Some(reftable) = &self.reftable {
            return Ok(reftable.names().filter_map(short).collect());
        }
        let references = self.git.references().map_err(unreadable)?;
        let mut names = Vec::new();
        for reference in references.prefixed(prefix).map_err(unreadable)? {
            let reference = reference.map_err(unreadable)?;
            names.extend(short(&reference.name().as_bstr().to_string()));
        }
        Ok(names)
    }

    pub fn tags(&self) -> Result<Vec<Tag>> {
        let names = self.names_under("refs/tags/")?.into_iter();
        Ok(names
            .filter_map(|name| {
                Some(Tag {
                    commit: self.tag(&name)?,
                    name,
                })
            })
            .collect())
    }

    pub fn is_shallow(&self) -> bool {
        self.git.is_shallow().unwrap_or(false)
    }

    pub fn is_partial(&self) -> bool {
        remote::promisor_name(&self.git).is_some()
    }

    /// Why a tag that the remote has may be missing here.
    pub fn why_tags_may_be_missing(&self) -> Option<&'static str> {
        let takes_no_tags = || self.remote_setting("tagOpt").as_deref() == Some("--no-tags");
        if self.is_shallow() {
            Some("this clone is shallow")
        } else if takes_no_tags() {
            Some("this clone was made with `--no-tags`")
        } else if self.was_fetched_without_refs() {
            Some("only single commits were fetched into this repository")
        } else {
            None
        }
    }

    /// As after `git init` and `git fetch URL SHA`, which brings no tags.
    fn was_fetched_without_refs(&self) -> bool {
        let has_none = |prefix| self.names_under(prefix).is_ok_and(|it| it.is_empty());
        has_none("refs/heads/") && has_none("refs/remotes/") && self.commit("HEAD").is_some()
    }

    pub fn branches(&self) -> Result<Vec<String>> {
        self.names_under("refs/heads/")
    }

    /// The remote's, as the clone recorded it.
    pub fn default_branch(&self) -> Option<String> {
        let prefix = format!("refs/remotes/{}/", remote::main_name(&self.git)?);
        let head = format!("{prefix}HEAD");
        let branch = match &self.reftable {
            Some(reftable) => reftable.pointee(&head)?.to_owned(),
            None => {
                let reference = self.git.try_find_reference(head.as_str()).ok()??;
                reference.target().try_name()?.as_bstr().to_string()
            }
        };
        branch.strip_prefix(&prefix).map(str::to_owned)
    }

    /// The branch that is checked out.
    pub fn current_branch(&self) -> Option<String> {
        Some(self.git.head_name().ok()??.shorten().to_string())
    }

    /// The message of an annotated tag, without its signature.
    pub fn tag_message(&self, name: &str) -> Option<String> {
        let target = self.target(&format!("refs/tags/{name}"))?;
        let object = self.git.find_object(target).ok()?;
        let message = object.try_to_tag_ref().ok()?.message.to_string();
        Some(message.split("-----BEGIN ").next()?.trim().to_owned())
    }

    fn remote_setting(&self, key: &str) -> Option<String> {
        let name = remote::main_name(&self.git)?;
        setting(&self.git, &format!("remote.{name}.{key}"))
    }

    /// The URL of `origin`, or of the only remote, as it is written.
    pub fn remote_url(&self) -> Option<String> {
        self.remote_setting("url")
    }

    /// The URL that git connects to, after `url.*.insteadOf` in the repository's and the user's settings.
    pub fn rewritten_url(&self, url: &str) -> String {
        let settings = self.git.config_snapshot();
        let mut rewritings = Vec::new();
        for section in settings.sections_by_name("url").into_iter().flatten() {
            let base = section.header().subsection_name().unwrap_or_default();
            for start in section.values("insteadOf") {
                let rest = url.strip_prefix(&start.to_string());
                rewritings.extend(rest.map(|rest| (base.to_string(), rest)));
            }
        }
        let longest_match = rewritings.into_iter().min_by_key(|(_, rest)| rest.len());
        longest_match.map_or(url.to_owned(), |(base, rest)| base + rest)
    }

    /// The project's files at a commit, without the network.
    pub fn tree(&self, commit: &str) -> Result<impl Tree + use<>> {
        self.files_at(commit, LeftOut::Refuse)
    }

    pub fn tree_with(&self, commit: &str, left_out: LeftOut) -> Result<impl Tree + use<>> {
        self.files_at(commit, left_out)
    }

    fn files_at(&self, commit: &str, left_out: LeftOut) -> Result<Commit> {
        let id = ObjectId::from_hex(commit.as_bytes()).map_err(unreadable)?;
        let commit = self.git.find_commit(id).map_err(unreadable)?;
        let top = commit.tree_id().map_err(unreadable)?.detach();
        Ok(Commit::of_tree(&self.git, top, &self.subfolder, left_out))
    }

    fn remote(&self) -> std::result::Result<Remote, GitFailure> {
        let name = remote::main_name(&self.git);
        name.map(|name| Remote::new(&self.git, name))
            .ok_or(GitFailure::NoRemote)
    }

    /// Fetches a tag's commit. No ref changes.
    pub fn fetch_tag(&self, name: &str) -> std::result::Result<(), GitFailure> {
        self.remote()?
            .fetch_commit(&format!("refs/tags/{name}"), self.is_shallow())
    }

    /// Asks the remote for each tag's name and commit.
    pub fn remote_tags(&self) -> std::result::Result<BTreeMap<String, String>, GitFailure> {
        self.remote()?.tags()
    }

    /// The project's files that a commit of everything would hold: tracked or not ignored, and not deleted.
    pub fn working_files(&self) -> Result<Vec<String>> {
        Ok(self.working_ids()?.into_keys().collect())
    }

    /// The project's paths that differ in the working tree from where HEAD parted from a revision. A rename gives both names.
    pub fn changed_since(&self, revision: &str) -> Result<Vec<String>> {
        let base = self.files_at(&self.fork_point(revision)?, LeftOut::Refuse)?;
        let mut now = self.working_ids()?;
        let mut changed = BTreeSet::new();
        for entry in base.entries_below("", usize::MAX)? {
            if now.remove(&entry.path) != Some(Some(entry.id)) {
                changed.insert(entry.path);
            }
        }
        changed.extend(now.into_keys());
        Ok(changed.into_iter().collect())
    }

    /// The merge base, from which GitLab compares; the revision itself where the history shows none.
    fn fork_point(&self, revision: &str) -> Result<String> {
        let commit = self.required_commit(revision)?;
        let id = |sha: &str| ObjectId::from_hex(sha.as_bytes()).ok();
        let base = || {
            let head = id(&self.commit("HEAD")?)?;
            Some(self.git.merge_base(id(&commit)?, head).ok()??.to_string())
        };
        Ok(base().unwrap_or(commit))
    }

    fn working_ids(&self) -> Result<BTreeMap<String, Option<ObjectId>>> {
        let prefix = super::join(&self.subfolder, "");
        let files = WorkingTree::of(&self.git)?.files()?.into_iter();
        Ok(files
            .filter_map(|(path, id)| Some((path.strip_prefix(&prefix)?.to_owned(), id)))
            .collect())
    }
}
