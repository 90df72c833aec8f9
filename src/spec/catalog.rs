//! What the catalog refuses in a spec that a pipeline accepts. The server's own error names no component.

mod constraint;

use super::Spec;
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Diagnostic, Edit, Rule};
use crate::yaml::{Kind, Node, edit};

const MOST_INPUTS: usize = 500;
const MOST_KIB: usize = 256;

/// Limits that GitLab has proposed for the catalog, and that a server may therefore have.
pub fn past_limits(component: &str, spec: &Spec) -> Vec<Diagnostic> {
    let bytes = serde_json::to_vec(&spec.node).map_or(0, |json| json.len());
    let mut excesses = Vec::new();
    if spec.inputs.len() > MOST_INPUTS {
        let count = spec.inputs.len();
        excesses.push(format!(
            "{count} inputs, and a server may take only {MOST_INPUTS}"
        ));
    }
    if bytes > MOST_KIB * 1024 {
        let size = bytes.div_ceil(1024);
        excesses.push(format!(
            "{size} KiB as JSON, and a server may take only {MOST_KIB} KiB"
        ));
    }
    let finding = |excess| {
        let message = format!("the spec of {} has {excess}", quoted(component));
        Diagnostic::at(Rule::SERVER_LIMIT, &spec.key, message).help(
            "split the component, or ask the administrator for the catalog's limit on a spec; \
             GitLab documents no setting for it",
        )
    };
    excesses.into_iter().map(finding).collect()
}

pub fn faults(component: &str, spec: &Spec) -> Vec<Diagnostic> {
    if spec.node.is_null() {
        return Vec::new();
    }
    let mut found = Vec::new();
    for fault in constraint::breaches(&spec.node)
        .into_iter()
        .filter(|it| !it.value.is_unknown())
    {
        let (key, value) = (fault.key.unwrap_or(fault.value), fault.value);
        let path: Vec<&str> = fault.path.iter().map(String::as_str).collect();
        let written = quoted(format_args!("spec:{}", path.join(":")));
        let problem = if fault.unknown_key {
            format!("has the key {written}")
        } else {
            format!("has {} as {written}", value.describe())
        };
        let place = if fault.unknown_key || value.is_null() {
            key.span.clone()
        } else {
            value.span.clone()
        };
        let finding = Diagnostic::at(
            Rule::CATALOG_SPEC,
            &place,
            format!(
                "the catalog refuses the component {}: it {problem}",
                quoted(component)
            ),
        );
        found.push(match path[..] {
            ["inputs"] if value.is_null() => finding
                .help("write `inputs: {}`")
                .safe_fix(fill(key, value, "{}")),
            ["inputs", name, "default"] => explain_default(finding, spec, name, key, value),
            ["component"] if value.as_list().is_some() => finding.help("name each field once"),
            _ => finding.help("remove it"),
        });
    }
    found
}

fn explain_default(
    finding: Diagnostic,
    spec: &Spec,
    name: &str,
    key: &Node,
    value: &Node,
) -> Diagnostic {
    let Some(input) = spec.input(name) else {
        return finding.help("the catalog stores a string, an integer, a boolean or a list");
    };
    if value.is_null()
        && input.kind == Kind::String
        && input.accepts(&Node::string("", &value.span))
    {
        finding
            .help("write `default: \"\"`, which gives the same value")
            .safe_fix(fill(key, value, "\"\""))
    } else if value.is_null() {
        finding.help("give it a value that the input accepts, or remove `default` to make the input required")
    } else if value.is_number() {
        let finding = finding.help(format!(
            "the catalog stores no fraction; write `\"{}\"`, in quotes",
            value.span.text()
        ));
        // Unquoted, `3.10` has been giving `3.1`.
        let keeps_value = value.span.text() == value.to_string();
        if keeps_value {
            finding.safe_fix(edit::quote(value))
        } else {
            finding.unsafe_fix(edit::quote(value))
        }
    } else {
        finding.help("the catalog stores a string, an integer, a boolean or a list; quote it, or put it in a list")
    }
}

/// Writes a value where there is null.
fn fill(key: &Node, null: &Node, text: &str) -> Option<Edit> {
    let is_in_place =
        key.span.line() == null.span.line() && !null.span.text().starts_with(['*', '&']);
    is_in_place.then(|| {
        Edit::replace(
            &null.span,
            if null.span.text().is_empty() {
                format!(" {text}")
            } else {
                text.to_owned()
            },
        )
    })
}
