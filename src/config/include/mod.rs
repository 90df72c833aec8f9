//! Takes a file through its inputs, interpolation and includes, and merges what those bring.

mod find;
mod frame;
mod header;
mod miss;
mod rules;
mod target;
mod variables;

use std::sync::Arc;

use find::{Finder, Located};
use frame::Frame;
use miss::{Attempt, Miss};
pub use target::address_is_own;
use target::{LocalFiles, Locator, Named, Target};

use super::budget::{Budget, Step, Stop};
use super::include_entry::{KINDS, entries};
use super::interpolate::{self, Values};
use super::merge::merge_into;
use super::outcome::{Followed, IncludeRules, Outcome};
use super::sight::Sight;
use super::{Evaluator, Extent, Identity, Include, Inclusion, keywords};
use crate::diagnostic::wording::{ago, quoted, suggestion};
use crate::diagnostic::{Diagnostic, Place, Rule, Span};
use crate::spec::{Missing, Spec, Template};
use crate::yaml::{Map, Node};

const MOST_INCLUDES: usize = 150;

pub struct Loader<'a> {
    evaluator: Evaluator<'a>,
    budget: &'a mut Budget,
    outcome: Outcome,
    sight: Sight,
    included: Vec<Arc<Template>>,
    local_files: LocalFiles,
}

/// One file of an entry, in the order of the merge.
struct Planned {
    /// What stands for the entry in a note.
    entry: Span,
    file: Attempt<(Include, Target)>,
}

/// How a file is called.
struct Call<'a> {
    inputs: Option<&'a Node>,
    missing: Missing<'a>,
    /// That of the including file, in which GitLab reads the header.
    outer: &'a Frame,
}

impl<'a> Loader<'a> {
    pub fn new(evaluator: Evaluator<'a>, extent: Extent, budget: &'a mut Budget) -> Self {
        Self {
            evaluator,
            budget,
            outcome: Outcome {
                is_whole_pipeline: extent == Extent::WholePipeline,
                ..Outcome::default()
            },
            sight: Sight {
                is_whole_pipeline: extent == Extent::WholePipeline,
                is_blind: false,
                has_final_stages: false,
                left_out_by: None,
                open_jobs: Default::default(),
            },
            included: Vec::new(),
            local_files: LocalFiles::new(),
        }
    }

    pub fn finish(self) -> (Outcome, Sight) {
        (self.outcome, self.sight)
    }

    pub fn component(&mut self, inclusion: &Inclusion) -> Step<Option<Node>> {
        let outer = Frame::root(self.evaluator.project);
        let identity = Some(inclusion.identity.clone());
        let inner = Frame {
            identity: identity.clone(),
            ..outer.clone()
        };
        let call = Call {
            inputs: inclusion.inputs,
            missing: inclusion.missing,
            outer: &outer,
        };
        self.included.push(inclusion.component.template.clone());
        let config = self.load(
            &inclusion.component.template,
            identity.as_ref(),
            &inner,
            &call,
        )?;
        Ok(config.inspect(|config| self.check_variables(config)))
    }

    pub fn pipeline(
        &mut self,
        template: &Arc<Template>,
        inputs: Option<&Node>,
        missing: Missing,
    ) -> Step<Option<Node>> {
        self.outcome.file = Some(template.clone());
        let root = Frame::root(self.evaluator.project);
        let config = self.load(
            template,
            None,
            &root,
            &Call {
                inputs,
                missing,
                outer: &root,
            },
        )?;
        Ok(config.inspect(|config| self.check_variables(config)))
    }

    pub fn consumer(&mut self, inclusions: &[Inclusion], own: &Node) -> Step<Node> {
        let mut merged = Map::default();
        for inclusion in inclusions {
            if let Some(included) = self.component(inclusion)? {
                merge_into(&mut merged, &included, self.budget)?;
            }
        }
        let own = self.with_includes(own, &Frame::root(self.evaluator.project))?;
        merge_into(&mut merged, &own, self.budget)?;
        Ok(own.with_map(merged))
    }

