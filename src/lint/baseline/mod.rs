//! The findings that a project has accepted: they pass, and new ones do not.

mod file;
mod parts;

use std::collections::HashMap;

use file::Entry;
pub use file::{BASELINE_FILE, schema};
use parts::{Member, Part};

use super::coverage::Coverage;
use super::rules::global_keyword;
use super::{Findings, all_rules};
use crate::diagnostic::wording::{counted, quoted};
use crate::diagnostic::{Category, Declaration, Diagnostic, File, Place, Result, Rule, Severity};
use crate::project::Project;

pub const STALE_BASELINE: Rule = Rule(&Declaration {
    id: "stale-baseline",
    category: Category::Practice,
    default: Some(Severity::Note),
    explanation: "\
        An entry of `.glcat-baseline.json` whose finding is mended. Until \
        `glcat check --update-baseline` drops it, the same finding can come back unnoticed.",
    examples: None,
});

const MOST_LISTED: usize = 10;

/// Advice and global keywords. What is refused, and what could not be checked, always shows.
pub fn can_accept(rule: Rule) -> bool {
    let is_about_the_run = [
        Rule::NOT_CHECKED,
        Rule::CACHED_INCLUDE,
        Rule::SERVER_DIFFERS,
        STALE_BASELINE,
    ]
    .contains(&rule);
    rule == global_keyword::RULE || (rule.category().is_advice() && !is_about_the_run)
}

/// Findings, parted by the baseline.
pub struct Sifted {
    pub new: Findings,
    /// `None` if there is no baseline, or the run is to do without it.
    pub accepted: Option<Findings>,
}

pub(super) fn sift(coverage: &Coverage, found: Findings) -> Result<Sifted> {
    let project = coverage.project;
    let stored = match project.settings.ignores_baseline {
        true => None,
        false => file::find(project.source())?,
    };
    let Some(stored) = stored else {
        return Ok(Sifted {
            new: found,
            accepted: None,
        });
    };
    let mut unused = Unused::of(file::parse(&stored)?);
    let (mut new, mut accepted) = (Vec::new(), Vec::new());
    for finding in found {
        if !can_accept(finding.rule) {
            new.push(finding);
            continue;
        }
        let mut missing = parts::of(&finding, coverage)?;
        missing.retain(|part| !unused.take(&part.entry));
        if missing.is_empty() {
            accepted.push(finding);
        } else if missing.iter().all(|part| part.member.is_some()) {
            let members = missing.into_iter().filter_map(|part| part.member);
            new.extend(members.map(|member| newcomer(&finding, &member)));
        } else {
            new.push(finding);
        }
    }
    let mended = unused.settle(coverage)?.mended;
    new.extend(mended_note(&mended).and_then(|note| project.settings.rate(note)));
    Ok(Sifted {
        new,
        accepted: Some(accepted),
    })
}

/// The baseline after `--update-baseline`.
pub struct Update {
    /// `None` if the file is current, or if there is none and nothing to accept.
    pub file: Option<File>,
    pub added: usize,
    pub dropped: usize,
}

/// Accepts `found`. The entries that this run could not judge stay as they are.
pub(super) fn update(coverage: &Coverage, found: &Findings) -> Result<Update> {
    let stored = file::find(coverage.project.source())?;
    let known = match &stored {
        Some(it) if coverage.is_whole_project() && file::conflict_in(it).is_some() => Vec::new(),
        Some(it) => file::parse(it)?,
        None => Vec::new(),
    };
    let mut unused = Unused::of(known);
    let (mut entries, mut added) = (Vec::new(), 0);
    for finding in found.iter().filter(|it| can_accept(it.rule)) {
        for Part { entry, .. } in parts::of(finding, coverage)? {
            added += usize::from(!unused.take(&entry));
            entries.push(entry);
        }
    }
    let Settled { mended, unjudged } = unused.settle(coverage)?;
    entries.extend(unjudged);
    let text = file::render(&entries);
    let changed = match &stored {
        Some(old) => Some(old.with_own_line_ends(&text)).filter(|new| *new != old.text),
        None => (!entries.is_empty()).then_some(text),
    };
    Ok(Update {
        file: changed.map(|text| File::new(BASELINE_FILE, text)),
        added,
        dropped: mended.len(),
    })
}

