//! What `check` says about `%lookahead`: the list of contested choices, and warnings of ambiguity.

use super::ambiguity::{Example, Search};
use super::{Choice, Way, never_chosen};
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::files::{Files, Place};
use crate::grammar::bnf::Decision;
use crate::grammar::{Grammar, NonterminalId, example, greedy};
use crate::scanner::Scanner;
use indexmap::IndexMap;
use plcc_runtime::internal::LookaheadTable;

/// The pairs of ways of one grammar share this many states of the search equally, within the bounds below.
const STATES_PER_GRAMMAR: usize = 60_000;
const MIN_STATES_PER_PAIR: usize = 100;
const MAX_STATES_PER_PAIR: usize = 3_000;
/// How much the runtime may do to confirm the examples of a search.
const SIMULATION_STEPS_PER_STATE: usize = 50;
const MAX_PAIRS: usize = 2_000;

/// Two ways of one choice that one token allows, by their numbers.
#[derive(Clone, Copy)]
struct Rivals {
    choice: NonterminalId,
    earlier: usize,
    later: usize,
}

/// Searches for programs that a grammar with `%lookahead` may not read as its author meant: those that two ways
/// fit, and those that a `[...]!` refuses. The grammar must have no errors.
pub(crate) fn warn_of_doubtful_choices(grammar: &Grammar, scanner: &Scanner, diagnostics: &mut Diagnostics) {
    let Some(lookahead) = &grammar.lookahead else { return };
    greedy::check(grammar, scanner, &grammar.greedy_parts(), diagnostics);
    let choices = lookahead.choices.iter_enumerated();
    let pairs: Vec<Rivals> =
        choices.flat_map(|(id, choice)| rivals(grammar, id, choice)).take(MAX_PAIRS).collect();
    let max_states =
        (STATES_PER_GRAMMAR / pairs.len().max(1)).clamp(MIN_STATES_PER_PAIR, MAX_STATES_PER_PAIR);
    let (search, table) = (Search::new(&grammar.sets), grammar.lookahead_table());
    for same_later in
        pairs.chunk_by(|one, another| (one.choice, one.later) == (another.choice, another.later))
    {
        let found = same_later.iter().find_map(|&rivals| {
            let choice = &lookahead.choices[rivals.choice];
            let ways = [rivals.earlier, rivals.later].map(|number| choice.ways[number].symbols(grammar));
            let mut steps_left = SIMULATION_STEPS_PER_STATE * max_states;
            let is_confirmed =
                |example: &Example| is_ambiguous(grammar, table.as_ref(), choice, example, &mut steps_left);
            Some(warning(
                grammar,
                scanner,
                choice,
                rivals,
                &search.example(rivals.choice, ways, max_states, is_confirmed)?,
            ))
        });
        if let Some(warning) = found {
            diagnostics.push(warning);
        }
    }
}

/// The pairs of ways to search, in the order of the later way.
fn rivals<'a>(
    grammar: &Grammar,
    id: NonterminalId,
    choice: &'a Choice,
) -> impl Iterator<Item = Rivals> + use<'a> {
    // A safe token is an ambiguity, as with a dangling `else`. It is not reported for operators: the last
    // operand of `if a then b` is meant to take all those after it.
    let is_for_operators = grammar.sets.bnf.is_operator_helper(id);
    let dangles = !choice.safe.is_clear() && !is_for_operators;
    let way_count = if dangles || !choice.contested.is_clear() { choice.ways.len() } else { 0 };
    let pairs = (0..way_count)
        .flat_map(move |later| (0..later).map(move |earlier| Rivals { choice: id, earlier, later }));
    pairs.filter(move |rivals| {
        let (earlier, later) = (&choice.ways[rivals.earlier], &choice.ways[rivals.later]);
        let is_last = rivals.later + 1 == choice.ways.len();
        // Two spellings of one operator are rivals in the operator's symbol, and are reported there.
        earlier.rule != later.rule && (!earlier.tokens.is_disjoint(&later.tokens) || is_last && dangles)
    })
}

fn is_ambiguous(
    grammar: &Grammar,
    table: Option<&LookaheadTable>,
    choice: &Choice,
    example: &Example,
    steps_left: &mut usize,
) -> bool {
    // The runtime does not try the exit on a safe token, which is ambiguous by its definition.
    if example.after.first().is_some_and(|&token| choice.safe.contains(grammar.sets.bit(token))) {
        return true;
    }
    let tokens = [&example.before[..], &example.after].concat();
    table.is_some_and(|table| table.is_ambiguous(&tokens, steps_left))
}

