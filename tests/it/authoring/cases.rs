//! What a test case can be about, and how cases are chosen.

use crate::support::{JOB, Output, Project, assert_generated, component, in_repository};

/// Runs one case, whose keys after `name` are given in flow style.
fn run_case(project: &Project, keys: &str, flags: &str) -> Output {
    project.write(
        "tests/a.test.yml",
        format!("cases:\n  - {{name: a case, {keys}}}\n"),
    );
    project.run(&format!("test {flags}"))
}

#[test]
fn the_schema_of_test_files_is_current() {
    let printed = Project::empty().run("schema --of test").exits(0);
    assert_generated("schemas/test.schema.json", &printed.stdout);
}

#[test]
fn stubs_come_from_the_case_then_the_flag_then_the_settings() {
    let project =
        Project::of("include: [{template: Base.gitlab-ci.yml}]\nunit: {extends: .base}\n");
    let stubs =
        |word| format!("{{templates: {{Base.gitlab-ci.yml: '.base: {{script: {word}}}'}}}}");
    let expecting = |word| {
        format!(
            "include: [{{component: build}}], expect: {{values: [{{path: [unit, script], equals: {word}}}]}}"
        )
    };
    run_case(&project, &expecting("a"), "")
        .exits(1)
        .says("give the case `stubs`");
    project.write(".glcat.yml", format!("stubs: {}\n", stubs("a")));
    run_case(&project, &expecting("a"), "").exits(0);
    project.write("stubs.yml", stubs("b"));
    run_case(&project, &expecting("b"), "--stubs stubs.yml").exits(0);
    let own = format!("stubs: {}, {}", stubs("c"), expecting("c"));
    run_case(&project, &own, "--stubs stubs.yml").exits(0);
}

#[test]
fn a_cases_stubs_stay_inside_the_project() {
    let project =
        Project::of("include: [{project: acme/base, file: a.yml}]\n").with("vendor/a.yml", JOB);
    std::fs::write(project.home().join("a.yml"), JOB).unwrap();
    let run = |folder: &str| {
        let keys = format!(
            "stubs: {{projects: {{acme/base: '{folder}'}}}}, include: [{{component: build}}], \
             expect: {{jobs: {{build: present}}}}"
        );
        run_case(&project, &keys, "")
    };
    run("../vendor").exits(0);
    for folder in ["../../home", project.home().to_str().unwrap()] {
        run(folder)
            .exits(2)
            .says("tests/a.test.yml:2")
            .says("outside the project");
    }
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink(project.home(), project.root().join("link")).unwrap();
        run("../link").exits(2).says("there is no folder");
    }
}

#[test]
fn a_case_can_take_the_projects_own_pipeline() {
    let pipeline = "spec: {inputs: {target: {}}}\n---\n\
        include: [{component: $CI_SERVER_FQDN/$CI_PROJECT_PATH/build@$CI_COMMIT_SHA}]\n\
        ship: {script: 'make $[[ inputs.target ]]', rules: [{if: $CI_COMMIT_TAG, exists: [LICENSE]}]}\n";
    let project = Project::of(JOB).with(".gitlab-ci.yml", pipeline);
    let run = |rest: &str| run_case(&project, &format!("file: .gitlab-ci.yml, {rest}"), "");
    run("inputs: {target: all}, pipeline: {type: tag}, expect: {jobs: {build: present, ship: present}, \
         values: [{path: [ship, script], equals: make all}]}")
        .exits(0)
        .says("Every component and input is exercised");
    run("inputs: {target: all}, pipeline: {type: tag, files: []}, expect: {jobs: {ship: absent}}")
        .exits(0);
    run("inputs: {target: all}, expect: {jobs: {ship: present}}").exits(1);
    run("expect: {refused: '`target` has no value'}").exits(0);

    project.remove("templates/build.yml");
    project.write(".gitlab-ci.yml", JOB);
    run("expect: {jobs: {build: present}}").exits(0);
}

