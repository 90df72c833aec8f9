//! Which instance a git remote means. No test here has a token, and none sends a request.

use crate::publish::released;
use crate::support::Project;
use crate::support::stand_in::PROJECT;

fn with_remote(url: &str) -> Project {
    let project = released();
    project.git(&["remote", "add", "origin", url]);
    project
}

fn write_at_home(project: &Project, path: &str, text: &str) {
    let path = project.home().join(path);
    std::fs::create_dir_all(path.parent().unwrap()).unwrap();
    std::fs::write(path, text).unwrap();
}

#[track_caller]
fn assert_instance(project: &Project, remote: &str, instance: &str) {
    project.git(&["remote", "set-url", "origin", remote]);
    let plan = project
        .run("publish --dry-run --format json")
        .exits(0)
        .json();
    let expected = format!("{instance}/api/v4/projects/acme%2Fcomponents/releases");
    assert_eq!(plan["requests"][0]["url"], expected, "{remote}");
}

#[test]
fn a_host_for_ssh_alone_leads_to_the_instance_behind_it() {
    let project = with_remote("unset");
    let glab =
        "hosts:\n  git.example.com:\n    ssh_host: Shell.example.net:2222\n    subfolder: gitlab\n";
    write_at_home(&project, ".config/glab-cli/config.yml", glab);
    let logins =
        r#"{"version": 1, "logins": {"http://code.example.org:8080": {"storage": "keyring"}}}"#;
    write_at_home(&project, ".config/glcat/logins.json", logins);
    for (host, instance) in [
        ("altssh.gitlab.com:443", "https://gitlab.com"),
        ("shell.example.net:2222", "https://git.example.com/gitlab"),
        ("ssh.git.example.com", "https://git.example.com/gitlab"),
        ("ssh.code.example.org", "http://code.example.org:8080"),
        ("code.example.org:22", "http://code.example.org:8080"),
        ("other.example.com", "https://other.example.com"),
        ("[2001:db8::1]:22", "https://[2001:db8::1]"),
    ] {
        assert_instance(
            &project,
            &format!("ssh://git@{host}/{PROJECT}.git"),
            instance,
        );
    }
}

#[test]
fn such_a_host_is_never_taken_for_the_instance() {
    let project = with_remote(&format!("git@ssh.git.example.com:{PROJECT}.git"));
    for command in ["publish", "auth status"] {
        project
            .run(command)
            .exits(2)
            .says("seems to serve only SSH")
            .says("--server-url");
    }
    project
        .run("publish --dry-run")
        .exits(0)
        .omits("ssh.git.example.com");
    project.run("check").exits(0);
}

#[test]
fn gits_rewritings_are_followed() {
    let project = with_remote("unset");
    let rewritings = r#"
        [url "git@git.example.com:acme/"]
            insteadOf = acme:
        [url "ssh://git@shell.example.net/"]
            insteadOf = https://web.example.net/
    "#;
    write_at_home(&project, ".gitconfig", rewritings);
    project.git(&[
        "config",
        "url.https://code.example.org:8443/.insteadOf",
        "git@old.example.org:",
    ]);
    for (remote, instance) in [
        ("acme:components", "https://git.example.com"),
        (
            "https://web.example.net/acme/components",
            "https://web.example.net",
        ),
        (
            "git@old.example.org:acme/components",
            "https://code.example.org:8443",
        ),
    ] {
        assert_instance(&project, remote, instance);
    }
}

#[test]
fn an_alias_in_the_ssh_settings_is_followed() {
    let project = with_remote("unset");
    let settings = "Include hosts.d/*.conf\r\n\
        Host gitlab.com-work\r\n  HostName altssh.gitlab.com\r\n\
        Host git.example.com # through the tunnel\r\n  HostName 192.0.2.1\r\n\
        Host lab-* !lab-old\r\n  hostname=%h.example.org\r\n";
    write_at_home(&project, ".ssh/config", settings);
    write_at_home(
        &project,
        ".ssh/hosts.d/work.conf",
        "Host Work\n  HostName \"code.example.net\"\n",
    );
    for (alias, instance) in [
        ("work", "https://code.example.net"),
        ("gitlab.com-work", "https://gitlab.com"),
        ("git.example.com", "https://git.example.com"),
        ("lab-new", "https://lab-new.example.org"),
        ("lab-old", "https://lab-old"),
    ] {
        assert_instance(&project, &format!("git@{alias}:{PROJECT}.git"), instance);
    }
}