fn warning(
    grammar: &Grammar,
    scanner: &Scanner,
    choice: &Choice,
    rivals: Rivals,
    example: &Example,
) -> Diagnostic {
    let (earlier, later) = (&choice.ways[rivals.earlier], &choice.ways[rivals.later]);
    let text = example::marked_text(grammar, scanner, &example.before, &example.after);
    let note = format!("at the mark, both ways fit: {text}");
    let name = owner_name(grammar, earlier);
    let ambiguous = Diagnostic::warning(format!("<{name}> is ambiguous")).note(&note);
    let place = place_of(grammar, earlier);
    if later.is_exit {
        return match grammar.sets.bnf.rules[later.rule].decision {
            Decision::Optional(_) => ambiguous
                .label(place, "this part can be taken or skipped, and is taken")
                .help("if the part should take its first token whenever it can, write `]!` for its `]`"),
            Decision::Operator => ambiguous
                .label(place, format!("this can go on with the <{name}> or come after it, and goes on")),
            Decision::Round | Decision::Alternative => {
                ambiguous.label(place, "this list can go on or end, and goes on")
            }
        };
    }
    let [earlier_class, later_class] = [earlier, later].map(|way| &grammar.productions[way.production].class);
    let earlier_ways = choice.ways[..rivals.later].iter().map(|way| way.symbols(grammar)).collect();
    if later.spelling.is_none() && never_chosen::is_covered(grammar, earlier_ways, &later.symbols(grammar)) {
        return Diagnostic::warning(format!("`{later_class}` can never be chosen"))
            .label(place_of(grammar, later), "whatever this fits, an earlier rule fits too")
            .label(place, "such as this one")
            .note(note)
            .help(format!("move `{later_class}` above `{earlier_class}`, or remove it"));
    }
    ambiguous
        .label(place_of(grammar, later), "this fits a text")
        .label(place, "this fits it too, and is taken, since it comes first")
        .help(format!("if `{later_class}` should be taken, move it above `{earlier_class}`"))
}

fn owner_name<'a>(grammar: &'a Grammar, way: &Way) -> &'a str {
    &grammar.nonterminals[grammar.productions[way.production].owner].name
}

fn place_of(grammar: &Grammar, way: &Way) -> Place {
    let production = &grammar.productions[way.production];
    match grammar.sets.bnf.rules[way.rule].decision {
        Decision::Optional(part) => production.optionals[part].place,
        _ => production.place,
    }
}

impl Grammar {
    /// A line for each choice that one token cannot make: where it is, among which ways, and on which tokens.
    pub fn describe_contested_choices(&self, files: &Files) -> Vec<String> {
        let mut lines = Vec::new();
        for choice in self.lookahead.iter().flat_map(|it| &it.choices) {
            let mut tokens_by_question: IndexMap<(Place, String), Vec<&str>> = IndexMap::new();
            for token in self.sets.tokens(&choice.contested) {
                let mut ways: Vec<&Way> = choice.ways.iter().collect();
                ways.retain(|way| way.tokens.contains(self.sets.bit(token)));
                ways.dedup_by_key(|way| way.rule);
                // If only an operator's spellings are rivals, the choice in its symbol is listed.
                if ways.len() > 1 {
                    let question = (place_of(self, ways[0]), self.question(&ways));
                    tokens_by_question.entry(question).or_default().push(self.token_name(token));
                }
            }
            lines.extend(tokens_by_question);
        }
        lines.sort();
        let describe = |((place, question), tokens): ((Place, String), Vec<&str>)| {
            format!("{}: {question}, on {}", files.describe(place), tokens.join(", "))
        };
        lines.into_iter().map(describe).collect()
    }

    /// What is decided among these ways of one choice.
    fn question(&self, ways: &[&Way]) -> String {
        let class_of =
            |way: &&Way| if way.is_exit { "ends" } else { &self.productions[way.production].class };
        let classes = ways.iter().map(class_of).collect::<Vec<_>>().join(" or ");
        let name = owner_name(self, ways[0]);
        match self.sets.bnf.rules[ways[0].rule].decision {
            Decision::Alternative => format!("<{name}> is {classes}"),
            Decision::Operator => format!("<{name}> goes on with {classes}"),
            Decision::Round => format!("<{name}> goes round or ends"),
            Decision::Optional(_) => format!("a part of <{name}> is taken or skipped"),
        }
    }
}
