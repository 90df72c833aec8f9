use serde_json::json;

use crate::remote::{SCAN, with_scanner};
use crate::support::stand_in::Kind;
use crate::support::{JOB, Project};

const FILE: &str = ".gitlab-ci.yml";

fn pipeline([first, second, third]: [&str; 3]) -> String {
    format!(
        "# Ours.\r\ninclude:\r\n  - component: {SCAN}@{first}\r\n    inputs:   {{level: high}}\r\n\r\n\
         \x20 - component: \"{SCAN}@{second}\r\n  - component: {SCAN}@{third}\r\n"
    )
}

fn floating() -> Project {
    Project::empty().with(FILE, pipeline(["1.0.0", "1\"  # keep", "main"]))
}

#[test]
fn each_include_is_listed_and_nothing_is_changed() {
    let (server, project) = (with_scanner(Kind::NEWEST), floating());
    let report = server
        .laptop(&project, "deps --format json")
        .run()
        .exits(0)
        .json();
    let rows: Vec<_> = report["dependencies"]
        .as_array()
        .unwrap()
        .iter()
        .map(|it| json!([it["line"], it["resolved"], it["newest"]]))
        .collect();
    assert_eq!(
        rows,
        [
            json!([3, "1.0.0", "2.0.0"]),
            json!([6, "1.1.0", "2.0.0"]),
            json!([7, "main", "2.0.0"])
        ]
    );
    assert_eq!(project.read(FILE), floating().read(FILE));
}

#[test]
fn a_newer_major_says_whether_the_passed_inputs_survive() {
    let server = with_scanner(Kind::NEWEST);
    let output = server.laptop(&floating(), "deps").run().exits(0);
    output
        .says("2.0.0 would refuse the inputs")
        .says("2.0.0 would still accept")
        .says("the input `level` was removed");
}

#[test]
fn pin_and_update_keep_comments_and_layout() {
    let server = with_scanner(Kind::NEWEST);
    let [first, second, head] =
        ["1.0.0", "1.1.0", "main"].map(|name| server.project(|it| it.commit(name).unwrap()));
    let (branch, by_sha) = (
        format!("{head} # main"),
        format!("{second}\"  # 1.1.0 # keep"),
    );
    for (commands, expected) in [
        (&["--pin"][..], ["1.0.0", "1.1.0\"  # keep", &branch]),
        (&["--update"], ["1.1.0", "1\"  # keep", "main"]),
        (
            &["--pin=sha"],
            [&format!("{first} # 1.0.0"), &by_sha, &branch],
        ),
        (
            &["--pin=sha", "--update", "--pin=sha"],
            [&format!("{second} # 1.1.0"), &by_sha, &branch],
        ),
    ] {
        let project = floating();
        for flags in commands {
            server
                .laptop(&project, &format!("deps {flags}"))
                .run()
                .exits(0);
        }
        assert_eq!(project.read(FILE), pipeline(expected), "{commands:?}");
    }
}

#[test]
fn includes_in_components_count_and_the_projects_own_do_not() {
    let server = with_scanner(Kind::NEWEST);
    let project = Project::of(JOB).with(
        FILE,
        "include:\n  - component: $CI_SERVER_FQDN/$CI_PROJECT_PATH/build@$CI_COMMIT_SHA\n",
    );
    server
        .laptop(&project, "deps")
        .run()
        .exits(0)
        .says("includes no other project's component");
    project.write(
        "templates/build.yml",
        format!("include:\n  - component: {SCAN}@9\n  - component: {SCAN}@$VERSION\n  - component: {SCAN}s@1\n"),
    );
    server
        .laptop(&project, "deps --pin")
        .run()
        .exits(1)
        .says("templates/build.yml:2")
        .says("nothing matches `9`")
        .says("holds a variable")
        .says("no component `scans`");
}
