//! The server's state, what it is told, and the diagnostics that it publishes.

use super::analysis::Analysis;
use super::analyzer::Analyzer;
use super::compiler::Compiler;
use super::program::{self, Tables};
use super::role::Role;
use super::workspace::Workspace;
use super::{Event, diagnostics, transport};
use anyhow::{Result, bail};
use gen_lsp_types::{self as lsp, TextDocumentContentChangeEvent as Change, Uri};
use lsp_server::{Notification, Request};
use plcc_generator::diagnostic::Diagnostic;
use plcc_generator::files::Origin;
use serde_json::from_value;
use std::collections::{HashMap, HashSet};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::Sender;

#[derive(Clone, Copy, PartialEq)]
pub enum Stage {
    Starting,
    Serving,
    ShutDown,
}

pub struct Server {
    pub stage: Stage,
    pub workspace: Workspace,
    pub analyzer: Analyzer,
    pub compiler: Compiler,
    /// Whether the editor can be told to ask for programs' colours again.
    pub can_recolour: bool,
    /// By spec file. They are dropped when any spec changes.
    tables: HashMap<Origin, Option<Tables>>,
    published: HashMap<Uri, Vec<lsp::Diagnostic>>,
    has_news: bool,
    /// Why the compiler could not be run. Each reason is told once.
    told: HashSet<String>,
}

/// A fault in the tool costs one answer, and not the whole server.
pub fn surviving<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| bail!("plcc-rs has a fault; its log says where"))
}

impl Server {
    pub fn new(events: Sender<Event>) -> Server {
        Server {
            stage: Stage::Starting,
            workspace: Workspace::default(),
            analyzer: Analyzer::default(),
            compiler: Compiler::new(events),
            can_recolour: false,
            tables: HashMap::new(),
            published: HashMap::new(),
            has_news: false,
            told: HashSet::new(),
        }
    }

    pub fn take_notice(&mut self, Notification { method, params }: Notification) {
        if self.stage == Stage::Serving
            && let Err(error) = surviving(|| self.apply(&method, params))
        {
            crate::output::note(format!("{method}: {error:#}"));
        }
    }

    fn apply(&mut self, method: &str, params: serde_json::Value) -> Result<()> {
        match method {
            "textDocument/didOpen" => {
                let lsp::DidOpenTextDocumentParams { text_document: opened } = from_value(params)?;
                let origin = self.workspace.origin(&opened.uri);
                self.workspace.set_text(opened.uri, opened.text);
                self.reread();
                self.publish();
                if let Some(model) = self.workspace.analysis_of(&origin).as_ref().and_then(|it| it.model()) {
                    self.analyzer.warm_up(&model);
                }
            }
            "textDocument/didChange" => {
                let mut changed: lsp::DidChangeTextDocumentParams = from_value(params)?;
                let uri = changed.text_document.text_document_identifier.uri;
                let Some(document) = self.workspace.documents.get(&self.workspace.origin(&uri)) else {
                    bail!("{uri} is not open");
                };
                let Some(Change::TextDocumentContentChangeWholeDocument(whole)) =
                    changed.content_changes.pop()
                else {
                    bail!("the server takes a document's whole text");
                };
                if matches!(document.role, Role::Spec(_)) {
                    self.drop_tables();
                }
                self.workspace.set_text(uri, whole.text);
                self.has_news = true;
            }
            "textDocument/didSave" => {
                let saved: lsp::DidSaveTextDocumentParams = from_value(params)?;
                let origin = self.workspace.origin(&saved.text_document.uri);
                self.reread();
                for (spec, analysis) in self.workspace.open_languages() {
                    if let (Origin::Disk(path), Some(_)) = (spec, analysis.file(&origin)) {
                        self.compiler.compile(path)?;
                    }
                }
            }
            "textDocument/didClose" => {
                let closed: lsp::DidCloseTextDocumentParams = from_value(params)?;
                let origin = self.workspace.origin(&closed.text_document.uri);
                self.workspace.documents.shift_remove(&origin);
                self.reread();
            }
            "workspace/didChangeWatchedFiles" => self.reread(),
            _ => {}
        }
        Ok(())
    }

    fn reread(&mut self) {
        self.has_news = true;
        self.drop_tables();
        self.workspace.reread();
    }

    fn drop_tables(&mut self) {
        if !std::mem::take(&mut self.tables).is_empty() && self.can_recolour {
            let id = fastrand::i32(0..).into();
            transport::send(Request::new(id, "workspace/semanticTokens/refresh".to_owned(), ()));
        }
    }

    /// The tables for an open program, and its text.
    pub fn program(&mut self, origin: &Origin) -> Option<(&Tables, &str)> {
        let document = self.workspace.documents.get(origin)?;
        let Role::Program(spec) = &document.role else { return None };
        let tables = self.tables.entry(spec.clone()).or_insert_with(|| Tables::of(&self.workspace, spec));
        Some((tables.as_ref()?, &document.text))
    }

    pub fn take_compiler_report(&mut self, printed: &[u8]) {
        self.has_news = true;
        if let Err(why) = self.compiler.finish(printed)
            && self.told.insert(why.clone())
        {
            transport::tell_user(format!("The Rust in blocks is not checked: {why}"));
        }
    }

    /// Those of `check` and those of the compiler, for one language.
    pub fn diagnostics_of(&mut self, analysis: &Analysis) -> Vec<Diagnostic> {
        let mut found = analysis.diagnostics().to_vec();
        found.extend(self.compiler.diagnostics(analysis));
        found
    }

    /// Sends the diagnostics of each open document, and of each other file that has or had any.
    pub fn publish(&mut self) {
        if !std::mem::take(&mut self.has_news) || self.stage != Stage::Serving {
            return;
        }
        let Ok(current) = surviving(|| Ok(self.all_diagnostics())) else { return };
        let earlier = std::mem::replace(&mut self.published, current);
        let cleared =
            earlier.into_keys().filter(|uri| !self.published.contains_key(uri)).map(|uri| (uri, Vec::new()));
        for (uri, diagnostics) in cleared.chain(self.published.clone()) {
            let params = lsp::PublishDiagnosticsParams { uri, version: None, diagnostics };
            transport::notify("textDocument/publishDiagnostics", params);
        }
    }

    fn all_diagnostics(&mut self) -> HashMap<Uri, Vec<lsp::Diagnostic>> {
        self.workspace.adopt_included();
        let mut all = HashMap::new();
        let documents = self.workspace.documents.iter();
        let open: Vec<_> =
            documents.map(|(origin, it)| (origin.clone(), it.uri.clone(), it.role.clone())).collect();
        for (origin, uri, role) in open {
            let errors = match (self.program(&origin), role) {
                (Some((tables, text)), _) => tables.errors(text),
                (None, Role::Program(spec)) => vec![program::spec_is_broken(&spec)],
                (None, _) => Vec::new(),
            };
            all.insert(uri, errors);
        }
        for analysis in self.workspace.open_languages().values() {
            for found in self.diagnostics_of(analysis) {
                let (uri, converted) = diagnostics::convert(&self.workspace, analysis, &found);
                // A parent's fault is found in each of its variants too.
                let of_file: &mut Vec<_> = all.entry(uri).or_default();
                if !of_file.contains(&converted) {
                    of_file.push(converted);
                }
            }
        }
        all
    }
}
