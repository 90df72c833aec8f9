//! The images that a configuration names.

use crate::spec::block;
use crate::yaml::Node;

pub struct Image<'c> {
    pub node: &'c Node,
    /// With its variables as they are written.
    pub name: String,
}

impl<'c> Image<'c> {
    /// From the value of `image`, or an item of `services`.
    pub fn of(value: &'c Node) -> Option<Self> {
        let node = value.get("name").unwrap_or(value);
        let name = match node.as_str() {
            Some(known) => known.to_owned(),
            None => unexpanded(node)?,
        };
        (!name.trim().is_empty()).then_some(Self { node, name })
    }

    /// What follows the registry and the folders: `gcc:15`.
    pub fn last_part(&self) -> &str {
        self.name.rsplit('/').next().unwrap_or(&self.name)
    }

    /// Where an input's default gives the end of the name, that is the line to change.
    pub fn default_to_blame(&self) -> Option<&'c Node> {
        let default = &self.node.uses().last()?.value;
        let text = default.as_str().filter(|it| !it.is_empty())?;
        self.name.ends_with(text).then_some(default)
    }
}

/// `expand_vars` makes an unknown of a value with a variable in it, but the rest of that value is known.
fn unexpanded(node: &Node) -> Option<String> {
    let text = node.as_text()?;
    let (mut name, mut copied) = (String::new(), 0);
    for block in block::blocks(text) {
        let used = node
            .uses()
            .iter()
            .find(|it| Some(&*it.name) == block.input());
        let value = used.and_then(|it| it.value.as_str());
        if let Some(value) = value.filter(|_| block.function_texts().eq(["expand_vars"])) {
            name.extend([&text[copied..block.range.start], value]);
            copied = block.range.end;
        }
    }
    Some(name + &text[copied..])
}
