//! Gives each operator its precedence, as binding powers for precedence climbing.
//!
//! An operator's level is declared for the class of its own rule. Or its *operator symbol* is a
//! nonterminal, like `<op>` in `<exp> <op> <exp>`, and each alternative of that has a level.

use super::{Grammar, Production, ProductionId, Symbol};
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::spec::{Associativity, RuleDef, Spec};
use plcc_runtime::internal::{ERROR, TokenId};
use std::collections::{HashMap, HashSet};

const MAX_LABELS: usize = 50;

/// An alternative that has a level, and begins or ends with its own nonterminal.
#[derive(Clone, Debug)]
pub struct Operator {
    /// Whether it has a left operand, as infix and postfix operators do.
    pub takes_left: bool,
    /// Whether it has a right operand, as infix and prefix operators do.
    pub takes_right: bool,
    /// One for each level that it has. It can have several if its operator symbol is a nonterminal.
    pub binding_powers: Vec<BindingPower>,
}

/// The binding powers of an operator at one level. In `a + b * c`, the `*` takes `b` because its `power`
/// is above the `floor` of the `+`.
#[derive(Clone, Debug)]
pub struct BindingPower {
    /// The tokens that begin the operator at this level, in order.
    pub tokens: Vec<TokenId>,
    /// If the levels are those of its operator symbol, the alternatives of that symbol with this level.
    pub spellings: Vec<ProductionId>,
    /// Its left binding power, which is twice its level.
    pub power: u32,
    /// Its right binding power: `power + 1` for `%left`, `power - 1` for `%right`, and `power` for
    /// `%nonassoc`.
    pub floor: u32,
}

impl BindingPower {
    /// Its precedence level, where 1 is the loosest.
    pub fn level(&self) -> u32 {
        self.power / 2
    }
}

/// A rule that needs a level and has none.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct MissingLevel {
    production: ProductionId,
    /// Whether it is, or spells, an infix or postfix operator.
    follows_operand: bool,
}

/// The precedence levels that a spec declares.
pub(super) struct Precedence<'a> {
    spec: &'a Spec,
    /// The [`BindingPower::power`] and the [`BindingPower::floor`] of each class that has a level.
    of_class: HashMap<&'a str, (u32, u32)>,
    /// The nonterminals of which some alternative has a level.
    with_levels: HashSet<&'a str>,
}

impl<'a> Precedence<'a> {
    pub fn new(spec: &'a Spec) -> Self {
        let mut of_class = HashMap::new();
        for (power, level) in (2..).step_by(2).zip(&spec.levels) {
            let floor = match level.associativity {
                Associativity::Left => power + 1,
                Associativity::Right => power - 1,
                Associativity::None => power,
            };
            of_class.extend(level.classes.iter().map(|class| (class.text.as_str(), (power, floor))));
        }
        let with_levels = spec.rules.iter().filter(|rule| of_class.contains_key(rule.class().as_str()));
        let with_levels = with_levels.map(|rule| rule.left.name.text.as_str()).collect();
        Precedence { spec, of_class, with_levels }
    }

    /// Whether the rule has a level, either of its own or through its operator symbol.
    fn is_declared(&self, rule: &RuleDef) -> bool {
        self.of_class.contains_key(rule.class().as_str())
            || rule.operator_symbol().is_some_and(|symbol| self.with_levels.contains(symbol))
    }

