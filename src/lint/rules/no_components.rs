//! A project with nothing to publish.

use super::{Check, Lint};
use crate::diagnostic::wording::{nearest, quoted};
use crate::diagnostic::{Category, Declaration, Diagnostic, Place, Result, Rule, Severity};
use crate::lint::{Findings, Subject};
use crate::project::Project;
use crate::source::Blob;

pub const LINT: Lint = Lint {
    rule: RULE,
    check: Check::Project(check),
};

pub const RULE: Rule = Rule(&Declaration {
    id: "no-components",
    category: Category::Publish,
    default: Some(Severity::Error),
    explanation: "\
        No `templates/NAME.yml` and no `templates/NAME/template.yml`. The finding names a \
        misspelt or misplaced folder if there is one.",
    examples: None,
});

fn check(project: &Project, _: &[Subject], found: &mut Findings) -> Result<()> {
    if !project.components.is_empty() {
        return Ok(());
    }
    let files = project.source().list("", 3)?;
    let folders = files
        .iter()
        .filter_map(|path| Some(path.rsplit_once('/')?.0));
    let help = if let Some(near) = folders
        .clone()
        .filter_map(|it| it.split('/').next())
        .find(|it| *it != "templates" && nearest(it, ["templates"]).is_some())
    {
        format!(
            "rename {} to `templates/`: no other spelling or case counts",
            quoted(format_args!("{near}/"))
        )
    } else if project.source().blob("templates")? == Some(Blob::Link) {
        "`templates` is a symbolic link, which GitLab does not follow; make it a folder".to_owned()
    } else if let Some(below) = folders
        .filter_map(|it| it.strip_suffix("/templates"))
        .next()
    {
        format!(
            "`templates/` must be at the repository's root; to check the one in {}, pass that folder to `-C`",
            quoted(below)
        )
    } else {
        "add `templates/NAME.yml` or `templates/NAME/template.yml`; `glcat new NAME` writes one"
            .to_owned()
    };
    found.push(Diagnostic::new(RULE, Place::Project, "the project has no components").help(help));
    Ok(())
}
