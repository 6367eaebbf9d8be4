//! The server's state, the notifications that update it, and the diagnostics that it publishes.

use super::analysis::Analysis;
use super::analyzer::Analyzer;
use super::compiler::Compiler;
use super::program::{self, SyntaxTables};
use super::quick_fixes::Selection;
use super::role::FileRole;
use super::workspace::Workspace;
use super::{ServerEvent, diagnostics, transport};
use crate::cures::Cure;
use anyhow::{Result, bail};
use gen_lsp_types::{self as lsp, TextDocumentContentChangeEvent as Change, Uri};
use lsp_server::{Notification, Request};
use plcc_generator::diagnostic::Diagnostic;
use plcc_generator::files::Origin;
use serde_json::{Value, from_value, json};
use std::collections::{HashMap, HashSet};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::Sender;

/// Where the server is in the protocol's life cycle.
#[derive(Clone, Copy, PartialEq)]
pub enum ServerStage {
    Starting,
    Serving,
    ShutDown,
}

pub struct Server {
    pub stage: ServerStage,
    pub workspace: Workspace,
    pub analyzer: Analyzer,
    pub compiler: Compiler,
    /// Whether the editor supports `workspace/semanticTokens/refresh`, which makes it ask for colours
    /// again.
    pub can_refresh_colours: bool,
    /// Whether the editor can be asked to report changes to files.
    pub can_watch_files: bool,
    /// The requests for quick fixes that are waiting for the compiler.
    pub waiting_selections: Vec<Selection>,
    /// The scanner and parser tables of each language, by spec file: `None` if its syntax has errors. All
    /// are dropped when any spec changes.
    tables: HashMap<Origin, Option<SyntaxTables>>,
    /// The diagnostics that were last sent for each file.
    published: HashMap<Uri, Vec<lsp::Diagnostic>>,
    /// Whether anything has changed since the diagnostics were last sent.
    needs_publishing: bool,
    /// Each failure to run the compiler that the user has been told of, so that none is shown twice.
    reported_failures: HashSet<String>,
}

/// Turns a panic into an error, so that a bug fails one request and does not end the server.
pub fn catch_panic<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| bail!("plcc-rs has a fault; its log says where"))
}

/// Sends the editor a request whose answer is of no interest.
fn request(method: &str, params: Value) {
    transport::send(Request::new(fastrand::i32(0..).into(), method.to_owned(), params));
}

impl Server {
    pub fn new(events: Sender<ServerEvent>) -> Server {
        Server {
            stage: ServerStage::Starting,
            workspace: Workspace::default(),
            analyzer: Analyzer::default(),
            compiler: Compiler::new(events),
            can_refresh_colours: false,
            can_watch_files: false,
            waiting_selections: Vec::new(),
            tables: HashMap::new(),
            published: HashMap::new(),
            needs_publishing: false,
            reported_failures: HashSet::new(),
        }
    }

    pub fn handle_notification(&mut self, Notification { method, params }: Notification) {
        if self.stage == ServerStage::Serving
            && let Err(error) = catch_panic(|| self.apply_notification(&method, params))
        {
            crate::output::note(format!("{method}: {error:#}"));
        }
    }

    fn apply_notification(&mut self, method: &str, params: Value) -> Result<()> {
        match method {
            "initialized" if self.can_watch_files => {
                // An included file may have any name.
                let watch = json!({
                    "id": "files",
                    "method": "workspace/didChangeWatchedFiles",
                    "registerOptions": { "watchers": [{ "globPattern": "**/*" }] },
                });
                request("client/registerCapability", json!({ "registrations": [watch] }));
            }
            "textDocument/didOpen" => {
                let lsp::DidOpenTextDocumentParams { text_document: opened } = from_value(params)?;
                let origin = self.workspace.origin(&opened.uri);
                self.workspace.set_text(opened.uri, opened.text);
                self.reread();
                self.publish();
                if let Some(model) =
                    self.workspace.analysis_of(&origin).as_ref().and_then(|analysis| analysis.model())
                {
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
                if matches!(document.role, FileRole::Spec(_)) {
                    self.drop_tables();
                }
                self.workspace.set_text(uri, whole.text);
                self.answer_waiting_selections();
                self.needs_publishing = true;
            }
            "textDocument/didSave" => {
                let saved: lsp::DidSaveTextDocumentParams = from_value(params)?;
                let origin = self.workspace.origin(&saved.text_document.uri);
                self.reread();
                for (spec, analysis) in self.workspace.open_languages() {
                    if let (Origin::Disk(path), Some(_)) = (spec, analysis.file(&origin)) {
                        self.compiler.compile(path, self.workspace.open_files())?;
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

    /// Forgets all that was read from the disk.
    pub fn reread(&mut self) {
        self.needs_publishing = true;
        self.drop_tables();
        self.workspace.reread();
    }

    fn drop_tables(&mut self) {
        if !std::mem::take(&mut self.tables).is_empty() && self.can_refresh_colours {
            request("workspace/semanticTokens/refresh", Value::Null);
        }
    }

    /// The tables for an open program, and its text.
    pub fn program(&mut self, origin: &Origin) -> Option<(&SyntaxTables, &str)> {
        let document = self.workspace.documents.get(origin)?;
        let FileRole::Program(spec) = &document.role else { return None };
        let tables =
            self.tables.entry(spec.clone()).or_insert_with(|| SyntaxTables::of(&self.workspace, spec));
        Some((tables.as_ref()?, &document.text))
    }

    pub fn handle_compiler_report(&mut self, line: Option<&str>) {
        self.needs_publishing = true;
        if let Err(why) = self.compiler.receive(line)
            && self.reported_failures.insert(why.clone())
        {
            transport::tell_user(format!("The Rust in blocks is not checked: {why}"));
        }
        if !self.compiler.is_busy() {
            self.publish();
            self.answer_waiting_selections();
        }
    }

    /// All diagnostics of one language, the generator's and then the Rust compiler's, and their cures.
    pub fn findings(&mut self, analysis: &Analysis) -> (Vec<Diagnostic>, Vec<Cure>) {
        let (from_compiler, cures) = self.compiler.findings(analysis);
        ([analysis.diagnostics(), &from_compiler].concat(), cures)
    }

    /// Sends the diagnostics of each open document, and of each other file that has or had any.
    pub fn publish(&mut self) {
        if !std::mem::take(&mut self.needs_publishing) || self.stage != ServerStage::Serving {
            return;
        }
        let Ok(current) = catch_panic(|| Ok(self.all_diagnostics())) else { return };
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
        let open: Vec<_> = documents
            .map(|(origin, document)| (origin.clone(), document.uri.clone(), document.role.clone()))
            .collect();
        for (origin, uri, role) in open {
            let errors = match (self.program(&origin), role) {
                (Some((tables, text)), _) => tables.errors(text),
                (None, FileRole::Program(spec)) => vec![program::broken_spec_diagnostic(&spec)],
                (None, _) => Vec::new(),
            };
            all.insert(uri, errors);
        }
        for analysis in self.workspace.open_languages().values() {
            let (faults, cures) = self.findings(analysis);
            for fault in faults {
                let cure = fault.place().and_then(|place| cures.iter().find(|cure| cure.covers(place)));
                let (uri, converted) = diagnostics::convert(&self.workspace, analysis, &fault, cure);
                // An error in a parent language is reported again by each language that extends it.
                let file_diagnostics: &mut Vec<_> = all.entry(uri).or_default();
                if !file_diagnostics.contains(&converted) {
                    file_diagnostics.push(converted);
                }
            }
        }
        all
    }
}
