//! `auth login --web`. The tests play the browser. Only on Linux can they keep glcat away from the user's own keyring.
#![cfg(target_os = "linux")]

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::Child;

use url::Url;

use crate::support::stand_in::{APPLICATION, Kind, StandIn, USER};
use crate::support::{Glcat, Output, Project};

fn login(server: &StandIn, user: &Project) -> Glcat {
    let command = format!(
        "auth login -v --web --client-id {APPLICATION} --server-url {}",
        server.url
    );
    user.glcat(&command)
        .env("BROWSER", user.home().join("no-browser"))
}

/// Reads up to the page's URL.
fn printed_url(glcat: &mut Child) -> Url {
    let mut lines = BufReader::with_capacity(1, glcat.stderr.as_mut().unwrap()).lines();
    lines
        .find_map(|line| {
            Url::parse(&line.unwrap())
                .ok()
                .filter(|it| it.scheme() == "http")
        })
        .unwrap()
}

fn field(url: &Url, name: &str) -> String {
    url.query_pairs()
        .find(|(key, _)| key == name)
        .unwrap()
        .1
        .into_owned()
}

fn connect(url: &Url) -> TcpStream {
    assert_eq!(url.host_str(), Some("127.0.0.1"));
    TcpStream::connect(url.authority()).unwrap()
}

fn visit(url: &Url) -> String {
    let mut stream = connect(url);
    let request = format!(
        "GET {}?{} HTTP/1.1\r\nHost: {}\r\n\r\n",
        url.path(),
        url.query().unwrap_or_default(),
        url.authority()
    );
    stream.write_all(request.as_bytes()).unwrap();
    let mut response = String::new();
    stream.read_to_string(&mut response).unwrap();
    response
}

/// Where GitLab sends the browser once the user agrees.
fn approve(page: &Url) -> Url {
    let response = visit(page);
    let location = response
        .lines()
        .find_map(|it| it.strip_prefix("Location: "));
    Url::parse(location.expect(&response)).unwrap()
}

#[test]
fn it_waits_past_stray_requests_and_its_token_is_refreshed() {
    let (server, user) = (StandIn::start(Kind::ROUTELESS), Project::empty());
    let mut glcat = login(&server, &user).spawn();
    let page = printed_url(&mut glcat);
    let (callback, state) = (approve(&page), field(&page, "state"));
    let _never_used = connect(&callback);
    for (stray, status) in [
        ("/favicon.ico".to_owned(), 404),
        ("?code=another&state=wrong".to_owned(), 400),
        ("?code=another".to_owned(), 400),
        ("?error=access_denied&state=wrong".to_owned(), 400),
        (format!("?state={state}"), 400),
    ] {
        let response = visit(&callback.join(&stray).unwrap());
        assert!(
            response.starts_with(&format!("HTTP/1.1 {status}")),
            "{stray}: {response}"
        );
    }
    assert_eq!(server.writes().len(), 0);
    assert!(visit(&callback).contains("You can close this page"));
    Output::of(glcat)
        .exits(0)
        .says(&format!("as {USER}"))
        .omits("-secret-");

    let status = user.run(&format!("auth status --server-url {}", server.url));
    status.exits(0).says(USER);
    assert_eq!(server.state().oauth.issued, 2);
}

#[test]
fn a_refusal_in_the_browser_ends_it_and_two_logins_share_nothing() {
    let (server, user) = (StandIn::start(Kind::NEWEST), Project::empty());
    let mut logins = [(); 2].map(|()| login(&server, &user).spawn());
    let pages = logins.each_mut().map(printed_url);
    for name in ["state", "code_challenge", "redirect_uri"] {
        assert_ne!(field(&pages[0], name), field(&pages[1], name));
    }
    for (glcat, page) in logins.into_iter().zip(pages) {
        let (uri, state) = (field(&page, "redirect_uri"), field(&page, "state"));
        let refusal = format!("{uri}?state={state}&error=access_denied&error_description=Not+now");
        assert!(visit(&refusal.parse().unwrap()).contains("The login failed"));
        Output::of(glcat).exits(2).says("access_denied: Not now");
    }
    assert!(!user.home().join(".config/glcat/logins.json").exists());
}

#[test]
fn it_opens_the_users_browser_and_times_out() {
    let server = StandIn::start(Kind::NEWEST);
    let user = Project::empty().with("browser.sh", "printf %s \"$1\" > opened");
    let browsers = format!("{}/absent:/bin/sh browser.sh", user.home().display());
    let output = login(&server, &user)
        .env("BROWSER", browsers)
        .arg("--wait=2")
        .run();
    let opened = user.read("opened");
    assert!(opened.starts_with(&format!("{}/oauth/authorize?", server.url)));
    output.exits(2).says(&opened).says("timed out");
    user.run(&format!("auth login --web --server-url {}", server.url))
        .exits(2)
        .says("--client-id");
}
