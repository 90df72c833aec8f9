//! `check` on one component: what it finds without values, and where it points.

use crate::support::{JOB, Project, component};

#[test]
fn the_example_project_is_quiet() {
    Project::fixture("example")
        .run("check --strict")
        .exits(0)
        .says("Checked 2 components: no problems.");
}

#[test]
fn one_run_reports_every_independent_fault() {
    let inputs = "stage:\n  defualt: test\nlevel:\n  type: number\n  default: high\ntarget:\n  description: A target.";
    let body = "build:\n  script: make $[[ inputs.traget ]]\n  retry: 3\n  artefacts: {}\nvariables: {A: 2026-01-02}\n";
    let project = Project::of(component(inputs, body));
    assert_eq!(
        project.errors(""),
        [
            "templates/build.yml:4:7 error invalid-header",
            "templates/build.yml:7:16 error invalid-default",
            "templates/build.yml:12:16 error invalid-interpolation",
            "templates/build.yml:13:10 error invalid-value",
            "templates/build.yml:14:3 error unknown-keyword",
            "templates/build.yml:15:1 error global-keyword",
            "templates/build.yml:15:16 error yaml-type",
        ]
    );
    insta::assert_snapshot!(project.run("check").exits(1).stdout);
}

#[test]
fn a_required_input_is_judged_by_its_type_alone() {
    let body = "build:\n  script: make\n  timeout: $[[ inputs.x ]]\n  when: $[[ inputs.x ]]\n  stage: $[[ inputs.x ]]\n";
    assert_eq!(
        Project::of(component("x: {description: X}", body)).findings(""),
        [""; 0]
    );
    assert_eq!(
        Project::of(component("x: {type: number}", body))
            .errors("")
            .len(),
        3
    );
}

#[test]
fn the_known_text_around_an_unknown_is_judged() {
    for (keys, count) in [
        ("cache: {key: 'a/$[[ inputs.x ]]'}", 1),
        ("cache: {key: '$[[ inputs.x ]]-$[[ inputs.platform ]]'}", 1),
        ("environment: 'a:$[[ inputs.x ]]'", 1),
        ("environment: 'review/$[[ inputs.x ]]'", 0),
        ("rules: [{if: '$A = \"$[[ inputs.x ]]\" && $B =~ /ab/'}]", 1),
        (
            "rules: [{if: '$A =~ /\"$[[ inputs.x ]]\"/ && $[[ inputs.x ]]'}]",
            0,
        ),
        ("rules: [{if: '$A == $[[ component.version ]]'}]", 1),
        ("environment: {name: a, on_stop: halt}", 1),
        ("environment: {name: a, on_stop: halt-job}", 0),
    ] {
        let body = format!("'$[[ inputs.x ]]-job': {{script: make}}\n{JOB}  {keys}\n");
        let template = component(
            "x:\nplatform: {default: a, options: [a, linux/amd64]}",
            &body,
        )
        .replace("spec:", "spec:\n  component: [version]");
        assert_eq!(Project::of(template).errors("").len(), count, "{keys}");
    }
}

#[test]
fn an_arrays_options_are_tried_at_the_defaults_length() {
    let project = Project::of(component(
        "x: {type: array, default: [a, b], options: [a, b, c]}",
        "build:\n  script: $[[ inputs.x[1] ]]\n",
    ));
    assert_eq!(project.errors(""), [""; 0]);
}

#[test]
fn a_dependency_without_a_name_or_on_twins_is_refused() {
    for keys in ["dependencies: ['']", "needs: [unit]"] {
        let project = Project::of(format!(
            "unit: {{script: make, parallel: {{matrix: [{{A: a}}, {{B: a}}]}}}}\n{JOB}  {keys}\n"
        ));
        project.run("check").exits(1).says("invalid-dependency");
    }
}