    pub fn child(&mut self, includes: &Node) -> Step<Node> {
        let (artifacts, files): (Vec<&Node>, Vec<&Node>) =
            entries(includes).partition(|it| it.get("artifact").is_some());
        let root = Frame::root(self.evaluator.project);
        let files = Node::list(files.into_iter().cloned().collect(), &includes.span);
        let merged = self.merged_includes(&files, &root)?;
        for artifact in artifacts {
            let reason = "a job writes this child pipeline's file when it runs".to_owned();
            self.missed(&artifact.span, Miss::Unseen(reason), &root)?;
        }
        Ok(Node::map(merged, &includes.span))
    }

    fn check_variables(&mut self, config: &Node) {
        let found = variables::unexpanded(&self.outcome.includes, config, self.evaluator.facts);
        self.outcome.observed.faults.extend(found);
    }

    /// A file's body, interpolated and merged with its includes. `identity` is set for a component.
    fn load(
        &mut self,
        template: &Arc<Template>,
        identity: Option<&Identity>,
        inner: &Frame,
        call: &Call,
    ) -> Step<Option<Node>> {
        self.note_file(template, inner);
        if inner.is_own() {
            self.outcome.templates.push(template.clone());
        }
        let Some(body) = &template.body else {
            self.lose_sight();
            return Ok(None);
        };
        self.budget.spend_text(&body.span.file.text, &body.span)?;
        let inputs = call.inputs.filter(|it| !it.is_null());
        self.outcome
            .observed
            .faults
            .extend(inputs.and_then(inputs_fault));
        let Some(written) = &template.spec else {
            template.bind(inputs, call.missing, &mut self.outcome.observed.faults);
            return self.with_includes(body, inner).map(Some);
        };
        let whole = self.whole_header(written, identity.is_some(), call.outer)?;
        let spec = whole.as_ref().unwrap_or(written);
        let values = Values {
            spec,
            inputs: &spec.bind(inputs, call.missing, &mut self.outcome.observed.faults),
            identity: identity.or(call.outer.identity.as_ref()),
            facts: &call.outer.facts(self.evaluator.facts),
        };
        let interpolated = interpolate::body(
            body,
            &template.blocks,
            &values,
            self.budget,
            &mut self.outcome.observed,
        )?;
        self.outcome.naming.extend(interpolated.naming);
        self.outcome.steering.extend(interpolated.steering);
        self.with_includes(&interpolated.body, inner).map(Some)
    }

    /// Takes over what reading a file turned up, and remembers how it came in.
    fn note_file(&mut self, template: &Template, inner: &Frame) {
        let observed = &mut self.outcome.observed;
        observed
            .features
            .extend_from_slice(&template.observed.features);
        let Some(file) = &template.file else {
            let at_exit = |fault: &Diagnostic| match &inner.exit {
                Some(exit) => Diagnostic {
                    place: Place::Text(exit.clone()),
                    ..fault.clone()
                },
                None => fault.clone(),
            };
            observed
                .faults
                .extend(template.observed.faults.iter().map(at_exit));
            return;
        };
        observed.faults.extend_from_slice(&template.observed.faults);
        let with_file = |include: &Span| (file.clone(), include.clone());
        self.outcome
            .outside_files
            .extend(inner.exit.as_ref().map(with_file));
        self.outcome
            .entry_points
            .extend(inner.entry_point.as_ref().map(with_file));
    }

    /// The header with the inputs of its `spec:include`; `None` if it has none.
    fn whole_header(
        &mut self,
        spec: &Spec,
        is_component: bool,
        frame: &Frame,
    ) -> Step<Option<Spec>> {
        let Some((key, written)) = spec.node.entry("include") else {
            return Ok(None);
        };
        let faults = if is_component {
            let fault = key.fault(
                Rule::INVALID_HEADER,
                "a component cannot use `spec:include`",
            );
            vec![fault.help("declare the inputs here, under `spec:inputs`")]
        } else if written.is_null() {
            Vec::new()
        } else {
            header::entry_faults(written)
        };
        if !faults.is_empty() {
            self.outcome.observed.faults.extend(faults);
            return Ok(None);
        }
        // These files add no job, so one that is unseen hides only inputs.
        let (was_blind, had_final_stages) = (self.sight.is_blind, self.sight.has_final_stages);
        let (mut files, mut is_partial) = (Vec::new(), false);
        for planned in self.plan(written, frame)? {
            let located = self.locate(planned, frame)?.map(|(_, located)| located);
            located
                .iter()
                .for_each(|it| self.note_file(&it.template, &it.inner));
            match located.and_then(|it| it.template.body.clone()) {
                Some(body) => files.push(body),
                None => is_partial = true,
            }
        }
        (self.sight.is_blind, self.sight.has_final_stages) = (was_blind, had_final_stages);
        let mut whole = header::with_included_inputs(spec, &files, &mut self.outcome.observed);
        whole.is_partial |= is_partial;
        Ok(Some(whole))
    }

