//! Translates a pattern in Java's or Python's syntax into that of Rust's regex crates.
//!
//! Classes, flags and escapes are spelt out, so the result means the same under any defaults.

use super::class::{self, LINE_ENDS, NEWLINE};
use crate::diagnostic::Diagnostic;
use crate::files::Place;
use crate::spec::{Dialect, TokenDef};
use regex_syntax::hir::ClassUnicode;

const MAX_NESTING: usize = 30;
/// Of the translation. A Unicode class takes some 10 KiB.
const MAX_BYTES: usize = 1 << 20;
/// What `$` becomes.
pub(super) const LAST_LINE_END: &str = r"(?=\n?\z)";

pub(super) struct Pattern {
    pub regex: String,
    pub place: Place,
    /// The only text that it matches.
    pub literal: Option<String>,
    pub needs_backtracking: bool,
    pub line_start_only: bool,
    pub toggles_line_mode: bool,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Flags {
    pub ignore_case: bool,
    pub unicode_case: bool,
    pub unicode_classes: bool,
    pub dot_takes_all: bool,
    pub multiline: bool,
    pub unix_lines: bool,
    pub comments: bool,
}

/// A character of the pattern.
#[derive(Clone, Copy)]
pub(super) struct Unit {
    pub character: char,
    /// Whether it stood between `\Q` and `\E`.
    pub quoted: bool,
    /// Its offset in the spec's text.
    pub offset: usize,
}

pub(super) type Outcome<T> = Result<T, Diagnostic>;

pub(super) struct Translator {
    pub units: Vec<Unit>,
    pub next: usize,
    place: Place,
    pub python: bool,
    pub flags: Flags,
    pub depth: usize,
    /// The name of each capturing group so far.
    pub groups: Vec<Option<String>>,
    pub needs_backtracking: bool,
    pub literal: Option<String>,
}

/// Gives nothing for a token whose line could not be read.
pub(super) fn translate(token: &TokenDef, dialect: Dialect) -> Option<Outcome<Pattern>> {
    let source = token.pattern.as_ref()?;
    let python = dialect == Dialect::PlccNg;
    let units =
        source.text.char_indices().map(|(offset, character)| Unit { character, quoted: false, offset });
    let mut translator = Translator {
        units: units.collect(),
        next: 0,
        place: source.place,
        python,
        flags: Flags {
            dot_takes_all: !python,
            unicode_case: python,
            unicode_classes: python,
            ..Flags::default()
        },
        depth: 0,
        groups: Vec::new(),
        needs_backtracking: false,
        literal: Some(String::new()),
    };
    Some(translator.whole(token))
}

impl Translator {
    fn whole(&mut self, token: &TokenDef) -> Outcome<Pattern> {
        if !self.python {
            if token.double_quoted {
                self.units = self.read_java_string()?;
            }
            self.units = self.mark_quoted();
        }
        // PLCC looks at the first character alone. Python's `^` binds to one alternative.
        let has_bar = self.units.iter().any(|unit| unit.character == '|');
        let line_start_only = self.peek() == Some('^') && !(self.python && has_bar);
        let toggles_line_mode = !self.python && !token.skip && self.looking_at("^^");
        while line_start_only && self.peek() == Some('^') && !"?*+{".contains(self.peek_at(1).unwrap_or(' '))
        {
            self.next += 1;
        }
        let regex = self.alternatives()?;
        if self.next < self.units.len() {
            return Err(self
                .error(self.next, "this `)` closes nothing")
                .help(r"to match a parenthesis, write `\)`"));
        }
        let literal = self.literal.take().filter(|text| !text.is_empty());
        let needs_backtracking = self.needs_backtracking;
        Ok(Pattern {
            regex,
            place: self.place,
            literal,
            needs_backtracking,
            line_start_only,
            toggles_line_mode,
        })
    }

    fn mark_quoted(&mut self) -> Vec<Unit> {
        let (mut marked, mut quoted) = (Vec::new(), false);
        while let Some(&unit) = self.units.get(self.next) {
            if self.eat(if quoted { r"\E" } else { r"\Q" }) {
                quoted = !quoted;
                continue;
            }
            let length = if unit.character == '\\' && !quoted { 2 } else { 1 };
            marked.extend(self.units[self.next..].iter().take(length).map(|&unit| Unit { quoted, ..unit }));
            self.next += length;
        }
        self.next = 0;
        marked
    }

    /// The next character, if it can have a special meaning.
    pub fn peek(&self) -> Option<char> {
        self.peek_at(0)
    }

    pub fn peek_at(&self, ahead: usize) -> Option<char> {
        self.units.get(self.next + ahead).filter(|unit| !unit.quoted).map(|unit| unit.character)
    }

