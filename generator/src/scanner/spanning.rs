//! Tokens that may span lines, written `from 'OPEN' to 'CLOSE'`. After the opening mark, the scanner runs
//! a second automaton, built here, to find the closing mark, escapes and nested opening marks.

use super::automaton::{Automaton, AutomatonState, MemoryBudget, PatternDfa};
use super::pattern;
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::spec::{Dialect, TokenDef};
use plcc_runtime::internal::{Mark, Table, TokenId, TokenRole};

/// The automaton of the marks inside `token`, and a text that closes it if one is known. Returns `None`
/// for an ordinary token, or if the automaton is too large.
pub(super) fn marks_table(
    token: &TokenDef,
    dialect: Dialect,
    budget: &mut MemoryBudget,
    diagnostics: &mut Diagnostics,
) -> Option<(Table, Option<String>)> {
    let spanning = token.spanning.as_ref()?;
    let marks = [
        (Mark::Escape, spanning.escape.as_ref().map(|escape| token.with_pattern(escape))),
        (Mark::Close, Some(token.with_pattern(&spanning.close))),
        (Mark::Open, spanning.nested.then(|| token.clone())),
    ];
    let too_complex = |place| {
        let error =
            Diagnostic::error("this pattern is too complex to be looked for inside a token").at(place);
        error.help(super::SIMPLE_PATTERN_HELP)
    };
    let mut dfas = Vec::new();
    let mut closing = None;
    for (mark, definition) in marks {
        let Some(definition) = definition else { continue };
        let pattern = match pattern::translate(&definition, dialect) {
            Some(Ok(pattern)) => pattern,
            Some(Err(error)) => {
                diagnostics.push(error);
                continue;
            }
            None => continue,
        };
        if matches!(mark, Mark::Close) {
            closing = pattern.literal.clone();
        }
        match PatternDfa::new(mark as TokenId, TokenRole::Token, &pattern, budget) {
            Some(dfa) => dfas.push(dfa),
            None => diagnostics.push(too_complex(pattern.place)),
        }
    }
    let Some(automaton) = Automaton::combine(&dfas) else {
        diagnostics.push(too_complex(token.written.line));
        return None;
    };
    let is_closing = |state: &AutomatonState| state.first_token == Some(Mark::Close as TokenId);
    if !automaton.states.iter().any(is_closing) && !diagnostics.has_errors() {
        let error =
            Diagnostic::error(format!("`{}` can never be closed", token.name.text)).at(spanning.close.place);
        diagnostics.push(error.help("a closing mark must match some text in one line, which is no escape"));
    }
    Some((automaton.table(|_| None), closing))
}
