//! Renames a token, nonterminal, class or field. A rename is either complete or refused.
//!
//! The edits cover every nearby language that reads an edited file. Each such language is analysed and
//! compiled with the edits applied, before any edit is sent to the editor.

mod edits;

use super::analysis::{Analysis, SpecModel};
use super::mentions::{Mention, SpecSymbol};
use super::role::reads;
use super::workspace::Workspace;
use crate::cures::Version;
use anyhow::{Context, Result, bail, ensure};
use edits::Renaming;
use gen_lsp_types::WorkspaceEdit;
use plcc_generator::Project;
use plcc_generator::diagnostic::{Diagnostic, Severity};
use plcc_generator::files::{Origin, Place};
use std::collections::{BTreeSet, HashMap};
use std::rc::Rc;

/// The bytes to replace in each file, and their new text.
type Changes = HashMap<Origin, BTreeSet<(usize, usize, String)>>;

/// The name at the cursor, if it is of a sort that can be renamed.
pub fn renamable_mention(model: &SpecModel, cursor: Place) -> Result<Mention> {
    let mention = model.mention_at(cursor).context("there is no token, nonterminal, class or field here")?;
    let name = mention.symbol.name();
    match &mention.symbol {
        SpecSymbol::Member { is_field: false, .. } => {
            bail!("only tokens, nonterminals, classes and fields can be renamed")
        }
        SpecSymbol::Member { owner: None, .. } => {
            bail!("plcc-rs cannot tell whose `{name}` this is; rename it in its rule")
        }
        SpecSymbol::Type(_) if model.production_of(name).is_none() || model.base_of(name).is_none() => {
            bail!(
                "`{name}` is not the class of an alternative; to rename a nonterminal's class, rename the nonterminal"
            )
        }
        SpecSymbol::Token(_)
            if model.language.spec.tokens.iter().any(|it| it.is_implied && it.name.text == name) =>
        {
            bail!("`{name}` has no `token` line, so plcc-rs chooses its name")
        }
        _ => ensure!(!model.definitions(&mention).is_empty(), "the spec does not define `{name}`"),
    }
    Ok(mention)
}

pub fn rename(
    workspace: &Workspace,
    model: &SpecModel,
    cursor: Place,
    new_name: &str,
) -> Result<WorkspaceEdit> {
    let renaming = Renaming::new(model, renamable_mention(model, cursor)?.symbol, new_name)?;
    let mut workspace_edit = WorkspaceEdit::default();
    if renaming.old == renaming.new {
        return Ok(workspace_edit);
    }
    let spec = &model.analysis.project.origin;
    let parents = model.language.spec.layers.iter().map(|layer| layer.origin.canonical());
    let mut others = workspace.specs_around(spec);
    others.extend(parents.filter(|it| matches!(it, Origin::Disk(_))));
    let mut others: Vec<_> = others.iter().filter(|it| *it != spec).map(|it| workspace.load(it)).collect();
    let mut waiting = vec![workspace.analysis(spec)];
    let mut affected = Vec::new();
    let mut changes = Changes::new();
    // Collect the edits of each affected language. A language is affected if it reads an edited file, and
    // its own edits may affect more.
    while let Some(analysis) = waiting.pop() {
        let edits = renaming.edits(&error_free_model(&analysis, "has an error, which could hide a use")?)?;
        workspace.add_edits(&mut workspace_edit, &analysis, &edits);
        for (place, text) in edits {
            changes.entry(analysis.origin(place).clone()).or_default().insert((place.start, place.end, text));
        }
        // Drop the files that this language includes, since they are not languages by themselves.
        others.retain(|other| analysis.file(&other.origin).is_none() || is_layer(&analysis, &other.origin));
        let reading = others.extract_if(.., |other| changes.keys().any(|file| reads(other, file)));
        waiting.extend(reading.map(|project| Rc::new(Analysis::new(project))));
        affected.push(analysis);
    }
    let texts = changed_texts(&affected, &changes);
    for before in &affected {
        let after = Analysis::new(workspace.load_with(&before.project.origin, &texts));
        renaming.verify(
            &error_free_model(before, "has an error")?,
            &error_free_model(&after, "would have an error")?,
        )?;
        check_that_it_compiles(before, workspace.load_with(&before.project.origin, &texts))?;
    }
    Ok(workspace_edit)
}

/// Only the compiler finds every use of a name, such as a field that is passed to a macro.
fn check_that_it_compiles(before: &Analysis, after: Project) -> Result<()> {
    if before.model().is_none_or(|model| model.blocks().next().is_none()) {
        return Ok(());
    }
    let first_error = |project: Project| -> Result<Option<String>> {
        let version = Version::of(project).context("a rename is compiled before it is offered")?;
        let describe = |error: &Diagnostic| {
            let place = version.project.files.describe(error.place().unwrap_or_default());
            format!("{}, at {place}", error.message)
        };
        Ok(version.diagnostics(Severity::Error).next().map(describe))
    };
    let Some(error) = first_error(after)? else { return Ok(()) };
    let name = before.project.name();
    match first_error(before.project.edited(&[]))? {
        Some(earlier) => bail!("{name} has an error, which could hide a use: {earlier}"),
        None => bail!("{name} would not compile, since a use of the name cannot be renamed: {error}"),
    }
}

fn is_layer(analysis: &Analysis, file: &Origin) -> bool {
    analysis
        .model()
        .is_some_and(|model| model.language.spec.layers.iter().any(|layer| layer.origin.canonical() == *file))
}

/// The model of a language that has no errors. Otherwise fails, with `complaint` in the message.
fn error_free_model<'a>(analysis: &'a Analysis, complaint: &str) -> Result<SpecModel<'a>> {
    if let Some(error) = analysis.diagnostics().iter().find(|it| it.severity == Severity::Error) {
        bail!("{} {complaint}: {}", analysis.project.name(), error.message);
    }
    analysis.model().context("the spec cannot be read")
}

/// The text of each changed file after its edits.
fn changed_texts(affected: &[Rc<Analysis>], changes: &Changes) -> HashMap<Origin, String> {
    let changed = changes.iter().filter_map(|(origin, edits)| {
        let mut text = affected
            .iter()
            .find_map(|analysis| Some(analysis.text(analysis.file(origin)?).text.to_string()))?;
        for (start, end, new) in edits.iter().rev() {
            text.replace_range(start..end, new);
        }
        Some((origin.clone(), text))
    });
    changed.collect()
}
