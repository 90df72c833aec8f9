//! What a test file holds. `schemas/test.schema.json` is generated from these types.
//!
//! They keep nodes, for the lines in a failure and for YAML's types, and are read once the schema has passed the file.

use schemars::JsonSchema;
use serde_json::{Map as Object, Value as Json};

use crate::config::stubs;
use crate::diagnostic::wording::slug;
use crate::diagnostic::{Result, Span};
use crate::pipeline::Scenario;
use crate::project::stored;
use crate::source;
use crate::yaml::Node;

pub fn schema() -> Json {
    stored::schema_of::<TestFile>()
}

#[derive(JsonSchema)]
#[schemars(deny_unknown_fields, title = "A glcat test file")]
#[schemars(extend("patternProperties" = {"^\\.": {"description": "A hidden key, to hold anchors."}}))]
pub struct TestFile {
    #[schemars(length(min = 1))]
    pub cases: Vec<Case>,
}

#[derive(Clone, JsonSchema)]
#[schemars(deny_unknown_fields)]
#[schemars(extend("oneOf" = [{"required": ["include"]}, {"required": ["file"]}]))]
pub struct Case {
    #[schemars(with = "String", length(min = 1))]
    pub(super) name: Node,
    /// The components that the consumer includes.
    #[schemars(default, length(min = 1))]
    pub(super) include: Vec<Included>,
    /// With `include`: the rest of the consumer's .gitlab-ci.yml.
    #[schemars(default, with = "Object<String, Json>")]
    pub(super) config: Option<Node>,
    /// In place of `include`: a pipeline file of this project, from its root.
    #[schemars(default, with = "String", length(min = 1))]
    pub(super) file: Option<Node>,
    /// With `file`: the values of its inputs.
    #[schemars(default, with = "Object<String, Json>")]
    pub(super) inputs: Option<Node>,
    /// Stand-ins for includes from outside the project, or the path of a file that holds them.
    #[schemars(default, schema_with = "stubs_or_path")]
    pub(super) stubs: Option<Node>,
    #[schemars(default, with = "Scenario")]
    pub(super) pipeline: Option<Scenario>,
    pub(super) expect: Expect,
}

#[derive(Clone, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub struct Included {
    /// One of this project's components, by its name or its path.
    #[schemars(with = "String")]
    pub component: Node,
    #[schemars(default, with = "Option<Object<String, Json>>")]
    pub inputs: Option<Node>,
    /// The value of component.version and component.reference.
    #[schemars(default, with = "String")]
    pub version: Option<String>,
    /// The value of component.sha.
    #[schemars(default, with = "String")]
    pub sha: Option<String>,
    #[schemars(skip)]
    pub span: Span,
}

#[derive(Clone, JsonSchema)]
#[schemars(deny_unknown_fields)]
#[schemars(extend("minProperties" = 1, "dependencies" = {"refused": {"maxProperties": 1}}))]
pub struct Expect {
    /// By a job's name: whether it is in the pipeline, or with which `when`.
    #[schemars(default, schema_with = "states")]
    pub jobs: Vec<JobState>,
    /// Parts of the configuration.
    #[schemars(default, length(min = 1))]
    pub values: Vec<ValueAt>,
    /// Part of the message with which the pipeline is refused.
    #[schemars(default, with = "String", length(min = 1))]
    pub refused: Option<Node>,
    /// The configuration equals a file in `snapshots/`, which `--update` writes.
    #[schemars(default, with = "bool", extend("const" = true))]
    pub snapshot: Option<Span>,
}

#[derive(Clone)]
pub struct JobState {
    pub name: Node,
    pub state: Node,
}

pub const PRESENT: &str = "present";
pub const ABSENT: &str = "absent";

fn stubs_or_path(generator: &mut schemars::SchemaGenerator) -> schemars::Schema {
    let written_out = generator.subschema_for::<stubs::Shape>();
    schemars::json_schema!({"anyOf": [written_out, {"type": "string"}]})
}

fn states(_: &mut schemars::SchemaGenerator) -> schemars::Schema {
    let whens = ["on_success", "on_failure", "always", "manual", "delayed"];
    let states = [&[PRESENT, ABSENT], &whens[..]].concat();
    schemars::json_schema!({
        "type": "object",
        "minProperties": 1,
        "additionalProperties": {"enum": states}
    })
}

