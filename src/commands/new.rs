//! `new`: a small language, a variant of another, or a flattened copy.

use crate::cache::local_crates;
use crate::project::{self, Project, Report};
use crate::{cases, output};
use anyhow::{Result, bail};
use plcc_generator::files::{Files, Origin, SPEC_NAMES};
use plcc_generator::grammar::{Form, Nonterminal, ProductionId};
use plcc_generator::semantics::{Member, Method};
use plcc_generator::{Depth, Language, flatten};
use std::io::Write;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Args {
    /// The folder to make
    dir: PathBuf,
    /// Make a variant of this bundled or local language
    #[arg(long, value_name = "LANG")]
    from: Option<PathBuf>,
    /// Make a copy that stands alone, with all that it inherits written out
    #[arg(long, requires = "from")]
    copy: bool,
    /// Leave a `Class`, `Class.method` or `Class:init` out of the copy, as a gap that is "not written yet"
    #[arg(long, value_name = "NAMES", requires = "copy", value_delimiter = ',')]
    leave_out: Vec<String>,
}

type NewFiles = Vec<(PathBuf, Vec<u8>)>;

pub fn run(args: Args) -> Result<()> {
    if let Some(spec) = SPEC_NAMES.iter().map(|name| args.dir.join(name)).find(|path| path.exists()) {
        bail!("{} exists already, so nothing was written; choose another folder", spec.display());
    }
    let folder = resolved(&args.dir)?;
    let name = folder.file_name().unwrap_or_default().to_string_lossy().replace(char::is_control, " ");
    let files = match &args.from {
        Some(parent) => derived(project::open(parent)?, &name, &folder, &args)?,
        None => vec![
            ("grammar".into(), include_str!("../templates/grammar").replace("{name}", &name).into()),
            ("code".into(), include_str!("../templates/code").into()),
            ("tests/sums.input".into(), include_str!("../templates/sums.input").into()),
            ("tests/sums.expected".into(), include_str!("../templates/sums.expected").into()),
        ],
    };
    output::create_files(&args.dir, &files)?;
    let grammar = args.dir.join("grammar");
    Ok(writeln!(
        output::stdout(),
        "Wrote {}. In its folder, try `plcc-rs test` and `plcc-rs rep`.",
        grammar.display()
    )?)
}

/// The real path of a folder that may not exist yet.
pub(super) fn resolved(folder: &Path) -> Result<PathBuf> {
    let folder = std::path::absolute(folder)?;
    let existing = folder.ancestors().find(|ancestor| ancestor.exists()).unwrap_or(&folder);
    Ok(dunce::canonicalize(existing)?.join(folder.strip_prefix(existing)?))
}

/// The files of a variant or a copy of `parent`, with the parent's tests.
fn derived(mut parent: Project, name: &str, folder: &Path, args: &Args) -> Result<NewFiles> {
    let language = parent.check(Depth::Everything)?;
    if let Some(foreign) = &language.semantics.foreign {
        bail!("the semantics of {} are in {foreign}; `plcc-rs port` starts a Rust version", parent.name());
    }
    let mut files: NewFiles = if args.copy {
        copy(language, &mut parent, &args.leave_out)?
    } else {
        vec![("grammar".into(), variant(&language, &parent, name, folder).into())]
    };
    // Copy the parent's tests. They pass from the start, and later show what a change breaks.
    files.extend(
        cases::public_files(&parent.origin.folder().join("tests"))?
            .into_iter()
            .map(|(path, bytes)| (Path::new("tests").join(path), bytes)),
    );
    Ok(files)
}

