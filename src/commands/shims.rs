//! `shims`: scripts with the names of PLCC's commands, and what they do when called.

use super::Cli;
use crate::cache;
use crate::output::{self, MARK, has_mark, note};
use crate::project::{self, Report};
use anyhow::{Context, Result, bail};
use clap::{Parser, ValueEnum};
use plcc_generator::Depth;
use plcc_generator::emit::Profile;
use std::ffi::OsString;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

#[derive(clap::Args)]
pub struct Args {
    /// A folder on your PATH
    dir: PathBuf,
}

#[derive(Clone, Copy, ValueEnum)]
enum Shim {
    Plccmk,
    Scan,
    Parse,
    Rep,
}

#[derive(clap::Args)]
pub struct Call {
    shim: Shim,
    #[arg(last = true)]
    arguments: Vec<OsString>,
}

impl Shim {
    fn name(self) -> String {
        self.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
    }
}

pub fn install(args: Args) -> Result<()> {
    let tool = std::env::current_exe()?;
    let tool = tool.to_str().context("the path of plcc-rs is not valid Unicode")?;
    let mut scripts = Vec::new();
    for name in Shim::value_variants().iter().map(|shim| shim.name()) {
        // Windows gets both kinds: course scripts run there under Git Bash.
        if cfg!(windows) {
            scripts.push((args.dir.join(format!("{name}.cmd")), batch_file(tool, &name)));
        }
        let text =
            format!("#!/bin/sh\n# {MARK}.\nexec '{}' shim {name} -- \"$@\"\n", tool.replace('\'', r"'\''"));
        scripts.push((args.dir.join(name), text));
    }
    if let Some((path, _)) =
        scripts.iter().find(|(path, _)| path.symlink_metadata().is_ok() && !has_mark(path))
    {
        bail!("{} exists and is not a shim, so nothing was written; choose another folder", path.display());
    }
    for (path, text) in &scripts {
        output::write_file(path, text)?;
        output::make_executable(path)?;
    }
    Ok(writeln!(
        output::stdout(),
        "Installed plccmk, scan, parse and rep in {}. Put that folder first on your PATH.",
        args.dir.display()
    )?)
}

/// A shim for cmd.exe, which decodes each line by the console's code page. So for a path that is not
/// ASCII, the page is UTF-8 during one line. `chcp` would swallow the program if it shared its input.
fn batch_file(tool: &str, name: &str) -> String {
    let tool = tool.replace('%', "%%");
    let lines = match tool.is_ascii() {
        true => format!(r#"@"{tool}" shim {name} -- %*"#),
        false => format!(
            r#"@setlocal DisableDelayedExpansion
@for /f "tokens=2 delims=:." %%p in ('chcp.com ^<nul') do @set "PLCC_RS_PAGE=%%p"
@chcp.com 65001 <nul >nul
@set "PLCC_RS_TOOL={tool}"
@chcp.com %PLCC_RS_PAGE% <nul >nul
@"%PLCC_RS_TOOL%" shim {name} -- %*"#
        ),
    };
    format!("@rem {MARK}.\n{lines}\n").replace('\n', "\r\n")
}

/// Where `plccmk` notes the spec that it was given in this folder. PLCC keeps its `Java` folder instead.
fn choice_file() -> Result<PathBuf> {
    cache::entry("folder", dunce::canonicalize(".")?)
}

/// PLCC prefers `spec` to `grammar`.
fn default_spec() -> PathBuf {
    if Path::new("spec").is_file() { "spec".into() } else { ".".into() }
}

pub fn call(Call { shim, arguments }: Call) -> Result<ExitCode> {
    let flag = match shim {
        Shim::Plccmk => return make(&arguments).map(|()| ExitCode::SUCCESS),
        Shim::Scan => None,
        Shim::Parse | Shim::Rep => Some("--prompt"),
    };
    let chosen = std::fs::read_to_string(choice_file()?).map(PathBuf::from).ok().filter(|spec| spec.exists());
    let spec = Path::new(".").join(chosen.unwrap_or_else(default_spec));
    let command = ["plcc-rs".into(), shim.name().into(), spec.into_os_string()]
        .into_iter()
        .chain(flag.map(OsString::from));
    Cli::parse_from(command.chain(arguments)).command.run()
}

fn make(arguments: &[OsString]) -> Result<()> {
    // `-c` cleans, which a build that is never stale has no need of, and `--flags` steer PLCC's Java.
    let is_flag = |argument: &&OsString| *argument == "-c" || argument.as_encoded_bytes().starts_with(b"--");
    let spec = match arguments.iter().filter(|argument| !is_flag(argument)).collect::<Vec<_>>()[..] {
        [] => default_spec(),
        [spec] if Path::new(spec).exists() => spec.into(),
        [spec] => {
            bail!("there is no file named {}\n  usage: plccmk [-c] [--json_ast] [FILE]", spec.display())
        }
        _ => bail!("plccmk takes one spec; join several with `#include` lines"),
    };
    cache::write_whole(&choice_file()?, spec.to_string_lossy().as_bytes())?;
    let mut project = project::open(&spec)?;
    let language = project.check(Depth::Everything)?;
    if language.obstacle().is_none() {
        return cache::interpreter_of(&mut project, language, Profile::Default).map(drop);
    }
    project.report();
    if let Some(foreign) = language.semantics.foreign {
        note(format_args!(
            "note: the semantics are in {foreign}, so `scan` and `parse` will work but `rep` will not; see `plcc-rs port`"
        ));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_path_with_accents_is_read_as_utf_8() {
        let text = super::batch_file(r"C:\Users\José 100%\plcc-rs.exe", "rep");
        let lines: Vec<&str> = text.split("\r\n").collect();
        let at = lines.iter().position(|line| !line.is_ascii()).unwrap();
        assert!(lines[at - 1].contains("65001") && lines[at].contains("José 100%%"));
        assert!(lines[at + 1].contains("%PLCC_RS_PAGE%") && lines[at + 1..].concat().is_ascii());
    }
}
