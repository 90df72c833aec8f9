//! Finding, creating and describing groups and projects.

use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Value as Json, json};

use super::client::Outcome;
use super::rest::{Api, ProjectInfo, Visibility, project_url, unless_absent};
use super::{Body, Client, Failure, Request, encode};

/// A group, or a user's own namespace.
#[derive(Clone, Copy, Deserialize)]
pub struct Namespace {
    pub id: u64,
    /// `None` for a user's, which limits nothing.
    pub visibility: Option<Visibility>,
}

impl Client {
    pub fn namespace(&self, path: &str) -> Outcome<Option<Namespace>> {
        let (api, name) = (&self.instance.api, encode(path));
        let group = Request::get(format!("{api}/groups/{name}?with_projects=false"));
        let group = unless_absent(self.json(&group))?;
        if group.is_some() || path.contains('/') {
            return Ok(group);
        }
        #[derive(Deserialize)]
        struct Any {
            id: u64,
            kind: String,
        }
        match self.json::<Any>(&Request::get(format!("{api}/namespaces/{name}"))) {
            Ok(Any { id, kind }) => Ok((kind == "user").then_some(Namespace {
                id,
                visibility: None,
            })),
            Err(failure) if failure.is_final() && failure.status() == Some(404) => Ok(None),
            Err(failure) => Err(failure),
        }
    }

    /// `path` is the full one.
    pub fn create_group(
        &self,
        path: &str,
        parent: Option<u64>,
        visibility: Visibility,
    ) -> Outcome<Namespace> {
        let name = path.rsplit('/').next();
        let mut body = json!({"name": name, "path": name});
        if let Some(parent) = parent {
            body["parent_id"] = json!(parent);
        }
        self.create("groups", body, visibility)
            .or_else(|failure| unless_made(failure, self.namespace(path)))
    }

    /// `fields` are those of GitLab's request, apart from the project's place and its visibility.
    pub fn create_project(
        &self,
        path: &str,
        namespace: u64,
        mut fields: Json,
        visibility: Visibility,
    ) -> Outcome<ProjectInfo> {
        fields["path"] = json!(path.rsplit('/').next());
        fields["namespace_id"] = json!(namespace);
        self.create("projects", fields, visibility)
            .or_else(|failure| unless_made(failure, self.project(path).find()))
    }

    /// An administrator can forbid a level of visibility. Then the next lower one is tried.
    fn create<T: DeserializeOwned>(
        &self,
        route: &str,
        mut body: Json,
        visibility: Visibility,
    ) -> Outcome<T> {
        body["visibility"] = json!(visibility);
        let outcome = self.json(&Request::post(
            format!("{}/{route}", self.instance.api),
            &body,
        ));
        let is_forbidden = outcome
            .as_ref()
            .is_err_and(|it| it.mentions("has been restricted"));
        match visibility {
            Visibility::Public if is_forbidden => self.create(route, body, Visibility::Internal),
            Visibility::Internal if is_forbidden => self.create(route, body, Visibility::Private),
            _ => outcome,
        }
    }
}

/// Whatever went wrong, an earlier try or another run may have got through.
fn unless_made<T>(failure: Failure, found: Outcome<Option<T>>) -> Outcome<T> {
    found.ok().flatten().ok_or(failure)
}

impl Api<'_> {
    /// `None` if there is no such project, or it is hidden.
    pub fn find(&self) -> Outcome<Option<ProjectInfo>> {
        match self.info() {
            Err(failure) if failure.mentions("Project Not Found") => Ok(None),
            other => unless_absent(other),
        }
    }

    pub fn describe(&self, description: &str) -> Outcome<ProjectInfo> {
        let url = project_url(&self.client.instance, self.project, "");
        self.client.json(&Request::put(
            url,
            Body::Json(json!({"description": description})),
        ))
    }
}
