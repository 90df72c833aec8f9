//! Runs what the README, the manual and `--help` show.

use std::path::PathBuf;

use pulldown_cmark::{Event, Parser, Tag};

use crate::support::{Glcat, Project, in_repository};

fn pages() -> Vec<PathBuf> {
    let manual = in_repository("docs")
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path());
    manual
        .chain(["README.md", "CONTRIBUTING.md"].map(in_repository))
        .collect()
}

fn blocks(page: impl Into<PathBuf>, language: &str) -> Vec<String> {
    let text = std::fs::read_to_string(in_repository("").join(page.into())).unwrap();
    text.split(&format!("```{language}\n"))
        .skip(1)
        .map(|rest| rest.split("```").next().unwrap().to_owned())
        .collect()
}

/// A line's arguments for glcat, without any comment, explanation or redirection after them.
fn command(project: &Project, line: &str) -> Option<Glcat> {
    let arguments = line
        .trim()
        .strip_prefix("glcat ")
        .or(line.strip_prefix("cargo run -- "))?;
    let arguments = ["  ", " #", " >", " <", " |"]
        .iter()
        .fold(arguments, |text, end| text.split(end).next().unwrap());
    Some(
        shlex::split(arguments)
            .unwrap()
            .into_iter()
            .fold(project.glcat(""), Glcat::arg),
    )
}

fn clone_with_fixtures() -> Project {
    let clone = Project::empty();
    std::fs::rename(Project::fixture("").root(), clone.root().join("fixtures")).unwrap();
    clone.commit();
    clone
}

#[test]
fn the_readmes_commands_work() {
    let (shown, clone, folder) = (
        blocks("README.md", "sh"),
        clone_with_fixtures(),
        Project::empty(),
    );
    let [first_screen, everyday] = &shown[..] else {
        panic!("the README has other blocks of commands")
    };
    command(&clone, first_screen.lines().next().unwrap())
        .unwrap()
        .run()
        .exits(0)
        .says("/catalog/publish");
    for line in everyday.lines() {
        command(&folder, line).unwrap().run().exits(0);
    }
    let [finding, pipeline] = &blocks("README.md", "console")[..] else {
        panic!("the README shows other output")
    };
    for (session, code) in [(finding, 1), (pipeline, 0)] {
        let (line, output) = session["$ ".len()..].split_once('\n').unwrap();
        assert_eq!(
            command(&clone, line).unwrap().run().exits(code).stdout,
            output
        );
    }
}

#[test]
fn every_commands_help_starts_with_its_line_of_the_overview() {
    let project = Project::empty();
    let overview = project.run("--help").stdout;
    let (_, commands) = overview.split_once("Commands:\n").unwrap();
    let lines = commands.lines().map_while(|it| it.trim().split_once(' '));
    let listed: Vec<_> = lines.filter(|(name, _)| *name != "help").collect();
    assert!(listed.len() > 15);
    for (name, purpose) in listed {
        let help = project.run(&format!("{name} --help")).stdout;
        assert_eq!(help.lines().next(), Some(purpose.trim()), "{name}");
    }
}

#[test]
fn every_command_has_examples_and_every_example_parses() {
    let project = Project::empty();
    let help = |name: &str| project.run(&format!("{name} --help")).exits(0).stdout;
    let overview = help("");
    let listed = overview
        .split("Commands:\n")
        .nth(1)
        .unwrap()
        .lines()
        .map_while(|line| line.split_whitespace().next());
    let examples = listed.filter(|name| *name != "help").map(|name| {
        help(name)
            .split_once("Examples:\n")
            .expect(name)
            .1
            .to_owned()
    });
    let shown: String = examples
        .chain(pages().into_iter().flat_map(|page| blocks(page, "sh")))
        .collect();
    // The arguments before `--help` are parsed, and nothing runs.
    let parsed = shown
        .lines()
        .filter_map(|line| command(&project, line))
        .map(|it| it.arg("--help").run().exits(0));
    assert!(parsed.count() > 50);
}

#[test]
fn the_manuals_files_work() {
    let project = Project::fixture("example").with(
        "tests/deploy.test.yml",
        &blocks("docs/testing.md", "yaml")[0],
    );
    project
        .run("test tests/deploy.test.yml")
        .exits(0)
        .says("2 passed");
    let [settings, ignoring] = &blocks("docs/check.md", "yaml")[..] else {
        panic!("the page has other examples")
    };
    project.write(
        "templates/build.yml",
        format!("{ignoring}build: {{stage: build, script: make}}\n"),
    );
    project.write(
        "templates/pipeline.yml",
        "stages: [test]\nunit: {script: make}\n",
    );
    project.write(".glcat.yml", settings);
    project.write("release.yml", &blocks("README.md", "yaml")[0]);
    project.run("check --strict . release.yml").exits(0);
}

#[cfg(unix)]
#[test]
fn the_pre_push_hook_stops_a_bad_push() {
    use std::os::unix::fs::PermissionsExt;

    let (project, remote) = (Project::fixture("example"), Project::empty());
    remote.git(&["init", "--bare"]);
    project.commit();
    project.write(
        ".git/hooks/pre-push",
        blocks("docs/setup.md", "sh")[0].replace("glcat", env!("CARGO_BIN_EXE_glcat")),
    );
    std::fs::set_permissions(
        project.root().join(".git/hooks/pre-push"),
        PermissionsExt::from_mode(0o755),
    )
    .unwrap();
    let push = |refs| {
        crate::support::git(
            &project.root(),
            &["push", remote.root().to_str().unwrap(), refs],
        )
        .is_some()
    };
    assert!(push("main:topic") && push(":topic"));
    project.git(&["notes", "add", "--message=Seen"]);
    assert!(push("refs/notes/commits"));
    project.git(&["switch", "--quiet", "--orphan", "pages"]);
    project.write("templates/index.html", "");
    project.commit();
    assert!(push("pages"));
    project.git(&["switch", "--quiet", "main"]);
    project.write("templates/lint.yml", "lint: {scrip: make}\n");
    project.commit();
    project.git(&["tag", "--message=Bad", "1.0.0"]);
    assert!(!push("main") && !push("1.0.0") && !push("HEAD:refs/heads/other"));
}

/// As GitLab makes them of headings.
fn anchors(page: &str) -> impl Iterator<Item = String> {
    let headings = page.lines().filter(|line| line.starts_with('#'));
    headings.map(|line| {
        let mut title = line.trim_start_matches(['#', ' ']).to_lowercase();
        title.retain(|c| c.is_alphanumeric() || " -_".contains(c));
        title.replace(' ', "-")
    })
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    for page in pages() {
        for event in Parser::new(&std::fs::read_to_string(&page).unwrap()) {
            let Event::Start(Tag::Link { dest_url, .. }) = event else {
                continue;
            };
            let (path, anchor) = dest_url.split_once('#').unwrap_or((&dest_url, ""));
            let target = match path {
                "" => page.clone(),
                _ => page.with_file_name(path),
            };
            let target =
                std::fs::read_to_string(target).unwrap_or_else(|_| panic!("{page:?}: {dest_url}"));
            assert!(
                anchor.is_empty() || anchors(&target).any(|it| it == anchor),
                "{page:?}: {dest_url}"
            );
        }
    }
}

#[test]
fn completions_name_the_commands() {
    for shell in ["bash", "zsh", "fish"] {
        Project::empty()
            .run(&format!("completions {shell}"))
            .exits(0)
            .says("unsafe-fixes");
    }
}
