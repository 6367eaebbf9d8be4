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
pub struct ShimArgs {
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
        // Windows gets a batch file as well as the shell script. The shell script is still needed there,
        // since course scripts run under Git Bash.
        if cfg!(windows) {
            scripts.push((
                args.dir.join(format!("{name}.cmd")),
                batch_file(Path::new(tool), &std::path::absolute(&args.dir)?, &name),
            ));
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

/// The text of a shim for cmd.exe, to be put in `folder`. cmd.exe reads it in a legacy code page, so it
/// must be ASCII. If the tool's path is not, the shim finds the tool relative to its own folder or to the
/// home folder, which cmd.exe expands itself. The last resort is the `PATH`.
fn batch_file(tool: &Path, folder: &Path, name: &str) -> String {
    let ascii_path = |start: &str, rest: Option<PathBuf>| {
        Some(format!("{start}{}", rest?.to_str().filter(|it| it.is_ascii())?.replace('%', "%%")))
    };
    let tool = ascii_path("", Some(tool.to_owned()))
        .or_else(|| ascii_path("%~dp0", pathdiff::diff_paths(tool, folder).filter(|it| it.is_relative())))
        .or_else(|| {
            ascii_path("%USERPROFILE%\\", Some(tool.strip_prefix(dirs::home_dir()?).ok()?.to_owned()))
        })
        .unwrap_or("plcc-rs.exe".to_owned());
    format!("@rem {MARK}.\r\n@\"{tool}\" shim {name} -- %*\r\n")
}

/// The cache file in which `plccmk` records the spec that it was given in the current folder, for the
/// other shims to use. PLCC's `plccmk` leaves a `Java` folder for that purpose.
fn choice_file() -> Result<PathBuf> {
    cache::entry("folder", dunce::canonicalize(".")?)
}

/// The spec to use when none is named. PLCC tries `spec` before `grammar`, and plcc-rs does the reverse, so
/// `spec` is named explicitly if it exists. `.` stands for the usual search of this folder.
fn default_spec() -> PathBuf {
    if Path::new("spec").is_file() { "spec".into() } else { ".".into() }
}

pub fn call(ShimArgs { shim, arguments }: ShimArgs) -> Result<ExitCode> {
    let flag = match shim {
        Shim::Plccmk => return plccmk(&arguments).map(|()| ExitCode::SUCCESS),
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

fn plccmk(arguments: &[OsString]) -> Result<()> {
    // Flags are ignored. `-c` cleans, but builds here are never stale, and the long flags only affect
    // PLCC's Java.
    let is_flag = |argument: &&OsString| *argument == "-c" || argument.as_encoded_bytes().starts_with(b"--");
    let spec = match arguments.iter().filter(|argument| !is_flag(argument)).collect::<Vec<_>>()[..] {
        [] => default_spec(),
        [spec] if Path::new(spec).exists() => spec.into(),
        [spec] => {
            bail!("there is no file named {}\n  usage: plccmk [-c] [--json_ast] [FILE]", spec.display())
        }
        _ => bail!("plccmk takes one spec; join several with `#include` lines"),
    };
    cache::write_atomically(&choice_file()?, spec.to_string_lossy().as_bytes())?;
    let mut project = project::open(&spec)?;
    let language = project.check(Depth::Everything)?;
    if language.why_not_runnable().is_none() {
        return cache::interpreter_of(&mut project, &language, Profile::Default).map(drop);
    }
    project.report();
    if let Some(foreign) = language.semantics.foreign {
        note(format_args!(
            "note: the semantics are in {foreign}, so `scan` and `parse` will work but `rep` will not; see `plcc-rs port`"
        ));
    }
    Ok(())
}

#[cfg(all(test, unix))]
mod tests {
    #[test]
    fn a_batch_file_is_ascii() {
        for (tool, folder, called) in [
            ("/100%/plcc-rs", "/bin", "/100%%/plcc-rs"),
            ("/Zoë/.cargo/plcc-rs", "/Zoë/bin", "%~dp0../.cargo/plcc-rs"),
            ("/Zoë/plcc-rs", "/bin", "plcc-rs.exe"),
        ] {
            let text = super::batch_file(tool.as_ref(), folder.as_ref(), "rep");
            assert!(text.ends_with(&format!("\n@\"{called}\" shim rep -- %*\r\n")), "{text}");
        }
    }
}
