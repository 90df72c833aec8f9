//! The archive, the wheel and their checksums.

use std::fs;
use std::process::Command;

use super::{
    assert_publishes_the_example, install_wheel, release_files, run, shipped, unpack_archive,
};
use crate::support::in_repository;

#[test]
#[ignore = "run by scripts/test-install.sh"]
fn the_checksums_cover_every_other_file() {
    let mut check = Command::new("sha256sum");
    check.args(["--check", "--strict", "SHA256SUMS"]);
    let verified = run(check.current_dir(shipped("dist"))).exits(0).stdout;
    assert_eq!((verified.lines().count(), release_files().len()), (2, 3));
}

#[test]
#[ignore = "run by scripts/test-install.sh"]
fn the_archive_fills_a_prefix_and_publishes() {
    let prefix = tempfile::tempdir().unwrap();
    assert_publishes_the_example(&unpack_archive(prefix.path()));
    let shared = |path| fs::read_to_string(prefix.path().join("share").join(path)).unwrap();
    assert_eq!(
        shared("doc/glcat/LICENSE"),
        fs::read_to_string(in_repository("LICENSE")).unwrap()
    );
    for script in [
        "bash-completion/completions/glcat",
        "fish/vendor_completions.d/glcat.fish",
        "zsh/site-functions/_glcat",
    ] {
        assert!(shared(script).contains("unsafe-fixes"), "{script}");
    }
    let mut man = Command::new("man");
    man.env("MANPATH", prefix.path().join("share/man"));
    let page = run(man.args(["--warnings", "glcat-publish"])).exits(0);
    assert_eq!(page.says("--dry-run").stderr, "");
}

/// Otherwise the kernel cannot randomize its address.
#[test]
#[ignore = "run by scripts/test-install.sh"]
fn static_binary_is_position_independent() {
    const ELF_TYPE_OFFSET: usize = 16;
    const ET_DYN: u8 = 3;
    let prefix = tempfile::tempdir().unwrap();
    let binary = fs::read(unpack_archive(prefix.path())).unwrap();
    assert_eq!(binary[ELF_TYPE_OFFSET], ET_DYN);
}

#[test]
#[ignore = "run by scripts/test-install.sh"]
fn the_wheel_publishes() {
    let prefix = tempfile::tempdir().unwrap();
    assert_publishes_the_example(&install_wheel(prefix.path(), &[]));
}

#[test]
#[ignore = "run by scripts/test-install.sh"]
fn pip_takes_the_wheel_for_old_glibc_and_for_musl_and_it_holds_the_archives_binary() {
    let archive = tempfile::tempdir().unwrap();
    let binary = fs::read(unpack_archive(archive.path())).unwrap();
    for platform in ["manylinux2014_x86_64", "musllinux_1_1_x86_64"] {
        let prefix = tempfile::tempdir().unwrap();
        let options = ["--platform", platform, "--python-version", "3.8"];
        let installed = install_wheel(prefix.path(), &options);
        assert!(fs::read(installed).unwrap() == binary, "{platform}");
    }
}
