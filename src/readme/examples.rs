//! The component includes in a README's code blocks, at their places in the README.

use pulldown_cmark::{CodeBlockKind, Event, Parser, Tag, TagEnd};

use crate::config::Include;
use crate::diagnostic::File;
use crate::yaml::{self, Notes};

/// A block that is not YAML is passed over: examples are often fragments.
pub fn example_includes(readme: &File) -> Vec<Include> {
    let mut includes = Vec::new();
    if !readme.text.contains("component:") {
        return includes;
    }
    let (mut is_yaml, mut content) = (false, None);
    for (event, range) in Parser::new(&readme.text).into_offset_iter() {
        match event {
            Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(language))) => {
                is_yaml = language.is_empty() || language.to_lowercase().starts_with('y')
            }
            Event::Start(Tag::CodeBlock(CodeBlockKind::Indented)) => is_yaml = true,
            Event::Text(_) if is_yaml => {
                content = Some(
                    content
                        .unwrap_or(readme.span(range.clone()))
                        .to(&readme.span(range)),
                )
            }
            Event::End(TagEnd::CodeBlock) => {
                let block = content
                    .take()
                    .filter(|it| it.text().contains("component:"))
                    .map(|it| it.whole_lines());
                if let Some(root) = block
                    .and_then(|it| yaml::parse_range(readme, it.range(), &mut Notes::default()))
                {
                    root.walk(&mut |node| {
                        includes
                            .extend(node.has("component").then(|| Include::read(node)).flatten())
                    });
                }
                is_yaml = false;
            }
            _ => {}
        }
    }
    includes
}
