//! Translates a pattern in Java's or Python's syntax into that of Rust's regex crates.
//!
//! Classes, flags and escapes are spelt out, so the result means the same under any defaults.

use super::class::{self, LINE_ENDS, NEWLINE};
use crate::diagnostic::Diagnostic;
use crate::files::Place;
use crate::spec::{Dialect, TokenDef};
use regex_syntax::hir::ClassUnicode;

const MAX_NESTING: usize = 30;
/// The longest that a translated pattern may be. A Unicode class alone takes some 10 KiB.
const MAX_BYTES: usize = 1 << 20;
/// The translation of `$`: the end of the text, or just before a final newline.
pub(super) const LAST_LINE_END: &str = r"(?=\n?\z)";

/// A token's pattern in the syntax of Rust's regex crates, and what was learnt in translating it.
pub(super) struct TranslatedPattern {
    pub regex: String,
    pub place: Place,
    /// The only text that it matches, if there is just one.
    pub literal: Option<String>,
    /// Whether it has a feature that the shared automaton cannot run, such as `\b` or look-around. Despite
    /// the name, it then gets an automaton of its own if `boundary` can build one.
    pub needs_backtracking: bool,
    /// Whether it starts with `^`, and so matches only at the start of a line.
    pub line_start_only: bool,
    /// Whether it starts with `^^`, PLCC's mark for a token that turns line mode on and off. In line mode,
    /// the scanner gives each whole line as one token.
    pub toggles_line_mode: bool,
    /// The name, if any, of each of its capturing groups.
    pub groups: Vec<Option<String>>,
    /// Whether it refers to a group of an earlier pattern. See [`translate_after`].
    pub uses_earlier_group: bool,
}

/// The flags that a group such as `(?i)` sets.
#[derive(Clone, Copy, Default)]
pub(super) struct Flags {
    pub ignore_case: bool,
    pub unicode_case: bool,
    pub unicode_classes: bool,
    pub dot_matches_newline: bool,
    pub multiline: bool,
    pub unix_lines: bool,
    pub comments: bool,
}

/// A character of the pattern.
#[derive(Clone, Copy)]
pub(super) struct PatternChar {
    pub character: char,
    /// Whether it stood between `\Q` and `\E`.
    pub quoted: bool,
    /// Its byte offset in the pattern as written.
    pub offset: usize,
}

pub(super) type PatternResult<T> = Result<T, Diagnostic>;

/// A recursive-descent parser that returns the translation of each piece that it reads. The modules
/// `class`, `escape`, `group` and `repeat` add methods to it.
pub(super) struct Translator {
    pub characters: Vec<PatternChar>,
    /// The index in `characters` of the next character to read.
    pub next: usize,
    place: Place,
    /// Whether the pattern is in Python's syntax, and not in Java's.
    pub python: bool,
    pub flags: Flags,
    /// How many groups and brackets are open.
    pub depth: usize,
    /// The name of each capturing group so far.
    pub groups: Vec<Option<String>>,
    /// How many of `groups` belong to an earlier pattern.
    pub earlier_group_count: usize,
    pub uses_earlier_group: bool,
    pub needs_backtracking: bool,
    /// The text so far, for as long as the pattern can match only one text.
    pub literal: Option<String>,
}

/// Returns `None` for a token whose line could not be read.
pub(super) fn translate(token: &TokenDef, dialect: Dialect) -> Option<PatternResult<TranslatedPattern>> {
    translate_after(token, &[], dialect)
}

/// Like [`translate`], for a closing mark. Its groups are numbered after `earlier_groups`, those of the opening
/// mark. A reference to one of those becomes a placeholder, which the runtime replaces by the group's text.
pub(super) fn translate_after(
    token: &TokenDef,
    earlier_groups: &[Option<String>],
    dialect: Dialect,
) -> Option<PatternResult<TranslatedPattern>> {
    let source = token.pattern.as_ref()?;
    let python = dialect == Dialect::PlccNg;
    let characters = source.text.char_indices().map(|(offset, character)| PatternChar {
        character,
        quoted: false,
        offset,
    });
    let mut translator = Translator {
        characters: characters.collect(),
        next: 0,
        place: source.place,
        python,
        flags: Flags {
            dot_matches_newline: !python,
            unicode_case: python,
            unicode_classes: python,
            ..Flags::default()
        },
        depth: 0,
        groups: earlier_groups.to_vec(),
        earlier_group_count: earlier_groups.len(),
        uses_earlier_group: false,
        needs_backtracking: false,
        literal: Some(String::new()),
    };
    Some(translator.translate_all(token))
}

