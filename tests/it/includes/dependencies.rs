//! `deps` on project and remote includes.

use serde_json::json;

use super::{FILE, pipeline, with_kit};

fn includes(reference: &str) -> String {
    format!(
        "include:\n  - project: acme/kit\n    ref: {reference}\n    file: [ci/base.yml]\n\
         \x20 - project: acme/kit\n    file: ci/inner.yml\n  - https://files.example.com/a.yml\n"
    )
}

#[test]
fn projects_and_urls_are_listed_and_no_url_is_followed() {
    let server = with_kit();
    let report = server
        .laptop(&pipeline(includes("v1.0.0")), "deps --format json")
        .run()
        .exits(0)
        .json();
    let row =
        |it: &serde_json::Value| json!([it["kind"], it["component"], it["resolved"], it["newest"]]);
    assert_eq!(
        report["dependencies"]
            .as_array()
            .unwrap()
            .iter()
            .map(row)
            .collect::<Vec<_>>(),
        [
            json!(["project", "acme/kit: ci/base.yml", "v1.0.0", "v1.1.0"]),
            json!(["project", "acme/kit: ci/inner.yml", "HEAD", "v1.1.0"]),
            json!(["remote", "https://files.example.com/a.yml", null, null]),
        ]
    );
    server
        .laptop(&pipeline(includes("v9")), "deps")
        .run()
        .exits(1)
        .says("no branch, tag or commit `v9`");
}

#[test]
fn a_ref_is_updated_and_pinned_in_place() {
    let (server, project) = (with_kit(), pipeline(includes("v1.0.0")));
    server.laptop(&project, "deps --update").run().exits(0);
    assert_eq!(project.read(FILE), includes("v1.1.0"));
    server
        .laptop(&project, "deps --pin=sha")
        .run()
        .exits(0)
        .says("is not written here");
    let sha = server.project(|it| it.commit("v1.1.0").unwrap());
    assert_eq!(
        project.read(FILE).replace('"', ""),
        includes(&format!("{sha} # v1.1.0"))
    );
}
