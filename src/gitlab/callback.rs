//! The page on loopback to which the browser brings a login's code.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{Ipv4Addr, TcpListener, TcpStream};
use std::sync::mpsc;
use std::time::{Duration, Instant};

use url::Url;

use crate::diagnostic::wording::{counted, shortened};
use crate::diagnostic::{Error, Result};

const USUAL_PORT: u16 = 7171;
const PATH: &str = "/auth/redirect";
const BETWEEN_LOOKS: Duration = Duration::from_millis(20);
const LONGEST_SILENCE: Duration = Duration::from_secs(10);
/// Cookies are shared by all the ports of a host, so a request can be long.
const LARGEST_REQUEST: u64 = 256 << 10;
const LONGEST_REASON: usize = 300;

pub struct Receiver {
    listener: TcpListener,
    pub uri: String,
}

/// The browser's request, which still waits for its page.
pub struct Callback {
    /// Or GitLab's reason for giving none.
    pub code: std::result::Result<String, String>,
    stream: TcpStream,
}

impl Receiver {
    pub fn listen() -> Result<Self> {
        let listen = || -> io::Result<Self> {
            // OAuth lets the port of a loopback address differ from the registered one.
            let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, USUAL_PORT))
                .or_else(|_| TcpListener::bind((Ipv4Addr::LOCALHOST, 0)))?;
            listener.set_nonblocking(true)?;
            let uri = format!("http://{}{PATH}", listener.local_addr()?);
            Ok(Self { listener, uri })
        };
        listen()
            .map_err(|cause| Error::could_not_run(format!("cannot listen on 127.0.0.1: {cause}")))
    }

    /// For the request that carries this `state`. Any other is turned away.
    pub fn wait(&self, state: &str, longest: Duration) -> Result<Callback> {
        let (sender, arrivals) = mpsc::channel();
        let started = Instant::now();
        while started.elapsed() < longest {
            // A browser opens connections that it never uses, so each has a thread of its own.
            if let Ok((stream, _)) = self.listener.accept() {
                let (sender, state) = (sender.clone(), state.to_owned());
                let serve = move || Callback::read(stream, &state).map(|it| sender.send(it));
                let _ = std::thread::Builder::new().spawn(serve);
            }
            if let Ok(callback) = arrivals.recv_timeout(BETWEEN_LOOKS) {
                return Ok(callback);
            }
        }
        let waited = counted(longest.as_secs() as usize, "second");
        Err(Error::could_not_run(format!("the login timed out: the browser did not come back in {waited}")).help(format!(
            "the browser must run on this machine, and the application must have the redirect URI {}; `--wait` allows more time",
            self.uri
        )))
    }
}

impl Callback {
    fn read(stream: TcpStream, state: &str) -> Option<Self> {
        let url = requested_url(&stream)?;
        let field = |name: &str| {
            let (_, value) = url
                .query_pairs()
                .find(|(key, value)| key == name && !value.is_empty())?;
            Some(value.into_owned())
        };
        if url.path() != PATH {
            respond(&stream, "404 Not Found", "There is nothing here.");
            return None;
        }
        let reason = field("error").map(|error| match field("error_description") {
            Some(description) => shortened(&format!("{error}: {description}"), LONGEST_REASON),
            None => shortened(&error, LONGEST_REASON),
        });
        let code = reason.map(Err).or(field("code").map(Ok));
        let Some(code) = code.filter(|_| field("state").as_deref() == Some(state)) else {
            respond(
                &stream,
                "400 Bad Request",
                "This is not the login that glcat waits for.",
            );
            return None;
        };
        Some(Self { code, stream })
    }

    pub fn reply(self, text: &str) {
        let status = if self.code.is_ok() {
            "200 OK"
        } else {
            "400 Bad Request"
        };
        respond(&self.stream, status, text);
    }
}

fn requested_url(stream: &TcpStream) -> Option<Url> {
    stream.set_nonblocking(false).ok()?;
    stream.set_read_timeout(Some(LONGEST_SILENCE)).ok()?;
    let mut lines = BufReader::new(stream.take(LARGEST_REQUEST))
        .split(b'\n')
        .map_while(io::Result::ok);
    let first = String::from_utf8(lines.next()?).ok()?;
    // Closing with unread headers would reset the connection, and lose the page.
    lines.find(|line| line.trim_ascii().is_empty())?;
    let target = first.strip_prefix("GET /")?.split(' ').next()?;
    Url::parse(&format!("http://127.0.0.1/{target}")).ok()
}

fn respond(mut stream: &TcpStream, status: &str, text: &str) {
    let response = format!(
        "HTTP/1.1 {status}\r\nContent-Type: text/plain; charset=utf-8\r\nContent-Length: {}\r\n\
         Cache-Control: no-store\r\nConnection: close\r\n\r\n{text}",
        text.len()
    );
    // A browser that has gone away changes nothing.
    let _ = stream.write_all(response.as_bytes());
}
