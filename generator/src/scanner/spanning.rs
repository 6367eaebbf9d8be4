//! The marks inside a token that is written `from ... to ...`.

use super::automaton::{Automaton, Budget, Single};
use super::pattern;
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::spec::{Dialect, Quoted, TokenDef, Word};
use plcc_runtime::internal::{Mark, Table, TokenId, TokenRole};

/// The automaton of the marks, and a text that closes the token if one is known.
pub(super) fn inside(
    token: &TokenDef,
    dialect: Dialect,
    budget: &mut Budget,
    diagnostics: &mut Diagnostics,
) -> Option<(Table, Option<String>)> {
    let spanning = token.spanning.as_ref()?;
    let alone = |Quoted { text, place, double_quoted }: &Quoted| TokenDef {
        pattern: Some(Word { text: text.clone(), place: *place }),
        double_quoted: *double_quoted,
        ..token.clone()
    };
    let marks = [
        (Mark::Escape, spanning.escape.as_ref().map(alone)),
        (Mark::Close, Some(alone(&spanning.close))),
        (Mark::Open, spanning.nested.then(|| token.clone())),
    ];
    let too_complex = |place| {
        let error =
            Diagnostic::error("this pattern is too complex to be looked for inside a token").at(place);
        error.help("write it with no look-around, back-reference, `$`, `\\b` or large count")
    };
    let (mut singles, mut closing) = (Vec::new(), None);
    for (mark, definition) in marks {
        let Some(translated) = definition.and_then(|it| pattern::translate(&it, dialect)) else { continue };
        let single = translated.and_then(|pattern| {
            closing = pattern.literal.clone().filter(|_| matches!(mark, Mark::Close)).or(closing.take());
            Single::new(mark as TokenId, TokenRole::Token, &pattern, budget)
                .ok_or_else(|| too_complex(pattern.place))
        });
        singles.extend(single.map_err(|error| diagnostics.push(error)).ok());
    }
    let Some(automaton) = Automaton::combine(&singles) else {
        diagnostics.push(too_complex(token.written.line));
        return None;
    };
    let is_closing = |state: &super::automaton::State| state.first_token == Some(Mark::Close as TokenId);
    if !automaton.states.iter().any(is_closing) && !diagnostics.has_errors() {
        let error =
            Diagnostic::error(format!("`{}` can never be closed", token.name.text)).at(spanning.close.place);
        diagnostics.push(error.help("a closing mark must match some text in one line, which is no escape"));
    }
    Some((automaton.table(|_| None), closing))
}
