//! The tokens that a spec has without a `token` line: one for each quoted text that no token matches yet, and
//! those of `%indentation`.
//!
//! ```text
//! <exp>:Unless ::= 'unless' <exp> '=>' <exp>      token UNLESS 'unless'
//!                                                 token EQ_GT '=>'
//! ```

use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::scanner::literal_of;
use crate::spec::{DefinitionSite, Dialect, INDENTATION_TOKENS, RuleDef, Spec, SymbolDef, TokenDef, Word};
use std::collections::{HashMap, HashSet};

const IGNORE_CASE: &str = "(?i)";
/// The characters that have names, and those names in the same order.
const MARKS: &str = r##"()[]{}<>=+-*/%^&|~!?,;:.@#$\'"`"##;
const MARK_NAMES: &str = "LPAREN RPAREN LBRACK RBRACK LBRACE RBRACE LT GT EQ PLUS MINUS STAR SLASH PERCENT CARET \
    AMP BAR TILDE BANG QUESTION COMMA SEMI COLON DOT AT HASH DOLLAR BACKSLASH QUOTE DQUOTE BACKTICK";

/// Adds the implied tokens to `spec`, and gives each quoted symbol the name of its token.
pub(super) fn add(spec: &mut Spec, diagnostics: &mut Diagnostics) {
    add_indentation_tokens(spec, diagnostics);
    let brackets = spec.indentation.iter_mut().flat_map(|it| &mut it.brackets);
    let mut quoted: Vec<&mut SymbolDef> =
        spec.rules.iter_mut().flat_map(RuleDef::symbols_mut).chain(brackets).collect();
    quoted.retain(|symbol| symbol.quoted_text.is_some());
    if quoted.is_empty() {
        return;
    }
    let mut name_of_text: HashMap<String, String> = HashMap::new();
    let mut name_of_lowercase_text: HashMap<String, String> = HashMap::new();
    for token in &spec.tokens {
        let Some(text) = fixed_text(token, spec.dialect) else { continue };
        if token.pattern.as_ref().is_some_and(|pattern| pattern.text.starts_with(IGNORE_CASE)) {
            name_of_lowercase_text.entry(text.to_lowercase()).or_insert_with(|| token.name.text.clone());
        }
        name_of_text.entry(text).or_insert_with(|| token.name.text.clone());
    }
    let mut taken: HashSet<String> = spec.tokens.iter().map(|token| token.name.text.clone()).collect();
    let mut implied = Vec::new();
    for symbol in quoted {
        let text = symbol.quoted_text.clone().unwrap_or_default();
        if let Some(name) = name_of_lowercase_text.get(&text.to_lowercase()) {
            name_of_text.entry(text.clone()).or_insert_with(|| name.clone());
        }
        if !name_of_text.contains_key(&text) {
            let mut name = name_for(&text);
            while !taken.insert(name.clone()) {
                name.push('_');
            }
            warn_if_it_looks_like_a_pattern(symbol, &text, diagnostics);
            implied.push(token_for(symbol, &text, &name));
            name_of_text.insert(text.clone(), name);
        }
        symbol.name.text = name_of_text[&text].clone();
    }
    super::merge_tokens(spec, &implied);
    // The editor looks symbols up in the layers. A rule that was replaced may quote a text that has no token.
    for layer in &mut spec.layers {
        let brackets = layer.indentation.iter_mut().flat_map(|it| &mut it.brackets);
        for symbol in layer.rules.iter_mut().flat_map(RuleDef::symbols_mut).chain(brackets) {
            if let Some(name) = symbol.quoted_text.as_ref().and_then(|text| name_of_text.get(text)) {
                symbol.name.text = name.clone();
            }
        }
    }
}

/// The text that a token stands for, if it has just one. A keyword may have `\b` around it, or ignore case.
fn fixed_text(token: &TokenDef, dialect: Dialect) -> Option<String> {
    if token.skip || token.spanning.is_some() || token.at_source_start {
        return None;
    }
    let pattern = token.pattern.as_ref()?;
    let boundary = if token.double_quoted && dialect == Dialect::Plcc { r"\\b" } else { r"\b" };
    let bare =
        pattern.text.trim_start_matches(IGNORE_CASE).trim_start_matches(boundary).trim_end_matches(boundary);
    let bare =
        TokenDef { pattern: Some(Word { text: bare.to_owned(), place: pattern.place }), ..token.clone() };
    literal_of(token, dialect).or_else(|| literal_of(&bare, dialect))
}

/// `unless` gives `UNLESS`, `:=` gives `COLON_EQ`, and `zero?` gives `ZERO_QUESTION`.
fn name_for(text: &str) -> String {
    let is_in_word = |c: char| c.is_ascii_alphanumeric() || c == '_';
    let mut pieces = Vec::new();
    let mut rest = text;
    while let Some(first) = rest.chars().next() {
        let length = rest.find(|c| !is_in_word(c)).unwrap_or(rest.len()).max(first.len_utf8());
        let mark_name = MARKS.find(first).and_then(|index| MARK_NAMES.split_whitespace().nth(index));
        match mark_name {
            Some(name) => pieces.push(name.to_owned()),
            None if is_in_word(first) => pieces.push(rest[..length].to_ascii_uppercase()),
            None => pieces.push(format!("U{:04X}", u32::from(first))),
        }
        rest = &rest[length..];
    }
    let name = pieces.join("_");
    if name.starts_with(|c: char| c.is_ascii_uppercase()) { name } else { format!("TEXT_{name}") }
}

fn token_for(symbol: &SymbolDef, text: &str, name: &str) -> TokenDef {
    let place = symbol.name.place;
    let pattern = Word { text: regex_syntax::escape(text), place };
    TokenDef::implied(Word { text: name.to_owned(), place }, Some(pattern), DefinitionSite::at(place))
}

fn warn_if_it_looks_like_a_pattern(symbol: &SymbolDef, text: &str, diagnostics: &mut Diagnostics) {
    if text.len() > 1 && text.contains('\\') {
        let warning =
            Diagnostic::warning(format!("this stands for the very text `{text}`, with its backslash"));
        let warning = warning.label(symbol.name.place, "a quoted text in a rule is not a pattern");
        let warning = warning.help("write the text with no escapes, or define a token and use its name");
        diagnostics
            .push(warning.help("if the backslash is meant, a `token` line for this text ends the warning"));
    }
}

fn add_indentation_tokens(spec: &mut Spec, diagnostics: &mut Diagnostics) {
    let Some(indentation) = &spec.indentation else { return };
    let line = indentation.written.line;
    for name in INDENTATION_TOKENS {
        if let Some(own) = spec.tokens.iter().find(|token| token.name.text == name) {
            let error = Diagnostic::error(format!("`%indentation` makes the token `{name}` itself"));
            let error = error.at(own.name.place).label(line, "it is made here");
            diagnostics
                .push(error.help(format!("remove this line, or write `%remove {name}` if it is inherited")));
            continue;
        }
        let name = Word { text: name.to_owned(), place: line };
        spec.tokens.push(TokenDef::implied(name, None, DefinitionSite::at(line)));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_spells_its_text() {
        assert_eq!(MARKS.len(), MARK_NAMES.split_whitespace().count());
        let names = ["unless", ":=", "zero?", "`", "→x", "0", "__"].map(name_for);
        assert_eq!(
            names,
            ["UNLESS", "COLON_EQ", "ZERO_QUESTION", "BACKTICK", "U2192_X", "TEXT_0", "TEXT___"]
        );
    }
}
