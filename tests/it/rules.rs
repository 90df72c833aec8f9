//! Runs the examples in `docs/rules.md`, and holds the advice to its false alarms.

use crate::support::{JOB, Project, assert_generated, component, for_each_case, has_programs};

fn manual() -> String {
    Project::empty()
        .run("rules --format markdown")
        .exits(0)
        .stdout
}

fn sections(manual: &str) -> Vec<(&str, &str)> {
    manual
        .split("\n### ")
        .skip(1)
        .map(|section| section.split_once('\n').unwrap())
        .collect()
}

fn example<'t>(section: &'t str, label: &str) -> Option<&'t str> {
    let (_, fenced) = section.split_once(&format!("\n{label}:\n\n```"))?;
    Some(fenced.split_once('\n')?.1.split_once("```")?.0)
}

fn project_with(example: &str, id: &str) -> Project {
    let body = "lint: # glcat: ignore[hard-coded-job-name]\n  variables: {FOLDER: '$[[ inputs.path ]]'}\n  script: lint $[[ inputs.strict ]]\n";
    let inputs = "path: {description: A path.}\nstrict: {description: A switch., type: boolean, default: false}";
    let lint = component(inputs, body);
    let project = Project::empty()
        .with("templates/lint.yml", lint)
        .with("scripts/build.sh", "make\n");
    project.write("README.md", "lint\n");
    project.write(
        ".glcat.yml",
        format!("project-path: acme/components\nrules: {{{id}: warning}}\n"),
    );
    let named = example
        .lines()
        .next()
        .and_then(|line| line.strip_prefix("# "))
        .filter(|it| !it.contains(' '));
    project.with(named.unwrap_or("templates/build.yml"), example)
}

#[test]
fn each_bad_example_fires_and_each_good_one_is_quiet() {
    let manual = manual();
    let cases = sections(&manual)
        .into_iter()
        // A rule with no examples is about a project's shape or a release, and has tests of its own.
        .filter(|(id, section)| {
            example(section, "Bad").is_some()
                && (*id != "shellcheck" || has_programs(&["shellcheck"]))
        })
        .collect();
    for_each_case(cases, 2, |(id, section)| {
        let target = if section.contains("`--gitlab-version 17.0`") {
            "--gitlab-version 17.0"
        } else {
            ""
        };
        let check = |label| {
            let project = project_with(
                example(section, label).ok_or(format!("{id} has no {label} example"))?,
                id,
            );
            Ok::<_, String>(
                project
                    .glcat(&format!("check --format short {target}"))
                    .with_path()
                    .run(),
            )
        };
        let (bad, good, mark) = (check("Bad")?, check("Good")?, format!("[{id}]"));
        let is_right = bad.stdout.contains(&mark) && !good.stdout.contains(&mark) && good.code == 0;
        if is_right {
            Ok(())
        } else {
            Err(format!(
                "{id}: the bad one gives {bad}the good one gives {good}"
            ))
        }
    });
}

#[test]
fn the_manual_and_the_command_tell_the_same_of_every_rule() {
    let (manual, project) = (manual(), Project::empty());
    let (listing, sections) = (project.run("rules").exits(0).stdout, sections(&manual));
    let rows: Vec<Vec<&str>> = listing
        .lines()
        .skip(1)
        .map(|line| line.split_whitespace().collect())
        .collect();
    assert_eq!(
        rows.iter().map(|row| row[0]).collect::<Vec<_>>(),
        sections.iter().map(|it| it.0).collect::<Vec<_>>()
    );
    for (row, (id, section)) in rows.iter().zip(&sections) {
        assert!(
            section.starts_with(&format!("\nCategory `{}`, default `{}`.\n", row[1], row[2])),
            "{id}"
        );
        assert!(row.len() > 5, "{id} has no summary");
    }
    project
        .run("rules global-keyword")
        .exits(0)
        .says("default:\n  image: gcc:15")
        .omits("too-many-components");
    project
        .run("rules global-keywords")
        .exits(2)
        .says("did you mean `global-keyword`?");
}

#[test]
fn the_page_of_rules_is_current() {
    assert_generated("docs/rules.md", &manual());
}

#[test]
fn common_sound_practice_gets_no_advice() {
    for body in [
        "build:\n  image: $CI_REGISTRY_IMAGE/tool:$VERSION\n  services: [registry.example.com:5000/db@sha256:abc]\n  script: make\n",
        "build:\n  variables: {POSTGRES_PASSWORD: postgres, TOKEN: $CI_JOB_TOKEN, DEBUG: true, PORT: 8080}\n  script: make\n",
        "build:\n  script: git clone https://gitlab-ci-token:${CI_JOB_TOKEN}@$CI_SERVER_HOST/a/b\n",
        "build:\n  script: curl -O https://gitlab.com/api/v4/projects/123/packages/generic/tool/1.0/tool\n",
        "build:\n  script: TOKEN=$(cat f1) && mkdir -p build2/out && docker run -u 1000:1000 --secret id=npm1 x login --password-stdin\n",
        "build:\n  script: |\n    docker login -u a --password-stdin r && mkdir -p build-arm64\n    docker run -u 1000:appgroup1 x\n",
        "build:\n  script: [psql --no-password mydb_2024, helm install --set auth.existingSecret=auth-v2 x, sign --token token1.jwt]\n",
        "build:\n  variables: {TLS_SECRET: wildcard-2024, PRIVATE_KEY: ~/.ssh/id_ed25519, DB_PASSWORD: 'op://vault1/db'}\n  script: make\n",
        "build:\n  stage: .pre\n  interruptible: yes\n  script: ./scripts/of-the-consumer.sh\n",
        ".base: &base {image: 'gcc:15'}\nbuild:\n  <<: *base\n  image: gcc:14\n  script: make\n",
    ] {
        assert_eq!(Project::of(body).findings(""), [""; 0], "{body}");
    }
}

