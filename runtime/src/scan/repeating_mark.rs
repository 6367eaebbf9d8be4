//! A closing mark that repeats a group of its opening mark, as in `from '\[(=*)\[' to '\]\1\]'`.
//!
//! No table can match that. So the group's text is put into the closing pattern, which is compiled then.

use std::borrow::Cow;

/// The patterns of such a token, in the syntax of `fancy-regex`.
#[derive(Clone, Debug)]
pub struct RepeatingMarkText {
    /// Matches the opening mark, at the start of a text.
    pub opening: Cow<'static, str>,
    /// It has a [`RepeatingMarkText::placeholder`] for each use of a group of `opening`.
    pub closing: Cow<'static, str>,
    /// Text in which no closing mark is looked for.
    pub escape: Option<Cow<'static, str>>,
}

impl RepeatingMarkText {
    /// What stands for the text of a group. A translated pattern has no other control characters.
    pub fn placeholder(group: usize) -> String {
        format!("\0{group}\0")
    }
}

/// It is a trait so that a language with no such token need not link `fancy-regex`.
pub trait RepeatingMark {
    /// The offset just after the first closing mark in `text`, from `start` on. `opening` is the text from the
    /// opening mark to the end of its line. The error says why the search failed.
    fn find_end(&self, opening: &str, text: &str, start: usize) -> Result<Option<usize>, String>;
}

#[cfg(feature = "backtracking")]
mod engine {
    use super::{RepeatingMark, RepeatingMarkText};
    use crate::scan::backtrack::compile_regex;
    use fancy_regex::Regex;
    use std::cell::RefCell;
    use std::collections::HashMap;
    use std::rc::Rc;

    const MAX_KEPT_CLOSINGS: usize = 100;
    /// How many characters past a closing mark an escape that covers the mark may reach.
    const MAX_ESCAPE_OVERHANG: usize = 64;

    struct Compiled {
        text: RepeatingMarkText,
        opening: Result<Regex, String>,
        escape: Option<Result<Regex, String>>,
        /// The closing patterns that have been compiled, by their text.
        closings: RefCell<HashMap<String, Rc<Regex>>>,
    }

    impl RepeatingMarkText {
        /// Compiles the patterns. A fault in one is reported when it is used.
        pub fn compile(&self) -> Box<dyn RepeatingMark> {
            Box::new(Compiled {
                text: self.clone(),
                opening: compile_regex(&self.opening),
                escape: self.escape.as_deref().map(compile_regex),
                closings: RefCell::default(),
            })
        }

        /// Says why the patterns cannot be compiled, if they cannot.
        pub fn check(&self) -> Result<(), String> {
            self.escape.as_deref().map(compile_regex).transpose()?;
            compile_regex(&self.closing_for(&compile_regex(&self.opening)?, "")).map(drop)
        }

        /// The closing pattern, with the groups that `opening_pattern` finds in the text `opening`.
        fn closing_for(&self, opening_pattern: &Regex, opening: &str) -> String {
            let mut closing = self.closing.to_string();
            let groups = opening_pattern.captures(opening).ok().flatten();
            for group in 1..opening_pattern.captures_len() {
                let text = groups.as_ref().and_then(|groups| groups.get(group)).map_or("", |it| it.as_str());
                closing = closing.replace(&RepeatingMarkText::placeholder(group), &fancy_regex::escape(text));
            }
            closing
        }
    }

    impl Compiled {
        fn closing_for(&self, opening: &str) -> Result<Rc<Regex>, String> {
            let pattern = self.text.closing_for(self.opening.as_ref()?, opening);
            let mut closings = self.closings.borrow_mut();
            if let Some(closing) = closings.get(&pattern) {
                return Ok(closing.clone());
            }
            if closings.len() == MAX_KEPT_CLOSINGS {
                closings.clear();
            }
            let closing = Rc::new(compile_regex(&pattern)?);
            closings.insert(pattern, closing.clone());
            Ok(closing)
        }
    }

    impl RepeatingMark for Compiled {
        fn find_end(&self, opening: &str, text: &str, start: usize) -> Result<Option<usize>, String> {
            let find = |regex: &Regex, text: &str, from: usize| match regex.find_from_pos(text, from) {
                Ok(found) => Ok(found.map(|found| found.range())),
                Err(error) => Err(error.to_string()),
            };
            let closing = self.closing_for(opening)?;
            let mut from = start;
            while let Some(mark) = find(&closing, text, from)? {
                let overhang: usize =
                    text[mark.end..].chars().take(MAX_ESCAPE_OVERHANG).map(char::len_utf8).sum();
                // Pass the escapes up to the mark. If one covers the mark's start, look for a later mark.
                while from <= mark.start {
                    let Some(escape) = &self.escape else { return Ok(Some(mark.end)) };
                    match find(escape.as_ref()?, &text[..mark.end + overhang], from)? {
                        Some(escaped) if escaped.start <= mark.start && !escaped.is_empty() => {
                            from = escaped.end
                        }
                        _ => return Ok(Some(mark.end)),
                    }
                }
            }
            Ok(None)
        }
    }
}
