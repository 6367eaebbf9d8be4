//! The automaton for a pattern with `$`, `\b` or `\B`. The runtime's `boundary.rs` says how it is fed.
//!
//! Such patterns are common, and the backtracking engine takes long to compile.

use super::automaton::{Automaton, Budget, MAX_STATES, State};
use super::pattern::{LAST_LINE_END, Pattern};
use indexmap::IndexSet;
use plcc_runtime::internal::{CHARACTER_KINDS, Table};
use regex_automata::Anchored;
use regex_automata::dfa::Automaton as _;
use regex_automata::util::{primitives::StateID, start};
use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, Hir, HirKind, Look, Repetition};

fn any_kind() -> Hir {
    let ranges = CHARACTER_KINDS.map(|kind| ClassUnicodeRange::new(kind.into(), kind.into()));
    Hir::class(Class::Unicode(ClassUnicode::new(ranges)))
}

/// The same pattern over characters that stand between their kinds.
fn widened(hir: &Hir) -> Option<Hir> {
    let framed = |character: Hir| Hir::concat(vec![any_kind(), character, any_kind()]);
    let each = |parts: &[Hir]| parts.iter().map(widened).collect::<Option<Vec<Hir>>>();
    Some(match hir.kind() {
        HirKind::Empty => Hir::empty(),
        HirKind::Literal(bytes) => {
            let characters = str::from_utf8(&bytes.0).ok()?.chars();
            Hir::concat(characters.map(|it| framed(Hir::literal(it.to_string().into_bytes()))).collect())
        }
        HirKind::Class(_) => framed(hir.clone()),
        HirKind::Look(Look::WordUnicode) => Hir::look(Look::WordAscii),
        HirKind::Look(Look::WordUnicodeNegate) => Hir::look(Look::WordAsciiNegate),
        HirKind::Look(Look::Start | Look::EndLF) => hir.clone(),
        HirKind::Look(_) => return None,
        HirKind::Repetition(repeat) => {
            Hir::repetition(Repetition { sub: Box::new(widened(&repeat.sub)?), ..*repeat })
        }
        HirKind::Capture(group) => widened(&group.sub)?,
        HirKind::Concat(parts) => Hir::concat(each(parts)?),
        HirKind::Alternation(parts) => Hir::alternation(each(parts)?),
    })
}

/// Gives nothing if the pattern needs more than this, or its automaton would be too large.
pub(super) fn table(pattern: &Pattern, budget: &mut Budget) -> Option<Table> {
    // A line has one newline, at its end, so the two mean the same.
    let regex = Some(&pattern.regex).filter(|_| pattern.needs_backtracking)?.replace(LAST_LINE_END, "(?m:$)");
    let (dfa, text_start) = budget.determinise(&widened(&regex_syntax::parse(&regex).ok()?)?)?;
    let start_after =
        |kind: u8| dfa.start_state(&start::Config::new().anchored(Anchored::Yes).look_behind(Some(kind)));
    let columns: Vec<u8> = dfa.byte_classes().representatives(..).filter_map(|unit| unit.as_u8()).collect();
    // The dead state, and then `None` for the one that reads what came before.
    let mut known: IndexSet<Option<StateID>> = IndexSet::from([Some(StateID::ZERO), None]);
    let mut states = Vec::new();
    while let Some(&state) = known.get_index(states.len()).filter(|_| known.len() <= MAX_STATES) {
        let successor = |&byte: &u8| match state {
            Some(state) => Some(dfa.next_state(state, byte)),
            None if byte == b'\n' => Some(text_start),
            None => start_after(byte).ok(),
        };
        let next = columns.iter().map(|byte| known.insert_full(successor(byte)).0 as u16).collect();
        let first_token = state.is_some_and(|it| dfa.is_match_state(it)).then_some(0);
        states.push(State { next, first_token, ..State::default() });
    }
    (states.len() == known.len()).then(|| Automaton { columns, states }.table(|_| None))
}
