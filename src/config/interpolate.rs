//! Replaces the blocks in a parsed body. Subtrees without blocks are shared, not copied.

use std::collections::HashSet;
use std::sync::Arc;

use super::Facts;
use super::budget::{Budget, Step, Stop};
use super::functions::{apply_default, apply_function};
use crate::diagnostic::wording::{nearest, normal, quoted, suggestion};
use crate::diagnostic::{Diagnostic, Edit, Rule, Span};
use crate::spec::block::{self, Block, BlockCache, ParsedBlock};
use crate::spec::function::{Fallback, Function, Problem};
use crate::spec::{Observed, Spec};
use crate::version::{Feature, GitlabVersion};
use crate::yaml::{Kind, Map, Node, Origin, Use, Value};

const MOST_BLOCKS: usize = 10_000;
const MOST_NODES: usize = 500_000;
const LONGEST_STRING: usize = 1 << 20;

/// The values of `$[[ component.* ]]`; `None` where only the consumer's include decides.
#[derive(Clone)]
pub struct Identity {
    pub name: Arc<str>,
    pub sha: Option<Arc<str>>,
    /// The inner `None` is a reference that is no catalog version.
    pub version: Option<Option<Arc<str>>>,
    pub reference: Option<Arc<str>>,
}

impl Identity {
    pub fn named(name: &str) -> Self {
        Self {
            name: name.into(),
            sha: None,
            version: None,
            reference: None,
        }
    }

    /// As a consumer who pins `version` gets it.
    pub fn released(name: &str, version: Option<&str>, sha: Option<&str>) -> Self {
        let (version, sha) = (version.map(Arc::from), sha.map(Arc::from));
        Self {
            name: name.into(),
            reference: version.clone().or(sha.clone()),
            version: version.map(Some),
            sha,
        }
    }

    fn field(&self, field: &str) -> Value {
        let known = match field {
            "name" => Some(Some(self.name.clone())),
            "sha" => self.sha.clone().map(Some),
            "version" => self.version.clone(),
            _ => self.reference.clone().map(Some),
        };
        match known {
            Some(value) => value.map_or(Value::Null, Value::Str),
            None => Value::Unknown(Kind::String, format!("$[[ component.{field} ]]").into()),
        }
    }
}

/// What the blocks of one file can read.
pub struct Values<'a> {
    pub spec: &'a Spec,
    /// In the order of the header's inputs.
    pub inputs: &'a [Node],
    pub identity: Option<&'a Identity>,
    pub facts: &'a Facts,
}

pub struct Interpolated {
    pub body: Node,
    /// The inputs that stand in top-level keys.
    pub naming: Vec<Arc<str>>,
    /// Those in any other key.
    pub steering: Vec<Arc<str>>,
}

pub fn body(
    body: &Node,
    block_cache: &BlockCache,
    values: &Values,
    budget: &mut Budget,
    observed: &mut Observed,
) -> Step<Interpolated> {
    let mut interpolator = Interpolator {
        spec: values.spec,
        values,
        budget,
        observed,
        blocks: Vec::new(),
        block_cache,
        nodes: 0,
        top_level: body.as_map(),
        naming: Vec::new(),
        steering: Vec::new(),
    };
    let replaced = interpolator.node(body)?;
    let blocks = &interpolator.blocks;
    if blocks.len() > MOST_BLOCKS && blocks.iter().collect::<HashSet<_>>().len() > MOST_BLOCKS {
        let message = format!("the file has more than {MOST_BLOCKS} different blocks");
        return Err(Stop::limit(&values.spec.key, message, "split the file"));
    }
    Ok(Interpolated {
        body: replaced.unwrap_or_else(|| body.clone()),
        naming: interpolator.naming,
        steering: interpolator.steering,
    })
}

