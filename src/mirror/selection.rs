//! `--versions`.

use semver::{Version, VersionReq};

use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Error, Result};
use crate::version::{self, Range};

pub struct Selection {
    pub written: String,
    kind: Kind,
}

enum Kind {
    Latest,
    /// GitLab's `1` and `1.2`.
    Line(Range),
    Exact(Version),
    Comparisons(VersionReq),
}

impl Selection {
    pub fn parse(written: &str) -> Result<Self> {
        let text = written.trim();
        let kind = if text == "~latest" {
            Kind::Latest
        } else if let Some(range) = Range::parse(text.trim_prefix('v')) {
            Kind::Line(range)
        } else if let Ok(version) = version::parse_tag(text) {
            Kind::Exact(version)
        } else {
            Kind::Comparisons(VersionReq::parse(&with_commas(text)).map_err(|cause| {
                Error::could_not_run(format!(
                    "{} is not a range of versions: {cause}",
                    quoted(text)
                ))
                .help("write it like `2`, `2.1`, `2.1.3`, `~latest` or `>=1.4, <3`")
            })?)
        };
        Ok(Self {
            written: text.to_owned(),
            kind,
        })
    }

    /// As in GitLab, a range holds no pre-release; a comparison holds those of a version that it names.
    pub fn among<'t>(&self, tags: impl IntoIterator<Item = &'t str>) -> Vec<&'t str> {
        let holds = |version: &Version| match &self.kind {
            Kind::Latest => version.pre.is_empty(),
            Kind::Line(range) => version.pre.is_empty() && range.covers(version),
            Kind::Exact(wanted) => wanted.cmp_precedence(version).is_eq(),
            Kind::Comparisons(comparisons) => comparisons.matches(version),
        };
        let most = if matches!(self.kind, Kind::Latest) {
            1
        } else {
            usize::MAX
        };
        let versions = version::descending(tags).into_iter();
        versions
            .filter(|(it, _)| holds(it))
            .map(|(_, tag)| tag)
            .take(most)
            .collect()
    }
}

/// npm's `>=1 <3` as Cargo's `>=1, <3`, and without any `v`.
fn with_commas(text: &str) -> String {
    let (mut comparisons, mut operator) = (Vec::new(), String::new());
    for word in text.split([' ', ',']).filter(|it| !it.is_empty()) {
        let version = word.trim_start_matches(['<', '>', '=', '^', '~']);
        operator += &word[..word.len() - version.len()];
        if !version.is_empty() {
            comparisons.push(std::mem::take(&mut operator) + version.trim_start_matches('v'));
        }
    }
    comparisons.extend(Some(operator).filter(|it| !it.is_empty()));
    comparisons.join(", ")
}
