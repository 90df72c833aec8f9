use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::outside::Outside;
use super::{Action, Context, JSON_VERSION, refused_if};
use crate::consumer::Reach;
use crate::consumer::deps::{self, Dependency, Pin, State, Upgrade};
use crate::diagnostic::{self, Edit, Exit, File, Result};

#[derive(Default, clap::Args, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Request {
    /// Rewrite floating references
    #[arg(long, value_name = "TO", num_args = 0..=1, default_missing_value = "version")]
    pub pin: Option<Pin>,
    /// Move to the newest compatible version
    #[arg(long)]
    pub update: bool,
}

#[derive(Serialize, JsonSchema)]
pub struct Listing {
    pub version: u32,
    pub dependencies: Vec<Listed>,
}

#[derive(Serialize, JsonSchema)]
pub struct Listed {
    pub path: String,
    pub line: usize,
    /// `component`, `project` or `remote`.
    pub kind: &'static str,
    /// The component, the project with its files, or the URL.
    pub component: String,
    pub reference: String,
    /// The version, tag or branch that the reference means.
    pub resolved: Option<String>,
    pub sha: Option<String>,
    pub newest: Option<String>,
    pub upgrade: Option<Upgrade>,
    pub rewritten_to: Option<String>,
    pub note: Option<String>,
    #[serde(skip)]
    pub is_missing: bool,
}

impl Action for Request {
    type Answer = Listing;

    fn run(self, context: &Context) -> Result<Listing> {
        let includes = deps::includes(&context.project(None)?)?;
        let fetcher = Outside::default().fetcher_at_least(Reach::Instance, context);
        let found = deps::resolve_all(&fetcher, &includes)?;
        let (mut edits, mut dependencies) = (Vec::new(), Vec::new());
        for dependency in found {
            let planned = dependency.edits(self.pin, self.update);
            let mut listed = Listed::of(dependency);
            match planned {
                Some((reference, own)) if own.is_empty() => context.listener.warn(&format!(
                    "{}: the reference is not written here; change it to {reference} by hand",
                    listed.place()
                )),
                Some((reference, own)) => {
                    listed.rewritten_to = Some(reference);
                    edits.extend(own);
                }
                None => {}
            }
            dependencies.push(listed);
        }
        write(edits, context)?;
        Ok(Listing {
            version: JSON_VERSION,
            dependencies,
        })
    }

    fn exit(listing: &Listing) -> Exit {
        refused_if(listing.dependencies.iter().any(|it| it.is_missing))
    }
}

fn write(mut edits: Vec<Edit>, context: &Context) -> Result<()> {
    edits.sort_by(|a, b| a.span.file.path.cmp(&b.span.file.path));
    for in_file in edits.chunk_by(|a, b| a.span.file == b.span.file) {
        let file = &in_file[0].span.file;
        context.write(&File::new(&file.path, diagnostic::edited(file, in_file)))?;
    }
    Ok(())
}

impl Listed {
    fn of(dependency: Dependency) -> Self {
        let span = &dependency.include.location.span;
        let unresolved = Self {
            path: span.file.path.clone(),
            line: span.line(),
            kind: dependency.include.kind,
            component: dependency.component,
            reference: dependency.reference,
            resolved: None,
            sha: None,
            newest: None,
            upgrade: None,
            rewritten_to: None,
            note: None,
            is_missing: false,
        };
        match dependency.state {
            State::NotChecked(why) => Self {
                note: Some(why),
                ..unresolved
            },
            State::NotFound(why) => Self {
                note: Some(why),
                is_missing: true,
                ..unresolved
            },
            State::Resolved(found) => Self {
                newest: found.newest().map(str::to_owned),
                resolved: Some(found.version.unwrap_or(found.current.name)),
                sha: Some(found.current.sha),
                upgrade: found.upgrade,
                note: found.current.caveat,
                ..unresolved
            },
        }
    }

    pub fn place(&self) -> String {
        format!("{}:{}", self.path, self.line)
    }
}
