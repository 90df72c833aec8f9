//! The jobs, stages and variables of the pipelines that a file is part of.

use super::tokens::MATRIX;
use super::{Site, Suggestion, SuggestionKind};
use crate::config::jobs;
use crate::spec::Template;
use crate::yaml::Node;

impl Site<'_> {
    /// The file's own body as it now reads, and then the pipelines around it.
    pub(super) fn configs(&self) -> Vec<Node> {
        let (index, current) = (self.index, &self.cursor.template);
        if let Some(case) = self.cursor.place.case() {
            let evaluated = index.evaluate_case(case).and_then(|it| it.outcome.config);
            return evaluated
                .into_iter()
                .chain(case.get("config").cloned())
                .collect();
        }
        let path = &self.place.node.span.file.path;
        let mut configs = Vec::from_iter(current.body.clone());
        let around = index
            .roots()
            .iter()
            .filter(|it| it.case.is_none() && it.reads(path));
        configs.extend(around.filter_map(|it| it.outcome.config.clone()));
        let is_known = index
            .template(path)
            .is_some_and(|it| have_same_includes(&it, current));
        if !is_known || configs.len() == 1 {
            configs.extend(
                index
                    .evaluate_file(current)
                    .and_then(|it| it.outcome.config),
            );
        }
        configs
    }

    /// This file's jobs as they are written, as a name with a block in it must be written again.
    fn jobs(&self, is_wanted: impl Fn(&jobs::Job) -> bool) -> Vec<String> {
        let here = &self.place.node.span.file.path;
        let own_name = self.place.keys.first();
        let mut names = Vec::new();
        for (position, config) in self.configs().iter().enumerate() {
            let is_current = |job: &jobs::Job| position == 0 || job.key.span.file.path != *here;
            let wanted = jobs::all(config).filter(is_current).filter(&is_wanted);
            names.extend(wanted.map(|job| job.name.to_owned()));
        }
        names.retain(|name| Some(name) != own_name);
        names
    }

    pub(super) fn visible_jobs(&self) -> Vec<String> {
        self.jobs(|job| !job.is_hidden())
    }

    pub(super) fn other_jobs(&self) -> Vec<Suggestion> {
        self.job_suggestions(&self.visible_jobs())
    }

    /// The hidden ones come first.
    pub(super) fn jobs_to_extend(&self) -> Vec<Suggestion> {
        let mut names = self.jobs(|job| job.config.as_map().is_some());
        names.sort_by_key(|name| !name.starts_with('.'));
        self.job_suggestions(&names)
    }

    fn job_suggestions(&self, names: &[String]) -> Vec<Suggestion> {
        names
            .iter()
            .map(|it| self.string(SuggestionKind::Job, it))
            .collect()
    }

    pub(super) fn reference_steps(&self, steps: &[Node]) -> Vec<Suggestion> {
        if steps.is_empty() {
            return self.job_suggestions(&self.jobs(|_| true));
        }
        let mut found = Vec::new();
        for config in self.configs() {
            let reached = steps
                .iter()
                .try_fold(&config, |node, step| node.get(&step.to_string()));
            let keys = reached.into_iter().flat_map(Node::entries);
            found.extend(
                keys.map(|(key, _)| self.string(SuggestionKind::Keyword, &key.to_string())),
            );
        }
        found
    }

    pub(super) fn stages(&self) -> Vec<Suggestion> {
        let mut configs = self.configs();
        // The default stages hold only where no file lists others.
        if configs.iter().any(|it| it.has("stages")) {
            configs.retain(|it| it.has("stages"));
        }
        let stages = configs.iter().filter_map(jobs::stages).flatten();
        stages
            .map(|it| self.string(SuggestionKind::Value, it))
            .collect()
    }

    /// Those that jobs are in, and that the list lacks.
    pub(super) fn unlisted_stages(&self) -> Vec<Suggestion> {
        let configs = self.configs();
        let listed = configs.first().and_then(jobs::stages).unwrap_or_default();
        let used = configs.iter().flat_map(jobs::visible);
        used.filter_map(|job| job.stage())
            .chain(jobs::DEFAULT_STAGES)
            .filter(|stage| !listed.contains(stage))
            .map(|it| self.string(SuggestionKind::Value, it))
            .collect()
    }

    pub(super) fn global_variables(&self) -> Vec<Suggestion> {
        let configs = self.configs();
        let variables = configs.iter().flat_map(|it| it.pairs("variables"));
        variables
            .map(|(name, _)| self.string(SuggestionKind::Variable, &name.to_string()))
            .collect()
    }

    /// In `$[[ matrix.NAME ]]`, the variables of the job's own matrix.
    pub(super) fn matrix_variables(&self, job: &str) -> Vec<Suggestion> {
        let Some((_, typed)) = self.cursor.typed.rsplit_once(MATRIX) else {
            return Vec::new();
        };
        let configs = self.configs();
        let parallels = configs.iter().filter_map(|it| it.get(job)?.get("parallel"));
        let rows = parallels.flat_map(|it| it.items("matrix"));
        rows.flat_map(Node::entries)
            .map(|(name, _)| Suggestion::new(SuggestionKind::Variable, name.to_string(), typed))
            .collect()
    }
}

fn have_same_includes(a: &Template, b: &Template) -> bool {
    let [a, b] = [a, b].map(|it| it.body.as_ref().and_then(|body| body.get("include")));
    match (a, b) {
        (Some(a), Some(b)) => a.same(b),
        _ => a.is_none() && b.is_none(),
    }
}
