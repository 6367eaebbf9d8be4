//! `help`: a page of the manual, or the flags of a command.

use super::Cli;
use crate::output;
use crate::reference::manual;
use anyhow::Result;
use clap::error::ErrorKind;
use clap::{CommandFactory, Parser};
use plcc_generator::spelling::nearest;
use std::io::Write;
use std::process::ExitCode;

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  plcc-rs help semantics\n  plcc-rs help recipes\n  plcc-rs help run")]
pub struct Args {
    /// A page of the manual, or a command [default: list them all]
    topic: Option<String>,
}

pub fn run(args: Args) -> Result<ExitCode> {
    let mut tool = Cli::command();
    let mut out = output::stdout();
    tool.build();
    let Some(topic) = args.topic else {
        writeln!(out, "{}\nThe manual, by `plcc-rs help TOPIC`:", tool.render_help().ansi())?;
        for page in manual::pages() {
            writeln!(out, "  {:18} {}", page.topic, page.title())?;
        }
        return Ok(ExitCode::SUCCESS);
    };
    let name = topic.trim_start_matches("docs/").trim_end_matches(".md");
    let page = manual::pages().find(|page| page.topic.eq_ignore_ascii_case(name));
    // clap returns a command's help text as an error.
    let flags =
        tool.find_subcommand(&topic).and_then(|_| Cli::try_parse_from(["plcc-rs", &topic, "--help"]).err());
    match (flags, page) {
        (Some(flags), page) => {
            write!(out, "{}", flags.render().ansi())?;
            // If a page has the same name as the command, print it after the flags.
            if let Some(page) = page {
                write!(out, "\n{}", page.text())?;
            }
        }
        (None, Some(page)) => write!(out, "{}", page.text())?,
        (None, None) => {
            let topics: Vec<&str> = manual::pages().map(|page| page.topic).collect();
            let commands = tool.get_subcommands().map(clap::Command::get_name);
            let help = match nearest(name, topics.iter().copied().chain(commands)) {
                Some(meant) => format!("did you mean `{meant}`?"),
                None => {
                    format!("the topics are {}; `plcc-rs show` prints a class or a type", topics.join(", "))
                }
            };
            let message = format!("there is no topic or command named `{topic}`\n  help: {help}\n");
            clap::Error::raw(ErrorKind::InvalidValue, message).with_cmd(&tool).exit();
        }
    }
    Ok(ExitCode::SUCCESS)
}
