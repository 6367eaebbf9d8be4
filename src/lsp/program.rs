//! Highlighting and syntax errors for a program written in the user's language. Both come from the
//! scanner's and the parser's tables, so no compiler is needed.

use super::diagnostics::simple_diagnostic;
use super::text::IndexedText;
use super::workspace::Workspace;
use gen_lsp_types::{Diagnostic, DiagnosticSeverity, Range, SemanticToken};
use plcc_generator::Depth;
use plcc_generator::files::Origin;
use plcc_generator::grammar::Grammar;
use plcc_generator::table_parser::TableParser;
use plcc_pictures::colours::{COLOURS, coloured_pieces};
use plcc_runtime::internal::{Syntax, SyntaxError, decode, first_syntax_error, syntax_errors};
use std::rc::Rc;

/// A language's scanner and parser. They work even if its semantics have errors.
pub struct SyntaxTables {
    syntax: Rc<Syntax>,
    grammar: Grammar,
}

impl SyntaxTables {
    /// Returns `None` if the tokens or the rules have errors.
    pub fn of(workspace: &Workspace, spec: &Origin) -> Option<SyntaxTables> {
        let language = workspace.load(spec).checked(Depth::Syntax)?;
        let syntax = Rc::new(language.syntax());
        Some(SyntaxTables { syntax, grammar: language.grammar })
    }

    pub fn errors(&self, program: &str) -> Vec<Diagnostic> {
        let text = IndexedText::new(decode(program.as_bytes()));
        let has_rules = !self.grammar.nonterminals.is_empty();
        let mut errors = if has_rules { syntax_errors(&self.syntax, &text.text) } else { Vec::new() };
        // With `%lookahead`, only a real parse finds a chain of `%nonassoc` operators.
        if errors.is_empty() && self.grammar.step_table().is_some() {
            let mut parser = TableParser::new(&self.grammar);
            errors.extend(first_syntax_error(&self.syntax, &text.text, &mut |cursor| {
                parser.parse(cursor, &mut ())
            }));
        }
        let convert = |error: SyntaxError| {
            let lines: Vec<String> = std::iter::once(error.message).chain(error.notes).collect();
            simple_diagnostic(text.range(error.range), DiagnosticSeverity::Error, lines.join("\n"))
        };
        errors.into_iter().map(convert).collect()
    }

    pub fn colours(&self, program: &str) -> Vec<SemanticToken> {
        let text = decode(program.as_bytes());
        let mut encoder = TokenEncoder::default();
        for (piece, colour) in coloured_pieces(&self.syntax, &text) {
            encoder.push(piece, colour);
        }
        encoder.tokens
    }
}

pub fn broken_spec_diagnostic(spec: &Origin) -> Diagnostic {
    let message = format!("this program is not checked, since the tokens or rules of {spec} have errors");
    simple_diagnostic(Range::default(), DiagnosticSeverity::Information, message)
}

/// Encodes semantic tokens, whose types are indices into [`COLOURS`], given the whole text piece by piece. The protocol gives each token's position
/// relative to the token before it.
#[derive(Default)]
struct TokenEncoder {
    tokens: Vec<SemanticToken>,
    /// Line ends since the last token.
    lines_passed: u32,
    /// UTF-16 units since the start of the last token, or of the line if that is later.
    units_passed: u32,
}

impl TokenEncoder {
    fn push(&mut self, text: &str, colour: Option<&str>) {
        let units = |text: &str| text.encode_utf16().count() as u32;
        let colour = COLOURS.iter().position(|&it| Some(it) == colour);
        for (index, line) in text.split('\n').enumerate() {
            if index > 0 {
                self.lines_passed += 1;
                self.units_passed = 0;
            }
            let Some(colour) = colour.filter(|_| !line.trim().is_empty()) else {
                self.units_passed += units(line);
                continue;
            };
            self.tokens.push(SemanticToken {
                delta_line: std::mem::take(&mut self.lines_passed),
                delta_start: self.units_passed + units(line) - units(line.trim_start()),
                length: units(line.trim()),
                token_type: colour as u32,
                token_modifiers_bitset: 0,
            });
            self.units_passed = units(line.trim_start());
        }
    }
}