    /// The nonterminals that have an infix or postfix operator with a level. Each of their alternatives
    /// that has an operand needs a level. In any other nonterminal, left recursion is an error.
    pub fn expression_nonterminals(&self) -> HashSet<&'a str> {
        let declared = self.spec.rules.iter().filter(|rule| rule.takes_left() && self.is_declared(rule));
        declared.map(|rule| rule.left.name.text.as_str()).collect()
    }

    /// Fills in each [`Operator::binding_powers`]. That needs the predict sets, so it is done once the
    /// grammar is built.
    pub fn apply(&self, grammar: &mut Grammar, diagnostics: &mut Diagnostics) {
        self.check_overridden_levels(diagnostics);
        let mut lacking = Vec::new();
        for index in grammar.productions.indices() {
            if grammar.productions[index].operator.is_none() {
                continue;
            }
            let binding_powers = self.binding_powers(grammar, index, &mut lacking);
            if let Some(operator) = &mut grammar.productions[index].operator {
                operator.binding_powers = binding_powers;
            }
        }
        self.check_levels_of_open_rules(grammar, diagnostics);
        if !lacking.is_empty() {
            diagnostics.push(self.missing_levels(grammar, lacking));
        }
    }

    /// A rule that ends in an optional part takes every operator after it. Warns if its level says otherwise.
    fn check_levels_of_open_rules(&self, grammar: &Grammar, diagnostics: &mut Diagnostics) {
        for rule in self.spec.rules.iter().filter(|rule| rule.ends_in_optional_operand()) {
            let class = rule.class();
            let Some(&(_, floor)) = self.of_class.get(class.as_str()) else { continue };
            let is_looser_operator = |production: &&Production| {
                let mut powers = production.operator.iter().flat_map(|it| &it.binding_powers);
                production.takes_left()
                    && grammar.nonterminals[production.owner].name == rule.left.name.text
                    && powers.any(|it| it.power <= floor)
            };
            if let Some(looser) = grammar.productions.iter().find(is_looser_operator) {
                let warning = Diagnostic::warning(format!(
                    "`{class}` reaches as far right as it can, whatever its level"
                ));
                let warning = warning.label(rule.written.line, "it ends with an optional part");
                let warning = warning.label(looser.place, "so its last operand takes this operator too");
                diagnostics
                    .push(warning.help(format!("give `{class}` the loosest level, with `%right`, or none")));
            }
        }
    }

    /// A rule's own level overrides the levels of its operator symbol's alternatives. Reports such a rule
    /// if that leaves those levels with no effect anywhere.
    fn check_overridden_levels(&self, diagnostics: &mut Diagnostics) {
        let has_level = |rule: &&RuleDef| self.of_class.contains_key(rule.class().as_str());
        let rules = || self.spec.rules.iter();
        let in_use: HashSet<&str> =
            rules().filter(|rule| !has_level(rule)).filter_map(RuleDef::operator_symbol).collect();
        let expressions = self.expression_nonterminals();
        let has_unused_levels = |symbol: &&str| {
            self.with_levels.contains(symbol) && !in_use.contains(symbol) && !expressions.contains(symbol)
        };
        for rule in rules().filter(has_level) {
            let Some(symbol) = rule.operator_symbol().filter(has_unused_levels) else { continue };
            let class = rule.class();
            let error =
                Diagnostic::error(format!("`{class}` has a level, and so do the alternatives of <{symbol}>"));
            diagnostics.push(
                error
                    .at(rule.written.line)
                    .help(format!("take `{class}` out of its level, so that theirs count")),
            );
        }
    }

    /// Adds each rule that needs a level and has none to `lacking`.
    fn binding_powers(
        &self,
        grammar: &Grammar,
        index: ProductionId,
        lacking: &mut Vec<MissingLevel>,
    ) -> Vec<BindingPower> {
        let production = &grammar.productions[index];
        let level = |production: &Production| self.of_class.get(production.class.as_str()).copied();
        let predict = grammar.predict(index);
        if let Some((power, floor)) = level(production) {
            return vec![BindingPower { tokens: predict.to_vec(), spellings: Vec::new(), power, floor }];
        }
        // The rule has no level of its own, so look at its operator symbol, which comes after any left
        // operand.
        let item = &production.items[usize::from(production.takes_left())];
        let alternatives = match item.symbol {
            Symbol::Nonterminal(part)
                if part != production.owner && item.optional.is_none() && !grammar.sets.nullable[part] =>
            {
                &grammar.nonterminals[part].productions[..]
            }
            Symbol::Token(ERROR) => return Vec::new(),
            _ => &[],
        };
        if alternatives.iter().all(|&id| level(&grammar.productions[id]).is_none()) {
            lacking.push(MissingLevel { production: index, follows_operand: production.takes_left() });
            return Vec::new();
        }
        let mut binding_powers: Vec<BindingPower> = Vec::new();
        for &id in alternatives {
            let alternative = &grammar.productions[id];
            if alternative.takes_left() {
                continue;
            }
            let tokens = grammar.predict(id);
            match level(alternative) {
                None => lacking.push(MissingLevel { production: id, follows_operand: true }),
                Some((power, floor)) => {
                    match binding_powers.iter_mut().find(|binding_power| binding_power.power == power) {
                        Some(binding_power) => {
                            binding_power.tokens.extend(tokens);
                            binding_power.spellings.push(id);
                        }
                        None => binding_powers.push(BindingPower {
                            tokens: tokens.to_vec(),
                            spellings: vec![id],
                            power,
                            floor,
                        }),
                    }
                }
            }
        }
        binding_powers.iter_mut().for_each(|binding_power| binding_power.tokens.sort_unstable());
        binding_powers
    }

    /// One error for all the rules that lack a level, since their levels are best chosen together.
    fn missing_levels(&self, grammar: &Grammar, mut lacking: Vec<MissingLevel>) -> Diagnostic {
        lacking.sort();
        lacking.dedup_by_key(|it| it.production);
        let classes = |is_wanted: fn(&MissingLevel) -> bool| -> Vec<&str> {
            let wanted = lacking.iter().filter(|it| is_wanted(it));
            wanted.map(|it| grammar.productions[it.production].class.as_str()).collect()
        };
        let verb = if lacking.len() == 1 { "needs" } else { "each need" };
        let mut error =
            Diagnostic::error(format!("`{}` {verb} a level of precedence", classes(|_| true).join("`, `")));
        for missing in lacking.iter().take(MAX_LABELS) {
            error = error.at(grammar.productions[missing.production].place);
        }
        let loosest = self.spec.levels.first().map_or("", |level| &level.classes[0].text);
        let tightest = self.spec.levels.last().map_or("", |level| &level.classes[0].text);
        let infix = classes(|it| it.follows_operand).join("`, `");
        if !infix.is_empty() {
            error = error.help(format!(
                "name `{infix}` on a `%left`, `%right` or `%nonassoc` line; the lines go from the loosest \
                 level, that of `{loosest}`, to the tightest"
            ));
        }
        let prefix = classes(|it| !it.follows_operand).join(" ");
        if prefix.is_empty() {
            return error;
        }
        error
            .note("an operator after a rule that ends in an operand could belong to that operand, or to the whole")
            .help(format!("to reach as far right as possible, add `%right {prefix} looser than {loosest}`"))
            .help(format!("to take only the nearest operand, add `%right {prefix} tighter than {tightest}`"))
    }
}
