//! Pasted and invisible characters in a spec's own notation. Patterns and Rust have their own checks.

use super::{Line, Lines, Reader, Rule};
use crate::diagnostic::Diagnostic;
use crate::spec::Section;
use plcc_runtime::internal::{Pasted, pasted};

/// The text with each such character replaced by what was meant.
pub(super) fn retyped(text: &str) -> String {
    text.chars().map(|c| pasted(c).map_or(c.to_string(), |it| it.plain.to_owned())).collect()
}

impl Reader<'_> {
    /// Reports such characters, and says whether they make the line unreadable.
    pub(super) fn refuse_pasted<'t>(&mut self, line: Line<'t>, rest: &mut Lines<'t>) -> bool {
        let found =
            if line.text.chars().any(|c| pasted(c).is_some()) { self.suspects(line) } else { Vec::new() };
        let is_tolerated = |(_, it): &(usize, Pasted)| {
            let text = it.character.to_string();
            line.text.starts_with('#') || Line { text: &text, ..line }.parse(Rule::name).is_some()
        };
        // A name may hold a ligature or a joiner, and a line that starts with `#` is at worst a comment.
        let refused = !found.iter().all(is_tolerated);
        let Some(diagnostic) = Diagnostic::pasted(line.place, &found) else { return false };
        if !refused {
            self.diagnostics.push(diagnostic.into_warning());
            return false;
        }
        // With no meaning for this line, whatever it defines would be missed everywhere else.
        self.give_up(diagnostic);
        if retyped(line.text).trim() == "%" {
            self.next_section(line, None);
        } else if self.section == Section::Semantics {
            self.pass_block(rest);
        }
        true
    }

    fn suspects(&self, line: Line) -> Vec<(usize, Pasted)> {
        let plain = retyped(line.text);
        let meant = Line { text: plain.trim(), ..line };
        let is_directive = meant.parse(Rule::directive).is_some();
        let before = |marks: &[&str]| marks.iter().filter_map(|mark| line.text.find(mark)).min();
        let (end, only_quotes) = match self.section {
            // A path or a crate's requirement may hold any character.
            _ if line.parse(Rule::path_directive).is_some() || line.text.starts_with('!') => (Some(0), false),
            _ if is_directive => (before(&[" #"]), false),
            Section::Lexical if !meant.text.starts_with('#') => {
                let mut parts = line.parse(Rule::token_line).into_iter().flatten();
                let is_pattern = |pair: &pest::iterators::Pair<Rule>| {
                    pair.as_rule() == Rule::pattern && pair.as_str().starts_with(|c: char| c.is_ascii())
                };
                match parts.find(is_pattern) {
                    Some(pattern) => (Some(pattern.as_span().start()), false),
                    None => (before(&[" #"]), meant.text.contains(['\'', '"'])),
                }
            }
            Section::Semantics if meant.text.len() > 1 && !meant.text.starts_with('#') => {
                (meant.parse(Rule::block_head).map_or(Some(0), |_| before(&["#", "%%"])), false)
            }
            _ => (before(&["#"]), false),
        };
        let characters = line.text[..end.unwrap_or(line.text.len())].char_indices();
        // Any kind of space separates words here.
        let found = characters.filter_map(|(at, c)| Some((at, pasted(c)?))).filter(|(_, it)| it.plain != " ");
        found.filter(|(_, it)| !only_quotes || it.is_invisible() || ["'", "\""].contains(&it.plain)).collect()
    }
}
