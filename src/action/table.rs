//! The table of actions, for a front end that calls them by name.

use schemars::{Schema, SchemaGenerator};
use serde::Serialize;
use serde_json::Value as Json;

use super::{
    Action, Context, auth, catalog, check, deps, diff, docs, keywords, metadata, mirror, new,
    pipeline, publish, render, resolve, rules, schema, test,
};
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Error, Exit, Result};
use crate::lint::baseline::BASELINE_FILE;
use crate::project::{README, SETTINGS_FILE};

/// An argument that the front end handles: it keeps the jobs of an answer whose names hold a text.
pub const MATCHING: &str = "matching";

pub struct Entry {
    /// The command's words, joined by `_`.
    pub name: &'static str,
    /// For a reader who has seen nothing else of glcat.
    pub description: &'static str,
    /// The arguments that make a long answer shorter.
    pub narrowed_by: &'static [&'static str],
    /// Its argument `name` is a component, and so is taken as `component` too, as in `check`.
    pub names_component: bool,
    pub marks: Marks,
    pub request_schema: fn(SchemaGenerator) -> Schema,
    pub answer_schema: fn(SchemaGenerator) -> Schema,
    pub call: fn(Json, &Context) -> Result<Reply>,
}

/// They describe an action. What stops a write is `Context::require_writes`.
#[derive(Clone, Copy)]
pub struct Marks {
    pub writes: Writes,
    /// Its writes can replace or delete something, and do not only add.
    pub is_destructive: bool,
    /// A second call with the same request changes nothing more.
    pub is_idempotent: bool,
    /// Always, or for some requests.
    pub uses_network: bool,
    /// It answers from the working tree, so unsaved text can stand in for files.
    pub takes_unsaved: bool,
    /// Its answer holds what other people published.
    pub quotes_others: bool,
    /// Why only a person may run it, at the command line.
    pub reserved: Option<Reserved>,
}

/// When an action changes a file or a server.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Writes {
    Never,
    /// Only with one of these arguments.
    With(&'static [&'static str]),
    /// Unless this argument is true.
    Unless(&'static str),
    Always,
}

#[derive(Clone, Copy)]
pub enum Reserved {
    HandlesLogin,
    DeletesVersions,
    NamesServers,
}

pub struct Reply {
    pub answer: Json,
    pub exit: Exit,
}

const READS: Marks = Marks {
    writes: Writes::Never,
    is_destructive: false,
    is_idempotent: true,
    uses_network: false,
    takes_unsaved: false,
    quotes_others: false,
    reserved: None,
};
const READS_FILES: Marks = Marks {
    takes_unsaved: true,
    ..READS
};
const FOLLOWS_INCLUDES: Marks = Marks {
    uses_network: true,
    ..READS_FILES
};
const ASKS_SERVER: Marks = Marks {
    uses_network: true,
    ..READS
};
const READS_CATALOG: Marks = Marks {
    quotes_others: true,
    ..ASKS_SERVER
};
const CHANGES_SERVER: Marks = Marks {
    writes: Writes::Always,
    ..ASKS_SERVER
};

