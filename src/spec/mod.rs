//! A file's header, the values of its inputs, and both as JSON Schema.

pub mod block;
pub mod catalog;
pub mod expression;
pub mod function;
mod header;
mod input;
pub mod keys;
pub mod re2;
pub mod schema;
mod values;

pub use header::Spec;
pub use input::{Input, Scope};
pub use values::Missing;

use crate::diagnostic::{Diagnostic, File, MOST_FINDINGS};
use crate::source::Text;
use crate::version::{Feature, GitlabVersion};
use crate::yaml::{Documents, Node, Notes, Trap};

/// What reading a header or a body turned up.
#[derive(Clone, Default)]
pub struct Observed {
    pub faults: Vec<Diagnostic>,
    pub features: Vec<Feature>,
    errors: usize,
}

impl Observed {
    /// Only errors count, so that a flood of warnings cannot hide one.
    pub fn is_full(&self) -> bool {
        self.errors >= MOST_FINDINGS
    }

    pub fn report(&mut self, fault: Diagnostic) {
        self.errors += usize::from(fault.is_error());
        self.faults.push(fault);
    }
}

/// One CI file, read as far as it can be without values for its inputs.
#[derive(Default)]
pub struct Template {
    /// `None` if the bytes are not text.
    pub file: Option<File>,
    pub header: Option<Node>,
    pub spec: Option<Spec>,
    /// `None` if the text is not YAML.
    pub body: Option<Node>,
    pub observed: Observed,
    pub traps: Vec<Trap>,
    pub blocks: block::BlockCache,
}

impl Template {
    pub fn read(text: Text) -> Self {
        let file = match text {
            Ok(file) => file,
            Err(fault) => {
                return Self {
                    observed: Observed {
                        faults: vec![(*fault).clone()],
                        ..Observed::default()
                    },
                    ..Self::default()
                };
            }
        };
        let mut notes = Notes::default();
        let (header, body) = Documents::parse(&file, &mut notes)
            .map_or((None, None), |it| (it.header, Some(it.body)));
        let mut observed = Observed {
            faults: notes.faults,
            ..Observed::default()
        };
        if file.has_bom {
            let bom = Feature::new("a byte order mark", GitlabVersion(19, 0), &file.span(0..0));
            observed.features.push(bom.formerly(
                "can silently lose the top-level keys after the first; save the file without it",
            ));
        }
        let spec = header
            .as_ref()
            .map(|header| Spec::read(header, &mut observed));
        Self {
            file: Some(file),
            header,
            spec,
            body,
            observed,
            traps: notes.traps,
            blocks: block::BlockCache::default(),
        }
    }

    pub fn inputs(&self) -> &[Input] {
        self.spec.as_ref().map_or(&[], |spec| &spec.inputs)
    }

    pub fn input(&self, name: &str) -> Option<&Input> {
        self.spec.as_ref()?.input(name)
    }

    pub fn description(&self) -> Option<&str> {
        self.spec.as_ref()?.node.get_str("description")
    }
}
