use crate::encodings::as_saved;
use crate::support::{JOB, Project, assert_generated, component};

const FILE: &str = ".glcat-baseline.json";
const PATH: &str = "templates/build.yml";
const LEAKY: &str = "\
stages: [build, test]
default:
  image: gcc:15
variables:
  MODE: release
workflow:
  rules: [{variables: {FAST: a}}]
build:
  script: make
";
const NONE: [&str; 0] = [];

fn adopted(project: Project) -> Project {
    project.run("check --update-baseline").exits(0);
    project
}

fn pair() -> Project {
    let template =
        |job: &str| format!("variables: {{A: a, B: b, C: c}}\n{job}: {{script: make}}\n");
    let project = Project::of(template("build")).with("templates/ship.yml", template("ship"));
    adopted(project.with("README.md", "build, ship\n"))
}

#[test]
fn a_red_first_run_names_the_command_that_makes_it_green() {
    let project = Project::of(LEAKY);
    project
        .run("check")
        .exits(1)
        .says("`glcat check --update-baseline` accepts 4 findings");
    project.run("check --update-baseline").exits(0);
    project
        .run("check --strict")
        .exits(0)
        .says("no problems. The baseline hides 4 findings");
    let json = project.run("check --format json").json();
    assert_eq!(json["baseline"]["accepted"], 4);
    project
        .run("check --no-baseline")
        .exits(1)
        .says("4 errors")
        .omits("--update-baseline");
    let written = project.read(FILE);
    project
        .run("check --update-baseline")
        .says("nothing to add");
    assert_eq!(project.read(FILE), written);
}

#[test]
fn a_clean_project_gets_no_file() {
    assert!(!adopted(Project::of(JOB)).root().join(FILE).exists());
}

#[test]
fn moving_lines_and_changing_values_make_nothing_new() {
    let project = adopted(Project::of(LEAKY));
    let moved = "# Moved.\nbuild: {script: make}\n\"variables\": {MODE: debug}\ndefault: {image: 'gcc:16'}\n\
                 workflow: {rules: [{if: $SKIP, when: never}, {variables: {FAST: b}}]}\nstages:\n  - build\n  - test\n";
    project.write(PATH, moved);
    assert_eq!(project.findings(""), NONE);
}

#[test]
fn what_is_new_fails_at_its_own_line() {
    let project = adopted(Project::of(LEAKY));
    for (old, new, place) in [
        ("build:\n", "cache: {paths: [a]}\nbuild:\n", "8:1"),
        ("release\n", "release\n  JOBS: four\n", "6:3"),
        ("gcc:15\n", "gcc:15\n  retry: 1\n", "4:3"),
        ("test]", "test, soak]", "1:23"),
        ("FAST: a", "FAST: a, SLOW: b", "7:33"),
    ] {
        project.write(PATH, LEAKY.replace(old, new));
        assert_eq!(
            project.findings(""),
            [format!("{PATH}:{place} error global-keyword")]
        );
    }
    project.run("check").exits(1).says("`SLOW` is new");
    project.write(PATH, LEAKY);
    project.write(
        "templates/ship.yml",
        "variables: {MODE: release}\nship: {script: a}\n",
    );
    assert_eq!(
        project.errors(""),
        ["templates/ship.yml:1:1 error global-keyword"]
    );
}

#[test]
fn one_entry_accepts_one_finding() {
    let project = adopted(Project::of("build: {image: gcc, script: a}\n"));
    project.write(
        PATH,
        "build: {image: gcc, script: a}\nother: {image: gcc, script: a}\n",
    );
    assert_eq!(
        project.findings(""),
        [format!("{PATH}:2:16 warning unpinned-image")]
    );
    project.write(PATH, "build: {image: clang, script: a}\n");
    project.run("check --strict").exits(1).says("`clang`");
}

