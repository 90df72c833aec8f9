use std::io::IsTerminal;
use std::path::Path;

use super::Ui;
use crate::action::auth::{LoggedIn, LoggedOut, Login, Logout, Status};
use crate::action::{Action, Context, Server};
use crate::diagnostic::{Error, Exit, Result};
use crate::source;

const EXAMPLES: &str = "Examples:
  glcat auth status
  glcat auth login --server-url gitlab.example.com < token.txt
  glcat auth login --client-id APPLICATION_ID
  glcat auth login --web --client-id APPLICATION_ID";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    server: Server,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Save a token from standard input, or log in through the browser
    #[command(after_help = EXAMPLES)]
    Login {
        /// Log in through this OAuth application: by the device flow, which needs its `device_code_enabled` on
        #[arg(long, value_name = "ID")]
        client_id: Option<String>,
        /// Use a browser on this machine instead; the application must redirect to http://127.0.0.1:7171/auth/redirect
        #[arg(long, requires = "client_id")]
        web: bool,
        /// How long to wait for that browser
        #[arg(long, value_name = "SECONDS", default_value_t = 300, requires = "web", value_parser = clap::value_parser!(u64).range(1..=3600))]
        wait: u64,
    },
    /// Show the instance, the user, and where the token comes from
    #[command(after_help = "Examples:\n  glcat auth status --server-url gitlab.example.com")]
    Status,
    /// Forget glcat's saved login; glab's is left alone
    #[command(after_help = "Examples:\n  glcat auth logout")]
    Logout,
}

impl Arguments {
    pub fn run(self, context: &Context, ui: &Ui) -> Result<Exit> {
        let context = &context.with_server(self.server);
        match self.command {
            Command::Login {
                client_id,
                web,
                wait,
            } => {
                let login = match client_id {
                    Some(client_id) if web => Login::Web {
                        client_id,
                        wait_seconds: wait,
                    },
                    Some(client_id) => Login::Device { client_id },
                    None => Login::Token(read_token(context, ui)?),
                };
                let LoggedIn {
                    instance,
                    user,
                    kept_in,
                } = login.run(context)?;
                ui.line(format!(
                    "Logged in to {instance} as {user}. The token is kept in {kept_in}."
                ));
            }
            Command::Status => {
                let standing = Status {}.run(context)?;
                ui.line(format!(
                    "instance: {}\ntoken:    {}",
                    standing.instance, standing.token_source
                ));
                standing.failure.map_or(Ok(()), Err)?;
                ui.line(format!("user:     {}", standing.user.unwrap_or_default()));
            }
            Command::Logout => {
                let LoggedOut {
                    instance,
                    removed_from,
                } = Logout {}.run(context)?;
                ui.line(match removed_from {
                    Some(place) => format!(
                        "Removed the login for {instance} from {place}. The token itself stays valid until it is revoked."
                    ),
                    None => format!("glcat has no login for {instance}."),
                });
            }
        }
        Ok(Exit::Done)
    }
}

fn read_token(context: &Context, ui: &Ui) -> Result<String> {
    let instance = context.access().instance()?;
    let token = if std::io::stdin().is_terminal() {
        ui.tell(format!(
            "Paste an access token for {instance}, with the `api` scope; it is not shown:"
        ));
        rpassword::read_password()
            .map_err(|cause| Error::could_not_run(format!("cannot read the token: {cause}")))?
    } else {
        source::read_text(Path::new("-"))?.text.clone()
    };
    match token.trim() {
        "" => Err(Error::could_not_run("no token was given")
            .help("pipe one in, or pass `--client-id` to log in through the browser")),
        token => Ok(token.to_owned()),
    }
}
