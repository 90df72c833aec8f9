//! Files that the server's archive leaves out.

use super::layouts::without_git;
use crate::support::stand_in::{Kind, StandIn};
use crate::support::{JOB, Project, for_each_case};

/// 1.0.1 lacks a component that the archive of 1.0.0 never held. 1.1.0 still has it.
fn hiding(path: &str, attributes_file: &str, attributes: &str) -> (Project, StandIn) {
    let origin = Project::of(JOB).with(path, "old: {script: make}\n");
    origin.write(attributes_file, attributes);
    origin.release("1.0.0");
    origin.release("1.1.0");
    origin.remove(path);
    origin.remove(attributes_file);
    origin.release("1.0.1");
    let server = StandIn::hosting(Kind::NEWEST, &origin);
    server.release(&["1.0.0"], true);
    (origin, server)
}

#[test]
fn a_component_that_the_attributes_name_is_asked_for() {
    let cases = vec![
        (
            "templates/old.yml",
            ".gitattributes",
            "templates/old.yml export-ignore\n.gitattributes export-ignore\n",
        ),
        (
            "templates/old/template.yml",
            "templates/.gitattributes",
            "/old export-ignore\n",
        ),
        (
            "templates/old/template.yml",
            "templates/old/.gitattributes",
            "* export-ignore\n",
        ),
    ];
    for_each_case(cases, 2, |(path, attributes_file, attributes)| {
        let (origin, server) = hiding(path, attributes_file, attributes);
        let job = |tag| {
            let checkout = origin.job_checkout(tag).with("tool", "binary");
            without_git(server.job(&checkout, tag, "publish --asset tool")).run()
        };
        job("1.0.1")
            .exits(1)
            .says("the component `old` was removed");
        job("1.1.0")
            .exits(0)
            .says("0 interface changes")
            .omits("gate-skipped");
        assert_eq!(server.project(|it| it.releases[1].links.len()), 1);
        Ok(())
    });
}

#[test]
fn behind_a_wildcard_the_list_must_come_from_elsewhere() {
    let (origin, server) = hiding(
        "templates/old.yml",
        ".gitattributes",
        "templates/o* export-ignore\n",
    );
    let removed = "the component `old` was removed";
    let checkout = origin.job_checkout("1.0.1");
    let on_a_laptop = server.laptop(&checkout, "publish 1.0.1 --ref HEAD --project-id 7");
    without_git(on_a_laptop).run().exits(1).says(removed);

    let with_remote = origin.job_checkout("1.0.1");
    with_remote.git(&["remote", "add", "origin", origin.root().to_str().unwrap()]);
    let job = server.job(&with_remote, "1.0.1", "publish").with_path();
    job.run().exits(1).says(removed);

    let job = without_git(server.job(&checkout, "1.0.1", "publish")).run();
    job.says("warning[gate-skipped]")
        .says("a removed component goes unnoticed");
}

#[test]
fn an_included_file_that_the_archive_lacks_is_fetched() {
    let origin = Project::of("include: [local: ci/jobs.yml]\n")
        .with("ci/jobs.yml", "a: {script: make}\nb: {script: make}\n")
        .with(".gitattributes", "/ci export-ignore\n");
    origin.release("1.0.0");
    origin.write("ci/jobs.yml", "a: {script: make}\n");
    origin.release("1.0.1");
    let server = StandIn::hosting(Kind::NEWEST, &origin);
    server.release(&["1.0.0"], true);
    let checkout = origin.job_checkout("1.0.1");
    let job = server.job(&checkout, "1.0.1", "publish").run();
    job.exits(1).says("the job `b` was removed");
}
