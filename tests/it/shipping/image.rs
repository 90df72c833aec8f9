//! Jobs in the Dockerfile's image, as a runner starts them.

use std::fs;
use std::process::Command;

use serde_json::Value as Json;

use super::{release_files, run, shipped, variables};
use crate::publish::{TAG, released};
use crate::support::stand_in::{Kind, StandIn};
use crate::support::{Glcat, Output, Project};

/// Runs a script in a new container, in the folder and with the variables that `job` has.
fn in_image(job: Command, script: &str) -> Output {
    let mut create = Command::new("buildah");
    let container = run(create.args(["from", "--pull-never", "localhost/glcat"])).exits(0);
    let checkout = job.get_current_dir().unwrap().display();
    let mut start = Command::new("buildah");
    start
        .args(["run", "--isolation=chroot", "--workingdir=/builds/project"])
        .arg(format!("--volume={checkout}:/builds/project"));
    for (name, value) in variables(&job) {
        start.arg(format!("--env={name}={value}"));
    }
    run(start
        .args([container.stdout.trim(), "--"])
        .args(["bash", "-eo", "pipefail", "-c", script]))
}

/// The merged configuration of one of our components, or of our pipeline.
fn rendered(arguments: &str) -> Json {
    let project = Project::empty();
    let render = project.glcat(&format!("render {arguments} --format json -C"));
    render.arg(shipped("source")).run().exits(0).json()
}

fn run_job(definition: &Json, surroundings: Glcat) -> Output {
    let mut job = surroundings.into_command();
    for (name, value) in definition["variables"].as_object().into_iter().flatten() {
        job.env(name, value.as_str().unwrap());
    }
    let lines: Vec<&str> = ["before_script", "script"]
        .into_iter()
        .filter_map(|key| definition[key].as_array())
        .flatten()
        .map(|line| line.as_str().unwrap())
        .collect();
    in_image(job, &lines.join("\n"))
}

#[test]
#[ignore = "run by scripts/test-install.sh"]
fn the_publish_component_publishes_the_example() {
    let project = released();
    let (server, checkout) = (
        StandIn::hosting(Kind::WAITING, &project),
        project.job_checkout(TAG),
    );
    let definition = &rendered("publish --input image=glcat")["glcat-publish"];
    run_job(definition, server.job(&checkout, TAG, "")).exits(0);
    assert_eq!(server.counts(TAG), (1, 1));
}

#[test]
#[ignore = "run by scripts/test-install.sh"]
fn the_check_component_reports_and_fails_on_a_mistake() {
    let project = released();
    let server = StandIn::hosting(Kind::NEWEST, &project);
    let definition = &rendered("check --input image=glcat --input strict=true")["glcat-check"];
    run_job(definition, server.job(&project, TAG, "")).exits(0);
    assert!(project.read("glcat-tests.xml").contains("<testcase"));
    project.write("templates/lint.yml", "lint: {scrip: make}\n");
    run_job(definition, server.job(&project, TAG, "")).exits(1);
    let report = project.read("gl-code-quality-report.json");
    assert!(report.contains("templates/lint.yml"), "{report}");
}

#[test]
#[ignore = "run by scripts/test-install.sh"]
fn our_own_pipeline_passes_its_check_and_attaches_the_release_files() {
    let (version, project) = (env!("CARGO_PKG_VERSION"), Project::empty());
    project.git(&["clone", "-q", shipped("source").to_str().unwrap(), "."]);
    project.git(&["tag", "--force", version]);
    let (server, checkout) = (
        StandIn::hosting(Kind::NEWEST, &project),
        project.job_checkout(version),
    );
    let pipeline = rendered(&format!(".gitlab-ci.yml --type tag --ref {version}"));
    let artifacts = pipeline["files:build"]["artifacts"]["paths"][0]
        .as_str()
        .unwrap();
    let mut built = Vec::new();
    for file in release_files() {
        let name = file.file_name().unwrap().to_str().unwrap().to_owned();
        let content = fs::read(file).unwrap();
        checkout.write(&format!("{artifacts}{name}"), &content);
        built.push((name, content));
    }

    for job in ["glcat-check", "glcat-publish"] {
        run_job(&pipeline[job], server.job(&checkout, version, "")).exits(0);
    }
    assert_eq!(server.counts(version), (1, 1));
    server.project(|hosted| {
        let stored = hosted.registry.files.iter();
        let stored: Vec<_> = stored
            .map(|it| (it.name.clone(), it.content.clone()))
            .collect();
        assert!(stored == built, "the registry has other files");
        assert_eq!(hosted.releases[0].links.len(), built.len());
    });
}

#[test]
#[ignore = "run by scripts/test-install.sh"]
fn it_has_certificate_authorities_and_the_git_that_a_mirror_needs() {
    let project = Project::empty();
    let script = "test -s /etc/ssl/certs/ca-certificates.crt; git --version";
    let shown = in_image(project.glcat("").into_command(), script).exits(0);
    let version = shown.stdout.trim().trim_start_matches("git version ");
    assert!(semver::Version::parse(version).unwrap() >= semver::Version::new(2, 32, 0));
}
