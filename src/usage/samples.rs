//! Values to try for an input, and to put behind a `!reference`.

use crate::config::jobs::DEFAULT_STAGES;
use crate::config::keywords::SCRIPTS;
use crate::diagnostic::Span;
use crate::diagnostic::wording::slug;
use crate::spec::{Input, re2};
use crate::yaml::{self, Kind, Node, Value};

/// A value, in JSON, for the keywords that do not take just any word.
const BY_KEYWORD: &[(&[&str], &str)] = &[
    (&["rules"], r#"[{"when": "on_success"}]"#),
    (&["needs", "dependencies"], "[]"),
    (&["tags", "paths", "changes", "exists"], r#"["example"]"#),
    (&["services"], r#"["redis:8"]"#),
    (&["only", "except"], r#"["tags"]"#),
    (&["matrix"], r#"[{"VARIANT": ["a", "b"]}]"#),
    (&["variables"], r#"{"EXAMPLE": "value"}"#),
    (&["cache", "artifacts"], r#"{"paths": ["example"]}"#),
    (&["id_tokens"], r#"{"ID_TOKEN": {"aud": "example"}}"#),
    (&["allow_failure", "interruptible"], "true"),
    (&["retry"], "1"),
    (&["parallel"], "2"),
    (&["stage"], r#""test""#),
    (&["if"], r#""$CI_COMMIT_BRANCH""#),
    (&["when"], r#""on_success""#),
    (&["timeout", "expire_in", "start_in"], r#""1 hour""#),
    (&["coverage"], r#""/example/""#),
    (&["policy"], r#""pull""#),
    (&["pull_policy"], r#""always""#),
    (&["action"], r#""start""#),
    (&["deployment_tier"], r#""production""#),
    (&["strategy"], r#""depend""#),
    (&["url"], r#""https://example.com/example.yml""#),
];

/// What reads better than a text made from the pattern, where the pattern takes it.
const USUAL_TEXTS: [&str; 6] = [
    "example",
    "EXAMPLE",
    "1.0.0",
    "v1.0.0",
    "group/project",
    "https://example.com",
];

pub fn script(at: &Span) -> Node {
    Node::list(vec![Node::string("echo replace this", at)], at)
}

pub fn for_keyword(keyword: &str, at: &Span) -> Option<Node> {
    if SCRIPTS.contains(&keyword) {
        return Some(script(at));
    }
    let (_, json) = BY_KEYWORD
        .iter()
        .find(|(keywords, _)| keywords.contains(&keyword))?;
    yaml::from_json_text(json, at.clone())
}

/// A word of its own for each input, by which its value can be found again.
pub fn word_for(input: &Input) -> String {
    format!("my-{}", slug(&input.name))
}

/// One of the default stages, by the input's name.
pub fn stage_for(input: &Input) -> Node {
    let name = input.name.to_lowercase();
    let named = DEFAULT_STAGES.into_iter().find(|it| name.contains(it));
    Node::string(named.unwrap_or("test"), &input.key.span)
}

/// The values that the input's declaration accepts, best first. Each stands at the declaration.
pub fn for_input(input: &Input) -> Vec<Node> {
    let at = &input.key.span;
    let word = Node::string(word_for(input), at);
    let of_keywords = BY_KEYWORD
        .iter()
        .filter_map(|(_, json)| yaml::from_json_text(json, at.clone()));
    let mut values: Vec<Node> = match (input.kind, input.all_options()) {
        (Kind::Array, Some(options)) => options
            .into_iter()
            .map(|it| Node::list(vec![it.clone()], at))
            .collect(),
        (_, Some(options)) => options.into_iter().cloned().collect(),
        (Kind::Boolean, None) => [true, false]
            .map(|it| Node::new(Value::Bool(it), at))
            .into(),
        (Kind::Number, None) => [1, 2].map(|it| Node::new(Value::Int(it), at)).into(),
        (Kind::Array, None) => [Node::list(vec![word], at)]
            .into_iter()
            .chain(of_keywords.filter(|it| it.as_list().is_some()))
            .collect(),
        (_, None) => {
            let usual = USUAL_TEXTS.map(str::to_owned);
            let for_pattern = input
                .regex()
                .into_iter()
                .flat_map(|regex| usual.iter().cloned().chain(re2::example(regex)));
            [word]
                .into_iter()
                .chain(for_pattern.map(|text| Node::string(text, at)))
                .chain(of_keywords.filter(|it| it.as_str().is_some()))
                .collect()
        }
    };
    values.retain(|value| input.accepts(value));
    values
}
