//! Logins. Only on Linux can a test keep glcat away from the user's own keyring.
#![cfg(target_os = "linux")]

use std::io::{BufRead, BufReader};
use std::os::unix::fs::PermissionsExt;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};

use crate::support::stand_in::{ACCESS_TOKEN, APPLICATION, Kind, StandIn, USER};
use crate::support::{Glcat, Project, has_programs, in_repository};

fn auth(server: &StandIn, user: &Project, action: &str) -> Glcat {
    user.glcat(&format!("auth {action} --server-url {}", server.url))
}

fn logins(user: &Project) -> PathBuf {
    user.home().join(".config/glcat/logins.json")
}

fn log_in_with_glab(server: &StandIn, user: &Project, settings: &str) {
    let folder = user.home().join(".config/glab-cli");
    std::fs::create_dir_all(&folder).unwrap();
    let text = format!(
        "host: {0}\ncheck_update: true\nhosts:\n  {0}:\n    api_protocol: http\n    {settings}\n",
        server.fqdn()
    );
    std::fs::write(folder.join("config.yml"), text).unwrap();
}

#[test]
fn without_a_keyring_the_token_goes_into_a_private_file() {
    let (server, other, user) = (
        StandIn::start(Kind::NEWEST),
        StandIn::start(Kind::NEWEST),
        Project::empty(),
    );
    auth(&server, &user, "status")
        .run()
        .exits(2)
        .says("run `glcat auth login`");
    auth(&server, &user, "login")
        .stdin("wrong-token\n")
        .run()
        .exits(2)
        .omits("wrong-token");
    assert!(!logins(&user).exists());
    auth(&server, &user, "login")
        .stdin(&format!("{ACCESS_TOKEN}\r\n"))
        .run()
        .exits(0)
        .says("kept in the file")
        .omits(ACCESS_TOKEN);
    assert_eq!(
        logins(&user).metadata().unwrap().permissions().mode() & 0o777,
        0o600
    );
    user.run("auth status")
        .exits(0)
        .says(&server.url)
        .says(USER)
        .says("logins.json")
        .omits(ACCESS_TOKEN);
    auth(&other, &user, "status").run().exits(2);
    assert_eq!(other.requests().len(), 0);
    auth(&server, &user, "logout").run().exits(0);
    assert!(
        !std::fs::read_to_string(logins(&user))
            .unwrap()
            .contains(ACCESS_TOKEN)
    );
}

#[test]
fn a_login_in_format_1_opens_and_a_damaged_file_is_kept() {
    let (server, user) = (StandIn::start(Kind::NEWEST), Project::empty());
    let stored = format!(
        r#"{{"version": 1, "logins": {{"{}": {{"storage": "file", "access_token": "{ACCESS_TOKEN}"}}}}}}"#,
        server.url
    );
    std::fs::create_dir_all(logins(&user).parent().unwrap()).unwrap();
    std::fs::write(logins(&user), &stored).unwrap();
    auth(&server, &user, "status").run().exits(0).says(USER);
    std::fs::write(logins(&user), &stored[1..]).unwrap();
    auth(&server, &user, "login")
        .stdin(ACCESS_TOKEN)
        .run()
        .exits(2)
        .says("damaged")
        .omits(ACCESS_TOKEN);
    assert_eq!(std::fs::read_to_string(logins(&user)).unwrap(), stored[1..]);
}

#[test]
fn every_kind_of_login_that_format_1_holds_opens_whole() {
    let [with_token, with_oauth, in_keyring] = [(); 3].map(|()| StandIn::start(Kind::NEWEST));
    let stored = std::fs::read_to_string(in_repository("fixtures/stored/logins-1.json"))
        .unwrap()
        .replace("https://token.example.com", &with_token.url)
        .replace("https://oauth.example.com", &with_oauth.url)
        .replace("https://keyring.example.com", &in_keyring.url);
    let user = Project::empty();
    std::fs::create_dir_all(logins(&user).parent().unwrap()).unwrap();
    std::fs::write(logins(&user), stored).unwrap();
    // This one has expired, so the file is written anew before the others are read.
    auth(&with_oauth, &user, "status").run().exits(0).says(USER);
    assert_eq!(with_oauth.state().oauth.issued, 1);
    auth(&with_token, &user, "status").run().exits(0).says(USER);
    auth(&in_keyring, &user, "status")
        .run()
        .exits(2)
        .says("unlock the keyring");
}

