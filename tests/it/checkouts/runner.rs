//! Runs the script of one of this project's own components, as a runner does.

use std::path::Path;
use std::process::{Command, Stdio};

use crate::support::{Glcat, Output, Project, in_repository};

/// A runner takes bash where the image has it.
pub const SHELLS: [&str; 2] = ["bash", "sh"];

const PRELUDE: &str = "if set -o | grep pipefail > /dev/null; then set -o pipefail; fi; set -o errexit\nset +o noclobber\n";

/// `job` gives the folder and the variables, and its arguments are dropped. Each input is `NAME=VALUE`.
pub fn run_component(job: Glcat, shell: &str, name: &str, inputs: &[&str]) -> Output {
    let scratch = Project::empty();
    let render = scratch.glcat("render --format json --input image=glcat -C");
    let render = render.arg(in_repository("")).arg(name);
    let render = inputs
        .iter()
        .fold(render, |glcat, input| glcat.arg("--input").arg(input));
    let config = render.run().exits(0).json();
    let rendered = config.as_object().unwrap().values().next().unwrap();
    let lines = rendered["script"].as_array().unwrap().iter();
    let lines: Vec<&str> = lines.map(|it| it.as_str().unwrap()).collect();
    let body = lines.join("\n");
    let script = format!("{PRELUDE}: | eval {}", shlex::try_quote(&body).unwrap());

    let job = job.into_command();
    let programs = Path::new(job.get_program()).parent().unwrap().display();
    let mut command = Command::new(format!("/bin/{shell}"));
    command
        .args(["-c", &script])
        .current_dir(job.get_current_dir().unwrap());
    command
        .env_clear()
        .env("PATH", format!("{programs}:/usr/bin:/bin"));
    for (name, value) in rendered["variables"].as_object().into_iter().flatten() {
        let text = value.get("value").unwrap_or(value).as_str();
        command.env(name, text.map_or(value.to_string(), str::to_owned));
    }
    command.envs(
        job.get_envs()
            .filter_map(|(name, value)| Some((name, value?))),
    );
    command.stdout(Stdio::piped()).stderr(Stdio::piped());
    Output::of(command.spawn().unwrap())
}
