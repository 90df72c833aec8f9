//! The files that may use a project's names, though no component and no pipeline includes them.

use super::kinds::{FileKind, is_named_as_pipeline};
use super::mentions::Link;
use crate::diagnostic::Result;
use crate::source::Source;
use crate::spec::Template;

/// How far below the root to look.
const DEEPEST_SEARCH: usize = 4;

/// The files that their names show to be pipelines, and then any other that has an include.
pub fn pipeline_files(source: &Source) -> Result<Vec<String>> {
    let paths = source.list("", DEEPEST_SEARCH)?.into_iter();
    let (mut named, others): (Vec<_>, Vec<_>) = paths.partition(|it| is_named_as_pipeline(it));
    named.extend(others.into_iter().filter(|it| has_include(source, it)));
    Ok(named)
}

fn has_include(source: &Source, path: &str) -> bool {
    let is_yaml = path.ends_with(".yml") || path.ends_with(".yaml");
    if !is_yaml || FileKind::of(path) != FileKind::Ci {
        return false;
    }
    let Ok(Some(Ok(file))) = source.text(path) else {
        return false;
    };
    file.text.contains("include") && !Link::all_in(&Template::read(Ok(file))).is_empty()
}
