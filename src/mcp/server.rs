//! The protocol. Calls run one at a time and in order, so that each sees what the last one wrote.

use std::sync::Arc;

use rmcp::model::{
    CallToolRequestParams, CallToolResponse, CallToolResult, Implementation, JsonObject,
    ListToolsResult, PaginatedRequestParams, ServerCapabilities, ServerConfig,
};
use rmcp::service::{RequestContext, ServerInitializeError};
use rmcp::{ErrorData, RoleServer, ServerHandler, ServiceExt};
use tokio::sync::{Mutex, OwnedMutexGuard, oneshot};

use super::notes::Notes;
use super::session::{HideTokens, Session};
use super::tool::{self, Permission};
use crate::action::Context;
use crate::action::table::{ACTIONS, Entry};
use crate::diagnostic::wording::{quoted, suggestion};
use crate::diagnostic::{Error, Result};

/// As much as a main thread has, for the evaluator's recursion.
const STACK: usize = 8 << 20;

const INSTRUCTIONS: &str = "glcat checks, tests and publishes the GitLab CI/CD components of one \
    project: the files in `templates/`, and pipeline files such as `.gitlab-ci.yml`. Call `check` \
    after each edit, and `diff` before choosing a version. Paths are from the project's root. \
    Where a text names a flag such as `--dry-run`, the argument is `dry_run`. The GitLab instance \
    and the token are the user's choice, and no argument changes them.";

#[derive(Clone)]
struct Server {
    session: Arc<Session>,
    turn: Arc<Mutex<()>>,
}

/// Returns when the client closes standard input.
pub fn serve(context: Context, permission: Permission, hide_tokens: HideTokens) -> Result<()> {
    let server = Server {
        session: Arc::new(Session::new(context, permission, hide_tokens)),
        turn: Arc::default(),
    };
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_time()
        .build();
    let runtime = runtime.map_err(stopped)?;
    let outcome = runtime.block_on(server.run());
    // A read of standard input that is under way would never end.
    runtime.shutdown_background();
    outcome
}

fn stopped(cause: impl std::fmt::Display) -> Error {
    Error::could_not_run(format!("the MCP server stopped: {cause}"))
}

impl Server {
    async fn run(self) -> Result<()> {
        let running = match self.clone().serve(rmcp::transport::stdio()).await {
            Err(ServerInitializeError::ConnectionClosed(_)) => return Ok(()),
            started => started.map_err(stopped)?,
        };
        running.waiting().await.map_err(stopped)?;
        if self.session.permission == Permission::Write {
            // A write that has begun is let finish.
            drop(self.turn.lock().await);
        }
        Ok(())
    }

    fn offered(&self) -> impl Iterator<Item = &'static Entry> + Clone {
        let permission = self.session.permission;
        ACTIONS
            .iter()
            .filter(move |entry| tool::withheld(entry, permission).is_none())
    }

    /// An action blocks and may start a runtime of its own, and a panic in it must end only this call.
    async fn on_a_thread(
        &self,
        entry: &'static Entry,
        given: JsonObject,
        turn: OwnedMutexGuard<()>,
    ) -> CallToolResult {
        let (sender, receiver) = oneshot::channel();
        let session = self.session.clone();
        let started = std::thread::Builder::new()
            .stack_size(STACK)
            .spawn(move || {
                let _ = sender.send(session.call(entry, given));
                drop(turn);
            });
        let error = match (started, receiver.await) {
            (_, Ok(result)) => return result,
            (Err(cause), _) => Error::could_not_run(format!("cannot start a thread: {cause}")),
            (Ok(_), Err(_)) => Error::could_not_run("glcat met a fault of its own")
                .help("the server's standard error has the place; other calls still work"),
        };
        self.session.failure(entry, error, Notes::default())
    }
}

impl ServerHandler for Server {
    fn get_info(&self) -> ServerConfig {
        ServerConfig::new(ServerCapabilities::builder().enable_tools().build())
            .with_server_info(Implementation::new("glcat", env!("CARGO_PKG_VERSION")))
            .with_instructions(INSTRUCTIONS)
    }

    async fn list_tools(
        &self,
        _: Option<PaginatedRequestParams>,
        _: RequestContext<RoleServer>,
    ) -> std::result::Result<ListToolsResult, ErrorData> {
        let describe = |entry| tool::describe(entry, self.session.permission);
        Ok(ListToolsResult::with_all_items(
            self.offered().map(describe).collect(),
        ))
    }

    async fn call_tool(
        &self,
        call: CallToolRequestParams,
        request: RequestContext<RoleServer>,
    ) -> std::result::Result<CallToolResponse, ErrorData> {
        let Some(entry) = ACTIONS.iter().find(|entry| entry.name == call.name) else {
            let help = suggestion(
                &call.name,
                "the tools are",
                self.offered().map(|it| it.name),
            );
            let message = format!("there is no tool {}; {help}", quoted(&call.name));
            return Err(ErrorData::invalid_params(self.session.hide(&message), None));
        };
        let turn = self.turn.clone().lock_owned().await;
        if request.ct.is_cancelled() {
            return Err(ErrorData::internal_error("the call was cancelled", None));
        }
        let given = call.arguments.unwrap_or_default();
        Ok(self.on_a_thread(entry, given, turn).await.into())
    }
}
