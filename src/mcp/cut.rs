//! Cuts a long answer down to a size, keeping its form, and counts what is left out.

use schemars::JsonSchema;
use serde::Serialize;
use serde_json::{Map, Value as Json};

/// The key that a result gains when it is cut.
pub const TRUNCATED: &str = "truncated";

/// No record has as many keys, so a map with more holds data, and can lose some.
const MOST_KEYS_OF_A_RECORD: usize = 32;
/// Names and other fixed words stay whole.
const SHORTEST_CUT_TEXT: usize = 200;
const MOST_CUTS_TOLD: usize = 10;

/// Only in a result that was too long.
#[derive(Serialize, JsonSchema)]
pub struct Truncated {
    pub cuts: Vec<Cut>,
    /// How to get the rest.
    pub help: String,
}

#[derive(Serialize, JsonSchema)]
pub struct Cut {
    /// A JSON Pointer to the list, map or text, in which `*` is every item.
    pub path: String,
    /// In entries, or in characters.
    pub shown: usize,
    pub total: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    /// It has fixed keys, none of which may go.
    Record,
    /// It has keys of its own choice, as a configuration does.
    Document,
}

/// An answer, from some offset in its longest part on.
pub struct Page {
    pub answer: Json,
    pub cuts: Vec<Cut>,
    /// Where the longest part goes on, if it does.
    pub next_offset: Option<usize>,
}

impl Cut {
    pub fn describe(&self) -> String {
        let path = self.path.strip_prefix('/').unwrap_or("the top level");
        format!("{path}: {} of {} shown", self.shown, self.total)
    }
}

impl Page {
    /// As much as fits into about so many bytes of JSON. Where that is not all, what is at fault comes first.
    pub fn of(answer: &Json, form: Form, offset: usize, bytes: usize) -> Self {
        let mut answer = answer.clone();
        if form == Form::Record && (offset > 0 || size(&answer) > bytes) {
            let fields = answer.as_object_mut().into_iter().flat_map(Map::values_mut);
            for list in fields.filter_map(Json::as_array_mut) {
                list.sort_by_key(urgency);
            }
        }
        let is_long_record = form == Form::Record && size(&answer) > bytes;
        let emptied = is_long_record.then(|| drop_variables(&mut answer));
        let bulk = bulk_of(&answer, form);
        let mut cutter = Cutter {
            form,
            skipped: answer.pointer_mut(&bulk).map_or(0, |it| skip(it, offset)),
            bulk,
            cuts: Vec::from_iter(emptied.flatten()),
            next_offset: None,
        };
        cutter.shrink(&mut answer, "", bytes);
        cutter.cuts.sort_by_key(|cut| cut.path != cutter.bulk);
        cutter.cuts.truncate(MOST_CUTS_TOLD);
        Self {
            answer,
            cuts: cutter.cuts,
            next_offset: cutter.next_offset,
        }
    }
}

struct Cutter {
    form: Form,
    /// A JSON Pointer to the longest part.
    bulk: String,
    skipped: usize,
    cuts: Vec<Cut>,
    next_offset: Option<usize>,
}

impl Cutter {
    fn shrink(&mut self, value: &mut Json, path: &str, bytes: usize) {
        if size(value) <= bytes {
            return;
        }
        let is_bulk = path == self.bulk;
        let leads_to_bulk = self.bulk.starts_with(&format!("{path}/"));
        let before = length(value);
        match value {
            Json::String(text) => {
                text.truncate(text.floor_char_boundary(bytes.max(SHORTEST_CUT_TEXT)))
            }
            Json::Array(items) => {
                items.truncate(how_many_fit(items.iter().map(size), bytes));
                if let [only] = &mut items[..] {
                    self.shrink(only, &below(path, "0"), bytes);
                }
            }
            Json::Object(map) => {
                if is_bulk || (!leads_to_bulk && is_data(map, self.form)) {
                    let sizes = map.iter().map(|(key, value)| entry_size(key, value));
                    let kept = how_many_fit(sizes, bytes);
                    *map = std::mem::take(map).into_iter().take(kept).collect();
                }
                self.share(map, path, bytes);
            }
            _ => {}
        }
        let shown = length(value);
        if shown < before {
            let skipped = if is_bulk { self.skipped } else { 0 };
            self.next_offset = self.next_offset.or(is_bulk.then_some(skipped + shown));
            self.cuts.push(Cut {
                path: path.to_owned(),
                shown,
                total: skipped + before,
            });
        }
    }

