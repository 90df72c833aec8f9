//! Includes from outside the project, and what `check` makes of a whole pipeline.

mod cache;
mod children;
mod conformance;
mod cross_check;
mod dependencies;
mod fetching;
mod inputs;
mod sets;
mod sight;
mod stubs;

use crate::support::Project;
use crate::support::stand_in::{Kind, StandIn};

const FILE: &str = ".gitlab-ci.yml";
const KIT: &str =
    "include:\n  - project: acme/kit\n    file: ci/base.yml\nbuild:\n  extends: .base\n";

fn pipeline(text: impl AsRef<[u8]>) -> Project {
    Project::empty().with(FILE, text)
}

/// Hosts `acme/kit`, whose `ci/base.yml` gets `.base` from a local include. It has the tags `v1.0.0` and `v1.1.0`.
fn with_kit() -> StandIn {
    let kit = Project::empty().with("ci/base.yml", "include: ci/inner.yml\n");
    for (tag, script) in [("v1.0.0", "old"), ("v1.1.0", "new")] {
        kit.write("ci/inner.yml", format!(".base:\n  script: {script}\n"));
        kit.release(tag);
    }
    let server = StandIn::start(Kind::NEWEST);
    server.host("acme/kit", &kit);
    server
}

/// Commits the project, hosts it as `acme/app`, and makes that its remote.
fn push(project: &Project, server: &StandIn) {
    project.commit();
    project.git(&[
        "remote",
        "add",
        "origin",
        &format!("{}/acme/app.git", server.url),
    ]);
    server.host("acme/app", project);
}

/// The URL of a file that the stand-in serves to anyone.
fn serve(server: &StandIn, name: &str, text: &str) -> String {
    server
        .state()
        .outside
        .files
        .insert(name.into(), text.into());
    format!("{}/files/{name}", server.url)
}