struct Interpolator<'a> {
    spec: &'a Spec,
    values: &'a Values<'a>,
    budget: &'a mut Budget,
    observed: &'a mut Observed,
    blocks: Vec<&'a str>,
    block_cache: &'a BlockCache,
    nodes: usize,
    top_level: Option<&'a Map>,
    naming: Vec<Arc<str>>,
    steering: Vec<Arc<str>>,
}

impl<'a> Interpolator<'a> {
    /// `None` if nothing below the node changes.
    fn node(&mut self, node: &'a Node) -> Step<Option<Node>> {
        self.nodes += 1;
        if self.nodes > MOST_NODES {
            return Err(Stop::limit(
                &node.span,
                format!("the file has more than {MOST_NODES} values to interpolate"),
                "split the file",
            ));
        }
        self.budget.spend(1, &node.span)?;
        match &node.value {
            Value::Str(text) => self.text(node, text),
            Value::Symbol(text) => Ok(self
                .text(node, text)?
                .or_else(|| Some(node.with(Value::Str(text.clone()))))),
            Value::List(items) => Ok(self
                .list(items)?
                .map(|items| node.with(Value::List(items.into())))),
            Value::Map(map) => Ok(self.map(map)?.map(|map| node.with_map(map))),
            _ => Ok(None),
        }
    }

    fn list(&mut self, items: &'a [Node]) -> Step<Option<Vec<Node>>> {
        let mut changed: Option<Vec<Node>> = None;
        for (at, item) in items.iter().enumerate() {
            let Some(new) = self.node(item)? else {
                changed.iter_mut().for_each(|list| list.push(item.clone()));
                continue;
            };
            let list = changed.get_or_insert_with(|| items[..at].to_vec());
            match &new.value {
                Value::List(spliced) if item.as_str().is_some() => {
                    let origin = Arc::new(Origin {
                        uses: new.uses().to_vec(),
                        whole: false,
                    });
                    list.extend(spliced.iter().map(|it| Node {
                        origin: Some(origin.clone()),
                        ..it.clone()
                    }));
                }
                Value::Unknown(Kind::Array, text) => {
                    list.push(new.with(Value::Unknown(Kind::Any, text.clone())))
                }
                _ => list.push(new),
            }
        }
        Ok(changed)
    }

    fn map(&mut self, map: &'a Map) -> Step<Option<Map>> {
        let mut changed: Option<Map> = None;
        for (at, (key, value)) in map.entries().iter().enumerate() {
            let (new_key, new_value) = (self.node(key)?, self.node(value)?);
            if changed.is_none() && (new_key.is_some() || new_value.is_some()) {
                let mut start = Map::with_capacity(map.entries().len());
                start.extend(map.entries()[..at].iter().cloned());
                changed = Some(start);
            }
            if let Some(key) = &new_key {
                match self.top_level.is_some_and(|it| std::ptr::eq(it, map)) {
                    true => self.naming.extend(key.inputs_used()),
                    false => self.steering.extend(key.inputs_used()),
                }
            }
            if let Some(changed) = &mut changed {
                changed.insert(
                    new_key.unwrap_or_else(|| key.clone()),
                    new_value.unwrap_or_else(|| value.clone()),
                );
            }
        }
        Ok(changed)
    }

    fn text(&mut self, node: &Node, text: &'a str) -> Step<Option<Node>> {
        if text.len() > LONGEST_STRING {
            return Err(Stop::limit(
                &node.span,
                "a string in a file with a header may be at most 1 MiB",
                "move the text into a file of its own",
            ));
        }
        let (mut built, mut copied) = (String::new(), 0);
        let (mut uses, mut kind) = (Vec::new(), None);
        for block in block::blocks(text) {
            let written = &text[block.range.clone()];
            self.blocks.push(written);
            if block.context() == "matrix" {
                continue;
            }
            let value = self.block(&block, &node.span, written, &mut uses);
            self.budget.spend_tree(&value, 0, &node.span)?;
            if written.len() == text.len() {
                return Ok(Some(Node {
                    value: value.value,
                    span: node.span.clone(),
                    origin: Some(Arc::new(Origin { uses, whole: true })),
                }));
            }
            value.walk(&mut |it| kind = kind.or(it.is_unknown().then_some(Kind::String)));
            built.push_str(&text[copied..block.range.start]);
            let start = built.len();
            let _ = std::fmt::Write::write_fmt(&mut built, format_args!("{value}"));
            self.note_backslashes(&built[start..], &node.span, written);
            copied = block.range.end;
        }
        if copied == 0 {
            return Ok(None);
        }
        built.push_str(&text[copied..]);
        self.budget.spend_text(text, &node.span)?;
        let value = kind.map_or_else(
            || Value::Str(built.as_str().into()),
            |kind| Value::Unknown(kind, built.as_str().into()),
        );
        Ok(Some(Node {
            value,
            span: node.span.clone(),
            origin: Some(Arc::new(Origin { uses, whole: false })),
        }))
    }

