use crate::support::{JOB, Project, component};

const NONE: [&str; 0] = [];

fn with_sibling(build: &str, base: &str) -> Project {
    Project::of(build)
        .with("templates/base.yml", base)
        .with("README.md", "build, base\n")
}

fn of_rule(project: &Project, rule: &str) -> Vec<serde_json::Value> {
    let mut found = project.diagnostics("");
    found.retain(|it| it["rule"] == rule);
    found
}

#[test]
fn a_name_is_reported_once_for_each_component() {
    let project = Project::of(
        "a: {extends: .base, needs: [make], script: a}\n\
         b: {extends: .base, needs: [make], script: !reference [.base, script]}\n",
    );
    let found = of_rule(&project, "consumer-must-define");
    let places: Vec<usize> = found
        .iter()
        .map(|it| 1 + it["related"].as_array().unwrap().len())
        .collect();
    assert_eq!(places, [3, 2], "{found:?}");
}

#[test]
fn a_comment_still_covers_only_its_own_place() {
    let project = Project::of(
        "a: {needs: [make], script: a} # glcat: ignore[consumer-must-define]\n\
         b: {needs: [make], script: b}\n\
         c: {needs: [make], script: c} # glcat: ignore[consumer-must-define]\n",
    );
    assert_eq!(
        project.findings(""),
        ["templates/build.yml:2:13 warning consumer-must-define"]
    );
}

#[test]
fn what_a_sibling_defines_is_a_note_that_names_it() {
    let project = with_sibling(
        "build: {extends: .base, stage: scan, needs: [prepare, scan], script: a}\n",
        "stages: [scan, test]\n.base: {retry: 1}\nprepare: {script: a}\n",
    );
    for scope in ["", "--component build"] {
        let lines = project.run(&format!("check --format short {scope}")).stdout;
        let told: Vec<&str> = lines
            .lines()
            .filter(|line| line.contains("consumer-must-define"))
            .filter_map(|line| Some(line.split_once(": ")?.1))
            .collect();
        let note = |what: &str| {
            format!(
                "note[consumer-must-define]: a consumer must define {what}; the component `base` defines it"
            )
        };
        assert!(told.contains(&&*note("the base `.base`")), "{lines}");
        assert!(told.contains(&&*note("the stage `scan`")), "{lines}");
        assert!(told.contains(&&*note("the job `prepare`")), "{lines}");
        assert!(
            told.contains(&"warning[consumer-must-define]: a consumer must define the job `scan`")
        );
    }
}

#[test]
fn repeats_of_other_advice_are_one_finding() {
    let call = "curl https://gitlab.com/api/v4/version $[[ inputs.flags ]]";
    let template = component(
        "flags: {type: array}",
        &format!("a:\n  script: {call}\nb:\n  script: {call}\n"),
    );
    let project = with_sibling("a: {script: x}\nb: {script: y}\n", &template);
    for rule in ["hard-coded-instance", "collection-in-string"] {
        assert_eq!(of_rule(&project, rule).len(), 1, "{rule}");
    }
    let clashes = of_rule(&project, "job-name-clash");
    assert_eq!(clashes.len(), 1);
    assert_eq!(
        clashes[0]["message"],
        "the component `base` defines the jobs `a`, `b` differently"
    );
}

#[test]
fn a_stage_that_the_component_declares_is_left_to_global_keyword() {
    let project = Project::of("stages: [scan]\nbuild: {stage: scan, script: a}\n");
    assert_eq!(
        project.findings(""),
        ["templates/build.yml:1:1 error global-keyword"]
    );
}

#[test]
fn what_only_looks_unsafe_gets_no_advice() {
    let sha = "0123456789abcdef0123456789abcdef01234567";
    for keys in [
        "  after_script: apksigner sign --ks-pass \"env:STORE_PASSWORD\" --key-pass=file:Key2.txt a.apk".to_owned(),
        "  after_script: sign --password S3_STORE_PASSWORD".to_owned(),
        format!("include: https://example.com/a/-/raw/{sha}/ci.yml"),
        format!("include: {{remote: 'https://example.com/raw?ref={sha}&path=ci.yml'}}"),
        "include: [{component: $CI_SERVER_FQDN/a/b/ship@ship-1.0.0}]".to_owned(),
        "include: {project: a/b, file: c.yml, ref: ship/v1.0.0-rc.1}".to_owned(),
    ] {
        Project::of(format!("{JOB}{keys}\n")).run("check --strict").exits(0);
    }
    for (keys, rule) in [
        (
            "  after_script: apksigner sign --ks-pass pass:k3Jx9q2LmT",
            "literal-credential",
        ),
        (
            "include: https://example.com/a/-/raw/0123abc/ci.yml",
            "unpinned-include",
        ),
        (
            "include: {project: a/b, file: c.yml, ref: release/1.0.0}",
            "unpinned-include",
        ),
        (
            "include: {project: a/b, file: c.yml, ref: ship-1.0}",
            "unpinned-include",
        ),
    ] {
        assert_eq!(
            of_rule(&Project::of(format!("{JOB}{keys}\n")), rule).len(),
            1,
            "{keys}"
        );
    }
}

