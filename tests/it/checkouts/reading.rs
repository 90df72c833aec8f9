//! The commands that read revisions.

use super::layouts::{BREAKING, Layout, RELEASED, git_has_reftable, without_git};
use crate::support::{JOB, Project, for_each_case};

#[test]
fn a_complete_checkout_is_read_without_git() {
    for_each_case(Layout::complete(), 2, |layout| {
        eprintln!("in {layout:?}");
        let origin = layout.origin();
        let checkout = layout.check_out(&origin, BREAKING);
        let run = |arguments: &str| without_git(checkout.glcat(arguments)).run();
        let released = origin.git(&["rev-parse", &format!("{RELEASED}^{{commit}}")]);
        run("resolve 1.0.0").exits(0).says(&released);
        run("diff 1.0.0 HEAD --tag 1.0.1")
            .exits(1)
            .says("`old` was removed");
        run(&format!("diff {} 1.1.0~1", &released[..10])).says("`old` was removed");
        run("publish --dry-run").exits(1).says("`old` was removed");
        Ok(())
    });
}

#[test]
fn a_partial_clone_is_filled_only_when_asked() {
    let origin = Layout::Blobless.origin();
    for layout in [Layout::Blobless, Layout::Treeless] {
        let checkout = layout.check_out(&origin, BREAKING);
        let run = |arguments: &str| checkout.glcat(arguments).with_path().run();
        run("diff --tag 1.0.1").exits(2).says("partial clone");
        run("diff --tag 1.0.1 --remote")
            .exits(1)
            .says("`old` was removed");
        run("check --rev 1.1.0")
            .exits(2)
            .says("git fetch --refetch --no-filter origin");
        checkout.git(&["fetch", "-q", "--refetch", "--no-filter", "origin"]);
        run("check --rev 1.1.0").exits(0);
    }
}

#[test]
fn missing_tags_are_not_taken_for_a_first_release() {
    let origin = Layout::Shallow.origin();
    for layout in [Layout::Shallow, Layout::NoTags] {
        let checkout = layout.check_out(&origin, BREAKING);
        checkout
            .run("diff --tag 1.0.1")
            .exits(2)
            .says("git fetch --tags");
    }
    let single = Project::empty();
    single.git(&["init", "-q", "--template="]);
    single.git(&["fetch", "-q", origin.root().to_str().unwrap(), BREAKING]);
    single.git(&["checkout", "-q", "FETCH_HEAD"]);
    single
        .run("diff --tag 1.0.1")
        .exits(2)
        .says("single commits");
}

#[test]
fn lost_objects_are_not_taken_for_missing_tags() {
    let origin = Layout::Alternates.origin();
    let checkout = Layout::Alternates.check_out(&origin, BREAKING);
    checkout.remove(".git/objects/info/alternates");
    checkout
        .run("diff --tag 1.0.1")
        .exits(2)
        .says("--reference");
}

#[test]
fn a_reftable_is_read_as_git_reads_it() {
    if !git_has_reftable() {
        return;
    }
    let project = Project::of(JOB);
    project.git(&["init", "-q", "--template=", "--initial-branch=main"]);
    // Git migrates no reflog before 2.48.
    project.git(&["config", "core.logAllRefUpdates", "false"]);
    let first = project.commit();
    // Enough for several blocks and an index.
    let packed = (0..1500).map(|patch| format!("{first} refs/tags/1.0.{patch}\n"));
    project.write(".git/packed-refs", packed.collect::<String>());
    project.git(&["refs", "migrate", "--ref-format=reftable"]);
    project.git(&["config", "core.logAllRefUpdates", "true"]);
    let second = project.commit();
    project.git(&["tag", "--delete", "1.0.1499"]);
    project.git(&["tag", "--force", "--message=Moved", "1.0.700"]);
    project.git(&[
        "remote",
        "add",
        "origin",
        "https://git.example.com/acme/kit.git",
    ]);
    for (reference, expected) in [
        ("~latest", format!("1.0.1498 {first}")),
        ("1.0.999", format!("1.0.999 {first}")),
        ("1.0.700", format!("1.0.700 {second}")),
        ("main", format!("main {second}")),
    ] {
        project
            .glcat("resolve")
            .arg(reference)
            .run()
            .says(&expected);
    }
    let dry_run = project.run("publish 1.0.700 --dry-run").exits(0);
    dry_run
        .says("git.example.com/api/v4/projects/acme%2Fkit")
        .says("Moved");

    let table = project.read(".git/reftable/tables.list");
    let table = format!(".git/reftable/{}", table.lines().next().unwrap());
    let bytes = std::fs::read(project.root().join(&table)).unwrap();
    project.write(&table, &bytes[..bytes.len() / 2]);
    project.run("diff --tag 1.1.0").exits(2).says("is damaged");
}

#[test]
fn an_unknown_way_to_store_refs_is_named() {
    let project = Project::of(JOB);
    project.release("1.0.0");
    let settings = "[core]\nrepositoryformatversion = 1\n[extensions]\nrefStorage = ledger\n";
    project.write(".git/config", settings);
    project
        .run("diff --tag 1.0.1")
        .exits(2)
        .says("input=\"ledger\"");
}

#[test]
fn error_for_an_invalid_git_config_quotes_no_credential() {
    let project = Project::of(JOB);
    project.release("1.0.0");
    project.write(
        ".git/config",
        "[remote \"origin\"]\nurl s3cret@127.0.0.1:a/b\n",
    );
    project
        .run("diff --tag 1.0.1")
        .exits(2)
        .says("cannot read the git repository")
        .omits("s3cret");
}

#[test]
fn changes_count_from_the_merge_base_to_the_working_tree() {
    let watched = [
        "committed",
        "edited",
        "deleted",
        "untracked",
        "ignored",
        "same",
        "on-main",
    ];
    let job = |name| format!("{name}: {{script: make, rules: [changes: [{name}]]}}\n");
    let project = Project::empty().with(".gitlab-ci.yml", watched.map(job).concat());
    project.write(".gitignore", "ignored\n");
    for name in ["edited", "deleted", "same"] {
        project.write(name, "a\n");
    }
    project.commit();
    project.git(&["branch", "topic"]);
    project.write("on-main", "a");
    project.commit();
    project.git(&["checkout", "-q", "topic"]);
    project.write("committed", "a");
    project.commit();
    project.remove("deleted");
    project.write("same", "a\r\n");
    for name in ["edited", "untracked", "ignored"] {
        project.write(name, "b\n");
    }
    let report = without_git(project.glcat("pipeline --since main --format json"))
        .run()
        .json();
    let jobs = report["jobs"].as_array().unwrap().iter();
    let names: Vec<&str> = jobs.map(|it| it["name"].as_str().unwrap()).collect();
    assert_eq!(names, watched[..4]);
}
