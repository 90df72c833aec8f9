use std::path::{Path, PathBuf};

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::outside::Outside;
use super::values::{self, Assignment};
use super::{Action, Context, JSON_VERSION, refused_if, scenario};
use crate::config::{Facts, Paths, Remote};
use crate::consumer::{CrossCheck, Reach};
use crate::diagnostic::wording::counted;
use crate::diagnostic::{self, Diagnostic, Error, Exit, Result, Rule, Severity, Span};
use crate::lint::rules::{literal_credential, shellcheck};
use crate::lint::{self, Review, Scope, baseline, fix};
use crate::project::Project;
use crate::source;
use crate::version::is_component_name;

#[derive(Default, clap::Args, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[command(group = clap::ArgGroup::new("repairing").multiple(true))]
pub struct Request {
    /// Components, by name or path, folders or pipeline files [default: the project and its .gitlab-ci.yml]
    pub paths: Vec<PathBuf>,
    /// Check only this component, by its name or its path; repeat it for more
    #[arg(long, value_name = "NAME")]
    pub component: Vec<String>,
    /// Check this commit instead of the working tree
    #[arg(long, conflicts_with_all = ["fix", "unsafe_fixes"])]
    pub rev: Option<String>,
    /// Apply the safe repairs
    #[arg(long, group = "repairing")]
    pub fix: bool,
    /// With --fix or --diff: also the repairs that can change behaviour
    #[arg(long, requires = "repairing")]
    pub unsafe_fixes: bool,
    /// Show the repairs as a patch, and write nothing; exits 1 if there are any
    #[arg(long, group = "repairing", conflicts_with_all = ["format", "output"])]
    pub diff: bool,
    /// Accept today's advice and global keywords in .glcat-baseline.json, so that only new ones show
    #[arg(long, conflicts_with_all = ["rev", "repairing", "no_baseline"])]
    pub update_baseline: bool,
    /// Show, and repair, what the baseline accepts too
    #[arg(long)]
    pub no_baseline: bool,
    /// Let warnings fail too
    #[arg(long)]
    pub strict: bool,
    /// Also run the installed ShellCheck on the scripts
    #[arg(long)]
    pub shellcheck: bool,
    /// A CI/CD variable, for includes and `expand_vars`; all others stay unknown
    #[arg(long, value_name = "K=V")]
    pub var: Vec<Assignment>,
    /// Ask the server's CI Lint too, and report where the two differ
    #[arg(long, conflicts_with_all = ["repairing", "var"])]
    pub cross_check: bool,
    #[command(flatten)]
    #[serde(flatten)]
    pub outside: Outside,
}

#[derive(Serialize, JsonSchema)]
pub struct Checked {
    pub version: u32,
    pub diagnostics: Vec<Diagnostic>,
    /// With `fix` or `diff`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub repairs: Option<Repairs>,
    /// If the project has a baseline, or one was asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub baseline: Option<Baseline>,
    /// The findings that fail the check, and that a first baseline would accept.
    #[serde(skip)]
    pub acceptable: usize,
    #[serde(skip)]
    pub accepted_credentials: Vec<Span>,
    /// The project's CI files that were read.
    #[serde(skip)]
    pub files: Vec<String>,
    /// The paths of the components that were checked.
    #[serde(skip)]
    pub components: Vec<String>,
    #[serde(skip)]
    pub pipelines: Vec<String>,
    /// From the repository's top to the project's root.
    #[serde(skip)]
    pub subfolder: String,
    /// The least severity that fails the check.
    #[serde(skip)]
    pub failing: Severity,
}

#[derive(Serialize, JsonSchema)]
pub struct Repairs {
    pub applied: usize,
    /// How many are `withheld`.
    pub held_back: usize,
    pub withheld: Vec<fix::Withheld>,
    /// What the repairs ask of consumers. If there is anything, the next release must be a major one.
    pub breaks: Vec<String>,
    pub files: Vec<String>,
    /// With `diff`, which writes nothing.
    pub patch: Option<String>,
}

#[derive(Serialize, JsonSchema)]
pub struct Baseline {
    /// How many findings it hides.
    pub accepted: usize,
    /// With `update_baseline`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub update: Option<BaselineUpdate>,
}

