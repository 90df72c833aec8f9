//! From the JSON of a request about a document to that of its reply.

use gen_lsp_types::{self as lsp, LspRequestMethod as Method};
use lsp_server::ErrorCode;
use serde::de::DeserializeOwned;
use serde_json::{Value as Json, json};

use super::diagnostics;
use super::handshake::Abilities;
use super::projects::Projects;
use super::requests::Subject;
use crate::diagnostic::Error;

pub const DOCUMENT_METHODS: [Method; 8] = [
    Method::TextDocumentCompletion,
    Method::TextDocumentHover,
    Method::TextDocumentDefinition,
    Method::TextDocumentReferences,
    Method::TextDocumentPrepareRename,
    Method::TextDocumentRename,
    Method::TextDocumentDocumentSymbol,
    Method::TextDocumentCodeAction,
];

pub struct Refusal {
    pub code: ErrorCode,
    pub message: String,
}

impl Refusal {
    pub fn new(code: ErrorCode, message: impl Into<String>) -> Self {
        let message = message.into();
        Self { code, message }
    }

    pub fn cancelled() -> Self {
        Self::new(ErrorCode::RequestCanceled, "cancelled")
    }
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        let message = diagnostics::with_help(&error.message, error.help.as_deref());
        Self::new(ErrorCode::RequestFailed, message)
    }
}

pub type Reply<T> = std::result::Result<T, Refusal>;

pub fn parse<P: DeserializeOwned>(params: Json) -> Reply<P> {
    serde_json::from_value(params)
        .map_err(|cause| Refusal::new(ErrorCode::InvalidParams, cause.to_string()))
}

/// Null for a document that is not open, or is no file.
pub fn about_document(
    projects: &mut Projects,
    abilities: Abilities,
    method: Method,
    uri: lsp::Uri,
    params: Json,
) -> Reply<Json> {
    let Some((project, path)) = projects.find(&uri) else {
        return Ok(Json::Null);
    };
    let findings = match method {
        Method::TextDocumentCodeAction => project.findings().unwrap_or_default().to_vec(),
        _ => Vec::new(),
    };
    let subject = Subject {
        folder: &project.folder,
        document: &project.folder.documents[&path],
        abilities,
    };
    let index = &mut project.index;
    let position = || parse::<lsp::Position>(params["position"].clone());
    Ok(match method {
        Method::TextDocumentCompletion => json!(subject.completion(index, position()?)?),
        Method::TextDocumentHover => json!(subject.hover(index, position()?)?),
        Method::TextDocumentDefinition => json!(subject.definition(index, position()?)?),
        Method::TextDocumentReferences => json!(subject.references(&parse(params)?)?),
        Method::TextDocumentPrepareRename => json!(subject.prepare_rename(position()?)?),
        Method::TextDocumentRename => {
            let new_name: String = parse(params["newName"].clone())?;
            json!(subject.rename(position()?, &new_name)?)
        }
        Method::TextDocumentDocumentSymbol => json!(subject.symbols(index)?),
        Method::TextDocumentCodeAction => {
            json!(subject.code_actions(index, &findings, &parse(params)?)?)
        }
        _ => json!(lsp::CodeAction {
            edit: subject.fix_all()?,
            ..parse(params)?
        }),
    })
}
