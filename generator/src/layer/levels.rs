//! Precedence levels: which rules can be operators, and how the layers' levels merge into one order.

use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::spec::{PrecedenceLevel, Relation, RuleDef, Spec, SymbolDef, Word};
use crate::spelling::nearest;
use std::collections::{BTreeSet, HashMap, HashSet};

const MAX_LEVELS: usize = 1000;
const MAX_REPORTED: usize = 50;

impl RuleDef {
    /// The name of the symbol at `index`, if it is in angle brackets and not in an optional part.
    fn required_name(&self, index: usize) -> Option<&str> {
        let symbol = self.right.get(index)?;
        let is_required = symbol.bracketed && self.optional_at(index).is_none();
        is_required.then_some(symbol.name.text.as_str())
    }

    /// Whether this is an alternative of several symbols that has its own nonterminal at `index`.
    fn is_operand(&self, index: usize) -> bool {
        let is_alternative = self.left.label.is_some() && !self.repeats && !self.broken;
        is_alternative && self.right.len() > 1 && self.required_name(index) == Some(&self.left.name.text)
    }

    /// Whether it is an alternative that begins with its own nonterminal, as infix and postfix ones do.
    pub(crate) fn takes_left(&self) -> bool {
        self.is_operand(0)
    }

    /// Whether it is an alternative that ends with its own nonterminal, as infix and prefix ones do.
    pub(crate) fn takes_right(&self) -> bool {
        self.is_operand(self.right.len().saturating_sub(1))
    }

    /// Whether it is an alternative that can end with its own nonterminal, and ends with an optional part, as
    /// `IF <exp> THEN <exp> [ELSE <exp>]` does. It reaches as far right as it can, whatever its level.
    pub(crate) fn ends_in_optional_operand(&self) -> bool {
        let required_count = (0..self.right.len())
            .rfind(|&index| self.optional_at(index).is_none())
            .map_or(0, |last| last + 1);
        let mut ends = self.optionals.iter().map(|part| part.items.end).chain([required_count]);
        let is_own = |symbol: &SymbolDef| symbol.bracketed && symbol.name.text == self.left.name.text;
        self.left.label.is_some()
            && required_count < self.right.len()
            && !self.takes_left()
            && ends.any(|end| end >= required_count && self.right[..end].last().is_some_and(is_own))
    }

    /// The name of the bracketed symbol that spells the operator: `op` in `<exp> <op> <exp>`. If that is
    /// a nonterminal, each of its alternatives can have a level of its own.
    pub(crate) fn operator_symbol(&self) -> Option<&str> {
        if !self.takes_left() && !self.takes_right() {
            return None;
        }
        let position = if self.takes_left() { 1 } else { 0 };
        self.required_name(position).filter(|&name| name != self.left.name.text)
    }
}

/// Adds one layer's levels to `levels`. A new level binds tightest, unless it has an anchor such as
/// `looser than Add`. A class that it names is taken out of its inherited level.
pub(super) fn merge(
    levels: &mut Vec<PrecedenceLevel>,
    new: &[PrecedenceLevel],
    diagnostics: &mut Diagnostics,
) {
    let mut named = HashMap::new();
    for class in new.iter().flat_map(|level| &level.classes) {
        if let Some(first) = named.insert(&class.text, class.place) {
            let error = Diagnostic::error(format!("`{}` is given two levels", class.text));
            diagnostics.push(error.defined_twice(class.place, first).help("take it out of one"));
        }
    }
    if let Some(extra) = new.get(MAX_LEVELS) {
        let error = Diagnostic::error(format!("a spec may have at most {MAX_LEVELS} levels"));
        return diagnostics.push(error.at(extra.written.line));
    }
    for level in new {
        let anchor_position = level.anchor.as_ref().and_then(|(relation, anchor)| {
            let found =
                levels.iter().position(|old| old.classes.iter().any(|class| class.text == anchor.text));
            if found.is_none() {
                let error = Diagnostic::error(format!("`{}` has no level yet", anchor.text)).at(anchor.place);
                let known = levels.iter().flat_map(|old| &old.classes).map(|class| &class.text);
                diagnostics.push(error.suggest(&anchor.text, known, "name a class from an earlier level"));
            }
            Some((*relation, found?))
        });
        let moved: HashSet<&String> = level.classes.iter().map(|class| &class.text).collect();
        levels.iter_mut().for_each(|old| old.classes.retain(|class| !moved.contains(&class.text)));
        let placed = PrecedenceLevel { anchor: None, ..level.clone() };
        match anchor_position {
            None => levels.push(placed),
            Some((Relation::LooserThan, index)) => levels.insert(index, placed),
            Some((Relation::TighterThan, index)) => levels.insert(index + 1, placed),
            Some((Relation::Like, index)) => {
                let old = &mut levels[index];
                if old.associativity != level.associativity {
                    let error = Diagnostic::error("the operators of one level must associate alike");
                    let error =
                        error.at(level.written.line).label(old.written.line, "the level that it joins");
                    diagnostics.push(error.help(format!("write `{}`", old.associativity.directive())));
                }
                old.classes.extend(placed.classes);
            }
        }
    }
}

