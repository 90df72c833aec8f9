//! `completions --man-pages`.

use crate::support::Project;

#[test]
fn every_command_gets_a_page_with_its_flags_and_examples() {
    let project = Project::empty();
    project.run("completions --man-pages man/man1").exits(0);
    let page = |name: &str| project.read(&format!("man/man1/{name}.1"));
    let overview = page("glcat").replace(r"\-", "-");
    let named: Vec<&str> = overview
        .lines()
        .filter_map(|it| it.strip_suffix("(1)"))
        .collect();
    assert!(named.contains(&"glcat-check"), "{overview}");
    for name in named {
        assert!(page(name).contains(".SH EXAMPLES\n.nf\nglcat "), "{name}");
    }
    assert!(page("glcat-auth-login").contains(r"\-\-client\-id"));
}

#[test]
fn it_takes_a_shell_or_a_folder_that_can_be_written() {
    let project = Project::empty().with("taken", "");
    project.run("completions").exits(2).says("--man-pages");
    project.run("completions bash --man-pages man").exits(2);
    project
        .run("completions --man-pages taken")
        .exits(2)
        .says("taken");
}
