//! `glcat test`.

use crate::support::{JOB, Output, Project, component, for_each_case};

/// Runs one case, whose keys after `name` and `include` are given in flow style.
fn run_case(template: &str, rest: &str) -> Output {
    let test =
        format!("cases:\n  - {{name: a case, include: [{{component: build}}],\n     {rest}}}\n");
    Project::of(template)
        .with("tests/build.test.yml", test)
        .run("test")
}

#[test]
fn a_job_is_in_the_pipelines_that_gitlab_would_put_it_in() {
    let pipelines = [
        "default-branch",
        "branch, ref: fix/a",
        "tag",
        "merge-request",
        "schedule",
    ];
    // One letter a pipeline: absent, on_success, manual, delayed.
    let cases = vec![
        ("", "sss-s"),
        ("when: manual", "mmm-m"),
        ("rules: [{when: on_success}]", "sssss"),
        (
            "rules: [{if: $CI_COMMIT_BRANCH == $CI_DEFAULT_BRANCH}]",
            "s---s",
        ),
        (
            "when: manual, rules: [{if: $CI_COMMIT_TAG, when: never}, {if: $CI_MERGE_REQUEST_IID}]",
            "---m-",
        ),
        (
            "rules: [{if: '$CI_COMMIT_REF_SLUG =~ /^fix-/', when: delayed, start_in: 1h}, {when: manual}]",
            "mdmmm",
        ),
        ("rules: [{if: $CI_PIPELINE_SOURCE == 'schedule'}]", "----s"),
        ("rules: [{changes: ['src/**/*.c']}]", "sssss"),
        ("rules: [{changes: {paths: ['*.c']}}]", "--s-s"),
        ("rules: [{exists: [Makefile], if: $CI_COMMIT_TAG}]", "--s--"),
        (
            "variables: {FLAG: 'yes'}, rules: [{if: $FLAG && $UNSET == null}]",
            "sssss",
        ),
        ("only: [tags, merge_requests]", "--ss-"),
        ("only: [/^fix/, schedules]", "-s--s"),
        ("only: {variables: [$CI_COMMIT_REF_NAME]}", "sss-s"),
        ("except: [main]", "-ss--"),
        (
            "except: {refs: [tags], variables: [$CI_COMMIT_BRANCH == 'main']}",
            "-s---",
        ),
    ];
    for_each_case(cases, 2, |(keys, expected)| {
        let case = |(pipeline, letter): (&&str, char)| {
            let state = ["absent", "on_success", "manual", "delayed"]["-smd".find(letter).unwrap()];
            let facts = format!("{{type: {pipeline}, changes: [src/a/b.c], files: [Makefile]}}");
            format!(
                "  - {{name: '{pipeline}', include: [{{component: build}}], pipeline: {facts}, expect: {{jobs: {{build: {state}}}}}}}\n"
            )
        };
        let cases: String = pipelines.iter().zip(expected.chars()).map(case).collect();
        let project = Project::of(format!("build: {{script: make, {keys}}}\n"))
            .with("tests/a.test.yml", format!("cases:\n{cases}"));
        let output = project.run("test");
        if output.mentions("5 passed, 0 failed") {
            Ok(())
        } else {
            Err(format!("{keys}: {output}"))
        }
    });
}

#[test]
fn the_consumers_workflow_defaults_and_variables_apply() {
    let template = "build:\n  script: make\n  rules: [{if: $MODE == 'full', variables: {EXTRA: '1'}}]\nplain:\n  script: make\n  inherit: {default: false}\n";
    let config = "config: {default: {image: 'gcc:15'}, variables: {MODE: quick}, \
                  workflow: {rules: [{if: $CI_MERGE_REQUEST_IID, variables: {MODE: full}}, {if: $CI_COMMIT_TAG}]}}";
    let values = "values: [{path: [build, image], equals: 'gcc:15'}, {path: [plain, image], equals: null}, \
                  {path: [build, variables], contains: {MODE: full, EXTRA: '1'}}]";
    for rest in [
        format!(
            "pipeline: {{type: merge-request}}, expect: {{jobs: {{build: present, plain: present}}, {values}}}"
        ),
        "pipeline: {type: tag}, expect: {jobs: {build: absent, plain: present}}".to_owned(),
        "pipeline: {type: tag, variables: {MODE: full}}, expect: {jobs: {build: present}}"
            .to_owned(),
        "pipeline: {type: branch}, expect: {jobs: {build: absent, plain: absent}}".to_owned(),
    ] {
        run_case(template, &format!("{config}, {rest}")).exits(0);
    }
}

