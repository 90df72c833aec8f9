//! The keywords of an include. Those of a file's own `include` are checked where it is followed, apart from `rules`.

use base64::Engine;

use super::common::{ANY_DEPTH, ANY_MAP, LAX_TEXT, WORD_OR_WORDS, WORDS, is_null_or_false};
use super::conditions::{CONDITIONS, EXISTS};
use crate::config::keywords::shape::Constraint::Requires;
use crate::config::keywords::shape::Shape::{
    self, Anything, Boolean, Choice, Either, List, Map, Nested, NotBlank, Null, Shown, Text, Where,
};
use crate::config::keywords::shape::{Key, Problem, Table, keys};
use crate::yaml::Node;

pub const INCLUDE: Shape = Either(&[Text, ENTRY, List(&Either(&[Text, ENTRY]))]);
const ENTRY: Shape = Map(&Table::of(&[
    PLAIN_SOURCES,
    OF_PROJECT,
    FURTHER,
    INTEGRITY,
    CACHE,
]));

/// An entry of `trigger:include`.
pub const CHILD_ENTRY: Shape = Map(&Table::of(&[
    PLAIN_SOURCES,
    OF_PROJECT,
    FURTHER,
    GENERATED,
    INTEGRITY,
    CACHE,
])
.constraints(&[
    Requires("project", "file"),
    Requires("artifact", "job"),
    Requires("integrity", "remote"),
]));

/// The rules of a file's own include, which are checked alone.
pub static INCLUDE_RULES: Key = Key::new(
    "include:rules",
    &NotBlank(&Nested(&Either(&[RULE, Null]), ANY_DEPTH)),
    "#includerules",
    "",
);

pub const PLAIN_SOURCES: &[Key] = keys! {
    /// A file of this project and commit, by its path from the root; `*` and `**` match several.
    key("local", &LAX_TEXT, "#includelocal"),
    /// The URL of a public file, which is fetched with no token.
    key("remote", &LAX_TEXT, "#includeremote"),
};

pub const OF_PROJECT: &[Key] = keys! {
    /// The path of another project on this instance, from which `file` is read.
    key("project", &LAX_TEXT, "#includeproject"),
    /// One path or several, from the root of `project`.
    key("file", &Shown(&Anything, &WORD_OR_WORDS), "#includeproject"),
    /// The branch, tag or commit of `project`; its default branch if none is given.
    key("ref", &LAX_TEXT, "#includeproject"),
};

const FURTHER: &[Key] = keys! {
    /// A component's address: `$CI_SERVER_FQDN/PROJECT/NAME@VERSION`.
    key("component", &LAX_TEXT, "#includecomponent"),
    /// A file that comes with GitLab, such as `Jobs/SAST.gitlab-ci.yml`.
    key("template", &LAX_TEXT, "#includetemplate"),
    /// Values for the inputs that the included file declares.
    key("inputs", &Shown(&Anything, &ANY_MAP), "#includeinputs"),
    /// Conditions, of which the first that holds decides whether the file is included.
    key("rules", &NotBlank(&List(&RULE)), "#includerules"),
};

const GENERATED: &[Key] = keys! {
    /// The path of a file among the artifacts of `job`, for a pipeline that an earlier job wrote.
    key("artifact", &LAX_TEXT, "#triggerinclude"),
    /// The job whose artifacts hold the file.
    key("job", &LAX_TEXT, "#triggerinclude"),
};

pub const INTEGRITY: &[Key] = keys! {
    /// The digest that a remote file must have: `sha256-` and then Base64.
    key("integrity", &Where(&Text, integrity), "#includeintegrity")
        .absent_if(is_null_or_false).since(17, 9),
};

pub const CACHE: &[Key] = keys! {
    /// Lets GitLab keep a remote file: `true` for an hour, or a duration of a minute or more.
    key("cache", &Shown(&Anything, &Either(&[Boolean, Text])), "#includecache").since(18, 9),
};

const RULE: Shape = NotBlank(&Map(&Table::of(&[CONDITIONS, RULE_KEYS])));
const RULE_KEYS: &[Key] = keys! {
    /// Whether the file is included when this rule decides.
    key("when", &Choice(&["always", "never"]), "#includerules"),
    /// Holds if one of these paths is in the project of the file that has the include.
    key("exists", &Either(&[Text, WORDS, EXISTS]), "#rulesexists").absent_if(Node::is_blank),
};

fn integrity(node: &Node) -> Option<Problem> {
    let digest = node.as_str()?.strip_prefix("sha256-");
    let is_base64 = |text| {
        base64::engine::general_purpose::STANDARD
            .decode(text)
            .is_ok()
    };
    let repair = "write `sha256-` and the digest in Base64";
    Problem::unless(digest.is_some_and(is_base64), node, repair)
}
