//! A file as a request's body. It is never in memory whole.

use std::fs::File;
use std::io::{self, Read};
use std::path::PathBuf;
use std::pin::pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use reqwest::RequestBuilder;
use sha2::{Digest, Sha256};

use super::{Event, Failure, Log, in_units};

const CHUNK: u64 = 256 << 10;
const BETWEEN_LOOKS: Duration = Duration::from_millis(100);
/// The server may store the whole file before it answers. It is given a second for each of these.
const BYTES_STORED_A_SECOND: u64 = 10 << 20;

#[derive(Clone)]
pub struct Upload {
    pub path: PathBuf,
    pub size: u64,
}

impl Upload {
    /// Fails unless this is a file that can be read, and read again after a fault.
    pub fn of(path: PathBuf) -> io::Result<Self> {
        let found = std::fs::metadata(&path)?;
        if !found.is_file() {
            return Err(io::Error::other("it is not a regular file"));
        }
        File::open(&path)?;
        Ok(Self {
            path,
            size: found.len(),
        })
    }

    /// In hexadecimal.
    pub fn sha256(&self) -> io::Result<String> {
        let mut digest = Sha256::new();
        for chunk in self.chunks()? {
            digest.update(chunk?);
        }
        Ok(hex::encode(digest.finalize()))
    }

    fn chunks(&self) -> io::Result<impl Iterator<Item = io::Result<Vec<u8>>> + use<>> {
        let (mut file, size) = (File::open(&self.path)?, self.size);
        Ok((0..size).step_by(CHUNK as usize).map(move |start| {
            let mut chunk = vec![0; CHUNK.min(size - start) as usize];
            file.read_exact(&mut chunk).map(|()| chunk)
        }))
    }

    /// The time-out is for a pause in the transfer, not for all of it.
    pub(super) async fn stream<T, Sending: Future<Output = Result<T, Failure>>>(
        &self,
        builder: RequestBuilder,
        send: impl FnOnce(RequestBuilder) -> Sending,
        timeout: Duration,
        log: &Log,
    ) -> Result<T, Failure> {
        let chunks = self.chunks().map_err(|cause| self.unreadable(&cause))?;
        let sent = Arc::new(AtomicU64::new(0));
        let counter = sent.clone();
        let chunks = chunks.inspect(move |chunk| {
            counter.fetch_add(chunk.as_ref().map_or(0, Vec::len) as u64, Ordering::Relaxed);
        });
        let builder = builder
            .header("content-type", "application/octet-stream")
            .header("content-length", self.size)
            .body(reqwest::Body::wrap_stream(futures_util::stream::iter(
                chunks,
            )));
        let mut sending = pin!(send(builder));
        let (mut seen, mut last_moved) = (0, Instant::now());
        loop {
            let outcome = tokio::time::timeout(BETWEEN_LOOKS, &mut sending).await;
            let done = sent.load(Ordering::Relaxed);
            if done > seen {
                (seen, last_moved) = (done, Instant::now());
                log(Event::Progress(&self.progress(done)));
            }
            if let Ok(outcome) = outcome {
                return outcome;
            }
            let storing = if done == self.size {
                done / BYTES_STORED_A_SECOND
            } else {
                0
            };
            let allowed = timeout + Duration::from_secs(storing);
            if last_moved.elapsed() > allowed {
                return Err(Failure::timed_out(allowed));
            }
        }
    }

    fn progress(&self, done: u64) -> String {
        let name = self.path.file_name().unwrap_or_default().display();
        format!(
            "{}% of {}: {name}",
            done * 100 / self.size,
            in_units(self.size)
        )
    }

    pub(super) fn unreadable(&self, cause: &io::Error) -> Failure {
        Failure::Withheld(format!("cannot read {}: {cause}", self.path.display()))
    }
}
