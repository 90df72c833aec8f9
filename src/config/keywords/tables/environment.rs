//! `environment`.

use super::common::{NAME, is_null_or_false};
use crate::config::keywords::reporter::Reporter;
use crate::config::keywords::shape::Constraint::Requires;
use crate::config::keywords::shape::Shape::{
    self, AtMost, Boolean, Choice, Either, Map, NotBlank, Shown, Spelt, Text, Where, With,
};
use crate::config::keywords::shape::{Key, Problem, Table, keys, map};
use crate::version::GitlabVersion;
use crate::yaml::Node;

const TIERS: &[&str] = &["production", "staging", "testing", "development", "other"];

pub const ENVIRONMENT: Shape = Either(&[ENVIRONMENT_NAME, KEYS]);
const ENVIRONMENT_NAME: Shape = Spelt(&NAME, name);

const KEYS: Shape = map! {
    /// The environment's name, in which variables are expanded.
    key("name", &ENVIRONMENT_NAME, "#environmentname").required(),
    /// The address that GitLab links to for the environment.
    key("url", &AtMost(255, &Text), "#environmenturl"),
    /// What the job does to the environment; only `start`, the default, records a deployment.
    key("action", &Choice(&["start", "stop", "prepare", "verify", "access"]), "#environmentaction")
        .absent_if(is_null_or_false),
    /// The job that stops the environment, which must have the same `name` and `action: stop`.
    key("on_stop", &Text, "#environmenton_stop"),
    /// How long after this job the environment is stopped, such as `1 day`.
    key("auto_stop_in", &Text, "#environmentauto_stop_in"),
    /// The kind of environment, where its name does not tell it.
    key("deployment_tier", &Shown(&With(&Text, note_tier), &Choice(TIERS)), "#environmentdeployment_tier"),
    /// The cluster that the environment lives in.
    key("kubernetes", &NotBlank(&Where(&Map(&KUBERNETES), kubernetes)), "#environmentkubernetes"),
};

const KUBERNETES: Table = Table::of(&[KUBERNETES_KEYS]).constraints(&[
    Requires("flux_resource_path", "namespace"),
    Requires("flux_resource_path", "agent"),
    Requires("dashboard", "agent"),
]);
const KUBERNETES_KEYS: &[Key] = keys! {
    /// The namespace that the environment's dashboard shows.
    key("namespace", &Text, "#environmentkubernetes").superseded_by("`dashboard:namespace`"),
    /// The agent that reaches the cluster, as `PROJECT:NAME`.
    key("agent", &Text, "#environmentkubernetes").since(17, 6),
    /// The Flux resource whose state the dashboard shows.
    key("flux_resource_path", &Text, "#environmentkubernetes")
        .since(17, 7).superseded_by("`dashboard:flux_resource_path`"),
    /// The resources that the agent creates for the environment.
    key("managed_resources", &MANAGED_RESOURCES, "#environmentkubernetes").since(18, 3),
    /// What the environment's dashboard shows.
    key("dashboard", &DASHBOARD, "#environmentkubernetes").absent_if(Node::is_blank).since(18, 4),
};

const MANAGED_RESOURCES: Shape = map! {
    /// Whether the agent creates them.
    key("enabled", &Boolean, "#environmentkubernetes").not_null(),
};

const DASHBOARD: Shape = map! {
    /// The namespace that the dashboard shows.
    key("namespace", &AtMost(63, &NAME), "#environmentkubernetes").required(),
    /// The Flux resource whose state the dashboard shows.
    key("flux_resource_path", &AtMost(255, &NAME), "#environmentkubernetes").not_null(),
};

fn name(node: &Node) -> Option<Problem> {
    let name = node.as_str()?;
    let is_allowed = |c: char| c.is_ascii_alphanumeric() || " -_/${}.".contains(c);
    let is_fine = name.chars().all(is_allowed) && !name.starts_with('/') && !name.ends_with('/');
    let repair = "use letters, digits, spaces and `-_/${}.`, with no `/` at either end";
    Problem::unless(is_fine, node, repair)
}

fn kubernetes(settings: &Node) -> Option<Problem> {
    let is_set = |map: &Node, key: &str| map.get(key).is_some_and(|it| !it.is_blank());
    let dashboard = settings.get("dashboard");
    for key in ["namespace", "flux_resource_path"] {
        if is_set(settings, key) && dashboard.is_some_and(|it| is_set(it, key)) {
            let fault = format!("cannot have both `{key}` and `dashboard:{key}`");
            return Some(Problem::new(fault, "keep the one under `dashboard`"));
        }
    }
    let is_managed = settings
        .get("managed_resources")?
        .get("enabled")?
        .as_bool()?;
    (is_managed && !is_set(settings, "agent"))
        .then(|| Problem::new("needs `agent` for its managed resources", "add `agent`"))
}

fn note_tier(tier: &Node, reporter: &mut Reporter) {
    if tier.as_str().is_some_and(|it| !TIERS.contains(&it)) {
        let feature = "a `deployment_tier` other than the five fixed ones";
        reporter.note_feature(feature, GitlabVersion(18, 5), tier);
    }
}
