//! The declaration of one input.

use std::fmt;
use std::sync::Arc;

use super::expression::Expression;
use super::keys::unknown_keys;
use super::{Observed, re2};
use crate::diagnostic::wording::{quoted, suggestion};
use crate::diagnostic::{Diagnostic, Rule, Span};
use crate::version::{Feature, GitlabVersion};
use crate::yaml::{Kind, Node, Value, edit};

const MOST_OPTIONS: usize = 50;
const KEYS: [&str; 6] = [
    "type",
    "default",
    "description",
    "options",
    "regex",
    "rules",
];
const TYPES: [Kind; 4] = [Kind::String, Kind::Number, Kind::Boolean, Kind::Array];

/// Where an input is declared. A job's inputs have no `rules`, and must have a default.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Scope {
    Header,
    Job,
}

pub struct Input {
    pub name: Arc<str>,
    pub key: Node,
    pub definition: Node,
    /// `Any` when the declaration is at fault, so that its uses raise nothing more.
    pub kind: Kind,
    pub rules: Vec<InputRule>,
    /// The default, coerced to the type; an unknown if it was refused.
    pub default: Option<Node>,
}

pub struct InputRule {
    pub condition: Option<Arc<Expression>>,
    pub node: Node,
}

impl Input {
    pub fn read(key: &Node, definition: &Node, scope: Scope, observed: &mut Observed) -> Self {
        let name: Arc<str> = key.to_string().into();
        let mut reader = Reader {
            name: &name,
            scope,
            faults: Vec::new(),
        };
        let kind = reader.declaration(key, definition);
        let rules = reader.rules(definition);
        let kind = if reader.faults.is_empty() {
            kind
        } else {
            Kind::Any
        };
        observed.faults.append(&mut reader.faults);

        let mut input = Self {
            name,
            key: key.clone(),
            definition: definition.clone(),
            kind,
            rules,
            default: None,
        };
        input.default = definition
            .entry("default")
            .map(|(_, default)| input.take_default(default, &mut observed.faults));
        input.note_features(observed);
        input
    }

    pub fn is_required(&self) -> bool {
        self.kind != Kind::Any && self.default.is_none() && self.rules.is_empty()
    }

    pub fn is_untyped(&self) -> bool {
        !self.definition.has("type")
    }

    /// The default as written, null included.
    pub fn written_default(&self) -> Option<&Node> {
        self.definition.entry("default").map(|(_, default)| default)
    }

    pub fn options(&self) -> Option<&[Node]> {
        self.definition.get("options")?.as_list()
    }

    /// The options, or those of all rules if one of them always applies; `None` if any value will do.
    pub fn all_options(&self) -> Option<Vec<&Node>> {
        let lists: Vec<&[Node]> = match self.rules.last() {
            None => vec![self.options()?],
            Some(last) if last.condition.is_some() || self.kind == Kind::Boolean => return None,
            Some(_) => self
                .rules
                .iter()
                .map(|rule| rule.node.get("options")?.as_list())
                .collect::<Option<_>>()?,
        };
        Some(lists.into_iter().flatten().collect())
    }

    /// The maps that can hold a `default` and `options`: the declaration and each rule.
    pub fn value_holders(&self) -> impl Iterator<Item = &Node> {
        [&self.definition]
            .into_iter()
            .chain(self.rules.iter().map(|rule| &rule.node))
    }

    /// The inputs that its rules' conditions read.
    pub fn inputs_in_conditions(&self) -> impl Iterator<Item = &str> {
        self.rules
            .iter()
            .filter_map(|rule| rule.condition.as_deref())
            .flat_map(Expression::inputs)
    }

    pub fn regex(&self) -> Option<&str> {
        self.definition.get_str("regex")
    }

    pub fn description(&self) -> Option<String> {
        self.definition
            .get("description")
            .filter(|it| !it.is_blank())
            .map(Node::to_string)
    }

    /// This input, when only its type is known.
    pub fn unknown(&self) -> Node {
        Node::new(
            Value::Unknown(self.kind, format!("$[[ inputs.{} ]]", self.name).into()),
            &self.key.span,
        )
    }