pub static ACTIONS: &[Entry] = &[
    Entry {
        call: call_check,
        ..entry::<check::Request>(
            "check",
            "Find what GitLab would refuse in the project's CI/CD components and pipeline files, \
             offline, and give advice. Each finding has its file, line and repair. Run it after \
             every edit, or on a draft through `unsaved`.",
            &["component", "paths"],
            FOLLOWS_INCLUDES.rewrites(Writes::With(&["fix", "update_baseline"])),
        )
    },
    entry::<render::Request>(
        "render",
        "Give the merged configuration of a component or a pipeline file: after inputs, includes, \
         `extends` and `!reference`. Use it to see what given inputs make of a component.",
        &[MATCHING],
        FOLLOWS_INCLUDES,
    )
    .naming_component(),
    entry::<pipeline::Request>(
        "pipeline",
        "Give the pipeline that GitLab would create for a push, a tag, a merge request or a \
         schedule: its jobs, those left out and why, and those that hang on an unknown. With \
         `why`, also the rules that were tried for one job.",
        &[MATCHING],
        FOLLOWS_INCLUDES,
    ),
    entry::<schema::Request>(
        "schema",
        "Give the inputs of one of this project's components, or of all of them, as JSON Schema. \
         Use it before writing an include of one.",
        &["name"],
        READS_FILES,
    )
    .naming_component(),
    entry::<metadata::Request>(
        "metadata",
        "List this project's components with their specs, as a release would send them to the \
         catalog.",
        &[],
        READS_FILES,
    ),
    entry::<resolve::Request>(
        "resolve",
        "Find the version and the commit that a reference such as `1.2` or `~latest` points at: \
         among this repository's tags or, for a component's address, on the project's instance.",
        &[],
        ASKS_SERVER,
    ),
    entry::<publish::Request>(
        "publish",
        "Check a version tag, create its release and publish it to the CI/CD Catalog, for all \
         consumers to see. A dry run only checks, and gives the requests that would be sent.",
        &[],
        Marks {
            writes: Writes::Unless("dry_run"),
            ..ASKS_SERVER
        },
    ),
    entry::<diff::Request>(
        "diff",
        "List what changed in the components' interface between two revisions, by default from \
         the latest release to the working tree, and the version bump that this needs. Use it to \
         learn whether an edit breaks consumers.",
        &["old", "new"],
        FOLLOWS_INCLUDES,
    ),
    entry::<docs::Request>(
        "docs",
        "Bring the README's reference of the components up to date or, with `check`, give the \
         patch that would.",
        &[],
        READS.rewrites(Writes::Unless("check")),
    ),
    entry::<test::Request>(
        "test",
        "Run the project's unit tests, `tests/*.test.yml`, on simulated pipelines. No job's \
         script is run. Use it after changing a component or a test.",
        &["paths"],
        FOLLOWS_INCLUDES.rewrites(Writes::With(&["update", "init"])),
    ),
    entry::<new::Request>(
        "new",
        "Create a component with a test, from nothing or from an ordinary CI template. It \
         overwrites no file.",
        &[],
        Marks {
            writes: Writes::Always,
            ..READS
        },
    )
    .naming_component(),
    entry::<rules::Request>(
        "rules",
        "List the rules of `check`, or explain one with a bad and a good example. Use it when a \
         finding's help is not enough.",
        &["id"],
        READS,
    ),
    entry::<keywords::Request>(
        "keywords",
        "Explain a keyword of GitLab CI and the keys below it: meaning, types, fixed values and \
         first version. Use it before writing a keyword that you are not sure of.",
        &["keyword"],
        READS,
    ),
    entry::<catalog::Search>(
        "catalog_search",
        "Find projects in the CI/CD Catalog of this project's instance, by name or description.",
        &["text", "limit"],
        READS_CATALOG,
    ),
    entry::<catalog::Show>(
        "catalog_show",
        "Give a catalog project's versions, and one version's components with their inputs and \
         an include for each.",
        &[],
        READS_CATALOG,
    ),
    entry::<catalog::Enable>(
        "catalog_enable",
        "Make a project a catalog project, so that its releases can be published. It needs the \
         Owner role.",
        &[],
        CHANGES_SERVER,
    ),
    entry::<catalog::Disable>(
        "catalog_disable",
        "Take a project out of the catalog, which destroys its published versions.",
        &[],
        ASKS_SERVER
            .rewrites(Writes::Always)
            .reserved(Reserved::DeletesVersions),
    ),
    entry::<catalog::Verify>(
        "catalog_verify",
        "Mark a top-level group, and every catalog project below it, as verified. It needs an \
         administrator of the instance.",
        &[],
        ASKS_SERVER.rewrites(Writes::Always),
    ),
    entry::<mirror::Request>(
        "mirror",
        "Copy a catalog project, with its versions, to another instance, directly or through a \
         file. It never forces or deletes.",
        &["versions"],
        Marks {
            writes: Writes::Unless("dry_run"),
            ..READS_CATALOG.reserved(Reserved::NamesServers)
        },
    ),
    entry::<deps::Request>(
        "deps",
        "List the components that the project includes from elsewhere, with the version that \
         each reference means and the newest one.",
        &[],
        ASKS_SERVER.rewrites(Writes::With(&["pin", "update"])),
    ),
    entry::<auth::Login>(
        "auth_login",
        "Save a login for an instance.",
        &[],
        CHANGES_SERVER.reserved(Reserved::HandlesLogin),
    ),
    entry::<auth::Status>(
        "auth_status",
        "Tell the instance, the user, and where the token comes from.",
        &[],
        ASKS_SERVER.reserved(Reserved::HandlesLogin),
    ),
    entry::<auth::Logout>(
        "auth_logout",
        "Forget the saved login for an instance.",
        &[],
        READS
            .rewrites(Writes::Always)
            .reserved(Reserved::HandlesLogin),
    ),
];