    fn note_backslashes(&mut self, value: &str, scalar: &Span, written: &str) {
        let is_escape = |pair: &[u8]| {
            pair[0] == b'\\' && (pair[1].is_ascii_digit() || b"\\'`&".contains(&pair[1]))
        };
        if value.as_bytes().windows(2).any(is_escape) {
            let feature = Feature::new(
                "a backslash in an interpolated value",
                GitlabVersion(19, 0),
                &scalar.narrow(written),
            );
            self.observed
                .features
                .push(feature.formerly(r"reads `\\`, `\'` and `\1` in it as replacement escapes"));
        }
    }

    /// The value of a block; an unknown if it is at fault.
    fn block(&mut self, block: &Block, scalar: &Span, written: &str, uses: &mut Vec<Use>) -> Node {
        self.evaluate(block, &|| scalar.narrow(written), uses)
            .unwrap_or_else(|(problem, help)| {
                let place = scalar.narrow(written);
                let fault = Diagnostic::at(Rule::INVALID_INTERPOLATION, &place, problem).help(help);
                self.observed
                    .report(fault.safe_fix(self.respelling(block, &place)));
                Node::new(Value::Unknown(Kind::Any, block.canonical().into()), scalar)
            })
    }

    /// Repairs a name that differs from a declared one only in case, `-` or `_`.
    fn respelling(&self, block: &Block, place: &Span) -> Option<Edit> {
        let name = block
            .input()
            .filter(|name| self.spec.input(name).is_none())?;

        let meant =
            nearest(name, self.spec.input_names()).filter(|near| normal(near) == normal(name))?;
        Some(Edit::replace(
            &place.find(block.access)?,
            block
                .access
                .replacen(&format!(".{name}"), &format!(".{meant}"), 1),
        ))
    }

    fn evaluate(
        &mut self,
        block: &Block,
        place: &dyn Fn() -> Span,
        uses: &mut Vec<Use>,
    ) -> Result<Node, Problem> {
        let parsed = self.block_cache.get_or_parse(block);
        let mut value = self.access(block, &parsed, place, uses)?;
        for function in parsed.functions.as_ref().map_err(Problem::clone)? {
            if let Some((name, since)) = function.since() {
                self.observed
                    .features
                    .push(Feature::new(name, since, &place()));
            }
            let Function::Default(fallback) = function else {
                value.value = apply_function(function, &value, self.values.facts, block)?;
                continue;
            };
            let fallback = match fallback {
                Fallback::Text(text) => Node::string(&**text, &place()),
                Fallback::Access(access) => {
                    let argument = Block::of_access(access);
                    let parsed = self.block_cache.get_or_parse(&argument);
                    self.access(&argument, &parsed, place, uses)?
                }
            };
            value = apply_default(value, fallback, block);
        }
        Ok(value)
    }

