use crate::encodings::as_saved;
use crate::support::{JOB, Project, component};

const PATH: &str = "templates/build.yml";

const SLIPS: &str = "\
# Builds it.
spec:
  inputs:
    soft:   # may it fail?
      default: false
    job-count:
      type: int
      default: 2
    label:
      default:
---
build:
  scirpt: make -j$[[ inputs.job_count ]] $[[ inputs.label ]]

  allow_failure: $[[ inputs.soft ]]
  variables: { SINCE: 2026-01-02 }  # é
";

const REPAIRED: &str = "\
# Builds it.
spec:
  inputs:
    soft:   # may it fail?
      type: boolean
      default: false
    job-count:
      type: number
      default: 2
    label:
      default: \"\"
---
build:
  script: make -j$[[ inputs.job-count ]] $[[ inputs.label ]]

  allow_failure: $[[ inputs.soft ]]
  variables: { SINCE: \"2026-01-02\" }  # é
";

pub const WITH_GLOBALS: &str = "\
stages: [build, verify]

default:
  # The oldest compiler that we support.
  image: gcc:12
  retry: 1

variables:
  MODE: release  # or debug
  JOBS: \"4\"

# Compiles.
compile:
  stage: build
  script: make

verify:
  stage: verify
  image: gcc:15
  inherit: {default: false}
  variables:
    MODE: debug
  script: make check
";

#[test]
fn safe_repairs_keep_comments_layout_and_line_ends() {
    let pairs = as_saved(SLIPS)
        .into_iter()
        .zip(as_saved(REPAIRED))
        .chain([(SLIPS.to_owned(), REPAIRED.to_owned())]);
    for (before, after) in pairs {
        let project = Project::of(before);
        project.run("check --fix").exits(0);
        assert_eq!(project.read(PATH), after);
        project.run("check --fix").exits(0).says("Made 0 repairs");
    }
}

#[test]
fn diff_writes_nothing_and_prints_a_patch_that_applies() {
    let project = Project::of(SLIPS);
    project.commit();
    let patch = project.run("check --fix --diff").exits(1).stdout;
    assert_eq!(project.read(PATH), SLIPS);
    project.write("repairs.patch", patch);
    project.git(&["apply", "repairs.patch"]);
    assert_eq!(project.read(PATH), REPAIRED);
    assert_eq!(project.run("check --diff").exits(0).stdout, "");
}

#[test]
fn a_patch_has_the_repositorys_paths_and_no_credential() {
    let project = Project::empty().with(
        "ci/templates/build.yml",
        "build:\n  scirpt: make\n  variables: {DB_PASSWORD: s3cr3tw0rd}\n",
    );
    project.commit();
    project
        .run("-C ci check --diff")
        .says("--- a/ci/templates/build.yml")
        .says("DB_PASSWORD")
        .omits("s3cr3tw0rd");
    project
        .run("-C ci check --unsafe-fixes")
        .exits(2)
        .says("--fix");
}

#[test]
fn unsafe_repairs_move_globals_into_the_jobs_and_make_stages_inputs() {
    let project = Project::of(WITH_GLOBALS);
    project
        .run("check --fix")
        .exits(1)
        .says("--fix --unsafe-fixes");
    assert_eq!(project.read(PATH), WITH_GLOBALS);
    project.run("check --fix --unsafe-fixes").exits(0);
    insta::assert_snapshot!(project.read(PATH));
    project
        .run("check --fix --unsafe-fixes")
        .exits(0)
        .says("Made 0 repairs");
}

#[test]
fn a_repair_that_would_add_an_error_is_left_out() {
    // `type: number` would make the default a number, which `timeout` refuses.
    let template = component(
        "wait: {description: W, default: 600}",
        &format!("{JOB}  timeout: $[[ inputs.wait ]]\n"),
    )
    .replace("{description: W, default: 600}", "\n      default: 600");
    let project = Project::of(&template);
    project.run("check --fix --unsafe-fixes").exits(0).says(
        "Left out the repair of untyped-default at templates/build.yml:4: it would add an error",
    );
    assert_eq!(project.read(PATH), template);
}

#[test]
fn a_global_stays_when_a_job_that_needs_it_is_in_another_file() {
    let template = "include: part.yml\nimage: gcc:15\n";
    let project = Project::of(template).with("part.yml", JOB);
    project.run("check --fix --unsafe-fixes").exits(1);
    assert_eq!(project.read(PATH), template);
}

#[test]
fn slips_of_quoting_and_slips_behind_slips_are_repaired() {
    for (before, after) in [
        (
            "  tags: [a, $[[ inputs.x ]]]\n",
            "  tags: [a, \"$[[ inputs.x ]]\"]\n",
        ),
        (
            "  after_script:\n    - echo \"it's: done\"\n",
            "  after_script:\n    - 'echo \"it''s: done\"'\n",
        ),
        (
            "  rules:\n    - if: ${A} == \"${B}\"\n",
            "  rules:\n    - if: $A == \"${B}\"\n",
        ),
        (
            "  artifact:\n    path: [a]\n",
            "  artifacts:\n    paths: [a]\n",
        ),
    ] {
        let project = Project::of(component("x:", &format!("{JOB}{before}")));
        project.run("check --fix").exits(0);
        assert_eq!(
            project.read(PATH),
            component("x:", &format!("{JOB}{after}"))
        );
    }
}

#[test]
fn a_global_goes_to_a_base_that_consumers_extend_and_into_flow_style() {
    for (before, after) in [
        (
            "image: gcc:15\n.base:\n  script: make\nbuild:\n  extends: .base\n",
            ".base:\n  image: gcc:15\n  script: make\nbuild:\n  extends: .base\n",
        ),
        (
            "image: gcc:15\nvariables: {A: b}\nbuild: {script: make}\n",
            "build: {variables: {A: b}, image: \"gcc:15\", script: make}\n",
        ),
        (
            "variables:\n  A: {value: b, description: Pick one.}\nbuild:\n  script: make\n",
            "build:\n  variables:\n    # Pick one.\n    A: b\n  script: make\n",
        ),
    ] {
        let project = Project::of(before);
        project.run("check --fix --unsafe-fixes").exits(0);
        assert_eq!(project.read(PATH), after);
    }
}

#[test]
fn a_global_stays_where_the_pipeline_depends_on_it() {
    for globals in [
        "variables: {MODE: a}\nworkflow: {rules: [{variables: {MODE: b}}]}\n",
        "stages: [test, build]\n",
    ] {
        let project = Project::of(format!("{globals}{JOB}"));
        project
            .run("check --fix --unsafe-fixes")
            .exits(1)
            .says("Made 0 repairs");
    }
}

#[cfg(unix)]
#[test]
fn a_repaired_file_keeps_its_permissions() {
    use std::os::unix::fs::PermissionsExt;

    let project = Project::of(SLIPS);
    std::fs::set_permissions(project.root().join(PATH), PermissionsExt::from_mode(0o640)).unwrap();
    project.run("check --fix").exits(0);
    assert_eq!(
        project
            .root()
            .join(PATH)
            .metadata()
            .unwrap()
            .permissions()
            .mode()
            & 0o777,
        0o640
    );
}
