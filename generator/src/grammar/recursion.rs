//! Faults in how rules refer to each other: left recursion, recursion that can never finish, and
//! unreachable nonterminals.

use super::sets::{Edge, components, successors};
use super::{Form, Grammar, Item, NonterminalId, Production, START, Symbol};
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

/// Every use of a nonterminal in a rule. With `only_leading`, just the uses that a parser can reach
/// before it has read a token of that rule.
fn uses(grammar: &Grammar, only_leading: bool) -> Vec<Use<'_>> {
    let mut found = Vec::new();
    for production in &grammar.productions {
        // An operator's left operand is read by a loop, and not by a call, so it is not left recursion. The
        // items after it can be reached without reading a token only if that operand can be empty.
        let skips_operand = only_leading && production.takes_left();
        if skips_operand && !grammar.sets.nullable[production.owner] {
            continue;
        }
        for (optional, items) in production.parts().skip(usize::from(skips_operand)) {
            let mut is_reached = true;
            for (index, item) in items.clone().zip(&production.items[items]) {
                if is_reached && let Symbol::Nonterminal(to) = item.symbol {
                    found.push(Use { from: production.owner, to, item, before: &production.items[..index] });
                }
                is_reached &= !only_leading || grammar.sets.is_nullable(item.symbol);
            }
            if !is_reached && optional.is_none() {
                break;
            }
        }
    }
    found
}

fn edges(uses: &[Use]) -> Vec<Edge> {
    uses.iter().map(|used| (used.from, used.to)).collect()
}

/// Each group of nonterminals that lead to each other, with a shortest cycle through its first member.
fn cycles<'a>(grammar: &Grammar, uses: &[Use<'a>]) -> Vec<(Vec<NonterminalId>, Vec<Use<'a>>)> {
    let count = grammar.nonterminals.len();
    let uses_by_origin: Vec<_> = uses.iter().map(|&used| (used.from, used)).collect();
    let outgoing = successors(count, &uses_by_origin);
    let cycle_in = |members: Vec<NonterminalId>| {
        let start = *members.iter().min()?;
        let inside: HashSet<NonterminalId> = members.iter().copied().collect();
        // A breadth-first search, which records the use by which it first reaches each member.
        let mut arrivals: HashMap<NonterminalId, Use> = HashMap::new();
        let mut queue = VecDeque::from([start]);
        while let Some(from) = queue.pop_front() {
            for &used in &outgoing[from] {
                if inside.contains(&used.to) && !arrivals.contains_key(&used.to) {
                    arrivals.insert(used.to, used);
                    queue.push_back(used.to);
                }
            }
        }
        // If the search came back to `start`, its steps are followed backwards from there.
        let mut used = *arrivals.get(&start)?;
        let mut cycle = vec![used];
        while used.from != start {
            used = arrivals[&used.from];
            cycle.push(used);
        }
        cycle.reverse();
        Some((members, cycle))
    };
    components(count, &edges(uses)).into_iter().filter_map(cycle_in).collect()
}

fn describe_cycle(grammar: &Grammar, cycle: &[Use]) -> String {
    let names = cycle.iter().map(|used| used.from).chain([cycle[0].from]);
    names.map(|index| format!("<{}>", grammar.nonterminals[index].name)).collect::<Vec<_>>().join(" -> ")
}

/// The help that suggests curing left recursion by declaring operators.
fn operator_help(grammar: &Grammar, index: NonterminalId) -> String {
    let nonterminal = &grammar.nonterminals[index];
    let alternatives = nonterminal.productions.iter().map(|&id| &grammar.productions[id]);
    let is_operator = |production: &&Production| {
        nonterminal.form == Form::Choice
            && production.items.len() > 1
            && production.items[0].symbol == Symbol::Nonterminal(index)
    };
    let operators: Vec<&str> = alternatives.clone().filter(is_operator).map(|it| it.class.as_str()).collect();
    let Some(first) = operators.first() else {
        return "or write operators, which PLCC itself cannot do: `<exp>:Add ::= <exp>left PLUS <exp>right` \
                and `%left Add`"
            .to_owned();
    };
    let mut help = format!(
        "or declare it an operator, which PLCC itself cannot do: add `%left {first}`, with such a line for \
         each level of precedence, loosest first"
    );
    // Name every rule that will then need a level, so that one edit can give them all.
    let ends_in_operand = |production: &Production| matches!(&production.items[..], [_, .., last] if last.symbol == Symbol::Nonterminal(index) && last.optional.is_none());
    let others = alternatives.filter(|it| (is_operator(it) || ends_in_operand(it)) && it.class != *first);
    let others: Vec<&str> = others.map(|it| it.class.as_str()).collect();
    if !others.is_empty() {
        help += &format!(". These then need a level too: {}", others.join(" "));
    }
    help
}

