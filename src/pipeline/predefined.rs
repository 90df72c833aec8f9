//! The variables that GitLab has predefined by the time that it reads rules. The others come with the runner.

use std::collections::HashMap;
use std::sync::LazyLock;

use Reach::{Always, Downstream, Job, MergeRequest, Schedule, Tag, User};
use Untold::{Present, Unknown, Unset};

use crate::spec::expression::Operand;

pub struct Predefined {
    pub name: &'static str,
    pub about: &'static str,
    pub(super) reach: Reach,
    untold: Untold,
}

/// Where a variable is set.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reach {
    Always,
    Tag,
    MergeRequest,
    Schedule,
    Downstream,
    /// For jobs and `workflow`, where it beats the YAML, but not for includes.
    User,
    Job,
}

/// What is known of a value that the scenario does not imply.
#[derive(Clone, Copy)]
enum Untold {
    Present,
    Unknown,
    /// It takes a circumstance that a scenario has to name.
    Unset,
}

impl Predefined {
    pub fn find(name: &str) -> Option<&'static Self> {
        static BY_NAME: LazyLock<HashMap<&str, &Predefined>> =
            LazyLock::new(|| PREDEFINED.iter().map(|it| (it.name, it)).collect());
        BY_NAME.get(name).copied()
    }

    pub(super) fn untold(&self) -> Operand {
        match self.untold {
            Present => Operand::Present,
            Unknown => Operand::Unknown,
            Unset => Operand::Null,
        }
    }
}

/// A text as GitLab makes it fit for a host name.
pub fn slug(text: &str) -> String {
    const LONGEST: usize = 63;
    let plain = |c: char| if c.is_ascii_alphanumeric() { c } else { '-' };
    let slug: String = text
        .to_lowercase()
        .chars()
        .map(plain)
        .take(LONGEST)
        .collect();
    slug.trim_matches('-').to_owned()
}

const fn variable(
    name: &'static str,
    reach: Reach,
    untold: Untold,
    about: &'static str,
) -> Predefined {
    Predefined {
        name,
        about,
        reach,
        untold,
    }
}

