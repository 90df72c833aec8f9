//! Reads glab's login. Its OAuth token is never refreshed here, as that would log glab out.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use base64::Engine;
use serde::Deserialize;

use super::instance::without_port;
use super::{Environment, Event, Instance, Log, Token, TokenKind};

pub const SOURCE: &str = "glab's login";

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Glab {
    host: String,
    hosts: Option<BTreeMap<String, Option<Host>>>,
}

/// Every value is read as it is written, since glab quotes its booleans or not, and can tag a token `!!null`.
#[derive(Clone, Default, Deserialize)]
#[serde(default)]
pub struct Host {
    token: String,
    job_token: String,
    api_host: String,
    ssh_host: String,
    api_protocol: String,
    subfolder: String,
    is_oauth2: String,
    use_keyring: String,
    pub ca_cert: String,
    pub client_cert: String,
    pub client_key: String,
}

pub fn filled(value: &str) -> Option<&str> {
    Some(value.trim()).filter(|it| !matches!(*it, "" | "null" | "~"))
}

impl Glab {
    pub fn read(environment: &Environment, git_folder: Option<&Path>, log: &Log) -> Self {
        let folders: Vec<PathBuf> = match environment.get("GLAB_CONFIG_DIR") {
            Some(folder) => vec![folder.into()],
            None => {
                let home = environment.home_directory.as_ref();
                let homes = [
                    home.map(|home| home.join(".config")),
                    (environment.get("XDG_CONFIG_HOME").map(PathBuf::from))
                        .or_else(|| Some(home?.join("Library/Application Support"))),
                    environment.get("LOCALAPPDATA").map(PathBuf::from),
                ];
                let shared = environment
                    .get("XDG_CONFIG_DIRS")
                    .into_iter()
                    .flat_map(std::env::split_paths);
                homes
                    .into_iter()
                    .flatten()
                    .chain(shared)
                    .map(|folder| folder.join("glab-cli"))
                    .collect()
            }
        };
        let parse = |folder: &Path| {
            let path = folder.join("config.yml");
            let text = std::fs::read_to_string(&path).ok()?;
            // The parser's message could quote a token.
            let parsed = serde_yaml::from_str::<Option<Self>>(text.trim_start_matches('\u{feff}'));
            Some(
                parsed
                    .inspect_err(|_| {
                        log(Event::Detail(&format!(
                            "{} cannot be read as glab's settings",
                            path.display()
                        )))
                    })
                    .ok()
                    .flatten()
                    .unwrap_or_default(),
            )
        };
        let mut glab = folders
            .iter()
            .find_map(|folder| parse(folder))
            .unwrap_or_default();
        if let Some(local) = git_folder.and_then(|folder| parse(&folder.join("glab-cli"))) {
            glab.host = filled(&local.host).unwrap_or(&glab.host).to_owned();
            let has_token = |(_, host): &(String, Option<Host>)| {
                host.as_ref().is_some_and(|it| filled(&it.token).is_some())
            };
            glab.hosts
                .get_or_insert_default()
                .extend(local.hosts.into_iter().flatten().filter(has_token));
        }
        glab
    }

    pub fn default_instance(&self) -> Option<Instance> {
        let name = filled(&self.host)?;
        self.instance(name)
            .or_else(|| Instance::parse(name, SOURCE).ok())
    }

    /// The instance that glab keeps under a host's name.
    pub fn instance(&self, name: &str) -> Option<Instance> {
        let host = self.hosts.as_ref()?.get(name)?.as_ref()?;
        let (scheme, root) = (
            filled(&host.api_protocol).unwrap_or("https"),
            filled(&host.subfolder)
                .unwrap_or_default()
                .trim_matches('/'),
        );
        let at =
            |authority| Instance::parse(&format!("{scheme}://{authority}/{root}"), SOURCE).ok();
        let (web, api) = (at(name)?, at(filled(&host.api_host).unwrap_or(name))?);
        Some(Instance {
            url: web.url,
            fqdn: web.fqdn,
            ..api
        })
    }

    pub fn instances(&self) -> Vec<Instance> {
        let names = self.hosts.iter().flat_map(BTreeMap::keys);
        names.filter_map(|name| self.instance(name)).collect()
    }

    /// The instance whose `ssh_host` this is.
    pub fn behind_ssh_host(&self, name: &str) -> Option<Instance> {
        let is_named = |host: &Host| without_port(host.ssh_host.trim()).eq_ignore_ascii_case(name);
        let mut hosts = self.hosts.iter().flatten();
        let (web_host, _) = hosts.find(|(_, host)| host.as_ref().is_some_and(is_named))?;
        self.instance(web_host)
    }

    fn entry(&self, instance: &Instance) -> Option<(&String, &Host)> {
        let mut hosts = self.hosts.as_ref()?.iter();
        hosts
            .find(|(name, _)| self.instance(name).as_ref() == Some(instance))
            .and_then(|(name, host)| Some((name, host.as_ref()?)))
    }

    pub fn host(&self, instance: &Instance) -> Option<Host> {
        self.entry(instance).map(|(_, host)| host.clone())
    }

    pub fn token(&self, instance: &Instance) -> Option<Token> {
        let (name, host) = self.entry(instance)?;
        let kind = if host.is_oauth2 == "true" {
            TokenKind::OAuth
        } else {
            TokenKind::Personal
        };
        let in_keyring = || {
            [format!("glab:{name}:token"), format!("glab:{name}")]
                .iter()
                .find_map(|service| from_keyring(service))
        };
        let secret = (host.use_keyring == "true")
            .then(in_keyring)
            .flatten()
            .or(filled(&host.token).map(str::to_owned));
        secret
            .map(|it| Token::new(&it, kind, SOURCE))
            .or_else(|| Some(Token::new(filled(&host.job_token)?, TokenKind::Job, SOURCE)))
    }
}

fn from_keyring(service: &str) -> Option<String> {
    let stored = keyring::Entry::new(service, "").ok()?.get_password().ok()?;
    // On macOS, glab's keyring library encodes what it stores.
    match stored.strip_prefix("go-keyring-base64:") {
        Some(encoded) => String::from_utf8(
            base64::engine::general_purpose::STANDARD
                .decode(encoded)
                .ok()?,
        )
        .ok(),
        None => Some(stored),
    }
}
