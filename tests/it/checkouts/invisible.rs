//! Files of the working tree that GitLab will never see.

use crate::support::{JOB, Project};

fn including(path: &str) -> Project {
    let project = Project::of(format!("include: [local: {path}]\n"));
    project.commit();
    project.with(path, JOB)
}

fn invisible(project: &Project, arguments: &str) -> Vec<String> {
    let mut findings = project.findings(arguments);
    findings.retain(|it| it.ends_with("invisible-file"));
    findings
}

const AT_THE_INCLUDE: [&str; 1] = ["templates/build.yml:1:18 warning invisible-file"];

#[test]
fn an_ignored_file_is_reported_until_it_is_tracked() {
    let project = including("build/jobs.yml");
    assert!(invisible(&project, "").is_empty());
    project.write(".gitignore", "*.log\nbuild/\n");
    assert_eq!(invisible(&project, ""), AT_THE_INCLUDE);
    project.run("check").says("`.gitignore:2`");
    project.git(&["add", "--force", "build/jobs.yml"]);
    assert!(invisible(&project, "").is_empty());
}

#[test]
fn a_component_is_reported_through_any_list_of_patterns() {
    let project = including("jobs.yml").with("templates/draft.yml", JOB);
    std::fs::create_dir_all(project.home().join(".config/git")).unwrap();
    std::fs::write(project.home().join(".config/git/ignore"), "draft*\n").unwrap();
    assert_eq!(
        invisible(&project, ""),
        ["templates/draft.yml warning invisible-file"]
    );
    project.write(".gitignore", "!draft.yml\n");
    assert!(invisible(&project, "").is_empty());
}

#[test]
fn a_file_in_a_submodule_is_reported() {
    let shared = Project::empty().with("jobs.yml", JOB);
    shared.commit();
    let project = Project::of("include: [local: shared/jobs.yml]\n");
    project.commit();
    let from = shared.root();
    project.git(&[
        "-c",
        "protocol.file.allow=always",
        "submodule",
        "add",
        from.to_str().unwrap(),
        "shared",
    ]);
    assert_eq!(invisible(&project, ""), AT_THE_INCLUDE);
    project.run("check").says("the submodule `shared`");
}

#[test]
fn a_file_in_lfs_is_reported_as_content_and_as_a_pointer() {
    let project =
        including("ci/jobs.yml").with(".gitattributes", "ci/** filter=lfs diff=lfs -text\n");
    assert_eq!(invisible(&project, ""), AT_THE_INCLUDE);
    project.write("ci/.gitattributes", "*.yml -filter\n");
    assert!(invisible(&project, "").is_empty());
    let pointer = "version https://git-lfs.github.com/spec/v1\noid sha256:4d7a\nsize 24\n";
    project.write("ci/jobs.yml", pointer);
    project.commit();
    project
        .run("check --rev HEAD")
        .exits(1)
        .says("`ci/jobs.yml` is a Git LFS pointer");
}

#[test]
fn a_generated_pipeline_and_a_project_in_an_ignored_folder_are_not() {
    let project = including("jobs.yml").with(".gitignore", "out/\n");
    project.write("out/generated.yml", JOB);
    assert!(invisible(&project, "out/generated.yml").is_empty());
    project.write("out/other/templates/build.yml", JOB);
    assert!(invisible(&project, "-C out/other").is_empty());
}
