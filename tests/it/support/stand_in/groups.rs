//! Groups, a user's own namespace, and new projects in either.

use serde_json::{Value, json};

use super::refusals::{Answer, found, no_route, refuse_if};
use super::{Hosted, Request, Response, Role, State, USER};

/// Those of the groups follow.
const USERS_NAMESPACE: usize = 1;
const VISIBILITIES: [&str; 3] = ["private", "internal", "public"];

pub struct Group {
    pub path: String,
    pub visibility: String,
    pub is_verified: bool,
}

impl Group {
    pub fn new(path: &str, visibility: &str) -> Self {
        Self {
            path: path.to_owned(),
            visibility: visibility.to_owned(),
            is_verified: false,
        }
    }
}

fn rank(visibility: &str) -> usize {
    VISIBILITIES
        .iter()
        .position(|it| *it == visibility)
        .unwrap()
}

impl State {
    pub(super) fn namespaces(&mut self, request: &Request, segments: &[&str]) -> Answer {
        let caller = self
            .caller(request, false)?
            .ok_or(Response::message(401, "401 Unauthorized"))?;
        let body = request.json();
        match (request.method.as_str(), segments) {
            ("GET", ["groups", path]) => found(self.group(path), "Group "),
            ("GET", ["namespaces", USER]) => {
                found(Some(json!({"id": USERS_NAMESPACE, "kind": "user"})), "")
            }
            ("GET", ["namespaces", path]) => found(self.group(path), "Namespace "),
            ("POST", _) if caller.role < Role::Owner => {
                Err(Response::message(403, "403 Forbidden"))
            }
            ("POST", ["groups"]) => {
                let (path, visibility) = self.place_for(&body, "parent_id")?;
                refuse_if(!body["name"].is_string(), 400, "name is missing")?;
                self.groups.push(Group::new(&path, visibility));
                Ok(Response::json(201, &self.group(&path).unwrap()))
            }
            ("POST", ["projects"]) => {
                let (path, visibility) = self.place_for(&body, "namespace_id")?;
                let object_format = body["repository_object_format"].as_str().unwrap_or("sha1");
                let mut project = Hosted::empty(7 + self.projects.len(), &path, object_format);
                project.description = body["description"].as_str().unwrap_or_default().to_owned();
                (project.is_public, project.is_internal) =
                    (visibility == "public", visibility == "internal");
                let response = Response::json(201, &project.entity());
                self.projects.push(project);
                Ok(response)
            }
            _ => Err(no_route()),
        }
    }

    fn group(&self, path: &str) -> Option<Value> {
        let index = self
            .groups
            .iter()
            .position(|it| it.path.eq_ignore_ascii_case(path))?;
        let visibility = &self.groups[index].visibility;
        Some(json!({"id": USERS_NAMESPACE + 1 + index, "kind": "group", "visibility": visibility}))
    }

    /// The full path and the visibility of what is to be created, if both are allowed.
    fn place_for<'b>(
        &self,
        body: &'b Value,
        parent_key: &str,
    ) -> Result<(String, &'b str), Response> {
        let (name, visibility) = (
            body["path"].as_str().unwrap(),
            body["visibility"].as_str().unwrap_or("private"),
        );
        let path = match body[parent_key].as_u64().map(|id| id as usize) {
            None => name.to_owned(),
            Some(USERS_NAMESPACE) => format!("{USER}/{name}"),
            Some(id) => {
                let parent = &self.groups[id - USERS_NAMESPACE - 1];
                let message = format!(
                    "Visibility level {visibility} is not allowed in a {} group.",
                    parent.visibility
                );
                refuse_if(rank(visibility) > rank(&parent.visibility), 400, &message)?;
                format!("{}/{name}", parent.path)
            }
        };
        let message = format!(
            "Visibility level {visibility} has been restricted by your GitLab administrator"
        );
        refuse_if(
            self.restricted_visibilities.contains(&visibility),
            400,
            &message,
        )?;
        let is_taken = path == USER
            || self.group(&path).is_some()
            || self.projects.iter().any(|it| it.is_at(&path));
        refuse_if(is_taken, 400, "Path has already been taken")?;
        Ok((path, visibility))
    }
}