fn copy(mut language: Language, parent: &mut Project, left_out: &[String]) -> Result<NewFiles> {
    let mut gaps = flatten::Gaps::default();
    for error in left_out.iter().filter_map(|target| gaps.add(target, &language).err()) {
        parent.diagnostics.push(error);
    }
    if parent.diagnostics.has_errors() {
        parent.report();
        bail!("nothing was written");
    }
    // A crate's path is relative to the parent's folder, so make it absolute for the copy.
    for index in 0..language.spec.crates.len() {
        let requirement = local_crates::requirement(&language.spec, &language.spec.crates[index]);
        language.spec.crates[index].requirement.text = requirement;
    }
    let files = flatten::files(&language, &parent.files, &gaps);
    Ok(files.into_iter().map(|(name, text)| (name.into(), text.into())).collect())
}

/// The name or path by which a spec in `folder` refers to `parent` in its `%extends` line.
pub(super) fn extends_path(parent: &Origin, folder: &Path) -> String {
    let Origin::Disk(file) = parent.canonical() else {
        return parent.language_name();
    };
    // Name only the folder, if the spec is the one that would be found there.
    let path = match file.parent() {
        Some(parent_folder) if Origin::find(parent_folder, &[]) == Some(Origin::Disk(file.clone())) => {
            parent_folder
        }
        _ => &file,
    };
    // Use a relative path only for a nearby parent, since the two are then likely to be moved together.
    let near = pathdiff::diff_paths(path, folder)
        .filter(|relative| relative.iter().filter(|part| *part == "..").count() <= 2);
    near.as_deref().unwrap_or(path).to_string_lossy().replace('\\', "/")
}

/// The `grammar` of a new variant. It extends `parent`, and has a worked example in comments if it can.
fn variant(language: &Language, parent: &Project, name: &str, folder: &Path) -> String {
    let choices = language
        .grammar
        .nonterminals
        .iter()
        .filter(|it| it.form == Form::Choice && !is_matched_whole(language, &parent.files, it));
    let is_compound = |index: &ProductionId| language.grammar.productions[*index].items.len() > 1;
    // The example extends the nonterminal that has the most compound alternatives, usually the
    // expressions.
    let extended =
        choices.max_by_key(|choice| choice.productions.iter().filter(|index| is_compound(index)).count());
    let fill_in = |template: &str| {
        template
            .replace("{parent}", &parent.name())
            .replace("{reference}", &extends_path(&parent.origin, folder))
            .replace("{name}", name)
    };
    // The worked example adds an alternative, which needs a nonterminal that has some.
    let Some(Nonterminal { name: nonterminal, class: base, productions, .. }) = extended else {
        return fill_in(include_str!("../templates/plain-variant"));
    };
    let required = language
        .semantics
        .classes
        .get(base)
        .into_iter()
        .flat_map(|class| class.methods())
        .filter(|it| !it.has_body || it.required.is_some());
    // Among operators, a rule that ends in an operand needs a level.
    let has_operators = productions.iter().any(|&it| language.grammar.productions[it].operator.is_some());
    let level = match language.spec.levels.first() {
        Some(loosest) if has_operators => {
            format!("# %right Same{base} looser than {}\n", loosest.classes[0].text)
        }
        _ => String::new(),
    };
    let stub = |method: &Method| {
        let signature = parent.files.text(method.signature_place).replace('\n', " ");
        let arguments = method.parameter_names().join(", ");
        format!("# {signature} {{\n#     self.inner.{}({arguments})\n# }}\n", method.name.text)
    };
    fill_in(
        &include_str!("../templates/variant")
            .replace("{nonterminal}", nonterminal)
            .replace("{class}", base)
            .replace("{level}", &level)
            .replace("{methods}", &required.map(stub).collect::<String>()),
    )
}

/// Whether some function matches every alternative of a nonterminal, with no `_` for a new one.
fn is_matched_whole(language: &Language, files: &Files, nonterminal: &Nonterminal) -> bool {
    let classes = || nonterminal.productions.iter().map(|&it| &language.grammar.productions[it].class);
    let mut bodies =
        language.semantics.members().flat_map(Member::functions).map(|it| files.text(it.body.place));
    bodies.any(|body| {
        !body.contains("_ =>")
            && classes().all(|class| body.contains(&format!("{}::{class}(", nonterminal.class)))
    })
}
