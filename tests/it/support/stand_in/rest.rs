//! The REST API: releases, the publish endpoint and the repository.

use serde_json::{Value, json};

use super::hosted::Release;
use super::http::decoded;
use super::refusals::{Answer, found, no_route, refuse_if};
use super::{Caller, Hosted, Request, Response, Role, State, catalog};

fn check_link(link: &Value, others: &[Value]) -> Result<(), Response> {
    for key in ["name", "url", "direct_asset_path"] {
        let is_taken = !link[key].is_null() && others.iter().any(|it| it[key] == link[key]);
        refuse_if(
            is_taken,
            400,
            &format!("Validation failed: {key} has already been taken"),
        )?;
    }
    let is_sound = |path: &str| {
        path.starts_with('/')
            && path.ends_with(|c: char| c.is_ascii_alphanumeric())
            && path
                .chars()
                .all(|c| c.is_ascii_alphanumeric() || "-._/".contains(c))
    };
    let is_invalid = link["direct_asset_path"]
        .as_str()
        .is_some_and(|it| !is_sound(it));
    refuse_if(
        is_invalid,
        400,
        "Validation failed: Filepath is in an invalid format",
    )
}

impl State {
    pub(super) fn rest(&mut self, request: &Request, path: &str) -> Response {
        let segments: Vec<String> = path.split('/').map(decoded).collect();
        let segments: Vec<&str> = segments.iter().map(String::as_str).collect();
        self.route(request, &segments)
            .unwrap_or_else(|refusal| refusal)
    }

    fn takes_job_token(&self, route: &[&str]) -> bool {
        match route {
            ["releases" | "packages", ..] | ["catalog", "publish"] => true,
            ["repository", "tags", _] => self.kind.version >= (18, 8),
            ["repository", "commits" | "files" | "archive", ..] => self.kind.is_newest(),
            _ => false,
        }
    }

    fn route(&mut self, request: &Request, segments: &[&str]) -> Answer {
        let (name, route) = match segments {
            ["projects", _, "catalog", "publish"] if self.kind.version < (17, 5) => {
                return Err(no_route());
            }
            ["projects" | "groups"] | ["groups" | "namespaces", _] => {
                return self.namespaces(request, segments);
            }
            ["projects", name, route @ ..] => (*name, route),
            [route @ ("user" | "version")] => {
                let caller = self
                    .caller(request, false)?
                    .ok_or(Response::message(401, "401 Unauthorized"))?;
                let (major, minor) = self.kind.version;
                let version = json!({"version": format!("{major}.{minor}.1-ee")});
                return found(
                    Some(if *route == "user" {
                        json!({"id": 1, "username": caller.user, "is_admin": caller.role == Role::Administrator})
                    } else {
                        version
                    }),
                    "",
                );
            }
            _ => return Err(no_route()),
        };
        let caller = self.caller(request, self.takes_job_token(route))?;
        let is_named = |it: &Hosted| {
            it.id.to_string() == name || it.is_at(name) || it.former_path.as_deref() == Some(name)
        };
        let at = self
            .projects
            .iter()
            .position(|it| is_named(it) && it.is_visible_to(caller.as_ref()));
        let at = at.ok_or(Response::message(404, "404 Project Not Found"))?;
        if self.projects[at].former_path.as_deref() == Some(name) {
            refuse_if(
                request.method != "GET",
                405,
                "Non GET methods are not allowed for moved projects",
            )?;
            let location = format!(
                "{}/api/v4/projects/{}/{}",
                self.url,
                self.projects[at].id,
                route.join("/")
            );
            return Err(
                Response::message(301, "moved").with("Location", location.trim_end_matches('/'))
            );
        }
        if request.method == "GET" {
            return self.read(request, &self.projects[at], route);
        }
        let caller = caller.ok_or(Response::message(401, "401 Unauthorized"))?;
        if !caller.can_write {
            let description =
                "The request requires higher privileges than provided by the access token.";
            let body = json!({"error": "insufficient_scope", "error_description": description, "scope": "api"});
            return Err(Response::json(403, &body));
        }
        match (request.method.as_str(), route) {
            ("PUT", []) => {
                refuse_if(caller.role < Role::Owner, 403, "403 Forbidden")?;
                self.projects[at].description =
                    request.json()["description"].as_str().unwrap().to_owned();
                found(Some(self.projects[at].entity()), "")
            }
            ("POST", ["releases"]) => self.create_release(at, &caller, request.json()),
            ("POST", ["releases", tag, "assets", "links"]) => {
                refuse_if(caller.role < Role::Developer, 403, "403 Forbidden")?;
                let releases = &mut self.projects[at].releases;
                let release = releases.iter_mut().find(|it| it.tag == *tag);
                let release = release.ok_or(Response::message(404, "404 Not Found"))?;
                check_link(&request.json(), &release.links)?;
                release.links.push(request.json());
                Ok(Response::json(201, &request.json()))
            }
            ("PUT", ["packages", "generic", name, version, file]) => {
                refuse_if(caller.role < Role::Developer, 403, "403 Forbidden")?;
                self.projects[at]
                    .registry
                    .upload(name, version, file, &request.body)
            }
            ("POST", ["catalog", "publish"]) => self.publish(at, &caller, &request.json()),
            _ => Err(no_route()),
        }
    }

