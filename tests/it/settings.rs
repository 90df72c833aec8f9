use serde_json::Value;

use crate::support::{JOB, Project, assert_generated, component};

const WITH_GLOBAL: &str = "variables: {A: b}\nbuild:\n  script: make\n";

fn schema() -> Value {
    Project::empty().run("schema --of settings").json()
}

#[test]
fn a_rule_is_rated_for_the_project_and_for_one_component() {
    let project = Project::of(WITH_GLOBAL)
        .with("templates/other.yml", WITH_GLOBAL)
        .with("README.md", "build, other\n");
    project.write(
        ".glcat.yml",
        "rules:\n  global-keyword: note\ncomponents:\n  other:\n    rules: {global-keyword: off}\n",
    );
    assert_eq!(
        project.findings(""),
        ["templates/build.yml:1:1 note global-keyword"]
    );
}

#[test]
fn a_keyword_newer_than_glcat_can_be_let_through() {
    let project = Project::of("build:\n  script: make\n  teleport: true\n");
    project.run("render build").exits(1);
    project.write(".glcat.yml", "rules: {unknown-keyword: warning}\n");
    project
        .run("check")
        .exits(0)
        .says("warning[unknown-keyword]");
    project.run("render build").exits(0);
}

#[test]
fn what_is_let_through_is_so_in_every_command() {
    let template = |comment: &str| {
        format!(
            "spec:\n  novel: 1{comment}\n  inputs: {{old: {{default: a}}}}\n---\n{JOB}  teleport: true{comment}\n"
        )
    };
    let commented = template(" # glcat: ignore[invalid-header, unknown-keyword]");
    let rated = "components: {build: {rules: {invalid-header: off, unknown-keyword: off}}}\n";
    for (template, settings) in [(commented, ""), (template(""), rated)] {
        let project = Project::of(&template).with(".glcat.yml", settings);
        project.write(
            ".gitlab-ci.yml",
            "include: [{component: $CI_SERVER_FQDN/$CI_PROJECT_PATH/build@$CI_COMMIT_SHA}]\n",
        );
        project.write(
            "tests/a.test.yml",
            "cases: [{name: a, include: [{component: build}], expect: {jobs: {build: present}}}]\n",
        );
        for command in [
            "check .gitlab-ci.yml",
            "render build",
            "test",
            "metadata",
            "schema",
            "docs",
        ] {
            project.run(command).exits(0);
        }
        project.release("1.0.0");
        project.write("templates/build.yml", template.replace("old", "new"));
        project
            .run("diff --tag 1.1.0")
            .exits(1)
            .says("`old` was removed");
    }
}

#[test]
fn a_rule_that_is_off_stays_off_behind_an_input() {
    let project = Project::of(component(
        "part: {default: a, options: [a, b]}",
        "include: $[[ inputs.part ]].yml\n",
    ));
    ["a.yml", "b.yml"]
        .into_iter()
        .for_each(|path| project.write(path, format!("{JOB}  teleport: true\n")));
    assert_eq!(project.errors("").len(), 2);
    project
        .with(".glcat.yml", "rules: {unknown-keyword: off}\n")
        .run("check")
        .exits(0);
}

#[test]
fn a_slip_stops_the_run_and_names_its_line() {
    for (text, message) in [
        (
            "rules: {}\nmax-component: 3\n",
            ".glcat.yml:2:1: unknown field `max-component`",
        ),
        (
            "rules:\n  global-keywords: off\n",
            "did you mean `global-keyword`?",
        ),
        ("rules:\n  global-keyword: loud\n", ".glcat.yml:2:19"),
        ("max-components: 101\n", "from 1 to 100"),
        ("gitlab-version: newest\n", "not a GitLab version"),
        ("components: {biuld: {}}\n", "did you mean `build`?"),
        ("token: abc\n", "unknown field `token`"),
        ("docs-pages:\n  - ../a.md\n", ".glcat.yml:2:5"),
        (
            "components:\n  \u{a0}build: {}\n",
            ":2:3: this is a no-break space",
        ),
        ("rules:\n\tshellcheck: off\n", "indent with spaces"),
        (
            "```yaml\nrules: {}\n```\n",
            ":1:1: this is a Markdown fence",
        ),
        (
            "rules:\n\u{a0}\u{a0}shellcheck: off\n",
            ":2:1: this is a no-break space",
        ),
        (
            "rules:\n  \u{a0}shellcheck: off\n",
            ":2:3: this is a no-break space",
        ),
        (
            "max-components:\u{a0}40\n",
            ":1:16: this is a no-break space",
        ),
    ] {
        Project::of(JOB)
            .with(".glcat.yml", text)
            .run("check")
            .exits(2)
            .says(message);
    }
    Project::of(JOB)
        .with(".glcat.yaml", "rules: {}\n")
        .run("check")
        .exits(2)
        .says("rename the file");
}

#[test]
fn the_schema_takes_what_glcat_takes() {
    let validator = jsonschema::validator_for(&schema()).unwrap();
    for text in [
        "# nothing yet\n",
        "max-components: 100\ngitlab-version: 17.10\nproject-path: a/b\nrules:\ncomponents:\n",
        "gitlab-version: '18.0'\nrules: {shellcheck: off, unused-input: error}\ncomponents: {build: {rules: {not-checked: off}}}\n",
        "components:\n  build:\n",
        "docs-pages: [docs/a.md]\nstubs: {templates: {a.yml: 'a: {script: b}'}}\n",
        "docs-pages: docs/a.md\n",
        "stubs: {template: {}}\n",
        "max-components: 0\n",
        "rules: {no-such-rule: off}\n",
        "rules: {unused-input: loud}\n",
        "components: {build: {max-components: 3}}\n",
        "host: gitlab.example.com\n",
    ] {
        let is_taken = Project::of(JOB).with(".glcat.yml", text).run("check").code == 0;
        assert_eq!(
            validator.is_valid(&serde_yaml::from_str(text).unwrap()),
            is_taken,
            "{text}"
        );
    }
}

#[test]
fn the_schema_lists_every_rule() {
    let listing = Project::empty().run("rules").stdout;
    let ids: Value = listing
        .lines()
        .skip(1)
        .filter_map(|line| line.split(' ').next())
        .collect();
    assert_eq!(schema()["definitions"]["id"]["enum"], ids);
}

#[test]
fn the_stored_schema_is_current() {
    let printed = Project::empty().run("schema --of settings").exits(0).stdout;
    assert_generated("schemas/settings.schema.json", &printed);
}

#[test]
fn the_settings_of_version_1_open_whole() {
    let project = Project::fixture("stored/settings-1");
    assert_eq!(
        project.findings(""),
        [
            "templates/build.yml:1:1 note global-keyword",
            "templates/build.yml:3:10 error unpinned-image",
            "templates/build.yml:6:3 error needs-newer-gitlab",
        ]
    );
    project.run("schema").says("acme/components");
}
