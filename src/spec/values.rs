//! The value that each input takes: coercion, checks, defaults and rules.

use super::expression::{Operand, Scope};
use super::{Input, Spec, Template, re2};
use crate::diagnostic::wording::{listed, nearest, quoted, suggestion};
use crate::diagnostic::{Diagnostic, Edit, Rule, Span};
use crate::yaml::{self, Kind, Node, Value, edit};

/// What becomes of a required input that has no value.
#[derive(Clone, Copy)]
pub enum Missing<'a> {
    /// It is a fault of the include at this place, or of the command line.
    Refused(Option<&'a Span>),
    Unknown,
}

impl Template {
    /// The values of its inputs, as `Spec::bind` gives them. A file without a header takes none.
    pub fn bind(
        &self,
        given: Option<&Node>,
        missing: Missing,
        faults: &mut Vec<Diagnostic>,
    ) -> Vec<Node> {
        if let Some(spec) = &self.spec {
            return spec.bind(given, missing, faults);
        }
        for ((key, _), file) in given
            .map_or(&[][..], Node::entries)
            .iter()
            .zip(self.file.iter().cycle())
        {
            let fault = key.fault(
                Rule::UNKNOWN_INPUT,
                format!(
                    "{} has no header, so it takes no input {}",
                    quoted(&file.path),
                    quoted(key)
                ),
            );
            faults.push(
                fault.help("remove the input, or declare it under `spec:inputs`, above a `---`"),
            );
        }
        Vec::new()
    }
}

impl Spec {
    /// One value for each input, in their order. An input at fault becomes an unknown.
    pub fn bind(
        &self,
        given: Option<&Node>,
        missing: Missing,
        faults: &mut Vec<Diagnostic>,
    ) -> Vec<Node> {
        let passed = given.map_or(&[][..], Node::entries);
        let undeclared = passed
            .iter()
            .map(|(key, _)| key)
            .filter(|key| !key.is_unknown() && self.input(&key.to_string()).is_none());
        let mut misspelt = Vec::new();
        for key in undeclared.filter(|_| !self.is_partial) {
            let name = key.to_string();
            misspelt.extend(nearest(&name, self.input_names()));
            let fault = key.fault(
                Rule::UNKNOWN_INPUT,
                format!(
                    "{} declares no input {}",
                    quoted(&self.key.file.path),
                    quoted(&name)
                ),
            );
            faults.push(fault.label("unknown input").help(suggestion(
                &name,
                "its inputs are",
                self.input_names(),
            )));
        }
        let may_hide_values =
            given.is_some_and(Node::is_unknown) || passed.iter().any(|(key, _)| key.is_unknown());

        let mut values: Vec<Node> = Vec::with_capacity(self.inputs.len());
        for input in &self.inputs {
            let passed = given
                .and_then(|given| given.as_map()?.entry_like(&input.key))
                .map(|(_, value)| value);
            let passed = passed
                .filter(|it| !it.is_null() && (input.rules.is_empty() || it.as_str() != Some("")));
            let value = match (passed, &input.default) {
                (None, _) if may_hide_values => input.unknown(),
                _ if !input.rules.is_empty() => input.take_by_rules(
                    passed,
                    &Earlier {
                        spec: self,
                        values: &values,
                        given,
                    },
                    faults,
                ),
                (Some(value), _) => input.take(value, input.options(), Rule::INVALID_INPUT, faults),
                (None, Some(default)) => default.clone(),
                (None, None) => match missing {
                    Missing::Refused(place)
                        if input.is_required() && !misspelt.contains(&&*input.name) =>
                    {
                        faults.push(input.missing(place));
                        input.unknown()
                    }
                    _ => input.take(
                        &input.unknown(),
                        input.options(),
                        Rule::INVALID_INPUT,
                        faults,
                    ),
                },
            };
            values.push(value);
        }
        values
    }
}

/// What a rule's condition sees: earlier inputs' values, and later ones only as the caller gave them.
struct Earlier<'a> {
    spec: &'a Spec,
    values: &'a [Node],
    given: Option<&'a Node>,
}

impl Scope for Earlier<'_> {
    fn input(&self, name: &str) -> Operand {
        let resolved = self.spec.position(name).and_then(|at| self.values.get(at));
        match resolved.or_else(|| self.given?.get(name)) {
            Some(value) => Operand::from(value),
            None if self.spec.input(name).is_some_and(Input::is_required) => Operand::Unknown,
            None => Operand::Null,
        }
    }
}

impl Input {
    fn missing(&self, include: Option<&Span>) -> Diagnostic {
        let message = format!("the required input {} has no value", quoted(&self.name));
        match include {
            Some(include) => Diagnostic::at(Rule::MISSING_INPUT, include, message)
                .also(&self.key.span, "declared here, with no default")
                .help(format!("pass it under `inputs:` as `{}: VALUE`", self.name)),
            None => Diagnostic::at(Rule::MISSING_INPUT, &self.key.span, message)
                .label("it has no default")
                .help(format!("pass `--input {}=VALUE`", self.name)),
        }
    }

    /// A string takes anything as text; the other types read text as JSON.
    pub fn coerce(&self, value: &Node) -> Node {
        match (&value.value, self.kind) {
            (Value::Str(_), Kind::String) | (_, Kind::Any) => value.clone(),
            (Value::Unknown(Kind::String | Kind::Any, text), _)
            | (Value::Unknown(_, text), Kind::String) => {
                value.with(Value::Unknown(self.kind, text.clone()))
            }
            (_, Kind::String) => value.with(Value::Str(value.to_string().into())),
            (Value::Str(text), _) => {
                match yaml::from_json_text(text, value.span.clone()).filter(|it| !it.is_null()) {
                    Some(parsed) => value.with(parsed.value),
                    None => value.clone(),
                }
            }
            _ => value.clone(),
        }
    }

