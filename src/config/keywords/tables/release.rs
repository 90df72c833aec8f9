//! `release`.

use std::sync::LazyLock;

use regex::Regex;

use super::common::{ANY_MAP, LAX_TEXT, NAME, WORD_OR_WORDS, is_null_or_false};
use crate::config::keywords::shape::Shape::{self, Choice, List, NotBlank, Shown, Text, Where};
use crate::config::keywords::shape::{Problem, map};
use crate::yaml::Node;

pub const RELEASE: Shape = map! {
    /// The tag of the release, which is created if it is not there.
    key("tag_name", &NAME, "#releasetag_name").required(),
    /// The release notes in Markdown, or the path of a file that holds them.
    key("description", &NAME, "#releasedescription").required(),
    /// The release's title; the tag's name if none is given.
    key("name", &LAX_TEXT, "#releasename"),
    /// The annotation of the tag, if the job creates it.
    key("tag_message", &Text, "#releasetag_message").absent_if(Node::is_blank),
    /// The branch, tag or commit that a new tag is put on.
    key("ref", &Where(&Text, git_ref), "#releaseref").absent_if(is_null_or_false),
    /// The titles of the milestones that the release belongs to.
    key("milestones", &WORD_OR_WORDS, "#releasemilestones").absent_if(Node::is_blank),
    /// The time of the release, as a quoted ISO 8601 text.
    key("released_at", &Where(&Text, timestamp), "#releasereleased_at").absent_if(is_null_or_false),
    /// What comes with the release.
    key("assets", &ASSETS, "#releaseassetslinks"),
};

const ASSETS: Shape = map! {
    /// Links to files and pages that the release lists.
    key("links", &NotBlank(&List(&Shown(&ANY_MAP, &LINK))), "#releaseassetslinks").required(),
};

/// GitLab looks into a link only when the job runs.
const LINK: Shape = map! {
    /// The link's text.
    key("name", &Text, "#releaseassetslinks"),
    /// The address that the link leads to.
    key("url", &Text, "#releaseassetslinks"),
    /// A path below the release that redirects to the address.
    key("filepath", &Text, "#releaseassetslinks"),
    /// The heading that the link is listed under.
    key("link_type", &Choice(&["other", "runbook", "image", "package"]), "#releaseassetslinks"),
};

fn git_ref(node: &Node) -> Option<Problem> {
    let name = node.as_str()?;
    let reserved_starts = ["refs/heads/", "refs/remotes/", "-"];
    let is_reserved = name == "HEAD" || reserved_starts.iter().any(|it| name.starts_with(it));
    let full_name = format!("refs/heads/{name}");
    let is_valid = gix::validate::reference::name(full_name.as_str().into()).is_ok();
    Problem::unless(
        is_valid && !is_reserved,
        node,
        "name a branch, a tag or a SHA",
    )
}

fn timestamp(node: &Node) -> Option<Problem> {
    let repair =
        "write an ISO 8601 time such as \"2026-03-14T09:00:00Z\"; a variable is not allowed";
    Problem::unless(is_iso_8601(node.as_str()?), node, repair)
}

pub fn is_iso_8601(text: &str) -> bool {
    static FORM: LazyLock<Regex> = LazyLock::new(|| {
        let calendar = r"(?<year>\d{4}|\d\d)-?(?<month>0[1-9]|1[0-2])(?:-?(?<day>[0-3]\d))?";
        let time = r"T(?:[01]\d|2[0-4]):?[0-5]\d(?::?(?:[0-5]\d|60)(?:[.,]\d+)?)?(?:Z|[-+]\d+(?::?\d\d)?)?";
        Regex::new(&format!(
            r"(?i-u)^\s*(?:{calendar}|\d{{4}}-?\d{{3}}|\d{{4}}-?W\d\d-?\d)(?:{time})?\s*$"
        ))
        .expect("a fixed pattern")
    });
    FORM.captures(text).is_some_and(|parts| {
        let number = |name| {
            parts
                .name(name)
                .and_then(|it| it.as_str().parse::<u32>().ok())
        };
        let is_leap = number("year")
            .is_some_and(|year| year % 4 == 0 && (year % 100 != 0 || year % 400 == 0));
        let last_day = match number("month") {
            Some(2) => 28 + u32::from(is_leap),
            Some(4 | 6 | 9 | 11) => 30,
            _ => 31,
        };
        number("day").is_none_or(|day| (1..=last_day).contains(&day))
    })
}
