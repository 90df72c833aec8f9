//! The text of a first test.

use super::stubs::StandIns;
use crate::diagnostic::File;
use crate::pipeline::{Job, Pipeline, Scenario};
use crate::testing::format::ABSENT;
use crate::usage::{self, Usage, Values};
use crate::yaml::{self, Map, Node, edit};

/// All but the cases, which take the consumer from its anchor.
pub fn head(usage: &Usage, stand_ins: &StandIns) -> String {
    let mut consumer = String::from("include:\n");
    for included in &usage.includes {
        let component = included.component;
        consumer += &format!("  - component: {}\n", yaml::to_flow_text(&component.name));
        let spec = component.template.spec.as_ref();
        let fields = spec.map_or_default(|spec| spec.node.items("component"));
        let reads = |name| fields.iter().any(|it| it.as_str() == Some(name));
        if reads("version") || reads("reference") {
            consumer += &format!("    version: {}\n", usage::VERSION);
        }
        if reads("sha") {
            consumer += &format!("    sha: {}\n", usage::SHA);
        }
        consumer += &usage.inputs_of(included, Values::Samples);
    }
    // Then only the component's own rules decide where its jobs run.
    let supplied = usage.supplied.with_inner_job_everywhere();
    consumer += &section("config", &usage.own_entries(&supplied).concat());
    if let Some(stubs) = &stand_ins.stubs {
        consumer += "# These stand in for the real files. Add what your cases rely on.\n";
        consumer += &section("stubs", &yaml::to_yaml(stubs));
    }
    format!(
        "# These cases record what the component does today. Read them, and keep what you meant.\n\
         .consumer: &consumer\n{}\ncases:\n",
        edit::reindented(&consumer, 0, 2)
    )
}

fn section(key: &str, lines: &str) -> String {
    match lines {
        "" => String::new(),
        _ => format!("{key}:\n{}", edit::reindented(lines, 0, 2)),
    }
}

/// `expectations` are the lines under `expect`.
pub fn case(name: &str, scenario: &Scenario, expectations: &str) -> String {
    let mut keys = String::from("<<: *consumer\n");
    if *scenario != Scenario::default() {
        keys += &format!("pipeline: {}\n", in_flow_style(scenario));
    }
    keys += &section("expect", expectations);
    let name = yaml::to_flow_text(name);
    format!("  - name: {name}\n{}", edit::reindented(&keys, 0, 4))
}

fn in_flow_style(scenario: &Scenario) -> String {
    let json = serde_json::json!(scenario).to_string();
    let nowhere = File::new("", "").span(0..0);
    yaml::from_json_text(&json, nowhere).map_or(json.clone(), |it| yaml::to_flow(&it))
}

/// The state of each of these jobs, by its name before `parallel`. Empty if none is decided.
pub fn jobs(pipeline: &Pipeline, names: &[&str]) -> String {
    let state = |job: &Job| match job.presence.unknown() {
        Some(_) => None,
        None if job.is_present() => Some(job.when()),
        None => Some(ABSENT.to_owned()),
    };
    let mut states = Map::default();
    let mut add = |name: &str, job: &Job| {
        let text = |text: &str| Node::string(text, &job.key.span);
        states.extend(state(job).map(|it| (text(name), text(&it))));
    };
    for job in pipeline
        .jobs
        .iter()
        .filter(|job| names.contains(&job.base.as_str()))
    {
        let are_alike = pipeline.named(&job.base).all(|it| state(it) == state(job));
        add(if are_alike { &job.base } else { &job.name }, job);
    }
    let Some((first, _)) = states.entries().first() else {
        return String::new();
    };
    section("jobs", &yaml::to_yaml(&first.with_map(states.clone())))
}

pub fn values(entries: &[String]) -> String {
    let lines: String = entries.iter().map(|it| format!("- {it}\n")).collect();
    section("values", &lines)
}
