//! Which pages `docs` keeps, and how it migrates their markers.

use crate::encodings::as_saved;
use crate::support::{JOB, Project};

const FIRST: &str = "<!-- glcat:docs:start -->";
const NEWEST: &str = "<!-- glcat:docs:start v2 -->";
const END: &str = "<!-- glcat:docs:end -->";
const OWN_PAGE: &str = "templates/deploy/README.md";

/// The text before the start marker, and from the end marker on.
fn split_outside_markers(page: &str) -> (&str, &str) {
    let start = page.find("<!-- glcat:docs:start").unwrap();
    (&page[..start], &page[page.find(END).unwrap()..])
}

#[test]
fn migrates_version_1_markers_and_keeps_the_text_outside_them() {
    let stored = Project::fixture("stored/project-1").read("README.md");
    let stored = format!("{stored}\n## Support\n\nAsk in `#ci`.  \n");
    for old in as_saved(&stored).into_iter().chain([stored]) {
        let project = Project::fixture("stored/project-1").with("README.md", &old);
        project.run("docs --check").exits(1);
        assert_eq!(project.read("README.md"), old);

        project.run("docs").exits(0);
        let new = project.read("README.md");
        assert!(new.contains(NEWEST) && new.contains("| Stage |"), "{new}");
        assert_eq!(split_outside_markers(&new), split_outside_markers(&old));
        project.run("docs --check").exits(0);
    }
}

#[test]
fn migration_keeps_user_text_between_the_markers_of_a_component_page() {
    let project = Project::fixture("stored/project-1");
    project.run("docs").exits(0);
    let page = project.read(OWN_PAGE);
    assert!(page.contains("/deploy@<version>"), "{page}");
    assert_eq!(
        split_outside_markers(&page).0,
        "# deploy\n\nWritten by hand.\n\n"
    );
    project.run("docs --check").exits(0);
}

#[test]
fn migration_keeps_the_entry_of_an_unreadable_component() {
    let project = Project::fixture("stored/project-1").with("templates/lint.yml", "spec: [\n");
    let read_entry = || {
        let readme = project.read("README.md");
        let entry = readme
            .split("\n### ")
            .find(|entry| entry.starts_with("`lint`"));
        entry.unwrap().to_owned()
    };
    let expected = read_entry();
    project.run("docs").exits(1);
    assert!(project.read("README.md").contains(NEWEST));
    assert_eq!(read_entry(), expected);
}

#[test]
fn an_unpaired_marker_stops_the_migration_before_any_write() {
    let project = Project::fixture("stored/project-1").with(OWN_PAGE, format!("{FIRST}\n"));
    let readme = project.read("README.md");
    project.run("docs").exits(2).says(&format!("{OWN_PAGE}:1"));
    assert_eq!(project.read("README.md"), readme);
}

#[test]
fn a_components_page_gets_its_own_entry_if_it_has_markers() {
    let project = Project::fixture("example")
        .with(OWN_PAGE, format!("# deploy\n\n{NEWEST}\nold\n{END}\n"))
        .with("templates/lint/README.md", "# lint\n");
    project.run("docs --check").exits(1).says(OWN_PAGE);
    project.run("docs").exits(0);
    let page = project.read(OWN_PAGE);
    assert!(
        page.contains("/deploy@<version>") && !page.contains("lint"),
        "{page}"
    );
    assert_eq!(project.read("templates/lint/README.md"), "# lint\n");
    project.run("docs --check").exits(0);
}

#[test]
fn the_settings_can_move_the_reference_to_other_pages() {
    let project = Project::of(JOB).with(".glcat.yml", "docs-pages: [docs/all.md]\n");
    project.run("docs").exits(2).says("does not exist");
    project.write("docs/all.md", "# All\n");
    project.run("docs").exits(0);
    assert!(project.read("docs/all.md").contains("### `build`"));
    assert_eq!(project.read("README.md"), "build\n");

    project.write("README.md", format!("{FIRST}\n{END}\n"));
    project.run("docs").exits(0);
    assert!(project.read("README.md").starts_with(NEWEST));

    project.write(".glcat.yml", "docs-pages: [LICENSE]\n");
    project.run("docs").exits(2).says("has no markers");
    assert_eq!(project.read("LICENSE"), "MIT\n");
}

#[test]
fn markers_from_a_newer_glcat_are_left_alone() {
    let readme = format!("# Ours\n<!-- glcat:docs:start v9 -->\nnew\n{END}\n");
    let project = Project::of(JOB).with("README.md", &readme);
    project
        .run("docs")
        .exits(2)
        .says("README.md:2")
        .says("install a newer glcat");
    assert_eq!(project.read("README.md"), readme);
}
