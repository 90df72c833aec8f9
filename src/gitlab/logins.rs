//! Saved logins: an index file, with each secret in the system keyring or, failing that, in the file.

use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::token::now;
use super::{Client, Environment, Instance, Secret, Token, oauth};
use crate::diagnostic::{Error, Result};
use crate::source;

const FORMAT: u32 = 1;
const KEYRING_SERVICE: &str = "glcat";
/// A token that ends within this many seconds is refreshed first.
const MARGIN: u64 = 60;

#[derive(Serialize, Deserialize)]
#[serde(tag = "storage", rename_all = "lowercase")]
enum Login {
    Keyring,
    File(Secret),
}

#[derive(Serialize, Deserialize)]
struct Index {
    version: u32,
    /// By the instance's URL.
    logins: BTreeMap<String, Login>,
}

struct Store {
    path: PathBuf,
    index: Index,
    /// Held while changing: a refresh ends the old tokens, so two at once would lose the login.
    _lock: Option<fs::File>,
}

impl Store {
    fn open(environment: &Environment, to_change: bool) -> Result<Self> {
        let directory = environment.config_directory.as_ref().ok_or_else(|| {
            Error::could_not_run("there is no home directory to store the login in")
                .help("set HOME")
        })?;
        let lock = || {
            fs::create_dir_all(directory)?;
            let file = fs::File::create(directory.join("logins.lock"))?;
            file.lock().map(|()| file)
        };
        let lock = to_change
            .then(lock)
            .transpose()
            .map_err(|cause| Error::io("lock", directory, cause))?;
        let path = directory.join("logins.json");
        let index = match fs::read(&path) {
            // The parser's message could quote a token.
            Ok(bytes) => serde_json::from_slice(&bytes)
                .ok()
                .filter(|it: &Index| it.version == FORMAT)
                .ok_or_else(|| {
                    Error::io("read", &path, "it is damaged, or from a newer glcat")
                        .help("move it away and log in again, or upgrade glcat")
                })?,
            Err(cause) if cause.kind() == std::io::ErrorKind::NotFound => Index {
                version: FORMAT,
                logins: BTreeMap::new(),
            },
            Err(cause) => return Err(Error::io("read", &path, cause)),
        };
        Ok(Self {
            path,
            index,
            _lock: lock,
        })
    }

    fn write(&self) -> Result<()> {
        source::write_private(
            &self.path,
            &serde_json::to_vec_pretty(&self.index).unwrap_or_default(),
        )
    }

    fn place(&self, login: &Login) -> String {
        match login {
            Login::Keyring => "the system keyring".to_owned(),
            Login::File(_) => format!("the file {}", self.path.display()),
        }
    }

    /// The secret, and where it is kept.
    fn get(&self, instance: &Instance) -> Result<Option<(Secret, String)>> {
        let Some(login) = self.index.logins.get(&instance.url) else {
            return Ok(None);
        };
        let secret = match login {
            Login::File(secret) => secret.clone(),
            Login::Keyring => keyring_entry(instance)
                .and_then(|entry| serde_json::from_str(&entry.get_password().ok()?).ok())
                .ok_or_else(|| {
                    Error::could_not_run(format!(
                        "the login for {instance} cannot be read from the system keyring"
                    ))
                    .help("unlock the keyring, or run `glcat auth login` again")
                })?,
        };
        Ok(Some((secret, self.place(login))))
    }

    fn put(&mut self, instance: &Instance, secret: Secret) -> Result<String> {
        let text = serde_json::to_string(&secret).unwrap_or_default();
        let login =
            if keyring_entry(instance).is_some_and(|entry| entry.set_password(&text).is_ok()) {
                Login::Keyring
            } else {
                Login::File(secret)
            };
        let place = self.place(&login);
        self.index.logins.insert(instance.url.clone(), login);
        self.write().map(|()| place)
    }
}

fn keyring_entry(instance: &Instance) -> Option<keyring::Entry> {
    keyring::Entry::new(KEYRING_SERVICE, &instance.url).ok()
}

pub fn instances(environment: &Environment) -> Vec<Instance> {
    let urls = Store::open(environment, false)
        .map_or_default(|store| store.index.logins)
        .into_keys();
    urls.filter_map(|url| Instance::parse(&url, "a saved login").ok())
        .collect()
}

/// Returns where the secret went.
pub fn save(environment: &Environment, instance: &Instance, secret: Secret) -> Result<String> {
    Store::open(environment, true)?.put(instance, secret)
}

/// Returns where the secret was, if there was one.
pub fn forget(environment: &Environment, instance: &Instance) -> Result<Option<String>> {
    let mut store = Store::open(environment, true)?;
    let Some(login) = store.index.logins.remove(&instance.url) else {
        return Ok(None);
    };
    let is_gone = |entry: keyring::Entry| {
        matches!(
            entry.delete_credential(),
            Ok(()) | Err(keyring::Error::NoEntry)
        )
    };
    if matches!(login, Login::Keyring) && !keyring_entry(instance).is_some_and(is_gone) {
        return Err(
            Error::could_not_run("the login cannot be removed from the system keyring")
                .help("unlock the keyring, and run this again"),
        );
    }
    store.write().map(|()| Some(store.place(&login)))
}

/// The saved token, refreshed if its time is up.
pub fn token(
    environment: &Environment,
    instance: &Instance,
    connect: impl FnOnce() -> Result<Client>,
) -> Result<Option<Token>> {
    if environment.config_directory.is_none() {
        return Ok(None);
    }
    let is_stale = |(secret, _): &(Secret, String)| {
        secret.refresh_token.is_some() && secret.expires_at.is_some_and(|end| end <= now() + MARGIN)
    };
    let mut found = Store::open(environment, false)?.get(instance)?;
    if found.as_ref().is_some_and(is_stale) {
        let mut store = Store::open(environment, true)?;
        found = store.get(instance)?;
        if let Some((old, _)) = found.as_ref().filter(|it| is_stale(it)) {
            let fresh = oauth::refresh(&connect()?, old)?;
            found = Some((fresh.clone(), store.put(instance, fresh)?));
        }
    }
    Ok(found.map(|(secret, place)| secret.token(format!("glcat's login, in {place}"))))
}