#[test]
fn a_case_is_about_one_thing() {
    let project = Project::of(JOB).with("ci.yml", JOB);
    for (keys, message) in [
        ("config: {}", "either `include` or `file`"),
        (
            "file: ci.yml, include: [{component: build}]",
            "either `include` or `file`",
        ),
        ("file: ci.yml, config: {}", "`config` needs `include`"),
        (
            "include: [{component: build}], inputs: {}",
            "`inputs` here needs `file`",
        ),
        ("file: ../ci.yml", "has no file `../ci.yml`"),
        (
            "file: ci.yml, stubs: {template: {}}",
            "did you mean `templates`?",
        ),
        (
            "file: ci.yml, pipeline: {tpye: tag}",
            "did you mean `type`?",
        ),
    ] {
        run_case(
            &project,
            &format!("{keys}, expect: {{jobs: {{build: present}}}}"),
            "",
        )
        .exits(2)
        .says("tests/a.test.yml:2:")
        .says(message);
    }
}

#[test]
fn absent_warns_of_a_name_that_no_pipeline_could_hold() {
    let inputs = "name: {default: ship}\nkind: {default: a, options: [a, b]}\nextra: {default: ''}";
    let body = "include:\n  - {local: nightly.yml, rules: [{if: $CI_PIPELINE_SOURCE == 'schedule'}]}\n  \
        - {local: extra.yml, rules: [{if: '\"$[[ inputs.extra ]]\" == \"yes\"'}]}\n\
        $[[ inputs.name ]]: {script: make}\npack-$[[ inputs.kind ]]: {script: make}\n\
        tagged: {script: make, only: [tags], parallel: 2}\n";
    let project = Project::of(component(inputs, body))
        .with("nightly.yml", "soak: {script: make}\n")
        .with("extra.yml", "extra: {script: make}\n");
    let run = |inputs: &str, jobs: &str| {
        let keys =
            format!("include: [{{component: build, inputs: {inputs}}}], expect: {{jobs: {jobs}}}");
        run_case(&project, &keys, "").exits(0)
    };
    run("{}", "{shipp: absent}")
        .says("no pipeline can hold a job `shipp`")
        .says("did you mean `ship`?")
        .says("1 passed, 0 failed, 1 warning");
    let elsewhere =
        "{ship: absent, pack-b: absent, soak: absent, extra: absent, tagged 1/2: absent}";
    run("{name: send}", elsewhere).omits("warning");
}

#[test]
fn a_component_goes_by_its_name_or_its_path() {
    let project = Project::fixture("example");
    for written in [
        "deploy",
        "templates/deploy",
        "./templates/deploy/template.yml",
    ] {
        project
            .run(&format!("test {written}"))
            .exits(0)
            .says("3 passed")
            .omits("lint");
        project
            .run(&format!("schema {written}"))
            .exits(0)
            .says("environment");
    }
    project
        .run("-C templates schema lint.yml")
        .exits(0)
        .says("severity");
    project
        .run("test deplyo")
        .exits(2)
        .says("did you mean `deploy`?");
    let keys = "include: [{component: templates/lint.yml}], expect: {jobs: {shell-lint: present}}";
    run_case(&project, keys, "lint").exits(0).says("2 passed");
    project.write("templates/other.yml", JOB);
    project
        .run("test other")
        .exits(2)
        .says("glcat test --init other");
}

#[test]
fn the_manuals_cases_for_a_pipeline_and_for_stubs_pass() {
    let page = std::fs::read_to_string(in_repository("docs/testing.md")).unwrap();
    let project = Project::empty();
    project.run("new lint").exits(0);
    let scan = "include: [{template: Jobs/SAST.gitlab-ci.yml}]\nsast: {stage: audit}\n";
    project.write("templates/scan.yml", scan);
    for heading in ["## The project's own pipeline", "## Stubs"] {
        let (_, section) = page.split_once(heading).unwrap();
        let block = section.split("```").nth(1).unwrap();
        project.write("a.test.yml", block.strip_prefix("yaml\n").unwrap());
        project.run("test a.test.yml").exits(0).says("1 passed");
    }
}
