//! Private certificate authorities, and client certificates.

use std::sync::Arc;

use rustls::client::WantsClientCert;
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};
use rustls::{ClientConfig, ConfigBuilder};

use super::trust::Trust;
use super::{Environment, glab};
use crate::diagnostic::{Error, Result};

pub struct Tls {
    /// Trusted beside the system's.
    pub authorities: Vec<Pem>,
    pub identity: Option<Identity>,
}

/// Like a token, the environment's client certificate is only for the instance in use.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Part {
    InUse,
    Other,
}

pub struct Identity {
    pub certificate: Pem,
    pub key: Pem,
}

#[derive(Clone)]
pub struct Pem {
    /// The setting that gave it.
    name: &'static str,
    /// PEM text, or a path.
    value: String,
}

impl Tls {
    pub fn read(environment: &Environment, part: Part, of_glab: &glab::Host) -> Self {
        let variable = |name| Pem::new(name, environment.get(name));
        let setting = |name, value| Pem::new(name, glab::filled(value));
        let authorities = [
            variable("CI_SERVER_TLS_CA_FILE"),
            variable("ADDITIONAL_CA_CERT_BUNDLE"),
            setting("glab's `ca_cert`", &of_glab.ca_cert),
        ];
        let of_job = Identity::new(
            variable("CI_SERVER_TLS_CERT_FILE").filter(|_| part == Part::InUse),
            variable("CI_SERVER_TLS_KEY_FILE"),
        );
        let of_glab = Identity::new(
            setting("glab's `client_cert`", &of_glab.client_cert),
            setting("glab's `client_key`", &of_glab.client_key),
        );
        Self {
            authorities: authorities.into_iter().flatten().collect(),
            identity: of_job.or(of_glab),
        }
    }

    pub fn without_identity(&self) -> Result<ClientConfig> {
        Ok(self.trusting()?.with_no_client_auth())
    }

    pub fn with_identity(&self) -> Result<ClientConfig> {
        let Some(Identity { certificate, key }) = &self.identity else {
            return self.without_identity();
        };
        let builder = self.trusting()?;
        let private = PrivateKeyDer::from_pem_slice(&key.load()?)
            .map_err(|_| key.unusable("it holds no unencrypted key"))?;
        builder
            .with_client_auth_cert(certificate.certificates()?, private)
            .map_err(|cause| key.unusable(&cause.to_string()))
    }

    fn trusting(&self) -> Result<ConfigBuilder<ClientConfig, WantsClientCert>> {
        let mut authorities = Vec::new();
        for bundle in &self.authorities {
            authorities.extend(bundle.certificates()?);
        }
        let provider = Arc::new(rustls::crypto::aws_lc_rs::default_provider());
        let builder = ClientConfig::builder_with_provider(provider.clone())
            .with_safe_default_protocol_versions()
            .map_err(|cause| Error::could_not_run(format!("cannot set up TLS: {cause}")))?;
        Ok(builder
            .dangerous()
            .with_custom_certificate_verifier(Arc::new(Trust::new(authorities, provider))))
    }
}

impl Identity {
    /// With no key of its own, the certificate's file holds both.
    fn new(certificate: Option<Pem>, key: Option<Pem>) -> Option<Self> {
        let certificate = certificate?;
        Some(Self {
            key: key.unwrap_or_else(|| certificate.clone()),
            certificate,
        })
    }
}

impl Pem {
    fn new(name: &'static str, value: Option<&str>) -> Option<Self> {
        let value = value?.to_owned();
        Some(Self { name, value })
    }

    /// `None` if the setting holds the text itself.
    pub fn path(&self) -> Option<&str> {
        Some(self.value.as_str()).filter(|it| !it.contains("-----BEGIN"))
    }

    pub fn load(&self) -> Result<Vec<u8>> {
        match self.path() {
            Some(path) => std::fs::read(path).map_err(|cause| self.unusable(&cause.to_string())),
            None => Ok(self.value.as_bytes().to_vec()),
        }
    }

    fn certificates(&self) -> Result<Vec<CertificateDer<'static>>> {
        let found: Vec<_> = CertificateDer::pem_slice_iter(&self.load()?)
            .flatten()
            .collect();
        if found.is_empty() {
            Err(self.unusable("it holds no certificate"))
        } else {
            Ok(found)
        }
    }

    fn unusable(&self, why: &str) -> Error {
        Error::could_not_run(format!("cannot use {}: {why}", self.name))
            .help("set it to PEM text, or to the path of a PEM file")
    }
}
