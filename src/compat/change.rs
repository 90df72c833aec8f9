//! A change, and the version bump that it needs.

use schemars::JsonSchema;
use semver::Version;
use serde::Serialize;

use crate::version::parse_tag;

/// Part of a component is out of sight, so the bump may be too low.
pub const NOT_COMPARED: &str = "not-compared";
/// GitLab refuses what it took before.
pub const REFUSED: &str = "refused";
/// GitLab refused the old revision for every consumer.
pub const REPAIRED: &str = "repaired";
pub const TYPE_CHANGED: &str = "type-changed";

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Bump {
    #[default]
    None,
    Patch,
    Minor,
    Major,
}

#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct Change {
    pub component: String,
    pub bump: Bump,
    /// A stable id, such as `input-removed`.
    pub kind: &'static str,
    /// Users' text in it stands between backticks.
    pub message: String,
}

impl Bump {
    pub fn name(self) -> &'static str {
        match self {
            Self::None => "none",
            Self::Patch => "patch",
            Self::Minor => "minor",
            Self::Major => "major",
        }
    }

    pub fn required_by(changes: &[Change]) -> Self {
        changes
            .iter()
            .map(|change| change.bump)
            .max()
            .unwrap_or_default()
    }

    /// The largest change that a step between two versions allows. Below 1.0.0 a minor step may break.
    pub fn allowed_by(old: &Version, new: &Version) -> Self {
        if new.major > old.major || (new.major == 0 && old.major == 0 && new.minor > old.minor) {
            Self::Major
        } else if (new.major, new.minor) > (old.major, old.minor) {
            Self::Minor
        } else if new.cmp_precedence(old).is_gt() {
            Self::Patch
        } else {
            Self::None
        }
    }

    /// What a version allows after the one before it, whichever that is.
    pub fn most_allowed_by(version: &Version) -> Self {
        match (version.major, version.minor, version.patch) {
            (_, 0, 0) | (0, _, 0) => Self::Major,
            (_, _, 0) => Self::Minor,
            _ => Self::Patch,
        }
    }

    /// Whether a step leaves out the release that the new version promises to be compatible with, as from 1.4.0 to 2.0.1.
    pub fn skips_own_line(old_tag: &str, new: &Version) -> bool {
        let may_break = |old| Self::allowed_by(&old, new) == Self::Major;
        parse_tag(old_tag).is_ok_and(may_break) && Self::most_allowed_by(new) < Self::Major
    }

    /// The lowest version that allows this bump, spelt like the tag before it.
    pub fn next_tag(self, old_tag: &str) -> Option<String> {
        let old = parse_tag(old_tag).ok()?;
        let next = match self {
            Self::None => return None,
            Self::Major if old.major > 0 => Version::new(old.major + 1, 0, 0),
            Self::Major | Self::Minor => Version::new(old.major, old.minor + 1, 0),
            Self::Patch => Version::new(
                old.major,
                old.minor,
                old.patch + u64::from(old.pre.is_empty()),
            ),
        };
        Some(format!(
            "{}{next}",
            if old_tag.starts_with('v') { "v" } else { "" }
        ))
    }
}

/// Collects one component's changes.
pub(super) struct Changes<'a> {
    pub component: &'a str,
    pub found: Vec<Change>,
}

impl Changes<'_> {
    /// The same change, seen with other inputs, is kept once.
    pub fn add(&mut self, bump: Bump, kind: &'static str, message: impl Into<String>) {
        let message = message.into();
        if self.found.iter().all(|it| it.message != message) {
            self.found.push(Change {
                component: self.component.to_owned(),
                bump,
                kind,
                message,
            });
        }
    }
}
