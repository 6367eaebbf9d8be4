//! A parser that tries every way in order, and backs up when one fails. It takes exponential time, and is the
//! oracle for which way `%lookahead` takes. It cannot parse operators, which are left-recursive.

use crate::random_grammar::{RandomGrammar, Rule, Symbol};

#[derive(Clone, Copy)]
enum Goal<'a> {
    Symbol(&'a Symbol),
    Token(char),
    Nonterminal(usize),
    /// Another round of this list, or its end.
    MoreRounds(usize),
    Close,
}

/// Up to `limit` parse trees of `text`, the one with the earliest ways first. A tree is written as
/// `(Class ...)`, with `_` for a missing optional part.
pub fn trees(grammar: &RandomGrammar, text: &str, limit: usize) -> Vec<String> {
    let mut found = Vec::new();
    // Each attempt has its goals, the last of them first, the text that is left, and its tree so far.
    let mut attempts = vec![(vec![Goal::Nonterminal(0)], text, String::new())];
    while let Some((mut goals, text, tree)) = attempts.pop()
        && found.len() < limit
    {
        let Some(goal) = goals.pop() else {
            found.extend(Some(tree).filter(|_| text.is_empty()));
            continue;
        };
        let rest = match goal {
            Goal::Token(token) => text.strip_prefix(token),
            _ => Some(text),
        };
        let Some(rest) = rest else { continue };
        for (written, new_goals) in ways(grammar, goal).into_iter().rev() {
            let goals = goals.iter().copied().chain(new_goals.into_iter().rev()).collect();
            attempts.push((goals, rest, format!("{tree}{written}")));
        }
    }
    found
}

fn goals(symbols: &[Symbol]) -> Vec<Goal<'_>> {
    symbols.iter().map(Goal::Symbol).collect()
}

/// Each way to meet a goal, in order: what it adds to the tree, and the goals that it sets.
fn ways<'a>(grammar: &'a RandomGrammar, goal: Goal<'a>) -> Vec<(String, Vec<Goal<'a>>)> {
    let silent = |goals: Vec<Goal<'a>>| (String::new(), goals);
    match goal {
        Goal::Token(token) => vec![(token.to_string(), Vec::new())],
        Goal::Close => vec![(")".to_owned(), Vec::new())],
        Goal::Symbol(&Symbol::Token(token)) => vec![silent(vec![Goal::Token(token)])],
        Goal::Symbol(&Symbol::Nonterminal(index)) => vec![silent(vec![Goal::Nonterminal(index)])],
        Goal::Symbol(Symbol::Optional { symbols, .. }) => {
            vec![silent(goals(symbols)), ("_".to_owned(), Vec::new())]
        }
        Goal::MoreRounds(index) => {
            let Rule::List { round, separator, .. } = &grammar.rules[index] else { unreachable!() };
            let again = separator.map(Goal::Token).into_iter().chain(goals(round)).chain([goal]);
            vec![silent(again.collect()), silent(vec![Goal::Close])]
        }
        Goal::Nonterminal(index) => match &grammar.rules[index] {
            Rule::List { round, may_be_empty, .. } => {
                let mut ways =
                    vec![(format!("(N{index} "), [goals(round), vec![Goal::MoreRounds(index)]].concat())];
                ways.extend(may_be_empty.then(|| (format!("(N{index} "), vec![Goal::Close])));
                ways
            }
            Rule::Choice(alternatives) => {
                let class = |number| {
                    if alternatives.len() == 1 { format!("N{index}") } else { format!("C{index}x{number}") }
                };
                let numbered = alternatives.iter().enumerate();
                numbered
                    .map(|(number, it)| {
                        (format!("({} ", class(number)), [goals(&it.symbols), vec![Goal::Close]].concat())
                    })
                    .collect()
            }
        },
    }
}
