//! No argument leads out of the project or to another server, and no result holds a token.

use serde_json::json;

use super::client::Client;
use crate::publish::{TAG, released};
use crate::support::stand_in::{ACCESS_TOKEN, Kind, PROJECT, StandIn};
use crate::support::{JOB, Project};

const PRIVATE: &str = "words-from-outside";

#[cfg(unix)]
fn link(project: &Project, path: &str, target: &std::path::Path) {
    std::os::unix::fs::symlink(target, project.root().join(path)).unwrap();
}

#[cfg(unix)]
#[test]
fn no_path_leads_out_of_the_project() {
    let project = released().with(".gitlab-ci.yml", JOB);
    let outside = project.home().join("private.yml");
    let text = format!("{PRIVATE}: {{script: {PRIVATE}, when: {PRIVATE}}}\n");
    std::fs::write(&outside, &text).unwrap();
    project.write(".git/private.yml", &text);
    link(&project, "folder", &project.home());
    link(&project, "file.yml", &outside);
    let mut client = Client::writing(&project);
    let absolute = outside.to_str().unwrap();
    for path in [
        "../home/private.yml",
        absolute,
        "folder/private.yml",
        "file.yml",
        ".git/private.yml",
    ] {
        for (tool, arguments) in [
            ("check", json!({"paths": [path]})),
            ("check", json!({"stubs": path})),
            ("render", json!({"name": path})),
            ("render", json!({"name": "lint", "inputs": path})),
            ("pipeline", json!({"file": path})),
            ("pipeline", json!({"scenario": path})),
            ("test", json!({"paths": [path]})),
            ("new", json!({"name": "copy", "from": path})),
            ("publish", json!({"dry_run": true, "notes_file": path})),
            ("publish", json!({"dry_run": true, "assets": [path]})),
        ] {
            let called = client.call(tool, arguments.clone()).omits(PRIVATE);
            assert!(
                called.is_error || called.text.contains("symbolic link"),
                "{tool} {arguments}: {}",
                called.text
            );
        }
        let described = json!({"dry_run": true, "description": path});
        client.call("publish", described).omits(PRIVATE);
        let including =
            json!({"unsaved": {".gitlab-ci.yml": format!("include: [{{local: {path}}}]\n")}});
        client.call("check", including).omits(PRIVATE);
    }
    for path in ["../a.yml", absolute, ".git/config", ""] {
        client
            .call("check", json!({"unsaved": {path: JOB}}))
            .fails("no file inside the project");
    }
}

#[test]
fn stubs_name_no_folder_outside_the_project() {
    let project = Project::of(JOB)
        .with("stubs.yml", "projects: {acme/kit: ../home}\n")
        .with(
            ".gitlab-ci.yml",
            "include: [{project: acme/kit, file: a.yml}]\n",
        );
    std::fs::write(
        project.home().join("a.yml"),
        format!("{PRIVATE}: {{script: a}}\n"),
    )
    .unwrap();
    project.run("pipeline --stubs stubs.yml").says(PRIVATE);
    let simulated = Client::reading(&project).call("pipeline", json!({"stubs": "stubs.yml"}));
    simulated.fails("project").omits(PRIVATE);
}

#[cfg(unix)]
#[test]
fn no_write_goes_through_a_link_out_of_the_project() {
    let project = Project::of(JOB);
    link(&project, "tests", &project.home());
    let mut client = Client::writing(&project);
    client
        .call("new", json!({"name": "lint"}))
        .fails("not inside the project");
    client
        .call("new", json!({"name": "../../home/lint"}))
        .fails("name");
    client.call("test", json!({"init": true}));
    assert_eq!(project.home().read_dir().unwrap().count(), 0);
}

#[test]
fn a_dash_does_not_read_the_conversation() {
    let project = released();
    let mut client = Client::reading(&project);
    client
        .call("render", json!({"name": "lint", "inputs": "-"}))
        .fails("cannot read");
    client
        .call("publish", json!({"notes_file": "-"}))
        .fails("cannot read");
}

#[test]
fn a_revision_is_never_an_option_of_git() {
    let project = released().with(".gitlab-ci.yml", JOB);
    let mut client = Client::of(project.glcat("mcp").with_path());
    let option = format!("--output={}/written", project.home().display());
    for (tool, name) in [
        ("check", "rev"),
        ("diff", "old"),
        ("pipeline", "since"),
        ("metadata", "rev"),
    ] {
        assert!(client.call(tool, json!({name: option})).is_error, "{tool}");
    }
    assert_eq!(project.home().read_dir().unwrap().count(), 0);
}

#[test]
fn no_argument_reaches_another_server() {
    let project = released();
    let (own, other) = (
        StandIn::hosting(Kind::NEWEST, &project),
        StandIn::hosting(Kind::NEWEST, &project),
    );
    own.release(&[TAG], true);
    let mut client = Client::of(own.laptop(&project, "mcp --allow-writes"));
    for tool in &client.tools {
        for name in tool["inputSchema"]["properties"]
            .as_object()
            .unwrap()
            .keys()
        {
            assert!(
                !["url", "host", "token", "server"]
                    .iter()
                    .any(|it| name.contains(it)),
                "{name}"
            );
        }
    }
    client
        .call("catalog_search", json!({"server_url": other.url}))
        .fails("no argument `server_url`");

    let address = format!("{}/{PROJECT}/lint@1", other.fqdn());
    client
        .call("resolve", json!({"reference": address}))
        .fails("not this project's instance");
    let url = format!("{}/{PROJECT}", other.url);
    client.call("catalog_show", json!({"project": url}));
    client.call("publish", json!({"tag": TAG, "project_id": url}));
    for include in [
        format!("component: {address}"),
        format!("remote: {url}/a.yml"),
    ] {
        let unsaved = json!({".gitlab-ci.yml": format!("include:\n  - {include}\n{JOB}")});
        for tool in ["check", "pipeline"] {
            client
                .call(tool, json!({"remote": true, "unsaved": unsaved}))
                .says("not-checked");
        }
    }
    assert!(other.requests().is_empty());
    let at_home = format!("$CI_SERVER_FQDN/{PROJECT}/lint@1");
    assert_eq!(
        client.call("resolve", json!({"reference": at_home})).data["name"],
        TAG
    );
}

#[test]
fn no_result_holds_a_token() {
    let by_form = format!("glpat-{}", "x".repeat(20));
    let project = released().with(
        "templates/leak.yml",
        format!("{ACCESS_TOKEN}: {{script: curl {ACCESS_TOKEN} {by_form}}}\n"),
    );
    let server = StandIn::hosting(Kind::NEWEST, &project);
    server.release(&[TAG], true);
    server.project(|it| it.description = format!("It echoes {ACCESS_TOKEN}"));
    let mut client = Client::of(server.laptop(&project, "mcp"));
    for (tool, arguments) in [
        ("render", json!({"name": "leak"})),
        ("catalog_search", json!({})),
        ("rules", json!({"id": ACCESS_TOKEN})),
        ("publish", json!({"notes": ACCESS_TOKEN})),
    ] {
        client
            .call(tool, arguments)
            .says("[hidden]")
            .omits(ACCESS_TOKEN)
            .omits(&by_form);
    }
    let carried = client.call("deps", json!({"private_token": "a-new-secret"}));
    carried
        .fails("no argument `private_token`")
        .omits("a-new-secret");
}
