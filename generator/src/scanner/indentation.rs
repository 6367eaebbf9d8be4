//! Resolves the tokens that `%indentation` names.

use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::spec::{INDENTATION_TOKENS, Spec, SymbolDef};
use plcc_runtime::internal::{IndentationTokens, TokenId};

pub(super) fn tokens(spec: &Spec, diagnostics: &mut Diagnostics) -> Option<IndentationTokens> {
    let indentation = spec.indentation.as_ref()?;
    let tokens = || (0..=TokenId::MAX).zip(&spec.tokens).filter(|(_, token)| !token.skip);
    let id_of = |name: &str| tokens().find(|(_, token)| token.name.text == name).map(|(id, _)| id);
    let mut brackets = Vec::new();
    for SymbolDef { name, whole, .. } in &indentation.brackets {
        match id_of(&name.text) {
            Some(id) if brackets.contains(&id) => {
                let error = Diagnostic::error(format!("{} is named twice", whole.text)).at(name.place);
                diagnostics.push(error.help("a bracket either opens or closes, so name each one once"));
            }
            Some(id) => brackets.push(id),
            None => {
                let error =
                    Diagnostic::error(format!("there is no token named `{}`", name.text)).at(name.place);
                let names = tokens().map(|(_, token)| &token.name.text);
                diagnostics.push(error.suggest(&name.text, names, "name a token, or quote its text: `'('`"));
            }
        }
    }
    if indentation.brackets.len() % 2 == 1 {
        let error = Diagnostic::error("the last bracket has no partner").at(indentation.written.line);
        diagnostics.push(error.help("name each opening bracket and then its closing one: `'(' ')' '[' ']'`"));
    }
    let [newline, indent, dedent] = INDENTATION_TOKENS.map(id_of);
    let brackets = brackets.chunks_exact(2).map(|pair| [pair[0], pair[1]]).collect();
    Some(IndentationTokens { newline: newline?, indent: indent?, dedent: dedent?, brackets })
}
