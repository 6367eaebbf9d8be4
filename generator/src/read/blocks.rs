//! Blocks of the semantics section. This finds where their code starts and ends, and does not parse it.

use super::{LayerReader, Line, Lines, Rule};
use crate::diagnostic::Diagnostic;
use crate::files::Place;
use crate::lexer::{self, CodeLanguage, TokenKind};
use crate::spec::{BlockDef, DefinitionSite, Dialect, Word};

pub(super) fn is_language(name: &str) -> bool {
    ["rust", "java", "python", "javascript", "haskell"].contains(&name.to_lowercase().as_str())
}

fn is_opening(line: &Line) -> bool {
    line.text.starts_with("%%%") || line.text.starts_with("%%{")
}

/// Consumes the next line if it opens a block, ignoring blank lines and comments before it.
fn take_opening<'t>(rest: &mut Lines<'t>) -> Option<Line<'t>> {
    let mut ahead = rest.clone();
    let opening =
        ahead.find(|line| !line.text.is_empty() && !line.text.starts_with('#')).filter(is_opening)?;
    *rest = ahead;
    Some(opening)
}

/// If a line of Rust, Java or Python leaves a block comment or a triple-quoted string open, returns the
/// text that closes it.
fn unclosed_comment_end(line: &str) -> Option<&'static str> {
    let comment = line.rsplit_once("/*").filter(|(before, after)| {
        !before.contains("//") && before.matches('"').count() % 2 == 0 && !after.contains("*/")
    });
    if comment.is_some() {
        return Some("*/");
    }
    ["\"\"\"", "'''"].into_iter().find(|quotes| line.matches(quotes).count() == 1)
}

/// Parses the head of a block, such as `Program:init`, into its name, its hook and the `%%%` that opens
/// the code. The `%%%` may be on a later line.
fn block_head<'t>(line: Line<'t>, rest: &mut Lines<'t>) -> Option<(Word, Option<Word>, Option<Line<'t>>)> {
    let mut pairs = line.parse(Rule::block_head)?;
    let name = line.word(&pairs.next()?);
    let part = |rule: Rule| pairs.clone().find(|pair| pair.as_rule() == rule);
    let opening = part(Rule::opening).map(|pair| Line { text: pair.as_str(), place: line.word(&pair).place });
    let hook = part(Rule::hook).map(|pair| line.word(&pair));
    Some((name, hook, opening.or_else(|| take_opening(rest))))
}

pub(super) fn starts_block<'t>(line: Line<'t>, rest: &Lines<'t>) -> bool {
    !line.text.starts_with('<') && matches!(block_head(line, &mut rest.clone()), Some((_, _, Some(_))))
}

