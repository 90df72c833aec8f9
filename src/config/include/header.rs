//! `spec:include`: inputs that are declared in other files.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use crate::config::include_entry::entries;
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Diagnostic, Rule, Severity};
use crate::spec::keys::unknown_keys;
use crate::spec::{Observed, Spec};
use crate::yaml::{Map, Node};

const KEYS: [&str; 6] = ["local", "project", "ref", "file", "remote", "integrity"];
/// What GitLab looks at when it gives an input its value. It checks no more of an included declaration.
const READ_FOR_VALUES: [&str; 5] = ["type", "default", "options", "regex", "rules"];

/// The faults of the entries, which have stricter rules than those of `include`.
pub fn entry_faults(written: &Node) -> Vec<Diagnostic> {
    let fault =
        |at: &Node, message: &str, help: &str| at.fault(Rule::INVALID_HEADER, message).help(help);
    if written.as_list().is_none() && written.as_str().is_none() {
        let message = "`spec:include` must be a list or a path";
        return vec![fault(written, message, "start each entry with `- `")];
    }
    let mut faults = Vec::new();
    for entry in entries(written) {
        faults.extend(unknown_keys(
            Rule::INVALID_HEADER,
            entry,
            "`spec:include`",
            &KEYS,
        ));
        if let Some(project) = entry
            .get("project")
            .filter(|_| entry.items("file").is_empty())
        {
            faults.push(fault(
                project,
                "this include names no `file`",
                "add `file: PATH`",
            ));
        }
        let Some(integrity) = entry.get("integrity") else {
            continue;
        };
        let digest = integrity.as_str().and_then(|it| it.strip_prefix("sha256-"));
        if !entry.has("remote") {
            faults.push(fault(
                integrity,
                "only `remote` takes `integrity`",
                "remove it",
            ));
        } else if digest.is_none_or(|it| STANDARD.decode(it).is_err()) {
            let help = "write `sha256-` and the file's SHA-256 in Base64";
            faults.push(fault(integrity, "this is not an `integrity` value", help));
        }
    }
    faults
}

/// A header with the inputs of these files before its own.
pub fn with_included_inputs(spec: &Spec, files: &[Node], observed: &mut Observed) -> Spec {
    let mut inputs = Map::default();
    for file in files {
        check_file(file, observed);
        for (name, declaration) in file.pairs("inputs") {
            let read = without_unread_keys(declaration, observed);
            declare(&mut inputs, name, read, observed);
        }
    }
    for (name, declaration) in spec.node.pairs("inputs") {
        declare(&mut inputs, name, declaration.clone(), observed);
    }
    let mut found = Observed::default();
    let whole = spec.with_inputs(inputs, &mut found);
    // Those of the header itself were reported when it was read.
    let is_included = |it: &Diagnostic| it.span().is_some_and(|span| span.file != spec.key.file);
    for fault in found.faults.into_iter().filter(is_included) {
        observed.report(fault);
    }
    let features = found.features.into_iter();
    observed
        .features
        .extend(features.filter(|it| it.span.file != spec.key.file));
    whole
}

fn declare(inputs: &mut Map, name: &Node, declaration: Node, observed: &mut Observed) {
    let Some((earlier, _)) = inputs.insert(name.clone(), declaration) else {
        return;
    };
    let message = format!("the input {} is declared twice", quoted(name));
    let fault = name.fault(Rule::INVALID_HEADER, message);
    let help =
        "an input can stand in the header or in one included file, and a file can be included once";
    observed.report(fault.also(&earlier.span, "first here").help(help));
}

fn check_file(file: &Node, observed: &mut Observed) {
    for fault in unknown_keys(
        Rule::INVALID_HEADER,
        file,
        "a file of `spec:include`",
        &["inputs"],
    ) {
        observed.report(fault.help("such a file holds `inputs:` alone, with no `spec:` above it"));
    }
    if let Some(inputs) = file
        .get("inputs")
        .filter(|it| it.as_map().is_none() && !it.is_blank())
    {
        let message = format!("`inputs` must be a map, but this is {}", inputs.describe());
        let help = "write each input's name as a key, without dashes";
        observed.report(inputs.fault(Rule::INVALID_HEADER, message).help(help));
    }
}

fn without_unread_keys(declaration: &Node, observed: &mut Observed) -> Node {
    let Some(map) = declaration.as_map() else {
        return declaration.clone();
    };
    let known = [&READ_FOR_VALUES[..], &["description"]].concat();
    for fault in unknown_keys(Rule::INVALID_HEADER, declaration, "an input", &known) {
        let message = format!(
            "{}, which GitLab ignores in an included file",
            fault.message
        );
        observed.report(Diagnostic { message, ..fault }.severity(Severity::Warning));
    }
    let is_read =
        |(key, _): &&(Node, Node)| key.as_str().is_some_and(|it| READ_FOR_VALUES.contains(&it));
    declaration.with_map(map.entries().iter().filter(is_read).cloned().collect())
}
