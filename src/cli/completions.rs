use std::path::{Path, PathBuf};

use clap::{Command, CommandFactory};
use clap_complete::Shell;
use clap_mangen::Man;
use clap_mangen::roff::{Roff, roman};

use super::{Cli, Ui};
use crate::diagnostic::{Error, Exit, Result};
use crate::source;

const EXAMPLES: &str = "Examples:
  glcat completions bash > ~/.local/share/bash-completion/completions/glcat
  glcat completions fish > ~/.config/fish/completions/glcat.fish
  glcat completions --man-pages ~/.local/share/man/man1";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
#[group(required = true, multiple = false)]
pub struct Arguments {
    /// The shell to complete for
    shell: Option<Shell>,
    /// Write a manual page for each command into this folder
    #[arg(long, value_name = "DIR")]
    man_pages: Option<PathBuf>,
}

impl Arguments {
    pub fn run(self, ui: &Ui) -> Result<Exit> {
        if let Some(shell) = self.shell {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "glcat", &mut script);
            ui.output(&String::from_utf8_lossy(&script));
        }
        if let Some(folder) = self.man_pages {
            let mut command = Cli::command().disable_help_subcommand(true);
            command.build();
            write_pages(&command, &folder)?;
            ui.say(format!("Wrote the manual pages to {}", folder.display()));
        }
        Ok(Exit::Done)
    }
}

fn write_pages(command: &Command, folder: &Path) -> Result<()> {
    // clap_mangen would run the examples together into one paragraph.
    let page = Man::new(command.clone().after_help(None))
        .source(concat!("glcat ", env!("CARGO_PKG_VERSION")));
    let path = folder.join(page.get_filename());
    let mut text = Vec::new();
    page.render(&mut text)
        .map_err(|cause| Error::io("write", &path, cause))?;
    if let Some(help) = command.get_after_help() {
        text.extend(closing_sections(&help.to_string()).into_bytes());
    }
    source::write_atomically(&path, &text)?;
    command
        .get_subcommands()
        .try_for_each(|it| write_pages(it, folder))
}

/// What `--help` prints after the options.
fn closing_sections(help: &str) -> String {
    let (notes, examples) = help.split_once("Examples:\n").unwrap_or((help, ""));
    let mut sections = Roff::new();
    if !notes.is_empty() {
        sections
            .control("SH", ["NOTES"])
            .text([roman(notes.trim())]);
    }
    if !examples.is_empty() {
        sections.control("SH", ["EXAMPLES"]).control("nf", []);
        for line in examples.lines() {
            sections.text([roman(line.trim_start())]);
        }
        sections.control("fi", []);
    }
    sections.to_roff()
}