/// A finding can take several entries, such as one for each global variable.
#[derive(Serialize, JsonSchema)]
pub struct BaselineUpdate {
    pub entries_added: usize,
    pub entries_dropped: usize,
    pub written: bool,
}

impl Action for Request {
    type Answer = Checked;

    fn run(self, context: &Context) -> Result<Checked> {
        self.refuse_conflicts()?;
        let mut context = context.clone();
        let (names, paths): (Vec<PathBuf>, Vec<PathBuf>) = self
            .paths
            .iter()
            .cloned()
            .partition(|path| is_a_name(path, &context));
        let paths = context.adopt(&paths, self.rev.is_none())?;
        let mut project = context.project(self.rev.as_deref())?;
        if self.shellcheck {
            project.settings.turn_on(shellcheck::RULE);
        }
        project.settings.ignores_baseline = self.no_baseline;
        lint::check_settings(&project)?;
        let names = names.iter().filter_map(|name| name.to_str());
        let names = names
            .chain(self.component.iter().map(String::as_str))
            .map(|text| component_name(text, &project, &context))
            .collect::<Result<Vec<_>>>()?;
        let scope = Scope::with_variables(&project, &paths, &names, values::variables(&self.var))?;
        let resolver = self.outside.resolver(&context, &project)?;
        let remote: Option<&dyn Remote> = Some(&resolver);
        let (mut update, mut repairs) = (None, None);
        if self.update_baseline {
            update = Some(self.update_baseline(&mut project, &scope, remote, &context)?);
        }
        let review = if self.fix || self.diff {
            let is_wanted = |it: &Diagnostic| {
                it.fix
                    .as_ref()
                    .is_some_and(|fix| fix.safe || self.unsafe_fixes)
            };
            let fixed = fix::fix(&project, &scope, remote, is_wanted)?;
            repairs = Some(self.deliver(&fixed, &project, &context)?);
            Review {
                found: fixed.remaining,
                accepted: fixed.accepted,
                accepted_credentials: fixed.accepted_credentials,
            }
        } else {
            lint::review(&project, &scope, remote)?
        };
        let Review {
            found: mut diagnostics,
            accepted,
            accepted_credentials,
        } = review;
        if self.cross_check {
            diagnostics.extend(self.ask_the_server(&project, &scope, &context)?);
        }
        let failing = if self.strict {
            Severity::Warning
        } else {
            Severity::Error
        };
        let baseline = (accepted.is_some() || update.is_some()).then(|| Baseline {
            accepted: accepted.unwrap_or_default(),
            update,
        });
        let is_first_run = baseline.is_none() && !self.no_baseline && self.rev.is_none();
        let acceptable = diagnostics
            .iter()
            .filter(|it| is_first_run && it.severity >= failing && baseline::can_accept(it.rule))
            .count();
        let components = scope
            .components_of(&project)
            .map(|it| it.path.clone())
            .collect();
        let files = project.library.paths_read();
        Ok(Checked {
            version: JSON_VERSION,
            diagnostics,
            repairs,
            baseline,
            acceptable,
            accepted_credentials,
            files,
            components,
            pipelines: scope.pipelines,
            subfolder: source::subfolder(&context.root),
            failing,
        })
    }

    fn exit(checked: &Checked) -> Exit {
        let fails = |least| checked.diagnostics.iter().any(|it| it.severity >= least);
        match checked.repairs.as_ref().filter(|it| it.patch.is_some()) {
            Some(preview) => refused_if(!preview.files.is_empty() || fails(Severity::Error)),
            None => refused_if(fails(checked.failing)),
        }
    }
}

impl Request {
    /// For the front ends that do not go through clap.
    fn refuse_conflicts(&self) -> Result<()> {
        let repairs = self.fix || self.diff;
        let conflict = if self.fix && self.rev.is_some() {
            "`fix` cannot go with `rev`: it would write that commit's files over the working tree"
        } else if self.update_baseline && (repairs || self.rev.is_some() || self.no_baseline) {
            "`update_baseline` cannot go with `rev`, `fix`, `diff` or `no_baseline`"
        } else if self.cross_check && (repairs || !self.var.is_empty()) {
            "`cross_check` cannot go with `fix`, `diff` or `var`"
        } else {
            return Ok(());
        };
        Err(Error::could_not_run(conflict))
    }