/// The entries that no finding has used yet, and how many there are of each.
struct Unused(HashMap<Entry, usize>);

struct Settled {
    mended: Vec<Entry>,
    /// The run did not look where they are.
    unjudged: Vec<Entry>,
}

impl Unused {
    fn of(entries: Vec<Entry>) -> Self {
        let mut counts = HashMap::new();
        for entry in entries {
            *counts.entry(entry).or_default() += 1;
        }
        Self(counts)
    }

    fn take(&mut self, entry: &Entry) -> bool {
        let count = self.0.get_mut(entry).filter(|count| **count > 0);
        count.map(|count| *count -= 1).is_some()
    }

    fn settle(self, coverage: &Coverage) -> Result<Settled> {
        let (mut mended, mut unjudged) = (Vec::new(), Vec::new());
        for (entry, count) in self.0.into_iter().filter(|(_, count)| *count > 0) {
            let list = match is_mended(&entry, coverage)? {
                true => &mut mended,
                false => &mut unjudged,
            };
            list.extend(std::iter::repeat_n(entry, count));
        }
        mended.sort();
        Ok(Settled { mended, unjudged })
    }
}

fn is_mended(entry: &Entry, coverage: &Coverage) -> Result<bool> {
    if coverage.is_whole_project() && is_gone(coverage.project, &entry.path)? {
        return Ok(true);
    }
    let rule = Rule::find(&entry.rule, all_rules());
    Ok(rule.is_some_and(|rule| !can_accept(rule) || coverage.could_find(rule, &entry.path)))
}

fn is_gone(project: &Project, path: &str) -> Result<bool> {
    Ok(!path.is_empty() && project.source().text(path)?.is_none())
}

/// The finding for something new under a global keyword that is accepted.
fn newcomer(keyword: &Diagnostic, member: &Member) -> Diagnostic {
    let message = format!(
        "the {} {} is new, and affects every job of the consumer",
        member.noun,
        quoted(&member.node)
    );
    let repair = match keyword.span().map(|it| it.text()) {
        Some("stages") => "use a stage that is there, or take the job's stage as an input",
        Some("workflow") => "give the jobs `rules` of their own instead",
        _ => "put it into the jobs that need it",
    };
    let help = format!("{repair}\n{BASELINE_FILE} accepts only what was here before");
    let finding = Diagnostic::at(keyword.rule, &member.node.span, message)
        .severity(keyword.severity)
        .label("not in the baseline")
        .help(help);
    Diagnostic {
        component: keyword.component.clone(),
        ..finding
    }
}

fn mended_note(mended: &[Entry]) -> Option<Diagnostic> {
    let message = match mended.len() {
        0 => return None,
        1 => "1 entry matches no finding any more".to_owned(),
        count => format!("{count} entries match no finding any more"),
    };
    let describe = |entry: &Entry| {
        let path = if entry.path.is_empty() {
            "."
        } else {
            &entry.path
        };
        let line = format!("{path}: {} {}", entry.rule, entry.content);
        line.trim_end().to_owned()
    };
    let mut lines: Vec<String> = mended.iter().take(MOST_LISTED).map(describe).collect();
    if mended.len() > MOST_LISTED {
        lines.push(format!(
            "and {}",
            counted(mended.len() - MOST_LISTED, "other")
        ));
    }
    let help = format!(
        "`glcat check --update-baseline` drops:\n{}",
        lines.join("\n")
    );
    let place = Place::Path(BASELINE_FILE.to_owned());
    Some(Diagnostic::new(STALE_BASELINE, place, message).help(help))
}
