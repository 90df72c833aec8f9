//! All output. Results go to stdout and the rest to stderr; neither ever shows a token.

use std::io::{self, IsTerminal, Write};
use std::sync::{Mutex, MutexGuard};

use anstream::AutoStream;
use anstream::stream::{AsLockedWrite, RawStream};
use anstyle::AnsiColor;
use clap::ColorChoice;

use crate::action::Listener;
use crate::diagnostic::wording::{printable, shortened};
use crate::diagnostic::{Diagnostic, Error, Exit, secrets};
use crate::gitlab::{Environment, Event};

use crate::report;

const TOKEN_VARIABLES: [&str; 4] = [
    "GLCAT_TOKEN",
    "GLCAT_SOURCE_TOKEN",
    "CI_JOB_TOKEN",
    "GITLAB_TOKEN",
];
const TOKEN_FLAGS: [&str; 2] = ["--job-token", "--private-token"];
/// Hiding a shorter text would garble ordinary words.
const SHORTEST_SECRET: usize = 6;
const CLEAR_LINE: &str = "\r\x1b[2K";

#[derive(Default)]
pub struct Ui {
    pub color_stdout: bool,
    color_stderr: bool,
    pub quiet: bool,
    verbose: bool,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    secrets: Vec<String>,
    /// Requests so far, for the line that shows progress on a terminal.
    requests: usize,
    shows_progress: bool,
    write_error: Option<io::Error>,
}

fn has_color(stream: &impl RawStream, choice: ColorChoice) -> bool {
    match choice {
        ColorChoice::Auto => AutoStream::choice(stream) != anstream::ColorChoice::Never,
        explicit => explicit == ColorChoice::Always,
    }
}

impl Ui {
    /// It learns the tokens first, so that not even a usage error can repeat one.
    pub fn new(environment: &Environment, arguments: impl Iterator<Item = String>) -> Self {
        let ui = Self::default();
        TOKEN_VARIABLES
            .iter()
            .filter_map(|name| environment.get(name))
            .for_each(|secret| ui.hide(secret));
        let mut follows_flag = false;
        for argument in arguments {
            let (flag, value) = argument.split_once('=').unwrap_or((&argument, ""));
            if follows_flag || TOKEN_FLAGS.contains(&flag) {
                ui.hide(if follows_flag { &argument } else { value });
            }
            follows_flag = TOKEN_FLAGS.contains(&argument.as_str());
        }
        ui
    }

    pub fn configure(&mut self, color: ColorChoice, quiet: bool, verbose: bool) {
        self.color_stdout = has_color(&io::stdout(), color);
        self.color_stderr = has_color(&io::stderr(), color);
        (self.quiet, self.verbose) = (quiet, verbose);
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state
            .lock()
            .unwrap_or_else(std::sync::PoisonError::into_inner)
    }

    fn hide(&self, secret: &str) {
        self.state()
            .secrets
            .extend(Some(secret.trim().to_owned()).filter(|it| it.len() >= SHORTEST_SECRET));
    }

    /// For text that leaves by another way, such as a report's file.
    pub fn without_secrets(&self, text: &str) -> String {
        self.state()
            .secrets
            .iter()
            .fold(text.to_owned(), |text, secret| {
                text.replace(secret, "[hidden]")
            })
    }

    fn write(&self, text: &str, stream: impl RawStream + AsLockedWrite) {
        // It enables escape sequences on Windows. Stripping them would corrupt a patch.
        let mut stream = AutoStream::always(stream);
        let text = self.without_secrets(text);
        let mut state = self.state();
        if std::mem::take(&mut state.shows_progress) {
            let _ = AutoStream::always(io::stderr()).write_all(CLEAR_LINE.as_bytes());
        }
        // A reader that has gone away, such as `head`, is no fault.
        let error = stream
            .write_all(text.as_bytes())
            .and_then(|()| stream.flush())
            .err();
        state.write_error = error
            .filter(|it| it.kind() != io::ErrorKind::BrokenPipe)
            .or(state.write_error.take());
    }

