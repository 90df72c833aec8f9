//! Keys and values in test files and the settings.

use super::ci::Files;
use super::{Site, Suggestion, SuggestionKind};
use crate::lint;
use crate::symbols::FileKind;
use crate::symbols::schema::Shape;

impl Site<'_> {
    pub(super) fn own_keys(&self) -> Vec<Suggestion> {
        let path = self.place.path();
        let key = |kind, name: &str| self.key(kind, name);
        match (self.place.kind, &path[..]) {
            (FileKind::Settings, ["components"]) => {
                let names = self.index.project.component_names();
                names.map(|it| key(SuggestionKind::File, it)).collect()
            }
            (FileKind::Settings, ["rules"] | ["components", _, "rules"]) => {
                let rules = lint::all_rules().iter();
                rules
                    .map(|it| key(SuggestionKind::Value, it.id()).detail(it.summary()))
                    .collect()
            }
            (FileKind::Test, [.., "inputs"]) => self.input_names(),
            (FileKind::Test, ["cases", "expect", "jobs"]) => {
                let names = self.visible_jobs();
                names
                    .iter()
                    .map(|it| key(SuggestionKind::Job, it))
                    .collect()
            }
            _ => {
                let shape = Shape::at(self.place.kind, &path);
                let suggest = |name: &String| {
                    let description = shape.below(name).description().map(str::to_owned);
                    key(SuggestionKind::Keyword, name).documentation(description)
                };
                shape.keys().iter().map(suggest).collect()
            }
        }
    }

    pub(super) fn own_values(&self) -> Vec<Suggestion> {
        let path = self.place.path();
        match (self.place.kind, &path[..]) {
            (FileKind::Test, [.., "inputs", name]) => self.input_values(name),
            (FileKind::Test, [.., "component"]) => {
                let names = self.index.project.component_names();
                names
                    .map(|it| self.string(SuggestionKind::File, it))
                    .collect()
            }
            (FileKind::Test, ["cases", "file"]) => self.paths(Files::Yaml),
            _ => {
                let values = Shape::at(self.place.kind, &path).values();
                values
                    .iter()
                    .map(|it| self.word(SuggestionKind::Value, it))
                    .collect()
            }
        }
    }
}
