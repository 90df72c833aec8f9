//! `publish --asset`.

use serde_json::{Value, json};

use crate::publish::{TAG, released};
use crate::support::stand_in::{Fault, Kind, PROJECT, Response, StandIn};
use crate::support::{Glcat, Project, for_each_case};

const ARCHIVE: &str = "dist/tool.tar.gz";

/// Longer than one of the client's chunks, and no multiple of one.
fn archive() -> Vec<u8> {
    (0..300_001_u32).map(|it| (it % 251) as u8).collect()
}

fn with_files() -> Project {
    released().with(ARCHIVE, archive()).with("notes+1.txt", "")
}

fn publish(server: &StandIn, project: &Project, options: &str) -> Glcat {
    server.job(
        project,
        TAG,
        &format!("publish --asset {ARCHIVE} {options}"),
    )
}

fn stored(server: &StandIn) -> Vec<String> {
    server.project(|it| {
        it.registry
            .files
            .iter()
            .map(|file| file.name.clone())
            .collect()
    })
}

fn links(server: &StandIn) -> Vec<Value> {
    server.project(|it| {
        it.releases
            .iter()
            .flat_map(|release| release.links.clone())
            .collect()
    })
}

#[test]
fn files_go_up_before_the_release_and_a_second_run_sends_none() {
    let project = with_files();
    for kind in [Kind::NEWEST, Kind::WAITING, Kind::ROUTELESS] {
        let server = StandIn::hosting(kind, &project);
        server.state().largest_page = 1;
        for is_first in [true, false] {
            let run = publish(&server, &project, "--format json --asset")
                .arg("notes+1.txt#The \"notes\"#runbook");
            let outcome = run.run().exits(0).json();
            assert_eq!(outcome["assets"][0]["uploaded"], is_first);
            assert!(!outcome["warnings"].to_string().contains("keeps its own"));
        }
        let folder = format!(
            "{}/api/v4/projects/7/packages/generic/release-assets/{TAG}",
            server.url
        );
        let expected = [
            json!({"name": "tool.tar.gz", "url": format!("{folder}/tool.tar.gz"), "direct_asset_path": "/tool.tar.gz"}),
            json!({"name": "The \"notes\"", "url": format!("{folder}/notes%2B1.txt"), "link_type": "runbook"}),
        ];
        assert_eq!(links(&server), expected);
        assert_eq!(stored(&server), ["tool.tar.gz", "notes+1.txt"]);
        assert!(server.project(|it| it.registry.files[0].content == archive()));
        let methods: Vec<String> = server.writes().into_iter().map(|it| it.method).collect();
        assert_eq!(methods[..3], ["PUT", "PUT", "POST"]);
        assert_eq!(server.counts(TAG), (1, 1));
    }
}

#[test]
fn a_fault_at_any_request_leaves_one_file_and_one_link() {
    let project = with_files();
    let server_with = |has_release: bool| {
        let server = StandIn::hosting(Kind::WAITING, &project);
        if has_release {
            server.release(&[TAG], false);
        }
        server
    };
    let gateway = || Response::html(502).with("Retry-After", 0);
    let faults = [
        (Fault::Intercepted(Response::html(200)), 0),
        (Fault::AnswerDropped, 0),
        (Fault::Intercepted(gateway()), 1),
        (Fault::AnswerReplaced(gateway()), 1),
    ];
    let mut cases = Vec::new();
    for has_release in [false, true] {
        let server = server_with(has_release);
        publish(&server, &project, "").run().exits(0);
        for request in server.requests() {
            // The checks before step 4 have their own tests.
            if request.method != "GET"
                || request.path.contains("/releases/")
                || request.path.contains("/packages")
            {
                cases.extend(
                    faults
                        .clone()
                        .map(|fault| (has_release, request.clone(), fault)),
                );
            }
        }
    }
    for_each_case(cases, 2, |(has_release, request, (fault, retries))| {
        let server = server_with(has_release);
        server.inject(&request.method, &request.path, fault.clone(), 1);
        let first = publish(&server, &project, &format!("--retries {retries}")).run();
        if first.code != 0 && retries == 0 {
            publish(&server, &project, "").run().exits(0);
        }
        let state = (
            stored(&server).len(),
            links(&server).len(),
            server.counts(TAG),
        );
        if state == (1, 1, (1, 1)) {
            return Ok(());
        }
        Err(format!(
            "{fault:?} at {} {} left {state:?}: {first}",
            request.method, request.path
        ))
    });
}

