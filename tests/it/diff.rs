use std::collections::BTreeSet;

use serde_json::json;

use crate::support::{JOB, Project, component, for_each_case, in_repository};

/// Commits the `old/` files of a fixture as 1.0.0, and leaves the `new/` ones in the working tree.
fn lay_out(files: &str) -> Project {
    let project = Project::empty();
    let files: Vec<(&str, &str)> = files
        .split("==> ")
        .skip(1)
        .map(|it| it.split_once('\n').unwrap())
        .collect();
    let side = |prefix| {
        files
            .iter()
            .filter_map(move |(path, text)| Some((path.strip_prefix(prefix)?, text)))
    };
    side("old/").for_each(|(path, text)| project.write(path, text));
    project.release("1.0.0");
    side("old/").for_each(|(path, _)| project.remove(path));
    side("new/").for_each(|(path, text)| project.write(path, text));
    project
}

#[test]
fn each_kind_of_change_needs_its_bump() {
    let fixtures = in_repository("fixtures/diff")
        .read_dir()
        .unwrap()
        .map(|it| it.unwrap().path())
        .collect();
    for_each_case(fixtures, 2, |path| {
        let text = std::fs::read_to_string(&path).unwrap();
        let (expected, files) = text.split_once('\n').unwrap();
        let project = lay_out(files);
        let (report, unchanged) = (
            project.run("diff --format json").exits(0).json(),
            project.run("diff 1.0.0 HEAD"),
        );
        let kinds: BTreeSet<&str> = report["changes"]
            .as_array()
            .unwrap()
            .iter()
            .map(|it| it["kind"].as_str().unwrap())
            .collect();
        let actual = [report["required_bump"].as_str().unwrap()]
            .into_iter()
            .chain(kinds)
            .collect::<Vec<_>>()
            .join(" ");
        let is_right = actual == expected && unchanged.mentions("the required bump is none");
        if is_right {
            Ok(())
        } else {
            Err(format!("{}: {report:#}", path.display()))
        }
    });
}

fn with_an_input_removed(tag: &str) -> Project {
    let project = Project::of(component("kept: {default: a}\n'a|b': {default: a}", JOB));
    project.release(tag);
    project.with("templates/build.yml", component("kept: {default: b}", JOB))
}

#[test]
fn each_format_lists_the_changes_and_the_next_version() {
    let project = with_an_input_removed("v1.4.2");
    insta::assert_snapshot!(
        project.run("diff").exits(0).stdout + "\n" + &project.run("diff --format markdown").stdout
    );
    let report = project.run("diff --format json").json();
    assert_eq!(
        [
            &report["version"],
            &report["required_bump"],
            &report["next_version"]
        ],
        [&json!(1), &json!("major"), &json!("v2.0.0")]
    );
}

#[test]
fn a_tag_that_promises_too_much_fails() {
    let project = with_an_input_removed("1.4.2");
    project
        .run("diff --tag 1.5.0")
        .exits(1)
        .says("tag it 2.0.0");
    project.run("diff --tag 2.0.0").exits(0);
    project
        .run("diff --tag 2.0")
        .exits(2)
        .says("not a semantic version");
}

#[test]
fn a_tag_that_exists_and_is_not_the_working_tree_gets_a_warning() {
    let advice = "`glcat diff 1.4.2 1.4.3 --tag 1.4.3`";
    let project = with_an_input_removed("1.4.2");
    project.release("1.4.3");
    assert!(!project.run("diff --tag 1.4.3").exits(1).mentions(advice));
    let restored = component("kept: {default: a}\n'a|b': {default: a}", JOB);
    project.write("templates/build.yml", restored);
    project.run("diff --tag 1.4.3").exits(0).says(advice);
    let advised = project.run("diff 1.4.2 1.4.3 --tag 1.4.3").exits(1);
    assert!(!advised.mentions(advice));
}

#[test]
fn below_one_a_minor_bump_may_break() {
    let project = with_an_input_removed("0.4.2");
    project
        .run("diff --tag 0.5.0")
        .exits(0)
        .says("The next version is 0.5.0");
    project.run("diff --tag 0.4.3").exits(1);
}

#[test]
fn the_default_baseline_is_the_highest_final_version() {
    let project = Project::of(JOB);
    project.commit();
    project.run("diff").exits(2).says("no released tag");
    for tag in ["1.10.0", "1.9.0", "2.0.0-rc.1"] {
        project.release(tag);
    }
    project
        .run("diff")
        .exits(0)
        .says("From 1.10.0 to the working tree");
}
