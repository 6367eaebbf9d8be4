//! Answers the editor's requests, and lists the capabilities that the server announces.

use super::analysis::SpecModel;
use super::program::SyntaxTables;
use super::query::Query;
use super::role::FileRole;
use super::server::{Server, ServerStage, catch_panic};
use super::text::path_of;
use super::{rename, transport};
use anyhow::Result;
use gen_lsp_types::{self as lsp, Location, TextDocumentPositionParams, Uri};
use lsp_server::{ErrorCode, Request, Response};
use plcc_generator::files::Origin;
use plcc_pictures::colours::COLOURS;
use serde::Serialize;
use serde_json::{Value, from_value, json, to_value};

fn capabilities() -> Value {
    json!({
        "textDocumentSync": { "openClose": true, "change": lsp::TextDocumentSyncKind::Full, "save": true },
        "completionProvider": { "triggerCharacters": [".", ":", "<"] },
        "signatureHelpProvider": { "triggerCharacters": ["(", ","] },
        "hoverProvider": true,
        "definitionProvider": true,
        "referencesProvider": true,
        "documentSymbolProvider": true,
        "codeActionProvider": { "codeActionKinds": [lsp::CodeActionKind::QuickFix] },
        "renameProvider": { "prepareProvider": true },
        "semanticTokensProvider": { "legend": { "tokenTypes": COLOURS, "tokenModifiers": [] }, "full": true },
    })
}

fn protocol_error(error: &anyhow::Error) -> (ErrorCode, String) {
    let code =
        if error.is::<serde_json::Error>() { ErrorCode::InvalidParams } else { ErrorCode::RequestFailed };
    (code, format!("{error:#}"))
}

impl Server {
    pub fn answer(&mut self, Request { id, method, params }: Request) {
        // Publish first, so that the editor never gets an answer before the diagnostics for the same
        // text.
        self.publish();
        let result = match (self.stage, method == "initialize") {
            (ServerStage::Starting, true) => Ok(self.initialize(&params)),
            (ServerStage::Starting, false) => {
                Err((ErrorCode::ServerNotInitialized, "send `initialize` first".to_owned()))
            }
            (ServerStage::Serving, true) | (ServerStage::ShutDown, _) => {
                Err((ErrorCode::InvalidRequest, format!("it is too late for {method}")))
            }
            (ServerStage::Serving, false) if method == "textDocument/codeAction" => {
                match catch_panic(|| self.ask_for_quick_fixes(id.clone(), &params)) {
                    Ok(()) => return,
                    Err(error) => Err(protocol_error(&error)),
                }
            }
            (ServerStage::Serving, false) => match catch_panic(|| self.dispatch(&method, params)) {
                Ok(Some(value)) => Ok(value),
                Ok(None) => Err((ErrorCode::MethodNotFound, format!("plcc-rs does not answer {method}"))),
                Err(error) => Err(protocol_error(&error)),
            },
        };
        transport::send(match result {
            Ok(value) => Response::new_ok(id, value),
            Err((code, message)) => Response::new_err(id, code as i32, message),
        });
    }

    /// Reads only the parameters that it needs from the raw JSON, so that an odd setting elsewhere cannot
    /// fail it.
    fn initialize(&mut self, params: &Value) -> Value {
        let folders =
            params["workspaceFolders"].as_array().into_iter().flatten().map(|folder| &folder["uri"]);
        let uris = folders.chain([&params["rootUri"]]).filter_map(Value::as_str);
        self.workspace.folders = uris.filter_map(|uri| path_of(&uri.into())).collect();
        self.workspace.folders.dedup();
        self.can_refresh_colours =
            params["capabilities"]["workspace"]["semanticTokens"]["refreshSupport"] == true;
        self.can_watch_files =
            params["capabilities"]["workspace"]["didChangeWatchedFiles"]["dynamicRegistration"] == true;
        self.stage = ServerStage::Serving;
        let server = json!({ "name": "plcc-rs", "version": env!("CARGO_PKG_VERSION") });
        json!({ "capabilities": capabilities(), "serverInfo": server })
    }