#[test]
fn an_upload_that_stalls_times_out() {
    let project = with_files();
    let server = StandIn::hosting(Kind::NEWEST, &project);
    server.inject("PUT", "tool.tar.gz", Fault::Stalled, 1);
    let output = publish(&server, &project, "--timeout 2 --retries 0").run();
    output
        .exits(2)
        .says("cannot upload `tool.tar.gz`: timed out")
        .says("no release exists yet");
    assert_eq!(server.counts(TAG), (0, 0));
}

#[test]
fn a_changed_file_replaces_only_one_that_no_release_links() {
    let project = with_files();
    let server = StandIn::hosting(Kind::NEWEST, &project);
    server.inject(
        "POST",
        "/releases",
        Fault::Intercepted(Response::html(200)),
        1,
    );
    publish(&server, &project, "").run().exits(2);
    project.write(ARCHIVE, "rebuilt");
    server.project(|it| it.registry.forbids_duplicates = true);
    publish(&server, &project, "")
        .run()
        .exits(1)
        .says("forbids duplicate packages");
    server.project(|it| it.registry.forbids_duplicates = false);
    publish(&server, &project, "").run().exits(0);
    project.write(ARCHIVE, "rebuilt again");
    publish(&server, &project, "")
        .run()
        .exits(0)
        .says("keeps its own `tool.tar.gz`");
    assert_eq!(
        server.project(|it| it.registry.files.last().unwrap().content.clone()),
        b"rebuilt"
    );
}

#[test]
fn what_cannot_be_attached_is_refused_before_any_write() {
    let project = with_files()
        .with("other/tool.tar.gz", "")
        .with("two words.txt", "");
    let server = StandIn::hosting(Kind::NEWEST, &project);
    for (option, message) in [
        ("--asset=absent.zip", "cannot read the asset absent.zip"),
        ("--asset=dist/*", "a wildcard is not expanded"),
        ("--asset=dist", "not a regular file"),
        ("--asset=two words.txt", "takes no file named"),
        ("--asset=other/tool.tar.gz", "two assets are named"),
        ("--asset=README.md#tool.tar.gz", "two assets have the label"),
        ("--asset=README.md##pakage", "did you mean `package`?"),
        (
            r#"--assets-link={"name": "tool.tar.gz", "url": "https://example.com"}"#,
            "the same name as another",
        ),
    ] {
        publish(&server, &project, "")
            .arg(option)
            .run()
            .exits(2)
            .says(message);
    }
    server.project(|it| it.registry.is_off = true);
    publish(&server, &project, "")
        .run()
        .exits(1)
        .says("turn on `Package registry`");
    server.release(&[TAG], true);
    let link = json!({"name": "tool.tar.gz", "url": "https://example.com"});
    server.project(|it| it.releases[0].links.push(link));
    publish(&server, &project, "")
        .run()
        .exits(1)
        .says("leads elsewhere");
    server.project(|it| it.releases[0].commit = "0".repeat(40));
    publish(&server, &project, "")
        .run()
        .exits(1)
        .says("is at commit 00000000");
    assert_eq!(server.writes().len(), 0);
}

#[test]
fn the_dry_run_lists_the_uploads() {
    let project = with_files();
    let dry_run = format!("publish --dry-run --project-id {PROJECT} --asset {ARCHIVE}");
    let url = format!(
        "https://gitlab.example.com/api/v4/projects/acme%2Fcomponents/packages/generic/release-assets/{TAG}/tool.tar.gz"
    );
    project
        .run(&dry_run)
        .exits(0)
        .says(&format!("PUT {url}\nthe file {ARCHIVE}, 293.0 KiB"));
    let requests = &project.run(&format!("{dry_run} --format json")).json()["requests"];
    assert_eq!(
        requests[0]["file"],
        json!({"path": ARCHIVE, "size": 300_001})
    );
    assert_eq!(requests[1]["body"]["assets"]["links"][0]["url"], url);
}

#[cfg(target_os = "linux")]
#[test]
fn progress_shows_on_a_terminal_alone() {
    let project = with_files();
    let [first, second] = [(); 2].map(|()| StandIn::hosting(Kind::NEWEST, &project));
    let progress = "100% of 293.0 KiB: tool.tar.gz";
    publish(&first, &project, "")
        .on_a_terminal()
        .run()
        .exits(0)
        .says(progress);
    publish(&second, &project, "")
        .run()
        .exits(0)
        .omits(progress);
}
