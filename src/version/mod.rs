//! Tags, ranges, component addresses, and the versions of GitLab itself.

mod address;
mod feature;
mod remote_url;

pub use address::{Address, is_component_name};
pub use feature::{Feature, GitlabVersion};
pub use remote_url::RemoteUrl;
use semver::Version;

/// The catalog stores each number in 32 bits, and the pre-release in 255 characters.
const LARGEST_NUMBER: u64 = i32::MAX as u64;
const LONGEST_PRE_RELEASE: usize = 255;

/// The version that the catalog reads from a tag, or why it reads none.
pub fn parse_tag(tag: &str) -> Result<Version, String> {
    let version = Version::parse(tag.trim_prefix('v')).map_err(|cause| cause.to_string())?;
    if version.major.max(version.minor).max(version.patch) > LARGEST_NUMBER {
        return Err(format!(
            "the catalog stores no number above {LARGEST_NUMBER}"
        ));
    }
    if version.pre.len() > LONGEST_PRE_RELEASE {
        return Err(format!(
            "the catalog stores at most {LONGEST_PRE_RELEASE} characters of a pre-release"
        ));
    }
    Ok(version)
}

/// The catalog drops a tag's build part from the version's name.
pub fn catalog_name(tag: &str) -> &str {
    tag.split_once('+').map_or(tag, |(name, _)| name)
}

/// The tags that are versions, highest first.
pub fn descending<'t>(tags: impl IntoIterator<Item = &'t str>) -> Vec<(Version, &'t str)> {
    let mut versions: Vec<_> = tags
        .into_iter()
        .filter_map(|tag| Some((parse_tag(tag).ok()?, tag)))
        .collect();
    versions.sort_by(|a, b| b.0.cmp_precedence(&a.0).then(a.1.cmp(b.1)));
    versions
}

/// The highest tag below `version` that is no pre-release: what a release must stay compatible with.
pub fn predecessor<'t>(
    version: &Version,
    tags: impl IntoIterator<Item = &'t str>,
) -> Option<&'t str> {
    let is_earlier = |it: &Version| it.pre.is_empty() && it.cmp_precedence(version).is_lt();
    descending(tags)
        .into_iter()
        .find(|(it, _)| is_earlier(it))
        .map(|(_, tag)| tag)
}

/// `~latest`, `1` or `1.2`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Range {
    major: Option<u64>,
    minor: Option<u64>,
}

impl Range {
    pub const LATEST: Self = Self {
        major: None,
        minor: None,
    };

    pub fn parse(reference: &str) -> Option<Self> {
        let number = |digits: &str| {
            digits
                .parse()
                .ok()
                .filter(|_| digits.bytes().all(|byte| byte.is_ascii_digit()))
        };
        match reference.split_once('.') {
            _ if reference == "~latest" => Some(Self::LATEST),
            None => Some(Self {
                major: Some(number(reference)?),
                minor: None,
            }),
            Some((major, minor)) => Some(Self {
                major: Some(number(major)?),
                minor: Some(number(minor)?),
            }),
        }
    }

    /// The versions that promise to work where this one does.
    pub fn compatible_with(version: &Version) -> Self {
        Self {
            major: Some(version.major),
            minor: (version.major == 0).then_some(version.minor),
        }
    }

    pub fn covers(self, version: &Version) -> bool {
        self.major.is_none_or(|major| major == version.major)
            && self.minor.is_none_or(|minor| minor == version.minor)
    }

    /// The highest tag in the range. Pre-releases never count.
    pub fn highest<'t>(self, tags: impl IntoIterator<Item = &'t str>) -> Option<&'t str> {
        descending(tags)
            .into_iter()
            .find(|(it, _)| it.pre.is_empty() && self.covers(it))
            .map(|(_, tag)| tag)
    }
}

/// The version that a reference means: the highest in a range, or else the one of exactly that name.
pub fn select<'t>(reference: &str, names: impl IntoIterator<Item = &'t str>) -> Option<&'t str> {
    match Range::parse(reference) {
        Some(range) => range.highest(names),
        None => names.into_iter().find(|name| *name == reference),
    }
}

pub fn is_sha(reference: &str) -> bool {
    (7..=64).contains(&reference.len()) && reference.bytes().all(|byte| byte.is_ascii_hexdigit())
}

/// Of SHA-1 or SHA-256. No branch or tag can take such a name.
pub fn is_full_sha(reference: &str) -> bool {
    matches!(reference.len(), 40 | 64) && is_sha(reference)
}

/// Why a reference matches none of these tags, where there is more to say than that.
pub fn explain_miss<'t>(
    reference: &str,
    tags: impl IntoIterator<Item = &'t str>,
) -> Option<String> {
    let versions = descending(tags);
    if let Some(range) = Range::parse(reference) {
        let (_, tag) = versions.iter().find(|(version, _)| range.covers(version))?;
        return Some(format!(
            "a range skips pre-releases such as `{tag}`; name that one exactly"
        ));
    }
    if let Some(bare) = reference
        .strip_prefix('v')
        .filter(|bare| Range::parse(bare).is_some())
    {
        return Some(format!(
            "a range has no `v`, even when the tags do: write `{bare}`"
        ));
    }
    if reference == "latest" {
        return Some("the highest version is `~latest`, with a tilde".to_owned());
    }
    if reference.starts_with(['^', '~', '>', '<', '='])
        || reference.ends_with(".x")
        || reference.contains('*')
    {
        return Some("GitLab's only ranges are `~latest`, `1` and `1.2`".to_owned());
    }
    let wanted = parse_tag(reference).ok()?;
    let (_, tag) = versions
        .iter()
        .find(|(version, _)| version.cmp_precedence(&wanted).is_eq())?;
    Some(format!(
        "an exact version must be spelt like its tag: `{tag}`"
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn accepts_the_tags_that_the_catalog_does() {
        for tag in [
            "1.2.3",
            "v1.2.3",
            "0.0.0",
            "1.2.3-rc.1",
            "1.2.3-0a",
            "1.2.3+build.5",
        ] {
            assert!(parse_tag(tag).is_ok(), "{tag}");
        }
        for tag in [
            "1.2",
            "V1.2.3",
            "vv1.2.3",
            "release-1.2.3",
            "1.2.3-",
            "01.2.3",
            "1.2.3-01",
            "2147483648.0.0",
        ] {
            assert!(parse_tag(tag).is_err(), "{tag}");
        }
    }

    #[test]
    fn a_backport_follows_its_own_line() {
        let tags = ["1.2.0", "1.2.1-rc.1", "2.0.0", "v1.1.9", "nightly"];
        assert_eq!(predecessor(&Version::new(1, 2, 1), tags), Some("1.2.0"));
        assert_eq!(predecessor(&Version::new(1, 0, 0), tags), None);
    }
}
