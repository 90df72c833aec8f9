use std::collections::BTreeMap;

use super::client::Editor;
use super::{BUILD, CASES, COMPONENT, CONSUMER, PIPELINE, project};

impl Editor<'_> {
    /// The new texts, or the refusal.
    pub fn rename(
        &mut self,
        path: &str,
        marked_part: &str,
        name: &str,
    ) -> Result<BTreeMap<String, String>, String> {
        let mut place = self.place_at(path, marked_part);
        place["newName"] = name.into();
        let response = self.request("textDocument/rename", place);
        match response["error"]["message"].as_str() {
            Some(refusal) => Err(refusal.to_owned()),
            None => Ok(self.applied(&response["result"])),
        }
    }
}

#[test]
fn an_input_is_renamed_wherever_it_is_read_or_passed() {
    let example = "```yaml\ninclude:\n  - component: gitlab.example.com/a/b/build@1\n    inputs: {level: loud}\n```\n";
    let child = "include: [{local: templates/build.yml, inputs: {level: quiet}}]\n";
    let triggers = "\
down:
  trigger: {include: ci/child.yml}
.files: [{local: templates/build.yml, inputs: {level: quiet}}]
aside:
  trigger: {include: !reference [.files]}
";
    let project = project()
        .with("README.md", example)
        .with(".glcat.yml", "docs-pages: [docs/use.md]\n")
        .with("docs/use.md", example)
        .with("templates/README.md", example)
        .with("examples/basic.yml", child)
        .with("ci/child.yml", child)
        .with("ci/nightly.gitlab-ci.yml", child)
        .with(PIPELINE, format!("{CONSUMER}{triggers}"))
        .with("templates/other.yml", BUILD.replace("compile", "link"));
    let mut editor = Editor::start(&project);
    let texts = editor.rename(PIPELINE, "le‸vel", "noise").unwrap();
    assert_eq!(texts.len(), 9, "{texts:#?}");
    assert!(!texts.contains_key("templates/other.yml"));
    for (path, text) in &texts {
        assert_eq!(*text, project.read(path).replace("level", "noise"));
    }
    let place = editor.place_at(COMPONENT, "inputs.le‸vel");
    let range = editor.ask("prepareRename", place);
    assert_eq!(editor.covered(COMPONENT, &range), "level");
}

#[test]
fn an_input_of_spec_include_is_renamed_in_the_file_that_declares_it() {
    let pipeline = "spec:\n  include: [ci/inputs.yml]\n  inputs: {own: {default: ''}}\n---\na:\n  script: $[[ inputs.own | default(inputs.shared) ]]\n";
    let project = project()
        .with(PIPELINE, pipeline)
        .with("ci/inputs.yml", "inputs:\n  shared: {default: x}\n");
    let mut editor = Editor::start(&project);
    let texts = editor.rename("ci/inputs.yml", "sha‸red", "common").unwrap();
    assert_eq!(texts[PIPELINE], pipeline.replace("shared", "common"));
    assert_eq!(texts["ci/inputs.yml"], "inputs:\n  common: {default: x}\n");
    assert!(
        editor
            .rename(PIPELINE, "sha‸red", "own")
            .unwrap_err()
            .contains("already defined")
    );
    assert_eq!(
        editor.labels(PIPELINE, &format!("{pipeline}  image: $[[ inputs.‸")),
        ["own", "shared"]
    );
}

