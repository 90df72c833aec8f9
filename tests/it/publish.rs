//! `publish` when the server behaves.

use serde_json::json;

use crate::support::stand_in::{ACCESS_TOKEN, Fault, Kind, PROJECT, StandIn};
use crate::support::{JOB, Project};

pub const TAG: &str = "1.2.0";

pub fn released() -> Project {
    let project = Project::fixture("example");
    project.release(TAG);
    project
}

#[test]
fn a_job_publishes_on_every_kind_of_server_and_a_second_run_changes_nothing() {
    let project = released();
    let (checkout, metadata) = (project.job_checkout(TAG), project.run("metadata").json());
    for kind in Kind::ALL {
        let server = StandIn::hosting(kind, &project);
        for is_first in [true, false] {
            let outcome = server
                .job(&checkout, TAG, "publish --format json")
                .run()
                .exits(0)
                .json();
            assert_eq!(
                (server.counts(TAG), &outcome["release_created"]),
                ((1, 1), &json!(is_first)),
                "{kind:?}"
            );
            assert_eq!(
                outcome["status"],
                if kind.version < (17, 5) {
                    "unconfirmed"
                } else {
                    "published"
                }
            );
        }
        assert_eq!(
            server.project(|it| json!(it.releases[0].components)),
            metadata["components"]
        );
        assert_eq!(
            server.writes()[0]
                .json()
                .get("legacy_catalog_publish")
                .is_some(),
            kind.version < (17, 5)
        );
    }
}

#[test]
fn the_log_shows_each_step_and_the_catalogs_link() {
    let project = released();
    let server = StandIn::hosting(Kind::WAITING, &project);
    let output = server.job(&project, TAG, "publish").run().exits(0);
    assert_eq!(
        output.stdout,
        format!(
            "Published {TAG}: {}/explore/catalog/{PROJECT}\n",
            server.url
        )
    );
    let commit = project.git(&["rev-parse", "--short=8", "HEAD"]);
    insta::assert_snapshot!(
        output
            .stderr
            .replace(&server.url, "SERVER")
            .replace(&commit, "COMMIT")
    );
}

#[test]
fn the_tagged_commit_counts_and_the_working_tree_does_not() {
    let project = released()
        .with("templates/lint.yml", "broken: [")
        .with("templates/new.yml", JOB);
    let server = StandIn::hosting(Kind::WAITING, &project);
    let output = server.job(&project, TAG, "publish").run().exits(0);
    output.says("are not part of the release: `templates/lint.yml`, `templates/new.yml`");
    assert_eq!(
        server.writes()[1].json()["metadata"],
        project.run(&format!("metadata --rev {TAG}")).json()
    );
}

#[test]
fn nothing_is_written_until_every_check_passes() {
    let project = released();
    project.git(&["tag", "1.2"]);
    project.write("templates/leaky.yml", format!("image: gcc:15\n{JOB}"));
    let later = project.release("1.3.0");
    project.remove("templates/leaky.yml");
    project.remove("README.md");
    project.release("1.4.0");
    let server = StandIn::hosting(Kind::NEWEST, &project);
    let job = |tag| server.job(&project, tag, "publish");
    job(TAG)
        .without("CI_COMMIT_TAG")
        .run()
        .exits(1)
        .says("not a tag pipeline");
    job("1.2").run().exits(1).says("not a semantic version");
    job(TAG)
        .env("CI_COMMIT_SHA", later)
        .run()
        .exits(1)
        .says("but this pipeline runs for");
    job(TAG)
        .env("CI_PROJECT_DESCRIPTION", "")
        .run()
        .exits(1)
        .says("no description")
        .says("Settings > General");
    job("1.3.0")
        .run()
        .exits(1)
        .says("global-keyword")
        .says("nothing was written");
    job("1.4.0").run().exits(1).says("missing-readme");
    job(TAG)
        .without("CI_JOB_TOKEN")
        .run()
        .exits(2)
        .says("there is no token");
    assert_eq!(server.writes().len(), 0);
}

