//! Writes the BNF rules as the linked steps that the runtime's simulation runs.

use super::{Choice, Way};
use crate::grammar::sets::ByNonterminal;
use crate::grammar::{Form, Grammar, NonterminalId, ProductionId, START, Symbol};
use index_vec::IndexVec;
use indexmap::IndexSet;
use plcc_runtime::internal::{self as runtime, RETURN, Step};

pub struct StepTable {
    pub steps: Vec<Step>,
    /// The step that reads a whole program.
    pub start: u32,
    pub ways: Vec<runtime::Way>,
    return_steps: IndexVec<ProductionId, ReturnSteps>,
}

/// Where the simulation goes on after each piece of a production.
#[derive(Default)]
struct ReturnSteps {
    /// For each item. In an optional part, `RETURN` means the end of that part.
    items: Vec<u32>,
    optional_parts: Vec<u32>,
}

/// Rules that end alike share those steps. That lets the simulation see that two threads have the same future.
struct Steps(IndexSet<Step>);

impl Steps {
    fn add(&mut self, step: Step) -> u32 {
        self.0.insert_full(step).0 as u32
    }

    /// The step at each of the symbols, and then `RETURN`.
    fn chain(&mut self, symbols: &[Symbol]) -> Vec<u32> {
        let mut chain = vec![RETURN; symbols.len() + 1];
        for (index, &symbol) in symbols.iter().enumerate().rev() {
            chain[index] = self.add(match symbol {
                Symbol::Token(token) => Step::Token(token, chain[index + 1]),
                Symbol::Nonterminal(rule) => Step::Call(rule.raw(), chain[index + 1]),
            });
        }
        chain
    }
}

impl StepTable {
    pub(super) fn new(grammar: &Grammar, choices: &ByNonterminal<Choice>) -> StepTable {
        let bnf = &grammar.sets.bnf;
        let mut steps = Steps(IndexSet::from([Step::Return]));
        let start = steps.chain(&[Symbol::Nonterminal(START)])[0];
        // A way with a spelling calls an extra rule, which has only that alternative of the operator's symbol.
        let spellings: IndexSet<ProductionId> =
            choices.iter().flat_map(|choice| &choice.ways).filter_map(|way| way.spelling).collect();
        let mut runtime_way = |rule: usize, choice: &Choice, (number, way): (usize, &Way)| {
            let mut symbols = bnf.rules[way.rule].right.clone();
            if let Some(index) = way.spelling.and_then(|spelling| spellings.get_index_of(&spelling)) {
                symbols[0] = Symbol::Nonterminal(NonterminalId::new(bnf.count + index));
            }
            // A parser enters a nonterminal's only rule whatever comes next.
            let is_only_rule =
                grammar.nonterminals.get(NonterminalId::new(rule)).is_some_and(|it| it.form != Form::Choice)
                    && choice.ways.len() == 1;
            let mut certain = way.tokens.clone();
            certain.difference_with(&choice.contested);
            runtime::Way {
                rule: rule as u32,
                number: number as u32,
                first_step: steps.chain(&symbols)[0],
                chosen_by: if way.is_exit { Vec::new() } else { grammar.tokens_of(&certain) }.into(),
                contested_on: grammar.tokens_of(&(&way.tokens & &choice.contested)).into(),
                is_default: way.is_exit || is_only_rule,
            }
        };
        let mut ways = Vec::new();
        for (rule, choice) in choices.iter().enumerate() {
            ways.extend(choice.ways.iter().enumerate().map(|way| runtime_way(rule, choice, way)));
        }
        for (index, &spelling) in spellings.iter().enumerate() {
            let choice = &choices[grammar.productions[spelling].owner];
            let own_ways = choice.ways.iter().enumerate().filter(|(_, way)| way.production == spelling);
            ways.extend(own_ways.map(|way| runtime_way(bnf.count + index, choice, way)));
        }
        let return_steps =
            grammar.productions.indices().map(|it| return_steps(grammar, it, &mut steps)).collect();
        StepTable { steps: steps.0.into_iter().collect(), start, ways, return_steps }
    }
}

fn return_steps(grammar: &Grammar, index: ProductionId, steps: &mut Steps) -> ReturnSteps {
    let bnf = &grammar.sets.bnf;
    let production = &grammar.productions[index];
    let chain = steps.chain(&bnf.rules[bnf.main[index]].right);
    // An operator's left operand is not in its BNF rule.
    let after_each_part = if production.takes_left() { &chain[..] } else { &chain[1..] };
    let mut found = ReturnSteps::default();
    for ((optional, items), &after_part) in production.parts().zip(after_each_part) {
        if optional.is_some() {
            let symbols: Vec<Symbol> = production.items[items].iter().map(|item| item.symbol).collect();
            found.items.extend(&steps.chain(&symbols)[1..]);
            found.optional_parts.push(after_part);
        } else {
            found.items.push(after_part);
        }
    }
    found
}

impl Grammar {
    /// The step that a parser must give to `Cursor::push_return_step` while it reads an item, if any.
    pub fn return_step_of_item(&self, production: ProductionId, item: usize) -> Option<u32> {
        let step = self.step_table()?.return_steps[production].items[item];
        let is_nonterminal =
            matches!(self.productions[production].items[item].symbol, Symbol::Nonterminal(_));
        if is_nonterminal && step != RETURN { Some(step) } else { None }
    }

    /// The same for an optional part, from its choice to its end.
    pub fn return_step_of_part(&self, production: ProductionId, part: usize) -> Option<u32> {
        let step = self.step_table()?.return_steps[production].optional_parts[part];
        if step == RETURN { None } else { Some(step) }
    }
}
