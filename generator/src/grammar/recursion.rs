//! Faults in how rules refer to each other: left recursion, no way to finish, no way in.

use super::sets::{Edge, components, successors};
use super::{Form, Grammar, Item, NonterminalId, START, Symbol};
use crate::diagnostic::{Diagnostic, Diagnostics};
use std::collections::{HashMap, HashSet, VecDeque};

const MAX_STEPS_SHOWN: usize = 8;

/// A nonterminal on the right side of a production.
#[derive(Clone, Copy)]
struct Use<'a> {
    from: NonterminalId,
    to: NonterminalId,
    item: &'a Item,
    /// The symbols before it in its rule.
    before: &'a [Item],
}

fn uses(grammar: &Grammar, only_leading: bool) -> Vec<Use<'_>> {
    let mut found = Vec::new();
    for production in &grammar.productions {
        for (index, item) in production.items.iter().enumerate() {
            if let Symbol::Nonterminal(to) = item.symbol {
                found.push(Use { from: production.owner, to, item, before: &production.items[..index] });
            }
            if only_leading && !grammar.sets.is_nullable(item.symbol) {
                break;
            }
        }
    }
    found
}

fn edges(uses: &[Use]) -> Vec<Edge> {
    uses.iter().map(|used| (used.from, used.to)).collect()
}

/// One shortest cycle in each group of nonterminals that lead to each other, with the group.
fn cycles<'a>(grammar: &Grammar, uses: &[Use<'a>]) -> Vec<(Vec<NonterminalId>, Vec<Use<'a>>)> {
    let count = grammar.nonterminals.len();
    let outgoing = successors(
        count,
        &uses.iter().enumerate().map(|(index, used)| (used.from, index)).collect::<Vec<_>>(),
    );
    let cycle_in = |members: Vec<NonterminalId>| {
        let (home, inside) =
            (*members.iter().min()?, members.iter().copied().collect::<HashSet<NonterminalId>>());
        let (mut arrivals, mut queue) = (HashMap::<NonterminalId, Use>::new(), VecDeque::from([home]));
        while let Some(from) = queue.pop_front() {
            for used in
                outgoing[from].iter().map(|&index| uses[index]).filter(|used| inside.contains(&used.to))
            {
                arrivals.entry(used.to).or_insert_with(|| {
                    queue.push_back(used.to);
                    used
                });
            }
        }
        let back = std::iter::successors(arrivals.get(&home), |used| {
            arrivals.get(&used.from).filter(|_| used.from != home)
        });
        let cycle: Vec<Use> = back.copied().collect::<Vec<_>>().into_iter().rev().collect();
        (!cycle.is_empty()).then_some((members, cycle))
    };
    components(count, &edges(uses)).into_iter().filter_map(cycle_in).collect()
}

fn describe_cycle(grammar: &Grammar, cycle: &[Use]) -> String {
    let names = cycle.iter().map(|used| used.from).chain([cycle[0].from]);
    names.map(|index| format!("<{}>", grammar.nonterminals[index].name)).collect::<Vec<_>>().join(" -> ")
}

/// Gives the nonterminals that were reported.
pub(super) fn check_left_recursion(
    grammar: &Grammar,
    diagnostics: &mut Diagnostics,
) -> HashSet<NonterminalId> {
    let name = |index: NonterminalId| &grammar.nonterminals[index].name;
    let mut reported = HashSet::new();
    for (members, cycle) in cycles(grammar, &uses(grammar, true)) {
        let mut error = Diagnostic::error(format!(
            "<{}> is left-recursive, so the grammar is not LL(1)",
            name(cycle[0].from)
        ));
        for used in cycle.iter().take(MAX_STEPS_SHOWN) {
            error = error
                .label(used.item.place, format!("<{}> can begin with <{}>", name(used.from), name(used.to)));
            if let [first, .., last] | [first @ last] = used.before {
                error = error.label(first.place.through(last.place), "because this can be empty");
            }
        }
        let error = error.note(format!(
            "the parser would go round {} without reading a token",
            describe_cycle(grammar, &cycle)
        ));
        diagnostics.push(
            error.help(
                "turn the recursion into a list: `<sum> ::= <term> <more>` and `<more> **= PLUS <term>`",
            ),
        );
        reported.extend(members);
    }
    for (index, production) in grammar.productions.iter_enumerated() {
        let is_bare_list = grammar.nonterminals[production.owner].form == Form::Repeat { separator: None };
        if is_bare_list && grammar.may_be_empty(index) && reported.insert(production.owner) {
            let error = Diagnostic::error(format!(
                "<{}> repeats something that can be empty, so the grammar is not LL(1)",
                name(production.owner)
            ));
            diagnostics.push(error.at(production.place).help("make each round take at least one token"));
            reported.extend(production.items.iter().filter_map(|item| match item.symbol {
                Symbol::Nonterminal(part) => Some(part),
                Symbol::Token(_) => None,
            }));
        }
    }
    reported
}

pub(super) fn check_termination(
    grammar: &Grammar,
    reported: &mut HashSet<NonterminalId>,
    diagnostics: &mut Diagnostics,
) {
    let is_endless = |index: NonterminalId| grammar.sets.shortest[index].is_none();
    let mut endless_uses = uses(grammar, false);
    endless_uses.retain(|used| is_endless(used.from) && is_endless(used.to));
    for (members, cycle) in cycles(grammar, &endless_uses) {
        if members.iter().any(|member| reported.contains(member)) {
            continue;
        }
        let name = &grammar.nonterminals[cycle[0].from].name;
        let error = Diagnostic::error(format!("<{name}> can never finish"))
            .label(cycle[0].item.place, "this always needs more");
        let error = error.note(format!(
            "no rule on the way round {} stops the recursion",
            describe_cycle(grammar, &cycle)
        ));
        diagnostics.push(
            error.help(format!("give <{name}> an alternative that does not recurse, or use a `**=` rule")),
        );
        reported.extend(members);
    }
}

pub(super) fn check_reachability(grammar: &Grammar, diagnostics: &mut Diagnostics) {
    let used = successors(grammar.nonterminals.len(), &edges(&uses(grammar, false)));
    let (mut reached, mut waiting) = (HashSet::from([START]), vec![START]);
    while let Some(from) = waiting.pop() {
        waiting.extend(used[from].iter().filter(|&&to| reached.insert(to)));
    }
    let start = &grammar.nonterminals[START].name;
    for (_, nonterminal) in
        grammar.nonterminals.iter_enumerated().filter(|(index, _)| !reached.contains(index))
    {
        let warning = Diagnostic::warning(format!("<{}> is unreachable", nonterminal.name));
        let warning =
            warning.label(nonterminal.place, format!("no rule leads here from the start symbol, <{start}>"));
        diagnostics.push(warning.help("use it in another rule, or remove it"));
    }
}