#[test]
fn the_other_boolean_and_every_option_are_tried() {
    let inputs = "retries: {type: number, default: 1, options: [1, 2, 3, 4]}\nextra: {type: boolean, default: false}";
    let body = "include:\n  - local: extra.yml\n    rules: [{if: '\"$[[ inputs.extra ]]\" == \"true\"'}]\n\
                build:\n  script: make\n  retry: $[[ inputs.retries ]]\n";
    let project = Project::of(component(inputs, body)).with("extra.yml", "extra:\n  scrip: make\n");
    let output = project.run("check --format short").exits(1);
    let errors: Vec<&str> = output
        .stdout
        .lines()
        .filter(|it| it.contains("error[invalid-option]"))
        .collect();
    assert_eq!(errors.len(), 3, "{output}");
    output
        .says("extra.yml:2:3: error[invalid-option]: with `extra` set to `true`")
        .says("`retries` set to `4`");
}

#[test]
fn an_option_that_empties_a_value_is_found() {
    for (options, block) in [
        ("[gcc, '']", "inputs.image"),
        ("[the-gcc, gcc]", "inputs.image | truncate(4,9)"),
    ] {
        let declaration = format!(
            "image: {{default: {}, options: {options}}}",
            options[1..].split(',').next().unwrap()
        );
        let project = Project::of(component(
            &declaration,
            &format!("{JOB}  image: $[[ {block} ]]\n"),
        ));
        assert_eq!(
            project.errors(""),
            ["templates/build.yml:7:10 error invalid-option"]
        );
    }
}

#[test]
fn what_a_consumer_can_supply_is_a_warning() {
    let body = "build:\n  stage: compile\n  extends: .base\n  needs: [prepare]\n  script: !reference [.setup, script]\n";
    let project = Project::of(body);
    let warnings = project
        .findings("")
        .into_iter()
        .filter(|it| it.ends_with("warning consumer-must-define"));
    assert_eq!(warnings.count(), 4);
    project
        .run("check")
        .exits(0)
        .says("a consumer must define the stage `compile`");
    project.run("check --strict").exits(1);
    Project::of(".base:\n  image: gcc:15\n")
        .run("check --strict")
        .exits(0);
}

#[test]
fn enterprise_keywords_and_steps_are_valid() {
    let body = "build:\n  identity: google_cloud\n  secrets:\n    KEY: {vault: a/b/c@ops}\n\
                \x20 dast_configuration: {site_profile: A}\n  needs:\n    - {project: a/b, job: c, ref: main, artifacts: true}\n\
                \x20 run:\n    - {name: greet, script: echo hi}\nmirror:\n  needs: {pipeline: a/b}\n";
    assert_eq!(Project::of(body).errors(""), [""; 0]);
}

#[test]
fn a_target_version_refuses_what_is_newer() {
    let project = Project::of(
        "spec:\n  component: [version]\n---\nbuild:\n  script: echo $[[ component.version ]]\n",
    );
    project.run("check").exits(0);
    project.run("check --gitlab-version 18.6").exits(0);
    project
        .run("check --gitlab-version 18.5")
        .exits(1)
        .says("`spec:component` needs GitLab 18.6");
    project
        .glcat("check")
        .env("CI_SERVER_VERSION", "17.11.2-ee")
        .run()
        .exits(1)
        .says("the target is 17.11");
    project.write(".glcat.yml", "gitlab-version: 18.10\n");
    project
        .glcat("check")
        .env("CI_SERVER_VERSION", "17.11.2-ee")
        .run()
        .exits(0);
    project.run("check --gitlab-version 17.0").exits(1);
}

#[test]
fn a_newer_value_of_an_old_keyword_names_its_version() {
    for (keys, version) in [
        ("retry: {when: [runner_interrupted]}", "19.1"),
        ("artifacts: {access: maintainer}", "18.4"),
        ("environment: {name: a, deployment_tier: $TIER}", "18.5"),
        (
            "needs: [{pipeline: $PARENT, job: a, optional: true}]",
            "19.5",
        ),
        ("pages: {expire_in: $LIFE}", "17.11"),
    ] {
        let project = Project::of(format!("{JOB}  {keys}\n"));
        project
            .run(&format!("check --gitlab-version {version}"))
            .exits(0);
        project
            .run("check --gitlab-version 17.9")
            .exits(1)
            .says(&format!("needs GitLab {version}"));
    }
}

