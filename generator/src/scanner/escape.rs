//! Backslash escapes in a pattern. In PLCC a double-quoted pattern is a Java string literal, so the
//! escapes of such a string are handled here too.

use super::class;
use super::pattern::{PatternChar, PatternResult, Translator};
use crate::diagnostic::Diagnostic;
use plcc_runtime::internal::RepeatingMarkText;
use regex_syntax::hir::ClassUnicode;

/// An escape that may also stand inside brackets.
pub(super) enum Escaped {
    Character(char),
    Set(ClassUnicode),
}

impl Translator {
    /// Undoes the escapes of a Java string literal, since PLCC pastes the pattern into one.
    pub fn read_java_string(&mut self) -> PatternResult<Vec<PatternChar>> {
        let mut characters = Vec::new();
        while let Some(pattern_char) = self.take() {
            let start = self.next - 1;
            let character = match (pattern_char.character, self.peek()) {
                ('\\', Some('0'..='7')) => self.octal(start)?,
                ('\\', _) => match self.take().map(|next| next.character) {
                    Some(same @ ('\\' | '"' | '\'')) => same,
                    Some('b') => '\x08',
                    Some('s') => ' ',
                    Some('u') => self.utf16(start)?,
                    other => {
                        let control = other.filter(|c| "ntrf".contains(*c)).and_then(control_character);
                        control.ok_or_else(|| self.not_a_java_escape(start))?
                    }
                },
                (plain, _) => plain,
            };
            characters.push(PatternChar { character, ..pattern_char });
        }
        self.next = 0;
        Ok(characters)
    }

    fn not_a_java_escape(&self, start: usize) -> Diagnostic {
        let error = self.error(start, "between double quotes, this is not an escape of a Java string");
        error.help("double the backslash, or use single quotes")
    }

    /// Translates an escape outside brackets. The backslash is at `start`.
    pub fn escape(&mut self, start: usize) -> PatternResult<String> {
        let is_octal = self.python && (0..3).all(|ahead| matches!(self.peek_at(ahead), Some('0'..='7')));
        if matches!(self.peek(), Some('1'..='9')) && !is_octal {
            return self.numbered_reference(start);
        }
        let java = !self.python;
        Ok(if self.eat("A") || java && self.eat("G") {
            self.text_start()
        } else if self.eat("z") || self.python && self.eat("Z") {
            self.backtracking_group(r"\z")
        } else if self.eat("Z") {
            self.last_line_end()
        } else if self.eat("b{g}") {
            return Err(self.unsupported(start, r"the grapheme boundary `\b{g}`"));
        } else if self.eat("b") {
            self.backtracking_group(r"\b")
        } else if self.eat("B") {
            self.backtracking_group(r"\B")
        } else if java && self.eat("R") {
            // A line holds no carriage return, so only the single characters can match.
            self.set(&class::parse(class::VERTICAL_SPACE))
        } else if java && self.eat("k<") {
            self.named_reference(start, ">")?
        } else {
            match self.character_or_set_escape(start)? {
                Escaped::Character(character) => self.character(character),
                Escaped::Set(set) => self.set(&set),
            }
        })
    }

    fn numbered_reference(&mut self, start: usize) -> PatternResult<String> {
        let mut number = 0;
        // Further digits belong to the number only while there is such a group.
        while let Some(digit) = self.peek().and_then(|c| c.to_digit(10))
            && (number == 0 || number * 10 + digit as usize <= self.groups.len())
        {
            number = number * 10 + digit as usize;
            self.next += 1;
        }
        let exists = number <= self.groups.len();
        self.reference(start, exists.then_some(number))
    }

    pub fn named_reference(&mut self, start: usize, closing: &str) -> PatternResult<String> {
        let name = Some(self.group_name(start, closing)?);
        self.reference(start, self.groups.iter().position(|group| *group == name).map(|index| index + 1))
    }

