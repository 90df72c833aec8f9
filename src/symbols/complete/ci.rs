//! Keys and values in a component or a pipeline file.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::{Site, Suggestion, SuggestionKind};
use crate::config::jobs;
use crate::config::keywords::{self, Document, Keyword, Type};
use crate::source;
use crate::spec::block;
use crate::spec::{Input, Template};
use crate::symbols::index::declared_in;
use crate::symbols::markdown;
use crate::symbols::mentions::Link;
use crate::symbols::place::Slot;
use crate::yaml::Kind;

/// A folder is offered if it has a file this near.
const DEEPEST_LOOK: usize = 3;

const BOOLEANS: [&str; 2] = ["true", "false"];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Files {
    Yaml,
    Any,
}

impl Site<'_> {
    pub(super) fn ci_keys(&self) -> Vec<Suggestion> {
        let path = self.place.path();
        if let ["include", "inputs"] | [_, "trigger", "include", "inputs"] = path[..] {
            return self.input_names();
        }
        let mut known = keywords::keywords_at(self.place.document, &path);
        let is_first_key = self.cursor.template.header.is_none()
            && self.cursor.place.keys.is_empty()
            && self
                .place
                .maps
                .first()
                .is_some_and(|top| top.span.start == self.place.node.span.start);
        if is_first_key {
            known.extend(keywords::keywords_at(Document::Header, &[]));
        }
        known.iter().map(|it| self.keyword(it)).collect()
    }

    fn keyword(&self, keyword: &Keyword) -> Suggestion {
        let mut suggestion = self.key(SuggestionKind::Keyword, keyword.name);
        if keyword.types == [Type::Map] {
            suggestion.text.truncate(suggestion.text.trim_end().len());
        }
        Suggestion {
            documentation: Some(markdown::keyword(keyword)),
            is_deprecated: keyword.superseded_by.is_some(),
            ..suggestion
        }
    }

    pub(super) fn ci_values(&self) -> Vec<Suggestion> {
        if let Slot::Reference(steps) = &self.place.slot {
            return self.reference_steps(steps);
        }
        let path = self.place.path();
        match path[..] {
            ["spec", "inputs", name, "default"] => {
                // Until a job follows the `---`, the file has no `spec` to ask.
                let declared = self.holder(2).map_or_default(declared_in);
                self.values_of_named(&declared, name)
            }
            ["spec", "include"] | ["spec", "include", "local"] => self.paths(Files::Yaml),
            _ if self.place.document == Document::Header => self.fixed_values(&path),
            ["include", ref rest @ ..] | [_, "trigger", "include", ref rest @ ..] => {
                self.in_include(rest, &path)
            }
            ["variables", ..] | [_, "variables", ..] => self.fixed_values(&path),
            ["stages"] => self.unlisted_stages(),
            [_, "stage"] => self.stages(),
            [_, "inherit", "variables"] if self.is_item() => self.global_variables(),
            [_, "only" | "except", "variables"] => self.in_condition(),
            [.., "cache", "key", "files" | "files_commits"] => self.paths(Files::Any),
            [job, .., "needs", "parallel", "matrix", _] => self.matrix_variables(job),
            [.., "needs", "job"] if self.needs_another_pipeline() => Vec::new(),
            [_, "extends"] => self.jobs_to_extend(),
            [_, "needs" | "dependencies"]
            | [_, "needs", "job"]
            | [_, "rules", "needs"]
            | [_, "rules", "needs", "job"]
            | [_, "environment", "on_stop"] => self.other_jobs(),
            _ => self.in_rule(&path),
        }
    }

    fn is_item(&self) -> bool {
        matches!(self.place.slot, Slot::Item)
    }

    fn needs_another_pipeline(&self) -> bool {
        let need = self.holder(0);
        need.is_some_and(|it| it.has("project") || it.has("pipeline"))
    }

    fn in_include(&self, inside: &[&str], path: &[&str]) -> Vec<Suggestion> {
        match inside {
            [] | ["local"] => self.paths(Files::Yaml),
            ["component"] => self.own_addresses(),
            ["job"] => self.other_jobs(),
            ["inputs", name] => self.input_values(name),
            _ => self.in_rule(path),
        }
    }

    /// A rule may stand in a hidden list, so the last keys decide.
    fn in_rule(&self, path: &[&str]) -> Vec<Suggestion> {
        match path {
            [.., "if"] => self.in_condition(),
            [.., "changes" | "exists"] | [.., "changes" | "exists", "paths"] => {
                self.paths(Files::Any)
            }
            _ => self.fixed_values(path),
        }
    }

    fn fixed_values(&self, path: &[&str]) -> Vec<Suggestion> {
        let keyword = keywords::keyword_at(self.place.document, path);
        let values = keyword.into_iter().flat_map(|it| it.values);
        values
            .filter(|it| !self.is_item() || !BOOLEANS.contains(it))
            .map(|it| self.word(SuggestionKind::Value, it))
            .collect()
    }

    /// The files that the include this many keys up brings in.
    fn included(&self, steps_up: usize) -> Vec<Arc<Template>> {
        let link = self
            .holder(steps_up)
            .and_then(|entry| Link::read(entry, self.place.kind));
        link.map_or_default(|link| link.targets(self.index))
    }

    fn inputs_of(&self, files: &[Arc<Template>]) -> Vec<Input> {
        files.iter().flat_map(|it| self.index.inputs(it)).collect()
    }

    /// The required ones come first.
    pub(super) fn input_names(&self) -> Vec<Suggestion> {
        let mut inputs = self.inputs_of(&self.included(0));
        inputs.sort_by_key(|it| !it.is_required());
        let suggest = |input: &Input| self.key(SuggestionKind::Input, &input.name).about(input);
        inputs.iter().map(suggest).collect()
    }

    pub(super) fn input_values(&self, name: &str) -> Vec<Suggestion> {
        let files = self.included(1);
        let inputs = self.inputs_of(&files);
        let mut found = self.values_of_named(&inputs, name);
        let is_free = |it: &Input| &*it.name == name && it.options().is_none();
        if inputs.iter().any(is_free) && files.iter().any(|it| is_a_stage(it, name)) {
            found.extend(self.stages());
        }
        found
    }

    fn values_of_named(&self, inputs: &[Input], name: &str) -> Vec<Suggestion> {
        let named = inputs.iter().filter(|it| &*it.name == name);
        named.flat_map(|it| self.values_of(it)).collect()
    }

    fn values_of(&self, input: &Input) -> Vec<Suggestion> {
        if input.kind == Kind::Boolean {
            return BOOLEANS
                .map(|it| self.word(SuggestionKind::Value, it))
                .into();
        }
        let options = input.value_holders().flat_map(|it| it.items("options"));
        let default = input
            .written_default()
            .filter(|it| !it.is_blank() && it.as_list().is_none());
        options.chain(default).map(|it| self.value(it)).collect()
    }

    fn own_addresses(&self) -> Vec<Suggestion> {
        let names = self.index.project.component_names();
        let addresses =
            names.map(|name| format!("$CI_SERVER_FQDN/$CI_PROJECT_PATH/{name}@$CI_COMMIT_SHA"));
        addresses
            .map(|it| self.word(SuggestionKind::File, &it))
            .collect()
    }

    /// What the folder that is typed so far holds.
    pub(super) fn paths(&self, wanted: Files) -> Vec<Suggestion> {
        let written = &self.cursor.typed;
        let (folder, typed) = written.rsplit_once('/').unwrap_or(("", written));
        let Some(folder) = source::normalize(folder) else {
            return Vec::new();
        };
        let listed = self.index.project.source().list(&folder, DEEPEST_LOOK);
        let listed = listed.unwrap_or_default();
        let is_wanted = |path: &&String| match wanted {
            Files::Any => true,
            Files::Yaml => {
                let is_yaml = path.ends_with(".yml") || path.ends_with(".yaml");
                is_yaml && **path != self.place.node.span.file.path
            }
        };
        let prefix = source::join(&folder, "");
        let below = listed
            .iter()
            .filter(is_wanted)
            .filter_map(|it| it.strip_prefix(&prefix));
        let names: BTreeSet<&str> = below
            .filter_map(|it| it.split_inclusive('/').next())
            .collect();
        let suggest = |name: &str| {
            let kind = if name.ends_with('/') {
                SuggestionKind::Folder
            } else {
                SuggestionKind::File
            };
            Suggestion::new(kind, name, typed)
        };
        names.into_iter().map(suggest).collect()
    }
}

/// Whether a job takes its stage from this input.
fn is_a_stage(template: &Template, input: &str) -> bool {
    let all = template.body.iter().flat_map(jobs::all);
    let mut stages = all.filter_map(|job| job.config.get_str("stage"));
    stages.any(|stage| {
        block::blocks(stage).any(|it| it.range.len() == stage.len() && it.input() == Some(input))
    })
}
