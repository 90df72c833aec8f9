//! Properties of the loader, the evaluator and the repairs, on seeded random texts.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed};

use super::{Scope, check, fix};
use crate::config::{Evaluator, Facts, explore};
use crate::diagnostic::{self, Diagnostic, File};
use crate::project::{Project, Surroundings};
use crate::source::{Blob, Memory, Source};
use crate::yaml::{self, Map, Node, Value};

const PATH: &str = "templates/c.yml";

const SOUND: &str = "\
spec:
  component: [version]
  inputs:
    stage: {default: test, options: [test, build]}
    soft:
      default: false
    list: {type: array, default: [a, {b: é}]}
    name:
      rules: [{if: '$[[ inputs.stage ]] == \"test\"', default: x}]
---
include:
  - local: part.yml
variables: {A: 3.10} # glcat: ignore[surprising-scalar]
default:
  image: gcc
.base: &base
  script: |
    echo $[[ inputs.name | truncate(0,3) ]] $[[ inputs.list[1].b ]]
\"job $[[ inputs.stage ]]\":
  <<: *base
  stage: deploy
  extends: [.part]
  before_script: !reference [.base, script]
  rules:
    - if: $A =~ /ab/ && !$B
  parallel: {matrix: [{X: [1, 2]}]}
  needs: [{job: other, optional: true}]
";

#[rustfmt::skip]
const PIECES: &[&str] = &[
    "\n", "\r\n", "\r", "\n---\n", "  ", "\t", ": ", "- ", "? ", "[", "]", "{", "}", ",", "'", "\"", "#", "|", ">", "\\", "&base ",
    "*base", "<<: ", "!reference ", "!!str ", "$[[", "]]", "$[[ inputs.list ]]", "$[[ inputs.soft ]]", "$[[ matrix.X ]]", "é", "😀",
    "\u{85}", "\u{2028}", "\u{feff}", "\0", "~", "on", "0x", "1:30", "2026-01-02", ":a", ".", "/", "(", "*", "script", "needs",
    "extends", "stages", "image", "type", "regex", "# glcat: ignore[",
];

/// The sound text after a few slips of the hand.
fn edited_text() -> impl Strategy<Value = String> {
    prop::collection::vec((any::<Index>(), 0..12_usize, select(PIECES)), 0..4).prop_map(|edits| {
        edits
            .into_iter()
            .fold(SOUND.to_owned(), |mut text, (at, removed, inserted)| {
                let start = text.floor_char_boundary(at.index(text.len()));
                text.replace_range(start..text.floor_char_boundary(start + removed), inserted);
                text
            })
    })
}

fn any_text() -> impl Strategy<Value = String> {
    prop_oneof![6 => edited_text(), 1 => prop::collection::vec(select(PIECES), 0..30).prop_map(|it| it.concat()), 1 => any::<String>()]
}

fn any_tree() -> impl Strategy<Value = Node> {
    let span = File::new("", "").span(0..0);
    let text = prop_oneof![
        prop::collection::vec(select(PIECES), 0..5).prop_map(|it| it.concat()),
        any::<String>()
    ];
    let scalar = prop_oneof![
        4 => text.prop_map(|it| Value::Str(it.into())),
        1 => any::<i64>().prop_map(Value::Int),
        1 => any::<f64>().prop_map(Value::Float),
        1 => any::<Option<bool>>().prop_map(|it| it.map_or(Value::Null, Value::Bool)),
    ];
    let place = span.clone();
    let scalar = scalar
        .prop_map(move |value| Node::new(value, &place))
        .boxed();
    scalar.clone().prop_recursive(4, 24, 4, move |tree| {
        prop_oneof![
            prop::collection::vec(tree.clone(), 0..4).prop_map({
                let value = span.clone();
                move |items| Node::list(items, &value)
            }),
            prop::collection::vec((scalar.clone(), tree), 0..4).prop_map({
                let value = span.clone();
                move |it| Node::map(it.into_iter().collect(), &value)
            }),
        ]
    })
}

fn project(text: &str) -> Project {
    let files = [
        (PATH, text),
        ("part.yml", ".part: {retry: 1}\n"),
        ("README.md", "c"),
    ];
    let tree = Memory(
        files
            .map(|(path, text)| (path.to_owned(), Blob::Bytes(text.into())))
            .into(),
    );
    Project::open(Source::new(tree), Surroundings::default()).unwrap()
}

fn reads_back(tree: &Node) -> bool {
    let template = crate::spec::Template::read(Ok(File::new("", yaml::to_yaml(tree))));
    template.body.is_some_and(|body| {
        yaml::to_yaml(&body) == yaml::to_yaml(tree) && body.to_json() == tree.to_json()
    })
}

fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    }
}

proptest! {
    #![proptest_config(seeded(1000))]

    #[test]
    fn no_text_panics_and_every_span_lies_in_its_file(text in any_text()) {
        for finding in check(&project(&text), &Scope::default(), None).unwrap() {
            let edits = finding.fix.iter().flat_map(|fix| &fix.edits).map(|edit| &edit.span);
            for span in finding.span().into_iter().chain(finding.related.iter().map(|it| &it.0)).chain(edits) {
                prop_assert!(span.file.text.get(span.range()).is_some(), "{}", finding.message);
                prop_assert!((span.line(), span.column()) <= (span.tail().line(), span.tail().column()));
            }
        }
    }

    #[test]
    fn any_tree_reads_back_the_same(tree in any_tree()) {
        let root = Node::map([(Node::string("key", &tree.span), tree.clone())].into_iter().collect(), &tree.span);
        let read = yaml::parse(&File::new("", yaml::to_yaml(&root)));
        prop_assert!(read.is_ok_and(|it| it.same(&root)), "{}", yaml::to_yaml(&root));
    }

    #[test]
    fn a_rendered_configuration_reads_back_the_same(text in edited_text()) {
        let (project, facts) = (project(&text), Facts::unknown());
        let outcome = explore::with_values(&Evaluator::new(&project, &facts, None), &project.components[0], Map::default()).unwrap();
        if let Some(config) = outcome.config.as_ref().filter(|_| !outcome.has_errors()) {
            prop_assert!(reads_back(config), "{}", yaml::to_yaml(config));
        }
    }
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn fixing_adds_no_error_and_a_second_time_changes_nothing(text in edited_text()) {
        let errors = |found: &[Diagnostic]| found.iter().filter(|it| it.is_error()).count();
        let (before, scope) = (project(&text), Scope::default());
        let fixed = fix::fix(&before, &scope, None, |_| true).unwrap();
        prop_assert!(errors(&fixed.remaining) <= errors(&check(&before, &scope, None).unwrap()));
        if let Some(file) = fixed.files.first() {
            prop_assert_eq!(fix::fix(&project(&diagnostic::edited(file, [])), &scope, None, |_| true).unwrap().applied, 0);
        }
    }
}

#[test]
fn the_text_that_is_edited_is_sound() {
    let found = check(&project(SOUND), &Scope::default(), None).unwrap();
    assert!(
        found
            .iter()
            .all(|it| it.rule.category() != diagnostic::Category::Invalid),
        "{found:?}"
    );
}