    /// The value that a block names, before any function.
    fn access(
        &mut self,
        block: &Block,
        parsed: &ParsedBlock,
        place: &dyn Fn() -> Span,
        uses: &mut Vec<Use>,
    ) -> Result<Node, Problem> {
        // Most scalars have one block, where `push` alone would make room for four.
        uses.reserve_exact(usize::from(uses.is_empty()));
        let path = parsed.path.as_ref().map_err(Problem::clone)?;
        let [(context, on_context), (name, _), ..] = &path[..] else {
            unreachable!("a path has a dot")
        };
        let Some(used) = self
            .look_up(context, name)
            .filter(|_| on_context.is_empty())
        else {
            if self.spec.is_partial && &**context == "inputs" {
                let unknown = Value::Unknown(Kind::Any, block.canonical().into());
                return Ok(Node::new(unknown, &self.spec.key));
            }
            return Err(block
                .operator_problem()
                .unwrap_or_else(|| self.undeclared(context, name)));
        };
        let mut value = used.value.clone();
        uses.push(used);
        for (depth, (key, indices)) in path[1..].iter().enumerate() {
            if depth > 0 {
                value = descend(&value, block, Part::Key(key))?;
            }
            for index in indices {
                let feature = Feature::new("an index in a block", GitlabVersion(18, 10), &place());
                self.observed.features.push(feature);
                value = descend(&value, block, Part::Index(*index))?;
            }
        }
        Ok(value)
    }

    fn look_up(&self, context: &str, name: &str) -> Option<Use> {
        let (name, key, definition, value) = match context {
            "inputs" => {
                let at = self.spec.position(name)?;
                let input = &self.spec.inputs[at];
                (
                    input.name.clone(),
                    &input.key,
                    &input.definition,
                    self.values.inputs[at].clone(),
                )
            }
            "component" => {
                let field = self.spec.component_field(name)?;
                (
                    name.into(),
                    field,
                    field,
                    field.with(self.values.identity?.field(name)),
                )
            }
            _ => return None,
        };
        Some(Use {
            name,
            is_input: context == "inputs",
            declaration: key.span.clone(),
            definition: definition.clone(),
            value,
        })
    }

    fn undeclared(&self, context: &str, name: &str) -> Problem {
        match context {
            "inputs" => {
                let help = suggestion(
                    name,
                    "declare it under `spec:inputs`; the inputs are",
                    self.spec.input_names(),
                );
                (
                    format!("the header declares no input {}", quoted(name)),
                    help,
                )
            }
            "component" if self.values.identity.is_none() => (
                format!("`component.{name}` has no value outside a component"),
                "pass the value as an input".to_owned(),
            ),
            "component" => {
                let help = format!(
                    "add it to the header as `component: [{name}]`; the fields are name, sha, version and reference"
                );
                (
                    format!("`spec:component` does not list {}", quoted(name)),
                    help,
                )
            }
            _ => (
                format!("a block cannot start with {}", quoted(context)),
                suggestion(
                    context,
                    "it starts with one of",
                    ["inputs", "component", "matrix"],
                ),
            ),
        }
    }
}

#[derive(Clone, Copy)]
enum Part<'t> {
    Key(&'t str),
    Index(usize),
}

fn descend(value: &Node, block: &Block, part: Part) -> Result<Node, Problem> {
    let unknown = || Ok(value.with(Value::Unknown(Kind::Any, block.canonical().into())));
    let (child, step) = match (&value.value, part) {
        (Value::Unknown(Kind::Any, _), _) | (Value::Unknown(Kind::Array, _), Part::Index(_)) => {
            return unknown();
        }
        (Value::List(items), Part::Index(_)) if items.iter().any(Node::is_unknown) => {
            return unknown();
        }
        (_, Part::Index(index)) => (
            value.as_list().and_then(|items| items.get(index)),
            format!("item `[{index}]`"),
        ),
        (_, Part::Key(key)) => (
            value.entry(key).map(|(_, child)| child),
            format!("key {}", quoted(key)),
        ),
    };
    child.cloned().ok_or_else(|| {
        let help = "only an array input has items, which count from `[0]`, and only a map inside one has keys";
        (format!("{}: {} has no {step}", quoted(block.access), value.describe()), help.to_owned())
    })
}