impl Entry {
    const fn naming_component(self) -> Self {
        Self {
            names_component: true,
            ..self
        }
    }
}

impl Marks {
    const fn rewrites(self, writes: Writes) -> Self {
        Self {
            writes,
            is_destructive: true,
            ..self
        }
    }

    const fn reserved(self, reason: Reserved) -> Self {
        Self {
            reserved: Some(reason),
            ..self
        }
    }
}

impl Reserved {
    /// It follows the action's name.
    pub fn reason(self) -> &'static str {
        match self {
            Self::HandlesLogin => "handles a login",
            Self::DeletesVersions => "deletes published versions",
            Self::NamesServers => "works on servers that its arguments name",
        }
    }
}

const fn entry<A: Action>(
    name: &'static str,
    description: &'static str,
    narrowed_by: &'static [&'static str],
    marks: Marks,
) -> Entry {
    Entry {
        name,
        description,
        narrowed_by,
        names_component: false,
        marks,
        request_schema: SchemaGenerator::into_root_schema_for::<A>,
        answer_schema: SchemaGenerator::into_root_schema_for::<A::Answer>,
        call: call::<A>,
    }
}

fn call<A: Action>(arguments: Json, context: &Context) -> Result<Reply> {
    let answer = run::<A>(arguments, context)?;
    reply(&answer, A::exit(&answer))
}

/// A draft that nothing read must not seem to have passed.
fn call_check(arguments: Json, context: &Context) -> Result<Reply> {
    let checked = run::<check::Request>(arguments, context)?;
    let drafts = context.unsaved.iter().map(|file| &file.path);
    let was_read = |path: &String| {
        checked.files.contains(path) || [SETTINGS_FILE, BASELINE_FILE, README].contains(&&**path)
    };
    for path in drafts.filter(|path| !was_read(path)) {
        context.listener.warn(&format!(
            "the draft {} was not checked as CI configuration: it is no component, and nothing \
             checked includes it. Name a pipeline file in `paths`",
            quoted(path)
        ));
    }
    reply(&checked, check::Request::exit(&checked))
}

fn run<A: Action>(arguments: Json, context: &Context) -> Result<A::Answer> {
    let request: A = serde_json::from_value(arguments)
        .map_err(|cause| Error::could_not_run(format!("the arguments do not fit: {cause}")))?;
    request.run(context)
}

fn reply(answer: &impl Serialize, exit: Exit) -> Result<Reply> {
    let answer = serde_json::to_value(answer).map_err(|cause| {
        Error::could_not_run(format!("the answer cannot be written as JSON: {cause}"))
    })?;
    Ok(Reply { answer, exit })
}
