//! One version's section of a changelog.

use pulldown_cmark::{Event, HeadingLevel, Parser, Tag};
use semver::Version;

use crate::version;

/// From the heading that names the version to the next that names another or is of the same rank.
pub fn section<'t>(changelog: &'t str, wanted: &Version) -> Option<&'t str> {
    let mut headings = Parser::new(changelog)
        .into_offset_iter()
        .filter_map(|(event, range)| match event {
            Event::Start(Tag::Heading { level, .. }) => {
                Some((level, first_version(&changelog[range.clone()]), range))
            }
            _ => None,
        });
    let (rank, _, own) = headings.find(|(_, named, _)| {
        named
            .as_ref()
            .is_some_and(|it| it.cmp_precedence(wanted).is_eq())
    })?;
    // Some tools give patch releases a lower rank than others.
    let next = headings.find(|(level, named, _)| {
        *level <= rank || (named.is_some() && *level <= HeadingLevel::H2)
    });
    Some(changelog[own.end..next.map_or(changelog.len(), |(.., range)| range.start)].trim())
        .filter(|text| !text.is_empty())
}

/// Leaves out a link's target, which often names two versions.
fn first_version(heading: &str) -> Option<Version> {
    let mut words = heading
        .split("](")
        .next()?
        .split(|c: char| !c.is_ascii_alphanumeric() && !".-+".contains(c));
    words.find_map(|word| version::parse_tag(word).ok())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_exactly_the_versions_section() {
        let changelog = "# Changes\n## [Unreleased](x/1.2.0...main)\nsoon\n## 1.2.0-rc.1\nearly\n\
                         # [v1.2.0] - 2026-01-02\n### Fixed\n```\n# 1.0.0\n```\n## 1.1.10\nold\n";
        assert_eq!(
            section(changelog, &Version::new(1, 2, 0)),
            Some("### Fixed\n```\n# 1.0.0\n```")
        );
        assert_eq!(section(changelog, &Version::new(1, 1, 1)), None);
    }
}
