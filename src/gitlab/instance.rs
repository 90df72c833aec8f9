//! A GitLab instance's addresses.

use std::fmt;

use url::Url;

use super::Environment;
use crate::diagnostic::{Error, Result};

#[derive(Clone, Debug)]
pub struct Instance {
    /// Scheme, host, port and relative URL root, without a final slash.
    pub url: String,
    pub api: String,
    pub graphql: String,
    /// How component addresses spell it.
    pub fqdn: String,
}

impl Instance {
    pub fn gitlab_com() -> Self {
        Self::at("https://gitlab.com".to_owned())
    }

    fn at(url: String) -> Self {
        let fqdn = url
            .split_once("://")
            .map_or(&*url, |(_, rest)| rest)
            .to_owned();
        Self {
            api: format!("{url}/api/v4"),
            graphql: format!("{url}/api/graphql"),
            fqdn,
            url,
        }
    }

    /// A host or a URL. `origin` names where the text came from, as the text itself may hold a password.
    pub fn parse(text: &str, origin: &str) -> Result<Self> {
        let with_scheme = if text.contains("://") {
            text.to_owned()
        } else {
            format!("https://{text}")
        };
        let url = Url::parse(&with_scheme)
            .ok()
            .filter(|url| matches!(url.scheme(), "http" | "https") && !text.contains('$'));
        let url = url.ok_or_else(|| {
            Error::could_not_run(format!("{origin} is not the address of a GitLab instance"))
                .help("write it like `https://gitlab.example.com`")
        })?;
        let root = url.path().trim_end_matches('/').trim_end_matches("/api/v4");
        Ok(Self::at(format!(
            "{}{root}",
            url.origin().ascii_serialization()
        )))
    }

    /// The instance that runs this job, if this is one.
    pub fn of_job(environment: &Environment) -> Result<Option<Self>> {
        let Some((name, url)) = ["CI_SERVER_URL", "CI_API_V4_URL"]
            .into_iter()
            .find_map(|name| Some((name, environment.get(name)?)))
        else {
            return Ok(None);
        };
        let mut instance = Self::parse(url, name)?;
        for (name, field) in [
            ("CI_API_V4_URL", &mut instance.api),
            ("CI_API_GRAPHQL_URL", &mut instance.graphql),
            ("CI_SERVER_FQDN", &mut instance.fqdn),
        ] {
            if let Some(value) = environment.get(name) {
                *field = value.trim_end_matches('/').to_owned();
            }
        }
        Ok(Some(instance))
    }

    /// Scheme, host and port.
    pub fn origin(&self) -> &str {
        let root = self.url.match_indices('/').nth(2);
        root.map_or(&self.url, |(start, _)| &self.url[..start])
    }

    /// Host and port.
    pub fn authority(&self) -> &str {
        self.url.split('/').nth(2).unwrap_or_default()
    }

    pub fn host(&self) -> &str {
        without_port(self.authority())
    }

    /// A path without this instance's relative URL root.
    pub fn without_root<'p>(&self, path: &'p str) -> &'p str {
        let root = self
            .url
            .splitn(4, '/')
            .nth(3)
            .map(|root| format!("{root}/"));
        root.and_then(|root| path.strip_prefix(&root))
            .filter(|rest| rest.contains('/'))
            .unwrap_or(path)
    }

    /// The project's path in `FQDN/PATH`, if that is on this instance.
    pub fn project_in<'l>(&self, location: &'l str) -> Option<&'l str> {
        location.strip_prefix(&self.fqdn)?.strip_prefix('/')
    }
}

impl PartialEq for Instance {
    fn eq(&self, other: &Self) -> bool {
        self.url == other.url
    }
}

impl fmt::Display for Instance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.url)
    }
}

/// `host:22` and `[::1]:22` as `host` and `[::1]`.
pub fn without_port(authority: &str) -> &str {
    match authority.rsplit_once(':') {
        Some((host, port)) if !port.ends_with(']') => host,
        _ => authority,
    }
}
