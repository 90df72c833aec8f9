//! How the REST API says no.

use serde_json::{Value, json};

use super::Response;

pub(super) type Answer = Result<Response, Response>;

pub(super) fn no_route() -> Response {
    Response::json(404, &json!({"error": "404 Not Found"}))
}

pub(super) fn found(body: Option<Value>, what: &str) -> Answer {
    body.map(|it| Response::json(200, &it))
        .ok_or_else(|| Response::message(404, &format!("404 {what}Not Found")))
}

pub(super) fn refuse_if(fails: bool, status: u16, message: &str) -> Result<(), Response> {
    if fails {
        Err(Response::message(status, message))
    } else {
        Ok(())
    }
}
