//! Messages on a pair of streams. `lsp_server`'s own reader ends at the first that is malformed; this one finds the next.

use std::io::{BufRead, Read, Write};
use std::sync::{Arc, Mutex, PoisonError};

use gen_lsp_types::{
    LogMessageNotification, LogMessageParams, MessageType, Notification, ShowMessageNotification,
    ShowMessageParams,
};
use lsp_server::{ErrorCode, Message};
use serde_json::{Value as Json, json};

use crate::action::Listener;
use crate::diagnostic::{Diagnostic, Error, secrets};
use crate::gitlab::Event;

const LENGTH_HEADER: &str = "content-length:";
const LARGEST_MESSAGE: u64 = 64 << 20;

pub struct Malformed {
    /// Null if it cannot be told.
    id: Json,
    code: ErrorCode,
    problem: String,
}

impl Malformed {
    fn unreadable(problem: impl Into<String>) -> Self {
        Self {
            id: Json::Null,
            code: ErrorCode::ParseError,
            problem: problem.into(),
        }
    }
}

/// `None` at the end of the input.
pub fn read(input: &mut impl BufRead) -> Option<Result<Message, Malformed>> {
    let mut length = None;
    loop {
        let mut line = Vec::new();
        let count = input
            .take(LARGEST_MESSAGE)
            .read_until(b'\n', &mut line)
            .ok()?;
        let line = String::from_utf8_lossy(&line).to_ascii_lowercase();
        // After a message of unknown length, its body stands before the next header.
        match line.rsplit_once(LENGTH_HEADER) {
            Some((_, value)) => length = value.trim().parse::<u64>().ok(),
            None if count == 0 => return None,
            None if line.trim().is_empty() => break,
            None => {}
        }
    }
    let Some(length) = length.filter(|it| *it <= LARGEST_MESSAGE) else {
        let problem = format!(
            "a message needs a Content-Length of at most {} MiB",
            LARGEST_MESSAGE >> 20
        );
        return Some(Err(Malformed::unreadable(problem)));
    };
    let mut body = Vec::new();
    input.take(length).read_to_end(&mut body).ok()?;
    Some(parse(&body))
}

fn parse(body: &[u8]) -> Result<Message, Malformed> {
    let json: Json = serde_json::from_slice(body)
        .map_err(|cause| Malformed::unreadable(format!("the message is not JSON: {cause}")))?;
    let id = json["id"].clone();
    match serde_json::from_value(json) {
        Ok(message) if id.is_null() || !matches!(message, Message::Notification(_)) => Ok(message),
        _ => Err(Malformed {
            id,
            code: ErrorCode::InvalidRequest,
            problem: "the message is no request, response or notification".to_owned(),
        }),
    }
}

/// The way to the client. A failed write is not reported, as the input ends too when the client is gone.
#[derive(Clone)]
pub struct Client(Arc<Mutex<dyn Write + Send>>);

impl Client {
    pub fn new(output: impl Write + Send + 'static) -> Self {
        Self(Arc::new(Mutex::new(std::io::BufWriter::new(output))))
    }

    pub fn send(&self, message: impl Into<Message>) {
        let mut output = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let _ = message.into().write(&mut &mut *output);
    }

    pub fn notify<N: Notification>(&self, params: N::Params) {
        self.send(lsp_server::Notification::new(N::METHOD.to_string(), params));
    }

    /// `lsp_server` has no response without an id.
    pub fn refuse(&self, malformed: &Malformed) {
        let error = json!({"code": malformed.code as i32, "message": malformed.problem});
        let body = json!({"jsonrpc": "2.0", "id": malformed.id, "error": error}).to_string();
        let mut output = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let _ = write!(output, "Content-Length: {}\r\n\r\n{body}", body.len());
        let _ = output.flush();
    }

    /// The user sees it.
    pub fn warn(&self, error: &Error) {
        let help = error.help.as_ref().map(|it| format!("; {it}"));
        let text = format!("glcat: {}{}", error.message, help.unwrap_or_default());
        self.notify::<ShowMessageNotification>(ShowMessageParams {
            kind: MessageType::Warning,
            message: secrets::masked(&text),
        });
    }

    pub fn log(&self, kind: MessageType, text: &str) {
        let message = secrets::masked(text);
        self.notify::<LogMessageNotification>(LogMessageParams { kind, message });
    }
}

/// An action runs at every keystroke, so only its warnings are passed on.
impl Listener for Client {
    fn tell(&self, text: &str) {
        self.log(MessageType::Info, text);
    }

    fn say(&self, _: &str) {}

    fn findings(&self, _: &[Diagnostic]) {}

    fn event(&self, event: &Event) {
        if let Event::Warning(text) = event {
            self.log(MessageType::Warning, text);
        }
    }
}
