//! Writing files whole or not at all.

use std::fs;
use std::io::{self, Write};
use std::path::Path;

use tempfile::NamedTempFile;

use crate::diagnostic::{Error, Result};

/// Replaces a file, keeping its permissions. A link is written through, and stays a link.
pub fn write_atomically(path: &Path, bytes: &[u8]) -> Result<()> {
    let write = || -> io::Result<()> {
        let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let existing = fs::metadata(&target).ok();
        // A device or a pipe cannot be replaced, and `/dev/stdout` may lead to a log that must not be.
        if existing.as_ref().is_some_and(|found| {
            !found.is_file()
                || ["/dev/stdout", "/dev/stderr", "/dev/fd"]
                    .iter()
                    .any(|it| path.starts_with(it))
        }) {
            return fs::OpenOptions::new()
                .append(true)
                .open(path)?
                .write_all(bytes);
        }
        let draft = draft(&target, bytes, 0o666)?;
        if let Some(existing) = existing {
            draft.as_file().set_permissions(existing.permissions())?;
        }
        Ok(draft.persist(&target).map(drop)?)
    };
    write().map_err(|cause| Error::io("write", path, cause))
}

/// Fails rather than overwrite.
pub fn create_new(path: &Path, bytes: &[u8]) -> Result<()> {
    let write = || -> io::Result<()> {
        Ok(draft(path, bytes, 0o666)?
            .persist_noclobber(path)
            .map(drop)?)
    };
    write().map_err(|cause| Error::io("create", path, cause))
}

/// Writes a file that only its owner can read, from its first byte on.
pub fn write_private(path: &Path, bytes: &[u8]) -> Result<()> {
    let write = || -> io::Result<()> { Ok(draft(path, bytes, 0o600)?.persist(path).map(drop)?) };
    write().map_err(|cause| Error::io("write", path, cause))
}

fn draft(
    path: &Path,
    bytes: &[u8],
    #[cfg_attr(not(unix), expect(unused))] mode: u32,
) -> io::Result<NamedTempFile> {
    let folder = path
        .parent()
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(Path::new("."));
    fs::create_dir_all(folder)?;
    let mut builder = tempfile::Builder::new();
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(mode));
    let mut draft = builder.tempfile_in(folder)?;
    draft.write_all(bytes)?;
    draft.as_file().sync_all()?;
    Ok(draft)
}