#[test]
fn latest_is_seen_behind_an_unknown_part() {
    let found = |inputs: &str, image: &str| {
        let body = format!("{JOB}  image: {image}\n");
        let found = of_rule(&Project::of(component(inputs, &body)), "unpinned-image");
        found
            .iter()
            .map(|it| it["line"].as_u64().unwrap())
            .collect::<Vec<_>>()
    };
    let expanded = "$[[ inputs.image | expand_vars ]]";
    assert_eq!(
        found("image: {default: '$REGISTRY/gcc:latest'}", expanded),
        [3]
    );
    assert_eq!(found("registry:", "$[[ inputs.registry ]]/gcc:latest"), [7]);
    assert_eq!(
        found("image: {default: '$REGISTRY/gcc:$TAG'}", expanded),
        [0; 0]
    );
    assert_eq!(found("image:", expanded), [0; 0]);
}

#[test]
fn an_old_release_cli_matters_only_under_release_on_a_newer_gitlab() {
    let image = "default: {image: 'registry.gitlab.com/gitlab-org/release-cli:v0.16.0'}\n";
    let release = "  release: {tag_name: a, description: b}\n";
    let project = Project::of(JOB).with(".gitlab-ci.yml", format!("{image}{JOB}{release}"));
    assert_eq!(
        project.findings(""),
        [".gitlab-ci.yml:1:18 warning old-release-cli"]
    );
    assert_eq!(project.findings("--gitlab-version 17.11"), NONE);
    project.write(".gitlab-ci.yml", format!("{image}{JOB}"));
    assert_eq!(project.findings(""), NONE);
}

#[test]
fn a_block_in_a_rule_is_not_told_to_use_rules() {
    let inputs = "a: {default: x}\nb:\n  rules:\n    - default: $[[ inputs.a ]]";
    let project = Project::of(component(inputs, JOB));
    let found = of_rule(&project, "uninterpolated-block");
    let help = found[0]["help"].as_str().unwrap();
    assert!(
        help.starts_with("only a rule's `if` reads other inputs"),
        "{help}"
    );
}

#[test]
fn a_heredoc_that_leaves_its_block_is_named() {
    for (rest, line) in [
        ("hello\nEOF\n", 5),
        ("      hello\nEOF\n      echo done\n", 6),
        ("name: a\nlist:\n  - b\nEOF\n", 5),
        ("    hello\n      EOF\n", 5),
    ] {
        let template = format!("build:\n  script:\n    - |\n      cat > a <<'EOF'\n{rest}");
        Project::of(template)
            .run("check")
            .exits(1)
            .says("heredoc is indented less")
            .says(&format!("{line} │"))
            .says("at least 6 spaces");
    }
    let whole = "build:\n  script: |\n    cat <<EOF\n    a\n    EOF\n  tags: [a\n";
    Project::of(whole).run("check").exits(1).omits("heredoc");
}

#[test]
fn a_github_workflow_is_one_finding() {
    let workflow = "name: CI\non: [push]\nenv: {A: b}\njobs:\n  test:\n    runs-on: ubuntu-latest\n    steps: [{run: make}]\n";
    let project = Project::of(workflow);
    assert_eq!(
        project.findings(""),
        ["templates/build.yml:4:1 error invalid-document"]
    );
    project.run("check").says("GitHub Actions");
    let namesake = "jobs:\n  script: make\n  variables: {steps: a}\n";
    assert_eq!(Project::of(namesake).findings(""), NONE);
}

#[test]
fn a_target_before_17_0_is_named() {
    let project = Project::of(JOB);
    project
        .run("check --gitlab-version 16.5")
        .exits(0)
        .says("knows no version before 17.0");
    assert_eq!(project.findings("--gitlab-version 17.0"), NONE);
}

#[test]
fn a_component_is_taken_by_its_name_or_its_path() {
    let project = Project::of(JOB).with("templates/ship/template.yml", "ship: {scirpt: a}\n");
    for arguments in [
        "check --component ship",
        "check --component templates/ship/template.yml",
        "check --component ./templates/ship/",
        "-C templates check --component ship/template.yml",
        "check ship",
    ] {
        project.run(arguments).exits(1).says("Checked 1 component:");
    }
    project.run("check --component other/ship").exits(2);
    project
        .run("check shipp")
        .exits(2)
        .says("did you mean `ship`?");
}

#[test]
fn a_project_with_only_a_pipeline_passes_but_is_not_published() {
    let project = Project::empty().with(".gitlab-ci.yml", JOB);
    let passes = || {
        let output = project.run("check --strict").exits(0);
        output.says("Checked 1 pipeline file: no problems.");
    };
    passes();
    project.write(
        "templates/service.yaml",
        "kind: Service\nspec: {ports: []}\n",
    );
    passes();
    project.release("1.0.0");
    project
        .run("publish 1.0.0 --dry-run")
        .exits(1)
        .says("no-components");
    project.write("template/lint.yml", component("a:", JOB));
    project.run("check").exits(1).says("rename `template/`");
}
