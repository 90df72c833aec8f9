//! The main loop. Requests are answered here, in order; checks run beside it.

use std::collections::VecDeque;
use std::io::{BufReader, Read, Write};
use std::sync::Arc;
use std::sync::mpsc::{Sender, channel};
use std::time::Duration;

use gen_lsp_types::{self as lsp, LspNotificationMethod as Notice, LspRequestMethod as Method};
use lsp_server::{ErrorCode, Message, Notification, Request, RequestId, Response};
use serde_json::{Value as Json, json};

use super::handshake::{self, Abilities, Options};
use super::projects::{Checked, Job, Projects, Reach};
use super::replies::{DOCUMENT_METHODS, Refusal, Reply, about_document, parse};
use super::transport::{self, Client};
use super::uri;
use super::worker::{self, Worker, guarded};
use crate::action::Context;
use crate::diagnostic::{Exit, Result};
use crate::source;

/// Checks start after this much silence, so that a burst of edits costs one, and a keystroke's completion goes first.
const LULL: Duration = Duration::from_micros(300);

enum Event {
    Message(Message),
    Checked(Checked),
    Fetched(Vec<Checked>),
    InputEnded,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    New,
    Running,
    ShutDown,
}

struct Server {
    client: Client,
    phase: Phase,
    abilities: Abilities,
    projects: Projects,
    events: Sender<Event>,
    checker: Worker,
    /// The revision that the checker was last given.
    scheduled: u64,
    /// Apart from the checker, so that a slow server holds up no keystroke.
    fetcher: Worker,
    is_fetching: bool,
    /// Requests for code actions, which wait for the check of their text without holding up others.
    parked: Vec<Request>,
}

/// Returns when the client says `exit`, or goes away.
pub fn serve(
    context: &Context,
    input: impl Read + Send + 'static,
    output: impl Write + Send + 'static,
) -> Result<Exit> {
    let client = Client::new(output);
    let (sender, events) = channel();
    listen(input, client.clone(), sender.clone())?;
    let mut context = context.clone();
    context.listener = Arc::new(client.clone());

    let mut server = Server {
        projects: Projects::new(context, client.clone()),
        client,
        phase: Phase::New,
        abilities: Abilities::default(),
        events: sender,
        checker: Worker::start()?,
        scheduled: 0,
        fetcher: Worker::start()?,
        is_fetching: false,
        parked: Vec::new(),
    };
    let mut waiting = VecDeque::new();
    loop {
        waiting.extend(events.try_iter());
        let next = waiting
            .pop_front()
            .or_else(|| events.recv_timeout(LULL).ok());
        let event = next.unwrap_or_else(|| {
            server.schedule();
            events.recv().unwrap_or(Event::InputEnded)
        });
        match event {
            Event::InputEnded => break,
            Event::Message(Message::Notification(it)) if it.method == Notice::Exit.as_str() => {
                break;
            }
            Event::Message(Message::Request(it)) => {
                if waiting.iter().any(|later| cancels(later, &it.id)) {
                    server.refuse(it.id, Refusal::cancelled());
                } else {
                    server.reply(it);
                }
            }
            event => {
                if let Err(error) = guarded(|| server.take_in(event)) {
                    server.client.warn(&error);
                }
                server.reply_to_parked();
            }
        }
    }
    Ok(if server.phase == Phase::ShutDown {
        Exit::Done
    } else {
        Exit::Refused
    })
}

fn listen(input: impl Read + Send + 'static, client: Client, events: Sender<Event>) -> Result<()> {
    worker::spawn(move || {
        let mut input = BufReader::new(input);
        while let Some(message) = transport::read(&mut input) {
            match message {
                Ok(message) => drop(events.send(Event::Message(message))),
                Err(malformed) => client.refuse(&malformed),
            }
        }
        let _ = events.send(Event::InputEnded);
    })
}

fn cancels(event: &Event, id: &RequestId) -> bool {
    matches!(event, Event::Message(Message::Notification(it))
        if it.method == Notice::CancelRequest.as_str() && it.params["id"] == json!(id))
}

impl Server {
    fn schedule(&mut self) {
        let events = self.events.clone();
        if self.scheduled != self.projects.revision() {
            self.scheduled = self.projects.revision();
            let (jobs, events) = (self.projects.offline_jobs(), events.clone());
            self.checker.replace_job(move || {
                for job in jobs {
                    let _ = events.send(Event::Checked(job.run()));
                }
            });
        }
        if !self.is_fetching {
            let jobs = self.projects.take_network_jobs();
            self.is_fetching = !jobs.is_empty();
            if self.is_fetching {
                self.fetcher.replace_job(move || {
                    let _ = events.send(Event::Fetched(jobs.into_iter().map(Job::run).collect()));
                });
            }
        }
    }

    fn take_in(&mut self, event: Event) {
        match event {
            Event::Fetched(results) => {
                self.is_fetching = false;
                results.into_iter().for_each(|it| self.projects.accept(it));
            }
            _ if self.phase != Phase::Running => {}
            Event::Checked(checked) => self.projects.accept(checked),
            Event::Message(Message::Notification(notification)) => {
                let method = notification.method.clone();
                if let Err(refusal) = self.note(notification) {
                    let text = format!("`{method}` is ignored: {}", refusal.message);
                    self.client.log(lsp::MessageType::Error, &text);
                }
            }
            Event::Message(_) | Event::InputEnded => {}
        }
    }

