//! Colours and syntax errors for a program in the user's language, from the tables.

use super::diagnostics::plain;
use super::text::Text;
use super::workspace::Workspace;
use gen_lsp_types::{Diagnostic, DiagnosticSeverity, Range, SemanticToken};
use plcc_generator::Depth;
use plcc_generator::files::Origin;
use plcc_runtime::internal::{ERROR, Syntax, SyntaxError, TokenInfo, decode, lexemes, syntax_errors};
use std::rc::Rc;

/// The protocol's names for the colours. A token has the position of its colour here.
pub const COLOURS: [&str; 6] = ["keyword", "operator", "number", "string", "variable", "comment"];

/// What a language's tokens and rules say, whatever state its semantics are in.
pub struct Tables {
    syntax: Rc<Syntax>,
    tokens: Vec<TokenInfo>,
    has_rules: bool,
}

impl Tables {
    /// Gives nothing if the tokens or the rules have errors.
    pub fn of(workspace: &Workspace, spec: &Origin) -> Option<Tables> {
        let language = workspace.load(spec).checked(Depth::Syntax)?;
        let has_rules = !language.grammar.nonterminals.is_empty();
        Some(Tables { syntax: Rc::new(language.syntax()), tokens: language.scanner.tokens, has_rules })
    }

    pub fn errors(&self, program: &str) -> Vec<Diagnostic> {
        let text = Text::new(decode(program.as_bytes()));
        let errors = if self.has_rules { syntax_errors(&self.syntax, &text.text) } else { Vec::new() };
        let convert = |error: SyntaxError| {
            let lines: Vec<String> = std::iter::once(error.message).chain(error.notes).collect();
            plain(text.range(error.range), DiagnosticSeverity::Error, lines.join("\n"))
        };
        errors.into_iter().map(convert).collect()
    }

    pub fn colours(&self, program: &str) -> Vec<SemanticToken> {
        let text = decode(program.as_bytes());
        let (mut painter, mut painted) = (Painter::default(), 0);
        let (tokens, fault) = lexemes(&self.syntax, &text);
        for (token, bytes) in tokens {
            // What the scanner skipped is a comment, unless it is blank.
            painter.paint(&text[painted..bytes.start], Some("comment"));
            painted = bytes.end;
            let literal = self.tokens.get(usize::from(token)).map_or("", |info| &info.literal);
            painter.paint(&text[bytes.clone()], (token != ERROR).then(|| colour(literal, &text[bytes])));
        }
        painter.paint(&text[painted..], fault.is_none().then_some("comment"));
        painter.tokens
    }
}

pub fn spec_is_broken(spec: &Origin) -> Diagnostic {
    let message = format!("this program is not checked, since the tokens or rules of {spec} have errors");
    plain(Range::default(), DiagnosticSeverity::Information, message)
}

/// A spec does not say what its tokens are for, so this goes by how one looks.
fn colour(literal: &str, text: &str) -> &'static str {
    let unsigned = text.trim_start_matches(['-', '+', '.']);
    match literal {
        _ if literal.contains(char::is_alphabetic) => "keyword",
        _ if text.len() > 1 && text.starts_with(['"', '\'']) => "string",
        _ if unsigned.starts_with(|first: char| first.is_ascii_digit()) => "number",
        _ if text.contains(|it: char| it.is_alphanumeric() || it == '_') => "variable",
        _ => "operator",
    }
}

/// Takes the whole text piece by piece. The protocol places each token from the one before it.
#[derive(Default)]
struct Painter {
    tokens: Vec<SemanticToken>,
    lines_passed: u32,
    /// Since the start of the last token, or of the line if that is later.
    units_passed: u32,
}

impl Painter {
    fn paint(&mut self, text: &str, colour: Option<&str>) {
        let units = |text: &str| text.encode_utf16().count() as u32;
        let colour = COLOURS.iter().position(|&it| Some(it) == colour);
        for (index, line) in text.split('\n').enumerate() {
            if index > 0 {
                (self.lines_passed, self.units_passed) = (self.lines_passed + 1, 0);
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
