//! What a refusal to read another project proves.

use crate::diagnostic::{Error, Exit};
use crate::gitlab::{Client, Failure};

/// GitLab reads an include as the pipeline's user, who needs no allowlist, so what a job token is denied may be there.
pub fn explain(client: &Client, failure: Failure, action: &str) -> Error {
    let is_denied = matches!(failure.status(), Some(403 | 404));
    let error = client.explain(failure, action);
    if !(is_denied && error.exit == Exit::Refused && client.has_job_token()) {
        return error;
    }
    Error {
        message: format!(
            "a job token cannot {action}: the project's allowlist or an older server may bar it; set GLCAT_TOKEN"
        ),
        is_unavailable: true,
        ..error
    }
}