#[test]
fn a_script_is_compared_as_the_runner_gets_it() {
    let template = ".base: {script: [a]}\nbuild: {script: [!reference [.base, script], b]}\n";
    run_case(
        template,
        "expect: {values: [{path: [build, script], equals: [a, b]}]}",
    )
    .exits(0);
}

#[test]
fn parallel_is_expanded_before_the_rules() {
    let template = "build:\n  script: make\n  parallel: {matrix: [{OS: [linux, mac], CC: gcc}]}\n  rules: [{if: $OS == 'linux'}]\n\
                    unit: {script: make, parallel: 2}\n";
    run_case(
        template,
        "expect: {jobs: {'build: [linux, gcc]': present, 'build: [mac, gcc]': absent, unit 2/2: present}}",
    )
    .exits(0);
}

#[test]
fn a_failure_shows_expected_and_actual_and_the_rule_that_excluded_a_job() {
    let template =
        "build:\n  script: [make all]\n  rules:\n    - if: $CI_COMMIT_BRANCH\n      when: never\n";
    let values = "values: [{path: [build, script], contains: dist}, {path: [build, script, 0], matches: '^make \\w+$'}]";
    insta::assert_snapshot!(
        run_case(
            template,
            &format!("expect: {{jobs: {{build: present}},\n     {values}}}")
        )
        .exits(1)
        .stdout
    );
}

#[test]
fn each_kind_of_expectation_can_fail() {
    for expectation in [
        "jobs: {build: absent}",
        "jobs: {build: manual}",
        "jobs: {biuld: present}",
        "values: [{path: [build, script], equals: [make]}]",
        "values: [{path: [build, script], matches: '^ake'}]",
        "values: [{path: [build, image], contains: gcc}]",
        "values: [{path: [biuld, image], equals: null}]",
        "refused: anything",
        "snapshot: true",
    ] {
        run_case(JOB, &format!("expect: {{{expectation}}}"))
            .exits(1)
            .says("0 passed, 1 failed")
            .says("tests/build.test.yml:3");
    }
}

#[test]
fn a_need_on_a_job_that_rules_left_out_fails() {
    let template = "prepare: {script: make, rules: [{if: $CI_COMMIT_TAG}]}\nbuild: {script: make, needs: [NEED]}\n";
    let expectation = "expect: {jobs: {build: present}}";
    run_case(&template.replace("NEED", "prepare"), expectation)
        .exits(1)
        .says("`build` needs `prepare`, which is not in the pipeline");
    run_case(
        &template.replace("NEED", "{job: prepare, optional: true}"),
        expectation,
    )
    .exits(0);
}

#[test]
fn a_rule_replaces_the_needs_only_after_they_are_checked() {
    let jobs = "absent: {script: make, only: [tags]}\nfirst: {script: make}\n";
    let run = |keys: &str, needs: &str| {
        run_case(
            &format!("{jobs}build: {{script: make, {keys}}}\n"),
            &format!(
                "pipeline: {{}}, expect: {{values: [{{path: [build, needs], equals: {needs}}}]}}"
            ),
        )
    };
    run("needs: [absent], rules: [{needs: [first]}]", "[first]")
        .exits(1)
        .says("`build` needs `absent`");
    run("rules: [{needs: [first]}]", "[first]").exits(0);
    run("needs: [first], rules: [{needs: []}]", "[first]").exits(0);
}

