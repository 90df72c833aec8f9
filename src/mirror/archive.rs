//! An export: a gzipped tar file with `manifest.json`, and then a git bundle for each project.

use std::fs::File;
use std::io::{self, BufReader, BufWriter, Read};
use std::path::{Path, PathBuf};

use flate2::Compression;
use flate2::bufread::GzDecoder;
use flate2::write::GzEncoder;
use serde::{Deserialize, Serialize};
use tempfile::TempDir;

use super::Origin;
use super::repository::Scratch;
use super::snapshot::{Snapshot, Upstream};
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Error, Result};
use crate::gitlab::{Environment, Upload, in_units, is_project_path};

const FORMAT: &str = "glcat-mirror";
const VERSION: u32 = 1;
const MANIFEST: &str = "manifest.json";
const LARGEST_MANIFEST: u64 = 256 << 20;
const LARGEST_UNPACKED: u64 = 16 << 30;

/// What every version of the manifest starts with.
#[derive(Serialize, Deserialize)]
struct Heading {
    format: String,
    version: u32,
}

#[derive(Serialize, Deserialize)]
struct Manifest {
    #[serde(flatten)]
    heading: Heading,
    /// The first is the one that was asked for.
    projects: Vec<Entry>,
}

#[derive(Serialize, Deserialize)]
struct Entry {
    #[serde(flatten)]
    upstream: Upstream,
    bundle_sha256: String,
}

fn bundle_name(index: usize) -> String {
    format!("{index}.bundle")
}

fn sha256_of(path: &Path) -> io::Result<String> {
    Upload::of(path.to_owned())?.sha256()
}

/// Whole or not at all. Returns the file's SHA-256.
pub fn write(path: &Path, snapshots: &[&Snapshot]) -> Result<String> {
    let failed = |cause| Error::io("write", path, cause);
    let (mut projects, mut bundles) = (Vec::new(), Vec::new());
    for snapshot in snapshots {
        let tags = snapshot
            .refs
            .tags
            .keys()
            .map(|tag| format!("refs/tags/{tag}"));
        let refs: Vec<String> = tags.chain([snapshot.branch_ref()]).collect();
        let bundle = snapshot.scratch.bundle(&refs)?;
        projects.push(Entry {
            upstream: snapshot.upstream.clone(),
            bundle_sha256: sha256_of(&bundle).map_err(failed)?,
        });
        bundles.push(bundle);
    }
    let heading = Heading {
        format: FORMAT.to_owned(),
        version: VERSION,
    };
    pack(path, &Manifest { heading, projects }, &bundles).map_err(failed)?;
    sha256_of(path).map_err(failed)
}

fn pack(path: &Path, manifest: &Manifest, bundles: &[PathBuf]) -> io::Result<()> {
    let path = std::path::absolute(path)?;
    if path.metadata().is_ok_and(|it| !it.is_file()) {
        return Err(io::Error::other("it is not a regular file"));
    }
    let draft = tempfile::NamedTempFile::new_in(path.parent().unwrap_or(&path))?;
    // The bundles are compressed already.
    let mut tar = tar::Builder::new(GzEncoder::new(
        BufWriter::new(draft.as_file()),
        Compression::fast(),
    ));
    let mut append = |name: &str, size: u64, content: &mut dyn Read| {
        let mut header = tar::Header::new_gnu();
        header.set_size(size);
        header.set_mode(0o644);
        tar.append_data(&mut header, name, content)
    };
    let text = serde_json::to_vec_pretty(manifest)?;
    append(MANIFEST, text.len() as u64, &mut &text[..])?;
    for (index, bundle) in bundles.iter().enumerate() {
        append(
            &bundle_name(index),
            bundle.metadata()?.len(),
            &mut File::open(bundle)?,
        )?;
    }
    tar.into_inner()?.finish()?.into_inner()?.sync_all()?;
    draft.persist(&path)?;
    Ok(())
}

/// An export whose checksums hold.
pub struct Archive {
    path: PathBuf,
    /// At least one.
    projects: Vec<Entry>,
    bundles: TempDir,
    environment: Environment,
    pub sha256: String,
    /// Whether the first project is also copied to its own path, if its components include it by that.
    pub is_recursive: bool,
}

enum Fault {
    NoExport,
    Newer(u32),
    Damaged(String),
    /// The file is not to blame.
    Unpacking(io::Error),
}

impl From<io::Error> for Fault {
    fn from(cause: io::Error) -> Self {
        match cause.kind() {
            io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => Self::Unpacking(cause),
            _ => Self::Damaged(cause.to_string()),
        }
    }
}

impl Fault {
    fn of(self, path: &Path) -> Error {
        let refuse = |problem: String, help: &str| {
            Error::could_not_run(format!("{} {problem}", path.display()))
                .help(format!("{help}; nothing was written"))
        };
        match self {
            Self::NoExport => refuse(
                "is not an export of glcat's".to_owned(),
                "make one with `glcat mirror --export`, and copy it as a binary file",
            ),
            Self::Newer(version) => refuse(
                format!("is in format version {version}, and this glcat reads {VERSION}"),
                "upgrade glcat here",
            ),
            Self::Damaged(why) => refuse(
                format!("is damaged: {why}"),
                "copy it again, as a binary file",
            ),
            Self::Unpacking(cause) => Error::io("unpack", path, cause),
        }
    }
}

