//! What happens only on a terminal.
#![cfg(target_os = "linux")]

use crate::publish::released;
use crate::support::Project;
use crate::support::stand_in::{Kind, PROJECT, StandIn};

#[test]
fn findings_have_colour_unless_no_color_is_set() {
    let project = Project::fixture("mistake");
    project
        .glcat("check")
        .on_a_terminal()
        .run()
        .exits(1)
        .says("\x1b[");
    project
        .glcat("check")
        .env("NO_COLOR", "1")
        .on_a_terminal()
        .run()
        .exits(1)
        .omits("\x1b[");
}

#[test]
fn requests_show_as_progress_there_alone() {
    let project = released();
    let server = StandIn::hosting(Kind::NEWEST, &project);
    server
        .laptop(&project, "catalog search")
        .on_a_terminal()
        .run()
        .exits(0)
        .says("[1] POST");
    server
        .laptop(&project, "catalog search")
        .run()
        .exits(0)
        .omits("[1] POST");
}

#[test]
fn disable_goes_ahead_only_when_the_path_is_typed() {
    let project = released();
    let server = StandIn::hosting(Kind::NEWEST, &project);
    for (answer, code) in [("yes", 2), (PROJECT, 0)] {
        let disable = server
            .laptop(&project, &format!("catalog disable {PROJECT}"))
            .stdin(&format!("{answer}\n"));
        disable
            .on_a_terminal()
            .run()
            .exits(code)
            .says("Type the project's path");
        assert_eq!(server.project(|it| it.is_catalog_project), code != 0);
    }
}
