use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Action, Context, JSON_VERSION, refused_if};
use crate::diagnostic::wording::listed;
use crate::diagnostic::{self, Error, Exit, Result};
use crate::project::{Project, README};
use crate::readme::pages::{self, Revision};

#[derive(Default, clap::Args, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Request {
    /// Write nothing; exit 1 with a diff if a page is stale
    #[arg(long)]
    pub check: bool,
}

#[derive(Serialize, JsonSchema)]
pub struct Documented {
    pub version: u32,
    pub pages: Vec<Page>,
    /// The pages whose markers are migrated.
    pub notes: Vec<String>,
    /// Components whose example GitLab refuses, whatever a consumer adds.
    pub warnings: Vec<String>,
    /// Null, unless some components cannot be read. Their entries stay as they were.
    pub error: Option<Error>,
}

#[derive(Serialize, JsonSchema)]
pub struct Page {
    pub path: String,
    #[serde(flatten)]
    pub state: State,
}

#[derive(Serialize, JsonSchema)]
#[serde(tag = "state", rename_all = "lowercase")]
pub enum State {
    Current,
    Updated,
    Stale { patch: String },
}

impl Action for Request {
    type Answer = Documented;

    fn run(self, context: &Context) -> Result<Documented> {
        let project = context.project(None)?;
        let error = unreadable(&project)?;
        require_readmes_name(&project)?;
        let revised = pages::revise(&project)?;
        let pages = revised.pages.iter().map(|it| self.settle(it, context));
        Ok(Documented {
            version: JSON_VERSION,
            pages: pages.collect::<Result<_>>()?,
            notes: revised.notes,
            warnings: revised.warnings,
            error,
        })
    }

    fn exit(documented: &Documented) -> Exit {
        let is_stale = |page: &Page| matches!(page.state, State::Stale { .. });
        refused_if(documented.error.is_some() || documented.pages.iter().any(is_stale))
    }
}

impl Request {
    fn settle(&self, Revision { old, new }: &Revision, context: &Context) -> Result<Page> {
        // An editor or git may have changed some of the line ends.
        let state = if new.text.replace('\r', "") == old.text.replace('\r', "") {
            State::Current
        } else if self.check {
            State::Stale {
                patch: diagnostic::unified_diff(&new.path, &old.text, &new.text),
            }
        } else {
            context.write(new)?;
            State::Updated
        };
        Ok(Page {
            path: new.path.clone(),
            state,
        })
    }
}

/// Such a component stops no other. It fails only if there is no other.
fn unreadable(project: &Project) -> Result<Option<Error>> {
    let Err(error) = project.require_sound(&project.components) else {
        return Ok(None);
    };
    let components = project.components.iter();
    let broken = components.filter(|it| project.require_sound([*it]).is_err());
    let names: Vec<&str> = broken.map(|it| &*it.name).collect();
    if names.len() == project.components.len() {
        return Err(error);
    }
    let partial = Error::refused(format!("{} cannot be read", listed(names)))
        .findings(error.findings)
        .help("only the other components' entries are current; repair this, and run `glcat docs` again");
    Ok(Some(partial))
}

fn require_readmes_name(project: &Project) -> Result<()> {
    // Checked by name, as some file systems would open `readme.md` for it.
    let names = project.source().list("", 1)?;
    let other = names.iter().find(|it| it.eq_ignore_ascii_case(README));
    if let Some(other) = other.filter(|_| !names.iter().any(|it| it == README)) {
        let error = Error::refused(format!(
            "the README is named `{other}`, but GitLab takes only `{README}`"
        ));
        return Err(error.help("rename it"));
    }
    Ok(())
}
