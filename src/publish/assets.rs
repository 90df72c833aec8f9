//! The files that `--asset` names, checked before anything is written.

use std::path::{Path, PathBuf};

use serde_json::{Value as Json, json};

use super::Destination;
use super::options::{LINK_TYPES, LONGEST_ASSET_PATH};
use crate::diagnostic::wording::{quoted, suggestion};
use crate::diagnostic::{Error, Result};
use crate::gitlab::Upload;
use crate::gitlab::packages::PackageFile;

/// glab's name for it, so that a project's download URLs stay as they were.
const PACKAGE: &str = "release-assets";

pub struct Asset {
    pub file: Upload,
    /// The file's name, without its folder.
    pub name: String,
    pub label: String,
    link_type: Option<String>,
}

pub fn read(written: &[String], locate: &dyn Fn(&Path) -> Result<PathBuf>) -> Result<Vec<Asset>> {
    let mut assets: Vec<Asset> = Vec::new();
    // A script passes an unset variable as an empty value.
    for text in written.iter().filter(|it| !it.trim().is_empty()) {
        let asset = Asset::parse(text, locate)?;
        if assets.iter().any(|it| it.name == asset.name) {
            let message = format!("two assets are named {}", quoted(&asset.name));
            return Err(Error::could_not_run(message)
                .help("a release's files share one folder; rename one"));
        }
        if assets.iter().any(|it| it.label == asset.label) {
            let message = format!("two assets have the label {}", quoted(&asset.label));
            return Err(Error::could_not_run(message).help("give each its own, as `PATH#LABEL`"));
        }
        assets.push(asset);
    }
    Ok(assets)
}

impl Asset {
    /// `PATH[#LABEL[#TYPE]]`.
    fn parse(text: &str, locate: &dyn Fn(&Path) -> Result<PathBuf>) -> Result<Self> {
        let mut parts = text.splitn(3, '#');
        let path = Path::new(parts.next().unwrap_or_default());
        let mut next = || parts.next().map(str::trim).filter(|it| !it.is_empty());
        let (label, link_type) = (next(), next());

        let file = Upload::of(locate(path)?).map_err(|cause| {
            let help = if path.to_string_lossy().contains('*') {
                "a wildcard is not expanded; give `--asset` once for each file"
            } else {
                "name a file, from the working folder; in a job, pass it on as an earlier job's artifact"
            };
            Error::io("read the asset", path, cause).help(help)
        })?;
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        if !is_file_name(&name) {
            let message = format!("the package registry takes no file named {}", quoted(&name));
            return Err(Error::could_not_run(message).help(
                "rename it with letters, digits and `._+-`; a label, as in `PATH#LABEL`, may hold any text",
            ));
        }
        if let Some(unknown) = link_type.filter(|it| !LINK_TYPES.contains(it)) {
            let message = format!(
                "the asset {} has the unknown type {}",
                quoted(&name),
                quoted(unknown)
            );
            return Err(Error::could_not_run(message).help(suggestion(
                unknown,
                "the types are",
                LINK_TYPES,
            )));
        }
        Ok(Self {
            file,
            label: label.unwrap_or(&name).to_owned(),
            name: name.into_owned(),
            link_type: link_type.map(str::to_owned),
        })
    }

    pub fn place<'a>(&'a self, tag: &'a str) -> PackageFile<'a> {
        PackageFile {
            package: PACKAGE,
            version: tag,
            name: &self.name,
        }
    }

    pub fn url(&self, destination: &Destination, tag: &str) -> String {
        self.place(tag)
            .url(&destination.instance, &destination.project)
    }

    pub fn link(&self, destination: &Destination, tag: &str) -> Json {
        let mut link = json!({"name": self.label, "url": self.url(destination, tag)});
        // A link's path allows less than a file's name, and a link works without one.
        let fits_a_path = !self.name.contains(['+', '~', '@'])
            && self.name.ends_with(|c: char| c.is_ascii_alphanumeric())
            && self.name.len() < LONGEST_ASSET_PATH;
        if fits_a_path {
            link["direct_asset_path"] = json!(format!("/{}", self.name));
        }
        if let Some(link_type) = &self.link_type {
            link["link_type"] = json!(link_type);
        }
        link
    }
}

/// By the newest servers' rule; older ones take no `~` or `@`.
fn is_file_name(name: &str) -> bool {
    const ONLY_INSIDE: [char; 2] = ['~', '@'];
    let is_allowed =
        |c: char| c.is_ascii_alphanumeric() || "._+-".contains(c) || ONLY_INSIDE.contains(&c);
    name.chars().all(is_allowed) && !name.starts_with(ONLY_INSIDE) && !name.ends_with(ONLY_INSIDE)
}
