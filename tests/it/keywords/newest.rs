//! What GitLab gained lately, and the limits that a server can raise.

use super::{job, refusals};
use crate::support::{JOB, Project, component, for_each_case};

/// Each case's findings are `SEVERITY RULE`, joined by commas.
fn each_gets(arguments: &str, cases: Vec<(String, &str)>) {
    for_each_case(cases, 2, |(template, wanted)| {
        let found = refusals(&template, arguments);
        let named = found
            .iter()
            .map(|it| format!("{} {}", it["severity"], it["rule"]));
        let named = named.collect::<Vec<_>>().join(", ").replace('"', "");
        if named == wanted {
            Ok(())
        } else {
            Err(format!("{template}expected {wanted:?} of {found:#?}"))
        }
    });
}

const INVALID: &str = "error invalid-value";
const UNKNOWN: &str = "error unknown-keyword";

fn caches(count: usize) -> String {
    let entries: Vec<String> = (0..count).map(|at| format!("{{key: k{at}}}")).collect();
    format!("cache: [{}]", entries.join(", "))
}

fn key_files(keyword: &str, count: usize) -> String {
    let files: Vec<String> = (0..count).map(|at| format!("f{at}")).collect();
    job(&format!(
        "cache: {{key: {{{keyword}: [{}]}}}}",
        files.join(", ")
    ))
}

#[test]
fn a_description_and_a_target_audience_are_taken_within_their_limits() {
    let audience = |text: &str| {
        job(&format!(
            "id_tokens: {{A: {{aud: a, target_audience: '{text}'}}}}"
        ))
    };
    each_gets(
        "",
        vec![
            (job(&format!("description: {}", "é".repeat(128))), ""),
            (job(&format!("description: {}", "é".repeat(129))), INVALID),
            (job("description: [a]"), INVALID),
            (
                "build: {trigger: a/b, description: Deploys}\n".to_owned(),
                "",
            ),
            (format!("default: {{description: a}}\n{JOB}"), UNKNOWN),
            (audience(&"a".repeat(255)), ""),
            (audience(&"a".repeat(256)), INVALID),
            (audience(""), INVALID),
        ],
    );
    let too_new = "error needs-newer-gitlab";
    each_gets(
        "--gitlab-version 19.0",
        vec![(job("description: a"), too_new), (audience("a"), too_new)],
    );
}

#[test]
fn a_limit_that_a_server_can_raise_is_a_warning() {
    let warned = "warning server-limit";
    each_gets(
        "",
        vec![
            (job(&caches(4)), ""),
            (job(&caches(5)), warned),
            (format!("default:\n  {}\n{JOB}", caches(5)), warned),
            (key_files("files", 2), ""),
            (key_files("files", 3), warned),
            (key_files("files", 10), warned),
            (key_files("files", 11), INVALID),
            (key_files("files_commits", 3), INVALID),
        ],
    );
    let project = Project::of(job(&caches(5))).with("templates/key.yml", key_files("files", 3));
    let checked = project.run("check --format short").exits(0);
    checked
        .says("`ci_max_caches_per_job`")
        .says("`increase_ci_cache_key_files_limit`");
    project.run("render build").exits(0);
    project.write(".glcat.yml", "rules:\n  server-limit: off\n");
    project.run("check").exits(0).omits("server-limit");
}

#[test]
fn a_server_too_old_to_raise_a_limit_refuses() {
    let refused = "error needs-newer-gitlab, warning server-limit";
    each_gets("--gitlab-version 18.10", vec![(job(&caches(5)), refused)]);
    each_gets(
        "--gitlab-version 19.4",
        vec![(key_files("files", 3), refused)],
    );
}

#[test]
fn a_very_large_spec_is_a_warning() {
    let inputs = |count: usize, description: &str| {
        let input = |at| format!("i{at}: {{default: a, description: {description}}}\n");
        component(&(0..count).map(input).collect::<String>(), JOB)
    };
    each_gets(
        "",
        vec![
            (inputs(500, "a"), ""),
            (inputs(501, "a"), "warning server-limit"),
            (inputs(1, &"a".repeat(255 * 1024)), ""),
            (inputs(1, &"a".repeat(256 * 1024)), "warning server-limit"),
        ],
    );
}

#[test]
fn a_secret_names_one_store_in_that_stores_form() {
    let secret = |keys: &str| job(&format!("secrets: {{A: {{{keys}}}}}"));
    each_gets(
        "",
        vec![
            (secret("vault: a/b@c, file: false, token: $T"), ""),
            (
                secret("vault: {engine: {name: kv-v2, path: a}, path: b, field: c}"),
                "",
            ),
            (
                secret("gcp_secret_manager: {name: a, version: 2}, token: $T"),
                "",
            ),
            (secret("azure_key_vault: {name: a, version: b}"), ""),
            (secret("aws_secrets_manager: 'a#b'"), ""),
            (secret("aws_secrets_manager: {secret_id: a, region: b}"), ""),
            (secret("gitlab_secrets_manager: {name: a, source: b}"), ""),
            (secret("token: $T"), INVALID),
            (secret("vault: a/b, azure_key_vault: {name: a}"), INVALID),
            (secret("vault: {path: b, field: c}"), INVALID),
            (secret("gcp_secret_manager: {name: a}"), INVALID),
            (secret("aws_secrets_manager: 'a#b#c'"), INVALID),
            (secret("valut: a/b"), UNKNOWN),
        ],
    );
}

#[test]
fn a_step_is_called_either_way_and_has_a_plain_name() {
    let steps = |step: &str| format!("build:\n  run: [{step}]\n");
    each_gets(
        "",
        vec![
            (steps("{name: a_1, func: ./a}, {name: b, step: ./b}"), ""),
            (steps("{func: ./a}"), INVALID),
            (steps("{name: say-hello, script: echo}"), INVALID),
        ],
    );
}

#[test]
fn a_job_input_that_stays_unfilled_is_a_warning() {
    let project = Project::of(
        "build:
  inputs:
    target: {default: all}
  image: ${{ job.inputs.target }}
  tags: ['${{ job.inputs.target }}']
  script: make ${{ job.inputs.target }} ${{job.inputs.traget}}
",
    );
    let mut found = project.diagnostics("");
    found.retain(|it| it["rule"] == "unfilled-job-input");
    let lines: Vec<_> = found.iter().map(|it| it["line"].as_u64()).collect();
    assert_eq!(lines, [Some(5), Some(6)]);
    assert_eq!(found[1]["help"], "did you mean `target`?");
}
