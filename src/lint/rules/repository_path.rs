//! A script that is in this repository, while the job runs in the consumer's.

use super::{Check, Lint};
use crate::config::jobs;
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Category, Declaration, Diagnostic, Examples, Result, Rule, Severity};
use crate::lint::{Findings, Subject};
use crate::source;

pub const LINT: Lint = Lint {
    rule: RULE,
    check: Check::Component(check),
};

pub const RULE: Rule = Rule(&Declaration {
    id: "repository-path",
    category: Category::Practice,
    default: Some(Severity::Warning),
    explanation: "\
        A script path that exists in this repository. The job runs in the consumer's, where it \
        does not.",
    examples: Some(Examples {
        bad: "\
build:
  script: ./scripts/build.sh
",
        good: "\
build:
  script: [./configure, make]
",
    }),
});

const SCRIPT_EXTENSIONS: [&str; 9] = [
    ".sh", ".bash", ".py", ".js", ".mjs", ".rb", ".pl", ".ps1", ".jq",
];
/// Commands that can bring a file into the job.
const FETCHERS: [&str; 5] = ["git clone", "curl", "wget", "git archive", "git fetch"];

fn check(subject: &Subject, found: &mut Findings) -> Result<()> {
    for job in subject.config().into_iter().flat_map(jobs::all) {
        let lines = job.script_lines();
        for line in lines.iter().filter(|it| subject.owns(it)) {
            let words = line
                .as_text()
                .unwrap_or_default()
                .split(|c: char| c.is_whitespace() || "\"';|&()<>=".contains(c));
            for word in words.filter(|word| {
                SCRIPT_EXTENSIONS.iter().any(|it| word.ends_with(it))
                    || word.starts_with("./scripts/")
                    || word.contains("templates/")
            }) {
                let relative = ["$CI_PROJECT_DIR/", "${CI_PROJECT_DIR}/"]
                    .iter()
                    .find_map(|it| word.strip_prefix(it))
                    .unwrap_or(word);
                let Some(path) = source::normalize(relative)
                    .filter(|_| !relative.starts_with('/') && !relative.contains('$'))
                else {
                    continue;
                };
                // A path that an input gave is the consumer's to choose.
                let Some(place) = line.span.find(word) else {
                    continue;
                };
                let provides = |text: &str| {
                    text.contains(&path)
                        && (FETCHERS.iter().any(|it| text.contains(it))
                            || text.contains(&format!("> {word}")))
                };
                if subject.project.source().blob(&path)?.is_some()
                    && !lines
                        .iter()
                        .filter_map(|it| it.as_text())
                        .any(|it| provides(it) || it.contains("git clone"))
                {
                    let message = format!(
                        "{} is in this repository, but the job runs in the consumer's",
                        quoted(&path)
                    );
                    found.push(
                        Diagnostic::at(RULE, &place, message)
                            .help("put the script into the template, or into the job's image"),
                    );
                }
            }
        }
    }
    Ok(())
}
