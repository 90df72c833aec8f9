//! The generic package registry, which takes a job token's files.

use serde::Deserialize;
use serde_json::Value as Json;

use super::client::Outcome;
use super::request::query;
use super::rest::{Api, project_url};
use super::{Body, Instance, Request, Upload, encode};

/// A file's place in a project's registry.
#[derive(Clone, Copy)]
pub struct PackageFile<'a> {
    pub package: &'a str,
    pub version: &'a str,
    pub name: &'a str,
}

/// What the registry serves at a place, compared with a file here.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Held {
    Nothing,
    Same,
    Other,
}

#[derive(Deserialize)]
struct Package {
    id: u64,
    name: String,
    version: Option<String>,
}

#[derive(Deserialize)]
struct Stored {
    id: u64,
    file_name: String,
    file_sha256: Option<String>,
}

impl PackageFile<'_> {
    /// What its URL ends in, however the project is named.
    pub fn route(&self) -> String {
        let [package, version, name] = [self.package, self.version, self.name].map(encode);
        format!("/packages/generic/{package}/{version}/{name}")
    }

    pub fn url(&self, instance: &Instance, project: &str) -> String {
        project_url(instance, project, &self.route())
    }
}

impl Api<'_> {
    pub fn held(&self, place: PackageFile, file: &Upload) -> Outcome<Held> {
        let filter = query(&[
            ("package_type", "generic"),
            ("package_name", place.package),
            ("package_version", place.version),
        ]);
        let mut stored: Vec<Stored> = Vec::new();
        for package in self.all::<Package>(&format!("/packages?{filter}&"))? {
            // The server's search by name is fuzzy.
            if package.name == place.package && package.version.as_deref() == Some(place.version) {
                stored.extend(self.all(&format!("/packages/{}/package_files?", package.id))?);
            }
        }
        let namesakes = stored.into_iter().filter(|it| it.file_name == place.name);
        let Some(served) = namesakes.max_by_key(|it| it.id) else {
            return Ok(Held::Nothing);
        };
        let ours = file.sha256().map_err(|cause| file.unreadable(&cause))?;
        Ok(if served.file_sha256 == Some(ours) {
            Held::Same
        } else {
            Held::Other
        })
    }

    /// The registry would keep a repeated upload as a second file, so a retry looks first.
    pub fn upload(&self, place: PackageFile, file: &Upload) -> Outcome<()> {
        let client = self.client;
        let request = Request::put(
            place.url(&client.instance, self.project),
            Body::File(file.clone()),
        );
        let mut is_retry = false;
        client.retrying(&request.name(), client.patience.retries, || {
            if std::mem::replace(&mut is_retry, true)
                && self.optional().held(place, file)? == Held::Same
            {
                return Ok(());
            }
            let answer = client.send_once(&request)?;
            // A sign-in page has status 200 too.
            if answer.status != 201 {
                answer.json::<Json>()?;
            }
            Ok(())
        })
    }
}
