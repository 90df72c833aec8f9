//! A file that looks meant as a component, and that the catalog does not list.

use super::{Check, Lint};
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{
    Category, Declaration, Diagnostic, Examples, Place, Result, Rule, Severity,
};
use crate::lint::{Findings, Subject};
use crate::project::Project;
use crate::version::{GitlabVersion, is_component_name};

pub const LINT: Lint = Lint {
    rule: RULE,
    check: Check::Project(check),
};

pub const RULE: Rule = Rule(&Declaration {
    id: "overlooked-file",
    category: Category::Publish,
    default: Some(Severity::Error),
    explanation: "\
        A file that looks meant as a component, and that the catalog does not list. It ends in \
        `.yaml`, lies too deep or has a bad name. It is a warning where the file could as well \
        be meant for `include:local`, and nothing where a component includes it.",
    examples: Some(Examples {
        bad: "\
# templates/build/template.yaml
build:
  script: make
",
        good: "\
# templates/build/template.yml
build:
  script: make
",
    }),
});

const DOTTED_NAMES: GitlabVersion = GitlabVersion(19, 0);

fn check(project: &Project, subjects: &[Subject], found: &mut Findings) -> Result<()> {
    let is_included = |path: &str| subjects.iter().any(|it| it.outcome.reads(path));
    for file in project
        .overlooked
        .iter()
        .filter(|it| !is_included(&it.path))
    {
        let has_header = project
            .library
            .template(&file.path)?
            .is_some_and(|it| it.spec.is_some());
        if !file.has_telling_name && !has_header {
            continue;
        }
        // One sign alone also fits a file that consumers include by path.
        let is_certain = file.has_telling_name
            && (has_header || project.components.is_empty() || file.path.contains("/template."));
        let name = file.meant_name().replace(
            |c: char| !is_component_name(c.encode_utf8(&mut [0; 4])),
            "-",
        );
        let message = format!(
            "GitLab does not take {} for a component: {}",
            quoted(&file.path),
            file.reason
        );
        let fault = Diagnostic::new(RULE, Place::Path(file.path.clone()), message).help(format!(
            "if it is one, move it to `templates/{name}.yml`; if not, keep it outside `templates/`"
        ));
        found.push(fault.severity(if is_certain {
            Severity::Error
        } else {
            Severity::Warning
        }));
    }
    if let Some(target) = project.target().filter(|target| *target < DOTTED_NAMES) {
        for component in project.components.iter().filter(|it| it.name.contains('.')) {
            let message = format!(
                "GitLab {target} skips {}: a period in a name needs {DOTTED_NAMES} or later",
                quoted(&component.path)
            );
            let fault = Diagnostic::new(RULE, Place::Path(component.path.clone()), message);
            found.push(Diagnostic {
                component: Some(component.name.clone()),
                ..fault.help("use `-` or `_` in the name")
            });
        }
    }
    Ok(())
}
