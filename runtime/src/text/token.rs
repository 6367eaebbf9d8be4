//! A captured token.

use crate::{Name, Span, Symbol};
use std::fmt;
use std::ops::Deref;

/// A token that a rule captured. It has the methods of a `str`, and equals a token of the same
/// text.
///
/// ```
/// # use plcc_runtime::*;
/// # include!(concat!(env!("CARGO_MANIFEST_DIR"), "/src/host/doc_language.rs"));
/// # fn main() -> Result<()> {
/// let tokens: Vec<Token> = names::interpreter().parse("to be to")?;
/// assert!(tokens[0] == tokens[2] && tokens[1] == "be" && tokens[1].starts_with('b'));
/// # Ok(()) }
/// ```
#[derive(Clone, Copy)]
pub struct Token {
    pub(crate) symbol: Symbol,
    pub(crate) start: u64,
}

impl Token {
    /// The text that was matched.
    #[inline]
    pub fn text(&self) -> &'static str {
        self.symbol.text()
    }

    /// Where the token stands in the program.
    pub fn span(&self) -> Span {
        Span { start: self.start, end: self.start + self.text().len() as u64 }
    }
}

impl Name for Token {
    #[inline(always)]
    fn symbol(&self) -> Symbol {
        self.symbol
    }

    fn span(&self) -> Option<Span> {
        Some(Token::span(self))
    }
}

impl Deref for Token {
    type Target = str;

    #[inline]
    fn deref(&self) -> &str {
        self.text()
    }
}

impl PartialEq for Token {
    #[inline]
    fn eq(&self, other: &Token) -> bool {
        self.symbol == other.symbol
    }
}

impl Eq for Token {}

impl std::hash::Hash for Token {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.symbol.hash(state);
    }
}

impl PartialEq<&str> for Token {
    fn eq(&self, other: &&str) -> bool {
        self.text() == *other
    }
}

impl PartialEq<str> for Token {
    fn eq(&self, other: &str) -> bool {
        self.text() == other
    }
}

impl fmt::Display for Token {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.text().fmt(f)
    }
}

impl fmt::Debug for Token {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.text().fmt(f)
    }
}
