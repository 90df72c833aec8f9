//! A job's name with blocks in it, such as `build-$[[ inputs.target ]]`, and the names that it makes.

use regex::Regex;

use crate::spec::block;

pub struct JobPattern {
    /// The text before each block, and after the last.
    fixed: Vec<String>,
    blocks: Vec<String>,
}

impl JobPattern {
    pub fn read(text: &str) -> Self {
        let (mut fixed, mut blocks, mut copied) = (Vec::new(), Vec::new(), 0);
        for block in block::blocks(text) {
            fixed.push(text[copied..block.range.start].to_owned());
            blocks.push(block.canonical());
            copied = block.range.end;
        }
        fixed.push(text[copied..].to_owned());
        Self { fixed, blocks }
    }

    pub fn has_fixed_text(&self) -> bool {
        self.fixed.iter().any(|it| !it.is_empty())
    }

    pub fn has_blocks_of(&self, other: &Self) -> bool {
        self.blocks == other.blocks
    }

    pub fn fits(&self, name: &str) -> bool {
        self.rewritten(name, self, Gap::Longest).is_some()
    }

    /// What `new` makes of the values that made this name; `None` if they can be read in ways that disagree.
    pub fn renamed(&self, name: &str, new: &Self) -> Option<String> {
        let renamed = self.rewritten(name, new, Gap::Longest)?;
        (renamed == self.rewritten(name, new, Gap::Shortest)?).then_some(renamed)
    }

    fn rewritten(&self, name: &str, new: &Self, gap: Gap) -> Option<String> {
        // A block that stands in the name is never cut.
        let gap = match gap {
            Gap::Longest => r"((?:\$\[\[.*?\]\]|[^$])*)",
            Gap::Shortest => r"((?:\$\[\[.*?\]\]|[^$])*?)",
        };
        let fixed: Vec<String> = self.fixed.iter().map(|it| regex::escape(it)).collect();
        let regex = Regex::new(&format!("^{}$", fixed.join(gap))).ok()?;
        let groups = regex.captures(name)?;
        let values = groups.iter().skip(1).flatten().map(|it| it.as_str());
        let parts = new.fixed.iter().zip(values.chain([""]));
        Some(
            parts
                .flat_map(|(fixed, value)| [fixed.as_str(), value])
                .collect(),
        )
    }
}

/// How much of a name the earlier of two blocks takes.
#[derive(Clone, Copy)]
enum Gap {
    Longest,
    Shortest,
}
