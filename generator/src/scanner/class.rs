//! Character classes in a pattern: `[...]`, shorthands such as `\d`, and `\p{...}`.

use super::escape::Escaped;
use super::pattern::{PatternResult, Translator};
use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, HirKind};

pub(super) const NEWLINE: &str = r"\n";
pub(super) const LINE_ENDS: &str = r"\n\r\x{85}\x{2028}\x{2029}";
pub(super) const VERTICAL_SPACE: &str = r"\n\x0B\x0C\r\x{85}\x{2028}\x{2029}";
const HORIZONTAL_SPACE: &str = r" \t\x{A0}\x{1680}\x{180E}\x{2000}-\x{200A}\x{202F}\x{205F}\x{3000}";

/// Java's POSIX classes: the name, the ASCII meaning, and the meaning under `(?U)`.
const POSIX: [(&str, &str, &str); 13] = [
    ("Lower", "a-z", r"\p{Lowercase}"),
    ("Upper", "A-Z", r"\p{Uppercase}"),
    ("ASCII", "[:ascii:]", "[:ascii:]"),
    ("Alpha", "a-zA-Z", r"\p{Alphabetic}"),
    ("Digit", "0-9", r"\p{Nd}"),
    ("Alnum", "a-zA-Z0-9", r"\p{Alphabetic}\p{Nd}"),
    ("Punct", "[:punct:]", r"\p{P}"),
    ("Graph", "!-~", r"[^\s\p{Cc}\p{Cn}]"),
    ("Print", " -~", r"[^\s\p{Cc}\p{Cn}]\p{Zs}"),
    ("Blank", r" \t", r"\p{Zs}\t"),
    ("Cntrl", "[:cntrl:]", r"\p{Cc}"),
    ("XDigit", "[:xdigit:]", r"\p{Nd}\p{Hex_Digit}"),
    ("Space", "[:space:]", r"\s"),
];

/// Java's other named classes, each with its members in Rust's syntax.
const JAVA_CLASSES: [(&str, &str); 13] = [
    ("javaLowerCase", r"\p{Lowercase}"),
    ("javaUpperCase", r"\p{Uppercase}"),
    ("javaAlphabetic", r"\p{Alphabetic}"),
    ("javaLetter", r"\p{L}"),
    ("javaDigit", r"\p{Nd}"),
    ("javaLetterOrDigit", r"\p{L}\p{Nd}"),
    ("javaWhitespace", r"[\p{Z}--[\x{A0}\x{2007}\x{202F}]]\t-\r\x1C-\x1F"),
    ("javaSpaceChar", r"\p{Z}"),
    ("javaJavaIdentifierStart", r"\p{L}\p{Nl}\p{Sc}\p{Pc}"),
    (
        "javaJavaIdentifierPart",
        r"\p{L}\p{Nl}\p{Sc}\p{Pc}\p{Nd}\p{Mc}\p{Mn}\p{Cf}\x00-\x08\x0E-\x1B\x7F-\x{9F}",
    ),
    ("LD", r"\p{L}\p{Nd}"),
    ("L1", r"\x00-\x{FF}"),
    ("all", r"\p{Any}"),
];

pub(super) fn range(first: char, last: char) -> ClassUnicode {
    ClassUnicode::new([ClassUnicodeRange::new(first, last)])
}

fn try_parse(members: &str) -> Option<ClassUnicode> {
    match regex_syntax::parse(&format!("[{members}]")).ok()?.into_kind() {
        HirKind::Class(Class::Unicode(set)) => Some(set),
        HirKind::Literal(bytes) => {
            str::from_utf8(&bytes.0).ok()?.chars().next().map(|only| range(only, only))
        }
        _ => None,
    }
}

/// The set of `members`, which are in Rust's syntax.
pub(super) fn parse(members: &str) -> ClassUnicode {
    try_parse(members).expect("the classes in this module are valid")
}

/// A regex that matches just `character`.
pub(super) fn character_to_regex(character: char) -> String {
    if character.is_ascii_alphanumeric() {
        character.to_string()
    } else {
        format!(r"\x{{{:X}}}", u32::from(character))
    }
}

/// A regex class that lists the ranges of `set`.
pub(super) fn to_regex(set: &ClassUnicode) -> String {
    let range_to_regex = |range: &ClassUnicodeRange| match range.len() {
        1 => character_to_regex(range.start()),
        _ => format!("{}-{}", character_to_regex(range.start()), character_to_regex(range.end())),
    };
    match set.ranges() {
        [] => r"[^\x{0}-\x{10FFFF}]".to_owned(),
        ranges => format!("[{}]", ranges.iter().map(range_to_regex).collect::<String>()),
    }
}

fn negated_if(negate: bool, mut set: ClassUnicode) -> ClassUnicode {
    if negate {
        set.negate();
    }
    set
}

impl Translator {
    /// Adds the other case of each letter, if case is being ignored.
    pub fn case_folded(&self, mut set: ClassUnicode) -> ClassUnicode {
        if self.flags.ignore_case {
            let mut added = set.clone();
            if !self.flags.unicode_case {
                added.intersect(&range('\0', '\x7f'));
            }
            added.case_fold_simple();
            if !self.flags.unicode_case {
                added.intersect(&range('\0', '\x7f'));
            }
            set.union(&added);
        }
        set
    }

