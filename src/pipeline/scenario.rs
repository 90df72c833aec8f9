//! What a user says about the pipeline to simulate.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Deserializer, Serialize};

use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Error, Result};
use crate::yaml::Node;

pub const SOURCE: &str = "CI_PIPELINE_SOURCE";
const USUAL_DEFAULT_BRANCH: &str = "main";

/// What starts a pipeline.
#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    Hash,
    Serialize,
    Deserialize,
    JsonSchema,
    clap::ValueEnum,
)]
#[serde(rename_all = "kebab-case")]
#[schemars(inline)]
pub enum Kind {
    #[default]
    DefaultBranch,
    Branch,
    Tag,
    MergeRequest,
    Schedule,
}

impl Kind {
    /// The usual kinds of pipeline.
    pub const ALL: [Self; 5] = [
        Self::DefaultBranch,
        Self::Branch,
        Self::MergeRequest,
        Self::Tag,
        Self::Schedule,
    ];

    /// As `type` spells it.
    pub fn name(self) -> &'static str {
        match self {
            Self::DefaultBranch => "default-branch",
            Self::Branch => "branch",
            Self::Tag => "tag",
            Self::MergeRequest => "merge-request",
            Self::Schedule => "schedule",
        }
    }

    /// Fits after "for".
    pub fn label(self) -> &'static str {
        match self {
            Self::DefaultBranch => "a push to the default branch",
            Self::Branch => "a push to a branch",
            Self::Tag => "a tag",
            Self::MergeRequest => "a merge request",
            Self::Schedule => "a schedule",
        }
    }
}

/// The pipeline to simulate. By default it is a push to the default branch.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Scenario {
    #[serde(rename = "type", skip_serializing_if = "Option::is_none")]
    #[schemars(with = "Kind")]
    pub kind: Option<Kind>,
    /// The branch or tag; for a merge request, the source branch.
    #[serde(rename = "ref", skip_serializing_if = "Option::is_none")]
    #[schemars(with = "String")]
    pub reference: Option<String>,
    /// A merge request's target branch.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(with = "String")]
    pub target: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(with = "String")]
    pub default_branch: Option<String>,
    /// They beat all others. Null makes a variable unset.
    #[serde(
        deserialize_with = "as_texts",
        skip_serializing_if = "BTreeMap::is_empty"
    )]
    #[schemars(schema_with = "variables_schema")]
    pub variables: BTreeMap<String, Option<String>>,
    /// The changed files.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(with = "Vec<String>")]
    pub changes: Option<Vec<String>>,
    /// The files in the repository.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(with = "Vec<String>")]
    pub files: Option<Vec<String>>,
}

fn variables_schema(_: &mut schemars::SchemaGenerator) -> schemars::Schema {
    schemars::json_schema!({
        "type": "object",
        "additionalProperties": {"type": ["string", "integer", "boolean", "null"]}
    })
}

fn as_texts<'de, D: Deserializer<'de>>(
    deserializer: D,
) -> std::result::Result<BTreeMap<String, Option<String>>, D::Error> {
    use serde_json::Value as Json;
    let text = |(name, value)| match value {
        Json::Null => Ok((name, None)),
        Json::String(text) => Ok((name, Some(text))),
        Json::Bool(value) => Ok((name, Some(value.to_string()))),
        // `3.10` would arrive as `3.1`.
        Json::Number(number) if number.as_f64().is_some_and(|it| it.fract() == 0.0) => {
            Ok((name, Some(number.to_string())))
        }
        _ => Err(serde::de::Error::custom(format_args!(
            "the value of {} must be text, an integer, a boolean or null",
            quoted(name)
        ))),
    };
    BTreeMap::<String, Json>::deserialize(deserializer)?
        .into_iter()
        .map(text)
        .collect()
}

impl Scenario {
    pub fn of(kind: Kind) -> Self {
        Self {
            kind: Some(kind),
            ..Self::default()
        }
    }

    /// From a test case's `pipeline`, or a file that holds the same. The error names the line.
    pub fn read(node: &Node) -> Result<Self> {
        const HELP: &str = "a scenario is a map of `type`, `ref`, `target`, `default-branch`, \
            `variables`, `changes` and `files`; quote a value that is meant as text";
        let parse = |map: &Node| Self::deserialize(map.to_json());
        let invalid = |at: &Node, problem: String| {
            Error::could_not_run(format!("{}: {problem}", at.span)).help(HELP)
        };
        if node.as_map().is_none() {
            let problem = format!("a scenario must be a map, but this is {}", node.describe());
            return Err(invalid(node, problem));
        }
        // Serde knows no lines, so each entry is tried alone.
        for entry @ (key, value) in node.entries() {
            if value.is_null() {
                return Err(invalid(key, format!("{} has no value", quoted(key))));
            }
            parse(&node.with_map([entry.clone()].into_iter().collect()))
                .map_err(|cause| invalid(key, format!("{}: {cause}", quoted(key))))?;
        }
        parse(node).map_err(|cause| invalid(node, cause.to_string()))
    }

    pub fn kind(&self) -> Kind {
        self.kind.unwrap_or_default()
    }

    pub fn default_branch(&self) -> &str {
        let pushed_to = self
            .reference
            .as_deref()
            .filter(|_| self.kind == Some(Kind::DefaultBranch));
        pushed_to
            .or(self.default_branch.as_deref())
            .unwrap_or(USUAL_DEFAULT_BRANCH)
    }

    pub fn reference(&self) -> &str {
        self.reference.as_deref().unwrap_or(match self.kind() {
            Kind::DefaultBranch | Kind::Schedule => self.default_branch(),
            Kind::Branch | Kind::MergeRequest => "feature",
            Kind::Tag => "1.0.0",
        })
    }

    pub fn target(&self) -> &str {
        self.target.as_deref().unwrap_or(self.default_branch())
    }

    /// The label of one that a search has made, with its source and its one file.
    pub fn described(&self) -> String {
        let mut words = match self.variables.get(SOURCE) {
            Some(Some(source)) => format!(
                "a pipeline on {} from the source {}",
                quoted(self.reference()),
                quoted(source)
            ),
            _ => self.label(),
        };
        if let Some([path]) = self.changes.as_deref() {
            words += &format!(" that changes only {}", quoted(path));
        }
        if let Some([path]) = self.files.as_deref() {
            words += &format!(", in a repository with only {}", quoted(path));
        }
        words
    }

    /// "a push to `main`".
    pub fn label(&self) -> String {
        let reference = quoted(self.reference());
        match self.kind() {
            Kind::DefaultBranch | Kind::Branch => format!("a push to {reference}"),
            Kind::Tag => format!("the tag {reference}"),
            Kind::Schedule => format!("a schedule on {reference}"),
            Kind::MergeRequest => {
                format!(
                    "a merge request from {reference} into {}",
                    quoted(self.target())
                )
            }
        }
    }
}
