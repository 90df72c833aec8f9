//! `pipeline` in Mermaid and DOT.

use super::command::SAMPLE;
use super::pipeline_file;

const ODD_NAMES: &str = r#"
stages: ["end\"]"]
"a\"] --> b[\"<b>&amp;</b> #1; `x` \\N\n\e[2J": {stage: "end\"]", script: x}
"#;

#[test]
fn mermaid_draws_the_stages_and_the_needs() {
    let drawn = pipeline_file(SAMPLE)
        .run("pipeline --format mermaid")
        .exits(0);
    insta::assert_snapshot!(drawn.stdout);
}

#[test]
fn dot_draws_the_stages_and_the_needs() {
    let drawn = pipeline_file(SAMPLE).run("pipeline --format dot").exits(0);
    insta::assert_snapshot!(drawn.stdout);
}

#[test]
fn a_name_stays_text() {
    let project = pipeline_file(ODD_NAMES);
    project
        .run("pipeline --format mermaid")
        .says(r#"subgraph s0["end#34;#93;"]"#)
        .says(r#"j0["a#34;#93; --#62; b#91;#34;#60;b#62;#38;amp#59;#60;/b#62; #35;1#59; #96;x#96; #92;N#10;"#);
    project
        .run("pipeline --format dot")
        .says(r#"j0 [label="a\"] --> b[\"<b>&amp;amp;</b> #1; `x` \\N\n\\u{1b}[2J"];"#);
    project
        .run("pipeline")
        .exits(0)
        .says(r"\N\n\u{1b}[2J")
        .omits("\x1b");
}

#[test]
fn a_graph_says_so_when_there_is_no_pipeline() {
    let project = pipeline_file(SAMPLE);
    for format in ["mermaid", "dot"] {
        project
            .run(&format!("pipeline --ref wip-1 --format {format}"))
            .exits(0)
            .says("creates no pipeline")
            .omits("compile");
    }
}
