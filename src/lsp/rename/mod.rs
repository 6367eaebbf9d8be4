//! Rename, which is complete or is refused.
//!
//! The edits cover every language nearby that reads an edited file, and each of those is checked
//! with the edits made before any is given to the editor.

mod edits;

use super::analysis::{Analysis, Model};
use super::mentions::{Mention, Symbol};
use super::role::reads;
use super::workspace::Workspace;
use anyhow::{Context, Result, bail, ensure};
use edits::Renaming;
use gen_lsp_types::WorkspaceEdit;
use plcc_generator::diagnostic::Severity;
use plcc_generator::files::{Origin, Place};
use std::collections::{BTreeSet, HashMap};
use std::rc::Rc;

/// The bytes to replace in each file, and their new text.
type Changes = HashMap<Origin, BTreeSet<(usize, usize, String)>>;

/// The name at the cursor, if it is of a sort that can be renamed.
pub fn target(model: &Model, cursor: Place) -> Result<Mention> {
    let mention = model.mention_at(cursor).context("there is no token, nonterminal, class or field here")?;
    let name = mention.symbol.name();
    match &mention.symbol {
        Symbol::Member { is_field: false, .. } => {
            bail!("only tokens, nonterminals, classes and fields can be renamed")
        }
        Symbol::Member { owner: None, .. } => {
            bail!("plcc-rs cannot tell whose `{name}` this is; rename it in its rule")
        }
        Symbol::Type(_) if model.production_of(name).is_none() || model.base_of(name).is_none() => {
            bail!(
                "`{name}` is not the class of an alternative; to rename a nonterminal's class, rename the nonterminal"
            )
        }
        _ => ensure!(!model.definitions(&mention).is_empty(), "the spec does not define `{name}`"),
    }
    Ok(mention)
}

pub fn rename(workspace: &Workspace, model: &Model, cursor: Place, new_name: &str) -> Result<WorkspaceEdit> {
    let renaming = Renaming::new(model, target(model, cursor)?.symbol, new_name)?;
    let mut all = WorkspaceEdit::default();
    if renaming.old == renaming.new {
        return Ok(all);
    }
    let spec = &model.analysis.project.origin;
    let parents = model.language.spec.layers.iter().map(|layer| layer.origin.canonical());
    let mut others = workspace.specs_around(spec);
    others.extend(parents.filter(|it| matches!(it, Origin::Disk(_))));
    let mut others: Vec<_> = others.iter().filter(|it| *it != spec).map(|it| workspace.load(it)).collect();
    let (mut waiting, mut affected, mut changes) =
        (vec![workspace.analysis(spec)], Vec::new(), Changes::new());
    while let Some(analysis) = waiting.pop() {
        let edits = renaming.edits(&sound_model(&analysis, "has an error, which could hide a use")?)?;
        workspace.add_edits(&mut all, &analysis, &edits);
        for (place, text) in edits {
            changes.entry(analysis.origin(place).clone()).or_default().insert((place.start, place.end, text));
        }
        // A file that is included is no language by itself.
        others.retain(|other| analysis.file(&other.origin).is_none() || is_layer(&analysis, &other.origin));
        let reading = others.extract_if(.., |other| changes.keys().any(|file| reads(other, file)));
        waiting.extend(reading.map(|project| Rc::new(Analysis::new(project))));
        affected.push(analysis);
    }
    let texts = changed_texts(&affected, &changes);
    for before in &affected {
        let after = Analysis::new(workspace.load_with(&before.project.origin, &texts));
        renaming
            .verify(&sound_model(before, "has an error")?, &sound_model(&after, "would have an error")?)?;
    }
    Ok(all)
}

fn is_layer(analysis: &Analysis, file: &Origin) -> bool {
    analysis.model().is_some_and(|it| it.language.spec.layers.iter().any(|it| it.origin.canonical() == *file))
}

fn sound_model<'a>(analysis: &'a Analysis, complaint: &str) -> Result<Model<'a>> {
    if let Some(error) = analysis.diagnostics().iter().find(|it| it.severity == Severity::Error) {
        bail!("{} {complaint}: {}", analysis.project.name(), error.message);
    }
    analysis.model().context("the spec cannot be read")
}

fn changed_texts(affected: &[Rc<Analysis>], changes: &Changes) -> HashMap<Origin, String> {
    let changed = changes.iter().filter_map(|(origin, edits)| {
        let mut text = affected.iter().find_map(|it| Some(it.text(it.file(origin)?).text.to_string()))?;
        edits.iter().rev().for_each(|(start, end, new)| text.replace_range(start..end, new));
        Some((origin.clone(), text))
    });
    changed.collect()
}
