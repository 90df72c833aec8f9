//! Git over HTTP: GitLab's access rules before the real `git http-backend`.

use std::io::Write;
use std::process::{Command, Stdio};

use super::{Hosted, Request, Response, Role, State};

impl State {
    pub(super) fn git_over_http(&mut self, request: &Request, path: &str) -> Response {
        let (name, service) = path[1..].split_once(".git/").unwrap();
        let is_push = service == "git-receive-pack" || request.query.contains("git-receive-pack");
        let caller = request.password().map(|secret| self.tokens.get(&secret));
        let project = self.projects.iter_mut().find(|it| it.is_at(name));
        let is_open = !is_push && project.as_ref().is_some_and(|it| it.is_public);
        let caller = match caller {
            Some(Some(caller)) => Some(caller),
            None if is_open => None,
            _ => {
                return Response::new(401, "text/plain", "HTTP Basic: Access denied")
                    .with("WWW-Authenticate", "Basic");
            }
        };
        let Some(project) = project.filter(|it| it.is_visible_to(caller)) else {
            return Response::new(
                404,
                "text/plain",
                "The project you were looking for could not be found.",
            );
        };
        if is_push && !caller.is_some_and(|it| it.can_write && it.role >= Role::Owner) {
            return Response::new(
                403,
                "text/plain",
                "You are not allowed to push code to this project.",
            );
        }
        let response = backend(project, request, service);
        if service == "git-receive-pack" {
            let holds = |text: &[u8]| request.body.windows(text.len()).any(|it| it == text);
            // A large push is announced by an empty one.
            project.pushes_with_ci += usize::from(holds(b" refs/") && !holds(b"ci.skip"));
            project.settle_default_branch();
        }
        response
    }
}

fn backend(project: &Hosted, request: &Request, service: &str) -> Response {
    let header = |name| request.header(name).unwrap_or_default();
    let mut backend = Command::new("git")
        .args([
            "-c",
            "http.receivepack",
            "-c",
            "receive.advertisePushOptions",
            "-c",
            "receive.autogc=false",
            "http-backend",
        ])
        .env_clear()
        .env("PATH", std::env::var_os("PATH").unwrap())
        .env("GIT_CONFIG_NOSYSTEM", "1")
        .env("GIT_HTTP_EXPORT_ALL", "1")
        .env("GIT_PROJECT_ROOT", project.folder())
        .env("GIT_PROTOCOL", header("git-protocol"))
        .env("PATH_INFO", format!("/{service}"))
        .env("REQUEST_METHOD", &request.method)
        .env("QUERY_STRING", &request.query)
        .env("CONTENT_TYPE", header("content-type"))
        .env("CONTENT_LENGTH", request.body.len().to_string())
        .env("HTTP_CONTENT_ENCODING", header("content-encoding"))
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    let mut input = backend.stdin.take().unwrap();
    let output = std::thread::scope(|scope| {
        scope.spawn(move || input.write_all(&request.body));
        backend.wait_with_output().unwrap().stdout
    });
    let end = output.windows(4).position(|it| it == b"\r\n\r\n").unwrap();
    let head = String::from_utf8_lossy(&output[..end]);
    let field = |name: &str| head.lines().find_map(|line| line.strip_prefix(name));
    let status = field("Status: ").map_or(200, |it| it[..3].parse().unwrap());
    Response::new(
        status,
        field("Content-Type: ").unwrap_or("text/plain"),
        &output[end + 4..],
    )
}
