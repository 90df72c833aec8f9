//! The REST routes that glcat uses.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value as Json;

use super::client::Outcome;
use super::{Client, Failure, Instance, Request, encode};

/// 100 items each; it only stops a server that never says "last page".
pub(super) const MOST_PAGES: usize = 200;

#[derive(Clone, Deserialize)]
pub struct Commit {
    pub id: String,
}

#[derive(Clone, Deserialize)]
pub struct User {
    pub username: String,
    /// Only an administrator is told.
    #[serde(default)]
    pub is_admin: bool,
}

#[derive(Clone, Deserialize)]
pub struct Release {
    pub tag_name: String,
    pub name: Option<String>,
    pub description: Option<String>,
    pub released_at: Option<String>,
    pub commit: Option<Commit>,
    #[serde(default)]
    author: Json,
    #[serde(default, rename = "_links")]
    links: Json,
}

/// One of a release's assets.
#[derive(Deserialize)]
pub struct Link {
    pub name: String,
    pub url: String,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Visibility {
    Private,
    Internal,
    Public,
}

#[derive(Deserialize)]
pub struct ProjectInfo {
    pub id: u64,
    pub name: Option<String>,
    pub path_with_namespace: Option<String>,
    pub default_branch: Option<String>,
    pub empty_repo: Option<bool>,
    /// An older server shows none to a caller without a token.
    pub visibility: Option<Visibility>,
    /// `private` keeps the code of a more visible project to its members.
    pub repository_access_level: Option<String>,
    pub description: Option<String>,
}

#[derive(Deserialize)]
pub struct Published {
    pub catalog_url: String,
}

impl Visibility {
    pub fn name(self) -> &'static str {
        match self {
            Self::Private => "private",
            Self::Internal => "internal",
            Self::Public => "public",
        }
    }
}

impl Release {
    pub fn sha(&self) -> Option<&str> {
        self.commit.as_ref().map(|it| it.id.as_str())
    }

    pub fn page(&self) -> Option<&str> {
        self.links["self"].as_str()
    }

    pub fn author(&self) -> Option<&str> {
        self.author["username"].as_str()
    }
}

/// A project, by its ID or its path.
#[derive(Clone, Copy)]
pub struct Api<'a> {
    pub client: &'a Client,
    pub project: &'a str,
    is_optional: bool,
}

pub(super) fn project_url(instance: &Instance, project: &str, route: &str) -> String {
    format!("{}/projects/{}{route}", instance.api, encode(project))
}

pub fn release_request(instance: &Instance, project: &str, body: &Json) -> Request {
    Request::post(project_url(instance, project, "/releases"), body)
}

pub fn publish_request(instance: &Instance, project: &str, body: &Json) -> Request {
    Request::post(project_url(instance, project, "/catalog/publish"), body)
}

/// GitLab's "no such thing", as opposed to "no such project" or a proxy's 404.
pub(super) fn unless_absent<T>(outcome: Outcome<T>) -> Outcome<Option<T>> {
    match outcome {
        Err(Failure::Refused(it))
            if it.status == 404
                && it.is_from_gitlab
                && !it.lacks_route
                && !it.message.contains("Project Not Found") =>
        {
            Ok(None)
        }
        other => other.map(Some),
    }
}

impl Client {
    pub fn project<'a>(&'a self, project: &'a str) -> Api<'a> {
        Api {
            client: self,
            project,
            is_optional: false,
        }
    }

    pub fn user(&self) -> Outcome<User> {
        self.json(&Request::get(format!("{}/user", self.instance.api)))
    }

    pub fn version(&self) -> Outcome<String> {
        #[derive(Deserialize)]
        struct About {
            version: String,
        }
        self.json(&Request::get(format!("{}/version", self.instance.api)))
            .map(|it: About| it.version)
    }
}

