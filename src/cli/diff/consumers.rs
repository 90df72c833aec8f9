//! What a release does to each consumer, as text and as Markdown.

use crate::compat::consumer::{Affected, Effect, Fault, Impact, Job, Status, Touched};
use crate::diagnostic::wording::{counted, listed, quoted};
use crate::pipeline::Kind;
use crate::readme::{changes, markdown};

/// How a format writes what holds users' text.
struct Style {
    name: fn(&str) -> String,
    /// Users' text in it stands between backticks.
    message: fn(&str) -> String,
}

const TEXT: Style = Style {
    name: |name| quoted(name),
    message: str::to_owned,
};
const MARKDOWN: Style = Style {
    name: markdown::code_cell,
    message: changes::message,
};

/// Pipelines with the same effect.
struct Group {
    pipelines: String,
    lines: Vec<String>,
}

pub fn text(impact: &Impact) -> String {
    let mut text = format!("consumer {}: {}\n", impact.consumer, summary(impact));
    for Group { pipelines, lines } in groups(impact, &TEXT) {
        text += &format!("  for {pipelines}\n");
        text.extend(lines.iter().map(|line| format!("    {line}\n")));
    }
    let unread = impact.not_checked.iter();
    text.extend(unread.map(|it| format!("  not checked: {it}\n")));
    text
}

pub fn markdown(impact: &Impact) -> String {
    let name = markdown::code(&impact.consumer);
    let mut text = format!("### Consumer {name}: {}\n\n", summary(impact));
    let mut rows = String::new();
    for Group { pipelines, lines } in groups(impact, &MARKDOWN) {
        rows += &format!("| {pipelines} | {} |\n", lines.join("<br>"));
    }
    for unread in &impact.not_checked {
        rows += &format!("| | not checked: {} |\n", changes::message(unread));
    }
    if !rows.is_empty() {
        text += &format!("| For | Change |\n| --- | --- |\n{rows}\n");
    }
    text
}

/// A sentence to follow the required bump, or nothing.
pub fn reservation(impacts: &[Impact]) -> String {
    match impacts.iter().filter(|it| it.may_be_refused()).count() {
        0 => String::new(),
        count => format!(
            " But {} may be refused, which would make it major.",
            counted(count, "consumer")
        ),
    }
}

fn summary(impact: &Impact) -> &'static str {
    match impact.status {
        Status::NewlyRefused => "newly refused",
        Status::Changed => "changed",
        Status::AlreadyBroken => "already broken, so it does not count",
        Status::Unchanged if impact.not_checked.is_empty() => "unchanged",
        Status::Unchanged => "unchanged, as far as it could be read",
        Status::LeftOut => {
            "the rules of its include leave this project out of every pipeline that was tried"
        }
        Status::NotIncluded if impact.not_checked.is_empty() => "it does not include this project",
        Status::NotIncluded => "it does not include this project, as far as it could be read",
    }
}

fn groups(impact: &Impact, style: &Style) -> Vec<Group> {
    let mut groups = Vec::new();
    for (at, first) in impact.pipelines.iter().enumerate() {
        let is_alike = |it: &&Affected| {
            it.effect == first.effect
                && it.changes == first.changes
                && it.scenario == first.scenario
        };
        if impact.pipelines[..at].iter().any(|it| is_alike(&it)) {
            continue;
        }
        let alike = impact.pipelines.iter().filter(is_alike);
        let kinds: Vec<&str> = alike.map(|it| it.kind.label()).collect();
        let mut pipelines = match &first.scenario {
            Some(scenario) => (style.message)(&scenario.described()),
            None if kinds.len() == Kind::ALL.len() => "every kind of pipeline".to_owned(),
            None => kinds.join(", "),
        };
        if first.changes == Touched::None {
            pipelines += ", when no watched file changed";
        }
        groups.push(Group {
            pipelines,
            lines: lines(&first.effect, style),
        });
    }
    groups
}

fn lines(effect: &Effect, style: &Style) -> Vec<String> {
    let Style { name, message } = style;
    let earlier = match effect.repaired {
        true => "no longer refused",
        false => "already refused",
    };
    let fault = |label: &str, it: &Fault| {
        let place = it.path.as_ref().zip(it.line);
        let place = place.map(|(path, line)| format!("{path}:{line}: "));
        message(&format!(
            "{label}: {}{}",
            place.unwrap_or_default(),
            it.message
        ))
    };
    let job = |label: &str, it: &Job| match it.when.as_str() {
        "on_success" => format!("{label}: {}", name(&it.name)),
        when => format!(
            "{label}: {} {}",
            name(&it.name),
            message(&format!("({when})"))
        ),
    };
    let mut lines = Vec::new();
    lines.extend(effect.newly_refused.iter().map(|it| fault("refused", it)));
    lines.extend(effect.already_refused.iter().map(|it| fault(earlier, it)));
    lines.extend(
        effect
            .undecided
            .iter()
            .map(|it| message(&format!("undecided: {it}"))),
    );
    if !effect.unset_variables.is_empty() {
        let unset = listed(&effect.unset_variables);
        lines.push(message(&format!(
            "unset here: {unset}; give what the consumer's settings hold with `--var`"
        )));
    }
    lines.extend(effect.lost.iter().map(|it| job("lost", it)));
    lines.extend(effect.gained.iter().map(|it| job("gained", it)));
    for it in &effect.changed {
        let (name, old, new) = (name(&it.name), name(&it.old), name(&it.new));
        lines.push(format!("changed: {name}, from {old} to {new}"));
    }
    lines
}
