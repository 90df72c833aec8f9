//! The catalog, through GraphQL. Users' text travels only in variables, never in a query.

use schemars::JsonSchema;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Value as Json, json};

use super::client::Outcome;
use super::failure::flatten;
use super::rest::{MOST_PAGES, Release};
use super::{Client, Failure, Request};
use crate::version::catalog_name;

const PAGE: usize = 100;
const PAGE_INFO: &str = "pageInfo { hasNextPage endCursor }";
const RESOURCE_FIELDS: &str = "name fullPath description starCount latestReleasedAt";
const NO_DATA: &str = "the project does not exist, or is hidden";

/// One unknown field fails a whole query, so these are tried from the newest server's to the oldest's.
const COMPONENT_FIELDS: [&str; 4] = [
    "name description inputs { name required default type description regex options }",
    "name description inputs { name required default type description regex }",
    "name inputs { name required default type description regex }",
    "name inputs { name required default }",
];

#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(rename_all(deserialize = "camelCase"))]
pub struct Resource {
    pub name: String,
    pub full_path: String,
    pub description: Option<String>,
    pub star_count: Option<u64>,
    pub latest_released_at: Option<String>,
}

#[derive(Clone, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Version {
    pub name: String,
    pub released_at: Option<String>,
    #[serde(default)]
    commit: Json,
}

#[derive(Deserialize, Serialize, JsonSchema)]
pub struct Component {
    pub name: String,
    pub description: Option<String>,
    pub inputs: Option<Vec<Input>>,
}

#[derive(Deserialize, Serialize, JsonSchema)]
pub struct Input {
    pub name: String,
    pub required: Option<bool>,
    pub default: Option<Json>,
    pub r#type: Option<String>,
    pub description: Option<String>,
    pub regex: Option<String>,
    pub options: Option<Json>,
}

impl Version {
    /// The release that was published as this. Its tag may have a build part, which the name lacks.
    pub fn release_among<'r>(&self, releases: &'r [Release]) -> Option<&'r Release> {
        let namesakes = releases
            .iter()
            .filter(|it| catalog_name(&it.tag_name) == catalog_name(&self.name));
        let at_commit = namesakes.filter(|it| self.sha().zip(it.sha()).is_none_or(|(a, b)| a == b));
        at_commit.min_by_key(|it| it.tag_name != self.name)
    }

    pub fn sha(&self) -> Option<&str> {
        self.commit["sha"].as_str()
    }
}

fn typed<T: DeserializeOwned>(value: Json) -> Outcome<T> {
    serde_json::from_value(value)
        .map_err(|cause| Failure::Unexpected(format!("GraphQL data of another shape: {cause}")))
}

/// A resource that is missing, hidden or never published gives null and an error.
fn unless_unlisted<T>(outcome: Outcome<T>) -> Outcome<Option<T>> {
    match outcome {
        Err(failure @ Failure::Query(_))
            if ["does not exist", "permission", "not found"]
                .iter()
                .any(|it| failure.mentions(it)) =>
        {
            Ok(None)
        }
        other => other.map(Some),
    }
}

impl Client {
    /// The part of `data` at a JSON pointer.
    fn query(&self, query: &str, variables: &Json, pointer: &str) -> Outcome<Json> {
        let answer = self.send(&Request::post(
            self.instance.graphql.clone(),
            &json!({"query": query, "variables": variables}),
        ))?;
        let mut body: Json = answer.json()?;
        match (
            flatten(&body["errors"]),
            body.get("data").is_some(),
            body.pointer_mut(&format!("/data{pointer}")),
        ) {
            (errors, ..) if !errors.is_empty() => Err(Failure::Query(errors)),
            (_, false, _) => Err(answer.unexpected()),
            (_, _, Some(data)) if !data.is_null() => Ok(data.take()),
            _ => Err(Failure::Query(NO_DATA.to_owned())),
        }
    }

    /// Up to `most` nodes of a connection whose query takes `$after`.
    fn nodes<T: DeserializeOwned>(
        &self,
        query: &str,
        mut variables: Json,
        pointer: &str,
        most: usize,
    ) -> Outcome<Vec<T>> {
        let mut nodes = Vec::new();
        for _ in 0..MOST_PAGES {
            let mut connection = self.query(query, &variables, pointer)?;
            nodes.extend(
                typed::<Vec<Option<T>>>(connection.get_mut("nodes").map_or_default(Json::take))?
                    .into_iter()
                    .flatten(),
            );
            if connection["pageInfo"]["hasNextPage"] != true || nodes.len() >= most {
                nodes.truncate(most);
                return Ok(nodes);
            }
            variables["after"] = connection["pageInfo"]["endCursor"].take();
        }
        Err(Failure::Unexpected(format!("more than {MOST_PAGES} pages")))
    }

