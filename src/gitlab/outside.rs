//! What an include needs beyond a project's files: GitLab's own templates, and files at plain URLs.

use std::net::{IpAddr, Ipv6Addr};

use serde::Deserialize;
use serde_json::json;
use url::Url;

use super::client::Outcome;
use super::rest::{Api, Commit, project_url};
use super::{Client, Patience, Request, Terms, encode};

/// GitLab makes three attempts at a remote file.
const MOST_RETRIES: u32 = 2;

pub enum TemplateText {
    Found(String),
    Absent,
    /// No route that this client may use has it, but an include might find it.
    NotServed,
}

#[derive(Deserialize)]
struct Template {
    content: String,
}

#[derive(Deserialize)]
pub struct TaggedCommit {
    pub name: String,
    pub commit: Commit,
}

impl Api<'_> {
    pub fn tagged_commits(&self) -> Outcome<Vec<TaggedCommit>> {
        self.all("/repository/tags?")
    }
}

/// `None` if the route is missing or closed to this token, so that the next source gets its turn.
fn unless_denied<T>(outcome: Outcome<T>) -> Outcome<Option<T>> {
    match outcome {
        Err(failure) if failure.is_final() && matches!(failure.status(), Some(403 | 404)) => {
            Ok(None)
        }
        other => other.map(Some),
    }
}

impl Client {
    /// No single route serves every template. `project` is any that the token can see.
    pub fn template(&self, name: &str, project: Option<&str>) -> Outcome<TemplateText> {
        let stem = name.trim_end_matches(".gitlab-ci.yml");
        let route = format!("/templates/gitlab_ci_ymls/{}", encode(stem));
        let of_project = project.map(|it| project_url(&self.instance, it, &route));
        // The instance's own route takes no folder.
        let of_instance = (!stem.contains('/')).then(|| format!("{}{route}", self.instance.api));
        for url in of_project.iter().chain(&of_instance) {
            if let Some(Template { content }) =
                unless_denied(self.json(&Request::get(url.clone())))?
            {
                return Ok(TemplateText::Found(content));
            }
        }
        if of_instance.is_some() {
            return Ok(TemplateText::Absent);
        }
        let may_lint = self.token().is_some() && !self.has_job_token();
        let Some(project) = project.filter(|_| may_lint) else {
            return Ok(TemplateText::NotServed);
        };
        let content = json!({"include": {"template": name}}).to_string();
        let Some(verdict) = unless_denied(self.project(project).lint(&content))? else {
            return Ok(TemplateText::NotServed);
        };
        let is_missing = |error: &String| error.contains(name) && error.contains("does not exist");
        Ok(match verdict.merged_yaml {
            Some(text) => TemplateText::Found(text),
            None if verdict.errors.iter().any(is_missing) => TemplateText::Absent,
            None => TemplateText::NotServed,
        })
    }

    /// As GitLab fetches an `include:remote`: with no token.
    pub fn remote_file(&self, url: &str, patience: Patience, largest: usize) -> Outcome<Vec<u8>> {
        let terms = Terms {
            patience: Patience {
                retries: patience.retries.min(MOST_RETRIES),
                ..patience
            },
            largest_answer: largest,
            may_visit: &refuse_link_local,
        };
        Ok(self.get_anonymously(url, terms)?.body)
    }
}

/// A repository must not be able to aim glcat at a cloud's metadata service. A name that does not resolve is a proxy's to judge.
fn refuse_link_local(url: &Url) -> Result<(), String> {
    let addresses = url.socket_addrs(|| None).unwrap_or_default();
    match addresses
        .iter()
        .map(|it| it.ip())
        .find(|it| is_link_local(*it))
    {
        Some(address) => Err(format!(
            "it leads to the link-local address {address}, which GitLab blocks too"
        )),
        None => Ok(()),
    }
}

fn is_link_local(address: IpAddr) -> bool {
    const METADATA_OVER_IPV6: Ipv6Addr = Ipv6Addr::new(0xfd00, 0xec2, 0, 0, 0, 0, 0, 0x254);
    match address.to_canonical() {
        IpAddr::V4(address) => address.is_link_local(),
        IpAddr::V6(address) => address.is_unicast_link_local() || address == METADATA_OVER_IPV6,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// These hosts are all literal addresses, so nothing is looked up, and nothing is sent.
    #[test]
    fn link_local_addresses_are_refused_in_every_spelling() {
        let is_refused =
            |host| refuse_link_local(&format!("http://{host}/a.yml").parse().unwrap()).is_err();
        for host in [
            "169.254.0.7",
            "169.254.7:81",
            "2851995655",
            "0xa9fe0007",
            "[fe80::1]",
            "[::ffff:169.254.0.7]",
            "user@169.254.0.7",
        ] {
            assert!(is_refused(host), "{host}");
        }
        for host in [
            "127.0.0.1",
            "10.1.2.3",
            "192.0.2.1",
            "169.255.0.1",
            "[2001:db8::1]",
        ] {
            assert!(!is_refused(host), "{host}");
        }
    }
}
