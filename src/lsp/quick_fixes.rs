//! Offers the cures that have been compiled, as quick fixes.
//!
//! An editor asks for quick fixes whenever the cursor moves, and is then told only what is known. If the
//! author asks, the answer waits for a search.

use super::server::Server;
use super::{diagnostics, transport};
use anyhow::Result;
use gen_lsp_types::{self as lsp, CodeAction, CodeActionKind, Range, Uri};
use indexmap::IndexMap;
use lsp_server::{RequestId, Response};
use plcc_generator::files::Origin;
use serde_json::{Value, from_value};

/// The protocol's `triggerKind` for a request that the editor makes by itself.
const AUTOMATIC: u8 = 2;

/// A request for the quick fixes in some lines of a file.
pub struct Selection {
    request: RequestId,
    origin: Origin,
    lines: Range,
}

impl Selection {
    fn touches(&self, server: &Server, uri: &Uri, Range { start, end }: Range) -> bool {
        *uri == server.workspace.uri(&self.origin)
            && end.line >= self.lines.start.line
            && start.line <= self.lines.end.line
    }
}

impl Server {
    /// Answers a `codeAction` request, now or when the search has ended.
    pub fn ask_for_quick_fixes(&mut self, request: RequestId, params: &Value) -> Result<()> {
        let origin = self.workspace.origin(&from_value(params["textDocument"]["uri"].clone())?);
        let selection = Selection { request, origin, lines: from_value(params["range"].clone())? };
        if params["context"]["triggerKind"] != AUTOMATIC {
            self.reread();
            let mut must_wait = false;
            for (spec, analysis) in self.workspace.open_languages() {
                let mut faults = self.findings(&analysis).0.into_iter();
                let has_fault_here = faults.any(|fault| {
                    let (uri, converted) = diagnostics::convert(&self.workspace, &analysis, &fault, None);
                    selection.touches(self, &uri, converted.range)
                });
                if let Origin::Disk(path) = spec
                    && has_fault_here
                    && !self.compiler.has_searched(&analysis)
                {
                    self.compiler.compile(path, self.workspace.open_files())?;
                    must_wait = true;
                }
            }
            if must_wait {
                self.waiting_selections.push(selection);
                return Ok(());
            }
        }
        self.send_quick_fixes(selection);
        Ok(())
    }

    /// Answers the requests that are waiting, with the cures that are known now.
    pub fn answer_waiting_selections(&mut self) {
        for selection in std::mem::take(&mut self.waiting_selections) {
            self.send_quick_fixes(selection);
        }
    }

    fn send_quick_fixes(&mut self, selection: Selection) {
        let mut fixes = self.quick_fixes(&selection);
        // A file that is not open may have changed on the disk. The cures are then dropped.
        if !fixes.is_empty() {
            self.reread();
            fixes = self.quick_fixes(&selection);
        }
        transport::send(Response::new_ok(selection.request, fixes));
    }

    fn quick_fixes(&mut self, selection: &Selection) -> Vec<CodeAction> {
        // A parent's fault is found again in each language that extends it.
        let mut fixes = IndexMap::new();
        for analysis in self.workspace.open_languages().values() {
            let (faults, cures) = self.findings(analysis);
            for cure in &cures {
                let mended = faults.iter().filter(|fault| fault.place().is_some_and(|it| cure.covers(it)));
                let converted =
                    mended.map(|fault| diagnostics::convert(&self.workspace, analysis, fault, Some(cure)));
                let here = converted.filter(|(uri, it)| selection.touches(self, uri, it.range));
                let here: Vec<lsp::Diagnostic> = here.map(|(_, it)| it).collect();
                if here.is_empty() {
                    continue;
                }
                let mut edit = lsp::WorkspaceEdit::default();
                self.workspace.add_edits(&mut edit, analysis, &cure.edits);
                let advice =
                    cure.advice.first().map_or("", |it| it.split_once("; ").map_or(it, |(_, help)| help));
                fixes.entry(here.clone()).or_insert(CodeAction {
                    title: format!("{}: {advice}", if cure.is_guess { "A guess" } else { "Mend this" }),
                    kind: Some(CodeActionKind::QuickFix),
                    diagnostics: Some(here),
                    is_preferred: Some(!cure.is_guess),
                    edit: Some(edit),
                    ..Default::default()
                });
            }
        }
        fixes.into_values().collect()
    }
}
