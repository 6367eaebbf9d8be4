//! A small editor. In a piece of text that names a place, `|` marks the cursor.

use crate::support::{Folder, PATIENCE};
use lsp_server::{Message, Notification, Request};
use percent_encoding::{NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use serde_json::{Value, json};
use std::collections::HashMap;
use std::io::{BufReader, Write};
use std::process::{Child, Stdio};
use std::sync::mpsc::{Receiver, channel};

pub struct Client {
    pub folder: Folder,
    /// What the names of files are taken from.
    pub prefix: &'static str,
    pub server: Child,
    messages: Receiver<Message>,
    texts: HashMap<String, String>,
    diagnostics: HashMap<String, Vec<Value>>,
    pub shown: Vec<String>,
}

pub fn offset(text: &str, position: &Value) -> usize {
    let number = |key: &str| position[key].as_u64().unwrap() as usize;
    let start: usize = text.split_inclusive('\n').take(number("line")).map(str::len).sum();
    let units: Vec<u16> = text[start..].encode_utf16().take(number("character")).collect();
    start + String::from_utf16(&units).unwrap().len()
}

pub fn path(uri: &str) -> String {
    let path = percent_decode_str(uri.strip_prefix("file://").unwrap()).decode_utf8().unwrap();
    path[usize::from(cfg!(windows))..].to_owned()
}

impl Client {
    pub fn start() -> Client {
        Client::with_analyzer("an absent rust-analyzer".to_owned())
    }

    pub fn with_analyzer(program: String) -> Client {
        let folder = Folder::new();
        let mut command = folder.command(&["lsp"]);
        command.env("PLCC_RS_RUST_ANALYZER", program);
        let mut server = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let (mut output, (sender, messages)) = (BufReader::new(server.stdout.take().unwrap()), channel());
        // The answer to bytes that are no message has no id, and so is not read as a `Message`.
        std::thread::spawn(move || {
            while let Some(read) = Message::read(&mut output).transpose() {
                _ = sender.send(read.unwrap_or(Notification::new("garbled".to_owned(), ()).into()));
            }
        });
        let (texts, diagnostics, shown) = Default::default();
        let mut client = Client { folder, prefix: "", server, messages, texts, diagnostics, shown };
        client.request("initialize", json!({ "capabilities": {} })).unwrap();
        client
    }

    pub fn uri(&self, name: &str) -> String {
        if name.starts_with("file:") {
            return name.to_owned();
        }
        let path = format!("{}/{}{name}", self.folder.0.display(), self.prefix).replace('\\', "/");
        let encoded = utf8_percent_encode(path.trim_start_matches('/'), NON_ALPHANUMERIC).to_string();
        format!("file:///{}", encoded.replace("%2F", "/"))
    }

    pub fn text(&self, name: &str) -> String {
        let path = path(&self.uri(name));
        self.texts.get(&path).cloned().unwrap_or_else(|| std::fs::read_to_string(path).unwrap())
    }

    pub fn write(&mut self, bytes: impl AsRef<[u8]>) {
        self.server.stdin.as_mut().unwrap().write_all(bytes.as_ref()).unwrap();
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        let message = Message::from(Notification::new(method.to_owned(), params));
        message.write(self.server.stdin.as_mut().unwrap()).unwrap();
    }

    /// Takes one message, and gives it if it is an answer.
    pub fn receive(&mut self) -> Option<Result<Value, String>> {
        match self.messages.recv_timeout(PATIENCE).unwrap() {
            Message::Response(it) => return Some(it.response_result.map_err(|error| error.message)),
            Message::Notification(it) if it.method == "textDocument/publishDiagnostics" => {
                let found = it.params["diagnostics"].as_array().unwrap().clone();
                self.diagnostics.insert(path(it.params["uri"].as_str().unwrap()), found);
            }
            Message::Notification(it) => self.shown.push(format!("{} {}", it.method, it.params)),
            Message::Request(_) => {}
        }
        None
    }

    pub fn request(&mut self, method: &str, params: Value) -> Result<Value, String> {
        let message = Message::from(Request::new(1.into(), method.to_owned(), params));
        message.write(self.server.stdin.as_mut().unwrap()).unwrap();
        std::iter::repeat_with(|| self.receive()).flatten().next().unwrap()
    }

    /// Opens a file with this text, or changes it.
    pub fn set(&mut self, name: &str, text: &str) {
        let uri = self.uri(name);
        let document = json!({ "uri": uri, "version": 1, "languageId": "plcc", "text": text });
        let was_open = self.texts.insert(path(&uri), text.to_owned()).is_some();
        let method = if was_open { "textDocument/didChange" } else { "textDocument/didOpen" };
        self.notify(method, json!({ "textDocument": document, "contentChanges": [{ "text": text }] }));
    }

    pub fn open(&mut self, name: &str) {
        self.set(name, &self.text(name));
    }

    #[track_caller]
    pub fn edit(&mut self, name: &str, old: &str, new: &str) {
        crate::support::assert_has(&self.text(name), old);
        self.set(name, &self.text(name).replacen(old, new, 1));
    }

    /// Makes a request of `textDocument/`, with the parameters that any of them takes.
    #[track_caller]
    pub fn try_at(&mut self, method: &str, name: &str, place: &str, new_name: &str) -> Result<Value, String> {
        let text = self.text(name);
        let start = text.find(&place.replace('|', "")).unwrap_or_else(|| panic!("no {place} in {text}"));
        let before = &text[..start + place.find('|').unwrap_or(0)];
        let column = before.rsplit('\n').next().unwrap().encode_utf16().count();
        let position = json!({ "line": before.matches('\n').count(), "character": column });
        let params = json!({
            "textDocument": { "uri": self.uri(name) },
            "position": position,
            "range": { "start": position, "end": position },
            "context": { "includeDeclaration": true },
            "newName": new_name,
        });
        self.request(&format!("textDocument/{method}"), params)
    }

    #[track_caller]
    pub fn at(&mut self, method: &str, name: &str, place: &str) -> Value {
        self.try_at(method, name, place, "").unwrap()
    }

    pub fn marked(&self, name: &str, range: &Value) -> String {
        let text = self.text(name);
        text[offset(&text, &range["start"])..offset(&text, &range["end"])].to_owned()
    }

    /// Each as `marked text: message`.
    pub fn diagnostics(&mut self, name: &str) -> Vec<String> {
        // Diagnostics come before any later answer.
        self.request("unknown", Value::Null).unwrap_err();
        let found = self.diagnostics.get(&path(&self.uri(name))).into_iter().flatten();
        found
            .map(|it| format!("{}: {}", self.marked(name, &it["range"]), it["message"].as_str().unwrap()))
            .collect()
    }

    pub fn apply(&mut self, edit: &Value) {
        for (uri, edits) in edit["changes"].as_object().unwrap() {
            let (old, mut edits) = (self.text(uri), edits.as_array().unwrap().clone());
            let bytes =
                |edit: &Value| offset(&old, &edit["range"]["start"])..offset(&old, &edit["range"]["end"]);
            edits.sort_by_key(|edit| bytes(edit).start);
            let mut text = old.clone();
            edits
                .iter()
                .rev()
                .for_each(|edit| text.replace_range(bytes(edit), edit["newText"].as_str().unwrap()));
            self.set(uri, &text);
        }
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        drop(self.server.stdin.take());
        _ = self.server.wait();
    }
}
