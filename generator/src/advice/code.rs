//! A block's text as a list of tokens. The text need not be Rust, nor its brackets balanced.
//!
//! A *position* (`at`, `index`) is the index of a token. Sets of tokens are written as strings with
//! spaces between the tokens, so `code.is(at, "; {")` asks whether the token at `at` is `;` or `{`.

use crate::lexer::{self, CodeLanguage, TokenKind};
use std::ops::Range;

/// The keywords of Rust and Java that can appear next to a name, and must not be mistaken for names.
const KEYWORDS: &str = "as break case catch class const continue do dyn else enum extends fn for if impl \
    implements in instanceof let loop match mod move mut pub ref return static struct switch throw throws \
    trait try type unsafe use where while";

/// Methods, in Rust or Java, that change their receiver.
pub(super) const MUTATORS: &str =
    "push push_str pop insert remove clear extend sort reverse truncate add put append";

#[derive(Clone)]
pub(crate) struct TokenizedCode {
    pub text: String,
    /// The byte range of each token. Comments are not tokens.
    tokens: Vec<Range<usize>>,
    kinds: Vec<TokenKind>,
    comments: Vec<Range<usize>>,
    /// For each token that is a bracket, the position of the matching bracket.
    partners: Vec<Option<usize>>,
}

impl TokenizedCode {
    pub fn new(text: impl Into<String>) -> TokenizedCode {
        let text: String = text.into();
        let mut tokens = Vec::new();
        let mut kinds = Vec::new();
        let mut comments = Vec::new();
        let mut partners = Vec::new();
        let mut open_brackets = Vec::new();
        for token in lexer::tokens(&text, CodeLanguage::Rust) {
            let range = token.start..token.end();
            if token.kind == TokenKind::Comment {
                comments.push(range);
                continue;
            }
            kinds.push(token.kind);
            let token = token.text;
            let opener = if matches!(token, ")" | "]" | "}") { open_brackets.pop() } else { None };
            if let Some(opener) = opener {
                partners[opener] = Some(tokens.len());
            } else if matches!(token, "(" | "[" | "{") {
                open_brackets.push(tokens.len());
            }
            partners.push(opener);
            tokens.push(range);
        }
        TokenizedCode { text, tokens, kinds, comments, partners }
    }

    pub fn len(&self) -> usize {
        self.tokens.len()
    }

    /// The token, or "" past either end.
    pub fn at(&self, index: usize) -> &str {
        self.tokens.get(index).map_or("", |range| &self.text[range.clone()])
    }

    /// The previous token, or "" at the start.
    pub fn before(&self, index: usize) -> &str {
        self.at(index.wrapping_sub(1))
    }

    /// Whether the token is one of `choices`, which have spaces between them.
    pub fn is(&self, index: usize, choices: &str) -> bool {
        let token = self.at(index);
        choices.contains(token) && choices.split(' ').any(|choice| choice == token)
    }

    /// Whether the previous token is one of `choices`.
    pub fn follows(&self, index: usize, choices: &str) -> bool {
        self.is(index.wrapping_sub(1), choices)
    }

    fn kind(&self, index: usize) -> Option<TokenKind> {
        self.kinds.get(index).copied()
    }

    pub fn is_name(&self, index: usize) -> bool {
        // A keyword of Java alone can name a variable in Rust.
        let is_variable = self.is(index, "class case") && self.is(index + 1, "= . , ) ; == != : }");
        self.kind(index) == Some(TokenKind::Name) && (!self.is(index, KEYWORDS) || is_variable)
    }

    /// Whether a name, a number, a string or a character is here.
    pub fn is_atom(&self, index: usize) -> bool {
        let token = self.at(index);
        let is_character = token.len() > 1 && token.starts_with('\'') && token.ends_with('\'');
        self.is_name(index)
            || self.kind(index) == Some(TokenKind::String)
            || is_character
            || token.starts_with(char::is_numeric)
    }

    /// Whether the name here has an item assigned, or a method such as `push` called on it.
    pub fn is_changed_in_place(&self, index: usize) -> bool {
        self.is(index + 1, ".") && self.is(index + 2, MUTATORS)
            || self.is(index + 1, "[") && self.is(self.after(index + 1), "= += -= *=")
    }

    /// The byte range of a range of tokens. For an empty range, it is empty, at the start of the next token.
    pub fn bytes(&self, tokens: Range<usize>) -> Range<usize> {
        let start = self.tokens.get(tokens.start).map_or(self.text.len(), |token| token.start);
        if tokens.is_empty() {
            return start..start;
        }
        let last = tokens.end.min(self.len()) - 1;
        start..self.tokens[last].end.max(start)
    }

    pub fn slice(&self, tokens: Range<usize>) -> &str {
        &self.text[self.bytes(tokens)]
    }

    /// The tokens that these bytes touch.
    pub fn tokens_in(&self, bytes: Range<usize>) -> Range<usize> {
        let start = self.tokens.partition_point(|token| token.end <= bytes.start);
        start..self.tokens.partition_point(|token| token.start < bytes.end).max(start)
    }

