//! A job's `needs`, and those of its rules.

use std::borrow::Cow;
use std::collections::HashSet;

use super::graph::{Edge, Vertex};
use super::{Checker, Target, paid_instances};
use crate::config::budget::Step;
use crate::config::jobs::Job;
use crate::config::needs::{self, Need};
use crate::config::parallel::{self, Instance};
use crate::diagnostic::wording::{quoted, suggestion};
use crate::version::{Feature, GitlabVersion};
use crate::yaml::{Kind, Node, Value};

const LONGEST_NEED: usize = 255;

/// One `$[[ matrix.NAME ]]`.
struct MatrixBlock<'n> {
    node: &'n Node,
    text: &'n str,
    name: &'n str,
}

fn matrix_blocks(written: &Node) -> Vec<MatrixBlock<'_>> {
    let mut found = Vec::new();
    written.walk(&mut |node| {
        let blocks = parallel::matrix_blocks(node.as_str().unwrap_or_default());
        found.extend(blocks.map(|(text, name)| MatrixBlock { node, text, name }));
    });
    found
}

impl<'a> Checker<'a> {
    /// The jobs that the name of a whole `parallel` job stands for; `None` for any other target.
    fn instances_behind(&self, target: Option<Target>) -> Option<&'a [Instance]> {
        let whole = target.filter(|it| it.instance.is_none())?;
        self.instances[whole.job].as_deref()
    }

    fn instances_named(&self, name: &Node) -> Option<&'a [Instance]> {
        self.instances_behind(self.targets.get(name.as_text()?).copied())
    }

    /// GitLab expands `parallel` in a job's own `needs` and `dependencies`. Elsewhere no job has that name.
    pub(super) fn refuse_whole_parallel(&mut self, name: &Node, refusal: &str, other_repair: &str) {
        let Some(made) = self.instances_named(name) else {
            return;
        };
        let message = format!("{refusal} the `parallel` job {} as a whole", quoted(name));
        let help = match made.first() {
            Some(first) => format!(
                "name one of its jobs, such as {}{other_repair}",
                quoted(&first.name)
            ),
            None => "its matrix is empty, so it makes no job".to_owned(),
        };
        self.refuse(name, message, help);
    }

    pub(super) fn check_rule_needs(&mut self, job: &Job<'a>, rule: &Node) -> Step<()> {
        let (whole, others): (Vec<Need>, Vec<Need>) = needs::read(rule.get("needs"))
            .into_iter()
            .partition(|need| self.instances_named(need.job).is_some());
        let mut named = HashSet::new();
        for need in whole {
            if !need.is_optional {
                self.refuse_whole_parallel(
                    need.job,
                    "a rule cannot need",
                    ", or use the job's own `needs`",
                );
            } else if !named.insert(need.job.as_text()) {
                self.refuse_repeat(need.job, &need.job.to_string());
            }
        }
        self.follow_needs(job, &others).map(drop)
    }

    fn refuse_repeat(&mut self, at: &Node, name: &str) {
        let message = format!("{} is needed twice", quoted(name));
        self.refuse(at, message, "remove one of the two");
    }

    pub(super) fn check_needs(&mut self, at: usize) -> Step<()> {
        let job = self.jobs[at];
        let Some(written) = job.config.get("needs") else {
            return Ok(());
        };
        let count = self.instances[at].as_ref().map_or(0, Vec::len);
        let (whole, each) = (
            Vertex::of(at, None),
            (0..count).map(|it| Vertex::of(at, Some(it))),
        );
        let within_job = |to| Edge {
            to,
            written: job.key.span.clone(),
        };
        self.graph.add(whole, each.clone().map(within_job));

        let blocks = matrix_blocks(written);
        if !blocks.is_empty() {
            return self.check_needs_by_matrix(at, written, &blocks);
        }
        let edges = self.follow_needs(&job, &needs::read(Some(written)))?;
        self.graph.add(Vertex::Needs(at), edges);
        for vertex in each.chain([whole]) {
            self.graph.add(vertex, [within_job(Vertex::Needs(at))]);
        }
        Ok(())
    }

    fn check_needs_by_matrix(
        &mut self,
        at: usize,
        written: &Node,
        blocks: &[MatrixBlock],
    ) -> Step<()> {
        let job = self.jobs[at];
        let first = blocks[0].node.span.narrow(blocks[0].text);
        self.observed.features.push(Feature::new(
            "`$[[ matrix ]]`",
            GitlabVersion(18, 6),
            &first,
        ));
        // `parallel: N` gives a block no variables.
        let has_matrix = job
            .config
            .get("parallel")
            .is_some_and(|it| it.has("matrix"));
        let instances = self.instances[at].as_deref().filter(|_| has_matrix);
        let instances = instances.unwrap_or_default();
        let is_unknown = job.config.get("parallel").is_some() && self.instances[at].is_none();
        if is_unknown || (self.is_open(&job) && instances.is_empty()) {
            return Ok(());
        }
        let has = |instance: &Instance, name| instance.variables.iter().any(|(key, _)| key == name);
        let is_in_every_row =
            |name| !instances.is_empty() && instances.iter().all(|it| has(it, name));
        if let Some(MatrixBlock { node, name, .. }) =
            blocks.iter().find(|it| !is_in_every_row(it.name))
        {
            let first_row = instances.iter().take(1).flat_map(|it| &it.variables);
            let help = suggestion(
                name,
                "its variables are",
                first_row.map(|(key, _)| key.as_str()),
            );
            let message = format!(
                "{} is not in every row of the matrix of {}",
                quoted(name),
                quoted(job.name)
            );
            self.refuse(node, message, help);
            return Ok(());
        }
        for (index, instance) in instances.iter().enumerate() {
            self.budget.spend_tree(written, 0, &written.span)?;
            self.budget
                .spend(blocks.len() * instance.name.len() / 16, &written.span)?;
            let edges = self.follow_needs(&job, &needs::read(Some(&instance.fill(written))))?;
            self.graph.add(Vertex::of(at, Some(index)), edges);
        }
        Ok(())
    }

    fn follow_needs(&mut self, job: &Job<'a>, needs: &[Need]) -> Step<Vec<Edge>> {
        let (mut edges, mut named) = (Vec::new(), HashSet::new());
        let is_told = |need: &&Need| !matches!(need.job.value, Value::Unknown(Kind::Any, _));
        for need in needs.iter().filter(is_told) {
            for name in self.names_behind(need)? {
                let target = self.find(job, &name, need.job, need.is_optional);
                if let Some(target) = target {
                    self.check_instances(target, &name, need.job);
                    edges.push(Edge {
                        to: Vertex::Job(target),
                        written: need.job.span.clone(),
                    });
                }
                let names: Vec<Cow<str>> = match self.instances_behind(target) {
                    Some(made) => made.iter().map(|it| Cow::from(&it.name)).collect(),
                    None => vec![Cow::from(name.clone())],
                };
                if names.iter().any(|it| named.contains(it)) {
                    self.refuse_repeat(need.job, &name);
                }
                named.extend(names);
            }
        }
        Ok(edges)
    }

    /// The name, or those that the need's own `parallel` makes of it.
    fn names_behind(&mut self, need: &Need) -> Step<Vec<String>> {
        let base = need.job.as_text().unwrap_or_default();
        let is_plain = |it: &Target| self.jobs[it.job].config.get("parallel").is_none();
        let parallel = need
            .parallel
            .filter(|_| !self.targets.get(base).is_some_and(is_plain));
        if parallel.is_none() {
            return Ok(vec![base.to_owned()]);
        }
        let made = paid_instances(base, parallel, self.budget)?;
        Ok(made.into_iter().flatten().map(|it| it.name).collect())
    }

    fn check_instances(&mut self, target: Target, name: &str, at: &Node) {
        let made = self.instances_behind(Some(target)).unwrap_or_default();
        let longest = made.iter().map(|it| it.name.chars().count()).max();
        if longest.unwrap_or(name.chars().count()) > LONGEST_NEED {
            let message = format!(
                "a needed job's name may have {LONGEST_NEED} characters, with its matrix values"
            );
            self.refuse(at, message, "shorten the name or the values");
        }
        let mut names = HashSet::new();
        if let Some(twin) = made.iter().find(|it| !names.insert(&it.name)) {
            let message = format!(
                "{} is needed twice, as its matrix makes it twice",
                quoted(&twin.name)
            );
            self.refuse(at, message, "remove the repeated values");
        }
    }
}