impl Api<'_> {
    /// For answers that are only nice to have.
    pub fn optional(self) -> Self {
        Self {
            is_optional: true,
            ..self
        }
    }

    pub(super) fn request(&self, route: &str) -> Request {
        Request::get(project_url(&self.client.instance, self.project, route))
            .optional(self.is_optional)
    }

    /// Every page. The next one is found by its number, never by a URL that the server gives.
    pub(super) fn all<T: DeserializeOwned>(&self, route: &str) -> Outcome<Vec<T>> {
        let mut items = Vec::new();
        for page in 1..=MOST_PAGES {
            let answer = self
                .client
                .send(&self.request(&format!("{route}per_page=100&page={page}")))?;
            items.extend(answer.json::<Vec<T>>()?);
            let has_next = answer
                .header("x-next-page")
                .is_some_and(|it| !it.is_empty())
                || answer
                    .header("link")
                    .is_some_and(|it| it.contains("rel=\"next\""));
            if !has_next {
                return Ok(items);
            }
        }
        Err(Failure::Unexpected(format!("more than {MOST_PAGES} pages")))
    }

    pub fn info(&self) -> Outcome<ProjectInfo> {
        self.client.json(&self.request(""))
    }

    pub fn releases(&self) -> Outcome<Vec<Release>> {
        self.all("/releases?")
    }

    pub fn release(&self, tag: &str) -> Outcome<Option<Release>> {
        unless_absent(
            self.client
                .json(&self.request(&format!("/releases/{}", encode(tag)))),
        )
    }

    pub fn links(&self, tag: &str) -> Outcome<Vec<Link>> {
        self.all(&format!("/releases/{}/assets/links?", encode(tag)))
    }

    pub fn add_link(&self, tag: &str, link: &Json) -> Outcome<Link> {
        let route = format!("/releases/{}/assets/links", encode(tag));
        let url = project_url(&self.client.instance, self.project, &route);
        self.client.json(&Request::post(url, link))
    }

    /// The SHA of a tag's commit.
    pub fn tag(&self, name: &str) -> Outcome<Option<String>> {
        #[derive(Deserialize)]
        struct Tag {
            commit: Commit,
        }
        unless_absent(
            self.client
                .json(&self.request(&format!("/repository/tags/{}", encode(name))))
                .map(|it: Tag| it.commit.id),
        )
    }

    /// The SHA that any revision names.
    pub fn commit(&self, revision: &str) -> Outcome<Option<String>> {
        unless_absent(
            self.client
                .json(&self.request(&format!("/repository/commits/{}", encode(revision))))
                .map(|it: Commit| it.id),
        )
    }

    pub fn file(&self, path: &str, commit: &str) -> Outcome<Option<Vec<u8>>> {
        let answer = unless_absent(self.client.send(&self.request(&format!(
            "/repository/files/{}/raw?ref={}",
            encode(path),
            encode(commit)
        ))))?;
        // GitLab serves every file as plain text or as bytes.
        match answer {
            Some(page)
                if page
                    .header("content-type")
                    .is_some_and(|it| it.starts_with("text/html")) =>
            {
                Err(page.unexpected())
            }
            _ => Ok(answer.map(|it| it.body)),
        }
    }

    pub fn files_below(&self, folder: &str, commit: &str) -> Outcome<Vec<String>> {
        #[derive(Deserialize)]
        struct Entry {
            path: String,
            r#type: String,
        }
        let entries = unless_absent(self.all::<Entry>(&format!(
            "/repository/tree?recursive=true&path={}&ref={}&",
            encode(folder),
            encode(commit)
        )))?;
        Ok(entries
            .into_iter()
            .flatten()
            .filter(|it| it.r#type == "blob")
            .map(|it| it.path)
            .collect())
    }

    /// As a gzipped tar file.
    pub fn archive(&self, commit: &str) -> Outcome<Vec<u8>> {
        Ok(self
            .client
            .send(&self.request(&format!("/repository/archive?sha={}", encode(commit))))?
            .body)
    }
}
