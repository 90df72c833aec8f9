//! Events to a tree: anchors, merge keys, tags, and GitLab's limits on one document.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use base64::Engine;

use super::events::{Event, Parser, Properties};
use super::{Kind, Map, Node, Value, scalar, syntax_help};
use crate::diagnostic::wording::{quoted, suggestion};
use crate::diagnostic::{Diagnostic, Edit, File, Rule, Span};

const LARGEST_DOCUMENT: usize = 2 << 20;
const DEEPEST_NESTING: usize = 100;
/// Merge keys can lift a value, so reading goes on a little past the depth that the result may have.
const DEEPEST_READ: usize = 2 * DEEPEST_NESTING;
const MOST_MERGED_ENTRIES: usize = 1_000_000;

/// Something that GitLab accepts and that is seldom meant.
#[derive(Clone, Debug)]
pub enum Trap {
    DuplicateKey {
        earlier: (Node, Node),
        later: (Node, Node),
    },
    MergeOverride {
        key: Node,
        merge: Span,
    },
    DroppedDocument(Span),
}

/// What reading a file turned up besides its tree.
#[derive(Default)]
pub struct Notes {
    pub faults: Vec<Diagnostic>,
    pub traps: Vec<Trap>,
}

/// A file that is one document, such as a file of inputs.
pub fn parse(file: &File) -> Result<Node, Vec<Diagnostic>> {
    let mut notes = Notes::default();
    parse_range(file, 0..file.text.len(), &mut notes)
        .filter(|_| notes.faults.is_empty())
        .ok_or(notes.faults)
}

/// The first document in a part of a file; `None` after a fault that leaves no tree.
pub fn parse_range(file: &File, range: Range<usize>, notes: &mut Notes) -> Option<Node> {
    let whole = file.span(range.clone());
    let mut composer = Composer {
        whole: &whole,
        parser: Parser::new(whole.text()),
        anchors: HashMap::new(),
        merged_entries: 0,
        notes,
    };
    if range.len() > LARGEST_DOCUMENT {
        return composer.stop(too_large(file.span(range.start..range.start)));
    }
    let root = match composer.next()? {
        (Event::End, span) => return Some(Node::new(Value::Null, &span)),
        (event, span) => composer.node(event, span, 0)?.0,
    };
    composer.next()?;
    match exceeded_limit(&root, 0, &mut 0) {
        Some(fault) => composer.stop(fault),
        None => Some(root),
    }
}

/// A node and the levels of collections in it.
type Nested = (Node, usize);

struct Composer<'n> {
    whole: &'n Span,
    parser: Parser<'n>,
    /// `None` while the anchored collection is still being read.
    anchors: HashMap<String, Option<Nested>>,
    merged_entries: usize,
    notes: &'n mut Notes,
}

