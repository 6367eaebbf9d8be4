//! The automaton for a pattern with `$`, `\b` or `\B`. Such patterns are common, and the backtracking
//! engine is slow to compile them.
//!
//! The runtime's `scan/boundary.rs` feeds the automaton each character between two copies of a byte that
//! tells its kind: word character, newline or other. So one byte of context decides each test.

use super::automaton::{Automaton, AutomatonState, MAX_STATES, MemoryBudget};
use super::pattern::{LAST_LINE_END, TranslatedPattern};
use indexmap::IndexSet;
use plcc_runtime::internal::{CHARACTER_KINDS, Table};
use regex_automata::Anchored;
use regex_automata::dfa::Automaton as _;
use regex_automata::util::{primitives::StateID, start};
use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, Hir, HirKind, Look, Repetition};

/// Matches any of the bytes that tell a character's kind.
fn any_kind() -> Hir {
    let ranges = CHARACTER_KINDS.map(|kind| ClassUnicodeRange::new(kind.into(), kind.into()));
    Hir::class(Class::Unicode(ClassUnicode::new(ranges)))
}

/// Rewrites a pattern to match input in which each character stands between two kind bytes. Returns
/// `None` if the pattern has a test that cannot be made in this way.
fn with_kind_bytes(hir: &Hir) -> Option<Hir> {
    let framed = |character: Hir| Hir::concat(vec![any_kind(), character, any_kind()]);
    let each = |parts: &[Hir]| parts.iter().map(with_kind_bytes).collect::<Option<Vec<Hir>>>();
    Some(match hir.kind() {
        HirKind::Empty => Hir::empty(),
        HirKind::Literal(bytes) => {
            let characters = str::from_utf8(&bytes.0).ok()?.chars();
            Hir::concat(characters.map(|c| framed(Hir::literal(c.to_string().into_bytes()))).collect())
        }
        HirKind::Class(_) => framed(hir.clone()),
        HirKind::Look(Look::WordUnicode) => Hir::look(Look::WordAscii),
        HirKind::Look(Look::WordUnicodeNegate) => Hir::look(Look::WordAsciiNegate),
        HirKind::Look(Look::Start | Look::EndLF) => hir.clone(),
        HirKind::Look(_) => return None,
        HirKind::Repetition(repeat) => {
            Hir::repetition(Repetition { sub: Box::new(with_kind_bytes(&repeat.sub)?), ..*repeat })
        }
        HirKind::Capture(group) => with_kind_bytes(&group.sub)?,
        HirKind::Concat(parts) => Hir::concat(each(parts)?),
        HirKind::Alternation(parts) => Hir::alternation(each(parts)?),
    })
}

/// The automaton for a pattern with `$`, `\b` or `\B`. Returns `None` if the pattern has none of these, if it
/// needs the backtracking engine for some other feature, or if its automaton would be too large.
pub(super) fn table(pattern: &TranslatedPattern, budget: &mut MemoryBudget) -> Option<Table> {
    if !pattern.needs_backtracking {
        return None;
    }
    // A line has one newline, at its end, so a multi-line `$` means the same as the look-ahead.
    let regex = pattern.regex.replace(LAST_LINE_END, "(?m:$)");
    let hir = with_kind_bytes(&regex_syntax::parse(&regex).ok()?)?;
    let (dfa, text_start) = budget.determinise(&hir)?;
    let start_after =
        |kind: u8| dfa.start_state(&start::Config::new().anchored(Anchored::Yes).look_behind(Some(kind)));
    let columns: Vec<u8> = dfa.byte_classes().representatives(..).filter_map(|unit| unit.as_u8()).collect();
    // State 0 is dead. State 1, written `None`, reads the kind of the character before the token, and so
    // chooses a start state.
    let mut known: IndexSet<Option<StateID>> = IndexSet::from([Some(StateID::ZERO), None]);
    let mut states = Vec::new();
    while let Some(&state) = known.get_index(states.len()) {
        if known.len() > MAX_STATES {
            return None;
        }
        let successor = |&byte: &u8| match state {
            Some(state) => Some(dfa.next_state(state, byte)),
            None if byte == b'\n' => Some(text_start),
            None => start_after(byte).ok(),
        };
        let next = columns.iter().map(|byte| known.insert_full(successor(byte)).0 as u16).collect();
        let is_match = state.is_some_and(|state| dfa.is_match_state(state));
        // The runtime only asks whether there is a token here, so any number will do.
        let first_token = is_match.then_some(0);
        states.push(AutomatonState { next, first_token, ..AutomatonState::default() });
    }
    Some(Automaton { columns, states }.table(|_| None))
}
