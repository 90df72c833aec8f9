//! Says why `.glcat.yml` cannot be read.

use serde_json::Value as Json;

use super::stored;
use crate::diagnostic::wording::listed;
use crate::diagnostic::{Diagnostic, Error, File, Rule};
use crate::yaml;

pub fn refusal(file: &File, cause: &serde_yaml::Error, schema: &Json) -> Error {
    if let Err(faults) = yaml::parse(file)
        && let Some(fault) = faults.iter().find(|it| it.rule == Rule::YAML_SYNTAX)
    {
        return Error::from(fault);
    }
    let place = match cause.location() {
        Some(at) => format!("{}:{}:{}", file.path, at.line(), at.column()),
        None => file.path.clone(),
    };
    let keys = schema["properties"].as_object().into_iter().flatten();
    let help = format!(
        "the keys are {}; a level is `off`, `note`, `warning` or `error`",
        listed(keys.map(|(key, _)| key))
    );
    Error::could_not_run(format!("{place}: {}", stored::without_place(cause))).help(help)
}

pub fn first_fault(file: &File, faults: &[Diagnostic]) -> Error {
    match faults.first() {
        Some(fault) => Error::from(fault),
        None => Error::could_not_run(format!("{} cannot be read", file.path)),
    }
}

/// What a copy from a web page leaves behind. YAML takes it for text, so its own complaint is about something else.
pub fn pasted_text(file: &File) -> Option<Error> {
    let mut start = 0;
    for line in file.text.split_inclusive('\n') {
        let content = line.split('#').next().unwrap_or(line);
        let fault = |offset: usize, what: &str, repair: &str| {
            let place = file.span(start + offset..start + offset);
            Some(Error::could_not_run(format!("{place}: {what}")).help(repair))
        };
        if content.starts_with("```") || content.starts_with("~~~") {
            return fault(0, "this is a Markdown fence", "remove both fences");
        }
        if let Some(offset) = content.find(['\u{a0}', '\u{2007}', '\u{202f}']) {
            let what = "this is a no-break space, which is no space to YAML";
            return fault(offset, what, "type an ordinary space");
        }
        start += line.len();
    }
    None
}
