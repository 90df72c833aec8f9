//! What an SSH host says of the instance behind it. It may be an alias, or a machine that serves nothing else.

use std::net::IpAddr;
use std::path::{Path, PathBuf};

use gix::glob::wildmatch;

use super::Environment;

/// The first labels of hosts such as `altssh.gitlab.com`.
const SSH_LABELS: [&str; 2] = ["altssh.", "ssh."];
/// OpenSSH's own limit.
const DEEPEST_INCLUDE: usize = 16;

pub struct Host {
    written: String,
    /// The `HostName` that the user's SSH settings give it.
    real: Option<String>,
}

impl Host {
    pub fn named(written: &str, environment: &Environment) -> Self {
        let real = environment.home_directory.as_ref().and_then(|home| {
            let lookup = Lookup {
                alias: written,
                home,
            };
            lookup.host_name(&home.join(".ssh/config"), 0)
        });
        Self {
            written: written.to_owned(),
            real,
        }
    }

    /// The likeliest first. One of these is the instance's host only if something else confirms it.
    pub fn possible_web_hosts(&self) -> impl Iterator<Item = &str> {
        let names = [Some(self.written.as_str()), self.real.as_deref()]
            .into_iter()
            .flatten();
        names.clone().chain(names.filter_map(without_ssh_label))
    }

    /// `None` if the host is there for SSH alone.
    pub fn likely_web_host(&self) -> Option<&str> {
        let name = match &self.real {
            Some(real) if self.is_alias_of(real) => real,
            _ => &self.written,
        };
        without_ssh_label(name).is_none().then_some(name)
    }

    /// As `work` and `git.example.com-work` are. A public name may also get a `HostName`, to take another route.
    fn is_alias_of(&self, real: &str) -> bool {
        let is_route = real == "localhost" || real.parse::<IpAddr>().is_ok();
        match self.written.rsplit_once('.') {
            Some((_, last_label)) => {
                last_label.contains(['-', '_']) || (!is_route && self.written.contains(real))
            }
            None => true,
        }
    }
}

fn without_ssh_label(host: &str) -> Option<&str> {
    let rest = SSH_LABELS.iter().find_map(|label| host.strip_prefix(label));
    rest.filter(|it| it.contains('.'))
}

struct Lookup<'a> {
    alias: &'a str,
    home: &'a Path,
}

impl Lookup<'_> {
    /// As in OpenSSH, the first that applies. A `Match` block may run commands, so it never applies.
    fn host_name(&self, file: &Path, depth: usize) -> Option<String> {
        let bytes = std::fs::read(file)
            .ok()
            .filter(|_| depth <= DEEPEST_INCLUDE)?;
        let mut applies = true;
        for line in String::from_utf8_lossy(&bytes)
            .trim_start_matches('\u{feff}')
            .lines()
        {
            let words = line.split(|c: char| c.is_whitespace() || "=\"".contains(c));
            let words: Vec<&str> = words
                .filter(|it| !it.is_empty())
                .take_while(|it| !it.starts_with('#'))
                .collect();
            let [keyword, values @ ..] = &words[..] else {
                continue;
            };
            match keyword.to_lowercase().as_str() {
                "host" => applies = self.is_among(values),
                "match" => applies = false,
                "hostname" if applies => {
                    return Some(values.first()?.replace("%h", self.alias).to_lowercase());
                }
                "include" if applies => {
                    let mut files = values.iter().flat_map(|pattern| self.files(pattern));
                    if let Some(found) = files.find_map(|it| self.host_name(&it, depth + 1)) {
                        return Some(found);
                    }
                }
                _ => {}
            }
        }
        None
    }

    fn is_among(&self, patterns: &[&str]) -> bool {
        let is_match = |pattern: &str| matches(&pattern.to_lowercase(), self.alias);
        let mut excluded = patterns.iter().filter_map(|it| it.strip_prefix('!'));
        patterns.iter().any(|it| is_match(it)) && !excluded.any(is_match)
    }

    /// A wildcard counts in the file's name alone.
    fn files(&self, pattern: &str) -> Vec<PathBuf> {
        let path = match pattern.strip_prefix("~/") {
            Some(rest) => self.home.join(rest),
            None => self.home.join(".ssh").join(pattern),
        };
        let wanted = path.file_name().unwrap_or_default().to_string_lossy();
        let entries = path.parent().and_then(|folder| folder.read_dir().ok());
        let mut files: Vec<PathBuf> = entries
            .into_iter()
            .flatten()
            .flatten()
            .filter(|it| matches(&wanted, &it.file_name().to_string_lossy()))
            .map(|it| it.path())
            .collect();
        files.sort();
        files
    }
}

fn matches(pattern: &str, name: &str) -> bool {
    wildmatch(pattern.into(), name.into(), wildmatch::Mode::empty())
}
