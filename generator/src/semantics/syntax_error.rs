//! Writes the diagnostic for a block that is not valid Rust.

use super::block::Block;
use super::foreign;
use crate::diagnostic::Diagnostic;
use proc_macro2::Span;

impl Block<'_> {
    /// The error for text that cannot be split into tokens, or whose brackets do not match.
    pub fn lex_error(self, span: Span) -> Diagnostic {
        let start = span.byte_range().start;
        let found = self.text[start..].chars().next().unwrap_or(' ');
        let (message, help) = match found {
            '(' | '[' | '{' => {
                (format!("this `{found}` is never closed"), "close it before the block's `%%%`")
            }
            ')' | ']' | '}' => {
                (format!("this `{found}` does not match an opening bracket"), "check the brackets above it")
            }
            '"' => (
                "this string is never closed, or has a bad escape".to_owned(),
                "end it with \", and write \\\\ for a backslash",
            ),
            '\'' => ("this is not a character literal".to_owned(), "write a string in double quotes"),
            _ => (format!("`{found}` cannot stand here in Rust"), "remove it"),
        };
        let place = self.place.part(start..(start + found.len_utf8()).min(self.text.len()));
        self.with_language_hint(Diagnostic::error(message).at(place).help(help))
    }

    /// The error for syn's `message`, reworded where that would puzzle a beginner.
    pub fn syntax_error(self, span: Span, message: &str) -> Diagnostic {
        let last = self.text.trim_end().len();
        let place = if span.byte_range().is_empty() { self.place.part(last..last) } else { self.at(span) };
        let line_start =
            self.text[..place.start - self.place.start].rfind('\n').map_or(0, |newline| newline + 1);
        let error = if self.text[line_start..].trim_start().starts_with("# ") {
            let mark = self.place.part(line_start..self.text.len());
            let indent = self.text[line_start..].find('#').unwrap_or_default();
            let error = Diagnostic::error("inside a block, `#` does not start a comment").help("write `//`");
            error.propose("start a comment with `//`", vec![(mark.part(indent..indent + 1), "//".to_owned())])
        } else if message.starts_with("expected one of: `fn`") || message == "expected `!`" {
            Diagnostic::error("expected a method or another item")
                .help("statements go inside a `fn`, or in an `init` hook")
        } else {
            Diagnostic::error(message)
        };
        self.with_language_hint(error.at(place))
    }

    fn with_language_hint(self, error: Diagnostic) -> Diagnostic {
        match foreign::guess(self.text) {
            Some(language) => error.note(format!(
                "this looks like {language}; `plcc-rs help semantics` gives the Rust for each idiom"
            )),
            None => error,
        }
    }
}
