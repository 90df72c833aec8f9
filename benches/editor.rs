//! Times `glcat lsp` against a cold `glcat check`, median against median, and watches its memory. It needs git and Linux.
//!
//! A round is one edit and its check, so the usual thousand rounds are also 1,000 checks of changing text in one process.

mod support;

use std::io::BufReader;
use std::process::{Child, ChildStdin, ChildStdout, ExitCode, Stdio};

use lsp_server::{Message, Notification, Request};
use serde_json::{Value as Json, json};
use support::projects::{Project, USUAL};
use support::{Samples, Targets, rounds};

const COMPONENT: &str = "templates/tool-1.yml";
const PIPELINE: &str = ".gitlab-ci.yml";

/// Text that is typed at the end of a file, and a suggestion that it must get.
struct Typing {
    what: &'static str,
    path: &'static str,
    text: &'static str,
    label: &'static str,
}

const TYPINGS: [Typing; 4] = [
    Typing {
        what: "a keyword",
        path: COMPONENT,
        text: "new:\n  image: x\n  scr",
        label: "script",
    },
    Typing {
        what: "an input in a block",
        path: COMPONENT,
        text: "new:\n  tags: [$[[ inputs.",
        label: "version",
    },
    Typing {
        what: "a job in needs",
        path: PIPELINE,
        text: "new:\n  needs: [too",
        label: "tool-30-4",
    },
    Typing {
        what: "an include's input",
        path: PIPELINE,
        text: "      re",
        label: "retries",
    },
];

struct Editor<'p> {
    project: &'p Project,
    server: Child,
    input: ChildStdin,
    output: BufReader<ChildStdout>,
    /// Counts versions and request ids alike.
    counter: i32,
}

impl<'p> Editor<'p> {
    fn start(project: &'p Project) -> Self {
        let mut command = project.glcat("lsp");
        let mut server = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let mut editor = Self {
            project,
            input: server.stdin.take().unwrap(),
            output: BufReader::new(server.stdout.take().unwrap()),
            server,
            counter: 0,
        };
        editor.request("initialize", json!({"capabilities": {}}));
        for path in [COMPONENT, PIPELINE] {
            let document = json!({"uri": editor.uri(path), "languageId": "yaml", "version": 0, "text": editor.saved(path)});
            editor.notify("textDocument/didOpen", json!({"textDocument": document}));
        }
        editor
    }

    fn uri(&self, path: &str) -> String {
        url::Url::from_file_path(self.project.root.join(path))
            .unwrap()
            .into()
    }

    fn saved(&self, path: &str) -> String {
        std::fs::read_to_string(self.project.root.join(path)).unwrap()
    }

    fn notify(&mut self, method: &str, params: Json) {
        Message::from(Notification::new(method.to_owned(), params))
            .write(&mut self.input)
            .unwrap();
    }

    fn next(&mut self) -> Message {
        Message::read(&mut self.output)
            .unwrap()
            .expect("the server has ended")
    }

    fn request(&mut self, method: &str, params: Json) -> Json {
        self.counter += 1;
        let request = Request::new(self.counter.into(), method.to_owned(), params);
        Message::from(request).write(&mut self.input).unwrap();
        loop {
            if let Message::Response(response) = self.next() {
                return response.response_result.unwrap();
            }
        }
    }

    fn change(&mut self, path: &str, text: &str) {
        self.counter += 1;
        let document = json!({"uri": self.uri(path), "version": self.counter});
        self.notify(
            "textDocument/didChange",
            json!({"textDocument": document, "contentChanges": [{"text": text}]}),
        );
    }

    /// Gives the diagnostics of the new text.
    fn edit(&mut self, path: &str, text: &str) -> Json {
        self.change(path, text);
        loop {
            if let Message::Notification(mut published) = self.next()
                && published.params["version"] == self.counter
            {
                return published.params["diagnostics"].take();
            }
        }
    }

    /// As at a keystroke: the request follows the edit at once, and competes with its check.
    fn complete(&mut self, path: &str, text: &str) -> Json {
        self.change(path, text);
        let position = json!({"line": text.lines().count() - 1, "character": text.lines().last().unwrap().len()});
        self.request(
            "textDocument/completion",
            json!({"textDocument": {"uri": self.uri(path)}, "position": position}),
        )
    }

    /// Resident, in MiB.
    fn memory(&self) -> f64 {
        let status = std::fs::read_to_string(format!("/proc/{}/status", self.server.id())).unwrap();
        let line = status.lines().find(|it| it.starts_with("VmRSS:")).unwrap();
        line.split_whitespace()
            .nth(1)
            .unwrap()
            .parse::<f64>()
            .unwrap()
            / 1024.0
    }
}

fn time_completion(editor: &mut Editor, typing: &Typing, rounds: usize) -> Samples {
    let saved = editor.saved(typing.path);
    let typed = format!("{saved}{}", typing.text);
    let mut times = Samples::default();
    for _ in 0..rounds {
        let items = times.time(|| editor.complete(typing.path, &typed));
        let mut items = items.as_array().unwrap().iter();
        assert!(
            items.any(|it| it["label"] == typing.label),
            "{} is not completed",
            typing.what
        );
        editor.edit(typing.path, &saved);
    }
    times
}

fn main() -> ExitCode {
    let project = Project::of_components("editor", USUAL);
    let mut editor = Editor::start(&project);
    let (edits, saved) = (rounds(1000), editor.saved(COMPONENT));
    let tenth = edits.div_ceil(10);
    let [mut cold, mut checks, mut early, mut late] = std::array::from_fn(|_| Samples::default());
    for round in 0..edits {
        let key = format!("slip_{round}");
        let text = format!("{saved}  {key}: true\n");
        let found = checks.time(|| editor.edit(COMPONENT, &text));
        assert!(found.to_string().contains(&key), "the edit is not reported");
        if round < tenth {
            early.0.push(editor.memory());
        }
        if round >= edits - tenth {
            late.0.push(editor.memory());
        }
        if round % 10 == 0 {
            cold.time_process(&mut project.glcat("check"));
        }
    }
    editor.edit(COMPONENT, &saved);
    let completions = TYPINGS.map(|it| time_completion(&mut editor, &it, tenth));

    cold.print("a cold glcat check");
    checks.print("from an edit to its diagnostics");
    for (typing, times) in TYPINGS.iter().zip(&completions) {
        times.print(&format!("completion of {}", typing.what));
    }
    let (early, late) = (early.median(), late.median());
    println!("memory in the first and last tenth of {edits} edits: {early:.1} and {late:.1} MiB");
    let mut targets = Targets::default();
    targets.at_most(
        "diagnostics against a cold check",
        checks.median() / cold.median(),
        1.0,
    );
    targets.at_most("growth of memory, MiB", late - early, 1.0);
    drop(editor.input);
    editor.server.wait().unwrap();
    targets.exit()
}