    /// What makes GitLab refuse every value: the place, the problem and the repair.
    pub fn defect(&self) -> Option<(Span, String, &'static str)> {
        if let Some((key, _)) = self
            .definition
            .entry("options")
            .filter(|(_, it)| self.kind == Kind::Boolean && !it.is_null())
        {
            return Some((
                key.span.clone(),
                "a boolean takes no `options`".to_owned(),
                "remove `options`",
            ));
        }
        let (key, regex) = self
            .definition
            .entry("regex")
            .filter(|_| self.kind != Kind::Any)?;
        match regex.as_str() {
            _ if self.kind != Kind::String => Some((
                key.span.clone(),
                "only a string takes a `regex`".to_owned(),
                "remove `regex`, or make the input a string",
            )),
            None => Some((
                key.span.clone(),
                "its `regex` is null".to_owned(),
                "remove `regex`, or give it a pattern",
            )),
            Some(pattern) => {
                let problem = re2::validate(pattern).err()?;
                Some((
                    regex.span.clone(),
                    format!("its `regex` is not valid: {problem}"),
                    re2::SYNTAX_HELP,
                ))
            }
        }
    }

    fn note_features(&self, observed: &mut Observed) {
        let mut note = |name: &str, since, key: Option<&(Node, Node)>| {
            observed
                .features
                .extend(key.map(|(key, _)| Feature::new(name, since, &key.span)));
        };
        note(
            "`rules` on an input",
            GitlabVersion(18, 7),
            self.definition.entry("rules"),
        );
        note(
            "`options` on an array input",
            GitlabVersion(19, 0),
            self.definition
                .entry("options")
                .filter(|_| self.kind == Kind::Array),
        );
        for rule in &self.rules {
            note(
                "a null default in an input's rule",
                GitlabVersion(18, 9),
                rule.node.entry("default").filter(|(_, it)| it.is_null()),
            );
        }
    }
}

struct Reader<'n> {
    name: &'n str,
    scope: Scope,
    faults: Vec<Diagnostic>,
}

