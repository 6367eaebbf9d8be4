//! Converts between the protocol's URIs and positions, and paths and byte offsets.

use gen_lsp_types::{Position, Range, Uri};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use std::path::{Path, PathBuf};
use std::rc::Rc;

/// Text with `\n` line ends, and an index of its lines. A position is a line number and a count of UTF-16
/// units in that line, so it also holds for an editor's copy with `\r\n` line ends.
pub struct IndexedText {
    pub text: Rc<str>,
    line_starts: Vec<usize>,
}

impl IndexedText {
    pub fn new(text: impl Into<Rc<str>>) -> IndexedText {
        let text = text.into();
        let line_starts = std::iter::once(0).chain(text.match_indices('\n').map(|(at, _)| at + 1)).collect();
        IndexedText { text, line_starts }
    }

    pub fn position(&self, offset: usize) -> Position {
        let offset =
            (0..=offset.min(self.text.len())).rfind(|&at| self.text.is_char_boundary(at)).unwrap_or(0);
        let line = self.line_starts.partition_point(|&start| start <= offset) - 1;
        let units = self.text[self.line_starts[line]..offset].encode_utf16().count();
        Position::new(line as u32, units as u32)
    }

    pub fn range(&self, bytes: std::ops::Range<usize>) -> Range {
        Range::new(self.position(bytes.start), self.position(bytes.end))
    }

    /// The byte offset of a position. A position past the end of its line, or of the text, means that
    /// end.
    pub fn offset(&self, position: Position) -> usize {
        let Some(&start) = self.line_starts.get(position.line as usize) else { return self.text.len() };
        let mut units = 0;
        let passed = self.text[start..].chars().take_while(|&character| {
            units += character.len_utf16();
            character != '\n' && units <= position.character as usize
        });
        start + passed.map(char::len_utf8).sum::<usize>()
    }
}

const ESCAPED: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b':').remove(b'.').remove(b'-').remove(b'_').remove(b'~');

pub fn uri_of(path: &Path) -> Uri {
    let path = path.to_string_lossy();
    let path = if cfg!(windows) { path.replace('\\', "/") } else { path.into_owned() };
    // The prefix depends on the leading slashes: `C:/folder` has none, `/folder` one, `//server/share`
    // two.
    let leading_slashes = path.bytes().take(2).take_while(|&byte| byte == b'/').count();
    let slashes = ["///", "//", ""][leading_slashes];
    Uri(format!("file:{slashes}{}", utf8_percent_encode(&path, ESCAPED)))
}

/// The path of a `file:` URI. A document that has never been saved has another scheme, and so no path.
pub fn path_of(uri: &Uri) -> Option<PathBuf> {
    let decoded = percent_decode_str(uri.0.strip_prefix("file:")?).decode_utf8().ok()?;
    let local = ["//localhost", "//"].iter().find_map(|host| decoded.strip_prefix(host));
    let path = local.filter(|path| path.starts_with('/')).unwrap_or(&decoded);
    let has_drive = cfg!(windows) && path.starts_with('/') && path.get(2..3) == Some(":");
    Some(PathBuf::from(&path[usize::from(has_drive)..]))
}
