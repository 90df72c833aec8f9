use std::path::PathBuf;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::outside::Outside;
use super::{Action, Context, JSON_VERSION, refused_if};
use crate::diagnostic::wording::{quoted, suggestion};
use crate::diagnostic::{Error, Exit, File, Result};
use crate::project::{Component, Project};
use crate::source;
use crate::testing::{self, Bed, Case, FOLDER, Failure, SUFFIX, Snapshots, first};
use crate::usage::Finder;

#[derive(Default, clap::Args, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Request {
    /// Test files, folders to search for *.test.yml, or components by name or path [default: tests]
    pub paths: Vec<PathBuf>,
    /// Rewrite the snapshots that differ
    #[arg(long)]
    pub update: bool,
    /// Write a first test for each component that has none, and run those
    #[arg(long, conflicts_with = "update")]
    pub init: bool,
    #[command(flatten)]
    #[serde(flatten)]
    pub outside: Outside,
}

#[derive(Default, Serialize, JsonSchema)]
pub struct Tested {
    pub version: u32,
    pub cases: Vec<Outcome>,
    /// The components and inputs that no case exercises.
    pub coverage: String,
    /// With `init`, each component that had no test.
    pub first_tests: Vec<FirstTest>,
    /// From the repository's top to the project's root.
    #[serde(skip)]
    pub subfolder: String,
}

#[derive(Serialize, JsonSchema)]
pub struct Outcome {
    pub path: String,
    pub name: String,
    /// Empty if the case passed.
    pub failures: Vec<Failure>,
    /// Expectations that hold, but could not have failed.
    pub warnings: Vec<Failure>,
}

#[derive(Serialize, JsonSchema)]
pub struct FirstTest {
    pub component: String,
    /// Null if no test could be written.
    pub path: Option<String>,
    /// What the test leaves out, or why there is none.
    pub notes: Vec<String>,
}

/// What the arguments name.
#[derive(Default)]
struct Selection<'p> {
    files: Vec<String>,
    components: Vec<&'p Component>,
}

impl Action for Request {
    type Answer = Tested;

    fn run(self, context: &Context) -> Result<Tested> {
        let mut context = context.clone();
        let paths = context.adopt(&self.paths, false)?;
        let project = context.project(None)?;
        let outside = Outside {
            // A first test must pass on a machine that has no cache.
            no_cache: self.outside.no_cache || (self.init && !self.outside.remote),
            ..self.outside.clone()
        };
        let resolver = outside.resolver(&context, &project)?;
        let bed = Bed {
            project: &project,
            remote: Some(&resolver),
        };
        let selection = self.select(&paths, &project)?;
        let mut tested = Tested {
            version: JSON_VERSION,
            subfolder: source::subfolder(&context.root),
            ..Tested::default()
        };
        let (cases, components) = if self.init {
            let untested = selection.untested(&project)?;
            let cases = write_first_tests(&untested, bed, &context, &mut tested.first_tests)?;
            (cases, untested)
        } else {
            (selection.cases(&project)?, selection.subjects(&project))
        };
        let mut exercised = Vec::new();
        for case in &cases {
            let mut verdict = testing::run(bed, case, self.snapshots())?;
            exercised.append(&mut verdict.exercised);
            tested
                .cases
                .push(conclude(case, verdict, &project, &context)?);
        }
        tested.coverage = testing::coverage(&components, &exercised);
        Ok(tested)
    }

    fn exit(tested: &Tested) -> Exit {
        let has_failed = tested.cases.iter().any(|case| !case.failures.is_empty());
        refused_if(has_failed || tested.first_tests.iter().any(|it| it.path.is_none()))
    }
}

impl Request {
    fn snapshots(&self) -> Snapshots {
        match self.update {
            true => Snapshots::Update,
            false => Snapshots::Compare,
        }
    }

    /// `paths` are the arguments from the project's root.
    fn select<'p>(&self, paths: &[String], project: &'p Project) -> Result<Selection<'p>> {
        let mut selection = Selection::default();
        for (written, path) in self.paths.iter().zip(paths) {
            let written = written.to_string_lossy();
            let below = test_files(project, if path.is_empty() { FOLDER } else { path })?;
            let by_path = project.component_by_name_or_path(path);
            match by_path.or_else(|| project.component(&written)) {
                Some(component) if below.is_empty() || self.init => {
                    selection.components.push(component);
                }
                _ if self.init && path.is_empty() => {}
                _ if self.init => drop(project.required_component(&written)?),
                _ if project.source().blob(path)?.is_some() => selection.files.push(path.clone()),
                _ if below.is_empty() => return Err(nothing_at(&written, project)),
                _ => selection.files.extend(below),
            }
        }
        if self.paths.is_empty() {
            selection.files = test_files(project, FOLDER)?;
        }
        selection.files.sort();
        selection.files.dedup();
        Ok(selection)
    }
}