    fn with_includes(&mut self, body: &Node, frame: &Frame) -> Step<Node> {
        if frame.is_own() {
            let entries = body.entries().iter();
            let globals = entries.filter(|(key, value)| keywords::is_global(key, value));
            self.outcome
                .globals
                .extend(globals.map(|(key, _)| key.clone()));
        }
        let merged = match (body.as_map(), body.entry("include")) {
            (Some(map), Some((_, written))) => {
                self.outcome.steering.extend(written.inputs_used());
                let mut merged = self.merged_includes(written, frame)?;
                merge_into(
                    &mut merged,
                    &body.with_map(map.without("include")),
                    self.budget,
                )?;
                body.with_map(merged)
            }
            _ => body.clone(),
        };
        self.sight.has_final_stages |= body.has("stages");
        Ok(merged)
    }

    fn merged_includes(&mut self, written: &Node, frame: &Frame) -> Step<Map> {
        let mut merged = Map::default();
        for planned in self.plan(written, frame)? {
            let Some((include, located)) = self.locate(planned, frame)? else {
                continue;
            };
            let call = Call {
                inputs: include.entry.get("inputs"),
                missing: Missing::Refused(Some(&include.location.span)),
                outer: frame,
            };
            let identity = located.identity.as_ref();
            if let Some(config) = self.load(&located.template, identity, &located.inner, &call)? {
                merge_into(&mut merged, &config, self.budget)?;
            }
        }
        Ok(merged)
    }

    /// The files of a list. Those from outside are asked for together.
    fn plan(&mut self, written: &Node, frame: &Frame) -> Step<Vec<Planned>> {
        let mut plan = Vec::new();
        for entry in entries(written) {
            self.budget.spend(1, &entry.span)?;
            plan.extend(self.plan_entry(entry, frame));
        }
        let (mut paths, mut wanted) = (Vec::new(), Vec::new());
        for (_, target) in plan.iter().filter_map(|it| it.file.as_ref().ok()) {
            match &target.file {
                Named::Local(path) => paths.push(path.as_str()),
                Named::Outside(outside) => wanted.push(outside),
                Named::Sibling(_) | Named::Own(_) => {}
            }
        }
        if let Some(library) = &frame.library {
            let named = paths
                .iter()
                .map(|&path| (Arc::as_ptr(library), path.to_owned()));
            self.local_files.extend(named);
        }
        if let Some(remote) = self.evaluator.remote {
            let room = MOST_INCLUDES.saturating_sub(self.included.len());
            wanted.truncate(room);
            paths.truncate(room);
            remote.prefetch(&wanted);
            if let Some(library) = frame.library.as_ref().filter(|_| !frame.is_own()) {
                remote.prefetch_files(library, &paths);
            }
        }
        Ok(plan)
    }

    fn plan_entry(&mut self, entry: &Node, frame: &Frame) -> Vec<Planned> {
        let include = Include::read(entry);
        self.outcome
            .includes
            .extend(include.clone().filter(|_| frame.is_own()));
        let place = include
            .as_ref()
            .map_or(&entry.span, |it| &it.location.span)
            .clone();
        let planned = |file| Planned {
            entry: place.clone(),
            file,
        };
        let include = match (self.rules_allow(entry, frame), include) {
            (Ok(false), _) => return Vec::new(),
            (Ok(true), Some(include)) => include,
            (Ok(true), None) => return vec![planned(Err(malformed(entry)))],
            (Err(miss), _) => return vec![planned(Err(miss))],
        };
        let mut locator = Locator {
            evaluator: &self.evaluator,
            frame,
            named_before: &self.local_files,
            budget: self.budget,
            observed: &mut self.outcome.observed,
        };
        let targets = locator.targets(&include).into_iter();
        targets
            .map(|it| planned(it.map(|target| (include.clone(), target))))
            .collect()
    }

