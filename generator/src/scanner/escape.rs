//! What follows a backslash in a pattern, and in the Java string that a double-quoted one is.

use super::class;
use super::pattern::{Outcome, Translator, Unit};
use regex_syntax::hir::ClassUnicode;

/// An escape that may also stand inside brackets.
pub(super) enum Escaped {
    Character(char),
    Set(ClassUnicode),
}

impl Translator {
    /// Undoes the escapes of a Java string literal, since PLCC pastes the pattern into one.
    pub fn read_java_string(&mut self) -> Outcome<Vec<Unit>> {
        let mut units = Vec::new();
        while let Some(unit) = self.take() {
            let start = self.next - 1;
            let character = match (unit.character, self.peek()) {
                ('\\', Some('0'..='7')) => self.octal(start)?,
                ('\\', _) => match self.take().map(|escaped| escaped.character) {
                    Some(same @ ('\\' | '"' | '\'')) => same,
                    Some('b') => '\x08',
                    Some('s') => ' ',
                    Some('u') => self.utf16(start)?,
                    other => other.filter(|c| "ntrf".contains(*c)).and_then(control).ok_or_else(|| {
                        let error = self
                            .error(start, "between double quotes, this is not an escape of a Java string");
                        error.help("double the backslash, or use single quotes")
                    })?,
                },
                (plain, _) => plain,
            };
            units.push(Unit { character, ..unit });
        }
        self.next = 0;
        Ok(units)
    }

    /// An escape outside brackets. The backslash is at `start`.
    pub fn escape(&mut self, start: usize) -> Outcome<String> {
        let is_octal = self.python && (0..3).all(|ahead| matches!(self.peek_at(ahead), Some('0'..='7')));
        if matches!(self.peek(), Some('1'..='9')) && !is_octal {
            return self.numbered_reference(start);
        }
        let java = !self.python;
        Ok(if self.eat("A") || java && self.eat("G") {
            self.text_start()
        } else if self.eat("z") || self.python && self.eat("Z") {
            self.assertion(r"\z")
        } else if self.eat("Z") {
            self.last_line_end()
        } else if self.eat("b{g}") {
            return Err(self.unsupported(start, r"the grapheme boundary `\b{g}`"));
        } else if self.eat("b") {
            self.assertion(r"\b")
        } else if self.eat("B") {
            self.assertion(r"\B")
        } else if java && self.eat("R") {
            // A line holds no carriage return, so only the single characters can match.
            self.set(&class::parse(class::VERTICAL_SPACE))
        } else if java && self.eat("k<") {
            self.named_reference(start, ">")?
        } else {
            match self.escaped(start)? {
                Escaped::Character(character) => self.character(character),
                Escaped::Set(set) => self.set(&set),
            }
        })
    }

    fn numbered_reference(&mut self, start: usize) -> Outcome<String> {
        let mut number = 0;
        // Further digits belong to the number only while there is such a group.
        while let Some(digit) = self.peek().and_then(|c| c.to_digit(10))
            && (number == 0 || number * 10 + digit as usize <= self.groups.len())
        {
            number = number * 10 + digit as usize;
            self.next += 1;
        }
        self.reference(start, Some(number).filter(|&number| number <= self.groups.len()))
    }

    pub fn named_reference(&mut self, start: usize, closing: &str) -> Outcome<String> {
        let name = Some(self.group_name(start, closing)?);
        self.reference(start, self.groups.iter().position(|group| *group == name).map(|index| index + 1))
    }

    fn reference(&mut self, start: usize, group: Option<usize>) -> Outcome<String> {
        let group = group.ok_or_else(|| {
            self.unsupported(start, "a back-reference to a group that does not come before it")
        })?;
        let flag = if self.flags.ignore_case { "i" } else { "" };
        Ok(self.assertion(&format!(r"(?{flag}:\{group})")))
    }

    pub fn escaped(&mut self, start: usize) -> Outcome<Escaped> {
        if self.python && matches!(self.peek(), Some('0'..='7')) {
            return self.octal(start).map(Escaped::Character);
        }
        let Some(Unit { character: letter, .. }) = self.take() else {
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
                let code = self.take().map(|unit| u32::from(unit.character) ^ 64);
                self.code_point(start, code)?
            }
            ('v', true) => '\x0b',
            ('b', true) => '\x08',
            ('e', false) => '\x1b',
            ('X', false) => return Err(self.unsupported(start, r"the grapheme cluster `\X`")),
            ('N', _) => return Err(self.unsupported(start, r"a named character, `\N{...}`,")),
            _ if letter.is_ascii_alphanumeric() => control(letter).ok_or_else(|| {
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

    fn octal(&mut self, start: usize) -> Outcome<char> {
        let length = if matches!(self.peek(), Some('0'..='3')) { 3 } else { 2 };
        let digits = self.take_while(length, |c| c.is_digit(8));
        self.code_point(start, u32::from_str_radix(&digits, 8).ok())
    }

    /// Four digits, and four more if they are the second half of a surrogate pair.
    fn utf16(&mut self, start: usize) -> Outcome<char> {
        let code = match self.hexadecimal(4) {
            Some(high @ 0xD800..0xDC00) if self.eat(r"\u") => {
                let low = self.hexadecimal(4).filter(|low| (0xDC00..0xE000).contains(low));
                low.map(|low| 0x10000 + ((high - 0xD800) << 10) + (low - 0xDC00))
            }
            code => code,
        };
        self.code_point(start, code)
    }

    fn code_point(&self, start: usize, code: Option<u32>) -> Outcome<char> {
        let code = code.ok_or_else(|| self.error(start, "this escape lacks some of its digits"))?;
        char::from_u32(code)
            .ok_or_else(|| self.unsupported(start, "a lone surrogate, or a code beyond Unicode,"))
    }
}

fn control(letter: char) -> Option<char> {
    Some(match letter {
        'n' => '\n',
        't' => '\t',
        'r' => '\r',
        'f' => '\x0c',
        'a' => '\x07',
        _ => return None,
    })
}
