//! The two comments between which a page holds the reference. The first has the format's version.

use std::ops::Range;

use pulldown_cmark::{Event, Parser};

use crate::diagnostic::wording::quoted;
use crate::diagnostic::{self, Edit, Error, File, Result};

const OPENING: &str = "<!-- glcat:docs:start";
const CLOSING: &str = "-->";
const START: &str = "<!-- glcat:docs:start v2 -->";
const VERSION_1_START: &str = "<!-- glcat:docs:start -->";
const END: &str = "<!-- glcat:docs:end -->";

pub struct Pair {
    pub is_version_1: bool,
    /// Between the markers.
    content: Range<usize>,
    /// From the first marker's start to the second's.
    range: Range<usize>,
}

impl Pair {
    pub fn get_content<'p>(&self, page: &'p File) -> &'p str {
        &page.text[self.content.clone()]
    }

    /// What the reference now says below this component's heading, with that heading.
    pub fn section(&self, page: &File, heading: &str) -> Option<String> {
        let reference = self.get_content(page).replace('\r', "");
        let (_, rest) = reference.split_once(heading)?;
        let own = rest.split("\n### ").next()?.trim_end();
        Some(format!("{heading}{own}\n"))
    }
}

/// `None` if the page has no markers.
pub fn find(page: &File) -> Result<Option<Pair>> {
    let (starts, ends) = (starts_in(page), in_html(page, END));
    let (start, end) = match (&starts[..], &ends[..]) {
        ([], []) => return Ok(None),
        ([start], [end]) if start.end <= *end => (start, *end),
        _ => {
            let last = starts.iter().map(|it| it.start).chain(ends).max();
            let line = page.line_of(last.unwrap_or(0));
            let message = "the markers of the reference do not make one pair";
            return Err(
                Error::could_not_run(format!("{}:{line}: {message}", page.path))
                    .help(format!("keep one `{START}` and, below it, one `{END}`")),
            );
        }
    };
    let written = &page.text[start.clone()];
    if ![START, VERSION_1_START].contains(&written) {
        let (path, line) = (&page.path, page.line_of(start.start));
        let message = format!("this glcat does not know the marker {}", quoted(written));
        return Err(Error::could_not_run(format!("{path}:{line}: {message}"))
            .help(format!("install a newer glcat, or write `{START}`")));
    }
    Ok(Some(Pair {
        is_version_1: written == VERSION_1_START,
        content: start.end..end,
        range: start.start..end,
    }))
}

/// The page with this reference between its markers, which are appended the first time.
/// `preamble` is inserted before the start marker.
pub fn filled(page: &File, pair: Option<&Pair>, preamble: &str, reference: &str) -> Result<String> {
    let section = format!("{preamble}{START}\n\n{reference}\n");
    let edit = match pair {
        Some(pair) => Edit::replace(&page.span(pair.range.clone()), section),
        None => {
            let appended = format!("{}{section}{END}\n", gap_after(&page.text));
            Edit::insert(page, page.text.len(), appended)
        }
    };
    let text = diagnostic::edited(page, [&edit]);
    if !matches!(find(&File::new("", &*text)), Ok(Some(_))) {
        return Err(Error::could_not_run(format!(
            "{} ends inside a code block, which would swallow the reference",
            page.path
        ))
        .help("close the block"));
    }
    Ok(text)
}

fn gap_after(text: &str) -> &'static str {
    let text = text.replace('\r', "");
    if text.is_empty() || text.ends_with("\n\n") {
        ""
    } else if text.ends_with('\n') {
        "\n"
    } else {
        "\n\n"
    }
}

/// Of any version, known or not.
fn starts_in(page: &File) -> Vec<Range<usize>> {
    let whole = |start: usize| {
        let rest = &page.text[start + OPENING.len()..];
        let (between, _) = rest.split_once(CLOSING)?;
        let has_version = between
            .strip_prefix(" v")
            .is_some_and(|number| number.trim_end().parse::<u32>().is_ok());
        let end = start + OPENING.len() + between.len() + CLOSING.len();
        (between == " " || has_version).then_some(start..end)
    };
    in_html(page, OPENING)
        .into_iter()
        .filter_map(whole)
        .collect()
}

/// Markers that a code block or a code span only shows are left out.
fn in_html(page: &File, marker: &str) -> Vec<usize> {
    let html = Parser::new(&page.text)
        .into_offset_iter()
        .filter(|(event, _)| matches!(event, Event::Html(_) | Event::InlineHtml(_)));
    html.flat_map(|(_, range)| {
        let found = page.text[range.clone()].match_indices(marker);
        found.map(move |(at, _)| range.start + at)
    })
    .collect()
}