#[test]
fn the_device_flow_waits_for_approval_and_its_token_is_refreshed() {
    let (server, user) = (StandIn::start(Kind::NEWEST), Project::empty());
    let login = |application: &str| {
        auth(
            &server,
            &user,
            &format!("login -v --client-id {application}"),
        )
        .run()
    };
    login("unknown")
        .exits(2)
        .says("did not start a device login")
        .says("`device_code_enabled`");
    server.state().oauth.before_approval = vec!["authorization_pending", "access_denied"];
    login(APPLICATION).exits(2).says("access_denied");
    login(APPLICATION)
        .exits(0)
        .says("enter the code WXYZ1234")
        .omits("-secret-");
    server.state().oauth.lifetime = 7200;
    for _ in 0..2 {
        auth(&server, &user, "status -v")
            .run()
            .exits(0)
            .says(USER)
            .omits("-secret-");
        assert_eq!(server.state().oauth.issued, 2);
    }
}

#[test]
fn glabs_login_is_reused_and_never_refreshed() {
    let (server, user) = (StandIn::start(Kind::NEWEST), Project::empty());
    for settings in [
        format!("token: {ACCESS_TOKEN}"),
        format!("token: !!null {ACCESS_TOKEN}\n    job_token:\n    use_keyring: false"),
    ] {
        log_in_with_glab(&server, &user, &settings);
        auth(&server, &user, "status")
            .run()
            .exits(0)
            .says("glab's login")
            .says(USER);
    }
    user.run("auth status").exits(0).says(&server.url);
    log_in_with_glab(
        &server,
        &user,
        "token: expired-one\n    is_oauth2: \"true\"\n    oauth2_refresh_token: refresh-secret-0",
    );
    user.run("auth status").exits(2).says("let glab renew it");
    assert!(
        server
            .requests()
            .iter()
            .all(|it| !it.path.contains("oauth"))
    );
}

/// gnome-keyring on a session bus of its own. Both end when their input closes.
struct SecretService {
    session: Child,
    address: String,
}

impl SecretService {
    fn start(user: &Project) -> Self {
        let script = "printf password | gnome-keyring-daemon --foreground --unlock --components=secrets >/dev/null &
            until dbus-send --print-reply --dest=org.freedesktop.DBus / org.freedesktop.DBus.GetNameOwner \
                string:org.freedesktop.secrets >/dev/null; do kill -0 $! || exit; sleep 0.1; done
            echo \"$DBUS_SESSION_BUS_ADDRESS\"; cat; kill $!";
        let mut command = Command::new("dbus-run-session");
        command
            .args(["--", "sh", "-c", script])
            .env_clear()
            .env("PATH", std::env::var_os("PATH").unwrap());
        command
            .env("HOME", user.home())
            .env("XDG_RUNTIME_DIR", user.home());
        let spawned = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn();
        let mut session = spawned.unwrap();
        let address = BufReader::new(session.stdout.take().unwrap())
            .lines()
            .next();
        Self {
            session,
            address: address.expect("the keyring did not start").unwrap(),
        }
    }

    fn secret_tool(&self, arguments: &str) -> String {
        let mut command = Command::new("sh");
        command.args([
            "-c",
            &format!("printf {ACCESS_TOKEN} | secret-tool {arguments}"),
        ]);
        let output = command
            .env("DBUS_SESSION_BUS_ADDRESS", &self.address)
            .output()
            .unwrap();

        String::from_utf8(output.stdout).unwrap()
    }
}

impl Drop for SecretService {
    fn drop(&mut self) {
        let _ = self.session.wait();
    }
}

#[test]
fn with_a_secret_service_the_token_goes_into_the_keyring() {
    if !has_programs(&[
        "dbus-run-session",
        "dbus-send",
        "gnome-keyring-daemon",
        "secret-tool",
    ]) {
        return;
    }
    let (server, user) = (StandIn::start(Kind::NEWEST), Project::empty());
    let keyring = SecretService::start(&user);
    let run = |action| {
        auth(&server, &user, action)
            .env("DBUS_SESSION_BUS_ADDRESS", &keyring.address)
            .stdin(ACCESS_TOKEN)
            .run()
    };
    run("login").exits(0).says("kept in the system keyring");
    assert!(
        keyring
            .secret_tool("lookup service glcat")
            .contains(ACCESS_TOKEN)
    );
    assert!(
        !std::fs::read_to_string(logins(&user))
            .unwrap()
            .contains(ACCESS_TOKEN)
    );
    run("status")
        .exits(0)
        .says("in the system keyring")
        .says(USER);
    auth(&server, &user, "status")
        .run()
        .exits(2)
        .says("unlock the keyring");
    run("logout").exits(0);
    assert_eq!(keyring.secret_tool("lookup service glcat"), "");

    keyring.secret_tool(&format!(
        "store --label glab service glab:{}:token username ''",
        server.fqdn()
    ));
    log_in_with_glab(&server, &user, "use_keyring: true");
    run("status").exits(0).says("glab's login").says(USER);
}
