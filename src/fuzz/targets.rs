//! One test for each parser, with its samples.

use std::io::Read;

use serde_json::json;

use super::fuzz;
use crate::config::stubs::Stubs;
use crate::config::{Evaluator, Facts, conditions, shown_url};
use crate::gitlab::{Environment, Instance};
use crate::lint::{self, Scope, baseline};
use crate::mirror::{Archive, Selection};
use crate::pipeline::{Pipeline, Scenario, Situation};
use crate::project::{PIPELINE_FILE, Project, Surroundings};
use crate::source::{Blob, Memory, Source};
use crate::spec::expression::Expression;
use crate::spec::re2;
use crate::version::{self, Address, RemoteUrl};

const COMPONENT: &str = "templates/c.yml";

fn project(files: &[(&str, &str)]) -> Option<Project> {
    let blobs = files
        .iter()
        .map(|&(path, text)| (path.to_owned(), Blob::Bytes(text.into())));
    let surroundings = Surroundings {
        rules: lint::all_rules(),
        ..Surroundings::default()
    };
    Project::open(Source::new(Memory(blobs.collect())), surroundings).ok()
}

/// Checks the files, and creates their pipeline if they have one.
fn is_sound(files: &[(&str, &str)]) -> Option<bool> {
    let project = project(&[files, &[("README.md", "c"), ("src/main.rs", "")]].concat())?;
    let stubs = project
        .settings
        .stubs
        .as_ref()
        .map(|it| Stubs::in_project(it, &project));
    let stubs = stubs.transpose().ok()?.unwrap_or_default();
    let remote = stubs.over(None);
    let scope = Scope::with_variables(&project, &[], &[], Default::default()).ok()?;
    let found = lint::review(&project, &scope, Some(&remote)).ok()?.found;
    if let Some(template) = project.library.template(PIPELINE_FILE).ok()? {
        let scenario = Scenario {
            changes: Some(vec!["src/é.rs".to_owned()]),
            ..Scenario::default()
        };
        let situation = Situation::new(scenario, None).in_repository(&project);
        let outcome = Evaluator::new(&project, &situation.facts, Some(&remote))
            .pipeline(&template)
            .ok()?;
        Pipeline::of(&outcome, &situation);
    }
    Some(found.iter().all(|it| !it.is_error()))
}

fn pipeline_is_sound(config: &serde_json::Value) -> bool {
    let part = ("ci/part.yml", "part: {script: x}");
    is_sound(&[(PIPELINE_FILE, &config.to_string()), part]) == Some(true)
}

#[test]
fn blocks() {
    let samples = [
        "$[[ inputs.text | expand_vars | truncate(1,3) | posix_escape ]]",
        "a $[[ inputs.list[1].b ]] $[[inputs.text|split(',')]]",
        "$[[ component.version | default(inputs.list[0]) | default('x') ]]",
    ];
    fuzz(&samples, |text| {
        let inputs = json!({"text": {"default": "é,$A"}, "list": {"type": "array", "default": ["a", {"b": 1}]}});
        let header = json!({"spec": {"component": ["version"], "inputs": inputs}});
        let body = json!({"job": {"script": ["x", text]}});
        is_sound(&[(COMPONENT, &format!("{header}\n---\n{body}"))]) == Some(true)
    });
}

#[test]
fn conditions() {
    let samples = [
        "$A == \"b\" && ($C != 'd' || $E == null)",
        "$CI_COMMIT_TAG =~ /^v\\d+\\/(a|b)$/i || !$B",
        "$A !~ $B",
    ];
    fuzz(&samples, |text| {
        let rules = json!([{"if": text}]);
        let include = json!([{"local": "ci/part.yml", "rules": rules}]);
        pipeline_is_sound(&json!({"include": include, "job": {"script": "x", "rules": rules}}));
        Expression::parse(text)
            .map(|it| it.holds(&Facts::unknown()))
            .is_ok()
    });
}

#[test]
fn regular_expressions() {
    let samples = [
        r"^(?i:v)?\d+(\.\d{1,2}){0,2}(-[[:alpha:]_-]+?)?$",
        r"\A(?P<name>\pL\p{Greek}|\Q.*\E)[^\w\x{41}-\x5a\101]\b\z",
        r"(?sU-m)a{,2}[]a-]{3,}|",
    ];
    fuzz(&samples, |text| {
        re2::is_match(text, "v1.2-é");
        re2::to_ecmascript(text);
        re2::example(text);
        re2::validate(text).is_ok()
    });
}

