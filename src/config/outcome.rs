//! What an evaluation gives.

use std::collections::{BTreeMap, HashSet};
use std::path::PathBuf;
use std::sync::Arc;

use super::conditions::Conditions;
use super::{Facts, Include, Paths};
use crate::diagnostic::wording::counted;
use crate::diagnostic::{Diagnostic, File, Place, Rule, Span};
use crate::project::Project;
use crate::spec::{Observed, Template};
use crate::version::GitlabVersion;
use crate::yaml::Node;

#[derive(Default)]
pub struct Outcome {
    /// After interpolation, includes, `extends` and `!reference`. `None` if it could not be put together.
    pub config: Option<Node>,
    pub observed: Observed,
    /// `false` for a component alone, to which a consumer can add.
    pub is_whole_pipeline: bool,
    /// The pipeline file. A child pipeline and a test's consumer have none.
    pub file: Option<Arc<Template>>,
    /// The CI/CD variables that the user gave, where there was no scenario.
    pub given_variables: BTreeMap<String, Option<String>>,
    /// The project's own files that were read.
    pub templates: Vec<Arc<Template>>,
    /// The global keywords in those files.
    pub globals: Vec<Node>,
    /// The includes in those files.
    pub includes: Vec<Include>,
    /// Every file that an include brought in, from anywhere.
    pub followed: Vec<Followed>,
    /// Includes that could not be followed, and why.
    pub unseen: Vec<(Span, String)>,
    /// Includes that were read from the cache and may have changed since, each with its age.
    pub aged: Vec<(Span, String)>,
    /// For each of the project's files that a pipeline gets through a component, the include that brings it in.
    pub entry_points: Vec<(File, Span)>,
    /// For each file from outside the project, the project's own line that brings it in.
    pub outside_files: Vec<(File, Span)>,
    /// Of each include that has some.
    pub include_rules: Vec<IncludeRules>,
    /// An include was left out that other variables would bring in.
    pub left_out_include: bool,
    /// Inputs in the names of jobs.
    pub(super) naming: HashSet<Arc<str>>,
    /// Inputs whose values decide the structure otherwise: inner keys, includes, `extends` and `!reference`.
    pub(super) steering: HashSet<Arc<str>>,
}

pub struct IncludeRules {
    pub rules: Node,
    pub let_it_in: bool,
}

#[derive(Clone)]
pub struct Followed {
    /// The path, URL or address in the include.
    pub location: Span,
    pub template: Arc<Template>,
    /// Where an editor can open a file from outside the project: an absolute path, or one from the project's root.
    pub on_disk: Option<PathBuf>,
}

impl Outcome {
    /// What an older GitLab lacks, or reads differently. No target means the newest.
    pub fn version_faults(
        &self,
        target: Option<GitlabVersion>,
    ) -> impl Iterator<Item = Diagnostic> {
        self.observed
            .features
            .iter()
            .filter_map(move |feature| feature.fault_on(target?))
            .map(|fault| self.at_own_line(fault))
    }

