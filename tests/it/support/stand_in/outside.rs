//! GitLab's own templates, CI Lint, lists of tags, and a plain web server beside the instance.

use std::collections::HashMap;

use serde_json::{Value, json};

use super::http::decoded;
use super::{Hosted, Request, Response, State};

const SUFFIX: &str = ".gitlab-ci.yml";

#[derive(Default)]
pub struct Outside {
    /// By name, such as `Jobs/Build.gitlab-ci.yml`.
    pub templates: HashMap<String, String>,
    /// By their paths below `/files/`.
    pub files: HashMap<String, String>,
    /// A project's route for templates takes no folder either, as reported of GitLab.com.
    pub hides_folders: bool,
    /// CI Lint has no evaluator here. It answers what a test has set, or accepts.
    pub lint_verdict: Option<Value>,
}

type Answer = Result<Response, Response>;

impl State {
    pub(super) fn outside(&mut self, request: &Request) -> Option<Response> {
        if let Some(path) = request.path.strip_prefix("/files/") {
            let text = self.outside.files.get(path);
            return Some(text.map_or(Response::html(404), |it| {
                Response::new(200, "text/plain", it.as_str())
            }));
        }
        let path = request
            .path
            .strip_prefix(self.root)?
            .strip_prefix("/api/v4/")?;
        let segments: Vec<String> = path.split('/').map(decoded).collect();
        let segments: Vec<&str> = segments.iter().map(String::as_str).collect();
        let answer = match (request.method.as_str(), &segments[..]) {
            ("GET", ["templates", "gitlab_ci_ymls", name]) => self.template(name, false),
            ("GET", ["projects", project, "templates", "gitlab_ci_ymls", name]) => self
                .visible(request, project)
                .and_then(|_| self.template(name, !self.outside.hides_folders)),
            ("GET", ["projects", project, "repository", "tags"]) => {
                self.visible(request, project).map(tags)
            }
            ("POST", ["projects", project, "ci", "lint"]) => self.lint(request, project),
            _ => return None,
        };
        Some(answer.unwrap_or_else(|refusal| refusal))
    }

    /// None of these routes takes a job token.
    fn visible(&self, request: &Request, name: &str) -> Result<&Hosted, Response> {
        let caller = self.caller(request, false)?;
        let mut projects = self.projects.iter();
        let found = projects.find(|it| it.is_at(name) && it.is_visible_to(caller.as_ref()));
        found.ok_or(Response::message(404, "404 Project Not Found"))
    }

    fn template(&self, name: &str, takes_folders: bool) -> Answer {
        if name.contains('/') && !takes_folders {
            return Err(Response::json(404, &json!({"error": "404 Not Found"})));
        }
        let text = self.outside.templates.get(&format!("{name}{SUFFIX}"));
        let text = text.ok_or(Response::message(404, "404 Template Not Found"))?;
        let content = format!("# This file is a template.\n{text}");
        Ok(Response::json(
            200,
            &json!({"name": name, "content": content}),
        ))
    }

    fn lint(&self, request: &Request, project: &str) -> Answer {
        self.visible(request, project)?;
        self.caller(request, false)?
            .ok_or(Response::message(401, "401 Unauthorized"))?;
        let content = request.json()["content"].as_str().unwrap().to_owned();
        let parsed: Value = serde_yaml::from_str(&content).unwrap_or_default();
        let accepted = |merged: Option<&String>| json!({"valid": true, "errors": [], "warnings": [], "merged_yaml": merged});
        let verdict = match parsed["include"]["template"].as_str() {
            None => self
                .outside
                .lint_verdict
                .clone()
                .unwrap_or_else(|| accepted(None)),
            Some(name) => match self.outside.templates.get(name) {
                Some(text) => accepted(Some(text)),
                None => {
                    let error = format!("Included file `{name}` is empty or does not exist!");
                    json!({"valid": false, "errors": [error], "warnings": [], "merged_yaml": null})
                }
            },
        };
        Ok(Response::json(200, &verdict))
    }
}

fn tags(project: &Hosted) -> Response {
    let names = String::from_utf8(project.git(&["tag", "--list"]).unwrap()).unwrap();
    let entity = |name| json!({"name": name, "commit": {"id": project.tag(name)}});
    Response::json(200, &names.lines().map(entity).collect())
}
