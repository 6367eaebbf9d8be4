//! Completion, hover, signature help and go to definition at a cursor. Answers come from the model, and
//! inside a block also from rust-analyzer.

use super::analysis::SpecModel;
use super::analyzer::Analyzer;
use super::code::BlockCode;
use super::draft::{Draft, GeneratedDraft};
use super::hover::markdown;
use super::mentions::{Mention, SpecSymbol};
use super::server::catch_panic;
use super::workspace::Workspace;
use gen_lsp_types::{
    CompletionItem, CompletionItemKind, CompletionItemTextEdit, CompletionList, Contents, Hover, Location,
    Range, SignatureHelp, TextEdit,
};
use plcc_generator::files::Place;
use serde::de::DeserializeOwned;
use std::collections::HashSet;

pub struct Query<'a> {
    pub workspace: &'a Workspace,
    pub analyzer: &'a mut Analyzer,
    pub model: &'a SpecModel<'a>,
    pub cursor: Place,
}

/// Whether the model is sure what a name means, so that rust-analyzer need not be asked.
fn is_resolved(mention: &Mention) -> bool {
    mention.is_certain && !matches!(mention.symbol, SpecSymbol::Member { owner: None, .. })
}

impl<'a> Query<'a> {
    fn code(&self) -> Option<BlockCode<'a>> {
        if !self.model.has_rust() {
            return None;
        }
        let block = self.model.block_at(self.cursor)?;
        Some(BlockCode::new(self.model, block))
    }

    fn draft(&self) -> Option<Draft> {
        Some(Draft::new(self.workspace, self.model, &self.code()?, self.cursor))
    }

    /// Asks rust-analyzer about a draft. Returns its answer, and the generated code that the answer
    /// refers to.
    fn ask<T: DeserializeOwned>(&mut self, method: &str, draft: &Draft) -> Option<(T, GeneratedDraft)> {
        // The emitter is meant for specs that have no errors. If it fails on one, the model still answers.
        let generate = || Ok(if self.analyzer.is_ready(self.model) { draft.generate() } else { None });
        let generated = catch_panic(generate).ok().flatten()?;
        Some((self.analyzer.ask(method, &generated)?, generated))
    }

    /// `is_automatic` is true if the editor asks only because a `.`, a `:` or a `<` was typed.
    pub fn completion(mut self, is_automatic: bool) -> Option<CompletionList> {
        let typed = self.model.typed_name(self.cursor);
        let mut is_incomplete = false;
        let mut items = match self.code() {
            None if self.model.block_at(self.cursor).is_some() => return None,
            None => self.model.completions_outside_code(typed),
            Some(code) if code.is_in_comment_or_string(self.cursor) => return None,
            Some(code)
                if is_automatic && ![".", "::"].contains(&code.word_near(code.index_from(typed), -1)) =>
            {
                return None;
            }
            Some(code) => match self.model.methods_to_override(&code, typed) {
                Some(items) => items,
                None => {
                    let draft = self.draft()?;
                    let mut items = draft.analysis.model()?.completions_in_code(&code, typed);
                    let answer = self.ask::<CompletionList>("textDocument/completion", &draft);
                    is_incomplete = answer.is_none() && self.analyzer.is_running();
                    if let Some((list, generated)) = answer {
                        let offered = list.items.into_iter().map(|item| without_positions(item, &items));
                        let offered: Vec<_> = offered
                            .filter(|item| !generated.is_generated_helper(self.model, &item.label))
                            .collect();
                        items.splice(0..0, offered);
                    }
                    items
                }
            },
        };
        let mut seen = HashSet::new();
        items.retain(|item| seen.insert((item.label.clone(), item.kind == Some(CompletionItemKind::Field))));
        let range = self.model.analysis.range(typed);
        for item in &mut items {
            let text = item.insert_text.take().unwrap_or_else(|| item.label.clone());
            item.text_edit = Some(TextEdit::new(range, text).into());
        }
        Some(CompletionList { is_incomplete, items, ..Default::default() })
    }

    pub fn hover(mut self) -> Option<Hover> {
        let mention = self.model.mention_at(self.cursor);
        let described = mention.as_ref().and_then(|mention| self.model.describe(&mention.symbol));
        let range = mention.as_ref().map(|mention| self.model.analysis.range(mention.place));
        if described.is_none() || !mention.as_ref().is_some_and(is_resolved) {
            let answer = self.draft().and_then(|draft| self.ask::<Hover>("textDocument/hover", &draft));
            if let Some((Hover { contents: Contents::MarkupContent(text), .. }, _)) = answer {
                let text = without_module_path(&text.value).to_owned()
                    + &self.source_of(mention.as_ref(), &text.value);
                return Some(Hover::new(markdown(text).into(), range));
            }
        }
        Some(Hover::new(markdown(described?).into(), range))
    }

    /// A line such as "From V4." that says which language defines the member under the cursor, or else an
    /// empty string. `described` is rust-analyzer's hover text. The member's owner is taken from the end of
    /// the first `a::b` path in it.
    fn source_of(&self, mention: Option<&Mention>, described: &str) -> String {
        let source = || {
            let SpecSymbol::Member { name, is_field, .. } = &mention?.symbol else { return None };
            let owner = described.lines().find(|line| line.contains("::"))?.rsplit("::").next()?;
            let member = self.model.member(owner.trim_end_matches("Methods_"), name, *is_field)?;
            member.place.map(|_| format!("\n\nFrom {}.", member.source))
        };
        source().unwrap_or_default()
    }

    pub fn signature_help(mut self) -> Option<SignatureHelp> {
        let draft = self.draft()?;
        match self.ask("textDocument/signatureHelp", &draft) {
            Some((help, _)) => Some(help),
            None => draft.analysis.model()?.signature_help(&self.code()?, self.cursor),
        }
    }

    pub fn definition(mut self) -> Option<Vec<Location>> {
        if let Some(file) = self.model.file_named_at(self.cursor) {
            return Some(vec![Location::new(self.workspace.uri(&file), Range::default())]);
        }
        let mention = self.model.mention_at(self.cursor);
        let places = mention.as_ref().map(|it| self.model.definitions(it)).unwrap_or_default();
        let is_known = !places.is_empty() && mention.as_ref().is_some_and(is_resolved);
        let from_analyzer =
            if is_known { None } else { self.analyzer_definition().filter(|it| !it.is_empty()) };
        let from_model =
            || places.iter().map(|&place| self.workspace.location(self.model.analysis, place)).collect();
        Some(from_analyzer.unwrap_or_else(from_model))
    }

    /// rust-analyzer's definitions. A location in generated code is mapped back to the spec, and a
    /// location in a library stays as it is.
    fn analyzer_definition(&mut self) -> Option<Vec<Location>> {
        let draft = self.draft()?;
        let (found, generated) = self.ask::<Vec<Location>>("textDocument/definition", &draft)?;
        let in_spec = |location: Location| {
            let Some(path) = self.analyzer.module_path(&location.uri) else { return Some(location) };
            let (place, start) =
                generated.origin(&draft, self.model.analysis, &path, location.range.start)?;
            Some(Location::new(self.workspace.uri(draft.analysis.origin(place)), Range::new(start, start)))
        };
        Some(found.into_iter().filter_map(in_spec).collect())
    }
}

/// Strips from rust-analyzer's completion all that refers to positions in generated code. If the model
/// offers the same item with docs, the model's item is used.
fn without_positions(item: CompletionItem, from_model: &[CompletionItem]) -> CompletionItem {
    let insert_text = match item.text_edit {
        Some(CompletionItemTextEdit::TextEdit(edit)) => Some(edit.new_text),
        _ => item.insert_text,
    };
    let label = item.filter_text.clone().unwrap_or(item.label);
    if let Some(known) = from_model
        .iter()
        .find(|known| (&known.label, known.kind) == (&label, item.kind) && known.documentation.is_some())
    {
        return CompletionItem { sort_text: item.sort_text, ..known.clone() };
    }
    CompletionItem {
        label,
        insert_text,
        text_edit: None,
        additional_text_edits: None,
        command: None,
        data: None,
        ..item
    }
}

/// Removes the module path that rust-analyzer's hover text starts with, if the module is generated: the
/// author never sees such a module.
fn without_module_path(text: &str) -> &str {
    let after =
        text.trim_start().strip_prefix("```rust\ninterpreter").and_then(|rest| rest.split_once("```"));
    after.map_or(text, |(_, rest)| rest).trim_start()
}
