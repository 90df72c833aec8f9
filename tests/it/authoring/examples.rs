//! The README's examples, and what it says of them.

use super::samples::SAMPLES;
use crate::support::{JOB, Project, component, for_each_case};

/// The example of `build`, as a reader of this very project would fill it in.
fn filled_example(readme: &str) -> String {
    let (_, entry) = readme.split_once("### `build`").unwrap();
    let (_, rest) = entry.split_once("```yaml\n").unwrap();
    let (example, _) = rest.split_once("```").unwrap();
    example
        .replace("<project-path>", "$CI_PROJECT_PATH")
        .replace("<version>", "$CI_COMMIT_SHA")
        .replace("<value>", "anything")
}

/// The README, if its example passes `check`.
fn documented(project: &Project) -> Result<String, String> {
    project.run("docs").exits(0).omits("warning");
    let readme = project.read("README.md");
    project.write("example.yml", filled_example(&readme));
    let output = project.run("check example.yml");
    match output.code {
        0 => Ok(readme),
        _ => Err(format!("{readme}\n{output}")),
    }
}

#[test]
fn an_example_passes_check_once_its_placeholders_are_filled() {
    for_each_case(SAMPLES.iter().collect(), 2, |sample| {
        let readme = documented(&sample.project())?;
        match readme.lines().any(|line| line == sample.shown) {
            true => Ok(()),
            false => Err(format!("no line {:?} in\n{readme}", sample.shown)),
        }
    });
}

#[test]
fn an_input_in_the_path_of_an_include_names_a_file_that_is_there() {
    let body = "include: [local: '/jobs/$[[ inputs.flavor ]].yml']\n";
    let project = Project::of(component("flavor:", body)).with("jobs/slim.yml", JOB);
    let readme = documented(&project).unwrap();
    assert!(readme.contains("      flavor: slim\n"), "{readme}");
}

#[test]
fn the_sibling_that_defines_a_name_is_included_too() {
    let project = Project::of("unit: {extends: .tools, script: make, needs: [pack]}\n")
        .with(
            "templates/tools.yml",
            "spec: {inputs: {image: {}}}\n---\n.tools: {image: '$[[ inputs.image ]]', stage: verify}\n",
        )
        .with("templates/zip.yml", "pack: {script: zip}\n")
        .with("templates/tar.yml", "pack: {script: tar}\n");
    let readme = documented(&project).unwrap();
    let (entry, _) = readme.split_once("### `tar`").unwrap();
    insta::assert_snapshot!(entry);
}

#[test]
fn what_an_outside_include_may_define_is_not_asked_of_the_reader() {
    let project = Project::of(
        "include: [{template: Jobs/SAST.gitlab-ci.yml}]\nscan: {extends: .sast-analyzer, stage: audit}\n",
    );
    let readme = documented(&project).unwrap();
    assert!(readme.contains("- the stage `audit`") && readme.contains("from elsewhere"));
    assert!(!readme.contains(".sast-analyzer"), "{readme}");
}

#[test]
fn an_example_that_cannot_work_is_named() {
    Project::of(format!("{JOB}  retry: 9\n"))
        .run("docs")
        .exits(0)
        .says("GitLab would refuse the example of `build`");
}

#[test]
fn a_github_workflow_has_no_entry() {
    let workflow =
        "on: push\njobs:\n  unit:\n    runs-on: ubuntu-latest\n    steps: [{run: make}]\n";
    let project = Project::of(JOB).with("templates/theirs.yml", workflow);
    project.run("docs").exits(0).omits("theirs");
    assert!(!project.read("README.md").contains("theirs"));
    project.run("check").omits("undocumented-component");
}

#[test]
fn a_version_must_be_spelt_like_its_tag() {
    let example = |address: &str| format!("```yaml\ninclude:\n  - component: {address}\n```\n");
    let project = Project::of(JOB).with(".glcat.yml", "project-path: acme/ci\n");
    project.release("v1.0.2");
    project.release("2.0.0");
    let finds = |address: &str| {
        project.write("README.md", example(address));
        project.findings("") == ["README.md:3:41 warning readme-example"]
    };
    for (reference, is_wrong) in [
        ("v1.0.2", false),
        ("3.0.0", false),
        ("1", false),
        ("v2.0.0", true),
    ] {
        let address = format!("example.com/acme/ci/build@{reference}");
        assert_eq!(finds(&address), is_wrong, "{reference}");
    }
    assert!(!finds("example.com/else/ci/build@1.0.2"));

    project.write("README.md", example("example.com/acme/ci/build@v1"));
    assert_eq!(project.findings(""), ["README.md:3:41 note readme-example"]);
    project.run("check").says("write `@1`");
    project.release("v1");
    assert_eq!(project.findings(""), [] as [String; 0]);

    let page = "templates/build/README.md";
    project.write(page, example("$CI_SERVER_FQDN/acme/ci/build@1.0.2"));
    project.run("check").says("the tag is `v1.0.2`");
    project.run("check --fix").exits(0);
    assert!(project.read(page).contains("build@v1.0.2\n"));
}
