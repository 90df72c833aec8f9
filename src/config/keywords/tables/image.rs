//! `image` and `services`.

use super::common::{ANY_DEPTH, COMMANDS, NAME, WORDS, not_empty};
use super::variables::PLAIN_VARIABLES;
use crate::config::keywords::shape::Shape::{
    self, AtMost, Choice, Either, Integer, List, Map, Nested, NotBlank, Null, Text, Where, Word,
};
use crate::config::keywords::shape::{Key, Table, keys, map};

pub const IMAGE: Shape = Either(&[NAME, Map(&Table::of(&[IMAGE_KEYS]))]);

const SERVICE: Shape = Map(&Table::of(&[IMAGE_KEYS, SERVICE_KEYS]));
pub const SERVICES: Shape = Nested(&Either(&[NAME, SERVICE, Null]), ANY_DEPTH);

const IMAGE_KEYS: &[Key] = keys! {
    /// The image, with its registry and its tag or digest.
    key("name", &NAME, "#imagename").required(),
    /// Replaces the image's entry point; `[""]` clears it.
    key("entrypoint", &WORDS, "#imageentrypoint"),
    /// When the runner pulls the image; of a list, it tries each in turn.
    key("pull_policy", &Either(&[PULL_POLICY, NotBlank(&List(&PULL_POLICY))]), "#imagepull_policy"),
    /// Settings for a runner with the Docker executor.
    key("docker", &DOCKER, "#imagedocker"),
    /// Settings for a runner with the Kubernetes executor.
    key("kubernetes", &KUBERNETES, "#imagekubernetes").since(18, 0),
};

const SERVICE_KEYS: &[Key] = keys! {
    /// Further host names under which the job reaches the service.
    key("alias", &Text, "#services"),
    /// Replaces the command that the service's image starts with.
    key("command", &COMMANDS, "#services"),
    /// Variables that only this service gets.
    key("variables", &PLAIN_VARIABLES, "#services"),
};

const PULL_POLICY: Shape = Choice(&["always", "never", "if-not-present"]);
const USER: Shape = Where(&AtMost(255, &Word), not_empty);

const DOCKER: Shape = map! {
    /// The platform of the image to pull, such as `linux/arm64`.
    key("platform", &Where(&AtMost(64, &Word), not_empty), "#imagedocker").not_null(),
    /// The user that the container runs as, by name or id.
    key("user", &USER, "#imagedocker").not_null(),
};

const KUBERNETES: Shape = map! {
    /// The user id that the container runs as, or `UID:GID`.
    key("user", &Either(&[USER, Integer]), "#imagekubernetes").not_null(),
};