/// Drops from the levels each class that is not an operator. That is an error only in `own`, the levels
/// of the language's own layer, since a language may remove or replace the rule of an inherited operator.
pub(super) fn retain_operators(spec: &mut Spec, own: &[PrecedenceLevel], diagnostics: &mut Diagnostics) {
    let operator_symbols: HashSet<&str> = spec.rules.iter().filter_map(RuleDef::operator_symbol).collect();
    let spells_operator =
        |rule: &RuleDef| rule.left.label.is_some() && operator_symbols.contains(rule.left.name.text.as_str());
    let is_operator = |rule: &&RuleDef| {
        rule.takes_left()
            || rule.takes_right()
            || rule.ends_in_optional_operand()
            || spells_operator(rule)
            || rule.broken
    };
    let operators: BTreeSet<String> = spec.rules.iter().filter(is_operator).map(RuleDef::class).collect();
    let mut meant = HashMap::new();
    let non_operators =
        own.iter().flat_map(|level| &level.classes).filter(|class| !operators.contains(&class.text));
    for class in non_operators.take(MAX_REPORTED) {
        let (error, guess) = not_an_operator(class, &spec.rules, &operators);
        diagnostics.push(error);
        if let Some(guess) = guess {
            meant.insert(&class.text, guess);
        }
    }
    // The class that was meant would otherwise be reported too, for having no level.
    for class in spec.levels.iter_mut().flat_map(|level| &mut level.classes) {
        if let Some(guess) = meant.get(&class.text) {
            class.text = guess.clone();
        }
    }
    spec.levels.iter_mut().for_each(|level| level.classes.retain(|class| operators.contains(&class.text)));
    spec.levels.retain(|level| !level.classes.is_empty());
}

/// The error for a class that has a level but is not an operator, and the class that was probably meant.
fn not_an_operator(
    class: &Word,
    rules: &[RuleDef],
    operators: &BTreeSet<String>,
) -> (Diagnostic, Option<String>) {
    let error =
        Diagnostic::error(format!("`{}` is not the class of an operator", class.text)).at(class.place);
    if let Some(rule) = rules.iter().find(|rule| rule.class() == class.text) {
        let help = "an operator is an alternative that begins or ends with its own nonterminal";
        let mut error = error.label(rule.written.line, "its rule").help(help);
        // Such as `<neg> ::= MINUS <exp>`.
        if let (2, Some(operand)) = (rule.right.len(), rule.required_name(1))
            && rules.iter().any(|other| other.left.name.text == operand && other.takes_left())
        {
            error =
                error.help(format!("to make it a prefix operator, make it an alternative of <{operand}>"));
        }
        return (error, None);
    }
    let name = class.text.trim_matches(['<', '>']);
    let uses_symbol = |rule: &&RuleDef| {
        operators.contains(&rule.class())
            && name != rule.left.name.text
            && rule.right.iter().any(|symbol| symbol.name.text == name)
    };
    let help = "a level names the classes of rules, and not their symbols";
    match rules.iter().find(uses_symbol) {
        Some(user) => (error.help(format!("{help}: write `{}`", user.class())), Some(user.class())),
        None => (error.suggest(&class.text, operators, help), nearest(&class.text, operators).cloned()),
    }
}
