//! OAuth's device and code grants, and refreshing, which ends the earlier tokens.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use serde_json::json;
use sha2::{Digest, Sha256};

use super::{Caller, Request, Response, Role, State, USER};

pub const APPLICATION: &str = "application-1";
const CODE: &str = "code-secret-0004";
const DEVICE_CODE: &str = "device-secret-0003";

#[derive(Default)]
pub struct Grants {
    /// The errors that the next polls get, from the last to the first.
    pub before_approval: Vec<&'static str>,
    /// In seconds.
    pub lifetime: u64,
    pub issued: usize,
    /// The request for the page on which the user agreed. Its code works once.
    approved: Option<Request>,
}

impl Grants {
    /// Agrees at once, and sends the browser back.
    fn authorize(&mut self, request: &Request) -> Response {
        let field = |name| request.parameter(name).unwrap_or_default();
        // The registered URI is on loopback, so its port may vary.
        let uri = field("redirect_uri");
        let is_registered = uri.starts_with("http://127.0.0.1:") && uri.ends_with("/auth/redirect");
        let asked = ["response_type", "scope", "code_challenge_method"].map(field);
        if !is_registered || asked != ["code", "api", "S256"] {
            return Response::html(400);
        }
        self.approved = Some(request.clone());
        Response::html(302).with(
            "Location",
            format!("{uri}?code={CODE}&state={}", field("state")),
        )
    }

    fn redeems(&mut self, request: &Request) -> bool {
        let verifier = request.parameter("code_verifier").unwrap_or_default();
        let challenge = URL_SAFE_NO_PAD.encode(Sha256::digest(&verifier));
        self.approved.take().is_some_and(|approved| {
            request.parameter("code").as_deref() == Some(CODE)
                && (43..=128).contains(&verifier.len())
                && approved.parameter("code_challenge") == Some(challenge)
                && approved.parameter("redirect_uri") == request.parameter("redirect_uri")
        })
    }
}

impl State {
    pub(super) fn oauth(&mut self, request: &Request, path: &str) -> Response {
        let refuse = |status, error| {
            Response::json(
                status,
                &json!({"error": error, "error_description": "Not now."}),
            )
        };
        let has = |name, value: &str| request.parameter(name).as_deref() == Some(value);
        if !has("client_id", APPLICATION) {
            return refuse(401, "invalid_client");
        }
        if path == "/oauth/authorize" {
            return self.oauth.authorize(request);
        }
        if path == "/oauth/authorize_device" && has("scope", "api") {
            let page = format!("{}/oauth/device", self.url);
            let grant = json!({"device_code": DEVICE_CODE, "user_code": "WXYZ1234", "verification_uri": page, "expires_in": 300, "interval": 1});
            return Response::json(200, &grant);
        }
        let old = self.oauth.issued;
        if has("grant_type", "urn:ietf:params:oauth:grant-type:device_code")
            && has("device_code", DEVICE_CODE)
        {
            if let Some(error) = self.oauth.before_approval.pop() {
                return refuse(400, error);
            }
        } else if has("grant_type", "authorization_code") {
            if !self.oauth.redeems(request) {
                return refuse(400, "invalid_grant");
            }
        } else if !has("grant_type", "refresh_token")
            || !has("refresh_token", &format!("refresh-secret-{old}"))
        {
            return refuse(400, "invalid_grant");
        }
        self.oauth.issued += 1;
        let [access, refresh] =
            ["oauth", "refresh"].map(|kind| format!("{kind}-secret-{}", self.oauth.issued));
        self.tokens.remove(&format!("oauth-secret-{old}"));
        self.tokens.insert(
            access.clone(),
            Caller {
                user: USER,
                role: Role::Owner,
                is_job: false,
                can_write: true,
            },
        );
        Response::json(
            200,
            &json!({"access_token": access, "refresh_token": refresh, "expires_in": self.oauth.lifetime}),
        )
    }
}