impl<'p> Selection<'p> {
    /// The components that the arguments name, or else all.
    fn subjects(&self, project: &'p Project) -> Vec<&'p Component> {
        let is_for_all = self.components.is_empty() || !self.files.is_empty();
        let is_chosen = |it: &&Component| self.components.iter().any(|other| other.name == it.name);
        let all = project
            .components
            .iter()
            .filter(|it| !it.is_github_workflow());
        all.filter(|it| is_for_all || is_chosen(it)).collect()
    }

    fn cases(&self, project: &Project) -> Result<Vec<Case>> {
        let mut cases = read_all(project, &self.files)?;
        if !self.components.is_empty() {
            let mut others = all_cases(project)?;
            let lacks_case = |it: &&&Component| !others.iter().any(|case| case.includes(&it.name));
            if let Some(Component { name, .. }) = self.components.iter().find(lacks_case) {
                let error = Error::could_not_run(format!("no tests were found for `{name}`"));
                return Err(error.help(format!("`glcat test --init {name}` writes a first one")));
            }
            others.retain(|case| self.components.iter().any(|it| case.includes(&it.name)));
            others.retain(|case| !self.files.iter().any(|it| it == case.path()));
            cases.extend(others);
        }
        if cases.is_empty() {
            return Err(Error::could_not_run("no tests were found").help(format!(
                "a test file is `{FOLDER}/NAME{SUFFIX}`; `glcat test --init` writes one for each component"
            )));
        }
        Ok(cases)
    }

    fn untested(&self, project: &'p Project) -> Result<Vec<&'p Component>> {
        project.require_components()?;
        let cases = all_cases(project)?;
        let mut subjects = self.subjects(project);
        subjects.retain(|it| !cases.iter().any(|case| case.includes(&it.name)));
        Ok(subjects)
    }
}

fn nothing_at(written: &str, project: &Project) -> Error {
    let message = format!("no tests were found at {}", quoted(written));
    let components = suggestion(written, "the components are", project.component_names());
    Error::could_not_run(message).help(format!(
        "name a `*{SUFFIX}` file, a folder that holds some, or a component; {components}"
    ))
}

fn test_files(project: &Project, folder: &str) -> Result<Vec<String>> {
    let mut paths = project.source().list(folder, usize::MAX)?;
    paths.retain(|it| testing::is_test_file(it));
    Ok(paths)
}

/// Those in the usual folder, and those beside the components.
fn all_cases(project: &Project) -> Result<Vec<Case>> {
    let mut beside = test_files(project, "templates")?;
    beside.retain(|path| project.component_by_name_or_path(path).is_none());
    read_all(project, &[test_files(project, FOLDER)?, beside].concat())
}

fn read_all(project: &Project, paths: &[String]) -> Result<Vec<Case>> {
    let mut cases = Vec::new();
    for path in paths {
        cases.extend(testing::read(project, path)?);
    }
    Ok(cases)
}

/// Gives the cases that were written.
fn write_first_tests<'p>(
    components: &[&'p Component],
    bed: Bed<'p>,
    context: &Context,
    done: &mut Vec<FirstTest>,
) -> Result<Vec<Case>> {
    context.require_writes("write first tests")?;
    let finder = Finder::new(bed.project, bed.remote);
    let mut cases = Vec::new();
    for component in components {
        let path = testing::path_for(&component.name);
        let attempt = match bed.project.source().blob(&path)? {
            Some(_) => Err(format!(
                "`{path}` is there already, and tests something else"
            )),
            None => first::write(bed, &finder, &finder.usage(component)?)?,
        };
        let (path, notes) = match attempt {
            Ok(test) => {
                context.create(&path, &test.text)?;
                cases.extend(test.cases);
                (Some(path), test.notes)
            }
            Err(why) => (None, vec![why]),
        };
        done.push(FirstTest {
            component: component.name.to_string(),
            path,
            notes,
        });
    }
    Ok(cases)
}

fn conclude(
    case: &Case,
    verdict: testing::Verdict,
    project: &Project,
    context: &Context,
) -> Result<Outcome> {
    if let Some((path, text)) = verdict.snapshot {
        let text = match project.source().text(&path)? {
            Some(Ok(old)) => old.with_own_line_ends(&text),
            _ => text,
        };
        context.write(&File::new(&path, text))?;
        context.listener.say(&format!("Wrote {path}."));
    }
    let word = if verdict.failures.is_empty() {
        "ok    "
    } else {
        "FAILED"
    };
    let (path, name) = (case.path().to_owned(), case.name().to_owned());
    context.listener.detail(&format!("{word} {path}: {name}"));
    Ok(Outcome {
        path,
        name,
        failures: verdict.failures,
        warnings: verdict.warnings,
    })
}
