//! Runs rust-analyzer as a child process, with this server as its client.
//!
//! rust-analyzer is given a Cargo project in the cache. The generated modules of the language being
//! edited are then sent to it as unsaved text, so one process serves all languages that use the same
//! crates.

use super::analysis::SpecModel;
use super::draft::GeneratedDraft;
use super::text::{path_of, uri_of};
use super::transport;
use crate::cache::{self, manifest};
use crate::process::ProcessTree;
use anyhow::{Context, Result};
use gen_lsp_types::Uri;
use lsp_server::{Message, Notification, Request, Response};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use std::collections::HashMap;
use std::io::BufReader;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};

/// How long to wait for rust-analyzer before answering from the model alone. The server blocks meanwhile.
const RESPONSE_TIMEOUT: Duration = Duration::from_secs(3);
const INSTALL_ADVICE: &str = "run `rustup component add rust-analyzer rust-src`, and restart the editor";

/// Starts rust-analyzer when it is needed, and says once if that cannot be done.
#[derive(Default)]
pub struct Analyzer {
    process: Option<AnalyzerProcess>,
    /// Why rust-analyzer could not be run. Once this is set, it is not started again.
    failure: Option<String>,
    /// Whether the user has been told how to install it.
    has_advised: bool,
}

/// A running rust-analyzer.
struct AnalyzerProcess {
    /// Ends the process when dropped.
    _tree: ProcessTree,
    sender: Sender<Message>,
    receiver: Receiver<Message>,
    folder: PathBuf,
    /// The Cargo dependencies of its project. A language with other dependencies needs a new process.
    dependencies: String,
    /// The text that was last sent for each module, by path.
    sent: HashMap<String, String>,
    /// The last number that was used as a request's id or a document's version.
    last_number: i32,
    is_initialized: bool,
    /// Whether it has read the project. Until then its answers are empty.
    is_ready: bool,
    /// Whether it has reported that the standard library's sources are missing.
    lacks_sources: bool,
    has_ended: bool,
}

impl Analyzer {
    /// Starts rust-analyzer unless it is running. It is started early, since it is slow to read the
    /// standard library.
    pub fn warm_up(&mut self, model: &SpecModel) {
        if self.process.is_none() && self.failure.is_none() && model.language.why_not_runnable().is_none() {
            match AnalyzerProcess::start(model) {
                Ok(process) => self.process = Some(process),
                Err(error) => self.failure = Some(format!("{error:#}")),
            }
        }
    }

    pub fn stop(&mut self) {
        self.process = None;
    }

    pub fn is_running(&self) -> bool {
        self.process.is_some()
    }

    /// Whether rust-analyzer can be asked about this language now. Starts or restarts it if needed.
    pub fn is_ready(&mut self, model: &SpecModel) -> bool {
        let dependencies = manifest::dependencies(model.language);
        self.process.take_if(|process| process.dependencies != dependencies);
        self.warm_up(model);
        if let Some(process) = &mut self.process {
            process.catch_up();
        }
        if self.process.take_if(|process| process.has_ended).is_some() {
            self.failure = Some("rust-analyzer does not run".to_owned());
        }
        let lacks_sources = self.process.as_ref().is_some_and(|process| process.lacks_sources);
        let problem = match &self.failure {
            Some(failure) => Some(failure.as_str()),
            None if lacks_sources => Some("rust-analyzer cannot read the standard library"),
            None => None,
        };
        if let Some(problem) = problem
            && !self.has_advised
        {
            transport::tell_user(format!(
                "{problem}, so in blocks only `self.`, `Class::` and parameters are sure to complete. For the rest, {INSTALL_ADVICE}."
            ));
            self.has_advised = true;
        }
        self.process.as_ref().is_some_and(|process| process.is_ready)
    }

    /// Sends the generated modules to rust-analyzer, and makes a request at their cursor.
    pub fn ask<T: DeserializeOwned>(&mut self, method: &str, generated: &GeneratedDraft) -> Option<T> {
        let process = self.process.as_mut()?;
        for (path, text) in generated.sources() {
            process.update(path, text);
        }
        let path = generated.path_of_cursor();
        let uri = uri_of(&process.folder.join(path));
        let id =
            process.request(method, json!({ "textDocument": { "uri": uri }, "position": generated.cursor }));
        let answer = process.wait_for_response(id, RESPONSE_TIMEOUT);
        if answer.is_none() {
            // rust-analyzer can get stuck retrying a request, until it is cancelled or the text changes.
            process.notify("$/cancelRequest", json!({ "id": id }));
            process.update(path, &format!("{}\n", process.sent[path]));
        }
        serde_json::from_value(answer?).ok()
    }

    /// The path of the generated module that an answer points into, if it does.
    pub fn module_path(&self, uri: &Uri) -> Option<String> {
        let file = path_of(uri)?;
        let inside =
            file.strip_prefix(&self.process.as_ref()?.folder).ok().filter(|it| it.starts_with("src"))?;
        Some(inside.to_string_lossy().replace('\\', "/"))
    }
}