    /// The small values stay whole, and the large ones share what is left.
    fn share(&mut self, map: &mut Map<String, Json>, path: &str, bytes: usize) {
        if map
            .iter()
            .map(|(key, value)| entry_size(key, value))
            .sum::<usize>()
            <= bytes
        {
            return;
        }
        let mut entries: Vec<(&String, &mut Json)> = map.iter_mut().collect();
        entries.sort_by_cached_key(|(_, value)| size(value));
        let (mut left, mut waiting) = (bytes, entries.len());
        for (key, value) in entries {
            self.shrink(value, &below(path, key), left / waiting);
            left = left.saturating_sub(entry_size(key, value));
            waiting -= 1;
        }
    }
}

/// Keeps the named entries whose names hold a text, and gives how many it dropped.
pub fn keep_matching(answer: &mut Json, form: Form, text: &str) -> usize {
    let Some(fields) = answer.as_object_mut() else {
        return 0;
    };
    let mut dropped = 0;
    let mut keeps = |name: &str| {
        let is_kept = name.contains(text);
        dropped += usize::from(!is_kept);
        is_kept
    };
    match form {
        Form::Document => fields.retain(|name, _| keeps(name)),
        Form::Record => {
            for list in fields.values_mut().filter_map(Json::as_array_mut) {
                list.retain(|item| item["name"].as_str().is_none_or(&mut keeps));
            }
        }
    }
    dropped
}

/// Each job repeats the global variables, which can leave room for only a few jobs.
fn drop_variables(answer: &mut Json) -> Option<Cut> {
    let jobs = answer
        .get_mut("jobs")?
        .as_array_mut()
        .filter(|it| it.len() > 1)?;
    let maps = jobs
        .iter_mut()
        .filter_map(|job| job.get_mut("variables")?.as_object_mut());
    let total: usize = maps.map(|variables| std::mem::take(variables).len()).sum();
    (total > 0).then(|| Cut {
        path: "/jobs/*/variables".to_owned(),
        shown: 0,
        total,
    })
}

/// The part that an offset counts in: the first on the way down that no one of its values outweighs.
fn bulk_of(answer: &Json, form: Form) -> String {
    let (mut path, mut value) = (String::new(), answer);
    while let Json::Object(map) = value
        && let Some((key, largest)) = map.iter().max_by_key(|(_, it)| size(it))
        && (!is_data(map, form) || 2 * size(largest) > size(value))
    {
        (path, value) = (below(&path, key), largest);
    }
    path
}

fn is_data(map: &Map<String, Json>, form: Form) -> bool {
    form == Form::Document || map.len() > MOST_KEYS_OF_A_RECORD
}

/// Errors, failed tests and breaking changes, then warnings, then the rest.
fn urgency(item: &Json) -> u8 {
    let has_failed = item["failures"].as_array().is_some_and(|it| !it.is_empty());
    if item["severity"] == "error" || item["bump"] == "major" || has_failed {
        0
    } else if item["severity"] == "warning" {
        1
    } else {
        2
    }
}

/// Gives how many were dropped.
fn skip(value: &mut Json, count: usize) -> usize {
    let before = length(value);
    match value {
        Json::String(text) => *text = text.chars().skip(count).collect(),
        Json::Array(items) => *items = items.split_off(count.min(before)),
        Json::Object(map) => *map = std::mem::take(map).into_iter().skip(count).collect(),
        _ => {}
    }
    before - length(value)
}

/// At least one, so that reading on always gets somewhere.
fn how_many_fit(sizes: impl Iterator<Item = usize>, bytes: usize) -> usize {
    let mut used = 0;
    let fitting = sizes.take_while(|size| {
        used += size + ",".len();
        used <= bytes
    });
    fitting.count().max(1)
}

fn length(value: &Json) -> usize {
    match value {
        Json::String(text) => text.chars().count(),
        Json::Array(items) => items.len(),
        Json::Object(map) => map.len(),
        _ => 0,
    }
}

fn size(value: &Json) -> usize {
    serde_json::to_vec(value).map_or(0, |json| json.len())
}

fn entry_size(key: &str, value: &Json) -> usize {
    key.len() + "\"\":".len() + size(value)
}

fn below(path: &str, key: &str) -> String {
    format!("{path}/{}", key.replace('~', "~0").replace('/', "~1"))
}
