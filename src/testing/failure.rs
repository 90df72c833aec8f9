//! What a case has to report.

use schemars::JsonSchema;
use serde::{Serialize, Serializer};

use crate::config::conditions::{Cause, Undecidable};
use crate::diagnostic::{Diagnostic, Location, Span};

#[derive(Serialize, JsonSchema)]
pub struct Failure {
    /// The first is the test's own line.
    #[serde(serialize_with = "as_locations")]
    #[schemars(with = "Vec<Location>")]
    pub places: Vec<(Span, Option<String>)>,
    pub message: String,
    pub details: Option<String>,
}

fn as_locations<S: Serializer>(
    places: &[(Span, Option<String>)],
    serializer: S,
) -> Result<S::Ok, S::Error> {
    let locations = places
        .iter()
        .map(|(span, label)| Location::of(span, label.as_deref()));
    serializer.collect_seq(locations)
}

impl Failure {
    pub(super) fn at(span: &Span, message: impl Into<String>) -> Self {
        Self {
            places: vec![(span.clone(), None)],
            message: message.into(),
            details: None,
        }
    }

    pub(super) fn also(mut self, span: &Span, label: impl Into<String>) -> Self {
        self.places.push((span.clone(), Some(label.into())));
        self
    }

    pub(super) fn details(self, details: impl Into<String>) -> Self {
        Self {
            details: Some(details.into()),
            ..self
        }
    }

    pub(super) fn refused(at: &Span, fault: &Diagnostic) -> Self {
        let failure = Self {
            details: fault.help.clone(),
            ..Self::at(
                at,
                format!("GitLab refuses this pipeline: {}", fault.message),
            )
        };
        match fault.span() {
            Some(span) => failure.also(span, "because of this"),
            None => failure,
        }
    }

    pub(super) fn undecided(at: &Span, unknown: &Undecidable) -> Self {
        let failure = Self::at(at, format!("{} cannot be simulated", unknown.what))
            .also(&unknown.span, "needed here");
        match &unknown.cause {
            Cause::Variable(name) => {
                failure.details(format!("set `{name}` under `pipeline:variables`"))
            }
            Cause::Changes => failure.details("list them under `pipeline:changes`"),
            Cause::Files => failure.details("list them under `pipeline:files`"),
            _ => failure,
        }
    }
}
