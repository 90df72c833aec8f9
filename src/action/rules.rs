use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Action, Context, JSON_VERSION};
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Category, Error, Result, Rule};
use crate::lint;

#[derive(clap::Args, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Request {
    /// A rule's id
    pub id: Option<String>,
}

#[derive(Serialize, JsonSchema)]
pub struct Listing {
    pub version: u32,
    pub rules: Vec<Described>,
}

#[derive(Serialize, JsonSchema)]
pub struct Described {
    pub id: &'static str,
    pub category: Category,
    /// `off`, `note`, `warning` or `error`.
    pub default: &'static str,
    pub summary: &'static str,
    /// This and the examples come with a rule that was asked for by its id.
    pub explanation: Option<&'static str>,
    pub bad: Option<&'static str>,
    pub good: Option<&'static str>,
    #[serde(skip)]
    pub rule: Rule,
}

impl Action for Request {
    type Answer = Listing;

    fn run(self, _: &Context) -> Result<Listing> {
        let known = lint::all_rules();
        let Some(id) = self.id else {
            return Ok(Listing {
                version: JSON_VERSION,
                rules: known.iter().copied().map(briefly).collect(),
            });
        };
        let unknown = || Error::could_not_run(format!("there is no rule {}", quoted(&id)));
        let rule = Rule::find(&id, known)
            .ok_or_else(|| unknown().help(Rule::advice_for_unknown(&id, known)))?;
        let examples = rule.0.examples.as_ref();
        let in_full = Described {
            explanation: Some(rule.0.explanation),
            bad: examples.map(|it| it.bad.trim_start()),
            good: examples.map(|it| it.good.trim_start()),
            ..briefly(rule)
        };
        Ok(Listing {
            version: JSON_VERSION,
            rules: vec![in_full],
        })
    }
}

fn briefly(rule: Rule) -> Described {
    Described {
        id: rule.id(),
        category: rule.category(),
        default: rule.default_level(),
        summary: rule.summary(),
        explanation: None,
        bad: None,
        good: None,
        rule,
    }
}
