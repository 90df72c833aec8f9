//! `.glcat.yml`.

use std::collections::{BTreeMap, HashMap};
use std::fmt;
use std::marker::PhantomData;

use schemars::{JsonSchema, json_schema};
use serde::Deserialize;
use serde::de::{self, Deserializer, IgnoredAny};
use serde_json::Value as Json;

use super::settings_help::{first_fault, pasted_text, refusal};
use super::stored;
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Diagnostic, Error, File, Result, Rule, Severity};
use crate::source::{self, Source};
use crate::version::GitlabVersion;
use crate::yaml::{self, Node};

pub const SETTINGS_FILE: &str = ".glcat.yml";
const MOST_COMPONENTS_EVERYWHERE: usize = 30;
const MOST_COMPONENTS: usize = 100;
pub const SPLIT_THE_PROJECT: &str =
    "split the project: GitLab takes 30 components before 18.5, and 100 from then on";

#[derive(Clone, Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
#[schemars(title = "glcat's settings, .glcat.yml", extend("type" = ["object", "null"]))]
pub struct Settings {
    /// The most components that the project may have: 30 by default. More needs GitLab 18.5.
    #[serde(deserialize_with = "text")]
    #[schemars(schema_with = "ComponentLimit::schema")]
    max_components: Option<ComponentLimit>,
    /// The oldest GitLab that must accept the components, such as 17.11.
    #[serde(deserialize_with = "text")]
    #[schemars(schema_with = "version_schema")]
    pub gitlab_version: Option<GitlabVersion>,
    /// The project's path on its instance, such as acme/components.
    pub project_path: Option<String>,
    /// The level of each rule that is not to have its default.
    rules: Option<Levels>,
    /// Settings for single components, by name.
    components: Option<BTreeMap<String, ComponentSettings>>,
    /// What stands in for includes from outside the project: the stubs, or the path of a file that holds them.
    #[serde(rename = "stubs", deserialize_with = "is_present")]
    #[schemars(
        schema_with = "stubs_schema",
        skip_serializing_if = "std::ops::Not::not"
    )]
    has_stubs: bool,
    /// They hold CI files, so they are read as GitLab reads those, and keep their places.
    #[serde(skip)]
    pub stubs: Option<Node>,
    /// Other Markdown pages whose markers `glcat docs` keeps current, from the project's root.
    #[schemars(with = "Option<Vec<String>>")]
    docs_pages: Option<Vec<Page>>,
    /// For a run that is to show the accepted findings too.
    #[serde(skip)]
    pub ignores_baseline: bool,
}

#[derive(Clone, Default, Deserialize, JsonSchema)]
#[schemars(extend("propertyNames" = {"$ref": "#/definitions/id"}))]
struct Levels(HashMap<String, Level>);

#[derive(Clone, Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[schemars(extend("type" = ["object", "null"]))]
struct ComponentSettings {
    /// These beat the project's levels.
    rules: Option<Levels>,
}

#[derive(Clone, Copy, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
enum Level {
    Off,
    Note,
    Warning,
    Error,
    /// On, with each finding's own severity.
    #[serde(skip)]
    AsFound,
}

#[derive(Clone, Copy)]
struct ComponentLimit(usize);

/// A path inside the project.
#[derive(Clone)]
struct Page(String);

impl Settings {
    /// `known` are the rules that they may name.
    pub fn read(source: &Source, known: &[Rule]) -> Result<Self> {
        match source.text(SETTINGS_FILE)? {
            Some(text) => {
                let file = text.map_err(|fault| Error::from(&*fault))?;
                Self::parse(&file, known).map_err(|error| pasted_text(&file).unwrap_or(error))
            }
            None if source.blob(".glcat.yaml")?.is_some() => Err(Error::could_not_run(
                "the settings in .glcat.yaml would be ignored",
            )
            .help(format!("rename the file to {SETTINGS_FILE}"))),
            None => Ok(Self::default()),
        }
    }

    /// `known` are the rules that they may name. `Stubs` describes the map under `stubs`, which a later module reads.
    pub fn schema<Stubs: JsonSchema>(known: &[Rule]) -> Json {
        let mut schema = stored::schema_of::<Self>();
        let mut stubs = stored::schema_of::<Stubs>();
        if let Some(keys) = stubs.as_object_mut() {
            keys.shift_remove("$schema");
        }
        schema["definitions"]["Stubs"] = stubs;
        let ids: Vec<&str> = known.iter().map(|rule| rule.id()).collect();
        schema["definitions"]["id"] = serde_json::json!({"enum": ids});
        schema
    }

    fn parse(file: &File, known: &[Rule]) -> Result<Self> {
        let written: Option<Self> = serde_yaml::from_str(&file.text)
            .map_err(|cause| refusal(file, &cause, &stored::schema_of::<Self>()))?;
        let mut settings = written.unwrap_or_default();
        settings.check_rule_ids(file, known)?;
        if let Some(path) = &mut settings.project_path {
            *path = path.trim().to_owned();
        }
        let has_pasted_name = settings.named_components().any(|it| !it.is_ascii());
        if has_pasted_name && let Some(error) = pasted_text(file) {
            return Err(error);
        }
        if settings.has_stubs {
            let root = yaml::parse(file).map_err(|faults| first_fault(file, &faults))?;
            settings.stubs = root.get("stubs").cloned();
        }
        Ok(settings)
    }

    pub fn docs_pages(&self) -> impl Iterator<Item = &str> {
        self.docs_pages.iter().flatten().map(|page| &*page.0)
    }

