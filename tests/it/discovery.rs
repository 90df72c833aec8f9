//! Which files are components, and the metadata made of them.

use serde_json::json;

use crate::support::{JOB, Project, component};

#[test]
fn metadata_has_both_forms_and_keeps_the_order_of_inputs() {
    let project = Project::of(component("zebra: {default: 1, type: number}\napple:", JOB));
    project.write("templates/plain/template.yml", JOB);
    project.write("templates/plain/helper.yml", JOB);
    project.write("templates/empty.yml", format!("spec:\n---\n{JOB}"));
    let output = project.run("metadata").exits(0);
    let entry = |name, spec| json!({"name": name, "spec": spec, "component_type": "template"});
    let inputs = json!({"inputs": {"zebra": {"default": 1, "type": "number"}, "apple": null}});
    assert_eq!(
        output.json(),
        json!({"components": [entry("build", inputs), entry("empty", json!({})), entry("plain", json!({}))]})
    );
    assert!(output.stdout.find("zebra") < output.stdout.find("apple"));
}

#[test]
fn metadata_reads_a_revision_and_refuses_a_broken_header() {
    let project = Project::of(JOB);
    project.release("1.0.0");
    project.write("templates/broken.yml", "spec: [\n---\n");
    project
        .run("metadata")
        .exits(1)
        .says("templates/broken.yml");
    project.run("metadata --rev 1.0.0").exits(0).omits("broken");
}

#[test]
fn a_file_that_gitlab_would_overlook_is_named_with_the_reason() {
    for (path, reason) in [
        ("templates/other.yaml", "the extension must be `.yml`"),
        ("templates/other.YML", "the extension must be `.yml`"),
        ("templates/a/b/template.yml", "too deep"),
        ("templates/my other.yml", "only ASCII letters"),
        ("templates/other/Template.yml", "only `template.yml` counts"),
    ] {
        Project::of(JOB)
            .with(path, component("a:", JOB))
            .run("check")
            .exits(1)
            .says(path)
            .says(reason);
    }
}

#[test]
fn a_helper_that_a_component_includes_is_not_overlooked() {
    let project =
        Project::of("include: templates/parts/base.yaml\n").with("templates/parts/base.yaml", JOB);
    assert_eq!(project.findings(""), [""; 0]);
}

#[test]
fn a_dotted_name_needs_a_new_server() {
    let project = Project::of(JOB).with("templates/build.v2.yml", JOB);
    assert_eq!(project.errors(""), [""; 0]);
    assert_eq!(
        project.errors("--gitlab-version 18.11"),
        ["templates/build.v2.yml error overlooked-file"]
    );
}

#[test]
fn a_misspelt_readme_or_folder_is_the_named_cause() {
    let project = Project::empty()
        .with("readme.md", "Hello\n")
        .with("Templates/build.yml", JOB);
    assert_eq!(
        project.errors(""),
        [". error no-components", "README.md error missing-readme"]
    );
    project
        .run("check")
        .exits(1)
        .says("rename `readme.md` to `README.md`")
        .says("rename `Templates/` to `templates/`");
}

#[test]
fn a_project_without_a_licence_gets_a_note() {
    let project = Project::of(JOB);
    project.remove("LICENSE");
    assert_eq!(project.findings(""), [". note missing-license"]);
}

#[test]
fn thirty_components_pass_and_more_need_the_setting_and_a_new_server() {
    let project = Project::of(JOB);
    (2..=30).for_each(|number| project.write(&format!("templates/c{number}.yml"), JOB));
    assert_eq!(project.errors(""), [""; 0]);
    project.write("templates/c31.yml", JOB);
    assert_eq!(project.errors(""), [". error too-many-components"]);
    project.write(".glcat.yml", "max-components: 31\n");
    assert_eq!(project.errors(""), [""; 0]);
    assert_eq!(
        project.errors("--gitlab-version 18.4"),
        [". error too-many-components"]
    );
}

#[test]
fn the_root_is_not_looked_for_above_the_repository() {
    let project = Project::of(JOB).with("inner/.git/HEAD", "");
    project.run("-C inner check").exits(1).says("no components");
}
