//! The files of a new component or project.

mod convert;

use crate::config::jobs;
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Diagnostic, Error, File, Result};
use crate::project::{PIPELINE_FILE, Project, README, SETTINGS_FILE, paths_of};
use crate::readme::markdown;
use crate::readme::pages;
use crate::spec::Template;
use crate::testing::{self, Bed, Snapshots, first};
use crate::usage::{Finder, Usage, Values};
use crate::version::is_component_name;
use crate::yaml;

const LONGEST_NAME: usize = 100;

#[derive(Default)]
pub struct Scaffold {
    /// Paths and texts. None of them exists yet.
    pub files: Vec<(String, String)>,
    /// What a conversion could not repair.
    pub findings: Vec<Diagnostic>,
    /// What is left for a person to do.
    pub notes: Vec<String>,
}

pub fn plan(project: &Project, name: &str, from: Option<&File>) -> Result<Scaffold> {
    require_free_name(project, name)?;
    let [path, _] = paths_of(name);
    let mut scaffold = Scaffold::default();
    let text = match from {
        Some(file) => convert::convert(project, name, &path, file.clone(), &mut scaffold)?,
        None => filled(include_str!("component.yml"), name),
    };
    let draft = with_file(project, &path, &text)?;
    scaffold.files.push((path, text));

    let finder = Finder::new(&draft, None).with_stages(from.map_or_default(stages_of));
    let usage = finder.usage(draft.required_component(name)?)?;
    if from.is_some() {
        scaffold.add_recording_test(&draft, &finder, &usage)?;
    } else {
        let test = filled(include_str!("starter-test.yml"), name);
        scaffold.files.push((testing::path_for(name), test));
    }

    if project.components.is_empty() {
        for (path, text) in [
            (README, first_readme(&draft, name)?),
            (PIPELINE_FILE, first_pipeline(usage)),
            (SETTINGS_FILE, include_str!("settings.yml").to_owned()),
        ] {
            if exists(project, path)? {
                let note = format!("`{path}` is already there, and was left as it is");
                scaffold.notes.push(note);
            } else {
                scaffold.files.push((path.to_owned(), text));
            }
        }
    }
    if exists(project, README)? {
        let note = "run `glcat docs` to add the component to the README";
        scaffold.notes.push(note.to_owned());
    }
    Ok(scaffold)
}

fn exists(project: &Project, path: &str) -> Result<bool> {
    Ok(project.source().blob(path)?.is_some())
}

fn with_file(project: &Project, path: &str, text: &str) -> Result<Project> {
    project.reopen(project.source().replacing([File::new(path, text)]))
}

fn require_free_name(project: &Project, name: &str) -> Result<()> {
    let looks_like_a_path = name.starts_with(['.', '-']) || name.ends_with(".yml");
    if !is_component_name(name) || looks_like_a_path || name.len() > LONGEST_NAME {
        let error = Error::could_not_run(format!("{} is not a name for a component", quoted(name)));
        return Err(error.help("use ASCII letters, digits, `_` and `-`, and no extension"));
    }
    for taken in paths_of(name).into_iter().chain([testing::path_for(name)]) {
        if exists(project, &taken)? {
            let error = Error::could_not_run(format!("{} already exists", quoted(taken)));
            return Err(error.help("choose another name; `glcat new` never overwrites a file"));
        }
    }
    Ok(())
}

fn filled(starter: &str, name: &str) -> String {
    starter
        .replace("__QUOTED_NAME__", &yaml::to_flow_text(name))
        .replace("__NAME__", name)
}

/// Those that a template declares, which its consumers must declare once it is a component.
fn stages_of(template: &File) -> Vec<String> {
    let body = Template::read(Ok(template.clone())).body;
    let declared = body.iter().flat_map(|it| it.items("stages"));
    declared
        .filter_map(|it| it.as_str().map(str::to_owned))
        .collect()
}

impl Scaffold {
    /// A first test, and a snapshot of what the conversion made.
    fn add_recording_test<'p>(
        &mut self,
        project: &Project,
        finder: &Finder<'p>,
        usage: &Usage<'p>,
    ) -> Result<()> {
        let bed = Bed {
            project,
            remote: None,
        };
        let test = match first::write(bed, finder, usage)? {
            Ok(test) => test,
            Err(why) => {
                let repair = "`glcat test --init` writes one after the repair";
                self.notes
                    .push(format!("there is no test yet, as {why}; {repair}"));
                return Ok(());
            }
        };
        let file = File::new(
            testing::path_for(&usage.component().name),
            test.with_snapshot(),
        );
        self.files.push((file.path.clone(), file.text.clone()));
        for case in testing::parse(project, &file)? {
            self.files
                .extend(testing::run(bed, &case, Snapshots::Update)?.snapshot);
        }
        Ok(())
    }
}

fn first_readme(project: &Project, name: &str) -> Result<String> {
    let title = format!("# {}\n\nGitLab CI/CD components.\n", markdown::text(name));
    let revised = pages::revise(&with_file(project, README, &title)?)?;
    let readme = revised.pages.into_iter().find(|it| it.new.path == README);
    Ok(readme.map_or(title, |it| it.new.text.clone()))
}

/// It includes the component at its own commit, checks it, and publishes on a tag.
fn first_pipeline(mut usage: Usage) -> String {
    let declared = usage.outcome.config.as_ref().and_then(jobs::stages);
    let declared = declared.unwrap_or(jobs::DEFAULT_STAGES.to_vec());
    let mut stages: Vec<String> = Vec::new();
    for stage in declared.into_iter().chain(["test", "release"]) {
        if !matches!(stage, ".pre" | ".post") && !stages.iter().any(|it| it == stage) {
            stages.push(stage.to_owned());
        }
    }
    usage.supplied.stages = stages;
    // Our own jobs are visible ones.
    usage.supplied.own_job = yaml::Map::default();
    let address = |name: &str| format!("$CI_SERVER_FQDN/$CI_PROJECT_PATH/{name}@$CI_COMMIT_SHA");
    format!(
        "# Set the CI/CD variable GLCAT_IMAGE to an image that has glcat in it.\n{}\n{}",
        usage.as_pipeline(address, Values::Samples),
        include_str!("pipeline.yml")
    )
}
