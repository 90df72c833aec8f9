//! An editor, at the protocol's level. It shares no code with the server.

use std::collections::{BTreeMap, HashMap};
use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdin, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use serde_json::{Value as Json, json};

use crate::support::{Glcat, Project};

/// Stands for the cursor in a text.
pub const CURSOR: char = '‸';
const PATIENCE: Duration = Duration::from_secs(30);

pub struct Editor<'p> {
    project: &'p Project,
    server: Child,
    input: Option<ChildStdin>,
    messages: Receiver<Json>,
    /// Those that came while another was awaited.
    pub unread: Vec<Json>,
    pub offer: Json,
    texts: HashMap<String, String>,
    /// Counts versions and request ids alike.
    counter: i64,
    versions: HashMap<String, i64>,
}

fn read_message(output: &mut impl BufRead) -> Option<Json> {
    let mut header = String::new();
    while !header.ends_with("\r\n\r\n") {
        output.read_line(&mut header).ok().filter(|it| *it > 0)?;
    }
    let length = header
        .strip_prefix("Content-Length: ")
        .expect("only the protocol on standard output");
    let mut body = vec![0; length.trim().parse().unwrap()];
    output.read_exact(&mut body).ok()?;
    Some(serde_json::from_slice(&body).unwrap())
}

impl<'p> Editor<'p> {
    pub fn uninitialized(project: &'p Project, glcat: Glcat) -> Self {
        let mut command = glcat.into_command();
        let mut server = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let mut output = BufReader::new(server.stdout.take().unwrap());
        let (sender, messages) = channel();
        std::thread::spawn(move || {
            while let Some(message) = read_message(&mut output) {
                let _ = sender.send(message);
            }
        });
        Self {
            project,
            input: server.stdin.take(),
            server,
            messages,
            unread: Vec::new(),
            offer: Json::Null,
            texts: HashMap::new(),
            counter: 0,
            versions: HashMap::new(),
        }
    }

    pub fn initialized(mut self, capabilities: Json, options: Json) -> Self {
        let params = json!({"rootUri": self.uri(""), "capabilities": capabilities, "initializationOptions": options});
        self.offer = self.request("initialize", params)["result"]["capabilities"].clone();
        self.notify("initialized", json!({}));
        self
    }

    pub fn able(project: &'p Project, capabilities: Json) -> Self {
        Self::uninitialized(project, project.glcat("lsp")).initialized(capabilities, Json::Null)
    }

    pub fn start(project: &'p Project) -> Self {
        Self::able(project, json!({}))
    }

    pub fn uri(&self, path: &str) -> String {
        let place = self.project.root().join(path);
        format!("file://{}", place.display()).replace(' ', "%20")
    }

    /// From the project's root, if it is inside.
    pub fn path(&self, uri: &str) -> String {
        let inside = uri.strip_prefix(&self.uri(""));
        inside
            .or(uri.strip_prefix("file://"))
            .unwrap()
            .replace("%20", " ")
    }

    pub fn send_bytes(&mut self, bytes: &[u8]) {
        self.input.as_mut().unwrap().write_all(bytes).unwrap();
    }

    pub fn framed(body: &str) -> String {
        format!("Content-Length: {}\r\n\r\n{body}", body.len())
    }

    pub fn notify(&mut self, method: &str, params: Json) {
        let body = json!({"jsonrpc": "2.0", "method": method, "params": params});
        self.send_bytes(Self::framed(&body.to_string()).as_bytes());
    }

    /// The whole response.
    #[track_caller]
    pub fn request(&mut self, method: &str, params: Json) -> Json {
        self.counter += 1;
        let id = self.counter;
        let body = json!({"jsonrpc": "2.0", "id": id, "method": method, "params": params});
        self.send_bytes(Self::framed(&body.to_string()).as_bytes());
        self.wait_for(|it| it["id"] == id)
    }

    #[track_caller]
    pub fn wait_for(&mut self, is_it: impl Fn(&Json) -> bool) -> Json {
        if let Some(position) = self.unread.iter().position(&is_it) {
            return self.unread.remove(position);
        }
        loop {
            let Ok(message) = self.messages.recv_timeout(PATIENCE) else {
                panic!("the message did not come; these did: {:#?}", self.unread);
            };
            if is_it(&message) {
                return message;
            }
            self.unread.push(message);
        }
    }

    pub fn open(&mut self, path: &str) {
        self.write(path, &self.project.read(path));
    }

    /// Opens the document with this text, or changes it. Nothing is saved.
    pub fn write(&mut self, path: &str, text: &str) {
        self.counter += 1;
        let mut document = json!({"uri": self.uri(path), "version": self.counter});
        self.versions.insert(path.to_owned(), self.counter);
        if self
            .texts
            .insert(path.to_owned(), text.to_owned())
            .is_some()
        {
            let params = json!({"textDocument": document, "contentChanges": [{"text": text}]});
            return self.notify("textDocument/didChange", params);
        }
        document["languageId"] = "yaml".into();
        document["text"] = text.into();
        self.notify("textDocument/didOpen", json!({"textDocument": document}));
    }

    pub fn close(&mut self, path: &str) {
        self.texts.remove(path);
        self.versions.remove(path);
        self.notify(
            "textDocument/didClose",
            json!({"textDocument": {"uri": self.uri(path)}}),
        );
    }