impl Translator {
    fn translate_all(&mut self, token: &TokenDef) -> PatternResult<TranslatedPattern> {
        if !self.python {
            if token.double_quoted {
                self.characters = self.read_java_string()?;
            }
            self.characters = self.mark_quoted();
        }
        // In PLCC a leading `^` applies to the whole pattern. In Python it applies only to the first
        // alternative.
        let has_bar = self.characters.iter().any(|pattern_char| pattern_char.character == '|');
        let line_start_only = self.peek() == Some('^') && !(self.python && has_bar);
        let toggles_line_mode = !self.python && !token.skip && self.looking_at("^^");
        // `line_start_only` stands in for the leading `^`s, so drop them, unless a repeat applies to one.
        while line_start_only && self.peek() == Some('^') && !"?*+{".contains(self.peek_at(1).unwrap_or(' '))
        {
            self.next += 1;
        }
        let regex = self.alternatives()?;
        if self.next < self.characters.len() {
            return Err(self
                .error(self.next, "this `)` closes nothing")
                .help(r"to match a parenthesis, write `\)`"));
        }
        let literal = self.literal.take().filter(|text| !text.is_empty());
        let needs_backtracking = self.needs_backtracking;
        Ok(TranslatedPattern {
            regex,
            place: self.place,
            literal,
            needs_backtracking,
            line_start_only,
            toggles_line_mode,
            groups: std::mem::take(&mut self.groups),
            uses_earlier_group: self.uses_earlier_group,
        })
    }

    /// Returns the characters without any `\Q` and `\E`, and with those between the two marked as quoted.
    fn mark_quoted(&mut self) -> Vec<PatternChar> {
        let mut marked = Vec::new();
        let mut quoted = false;
        while let Some(&pattern_char) = self.characters.get(self.next) {
            if self.eat(if quoted { r"\E" } else { r"\Q" }) {
                quoted = !quoted;
                continue;
            }
            let length = if pattern_char.character == '\\' && !quoted { 2 } else { 1 };
            let taken = self.characters[self.next..].iter().take(length);
            marked.extend(taken.map(|&original| PatternChar { quoted, ..original }));
            self.next += length;
        }
        self.next = 0;
        marked
    }

    /// The next character, unless it is quoted and so can have no special meaning.
    pub fn peek(&self) -> Option<char> {
        self.peek_at(0)
    }

    pub fn peek_at(&self, ahead: usize) -> Option<char> {
        let pattern_char = self.characters.get(self.next + ahead)?;
        if pattern_char.quoted { None } else { Some(pattern_char.character) }
    }

    pub fn take(&mut self) -> Option<PatternChar> {
        let pattern_char = *self.characters.get(self.next)?;
        self.next += 1;
        Some(pattern_char)
    }

    pub fn looking_at(&self, text: &str) -> bool {
        text.chars().enumerate().all(|(ahead, character)| self.peek_at(ahead) == Some(character))
    }

    /// Consumes `text` if it comes next, and returns whether it did.
    pub fn eat(&mut self, text: &str) -> bool {
        let found = self.looking_at(text);
        if found {
            self.next += text.len();
        }
        found
    }

    pub fn take_while(&mut self, limit: usize, wanted: impl Fn(char) -> bool) -> String {
        let text: String = (0..limit).map_while(|ahead| self.peek_at(ahead).filter(|&c| wanted(c))).collect();
        self.next += text.chars().count();
        text
    }

    /// An error that underlines the characters from `start` up to the current position, and at least one.
    pub fn error(&self, start: usize, message: impl Into<String>) -> Diagnostic {
        let offset = |index: usize| match self.characters.get(index) {
            Some(pattern_char) => pattern_char.offset,
            None => self.place.end - self.place.start,
        };
        let place = self.place.part(offset(start)..offset(self.next.max(start + 1)));
        Diagnostic::error(format!("invalid pattern: {}", message.into())).at(place)
    }

    pub fn unsupported(&self, start: usize, feature: &str) -> Diagnostic {
        let error = Diagnostic {
            message: format!("{feature} is not supported in patterns"),
            ..self.error(start, "")
        };
        error.help("write the pattern another way; `plcc-rs help spec-format` lists what is supported")
    }

