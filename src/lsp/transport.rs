//! Messages on a stream of bytes.

use gen_lsp_types::{MessageType, ShowMessageParams};
use lsp_server::{ErrorCode, Message, Notification};
use serde::Serialize;
use serde_json::json;
use std::io::{self, BufRead, Read, Write};

const MAX_MESSAGE_BYTES: u64 = 256 << 20;

/// Each message, or why it is none. The reader of `lsp_server` is not used, since it cannot go on
/// after a bad header, and allocates whatever length a header claims.
pub fn messages(mut input: impl BufRead) -> impl Iterator<Item = Result<Message, String>> {
    std::iter::from_fn(move || {
        let body = next_body(&mut input).ok()??;
        Some(serde_json::from_slice(&body).map_err(|error| error.to_string()))
    })
}

/// Passes over anything that comes before a header with a length.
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
        } else if let Some(length) = length.filter(|_| line.trim().is_empty()) {
            let mut body = Vec::new();
            input.take(length).read_to_end(&mut body)?;
            return Ok(Some(body));
        }
    }
}

/// Sends to the editor. If it has gone, the end of the input will say so.
pub fn send(message: impl Into<Message>) {
    _ = message.into().write(&mut io::stdout().lock());
}

pub fn notify(method: &str, params: impl Serialize) {
    send(Notification::new(method.to_owned(), params));
}

pub fn tell_user(message: String) {
    notify("window/showMessage", ShowMessageParams { kind: MessageType::Info, message });
}

/// The answer has a null `id`, which a [`Message`] cannot hold.
pub fn refuse_garbled(why: &str) {
    let error = json!({ "code": ErrorCode::ParseError as i32, "message": why });
    let body = json!({ "jsonrpc": "2.0", "id": null, "error": error }).to_string();
    let mut output = io::stdout().lock();
    _ = write!(output, "Content-Length: {}\r\n\r\n{body}", body.len()).and_then(|()| output.flush());
}