#[test]
fn a_finding_that_lists_names_is_accepted_name_by_name() {
    let template = |inputs: &str| {
        component(
            inputs,
            "build:\n  script: $[[ inputs.a ]] $[[ inputs.b ]]\n",
        )
    };
    let project = Project::of(template("a:\nb:"));
    for number in 10..24 {
        project.write(&format!("templates/c{number}.yml"), JOB);
    }
    let project = adopted(project);
    project.write("README.md", "build, c10\n");
    project.write(PATH, template("a: {description: A}\nb:"));
    assert_eq!(
        project.findings(""),
        [format!("{FILE} note stale-baseline")]
    );
    project.write(PATH, template("a:\nb:\nc:"));
    project
        .run("check")
        .says("no description for `a`, `b`, `c`");
}

#[test]
fn it_never_holds_a_refusal_or_the_limit() {
    let project = Project::of(format!("image: gcc:15\n{JOB}  retry: 9\n"))
        .with("templates/ship.yml", "ship: {script: a}\n")
        .with(".glcat.yml", "max-components: 1\n");
    project.remove("README.md");
    let refusals = [
        ". error too-many-components",
        "README.md error missing-readme",
        "templates/build.yml:4:10 error invalid-value",
    ];
    let update = project.run("check --update-baseline");
    update
        .exits(1)
        .says("A baseline cannot accept the errors above");
    assert_eq!(project.errors(""), refusals);
    let forged = r#"{"version": 1, "files": {
        ".": [{"rule": "too-many-components", "content": ""}],
        "templates/build.yml": [{"rule": "invalid-value", "content": "9"}, {"rule": "global-keyword", "content": "image"}]}}"#;
    project.write(FILE, forged);
    assert_eq!(project.errors(""), refusals);
}

#[test]
fn a_mended_entry_is_a_note_until_it_is_dropped() {
    let project = pair();
    project.write(PATH, "variables: {A: a, C: c}\nbuild: {script: make}\n");
    project.remove("templates/ship.yml");
    project
        .run("check --strict")
        .exits(0)
        .says("note[stale-baseline]")
        .says("5 entries")
        .says("global-keyword variables: B");
    project
        .run("check --update-baseline")
        .says("0 new, 5 dropped");
    assert_eq!(project.findings(""), NONE);
}

#[test]
fn a_run_keeps_the_entries_that_it_could_not_judge() {
    let project = pair();
    let both = project.read(FILE);
    assert_eq!(project.findings(PATH), NONE);
    project
        .run("check --update-baseline --component build")
        .exits(0);
    assert_eq!(project.read(FILE), both);

    let ship = project.read("templates/ship.yml");
    project.write("templates/ship.yml", "ship: [\n");
    project
        .run("check --update-baseline")
        .exits(1)
        .omits("stale-baseline");
    assert_eq!(project.read(FILE), both);

    project.write("templates/ship.yml", ship.replace("C: c", "C: c, D: d"));
    project.write(PATH, JOB);
    project
        .run(&format!("check --update-baseline {PATH}"))
        .says("0 new, 4 dropped");
    assert_eq!(
        project.findings(""),
        ["templates/ship.yml:1:31 error global-keyword"]
    );
}

#[test]
fn publish_reads_the_baseline_of_the_tagged_commit() {
    let project = Project::of(LEAKY).with(".gitlab-ci.yml", "a: {script: a}\na: {script: b}\n");
    project.release("1.0.0");
    let project = adopted(project);
    project
        .run("publish 1.0.0 --dry-run")
        .exits(1)
        .says("global-keyword");
    project.release("1.0.1");
    project.remove(FILE);
    project
        .run("publish 1.0.1 --dry-run")
        .exits(0)
        .omits("stale-baseline");
    project.run("check --rev 1.0.1").exits(0);
}

