//! Just enough HTTP/1.1, with the means to misbehave that a real server library withholds.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{Shutdown, SocketAddr, TcpListener, TcpStream};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde_json::{Value, json};

#[derive(Clone, Debug)]
pub struct Request {
    pub method: String,
    /// Still percent-encoded.
    pub path: String,
    pub(super) query: String,
    pub headers: Vec<(String, String)>,
    pub body: Vec<u8>,
}

#[derive(Clone, Debug)]
pub struct Response {
    status: u16,
    headers: Vec<(&'static str, String)>,
    body: Vec<u8>,
}

pub enum Reply {
    Whole(Response),
    /// The connection closes half-way through the body.
    Half(Response),
    HangUp,
    /// Nothing is said until the client gives up.
    Silence,
}

pub fn decoded(text: &str) -> String {
    percent_encoding::percent_decode_str(text)
        .decode_utf8_lossy()
        .into_owned()
}

fn read_chunks(reader: &mut impl BufRead) -> Option<Vec<u8>> {
    let mut body = Vec::new();
    loop {
        let mut line = String::new();
        reader.read_line(&mut line).ok()?;
        let size = usize::from_str_radix(line.trim(), 16).ok()?;
        let mut chunk = vec![0; size + "\r\n".len()];
        reader.read_exact(&mut chunk).ok()?;
        if size == 0 {
            return Some(body);
        }
        body.extend(&chunk[..size]);
    }
}

impl Request {
    fn read(stream: &mut impl Read) -> Option<Self> {
        let (mut reader, mut head) = (BufReader::new(stream), Vec::new());
        while !head.ends_with(b"\r\n\r\n") {
            reader
                .read_until(b'\n', &mut head)
                .ok()
                .filter(|count| *count > 0)?;
        }
        let mut headers = [httparse::EMPTY_HEADER; 32];
        let mut parsed = httparse::Request::new(&mut headers);
        parsed.parse(&head).ok()?;
        let (path, query) = parsed.path?.split_once('?').unwrap_or((parsed.path?, ""));
        let header = |it: &httparse::Header| {
            (
                it.name.to_lowercase(),
                String::from_utf8_lossy(it.value).into_owned(),
            )
        };
        let headers = parsed.headers.iter().map(header).collect();
        let mut request = Self {
            method: parsed.method?.into(),
            path: path.into(),
            query: query.into(),
            headers,
            body: Vec::new(),
        };
        if request.header("transfer-encoding") == Some("chunked") {
            request.body = read_chunks(&mut reader)?;
            return Some(request);
        }
        request.body = vec![
            0;
            request
                .header("content-length")
                .map_or(Ok(0), str::parse)
                .ok()?
        ];
        reader.read_exact(&mut request.body).ok().map(|()| request)
    }

    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers
            .iter()
            .find(|(it, _)| it == name)
            .map(|(_, value)| value.as_str())
    }

    /// From the query, or from a form.
    pub fn parameter(&self, name: &str) -> Option<String> {
        let pairs = format!("{}&{}", self.query, String::from_utf8_lossy(&self.body));
        pairs.split('&').find_map(|pair| {
            Some(decoded(
                &pair
                    .strip_prefix(name)?
                    .strip_prefix('=')?
                    .replace('+', " "),
            ))
        })
    }

    pub fn json(&self) -> Value {
        let is_json = self.header("content-type") == Some("application/json");
        serde_json::from_slice(&self.body)
            .ok()
            .filter(|_| is_json)
            .unwrap_or_default()
    }

    /// The password of basic authentication, which is how git sends a token.
    pub(super) fn password(&self) -> Option<String> {
        let login = STANDARD
            .decode(self.header("authorization")?.strip_prefix("Basic ")?)
            .ok()?;
        Some(String::from_utf8(login).ok()?.split_once(':')?.1.to_owned())
    }

    pub fn carries(&self, secret: &str) -> bool {
        format!(
            "{:?} {} {} {:?} {}",
            self.password(),
            self.path,
            self.query,
            self.headers,
            String::from_utf8_lossy(&self.body)
        )
        .contains(secret)
    }
}

impl Response {
    pub fn new(status: u16, content_type: &str, body: impl Into<Vec<u8>>) -> Self {
        Self {
            status,
            headers: vec![("Content-Type", content_type.to_owned())],
            body: body.into(),
        }
    }

    pub fn json(status: u16, body: &Value) -> Self {
        Self::new(status, "application/json", body.to_string())
    }

    pub fn message(status: u16, message: &str) -> Self {
        Self::json(status, &json!({"message": message}))
    }