    fn check_rule_ids(&self, file: &File, known: &[Rule]) -> Result<()> {
        let of_components = self
            .components
            .iter()
            .flatten()
            .map(|(_, component)| &component.rules);
        let ids = of_components
            .chain([&self.rules])
            .flatten()
            .flat_map(|levels| levels.0.keys());
        let Some(unknown) = ids.filter(|id| Rule::find(id, known).is_none()).min() else {
            return Ok(());
        };
        let mut place = file.span(0..0);
        if let Ok(root) = yaml::parse(file) {
            root.walk(&mut |node| {
                if node.as_str() == Some(unknown) {
                    place = node.span.clone();
                }
            });
        }
        let error = Error::could_not_run(format!("{place}: there is no rule {}", quoted(unknown)));
        Err(error.help(Rule::advice_for_unknown(unknown, known)))
    }

    pub fn max_components(&self) -> usize {
        self.max_components
            .map_or(MOST_COMPONENTS_EVERYWHERE, |limit| limit.0)
    }

    /// The most components that a version of GitLab lists.
    pub fn server_limit(target: Option<GitlabVersion>) -> usize {
        if target.is_some_and(|it| it < GitlabVersion(18, 5)) {
            MOST_COMPONENTS_EVERYWHERE
        } else {
            MOST_COMPONENTS
        }
    }

    pub fn named_components(&self) -> impl Iterator<Item = &str> {
        self.components
            .iter()
            .flatten()
            .map(|(name, _)| name.as_str())
    }

    /// For a rule that a flag asks for.
    pub fn turn_on(&mut self, rule: Rule) {
        let level = self
            .rules
            .get_or_insert_default()
            .0
            .entry(rule.id().to_owned())
            .or_insert(Level::Off);
        if *level == Level::Off {
            *level = Level::AsFound;
        }
    }

    fn level(&self, rule: Rule, component: Option<&str>) -> Option<Level> {
        let own = || {
            self.components
                .as_ref()?
                .get(component?)?
                .rules
                .as_ref()?
                .0
                .get(rule.id())
        };
        own()
            .or_else(|| self.rules.as_ref()?.0.get(rule.id()))
            .copied()
    }

    pub fn is_on(&self, rule: Rule, component: Option<&str>) -> bool {
        self.level(rule, component)
            .map_or(rule.default_severity().is_some(), |level| {
                level != Level::Off
            })
    }

    /// The finding at the severity that these settings give it, unless its rule is off.
    pub fn rate(&self, finding: Diagnostic) -> Option<Diagnostic> {
        let severity = match self.level(finding.rule, finding.component.as_deref()) {
            None => finding.rule.default_severity().map(|_| finding.severity)?,
            Some(Level::AsFound) => finding.severity,
            Some(Level::Off) => return None,
            Some(Level::Note) => Severity::Note,
            Some(Level::Warning) => Severity::Warning,
            Some(Level::Error) => Severity::Error,
        };
        Some(finding.severity(severity))
    }
}

fn version_schema(_: &mut schemars::SchemaGenerator) -> schemars::Schema {
    json_schema!({"type": ["string", "number"], "pattern": r"^[0-9]+\.[0-9]+"})
}

fn stubs_schema(_: &mut schemars::SchemaGenerator) -> schemars::Schema {
    json_schema!({"anyOf": [{"type": ["string", "null"]}, {"$ref": "#/definitions/Stubs"}]})
}

fn is_present<'de, D: Deserializer<'de>>(deserializer: D) -> std::result::Result<bool, D::Error> {
    IgnoredAny::deserialize(deserializer).map(|_| true)
}

impl ComponentLimit {
    fn schema(_: &mut schemars::SchemaGenerator) -> schemars::Schema {
        json_schema!({"type": "integer", "minimum": 1, "maximum": MOST_COMPONENTS})
    }
}

impl std::str::FromStr for Page {
    type Err = String;

    fn from_str(text: &str) -> std::result::Result<Self, String> {
        let path = source::normalize(text).filter(|path| !path.is_empty());
        path.map(Self)
            .ok_or_else(|| format!("{} is not a file inside the project", quoted(text)))
    }
}

impl<'de> Deserialize<'de> for Page {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        deserializer.deserialize_str(Parsed(PhantomData))
    }
}

impl std::str::FromStr for ComponentLimit {
    type Err = String;

    fn from_str(text: &str) -> std::result::Result<Self, String> {
        let limit = text
            .parse()
            .ok()
            .filter(|limit| (1..=MOST_COMPONENTS).contains(limit));
        limit.map(Self).ok_or_else(|| {
            format!(
                "`{text}` is not a number from 1 to {MOST_COMPONENTS}, the most that GitLab lists"
            )
        })
    }
}

fn text<'de, D: Deserializer<'de>, T: std::str::FromStr<Err = String>>(
    deserializer: D,
) -> std::result::Result<Option<T>, D::Error> {
    deserializer.deserialize_str(Parsed(PhantomData)).map(Some)
}

/// Parses a scalar as it is written, so that `17.10` is not read as 17.1 and an error keeps its line.
struct Parsed<T>(PhantomData<T>);

impl<T: std::str::FromStr<Err = String>> de::Visitor<'_> for Parsed<T> {
    type Value = T;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a single value")
    }

    fn visit_str<E: de::Error>(self, text: &str) -> std::result::Result<T, E> {
        text.parse().map_err(E::custom)
    }
}