#[test]
fn variables_in_a_circle_fail_even_where_the_pipeline_sets_one() {
    let template = format!("{JOB}  variables: {{A: $B, B: '${{A}}', C: $C}}\n");
    run_case(&template, "expect: {jobs: {build: present}}")
        .exits(1)
        .says("the variables `A`, `B` of `build`");
    run_case(
        &template,
        "pipeline: {variables: {B: set}}, expect: {refused: in a circle}",
    )
    .exits(0);
}

#[test]
fn changes_hold_without_a_push_and_only_a_rule_expands_them() {
    let template = "variables: {IN: src}\nbuild: {script: make, rules: [{changes: [$IN/*]}]}\nold: {script: make, only: {changes: [$IN/*]}}\n";
    run_case(
        template,
        "pipeline: {changes: [src/a]}, expect: {jobs: {build: present, old: absent}}",
    )
    .exits(0);
    run_case(
        template,
        "pipeline: {variables: {CI_PIPELINE_SOURCE: web}}, expect: {jobs: {build: present, old: present}}",
    )
    .exits(0);
}

#[test]
fn a_refusal_is_expected_by_its_message() {
    let template = component("target:", JOB);
    run_case(&template, "expect: {refused: '`target` has no value'}").exits(0);
    run_case(&template, "expect: {refused: too long}")
        .exits(1)
        .says("refused with another message");
    run_case(&template, "expect: {jobs: {build: absent}}")
        .exits(1)
        .says("GitLab refuses this pipeline");
}

#[test]
fn what_cannot_be_simulated_is_refused_by_name() {
    for (keys, name) in [
        (
            "  rules: [{if: $CI_PROJECT_NAMESPACE == 'acme'}]",
            "the variable `CI_PROJECT_NAMESPACE`",
        ),
        ("  rules: [{changes: [a]}]", "the changed files"),
        ("  rules: [{exists: [a]}]", "the files in the repository"),
        (
            "  rules: [{exists: {paths: [a], project: b/c}}]",
            "another project",
        ),
        (
            "include: [{template: Jobs/SAST.gitlab-ci.yml}]",
            "an include",
        ),
    ] {
        run_case(&format!("{JOB}{keys}\n"), "expect: {jobs: {build: absent}}")
            .exits(1)
            .says(name)
            .says("cannot be simulated");
    }
}

#[test]
fn a_test_that_would_test_nothing_is_an_error() {
    for (rest, message) in [
        ("expect: {}", "expects nothing"),
        ("config: {}", "expects nothing"),
        (
            "pipeline: {changes: a}, expect: {snapshot: true}",
            "`changes` must be a list",
        ),
        ("expect: {values: [{path: [build]}]}", "expects nothing"),
        ("expect: {job: {build: present}}", "did you mean `jobs`?"),
        (
            "pipeline: {type: nightly}, expect: {snapshot: true}",
            "`merge-request`",
        ),
        (
            "expect: {snapshot: true}, expect: {snapshot: true}",
            "written twice",
        ),
    ] {
        run_case(JOB, rest)
            .exits(2)
            .says(message)
            .says("tests/build.test.yml:");
    }
    Project::of(JOB)
        .run("test")
        .exits(2)
        .says("no tests were found");
}

#[test]
fn a_snapshot_is_written_only_by_update() {
    let project = Project::of(JOB).with("templates/other.yml", component("a:", JOB));
    project.write(
        "tests/a.test.yml",
        "cases: [{name: 'As <is>', include: [{component: build}], expect: {snapshot: true}}]\n",
    );
    project
        .run("test --update")
        .exits(0)
        .says("Not exercised: the components `other`.");
    assert_eq!(project.read("tests/snapshots/a.as-is.snap.yml"), JOB);
    project.write("templates/build.yml", JOB.replace("make", "make & <wait>"));
    project
        .run("test --format junit --output report.xml")
        .exits(1)
        .says("+  script: make & <wait>");
    let report = project.read("report.xml");
    let document = roxmltree::Document::parse(&report).unwrap();
    let failure = document
        .descendants()
        .find(|it| it.has_tag_name("failure"))
        .unwrap();
    assert_eq!(failure.parent().unwrap().attribute("name"), Some("As <is>"));
    assert!(failure.text().unwrap().contains("make & <wait>"));
}
