//! The static binary in a root with no library, no shell, no `/proc`, no `/dev` and no `/tmp`.

use std::fs;

use super::{instead_of, run, unpack_archive, variables};
use crate::publish::{TAG, released};
use crate::support::stand_in::{Authority, Kind, PROJECT, StandIn};

const HOST: &str = "gitlab.test";

fn assert_publishes_by_name(name_services: Option<&str>) {
    let (project, authority) = (released(), Authority::named(HOST, 4096));
    let server = StandIn::custom(Kind::WAITING, "", Some(authority.as_server()));
    server.host(PROJECT, &project);

    let checkout = project.job_checkout(TAG);
    let (root, archive) = (checkout.root(), tempfile::tempdir().unwrap());
    fs::copy(unpack_archive(archive.path()), root.join("glcat")).unwrap();
    checkout.write("etc/hosts", format!("127.0.0.1 {HOST}\n"));
    checkout.write("authority.pem", authority.pem());
    if let Some(setting) = name_services {
        checkout.write("etc/nsswitch.conf", setting);
    }

    let mut job = instead_of(server.job(&checkout, TAG, ""), "/usr/sbin/chroot");
    for (name, value) in variables(&job) {
        if name.starts_with("CI_") || name == "NO_PROXY" {
            job.env(name, value.replace("127.0.0.1", HOST));
        }
    }
    job.env("CI_SERVER_TLS_CA_FILE", "/authority.pem");
    run(job.arg(root).args(["/glcat", "publish"])).exits(0);
    assert_eq!(server.counts(TAG), (1, 1));
    let requests = server.requests();
    let mut hosts = requests.iter().map(|it| it.header("host").unwrap());
    assert!(hosts.all(|it| it.starts_with(HOST)));
}

#[test]
#[ignore = "run by scripts/test-install.sh"]
fn it_publishes_over_https_to_a_name_in_the_hosts_file() {
    assert_publishes_by_name(None);
}

#[test]
#[ignore = "run by scripts/test-install.sh"]
fn it_asks_none_of_the_machines_name_service_modules() {
    assert_publishes_by_name(Some("hosts: mdns4_minimal [UNAVAIL=return] files\n"));
}
