//! `pages`, and the older `publish`.

use super::duration;
use crate::config::keywords::reporter::{Reporter, key_of};
use crate::config::keywords::shape::Shape::{self, Boolean, Either, Text, Where, With};
use crate::config::keywords::shape::map;
use crate::config::variables_in;
use crate::version::GitlabVersion;
use crate::yaml::Node;

pub const PAGES: Shape = With(&Either(&[Boolean, KEYS]), note_boolean);

const KEYS: Shape = map! {
    /// A part of the URL that sets this deployment beside the site's others.
    key("path_prefix", &Text, "#pagespath_prefix"),
    /// How long the deployment stays, such as `1 week`; `never` keeps it for good.
    key("expire_in", &EXPIRY, "#pagesexpire_in").since(17, 4),
    /// The folder to deploy; `public` if none is given.
    key("publish", &Text, "#pagespublish").since(17, 9),
};

const EXPIRY: Shape = With(&Where(&Text, duration::expiry_or_variable), note_variable);

pub fn check_publish(name: &Node, job: &Node, reporter: &mut Reporter) {
    let Some(publish) = job.get("publish") else {
        return;
    };
    let pages = job.get("pages");
    let may_be_named_pages = name.is_unknown() || name.as_str() == Some("pages");
    let is_turned_off = pages.and_then(Node::as_bool) == Some(false);
    let may_be_pages_job = reporter.is_open
        || pages.is_some_and(|it| !it.is_blank())
        || (may_be_named_pages && !is_turned_off);
    if !publish.is_blank() && !publish.is_opaque() && !may_be_pages_job {
        reporter.refuse(
            key_of(job, "publish"),
            "can have `publish` only if it is a Pages job",
            "write `pages: {publish: FOLDER}`",
        );
    } else if pages.is_some_and(|it| it.has("publish")) {
        reporter.refuse(
            key_of(job, "publish"),
            "cannot have both `publish` and `pages:publish`",
            "keep `pages:publish`",
        );
    }
}

fn note_boolean(pages: &Node, reporter: &mut Reporter) {
    if pages.as_bool().is_some() {
        reporter.note_feature("`pages` as a boolean", GitlabVersion(17, 5), pages);
    }
}

fn note_variable(expiry: &Node, reporter: &mut Reporter) {
    let text = expiry.as_str().unwrap_or_default();
    if variables_in(text).next().is_some() {
        let feature = "a variable in `pages:expire_in`";
        reporter.note_feature(feature, GitlabVersion(17, 11), expiry);
    }
}
