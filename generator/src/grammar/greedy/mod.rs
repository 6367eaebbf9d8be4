//! Checks the *greedy* parts of a grammar, which the parser takes whenever it can, even if the next token
//! could also follow them. These are optional parts written `[...]!`, and the operators after an [open
//! end](super::open_ends).
//!
//! That is often harmless: every program with a dangling `else` still parses. But in `[COMMA IN]! [COMMA
//! IS]`, the first part takes the comma of `, is`.

mod dead_parts;
mod search;

use super::bnf::Decision;
use super::{Grammar, NonterminalId, Symbol, example};
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::scanner::Scanner;
use indexmap::IndexMap;
use plcc_runtime::internal::TokenId;
use search::{RefusalSearch, RefusedProgram};

/// `parts` has the helper of each greedy part, with the tokens that can both begin and follow it.
pub(super) fn check(
    grammar: &Grammar,
    scanner: &Scanner,
    parts: &IndexMap<NonterminalId, Vec<TokenId>>,
    diagnostics: &mut Diagnostics,
) {
    if parts.is_empty() {
        return;
    }
    let mut search = RefusalSearch::new(&grammar.sets, grammar.lookahead_table(), parts.len());
    // The tokens for `dead_parts` to check. Those of a part that gets a warning here are left out, so that
    // one mistake does not get two warnings.
    let mut contested = std::collections::HashSet::new();
    for (&part, tokens) in parts {
        match search.refused_program(part, tokens) {
            Some(program) => diagnostics.push(refuses_programs(grammar, scanner, part, &program)),
            None => contested.extend(tokens),
        }
    }
    dead_parts::check(grammar, &contested, diagnostics);
}

/// The warning that the greedy `part` makes the parser refuse `program`.
fn refuses_programs(
    grammar: &Grammar,
    scanner: &Scanner,
    part: NonterminalId,
    program: &RefusedProgram,
) -> Diagnostic {
    let token = program.after[0];
    let rules = &grammar.sets.bnf.rules;
    // The place of the optional part or the operator that a helper stands for, if it stands for one.
    let place_of = |helper: NonterminalId| {
        let mut own_rules = grammar.sets.rules_of[helper].iter().map(|&rule| &rules[rule]);
        let rule = own_rules.find(|rule| grammar.sets.can_begin(&rule.right, token))?;
        let production = &grammar.productions[rule.production];
        match rule.decision {
            Decision::Optional(part) => Some(production.optionals[part].place),
            Decision::Operator => Some(production.place),
            Decision::Alternative | Decision::Round => None,
        }
    };
    let rival_rule = &rules[program.rival.rule];
    let rule_place = grammar.productions[rival_rule.production].place;
    let rival_place = match rival_rule.right[program.rival.position] {
        Symbol::Nonterminal(rival) => place_of(rival).unwrap_or(rule_place),
        Symbol::Token(_) => rule_place,
    };
    let name = grammar.token_name(token);
    let text = example::marked_text(grammar, scanner, &program.before, &program.after);
    let help = match (grammar.is_greedy(&rules[grammar.sets.rules_of[part][0]]), grammar.lookahead.is_some())
    {
        (true, true) => "remove the `!`, and the parser reads as far as it takes to choose",
        (true, false) => "remove the `!`, and add the line `%lookahead` or left-factor as `check` then shows",
        (false, _) => super::conflict_help::LOOKAHEAD,
    };
    Diagnostic::warning(format!("a conflict on {name} makes the parser refuse some programs"))
        .label(place_of(part).unwrap_or(rule_place), format!("this takes every {name} that it can"))
        .label(rival_place, format!("so no {name} is left to go on with here"))
        .note(format!("this fits the rules, and is refused: {text}"))
        .help(help)
}
