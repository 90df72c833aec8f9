//! Step 1: which version, and which commit.

use semver::Version;

use super::Publisher;
use super::options::given;
use crate::diagnostic::wording::{listed, quoted};
use crate::diagnostic::{Error, Result};
use crate::source::{Repository, Tree};
use crate::version::{self, parse_tag};

pub struct Tagged {
    pub name: String,
    pub version: Version,
    /// `None` in a dry run when nothing of the project is committed.
    pub commit: Option<String>,
    /// The server may create the tag if it lacks it.
    pub may_be_created: bool,
}

pub fn short(sha: &str) -> &str {
    sha.get(..8).unwrap_or(sha)
}

impl Publisher<'_> {
    pub(super) fn tagged(&self, repository: Option<&Repository>) -> Result<Tagged> {
        let name = self.tag_name(repository)?;
        let version = parse_tag(&name).map_err(|why| {
            Error::refused(format!(
                "the tag {} is not a semantic version: {why}",
                quoted(&name)
            ))
            .help("the catalog takes tags like `1.2.3`, `v1.2.3` and `1.2.3-rc.1`")
        })?;
        if !version.build.is_empty() {
            self.progress.warn(&format!("the catalog drops the build part `+{}` from the version's name, yet an exact reference needs the whole tag", version.build));
        }
        if let Some(subfolder) = repository
            .map(|it| &it.subfolder)
            .filter(|it| !it.is_empty())
        {
            let problem = format!(
                "the project is in the folder {}, but GitLab reads `templates/` and `README.md` only at a repository's root",
                quoted(subfolder)
            );
            if !self.options.dry_run {
                return Err(
                    Error::refused(problem).help("give the project a repository of its own")
                );
            }
            self.progress.warn(&problem);
        }
        let commit = repository
            .map(|repository| self.commit(repository, &name))
            .transpose()?
            .flatten();
        match &commit {
            Some(commit) => self.progress.done(&format!(
                "{name} is a semantic version, at commit {}",
                short(commit)
            )),
            None => self.progress.warn(
                "nothing of this project is committed, so the dry run reads the working tree",
            ),
        }
        // Like the `release` keyword, a job always names its commit.
        let may_be_created = given(&self.options.reference).is_some()
            || self.environment.get("CI_COMMIT_TAG") == Some(&name);
        Ok(Tagged {
            name,
            version,
            commit,
            may_be_created,
        })
    }

    fn tag_name(&self, repository: Option<&Repository>) -> Result<String> {
        if let Some(name) = given(&self.options.tag)
            .or(given(&self.options.tag_name))
            .or(self.environment.get("CI_COMMIT_TAG"))
        {
            return Ok(name.to_owned());
        }
        let in_job = self.environment.get("CI_COMMIT_SHA").is_some();
        let (tags, head) = (
            repository
                .map(Repository::tags)
                .transpose()?
                .unwrap_or_default(),
            repository.and_then(|it| it.commit("HEAD")),
        );
        let at_head = version::descending(
            tags.iter()
                .filter(|tag| Some(&tag.commit) == head.as_ref())
                .map(|tag| tag.name.as_str()),
        );
        match at_head[..] {
            [(_, only)] if !in_job => Ok(only.to_owned()),
            _ if self.options.dry_run => {
                let highest = version::descending(tags.iter().map(|tag| tag.name.as_str()))
                    .first()
                    .map_or(0, |(it, _)| it.major);
                let name = Version::new(highest + 1, 0, 0).to_string();
                let stand_in = format!("no tag was named, so {name} stands in for one");
                if at_head.len() > 1 {
                    self.progress.warn(&format!(
                        "HEAD has the tags {}, and {stand_in}; to put one to the gate, name it",
                        listed(at_head.iter().map(|(_, tag)| tag))
                    ));
                } else {
                    self.progress.done(&stand_in);
                }
                Ok(name)
            }
            _ if in_job => Err(Error::refused("this is not a tag pipeline")
                .help("give the job `rules: [{if: $CI_COMMIT_TAG}]`, or name a tag and `--ref`")),
            _ => Err(
                Error::could_not_run("there is no single version tag at HEAD")
                    .help("name the tag: `glcat publish 1.2.3`"),
            ),
        }
    }

    fn commit(&self, repository: &Repository, name: &str) -> Result<Option<String>> {
        let of_job = self.environment.get("CI_COMMIT_SHA");
        // A job's checkout has its commit, but often neither its tag nor its branch.
        let of_job_if =
            |variable, name: &str| of_job.filter(|_| self.environment.get(variable) == Some(name));
        let resolve = |it: &str| {
            repository.required_commit(of_job_if("CI_COMMIT_REF_NAME", it).unwrap_or(it))
        };
        let wanted = given(&self.options.reference).map(resolve).transpose()?;
        let of_pipeline_tag = || {
            of_job_if("CI_COMMIT_TAG", name)
                .map(|sha| repository.required_commit(sha))
                .transpose()
        };
        let Some(commit) = repository
            .tag(name)
            .map_or_else(of_pipeline_tag, |it| Ok(Some(it)))?
            .or(wanted.clone())
        else {
            return self.without_tag(repository, name);
        };
        match (wanted, of_job) {
            (Some(wanted), _) if wanted != commit => Err(Error::refused(format!(
                "the tag {} is at commit {}, but --ref names {}",
                quoted(name),
                short(&commit),
                short(&wanted)
            ))
            .help("drop `--ref`, or choose a new version")),
            (None, Some(of_job)) if of_job != commit => Err(Error::refused(format!(
                "the tag {} is at commit {}, but this pipeline runs for {}",
                quoted(name),
                short(&commit),
                short(of_job)
            ))
            .help("run the tag's own pipeline; to publish another commit on purpose, name it with `--ref`")),
            _ => Ok(Some(commit)),
        }
    }

    fn without_tag(&self, repository: &Repository, name: &str) -> Result<Option<String>> {
        if !self.options.dry_run {
            let error = Error::refused(format!(
                "there is no tag {} in this repository",
                quoted(name)
            ));
            return Err(error.help("create and push it, or let the server create it with `--ref`"));
        }
        let Some(head) = repository.commit("HEAD") else {
            return Ok(None);
        };
        let files = repository.tree_with(&head, self.left_out)?;
        if files.list("templates", 2)?.is_empty() {
            return Ok(None);
        }
        self.progress
            .done("the tag does not exist yet, so the dry run takes HEAD");
        Ok(Some(head))
    }
}