#[test]
fn only_a_jobs_own_needs_can_name_a_parallel_job_as_a_whole() {
    let errors = |keys: &str| {
        Project::of(format!(
            "unit: {{script: make, parallel: 2}}\n{JOB}  {keys}\n"
        ))
        .errors("")
    };
    assert_eq!(
        errors("rules: [{needs: [unit]}]"),
        ["templates/build.yml:4:20 error invalid-dependency"]
    );
    assert_eq!(
        [
            errors("needs: [unit]"),
            errors("rules: [{needs: [unit 1/2]}]")
        ]
        .concat(),
        [""; 0]
    );
}

#[test]
fn the_catalogs_refusals_name_the_component_and_the_line() {
    for (spec, line) in [
        ("inputs:", 2),
        ("inputs:\n    a:\n      default:", 4),
        ("inputs:\n    a: {default: {b: c}}", 3),
    ] {
        let found = Project::of(format!("spec:\n  {spec}\n---\n{JOB}")).diagnostics("");
        let refusal = found
            .iter()
            .find(|it| it["rule"] == "catalog-spec")
            .unwrap();
        assert_eq!(
            (&refusal["line"], &refusal["severity"]),
            (&line.into(), &"error".into())
        );
        assert!(
            refusal["message"]
                .as_str()
                .unwrap()
                .contains("the component `build`")
        );
    }
}

#[test]
fn paths_and_names_narrow_the_check() {
    let project = Project::of(JOB).with(
        "templates/broken/template.yml",
        "include: shared/part.yml\n",
    );
    project.write("shared/part.yml", "part: {scrip: make}\n");
    project.run("check --component build").exits(0);
    project.run("check templates/build.yml").exits(0);
    project.run("check templates/broken").exits(1);
    project
        .run("check shared/part.yml")
        .exits(1)
        .says("Checked 1 component");
    project
        .run("-C shared check")
        .exits(1)
        .says("Checked 2 components");
    project
        .run("check --component biuld")
        .exits(2)
        .says("did you mean `build`?");
    project.run("check --component biuld README.md").exits(2);
    project
        .run("check missing.yml")
        .exits(2)
        .says("missing.yml");
}

#[test]
fn a_revision_is_read_from_its_commit() {
    let project = Project::of("build: {scrip: make}\n");
    project
        .run("check --rev HEAD")
        .exits(2)
        .says("not in a git repository");
    project.release("1.0.0");
    project.write("templates/build.yml", JOB);
    project.run("check").exits(0);
    assert_eq!(
        project.errors("--rev 1.0.0"),
        ["templates/build.yml:1:9 error unknown-keyword"]
    );
    project
        .run("check --rev 1.0.0 templates/biuld.yml")
        .exits(2)
        .says("no file");
    project.run("check --rev 9.9.9").exits(2).says("`9.9.9`");
}

#[test]
fn colour_is_asked_for_and_users_text_never_steers_the_terminal() {
    let project = Project::of("build:\n  script: make\n  \"\\e[2Jkey\": 1\n");
    project.run("check").exits(1).omits("\x1b");
    project
        .run("check --color always")
        .says("\x1b[")
        .omits("\x1b[2J");
}

#[test]
fn a_block_that_jobs_repeat_is_judged_at_each_of_its_places() {
    let jobs = |block: &str| {
        let job = |name| format!("{name}:\n  script: make\n  timeout: $[[ {block} ]]\n");
        Project::of(component("limit: {default: soon}", &(job("a") + &job("b"))))
    };
    let at_both = |rule| [7, 10].map(|line| format!("templates/build.yml:{line}:12 error {rule}"));
    assert_eq!(jobs("inputs.limit").errors(""), at_both("invalid-default"));
    assert_eq!(
        jobs("inputs.other").errors(""),
        at_both("invalid-interpolation")
    );
}