#[test]
fn the_servers_version_narrows_the_check() {
    let project = Project::of(format!("spec:\n  description: Builds.\n---\n{JOB}"));
    project.release(TAG);
    let server = StandIn::hosting(Kind::SCANNING, &project);
    server
        .job(&project, TAG, "publish")
        .run()
        .exits(1)
        .says("needs GitLab 18.10");
    server
        .laptop(&project, &format!("publish --project-id {PROJECT}"))
        .run()
        .exits(1)
        .says("needs GitLab 18.10");
}

#[test]
fn a_fault_in_the_pipeline_file_does_not_block_a_release() {
    let project = Project::of(JOB).with(".gitlab-ci.yml", "broken: [");
    project.release(TAG);
    StandIn::hosting(Kind::NEWEST, &project)
        .job(&project, TAG, "publish")
        .run()
        .exits(0);
}

#[test]
fn a_dry_run_prints_exactly_the_requests_that_a_real_run_sends() {
    let project = released();
    let server = StandIn::hosting(Kind::WAITING, &project);
    let planned = server
        .job(&project, TAG, "publish --dry-run --format json")
        .run()
        .exits(0)
        .json();
    assert_eq!(server.requests().len(), 0);
    server.job(&project, TAG, "publish").run().exits(0);
    let sent = server.writes().into_iter().map(
        |it| json!({"method": it.method, "url": server.url.clone() + &it.path, "body": it.json()}),
    );
    assert_eq!(planned["requests"], sent.collect::<serde_json::Value>());
}

#[test]
fn a_dry_run_needs_no_server_token_or_tag() {
    let project = Project::fixture("example");
    project
        .run("publish 2.0.0 --dry-run")
        .exits(0)
        .says("reads the working tree");
    let head = project.commit();
    project.write("templates/lint.yml", "broken: [");
    project
        .run("publish 2.0.0 --dry-run")
        .exits(0)
        .says(&head[..8])
        .says("/catalog/publish\n{\n  \"version\": \"2.0.0\"");
    project.commit();
    project
        .run("publish --dry-run")
        .exits(1)
        .says("yaml-syntax");
}

#[test]
fn a_build_part_is_encoded_and_a_twin_is_warned_of() {
    let (project, tag) = (released(), "v1.2.0+build.20");
    project.release(tag);
    let server = StandIn::hosting(Kind::NEWEST, &project);
    server.release(&[TAG], true);
    let checkout = project.job_checkout(tag);
    for _ in 0..2 {
        server
            .job(&checkout, tag, "publish")
            .run()
            .exits(0)
            .says("drops the build part")
            .says("are the same version");
    }
    assert!(
        server
            .requests()
            .iter()
            .any(|it| it.path.ends_with("/releases/v1.2.0%2Bbuild.20"))
    );
    assert_eq!(server.counts(tag), (1, 1));
}

#[test]
fn the_servers_warnings_are_printed() {
    let project = released();
    let server = StandIn::hosting(Kind::NEWEST, &project);
    server.inject("POST", "/releases", Fault::Warned("Going away"), 1);
    server
        .job(&project, TAG, "publish -q")
        .run()
        .exits(0)
        .says("Going away in a header")
        .says("Going away in the body");
}

#[test]
fn a_release_that_another_tool_made_is_published_and_left_as_it_is() {
    let project = released();
    let server = StandIn::hosting(Kind::WAITING, &project);
    server.release(&[TAG], false);
    server
        .job(&project, TAG, "publish --name Ours")
        .run()
        .exits(0)
        .says("keeps its own title");
    assert_eq!(
        (
            server.counts(TAG),
            server.project(|it| it.releases[0].details.is_null())
        ),
        ((1, 1), true)
    );
}

