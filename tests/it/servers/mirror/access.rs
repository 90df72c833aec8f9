//! Each instance gets its own token alone, and git leaves none behind.

use super::{COPY, SOURCE_TOKEN, Scene, TAGS, upstream};
use crate::support::stand_in::{
    ACCESS_TOKEN, Authority, Fault, JOB_TOKEN, Kind, PROJECT, Response, Role, StandIn,
};

fn scene() -> Scene {
    Scene::new(&upstream(&TAGS[..1]), &TAGS[..1], Kind::NEWEST)
}

fn has_seen(server: &StandIn, secret: &str) -> bool {
    server.requests().iter().any(|it| it.carries(secret))
}

#[test]
fn a_private_source_needs_a_token_of_its_own() {
    let scene = scene();
    scene.source.project(|it| it.is_public = false);
    let with_others = || {
        scene
            .mirror("-v")
            .env("GITLAB_TOKEN", ACCESS_TOKEN)
            .env("GITLAB_HOST", &scene.source.url)
    };
    with_others()
        .run()
        .exits(1)
        .says("needs GLCAT_SOURCE_TOKEN");
    let output = with_others().env("GLCAT_SOURCE_TOKEN", SOURCE_TOKEN).run();
    output.exits(0).omits(SOURCE_TOKEN).omits(ACCESS_TOKEN);
    assert!(!has_seen(&scene.source, ACCESS_TOKEN) && !has_seen(&scene.destination, SOURCE_TOKEN));
}

#[cfg(target_os = "linux")]
#[test]
fn saved_logins_serve_both_ends_and_a_job_token_neither() {
    let scene = scene();
    scene.source.project(|it| it.is_public = false);
    let in_job = || {
        let glcat = scene.mirror("").without("GLCAT_TOKEN");
        glcat
            .env("CI_SERVER_URL", &scene.destination.url)
            .env("CI_JOB_TOKEN", JOB_TOKEN)
    };
    in_job().run().exits(2).says("a job token is not enough");
    for (server, token) in [
        (&scene.source, SOURCE_TOKEN),
        (&scene.destination, ACCESS_TOKEN),
    ] {
        let login = scene
            .user
            .glcat(&format!("auth login --server-url {}", server.url));
        login.stdin(token).run().exits(0);
    }
    in_job().run().exits(0);
    assert!(!has_seen(&scene.source, JOB_TOKEN) && !has_seen(&scene.destination, JOB_TOKEN));
}

#[test]
fn a_token_that_is_meant_for_another_instance_or_stands_in_a_url_is_not_used() {
    let scene = scene();
    let with_gitlab_token = scene
        .mirror("")
        .without("GLCAT_TOKEN")
        .env("GITLAB_TOKEN", ACCESS_TOKEN);
    with_gitlab_token
        .run()
        .exits(2)
        .says("there is no access token");
    scene
        .mirror(&format!("--server-url {}", scene.source.url))
        .run()
        .exits(2)
        .says("the flags are the destination's");
    let arguments = format!(
        "mirror http://user:in-the-url@{}/{PROJECT} {}/{COPY}",
        scene.source.fqdn(),
        scene.destination.url
    );
    scene
        .glcat(&arguments)
        .run()
        .exits(2)
        .says("GLCAT_SOURCE_TOKEN")
        .omits("in-the-url");
    assert!(!has_seen(&scene.source, ACCESS_TOKEN) && !has_seen(&scene.destination, ACCESS_TOKEN));
}

#[test]
fn git_follows_neither_a_redirect_nor_the_users_settings() {
    let (scene, other) = (scene(), StandIn::start(Kind::NEWEST));
    let settings = format!(
        "[url \"{}/\"]\ninsteadOf = {}/\n",
        other.url, scene.destination.url
    );
    std::fs::write(scene.user.home().join(".gitconfig"), settings).unwrap();
    let elsewhere = format!(
        "{}/{COPY}.git/info/refs?service=git-receive-pack",
        other.url
    );
    scene.destination.inject(
        "GET",
        "/info/refs",
        Fault::Intercepted(Response::html(302).with("Location", elsewhere)),
        1,
    );
    scene.mirror("").run().exits(2).says("302");
    scene
        .mirror("")
        .env("GIT_DIR", scene.user.home())
        .run()
        .exits(0);
    assert_eq!(other.requests().len(), 0);
}

#[cfg(unix)]
#[test]
fn no_token_is_in_gits_arguments_or_files_and_no_file_stays() {
    use std::os::unix::fs::PermissionsExt;

    let scene = scene();
    let (root, path) = (scene.user.root(), std::env::var("PATH").unwrap());
    // It notes its arguments, and every file that it leaves.
    let spy = format!(
        "#!/bin/sh\nPATH='{path}'\ngit \"$@\"\nstatus=$?\n{{ echo \"$@\"; find \"$TMPDIR\" -type f -exec cat {{}} +; }} >>'{}/seen'\nexit $status\n",
        root.display()
    );
    scene.user.write("bin/git", spy);
    std::fs::set_permissions(root.join("bin/git"), PermissionsExt::from_mode(0o755)).unwrap();
    std::fs::create_dir(root.join("tmp")).unwrap();
    let mirror = scene.mirror("").env("GLCAT_SOURCE_TOKEN", SOURCE_TOKEN);
    mirror
        .env("PATH", root.join("bin"))
        .env("TMPDIR", root.join("tmp"))
        .run()
        .exits(0);
    let seen = String::from_utf8_lossy_owned(std::fs::read(root.join("seen")).unwrap());
    assert!(seen.contains("ci.skip") && seen.contains("[remote \"origin\"]"));
    assert!(!seen.contains("-secret-") && !seen.contains("Authorization"));
    assert_eq!(root.join("tmp").read_dir().unwrap().count(), 0);
}

#[test]
fn a_user_who_may_not_write_is_told_what_is_missing() {
    let scene = scene();
    let set_role = |role| {
        scene
            .destination
            .state()
            .tokens
            .get_mut(ACCESS_TOKEN)
            .unwrap()
            .role = role
    };
    set_role(Role::Developer);
    scene
        .mirror("")
        .run()
        .exits(1)
        .says("cannot create the group `mirrors`")
        .says("create it by hand");
    set_role(Role::Owner);
    scene
        .destination
        .inject("GET", "/info/refs", Fault::Dropped, 1);
    scene.mirror("--retries 0").run().exits(2);
    set_role(Role::Developer);
    scene
        .mirror("")
        .run()
        .exits(1)
        .says("cannot push")
        .says("the Maintainer role");
}

#[test]
fn relative_url_roots_a_private_authority_and_a_client_certificate_work_for_git_too() {
    let authority = Authority::named("Mirror tests", 4096);
    let source = StandIn::custom(Kind::NEWEST, "/code/gitlab", None);
    let destination = StandIn::custom(Kind::NEWEST, "/gitlab", Some(authority.server(true)));
    let scene =
        Scene::between(source, destination).offering(PROJECT, &upstream(&TAGS[..1]), &TAGS[..1]);
    let (certificate, key) = authority.client();
    scene.user.write("client.pem", certificate);
    let mirror = scene
        .mirror("")
        .env("ADDITIONAL_CA_CERT_BUNDLE", authority.pem())
        .env("CI_SERVER_TLS_CERT_FILE", "client.pem")
        .env("CI_SERVER_TLS_KEY_FILE", key);
    mirror.run().exits(0);
    assert_eq!(scene.published(COPY), ["1.0.0"]);
}
