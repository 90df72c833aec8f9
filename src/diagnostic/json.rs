//! Findings in the commands' JSON. Keys may be added; none is removed or changed.

use std::borrow::Cow;

use schemars::{JsonSchema, Schema, SchemaGenerator};
use serde::{Serialize, Serializer};

use super::{Category, Diagnostic, Severity, Span};

/// Lines and columns count from 1, and columns are in characters.
#[derive(Serialize, JsonSchema)]
struct Finding<'a> {
    rule: &'a str,
    category: Category,
    severity: Severity,
    message: &'a str,
    path: Option<&'a str>,
    line: Option<usize>,
    column: Option<usize>,
    end_line: Option<usize>,
    end_column: Option<usize>,
    /// The repair.
    help: Option<&'a str>,
    related: Vec<Location<'a>>,
    /// `safe` or `unsafe`, if glcat can try the repair itself.
    fix: Option<&'a str>,
}

#[derive(Serialize, JsonSchema)]
pub struct Location<'a> {
    path: &'a str,
    line: usize,
    column: usize,
    message: Option<&'a str>,
}

impl<'a> Location<'a> {
    pub fn of(span: &'a Span, message: Option<&'a str>) -> Self {
        Self {
            path: &span.file.path,
            line: span.line(),
            column: span.column(),
            message,
        }
    }
}

impl Serialize for Diagnostic {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let end = self.span().map(Span::tail);
        let finding = Finding {
            rule: self.rule.id(),
            category: self.rule.category(),
            severity: self.severity,
            message: &self.message,
            path: self.path(),
            line: self.span().map(Span::line),
            column: self.span().map(Span::column),
            end_line: end.as_ref().map(Span::line),
            end_column: end.as_ref().map(Span::column),
            help: self.help.as_deref(),
            related: self
                .related
                .iter()
                .map(|(span, label)| Location::of(span, Some(label)))
                .collect(),
            fix: self
                .fix
                .as_ref()
                .map(|fix| if fix.safe { "safe" } else { "unsafe" }),
        };
        finding.serialize(serializer)
    }
}

impl JsonSchema for Diagnostic {
    fn schema_name() -> Cow<'static, str> {
        Finding::schema_name()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        Finding::json_schema(generator)
    }
}
