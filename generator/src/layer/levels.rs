//! Which rules can be operators, and the order of their levels as each layer adds its own.

use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::spec::{Level, Relation, RuleDef, Spec, Word};
use crate::spelling::nearest;
use std::collections::{BTreeSet, HashMap, HashSet};

const MAX_LEVELS: usize = 1000;
const MAX_REPORTED: usize = 50;

impl RuleDef {
    /// The name in angle brackets at `index`, unless it is optional.
    fn required(&self, index: usize) -> Option<&str> {
        let symbol = self.right.get(index).filter(|it| it.bracketed && self.optional_at(index).is_none());
        symbol.map(|symbol| symbol.name.text.as_str())
    }

    fn is_operand(&self, index: usize) -> bool {
        let is_alternative = self.left.label.is_some() && !self.repeats && !self.broken;
        is_alternative && self.right.len() > 1 && self.required(index) == Some(&self.left.name.text)
    }

    /// Whether it is an alternative that begins with its own nonterminal, as infix and postfix ones do.
    pub(crate) fn takes_left(&self) -> bool {
        self.is_operand(0)
    }

    /// Whether it is an alternative that ends with its own nonterminal, as infix and prefix ones do.
    pub(crate) fn takes_right(&self) -> bool {
        self.is_operand(self.right.len().saturating_sub(1))
    }

    /// What stands for the operator itself, if it may be a nonterminal: `op` in `<exp> <op> <exp>`.
    pub(crate) fn sign(&self) -> Option<&str> {
        let sign = self.required(usize::from(self.takes_left()));
        sign.filter(|&name| name != self.left.name.text && (self.takes_left() || self.takes_right()))
    }
}

/// A new level binds tightest, unless it says where it goes. An inherited class that it names moves.
pub(super) fn merge(levels: &mut Vec<Level>, new: &[Level], diagnostics: &mut Diagnostics) {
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
        let beside = level.anchor.as_ref().and_then(|(relation, anchor)| {
            let found = levels.iter().position(|old| old.classes.iter().any(|it| it.text == anchor.text));
            if found.is_none() {
                let error = Diagnostic::error(format!("`{}` has no level yet", anchor.text)).at(anchor.place);
                let known = levels.iter().flat_map(|old| &old.classes).map(|class| &class.text);
                diagnostics.push(error.suggest(&anchor.text, known, "name a class from an earlier level"));
            }
            Some((*relation, found?))
        });
        let moved: HashSet<&String> = level.classes.iter().map(|class| &class.text).collect();
        levels.iter_mut().for_each(|old| old.classes.retain(|class| !moved.contains(&class.text)));
        let placed = Level { anchor: None, ..level.clone() };
        match beside {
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

/// Drops each class that is no operator. That is an error only on the language's `own` lines,
/// since a variant may have removed or replaced the rule of an inherited one.
pub(super) fn keep_operators(spec: &mut Spec, own: &[Level], diagnostics: &mut Diagnostics) {
    let signs: HashSet<&str> = spec.rules.iter().filter_map(RuleDef::sign).collect();
    let is_sign = |rule: &RuleDef| rule.left.label.is_some() && signs.contains(rule.left.name.text.as_str());
    let is_operator =
        |rule: &&RuleDef| rule.takes_left() || rule.takes_right() || is_sign(rule) || rule.broken;
    let operators: BTreeSet<String> = spec.rules.iter().filter(is_operator).map(RuleDef::class).collect();
    let mut meant = HashMap::new();
    for class in own
        .iter()
        .flat_map(|level| &level.classes)
        .filter(|it| !operators.contains(&it.text))
        .take(MAX_REPORTED)
    {
        let (error, guess) = no_operator(class, &spec.rules, &operators);
        diagnostics.push(error);
        meant.extend(guess.map(|guess| (&class.text, guess)));
    }
    // The class that was meant would otherwise be reported too, for having no level.
    for class in spec.levels.iter_mut().flat_map(|level| &mut level.classes) {
        class.text = meant.get(&class.text).unwrap_or(&class.text).clone();
    }
    spec.levels.iter_mut().for_each(|level| level.classes.retain(|class| operators.contains(&class.text)));
    spec.levels.retain(|level| !level.classes.is_empty());
}

/// The error, and the class that was probably meant.
fn no_operator(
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
        if let (2, Some(operand)) = (rule.right.len(), rule.required(1))
            && rules.iter().any(|other| other.left.name.text == operand && other.takes_left())
        {
            error =
                error.help(format!("to make it a prefix operator, make it an alternative of <{operand}>"));
        }
        return (error, None);
    }
    let name = class.text.trim_matches(['<', '>']);
    let uses_it = |rule: &&RuleDef| {
        operators.contains(&rule.class())
            && name != rule.left.name.text
            && rule.right.iter().any(|it| it.name.text == name)
    };
    let rule = "a level names the classes of rules, and not their symbols";
    match rules.iter().find(uses_it) {
        Some(user) => (error.help(format!("{rule}: write `{}`", user.class())), Some(user.class())),
        None => (error.suggest(&class.text, operators, rule), nearest(&class.text, operators).cloned()),
    }
}
