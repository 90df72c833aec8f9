//! The command line: one file a command. Only this module reads the environment or prints.

mod auth;
mod catalog;
mod check;
mod completions;
mod deps;
mod diff;
mod docs;
mod keywords;
mod lsp;
mod mcp;
mod metadata;
mod mirror;
#[cfg(all(target_os = "linux", target_env = "gnu", target_feature = "crt-static"))]
#[allow(unsafe_code)]
mod name_service;
mod new;
mod pipeline;
mod publish;
mod render;
mod resolve;
mod rules;
mod schema;
mod table;
mod test;
mod ui;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::{ColorChoice, Parser, Subcommand, ValueEnum};
use etcetera::base_strategy::{BaseStrategy, Xdg};
use ui::Ui;

use crate::action::Context;
use crate::diagnostic::{Error, Exit, Result};
use crate::gitlab::Environment;
use crate::version::GitlabVersion;

const EXAMPLES: &str = "Examples:
  glcat new lint              start a project
  glcat check                 find what GitLab would refuse
  glcat publish --dry-run     rehearse a release

Exit codes: 0 done, 1 refused, 2 could not run.";

/// Check, test and publish GitLab CI/CD components
#[derive(Parser)]
#[command(name = "glcat", version, after_help = EXAMPLES, max_term_width = 120)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Run as if started in this folder
    #[arg(
        short = 'C',
        global = true,
        value_name = "DIR",
        help_heading = "Everywhere"
    )]
    folder: Option<PathBuf>,
    /// The GitLab to judge by [default: the settings, then $CI_SERVER_VERSION, then the newest]
    #[arg(long, global = true, value_name = "X.Y", help_heading = "Everywhere")]
    gitlab_version: Option<GitlabVersion>,
    /// NO_COLOR turns `auto` off
    #[arg(
        long,
        global = true,
        value_name = "WHEN",
        default_value = "auto",
        help_heading = "Everywhere"
    )]
    color: ColorChoice,
    /// Leave out progress and summaries
    #[arg(short, long, global = true, help_heading = "Everywhere")]
    quiet: bool,
    /// Show each request, file and test
    #[arg(
        short,
        long,
        global = true,
        conflicts_with = "quiet",
        help_heading = "Everywhere"
    )]
    verbose: bool,
}

