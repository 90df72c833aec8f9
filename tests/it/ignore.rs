use crate::support::Project;

#[test]
fn a_comment_covers_its_own_line_or_the_next() {
    let project = Project::of(
        "# glcat: ignore[global-keyword]\n\nvariables: {A: b}\nimage: gcc # glcat: ignore[global-keyword, unpinned-image] for old runners\n\
         build:\n  image: clang\n  script: make\n",
    );
    assert_eq!(
        project.findings(""),
        ["templates/build.yml:6:10 warning unpinned-image"]
    );
}

#[test]
fn a_comment_can_cover_a_block_of_script_or_the_file() {
    let script = "  script: | # glcat: ignore[repository-path]\n    make\n    ./run.sh\n";
    let project = Project::of(format!(
        "build:\n  image: gcc\n{script}# glcat: ignore-file[unpinned-image]\n"
    ))
    .with("run.sh", "");
    assert_eq!(project.findings(""), [""; 0]);
}

#[test]
fn text_inside_a_string_is_no_comment() {
    let project = Project::of(
        "build:\n  image: gcc\n  script: |\n    # glcat: ignore-file[unpinned-image]\n    make\n",
    );
    assert_eq!(
        project.findings(""),
        ["templates/build.yml:2:10 warning unpinned-image"]
    );
}

#[test]
fn only_the_stale_id_is_reported_and_removed() {
    let project = Project::of(
        "build:\n  image: gcc # glcat: ignore[unused-input, unpinned-image]\n  script: make # glcat: ignore\n",
    );
    assert_eq!(
        project.findings(""),
        [
            "templates/build.yml:2:30 warning stale-ignore",
            "templates/build.yml:3:16 warning unknown-ignore"
        ]
    );
    project.run("check --fix").exits(0);
    assert!(
        project
            .read("templates/build.yml")
            .contains("gcc # glcat: ignore[unpinned-image]\n")
    );
}

#[test]
fn a_comment_for_a_rule_that_did_not_run_is_not_stale() {
    let project =
        Project::of("build:\n  script: rm $A # glcat: ignore[shellcheck, needs-newer-gitlab]\n");
    assert_eq!(project.findings(""), [""; 0]);
    project.write(
        "templates/build.yml",
        "include:\n  - component: $CI_SERVER_FQDN/a/b/c@1.0.0\n    inputs: {a: b} # glcat: ignore[unknown-input]\n",
    );
    assert_eq!(
        project.findings(""),
        ["templates/build.yml:2:16 note not-checked"]
    );
}