    fn read(&self, request: &Request, project: &Hosted, route: &[&str]) -> Answer {
        let commit_in = |name| {
            request
                .parameter(name)
                .and_then(|revision| project.commit(&revision))
        };
        match route {
            [] => found(Some(project.entity()), ""),
            ["releases"] => Ok(self.page(
                request,
                project
                    .releases
                    .iter()
                    .rev()
                    .map(|it| self.entity(project, it))
                    .collect(),
            )),
            ["releases", tag] => found(
                project
                    .releases
                    .iter()
                    .find(|it| it.tag == *tag)
                    .map(|it| self.entity(project, it)),
                "",
            ),
            ["releases", tag, "assets", "links"] => {
                match project.releases.iter().find(|it| it.tag == *tag) {
                    Some(release) => Ok(self.page(request, release.links.clone())),
                    None => found(None, ""),
                }
            }
            ["packages"] => Ok(self.page(request, project.registry.packages(request)?)),
            ["packages", id, "package_files"] => {
                Ok(self.page(request, project.registry.files_of(id)?))
            }
            ["repository", "tags", name] => found(
                project
                    .tag(name)
                    .map(|id| json!({"name": name, "commit": {"id": id}})),
                "Tag ",
            ),
            ["repository", "commits", revision] => found(
                project.commit(revision).map(|id| json!({"id": id})),
                "Commit ",
            ),
            ["repository", "files", path, "raw"] => {
                match commit_in("ref").and_then(|commit| project.file(&commit, path)) {
                    Some(bytes) => Ok(Response::new(200, "text/plain; charset=utf-8", bytes)),
                    None => found(None, "File "),
                }
            }
            ["repository", "tree"] => {
                let folder = request.parameter("path").unwrap_or_default();
                let paths = commit_in("ref").map_or_default(|commit| project.paths(&commit));
                let below = paths
                    .iter()
                    .filter(|it| folder.is_empty() || it.starts_with(&format!("{folder}/")));
                Ok(self.page(
                    request,
                    below
                        .map(|path| json!({"path": path, "type": "blob"}))
                        .collect(),
                ))
            }
            ["repository", "archive"] => {
                let archive = commit_in("sha").and_then(|it| {
                    project.content(&["archive", "--format=tar.gz", "--prefix=top/", &it])
                });
                archive.map_or_else(
                    || found(None, "File "),
                    |bytes| Ok(Response::new(200, "application/octet-stream", bytes)),
                )
            }
            _ => Err(no_route()),
        }
    }