impl LayerReader<'_> {
    pub(super) fn read_block<'t>(&mut self, line: Line<'t>, written: DefinitionSite, rest: &mut Lines<'t>) {
        let is_first = self.layer.blocks.is_empty() && self.layer.language.is_none();
        match block_head(line, rest) {
            Some((name, hook, Some(opening))) => {
                let code = self.read_code(opening, rest);
                // A hook of `ignore`, or one that ends in `ignore!`, comments out the whole block.
                let ignored =
                    hook.as_ref().is_some_and(|hook| hook.text == "ignore" || hook.text.ends_with("ignore!"));
                if !ignored {
                    self.layer.blocks.push(BlockDef { name, hook, code, written });
                }
            }
            Some((name, None, None)) if is_first && is_language(&name.text) => {
                self.layer.dialect.get_or_insert(Dialect::PlccNg);
                self.layer.language = Some(name);
            }
            _ if is_opening(&line) => {
                let error = Diagnostic::error("this block has no name").at(line.place);
                self.diagnostics.push(error.help("put the name of a class on the line before the `%%%`"));
                self.read_code(line, rest);
            }
            _ if line.parse(Rule::rule_line).is_some() => {
                let error = Diagnostic::error("a grammar rule in the semantics section").at(line.place);
                self.diagnostics.push(error.help("rules go between the first `%` line and the second"));
            }
            _ => self.report_stray_text(line, rest),
        }
    }

    /// Consumes the code after `opening` and its closing mark, and returns the place of the code.
    fn read_code<'t>(&mut self, opening: Line<'t>, rest: &mut Lines<'t>) -> Place {
        let closing = if opening.text.starts_with("%%{") { "%%}" } else { "%%%" };
        let after = &opening.text[3..];
        if let Some(inline) = after.strip_suffix(closing).filter(|inline| !inline.starts_with('%')) {
            return opening.place.part(3..3 + inline.len());
        }
        // Code may start on the opening line, unless the mark is followed only by more `%`s or by a comment.
        let has_no_code = after.starts_with('%') || after.trim_start().starts_with("# ") || after.is_empty();
        let start = if has_no_code { opening.place.end } else { opening.place.start + 3 };
        let Some(last) = self.closing_line(opening, closing, rest) else {
            let error = Diagnostic::error(format!("this block has no closing `{closing}`")).at(opening.place);
            let code = Place { file: rest.file, start, end: rest.text.len() };
            let error = error.help(format!("end the code with a line that holds only `{closing}`"));
            self.report_unreadable(
                error.propose("close the block", vec![(code.at_end(), format!("{closing}\n"))]),
            );
            return code;
        };
        Place { file: last.place.file, start, end: self.files.lines_of(last.place).start }
    }

    /// Consumes lines up to the `mark` that closes a block, and returns that line.
    ///
    /// PLCC ends a block only at a mark that is not indented. Here any mark ends it, unless the mark is
    /// inside a comment and is indented more than the opening mark.
    fn closing_line<'t>(&self, opening: Line<'t>, mark: &str, rest: &mut Lines<'t>) -> Option<Line<'t>> {
        let indent = |line: &Line| line.place.start - self.files.lines_of(line.place).start;
        let is_outer_mark = |line: &Line| line.text.starts_with(mark) && indent(line) <= indent(&opening);
        while let Some(line) = rest.next() {
            if line.text.starts_with(mark) {
                return Some(line);
            }
            if let Some(comment_end) = unclosed_comment_end(line.text) {
                let mut ahead = rest.clone();
                match ahead.find(|line| line.text.contains(comment_end) || is_outer_mark(line)) {
                    Some(last) if !is_outer_mark(&last) => *rest = ahead,
                    // It was no comment, or it is never closed.
                    _ => break,
                }
            }
        }
        rest.find(|line| line.text.starts_with(mark))
    }

    /// Skips the code of a block, if an opening `%%%` comes next.
    pub(super) fn skip_block(&mut self, rest: &mut Lines) {
        if let Some(opening) = take_opening(rest) {
            self.read_code(opening, rest);
        }
    }

    /// The error for a `%%%` that ended the last block in the middle of a string.
    fn mark_in_string(&self) -> Option<Diagnostic> {
        let code = self.layer.blocks.last()?.code;
        let text = self.files.text(code);
        // A string that is not closed takes the rest of the code, including its last newline.
        let last = lexer::tokens(text, CodeLanguage::Rust).last()?;
        if last.kind != TokenKind::String || !last.text.ends_with('\n') {
            return None;
        }
        let line = self.files.lines_of(code.at_end());
        let indent = self.files.text(line).find('%')?;
        let error = Diagnostic::error("this `%%%` line is inside a string, and ends the block")
            .at(line.part(indent..indent + 3))
            .label(code.part(last.start..last.start + 1), "the string starts here")
            .help(
                r"write the line's first `%` as `\x25`; or else close the string, if the block does end here",
            );
        // A raw string has no escapes.
        if !last.text.starts_with('"') {
            return Some(error);
        }
        let escape = (line.part(indent..indent + 1), r"\x25".to_owned());
        Some(error.propose(r"`\x25` is a `%` that does not end the block", vec![escape]))
    }

    /// Reports text that is outside any block, and skips the rest of that text.
    fn report_stray_text<'t>(&mut self, line: Line<'t>, rest: &mut Lines<'t>) {
        // If the last block ended with a name, the `%%%` that closed it was meant to open another.
        let swallowed_name = self.layer.blocks.last().and_then(|block| {
            let code = self.files.text(block.code).trim_end();
            let name = code.rsplit('\n').next()?.trim_start();
            let is_name =
                name.starts_with(char::is_uppercase) && name.chars().all(|c| c.is_alphanumeric() || c == ':');
            is_name.then(|| block.code.part(code.len() - name.len()..code.len()))
        });
        self.report_unreadable(match (self.mark_in_string(), swallowed_name) {
            (Some(error), _) => error,
            (None, Some(name)) => Diagnostic::error("the block before this name has no closing `%%%`")
                .at(name)
                .help("add a line with `%%%` above the name")
                .propose("close the block", vec![(self.files.lines_of(name).at_start(), "%%%\n".to_owned())]),
            (None, None) => Diagnostic::error(
                "expected the name of a class, and then code between `%%%` lines",
            )
            .at(line.place)
            .help(
                "write the name, a line with `%%%`, the code, and another `%%%`; a comment starts with `#`",
            ),
        });
        let mut ahead = rest.clone();
        // Stop before the next block, or just after the next `%%%`. After a swallowed name the stray text is
        // that block's code, so only its `%%%` ends it.
        while let Some(next) = ahead.next() {
            if swallowed_name.is_none() && starts_block(next, &ahead) {
                break;
            }
            *rest = ahead.clone();
            if is_opening(&next) {
                break;
            }
        }
    }
}