    /// Translates a back-reference to `group`, which is `None` if there is no such group.
    fn reference(&mut self, start: usize, group: Option<usize>) -> PatternResult<String> {
        let group = group.ok_or_else(|| {
            if self.earlier_group_count == 0 {
                return self.unsupported(start, "a back-reference to a group that does not come before it");
            }
            let last = self.earlier_group_count;
            let error = self.error(start, "the opening mark has no such group");
            error.help(format!("its groups are numbered by their `(`, and the last is `\\{last}`"))
        })?;
        let flag = if self.flags.ignore_case { "i" } else { "" };
        let reference = if group <= self.earlier_group_count {
            self.uses_earlier_group = true;
            RepeatingMarkText::placeholder(group)
        } else {
            format!(r"\{}", group - self.earlier_group_count)
        };
        Ok(self.backtracking_group(&format!("(?{flag}:{reference})")))
    }

    /// Reads an escape that stands for a character or a set. The backslash is at `start`.
    pub fn character_or_set_escape(&mut self, start: usize) -> PatternResult<Escaped> {
        if self.python && matches!(self.peek(), Some('0'..='7')) {
            return self.octal(start).map(Escaped::Character);
        }
        let Some(PatternChar { character: letter, .. }) = self.take() else {
            return Err(self
                .error(start, "it ends with a backslash")
                .help(r"to match a backslash, write `\\`"));
        };
        if let Some(set) = self.shorthand(letter) {
            return Ok(Escaped::Set(set));
        }
        Ok(Escaped::Character(match (letter, self.python) {
            ('p' | 'P', false) => return self.property(start, letter == 'P').map(Escaped::Set),
            ('0', false) => self.octal(start)?,
            ('x', false) if self.eat("{") => {
                let digits = self.take_while(8, |c| c.is_ascii_hexdigit());
                let closed = self.eat("}");
                self.code_point(start, u32::from_str_radix(&digits, 16).ok().filter(|_| closed))?
            }
            ('u', _) => self.utf16(start)?,
            ('x', _) | ('U', true) => {
                let code = self.hexadecimal(if letter == 'x' { 2 } else { 8 });
                self.code_point(start, code)?
            }
            ('c', false) => {
                let code = self.take().map(|pattern_char| u32::from(pattern_char.character) ^ 64);
                self.code_point(start, code)?
            }
            ('v', true) => '\x0b',
            ('b', true) => '\x08',
            ('e', false) => '\x1b',
            ('X', false) => return Err(self.unsupported(start, r"the grapheme cluster `\X`")),
            ('N', _) => return Err(self.unsupported(start, r"a named character, `\N{...}`,")),
            _ if letter.is_ascii_alphanumeric() => control_character(letter).ok_or_else(|| {
                self.error(start, format!("`\\{letter}` is not an escape here"))
                    .help(format!("to match `{letter}`, leave out the backslash"))
            })?,
            _ => letter,
        }))
    }

    fn hexadecimal(&mut self, length: usize) -> Option<u32> {
        let digits = self.take_while(length, |c| c.is_ascii_hexdigit());
        u32::from_str_radix(&digits, 16).ok().filter(|_| digits.len() == length)
    }

    fn octal(&mut self, start: usize) -> PatternResult<char> {
        let length = if matches!(self.peek(), Some('0'..='3')) { 3 } else { 2 };
        let digits = self.take_while(length, |c| c.is_digit(8));
        self.code_point(start, u32::from_str_radix(&digits, 8).ok())
    }

    /// Reads the four digits after `\u`, and a second `\uXXXX` if the two are a surrogate pair.
    fn utf16(&mut self, start: usize) -> PatternResult<char> {
        let code = match self.hexadecimal(4) {
            Some(high @ 0xD800..0xDC00) if self.eat(r"\u") => {
                let low = self.hexadecimal(4).filter(|low| (0xDC00..0xE000).contains(low));
                low.map(|low| 0x10000 + ((high - 0xD800) << 10) + (low - 0xDC00))
            }
            code => code,
        };
        self.code_point(start, code)
    }

    fn code_point(&self, start: usize, code: Option<u32>) -> PatternResult<char> {
        let code = code.ok_or_else(|| self.error(start, "this escape lacks some of its digits"))?;
        char::from_u32(code)
            .ok_or_else(|| self.unsupported(start, "a lone surrogate, or a code beyond Unicode,"))
    }
}

/// The control character that an escape such as `\n` stands for.
fn control_character(letter: char) -> Option<char> {
    Some(match letter {
        'n' => '\n',
        't' => '\t',
        'r' => '\r',
        'f' => '\x0c',
        'a' => '\x07',
        _ => return None,
    })
}
