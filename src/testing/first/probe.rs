//! Simulates a consumer's pipeline, and tells the scenario whatever the simulation asks for.

use super::variables::{Solver, sample_for};
use crate::config::conditions::{Cause, Undecidable, example_path, globs_of};
use crate::config::{Facts, Outcome, variables_in};
use crate::diagnostic::Result;
use crate::pipeline::{Job, Pipeline, Scenario, Verdict};
use crate::spec::expression::{Expression, Scope};
use crate::testing::format::Case;
use crate::testing::subject::Bed;
use crate::yaml::Node;

/// Each round settles one unknown.
const MOST_ROUNDS: usize = 20;

/// A pipeline that GitLab does not refuse.
pub struct Probed {
    pub scenario: Scenario,
    pub config: Node,
    pub pipeline: Pipeline,
}

/// Otherwise, why there is no such pipeline.
pub type Finding = std::result::Result<Probed, String>;

#[derive(Clone, Copy)]
pub struct Probe<'a> {
    pub bed: Bed<'a>,
    pub case: &'a Case,
}

impl Probe<'_> {
    pub fn settle(self, mut scenario: Scenario) -> Result<Finding> {
        for _ in 0..MOST_ROUNDS {
            let situation = self.bed.situation(self.case, scenario.clone());
            let outcome = self.bed.evaluate(self.case, &situation.facts)?;
            if let Some(fault) = self.bed.errors(self.case, &outcome).first() {
                return Ok(Err(format!("GitLab refuses it: {}", fault.message)));
            }
            if let Some((span, why)) = outcome.unseen.first() {
                tell_includes(&mut scenario, &outcome, &situation.facts);
                if scenario == situation.scenario {
                    return Ok(Err(format!(
                        "the include at {span} cannot be simulated: {why}"
                    )));
                }
                continue;
            }
            let Some(config) = outcome.config else { break };
            let pipeline = Pipeline::create(&config, &situation);
            let of_whole = match &pipeline.verdict {
                Verdict::Undecided(unknown) => Some(unknown),
                _ => None,
            };
            let of_jobs = pipeline
                .jobs
                .iter()
                .filter_map(|job| job.presence.unknown());
            for unknown in of_whole.into_iter().chain(of_jobs) {
                tell(&mut scenario, unknown, &config, &pipeline);
            }
            if scenario != situation.scenario {
                continue;
            }
            return Ok(match (pipeline.faults.first(), of_whole) {
                (Some(fault), _) => Err(format!("GitLab refuses it: {}", fault.message)),
                (_, Some(unknown)) => Err(format!("{} cannot be simulated", unknown.what)),
                _ => Ok(Probed {
                    scenario,
                    config,
                    pipeline,
                }),
            });
        }
        Ok(Err("its rules cannot be simulated".to_owned()))
    }
}

fn tell(scenario: &mut Scenario, unknown: &Undecidable, config: &Node, pipeline: &Pipeline) {
    // The paths are chosen so that each job that looks for some finds one.
    let paths = |keyword| {
        let mut found = Vec::new();
        let workflow = config.get("workflow").map(|it| it.items("rules"));
        gather_paths(
            workflow.unwrap_or_default(),
            keyword,
            &Facts::unknown(),
            &mut found,
        );
        for job in &pipeline.jobs {
            let variables = job.variables().into_iter();
            let variables = variables.map(|(name, value)| (name, value.map(|it| it.to_string())));
            let holders = [job.written.items("rules"), job.written.items("only")].concat();
            gather_paths(
                holders,
                keyword,
                &Facts::exactly(variables.collect()),
                &mut found,
            );
        }
        found
    };
    match &unknown.cause {
        Cause::Variable(name) => tell_variable(scenario, name),
        Cause::Changes => drop(scenario.changes.get_or_insert_with(|| paths("changes"))),
        Cause::Files => drop(scenario.files.get_or_insert_with(|| paths("exists"))),
        _ => {}
    }
}