#[test]
fn it_does_not_open_the_gate() {
    let inputs = |name: &str| component(&format!("{name}: {{default: a}}"), LEAKY);
    let project = adopted(Project::of(inputs("old")));
    project.release("1.0.0");
    project.write(PATH, inputs("new"));
    let project = adopted(project);
    project.release("1.0.1");
    project
        .run("publish 1.0.1 --dry-run")
        .exits(1)
        .says("breaking-change");
}

#[test]
fn accepted_findings_are_repaired_only_on_request() {
    let template = format!("image: gcc:15\n{JOB}");
    let project = adopted(Project::of(&template));
    project.run("check --fix --unsafe-fixes").exits(0);
    assert_eq!(project.read(PATH), template);
    project
        .run("check --fix --unsafe-fixes --no-baseline")
        .exits(0);
    assert_eq!(
        project.read(PATH),
        "build:\n  image: gcc:15\n  script: make\n"
    );
}

#[test]
fn an_accepted_credential_shows_in_no_snippet_and_no_patch() {
    let job =
        |key: &str| format!("build: {{variables: {{DB_PASSWORD: k3Jx9q2LmT}}, {key}: make}}\n");
    let project = adopted(Project::of(job("script")));
    project.write(PATH, job("scirpt"));
    for command in ["check", "check --diff"] {
        project.run(command).says("scirpt").omits("k3Jx9q2LmT");
    }
}

#[test]
fn branches_that_touch_different_components_merge() {
    let project = pair();
    project.commit();
    let change = |path: &str, old: &str, new: &str| {
        project.write(path, project.read(path).replace(old, new));
        project.run("check --update-baseline").exits(0);
        project.commit();
    };
    project.git(&["checkout", "-qb", "side"]);
    change(PATH, "C: c", "C: c, D: d");
    project.git(&["checkout", "-q", "main"]);
    change("templates/ship.yml", "A: a, ", "");
    project.git(&["merge", "-q", "--no-edit", "side"]);
    assert_eq!(project.findings(""), NONE);
}

#[test]
fn a_conflict_is_named_and_one_command_resolves_it() {
    let project = pair();
    let sound = project.read(FILE);
    project.write(
        FILE,
        format!("{{\n<<<<<<< HEAD\n=======\n>>>>>>> side\n{}", &sound[2..]),
    );
    project
        .run("check")
        .exits(2)
        .says(":2: a merge left a conflict");
    project
        .run("check --update-baseline --component build")
        .exits(2);
    project.run("check --update-baseline").exits(0);
    assert_eq!(project.read(FILE), sound);
}

#[test]
fn a_file_that_cannot_be_read_stops_the_run_and_is_kept() {
    for (text, cause) in [
        ("{\"version\": 1,\n\"files\": [}", ".glcat-baseline.json:2:"),
        ("{\"version\": 2, \"other\": 1}", "has version 2"),
        ("", ".glcat-baseline.json:1:1"),
    ] {
        let project = Project::of(JOB).with(FILE, text);
        project.run("check").exits(2).says(cause);
        project.run("check --update-baseline").exits(2);
        project.run("check --no-baseline").exits(0);
        assert_eq!(project.read(FILE), text);
    }
}

#[test]
fn version_1_opens_whole_however_it_was_saved() {
    let project = Project::fixture("stored/baseline-1");
    let stored = project.read(FILE);
    for saved in as_saved(&stored) {
        project.write(FILE, saved);
        assert_eq!(project.findings(""), NONE);
    }
    project.remove(FILE);
    let project = adopted(project);
    assert_eq!(project.read(FILE), stored);
    assert!(stored.contains("literal-credential") && !stored.contains("k3Jx9q2LmT"));
}

#[test]
fn the_stored_schema_is_current_and_takes_what_glcat_writes() {
    let project = pair();
    let printed = project.run("schema --of baseline").exits(0);
    assert_generated("schemas/baseline.schema.json", &printed.stdout);
    let written = serde_json::from_str(&project.read(FILE)).unwrap();
    assert!(jsonschema::is_valid(&printed.json(), &written));
}