    /// Passes over spaces and a comment, where the flag `x` allows them.
    pub fn skip_spaces_and_comment(&mut self) {
        while self.flags.comments && self.peek().is_some_and(|c| c.is_ascii_whitespace() || c == '#') {
            self.next = if self.peek() == Some('#') { self.characters.len() } else { self.next + 1 };
        }
    }

    /// Enters a group or brackets, unless they nest too deep.
    pub fn descend(&mut self, start: usize) -> PatternResult<()> {
        self.depth += 1;
        if self.depth > MAX_NESTING {
            return Err(self.error(start, format!("it nests more than {MAX_NESTING} deep")));
        }
        Ok(())
    }

    /// Translates everything up to the next unmatched `)`, or to the end.
    pub fn alternatives(&mut self) -> PatternResult<String> {
        let mut regex = String::new();
        loop {
            self.skip_spaces_and_comment();
            if self.next == self.characters.len() || self.peek() == Some(')') {
                return Ok(regex);
            }
            if self.eat("|") {
                self.literal = None;
                regex.push('|');
            } else if let Some(atom) = self.atom()? {
                regex += &self.with_repeat(atom)?;
            }
            if regex.len() > MAX_BYTES {
                return Err(self.error(0, "it is too large"));
            }
        }
    }

    /// Translates one thing that a repeat could follow. Returns `None` for a group that only sets flags
    /// or is a comment.
    fn atom(&mut self) -> PatternResult<Option<String>> {
        let start = self.next;
        if self.looks_like_repeat() || self.peek() == Some('{') && !self.python {
            let sign = self.characters[start].character;
            let error = self.error(start, format!("`{sign}` has nothing to repeat"));
            return Err(error.help(format!("to match the character itself, write `\\{sign}`")));
        }
        let Some(pattern_char) = self.take() else { return Ok(None) };
        if pattern_char.quoted || !r"([.^$\".contains(pattern_char.character) {
            return Ok(Some(self.character(pattern_char.character)));
        }
        if pattern_char.character == '\\' {
            return self.escape(start).map(Some);
        }
        self.literal = None;
        let line_ends = if self.python || self.flags.unix_lines { NEWLINE } else { LINE_ENDS };
        Ok(Some(match pattern_char.character {
            '(' => return self.group(start),
            '[' => class::to_regex(&self.bracketed(start)?),
            '.' if self.flags.dot_matches_newline => "(?s:.)".to_owned(),
            '.' => format!("[^{line_ends}]"),
            '^' if self.flags.multiline => self.backtracking_group(&format!(r"\A|(?<=[{line_ends}])(?!\z)")),
            '^' => self.text_start(),
            _ if self.flags.multiline => self.backtracking_group(&format!(r"(?=[{line_ends}]|\z)")),
            _ => self.last_line_end(),
        }))
    }

    pub fn character(&mut self, character: char) -> String {
        let set = self.case_folded(class::range(character, character));
        if set.ranges().len() == 1 && set.ranges()[0].len() == 1 {
            if let Some(text) = &mut self.literal {
                text.push(character);
            }
            return class::character_to_regex(character);
        }
        self.set(&set)
    }

    pub fn set(&mut self, set: &ClassUnicode) -> String {
        self.literal = None;
        class::to_regex(set)
    }

    /// Wraps `regex` in a group, and records that the shared automaton cannot run this pattern.
    pub fn backtracking_group(&mut self, regex: &str) -> String {
        self.needs_backtracking = true;
        self.literal = None;
        format!("(?:{regex})")
    }

    /// Appends a look-ahead that always succeeds to `atom`. That makes `fancy_regex` backtrack through
    /// the atom itself, where it would otherwise hand it to an automaton.
    pub fn force_backtracking(&mut self, atom: &str) -> String {
        self.backtracking_group(&format!("{atom}(?!(?!))"))
    }

    /// Translates `^` or `\A`. In PLCC a pattern sees nothing before the token, so these match wherever
    /// the token starts. In plcc-ng it sees the whole line.
    pub fn text_start(&mut self) -> String {
        self.literal = None;
        if self.python { self.backtracking_group(r"\A") } else { r"(?:\A)".to_owned() }
    }

    pub fn last_line_end(&mut self) -> String {
        self.backtracking_group(LAST_LINE_END)
    }
}
