//! Runs the built binary, cut off from the real home folder, keyring and network.

use std::ffi::OsStr;
use std::fmt;
use std::io::Write;
use std::net::TcpListener;
use std::process::{Child, Command, Stdio};
use std::sync::LazyLock;

use super::Project;

/// A proxy that hangs up, so that no request can leave loopback, whatever host glcat falls back on.
static DEAD_END: LazyLock<String> = LazyLock::new(|| {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{}", listener.local_addr().unwrap());
    std::thread::spawn(move || listener.incoming().for_each(drop));
    url
});

pub struct Glcat {
    command: Command,
    input: String,
}

pub struct Output {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Glcat {
    pub fn new(project: &Project, arguments: &str) -> Self {
        let mut command = Command::new(env!("CARGO_BIN_EXE_glcat"));
        command
            .args(arguments.split_whitespace())
            .current_dir(project.root());
        // There is no PATH either, which proves that glcat needs no git program.
        command
            .env_clear()
            .env("HOME", project.home())
            .env("NO_PROXY", "127.0.0.1");
        command
            .env("HTTP_PROXY", &*DEAD_END)
            .env("HTTPS_PROXY", &*DEAD_END);
        command.env(
            "DBUS_SESSION_BUS_ADDRESS",
            format!("unix:path={}/no-bus", project.home().display()),
        );
        // Reading the machine's authorities takes long in a debug build, and no test trusts them.
        command.env("SSL_CERT_FILE", project.home().join("no-authorities"));
        Self {
            command,
            input: String::new(),
        }
    }

    pub fn arg(mut self, argument: impl AsRef<OsStr>) -> Self {
        self.command.arg(argument);
        self
    }

    pub fn env(mut self, name: &str, value: impl AsRef<OsStr>) -> Self {
        self.command.env(name, value);
        self
    }

    pub fn without(mut self, name: &str) -> Self {
        self.command.env_remove(name);
        self
    }

    pub fn with_path(self) -> Self {
        self.env("PATH", std::env::var_os("PATH").unwrap())
    }

    /// Runs it on a pseudo-terminal, through util-linux's `script`. All output then comes on stdout.
    pub fn on_a_terminal(self) -> Self {
        let words = [self.command.get_program()]
            .into_iter()
            .chain(self.command.get_args());
        let line = shlex::try_join(words.map(|it| it.to_str().unwrap())).unwrap();
        let mut command = Command::new("/usr/bin/script");
        command
            .args(["--quiet", "--return", "--command", &line, "/dev/null"])
            .current_dir(self.command.get_current_dir().unwrap());
        command.env_clear().envs(
            self.command
                .get_envs()
                .filter_map(|(name, value)| Some((name, value?))),
        );
        command.env("TERM", "xterm");
        Self { command, ..self }
    }

    pub fn stdin(self, input: &str) -> Self {
        Self {
            input: input.to_owned(),
            ..self
        }
    }

    /// For a conversation, in which standard input stays open.
    pub fn into_command(self) -> Command {
        self.command
    }

    pub fn spawn(mut self) -> Child {
        let mut child = self
            .command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        // A command that reads no input may be gone already.
        let _ = child.stdin.take().unwrap().write_all(self.input.as_bytes());
        child
    }

    #[track_caller]
    pub fn run(self) -> Output {
        Output::of(self.spawn())
    }
}

impl Output {
    /// Fails on a panic or a signal.
    #[track_caller]
    pub fn of(child: Child) -> Self {
        let done = child.wait_with_output().unwrap();
        let [stdout, stderr] =
            [done.stdout, done.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        let output = Self {
            code: done.status.code().unwrap_or(-1),
            stdout,
            stderr,
        };
        assert!((0..=2).contains(&output.code), "glcat crashed: {output}");
        output
    }

    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, code, "{self}");
        self
    }

    pub fn mentions(&self, text: &str) -> bool {
        self.stdout.contains(text) || self.stderr.contains(text)
    }

    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        assert!(self.mentions(text), "expected {text:?} in {self}");
        self
    }

    #[track_caller]
    pub fn omits(self, text: &str) -> Self {
        assert!(!self.mentions(text), "did not expect {text:?} in {self}");
        self
    }

    #[track_caller]
    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|_| panic!("expected JSON in {self}"))
    }
}

impl fmt::Display for Output {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "exit {}\n-- stdout\n{:.6000}\n-- stderr\n{:.6000}",
            self.code, self.stdout, self.stderr
        )
    }
}
