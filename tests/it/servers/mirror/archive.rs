//! `--export` and `--import`.

use std::io::{Read, Write};

use super::includes::with_a_circle;
use super::{COPY, Scene, TAGS, refs, statuses, upstream};
use crate::support::stand_in::{ACCESS_TOKEN, Kind, PROJECT, StandIn};
use crate::support::{Glcat, in_repository};

const FILE: &str = "export.tar.gz";

impl Scene {
    fn export(&self, options: &str) -> Glcat {
        self.glcat(&format!(
            "mirror --export {FILE} {}/{PROJECT} {options}",
            self.source.url
        ))
    }

    fn import(&self, path: &str, options: &str) -> Glcat {
        self.glcat(&format!(
            "mirror --import {FILE} {}/{path} {options}",
            self.destination.url
        ))
    }
}

#[test]
fn a_file_carries_what_a_direct_run_does() {
    let scene = Scene::new(&upstream(&TAGS), &TAGS, Kind::ROUTELESS);
    scene.export("--dry-run").run().exits(0);
    assert!(!scene.user.root().join(FILE).exists());
    let exported = scene.export("--format json").run().exits(0);
    assert_eq!(statuses(&exported)[0], "2.0.0 exported");
    assert!(
        scene
            .source
            .requests()
            .iter()
            .all(|it| !it.carries(ACCESS_TOKEN))
    );
    assert_eq!(scene.destination.requests().len(), 0);

    scene.source.state().requests.clear();
    let imported = scene
        .import(COPY, "--versions 1 --format json")
        .run()
        .exits(0);
    assert_eq!(statuses(&imported), ["v1.1.0 published", "1.0.0 published"]);
    assert_eq!(
        imported.json()["sha256"].as_str().unwrap(),
        exported.json()["sha256"]
    );
    scene.import(COPY, "").run().exits(0);
    assert_eq!(scene.source.requests().len(), 0);
    assert_eq!(scene.copy_at(COPY, refs), scene.source.project(refs));
    scene.without_writes(scene.import(COPY, "")).exits(0);
    scene.without_writes(scene.mirror("")).exits(0);
}

#[test]
fn the_included_projects_travel_in_the_same_file() {
    let scene = with_a_circle();
    scene
        .export("")
        .run()
        .exits(0)
        .says("`acme/kit`, which is not in the export");
    scene
        .import(PROJECT, "--recursive --dry-run")
        .run()
        .exits(0)
        .says("the file lacks it; export with `--recursive`");
    scene.export("--recursive").run().exits(0);
    scene
        .import(PROJECT, "")
        .run()
        .exits(0)
        .omits("is not mirrored");
    assert_eq!(scene.destination.state().projects.len(), 3);
    assert_eq!(scene.published("acme/kit"), ["1.0.0"]);
}

fn without_source() -> Scene {
    Scene::between(StandIn::start(Kind::NEWEST), StandIn::start(Kind::NEWEST))
}

fn format_1() -> Vec<u8> {
    std::fs::read(in_repository("fixtures/stored/mirror-1.tar.gz")).unwrap()
}

#[test]
fn a_file_in_format_1_opens_whole() {
    let scene = without_source();
    scene.user.write(FILE, format_1());
    scene.import(COPY, "").run().exits(0);
    assert_eq!(scene.published(COPY), ["2.0.0", "v1.1.0", "1.0.0"]);
    let details = scene.copy_at(COPY, |it| it.releases[2].details.clone());
    let texts =
        ["name", "description", "released_at"].map(|key| details[key].as_str().unwrap().to_owned());
    assert_eq!(
        texts,
        [
            "The \"1.0.0\" release",
            "Notes of 1.0.0\n\n- één",
            "2020-02-03T04:05:06.000Z"
        ]
    );
}

/// The same file with a text replaced by one of its length, and packed anew.
fn repacked(old: &str, new: &str) -> Vec<u8> {
    let mut tar = Vec::new();
    flate2::read::GzDecoder::new(&format_1()[..])
        .read_to_end(&mut tar)
        .unwrap();
    let at = tar
        .windows(old.len())
        .position(|it| it == old.as_bytes())
        .unwrap();
    tar[at..at + old.len()].copy_from_slice(new.as_bytes());
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packed.write_all(&tar).unwrap();
    packed.finish().unwrap()
}

#[test]
fn a_damaged_or_newer_file_is_refused_before_any_write() {
    let (scene, good) = (without_source(), format_1());
    let flipped = |at: usize| {
        let mut bytes = good.clone();
        bytes[at] ^= 1;
        bytes
    };
    for (bytes, message) in [
        (Vec::new(), "is not an export"),
        (b"spec:\n".to_vec(), "is not an export"),
        (good[..good.len() / 2].to_vec(), "is damaged"),
        (good[..good.len() - 1].to_vec(), "is damaged"),
        (flipped(good.len() / 2), "is damaged"),
        (flipped(good.len() - 6), "is damaged"),
        (
            repacked("\"version\": 1", "\"version\": 2"),
            "is in format version 2",
        ),
        (repacked("PACK", "pack"), "does not match its checksum"),
        (repacked(PROJECT, "../a/components"), "is no project's path"),
        (
            repacked("\"main\"", "\"gone\""),
            "without its default branch",
        ),
    ] {
        scene.user.write(FILE, bytes);
        scene
            .without_writes(scene.import(COPY, ""))
            .exits(2)
            .says(message);
    }
}
