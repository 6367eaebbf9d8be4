//! Finds characters that come from pasting, such as curly quotes and invisible ones, in a spec's own
//! notation. Patterns and Rust code have their own checks.

use super::{LayerReader, Line, Lines, Rule};
use crate::diagnostic::Diagnostic;
use crate::scanner::OPERATOR_SYMBOLS;
use crate::spec::Section;
use plcc_runtime::internal::{Pasted, pasted};

/// The text with each pasted character replaced by its plain equivalent.
pub(super) fn retyped(text: &str) -> String {
    text.chars().map(|c| pasted(c).map_or(c.to_string(), |it| it.plain.to_owned())).collect()
}

impl LayerReader<'_> {
    /// Reports the pasted characters in `line`, and returns whether they make it unreadable.
    pub(super) fn refuse_pasted<'t>(&mut self, line: Line<'t>, rest: &mut Lines<'t>) -> bool {
        let found = if line.text.chars().any(|c| pasted(c).is_some()) {
            self.harmful_pasted(line)
        } else {
            Vec::new()
        };
        // Two cases get only a warning, since the line can still be read: a character that is legal in a
        // name, such as a ligature, and a line that starts with `#`, which can be taken as a comment.
        let is_tolerated = |(_, pasted): &(usize, Pasted)| {
            let text = pasted.character.to_string();
            line.text.starts_with('#') || Line { text: &text, ..line }.parse(Rule::name).is_some()
        };
        let refused = !found.iter().all(is_tolerated);
        let Some(diagnostic) = Diagnostic::pasted(line.place, &found) else { return false };
        if !refused {
            self.diagnostics.push(diagnostic.into_warning());
            return false;
        }
        // The line is dropped, so every use of what it defines would be a further error.
        self.report_unreadable(diagnostic);
        if retyped(line.text).trim() == "%" {
            self.next_section(line, None);
        } else if self.section == Section::Semantics {
            self.skip_block(rest);
        }
        true
    }

    /// The pasted characters, with their offsets, in the part of `line` where they do harm. Comments,
    /// patterns, paths and code are left out.
    fn harmful_pasted(&self, line: Line) -> Vec<(usize, Pasted)> {
        let plain = retyped(line.text);
        let meant = Line { text: plain.trim(), ..line };
        let is_directive = meant.parse(Rule::directive).is_some();
        let before = |marks: &[&str]| marks.iter().filter_map(|mark| line.text.find(mark)).min();
        // `end` is the offset at which to stop searching: `None` searches the whole line, and `Some(0)` none
        // of it. `only_quotes` limits the search to quotes and invisible characters. It is for a token's line
        // whose pattern was not recognised, and so may be in the text that is searched.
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
        // Any kind of space separates words here, so unusual spaces are harmless.
        let is_harmful = |pasted: &Pasted| {
            let is_quote = ["'", "\""].contains(&pasted.plain);
            pasted.plain != " " && (!only_quotes || is_quote || pasted.is_invisible())
        };
        // A rule may quote an operator such as `→`.
        let pairs = line.parse(Rule::rule_line).into_iter().flat_map(|pairs| pairs.flatten());
        let quoted: Vec<_> =
            pairs.filter(|pair| pair.as_rule() == Rule::text).map(|pair| pair.as_span()).collect();
        let characters = characters.filter(|&(at, c)| {
            !(OPERATOR_SYMBOLS.contains(c)
                && quoted.iter().any(|text| (text.start()..text.end()).contains(&at)))
        });
        characters.filter_map(|(at, c)| Some((at, pasted(c).filter(is_harmful)?))).collect()
    }
}
