//! What `--remote` leaves for later runs.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::PathBuf;

use super::{FILE, KIT, pipeline, serve, with_kit};
use crate::support::stand_in::{ACCESS_TOKEN, Kind, StandIn};
use crate::support::{JOB, Output, Project};

fn cached_files(project: &Project) -> Vec<PathBuf> {
    let entries = walkdir::WalkDir::new(project.home().join(".cache"))
        .into_iter()
        .flatten();
    entries
        .map(|it| it.into_path())
        .filter(|it| it.is_file())
        .collect()
}

fn filled() -> (StandIn, Project) {
    let server = with_kit();
    let url = serve(&server, "a.yml", ".web:\n  image: alpine:3\n");
    server
        .state()
        .outside
        .templates
        .insert("Top.gitlab-ci.yml".into(), JOB.replace("build", "top"));
    let others = format!("include:\n  - {url}\n  - template: Top.gitlab-ci.yml\n");
    let project = pipeline(KIT.replace("include:\n", &others));
    server
        .laptop(&project, "check --remote")
        .run()
        .exits(0)
        .omits("cached-include");
    (server, project)
}

#[test]
fn after_one_fetch_the_whole_picture_is_there_offline() {
    let (server, project) = filled();
    let asked = server.requests().len();
    project.write(FILE, project.read(FILE).replace(".base", ".absent"));
    let offline = server
        .laptop(&project, "check")
        .run()
        .exits(1)
        .says("undefined-name");
    offline
        .says("3 includes came from the cache")
        .says("less than a minute ago");
    server
        .laptop(&project, "check --no-cache")
        .run()
        .exits(0)
        .says("not-checked");
    assert_eq!(server.requests().len(), asked);
}

#[test]
fn a_commit_never_ages_and_a_branch_does() {
    let server = with_kit();
    let sha = server.project(|it| it.commit("v1.0.0").unwrap());
    let at =
        |reference: &str| KIT.replace("    file", &format!("    ref: '{reference}'\n    file"));
    let project = pipeline(at(&sha));
    server.laptop(&project, "check --remote").run().exits(0);
    server
        .laptop(&project, "check")
        .run()
        .exits(0)
        .says("no problems");
    project.write(FILE, at("main"));
    server.laptop(&project, "check --remote").run().exits(0);
    for place in cached_files(&project) {
        if let Ok(mut entry) =
            serde_json::from_slice::<serde_json::Value>(&fs::read(&place).unwrap())
        {
            entry["fetched_at"] = (entry["fetched_at"].as_u64().unwrap() - 3 * 86_400).into();
            fs::write(place, entry.to_string()).unwrap();
        }
    }
    server
        .laptop(&project, "check")
        .run()
        .exits(0)
        .says("was fetched 3 days ago");
}

#[test]
fn another_instance_has_its_own_entries() {
    let (_, project) = filled();
    let other = StandIn::start(Kind::NEWEST);
    other
        .laptop(&project, "check")
        .run()
        .exits(0)
        .says("2 includes could not be checked");
}

#[test]
fn what_the_server_no_longer_has_is_forgotten() {
    let (server, project) = filled();
    server.state().outside.files.clear();
    server.laptop(&project, "check --remote").run().exits(1);
    server
        .laptop(&project, "check")
        .run()
        .exits(0)
        .says("1 include could not be checked");
}

#[test]
fn it_is_private_and_holds_no_token() {
    let (_, project) = filled();
    let mode = |place: &PathBuf| fs::metadata(place).unwrap().permissions().mode() & 0o777;
    assert_eq!(mode(&project.home().join(".cache/glcat")), 0o700);
    let files = cached_files(&project);
    assert!(!files.is_empty());
    for place in files {
        assert_eq!(mode(&place), 0o600);
        assert!(!fs::read_to_string(place).unwrap().contains(ACCESS_TOKEN));
    }
}

#[test]
fn a_damaged_entry_is_a_missing_one() {
    let (server, project) = filled();
    for place in cached_files(&project) {
        let whole = fs::read(&place).unwrap();
        fs::write(&place, &whole[..whole.len() / 2]).unwrap();
        server
            .laptop(&project, "check")
            .run()
            .exits(0)
            .says("not-checked");
        fs::write(&place, whole).unwrap();
    }
    cached_files(&project)
        .iter()
        .for_each(|it| fs::write(it, "{").unwrap());
    server.laptop(&project, "check --remote").run().exits(0);
    server
        .laptop(&project, "check")
        .run()
        .exits(0)
        .omits("not-checked");
}

#[test]
fn runs_at_the_same_time_do_no_harm() {
    let (server, project) = (with_kit(), pipeline(KIT));
    let runs: Vec<_> = (0..4)
        .map(|_| server.laptop(&project, "check --remote").spawn())
        .collect();
    runs.into_iter()
        .for_each(|it| drop(Output::of(it).exits(0)));
    server
        .laptop(&project, "render .gitlab-ci.yml")
        .run()
        .exits(0)
        .says("script: new");
}

#[test]
fn a_release_does_not_rest_on_it() {
    let server = StandIn::start(Kind::NEWEST);
    let url = serve(&server, "a.yml", "stale:\n  script: x\n  imgae: y\n");
    let project = Project::of(format!("include: {url}\n{JOB}"));
    project.release("1.0.0");
    server.host("acme/components", &project);
    server.laptop(&project, "check --remote").run().exits(1);
    server
        .laptop(&project, "check")
        .run()
        .exits(1)
        .says("cached-include");
    server
        .job(&project, "1.0.0", "publish")
        .run()
        .exits(0)
        .omits("imgae");
}