    fn rules_allow(&mut self, entry: &Node, frame: &Frame) -> Attempt<bool> {
        let Some(rules) = entry.get("rules") else {
            return Ok(true);
        };
        let verdict = rules::decide(rules, frame, &self.evaluator, &mut self.outcome.observed)?;
        self.outcome.left_out_include |= verdict.is_assumed;
        if !frame.is_anonymous && rules.as_list().is_some() {
            let (rules, let_it_in) = (rules.clone(), verdict.lets_in);
            self.outcome
                .include_rules
                .push(IncludeRules { rules, let_it_in });
        }
        Ok(verdict.lets_in)
    }

    /// `None` if the file is unseen or at fault, which is noted.
    fn locate(&mut self, planned: Planned, frame: &Frame) -> Step<Option<(Include, Located)>> {
        let found = planned.file.and_then(|(include, target)| {
            let mut finder = Finder {
                evaluator: &self.evaluator,
                frame,
                include: &include,
                budget: self.budget,
            };
            let located = finder.find(&target)?;
            Ok((include, target, located))
        });
        let (include, target, located) = match found {
            Ok(found) => found,
            Err(miss) => return self.missed(&planned.entry, miss, frame).map(|()| None),
        };
        self.count(&located.template, &target.at.span)?;
        if let Some(age) = located.age {
            let told = format!("{} was fetched {}", quoted(located.origin()), ago(age));
            self.outcome
                .aged
                .push((frame.exit.clone().unwrap_or(planned.entry), told));
        }
        self.outcome.followed.push(Followed {
            location: target.at.span,
            template: located.template.clone(),
            on_disk: located.on_disk.clone(),
        });
        Ok(Some((include, located)))
    }

    fn count(&mut self, template: &Arc<Template>, place: &Span) -> Step<()> {
        self.included.push(template.clone());
        if self.included.len() <= MOST_INCLUDES {
            return Ok(());
        }
        let repeats = self.included.iter().filter(|it| Arc::ptr_eq(it, template));
        let help = if repeats.count() > 2 {
            "this file is included again and again; look for a cycle"
        } else {
            "include fewer files"
        };
        let message = format!("a pipeline can include at most {MOST_INCLUDES} files");
        Err(Stop::limit(place, message, help))
    }

    fn missed(&mut self, entry: &Span, miss: Miss, frame: &Frame) -> Step<()> {
        self.lose_sight();
        match (miss, &frame.exit) {
            (Miss::Unseen(reason), None) => self.outcome.unseen.push((entry.clone(), reason)),
            (Miss::Unseen(reason), Some(exit)) => {
                let reason = format!("through it, {}:{}: {reason}", entry.file.path, entry.line());
                self.outcome.unseen.push((exit.clone(), reason));
            }
            (Miss::Refused(fault), _) => self.outcome.observed.report(*fault),
            (Miss::Faulty, _) => {}
            (Miss::Stopped(stop), _) => return Err(stop),
        }
        Ok(())
    }

    fn lose_sight(&mut self) {
        self.sight.is_blind = true;
        self.sight.has_final_stages = false;
    }
}

fn inputs_fault(inputs: &Node) -> Option<Diagnostic> {
    if inputs.as_map().is_some() || inputs.is_unknown() {
        return None;
    }
    let message = format!("`inputs` must be a map, but this is {}", inputs.describe());
    let fault = inputs.fault(Rule::INVALID_INPUT, message);
    Some(fault.help("write each input as `name: value`, without a dash"))
}

fn malformed(entry: &Node) -> Miss {
    if entry.is_unknown() || entry.entries().iter().any(|(key, _)| key.is_unknown()) {
        return Miss::Unseen("it depends on an input".to_owned());
    }
    let first_key = entry.entries().first().map(|(key, _)| key.to_string());
    let stray = first_key.filter(|key| !KINDS.contains(&key.as_str()));
    let help = suggestion(&stray.unwrap_or_default(), "give it exactly one of", KINDS);
    let found = entry.describe();
    let message =
        format!("an include must be a path or a map that names one source, but this is {found}");
    Miss::refused(entry, message, help)
}