impl Composer<'_> {
    fn stop<T>(&mut self, fault: Diagnostic) -> Option<T> {
        self.notes.faults.push(fault);
        None
    }

    /// Notes a fault and goes on with a value that passes every check.
    fn skip(&mut self, fault: Diagnostic, span: &Span) -> Value {
        self.notes.faults.push(fault);
        Value::Unknown(Kind::Any, span.text().into())
    }

    fn next(&mut self) -> Option<(Event, Span)> {
        let start = self.whole.start as usize;
        match self.parser.next() {
            Ok((event, range)) => Some((
                event,
                self.whole.file.span(start + range.start..start + range.end),
            )),
            Err(error) => self.stop(syntax_help::explain(&error, self.whole.clone())),
        }
    }

    fn node(&mut self, event: Event, span: Span, level: usize) -> Option<Nested> {
        let (is_map, Properties { anchor, tag }) = match event {
            Event::Scalar {
                text,
                quoted,
                properties,
            } => {
                // A block scalar's mark takes in the blank lines after it.
                let span = Span {
                    end: span.start + span.text().trim_ascii_end().len() as u32,
                    ..span
                };
                let node = Node {
                    value: self.scalar(text, quoted, properties.tag.as_deref(), &span),
                    span,
                    origin: None,
                };
                if let Some(anchor) = properties.anchor {
                    self.anchors.insert(anchor, Some((node.clone(), 0)));
                }
                return Some((node, 0));
            }
            Event::Alias(name) => return self.alias(&name, span),
            Event::ListStart(properties) => (false, properties),
            Event::MapStart(properties) => (true, properties),
            Event::CollectionEnd | Event::End => return None,
        };
        if let Some(anchor) = &anchor {
            self.anchors.insert(anchor.clone(), None);
        }
        if level >= DEEPEST_READ {
            return self.stop(too_deep(span));
        }
        let (mut node, depth) = if is_map {
            self.map(span.clone(), level)?
        } else {
            self.list(span.clone(), level)?
        };
        if depth > DEEPEST_READ {
            return self.stop(too_deep(span));
        }
        match tag.as_deref() {
            Some("!reference") => node.value = Value::Reference(Arc::new(node.clone())),
            Some(tag) if is_forbidden(tag, is_map) => {
                node.value = self.skip(forbidden_tag(tag, &span), &span)
            }
            _ => {}
        }
        // An anchor of the same name inside the collection is the later one.
        if let Some(slot @ None) = anchor.and_then(|anchor| self.anchors.get_mut(&anchor)) {
            *slot = Some((node.clone(), depth));
        }
        Some((node, depth))
    }

    /// The next child of a collection, or `None` at its end. Widens `span` over what was read.
    fn child(&mut self, span: &mut Span, level: usize) -> Option<Option<Nested>> {
        match self.next()? {
            (Event::CollectionEnd, end) => {
                // A block collection's end is empty, and lies past any comments that follow.
                if end.start < end.end {
                    span.end = end.end.max(span.start);
                }
                Some(None)
            }
            (event, at) => {
                let child = self.node(event, at, level + 1)?;
                span.end = child.0.span.end.max(span.start);
                Some(Some(child))
            }
        }
    }

    fn list(&mut self, mut span: Span, level: usize) -> Option<Nested> {
        let (mut items, mut deepest) = (Vec::new(), 0);
        while let Some((item, depth)) = self.child(&mut span, level)? {
            deepest = deepest.max(depth);
            items.push(item);
        }
        items.shrink_to_fit();
        Some((Node::list(items, &span), deepest + 1))
    }

    fn map(&mut self, mut span: Span, level: usize) -> Option<Nested> {
        let (mut map, mut deepest) = (Map::default(), 0);
        let mut merged_anything = false;
        while let Some((key, key_depth)) = self.child(&mut span, level)? {
            let (value, depth) = self.child(&mut span, level)??;
            if let Some(bases) = merge_bases(&key, &value) {
                deepest = deepest.max(depth.saturating_sub(1));
                merged_anything = true;
                self.merge(&mut map, span.clone(), &bases, key.span)?;
                continue;
            }
            if key_depth > 0
                && let Some(fault) = exceeded_limit(&key, 0, &mut 0)
            {
                return self.stop(fault);
            }
            deepest = deepest.max(depth).max(key_depth);
            if let Some(earlier) = map.insert(key, value)
                && (!merged_anything || span.contains(&earlier.0.span))
                && let Some(later) = map.entry_like(&earlier.0).cloned()
            {
                self.notes.traps.push(Trap::DuplicateKey { earlier, later });
            }
        }
        Some((Node::map(map.shrunk(), &span), deepest + 1))
    }

    fn merge(&mut self, map: &mut Map, own: Span, bases: &[&Map], merge: Span) -> Option<()> {
        for (key, value) in bases.iter().rev().flat_map(|base| base.entries()) {
            self.merged_entries += 1;
            if self.merged_entries > MOST_MERGED_ENTRIES {
                return self.stop(too_large(merge));
            }
            if let Some((earlier, lost)) = map.insert(key.clone(), value.clone())
                && own.contains(&earlier.span)
                && earlier.span.start < merge.start
                && (lost.as_map().is_some() || lost.as_list().is_some() || !lost.same(value))
            {
                self.notes.traps.push(Trap::MergeOverride {
                    key: earlier,
                    merge: merge.clone(),
                });
            }
        }
        Some(())
    }

    fn alias(&mut self, name: &str, span: Span) -> Option<Nested> {
        match self.anchors.get(name) {
            Some(Some((node, depth))) => Some((Node::new(node.value.clone(), &span), *depth)),
            Some(None) => self.stop(
                Diagnostic::at(
                    Rule::LIMIT_EXCEEDED,
                    &span,
                    format!(
                        "the alias {} stands inside its own anchor",
                        quoted(span.text())
                    ),
                )
                .help("the value would nest without end; move the alias out of it"),
            ),
            None => {
                let mut known: Vec<&str> =
                    self.anchors.keys().take(200).map(String::as_str).collect();
                known.sort_unstable();
                let fault = Diagnostic::at(
                    Rule::YAML_SYNTAX,
                    &span,
                    format!("there is no anchor named {}", quoted(name)),
                )
                .label("unknown anchor")
                .help(format!(
                    "an anchor must stand earlier in the same document; across files use `extends` or `!reference`, \
                         and quote a value that starts with `*`\n{}",
                    suggestion(name, "anchors so far", known)
                ));
                self.stop(fault)
            }
        }
    }

    fn scalar(&mut self, text: Arc<str>, is_quoted: bool, tag: Option<&str>, span: &Span) -> Value {
        let short_tag = tag.map(|tag| {
            tag.strip_prefix("tag:yaml.org,2002:")
                .unwrap_or(tag.trim_start_matches('!'))
        });
        match short_tag {
            None if is_quoted => Value::Str(text),
            Some("str" | "ruby/string") => Value::Str(text),
            Some("ruby/sym" | "ruby/symbol") => Value::Symbol(text),
            Some("reference") => Value::Reference(Arc::new(Node::string(text, span))),
            Some("binary") => {
                let digits: String = text
                    .chars()
                    .filter(|c| c.is_ascii_alphanumeric() || "+/".contains(*c))
                    .collect();
                let bytes = base64::engine::general_purpose::STANDARD_NO_PAD
                    .decode(digits)
                    .unwrap_or_default();
                Value::Str(String::from_utf8_lossy_owned(bytes).into())
            }
            Some("float") => match self.scalar(text.clone(), false, None, span) {
                Value::Int(value) => Value::Float(value as f64),
                float @ Value::Float(_) => float,
                _ => match text.parse::<f64>() {
                    Ok(value) if value.is_finite() => Value::Float(value),
                    _ => {
                        let fault = Diagnostic::at(
                            Rule::YAML_TYPE,
                            span,
                            format!("{} is not a float", quoted(text)),
                        );
                        self.skip(fault.help("remove the tag"), span)
                    }
                },
            },
            Some(name) if name.starts_with("ruby/") => self.skip(forbidden_tag(name, span), span),
            _ => scalar::resolve(&text).unwrap_or_else(|_| {
                let message = format!(
                    "YAML reads {} as a date, which GitLab refuses to load",
                    quoted(&text)
                );
                let repair = format!("\"{text}\"");
                let fault = Diagnostic::at(Rule::YAML_TYPE, span, message)
                    .label("a date")
                    .help(format!("quote it: `{repair}`"))
                    .safe_fix(
                        span.find(&text)
                            .filter(|_| tag.is_none())
                            .map(|at| Edit::replace(&at, repair)),
                    );
                self.skip(fault, span)
            }),
        }
    }
}

