//! A block's text as tokens. It need not be Rust, and its brackets need not match.

use std::ops::Range;

const OPERATORS: [&str; 19] = [
    "..=", "::", "->", "=>", "==", "!=", "<=", ">=", "&&", "||", "++", "--", "+=", "-=", "*=", "/=", "%=",
    "..", "//",
];
/// Those of Rust and of Java that can stand next to a name, and so must not be taken for one.
const KEYWORDS: &str = "as break case catch class const continue do dyn else enum extends fn for if impl \
    implements in instanceof let loop match mod move mut pub ref return static struct switch throw throws \
    trait try type unsafe use where while";

pub(super) struct Code {
    pub text: String,
    /// The bytes of each token. Comments have none.
    tokens: Vec<Range<usize>>,
    comments: Vec<Range<usize>>,
    /// For each bracket, the other of its pair.
    partners: Vec<Option<usize>>,
}

fn is_word_part(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || c == '$'
}

/// The length of the token or the comment that `text` starts with.
fn token_length(text: &str) -> usize {
    let first = text.chars().next().unwrap_or(' ');
    let quoted = || {
        let mut is_escaped = false;
        let closes = |&(_, c): &(usize, char)| {
            let closes = c == first && !is_escaped;
            is_escaped = c == '\\' && !is_escaped;
            closes
        };
        text.char_indices().skip(1).find(closes).map(|(at, _)| at + 1)
    };
    let length = match first {
        '/' if text.starts_with("//") => text.find('\n'),
        '/' if text.starts_with("/*") => text.find("*/").map(|at| at + 2),
        '"' => quoted(),
        // Anything longer is a lifetime or a label.
        '\'' => {
            quoted().filter(|&end| text[..end].chars().count() == 3 || text.starts_with("'\\")).or(Some(1))
        }
        _ if is_word_part(first) => text.find(|c| !is_word_part(c)),
        _ => Some(OPERATORS.iter().find(|it| text.starts_with(**it)).map_or(first.len_utf8(), |it| it.len())),
    };
    length.unwrap_or(text.len())
}

impl Code {
    pub fn new(text: impl Into<String>) -> Code {
        let text: String = text.into();
        let (mut tokens, mut partners, mut open, mut start) = (Vec::new(), Vec::new(), Vec::new(), 0);
        let mut comments = Vec::new();
        while let Some(space) = text[start..].find(|c: char| !c.is_whitespace()) {
            let range = start + space..start + space + token_length(&text[start + space..]);
            start = range.end;
            let token = &text[range.clone()];
            if token.starts_with("//") || token.starts_with("/*") {
                comments.push(range);
                continue;
            }
            let opener = matches!(token, ")" | "]" | "}").then(|| open.pop()).flatten();
            if let Some(opener) = opener {
                partners[opener] = Some(tokens.len());
            } else if matches!(token, "(" | "[" | "{") {
                open.push(tokens.len());
            }
            partners.push(opener);
            tokens.push(range);
        }
        Code { text, tokens, comments, partners }
    }

    pub fn len(&self) -> usize {
        self.tokens.len()
    }

    /// The token, or "" past either end.
    pub fn at(&self, index: usize) -> &str {
        self.tokens.get(index).map_or("", |range| &self.text[range.clone()])
    }

    pub fn before(&self, index: usize) -> &str {
        self.at(index.wrapping_sub(1))
    }

    /// Whether the token is one of `choices`, which have spaces between them.
    pub fn is(&self, index: usize, choices: &str) -> bool {
        choices.split(' ').any(|choice| choice == self.at(index))
    }

    pub fn follows(&self, index: usize, choices: &str) -> bool {
        self.is(index.wrapping_sub(1), choices)
    }

    pub fn is_name(&self, index: usize) -> bool {
        self.at(index).starts_with(|c: char| is_word_part(c) && !c.is_numeric()) && !self.is(index, KEYWORDS)
    }

    /// Whether a name, a number, a string or a character is here.
    pub fn is_atom(&self, index: usize) -> bool {
        let token = self.at(index);
        self.is_name(index)
            || token.starts_with(|c: char| c.is_numeric() || "\"'".contains(c) && token != "'")
    }

    pub fn bytes(&self, tokens: Range<usize>) -> Range<usize> {
        let start = self.tokens.get(tokens.start).map_or(self.text.len(), |it| it.start);
        start..if tokens.is_empty() {
            start
        } else {
            self.tokens[tokens.end.min(self.len()) - 1].end.max(start)
        }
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
    pub fn is_free_text(&self, offset: usize) -> bool {
        let holder = self.tokens_in(offset..offset + 1).next();
        let comment = self.comments.get(self.comments.partition_point(|it| it.end <= offset));
        holder.is_some_and(|at| self.at(at).starts_with(['"', '\'']))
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

    pub fn partner(&self, index: usize) -> Option<usize> {
        *self.partners.get(index)?
    }

    /// The position after this token, or after the brackets that it opens.
    pub fn after(&self, index: usize) -> usize {
        self.partner(index).map_or(index, |partner| partner.max(index)) + 1
    }

    /// `from` and each later position in the same brackets. The last is the closing one, or the end.
    pub fn level(&self, from: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(from), |&at| {
            (at < self.len() && !self.is(at, ") ] }")).then(|| self.after(at))
        })
    }

    /// The position of the first of `stops` in the same brackets, or else of their end.
    pub fn until(&self, from: usize, stops: &str) -> usize {
        let mut level = self.level(from);
        level.find(|&at| self.is(at, stops) || self.is(at, ") ] }")).unwrap_or(self.len())
    }

    /// The pieces between each `separator` that is not in inner brackets.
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
        let mut inside = self.level(at).take_while(|&it| self.is_name(it) || self.is(it, "< > , [ ( & :: ?"));
        let last = inside.find(|&it| {
            depth += i32::from(self.is(it, "<")) - i32::from(self.is(it, ">"));
            depth <= 0
        });
        last.filter(|_| self.is(at, "<")).map_or(at, |last| last + 1)
    }

    /// Where a term could end, longest first. A term is an operand with its calls, fields and `?`s.
    pub fn term_ends(&self, at: usize) -> Vec<usize> {
        let first = (self.is_atom(at) || self.is(at, "( [")).then(|| self.after(at));
        let next = |&at: &usize| match self.at(at) {
            "." | "::" if self.is_atom(at + 1) => Some(at + 2),
            "::" if self.is(at + 1, "<") => Some(self.after_generics(at + 1)),
            "(" | "[" => Some(self.after(at)),
            "!" if self.is(at + 1, "( [") => Some(self.after(at + 1)),
            // Before an operand, it is that of Java's `a ? b : c`.
            "?" if !self.is_atom(at + 1) => Some(at + 1),
            _ => None,
        };
        let mut ends: Vec<usize> = std::iter::successors(first, next).collect();
        ends.reverse();
        ends
    }

    /// The text of an expression, in brackets unless a `.` can follow it as it is.
    pub fn operand(&self, tokens: Range<usize>) -> String {
        let text = self.slice(tokens.clone());
        if self.term_ends(tokens.start).contains(&tokens.end) { text.to_owned() } else { format!("({text})") }
    }

    /// The method, field or other item of the block that holds a token.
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
