//! Answers at a cursor. In a block, rust-analyzer adds to what the model knows.

use super::analysis::Model;
use super::analyzer::Analyzer;
use super::code::Code;
use super::draft::{Draft, Generated};
use super::hover::markdown;
use super::mentions::{Mention, Symbol};
use super::server::surviving;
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
    pub model: &'a Model<'a>,
    pub cursor: Place,
}

/// Whether the model knows as much of a name as rust-analyzer could.
fn is_settled(mention: &Mention) -> bool {
    mention.is_certain && !matches!(mention.symbol, Symbol::Member { owner: None, .. })
}

impl<'a> Query<'a> {
    fn code(&self) -> Option<Code<'a>> {
        let block = self.model.block_at(self.cursor).filter(|_| self.model.has_rust())?;
        Some(Code::new(self.model, block))
    }

    fn draft(&self) -> Option<Draft> {
        Some(Draft::new(self.workspace, self.model, &self.code()?, self.cursor))
    }

    fn ask<T: DeserializeOwned>(&mut self, method: &str, draft: &Draft) -> Option<(T, Generated)> {
        // The emitter is meant for specs that have no errors. If it fails on one, the model still answers.
        let generated =
            surviving(|| Ok(self.analyzer.is_ready(self.model).then(|| draft.generate()))).ok()???;
        Some((self.analyzer.ask(method, &generated)?, generated))
    }

    /// `is_unasked` if the editor asks only because a `.`, a `:` or a `<` was typed.
    pub fn completion(mut self, is_unasked: bool) -> Option<CompletionList> {
        let typed = self.model.typed_name(self.cursor);
        let mut is_incomplete = false;
        let mut items = match self.code() {
            None if self.model.block_at(self.cursor).is_some() => return None,
            None => self.model.completions_outside_code(typed),
            Some(code) if code.is_in_prose(self.cursor) => return None,
            Some(code) if is_unasked && ![".", "::"].contains(&code.near(code.index_from(typed), -1)) => {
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
                        let offered = list.items.into_iter().map(|item| as_plain_word(item, &items));
                        let offered: Vec<_> =
                            offered.filter(|it| !generated.is_plumbing(self.model, &it.label)).collect();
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
        let described = mention.as_ref().and_then(|it| self.model.describe(&it.symbol));
        let range = mention.as_ref().map(|it| self.model.analysis.range(it.place));
        if described.is_none() || !mention.as_ref().is_some_and(is_settled) {
            let answer = self.draft().and_then(|draft| self.ask::<Hover>("textDocument/hover", &draft));
            if let Some((Hover { contents: Contents::MarkupContent(text), .. }, _)) = answer {
                let text = without_module_path(&text.value).to_owned()
                    + &self.source_of(mention.as_ref(), &text.value);
                return Some(Hover::new(markdown(text).into(), range));
            }
        }
        Some(Hover::new(markdown(described?).into(), range))
    }

    /// The language of the member that rust-analyzer describes. It names the member's owner first.
    fn source_of(&self, mention: Option<&Mention>, described: &str) -> String {
        let source = || {
            let Symbol::Member { name, is_field, .. } = &mention?.symbol else { return None };
            let owner = described.lines().find(|line| line.contains("::"))?.rsplit("::").next()?;
            let member = self.model.member(owner.trim_end_matches("Methods"), name, *is_field)?;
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
        let is_known = !places.is_empty() && mention.as_ref().is_some_and(is_settled);
        let analysed = if is_known { None } else { self.analysed_definition().filter(|it| !it.is_empty()) };
        let of_model =
            || places.iter().map(|&place| self.workspace.location(self.model.analysis, place)).collect();
        Some(analysed.unwrap_or_else(of_model))
    }

    /// A place in generated code leads back to the spec. One in a library stays as it is.
    fn analysed_definition(&mut self) -> Option<Vec<Location>> {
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

/// Leaves out all that refers to a place in generated code. What the model knows too, it describes better.
fn as_plain_word(item: CompletionItem, of_model: &[CompletionItem]) -> CompletionItem {
    let insert_text = match item.text_edit {
        Some(CompletionItemTextEdit::TextEdit(edit)) => Some(edit.new_text),
        _ => item.insert_text,
    };
    let label = item.filter_text.clone().unwrap_or(item.label);
    if let Some(known) =
        of_model.iter().find(|it| (&it.label, it.kind) == (&label, item.kind) && it.documentation.is_some())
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

/// rust-analyzer begins with the path of the module, which the author never sees if it is generated.
fn without_module_path(text: &str) -> &str {
    let after =
        text.trim_start().strip_prefix("```rust\ninterpreter").and_then(|rest| rest.split_once("```"));
    after.map_or(text, |(_, rest)| rest).trim_start()
}
