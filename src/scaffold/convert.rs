//! Turns an ordinary CI template into a component, with the repairs of `check --fix`.

use super::Scaffold;
use crate::config::{inherit, jobs};
use crate::diagnostic::wording::{listed, quoted};
use crate::diagnostic::{self, Diagnostic, Error, File, Result};
use crate::lint::rules::global_keyword;
use crate::lint::rules::hard_coded_stage;
use crate::lint::{Scope, fix};
use crate::project::{Project, Settings};
use crate::spec::Template;
use crate::yaml::Node;

/// The component's text. What is left over goes into `scaffold`.
pub fn convert(
    project: &Project,
    name: &str,
    path: &str,
    original: File,
    scaffold: &mut Scaffold,
) -> Result<String> {
    let template = Template::read(Ok(original.clone()));
    let Some(body) = template.body else {
        return Err(Error::refused(format!(
            "{} cannot be read as a CI file",
            quoted(&original.path)
        ))
        .findings(template.observed.faults));
    };
    // The project's settings may turn off the very rules that carry the repairs.
    let source = project
        .source()
        .replacing([File::new(path, &*original.text)]);
    let mut settings = Settings::default();
    settings.ignores_baseline = true;
    let draft = Project::with_settings(source, settings, project.surroundings.clone())?;
    let scope = Scope::components(vec![name.to_owned()]);
    let is_wanted = |it: &Diagnostic| {
        it.path() == Some(path)
            && ([global_keyword::RULE, hard_coded_stage::RULE].contains(&it.rule)
                || it.fix.as_ref().is_some_and(|fix| fix.safe))
    };
    let fixed = fix::fix(&draft, &scope, None, is_wanted)?;
    let converted = fixed.files.into_iter().find(|file| file.path == path);
    let converted = converted.unwrap_or(original);
    if let Some(repaired) = Template::read(Ok(converted.clone())).body {
        scaffold.notes.extend(consequences(&body, &repaired));
    }
    scaffold.findings = fixed.remaining;
    Ok(diagnostic::edited(&converted, []))
}

/// What the repairs that were really made mean for consumers.
fn consequences(original: &Node, repaired: &Node) -> Vec<String> {
    let is_gone = |keyword| original.has(keyword) && !repaired.has(keyword);
    let mut notes = Vec::new();
    if is_gone("stages") && original.items("stages").len() > 1 {
        notes.push(format!(
            "the order of the stages is now each consumer's to declare; it was {}",
            listed(original.items("stages"))
        ));
    }
    if is_gone("variables") {
        notes.push(
            "a consumer's global variables do not override a job's own; consider making some of these variables inputs"
                .to_owned(),
        );
    }
    let lost_defaults = inherit::defaults(original).count() > inherit::defaults(repaired).count();
    if (is_gone("variables") || lost_defaults) && jobs::all(original).any(|job| job.is_hidden()) {
        notes.push(
            "a consumer's job that extends a hidden one gets only what that now holds; read the hidden jobs".to_owned(),
        );
    }
    notes
}
