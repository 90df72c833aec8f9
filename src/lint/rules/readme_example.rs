//! An include in the README that would fail if a reader copied it.

use std::collections::HashSet;

use super::{Check, Lint};
use crate::config::Include;
use crate::diagnostic::wording::{nearest, quoted, suggestion};
use crate::diagnostic::{
    Category, Declaration, Diagnostic, Edit, Examples, File, Result, Rule, Severity,
};
use crate::lint::{Findings, Subject};
use crate::project::Project;
use crate::readme;
use crate::spec::{Missing, Template};
use crate::version::{self, is_component_name};

pub const LINT: Lint = Lint {
    rule: RULE,
    check: Check::Project(check),
};

pub const RULE: Rule = Rule(&Declaration {
    id: "readme-example",
    category: Category::Practice,
    default: Some(Severity::Warning),
    explanation: "\
        An include in the README that fails when copied. It names a component or an input that \
        does not exist, leaves out a required input, or spells a version otherwise than its tag. \
        A component's own README, and the pages under `docs-pages`, are read too.",
    examples: Some(Examples {
        bad: "\
# README.md
    include:
      - component: $CI_SERVER_FQDN/acme/components/lint@1
        inputs: {folder: src}
",
        good: "\
# README.md
    include:
      - component: $CI_SERVER_FQDN/acme/components/lint@1
        inputs: {path: src}
",
    }),
});

fn check(project: &Project, _: &[Subject], found: &mut Findings) -> Result<()> {
    for path in readme::pages::paths(project) {
        if let Some(Ok(page)) = project.source().text(&path)? {
            check_page(&page, project, found);
        }
    }
    Ok(())
}

fn check_page(page: &File, project: &Project, found: &mut Findings) {
    let includes = readme::example_includes(page);
    let addresses = || includes.iter().filter_map(|it| Some((it, it.address()?)));
    // An example rarely has the real path, so a project that is seen with one of our names counts as ours.
    let ours: HashSet<&str> = addresses()
        .filter(|(_, it)| project.component(it.name).is_some())
        .map(|(_, it)| it.project())
        .collect();
    for (include, address) in addresses() {
        let is_own = address.is_in_project(|| project.path());
        let Some(component) = project.component(address.name) else {
            let is_slip = || {
                nearest(address.name, project.component_names()).is_some()
                    && project.path().is_none()
            };
            if is_component_name(address.name)
                && address.name.contains(char::is_lowercase)
                && !project.components.is_empty()
                && (is_own || ours.contains(address.project()) || is_slip())
            {
                let fault = Diagnostic::at(
                    RULE,
                    &include.location.span,
                    format!(
                        "the example includes {}, which does not exist",
                        quoted(address.name)
                    ),
                );
                found.push(fault.help(suggestion(
                    address.name,
                    "the components are",
                    project.component_names(),
                )));
            }
            continue;
        };
        let first = found.len();
        check_inputs(include, &component.template, found);
        // Another project can have a component of this name, but not our tags.
        if is_own || project.path().is_none() || is_placeholder(address.project()) {
            found.extend(misspelt_version(include, address.reference, project));
            found.extend(misspelt_range(include, address.reference, project));
        }
        found[first..]
            .iter_mut()
            .for_each(|it| it.component = Some(component.name.clone()));
    }
}

fn is_placeholder(project_path: &str) -> bool {
    project_path.contains(['<', '$', '{'])
}

/// GitLab looks an exact version up by its tag's name, so a `v` too many or too few finds nothing.
fn misspelt_version(include: &Include, reference: &str, project: &Project) -> Option<Diagnostic> {
    version::parse_tag(reference).ok()?;
    let other = match reference.strip_prefix('v') {
        Some(bare) => bare.to_owned(),
        None => format!("v{reference}"),
    };
    let has_tag = |name: &str| {
        let mut tags = project.surroundings.tags.iter();
        tags.any(|tag| tag == name || version::catalog_name(tag) == name)
    };
    if has_tag(reference) || !has_tag(&other) {
        return None;
    }
    let written = include.location.span.find(&format!("@{reference}"));
    let repair = written
        .as_ref()
        .map(|at| Edit::replace(at, format!("@{other}")));
    let place = written.as_ref().unwrap_or(&include.location.span);
    let message = format!("the example asks for `{reference}`, but the tag is `{other}`");
    let help = format!("an exact version must be spelt like its tag: write `@{other}`");
    Some(
        Diagnostic::at(RULE, place, message)
            .help(help)
            .safe_fix(repair),
    )
}

/// Only a note, as the project may have a branch `v1` that this checkout lacks.
fn misspelt_range(include: &Include, reference: &str, project: &Project) -> Option<Diagnostic> {
    let bare = reference.strip_prefix('v')?;
    let tags = || project.surroundings.tags.iter().map(String::as_str);
    version::Range::parse(bare)?.highest(tags())?;
    if tags().any(|tag| tag == reference) {
        return None;
    }
    let written = include.location.span.find(&format!("@{reference}"));
    let place = written.as_ref().unwrap_or(&include.location.span);
    let message = format!("the example asks for `{reference}`, which is no range and no tag");
    let help = format!("unless it is a branch, write `@{bare}`: a range has no `v`");
    let fault = Diagnostic::at(RULE, place, message).help(help);
    Some(fault.at_most(Severity::Note))
}

/// Only names are checked, as an example's values are often placeholders.
fn check_inputs(include: &Include, template: &Template, found: &mut Findings) {
    if template.body.as_ref().is_none_or(|body| body.has("spec")) {
        return;
    }
    let (given, mut faults) = (include.entry.get("inputs"), Vec::new());
    template.bind(
        given,
        Missing::Refused(Some(&include.location.span)),
        &mut faults,
    );
    let next_line = include.entry.span.whole_lines().tail().whole_lines();
    let is_elided = include.entry.span.to(&next_line).text().contains("...")
        || given.is_some_and(|it| it.as_map().is_none());
    let is_reported = |it: &Diagnostic| {
        it.rule == Rule::UNKNOWN_INPUT || (it.rule == Rule::MISSING_INPUT && !is_elided)
    };
    for fault in faults.into_iter().filter(is_reported) {
        let message = format!("in this example, {}", fault.message);
        found.push(Diagnostic {
            rule: RULE,
            severity: Severity::Warning,
            message,
            related: Vec::new(),
            ..fault
        });
    }
}
