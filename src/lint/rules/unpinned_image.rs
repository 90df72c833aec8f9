//! An image with no tag, or with `latest`.

use super::{Check, Lint};
use crate::config::jobs;
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Category, Declaration, Diagnostic, Examples, Result, Rule, Severity};
use crate::lint::images::Image;
use crate::lint::{Findings, Subject};

pub const LINT: Lint = Lint {
    rule: RULE,
    check: Check::Component(check),
};

pub const RULE: Rule = Rule(&Declaration {
    id: "unpinned-image",
    category: Category::Security,
    default: Some(Severity::Warning),
    explanation: "\
        An image with no tag, or with `latest`. It changes under a released version.",
    examples: Some(Examples {
        bad: "\
build:
  image: gcc:latest
  script: make
",
        good: "\
build:
  image: gcc:15
  script: make
",
    }),
});

fn check(subject: &Subject, found: &mut Findings) -> Result<()> {
    let Some(config) = subject.config() else {
        return Ok(());
    };
    let holders = jobs::all(config)
        .map(|job| job.config)
        .chain([config])
        .chain(config.get("default"));
    for image in holders.flat_map(|it| it.get("image").into_iter().chain(it.items("services"))) {
        let Some(image) = Image::of(image).filter(|it| subject.owns(it.node)) else {
            continue;
        };
        let last = image.last_part();
        if last.ends_with(":latest") || !last.contains([':', '@', '$', '%']) {
            let default = image.default_to_blame().filter(|it| subject.owns(it));
            let message = format!(
                "the image {} can change under a released version",
                quoted(&image.name)
            );
            let fault = Diagnostic::at(RULE, &default.unwrap_or(image.node).span, message);
            found.push(fault.help("name a version or a digest"));
        }
    }
    Ok(())
}
