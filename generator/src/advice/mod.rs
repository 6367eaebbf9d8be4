//! Explains mistakes in Rust to someone who knows Java, and proposes changes that may mend them.
//!
//! `rules.txt` lists the known mistakes. A rule has patterns of tokens with replacements, so it corrects
//! the author's own line: `return new IntVal(-n);` becomes `return Ok(Val::from(-n));`.
//!
//! `table` parses the rules. `code` splits a block into tokens, and `pattern` matches a rule against
//! them. A pattern's placeholders, such as `$expr`, are called *holes*, and `holes` defines them.
//! `draft` applies the replacements to a copy of the block, and turns the differences into edits.

mod code;
mod draft;
mod holes;
mod matching;
mod pasted;
mod pattern;
mod site;
mod table;

pub(crate) use code::TokenizedCode;

use crate::diagnostic::Diagnostic;
use crate::files::{Files, Place};
use crate::semantics::AnalysedSpec;
use crate::spec::{BlockDef, Spec};
use draft::BlockDraft;
use site::KnownNames;

/// A longer member or block gets no advice, since matching takes more than linear time.
const MAX_TOKENS: usize = 800;
const MAX_BLOCK_BYTES: usize = 32 << 10;

/// The tool compiles copies of a method, whose names have this after the method's own.
pub const COPY_MARK: &str = "_copy_";

/// Gives advice on the errors of one language.
pub struct Adviser<'a>(KnownNames<'a>);

/// Rewords a block's syntax error, and adds proposals to it.
pub fn on_syntax_error(error: Diagnostic, model: AnalysedSpec) -> Diagnostic {
    Adviser::new(model).advise(error, true)
}

impl<'a> Adviser<'a> {
    pub fn new(model: AnalysedSpec<'a>) -> Adviser<'a> {
        Adviser(KnownNames::new(model))
    }

    /// Translates a function of `block` whose body is Java. Returns `None` if that takes a guess.
    pub fn translate(&self, block: &BlockDef, function: &str) -> Option<String> {
        let mut draft = BlockDraft::of_text(&self.0, block, function, "");
        if draft.code.len() > MAX_TOKENS {
            return None;
        }
        let applied = draft.translate_java(true);
        applied.iter().all(|(rule, _)| !rule.is_guess).then_some(draft.code.text)
    }

    /// Rewords an error if a rule explains it, and adds the rules' proposals to it.
    /// `is_syntax` is true for an error from parsing the block, and false for one from the compiler.
    pub(crate) fn advise(&self, error: Diagnostic, is_syntax: bool) -> Diagnostic {
        let model = self.0.model;
        let Some(block) = error.place().and_then(|place| block_at(model.spec, place)) else { return error };
        if let Some(pasted) = pasted::advice(&error, block.code, model.files) {
            return pasted;
        }
        if block.code.end - block.code.start > MAX_BLOCK_BYTES {
            return error;
        }
        let error_text = error_text(&error);
        let draft = BlockDraft::new(&self.0, block, &error_text);
        let place = error.labels[0].0;
        let tokens = draft.code.tokens_in(place.start - block.code.start..place.end - block.code.start);
        if draft.code.member(tokens.start).len() > MAX_TOKENS {
            return error;
        }
        matching::apply_rules(&error, &draft, &tokens, is_syntax)
    }
}

/// A line for an error's message, and a line for each of its labels.
pub(crate) fn error_text(error: &Diagnostic) -> String {
    error.labels.iter().fold(error.message.clone(), |text, (_, label)| text + "\n" + label)
}

fn block_at(spec: &Spec, place: Place) -> Option<&BlockDef> {
    spec.layers.iter().flat_map(|layer| &layer.blocks).find(|block| block.code.contains(place.at_start()))
}

/// The method or other member of a block that holds `place`, even if the block is not valid Rust.
pub fn member_at(spec: &Spec, files: &Files, place: Place) -> Option<Place> {
    let block = block_at(spec, place)?;
    let code = TokenizedCode::new(files.text(block.code));
    let offset = place.start - block.code.start;
    let member = code.member(code.tokens_in(offset..offset).start.min(code.len().checked_sub(1)?));
    Some(block.code.part(code.bytes(member)))
}

/// The `say` line of each rule. A test uses these to check that every rule is exercised.
pub fn sentences() -> impl Iterator<Item = &'static str> {
    table::RULES.iter().map(|rule| rule.sentence)
}