#[derive(Clone, JsonSchema)]
#[schemars(deny_unknown_fields, extend("minProperties" = 2))]
pub struct ValueAt {
    /// Keys and indices, from a job or a global keyword on.
    #[schemars(length(min = 1), extend("items" = {"type": ["string", "integer"]}))]
    pub path: Vec<String>,
    /// Null also matches a key that is not there.
    #[schemars(default, with = "Json")]
    pub equals: Option<Operand>,
    /// Part of a string, items of a list, or keys or entries of a map.
    #[schemars(default, with = "Json")]
    #[schemars(extend("minLength" = 1, "minItems" = 1, "minProperties" = 1))]
    pub contains: Option<Operand>,
    /// An RE2 pattern, for a string or any item of a list.
    #[schemars(default, with = "String", length(min = 1))]
    pub matches: Option<Operand>,
    #[schemars(skip)]
    pub span: Span,
}

/// What stands behind `equals`, `contains` or `matches`.
#[derive(Clone)]
pub struct Operand {
    pub verb: Node,
    pub value: Node,
}

impl TestFile {
    pub fn read(root: &Node) -> Result<Self> {
        let cases = root.items("cases").into_iter().map(Case::read);
        Ok(Self {
            cases: cases.collect::<Result<_>>()?,
        })
    }
}

impl Case {
    fn read(node: &Node) -> Result<Self> {
        Ok(Self {
            name: node.get("name").unwrap_or(node).clone(),
            include: node
                .items("include")
                .into_iter()
                .map(Included::read)
                .collect(),
            config: node.get("config").cloned(),
            file: node.get("file").cloned(),
            inputs: node.get("inputs").cloned(),
            stubs: node.get("stubs").cloned(),
            pipeline: node.get("pipeline").map(Scenario::read).transpose()?,
            expect: Expect::read(node.get("expect").unwrap_or(node)),
        })
    }

    pub fn name(&self) -> &str {
        self.name.as_str().unwrap_or_default()
    }

    pub fn path(&self) -> &str {
        &self.name.span.file.path
    }

    pub fn includes(&self, component: &str) -> bool {
        self.include.iter().any(|it| it.name() == component)
    }

    pub(super) fn snapshot_path(&self) -> String {
        const LONGEST_NAME: usize = 60;
        let (folder, file) = self.path().rsplit_once('/').unwrap_or(("", self.path()));
        let stem = file.split(".test.").next().unwrap_or(file);
        let name: String = slug(self.name()).chars().take(LONGEST_NAME).collect();
        source::join(folder, &format!("snapshots/{stem}.{name}.snap.yml"))
    }
}

impl Included {
    fn read(node: &Node) -> Self {
        let text = |key| node.get_str(key).map(str::to_owned);
        Self {
            component: node.get("component").unwrap_or(node).clone(),
            inputs: node.get("inputs").cloned(),
            version: text("version"),
            sha: text("sha"),
            span: node.span.clone(),
        }
    }

    pub fn name(&self) -> &str {
        self.component.as_str().unwrap_or_default()
    }
}

impl Expect {
    fn read(node: &Node) -> Self {
        let job = |(name, state): &(Node, Node)| JobState {
            name: name.clone(),
            state: state.clone(),
        };
        Self {
            jobs: node.pairs("jobs").iter().map(job).collect(),
            values: node
                .items("values")
                .into_iter()
                .map(ValueAt::read)
                .collect(),
            refused: node.get("refused").cloned(),
            snapshot: node.entry("snapshot").map(|(key, _)| key.span.clone()),
        }
    }
}

impl ValueAt {
    fn read(node: &Node) -> Self {
        let operand = |key| {
            let (verb, value) = node.entry(key)?.clone();
            Some(Operand { verb, value })
        };
        Self {
            path: node
                .items("path")
                .into_iter()
                .map(Node::to_string)
                .collect(),
            equals: operand("equals"),
            contains: operand("contains"),
            matches: operand("matches"),
            span: node.span.clone(),
        }
    }
}