    /// Returns `None` for an unknown method.
    fn dispatch(&mut self, method: &str, params: Value) -> Result<Option<Value>> {
        let origin = |server: &Server| -> Result<Origin> {
            Ok(server.workspace.origin(&from_value::<Uri>(params["textDocument"]["uri"].clone())?))
        };
        Ok(Some(match method {
            "textDocument/completion" => {
                let is_automatic = params["context"]["triggerCharacter"].is_string();
                self.at_cursor(params, |query| Ok(query.completion(is_automatic)))?
            }
            "textDocument/hover" => self.at_cursor(params, |query| Ok(query.hover()))?,
            "textDocument/signatureHelp" => self.at_cursor(params, |query| Ok(query.signature_help()))?,
            "textDocument/definition" => self.at_cursor(params, |query| Ok(query.definition()))?,
            "textDocument/references" => to_value(self.references(from_value(params)?))?,
            "textDocument/prepareRename" => self.at_cursor(params, |Query { model, cursor, .. }| {
                Ok(model.analysis.range(rename::renamable_mention(model, cursor)?.place))
            })?,
            "textDocument/rename" => {
                let new_name: String = from_value(params["newName"].clone())?;
                // An edit must fit each file as it is now, whether or not the editor reports changes.
                self.reread();
                self.at_cursor(params, |query| {
                    rename::rename(query.workspace, query.model, query.cursor, &new_name)
                })?
            }
            "textDocument/documentSymbol" => to_value(self.outline(&origin(self)?))?,
            "textDocument/semanticTokens/full" => {
                let data = self.program(&origin(self)?).map(|(tables, text)| tables.colours(text));
                to_value(data.map(|data| lsp::SemanticTokens { result_id: None, data }))?
            }
            "plcc/role" => self.role(&origin(self)?),
            "shutdown" => {
                self.stage = ServerStage::ShutDown;
                self.analyzer.stop();
                self.compiler.stop();
                self.answer_waiting_selections();
                Value::Null
            }
            _ => return Ok(None),
        }))
    }

    /// Answers a request that has a position. The answer is null in a file that is not part of a spec.
    fn at_cursor<T: Serialize>(
        &mut self,
        params: Value,
        answer: impl FnOnce(Query) -> Result<T>,
    ) -> Result<Value> {
        let TextDocumentPositionParams { text_document, position } = from_value(params)?;
        let origin = self.workspace.origin(&text_document.uri);
        let analysis = self.workspace.analysis_of(&origin);
        let found =
            analysis.as_ref().and_then(|analysis| analysis.model().zip(analysis.cursor(&origin, position)));
        let Some((model, cursor)) = &found else { return Ok(Value::Null) };
        let query =
            Query { workspace: &self.workspace, analyzer: &mut self.analyzer, model, cursor: *cursor };
        Ok(to_value(answer(query)?)?)
    }

    /// Searches each open language that reads the file, so that a parent's names are found in its
    /// variants.
    fn references(&self, params: lsp::ReferenceParams) -> Vec<Location> {
        let TextDocumentPositionParams { text_document, position } = params.text_document_position_params;
        let origin = self.workspace.origin(&text_document.uri);
        let in_language = |model: SpecModel| {
            let symbol = model.mention_at(model.analysis.cursor(&origin, position)?)?.symbol;
            let wanted = model
                .references(&symbol)
                .into_iter()
                .filter(|mention| params.context.include_declaration || !mention.is_definition);
            Some(
                wanted
                    .map(|mention| self.workspace.location(model.analysis, mention.place))
                    .collect::<Vec<_>>(),
            )
        };
        let languages = self.workspace.open_languages();
        let found = languages.values().filter_map(|analysis| in_language(analysis.model()?)).flatten();
        found.collect::<indexmap::IndexSet<_>>().into_iter().collect()
    }

    fn outline(&self, origin: &Origin) -> Option<Vec<lsp::DocumentSymbol>> {
        let analysis = self.workspace.analysis_of(origin)?;
        Some(analysis.model()?.outline(analysis.file(origin)?))
    }

    /// Answers the custom request `plcc/role`: whether a file is a spec or a program, and of which
    /// language.
    fn role(&self, origin: &Origin) -> Value {
        let (role, spec) = match self.workspace.find_role(origin) {
            FileRole::Spec(spec) => ("spec", spec),
            FileRole::Program(spec)
                if self.workspace.documents.contains_key(origin)
                    || self.workspace.is_named_like_a_program(origin) && self.could_be_in(&spec, origin) =>
            {
                ("program", spec)
            }
            _ => return Value::Null,
        };
        let language = match &spec {
            Origin::Disk(path) => path.to_string_lossy().into_owned(),
            Origin::Bundled(_) => spec.language_name(),
        };
        json!({ "role": role, "language": language })
    }

    /// A word such as `list` is the extension of other files too, as in `sources.list`. So a file is taken
    /// for a program in a bundled language with no digit in its name only if it has no syntax error.
    fn could_be_in(&self, spec: &Origin, file: &Origin) -> bool {
        let (Origin::Bundled(_), Origin::Disk(path)) = (spec, file) else { return true };
        if spec.language_name().contains(char::is_numeric) {
            return true;
        }
        let is_small = path.metadata().is_ok_and(|it| it.len() < 1 << 20);
        let text = is_small.then(|| std::fs::read_to_string(path).ok()).flatten();
        text.zip(SyntaxTables::of(&self.workspace, spec))
            .is_some_and(|(text, tables)| tables.errors(&text).is_empty())
    }
}
