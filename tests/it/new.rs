use crate::fix::WITH_GLOBALS;
use crate::support::{JOB, Project};

fn passes_everything(project: &Project) {
    for command in ["check", "docs --check", "test", "publish --dry-run"] {
        project.run(command).exits(0);
    }
}

#[test]
fn a_new_project_passes_every_command_whatever_its_name() {
    for name in ["lint", "on", "123", "image", "1.5"] {
        let project = Project::empty();
        project.run(&format!("new {name}")).exits(0);
        passes_everything(&project);
        project.run("check --strict").exits(0);
        let pipeline = project.read(".gitlab-ci.yml");
        assert!(
            pipeline.contains(&format!("/{name}@$CI_COMMIT_SHA"))
                && pipeline.contains("glcat publish")
        );
    }
}

#[test]
fn an_existing_project_gains_a_component_and_its_test_alone() {
    let project = Project::of(JOB);
    assert_eq!(
        project.run("new lint").exits(0).stdout,
        "created templates/lint.yml\ncreated tests/lint.test.yml\n"
    );
    project.run("test").exits(0);
}

#[test]
fn no_file_is_overwritten() {
    let project = Project::empty()
        .with("README.md", "Ours\n")
        .with(".gitlab-ci.yml", JOB)
        .with("tests/taken.test.yml", "ours");
    project.run("new taken").exits(2).says("already exists");
    project.run("new ../lint").exits(2).says("not a name");
    project.run("new lint").exits(0).says("left as it is");
    project.run("new lint").exits(2);
    assert_eq!(
        ["README.md", ".gitlab-ci.yml", "tests/taken.test.yml"].map(|it| project.read(it)),
        ["Ours\n", JOB, "ours"]
    );
}

#[test]
fn a_converted_template_keeps_each_jobs_configuration_and_its_comments() {
    let project = Project::empty().with("old.yml", WITH_GLOBALS);
    project
        .run("new build --from old.yml")
        .exits(0)
        .says("Left for you to decide")
        .says("the stage `verify`");
    passes_everything(&project);
    let compile = serde_json::json!({"stage": "build", "script": "make", "image": "gcc:12", "retry": 1, "variables": {"MODE": "release", "JOBS": "4"}});
    let config = project.run("render build --format json").json();
    assert_eq!(
        (&config["compile"], config["verify"].get("retry")),
        (&compile, None)
    );
    assert_eq!(
        config["verify"]["variables"],
        serde_json::json!({"MODE": "debug", "JOBS": "4"})
    );
    let converted = project.read("templates/build.yml");
    assert!(
        ["# The oldest compiler", "# or debug", "# Compiles."]
            .iter()
            .all(|it| converted.contains(it))
    );
    assert_eq!(project.read("old.yml"), WITH_GLOBALS);
}

#[test]
fn hidden_jobs_alone_and_undeclared_stages_convert_too() {
    for template in [
        "image: gcc:15\n.base:\n  script: make\n",
        "plan: {stage: plan, script: make}\nship: {stage: deploy, script: make, needs: [plan]}\n",
    ] {
        let project = Project::empty().with("old.yml", template);
        project.run("new build --from old.yml").exits(0);
        passes_everything(&project);
    }
}

#[test]
fn what_cannot_be_converted_is_listed() {
    let project = Project::empty().with(
        "old.yml",
        format!("workflow:\n  rules: [{{if: $CI_COMMIT_TAG}}]\n{JOB}"),
    );
    project
        .run("new build --from old.yml")
        .exits(0)
        .says("the global keyword `workflow`");
    project.write("broken.yml", "a: [");
    project
        .run("new other --from broken.yml")
        .exits(1)
        .says("yaml-syntax");
    assert!(!project.root().join("templates/other.yml").exists());
}

#[test]
fn a_new_project_never_skips_the_gate_and_has_the_newest_markers() {
    let project = Project::empty();
    project.run("new lint").exits(0).says("created .glcat.yml");
    assert!(project.read(".gitlab-ci.yml").contains("GIT_DEPTH: \"0\""));
    project.run("docs --check").exits(0);
    project.release("1.0.0");
    project.release("1.0.1");
    project.run("publish 1.0.1 --dry-run").exits(0);
    let shallow = project.job_checkout("refs/tags/1.0.1");
    shallow.git(&["tag", "1.0.1"]);
    shallow
        .run("publish 1.0.1 --dry-run")
        .exits(1)
        .says("error[gate-skipped]");
}
