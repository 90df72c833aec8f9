//! The finding for a value of the wrong type, with the likeliest repair.

use super::reporter::Reporter;
use super::shape::{Key, Shape};
use super::tables::SCRIPTS;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::wording::quoted;
use crate::yaml::{self, Kind, Node, Use, edit};

pub fn wrong_type(
    reporter: &Reporter,
    key: Option<&Key>,
    shape: &Shape,
    node: &Node,
) -> Diagnostic {
    let problem = format!(
        "must be {}, but this is {}",
        shape.describe(),
        node.describe()
    );
    let fault = reporter.fault(node, &problem);
    let takes_text = shape.takes(Kind::String);
    let is_text = node.as_text().is_some();
    let is_collection = node.as_list().is_some() || node.as_map().is_some();
    let is_line_with_colon = node.entries().len() == 1 && node.span.text().contains(": ");
    let wanted = [Kind::Boolean, Kind::Number, Kind::Array]
        .into_iter()
        .find(|kind| shape.takes(*kind));
    match (sole_input(node), wanted) {
        (Some(input), Some(kind)) if is_text => declare_type(fault, input, kind, shape, node),
        (Some(_), _) if takes_text => fault.help(
            "a block that is a whole value keeps its input's type, even in quotes; \
             make the input a string, or put text beside the block",
        ),
        (None, _) if node.is_null() => fault.help("give it a value, or leave it out"),
        (None, _) if takes_text && is_line_with_colon => {
            let is_command = key.is_some_and(|key| SCRIPTS.contains(&key.name));
            fault
                .help("YAML reads text with `: ` in it as a map; quote the whole line")
                .safe_fix(edit::quote_line(node).filter(|_| is_command))
        }
        (None, _) if takes_text && !is_collection => {
            let is_fit_once_quoted = !matches!(shape, Shape::Choice(_) | Shape::Gained(..));
            fault
                .help("quote it")
                .safe_fix(edit::quote(node).filter(|_| is_fit_once_quoted))
        }
        (None, Some(Kind::Array)) if node.as_list().is_none() => {
            fault.help("make it a list: start each item with `- `")
        }
        (None, Some(_)) if is_text && node.origin.is_none() => {
            fault.help("write the value itself, without quotes; variables are not expanded here")
        }
        _ => {
            let page = key.map(|key| format!("; see {}", key.link()));
            let page = page.unwrap_or_default();
            fault.help(format!("write {}{page}", shape.describe()))
        }
    }
}

/// The input whose block is the whole value.
fn sole_input(node: &Node) -> Option<&Use> {
    let origin = node.origin.as_ref().filter(|origin| origin.whole)?;
    origin.uses.first().filter(|it| it.is_input)
}

fn declare_type(
    fault: Diagnostic,
    input: &Use,
    kind: Kind,
    shape: &Shape,
    node: &Node,
) -> Diagnostic {
    let fits_as_json = |text| {
        yaml::from_json_text(text, node.span.clone()).is_some_and(|it| shape.fits(&it.value))
    };
    let default = input.definition.get("default");
    let is_convertible =
        node.as_str().is_none_or(fits_as_json) || default.is_some_and(|it| it.as_list().is_some());
    let or_wrap = match kind {
        Kind::Array => ", or make the block an item of a list",
        _ => "",
    };
    let typed = format!("type: {}", kind.name());
    let fix = edit::prepend_entry(&input.declaration, &input.definition, &typed);
    let name = quoted(&input.name);
    fault
        .label("a string, whatever it spells")
        .help(format!("declare the input {name} with `{typed}`{or_wrap}"))
        .safe_fix(fix.filter(|_| is_convertible && !input.definition.has("type")))
}
