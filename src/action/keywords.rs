use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Action, Context, JSON_VERSION};
use crate::config::keywords::{self, Document, FREE, Keyword, Type};
use crate::diagnostic::wording::{nearest, quoted};
use crate::diagnostic::{Error, Result};

#[derive(clap::Args, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Request {
    /// A keyword, or the end of its path, such as `matrix` or `artifacts:reports` [default: those of the top level and of a job]
    pub keyword: Option<String>,
    /// List every keyword, however deep
    #[arg(long, conflicts_with = "keyword")]
    #[serde(default)]
    pub all: bool,
}

#[derive(Serialize, JsonSchema)]
pub struct Listing {
    pub version: u32,
    /// Those that were asked for, each followed by the keys right below it.
    pub keywords: Vec<Described>,
}

#[derive(Serialize, JsonSchema)]
pub struct Described {
    /// The keys from the top, joined by `:`. A `*` is a name of the user's choice, at the start a job's.
    pub path: String,
    pub description: &'static str,
    pub link: String,
    pub types: Vec<Type>,
    /// Fixed values of it, or of its items.
    pub values: Vec<&'static str>,
    /// The most characters, items or entries that any server takes.
    pub most: Option<usize>,
    /// The first GitLab that has it, where that is after 17.0.
    pub since: Option<String>,
    /// What GitLab wants instead of a keyword that it still takes.
    pub superseded_by: Option<&'static str>,
}

struct Located {
    document: Document,
    path: Vec<&'static str>,
}

impl Action for Request {
    type Answer = Listing;

    fn run(self, _: &Context) -> Result<Listing> {
        let mut known = Vec::new();
        for document in [Document::Header, Document::Body] {
            let paths = keywords::all_paths(document).into_iter();
            known.extend(paths.map(|path| Located { document, path }));
        }
        let chosen = match &self.keyword {
            Some(keyword) => with_children(keyword, &known)?,
            None if self.all => known.iter().collect(),
            None => known.iter().filter(|it| it.keys().len() == 1).collect(),
        };
        Ok(Listing {
            version: JSON_VERSION,
            keywords: chosen.into_iter().filter_map(Located::describe).collect(),
        })
    }
}

/// Of all whose paths end so, the least deep: `rules` is a job's, and `include:rules` names the other.
fn with_children<'k>(wanted: &str, known: &'k [Located]) -> Result<Vec<&'k Located>> {
    let steps = wanted.split(':').filter(|it| !it.is_empty() && *it != FREE);
    let end: Vec<&str> = steps.collect();
    let namesakes = || known.iter().filter(|it| it.keys().ends_with(&end));
    let Some(least) = namesakes().map(|it| it.keys().len()).min() else {
        return Err(unknown(wanted, &end, known));
    };
    let mut chosen = Vec::new();
    for parent in namesakes().filter(|it| it.keys().len() == least) {
        let is_child =
            |it: &&Located| it.path.starts_with(&parent.path) && it.keys().len() == least + 1;
        chosen.push(parent);
        chosen.extend(known.iter().filter(is_child));
    }
    Ok(chosen)
}

fn unknown(wanted: &str, end: &[&str], known: &[Located]) -> Error {
    let mut names: Vec<&str> = known.iter().flat_map(Located::keys).collect();
    names.sort_unstable();
    names.dedup();
    let near = end.last().and_then(|name| nearest(name, names));
    let help = match near {
        Some(near) => format!("did you mean `{near}`?"),
        None => {
            "with no argument, the keywords of the top level and of a job are listed".to_owned()
        }
    };
    Error::could_not_run(format!("there is no keyword {}", quoted(wanted))).help(help)
}

impl Located {
    /// The path without its free names.
    fn keys(&self) -> Vec<&'static str> {
        self.path.iter().copied().filter(|it| *it != FREE).collect()
    }

    fn describe(&self) -> Option<Described> {
        let Keyword {
            sentence,
            link,
            types,
            values,
            most,
            since,
            superseded_by,
            ..
        } = keywords::keyword_at(self.document, &self.path)?;
        Some(Described {
            path: self.path.join(":"),
            description: sentence,
            link,
            types,
            values,
            most,
            since: since.map(|it| it.to_string()),
            superseded_by,
        })
    }
}