// Only the chosen command's flags are built.
#[derive(Subcommand)]
#[command(defer = true)]
enum Command {
    /// Find what GitLab would refuse, and give advice
    Check(check::Arguments),
    /// Print the merged configuration of a component or a pipeline file
    Render(render::Arguments),
    /// Show the pipeline that GitLab would create
    Pipeline(pipeline::Arguments),
    /// Print the inputs as JSON Schema
    Schema(schema::Arguments),
    /// Print the metadata that `publish` sends
    Metadata(metadata::Arguments),
    /// Print the name and the commit that a reference points at
    Resolve(resolve::Arguments),
    /// Check a tag, create its release, and publish it to the catalog
    Publish(Box<publish::Arguments>),
    /// List the interface changes, and the version bump that they need
    Diff(diff::Arguments),
    /// Keep the README's reference of the components current
    Docs(docs::Arguments),
    /// Run the unit tests of the components and the pipeline, or write first ones
    Test(test::Arguments),
    /// Start a project or a component, or convert a template
    New(new::Arguments),
    /// List the rules, or explain one
    Rules(rules::Arguments),
    /// List GitLab's keywords, or explain one and the keys below it
    Keywords(keywords::Arguments),
    /// Browse the catalog, or put a project into it
    Catalog(catalog::Arguments),
    /// Copy a catalog project, with its versions, to another instance
    Mirror(mirror::Arguments),
    /// List, pin or update what this project includes from outside
    Deps(deps::Arguments),
    /// Log in to an instance; a glab login is used without this
    Auth(auth::Arguments),
    /// Run the language server, on standard input and output
    Lsp(lsp::Arguments),
    /// Offer the commands to an agent as MCP tools, on standard input and output
    Mcp(mcp::Arguments),
    /// Print a shell's completion script, or write manual pages
    Completions(completions::Arguments),
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum TextOrJson {
    Text,
    Json,
}

pub fn main() -> Exit {
    #[cfg(all(target_os = "linux", target_env = "gnu", target_feature = "crt-static"))]
    name_service::use_built_in();
    let environment = read_environment();
    let mut ui = Ui::new(
        &environment,
        std::env::args_os().map(|it| it.to_string_lossy().into_owned()),
    );
    let cli = match Cli::try_parse() {
        Ok(cli) => cli,
        Err(error) => return ui.usage(&error),
    };
    start_threads(&cli.command);
    ui.configure(cli.color, cli.quiet, cli.verbose);
    let ui = Arc::new(ui);
    let exit = run(cli, environment, ui.clone()).unwrap_or_else(|error| {
        ui.error(&error);
        error.exit
    });
    ui.finish(exit)
}

fn read_environment() -> Environment {
    let variables = std::env::vars_os()
        .filter_map(|(name, value)| Some((name.into_string().ok()?, value.into_string().ok()?)));
    let platform = etcetera::choose_base_strategy().ok();
    // Also on Windows, where `%APPDATA%` would copy the tokens with a roaming profile.
    let xdg = Xdg::new().ok();
    Environment {
        variables: variables.collect(),
        home_directory: xdg.as_ref().map(|xdg| xdg.home_dir().to_owned()),
        config_directory: xdg.map(|xdg| xdg.config_dir().join("glcat")),
        cache_directory: platform.map(|platform| platform.cache_dir().join("glcat")),
    }
}

fn run(cli: Cli, environment: Environment, ui: Arc<Ui>) -> Result<Exit> {
    if let Some(folder) = &cli.folder {
        std::env::set_current_dir(folder).map_err(|cause| Error::io("enter", folder, cause))?;
    }
    let context = Context::new(Path::new("."), environment, ui.clone(), cli.gitlab_version)?;
    match cli.command {
        Command::Check(arguments) => arguments.run(&context, &ui),
        Command::Render(arguments) => arguments.run(&context, &ui),
        Command::Pipeline(arguments) => arguments.run(&context, &ui),
        Command::Schema(arguments) => arguments.run(&context, &ui),
        Command::Metadata(arguments) => arguments.run(&context, &ui),
        Command::Resolve(arguments) => arguments.run(&context, &ui),
        Command::Publish(arguments) => arguments.run(&context, &ui),
        Command::Diff(arguments) => arguments.run(&context, &ui),
        Command::Docs(arguments) => arguments.run(&context, &ui),
        Command::Test(arguments) => arguments.run(&context, &ui),
        Command::New(arguments) => arguments.run(&context, &ui),
        Command::Rules(arguments) => arguments.run(&context, &ui),
        Command::Keywords(arguments) => arguments.run(&context, &ui),
        Command::Catalog(arguments) => arguments.run(&context, &ui),
        Command::Mirror(arguments) => arguments.run(&context, &ui),
        Command::Deps(arguments) => arguments.run(&context, &ui),
        Command::Auth(arguments) => arguments.run(&context, &ui),
        Command::Lsp(arguments) => arguments.run(&context, &ui),
        Command::Mcp(arguments) => arguments.run(&context, &ui),
        Command::Completions(arguments) => arguments.run(&ui),
    }
}

fn start_threads(command: &Command) {
    /// Each thread can hold a whole evaluation, so more would only cost memory.
    const MOST_THREADS: usize = 4;
    /// As much as a main thread has, for the evaluator's recursion.
    const STACK: usize = 8 << 20;

    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let mut pool = rayon::ThreadPoolBuilder::new()
        .num_threads(cores.min(MOST_THREADS))
        .stack_size(STACK);
    // A server's main thread waits for its client. Any other takes its share of the work.
    if cores > 1 && !matches!(command, Command::Lsp(_) | Command::Mcp(_)) {
        pool = pool.use_current_thread();
    }
    // Where no thread can start, rayon works on this one.
    let _ = pool.build_global();
}
