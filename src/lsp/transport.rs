//! Reads and writes the protocol's messages: JSON bodies, each after a `Content-Length` header.

use gen_lsp_types::{MessageType, ShowMessageParams};
use lsp_server::{ErrorCode, Message, Notification};
use serde::Serialize;
use serde_json::json;
use std::io::{self, BufRead, Read, Write};

const MAX_MESSAGE_BYTES: u64 = 256 << 20;

/// Each message in `input`, or the reason why it could not be parsed. The reader of `lsp_server` is not
/// used, since it cannot go on after a bad header, and allocates whatever length a header claims.
pub fn messages(mut input: impl BufRead) -> impl Iterator<Item = Result<Message, String>> {
    std::iter::from_fn(move || {
        let body = next_body(&mut input).ok()??;
        Some(serde_json::from_slice(&body).map_err(|error| error.to_string()))
    })
}

/// Reads the next message's body, skipping anything before a valid `Content-Length` header. Returns
/// `None` at the end of the input.
fn next_body(input: &mut impl BufRead) -> io::Result<Option<Vec<u8>>> {
    let mut length = None;
    loop {
        let mut bytes = Vec::new();
        if input.take(MAX_MESSAGE_BYTES).read_until(b'\n', &mut bytes)? == 0 {
            return Ok(None);
        }
        let line = String::from_utf8_lossy(&bytes).to_ascii_lowercase();
        if let Some((_, number)) = line.rsplit_once("content-length:") {
            length = number.trim().parse().ok().filter(|&length: &u64| length <= MAX_MESSAGE_BYTES);
        } else if let Some(length) = length
            && line.trim().is_empty()
        {
            let mut body = Vec::new();
            input.take(length).read_to_end(&mut body)?;
            return Ok(Some(body));
        }
    }
}

/// Sends a message to the editor. Errors are ignored: if the editor has gone, the input ends too.
pub fn send(message: impl Into<Message>) {
    _ = message.into().write(&mut io::stdout().lock());
}

pub fn notify(method: &str, params: impl Serialize) {
    send(Notification::new(method.to_owned(), params));
}

pub fn tell_user(message: String) {
    notify("window/showMessage", ShowMessageParams { kind: MessageType::Info, message });
}

/// Answers a message that could not be parsed. The JSON is written directly, because the answer has a
/// null `id`, which a [`Message`] cannot hold.
pub fn reject_malformed(why: &str) {
    let error = json!({ "code": ErrorCode::ParseError as i32, "message": why });
    let body = json!({ "jsonrpc": "2.0", "id": null, "error": error }).to_string();
    let mut output = io::stdout().lock();
    _ = write!(output, "Content-Length: {}\r\n\r\n{body}", body.len()).and_then(|()| output.flush());
}