    pub(super) fn page(&self, request: &Request, items: Vec<Value>) -> Response {
        let number = |name, default| {
            request
                .parameter(name)
                .map_or(default, |it| it.parse::<usize>().unwrap())
        };
        let (page, size) = (
            number("page", 1),
            number("per_page", 20).min(self.largest_page),
        );
        let next = if page * size < items.len() {
            (page + 1).to_string()
        } else {
            String::new()
        };
        Response::json(
            200,
            &items
                .into_iter()
                .skip((page - 1) * size)
                .take(size)
                .collect(),
        )
        .with("X-Next-Page", next)
    }

    fn entity(&self, project: &Hosted, release: &Release) -> Value {
        json!({
            "tag_name": release.tag,
            "name": release.details["name"].as_str().unwrap_or(&release.tag),
            "description": release.details["description"],
            "released_at": release.details["released_at"].as_str().unwrap_or("2026-03-14T09:00:00Z"),
            "author": {"id": 1, "username": release.author},
            "commit": {"id": release.commit},
            "_links": {"self": format!("{}/{}/-/releases/{}", self.url, project.path, release.tag)},
        })
    }

    fn create_release(&mut self, at: usize, caller: &Caller, body: Value) -> Answer {
        let project = &self.projects[at];
        let tag = body["tag_name"].as_str().ok_or(Response::json(
            400,
            &json!({"error": "tag_name is missing"}),
        ))?;
        refuse_if(caller.role < Role::Developer, 403, "403 Forbidden")?;
        let is_protected = project.protects_tags && caller.role < Role::Owner;
        refuse_if(
            is_protected,
            403,
            "You are not allowed to create this tag as it is protected.",
        )?;
        refuse_if(
            project.releases.iter().any(|it| it.tag == tag),
            409,
            "Release already exists",
        )?;
        for title in body["milestones"]
            .as_array()
            .into_iter()
            .flatten()
            .filter_map(Value::as_str)
        {
            refuse_if(
                !project.milestones.contains(&title),
                400,
                &format!("Milestone(s) not found: {title}"),
            )?;
        }
        if project.tag(tag).is_none() {
            let target = body["ref"]
                .as_str()
                .ok_or(Response::message(422, "Ref is not specified"))?;
            let commit = project.commit(target).ok_or(Response::message(
                400,
                &format!("Target {target} is invalid"),
            ))?;
            let annotation = body["tag_message"].as_str().map(|message| ["-m", message]);
            project
                .git(
                    &[
                        &["tag", tag, &commit][..],
                        annotation.as_ref().map_or(&[], |it| it),
                    ]
                    .concat(),
                )
                .unwrap();
        }
        let mut release = project.new_release(tag, caller.user, body.clone());
        for (index, link) in release.links.iter().enumerate() {
            check_link(link, &release.links[..index])?;
        }
        if project.is_catalog_project
            && (!self.kind.waits_for_endpoint || body["legacy_catalog_publish"] == true)
        {
            let components =
                catalog::version(self.kind, project, &release, caller.user, &Value::Null);
            release.components =
                Some(components.map_err(|message| Response::message(422, &message))?);
        }
        let response = Response::json(201, &self.entity(project, &release));
        self.projects[at].releases.push(release);
        Ok(response)
    }

    fn publish(&mut self, at: usize, caller: &Caller, body: &Value) -> Answer {
        if !body["version"].is_string() || !body["metadata"].is_object() {
            return Err(Response::json(
                400,
                &json!({"error": "version is missing, metadata is missing"}),
            ));
        }
        let project = &mut self.projects[at];
        let index = project
            .releases
            .iter()
            .position(|it| body["version"] == it.tag);
        let index = index.ok_or(Response::message(404, "404 Not found"))?;
        refuse_if(
            caller.role
                < if project.protects_tags {
                    Role::Owner
                } else {
                    Role::Developer
                },
            403,
            "403 Forbidden",
        )?;
        let components = catalog::version(
            self.kind,
            project,
            &project.releases[index],
            caller.user,
            &body["metadata"],
        );
        project.releases[index].components =
            Some(components.map_err(|message| Response::message(422, &message))?);
        Ok(Response::json(
            201,
            &json!({"catalog_url": format!("{}/explore/catalog/{}", self.url, project.path)}),
        ))
    }
}
