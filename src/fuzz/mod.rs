//! Feeds mutated samples to the parsers that we wrote. None may panic.
//!
//! A test run tries a few hundred seeded inputs for each. `GLCAT_FUZZ_SECONDS` lets each go on for that long.

mod targets;

use std::panic::catch_unwind;
use std::time::{Duration, Instant};

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

const USUAL_INPUTS: usize = 200;

#[rustfmt::skip]
const PIECES: &[&str] = &[
    "$[[", "]]", "$", "${", "}", "%", "|", "||", "&&", "==", "=~", "!", "(", ")", "[", "]", "[^", "{", "{2,", "{999}", ",", "'", "\"",
    "/", "\\", "\\p{", "\\Q", "\\E", "\\x{", "(?", "(?i)", "(?P<", "[:", ":]", "*", "**", "**/", "?", "+", "-", ".", "..", "@", ":",
    "://", "#", " ", "\t", "\n", "\r\n", "\n  ", ": ", "- ", "\0", "é", "😀", "\u{feff}", "0", "-1", "1e400", "18446744073709551616",
    "null", "true", "[]", "{}", "inputs.", "default(", "truncate(",
];

#[derive(Clone, Debug)]
enum Mutation {
    Insert(&'static str),
    Remove,
    Repeat(usize),
    Cut,
}

fn mutated(samples: Vec<String>) -> impl Strategy<Value = String> {
    let mutation = prop_oneof![
        8 => select(PIECES).prop_map(Mutation::Insert),
        3 => Just(Mutation::Remove),
        2 => select(&[2, 3, 60][..]).prop_map(Mutation::Repeat),
        1 => Just(Mutation::Cut),
    ];
    let mutations = prop::collection::vec((mutation, any::<Index>(), 0..6_usize), 1..5);
    (select(samples), mutations).prop_map(|(mut text, mutations)| {
        for (mutation, at, length) in mutations {
            let start = text.floor_char_boundary(at.index(text.len() + 1));
            let range = start..text.floor_char_boundary(start + length);
            match mutation {
                Mutation::Insert(piece) => text.insert_str(start, piece),
                Mutation::Remove => text.replace_range(range, ""),
                Mutation::Repeat(times) => {
                    text.replace_range(range.clone(), &text[range].repeat(times))
                }
                Mutation::Cut => text.truncate(start),
            }
        }
        text
    })
}

/// `accepts` must take each sample as it is, or the mutations would never get past its first check.
fn fuzz(samples: &[&str], accepts: fn(&str) -> bool) {
    for sample in samples {
        assert!(accepts(sample), "the sample {sample:?} is refused");
    }
    let seconds = std::env::var("GLCAT_FUZZ_SECONDS").map_or(0, |it| it.parse().unwrap());
    let deadline = Instant::now() + Duration::from_secs(seconds);
    let inputs = mutated(samples.iter().map(|&it| it.to_owned()).collect());
    let (mut runner, mut tried, mut refused) = (TestRunner::deterministic(), 0, 0);
    while tried < USUAL_INPUTS || Instant::now() < deadline {
        let input = inputs.new_tree(&mut runner).unwrap().current();
        let Ok(is_accepted) = catch_unwind(|| accepts(&input)) else {
            panic!("this input causes a panic: {input:?}");
        };
        tried += 1;
        refused += usize::from(!is_accepted);
    }
    println!("{tried} inputs, of which {refused} were refused");
    assert!(refused > 0, "no input was refused");
}
