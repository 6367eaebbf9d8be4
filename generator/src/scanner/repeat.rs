//! Repeats in a pattern: `?`, `*`, `+`, and counts such as `{2,5}`.

use super::pattern::{PatternResult, Translator};

const MAX_REPEAT: u32 = 10_000;
/// An automaton needs a copy of an atom for each round of a count. If the copies of its translation would
/// be longer than this, the pattern is left to the backtracking engine.
const MAX_COPIED_BYTES: usize = 60_000;
/// Each copy counts as at least this long.
const MIN_COPY_BYTES: usize = 60;

impl Translator {
    pub fn looks_like_repeat(&mut self) -> bool {
        let start = self.next;
        let found = matches!(self.repeat(), Ok(Some(_)));
        self.next = start;
        found
    }

    /// Reads a repeat if one comes next, and returns it in Rust's syntax.
    fn repeat(&mut self) -> PatternResult<Option<String>> {
        let start = self.next;
        if let Some(sign) = ["?", "*", "+"].into_iter().find(|sign| self.eat(sign)) {
            return Ok(Some(sign.to_owned()));
        }
        if !self.eat("{") {
            return Ok(None);
        }
        let least = self.take_while(usize::MAX, |c| c.is_ascii_digit());
        let most =
            if self.eat(",") { Some(self.take_while(usize::MAX, |c| c.is_ascii_digit())) } else { None };
        if !self.eat("}") || least.is_empty() && (!self.python || most.is_none()) {
            self.next = start;
            // Python takes such a `{` as an ordinary character.
            if self.python {
                return Ok(None);
            }
            let error = self.error(start, "`{` must start a count such as `{2,5}`");
            return Err(error.help(r"to match a brace, write `\{`"));
        }
        let count = |digits: &str| digits.parse::<u32>().ok().filter(|&count| count <= MAX_REPEAT);
        let least = if least.is_empty() { Some(0) } else { count(&least) };
        match (least, most.as_deref().map(|digits| (digits, count(digits)))) {
            (Some(least), None) => Ok(Some(format!("{{{least}}}"))),
            (Some(least), Some(("", _))) => Ok(Some(format!("{{{least},}}"))),
            (Some(least), Some((_, Some(most)))) if least <= most => Ok(Some(format!("{{{least},{most}}}"))),
            _ => Err(self.error(start, format!("counts must rise, and be at most {MAX_REPEAT}"))),
        }
    }

    /// Returns `atom` with the repeat that follows it, if any. That may be lazy (`*?`) or possessive
    /// (`*+`).
    pub fn with_repeat(&mut self, atom: String) -> PatternResult<String> {
        self.skip_spaces_and_comment();
        let Some(repeat) = self.repeat()? else {
            return Ok(atom);
        };
        self.literal = None;
        let rounds = repeat.split(['{', ',', '}']).filter_map(|count| count.parse::<usize>().ok()).max();
        let is_large =
            rounds.is_some_and(|rounds| rounds * atom.len().max(MIN_COPY_BYTES) > MAX_COPIED_BYTES);
        let atom = if is_large { self.force_backtracking(&atom) } else { atom };
        self.skip_spaces_and_comment();
        if self.eat("?") {
            return Ok(format!("{atom}{repeat}?"));
        }
        let is_possessive = self.eat("+");
        let is_last = is_possessive || self.peek().is_none_or(|next| ")|".contains(next));
        // If a repeated group has an alternative that can be empty, Java stops at the first repetition that
        // matches nothing, while an automaton goes on to try the other alternatives. That changes the match
        // if nothing comes after the loop, so the backtracking engine must run it.
        let may_loop_on_empty = is_last && repeat != "?" && has_empty_alternative(&atom);
        let atom = if may_loop_on_empty { self.force_backtracking(&atom) } else { atom };
        Ok(if is_possessive {
            self.backtracking_group(&format!("(?>{atom}{repeat})"))
        } else {
            atom + &repeat
        })
    }
}

fn has_empty_alternative(regex: &str) -> bool {
    regex.contains('|')
        && regex_syntax::parse(regex).ok().is_none_or(|hir| hir.properties().minimum_len() == Some(0))
}