fn tell_variable(scenario: &mut Scenario, name: &str) {
    let entry = scenario.variables.entry(name.to_owned());
    entry.or_insert_with(|| Some(sample_for(name)));
}

/// The evaluator does not say what an unseen include lacks, so it gets all that includes look at.
fn tell_includes(scenario: &mut Scenario, outcome: &Outcome, facts: &Facts) {
    let rules: Vec<&Node> = outcome
        .includes
        .iter()
        .flat_map(|it| it.entry.items("rules"))
        .collect();
    let conditions = rules.iter().filter_map(|rule| rule.get_str("if"));
    for (_, name) in conditions.flat_map(variables_in) {
        if facts.variable(name).is_untold() {
            tell_variable(scenario, name);
        }
    }
    if rules.iter().any(|rule| rule.has("changes")) {
        gather_paths(
            rules,
            "changes",
            facts,
            scenario.changes.get_or_insert_default(),
        );
    }
}

fn gather_paths(rules: Vec<&Node>, keyword: &str, facts: &Facts, found: &mut Vec<String>) {
    let clauses = rules
        .into_iter()
        .filter(|it| lets_in(it))
        .filter_map(|it| it.get(keyword));
    for clause in clauses {
        let mut globs = globs_of(clause).into_iter().filter_map(Node::as_str);
        let path = globs.find_map(|glob| example_path(&facts.expand(glob)));
        found.extend(path.filter(|it| !found.contains(it)));
    }
}

fn lets_in(rule: &Node) -> bool {
    rule.get_str("when") != Some("never")
}

/// Scenarios close to a probed one that are likely to hold a job which it lacks.
pub fn ways_to(job: &Job, from: &Probed) -> Vec<Scenario> {
    let written = job.variables();
    let start = Solver {
        scenario: from.scenario.clone(),
        written: &written,
    };
    let workflow = from.config.get("workflow").and_then(|it| it.get("rules"));
    let past_workflow = ways_through(workflow, start).into_iter();
    let past_rules = past_workflow.flat_map(|solver| match job.written.get("only") {
        Some(only) => ways_through_only(only, solver),
        None => ways_through(job.written.get("rules"), solver),
    });
    let mut scenarios: Vec<Scenario> = past_rules.map(|it| it.scenario).collect();
    scenarios.retain(|it| *it != from.scenario);
    scenarios.dedup();
    scenarios
}

/// One for each rule that can be made to let the job or the pipeline in.
fn ways_through<'a>(rules: Option<&Node>, mut solver: Solver<'a>) -> Vec<Solver<'a>> {
    let Some(rules) = rules else {
        return vec![solver];
    };
    let mut ways = Vec::new();
    for rule in rules.flattened() {
        let condition = rule.get_str("if").and_then(|it| Expression::parse(it).ok());
        let solved = match &condition {
            Some(condition) => solver.clone().make(condition, lets_in(rule)),
            None => Some(solver.clone()),
        };
        match solved {
            Some(solved) if lets_in(rule) => ways.push(solved),
            Some(solved) => solver = solved,
            None => {}
        }
    }
    ways
}

/// One for each entry of its refs that can be made to hold.
fn ways_through_only<'a>(only: &Node, solver: Solver<'a>) -> Vec<Solver<'a>> {
    let conditions = only.items("variables").into_iter().filter_map(Node::as_str);
    let mut conditions = conditions.filter_map(|it| Expression::parse(it).ok());
    let solver = conditions
        .find_map(|it| solver.clone().make(&it, true))
        .unwrap_or(solver);
    let refs = only.get("refs").unwrap_or(only).flattened();
    let named = refs.into_iter().filter_map(Node::as_str);
    let by_refs = named.filter_map(|it| solver.clone().make_ref(it));
    [solver.clone()].into_iter().chain(by_refs).collect()
}
