//! A client that speaks the protocol by hand, and holds every result to its tool's schema.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdin, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use serde_json::{Value, json};

use crate::support::{Glcat, Project};

const PATIENCE: Duration = Duration::from_secs(120);

pub struct Client {
    server: Child,
    input: Option<ChildStdin>,
    lines: Receiver<String>,
    last_id: u64,
    pub tools: Vec<Value>,
}

#[derive(Debug)]
pub struct Called {
    pub is_error: bool,
    pub text: String,
    pub data: Value,
}

impl Client {
    pub fn reading(project: &Project) -> Self {
        Self::of(project.glcat("mcp"))
    }

    pub fn writing(project: &Project) -> Self {
        Self::of(project.glcat("mcp --allow-writes"))
    }

    pub fn of(glcat: Glcat) -> Self {
        let mut client = Self::unopened(glcat);
        client.initialize("2025-11-25");
        let listed = client.request("tools/list", json!({}));
        client.tools = listed["result"]["tools"].as_array().unwrap().clone();
        client
    }

    pub fn unopened(glcat: Glcat) -> Self {
        let mut command = glcat.into_command();
        let mut server = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let output = BufReader::new(server.stdout.take().unwrap());
        let (sender, lines) = mpsc::channel();
        std::thread::spawn(move || output.lines().try_for_each(|it| sender.send(it.unwrap())));
        Self {
            input: server.stdin.take(),
            server,
            lines,
            last_id: 0,
            tools: Vec::new(),
        }
    }

    pub fn initialize(&mut self, version: &str) -> Value {
        let client = json!({"name": "tests", "version": "1"});
        let hello = json!({"protocolVersion": version, "capabilities": {}, "clientInfo": client});
        let answer = self.request("initialize", hello);
        self.send(r#"{"jsonrpc": "2.0", "method": "notifications/initialized"}"#);
        answer["result"].clone()
    }

    pub fn send(&mut self, line: impl AsRef<[u8]>) {
        let line = [line.as_ref(), b"\n"].concat();
        self.input.as_mut().unwrap().write_all(&line).unwrap();
    }

    /// Sends a request without waiting for its answer, and gives its id.
    pub fn ask(&mut self, method: &str, params: Value) -> u64 {
        self.last_id += 1;
        let request =
            json!({"jsonrpc": "2.0", "id": self.last_id, "method": method, "params": params});
        self.send(request.to_string());
        self.last_id
    }

    /// Fails on any line of standard output that is no message.
    pub fn answer_to(&mut self, id: u64) -> Value {
        loop {
            let line = self.lines.recv_timeout(PATIENCE).expect("an answer");
            let message: Value = serde_json::from_str(&line).expect(&line);
            assert_eq!(message["jsonrpc"], "2.0", "{line}");
            if message["id"] == id {
                return message;
            }
        }
    }

    pub fn request(&mut self, method: &str, params: Value) -> Value {
        let id = self.ask(method, params);
        self.answer_to(id)
    }

    pub fn names(&self) -> Vec<&str> {
        self.tools
            .iter()
            .flat_map(|it| it["name"].as_str())
            .collect()
    }

    #[track_caller]
    pub fn tool(&self, name: &str) -> &Value {
        self.tools.iter().find(|it| it["name"] == name).expect(name)
    }

    #[track_caller]
    pub fn call(&mut self, name: &str, arguments: Value) -> Called {
        let answer = self.request("tools/call", json!({"name": name, "arguments": arguments}));
        let result = &answer["result"];
        let called = Called {
            is_error: result["isError"] == true,
            text: result["content"][0]["text"]
                .as_str()
                .unwrap_or_else(|| panic!("{answer}"))
                .to_owned(),
            data: result["structuredContent"].clone(),
        };
        if !called.is_error || !called.data.is_null() {
            let fit = jsonschema::validate(&self.tool(name)["outputSchema"], &called.data);
            assert!(fit.is_ok(), "{name}: {fit:?}");
        }
        called
    }

    /// Closes the server's input, and gives its exit code.
    pub fn close(mut self) -> Option<i32> {
        drop(self.input.take());
        self.server.wait().unwrap().code()
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        let _ = self.server.kill();
        let _ = self.server.wait();
    }
}

impl Called {
    #[track_caller]
    pub fn works(self) -> Self {
        assert!(!self.is_error, "{}", self.text);
        self
    }

    #[track_caller]
    pub fn fails(self, words: &str) -> Self {
        assert!(self.is_error, "{self:#?}");
        self.says(words)
    }

    #[track_caller]
    pub fn says(self, words: &str) -> Self {
        assert!(
            self.text.contains(words),
            "expected {words:?} in {}",
            self.text
        );
        self
    }

    #[track_caller]
    pub fn omits(self, words: &str) -> Self {
        assert!(
            !format!("{self:?}").contains(words),
            "{words:?} is in {self:#?}"
        );
        self
    }
}