    pub fn html(status: u16) -> Self {
        Self::new(
            status,
            "text/html",
            "<!DOCTYPE html><html><body>Sign in to continue</body></html>",
        )
    }

    pub fn with(mut self, name: &'static str, value: impl ToString) -> Self {
        self.headers.push((name, value.to_string()));
        self
    }

    pub(super) fn with_warning(mut self, warning: &str) -> Self {
        let mut body: Value = serde_json::from_slice(&self.body).unwrap();
        body["warnings"] = json!([format!("{warning} in the body")]);
        self.body = body.to_string().into();
        self.with("Warning", format!("299 - \"{warning} in a header\""))
    }

    fn write(&self, stream: &mut impl Write, length: usize) -> io::Result<()> {
        let headers: String = self
            .headers
            .iter()
            .map(|(name, value)| format!("{name}: {value}\r\n"))
            .collect();
        let (status, total) = (self.status, self.body.len());
        let head = format!(
            "HTTP/1.1 {status} Status\r\n{headers}Content-Length: {total}\r\nConnection: close\r\n\r\n"
        );
        stream.write_all(&[head.as_bytes(), &self.body[..length]].concat())?;
        stream.flush()
    }
}

/// Stops listening when it is dropped.
pub struct Listener {
    pub address: SocketAddr,
    is_stopped: Arc<AtomicBool>,
}

impl Listener {
    pub fn start(
        tls: Option<Arc<rustls::ServerConfig>>,
        handle: impl Fn(Request) -> Reply + Send + Sync + 'static,
    ) -> Self {
        Self::accepting(move |mut stream| match &tls {
            Some(tls) => {
                let connection = rustls::ServerConnection::new(tls.clone()).unwrap();
                serve(
                    &mut rustls::StreamOwned::new(connection, &mut stream),
                    &handle,
                );
                // Closing with unread bytes would reset the connection, and lose a TLS alert.
                let _ = stream
                    .shutdown(Shutdown::Write)
                    .and_then(|()| io::copy(&mut stream, &mut io::sink()));
            }
            None => serve(&mut stream, &handle),
        })
    }

    fn accepting(handle: impl Fn(TcpStream) + Send + Sync + 'static) -> Self {
        let (listener, handle) = (TcpListener::bind("127.0.0.1:0").unwrap(), Arc::new(handle));
        let this = Self {
            address: listener.local_addr().unwrap(),
            is_stopped: Arc::default(),
        };
        let is_stopped = this.is_stopped.clone();
        std::thread::spawn(move || {
            for stream in listener
                .incoming()
                .flatten()
                .take_while(|_| !is_stopped.load(Ordering::SeqCst))
            {
                let handle = handle.clone();
                std::thread::spawn(move || handle(stream));
            }
        });
        this
    }
}

impl Drop for Listener {
    fn drop(&mut self) {
        self.is_stopped.store(true, Ordering::SeqCst);
        let _ = TcpStream::connect(self.address);
    }
}

fn serve(stream: &mut (impl Read + Write), handle: &impl Fn(Request) -> Reply) {
    let _ = match Request::read(stream).map_or(Reply::HangUp, handle) {
        Reply::Whole(response) => response.write(stream, response.body.len()),
        Reply::Half(response) => response.write(stream, response.body.len() / 2),
        Reply::HangUp => Ok(()),
        Reply::Silence => io::copy(stream, &mut io::sink()).map(drop),
    };
}

/// An HTTPS proxy that leads to one loopback address, whatever host it is asked for.
pub struct Tunnel {
    pub url: String,
    pub connections: Arc<AtomicUsize>,
    _listener: Listener,
}

impl Tunnel {
    pub fn to(address: &str) -> Self {
        let (address, connections) = (
            address.parse::<SocketAddr>().unwrap(),
            Arc::new(AtomicUsize::new(0)),
        );
        let counter = connections.clone();
        let listener = Listener::accepting(move |mut client| {
            if Request::read(&mut client).is_none_or(|request| request.method != "CONNECT") {
                return;
            }
            counter.fetch_add(1, Ordering::SeqCst);
            let server = TcpStream::connect(address).unwrap();
            client.write_all(b"HTTP/1.1 200 OK\r\n\r\n").unwrap();
            let pipe = |mut from: &TcpStream, mut to: &TcpStream| {
                let _ = io::copy(&mut from, &mut to).and(to.shutdown(Shutdown::Write));
            };
            std::thread::scope(|scope| {
                scope.spawn(|| pipe(&client, &server));
                pipe(&server, &client);
            });
        });
        Self {
            url: format!("http://{}", listener.address),
            connections,
            _listener: listener,
        }
    }
}