#[test]
fn a_job_is_renamed_in_every_way_that_it_can_be_named() {
    let pipeline = "\
include:
  - {local: ci/after.yml, inputs: {after: [old], one: old}}
.wanted: &wanted [old]
.more: ['old']
old:
  parallel: 2
  script: echo old
a:
  extends: old
  needs: *wanted
  dependencies: [old]
  script: !reference [old, script]
b:
  script: x
  needs: !reference [.more]
  rules: [{needs: [{job: \"old\"}, old 1/2]}]
";
    let after = "spec:\n  inputs: {after: {type: array}, one: {}}\n---\nc: {script: x, needs: \"$[[ inputs.after ]]\"}\nd: {extends: \"$[[ inputs.one ]]\"}\n";
    let project = project()
        .with(PIPELINE, pipeline)
        .with("ci/after.yml", after);
    let mut editor = Editor::start(&project);
    let texts = editor.rename(PIPELINE, "\n‸old:", "new").unwrap();
    let expected = pipeline
        .replace("old", "new")
        .replace("echo new", "echo old");
    assert_eq!(texts, BTreeMap::from([(PIPELINE.to_owned(), expected)]));
}

#[test]
fn a_new_name_gets_the_quotes_that_it_needs() {
    let project = project();
    let mut editor = Editor::start(&project);
    for (path, text) in editor.rename(COMPONENT, "com‸pile:", "it's, new").unwrap() {
        project.write(&path, text);
    }
    assert!(project.read(PIPELINE).contains("needs: [\"it's, new\"]"));
    project.run("check").exits(0);
    project.run("test").exits(0);

    editor.write(PIPELINE, ".a: &x [a]\nb: {script: *x}\n");
    assert_eq!(
        editor.rename(PIPELINE, "*‸x", "y").unwrap()[PIPELINE],
        ".a: &y [a]\nb: {script: *y}\n"
    );
}

#[test]
fn a_renaming_that_would_break_something_is_refused() {
    let project = project();
    let mut editor = Editor::start(&project);
    let mut refusal = |path, marked, name| editor.rename(path, marked, name).unwrap_err();
    assert!(refusal(COMPONENT, "le‸vel:", "soft").contains("already defined"));
    assert!(refusal(COMPONENT, "le‸vel:", "a.b").contains("only letters"));
    assert!(
        refusal(COMPONENT, "com‸pile:", "ship").contains("already defined, at ci/ship.yml:1:1")
    );
    assert!(refusal(COMPONENT, "com‸pile:", "stages").contains("is a keyword"));
    assert!(refusal(COMPONENT, "com‸pile:", ".hidden").contains("after that renaming"));
    assert!(refusal(COMPONENT, "ima‸ge", "x").contains("only an input"));

    editor.write("ci/ship.yml", "ship: {needs: [verify\n");
    assert!(
        editor
            .rename(PIPELINE, "ver‸ify", "x")
            .unwrap_err()
            .contains("`ci/ship.yml` is not valid YAML")
    );
    editor.close("ci/ship.yml");
    editor.write(
        COMPONENT,
        &BUILD.replace("compile:", "make-$[[ inputs.level ]]:"),
    );
    editor.write(PIPELINE, &CONSUMER.replace("compile", "make-loud"));
    assert!(
        editor
            .rename(PIPELINE, "make-‸loud", "x")
            .unwrap_err()
            .contains("is put together at")
    );
}

#[test]
fn a_job_is_renamed_where_a_child_needs_it_and_where_a_test_expects_it() {
    let pipeline = "old: {script: x}\ndown:\n  needs: [old]\n  trigger: {include: ci/child.yml}\n";
    let child = "use:\n  script: x\n  needs: [{pipeline: $PARENT, job: old}]\n";
    let cases = "\
cases:
  - name: waits
    file: .gitlab-ci.yml
    expect:
      values:
        - {path: [down, needs], equals: [old]}
        - {path: [down, needs], contains: old}
";
    let project = project()
        .with(PIPELINE, pipeline)
        .with("ci/child.yml", child)
        .with("tests/own.test.yml", cases);
    let texts = Editor::start(&project)
        .rename(PIPELINE, "o‸ld:", "new")
        .unwrap();
    assert_eq!(texts.len(), 3, "{texts:#?}");
    for (path, text) in &texts {
        assert_eq!(*text, project.read(path).replace("old", "new"));
    }
}

#[test]
fn the_text_around_a_names_blocks_is_renamed_in_every_name_that_it_makes() {
    let component = "\
spec:
  inputs: {level: {default: dev}}
---
$[[ inputs.level ]]-old:
  script: x
  parallel: 2
check:
  script: x
  needs: ['$[[inputs.level]]-old']
";
    let pipeline = "\
include: [{local: templates/build.yml, inputs: {level: a-b}}]
a-b-old: {tags: [fast]}
a-b-taken: {script: x, needs: [a-b-old 1/2]}
";
    let cases = CASES.replace("compile:", "quiet-old:");
    let project = project()
        .with(COMPONENT, component)
        .with(PIPELINE, pipeline)
        .with("tests/build.test.yml", cases);
    let mut editor = Editor::start(&project);
    let mut rename = |name| editor.rename(COMPONENT, "-o‸ld:", name);
    assert!(rename("new").unwrap_err().contains("must keep the blocks"));
    let clash = rename("$[[ inputs.level ]]-taken").unwrap_err();
    assert!(clash.contains("`a-b-taken` is already defined"), "{clash}");
    let texts = rename("$[[ inputs.level ]]-new").unwrap();
    assert_eq!(texts.len(), 3, "{texts:#?}");
    for (path, text) in &texts {
        assert_eq!(*text, project.read(path).replace("old", "new"));
    }
}

#[test]
fn a_name_that_its_blocks_could_make_in_two_ways_is_refused() {
    let component = "spec:\n  inputs: {a: {default: x-y}, b: {default: z}}\n---\n$[[ inputs.a ]]-$[[ inputs.b ]]-old: {script: x}\n";
    let pipeline = "include: templates/build.yml\nuse: {script: x, needs: [x-y-z-old]}\n";
    let project = project()
        .with(COMPONENT, component)
        .with(PIPELINE, pipeline);
    let mut editor = Editor::start(&project);
    let mut rename = |name| editor.rename(COMPONENT, "-o‸ld:", name);
    let refusal = rename("$[[ inputs.a ]]/$[[ inputs.b ]]").unwrap_err();
    assert!(refusal.contains("in several ways"), "{refusal}");
    let texts = rename("$[[ inputs.a ]]-$[[ inputs.b ]]-new").unwrap();
    assert_eq!(texts[PIPELINE], pipeline.replace("old", "new"));
}

#[test]
fn a_job_that_owes_its_meaning_to_its_name_is_not_renamed() {
    let pipeline = "\
include: [{project: acme/kit, file: scan.yml}]
scan: {tags: [fast]}
.scanner: {image: x}
pages: {script: x}
own: {script: x}
";
    let project = project().with(PIPELINE, pipeline);
    let mut editor = Editor::start(&project);
    for (marked, name, refusal) in [
        ("\nsc‸an:", "new", "which was not read"),
        (".sc‸anner:", ".new", "which was not read"),
        ("pa‸ges:", "new", "makes this a Pages job"),
        ("o‸wn:", "pages", "would make it a Pages job"),
    ] {
        let said = editor.rename(PIPELINE, marked, name).unwrap_err();
        assert!(said.contains(refusal), "{said}");
    }
    assert!(editor.rename(PIPELINE, "o‸wn:", "new").is_ok());
}
