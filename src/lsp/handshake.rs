//! What the client can do and asks for, and what the server offers.

use serde::Deserialize;
use serde_json::{Value as Json, json};

use super::positions::Encoding;
use crate::action::outside::Outside;
use crate::diagnostic::{Error, Result};

pub const FIX_ALL: &str = "source.fixAll.glcat";

/// The flags of `check` that a client can set.
#[derive(Clone, Default, Deserialize)]
#[serde(default)]
pub struct Options {
    pub shellcheck: bool,
    #[serde(flatten)]
    pub outside: Outside,
}

impl Options {
    pub fn read(json: &Json) -> Result<Self> {
        let options = Option::<Self>::deserialize(json);
        let options = options
            .map_err(|cause| Error::could_not_run(format!("the options are ignored: {cause}")))?;
        Ok(options.unwrap_or_default())
    }

    /// What runs at a keystroke reads only the cache, which the checks at opening and saving fill.
    pub fn offline(&self) -> Self {
        let mut options = self.clone();
        options.outside.remote = false;
        options
    }
}

/// Read from the JSON as it came, so that a capability we do not know cannot fail the start.
#[derive(Clone, Copy, Default)]
pub struct Abilities {
    pub encoding: Encoding,
    pub watches_files: bool,
    pub shows_markdown: bool,
    pub nests_symbols: bool,
    pub resolves_edits: bool,
}

impl Abilities {
    pub fn read(capabilities: &Json) -> Self {
        let lists =
            |list: &Json, word: &str| list.as_array().is_some_and(|it| it.contains(&word.into()));
        let offered = &capabilities["general"]["positionEncodings"];
        let encoding = Encoding::ALL
            .into_iter()
            .find(|it| lists(offered, it.name()));
        let documents = &capabilities["textDocument"];
        Self {
            encoding: encoding.unwrap_or_default(),
            watches_files: capabilities["workspace"]["didChangeWatchedFiles"]["dynamicRegistration"]
                == true,
            shows_markdown: lists(&documents["hover"]["contentFormat"], "markdown"),
            nests_symbols: documents["documentSymbol"]["hierarchicalDocumentSymbolSupport"] == true,
            resolves_edits: lists(
                &documents["codeAction"]["resolveSupport"]["properties"],
                "edit",
            ),
        }
    }

    pub fn offer(self) -> Json {
        const WHOLE_TEXT: u8 = 1;
        json!({
            "serverInfo": {"name": "glcat", "version": env!("CARGO_PKG_VERSION")},
            "capabilities": {
                "positionEncoding": self.encoding.name(),
                "textDocumentSync": {"openClose": true, "change": WHOLE_TEXT, "save": true},
                "completionProvider": {"triggerCharacters": [".", "$", "/", "[", "|", "*"]},
                "hoverProvider": true,
                "definitionProvider": true,
                "referencesProvider": true,
                "renameProvider": {"prepareProvider": true},
                "documentSymbolProvider": true,
                "codeActionProvider": {"codeActionKinds": ["quickfix", FIX_ALL], "resolveProvider": true},
            },
        })
    }
}

/// The parameters of `client/registerCapability`.
pub fn file_watchers() -> Json {
    let patterns = [
        "**/*.{yml,yaml}",
        "**/README.md",
        "**/LICENSE*",
        "**/.glcat-baseline.json",
    ];
    json!({"registrations": [{
        "id": "files",
        "method": "workspace/didChangeWatchedFiles",
        "registerOptions": {"watchers": patterns.map(|it| json!({"globPattern": it}))},
    }]})
}
