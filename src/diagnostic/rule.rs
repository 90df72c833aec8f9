//! What is said of every rule.

use std::fmt;
use std::hash::{Hash, Hasher};

use schemars::JsonSchema;
use serde::Serialize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Severity {
    Note,
    Warning,
    Error,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Category {
    Invalid,
    Publish,
    Policy,
    Practice,
    Security,
}

impl Severity {
    pub fn name(self) -> &'static str {
        match self {
            Self::Note => "note",
            Self::Warning => "warning",
            Self::Error => "error",
        }
    }
}

impl Category {
    pub fn name(self) -> &'static str {
        match self {
            Self::Invalid => "invalid",
            Self::Publish => "publish",
            Self::Policy => "policy",
            Self::Practice => "practice",
            Self::Security => "security",
        }
    }

    pub fn is_advice(self) -> bool {
        matches!(self, Self::Practice | Self::Security)
    }
}

/// All that users can read of a rule. `glcat rules` and `docs/rules.md` are made from it.
pub struct Declaration {
    pub id: &'static str,
    pub category: Category,
    /// `None` for a rule that the settings must turn on.
    pub default: Option<Severity>,
    /// Markdown, whose first sentence says what the rule finds.
    pub explanation: &'static str,
    /// `None` for a rule that no single file can show.
    pub examples: Option<Examples>,
}

/// Each is `templates/build.yml`, unless its first line is a comment that names another file. The tests run both.
pub struct Examples {
    pub bad: &'static str,
    pub good: &'static str,
}

#[derive(Clone, Copy)]
pub struct Rule(pub &'static Declaration);

impl Rule {
    pub fn id(self) -> &'static str {
        self.0.id
    }

    pub fn category(self) -> Category {
        self.0.category
    }

    pub fn default_severity(self) -> Option<Severity> {
        self.0.default
    }

    /// The default as the settings spell it.
    pub fn default_level(self) -> &'static str {
        self.0.default.map_or("off", Severity::name)
    }

    /// The explanation's first sentence.
    pub fn summary(self) -> &'static str {
        let paragraph = self.0.explanation.lines().next().unwrap_or_default();
        let sentence = paragraph.split(". ").next().unwrap_or(paragraph);
        sentence.trim_end_matches('.')
    }

    pub fn find(id: &str, known: &[Self]) -> Option<Self> {
        known.iter().copied().find(|rule| rule.id() == id)
    }

    /// What to tell someone who named a rule that does not exist.
    pub fn advice_for_unknown(id: &str, known: &[Self]) -> String {
        match super::wording::nearest(id, known.iter().map(|rule| rule.id())) {
            Some(near) => format!("did you mean `{near}`?"),
            None => "`glcat rules` lists the ids".to_owned(),
        }
    }
}

impl PartialEq for Rule {
    fn eq(&self, other: &Self) -> bool {
        self.id() == other.id()
    }
}

impl Eq for Rule {}

impl Hash for Rule {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.id().hash(state);
    }
}

impl fmt::Debug for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.id())
    }
}