#[rustfmt::skip]
pub const PREDEFINED: &[Predefined] = &[
    variable("CI", Always, Present, "`true` in every pipeline"),
    variable("GITLAB_CI", Always, Present, "`true` in every pipeline"),
    variable("GITLAB_FEATURES", Always, Unknown, "The licensed features, with commas between them"),
    variable("CI_API_V4_URL", Always, Present, "The root of the REST API"),
    variable("CI_API_GRAPHQL_URL", Always, Present, "The address of the GraphQL API"),
    variable("CI_CONFIG_PATH", Always, Present, "The path of the pipeline file"),
    variable("CI_CONFIG_REF_URI", Always, Present, "The pipeline file with its project and ref"),
    variable("CI_DEFAULT_BRANCH", Always, Present, "The project's default branch"),
    variable("CI_DEFAULT_BRANCH_SLUG", Always, Present, "The default branch, fit for a host name"),
    variable("CI_DEPENDENCY_PROXY_SERVER", Always, Unknown, "The host of the dependency proxy"),
    variable("CI_DEPENDENCY_PROXY_GROUP_IMAGE_PREFIX", Always, Unknown, "The top group's prefix in the dependency proxy"),
    variable("CI_DEPENDENCY_PROXY_DIRECT_GROUP_IMAGE_PREFIX", Always, Unknown, "The own group's prefix in the dependency proxy"),
    variable("CI_DEPLOY_FREEZE", Always, Unset, "`true` during a deploy freeze"),
    variable("CI_KUBERNETES_ACTIVE", Always, Unset, "`true` if the project has a Kubernetes cluster"),
    variable("CI_OPEN_MERGE_REQUESTS", Always, Unset, "The open merge requests from this branch"),
    variable("CI_PAGES_DOMAIN", Always, Unknown, "The instance's domain for Pages"),
    variable("CI_PAGES_HOSTNAME", Always, Unknown, "The host of the project's Pages"),
    variable("CI_REGISTRY", Always, Unknown, "The host of the container registry"),
    variable("CI_REGISTRY_IMAGE", Always, Unknown, "The project's address in the container registry"),
    variable("CI_TEMPLATE_REGISTRY_HOST", Always, Present, "The registry of the images in GitLab's templates"),
    variable("CI_SERVER_FQDN", Always, Present, "The instance's host, with any unusual port"),
    variable("CI_SERVER_HOST", Always, Present, "The instance's host"),
    variable("CI_SERVER_NAME", Always, Present, "`GitLab`"),
    variable("CI_SERVER_PORT", Always, Present, "The instance's port"),
    variable("CI_SERVER_PROTOCOL", Always, Present, "`http` or `https`"),
    variable("CI_SERVER_REVISION", Always, Present, "The commit of GitLab that the instance runs"),
    variable("CI_SERVER_SHELL_SSH_HOST", Always, Present, "The instance's host for SSH"),
    variable("CI_SERVER_SHELL_SSH_PORT", Always, Present, "The instance's port for SSH"),
    variable("CI_SERVER_URL", Always, Present, "The instance's address"),
    variable("CI_SERVER_VERSION", Always, Present, "The instance's version"),
    variable("CI_SERVER_VERSION_MAJOR", Always, Present, "The first number of the instance's version"),
    variable("CI_SERVER_VERSION_MINOR", Always, Present, "The second number of the instance's version"),
    variable("CI_SERVER_VERSION_PATCH", Always, Present, "The third number of the instance's version"),
    variable("CI_PROJECT_CLASSIFICATION_LABEL", Always, Unknown, "The project's label for external authorization"),
    variable("CI_PROJECT_DESCRIPTION", Always, Unknown, "The project's description"),
    variable("CI_PROJECT_ID", Always, Present, "The project's number"),
    variable("CI_PROJECT_NAME", Always, Present, "The last part of the project's path"),
    variable("CI_PROJECT_NAMESPACE", Always, Present, "The path of the project's group or user"),
    variable("CI_PROJECT_NAMESPACE_ID", Always, Present, "The number of the project's group or user"),
    variable("CI_PROJECT_NAMESPACE_SLUG", Always, Present, "The namespace, fit for a host name"),
    variable("CI_PROJECT_PATH", Always, Present, "The project's path, with its namespace"),
    variable("CI_PROJECT_PATH_SLUG", Always, Present, "The project's path, fit for a host name"),
    variable("CI_PROJECT_REPOSITORY_LANGUAGES", Always, Unknown, "The repository's languages, with commas between them"),
    variable("CI_PROJECT_ROOT_NAMESPACE", Always, Present, "The project's top group or user"),
    variable("CI_PROJECT_ROOT_NAMESPACE_SLUG", Always, Present, "The top group or user, fit for a host name"),
    variable("CI_PROJECT_TITLE", Always, Present, "The project's name as the web interface shows it"),
    variable("CI_PROJECT_TOPICS", Always, Unknown, "The project's topics, with commas between them"),
    variable("CI_PROJECT_URL", Always, Present, "The project's address"),
    variable("CI_PROJECT_VISIBILITY", Always, Present, "`private`, `internal` or `public`"),
    variable("CI_PIPELINE_SOURCE", Always, Present, "What started the pipeline, such as `push`, `merge_request_event` or `schedule`"),
    variable("CI_PIPELINE_SCHEDULE_DESCRIPTION", Schedule, Present, "The schedule's description"),
    variable("CI_PIPELINE_TRIGGERED", Always, Unset, "`true` if a trigger token started the pipeline"),
    variable("CI_UPSTREAM_JOB_ID", Downstream, Present, "The job that started this pipeline"),
    variable("CI_UPSTREAM_PIPELINE_ID", Downstream, Present, "The pipeline that started this one"),
    variable("CI_UPSTREAM_PROJECT_ID", Downstream, Present, "The project of the pipeline that started this one"),
    variable("CI_COMMIT_AUTHOR", Always, Present, "The commit's author, with the email address"),
    variable("CI_COMMIT_BEFORE_SHA", Always, Present, "The branch's commit before the push, or zeros"),
    variable("CI_COMMIT_BRANCH", Always, Unset, "The branch; unset for a tag and for a merge request"),
    variable("CI_COMMIT_DESCRIPTION", Always, Unknown, "The commit message after its first line"),
    variable("CI_COMMIT_MESSAGE", Always, Present, "The whole commit message"),
    variable("CI_COMMIT_MESSAGE_IS_TRUNCATED", Always, Present, "`true` if the commit message was cut short"),
    variable("CI_COMMIT_REF_NAME", Always, Present, "The branch or tag"),
    variable("CI_COMMIT_REF_PROTECTED", Always, Present, "`true` if the branch or tag is protected, else `false`"),
    variable("CI_COMMIT_REF_SLUG", Always, Present, "The branch or tag, fit for a host name"),
    variable("CI_COMMIT_SHA", Always, Present, "The commit"),
    variable("CI_COMMIT_SHORT_SHA", Always, Present, "The first eight characters of the commit's SHA"),
    variable("CI_COMMIT_TAG", Tag, Present, "The tag; unset in other pipelines"),
    variable("CI_COMMIT_TAG_MESSAGE", Tag, Unknown, "The tag's message"),
    variable("CI_COMMIT_TIMESTAMP", Always, Present, "The commit's time"),
    variable("CI_COMMIT_TITLE", Always, Present, "The first line of the commit message"),
    variable("CI_COMMIT_USER_LOGIN", Always, Unknown, "The user name of the commit's author"),
    variable("CI_MERGE_REQUEST_APPROVED", MergeRequest, Unknown, "`true` if the merge request is approved"),
    variable("CI_MERGE_REQUEST_ASSIGNEES", MergeRequest, Unknown, "The assignees' user names"),
    variable("CI_MERGE_REQUEST_DESCRIPTION", MergeRequest, Unknown, "The merge request's description"),
    variable("CI_MERGE_REQUEST_DESCRIPTION_IS_TRUNCATED", MergeRequest, Present, "`true` if the description was cut short, else `false`"),
    variable("CI_MERGE_REQUEST_DIFF_BASE_SHA", MergeRequest, Present, "The commit that the diff starts from"),
    variable("CI_MERGE_REQUEST_DIFF_ID", MergeRequest, Present, "The version of the diff"),
    variable("CI_MERGE_REQUEST_DRAFT", MergeRequest, Present, "`true` for a draft, else `false`"),
    variable("CI_MERGE_REQUEST_EVENT_TYPE", MergeRequest, Present, "`detached`, `merged_result` or `merge_train`"),
    variable("CI_MERGE_REQUEST_ID", MergeRequest, Present, "The merge request's number on the instance"),
    variable("CI_MERGE_REQUEST_IID", MergeRequest, Present, "The merge request's number in the project"),
    variable("CI_MERGE_REQUEST_LABELS", MergeRequest, Unknown, "The labels, with commas between them"),
    variable("CI_MERGE_REQUEST_MILESTONE", MergeRequest, Unknown, "The milestone's title"),
    variable("CI_MERGE_REQUEST_PROJECT_ID", MergeRequest, Present, "The number of the target project"),
    variable("CI_MERGE_REQUEST_PROJECT_PATH", MergeRequest, Present, "The path of the target project"),
    variable("CI_MERGE_REQUEST_PROJECT_URL", MergeRequest, Present, "The address of the target project"),
    variable("CI_MERGE_REQUEST_REF_PATH", MergeRequest, Present, "The merge request's ref"),
    variable("CI_MERGE_REQUEST_SOURCE_BRANCH_NAME", MergeRequest, Present, "The source branch"),
    variable("CI_MERGE_REQUEST_SOURCE_BRANCH_PROTECTED", MergeRequest, Present, "`true` if the source branch is protected, else `false`"),
    variable("CI_MERGE_REQUEST_SOURCE_BRANCH_SHA", MergeRequest, Present, "The source branch's commit; empty unless the result is merged"),
    variable("CI_MERGE_REQUEST_SOURCE_PROJECT_ID", MergeRequest, Present, "The number of the source project"),
    variable("CI_MERGE_REQUEST_SOURCE_PROJECT_PATH", MergeRequest, Present, "The path of the source project"),
    variable("CI_MERGE_REQUEST_SOURCE_PROJECT_URL", MergeRequest, Present, "The address of the source project"),
    variable("CI_MERGE_REQUEST_SQUASH_ON_MERGE", MergeRequest, Present, "`true` if the commits will be squashed, else `false`"),
    variable("CI_MERGE_REQUEST_TARGET_BRANCH_NAME", MergeRequest, Present, "The target branch"),
    variable("CI_MERGE_REQUEST_TARGET_BRANCH_PROTECTED", MergeRequest, Present, "`true` if the target branch is protected, else `false`"),
    variable("CI_MERGE_REQUEST_TARGET_BRANCH_SHA", MergeRequest, Present, "The target branch's commit; empty unless the result is merged"),
    variable("CI_MERGE_REQUEST_TITLE", MergeRequest, Present, "The merge request's title"),
    variable("GITLAB_USER_EMAIL", User, Present, "The email address of the user who started the pipeline"),
    variable("GITLAB_USER_ID", User, Present, "The number of the user who started the pipeline"),
    variable("GITLAB_USER_LOGIN", User, Present, "The user name of the user who started the pipeline"),
    variable("GITLAB_USER_NAME", User, Present, "The name of the user who started the pipeline"),
    variable("CI_PIPELINE_IID", Job, Present, "The pipeline's number in the project"),
    variable("CI_JOB_GROUP_NAME", Job, Present, "The job's name without what `parallel` adds"),
    variable("CI_JOB_MANUAL", Job, Unset, "`true` if the job's own `when` is `manual` or `delayed`"),
    variable("CI_JOB_NAME", Job, Present, "The job's name"),
    variable("CI_JOB_NAME_SLUG", Job, Present, "The job's name, fit for a host name"),
    variable("CI_JOB_STAGE", Job, Present, "The job's stage"),
    variable("CI_TRIGGER_SHORT_TOKEN", Job, Unset, "The start of the trigger token that started the pipeline"),
    variable("CI_NODE_INDEX", Job, Unset, "The job's position among those of its `parallel`"),
    variable("CI_NODE_TOTAL", Job, Present, "How many jobs its `parallel` makes, or 1"),
    variable("CI_ENVIRONMENT_ACTION", Job, Unset, "The action of the job's environment"),
    variable("CI_ENVIRONMENT_NAME", Job, Unset, "The name of the job's environment"),
    variable("CI_ENVIRONMENT_TIER", Job, Unset, "The tier of the job's environment"),
    variable("CI_ENVIRONMENT_URL", Job, Unset, "The address of the job's environment"),
];
