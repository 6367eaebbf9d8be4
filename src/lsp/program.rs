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
use plcc_runtime::internal::{
    ERROR, Syntax, SyntaxError, TokenInfo, decode, first_syntax_error, lexemes, syntax_errors,
};
use std::rc::Rc;

/// The protocol's names for the semantic token types in use. A token's type is sent as an index into
/// this.
pub const COLOURS: [&str; 6] = ["keyword", "operator", "number", "string", "variable", "comment"];

/// A language's scanner and parser. They work even if its semantics have errors.
pub struct SyntaxTables {
    syntax: Rc<Syntax>,
    tokens: Vec<TokenInfo>,
    grammar: Grammar,
}

impl SyntaxTables {
    /// Returns `None` if the tokens or the rules have errors.
    pub fn of(workspace: &Workspace, spec: &Origin) -> Option<SyntaxTables> {
        let language = workspace.load(spec).checked(Depth::Syntax)?;
        let syntax = Rc::new(language.syntax());
        Some(SyntaxTables { syntax, tokens: language.scanner.tokens, grammar: language.grammar })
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
        let mut encoded_to = 0;
        let (tokens, fault) = lexemes(&self.syntax, &text);
        for (token, bytes) in tokens {
            // What the scanner skipped is a comment, unless it is blank.
            encoder.push(&text[encoded_to..bytes.start], Some("comment"));
            encoded_to = bytes.end;
            let literal = self.tokens.get(usize::from(token)).map_or("", |info| &info.literal);
            encoder.push(&text[bytes.clone()], (token != ERROR).then(|| guess_colour(literal, &text[bytes])));
        }
        encoder.push(&text[encoded_to..], fault.is_none().then_some("comment"));
        encoder.tokens
    }
}

pub fn broken_spec_diagnostic(spec: &Origin) -> Diagnostic {
    let message = format!("this program is not checked, since the tokens or rules of {spec} have errors");
    simple_diagnostic(Range::default(), DiagnosticSeverity::Information, message)
}

/// Guesses a token's colour from its look, since a spec does not say what its tokens are for. `literal`
/// is the token's fixed text, if its pattern is a plain string.
fn guess_colour(literal: &str, text: &str) -> &'static str {
    let unsigned = text.trim_start_matches(['-', '+', '.']);
    match literal {
        _ if literal.contains(char::is_alphabetic) => "keyword",
        _ if text.len() > 1 && text.starts_with(['"', '\'']) => "string",
        _ if unsigned.starts_with(|first: char| first.is_ascii_digit()) => "number",
        _ if text.contains(|it: char| it.is_alphanumeric() || it == '_') => "variable",
        _ => "operator",
    }
}

/// Encodes semantic tokens, given the whole text piece by piece. The protocol gives each token's position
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
