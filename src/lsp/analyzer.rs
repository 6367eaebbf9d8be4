//! rust-analyzer, as a process that this server is the client of.
//!
//! It is given a Cargo project in the cache. The modules of whichever language is being edited are
//! then sent to it as unsaved text, so one process serves all languages that use the same crates.

use super::analysis::Model;
use super::draft::Generated;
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
use std::ffi::OsString;
use std::io::BufReader;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};

/// The server does nothing else while it waits. After this, the model answers alone.
const PATIENCE: Duration = Duration::from_secs(3);
const HOW_TO_GET_IT: &str = "run `rustup component add rust-analyzer rust-src`, and restart the editor";

/// Starts rust-analyzer when it is needed, and says once if that cannot be done.
#[derive(Default)]
pub struct Analyzer {
    process: Option<Process>,
    /// Why there is no process, and will be none.
    failure: Option<String>,
    has_advised: bool,
}

struct Process {
    _tree: ProcessTree,
    to_it: Sender<Message>,
    from_it: Receiver<Message>,
    folder: PathBuf,
    dependencies: String,
    /// The text that it has of each module.
    sent: HashMap<String, String>,
    /// The last number that was used for a request or a version.
    count: i32,
    is_initialized: bool,
    /// Whether it has read the project. Until then its answers are empty.
    is_ready: bool,
    lacks_sources: bool,
    has_ended: bool,
}

impl Analyzer {
    /// Starts it, unless it runs. It takes a while to read the standard library.
    pub fn warm_up(&mut self, model: &Model) {
        if self.process.is_none() && self.failure.is_none() && model.language.obstacle().is_none() {
            match Process::start(model) {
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

    /// Whether it can be asked about this language now.
    pub fn is_ready(&mut self, model: &Model) -> bool {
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
        let lack = self
            .failure
            .as_deref()
            .or(lacks_sources.then_some("rust-analyzer cannot read the standard library"));
        if let Some(lack) = lack.filter(|_| !self.has_advised) {
            transport::tell_user(format!(
                "{lack}, so in blocks only `self.`, `Class::` and parameters are sure to complete. For the rest, {HOW_TO_GET_IT}."
            ));
            self.has_advised = true;
        }
        self.process.as_ref().is_some_and(|process| process.is_ready)
    }

    /// Makes a request at the cursor.
    pub fn ask<T: DeserializeOwned>(&mut self, method: &str, generated: &Generated) -> Option<T> {
        let process = self.process.as_mut()?;
        generated.sources().for_each(|(path, text)| process.update(path, text));
        let path = generated.path_of_cursor();
        let uri = uri_of(&process.folder.join(path));
        let id =
            process.request(method, json!({ "textDocument": { "uri": uri }, "position": generated.cursor }));
        let answer = process.answer(id, PATIENCE);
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

impl Process {
    fn start(model: &Model) -> Result<Process> {
        let name = std::env::var_os("PLCC_RS_RUST_ANALYZER").unwrap_or(OsString::from("rust-analyzer"));
        let program = which::which(name).ok().context("rust-analyzer was not found")?;
        let (folder, _) = cache::cargo_project(&model.analysis.project, model.language)?;
        let folder = dunce::canonicalize(folder)?;
        let mut command = Command::new(program);
        command.current_dir(&folder).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut tree = ProcessTree::spawn(&mut command).context("rust-analyzer does not run")?;
        let (mut input, output) =
            tree.child.stdin.take().zip(tree.child.stdout.take()).context("no pipes")?;
        let ((to_it, outgoing), (incoming, from_it)) = (mpsc::channel::<Message>(), mpsc::channel());
        // With a thread for each pipe, a process that is stuck cannot hold up the server.
        std::thread::spawn(move || outgoing.iter().try_for_each(|message| message.write(&mut input)));
        std::thread::spawn(move || {
            transport::messages(BufReader::new(output)).flatten().try_for_each(|it| incoming.send(it).ok())
        });
        let mut process = Process {
            _tree: tree,
            to_it,
            from_it,
            dependencies: manifest::dependencies(model.language),
            folder,
            sent: HashMap::new(),
            count: 0,
            is_initialized: false,
            is_ready: false,
            lacks_sources: false,
            has_ended: false,
        };
        let id = process.request("initialize", settings(&uri_of(&process.folder)));
        process.answer(id, PATIENCE);
        Ok(process)
    }

    fn request(&mut self, method: &str, params: Value) -> i32 {
        self.count += 1;
        _ = self.to_it.send(Request::new(self.count.into(), method.to_owned(), params).into());
        self.count
    }

    fn notify(&self, method: &str, params: Value) {
        _ = self.to_it.send(Notification::new(method.to_owned(), params).into());
    }

    fn update(&mut self, path: &str, text: &str) {
        self.count += 1;
        let (uri, version) = (uri_of(&self.folder.join(path)), self.count);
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

    /// Takes in what it has sent since the last request.
    fn catch_up(&mut self) {
        self.answer(0, Duration::ZERO);
    }

    fn answer(&mut self, id: i32, patience: Duration) -> Option<Value> {
        let deadline = Instant::now() + patience;
        loop {
            match self.from_it.recv_timeout(deadline.saturating_duration_since(Instant::now())) {
                Ok(Message::Response(response)) => {
                    if !std::mem::replace(&mut self.is_initialized, true) {
                        self.notify("initialized", json!({}));
                    }
                    if response.id == id.into() {
                        return response.response_result.ok();
                    }
                }
                Ok(Message::Request(request)) => _ = self.to_it.send(Response::new_ok(request.id, ()).into()),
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

/// It builds nothing, and offers only what replaces the word at the cursor.
fn settings(folder: &Uri) -> Value {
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
