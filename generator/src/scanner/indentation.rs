//! Resolves the tokens that `%indentation` names, and checks how the rules use those that it makes.

use super::automaton::PatternDfa;
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::spec::{INDENTATION_TOKENS, IndentationDef, Spec, SymbolDef};
use plcc_runtime::internal::{IndentationTokens, TokenId, TokenInfo};

const PAIRS_HELP: &str = "name each opening bracket and then its closing one: `'(' ')' '[' ']'`";

pub(super) fn tokens(
    spec: &Spec,
    infos: &[TokenInfo],
    joiners: Vec<TokenId>,
    diagnostics: &mut Diagnostics,
) -> Option<IndentationTokens> {
    let indentation = spec.indentation.as_ref()?;
    let tokens = || (0..=TokenId::MAX).zip(&spec.tokens).filter(|(_, token)| !token.skip);
    let id_of = |name: &str| tokens().find(|(_, token)| token.name.text == name).map(|(id, _)| id);
    let mut brackets = Vec::new();
    for (position, SymbolDef { name, whole, .. }) in indentation.brackets.iter().enumerate() {
        let Some(id) = id_of(&name.text) else {
            let error = Diagnostic::error(format!("there is no token named `{}`", name.text)).at(name.place);
            let names = tokens().map(|(_, token)| &token.name.text);
            diagnostics.push(error.suggest(&name.text, names, "name a token, or quote its text: `'('`"));
            continue;
        };
        let text = infos.get(usize::from(id)).map_or("", |info| &info.literal);
        if INDENTATION_TOKENS.contains(&name.text.as_str()) {
            let error = Diagnostic::error(format!("`{}` is not a bracket", name.text)).at(name.place);
            diagnostics
                .push(error.help("remove it: `%indentation` makes its three tokens without being told"));
        } else if brackets.contains(&id) {
            let error = Diagnostic::error(format!("{} is named twice", whole.text)).at(name.place);
            diagnostics.push(error.help("a bracket either opens or closes, so name each one once"));
        } else if position % 2 == 0 && [")", "]", "}"].contains(&text) {
            let warning = Diagnostic::warning(format!("`{text}` is taken for an opening bracket"));
            diagnostics.push(warning.at(name.place).help(PAIRS_HELP));
        }
        brackets.push(id);
    }
    if indentation.brackets.len() % 2 == 1 {
        let error = Diagnostic::error("the last bracket has no partner").at(indentation.written.line);
        diagnostics.push(error.help(PAIRS_HELP));
    }
    warn_of_missing_newlines(spec, indentation, diagnostics);
    let [newline, indent, dedent] = INDENTATION_TOKENS.map(id_of);
    let brackets = brackets.chunks_exact(2).map(|pair| [pair[0], pair[1]]).collect();
    Some(IndentationTokens {
        newline: newline?,
        indent: indent?,
        dedent: dedent?,
        brackets,
        joiners: joiners.into(),
    })
}

/// The skips that join two lines: each matches a mark and the end of its line, such as `\\\s*\n`. A comment
/// such as `#.*\n` is none, since it would match more text too. `sample` gives a token's shortest text.
pub(super) fn joiners(
    spec: &Spec,
    dfas: &[PatternDfa],
    sample: impl Fn(TokenId) -> Option<String>,
) -> Vec<TokenId> {
    let joins_lines = |dfa: &&PatternDfa| {
        let sample = sample(dfa.id).unwrap_or_default();
        let Some(mark) = sample.strip_suffix('\n') else { return false };
        spec.tokens[usize::from(dfa.id)].skip
            && !mark.trim().is_empty()
            && !dfa.matches(&format!("{mark}a\n"))
    };
    dfas.iter().filter(joins_lines).map(|dfa| dfa.id).collect()
}

/// Every line ends with a NEWLINE, also before a block, so a grammar that forgets it takes no such program.
fn warn_of_missing_newlines(spec: &Spec, indentation: &IndentationDef, diagnostics: &mut Diagnostics) {
    let [newline, indent, _] = INDENTATION_TOKENS;
    let mut symbols = spec.rules.iter().flat_map(|rule| rule.symbols());
    if !spec.rules.is_empty() && !symbols.any(|symbol| symbol.name.text == newline) {
        let warning = Diagnostic::warning("no rule takes a `NEWLINE`");
        let warning = warning.label(indentation.written.line, "this puts one at the end of every line");
        return diagnostics.push(warning.help("end each statement's rule with `NEWLINE`"));
    }
    let is_token = |symbol: &SymbolDef| spec.tokens.iter().any(|token| token.name.text == symbol.name.text);
    for pair in spec.rules.iter().flat_map(|rule| rule.right.windows(2)) {
        if pair[1].name.text == indent && pair[0].name.text != newline && is_token(&pair[0]) {
            let warning =
                Diagnostic::warning(format!("an `INDENT` never comes right after {}", pair[0].whole.text));
            let warning = warning.label(pair[1].name.place, "the line before a block ends with a `NEWLINE`");
            let edit = (pair[1].whole.place.at_start(), "NEWLINE ".to_owned());
            diagnostics
                .push(warning.help("write `NEWLINE INDENT`").propose("put `NEWLINE` before it", vec![edit]));
        }
    }
}
