//! `retry`.

use super::common::INTEGERS;
use crate::config::keywords::shape::Shape::{
    self, Choice, Either, Gained, Integer, List, Text, Where,
};
use crate::config::keywords::shape::{Problem, map};
use crate::version::GitlabVersion;
use crate::yaml::Node;

const MOST_RETRIES: i64 = 2;

pub const RETRY: Shape = Either(&[Where(&Integer, count), KEYS]);

const KEYS: Shape = map! {
    /// How often the job is run again: 0, 1 or 2.
    key("max", &Where(&Either(&[Integer, Text]), count), "#retry"),
    /// The kinds of failure after which the job is run again; any, by default.
    key("when", &Either(&[REASON, List(&REASON)]), "#retrywhen"),
    /// The exit codes after which the job is run again.
    key("exit_codes", &INTEGERS, "#retryexit_codes"),
};

const REASON: Shape = Gained(
    &REASONS,
    &[
        ("stuck_pending_with_matching_runners", GitlabVersion(19, 0)),
        ("stuck_pending_no_matching_runners", GitlabVersion(19, 0)),
        ("no_updates_running", GitlabVersion(19, 0)),
        ("no_updates_canceling", GitlabVersion(19, 0)),
        ("server_timeout_running", GitlabVersion(19, 0)),
        ("server_timeout_canceling", GitlabVersion(19, 0)),
        ("runner_configuration_error", GitlabVersion(19, 1)),
        ("runner_external_dependency_failure", GitlabVersion(19, 1)),
        ("runner_interrupted", GitlabVersion(19, 1)),
    ],
);

/// GitLab takes every reason that it has, which is more than it documents.
const REASONS: Shape = Choice(&[
    "always",
    "unknown_failure",
    "script_failure",
    "api_failure",
    "stuck_or_timeout_failure",
    "runner_system_failure",
    "runner_unsupported",
    "stale_schedule",
    "job_execution_timeout",
    "archived_failure",
    "unmet_prerequisites",
    "scheduler_failure",
    "data_integrity_failure",
    "missing_dependency_failure",
    "forward_deployment_failure",
    "user_blocked",
    "project_deleted",
    "ci_quota_exceeded",
    "pipeline_loop_detected",
    "no_matching_runner",
    "trace_size_exceeded",
    "builds_disabled",
    "environment_creation_failure",
    "deployment_rejected",
    "failed_outdated_deployment_job",
    "job_execution_server_timeout",
    "stuck_pending_with_matching_runners",
    "stuck_pending_no_matching_runners",
    "no_updates_running",
    "no_updates_canceling",
    "server_timeout_running",
    "server_timeout_canceling",
    "runner_configuration_error",
    "runner_external_dependency_failure",
    "runner_interrupted",
    "protected_environment_failure",
    "insufficient_bridge_permissions",
    "downstream_bridge_project_not_found",
    "invalid_bridge_trigger",
    "upstream_bridge_project_not_found",
    "insufficient_upstream_permissions",
    "bridge_pipeline_is_child_pipeline",
    "downstream_pipeline_creation_failed",
    "secrets_provider_not_found",
    "reached_max_descendant_pipelines_depth",
    "ip_restriction_failure",
    "reached_max_pipeline_hierarchy_size",
    "reached_downstream_pipeline_trigger_rate_limit",
    "duo_workflow_not_allowed",
    "job_router_failure",
    "job_token_expired",
    "id_token_burned_project_path",
    "downstream_project_trigger_resolved_to_empty",
    "secrets_manager_access_denied",
    "duo_workflow_connection_failure",
    "pipeline_variables_file_missing",
]);

fn count(node: &Node) -> Option<Problem> {
    let count = node.to_string().parse();
    let is_fine = count.is_ok_and(|count| (0..=MOST_RETRIES).contains(&count));
    Problem::unless(is_fine, node, "it is 0, 1 or 2")
}