#[test]
fn advice_finds_the_less_obvious_forms() {
    for (keys, rule) in [
        (
            "  after_script: export NPM_TOKEN=\"k3Jx9q2LmT\"",
            "literal-credential",
        ),
        (
            "  after_script: docker login -u bot -p k3Jx9q2LmT",
            "literal-credential",
        ),
        (
            "  after_script: curl -u bot:k3Jx9q2LmT $URL",
            "literal-credential",
        ),
        (
            "  after_script: 'curl -H \"Authorization: Bearer k3Jx9q2LmT\" $URL'",
            "literal-credential",
        ),
        (
            "  variables: {DB_PASS: SuperSecretWords}",
            "literal-credential",
        ),
        (
            "  rules: [{variables: {A: $A}}]",
            "self-referencing-variable",
        ),
        (
            "  after_script: docker push registry.gitlab.com/$CI_PROJECT_PATH",
            "hard-coded-instance",
        ),
        (
            "include: {project: a/b, file: c.yml, ref: 1-stable}",
            "unpinned-include",
        ),
    ] {
        Project::of(format!("{JOB}{keys}\n"))
            .run("check")
            .exits(0)
            .says(&format!("[{rule}]"))
            .omits("k3Jx9q2LmT");
    }
}

#[test]
fn each_yaml_trap_is_found() {
    for (written, read) in [
        ("3.10", "3.1"),
        ("0755", "493"),
        ("on", "true"),
        ("1:30", "5400"),
        ("80,443", "80443"),
    ] {
        let project = Project::of(format!("{JOB}  variables:\n    A: {written}\n"));
        project
            .run("check")
            .exits(0)
            .says(&format!("YAML reads `{written}` as `{read}`"));
    }
}

#[test]
fn a_readme_example_is_reported_at_its_line_in_the_readme() {
    let readme = "# Título\n\n- Use:\n\n  ```yaml\n  include:\n    - component: $CI_SERVER_FQDN/a/b/build@1\n\
                  \x20   - component: $CI_SERVER_FQDN/a/b/gone@1\n    - component: $CI_SERVER_FQDN/c/d/theirs@1\n  ```\n";
    let project = Project::of(component(
        "x: {description: X}",
        "build:\n  script: $[[ inputs.x ]]\n",
    ))
    .with("README.md", readme);
    assert_eq!(
        project.findings(""),
        [
            "README.md:7:18 warning readme-example",
            "README.md:8:18 warning readme-example"
        ]
    );
}

#[test]
fn no_report_shows_a_literal_credential() {
    let token = ["glpat-", "k3Jx9q2LmTk3Jx9q2LmT"].concat();
    let project = Project::of(format!(
        "build:\n  variables: {{DB_PASSWORD: s3cr3tw0rd}}\n  script: login {token}\n  when: {token}\n"
    ));
    for format in ["text", "short", "json", "codequality", "sarif", "junit"] {
        project
            .run(&format!("check --format {format}"))
            .says("literal-credential")
            .omits(&token)
            .omits("s3cr3tw0rd");
    }
}

#[test]
fn shellcheck_points_at_the_templates_line() {
    if !has_programs(&["shellcheck"]) {
        return;
    }
    let body = "build:\n  script:\n    - echo start\n    - |\n      cd $[[ inputs.folder ]]\n      rm $FILES\n";
    let project = Project::of(component("folder: {description: F, default: src}", body));
    assert_eq!(project.findings(""), [""; 0]);
    let output = project
        .glcat("check --shellcheck --format short")
        .with_path()
        .run()
        .exits(0);
    assert!(
        output
            .stdout
            .starts_with("templates/build.yml:10:7: note[shellcheck]: SC2086"),
        "{output}"
    );
    project.write(
        "templates/build.yml",
        "build:\n  tags: [windows]\n  script: if ($a -eq 1) { Write-Host x }\n",
    );
    project
        .glcat("check --shellcheck --strict")
        .with_path()
        .run()
        .exits(0);
    project.write("templates/build.yml", JOB);
    project
        .glcat("check --shellcheck")
        .env("PATH", project.home())
        .run()
        .exits(2)
        .says("install ShellCheck");
}
