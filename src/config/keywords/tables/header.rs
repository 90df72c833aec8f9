//! The keywords of a header, as users are told them. The module `spec` checks them.

use super::common::LAX_TEXT;
use super::include::{CACHE, INTEGRITY, OF_PROJECT, PLAIN_SOURCES};
use crate::config::keywords::shape::Shape::{
    self, Anything, AtMost, Choice, Dictionary, Either, List, Map, Text,
};
use crate::config::keywords::shape::{Key, Table, keys, map};

pub static HEADER: Table = Table::of(&[keys! {
    /// Opens the header, which declares the file's interface and ends at `---`.
    key("spec", &SPEC, "#spec"),
}]);

const SPEC: Shape = map! {
    /// The values that a consumer can pass, each read as `$[[ inputs.NAME ]]`.
    key("inputs", &Dictionary(&Map(&Table::of(&[INPUT, RULES]))), "#specinputs"),
    /// The facts about the component that it reads as `$[[ component.FIELD ]]`.
    key("component", &List(&Choice(&["name", "sha", "version", "reference"])), "#speccomponent")
        .since(18, 6),
    /// A short text that the catalog shows for the component.
    key("description", &AtMost(256, &Text), "#specdescription").since(18, 10),
    /// Files that declare more inputs; refused in a component.
    key("include", &Either(&[Text, INCLUDE, List(&Either(&[Text, INCLUDE]))]), "#specinclude")
        .since(18, 6),
};

const INCLUDE: Shape = Map(&Table::of(&[PLAIN_SOURCES, OF_PROJECT, INTEGRITY, CACHE]));
const OPTIONS: Shape = AtMost(50, &List(&Anything));

pub const INPUT: &[Key] = keys! {
    /// The type of the value; without it the input is a string, whatever it spells.
    key("type", &Choice(&["string", "number", "boolean", "array"]), "#specinputstype"),
    /// The value when none is passed; without it the input is required.
    key("default", &Anything, "#specinputsdefault"),
    /// What the input is for, as people who fill it in will read it.
    key("description", &Text, "#specinputsdescription"),
    /// The only values that the input takes.
    key("options", &OPTIONS, "#specinputsoptions"),
    /// An RE2 pattern, with no slashes around it, that must be found in a string's value.
    key("regex", &Text, "#specinputsregex"),
};

const RULES: &[Key] = keys! {
    /// Makes the default and the options depend on other inputs; the first rule that holds decides.
    key("rules", &List(&RULE), "#specinputsrules").since(18, 7),
};

const RULE: Shape = map! {
    /// A condition on other inputs, such as `$[[ inputs.cloud ]] == "aws"`; without it the rule always holds.
    key("if", &LAX_TEXT, "#specinputsrules"),
    /// The only values that the input takes when this rule decides.
    key("options", &OPTIONS, "#specinputsrules"),
    /// The input's default when this rule decides.
    key("default", &Anything, "#specinputsrules").required(),
};