    pub fn take(&mut self) -> Option<Unit> {
        self.units.get(self.next).copied().inspect(|_| self.next += 1)
    }

    pub fn looking_at(&self, text: &str) -> bool {
        text.chars().enumerate().all(|(ahead, character)| self.peek_at(ahead) == Some(character))
    }

    pub fn eat(&mut self, text: &str) -> bool {
        let found = self.looking_at(text);
        self.next += if found { text.len() } else { 0 };
        found
    }

    pub fn take_while(&mut self, limit: usize, wanted: impl Fn(char) -> bool) -> String {
        let text: String = (0..limit).map_while(|ahead| self.peek_at(ahead).filter(|&c| wanted(c))).collect();
        self.next += text.chars().count();
        text
    }

    /// An error about the units from `start` up to the next, or about that one alone.
    pub fn error(&self, start: usize, message: impl Into<String>) -> Diagnostic {
        let offset = |index: usize| {
            self.units.get(index).map_or(self.place.end - self.place.start, |unit| unit.offset)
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
    pub fn skip_layout(&mut self) {
        while self.flags.comments && self.peek().is_some_and(|c| c.is_ascii_whitespace() || c == '#') {
            self.next = if self.peek() == Some('#') { self.units.len() } else { self.next + 1 };
        }
    }

    pub fn descend(&mut self, start: usize) -> Outcome<()> {
        self.depth += 1;
        match self.depth > MAX_NESTING {
            true => Err(self.error(start, format!("it nests more than {MAX_NESTING} deep"))),
            false => Ok(()),
        }
    }

    pub fn alternatives(&mut self) -> Outcome<String> {
        let mut regex = String::new();
        loop {
            self.skip_layout();
            if self.next == self.units.len() || self.peek() == Some(')') {
                return Ok(regex);
            }
            if self.eat("|") {
                self.literal = None;
                regex.push('|');
            } else if let Some(atom) = self.atom()? {
                regex += &self.repeated(atom)?;
            }
            if regex.len() > MAX_BYTES {
                return Err(self.error(0, "it is too large"));
            }
        }
    }

    /// Gives nothing for a group that only sets flags.
    fn atom(&mut self) -> Outcome<Option<String>> {
        let start = self.next;
        if self.looks_like_repeat() || self.peek() == Some('{') && !self.python {
            let sign = self.units[start].character;
            let error = self.error(start, format!("`{sign}` has nothing to repeat"));
            return Err(error.help(format!("to match the character itself, write `\\{sign}`")));
        }
        let Some(unit) = self.take() else { return Ok(None) };
        if unit.quoted || !r"([.^$\".contains(unit.character) {
            return Ok(Some(self.character(unit.character)));
        }
        if unit.character == '\\' {
            return self.escape(start).map(Some);
        }
        self.literal = None;
        let line_ends = if self.python || self.flags.unix_lines { NEWLINE } else { LINE_ENDS };
        Ok(Some(match unit.character {
            '(' => return self.group(start),
            '[' => class::spell(&self.bracketed(start)?),
            '.' if self.flags.dot_takes_all => "(?s:.)".to_owned(),
            '.' => format!("[^{line_ends}]"),
            '^' if self.flags.multiline => self.assertion(&format!(r"\A|(?<=[{line_ends}])(?!\z)")),
            '^' => self.text_start(),
            _ if self.flags.multiline => self.assertion(&format!(r"(?=[{line_ends}]|\z)")),
            _ => self.last_line_end(),
        }))
    }

    pub fn character(&mut self, character: char) -> String {
        let set = self.folded(class::range(character, character));
        if set.ranges().len() == 1 && set.ranges()[0].len() == 1 {
            self.literal.iter_mut().for_each(|text| text.push(character));
            return class::spell_character(character);
        }
        self.set(&set)
    }

    pub fn set(&mut self, set: &ClassUnicode) -> String {
        self.literal = None;
        class::spell(set)
    }

    /// Something that the automaton of the ordinary patterns cannot run.
    pub fn assertion(&mut self, regex: &str) -> String {
        (self.needs_backtracking, self.literal) = (true, None);
        format!("(?:{regex})")
    }

    /// The same `atom`, with a test that always holds, so that the engine hands it to no automaton.
    pub fn backtracked(&mut self, atom: &str) -> String {
        self.assertion(&format!("{atom}(?!(?!))"))
    }

    /// In PLCC a pattern sees nothing before the token, so this holds wherever the token starts.
    pub fn text_start(&mut self) -> String {
        self.literal = None;
        if self.python { self.assertion(r"\A") } else { r"(?:\A)".to_owned() }
    }

    pub fn last_line_end(&mut self) -> String {
        self.assertion(LAST_LINE_END)
    }
}