#[test]
fn outside_a_job_the_git_remote_names_the_instance_and_the_project() {
    let project = released();
    for kind in Kind::ALL {
        let server = StandIn::custom(kind, "/gitlab", None);
        server.host(PROJECT, &project);
        project.git(&[
            "config",
            "remote.origin.url",
            &format!("git@127.0.0.1:{PROJECT}.git"),
        ]);
        server
            .laptop(&project, "publish --format json")
            .run()
            .exits(0)
            .says("\"status\": \"published\"");
        assert!(
            server
                .requests()
                .iter()
                .any(|it| it.path == "/gitlab/api/v4/projects/acme%2Fcomponents")
        );
    }
    let server = StandIn::hosting(Kind::NEWEST, &project);
    project.git(&[
        "config",
        "remote.origin.url",
        &format!("{}/{PROJECT}.git", server.url),
    ]);
    project
        .glcat("publish")
        .env("GLCAT_TOKEN", ACCESS_TOKEN)
        .run()
        .exits(0);
    assert_eq!(server.counts(TAG), (1, 1));
}

#[test]
fn a_personal_token_asks_the_server_before_it_writes() {
    let project = released();
    let server = StandIn::hosting(Kind::NEWEST, &project);
    let publish = |tag| {
        server
            .laptop(&project, &format!("publish {tag} --project-id {PROJECT}"))
            .run()
            .exits(1)
    };
    project.release("1.3.0");
    publish("1.3.0").says("the server has no tag `1.3.0`");
    server.project(|it| (it.is_catalog_project, it.description) = (false, String::new()));
    publish(TAG)
        .says("no description")
        .says("`CI/CD Catalog project`");
    project.git(&["tag", "--force", TAG]);
    publish(TAG).says("on the server the tag `1.2.0` is at commit");
    assert_eq!(server.writes().len(), 0);
}

#[cfg(unix)]
#[test]
fn a_checkout_of_another_user_is_read() {
    const NOBODY: u32 = 65534;
    let project = released();
    let (server, checkout) = (
        StandIn::hosting(Kind::NEWEST, &project),
        project.job_checkout(TAG),
    );
    let give_away = |entry: Result<walkdir::DirEntry, walkdir::Error>| {
        std::os::unix::fs::chown(entry?.path(), Some(NOBODY), None)
    };
    // Only root can give files away; for anyone else this is an ordinary checkout.
    if walkdir::WalkDir::new(checkout.root())
        .into_iter()
        .try_for_each(give_away)
        .is_ok()
    {
        assert!(
            crate::support::git(&checkout.root(), &["status"]).is_none(),
            "git itself distrusts it"
        );
    }
    server.job(&checkout, TAG, "publish").run().exits(0);
    assert_eq!(server.counts(TAG), (1, 1));
}

#[test]
fn the_baseline_counts_as_the_tagged_commit_has_it() {
    let project = Project::of(format!("stages: [test]\n{JOB}"));
    project.release("1.0.0");
    project.run("check --update-baseline").exits(0);
    let uncommitted = project.run("publish 1.0.0 --dry-run").exits(1);
    uncommitted.says("accept today's with `glcat check --update-baseline`");
    project.release("1.0.1");
    project.remove(".glcat-baseline.json");
    project
        .run("publish 1.0.1 --dry-run")
        .exits(0)
        .says("the baseline hides");
}

#[test]
fn a_credential_that_the_baseline_accepts_shows_in_no_snippet() {
    let job =
        |key: &str| format!("build: {{variables: {{DB_PASSWORD: k3Jx9q2LmT}}, {key}: make}}\n");
    let project = Project::of(job("script"));
    project.run("check --update-baseline").exits(0);
    project.write("templates/build.yml", job("scirpt"));
    project.release("1.0.0");
    for format in ["text", "json"] {
        let output = project.run(&format!("publish --dry-run --format {format}"));
        output.exits(1).says("DB_PASSWORD").omits("k3Jx9q2LmT");
    }
}
