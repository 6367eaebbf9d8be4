//! `compare --like`: names a mistake, by finding a known wrong variant of the model that behaves as the
//! other language does.

use super::{Effort, Finding, ModelLanguage, OtherLanguage, SpecOutline};
use crate::cases::one_line;
use crate::output::note;
use crate::project::{self, Report as _};
use anyhow::{Context, Result, bail};
use plcc_generator::Depth;
use plcc_generator::files::{Files, Origin};
use plcc_generator::spec::Spec;
use plcc_rs::BUNDLE;
use std::path::Path;

/// How many candidates a variant must agree on.
const TRIES: usize = 10_000;

/// The specs in `folder`: its folders that hold one, and its `.plcc` files.
pub fn in_folder(folder: &Path) -> Result<Vec<Origin>> {
    let entries = std::fs::read_dir(folder).with_context(|| format!("cannot read {}", folder.display()))?;
    let mut paths = entries.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    paths.sort();
    paths.retain(|path| path.is_dir() || path.extension().is_some_and(|it| it == "plcc"));
    let variants: Vec<Origin> = paths.iter().filter_map(|path| Origin::find(path, BUNDLE)).collect();
    if variants.is_empty() {
        bail!(
            "there is no variant in {}\n  help: give each its own folder there, with a comment at the top of its `grammar`",
            folder.display()
        );
    }
    Ok(variants)
}

/// The name and the opening comment of each variant that cannot be told apart from `other`.
pub fn matches(
    model: &ModelLanguage,
    variants: &[Origin],
    other: &OtherLanguage,
    finding: &Finding,
    effort: &Effort,
) -> Result<Vec<(String, String)>> {
    let effort = Effort { tries: Some(TRIES), ..*effort };
    let mut matches = Vec::new();
    for origin in variants {
        let mut variant = project::load(origin.clone());
        let language = variant.check(Depth::Everything)?;
        // A folder may serve a whole course, so skip a variant whose grammar is not the model's.
        let outline = SpecOutline::new(&language, &variant.files);
        if !outline.grammar_not_in(&model.outline).is_empty()
            || !model.outline.grammar_not_in(&outline).is_empty()
        {
            continue;
        }
        let Some(sentence) = opening_comment(&language.spec, &variant.files) else {
            note(format_args!(
                "warning: {origin} is left out, since no comment at its top names its mistake"
            ));
            continue;
        };
        if let Some(why_not_runnable) = language.why_not_runnable() {
            variant.diagnostics.push(why_not_runnable);
            return Err(variant.failure());
        }
        let variant_model = ModelLanguage::from_checked(&mut variant, language, Some(&finding.program))?;
        if variant_model.behaves_as(other, finding, &effort)? {
            matches.push((variant.name(), sentence));
        }
    }
    Ok(matches)
}

impl ModelLanguage {
    /// Whether this language does what `other` did on the finding, and a search finds no other
    /// difference.
    fn behaves_as(&self, other: &OtherLanguage, finding: &Finding, effort: &Effort) -> Result<bool> {
        // The finding is checked directly, since a search ignores any program on which its model hits a
        // limit.
        let run = super::runner::Runner::new(&self.executable).run(&finding.program, super::judge::FINAL)?;
        Ok((&run.output, run.ending) == (&finding.other.output, finding.other.ending)
            && self.compare(other, effort, &|_| ())?.finding.is_none())
    }
}

/// The first paragraph of the comment at the top of the spec, as one line.
fn opening_comment(spec: &Spec, files: &Files) -> Option<String> {
    let lines = spec.own().header.iter().map(|&line| files.text(line));
    let lines =
        lines.map(|line| line.trim().trim_start_matches('#').trim()).take_while(|line| !line.is_empty());
    let sentence = lines.map(one_line).collect::<Vec<_>>().join(" ");
    if sentence.is_empty() { None } else { Some(sentence) }
}