    /// Whether a byte is in a comment, a string or a character.
    pub fn is_in_comment_or_quotes(&self, offset: usize) -> bool {
        let holder = self.tokens_in(offset..offset + 1).next();
        let comment = self.comments.get(self.comments.partition_point(|it| it.end <= offset));
        holder.is_some_and(|at| self.kind(at) == Some(TokenKind::String) || self.at(at).starts_with('\''))
            || comment.is_some_and(|it| it.contains(&offset))
    }

    /// The bytes of the line on which a token starts.
    pub fn line(&self, index: usize) -> Range<usize> {
        let at = self.bytes(index..index).start;
        let start = self.text[..at].rfind('\n').map_or(0, |newline| newline + 1);
        start..self.text[at..].find('\n').map_or(self.text.len(), |length| at + length)
    }

    pub fn indent(&self, index: usize) -> &str {
        let line = &self.text[self.line(index)];
        &line[..line.len() - line.trim_start().len()]
    }

    /// The position of the bracket that matches the bracket at `index`.
    pub fn partner(&self, index: usize) -> Option<usize> {
        *self.partners.get(index)?
    }

    /// The position after this token, or after the brackets that it opens.
    pub fn after(&self, index: usize) -> usize {
        self.partner(index).map_or(index, |partner| partner.max(index)) + 1
    }

    /// The position `from`, and each later position up to the end of the enclosing brackets. An inner pair of
    /// brackets counts as one token. The last position is the closing bracket, or the end of the text.
    pub fn level(&self, from: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(from), |&at| {
            (at < self.len() && !self.is(at, ") ] }")).then(|| self.after(at))
        })
    }

    /// The position of the first of `stops` at the same depth of brackets, or else of the closing
    /// bracket or the end of the text.
    pub fn until(&self, from: usize, stops: &str) -> usize {
        let mut level = self.level(from);
        level.find(|&at| self.is(at, stops) || self.is(at, ") ] }")).unwrap_or(self.len())
    }

    /// Splits a range of tokens at each `separator` that is not inside inner brackets.
    pub fn split(&self, tokens: Range<usize>, separator: &str) -> Vec<Range<usize>> {
        let (mut pieces, mut start) = (Vec::new(), tokens.start);
        while start < tokens.end {
            let end = self.until(start, separator).min(tokens.end);
            pieces.push(start..end);
            start = end + 1;
        }
        pieces
    }

    /// The arguments in the brackets that open here.
    pub fn arguments(&self, open: usize) -> Vec<Range<usize>> {
        self.split(open + 1..self.after(open) - 1, ",")
    }

    /// The position after a `<...>` that starts here, or else `at`.
    pub fn after_generics(&self, at: usize) -> usize {
        let mut depth = 0;
        let mut inside =
            self.level(at).take_while(|&token| self.is_name(token) || self.is(token, "< > , [ ( & :: ?"));
        let last = inside.find(|&token| {
            depth += i32::from(self.is(token, "<")) - i32::from(self.is(token, ">"));
            depth <= 0
        });
        last.filter(|_| self.is(at, "<")).map_or(at, |last| last + 1)
    }

    /// The positions where a term that starts at `at` could end, longest first. A *term* is an operand
    /// with its calls, fields and `?`s, such as `a.b(c)?`.
    pub fn term_ends(&self, at: usize) -> Vec<usize> {
        let first = (self.is_atom(at) || self.is(at, "( [")).then(|| self.after(at));
        let next = |&at: &usize| match self.at(at) {
            "." | "::" if self.is_atom(at + 1) => Some(at + 2),
            "::" if self.is(at + 1, "<") => Some(self.after_generics(at + 1)),
            "(" | "[" => Some(self.after(at)),
            "!" if self.is(at + 1, "( [") => Some(self.after(at + 1)),
            // A `?` before an operand belongs to Java's `a ? b : c`.
            "?" if !self.is_atom(at + 1) => Some(at + 1),
            _ => None,
        };
        let mut ends: Vec<usize> = std::iter::successors(first, next).collect();
        ends.reverse();
        ends
    }

    /// The text of an expression, in parentheses if it needs them before a `.`.
    pub fn operand(&self, tokens: Range<usize>) -> String {
        let text = self.slice(tokens.clone());
        if self.term_ends(tokens.start).contains(&tokens.end) { text.to_owned() } else { format!("({text})") }
    }

    /// The tokens of the block's top-level method, field or other item that contains the token at
    /// `index`.
    pub fn member(&self, index: usize) -> Range<usize> {
        let mut start = 0;
        for at in self.level(0).filter(|&at| self.is(at, "; {") && !self.is(self.after(at), "; else catch")) {
            if index < self.after(at) {
                return start..self.after(at);
            }
            start = self.after(at);
        }
        start..self.len()
    }
}
