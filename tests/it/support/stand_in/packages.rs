//! A project's generic package registry. A repeated upload adds a second file.

use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use super::refusals::{Answer, refuse_if};
use super::{Request, Response};

#[derive(Default)]
pub struct Registry {
    pub is_off: bool,
    pub forbids_duplicates: bool,
    pub files: Vec<PackageFile>,
}

pub struct PackageFile {
    pub package: String,
    pub version: String,
    pub name: String,
    pub content: Vec<u8>,
}

impl PackageFile {
    fn is_beside(&self, other: &Self) -> bool {
        self.package == other.package && self.version == other.version
    }
}

impl Registry {
    pub(super) fn upload(
        &mut self,
        package: &str,
        version: &str,
        name: &str,
        content: &[u8],
    ) -> Answer {
        refuse_if(self.is_off, 403, "403 Forbidden")?;
        if !name
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || "._+-".contains(c))
        {
            return Err(Response::json(
                400,
                &json!({"error": "file_name is invalid"}),
            ));
        }
        let file = PackageFile {
            package: package.to_owned(),
            version: version.to_owned(),
            name: name.to_owned(),
            content: content.to_vec(),
        };
        let is_duplicate = self
            .files
            .iter()
            .any(|it| it.is_beside(&file) && it.name == name);
        refuse_if(
            is_duplicate && self.forbids_duplicates,
            400,
            "400 Bad request - Duplicate package is not allowed",
        )?;
        self.files.push(file);
        Ok(Response::message(201, "201 Created"))
    }

    /// A package's ID is that of its first file.
    pub(super) fn packages(&self, request: &Request) -> Result<Vec<Value>, Response> {
        refuse_if(self.is_off, 403, "403 Forbidden")?;
        let name = request.parameter("package_name").unwrap_or_default();
        let version = request.parameter("package_version");
        let mut packages = Vec::new();
        for (id, file) in self.files.iter().enumerate() {
            let is_first = !self.files[..id].iter().any(|it| it.is_beside(file));
            if is_first
                && file.package.contains(&name)
                && version.as_ref().is_none_or(|it| *it == file.version)
            {
                packages.push(json!({"id": id, "name": file.package, "version": file.version}));
            }
        }
        Ok(packages)
    }

    pub(super) fn files_of(&self, package: &str) -> Result<Vec<Value>, Response> {
        let first = package
            .parse()
            .ok()
            .and_then(|id: usize| self.files.get(id));
        let first = first.ok_or(Response::message(404, "404 Package Not Found"))?;
        let entity = |(id, file): (usize, &PackageFile)| {
            let digest = Sha256::digest(&file.content);
            let sha256 = hex::encode(digest);
            json!({"id": id, "file_name": file.name, "size": file.content.len(), "file_sha256": sha256})
        };
        let files = self.files.iter().enumerate();
        Ok(files
            .filter(|(_, it)| it.is_beside(first))
            .map(entity)
            .collect())
    }
}
