//! `id_tokens`, and the `secrets` of the Enterprise Edition.

use super::common::{NAME, WORD_OR_WORDS, not_empty};
use crate::config::keywords::shape::Constraint::{ExactlyOne, Requires};
use crate::config::keywords::shape::Shape::{
    self, AtMost, Boolean, Dictionary, Either, Integer, Map, NotBlank, Spelt, Text, Where, Word,
};
use crate::config::keywords::shape::Stray::Replaced;
use crate::config::keywords::shape::{Key, Problem, Table, keys, map};
use crate::yaml::Node;

pub const ID_TOKENS: Shape = Dictionary(&map! {
    /// The services that the token is for, as its `aud` claim.
    key("aud", &WORD_OR_WORDS, "#id_tokens").required(),
    /// The service that the token will be exchanged for, as its `target_audience` claim.
    key("target_audience", &Where(&AtMost(255, &Text), not_empty), "#id_tokens").since(19, 6),
});

pub const SECRETS: Shape = Dictionary(&NotBlank(&Map(&SECRET)));

const SECRET: Table = Table::of(&[SECRET_KEYS])
    .constraints(&[ExactlyOne(STORES), Requires("gcp_secret_manager", "token")])
    .strays(&[Replaced(
        "akeyless",
        "GitLab has removed this store; fetch the secret in the script, with `id_tokens`",
    )]);

const STORES: &[&str] = &[
    "vault",
    "gcp_secret_manager",
    "azure_key_vault",
    "aws_secrets_manager",
    "gitlab_secrets_manager",
];

const SECRET_KEYS: &[Key] = keys! {
    /// A secret in HashiCorp Vault, in short `PATH/FIELD@ENGINE_PATH`.
    key("vault", &Either(&[NAME, VAULT]), "#secretsvault"),
    /// A secret in Google Cloud's Secret Manager.
    key("gcp_secret_manager", &GOOGLE, "#secretsgcp_secret_manager"),
    /// A secret in Azure Key Vault.
    key("azure_key_vault", &AZURE, "#secretsazure_key_vault"),
    /// A secret in AWS Secrets Manager, in short `ID#FIELD`.
    key("aws_secrets_manager", &Either(&[Spelt(&NAME, aws_id), AWS]), "#secrets"),
    /// A secret that GitLab itself stores.
    key("gitlab_secrets_manager", &GITLAB, "#secrets"),
    /// Whether the variable holds the path of a file with the secret, which is the default, or the secret itself.
    key("file", &Boolean, "#secretsfile"),
    /// The one of `id_tokens` to sign in with, as `$NAME`.
    key("token", &Text, "#secretstoken"),
};

const VAULT: Shape = map! {
    /// The engine that holds the secret.
    key("engine", &VAULT_ENGINE, "#secretsvault").required(),
    /// The secret's path in the engine.
    key("path", &NAME, "#secretsvault").required(),
    /// The field of the secret to read.
    key("field", &NAME, "#secretsvault").required(),
};

const VAULT_ENGINE: Shape = map! {
    /// The kind of engine, such as `kv-v2`.
    key("name", &NAME, "#secretsvault").required(),
    /// Where the engine is mounted.
    key("path", &NAME, "#secretsvault").required(),
};

const GOOGLE: Shape = map! {
    /// The secret's name.
    key("name", &NAME, "#secretsgcp_secret_manager").required(),
    /// The secret's version; the latest if none is given.
    key("version", &Either(&[Word, Integer]), "#secretsgcp_secret_manager"),
};

const AZURE: Shape = map! {
    /// The secret's name.
    key("name", &NAME, "#secretsazure_key_vault").required(),
    /// The secret's version; the latest if none is given.
    key("version", &Text, "#secretsazure_key_vault"),
};

const AWS: Shape = map! {
    /// The secret's name or ARN.
    key("secret_id", &NAME, "#secrets").required(),
    /// The field to read, of a secret that is JSON.
    key("field", &Text, "#secrets"),
    /// The region that holds the secret.
    key("region", &Text, "#secrets"),
    /// The id of the version to read.
    key("version_id", &Text, "#secrets"),
    /// The label of the version to read, such as `AWSCURRENT`.
    key("version_stage", &Text, "#secrets"),
    /// The role to assume for reading it.
    key("role_arn", &Text, "#secrets"),
    /// The name of the session in that role.
    key("role_session_name", &Text, "#secrets"),
};

const GITLAB: Shape = map! {
    /// The secret's name.
    key("name", &NAME, "#secrets").required(),
    /// Where the secret is stored, if not in this project.
    key("source", &Text, "#secrets"),
};

fn aws_id(node: &Node) -> Option<Problem> {
    let marks = node.as_str()?.matches('#').count();
    Problem::unless(
        marks <= 1,
        node,
        "write `ID` or `ID#FIELD`, with one `#` at most",
    )
}
