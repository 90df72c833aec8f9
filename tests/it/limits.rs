//! Input past a limit gets a short refusal. Without the limits, each of these would exhaust the memory or the stack.

use crate::support::{JOB, Project, component, for_each_case};

fn repeated(count: usize, line: impl Fn(usize) -> String) -> String {
    (1..=count).map(|number| line(number) + "\n").collect()
}

fn nine_times(text: &str) -> String {
    [text; 9].join(", ")
}

#[test]
fn each_kind_of_bomb_is_refused() {
    let aliases = repeated(12, |n| {
        format!(".a{n}: &a{n} [{}]", nine_times(&format!("*a{}", n - 1)))
    });
    let references = repeated(12, |n| {
        format!(
            ".a{n}: [{}]",
            nine_times(&format!("!reference [.a{}]", n - 1))
        )
    });
    let merges = repeated(40, |n| {
        format!(".a{n}: &a{n} {{x: *a{0}, y: {{<<: *a{0}}}}}", n - 1)
    });
    let axes = repeated(30, |n| format!("        V{n}: [{}]", nine_times("a")));
    let growing = "include:\n  - local: templates/build.yml\n    inputs: {a: '$[[ inputs.a ]]$[[ inputs.a ]]'}\n";
    let cases = vec![
        (format!(".a0: &a0 [x]\n{aliases}"), "larger than 2 MiB"),
        (format!(".a0: &a0 {{k: v}}\n{merges}"), "larger than 2 MiB"),
        (format!(".a0: [x]\n{references}"), "expands past"),
        (
            repeated(2000, |n| format!(".a{n}: !reference [.a{}]", n + 1)),
            "levels deep",
        ),
        (format!(".a: {}", "[".repeat(100_000)), "100 levels deep"),
        (
            format!(".a:\n  {}x\n", "- ".repeat(100_000)),
            "100 levels deep",
        ),
        (
            format!("{JOB}# {}\n", "x".repeat(3 << 20)),
            "larger than 2 MiB",
        ),
        ("#".repeat(9 << 20), "larger than 8 MiB"),
        (
            format!("include: templates/build.yml\n{JOB}"),
            "at most 150 files",
        ),
        (component("a: {default: x}", growing), "expands past"),
        (
            format!("{JOB}  parallel:\n    matrix:\n      -\n{axes}"),
            "more than 200 jobs",
        ),
        (
            repeated(300, |n| format!(".a{n}: {{extends: .a{}}}", n + 1)),
            "11 ancestors",
        ),
        (
            format!("{JOB}  rules: [{{if: '{}$A'}}]\n", "(".repeat(100_000)),
            "99 tokens",
        ),
    ];
    for_each_case(cases, 2, |(template, message)| {
        let output = Project::of(&template).run("check");
        let is_refused =
            output.code == 1 && output.mentions(message) && output.stdout.len() < 30_000;
        if is_refused {
            Ok(())
        } else {
            Err(format!(
                "expected {message:?} for {template:.80} in {output}"
            ))
        }
    });
}

#[test]
fn a_long_chain_of_needs_is_followed_to_its_cycle() {
    let chain = repeated(4000, |n| {
        format!("j{n}: {{script: x, needs: [j{}]}}", n % 4000 + 1)
    });
    Project::of(chain)
        .run("check")
        .exits(1)
        .says("in a circle")
        .says("and 3988 more");
}

#[test]
fn a_fault_that_references_multiply_is_reported_once() {
    let lists = repeated(5, |n| {
        format!(
            ".a{n}: [{}]",
            nine_times(&format!("!reference [.a{}]", n - 1))
        )
    });
    let project = Project::of(format!(
        ".a0: [1, 2]\n{lists}build: {{script: [{}]}}\n",
        ["!reference [.a5]"; 4].join(", ")
    ));
    assert_eq!(project.errors("").len(), 2);
}

#[test]
fn long_lines_and_floods_are_cut_in_the_text_report_alone() {
    let long_line = Project::of(format!(
        "build: {{script: {}, retry: 9}}\n",
        "x".repeat(50_000)
    ));
    assert!(
        long_line
            .run("check")
            .exits(1)
            .says("retry: 9")
            .stdout
            .len()
            < 1000
    );
    let flood = Project::of(repeated(300, |n| format!("j{n}: {{script: x, retry: 9}}")));
    flood.run("check").says("… and 250 more").says("300 errors");
    assert_eq!(flood.errors("").len(), 300);
}
