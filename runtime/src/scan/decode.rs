//! Turns the bytes that editors save into text whose lines end with `\n`.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Decodes a whole file: UTF-8, UTF-16 or Windows-1252, with LF, CRLF or CR.
/// Text that is not empty comes back with a last newline.
pub fn decode(bytes: &[u8]) -> String {
    let mut decoder = Decoder::default();
    decoder.push(bytes, true);
    decoder.take_lines(true).unwrap_or_default()
}

/// Decodes a stream. A line that is not valid UTF-8 is read as Windows-1252.
#[derive(Default)]
pub(super) struct Decoder {
    encoding: StreamEncoding,
    /// The bytes not yet taken, in UTF-8 or Windows-1252, with line ends converted to `\n`.
    pending: Vec<u8>,
    /// How many bytes at the start of `pending` are whole lines.
    complete_len: usize,
    /// Whether the last byte was `\r`, so that a `\n` next is part of the same line end.
    after_cr: bool,
}

enum StreamEncoding {
    /// Not known yet. Holds the first bytes, until there are enough to tell.
    Unknown(Vec<u8>),
    /// UTF-8 or Windows-1252, which is decided for each line.
    Bytes,
    Utf16(encoding_rs::Decoder),
}

impl Default for StreamEncoding {
    fn default() -> StreamEncoding {
        StreamEncoding::Unknown(Vec::new())
    }
}

/// The encoding, and the length of its byte-order mark. UTF-16 without a mark is known by its zero bytes.
fn detect_encoding(start: &[u8]) -> (&'static Encoding, usize) {
    Encoding::for_bom(start).unwrap_or(match start {
        [1..=127, 0, 1..=255, 0, ..] => (UTF_16LE, 0),
        [0, 1..=127, 0, 1..=255, ..] => (UTF_16BE, 0),
        _ => (UTF_8, 0),
    })
}

impl Decoder {
    /// Adds the next bytes of the stream. `last` says that no more will come.
    pub fn push(&mut self, bytes: &[u8], last: bool) {
        match &mut self.encoding {
            StreamEncoding::Unknown(start) => {
                start.extend_from_slice(bytes);
                // Four bytes settle the encoding. Do not wait for them after a short line, unless
                // that line may be the start of UTF-16.
                let is_line = start.ends_with(b"\n") && !matches!(start[..], [_] | [0, _] | [_, 0, _]);
                if start.len() >= 4 || last || is_line {
                    let start = std::mem::take(start);
                    let (encoding, mark_len) = detect_encoding(&start);
                    self.encoding = if encoding == UTF_8 {
                        StreamEncoding::Bytes
                    } else {
                        StreamEncoding::Utf16(encoding.new_decoder_without_bom_handling())
                    };
                    self.push(&start[mark_len..], last);
                }
            }
            StreamEncoding::Bytes => self.append(bytes),
            StreamEncoding::Utf16(decoder) => {
                let room = decoder.max_utf8_buffer_length(bytes.len()).unwrap_or(0);
                let mut text = String::with_capacity(room);
                _ = decoder.decode_to_string(bytes, &mut text, last);
                self.append(text.as_bytes());
            }
        }
    }

    /// Adds `bytes` to `pending`, converting CRLF and CR to `\n`.
    fn append(&mut self, bytes: &[u8]) {
        let old_len = self.pending.len();
        if self.after_cr || bytes.contains(&b'\r') {
            for &byte in bytes {
                if byte != b'\n' || !self.after_cr {
                    self.pending.push(if byte == b'\r' { b'\n' } else { byte });
                }
                self.after_cr = byte == b'\r';
            }
        } else {
            self.pending.extend_from_slice(bytes);
        }
        if let Some(newline) = self.pending[old_len..].iter().rposition(|&byte| byte == b'\n') {
            self.complete_len = old_len + newline + 1;
        }
    }

    pub fn pending_bytes(&self) -> usize {
        self.pending.len()
    }

    /// The whole lines so far, if any. After the `last` bytes, an unfinished line counts as whole.
    pub fn take_lines(&mut self, last: bool) -> Option<String> {
        if last && self.complete_len < self.pending.len() {
            self.pending.push(b'\n');
            self.complete_len = self.pending.len();
        }
        if self.complete_len == 0 {
            return None;
        }
        let rest = self.pending.split_off(std::mem::take(&mut self.complete_len));
        let lines = std::mem::replace(&mut self.pending, rest);
        Some(String::from_utf8(lines).unwrap_or_else(|invalid| {
            let lines = invalid.as_bytes().split_inclusive(|&byte| byte == b'\n');
            let decode_line = |line| match str::from_utf8(line) {
                Ok(text) => text.into(),
                Err(_) => WINDOWS_1252.decode_without_bom_handling(line).0,
            };
            lines.map(decode_line).collect()
        }))
    }
}

#[cfg(test)]
mod tests {
    use super::{Decoder, decode};

    #[test]
    fn the_size_of_the_pieces_does_not_matter() {
        for bytes in [&b"\n\0\n\0"[..], b"\0\n\0A", b"A\0\n\0", b"\nab\n", b"a\r\nb"] {
            let mut decoder = Decoder::default();
            bytes.chunks(1).for_each(|piece| decoder.push(piece, false));
            decoder.push(&[], true);
            assert_eq!(decoder.take_lines(true), Some(decode(bytes)));
        }
    }
}
