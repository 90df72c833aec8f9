//! Which of a project's YAML files are whose.

use crate::config::jobs;
use crate::project::SETTINGS_FILE;
use crate::spec::Template;
use crate::testing;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum FileKind {
    /// A component, a pipeline file or a file that one includes, if it is ours at all.
    Ci,
    Test,
    Settings,
}

impl FileKind {
    pub fn of(path: &str) -> Self {
        // `docker-compose.test.yml` is none of ours.
        let is_among_tests = path.split('/').any(|it| it == testing::FOLDER);
        if path == SETTINGS_FILE {
            Self::Settings
        } else if is_among_tests && testing::is_test_file(path) {
            Self::Test
        } else {
            Self::Ci
        }
    }
}

pub fn is_named_as_pipeline(path: &str) -> bool {
    path.ends_with("gitlab-ci.yml") || path.ends_with("gitlab-ci.yaml")
}

/// Other tools have YAML files too, also under `templates/`.
pub fn looks_like_ci(template: &Template) -> bool {
    let is_job = |job: jobs::Job| {
        ["script", "stage", "trigger"]
            .iter()
            .any(|key| job.config.has(key))
    };
    let has_jobs = template.body.iter().flat_map(jobs::all).any(is_job);
    has_jobs || !template.inputs().is_empty()
}
