use std::process::Command;

use super::project;
use crate::support::{has_programs, in_repository};

/// With the set-up that the manual gives.
#[test]
fn neovim_gets_every_feature() {
    if !has_programs(&["nvim"]) {
        return;
    }
    let project = project();
    let manual = std::fs::read_to_string(in_repository("docs/editors.md")).unwrap();
    let set_up = manual
        .split("```lua\n")
        .nth(1)
        .unwrap()
        .split("```")
        .next()
        .unwrap();
    let init = project.home().join("init.lua");
    std::fs::write(&init, set_up).unwrap();

    let glcat = project.glcat("").into_command();
    let folder = std::path::Path::new(glcat.get_program()).parent().unwrap();
    let path = std::env::var_os("PATH").unwrap();
    let path = std::env::join_paths(
        [folder.to_owned()]
            .into_iter()
            .chain(std::env::split_paths(&path)),
    );
    let output = Command::new("nvim")
        .args(["--clean", "--headless", "-u"])
        .arg(init)
        .arg("-l")
        .arg(in_repository("tests/it/editor/neovim/session.lua"))
        .current_dir(project.root())
        .env_clear()
        .envs(
            glcat
                .get_envs()
                .filter_map(|(name, value)| Some((name, value?))),
        )
        .env("PATH", path.unwrap())
        .output()
        .unwrap();
    let printed = String::from_utf8_lossy(&output.stderr);
    assert!(
        output.status.success() && printed.contains("all steps passed"),
        "{printed}"
    );
    assert!(
        project
            .read("tests/build.test.yml")
            .contains("{noise: quiet}")
    );
    project.run("check").exits(0);
}
