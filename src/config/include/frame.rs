//! What a file's includes and blocks can see, which depends on how the file was reached.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::Arc;

use crate::config::outside::Places;
use crate::config::{Facts, Identity};
use crate::diagnostic::Span;
use crate::project::{Library, Project};
use crate::spec::expression::Operand;

#[derive(Clone)]
pub struct Frame {
    /// Where `include:local` leads. A remote file and a template have no project.
    pub library: Option<Arc<Library>>,
    pub places: Option<Places>,
    /// The values of `$[[ component.* ]]`.
    pub identity: Option<Identity>,
    /// Below a remote file or a template there is no user, and no variable.
    pub is_anonymous: bool,
    /// The project's own include that led out of the project. `None` inside it.
    pub exit: Option<Span>,
    /// The pipeline's include of one of the project's own components.
    pub entry_point: Option<Span>,
}

impl Frame {
    pub fn root(project: &Project) -> Self {
        Self {
            library: Some(project.library.clone()),
            places: None,
            identity: None,
            is_anonymous: false,
            exit: None,
            entry_point: None,
        }
    }

    pub fn is_own(&self) -> bool {
        self.exit.is_none()
    }

    /// In the project whose pipeline runs, as opposed to a component, which runs in its consumer's.
    pub fn is_pipelines_own(&self) -> bool {
        self.is_own() && self.identity.is_none()
    }

    /// As much of the facts as is known here.
    pub fn facts<'f>(&self, facts: &'f Facts) -> Cow<'f, Facts> {
        if !self.is_anonymous {
            return Cow::Borrowed(facts);
        }
        Cow::Owned(Facts {
            variables: BTreeMap::new(),
            unlisted: |_| Operand::Null,
            has_predefined: true,
            ..facts.clone()
        })
    }

    /// A part of an include, in which an unset variable is empty. `None` if a variable is not known.
    pub fn expand(&self, text: &str, facts: &Facts) -> Option<String> {
        self.facts(facts).expand_fully(text)
    }
}