    /// The server knows no stubs and no cache, so includes are read from it.
    fn ask_the_server(
        &self,
        project: &Project,
        scope: &Scope,
        context: &Context,
    ) -> Result<Vec<Diagnostic>> {
        let fetcher = self.outside.fetcher_at_least(Reach::Instance, context);
        let facts = scenario::Flags::default().situation(context)?.facts;
        let facts = Facts {
            changes: Paths::All,
            ..facts
        };
        let server = CrossCheck::new(project, &fetcher, &facts)?;
        let mut reports = Vec::new();
        for path in &scope.pipelines {
            reports.push(server.pipeline(path)?);
        }
        for component in scope.components_of(project) {
            reports.push(server.component(component)?);
        }
        let agreed = reports
            .iter()
            .filter(|it| it.iter().all(|it| it.rule != Rule::SERVER_DIFFERS));
        let (agreed, asked) = (agreed.count(), counted(reports.len(), "file"));
        context.listener.say(&format!(
            "CI Lint agrees with glcat on {agreed} of {asked}."
        ));
        Ok(project.standing(reports.concat(), None))
    }

    /// Writes the baseline, and makes `project` one that has it.
    fn update_baseline(
        &self,
        project: &mut Project,
        scope: &Scope,
        remote: Option<&dyn Remote>,
        context: &Context,
    ) -> Result<BaselineUpdate> {
        let update = lint::accept(project, scope, remote)?;
        if let Some(file) = &update.file {
            context.write(file)?;
            *project = project.reopen(project.source().replacing([file.clone()]))?;
        }
        Ok(BaselineUpdate {
            entries_added: update.added,
            entries_dropped: update.dropped,
            written: update.file.is_some(),
        })
    }

    /// Writes the repaired files, or makes a patch of them.
    fn deliver(&self, fixed: &fix::Fixed, project: &Project, context: &Context) -> Result<Repairs> {
        let patch = if self.diff {
            Some(patch(fixed, project, context)?)
        } else {
            fixed
                .files
                .iter()
                .try_for_each(|file| context.write(file))?;
            None
        };
        let files = fixed.files.iter().map(|file| file.path.clone()).collect();
        Ok(Repairs {
            applied: fixed.applied,
            held_back: fixed.withheld.len(),
            withheld: fixed.withheld.clone(),
            breaks: fixed.breaks.clone(),
            files,
            patch,
        })
    }
}

/// A component's name where a path is expected. A folder that is called the same comes first.
fn is_a_name(path: &Path, context: &Context) -> bool {
    let is_file_name = |text: &str| text.ends_with(".yml") || text.ends_with(".yaml");
    path.to_str()
        .is_some_and(|text| is_component_name(text) && !is_file_name(text))
        && context.here.join(path).symlink_metadata().is_err()
}

/// A path may also be from the folder that glcat runs in.
fn component_name(text: &str, project: &Project, context: &Context) -> Result<String> {
    let from_here = || {
        let place = context.here.join(text).canonicalize().ok()?;
        let path = place.strip_prefix(&context.root).ok()?.to_str()?;
        project.component_by_name_or_path(path)
    };
    let component = project.required_component(text);
    let component = component.or_else(|error| from_here().ok_or(error))?;
    Ok(component.name.to_string())
}

fn patch(fixed: &fix::Fixed, project: &Project, context: &Context) -> Result<String> {
    let mut patch = String::new();
    for new in &fixed.files {
        if let Some(Ok(old)) = project.source().text(&new.path)? {
            let path = source::join(&source::subfolder(&context.root), &new.path);
            patch += &diagnostic::unified_diff(
                &path,
                &diagnostic::edited(&old, []),
                &diagnostic::edited(new, []),
            );
        }
    }
    let credentials = literal_credential::spans(&fixed.remaining);
    for credential in credentials.iter().chain(&fixed.accepted_credentials) {
        patch = patch.replace(credential.text(), "********");
    }
    Ok(patch)
}
