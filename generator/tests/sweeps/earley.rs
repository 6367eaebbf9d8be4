//! Earley's recogniser, which takes any context-free grammar. It is the oracle for the parsers,
//! so it uses nothing of the generator: no FIRST or FOLLOW sets, and no levels of precedence.

use crate::random_grammar::{RandomGrammar, Rule, Symbol};
use std::rc::Rc;

/// A rule of plain BNF: its left side, and a right side with no optional part.
type Production = (usize, Vec<Symbol>);

/// A production that began after `origin` tokens, and has been matched up to `dot`.
#[derive(Clone, Copy, PartialEq)]
struct Item {
    production: usize,
    dot: usize,
    origin: usize,
}

/// The state after some tokens: the items at the start, and after each token.
#[derive(Clone)]
pub struct Chart {
    productions: Rc<Vec<Production>>,
    item_sets: Vec<Rc<Vec<Item>>>,
}

/// Each right side that results from taking or leaving each optional part.
fn without_optionals(symbols: &[Symbol]) -> Vec<Vec<Symbol>> {
    let mut sides = vec![Vec::new()];
    for symbol in symbols {
        if let Symbol::Optional { symbols, .. } = symbol {
            let longer: Vec<_> = sides.iter().map(|side| [&side[..], symbols].concat()).collect();
            sides.extend(longer);
        } else {
            sides.iter_mut().for_each(|side| side.push(symbol.clone()));
        }
    }
    sides
}

fn productions(grammar: &RandomGrammar) -> Vec<Production> {
    let mut productions = Vec::new();
    let mut add = |left: usize, right: &[Symbol]| {
        productions.extend(without_optionals(right).into_iter().map(|right| (left, right)));
    };
    for (owner, rule) in grammar.rules.iter().enumerate() {
        match rule {
            Rule::Choice(alternatives) => alternatives.iter().for_each(|it| add(owner, &it.symbols)),
            Rule::List { round, separator, may_be_empty } => {
                let rounds = grammar.rules.len() + owner;
                let (earlier, separator) = ([Symbol::Nonterminal(rounds)], separator.map(Symbol::Token));
                add(rounds, round);
                add(rounds, &[&earlier, separator.as_slice(), round].concat());
                add(owner, &earlier);
                if *may_be_empty {
                    add(owner, &[]);
                }
            }
        }
    }
    productions
}

impl Chart {
    pub fn new(grammar: &RandomGrammar) -> Chart {
        let chart = Chart { productions: Rc::new(productions(grammar)), item_sets: Vec::new() };
        chart.with_set(chart.predictions(0))
    }

    /// The state after one more token, unless no sentence goes on with it.
    pub fn after(&self, token: char) -> Option<Chart> {
        let scanned = self.moved_past(self.item_sets.last()?, &Symbol::Token(token));
        (!scanned.is_empty()).then(|| self.with_set(scanned))
    }

    /// Whether the tokens so far are a sentence.
    pub fn accepts(&self) -> bool {
        let is_start = |item: &Item| item.origin == 0 && self.productions[item.production].0 == 0;
        let last_set = &self.item_sets[self.item_sets.len() - 1];
        last_set.iter().any(|item| is_start(item) && self.next_symbol(item).is_none())
    }

    fn next_symbol(&self, item: &Item) -> Option<&Symbol> {
        self.productions[item.production].1.get(item.dot)
    }

    fn predictions(&self, nonterminal: usize) -> Vec<Item> {
        let own = (0..self.productions.len()).filter(|&index| self.productions[index].0 == nonterminal);
        own.map(|production| Item { production, dot: 0, origin: self.item_sets.len() }).collect()
    }

    fn moved_past(&self, items: &[Item], symbol: &Symbol) -> Vec<Item> {
        let waiting = items.iter().filter(|item| self.next_symbol(item) == Some(symbol));
        waiting.map(|item| Item { dot: item.dot + 1, ..*item }).collect()
    }

    /// Adds a set, after predicting and completing until that adds nothing. Empty rules need that.
    fn with_set(&self, mut items: Vec<Item>) -> Chart {
        let mut old_len = 0;
        while old_len < items.len() {
            old_len = items.len();
            for index in 0..old_len {
                let item = items[index];
                let implied = match self.next_symbol(&item) {
                    Some(&Symbol::Nonterminal(next)) => self.predictions(next),
                    Some(_) => Vec::new(),
                    None => {
                        let at_origin = self.item_sets.get(item.origin).map_or(&items, |set| set);
                        self.moved_past(at_origin, &Symbol::Nonterminal(self.productions[item.production].0))
                    }
                };
                for item in implied {
                    if !items.contains(&item) {
                        items.push(item);
                    }
                }
            }
        }
        let mut chart = self.clone();
        chart.item_sets.push(Rc::new(items));
        chart
    }
}
