//! `show`: a class, a kind of value or one of the runtime's types, as a language has it.

use crate::output;
use crate::project;
use crate::reference::language::{DocumentedLanguage, Entry};
use anyhow::{Result, bail};
use clap::builder::styling::Style;
use plcc_generator::Depth;
use plcc_generator::files::Origin;
use plcc_generator::spelling::nearest;
use project::Report;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  plcc-rs show V4 ProcVal\n  plcc-rs show . Env\n  plcc-rs show SET Val.de_ref\n  plcc-rs show V6 eval"
)]
pub struct Args {
    /// A folder that holds `grammar`, `spec` or `spec.plcc`; a spec file; or a bundled name such as V6
    #[arg(value_name = "LANG", default_value = ".")]
    language: PathBuf,
    /// A class, a type, `Class.member`, or a method of any class [default: list the names]
    name: Option<String>,
}

pub fn run(mut args: Args) -> Result<ExitCode> {
    // In a language's folder, `show Val` means `show . Val`.
    let is_language = |path: &Path| Origin::find(path, plcc_rs::BUNDLE).is_some();
    if args.name.is_none() && !is_language(&args.language) && is_language(Path::new(".")) {
        args.name = Some(std::mem::replace(&mut args.language, ".".into()).to_string_lossy().into_owned());
    }
    let mut project = project::open(&args.language)?;
    // Errors do not stop this command, since it is most needed while a spec has some.
    let Some(language) = project.analyse(Depth::Everything) else { return Err(project.failure()) };
    if project.diagnostics.has_errors() {
        output::note("note: the spec has errors, so parts may be missing; `plcc-rs check` shows them");
    }
    let entries = DocumentedLanguage { language: &language, files: &project.files }.entries();
    let mut out = output::stdout();
    let Some(name) = args.name else {
        let width = entries.iter().map(|entry| entry.name.chars().count()).max().unwrap_or_default();
        entries.iter().try_for_each(|entry| writeln!(out, "{:width$}  {}", entry.name, entry.summary))?;
        return Ok(ExitCode::SUCCESS);
    };
    let known: Vec<String> = entries.iter().flat_map(names).collect();
    let found = select(entries, &name);
    if found.is_empty() {
        let listing = format!("`plcc-rs show {}` lists its names", args.language.display());
        let help = match nearest(&name, known) {
            _ if name == "IntVal" => "an integer is a `Val`, and its arithmetic is that of `Int`".to_owned(),
            Some(meant) => format!("did you mean `{meant}`? {listing}"),
            None => listing,
        };
        bail!("{} has nothing named `{name}`\n  help: {help}", project.name());
    }
    for (index, entry) in found.iter().enumerate() {
        write!(out, "{}{}", if index == 0 { "" } else { "\n" }, text(entry))?;
    }
    Ok(ExitCode::SUCCESS)
}

/// Every way to ask for an entry or a part of it.
fn names(entry: &Entry) -> Vec<String> {
    let members = entry.parts.iter().filter(|part| !part.name.is_empty());
    let members = members.flat_map(|part| [part.name.clone(), format!("{}.{}", entry.name, part.name)]);
    std::iter::once(entry.name.clone()).chain(members).collect()
}

/// The entries to print for `name`. If it names a class or a type, that is its whole entry. Otherwise it is
/// taken as `member` or `Class.member`, and each entry that has that member is cut down to it.
fn select(mut entries: Vec<Entry>, name: &str) -> Vec<Entry> {
    let name = match name.strip_prefix('<').and_then(|it| it.strip_suffix('>')) {
        Some(nonterminal) => plcc_generator::spec::class_name(nonterminal),
        None => name.trim_end_matches(['!', '(', ')']).replace("::", "."),
    };
    if let Some(index) = entries.iter().position(|entry| entry.name == name) {
        return vec![entries.swap_remove(index)];
    }
    let (class, member) =
        name.split_once('.').map_or((None, &*name), |(class, member)| (Some(class), member));
    entries.retain_mut(|entry| {
        // An inherited member is shown only with the class that defines it, unless a class is named.
        entry.parts.retain(|part| part.name == member && (class.is_some() || !part.is_inherited));
        !member.is_empty() && !entry.parts.is_empty() && class.is_none_or(|class| class == entry.name)
    });
    entries
}

fn text(entry: &Entry) -> String {
    let (bold, dim) = (Style::new().bold(), Style::new().dimmed());
    let mut text = format!("{bold}{}{bold:#}: {}\n", entry.name, entry.summary);
    for group in entry.parts.chunk_by(|a, b| a.source == b.source) {
        text += &format!("\n{dim}// {}{dim:#}\n", group[0].source);
        for (index, part) in group.iter().enumerate() {
            let is_spaced = index > 0 && (part.code.contains('\n') || group[index - 1].code.contains('\n'));
            let code = part.code.replace(|c: char| c.is_control() && !"\n\t".contains(c), "");
            text += &format!("{}{code}\n", if is_spaced { "\n" } else { "" });
        }
    }
    text
}
