//! One history, checked out in many ways.

use crate::support::{Glcat, JOB, Project, component, git};

pub const RELEASED: &str = "1.0.0";
/// It drops an input.
pub const BREAKING: &str = "1.0.1";
/// It has the input again.
pub const GOOD: &str = "1.1.0";

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Layout {
    Shallow,
    Blobless,
    Treeless,
    /// Blobless, and not even the tag's own `templates/` is there.
    Sparse,
    NoTags,
    Reftable,
    Sha256,
    Sha256Reftable,
    Worktree,
    ReftableWorktree,
    Alternates,
    /// `git replace` shows the earlier release in place of the tagged commit.
    Replaced,
    Grafted,
}

impl Layout {
    /// Those that hold every tag and every file.
    pub fn complete() -> Vec<Self> {
        let mut layouts = vec![
            Self::Sha256,
            Self::Worktree,
            Self::Alternates,
            Self::Replaced,
            Self::Grafted,
        ];
        if git_has_reftable() {
            layouts.extend([Self::Reftable, Self::Sha256Reftable, Self::ReftableWorktree]);
        }
        layouts
    }

    pub fn origin(self) -> Project {
        let with_input = component(
            "old: {default: a}",
            "build:\n  script: make $[[ inputs.old ]]\n",
        );
        let origin = Project::of(&with_input);
        let format: &[&str] = match self {
            Self::Sha256 | Self::Sha256Reftable => &["--object-format=sha256"],
            Self::ReftableWorktree => &["--ref-format=reftable"],
            _ => &[],
        };
        origin.git(
            &[
                &["init", "-q", "--initial-branch=main", "--template="],
                format,
            ]
            .concat(),
        );
        origin.git(&["config", "uploadpack.allowFilter", "true"]);
        origin.commit();
        origin.git(&["tag", "--message=The first", RELEASED]);
        origin.write("templates/build.yml", JOB);
        origin.release(BREAKING);
        origin.write("templates/build.yml", with_input + "  retry: 1\n");
        origin.release(GOOD);
        origin
    }

    pub fn check_out(self, origin: &Project, tag: &str) -> Project {
        let checkout = Project::empty();
        let (place, url) = (
            checkout.root(),
            format!("file://{}", origin.root().display()),
        );
        let options: &[&str] = match self {
            Self::Worktree | Self::ReftableWorktree => {
                origin.git(&[
                    "worktree",
                    "add",
                    "-q",
                    "--detach",
                    place.to_str().unwrap(),
                    tag,
                ]);
                return checkout;
            }
            Self::Shallow => &["--depth=1"],
            Self::Blobless => &["--filter=blob:none"],
            Self::Treeless => &["--filter=tree:0"],
            Self::Sparse => &["--filter=blob:none", "--sparse"],
            Self::NoTags => &["--no-tags", "--single-branch"],
            Self::Reftable | Self::Sha256Reftable => &["--ref-format=reftable"],
            Self::Alternates => &["--reference", &url["file://".len()..]],
            Self::Sha256 | Self::Replaced | Self::Grafted => &[],
        };
        checkout.git(
            &[
                &["clone", "-q", "--template=", "--branch", tag],
                options,
                &[&url, "."],
            ]
            .concat(),
        );
        match self {
            Self::Replaced => {
                drop(checkout.git(&["replace", "HEAD", &format!("{RELEASED}^{{commit}}")]))
            }
            Self::Grafted => {
                checkout.write(".git/info/grafts", checkout.git(&["rev-parse", "HEAD"]))
            }
            _ => {}
        }
        checkout
    }
}

/// It came with git 2.45.
pub fn git_has_reftable() -> bool {
    let scratch = Project::empty();
    let has_it = git(
        &scratch.root(),
        &["init", "--template=", "--ref-format=reftable"],
    )
    .is_some();
    assert!(
        has_it || std::env::var_os("CI").is_none(),
        "this test needs git 2.45"
    );
    has_it
}

/// With no PATH at all, the system's own folders are searched.
pub fn without_git(glcat: Glcat) -> Glcat {
    glcat.env("PATH", "/nonexistent")
}