#[test]
fn globs() {
    fuzz(
        &[
            "ci/*.yml",
            "**/*.{rs,yml}",
            "{src,ci/{a,b}}/[!a-c]?\\*/**/*.yml",
        ],
        |text| {
            let rules = json!([{"changes": [text]}, {"exists": [text]}]);
            pipeline_is_sound(&json!({"include": text, "job": {"script": "x", "rules": rules}}));
            conditions::example_path(text).is_some()
        },
    );
}

#[test]
fn durations() {
    fuzz(
        &["3 hours and 20 mins", "1h30m", "0:01:30.5", "2.5 days"],
        |text| {
            let job = json!({"script": "x", "timeout": text, "when": "delayed", "start_in": text, "artifacts": {"expire_in": text}});
            pipeline_is_sound(&json!({"job": job}))
        },
    );
}

#[test]
fn addresses_and_versions() {
    let samples = [
        "$CI_SERVER_FQDN/acme/kit/scan@1.2",
        "ssh://git@altssh.example.com:443/acme/kit.git",
        "https://user:word@[::1]:8443/gitlab/acme/kit.yml?a=b",
        "v1.2.3-rc.1+b5",
        ">=1.2, <3",
    ];
    fuzz(&samples, |text| {
        shown_url(text);
        version::explain_miss(text, ["1.2.3", "v2.0.0-rc.1"]);
        pipeline_is_sound(
            &json!({"include": [text, {"component": text}, {"project": text, "ref": text, "file": text}]}),
        );
        let _ = Instance::parse(text, "the test");
        let readings = [
            Address::parse(text).is_some(),
            RemoteUrl::parse(text).is_some(),
            version::parse_tag(text).is_ok(),
            Selection::parse(text).is_ok(),
        ];
        readings.contains(&true)
    });
}

#[test]
fn stubs() {
    let sample = "version: 1
projects:
  acme/kit: src
  acme/base@1.0.0: {templates/a.yml: \"include: b.yml\", b.yml: \"a: {script: x}\"}
templates: {T.gitlab-ci.yml: \"include: https://example.com/a.yml\"}
remotes: {\"https://example.com/a.yml\": \"b: {script: x}\"}
complete: true
";
    fuzz(&[sample], |text| {
        let pipeline =
            "include: [{template: T.gitlab-ci.yml}, {component: example.com/acme/base/a@1}]";
        is_sound(&[
            (PIPELINE_FILE, pipeline),
            (".glcat.yml", "stubs: stubs.yml"),
            ("stubs.yml", text),
        ]) == Some(true)
    });
}

#[test]
fn baselines() {
    const GLOBALS: &str = "variables: {A: b}\nstages: [test]\njob: {script: x, image: gcc}\n";
    let project = project(&[(COMPONENT, GLOBALS), ("README.md", "c")]).unwrap();
    let sample = lint::accept(&project, &Scope::default(), None)
        .unwrap()
        .file
        .unwrap();
    fuzz(&[&sample.text], |text| {
        is_sound(&[(COMPONENT, GLOBALS), (baseline::BASELINE_FILE, text)]) == Some(true)
    });
}

/// The names and bytes in the stored export.
fn mirror_members() -> Vec<(String, Vec<u8>)> {
    let stored = std::fs::File::open(concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/fixtures/stored/mirror-1.tar.gz"
    ));
    let mut tar = tar::Archive::new(flate2::read::GzDecoder::new(stored.unwrap()));
    let read = |mut member: tar::Entry<_>| {
        let mut bytes = Vec::new();
        member.read_to_end(&mut bytes).unwrap();
        (member.path().unwrap().display().to_string(), bytes)
    };
    tar.entries()
        .unwrap()
        .map(Result::unwrap)
        .map(read)
        .collect()
}

/// The manifest is the part that we parse; tar, gzip and git read the rest.
#[test]
fn mirror_files() {
    let manifest = String::from_utf8(mirror_members().remove(0).1).unwrap();
    fuzz(&[&manifest], |text| {
        let mut members = mirror_members();
        members[0].1 = text.into();
        let file = tempfile::NamedTempFile::new().unwrap();
        let mut tar = tar::Builder::new(flate2::write::GzEncoder::new(
            &file,
            flate2::Compression::none(),
        ));
        for (name, bytes) in members {
            let mut header = tar::Header::new_gnu();
            header.set_size(bytes.len() as u64);
            tar.append_data(&mut header, name, &bytes[..]).unwrap();
        }
        tar.into_inner().unwrap().finish().unwrap();
        Archive::open(file.path(), &Environment::default()).is_ok()
    });
}
