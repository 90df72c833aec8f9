//! One call of a tool: from its arguments, through the action, to a result that holds no token.

use std::sync::Arc;

use rmcp::model::{CallToolResult, ContentBlock, JsonObject};
use serde_json::{Value as Json, json};

use super::arguments::{Arguments, Window};
use super::cut::{self, Cut, Form, Page, TRUNCATED, Truncated};
use super::markdown::{self, FINDINGS};
use super::notes::{NoteTaker, Notes};
use super::tool::{self, OFFSET, Permission};
use crate::action::table::{Entry, MATCHING, Reply, Writes};
use crate::action::{Context, Listener};
use crate::diagnostic::wording::{listed, shortened};
use crate::diagnostic::{Diagnostic, Error, Exit, Result, secrets};

/// In bytes of JSON. Clients refuse results not far above this.
const LARGEST_RESULT: usize = 32 << 10;
const LARGEST_SUMMARY: usize = 6 << 10;
const MOST_REMARKS: usize = 20;
const LONGEST_REMARK: usize = 1000;

/// Takes the tokens that the process knows out of a text.
pub type HideTokens = Box<dyn Fn(&str) -> String + Send + Sync>;

pub struct Session {
    pub context: Context,
    pub permission: Permission,
    hide_tokens: HideTokens,
}

struct Answered {
    reply: Reply,
    window: Window,
}

impl Session {
    pub fn new(mut context: Context, permission: Permission, hide_tokens: HideTokens) -> Self {
        context.here.clone_from(&context.root);
        context.is_confined = true;
        context.is_read_only = permission == Permission::Read;
        Self {
            context,
            permission,
            hide_tokens,
        }
    }

    pub fn call(&self, entry: &Entry, given: JsonObject) -> CallToolResult {
        let taker = Arc::new(NoteTaker::new(self.context.listener.clone()));
        match self.run(entry, given, &taker) {
            Ok(answered) => self.answer(entry, answered, taker.take()),
            Err(error) => self.failure(entry, error, taker.take()),
        }
    }

    fn run(&self, entry: &Entry, given: JsonObject, taker: &Arc<NoteTaker>) -> Result<Answered> {
        if let Some(error) = tool::withheld(entry, self.permission) {
            return Err(error);
        }
        let arguments = Arguments::read(entry, given, self.permission, &self.context.root)?;
        if let Some(name) = arguments.overruled {
            taker.tell(&format!(
                "note: without `--allow-writes`, `{name}` is always true"
            ));
        }
        let mut context = self.context.clone();
        context.listener = taker.clone();
        context.is_read_only |= !arguments.unsaved.is_empty();
        context.unsaved = arguments.unsaved;
        Ok(Answered {
            reply: (entry.call)(arguments.request.into(), &context)?,
            window: arguments.window,
        })
    }

    /// A refusal with an answer is what the tool is for, and no error of the tool.
    fn answer(&self, entry: &Entry, answered: Answered, mut notes: Notes) -> CallToolResult {
        let Reply { answer, exit } = answered.reply;
        let mut answer = self.without_tokens(answer);
        let form = tool::form_of_answer(entry);
        if let Some(text) = &answered.window.matching {
            let dropped = cut::keep_matching(&mut answer, form, text);
            notes
                .remarks
                .push(format!("note: `{MATCHING}` left out {dropped}"));
        }
        let record = (form == Form::Record).then_some(&answer);
        let has_failed = record.is_some_and(|it| it["error"].is_object());

        let mut parts = vec![markdown::headline(entry.name, exit, record)];
        parts.extend(self.remarks(&notes.remarks));
        if record.is_none_or(|it| it.get(FINDINGS).is_none()) {
            parts.extend(self.findings(&notes.findings));
        }
        parts.extend(
            entry
                .marks
                .quotes_others
                .then(|| markdown::OTHERS_TEXT.to_owned()),
        );

        let page = |bytes| Page::of(&answer, form, answered.window.offset, bytes);
        let summary = page(LARGEST_SUMMARY);
        match form {
            Form::Record => parts.extend(markdown::record(&summary.answer)),
            Form::Document => parts.push(markdown::document(&summary.answer)),
        }
        if !summary.cuts.is_empty() {
            parts.push("This summary is cut; the structured result has more.".to_owned());
            let help = self.way_to_the_rest(entry, &summary);
            parts.extend(markdown::text(
                summary.cuts.iter().map(Cut::describe).chain([help]),
            ));
        }

        let mut result = text_result(&parts);
        result.structured_content = Some(self.structured(entry, page(LARGEST_RESULT)));
        result.is_error = Some(has_failed || exit == Exit::CouldNotRun);
        result
    }

