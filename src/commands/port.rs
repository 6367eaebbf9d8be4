//! `port`: the start of a Rust spec, from one in Java or Python.

use crate::output;
use crate::project::{self, Report};
use anyhow::{Result, bail};
use plcc_generator::{Depth, port};
use std::io::Write;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Args {
    /// A spec file, or a folder that holds one
    spec: PathBuf,
    /// Where to write the new spec
    dir: PathBuf,
}

pub fn run(args: Args) -> Result<()> {
    let mut project = project::open(&args.spec)?;
    let language = project.check(Depth::Everything)?;
    if language.semantics.foreign.is_none() && !language.semantics.classes.is_empty() {
        bail!(
            "the semantics of {} are Rust already; `plcc-rs new DIR --from LANG --copy` makes a copy",
            project.name()
        );
    }
    let files = port::files(&language, &project.files);
    output::create_files(&args.dir, &files)?;
    let marked = |text: &String| text.lines().skip(1).filter(|line| line.contains(port::MARK)).count();
    let count: usize = files.iter().map(|(_, text)| marked(text)).sum();
    Ok(writeln!(
        output::stdout(),
        "Wrote {}. It builds as it is, and {count} {} marked {}.",
        args.dir.display(),
        if count == 1 { "place is" } else { "places are" },
        port::MARK
    )?)
}
