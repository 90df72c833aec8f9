use pulldown_cmark::{Event, Options, Parser, Tag, TagEnd};

use crate::support::{JOB, Project, component};

const START: &str = "<!-- glcat:docs:start v2 -->";
const END: &str = "<!-- glcat:docs:end -->";

#[test]
fn the_section_is_appended_once_and_then_kept_current() {
    let project = Project::of(component(
        "target: {description: What to make., options: [all, dist]}",
        JOB,
    ));
    project.write("README.md", "# Ours");
    project
        .run("docs --check")
        .exits(1)
        .says("+| `target` | What to make. | string | `all`, `dist` | yes |");
    assert_eq!(project.read("README.md"), "# Ours");
    project.run("docs").exits(0);
    assert!(
        project
            .read("README.md")
            .starts_with(&format!("# Ours\n\n{START}\n"))
    );
    project.run("docs --check").exits(0);
    assert!(project.findings("").iter().all(|it| !it.contains("README")));
    project.write("templates/other.yml", JOB);
    project
        .run("docs --check")
        .exits(1)
        .says("+### `other`")
        .says("run `glcat docs`");
}

#[test]
fn nothing_outside_the_markers_changes() {
    let (above, below) = (
        format!("\u{feff}# É\r\n\r\n`{START}`  \r\n\r\n{START}"),
        format!("{END}\r\n\r\ntail\t"),
    );
    let project = Project::of(JOB).with("README.md", format!("{above}\r\nold\r\n{below}"));
    project.run("docs").exits(0);
    let readme = project.read("README.md");
    assert!(
        readme.starts_with(&above) && readme.ends_with(&below) && !readme.contains("old"),
        "{readme}"
    );
    assert!(!readme.replace("\r\n", "").contains('\n'));
    project.write("README.md", readme.replacen("\r\n", "\n", 8));
    project.run("docs --check").exits(0);
}

#[test]
fn the_output_does_not_depend_on_the_commit_or_the_machine() {
    let project = Project::fixture("example");
    project.release("4.5.6");
    project.git(&["remote", "add", "origin", "git@git.example.com:a/b.git"]);
    project
        .glcat("docs --check")
        .env("CI_PROJECT_PATH", "c/d")
        .env("CI_COMMIT_TAG", "4.5.6")
        .run()
        .exits(0);
}

#[test]
fn broken_markers_or_a_broken_header_leave_the_readme_alone() {
    for readme in [
        format!("{START}\n"),
        format!("{END}\n\n{START}\n"),
        "```\nnever closed\n".to_owned(),
    ] {
        let project = Project::of(JOB).with("README.md", &readme);
        project.run("docs").exits(2).says("README.md");
        assert_eq!(project.read("README.md"), readme);
    }
    Project::of(component("a: b", JOB))
        .run("docs")
        .exits(1)
        .says("invalid-header");
}

#[test]
fn a_component_that_cannot_be_read_keeps_its_entry_and_stops_no_other() {
    for fixture in ["example", "stored/project-1"] {
        let project = Project::fixture(fixture);
        project.run("docs").exits(0);
        let (path, before) = ("templates/deploy/template.yml", project.read("README.md"));
        let sound = project.read(path);
        project.write(path, component("a: b", JOB));
        project.write("templates/broken.yml", "spec: [\n");
        project.write("templates/other.yml", JOB);
        project
            .run("docs")
            .exits(1)
            .says("invalid-header")
            .says("`broken`, `deploy` cannot be read");
        let readme = project.read("README.md");
        assert!(readme.contains("### `other`") && !readme.contains("broken"));
        project.run("docs --check").exits(1).omits("is stale");

        project.remove("templates/other.yml");
        project.run("docs").exits(1);
        assert_eq!(project.read("README.md"), before);
        project.write(path, sound);
        project.remove("templates/broken.yml");
        project.run("docs --check").exits(0);
    }
}

/// The text of each cell in the body of the README's table of inputs, as a reader sees it.
fn cells(markdown: &str) -> Vec<String> {
    let table = &markdown[markdown.find("| Input |").unwrap()..];
    let events = Parser::new_ext(table, Options::all() - Options::ENABLE_SMART_PUNCTUATION)
        .skip_while(|it| *it != Event::End(TagEnd::TableHead))
        .skip(1);
    let mut cells: Vec<String> = Vec::new();
    for event in events.take_while(|it| *it != Event::End(TagEnd::Table)) {
        match event {
            Event::Start(Tag::TableCell) => cells.push(String::new()),
            Event::Text(text) | Event::Code(text) => cells.last_mut().unwrap().push_str(&text),
            Event::InlineHtml(tag) if &*tag == "<br>" => cells.last_mut().unwrap().push('\n'),
            Event::InlineHtml(tag) if tag.ends_with("code>") => {}
            Event::Start(Tag::TableRow) | Event::End(TagEnd::TableRow | TagEnd::TableCell) => {}
            markup => panic!("users' text became {markup:?}"),
        }
    }
    cells
}

#[test]
fn any_description_or_default_renders_as_the_text_it_is() {
    let texts = [
        "a | b",
        r"a \| b",
        "`tick` ``",
        "*b* _i_ ~~s~~",
        "<script>&amp;",
        "[x](y) ![z]",
        "$a$ {+b+}",
        r"C:\dir\",
        END,
    ];
    for text in texts {
        let written = serde_json::to_string(text).unwrap();
        let description = serde_json::to_string(&format!("{text}\n# second line")).unwrap();
        let project = Project::of(component(
            &format!("x: {{description: {description}, default: {written}}}"),
            JOB,
        ));
        project.run("docs").exits(0);
        assert_eq!(
            cells(&project.read("README.md")),
            ["x", &format!("{text}\n# second line"), "string", text, "no"]
        );
        project.run("docs --check").exits(0);
    }
}
