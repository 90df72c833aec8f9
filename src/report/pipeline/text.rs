//! The pipeline as a person would sketch it.

use std::collections::{HashMap, HashSet};

use unicode_width::UnicodeWidthStr;

use super::words::{headline, on_one_line, place, traits};
use crate::action::pipeline::{Listed, NotCreated, Other, Simulated};
use crate::diagnostic::wording::pad_to_width;

/// A longer name pushes its own notes to the right, and not every job's.
const WIDEST_COLUMN: usize = 44;
const MOST_ABSENT: usize = 15;
const MOST_NEEDS: usize = 5;

/// How many of the jobs that are left out to list.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Absent {
    Some,
    All,
}

struct Row {
    name: String,
    notes: String,
}

struct Section {
    title: String,
    rows: Vec<Row>,
}

pub fn render(simulated: &Simulated, absent: Absent) -> String {
    let mut text = headline(simulated) + "\n";
    if let Some(cause) = &simulated.cause {
        text += &format!("{}: {}\n", place(cause), cause.why);
        if let Some(flags) = &cause.settle_with {
            text += &format!("To settle it, give {flags}.\n");
        }
    }
    if matches!(
        simulated.reason,
        Some(NotCreated::Refused | NotCreated::Workflow)
    ) {
        return text;
    }
    let mut sections = stages(simulated);
    sections.extend(undecided(&simulated.undecided));
    sections.extend(left_out(&simulated.absent, absent));
    let names = sections
        .iter()
        .flat_map(|it| &it.rows)
        .filter(|row| !row.notes.is_empty());
    let widths = names.map(|row| row.name.width());
    let width = widths
        .filter(|it| *it <= WIDEST_COLUMN)
        .max()
        .unwrap_or_default();
    for Section { title, rows } in sections {
        text += &format!("\n{}\n", on_one_line(&title));
        for Row { name, notes } in rows {
            let name = pad_to_width(&name, width);
            text += on_one_line(&format!("  {name}  {notes}")).trim_end();
            text.push('\n');
        }
    }
    text
}

fn stages(simulated: &Simulated) -> Vec<Section> {
    let absent: HashSet<&str> = simulated.absent.iter().map(|it| it.name.as_str()).collect();
    let sure = simulated.jobs.iter().map(|it| (&it.name, &it.job.base));
    let undecided = simulated.undecided.iter().map(|it| (&it.name, &it.base));
    let bases: HashMap<&str, &str> = (sure.chain(undecided))
        .map(|(name, base)| (name.as_str(), base.as_str()))
        .collect();
    let row = |listed: &Listed| Row {
        name: listed.name.clone(),
        notes: traits(listed)
            .into_iter()
            .chain(waits(listed, &absent, &bases))
            .collect::<Vec<_>>()
            .join("; "),
    };
    let by_stage = simulated.jobs.chunk_by(|a, b| a.stage == b.stage);
    by_stage
        .map(|jobs| Section {
            title: jobs[0].stage.clone(),
            rows: jobs.iter().map(row).collect(),
        })
        .collect()
}

fn waits(listed: &Listed, absent: &HashSet<&str>, bases: &HashMap<&str, &str>) -> Option<String> {
    let needs = listed.needs.iter().flatten().map(String::as_str);
    let needs: Vec<&str> = needs.filter(|name| !absent.contains(name)).collect();
    let base_of = |name| bases.get(name).copied().unwrap_or(name);
    let name_of = |alike: &[_]| match alike {
        [one] => str::to_owned(*one),
        _ => several(base_of(alike[0]), alike.len()),
    };
    let by_base = needs.chunk_by(|a, b| base_of(a) == base_of(b));
    let needs: Vec<String> = by_base.map(name_of).collect();
    match needs.len() {
        0 => listed.skips_stages.then(|| "starts at once".to_owned()),
        count if count > MOST_NEEDS + 1 => Some(format!(
            "needs {} and {} more",
            needs[..MOST_NEEDS].join(", "),
            count - MOST_NEEDS
        )),
        _ => Some(format!("needs {}", needs.join(", "))),
    }
}

/// One section for each unknown.
fn undecided(jobs: &[Other]) -> Vec<Section> {
    let mut sections: Vec<Section> = Vec::new();
    let mut positions: HashMap<&str, usize> = HashMap::new();
    for alike in jobs.chunk_by(fare_alike) {
        let Other { stage, why, .. } = &alike[0];
        let position = *positions.entry(&why.why).or_insert_with(|| {
            let advice = why
                .settle_with
                .as_ref()
                .map(|flags| format!("; give {flags}"));
            sections.push(Section {
                title: format!("Undecided, as {}{}", why.why, advice.unwrap_or_default()),
                rows: Vec::new(),
            });
            sections.len() - 1
        });
        sections[position].rows.push(Row {
            name: name_of(alike),
            notes: format!("in {stage} ({})", place(why)),
        });
    }
    sections
}

fn left_out(jobs: &[Other], extent: Absent) -> Option<Section> {
    let row = |alike: &[Other]| Row {
        name: name_of(alike),
        notes: format!("{} ({})", alike[0].why.why, place(&alike[0].why)),
    };
    let mut groups = jobs.chunk_by(fare_alike);
    let most = if extent == Absent::All {
        usize::MAX
    } else {
        MOST_ABSENT
    };
    let mut rows: Vec<Row> = groups.by_ref().take(most).map(row).collect();
    let more: usize = groups.map(<[Other]>::len).sum();
    rows.extend((more > 0).then(|| Row {
        name: format!("… and {more} more, which --all lists"),
        notes: String::new(),
    }));
    (!rows.is_empty()).then(|| Section {
        title: "Not in the pipeline".to_owned(),
        rows,
    })
}

/// Two jobs of one `parallel`, with one fate.
fn fare_alike(a: &Other, b: &Other) -> bool {
    a.base == b.base && a.why.why == b.why.why && a.why.line == b.why.line
}

fn name_of(alike: &[Other]) -> String {
    match alike {
        [one] => one.name.clone(),
        _ => several(&alike[0].base, alike.len()),
    }
}

fn several(base: &str, count: usize) -> String {
    format!("{base} ({count} jobs)")
}
