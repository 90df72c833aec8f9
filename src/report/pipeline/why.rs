//! The rules that were tried for a job.

use super::words::{headline, on_one_line};
use crate::action::pipeline::Simulated;
use crate::diagnostic::wording::{counted, listed};
use crate::pipeline::explain::{Explanation, Tried};

pub fn render(simulated: &Simulated, explanations: &[Explanation]) -> String {
    let mut lines = vec![headline(simulated)];
    for explanation in explanations {
        let each = if explanation.names.len() > 1 {
            "Each of "
        } else {
            ""
        };
        lines.push(String::new());
        lines.push(format!(
            "{each}{} {}.",
            listed(&explanation.names),
            explanation.outcome
        ));
        lines.extend(explanation.rules.iter().flat_map(lines_of));
        if explanation.untried > 0 {
            lines.push(String::new());
            lines.push(format!(
                "  Not tried: {}.",
                counted(explanation.untried, "later rule")
            ));
        }
    }
    lines.iter().map(|line| on_one_line(line) + "\n").collect()
}

fn lines_of(rule: &Tried) -> Vec<String> {
    let verdict = match rule.holds {
        Some(true) if rule.conditions.is_empty() => "holds, as it has no condition",
        Some(true) => "holds",
        Some(false) => "does not hold",
        None => "is undecided",
    };
    let mut lines = vec![
        String::new(),
        format!("  {}:{} {verdict}", rule.path, rule.line),
    ];
    for condition in &rule.conditions {
        let mark = match condition.holds {
            Some(true) => "yes",
            Some(false) => "no",
            None => "?",
        };
        lines.push(format!("    {mark:4} {}", condition.written));
        lines.extend(
            condition
                .because
                .iter()
                .map(|it| format!("           {it}")),
        );
    }
    if rule.holds != Some(false) {
        lines.extend(rule.effects.iter().map(|it| format!("    then {it}")));
    }
    lines
}
