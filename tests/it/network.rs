//! Self-managed instances: a private authority, client certificates and proxies, over real TLS.

use std::sync::atomic::Ordering;

use crate::publish::{TAG, released};
use crate::support::Project;
use crate::support::stand_in::{ACCESS_TOKEN, Authority, Kind, PROJECT, StandIn, Tunnel};

fn over_tls(authority: &Authority, demands_client_certificate: bool) -> (Project, StandIn) {
    let project = released().with("ca.pem", authority.pem());
    let server = StandIn::custom(
        Kind::WAITING,
        "/gitlab",
        Some(authority.server(demands_client_certificate)),
    );
    server.host(PROJECT, &project);
    (project, server)
}

#[test]
fn a_private_authority_is_trusted_only_when_it_is_named() {
    let authority = Authority::generate();
    let (project, server) = over_tls(&authority, false);
    let job = || server.job(&project, TAG, "publish");
    job().run().exits(2).says("set ADDITIONAL_CA_CERT_BUNDLE");
    job()
        .env("ADDITIONAL_CA_CERT_BUNDLE", Authority::generate().pem())
        .run()
        .exits(2)
        .says("TLS failed");
    job()
        .env("ADDITIONAL_CA_CERT_BUNDLE", "README.md")
        .run()
        .exits(2)
        .says("holds no certificate");
    assert_eq!(server.requests().len(), 0);
    job().env("CI_SERVER_TLS_CA_FILE", "ca.pem").run().exits(0);
    job()
        .env("ADDITIONAL_CA_CERT_BUNDLE", "ca.pem")
        .run()
        .exits(0);
    job()
        .env(
            "ADDITIONAL_CA_CERT_BUNDLE",
            Authority::generate().pem() + &authority.pem(),
        )
        .run()
        .exits(0);
    job().env("SSL_CERT_FILE", "ca.pem").run().exits(0);
    assert_eq!(server.counts(TAG), (1, 1));
}

#[test]
fn a_self_signed_certificate_is_trusted_if_it_is_named_current_and_for_that_host() {
    let project = released();
    for (host, last_year, is_named, code) in [
        ("127.0.0.1", 4096, true, 0),
        ("127.0.0.1", 4096, false, 2),
        ("127.0.0.1", 2001, true, 2),
        ("other.test", 4096, true, 2),
    ] {
        let own = Authority::named(host, last_year);
        let server = StandIn::custom(Kind::NEWEST, "", Some(own.as_server()));
        server.host(PROJECT, &project);
        let named = if is_named {
            own.pem()
        } else {
            Authority::named(host, last_year).pem()
        };
        server
            .job(&project, TAG, "publish")
            .env("ADDITIONAL_CA_CERT_BUNDLE", named)
            .run()
            .exits(code);
    }
}

#[test]
fn a_job_asks_another_instance_for_its_version() {
    let project = released();
    let (own, other) = (
        StandIn::hosting(Kind::NEWEST, &project),
        StandIn::hosting(Kind::ROUTELESS_WAITING, &project),
    );
    own.job(
        &project,
        TAG,
        &format!("publish --server-url {} --project-id 7", other.url),
    )
    .env("GLCAT_TOKEN", ACCESS_TOKEN)
    .run()
    .exits(0);
    assert_eq!(other.counts(TAG), (1, 1));
}

#[test]
fn the_runners_client_certificate_is_presented() {
    let authority = Authority::generate();
    let ((project, server), (certificate, key)) = (over_tls(&authority, true), authority.client());
    let project = project
        .with("client.pem", certificate)
        .with("client.key", key);
    let job = || {
        server
            .job(&project, TAG, "publish --retries 0")
            .env("CI_SERVER_TLS_CA_FILE", "ca.pem")
    };
    job().run().exits(2).says("CI_SERVER_TLS_CERT_FILE");
    job()
        .env("CI_SERVER_TLS_CERT_FILE", "client.pem")
        .env("CI_SERVER_TLS_KEY_FILE", "client.key")
        .run()
        .exits(0);
    assert_eq!(server.counts(TAG), (1, 1));
}

#[test]
fn glabs_certificates_apply_to_their_host() {
    let authority = Authority::generate();
    let ((project, server), (certificate, key)) = (over_tls(&authority, true), authority.client());
    let host = server.fqdn().trim_end_matches("/gitlab");
    let settings = format!(
        "subfolder: gitlab, token: {ACCESS_TOKEN}, ca_cert: ca.pem, client_cert: client.pem, client_key: client.key"
    );
    let project = project
        .with("client.pem", certificate)
        .with("client.key", key)
        .with(
            "glab/config.yml",
            format!("hosts: {{'{host}': {{{settings}}}}}\n"),
        );
    project
        .glcat(&format!("auth status --server-url {host}"))
        .env("GLAB_CONFIG_DIR", "glab")
        .run()
        .exits(0)
        .says("glab's login");
}

#[test]
fn the_proxy_variables_are_followed() {
    let (project, server) = over_tls(&Authority::generate(), false);
    let proxy = Tunnel::to(server.fqdn().trim_end_matches("/gitlab"));
    let job = || {
        server
            .job(&project, TAG, "publish")
            .env("CI_SERVER_TLS_CA_FILE", "ca.pem")
            .env("HTTPS_PROXY", &proxy.url)
    };
    job().without("NO_PROXY").run().exits(0);
    let proxied = server.requests().len();
    job().run().exits(0);
    assert_eq!(proxy.connections.load(Ordering::SeqCst), proxied);
}

#[test]
fn offline_commands_make_no_request_and_read_no_certificate() {
    let project = released();
    let server = StandIn::hosting(Kind::NEWEST, &project);
    for command in [
        "check",
        "render lint",
        "schema",
        "metadata",
        "resolve 1",
        "diff",
        "docs --check",
        "test",
        "publish --dry-run",
    ] {
        server
            .job(&project, TAG, command)
            .env("CI_SERVER_TLS_CA_FILE", "missing.pem")
            .run()
            .exits(0);
    }
    assert_eq!(server.requests().len(), 0);
}