/// The maps that a `<<` entry merges. With any other value it is an ordinary entry.
fn merge_bases<'n>(key: &Node, value: &'n Node) -> Option<Vec<&'n Map>> {
    if !matches!(&key.value, Value::Str(text) if &**text == "<<")
        || key.span.text().starts_with("!!str")
    {
        return None;
    }
    match &value.value {
        Value::Map(map) => Some(vec![map]),
        Value::List(items) if !value.span.text().starts_with('*') => {
            items.iter().map(Node::as_map).collect()
        }
        _ => None,
    }
}

fn is_forbidden(tag: &str, on_map: bool) -> bool {
    let is_class = matches!(
        tag,
        "!set" | "!omap" | "tag:yaml.org,2002:set" | "tag:yaml.org,2002:omap"
    );
    tag.starts_with("!ruby/") || (on_map && is_class)
}

fn forbidden_tag(tag: &str, span: &Span) -> Diagnostic {
    Diagnostic::at(
        Rule::YAML_TYPE,
        span,
        format!("GitLab refuses to load the tag {}", quoted(tag)),
    )
    .help("remove the tag")
}

fn too_large(span: Span) -> Diagnostic {
    Diagnostic::at(
        Rule::LIMIT_EXCEEDED,
        &span,
        "the document is larger than 2 MiB, as text or with its aliases expanded",
    )
    .help("split the file, or repeat less through aliases")
}

fn too_deep(span: Span) -> Diagnostic {
    Diagnostic::at(
        Rule::LIMIT_EXCEEDED,
        &span,
        format!("the document nests more than {DEEPEST_NESTING} levels deep"),
    )
    .help("flatten the value")
}

/// GitLab adds up the memory of its Ruby objects. These sizes are their least, so as to raise no false alarm.
fn exceeded_limit(node: &Node, level: usize, size: &mut usize) -> Option<Diagnostic> {
    *size += match &node.value {
        Value::Str(text) | Value::BigInt(text) => 40.max(text.len() + 25),
        Value::List(items) => 40.max(16 + 8 * items.len()),
        Value::Map(map) => 160.max(24 * map.entries().len()),
        Value::Reference(_) => 40,
        _ => 0,
    };
    if *size > LARGEST_DOCUMENT {
        return Some(too_large(node.span.clone()));
    }
    let mut below = |child| exceeded_limit(child, level + 1, size);
    match &node.value {
        Value::List(_) | Value::Map(_) if level >= DEEPEST_NESTING => {
            Some(too_deep(node.span.clone()))
        }
        Value::List(items) => items.iter().find_map(below),
        Value::Map(map) => map
            .entries()
            .iter()
            .find_map(|(key, value)| below(key).or_else(|| below(value))),
        Value::Reference(path) => exceeded_limit(path, 0, size),
        _ => None,
    }
}