    fn structured(&self, entry: &Entry, page: Page) -> Json {
        let help = self.way_to_the_rest(entry, &page);
        let Page {
            mut answer, cuts, ..
        } = page;
        if !cuts.is_empty() {
            answer[TRUNCATED] = json!(Truncated { cuts, help });
        }
        answer
    }

    fn way_to_the_rest(&self, entry: &Entry, page: &Page) -> String {
        let mut ways = Vec::new();
        if !entry.narrowed_by.is_empty() {
            ways.push(format!(
                "narrow the call with {}",
                listed(entry.narrowed_by)
            ));
        }
        if let Some(next) = page
            .next_offset
            .filter(|_| tool::can_page(entry, self.permission))
        {
            ways.push(format!("call again with `{OFFSET}: {next}` to read on"));
        }
        if ways.is_empty() {
            ways.push(format!("`{}` prints all of it", harmless_command(entry)));
        }
        ways.join(", or ")
    }

    pub fn failure(&self, entry: &Entry, error: Error, mut notes: Notes) -> CallToolResult {
        let mut lines = vec![format!("error: {}", error.message)];
        lines.extend(error.help.map(|help| format!("help: {help}")));
        notes.findings.extend(error.findings);

        let mut parts = vec![markdown::headline(entry.name, error.exit, None)];
        parts.extend(self.remarks(&lines));
        parts.extend(self.findings(&notes.findings));
        parts.extend(self.remarks(&notes.remarks));
        let mut result = text_result(&parts);
        result.is_error = Some(true);
        result
    }

    fn remarks(&self, remarks: &[String]) -> Option<String> {
        let shown = remarks.iter().take(MOST_REMARKS);
        let shown = shown.map(|it| shortened(&self.hide(it), LONGEST_REMARK));
        let more = remarks.len().saturating_sub(MOST_REMARKS);
        markdown::text(shown.chain((more > 0).then(|| format!("and {more} more"))))
    }

    /// Those that are no part of an answer.
    fn findings(&self, findings: &[Diagnostic]) -> Vec<String> {
        let record = self.without_tokens(json!({FINDINGS: findings}));
        let summary = Page::of(&record, Form::Record, 0, LARGEST_SUMMARY);
        let mut parts = markdown::record(&summary.answer);
        if let Some(shown) = summary.next_offset {
            parts.push(format!("These are {shown} of {} findings.", findings.len()));
        }
        parts
    }

    pub fn hide(&self, text: &str) -> String {
        secrets::masked(&(self.hide_tokens)(text))
    }

    fn without_tokens(&self, value: Json) -> Json {
        match value {
            Json::String(text) => self.hide(&text).into(),
            Json::Array(items) => items
                .into_iter()
                .map(|it| self.without_tokens(it))
                .collect(),
            Json::Object(map) => {
                let hidden =
                    |(key, value): (String, Json)| (self.hide(&key), self.without_tokens(value));
                Json::Object(map.into_iter().map(hidden).collect())
            }
            other => other,
        }
    }
}

/// An agent with a shell will run it, so it must not write.
fn harmless_command(entry: &Entry) -> String {
    let command = format!("glcat {}", entry.name.replace('_', " "));
    match entry.marks.writes {
        Writes::Unless(argument) => format!("{command} --{}", argument.replace('_', "-")),
        _ => command,
    }
}

fn text_result(parts: &[String]) -> CallToolResult {
    CallToolResult::success(vec![ContentBlock::text(parts.join("\n\n"))])
}