impl Archive {
    pub fn open(path: &Path, environment: &Environment) -> Result<Self> {
        let unreadable = |cause| Error::io("read", path, cause);
        let sha256 = sha256_of(path).map_err(unreadable)?;
        let file = File::open(path).map_err(unreadable)?;
        let bundles = tempfile::tempdir().map_err(|cause| Fault::Unpacking(cause).of(path))?;
        let projects = unpack(file, bundles.path()).map_err(|fault| fault.of(path))?;
        Ok(Self {
            path: path.to_owned(),
            projects,
            bundles,
            environment: environment.clone(),
            sha256,
            is_recursive: false,
        })
    }

    /// Of the project that was asked for.
    pub fn first_path(&self) -> &str {
        &self.projects[0].upstream.path
    }

    fn position(&self, path: &str) -> Option<usize> {
        self.projects
            .iter()
            .position(|it| it.upstream.path.eq_ignore_ascii_case(path))
    }
}

/// No name from the file becomes a path.
fn unpack(file: File, folder: &Path) -> std::result::Result<Vec<Entry>, Fault> {
    let decoder = GzDecoder::new(BufReader::new(file));
    decoder.header().ok_or(Fault::NoExport)?;
    let mut tar = tar::Archive::new(decoder);
    let mut members = tar.entries()?.raw(true);
    let manifest = members
        .next()
        .transpose()?
        .filter(|it| *it.path_bytes() == *MANIFEST.as_bytes());
    let projects = read_manifest(manifest.ok_or(Fault::NoExport)?)?;
    let mut room = LARGEST_UNPACKED;
    for (index, project) in projects.iter().enumerate() {
        let (name, path) = (bundle_name(index), quoted(&project.upstream.path));
        let member = members
            .next()
            .transpose()?
            .filter(|it| *it.path_bytes() == *name.as_bytes());
        let mut member =
            member.ok_or_else(|| Fault::Damaged(format!("the repository of {path} is missing")))?;
        room = room
            .checked_sub(member.size())
            .ok_or_else(|| too_large(LARGEST_UNPACKED))?;
        let bundle = folder.join(name);
        io::copy(
            &mut member,
            &mut File::create(&bundle).map_err(Fault::Unpacking)?,
        )?;
        if sha256_of(&bundle)? != project.bundle_sha256 {
            return Err(Fault::Damaged(format!(
                "the repository of {path} does not match its checksum"
            )));
        }
    }
    // The checksum of the whole, which covers the manifest, comes at the very end.
    let mut rest = tar.into_inner().take(LARGEST_MANIFEST);
    io::copy(&mut rest, &mut io::sink())?;
    if rest.limit() == 0 {
        return Err(Fault::Damaged(
            "it goes on past its last repository".to_owned(),
        ));
    }
    Ok(projects)
}

fn too_large(limit: u64) -> Fault {
    Fault::Damaged(format!("it claims more than {}", in_units(limit)))
}

fn read_manifest(mut member: tar::Entry<impl Read>) -> std::result::Result<Vec<Entry>, Fault> {
    if member.size() > LARGEST_MANIFEST {
        return Err(too_large(LARGEST_MANIFEST));
    }
    let mut text = Vec::new();
    member.read_to_end(&mut text)?;
    let damaged = |cause| Fault::Damaged(format!("{MANIFEST}: {cause}"));
    let heading: Heading = serde_json::from_slice(&text).map_err(damaged)?;
    if heading.format != FORMAT {
        return Err(Fault::NoExport);
    }
    if heading.version != VERSION {
        return Err(Fault::Newer(heading.version));
    }
    let Manifest { projects, .. } = serde_json::from_slice(&text).map_err(damaged)?;
    if projects.is_empty() {
        return Err(Fault::Damaged("it holds no project".to_owned()));
    }
    match projects
        .iter()
        .find(|it| !is_project_path(&it.upstream.path))
    {
        Some(entry) => Err(Fault::Damaged(format!(
            "{} is no project's path",
            quoted(&entry.upstream.path)
        ))),
        None => Ok(projects),
    }
}

impl Origin for Archive {
    fn url_of(&self, path: &str) -> String {
        format!("{}/{path}", self.projects[0].upstream.instance)
    }

    /// The others are in the file because the export followed them.
    fn follows(&self, path: &str) -> bool {
        self.position(path)
            .is_some_and(|index| index > 0 || self.is_recursive)
    }

    fn read(&self, path: &str) -> Result<Snapshot> {
        let damaged = |why: String| Fault::Damaged(why).of(&self.path);
        let index = self
            .position(path)
            .ok_or_else(|| damaged(format!("it lacks {}", quoted(path))))?;
        let scratch = Scratch::new(&self.environment)?;
        let bundle = self.bundles.path().join(bundle_name(index));
        scratch
            .clone_bundle(&bundle)
            .map_err(|failure| damaged(failure.to_string()))?;
        Snapshot::new(self.projects[index].upstream.clone(), scratch)
            .map_err(|error| damaged(error.message))
    }
}
