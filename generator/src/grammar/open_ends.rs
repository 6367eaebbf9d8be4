//! Finds *open ends*, after which a conflict on an operator is only a warning.
//!
//! An alternative of an expression has an open end if its last part can itself end with that expression,
//! as `<exp>:Id ::= ID <rest>` does with `<rest>:Assign ::= ASSIGN <exp>`. An operator can follow such a
//! part, and could belong to the inner expression or to the outer one. Existing specs have conflicts on
//! such operators and must still build, so the strict FOLLOW sets leave them out.

use super::sets::{ByNonterminal, Sets};
use super::{NonterminalId, Symbol};
use index_vec::index_vec;
use std::collections::HashSet;

/// The indices of the BNF rules in which an expression's operator helper comes right after an open end.
pub(super) fn open_ended_rules(sets: &Sets) -> HashSet<usize> {
    // For each nonterminal, the nonterminals that have a rule that can end with it.
    let mut ended_by: ByNonterminal<Vec<NonterminalId>> = index_vec![Vec::new(); sets.bnf.count];
    for rule in &sets.bnf.rules {
        for last in sets.last_nonterminals(&rule.right) {
            ended_by[last].push(rule.left);
        }
    }
    let mut open_ended = HashSet::new();
    for (expression, tail) in sets.bnf.tails.iter_enumerated() {
        let Some(tail) = *tail else { continue };
        let mut can_end_with_expression = HashSet::from([expression]);
        let mut waiting = vec![expression];
        while let Some(next) = waiting.pop() {
            waiting.extend(ended_by[next].iter().filter(|&&outer| can_end_with_expression.insert(outer)));
        }
        for (index, rule) in sets.bnf.rules.iter().enumerate() {
            if let Some(before) = rule.right.strip_suffix(&[Symbol::Nonterminal(tail)])
                && sets.last_nonterminals(before).iter().any(|last| can_end_with_expression.contains(last))
            {
                open_ended.insert(index);
            }
        }
    }
    open_ended
}
