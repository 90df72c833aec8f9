use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Action, Context, JSON_VERSION};
use crate::consumer::resolve::{self, Resolution, Versions};
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Error, Result};
use crate::project::paths_of;
use crate::source::Repository;
use crate::version::Address;

#[derive(clap::Args, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Request {
    /// `~latest`, `1`, `1.2`, a tag, a branch, a SHA, or HOST/PATH/NAME@REFERENCE
    pub reference: String,
}

#[derive(Serialize, JsonSchema)]
pub struct Resolved {
    pub version: u32,
    /// The version, tag, branch or SHA that the reference means.
    pub name: String,
    pub sha: String,
    /// What the answer does not prove.
    pub caveat: Option<String>,
}

impl Action for Request {
    type Answer = Resolved;

    fn run(self, context: &Context) -> Result<Resolved> {
        let Resolution {
            name, sha, caveat, ..
        } = match Address::parse(&self.reference) {
            Some(address) => on_server(context, &address)?,
            None if self.reference.contains('@') && self.reference.contains('/') => {
                let message = format!("{} is not a component's address", quoted(&self.reference));
                return Err(Error::could_not_run(message)
                    .help("write HOST/PATH/NAME@REFERENCE, with no scheme"));
            }
            None => {
                let repository = Repository::required(&context.root)?;
                resolve::in_repository(&repository, self.reference.trim_start_matches('@'))?
            }
        };
        Ok(Resolved {
            version: JSON_VERSION,
            name,
            sha,
            caveat,
        })
    }
}

fn on_server(context: &Context, address: &Address) -> Result<Resolution> {
    let access = context.access();
    let instance = if address.is_on_own_instance() {
        access.instance()?
    } else {
        access.instance_of(address.location)?
    };
    if context.is_confined && instance.url != access.instance()?.url {
        let error = Error::could_not_run(format!("{instance} is not this project's instance"));
        return Err(error.help("start the address with `$CI_SERVER_FQDN`"));
    }
    let project = instance
        .project_in(address.location)
        .unwrap_or(instance.without_root(address.project()));
    let client = access.connect(&instance)?;
    let api = client.project(project);
    let resolution = resolve::on_server(api, &Versions::of(&client, project)?, address.reference)?;
    for path in paths_of(address.name) {
        match api.file(&path, &resolution.sha) {
            Ok(Some(_)) => return Ok(resolution),
            Ok(None) => {}
            Err(failure) => {
                context.listener.say(&format!(
                    "note: could not confirm that the component is there: {failure}"
                ));
                return Ok(resolution);
            }
        }
    }
    let message = format!(
        "{} has no component {} at {}",
        quoted(project),
        quoted(address.name),
        resolution.name
    );
    Err(Error::refused(message).help(format!("`glcat catalog show {project}` lists them")))
}