    /// The set for a shorthand such as `\d` or `\W`, if `letter` names one.
    pub fn shorthand(&self, letter: char) -> Option<ClassUnicode> {
        let members = match (letter.to_ascii_lowercase(), self.flags.unicode_classes, self.python) {
            ('d', false, _) => "0-9",
            ('s', false, _) => "[:space:]",
            ('w', false, _) => "[:word:]",
            ('d', true, _) => r"\d",
            ('s', true, false) => r"\s",
            ('s', true, true) => r"\s\x1C-\x1F",
            ('w', true, false) => r"\w",
            ('w', true, true) => r"\p{L}\p{N}_",
            ('h', _, false) => HORIZONTAL_SPACE,
            ('v', _, false) => VERTICAL_SPACE,
            _ => return None,
        };
        Some(negated_if(letter.is_ascii_uppercase(), parse(members)))
    }

    /// Reads the name after `\p` or `\P`, and returns its set.
    pub fn property(&mut self, start: usize, negate: bool) -> PatternResult<ClassUnicode> {
        let braced = self.eat("{");
        let name = self
            .take_while(if braced { 100 } else { 1 }, |c| c.is_ascii_alphanumeric() || "_= -".contains(c));
        if name.is_empty() || braced && !self.eat("}") {
            return Err(self.error(start, r"expected the name of a class, as in `\p{Alpha}`"));
        }
        if name.starts_with("In") || name.starts_with("blk=") || name.starts_with("block=") {
            return Err(self.unsupported(start, &format!("the Unicode block `{name}`")));
        }
        let bare = name.strip_prefix("Is").unwrap_or(&name);
        let unicode = self.flags.unicode_classes || bare != name;
        let posix = POSIX.iter().find(|(name, ..)| *name == bare);
        let posix = posix.map(|&(_, ascii, wide)| if unicode { wide } else { ascii });
        let java = JAVA_CLASSES.iter().find(|(name, _)| *name == bare).map(|&(_, members)| members);
        let known = posix.or(java);
        // Without `Is` or a key, Java takes only a general category.
        let is_category = name.len() <= 2 && name.starts_with(char::is_uppercase);
        let general = (bare != name || is_category || name.contains('=')).then(|| format!(r"\p{{{bare}}}"));
        let set = known.or(general.as_deref()).and_then(try_parse);
        let mut set = set.ok_or_else(|| self.unsupported(start, &format!("the class `\\p{{{name}}}`")))?;
        let is_cased =
            ["Lu", "Ll", "Lt"].contains(&bare) || ["Lower", "Upper"].iter().any(|case| bare.contains(case));
        if self.flags.ignore_case && is_cased {
            set = parse(if posix.is_some() && !unicode { "a-zA-Z" } else { r"\p{Cased}" });
        }
        Ok(negated_if(negate, set))
    }

    /// Reads what follows the `[` at `start`, up to and including its `]`.
    pub fn bracketed(&mut self, start: usize) -> PatternResult<ClassUnicode> {
        self.descend(start)?;
        let negate = self.eat("^");
        // The operands of Java's intersection, `&&`. The last operand is the one being read.
        let mut operands: Vec<Option<ClassUnicode>> = vec![None];
        loop {
            if !self.python {
                self.skip_spaces_and_comment();
            }
            let member_start = self.next;
            let member = if operands.iter().any(Option::is_some) && self.eat("]") {
                break;
            } else if !self.python && self.eat("&&") {
                operands.push(None);
                continue;
            } else if !self.python && self.eat("[") {
                self.bracketed(member_start)?
            } else {
                self.member(start)?
            };
            if let Some(operand) = operands.last_mut() {
                operand.get_or_insert_with(ClassUnicode::empty).union(&member);
            }
        }
        self.depth -= 1;
        let mut set = range('\0', char::MAX);
        operands.iter().flatten().for_each(|operand| set.intersect(operand));
        Ok(negated_if(negate, set))
    }

    /// One character, range or shorthand inside the brackets that open at `opening`.
    fn member(&mut self, opening: usize) -> PatternResult<ClassUnicode> {
        let start = self.next;
        let first = match self.character_or_escape(opening)? {
            Escaped::Set(set) => return Ok(set),
            Escaped::Character(first) => first,
        };
        let ends_here = self.looking_at("-]") || !self.python && self.looking_at("-[");
        if ends_here || !self.eat("-") {
            return Ok(self.case_folded(range(first, first)));
        }
        match self.character_or_escape(opening)? {
            Escaped::Character(last) if first <= last => Ok(self.case_folded(range(first, last))),
            _ => Err(self
                .error(start, "this range does not run upward")
                .help(r"to match a hyphen, write `\-`")),
        }
    }

    /// Reads one character or escape inside the brackets that open at `opening`.
    fn character_or_escape(&mut self, opening: usize) -> PatternResult<Escaped> {
        match self.take() {
            Some(next) if next.character == '\\' && !next.quoted => {
                self.character_or_set_escape(self.next - 1)
            }
            Some(next) => Ok(Escaped::Character(next.character)),
            None => {
                self.next = opening;
                Err(self
                    .error(opening, "this `[` is never closed")
                    .help(r"close it, or write `\[` to match a bracket"))
            }
        }
    }
}
