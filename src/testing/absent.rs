//! Finds `absent` on a name that no pipeline could hold: a slip there passes whatever the component does.

use std::collections::HashSet;

use super::failure::Failure;
use super::format::{ABSENT, Case, JobState};
use super::subject::Bed;
use crate::config::{explore, jobs};
use crate::diagnostic::Result;
use crate::diagnostic::wording::{quoted, suggestion};
use crate::pipeline::Pipeline;
use crate::spec::{Input, Template};
use crate::yaml::{Map, Node};

/// It bounds the cost of a slip in a component with very many options.
const MOST_VARIANTS: usize = 200;

pub fn warnings(bed: Bed, case: &Case, pipeline: &Pipeline) -> Result<Vec<Failure>> {
    let is_suspect = |it: &&JobState| {
        it.state.as_str() == Some(ABSENT) && pipeline.named(&it.name.to_string()).next().is_none()
    };
    let mut suspects: Vec<&JobState> = case.expect.jobs.iter().filter(is_suspect).collect();
    if suspects.is_empty() {
        return Ok(Vec::new());
    }
    for variant in variants(bed, case)?.iter().take(MOST_VARIANTS) {
        if let Some(config) = bed.evaluate_widely(variant)?.config {
            let names = names_in(&config);
            suspects.retain(|it| !names.contains(&it.name.to_string()));
        }
        if suspects.is_empty() {
            break;
        }
    }
    let warning = |it: &JobState| {
        let name = it.name.to_string();
        let message = format!(
            "no pipeline can hold a job {}, so `absent` tests nothing",
            quoted(&name)
        );
        let jobs = pipeline.jobs.iter().map(|job| job.name.as_str());
        Failure::at(&it.name.span, message).details(suggestion(&name, "the jobs are", jobs))
    };
    Ok(suspects.into_iter().map(warning).collect())
}

fn names_in(config: &Node) -> HashSet<String> {
    let instances = jobs::visible(config).filter_map(|job| job.instances());
    let own = jobs::visible(config).map(|job| job.name.to_owned());
    own.chain(instances.flatten().map(|it| it.name)).collect()
}

/// The case itself, and the case with other values for the inputs of one of its files.
fn variants(bed: Bed, case: &Case) -> Result<Vec<Case>> {
    let mut variants = vec![case.clone()];
    let node = |inputs: Map| Some(Node::map(inputs, &case.name.span));
    if let Some(file) = &case.file
        && let Some(template) = bed.project.library.template(&file.to_string())?
    {
        for inputs in other_inputs(&template, case.inputs.as_ref()) {
            variants.push(Case {
                inputs: node(inputs),
                ..case.clone()
            });
        }
    }
    for (at, included) in case.include.iter().enumerate() {
        let template = &bed.project.required_component(included.name())?.template;
        for inputs in other_inputs(template, included.inputs.as_ref()) {
            let mut variant = case.clone();
            variant.include[at].inputs = node(inputs);
            variants.push(variant);
        }
    }
    Ok(variants)
}

/// All inputs unknown, which lets in every include; the defaults; and each declared value, one input at a time.
fn other_inputs(template: &Template, given: Option<&Node>) -> Vec<Map> {
    let given = given.and_then(Node::as_map).cloned().unwrap_or_default();
    let with = |input: &Input, value: Node| {
        let mut inputs = given.clone();
        inputs.insert(input.key.clone(), value);
        inputs
    };
    let inputs = template.inputs();
    let unknown = inputs.iter().map(|it| (it.key.clone(), it.unknown()));
    let defaults = inputs
        .iter()
        .filter_map(|it| Some((it.key.clone(), it.default.clone()?)));
    let mut all: Vec<Map> = vec![
        unknown.collect(),
        given.entries().iter().cloned().chain(defaults).collect(),
    ];
    for input in inputs {
        let is_given = given.entry_like(&input.key).is_some();
        let default = input.default.clone().filter(|_| is_given);
        // An unknown lets in the includes that hang on this input, and the other inputs still name the jobs.
        let values = default.into_iter().chain(explore::other_values(input));
        all.extend(
            values
                .chain([input.unknown()])
                .map(|value| with(input, value)),
        );
    }
    all
}