    pub fn save(&mut self, path: &str) {
        self.project.write(path, &self.texts[path]);
        self.notify(
            "textDocument/didSave",
            json!({"textDocument": {"uri": self.uri(path)}}),
        );
    }

    pub fn text(&self, path: &str) -> String {
        let on_disk = || std::fs::read_to_string(self.project.root().join(path)).unwrap();
        self.texts.get(path).cloned().unwrap_or_else(on_disk)
    }

    /// The next that are published for a file; for an open one, for its latest version.
    #[track_caller]
    pub fn diagnostics(&mut self, path: &str) -> Vec<Json> {
        let (uri, version) = (self.uri(path), json!(self.versions.get(path)));
        let published =
            self.wait_for(|it| it["params"]["uri"] == uri && it["params"]["version"] == version);
        published["params"]["diagnostics"]
            .as_array()
            .unwrap()
            .clone()
    }

    /// Waits until a file's diagnostics have just these codes.
    #[track_caller]
    pub fn expect_codes(&mut self, path: &str, codes: &[&str]) -> Vec<Json> {
        loop {
            let found = self.diagnostics(path);
            if found.iter().map(|it| &it["code"]).eq(codes) {
                return found;
            }
            eprintln!("{path} had {found:#?}");
        }
    }

    /// Writes the text, and gives the parameters of a request at its cursor.
    pub fn place(&mut self, path: &str, marked: &str) -> Json {
        let (before, after) = marked.split_once(CURSOR).expect("a cursor");
        self.write(path, &format!("{before}{after}"));
        let last_line = before.rsplit('\n').next().unwrap();
        let position =
            json!({"line": before.matches('\n').count(), "character": self.width(last_line)});
        json!({"textDocument": {"uri": self.uri(path)}, "position": position})
    }

    /// As `place`, in the file's text, at the first match of a part of it.
    pub fn place_at(&mut self, path: &str, marked_part: &str) -> Json {
        let (text, part) = (self.text(path), marked_part.replace(CURSOR, ""));
        assert!(text.contains(&part), "{path} has no {part:?}");
        self.place(path, &text.replacen(&part, marked_part, 1))
    }

    #[track_caller]
    pub fn ask(&mut self, method: &str, params: Json) -> Json {
        let response = self.request(&format!("textDocument/{method}"), params);
        assert_eq!(response["error"], Json::Null);
        response["result"].clone()
    }

    fn width(&self, text: &str) -> usize {
        match self.offer["positionEncoding"].as_str().unwrap() {
            "utf-8" => text.len(),
            "utf-32" => text.chars().count(),
            _ => text.encode_utf16().count(),
        }
    }

    fn offset(&self, text: &str, position: &Json) -> usize {
        let lines = text
            .split_inclusive('\n')
            .take(position["line"].as_u64().unwrap() as usize);
        let start: usize = lines.map(str::len).sum();
        let mut ends = (start..=text.len()).filter(|end| text.is_char_boundary(*end));
        ends.find(|end| position["character"] == self.width(&text[start..*end]))
            .unwrap()
    }

    /// The text that a range covers.
    pub fn covered(&self, path: &str, range: &Json) -> String {
        let text = self.text(path);
        text[self.offset(&text, &range["start"])..self.offset(&text, &range["end"])].to_owned()
    }

    /// Each as `PATH:LINE TEXT`.
    pub fn shown(&self, locations: &Json) -> Vec<String> {
        let show = |location: &Json| {
            let (path, range) = (
                self.path(location["uri"].as_str().unwrap()),
                &location["range"],
            );
            let line = range["start"]["line"].as_u64().unwrap() + 1;
            format!("{path}:{line} {}", self.covered(&path, range))
                .trim_end()
                .to_owned()
        };
        locations.as_array().unwrap().iter().map(show).collect()
    }

    pub fn edited(&self, path: &str, edits: &[Json]) -> String {
        let mut text = self.text(path);
        let bytes = |edit: &Json| {
            let range = &edit["range"];
            self.offset(&text, &range["start"])..self.offset(&text, &range["end"])
        };
        let mut changes: Vec<_> = edits.iter().map(|it| (bytes(it), &it["newText"])).collect();
        changes.sort_by_key(|(range, _)| (range.start, range.end));
        for (range, new) in changes.into_iter().rev() {
            text.replace_range(range, new.as_str().unwrap());
        }
        text
    }

    /// The new text of each file that a workspace edit changes.
    pub fn applied(&self, edit: &Json) -> BTreeMap<String, String> {
        let apply = |(uri, edits): (&String, &Json)| {
            let path = self.path(uri);
            let text = self.edited(&path, edits.as_array().unwrap());
            (path, text)
        };
        edit["changes"]
            .as_object()
            .unwrap()
            .iter()
            .map(apply)
            .collect()
    }

    /// Ends the input, and gives the server's exit code.
    pub fn leave(mut self) -> Option<i32> {
        self.input = None;
        self.server.wait().unwrap().code()
    }
}

impl Drop for Editor<'_> {
    fn drop(&mut self) {
        let _ = self.server.kill();
        let _ = self.server.wait();
    }
}