impl AnalyzerProcess {
    fn start(model: &SpecModel) -> Result<AnalyzerProcess> {
        let program = cache::find_program("rust-analyzer", "PLCC_RS_RUST_ANALYZER");
        let program = program.context("rust-analyzer was not found")?;
        let (folder, _) = cache::cargo_project(&model.analysis.project, model.language)?;
        let folder = dunce::canonicalize(folder)?;
        let mut command = Command::new(program);
        command.current_dir(&folder).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut tree = ProcessTree::spawn(&mut command).context("rust-analyzer does not run")?;
        let (mut input, output) =
            tree.child.stdin.take().zip(tree.child.stdout.take()).context("no pipes")?;
        let (sender, outgoing) = mpsc::channel::<Message>();
        let (incoming, receiver) = mpsc::channel();
        // With a thread for each pipe, a process that is stuck cannot hold up the server.
        std::thread::spawn(move || outgoing.iter().try_for_each(|message| message.write(&mut input)));
        std::thread::spawn(move || {
            transport::messages(BufReader::new(output))
                .flatten()
                .try_for_each(|message| incoming.send(message).ok())
        });
        let mut process = AnalyzerProcess {
            _tree: tree,
            sender,
            receiver,
            dependencies: manifest::dependencies(model.language),
            folder,
            sent: HashMap::new(),
            last_number: 0,
            is_initialized: false,
            is_ready: false,
            lacks_sources: false,
            has_ended: false,
        };
        let id = process.request("initialize", initialize_params(&uri_of(&process.folder)));
        process.wait_for_response(id, RESPONSE_TIMEOUT);
        Ok(process)
    }

    fn request(&mut self, method: &str, params: Value) -> i32 {
        self.last_number += 1;
        _ = self.sender.send(Request::new(self.last_number.into(), method.to_owned(), params).into());
        self.last_number
    }

    fn notify(&self, method: &str, params: Value) {
        _ = self.sender.send(Notification::new(method.to_owned(), params).into());
    }

    /// Sends a module's text, unless rust-analyzer already has that text.
    fn update(&mut self, path: &str, text: &str) {
        self.last_number += 1;
        let uri = uri_of(&self.folder.join(path));
        let version = self.last_number;
        match self.sent.insert(path.to_owned(), text.to_owned()) {
            Some(old) if old == text => {}
            Some(_) => self.notify(
                "textDocument/didChange",
                json!({ "textDocument": { "uri": uri, "version": version }, "contentChanges": [{ "text": text }] }),
            ),
            None => self.notify(
                "textDocument/didOpen",
                json!({ "textDocument": { "uri": uri, "version": version, "languageId": "rust", "text": text } }),
            ),
        }
    }

    /// Handles the messages that have arrived since the last request, without waiting. No request has the
    /// id 0.
    fn catch_up(&mut self) {
        self.wait_for_response(0, Duration::ZERO);
    }

    /// Waits for the response to request `id`, and handles other messages meanwhile.
    fn wait_for_response(&mut self, id: i32, timeout: Duration) -> Option<Value> {
        let deadline = Instant::now() + timeout;
        loop {
            match self.receiver.recv_timeout(deadline.saturating_duration_since(Instant::now())) {
                Ok(Message::Response(response)) => {
                    if !std::mem::replace(&mut self.is_initialized, true) {
                        self.notify("initialized", json!({}));
                    }
                    if response.id == id.into() {
                        return response.response_result.ok();
                    }
                }
                Ok(Message::Request(request)) => {
                    _ = self.sender.send(Response::new_ok(request.id, ()).into())
                }
                Ok(Message::Notification(status)) if status.method == "experimental/serverStatus" => {
                    self.is_ready |= status.params["quiescent"] == true;
                    let complaint = status.params["message"].as_str().unwrap_or_default();
                    self.lacks_sources = complaint.contains("rust-src") || complaint.contains("sysroot");
                }
                Ok(Message::Notification(_)) => {}
                Err(why) => {
                    self.has_ended = why == RecvTimeoutError::Disconnected;
                    return None;
                }
            }
        }
    }
}

/// The parameters of `initialize`. rust-analyzer is told to build nothing, and to offer only completions
/// that replace the word at the cursor.
fn initialize_params(folder: &Uri) -> Value {
    json!({
        "processId": std::process::id(),
        "rootUri": folder,
        "capabilities": {
            "textDocument": {
                "hover": { "contentFormat": ["markdown"] },
                "completion": { "completionItem": { "labelDetailsSupport": true, "documentationFormat": ["markdown"] } },
            },
            "experimental": { "serverStatusNotification": true },
        },
        "initializationOptions": {
            "checkOnSave": false,
            "diagnostics": { "enable": false },
            "cargo": { "buildScripts": { "enable": false }, "allTargets": false },
            "cfg": { "setTest": false },
            "procMacro": { "enable": false },
            "completion": { "autoimport": { "enable": false }, "postfix": { "enable": false } },
            "hover": { "memoryLayout": { "enable": false }, "links": { "enable": false }, "dropGlue": { "enable": false } },
        },
    })
}
