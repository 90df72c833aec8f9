//! Variables whose values name other variables: expanding them, and finding circles.

use std::collections::HashMap;
use std::ops::Range;

use crate::config::variables_in;
use crate::spec::expression::{Operand, Scope};
use crate::yaml::Node;

const DEEPEST_NESTING: usize = 64;
const LONGEST_EXPANSION: usize = 1 << 16;

/// GitLab keeps every definition of a name, and one that another overrides can still close a circle.
pub trait Variables: Scope {
    /// From the weakest to the one that counts.
    fn definitions(&self, name: &str) -> Vec<Definition<'_>>;
}

#[derive(Clone)]
pub struct Definition<'a> {
    pub value: Operand,
    /// `expand: false`.
    pub is_raw: bool,
    /// The value, if it is written in the configuration.
    pub at: Option<&'a Node>,
}

impl<'a> Definition<'a> {
    pub fn of(value: Operand) -> Self {
        Self {
            value,
            is_raw: false,
            at: None,
        }
    }

    /// From the value of an entry of `variables`, in its short or its long form.
    pub fn written(variable: &'a Node) -> Self {
        let node = match variable.as_map() {
            Some(_) => variable.get("value"),
            None => Some(variable).filter(|it| !it.is_null()),
        };
        let value = match node {
            None => Operand::Text("".into()),
            Some(node) if node.is_opaque() => Operand::Unknown,
            Some(node) if node.as_str().is_some() => Operand::from(node),
            Some(node) => Operand::Text(node.to_string().into()),
        };
        Self {
            value,
            is_raw: variable.get("expand").and_then(Node::as_bool) == Some(false),
            at: Some(node.unwrap_or(variable)),
        }
    }

    /// The names in its value, also beside a part that is not known.
    pub fn references(&self) -> impl Iterator<Item = &str> {
        let text = match &self.value {
            _ if self.is_raw => None,
            Operand::Text(text) => Some(&**text),
            _ => self.at.and_then(Node::as_text),
        };
        references_in(text.unwrap_or_default()).map(|(_, name)| name)
    }
}

/// Like `variables_in`, but inside a variable's value `$$` and `%%` are escapes.
fn references_in(text: &str) -> impl Iterator<Item = (Range<usize>, &str)> {
    let mut next = 0;
    std::iter::from_fn(move || {
        loop {
            let at = next + text[next..].find(['$', '%'])?;
            let rest = &text[at..];
            if rest.starts_with("$$") || rest.starts_with("%%") {
                next = at + 2;
                continue;
            }
            // A reference has at most two signs, so the search need not go past the third.
            let mut signs = rest.match_indices(['$', '%']);
            let end = signs.nth(2).map_or(rest.len(), |(end, _)| end);
            match variables_in(&rest[..end]).next() {
                Some((range, name)) if range.start == 0 => {
                    next = at + range.end;
                    return Some((at..next, name));
                }
                _ => next = at + 1,
            }
        }
    })
}

/// What becomes of a name in the outermost text that no variable has. Inside a value it always vanishes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Unset {
    Stays,
    Vanishes,
}

/// The error is the name of a variable whose value cannot be told.
pub fn expand(variables: &dyn Variables, text: &str, unset: Unset) -> Result<String, String> {
    let mut expansion = Expansion {
        variables,
        values: HashMap::new(),
        depth: 0,
    };
    replace(text, variables_in(text), |name, written| {
        let stand_in = || match unset {
            Unset::Stays => written.to_owned(),
            Unset::Vanishes => String::new(),
        };
        Ok(expansion.value(name)?.unwrap_or_else(stand_in))
    })
}

fn replace<'t>(
    text: &'t str,
    references: impl Iterator<Item = (Range<usize>, &'t str)>,
    mut value_of: impl FnMut(&str, &str) -> Result<String, String>,
) -> Result<String, String> {
    let (mut expanded, mut copied) = (String::new(), 0);
    for (range, name) in references {
        expanded += &text[copied..range.start];
        expanded += &value_of(name, &text[range.clone()])?;
        copied = range.end;
        if expanded.len() > LONGEST_EXPANSION {
            return Err(name.to_owned());
        }
    }
    Ok(expanded + &text[copied..])
}

struct Expansion<'a> {
    variables: &'a dyn Variables,
    values: HashMap<String, Option<String>>,
    depth: usize,
}

impl Expansion<'_> {
    fn value(&mut self, name: &str) -> Result<Option<String>, String> {
        if let Some(known) = self.values.get(name) {
            return Ok(known.clone());
        }
        if self.depth == DEEPEST_NESTING {
            return Err(name.to_owned());
        }
        // A circle ends here, and is reported elsewhere.
        self.values.insert(name.to_owned(), None);
        self.depth += 1;
        let mut definitions = self.variables.definitions(name);
        // One that names itself is expanded after the others, so it wins and gets their value.
        let wrapper = definitions
            .iter()
            .rposition(|it| it.references().any(|used| used == name))
            .map(|at| definitions.remove(at));
        let mut value = None;
        for definition in definitions.pop().into_iter().chain(wrapper) {
            value = self.expanded(name, &definition)?;
            self.values.insert(name.to_owned(), value.clone());
        }
        self.depth -= 1;
        Ok(value)
    }

    fn expanded(&mut self, name: &str, definition: &Definition) -> Result<Option<String>, String> {
        match &definition.value {
            Operand::Null => Ok(None),
            Operand::Text(text) if definition.is_raw => Ok(Some(text.to_string())),
            Operand::Text(text) => {
                let inner = |name: &str, _: &str| Ok(self.value(name)?.unwrap_or_default());
                replace(text, references_in(text), inner).map(Some)
            }
            _ => Err(name.to_owned()),
        }
    }
}

/// One definition on the way round a circle.
pub struct Link<'a> {
    pub name: String,
    pub definition: Definition<'a>,
}

/// A name, and the position among its definitions.
type Vertex = (String, usize);

/// A circle that can be reached from these names. A definition that names only itself is none to GitLab.
pub fn find_circle<'a, 'n>(
    variables: &'a dyn Variables,
    starts: impl IntoIterator<Item = &'n str>,
) -> Option<Vec<Link<'a>>> {
    let vertices_of = |name: &str| {
        let numbered = variables.definitions(name).into_iter().enumerate();
        numbered
            .filter(|(_, it)| it.references().next().is_some())
            .map(|(position, it)| ((name.to_owned(), position), it))
            .collect::<Vec<(Vertex, Definition)>>()
    };
    // A vertex's place on the trail, or `None` once it is known to lead to no circle.
    let mut seen: HashMap<Vertex, Option<usize>> = HashMap::new();
    let mut trail: Vec<(Vertex, Definition)> = Vec::new();
    let mut first: Vec<_> = starts.into_iter().flat_map(vertices_of).collect();
    first.reverse();
    let mut waiting = vec![first];
    loop {
        let Some((vertex, definition)) = waiting.last_mut()?.pop() else {
            waiting.pop();
            seen.insert(trail.pop()?.0, None);
            continue;
        };
        match seen.get(&vertex) {
            Some(&Some(start)) if start + 1 < trail.len() => {
                let link = |((name, _), definition)| Link { name, definition };
                return Some(trail.drain(start..).map(link).collect());
            }
            Some(_) => {}
            None => {
                seen.insert(vertex.clone(), Some(trail.len()));
                waiting.push(definition.references().flat_map(vertices_of).collect());
                trail.push((vertex, definition));
            }
        }
    }
}