    pub fn search(&self, text: Option<&str>, most: usize) -> Outcome<Vec<Resource>> {
        let connection = format!(
            "ciCatalogResources(search: $search, first: {}, after: $after)",
            most.min(PAGE)
        );
        let query = format!(
            "query($search: String, $after: String) {{ {connection} {{ nodes {{ {RESOURCE_FIELDS} }} {PAGE_INFO} }} }}"
        );
        self.nodes(&query, json!({"search": text}), "/ciCatalogResources", most)
    }

    pub fn resource(&self, path: &str) -> Outcome<Option<Resource>> {
        let query = format!(
            "query($path: ID!) {{ ciCatalogResource(fullPath: $path) {{ {RESOURCE_FIELDS} }} }}"
        );
        unless_unlisted(
            self.query(&query, &json!({"path": path}), "/ciCatalogResource")
                .and_then(typed),
        )
    }

    /// `None` if the catalog does not list the project for this caller.
    pub fn versions(&self, path: &str) -> Outcome<Option<Vec<Version>>> {
        let versions = format!(
            "versions(first: {PAGE}, after: $after) {{ nodes {{ name releasedAt commit {{ sha }} }} {PAGE_INFO} }}"
        );
        let query = format!(
            "query($path: ID!, $after: String) {{ ciCatalogResource(fullPath: $path) {{ {versions} }} }}"
        );
        unless_unlisted(self.nodes(
            &query,
            json!({"path": path}),
            "/ciCatalogResource/versions",
            usize::MAX,
        ))
    }

    /// `None` if no version has exactly this tag.
    pub fn components(&self, path: &str, tag: &str) -> Outcome<Option<Vec<Component>>> {
        let mut outcome = Ok(Vec::new());
        for fields in COMPONENT_FIELDS {
            let components = format!(
                "components(first: {PAGE}, after: $after) {{ nodes {{ {fields} }} {PAGE_INFO} }}"
            );
            let resource = format!(
                "ciCatalogResource(fullPath: $path) {{ versions(name: $version, first: 1) {{ nodes {{ {components} }} }} }}"
            );
            let query =
                format!("query($path: ID!, $version: String, $after: String) {{ {resource} }}");
            outcome = self.nodes(
                &query,
                json!({"path": path, "version": tag}),
                "/ciCatalogResource/versions/nodes/0/components",
                usize::MAX,
            );
            match &outcome {
                Err(failure) if failure.mentions(NO_DATA) => return Ok(None),
                Err(Failure::Query(_)) => {}
                _ => break,
            }
        }
        outcome.map(Some)
    }

    pub fn is_catalog_project(&self, path: &str) -> Outcome<bool> {
        let query = "query($path: ID!) { project(fullPath: $path) { isCatalogResource } }";
        typed(self.query(query, &json!({"path": path}), "/project/isCatalogResource")?)
    }

    /// Whether that was a change. Turning it off deletes every published version.
    pub fn set_catalog_project(&self, path: &str, is_on: bool) -> Outcome<bool> {
        // Asking first makes a second run harmless, and asking after covers an answer that was lost.
        let is_as_wanted = || self.is_catalog_project(path).is_ok_and(|it| it == is_on);
        if is_as_wanted() {
            return Ok(false);
        }
        let mutation = if is_on {
            "catalogResourcesCreate"
        } else {
            "catalogResourcesDestroy"
        };
        match self.mutate(mutation, "projectPath: $path", path) {
            Err(failure) if !is_as_wanted() => Err(failure),
            _ => Ok(true),
        }
    }

    /// With the one level that a self-managed instance has.
    pub fn verify_namespace(&self, path: &str) -> Outcome<()> {
        let input = "namespacePath: $path, verificationLevel: VERIFIED_CREATOR_SELF_MANAGED";
        self.mutate("verifiedNamespaceCreate", input, path)
    }

    fn mutate(&self, mutation: &str, input: &str, path: &str) -> Outcome<()> {
        let query =
            format!("mutation($path: ID!) {{ {mutation}(input: {{{input}}}) {{ errors }} }}");
        let errors = self.query(
            &query,
            &json!({"path": path}),
            &format!("/{mutation}/errors"),
        )?;
        match flatten(&errors) {
            errors if errors.is_empty() => Ok(()),
            errors => Err(Failure::Query(errors)),
        }
    }
}
