//! A variable of the YAML in an include, where GitLab has not read those yet.

use crate::config::{Facts, Include, variables_in};
use crate::diagnostic::{Diagnostic, Rule};
use crate::yaml::Node;

pub fn unexpanded(includes: &[Include], config: &Node, facts: &Facts) -> Vec<Diagnostic> {
    let Some(defined) = config.get("variables") else {
        return Vec::new();
    };
    let is_given = |name: &str| facts.variables.get(name).is_some_and(Option::is_some);
    let mut found = Vec::new();
    for part in includes.iter().flat_map(Include::parts) {
        let text = part.as_text().unwrap_or_default();
        for (range, name) in variables_in(text).filter(|(_, name)| !is_given(name)) {
            let Some((definition, _)) = defined.entry(name) else {
                continue;
            };
            let message = format!(
                "GitLab reads includes before `variables:`, so `{name}` does not have that value here"
            );
            let fault = Diagnostic::at(
                Rule::VARIABLE_IN_INCLUDE,
                &part.span.narrow(&text[range]),
                message,
            );
            found.push(fault.also(&definition.span, "this is read too late").help(
                "write the value out, use an input, or set the variable in the project's CI/CD settings",
            ));
        }
    }
    found
}
