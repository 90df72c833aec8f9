//! Finding and opening a repository.

use std::fmt::Display;
use std::path::Path;

use gix::open::Permissions;
use gix::sec::{Permission, Trust};

use crate::diagnostic::{Error, Result};
use crate::source;

pub fn unreadable(cause: impl Display) -> Error {
    Error::could_not_run(format!("cannot read the git repository: {cause}"))
}

pub fn lost(what: &str) -> Error {
    unreadable(format!("it has lost {what}")).help(
        "`git fsck` says more; a clone made with `--reference` or `--shared` needs the repository that it borrows from",
    )
}

pub fn top_of(folder: &Path) -> Option<&Path> {
    folder.ancestors().find(|it| it.join(".git").exists())
}

/// From the repository's top to a folder; empty at the top, and outside a repository.
pub fn subfolder(folder: &Path) -> String {
    let below = top_of(folder)
        .and_then(|top| folder.strip_prefix(top).ok())
        .unwrap_or(Path::new(""));
    source::slashed(below)
}

pub fn open(top: &Path) -> Result<gix::Repository> {
    // The user's own settings can rewrite a remote's URL, and ignore files.
    let mut permissions = Permissions::isolated();
    permissions.env.home = Permission::Allow;
    permissions.env.xdg_config_home = Permission::Allow;
    permissions.config.user = true;
    permissions.config.git = true;
    permissions.config.includes = true;
    let options = gix::open::Options::isolated()
        .permissions(permissions)
        // A job's checkout often belongs to another user. Reading it is safe, as nothing in its settings is run.
        .with_trust(Trust::Full)
        .config_overrides([
            // GitLab serves a commit as it is, whatever `git replace` shows in its place here.
            "core.useReplaceRefs=false",
            // Objects that `git fetch` adds to a partial clone must be visible immediately.
            "gitoxide.objects.refreshAfter=0",
        ]);
    // Only the cause names an unsupported format. A parse error's cause could quote a token.
    gix::open_opts(top, options).map_err(|error| match error.is_unsupported() {
        true => unreadable(error.probable_cause()),
        false => unreadable(error),
    })
}

pub fn setting(git: &gix::Repository, key: &str) -> Option<String> {
    Some(git.config_snapshot().string(key)?.to_string())
}
