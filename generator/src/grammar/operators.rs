//! Gives each operator the level that its class, or the class of its sign, was declared at.

use super::{Grammar, Production, ProductionId, Symbol};
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::spec::{Associativity, RuleDef, Spec};
use plcc_runtime::internal::{ERROR, TokenId};
use std::collections::{HashMap, HashSet};

/// An alternative that has a level, and begins or ends with its own nonterminal.
#[derive(Clone, Debug)]
pub struct Operator {
    pub takes_left: bool,
    pub takes_right: bool,
    /// One for each level that it has. A rule has several if its sign is a nonterminal.
    pub grips: Vec<Grip>,
}

/// How an operator holds its operands. It takes the one on its left if its `power` is above the
/// `floor` of the operator before that one.
#[derive(Clone, Debug)]
pub struct Grip {
    /// The tokens that begin the operator at this level, in order.
    pub tokens: Vec<TokenId>,
    pub power: u32,
    pub floor: u32,
}

impl Grip {
    /// Its level, of which 1 is the loosest.
    pub fn level(&self) -> u32 {
        self.power / 2
    }
}

/// The power and the floor of each class that has a level.
pub(super) struct Precedence<'a> {
    spec: &'a Spec,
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

    fn is_declared(&self, rule: &RuleDef) -> bool {
        self.of_class.contains_key(rule.class().as_str())
            || rule.sign().is_some_and(|it| self.with_levels.contains(it))
    }

    /// The nonterminals that have a declared infix or postfix operator. In those, every
    /// alternative with an operand needs a level. Elsewhere left recursion stays an error.
    pub fn expressions(&self) -> HashSet<&'a str> {
        let declared = self.spec.rules.iter().filter(|rule| rule.takes_left() && self.is_declared(rule));
        declared.map(|rule| rule.left.name.text.as_str()).collect()
    }

    /// Fills in the grips, which needs the sets.
    pub fn apply(&self, grammar: &mut Grammar, diagnostics: &mut Diagnostics) {
        self.check_overruled(diagnostics);
        for index in grammar
            .productions
            .indices()
            .filter(|&it| grammar.productions[it].operator.is_some())
            .collect::<Vec<_>>()
        {
            let grips = self.grips(grammar, index, diagnostics);
            grammar.productions[index]
                .operator
                .iter_mut()
                .for_each(|operator| operator.grips.clone_from(&grips));
        }
    }

    /// A rule's own level overrules those of its sign, which then do nothing unless another rule has that sign.
    fn check_overruled(&self, diagnostics: &mut Diagnostics) {
        let has_level = |rule: &&RuleDef| self.of_class.contains_key(rule.class().as_str());
        let rules = || self.spec.rules.iter();
        let heeded: HashSet<&str> =
            rules().filter(|rule| !has_level(rule)).filter_map(RuleDef::sign).collect();
        let expressions = self.expressions();
        let is_idle = |sign: &&str| {
            self.with_levels.contains(sign) && !heeded.contains(sign) && !expressions.contains(sign)
        };
        for (rule, sign) in
            rules().filter(has_level).filter_map(|rule| Some((rule, rule.sign().filter(is_idle)?)))
        {
            let class = rule.class();
            let error =
                Diagnostic::error(format!("`{class}` has a level, and so do the alternatives of <{sign}>"));
            diagnostics.push(
                error
                    .at(rule.written.line)
                    .help(format!("take `{class}` out of its level, so that theirs count")),
            );
        }
    }

    fn grips(&self, grammar: &Grammar, index: ProductionId, diagnostics: &mut Diagnostics) -> Vec<Grip> {
        let production = &grammar.productions[index];
        let level = |it: &Production| self.of_class.get(it.class.as_str()).copied();
        let predict = grammar.predict(index);
        if let Some((power, floor)) = level(production) {
            return vec![Grip { tokens: predict.to_vec(), power, floor }];
        }
        let sign = &production.items[usize::from(production.takes_left())];
        let signs = match sign.symbol {
            Symbol::Nonterminal(part)
                if part != production.owner && sign.optional.is_none() && !grammar.sets.nullable[part] =>
            {
                &grammar.nonterminals[part].productions[..]
            }
            Symbol::Token(ERROR) => return Vec::new(),
            _ => &[],
        };
        if signs.iter().all(|&it| level(&grammar.productions[it]).is_none()) {
            diagnostics.push(self.no_level(production, production.takes_left()));
            return Vec::new();
        }
        let mut grips: Vec<Grip> = Vec::new();
        for &sign in signs.iter().filter(|&&it| !grammar.productions[it].takes_left()) {
            let tokens = grammar.predict(sign);
            match level(&grammar.productions[sign]) {
                None => diagnostics.push(self.no_level(&grammar.productions[sign], true)),
                Some((power, floor)) => match grips.iter_mut().find(|grip| grip.power == power) {
                    Some(grip) => grip.tokens.extend(tokens),
                    None => grips.push(Grip { tokens: tokens.to_vec(), power, floor }),
                },
            }
        }
        grips.iter_mut().for_each(|grip| grip.tokens.sort_unstable());
        grips
    }

    fn no_level(&self, production: &Production, follows_operand: bool) -> Diagnostic {
        let class = &production.class;
        let error = Diagnostic::error(format!("`{class}` needs a level of precedence")).at(production.place);
        let loosest = self.spec.levels.first().map_or("", |level| &level.classes[0].text);
        let tightest = self.spec.levels.last().map_or("", |level| &level.classes[0].text);
        match follows_operand {
            true => error.help(format!(
                "name it on a `%left`, `%right` or `%nonassoc` line; the lines go from the loosest level, \
                 that of `{loosest}`, to the tightest"
            )),
            false => error
                .note("an operator after it could belong to its last part, or to the whole")
                .help(format!(
                    "to let it reach as far right as it can, add `%right {class} looser than {loosest}`"
                ))
                .help(format!(
                    "to let it take only the nearest operand, add `%right {class} tighter than {tightest}`"
                )),
        }
    }
}
