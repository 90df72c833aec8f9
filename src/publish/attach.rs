//! A release's files. They go up before it is created, so that no version is ever without them.

use percent_encoding::percent_decode_str;
use schemars::JsonSchema;
use serde::Serialize;

use super::assets::Asset;
use super::{Plan, Progress, after_no_write, with_state};
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Error, Result};
use crate::gitlab::packages::Held;
use crate::gitlab::rest::Link;
use crate::gitlab::{Client, Failure, in_units};

#[derive(Serialize, JsonSchema)]
pub struct Attached {
    /// The link's name.
    pub name: String,
    pub url: String,
    /// False if the server had it already.
    pub uploaded: bool,
}

impl Plan {
    pub fn upload_assets(&self, client: &Client, progress: &dyn Progress) -> Result<Vec<Attached>> {
        if self.assets.is_empty() {
            return Ok(Vec::new());
        }
        let links = self.existing_links(client).map_err(after_no_write)?;
        let state = match links {
            Some(_) => "the release exists, but may lack its files; run this again to finish",
            None => {
                "no release exists yet; it is safe to run this again, which uploads no file twice"
            }
        };
        let links = links.unwrap_or_default();
        let attach = |asset: &Asset| {
            let uploaded = self
                .upload(asset, &links, client, progress)
                .map_err(|failure| with_state(explain(client, failure, asset), state))?;
            Ok(Attached {
                name: asset.label.clone(),
                url: asset.url(&self.destination, &self.tag),
                uploaded,
            })
        };
        self.assets.iter().map(attach).collect()
    }

    /// `None` if there is no release yet. Fails if there is one that could not take these files.
    fn existing_links(&self, client: &Client) -> Result<Option<Vec<Link>>> {
        let api = client.project(&self.destination.project);
        let explain =
            |failure| client.explain(failure, &format!("read the release {}", quoted(&self.tag)));
        let Some(release) = api.release(&self.tag).map_err(explain)? else {
            return Ok(None);
        };
        self.require_same_commit(&release)?;
        let links = api.links(&self.tag).map_err(explain)?;
        for asset in self.assets.iter().filter(|it| !self.is_linked(it, &links)) {
            if links.iter().any(|it| it.name == asset.label) {
                let message = format!(
                    "the release {} already has a link named {}, which leads elsewhere",
                    quoted(&self.tag),
                    quoted(&asset.label)
                );
                return Err(
                    Error::refused(message).help("give the file another label, as `PATH#LABEL`")
                );
            }
        }
        Ok(Some(links))
    }

    fn is_linked(&self, asset: &Asset, links: &[Link]) -> bool {
        let decoded = |url: &str| percent_decode_str(url).decode_utf8_lossy().into_owned();
        let route = decoded(&asset.place(&self.tag).route());
        links.iter().any(|it| decoded(&it.url).ends_with(&route))
    }

    /// Whether it had to be sent.
    fn upload(
        &self,
        asset: &Asset,
        links: &[Link],
        client: &Client,
        progress: &dyn Progress,
    ) -> std::result::Result<bool, Failure> {
        let api = client.project(&self.destination.project);
        let (place, name) = (asset.place(&self.tag), &asset.name);
        match api.held(place, &asset.file)? {
            Held::Same => progress.done(&format!("{name} is already uploaded")),
            Held::Other if self.is_linked(asset, links) => progress.warn(&format!(
                "the release keeps its own {}, which differs from this one; a changed file needs a new version",
                quoted(name)
            )),
            Held::Other | Held::Nothing => {
                api.upload(place, &asset.file)?;
                progress.done(&format!("uploaded {name}, {}", in_units(asset.file.size)));
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// For a release that was found: a new one is created with its links.
    pub fn link_assets(&self, client: &Client, progress: &dyn Progress) -> Result<()> {
        if self.assets.is_empty() {
            return Ok(());
        }
        let api = client.project(&self.destination.project);
        let explain = |failure| {
            let error =
                client.explain(failure, &format!("link the files to {}", quoted(&self.tag)));
            with_state(
                error,
                "the release exists, but may lack links and may not be in the catalog; run this again to finish",
            )
        };
        let links = api.links(&self.tag).map_err(explain)?;
        for asset in self.assets.iter().filter(|it| !self.is_linked(it, &links)) {
            if let Err(failure) = api.add_link(&self.tag, &asset.link(&self.destination, &self.tag))
            {
                // An earlier try or another job may have got through.
                let now = api.optional().links(&self.tag).unwrap_or_default();
                if !self.is_linked(asset, &now) {
                    return Err(explain(failure));
                }
            }
            progress.done(&format!("linked {}", asset.name));
        }
        Ok(())
    }
}

fn explain(client: &Client, failure: Failure, asset: &Asset) -> Error {
    let remedy = match failure.status() {
        Some(413) => Some(TOO_LARGE),
        Some(400) if failure.mentions("too large") => Some(TOO_LARGE),
        Some(400) if failure.mentions("uplicate") => Some(
            "the group forbids duplicate packages; allow them for `release-assets`, under its Settings > Packages and registries, or delete the earlier file",
        ),
        Some(400) if failure.mentions("file_name") => {
            Some("rename the file with letters, digits and `._+-`")
        }
        Some(403) if failure.mentions("403 Forbidden") => Some(
            "turn on `Package registry` under Settings > General > Visibility, project features, permissions; the user needs the Developer role or higher",
        ),
        _ => None,
    };
    let error = client.explain(failure, &format!("upload {}", quoted(&asset.name)));
    match remedy {
        Some(remedy) => Error::refused(error.message).help(remedy),
        None => error,
    }
}

const TOO_LARGE: &str = "an administrator can raise the instance's limit for generic packages, or the limit of a proxy before it";
