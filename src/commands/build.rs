//! `build`: a stand-alone interpreter, and on request the project that makes it.

use super::run::Optimisation;
use crate::cache::{self, manifest};
use crate::output::{self, has_mark, write_file};
use crate::project::{LanguageArg, Project, Report};
use anyhow::{Context, Result, bail};
use plcc_generator::Language;
use plcc_generator::emit::{self, Audience, LANGUAGE_FOLDER, Profile};
use plcc_generator::names::NameAllocator;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    language: LanguageArg,
    #[command(flatten)]
    optimisation: Optimisation,
    /// Copy the interpreter to this file or folder
    #[arg(short, long, value_name = "PATH")]
    output: Option<PathBuf>,
    /// Also write the generated Cargo project to this folder. Without --release, it is in its plainest form
    #[arg(long, value_name = "DIR")]
    emit: Option<PathBuf>,
}

pub fn run(args: Args) -> Result<()> {
    let mut project = args.language.open()?;
    let profile = args.optimisation.profile();
    let mut path = match &args.emit {
        Some(folder) => {
            let language = project.check_runnable()?;
            let emitted_profile = if profile == Profile::Release { profile } else { Profile::Plain };
            emit_project(&project, &language, folder, emitted_profile)?;
            cache::interpreter_of(&mut project, &language, profile)?
        }
        None => cache::interpreter(&mut project, profile)?,
    };
    if let Some(target) = args.output {
        path = copy_interpreter(&path, target)?;
    }
    Ok(writeln!(output::stdout(), "{}", path.display())?)
}

fn copy_interpreter(built: &Path, mut target: PathBuf) -> Result<PathBuf> {
    if target.is_dir() || target.to_string_lossy().ends_with(std::path::is_separator) {
        target.push(built.file_name().unwrap_or_default());
    } else if target.extension().is_none() {
        target.set_extension(std::env::consts::EXE_EXTENSION);
    }
    let target = std::path::absolute(target)?;
    let target_start = if target.is_file() { Some(output::first_bytes(&target)?) } else { None };
    let built_start = output::first_bytes(built)?;
    let is_something_else = match target_start {
        // Executables for one system all start with the same bytes.
        Some(start) => !start.is_empty() && start.get(..2) != built_start.get(..2),
        None => target.exists(),
    };
    if is_something_else {
        bail!(
            "{} exists and is not an executable, so it is left alone; choose another name",
            target.display()
        );
    }
    let folder = target.parent().unwrap_or(&target);
    let copy = || -> std::io::Result<()> {
        fs::create_dir_all(folder)?;
        let temporary = tempfile::NamedTempFile::new_in(folder)?.into_temp_path();
        fs::copy(built, &temporary)?;
        Ok(temporary.persist(&target)?)
    };
    copy().with_context(|| format!("cannot write {}", target.display()))?;
    Ok(target)
}

/// Writes the Cargo project to `folder`. It replaces the files of an earlier `--emit`, and no others.
fn emit_project(project: &Project, language: &Language, folder: &Path, profile: Profile) -> Result<()> {
    let package = NameAllocator::default().claim_module(&project.name()).trim_matches('_').to_owned();
    let package = if package.starts_with(char::is_alphabetic) {
        format!("{package}-interpreter")
    } else {
        "interpreter".to_owned()
    };
    let mut files = manifest::project_files(&package, &manifest::dependencies(language), profile);
    let modules = emit::executable(language, &project.files, profile, Audience::People);
    if !has_mark(&folder.join("Cargo.toml")) {
        files.extend(modules.into_iter().map(|module| (module.path, module.text.into_bytes())));
        return output::create_files(folder, &files);
    }
    if let Some(users_file) =
        modules.iter().map(|module| folder.join(&module.path)).find(|path| path.exists() && !has_mark(path))
    {
        bail!("{} was not generated, so nothing was written; choose another folder", users_file.display());
    }
    let earlier = walkdir::WalkDir::new(folder.join(LANGUAGE_FOLDER)).into_iter().flatten();
    earlier.filter(|file| has_mark(file.path())).try_for_each(|file| fs::remove_file(file.path()))?;
    modules.iter().try_for_each(|module| write_file(&folder.join(&module.path), &module.text))?;
    files.iter().try_for_each(|(path, contents)| write_file(&folder.join(path), contents))
}