/// Reports left recursion, and list rounds, optional parts and operators that can be empty. Returns the
/// nonterminals that are involved.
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
        let error = error
            .help("turn the recursion into a list: `<sum> ::= <term> <more>` and `<more> **= PLUS <term>`");
        diagnostics.push(error.help(operator_help(grammar, cycle[0].from)));
        reported.extend(members);
    }
    for (index, production) in grammar.productions.iter_enumerated() {
        if let Some(error) = empty_part(grammar, production) {
            diagnostics.push(error);
            reported.extend(nonterminals_in(production).chain([production.owner]));
        }
        let is_unseparated_list =
            grammar.nonterminals[production.owner].form == Form::Repeat { separator: None };
        if is_unseparated_list && grammar.may_be_empty(index) && reported.insert(production.owner) {
            let error = Diagnostic::error(format!(
                "<{}> repeats something that can be empty, so the grammar is not LL(1)",
                name(production.owner)
            ));
            diagnostics.push(error.at(production.place).help("make each round take at least one token"));
            reported.extend(nonterminals_in(production));
        }
    }
    reported
}

fn nonterminals_in(production: &Production) -> impl Iterator<Item = NonterminalId> {
    production.items.iter().filter_map(|item| match item.symbol {
        Symbol::Nonterminal(part) => Some(part),
        Symbol::Token(_) => None,
    })
}

/// The error for an optional part or an operator that can match nothing, so that no token shows whether
/// it is there.
fn empty_part(grammar: &Grammar, production: &Production) -> Option<Diagnostic> {
    if production.takes_left() && production.items[1..].iter().all(|item| grammar.may_skip(item)) {
        let error =
            Diagnostic::error("this operator can be empty, so the grammar is not LL(1)").at(production.place);
        return Some(error.help("make it take at least one token after its left operand"));
    }
    let is_nullable = |item: &Item| grammar.sets.is_nullable(item.symbol);
    let optional = production
        .optionals
        .iter()
        .find(|optional| production.items[optional.items.clone()].iter().all(is_nullable))?;
    let error =
        Diagnostic::error("this optional part can be empty, so the grammar is not LL(1)").at(optional.place);
    Some(error.help("remove the brackets, or make it take a token: a `++=` list is never empty"))
}

/// Reports nonterminals that derive no finite text, unless they are in `reported`, and adds them there.
pub(super) fn check_termination(
    grammar: &Grammar,
    reported: &mut HashSet<NonterminalId>,
    diagnostics: &mut Diagnostics,
) {
    let is_endless = |index: NonterminalId| grammar.sets.shortest[index].is_none();
    let reached = reachable(grammar);
    let mut endless_uses = uses(grammar, false);
    endless_uses.retain(|used| is_endless(used.from) && is_endless(used.to) && used.item.optional.is_none());
    for (members, cycle) in cycles(grammar, &endless_uses) {
        if members.iter().any(|member| reported.contains(member)) {
            continue;
        }
        let name = &grammar.nonterminals[cycle[0].from].name;
        // PLCC accepts a rule that can never finish. So this is an error only if it leaves the language with
        // no programs at all.
        let is_fatal = is_endless(START) && reached.contains(&cycle[0].from);
        let report = if is_fatal { Diagnostic::error } else { Diagnostic::warning };
        let error =
            report(format!("<{name}> can never finish")).label(cycle[0].item.place, "this always needs more");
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

fn reachable(grammar: &Grammar) -> HashSet<NonterminalId> {
    let used = successors(grammar.nonterminals.len(), &edges(&uses(grammar, false)));
    let (mut reached, mut waiting) = (HashSet::from([START]), vec![START]);
    while let Some(from) = waiting.pop() {
        waiting.extend(used[from].iter().filter(|&&to| reached.insert(to)));
    }
    reached
}

impl Grammar {
    /// The nonterminals to which no rule leads from the start symbol.
    pub(super) fn unreachable(&self) -> impl Iterator<Item = NonterminalId> {
        let reached = reachable(self);
        self.nonterminals.indices().filter(move |index| !reached.contains(index))
    }
}

pub(super) fn check_reachability(grammar: &Grammar, diagnostics: &mut Diagnostics) {
    let start = &grammar.nonterminals[START].name;
    for nonterminal in grammar.unreachable().map(|index| &grammar.nonterminals[index]) {
        let warning = Diagnostic::warning(format!("<{}> is unreachable", nonterminal.name));
        let warning =
            warning.label(nonterminal.place, format!("no rule leads here from the start symbol, <{start}>"));
        diagnostics.push(warning.help("use it in another rule, or remove it"));
    }
}
