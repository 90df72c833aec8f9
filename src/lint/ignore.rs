//! Applies the ignore comments, and finds fault with them.

use std::collections::HashSet;

use super::coverage::Coverage;
use super::{Findings, all_rules};
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Category, Declaration, Diagnostic, Edit, Examples, Rule, Severity, Span};
use crate::project::README;
use crate::project::comments::{self, Comment};

pub const UNKNOWN_IGNORE: Rule = Rule(&Declaration {
    id: "unknown-ignore",
    category: Category::Practice,
    default: Some(Severity::Warning),
    explanation: "\
        An ignore comment that is malformed or names no rule.",
    examples: Some(Examples {
        bad: "\
build:
  image: gcc # glcat: ignore[unpined-image]
  script: make
",
        good: "\
build:
  image: gcc # glcat: ignore[unpinned-image]
  script: make
",
    }),
});

pub const STALE_IGNORE: Rule = Rule(&Declaration {
    id: "stale-ignore",
    category: Category::Practice,
    default: Some(Severity::Warning),
    explanation: "\
        An ignore comment that covers no finding. `--fix` removes it.",
    examples: Some(Examples {
        bad: "\
build:
  image: gcc:15 # glcat: ignore[unpinned-image]
  script: make
",
        good: "\
build:
  image: gcc:15
  script: make
",
    }),
});

/// Drops the findings that comments cover, and reports the comments that are wrong or cover nothing.
pub fn apply(coverage: &Coverage, found: &mut Findings) {
    let project = coverage.project;
    let mut seen = HashSet::new();
    for template in coverage.outcomes.iter().flat_map(|it| &it.templates) {
        let Some(file) = template.file.clone().filter(|it| seen.insert(it.clone())) else {
            continue;
        };
        let component = project
            .components
            .iter()
            .find(|it| it.path == file.path)
            .map(|it| it.name.clone());
        let had_its_chance = |rule| rule != STALE_IGNORE && coverage.could_find(rule, &file.path);
        let complaints: Findings =
            cover(&comments::of(&file, Some(template)), found, had_its_chance);
        found.extend(complaints.into_iter().filter_map(|it| {
            project.settings.rate(Diagnostic {
                component: component.clone(),
                ..it
            })
        }));
    }
    // A README may also just show such a comment, so there they only ever cover.
    if let Some(readme) = found
        .iter()
        .filter_map(Diagnostic::span)
        .map(|span| span.file.clone())
        .find(|file| file.path == README)
    {
        cover(&comments::of(&readme, None), found, |_| false);
    }
}

fn cover(
    comments: &[Comment],
    found: &mut Findings,
    had_its_chance: impl Fn(Rule) -> bool,
) -> Findings {
    let (mut complaints, mut covered) = (Vec::new(), vec![false; found.len()]);
    for comment in comments {
        let Some(ids) = &comment.ids else {
            let fault = Diagnostic::at(
                UNKNOWN_IGNORE,
                &comment.span,
                "this comment ignores nothing",
            );
            complaints.push(
                fault.help("write `# glcat: ignore[rule-id]` or `# glcat: ignore-file[rule-id]`"),
            );
            continue;
        };
        for id in ids {
            let Some(rule) = Rule::find(id.text(), all_rules()) else {
                let fault = Diagnostic::at(
                    UNKNOWN_IGNORE,
                    id,
                    format!("there is no rule {}", quoted(id.text())),
                );
                complaints.push(fault.help(Rule::advice_for_unknown(id.text(), all_rules())));
                continue;
            };
            let is_covered = |it: &Diagnostic| it.rule == rule && comment.covers(it);
            let hits = found
                .iter()
                .zip(&mut covered)
                .filter(|(it, _)| is_covered(it))
                .map(|(_, flag)| *flag = true)
                .count();
            if hits == 0 && had_its_chance(rule) {
                let fault = Diagnostic::at(
                    STALE_IGNORE,
                    id,
                    format!("there is no `{}` finding here to ignore", rule.id()),
                );
                complaints.push(fault.help("remove it").safe_fix([removal(
                    comment,
                    ids,
                    id.clone(),
                )]));
            }
        }
    }
    let mut covered = covered.into_iter();
    found.retain(|_| covered.next() == Some(false));
    complaints
}

fn removal(comment: &Comment, ids: &[Span], stale: Span) -> Edit {
    let (span, before) = (comment.span.clone(), comment.span.line_prefix());
    match ids {
        [_] if before.trim().is_empty() => Edit::replace(&span.whole_lines(), ""),
        [_] => Edit::replace(
            &Span {
                start: span.start - (before.len() - before.trim_end().len()) as u32,
                ..span
            },
            "",
        ),
        _ => {
            let kept: Vec<&str> = ids
                .iter()
                .filter(|id| **id != stale)
                .map(|id| id.text())
                .collect();
            Edit::replace(&ids[0].to(&ids[ids.len() - 1]), kept.join(", "))
        }
    }
}
