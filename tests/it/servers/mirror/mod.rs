//! `mirror`, between two stand-ins that serve real git.

mod access;
mod archive;
mod component;
mod copying;
mod faults;
mod includes;
mod left_alone;

use serde_json::{Value, json};

use crate::support::stand_in::{ACCESS_TOKEN, Hosted, Kind, PROJECT, StandIn};
use crate::support::{Glcat, JOB, Output, Project};

const COPY: &str = "mirrors/ci/components";
const SOURCE_TOKEN: &str = "source-secret-0005";
const TAGS: [&str; 3] = ["1.0.0", "v1.1.0", "2.0.0"];

struct Scene {
    source: StandIn,
    destination: StandIn,
    /// Where glcat runs.
    user: Project,
}

/// With a release of each tag; the second is annotated.
fn upstream(tags: &[&str]) -> Project {
    let project = Project::of(JOB);
    for (index, tag) in tags.iter().enumerate() {
        project.write("CHANGELOG.md", tag);
        project.commit();
        let annotation: &[&str] = if index == 1 {
            &["-m", "Annotated"]
        } else {
            &[]
        };
        project.git(&[&["tag", tag], annotation].concat());
    }
    project
}

impl Scene {
    /// The source is a public project, in which these tags are versions.
    fn new(project: &Project, tags: &[&str], destination: Kind) -> Self {
        Self::between(StandIn::start(Kind::NEWEST), StandIn::start(destination))
            .offering(PROJECT, project, tags)
    }

    /// Neither takes the other's token.
    fn between(source: StandIn, destination: StandIn) -> Self {
        let caller = source.state().tokens.remove(ACCESS_TOKEN).unwrap();
        source
            .state()
            .tokens
            .insert(SOURCE_TOKEN.to_owned(), caller);
        Self {
            source,
            destination,
            user: Project::empty(),
        }
    }

    fn offering(self, path: &str, project: &Project, tags: &[&str]) -> Self {
        self.source.host(path, project);
        self.source.project(|it| it.is_public = true);
        self.release(tags);
        self
    }

    fn release(&self, tags: &[&str]) {
        self.source.release(tags, true);
        self.source.project(|project| {
            for (index, release) in project.releases.iter_mut().enumerate() {
                release.details = json!({
                    "name": format!("The \"{}\" release", release.tag),
                    "description": format!("Notes of {}\n\n- één", release.tag),
                    "released_at": format!("{}-02-03T04:05:06.000Z", 2020 + index),
                });
            }
        });
    }

    /// Brings the last project of the source up to date, by force.
    fn push_upstream(&self, project: &Project) {
        let folder = self.source.project(|it| it.folder().to_owned());
        project.git(&["push", "-q", "--mirror", folder.to_str().unwrap()]);
    }

    fn glcat(&self, arguments: &str) -> Glcat {
        self.user
            .glcat(arguments)
            .with_path()
            .env("GLCAT_TOKEN", ACCESS_TOKEN)
    }

    fn mirror(&self, options: &str) -> Glcat {
        self.mirror_to(COPY, options)
    }

    fn mirror_to(&self, path: &str, options: &str) -> Glcat {
        self.glcat(&format!(
            "mirror {}/{PROJECT} {}/{path} {options}",
            self.source.url, self.destination.url
        ))
    }

    fn copy_at<T>(&self, path: &str, read: impl FnOnce(&mut Hosted) -> T) -> T {
        let mut state = self.destination.state();
        read(
            state
                .projects
                .iter_mut()
                .find(|it| it.path == path)
                .expect(path),
        )
    }

    /// In the order of their publication.
    fn published(&self, path: &str) -> Vec<String> {
        self.copy_at(path, |project| {
            let versions = project.releases.iter().filter(|it| it.components.is_some());
            versions.map(|it| it.tag.clone()).collect()
        })
    }

    /// Runs it, and fails if the destination gets any write.
    #[track_caller]
    fn without_writes(&self, glcat: Glcat) -> Output {
        self.destination.state().requests.clear();
        let output = glcat.run();
        let is_mutation = |it: &Value| {
            it["query"]
                .as_str()
                .is_some_and(|it| it.starts_with("mutation"))
        };
        let has_mutation = self
            .destination
            .requests()
            .iter()
            .any(|it| is_mutation(&it.json()));
        assert!(
            self.destination.writes().is_empty() && !has_mutation,
            "something was written: {output}"
        );
        output
    }
}

fn refs(project: &mut Hosted) -> String {
    String::from_utf8(project.git(&["for-each-ref"]).unwrap()).unwrap()
}

/// Those of the first project, each as `TAG status`.
fn statuses(output: &Output) -> Vec<String> {
    let versions = output.json()["projects"][0]["versions"]
        .as_array()
        .unwrap()
        .clone();
    let line = |it: &Value| {
        format!(
            "{} {}",
            it["tag"].as_str().unwrap(),
            it["status"].as_str().unwrap()
        )
    };
    versions.iter().map(line).collect()
}
