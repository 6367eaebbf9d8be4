//! Runs a traced build of a language, and reads the steps that it saves.

use crate::cache;
use crate::project::Project;
use anyhow::{Context, Result};
use plcc_generator::emit::Profile;
use plcc_pictures::trace::Trace;
use plcc_runtime::internal::console::Options;
use std::process::Command;

pub const DEFAULT_STEPS: u32 = 2000;

/// Builds the traced interpreter, and passes its command to `run`, which must run it to its end. A
/// program that fails still has a trace.
pub fn record<T>(
    project: &mut Project,
    options: Options,
    run: impl FnOnce(&mut Command) -> std::io::Result<T>,
) -> Result<(Trace, T)> {
    let interpreter = cache::interpreter(project, Profile::Traced)?;
    let file = tempfile::NamedTempFile::new()?.into_temp_path();
    let options = Options { record: Some(file.to_path_buf()), ..options };
    let outcome = run(Command::new(interpreter).args(options.to_arguments()))
        .context("cannot start the interpreter")?;
    let trace = Trace::read(&std::fs::read(&file)?).context("the run ended before its steps were saved")?;
    Ok((Trace { language: project.name(), ..trace }, outcome))
}