    /// The notes that say what could not be read, or only from the cache.
    pub fn caveats<'o>(outcomes: impl Iterator<Item = &'o Self> + Clone) -> Vec<Diagnostic> {
        let unseen = listing(
            Rule::NOT_CHECKED,
            outcomes.clone().flat_map(|it| &it.unseen),
            |count| {
                format!(
                    "{} could not be checked, nor whatever depends on that",
                    counted(count, "include")
                )
            },
        );
        let aged = listing(
            Rule::CACHED_INCLUDE,
            outcomes.flat_map(|it| &it.aged),
            |count| {
                format!(
                    "{} came from the cache and may have changed; `--remote` asks again",
                    counted(count, "include")
                )
            },
        );
        unseen.into_iter().chain(aged).collect()
    }

    /// Its faults on the project's target version, as far as the settings and the comments let them stand.
    pub fn standing_faults(&self, project: &Project, component: &str) -> Vec<Diagnostic> {
        let faults = self.observed.faults.iter().cloned();
        project.standing(
            faults.chain(self.version_faults(project.target())),
            Some(component),
        )
    }

    pub fn reads(&self, path: &str) -> bool {
        let own = self.templates.iter();
        own.chain(self.followed.iter().map(|it| &it.template))
            .any(|it| it.file.as_ref().is_some_and(|file| file.path == path))
    }

    /// Whether a pipeline with these facts can have this set of includes.
    pub fn can_occur(&self, facts: &Facts) -> bool {
        let conditions = Conditions {
            facts,
            files: &|| Paths::Unknown,
        };
        let agrees = |it: &IncludeRules| {
            for rule in it.rules.flattened() {
                let agrees = it.let_it_in == (rule.get_str("when") != Some("never"));
                match conditions.rule(rule) {
                    Ok(true) => return agrees,
                    Err(_) if agrees => return true,
                    _ => {}
                }
            }
            !it.let_it_in
        };
        self.include_rules.iter().all(agrees)
    }

    /// Which of the includes with `rules` it has.
    pub fn include_choices(&self) -> Vec<bool> {
        self.include_rules.iter().map(|it| it.let_it_in).collect()
    }

    pub fn is_steered_by(&self, input: &str) -> bool {
        self.naming.contains(input) || self.steering.contains(input)
    }

    pub fn has_errors(&self) -> bool {
        self.observed.faults.iter().any(Diagnostic::is_error)
    }

    pub fn is_outside(&self, span: &Span) -> bool {
        entry_point(&self.outside_files, span).is_some()
    }

    /// Moves a finding in a file from outside the project to the line that the user can change.
    pub fn at_own_line(&self, fault: Diagnostic) -> Diagnostic {
        let Some(inside) = fault.span().filter(|span| self.is_outside(span)) else {
            return fault;
        };
        let origin = format!("{}:{}", inside.file.path, inside.line());
        let moved = moved_to_entry_point(fault, &self.outside_files, "in the included file");
        Diagnostic {
            message: format!("in {origin}: {}", moved.message),
            ..moved
        }
    }

    pub(super) fn move_faults_to_own_lines(&mut self) {
        if self.outside_files.is_empty() {
            return;
        }
        // A guess about somebody else's file is nothing that the user could act on.
        let is_foreign_guess = |fault: &Diagnostic| {
            fault.rule == Rule::LIKELY_TYPO && fault.span().is_some_and(|it| self.is_outside(it))
        };
        self.observed.faults = (self.observed.faults.iter())
            .filter(|fault| !is_foreign_guess(fault))
            .map(|fault| self.at_own_line(fault.clone()))
            .collect();
    }
}

/// One note for many includes, with a line for each of the first few.
fn listing<'i>(
    rule: Rule,
    includes: impl Iterator<Item = &'i (Span, String)>,
    message: fn(usize) -> String,
) -> Option<Diagnostic> {
    const MOST_LISTED: usize = 10;
    let mut seen = HashSet::new();
    let includes: Vec<_> = includes.filter(|(span, _)| seen.insert(span)).collect();
    let line =
        |(span, told): &&(Span, String)| format!("{}:{}: {told}", span.file.path, span.line());
    let lines: Vec<String> = includes.iter().take(MOST_LISTED).map(line).collect();
    let (first, _) = includes.first()?;
    Some(Diagnostic::at(rule, first, message(includes.len())).help(lines.join("\n")))
}

fn entry_point<'s>(entry_points: &'s [(File, Span)], span: &Span) -> Option<&'s Span> {
    let (_, include) = entry_points.iter().find(|(file, _)| *file == span.file)?;
    Some(include)
}

/// Moves a fault inside one of these files to the value that the includer passed, or else to the include.
pub fn moved_to_entry_point(
    mut fault: Diagnostic,
    entry_points: &[(File, Span)],
    inside_label: &str,
) -> Diagnostic {
    let Some(inside) = fault.span().cloned() else {
        return fault;
    };
    let Some(include) = entry_point(entry_points, &inside) else {
        return fault;
    };
    let is_includers = |(span, _): &(Span, String)| entry_point(entry_points, span).is_none();
    let (place, label) = match fault.related.iter().position(is_includers) {
        Some(passed) => fault.related.remove(passed),
        None => (include.clone(), "through this include".to_owned()),
    };
    let inner_label = fault.label.replace(label);
    let moved = Diagnostic {
        place: Place::Text(place),
        fix: None,
        ..fault
    };
    moved.also(&inside, inner_label.as_deref().unwrap_or(inside_label))
}