    fn note(&mut self, Notification { method, params }: Notification) -> Reply<()> {
        match Notice::from(method.as_str()) {
            Notice::Initialized if self.abilities.watches_files => {
                let (id, method) = ("watch".to_owned(), Method::ClientRegisterCapability);
                self.client.send(Request::new(
                    id.into(),
                    method.into(),
                    handshake::file_watchers(),
                ));
            }
            Notice::TextDocumentDidOpen => {
                let params: lsp::DidOpenTextDocumentParams = parse(params)?;
                self.projects.open(params.text_document);
            }
            Notice::TextDocumentDidChange => {
                let uri = &params["textDocument"]["uri"];
                let outdated = || Refusal::new(ErrorCode::ContentModified, "the text has changed");
                self.refuse_parked(|it| it.params["textDocument"]["uri"] == *uri, outdated);
                self.projects.change(parse(params)?);
            }
            Notice::CancelRequest => {
                self.refuse_parked(|it| json!(it.id) == params["id"], Refusal::cancelled)
            }
            Notice::TextDocumentDidClose => {
                let params: lsp::DidCloseTextDocumentParams = parse(params)?;
                self.projects.close(&params.text_document.uri);
            }
            Notice::TextDocumentDidSave => self.projects.reread(Reach::Network),
            Notice::WorkspaceDidChangeWatchedFiles => self.projects.reread(Reach::Offline),
            Notice::WorkspaceDidChangeConfiguration => {
                if let Some(options) = params["settings"].get("glcat") {
                    self.configure(options);
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn configure(&mut self, options: &Json) {
        match Options::read(options) {
            Ok(options) => self.projects.configure(options),
            Err(error) => self.client.warn(&error),
        }
    }

    fn reply(&mut self, request: Request) {
        if self.must_wait(&request) {
            return self.parked.push(request);
        }
        let Request { id, method, params } = request;
        match guarded(|| self.answer(Method::from(method.as_str()), params)) {
            Ok(Ok(result)) => self.client.send(Response::new_ok(id, result)),
            Ok(Err(refusal)) => self.refuse(id, refusal),
            Err(panic) => self.refuse(id, Refusal::new(ErrorCode::InternalError, panic.message)),
        }
    }

    fn refuse(&self, id: RequestId, Refusal { code, message }: Refusal) {
        self.client
            .send(Response::new_err(id, code as i32, message));
    }

    fn must_wait(&mut self, request: &Request) -> bool {
        let needs_findings = request.method == Method::TextDocumentCodeAction.as_str();
        let uri = request.params["textDocument"]["uri"].as_str();
        let found = uri.and_then(|it| self.projects.find(&it.into()));
        self.phase == Phase::Running
            && needs_findings
            && found.is_some_and(|(project, _)| project.findings().is_none())
    }

    fn reply_to_parked(&mut self) {
        for request in std::mem::take(&mut self.parked) {
            self.reply(request);
        }
    }

    fn refuse_parked(
        &mut self,
        is_meant: impl Fn(&Request) -> bool,
        refusal: impl Fn() -> Refusal,
    ) {
        let meant: Vec<Request> = self.parked.extract_if(.., |it| is_meant(it)).collect();
        meant
            .into_iter()
            .for_each(|it| self.refuse(it.id, refusal()));
    }

    fn answer(&mut self, method: Method, params: Json) -> Reply<Json> {
        match (self.phase, method) {
            (Phase::New, Method::Initialize) => Ok(self.initialize(&params)),
            (Phase::New, _) => Err(Refusal::new(
                ErrorCode::ServerNotInitialized,
                "send `initialize` first",
            )),
            (Phase::ShutDown, _) => Err(Refusal::new(
                ErrorCode::InvalidRequest,
                "the server is shut down",
            )),
            (_, Method::Initialize) => Err(Refusal::new(
                ErrorCode::InvalidRequest,
                "the server is running",
            )),
            (_, Method::Shutdown) => {
                self.phase = Phase::ShutDown;
                Ok(Json::Null)
            }
            (_, Method::CodeActionResolve) => about_document(
                &mut self.projects,
                self.abilities,
                method,
                parse(params["data"].clone())?,
                params,
            ),
            (_, method) if DOCUMENT_METHODS.contains(&method) => about_document(
                &mut self.projects,
                self.abilities,
                method,
                parse(params["textDocument"]["uri"].clone())?,
                params,
            ),
            _ => Err(Refusal::new(
                ErrorCode::MethodNotFound,
                format!("there is no method `{method}`"),
            )),
        }
    }

    fn initialize(&mut self, params: &Json) -> Json {
        self.phase = Phase::Running;
        self.abilities = Abilities::read(&params["capabilities"]);
        self.projects.encoding = self.abilities.encoding;
        let named = [&params["workspaceFolders"][0]["uri"], &params["rootUri"]];
        let workspace = named
            .into_iter()
            .find_map(|it| uri::to_path(&it.as_str()?.into())?.canonicalize().ok());
        if let Some(here) = workspace {
            self.projects.context.root = source::find_root(&here);
            self.projects.context.here = here;
        }
        self.configure(&params["initializationOptions"]);
        self.abilities.offer()
    }
}