impl Reader<'_> {
    fn rule(&self) -> Rule {
        if self.scope == Scope::Header {
            Rule::INVALID_HEADER
        } else {
            Rule::INVALID_VALUE
        }
    }

    fn fault(&self, at: &Node, problem: impl fmt::Display) -> Diagnostic {
        at.fault(
            self.rule(),
            format!("input {}: {problem}", quoted(self.name)),
        )
    }

    fn refuse(&mut self, at: &Node, problem: impl fmt::Display, help: impl Into<String>) {
        if !at.is_unknown() {
            self.faults.push(self.fault(at, problem).help(help));
        }
    }

    fn declaration(&mut self, key: &Node, definition: &Node) -> Kind {
        if key.as_str().is_none() && !key.is_integer() {
            self.refuse(
                key,
                format_args!("YAML reads the name as {}", key.describe()),
                "quote the name",
            );
        }
        if definition.is_unknown() {
            return Kind::Any;
        }
        if definition.as_map().is_none() && !definition.is_null() {
            let help = if KEYS.contains(&self.name) {
                format!("if `{}` belongs to the input above, indent it", self.name)
            } else {
                "a default goes on its own line under the name: `default: VALUE`".to_owned()
            };
            self.refuse(
                definition,
                format_args!(
                    "the declaration must be a map, but this is {}",
                    definition.describe()
                ),
                help,
            );
            return Kind::Any;
        }
        let allowed = if self.scope == Scope::Header {
            &KEYS[..]
        } else {
            &KEYS[..5]
        };
        let name = self.name;
        let owner = fmt::from_fn(|f| write!(f, "the input {}", quoted(name)));
        for mut fault in unknown_keys(self.rule(), definition, owner, allowed) {
            if fault.span().is_some_and(|key| key.text() == "required") {
                fault =
                    fault.help("remove it: an input is required exactly when it has no `default`");
            }
            self.faults.push(fault);
        }
        if self.scope == Scope::Job && definition.get("default").is_none() {
            self.refuse(
                key,
                "a job's input must have a default",
                "add `default: VALUE`",
            );
        }
        if let Some(text) = definition
            .get("description")
            .filter(|it| it.as_str().is_none() && !it.is_integer())
        {
            self.refuse(
                text,
                format_args!(
                    "`description` must be text, but this is {}",
                    text.describe()
                ),
                "quote it",
            );
        }
        if let Some(regex) = definition
            .get("regex")
            .filter(|it| !matches!(it.value, Value::Str(_)))
        {
            self.refuse(
                regex,
                format_args!("`regex` must be a string, but this is {}", regex.describe()),
                "put it in single quotes",
            );
        }
        self.options(definition);
        for null in definition
            .get("options")
            .and_then(Node::as_list)
            .unwrap_or_default()
            .iter()
            .filter(|it| it.is_null())
        {
            self.refuse(
                null,
                "an option cannot be null",
                "write `\"\"` for an empty option",
            );
        }
        let mut has_unknown = false;
        definition.walk(&mut |node| has_unknown |= node.is_unknown());
        let kind = self.kind(definition);
        if has_unknown { Kind::Any } else { kind }
    }

    fn options(&mut self, holder: &Node) {
        let Some(options) = holder.get("options") else {
            return;
        };
        match options.as_list().map(<[Node]>::len) {
            None => self.refuse(
                options,
                format_args!(
                    "`options` must be a list, but this is {}",
                    options.describe()
                ),
                "write `[a, b]`",
            ),
            Some(count) if count > MOST_OPTIONS => {
                self.refuse(
                    options,
                    format_args!("{count} options are more than GitLab's {MOST_OPTIONS}"),
                    "use a `regex` instead",
                );
            }
            Some(_) => {}
        }
    }

    fn kind(&mut self, definition: &Node) -> Kind {
        let Some((_, written)) = definition
            .entry("type")
            .filter(|(_, it)| self.scope == Scope::Header || !it.is_null())
        else {
            return Kind::String;
        };
        let is_named =
            |kind: &Kind| matches!(&written.value, Value::Str(name) if &**name == kind.name());
        if let Some(kind) = TYPES.into_iter().find(is_named) {
            return kind;
        }
        let meant = match written.to_string().to_lowercase().as_str() {
            "string" | "str" | "text" => Some("string"),
            "number" | "integer" | "int" | "float" => Some("number"),
            "boolean" | "bool" => Some("boolean"),
            "array" | "list" => Some("array"),
            _ => None,
        };
        if !written.is_unknown() {
            let help = suggestion(
                meant.unwrap_or(&written.to_string()),
                "the types are",
                TYPES.map(Kind::name),
            );
            let fault = self
                .fault(written, format_args!("{} is not a type", quoted(written)))
                .help(help);
            self.faults
                .push(fault.safe_fix(meant.and_then(|name| edit::replace_text(written, name))));
        }
        Kind::Any
    }

    fn rules(&mut self, definition: &Node) -> Vec<InputRule> {
        let Some((_, rules)) = definition
            .entry("rules")
            .filter(|_| self.scope == Scope::Header)
        else {
            return Vec::new();
        };
        for (key, _) in ["default", "options"]
            .iter()
            .filter_map(|name| definition.entry(name))
        {
            self.refuse(
                key,
                format_args!("`{key}` cannot stand beside `rules`"),
                "move it into a last rule that has no `if`",
            );
        }
        if rules.as_list().is_none() && !rules.is_null() {
            self.refuse(
                rules,
                format_args!("`rules` must be a list, but this is {}", rules.describe()),
                "start each rule with `- `",
            );
            return Vec::new();
        }
        rules
            .flattened()
            .into_iter()
            .map(|rule| InputRule {
                condition: self.input_rule(rule),
                node: rule.clone(),
            })
            .collect()
    }

    fn input_rule(&mut self, rule: &Node) -> Option<Arc<Expression>> {
        self.faults.extend(unknown_keys(
            Rule::INVALID_HEADER,
            rule,
            "an input's rule",
            &["if", "options", "default"],
        ));
        self.options(rule);
        let options = rule
            .get("options")
            .and_then(Node::as_list)
            .unwrap_or_default();
        match rule.entry("default") {
            None => self.refuse(
                rule,
                "each rule must be a map with a `default`",
                "add `default: VALUE` to this rule",
            ),
            Some((_, default))
                if !options.is_empty() && !options.iter().any(|it| it.equals(default)) =>
            {
                self.refuse(
                    default,
                    format_args!(
                        "the default {} is not among its rule's options",
                        quoted(default)
                    ),
                    "add it to `options`",
                );
            }
            Some(_) => {}
        }
        Expression::check(rule.get("if")?, &mut self.faults)
    }
}
