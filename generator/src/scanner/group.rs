//! Parentheses in a pattern: groups, look-around and flags.

use super::pattern::{PatternResult, Translator};

impl Translator {
    /// Translates what follows the `(` at `start`. Returns `None` for a group that only sets flags or is
    /// a comment.
    pub fn group(&mut self, start: usize) -> PatternResult<Option<String>> {
        let outer_flags = self.flags;
        let special = ["?=", "?!", "?<=", "?<!", "?>"].into_iter().find(|opening| self.eat(opening));
        let opening = match special {
            Some(opening) => {
                self.needs_backtracking = true;
                opening
            }
            None if self.python && self.eat("?P=") => return self.named_reference(start, ")").map(Some),
            None if self.python && self.eat("?#") => {
                self.take_while(usize::MAX, |c| c != ')');
                return self.close(start).map(|()| None);
            }
            None if self.eat(if self.python { "?P<" } else { "?<" }) => {
                let name = self.group_name(start, ">")?;
                self.groups.push(Some(name));
                ""
            }
            None if self.looking_at("?(") => return Err(self.unsupported(start, "a conditional group")),
            None if self.eat("?") => {
                self.set_flags(start)?;
                if self.eat(")") {
                    return Ok(None);
                }
                self.next += 1;
                "?:"
            }
            None => {
                self.groups.push(None);
                ""
            }
        };
        self.descend(start)?;
        let inner = self.alternatives()?;
        self.close(start)?;
        self.flags = outer_flags;
        self.depth -= 1;
        Ok(Some(format!("({opening}{inner})")))
    }

    fn close(&mut self, start: usize) -> PatternResult<()> {
        if self.eat(")") {
            return Ok(());
        }
        self.next = start;
        Err(self
            .error(start, "this `(` is never closed")
            .help(r"close it, or write `\(` to match a parenthesis"))
    }

    pub fn group_name(&mut self, start: usize, closing: &str) -> PatternResult<String> {
        let name = self.take_while(usize::MAX, |c| c.is_ascii_alphanumeric() || c == '_');
        if name.is_empty() || !self.eat(closing) {
            return Err(self.error(start, format!("expected the name of a group, and then `{closing}`")));
        }
        Ok(name)
    }

    /// Reads and applies the flags of a group such as `(?i-s)`. Stops at the `:` or `)` after them.
    fn set_flags(&mut self, start: usize) -> PatternResult<()> {
        let mut on = true;
        while !matches!(self.peek(), Some(':' | ')')) {
            let flags = &mut self.flags;
            match (self.characters.get(self.next).map(|next| next.character), self.python) {
                (Some('-'), _) => on = false,
                (Some('i'), _) => flags.ignore_case = on,
                (Some('s'), _) => flags.dot_matches_newline = on,
                (Some('m'), _) => flags.multiline = on,
                (Some('x'), _) => flags.comments = on,
                (Some('d'), false) => flags.unix_lines = on,
                (Some('u'), false) => flags.unicode_case = on,
                (Some('U'), false) | (Some('u'), true) => {
                    (flags.unicode_classes, flags.unicode_case) = (on, on)
                }
                (Some('a'), true) => (flags.unicode_classes, flags.unicode_case) = (!on, !on),
                (Some('c'), false) => return Err(self.unsupported(start, "canonical equivalence, `(?c)`,")),
                _ => {
                    self.take();
                    return Err(self.error(start, "unknown flag or kind of group"));
                }
            }
            self.next += 1;
        }
        Ok(())
    }
}
