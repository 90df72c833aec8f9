//! CI Lint: the server's own verdict on a configuration. It changes nothing, and takes no job token.

use serde::Deserialize;
use serde_json::json;

use super::Request;
use super::client::Outcome;
use super::rest::{Api, project_url};

#[derive(Deserialize)]
pub struct Verdict {
    pub valid: bool,
    #[serde(default)]
    pub errors: Vec<String>,
    /// After includes, `extends` and `!reference`; `None` if those failed.
    pub merged_yaml: Option<String>,
}

impl Api<'_> {
    /// Judges a text as the project's pipeline file. Its local includes come from the default branch.
    pub fn lint(&self, content: &str) -> Outcome<Verdict> {
        let url = project_url(&self.client.instance, self.project, "/ci/lint");
        self.client
            .json(&Request::post(url, &json!({"content": content})))
    }
}
