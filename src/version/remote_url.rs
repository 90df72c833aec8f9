//! The instance and project in a git remote's URL.

use std::net::Ipv6Addr;

use gix::url::Scheme;

#[derive(Debug, PartialEq, Eq, Clone)]
pub struct RemoteUrl {
    /// Scheme, host and port of the web interface. Any credentials in the URL are dropped.
    pub origin: String,
    pub path: String,
    /// The host of a URL that is not HTTP. `origin` is then only a guess.
    pub ssh_host: Option<String>,
}

impl RemoteUrl {
    pub fn parse(url: &str) -> Option<Self> {
        let url = gix::url::parse(url).ok()?;
        // Without a scheme, a single letter is a Windows drive, as in `C:/git/tools`.
        let is_drive = |host: &str| url.serialize_alternative_form && host.len() == 1;
        let host = url
            .host()
            .filter(|host| !host.is_empty() && !is_drive(host))?
            .to_lowercase();
        // An SSH address reports an IPv6 host without its brackets.
        let host = match host.parse::<Ipv6Addr>() {
            Ok(_) => format!("[{host}]"),
            Err(_) => host,
        };
        let (origin, ssh_host) = match url.scheme {
            Scheme::Http | Scheme::Https => {
                let port = url.port.map_or_default(|port| format!(":{port}"));
                (format!("{}://{host}{port}", url.scheme), None)
            }
            // An SSH port does not determine the port of the web interface.
            Scheme::Ssh | Scheme::Git => (format!("https://{host}"), Some(host)),
            _ => return None,
        };
        let path = str::from_utf8(&url.path).ok()?;
        let path = path.trim_matches('/').trim_suffix(".git");
        path.contains('/').then(|| Self {
            origin,
            path: path.to_owned(),
            ssh_host,
        })
    }

    /// Git uses the URL that `url.*.insteadOf` makes. Where that only turns a web address into SSH, the address says more.
    pub fn of_rewriting(written: &str, rewritten: &str) -> Option<Self> {
        match (Self::parse(written), Self::parse(rewritten)) {
            (Some(written), Some(used))
                if written.ssh_host.is_none() && used.ssh_host.is_some() =>
            {
                Some(written)
            }
            // Rewritten to a local path, an alias still names no host.
            (written, None) => written.filter(|it| it.ssh_host.is_none()),
            (_, used) => used,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_the_ssh_and_https_forms() {
        for (url, origin) in [
            (
                "git@git.example.com:acme/ci/tools.git",
                "https://git.example.com",
            ),
            (
                "ssh://git@git.example.com:2222/acme/ci/tools.git",
                "https://git.example.com",
            ),
            (
                "https://user:secret@git.example.com:8443/acme/ci/tools/",
                "https://git.example.com:8443",
            ),
            (
                "git+ssh://git@Git.Example.com/acme/ci/tools",
                "https://git.example.com",
            ),
            (
                "https://me@example.com:p%40ss@git.example.com/acme/ci/tools.git",
                "https://git.example.com",
            ),
            ("ssh://git@[::1]:2222/acme/ci/tools.git", "https://[::1]"),
            ("https://g/acme/ci/tools.git", "https://g"),
            ("git@[::1]:acme/ci/tools.git", "https://[::1]"),
            ("http://[::1]:8080/acme/ci/tools.git", "http://[::1]:8080"),
        ] {
            let remote = RemoteUrl::parse(url).expect(url);
            assert_eq!((&*remote.origin, &*remote.path), (origin, "acme/ci/tools"));
        }
        for url in [
            "/srv/git/tools.git",
            "file:///srv/git/tools",
            "C:/git/tools",
        ] {
            assert_eq!(RemoteUrl::parse(url), None, "{url}");
        }
    }
}
