//! The rules that the evaluator and the release report as they work. Each of the others has a file in `lint/rules`.

mod creation;
mod includes;
mod inputs;
mod jobs;
mod keywords;
mod reading;
mod release;

use super::Rule;

/// Makes each declaration a constant of `Rule`, and lists them all as `RULES`.
macro_rules! declare {
    ($($name:ident = $declaration:expr;)*) => {
        impl Rule {
            $(pub const $name: Self = Self(&$declaration);)*
        }

        pub const RULES: &[Rule] = &[$(Rule::$name),*];
    };
}

use declare;

pub fn all() -> impl Iterator<Item = Rule> {
    let groups = [
        reading::RULES,
        inputs::RULES,
        includes::RULES,
        jobs::RULES,
        keywords::RULES,
        creation::RULES,
        release::RULES,
    ];
    groups.into_iter().flatten().copied()
}