    /// A result whose format has already made it safe to show.
    pub fn output(&self, text: &str) {
        self.write(text, io::stdout());
    }

    /// One or more lines of a result.
    pub fn line(&self, text: impl AsRef<str>) {
        self.output(&(printable(text.as_ref()) + "\n"));
    }

    pub fn json(&self, value: &impl serde::Serialize) {
        self.output(&report::pretty(value));
    }

    /// Apart from any token, a patch stays exact for `git apply`, unless a terminal would have to show it.
    pub fn patch(&self, text: &str) {
        let text = secrets::masked(text);
        self.output(&if io::stdout().is_terminal() {
            printable(&text.replace("\r\n", "\n"))
        } else {
            text
        });
    }

    /// To stderr, whatever `-q` says.
    pub fn tell(&self, text: impl AsRef<str>) {
        self.write(
            &(secrets::masked(&printable(text.as_ref())) + "\n"),
            io::stderr(),
        );
    }

    pub fn say(&self, text: impl AsRef<str>) {
        if !self.quiet {
            self.tell(text);
        }
    }

    pub fn detail(&self, text: impl AsRef<str>) {
        if self.verbose {
            self.tell(text);
        }
    }

    fn labelled(&self, label: &str, color: AnsiColor, text: &str) {
        let label = if self.color_stderr {
            let style = color.on_default().bold();
            format!("{style}{label}{style:#}")
        } else {
            label.to_owned()
        };
        self.write(
            &format!(
                "{label}: {}\n",
                secrets::masked(&printable(text))
                    .trim_end()
                    .replace('\n', "\n      ")
            ),
            io::stderr(),
        );
    }

    pub fn warn(&self, text: &str) {
        self.labelled("warning", AnsiColor::Yellow, text);
    }

    pub fn findings(&self, found: &[Diagnostic]) {
        self.write(
            &secrets::masked(&report::text::render(found, self.color_stderr)),
            io::stderr(),
        );
    }

    pub fn error(&self, error: &Error) {
        self.findings(&error.findings);
        self.labelled("error", AnsiColor::Red, &error.message);
        error
            .help
            .iter()
            .for_each(|help| self.labelled("help", AnsiColor::Cyan, help));
    }

    pub fn usage(&self, error: &clap::Error) -> Exit {
        let text = printable(&error.render().to_string());
        if error.use_stderr() {
            self.tell(text.trim_end());
            return Exit::CouldNotRun;
        }
        self.output(&text);
        self.finish(Exit::Done)
    }

    pub fn event(&self, event: &Event) {
        match event {
            Event::Secret(secret) => self.hide(secret),
            Event::Detail(text) => self.detail(text),
            Event::Warning(text) => self.warn(text),
            Event::Waiting(request) => {
                self.state().requests += 1;
                self.show_progress(request);
            }
            Event::Progress(text) => self.show_progress(text),
        }
    }

    /// On a terminal, a line that the next output replaces.
    fn show_progress(&self, text: &str) {
        if self.quiet || !io::stderr().is_terminal() {
            return;
        }
        let count = self.state().requests;
        let text = printable(&shortened(&self.without_secrets(text), 70));
        self.write(&format!("{CLEAR_LINE}[{count}] {text}"), io::stderr());
        self.state().shows_progress = true;
    }

    /// A result that could not be written is a failure, whatever it said.
    pub fn finish(&self, exit: Exit) -> Exit {
        self.write("", io::stderr());
        let Some(cause) = self.state().write_error.take() else {
            return exit;
        };
        self.error(&Error::could_not_run(format!(
            "cannot write the output: {cause}"
        )));
        Exit::CouldNotRun
    }
}

impl Listener for Ui {
    fn tell(&self, text: &str) {
        self.tell(text);
    }

    fn say(&self, text: &str) {
        self.say(text);
    }

    fn findings(&self, found: &[Diagnostic]) {
        self.findings(found);
    }

    fn event(&self, event: &Event) {
        self.event(event);
    }
}