    /// Whether GitLab takes this value, leaving any `rules` aside.
    pub fn accepts(&self, value: &Node) -> bool {
        let mut faults = Vec::new();
        self.take(value, self.options(), Rule::INVALID_INPUT, &mut faults);
        faults.is_empty()
    }

    pub(super) fn take_default(&self, default: &Node, faults: &mut Vec<Diagnostic>) -> Node {
        self.take_default_among(default, self.options(), faults)
    }

    fn take_default_among(
        &self,
        default: &Node,
        options: Option<&[Node]>,
        faults: &mut Vec<Diagnostic>,
    ) -> Node {
        if default.is_null() && self.kind != Kind::Any {
            return self.coerce(default);
        }
        self.take(default, options, Rule::INVALID_DEFAULT, faults)
    }

    fn take_by_rules(
        &self,
        passed: Option<&Node>,
        earlier: &Earlier,
        faults: &mut Vec<Diagnostic>,
    ) -> Node {
        let mut chosen = None;
        for rule in &self.rules {
            match rule
                .condition
                .as_ref()
                .map_or(Some(true), |condition| condition.holds(earlier))
            {
                Some(true) => chosen = Some(&rule.node),
                Some(false) => continue,
                None => {
                    return self.take(
                        passed.unwrap_or(&self.unknown()),
                        None,
                        Rule::INVALID_INPUT,
                        faults,
                    );
                }
            }
            break;
        }
        let options = chosen
            .and_then(|rule| rule.get("options")?.as_list())
            .filter(|_| self.kind != Kind::Boolean);
        let null = self.key.with(Value::Null);
        let default = self.take_default_among(
            chosen.and_then(|rule| rule.get("default")).unwrap_or(&null),
            options,
            faults,
        );
        passed.map_or(default, |value| {
            self.take(value, options, Rule::INVALID_INPUT, faults)
        })
    }

    fn take(
        &self,
        written: &Node,
        options: Option<&[Node]>,
        rule: Rule,
        faults: &mut Vec<Diagnostic>,
    ) -> Node {
        if self.kind == Kind::Any {
            return self.unknown();
        }
        let value = self.coerce(written);
        let fault = match self.defect() {
            Some((span, problem, help)) => {
                let message = format!("input {}: {problem}", quoted(&self.name));
                Some(Diagnostic::at(Rule::INVALID_HEADER, &span, message).help(help))
            }
            None => self.refusal(&value, options).map(|(problem, help, fix)| {
                let subject = if rule == Rule::INVALID_DEFAULT {
                    "the default of"
                } else {
                    "the value for"
                };
                let fault = written.fault(
                    rule,
                    format!("{subject} the input {} {problem}", quoted(&self.name)),
                );
                fault
                    .help(help)
                    .also(&self.key.span, "the input is declared here")
                    .safe_fix(fix)
            }),
        };
        let Some(fault) = fault else { return value };
        faults.push(fault);
        self.unknown()
    }

    /// The problem with a coerced value, the repair, and an edit that makes it.
    fn refusal(
        &self,
        value: &Node,
        options: Option<&[Node]>,
    ) -> Option<(String, String, Option<Edit>)> {
        let (has_type, help) = match (&value.value, self.kind) {
            (Value::Unknown(kind, _), _) if *kind == self.kind => return None,
            (_, Kind::Number) => (
                value.is_number(),
                "write digits; variables are not expanded here",
            ),
            (_, Kind::Boolean) => (
                value.as_bool().is_some(),
                "write `true` or `false`; variables are not expanded here",
            ),
            (_, Kind::Array) => (
                value.as_list().is_some(),
                "write a list, such as `[a, b]` or `[]`",
            ),
            _ => (true, ""),
        };
        if !has_type {
            let problem = format!(
                "must be {}, but this is {}",
                self.unknown().describe(),
                value.describe()
            );
            return Some((problem, help.to_owned(), None));
        }
        if let Some(options) = options
            && let Some(stray) = value
                .as_list()
                .unwrap_or(std::slice::from_ref(value))
                .iter()
                .find(|it| !self.is_among(it, options))
        {
            let retyped = options
                .iter()
                .find(|it| it.as_str().is_none() && Some(it.span.text()) == stray.as_str());
            let help = match retyped.filter(|_| self.kind == Kind::String) {
                Some(option) => format!(
                    "YAML reads the option `{}` as `{option}`; quote it",
                    option.span.text()
                ),
                None => format!(
                    "the options are {}",
                    listed(options.iter().map(yaml::to_flow))
                ),
            };
            let fix = retyped
                .filter(|_| self.kind == Kind::String)
                .and_then(edit::quote);
            return Some((
                format!(
                    "is not one of its options: {}",
                    quoted(yaml::to_flow(stray))
                ),
                help,
                fix,
            ));
        }
        let (pattern, text) = (self.regex()?, value.as_str()?);
        let help = if pattern.len() > 1 && pattern.starts_with('/') && pattern.ends_with('/') {
            "write the regex without slashes around it".to_owned()
        } else if text.is_empty() {
            "an empty value must match too; allow it with `^$|` before the pattern".to_owned()
        } else {
            format!("it must match {}", quoted(pattern))
        };
        (re2::is_match(pattern, text) == Some(false)).then(|| {
            (
                format!("does not match its regex: {}", quoted(text)),
                help,
                None,
            )
        })
    }

    fn is_among(&self, value: &Node, options: &[Node]) -> bool {
        value.is_unknown()
            || options.iter().any(|option| match self.kind {
                Kind::String => self.coerce(option).same(value),
                Kind::Number => option.equals(value),
                _ => option.same(value),
            })
    }
}
