//! Left-factors the rules of a conflict, to show in its help.
//!
//! It takes the sequences of symbols that a nonterminal could be. Where two can begin with the same token, it
//! expands their first nonterminals until they begin alike, and moves their rests into a new nonterminal. That
//! never changes the language. A set of rests that comes up again reuses its nonterminal, so lists work too:
//!
//! ```text
//! <s> ::= <ids> [COMMA] END     <s>         ::= <ID> <sRest>
//! <ids> ++= <ID> +COMMA         <sRest>     ::= COMMA <sRest2>  |  END
//!                               <sRest2>    ::= <ID> <sRest>    |  END
//! ```

use super::bnf::Decision;
use super::{Form, Grammar, Item, NonterminalId, ProductionId, Symbol};
use crate::spec::{Dialect, Optional, RuleDef, Spec, SymbolDef, Word, class_name};
use std::collections::HashSet;

/// More rules than this would not help a reader.
const MAX_RULES: usize = 12;
const MAX_EXPANSIONS: usize = 50;

/// A symbol of the BNF grammar, with how the spec writes it. A helper has no written form.
#[derive(Clone, Copy)]
struct Piece<'a> {
    symbol: Symbol,
    written: Option<&'a SymbolDef>,
}

#[derive(Clone)]
struct Sequence<'a> {
    pieces: Vec<Piece<'a>>,
    /// The production that it is a rest of. The last rest of a production keeps its class.
    origin: ProductionId,
}

struct Factoring<'a> {
    grammar: &'a Grammar,
    spec: &'a Spec,
    /// The nonterminal to rewrite, and then each new one, with the sequences that it stands for.
    nonterminals: Vec<(String, Vec<Sequence<'a>>)>,
    rules: Vec<RuleDef>,
    /// The names of classes that may not be used again.
    taken: HashSet<String>,
    expansions_left: usize,
}

/// New rules to replace `productions`, which belong to one nonterminal. Returns `None` if this method finds none,
/// as for operators, whose levels would be lost. The new rules may still have a conflict with their context.
pub(super) fn factored(grammar: &Grammar, spec: &Spec, productions: &[ProductionId]) -> Option<Vec<RuleDef>> {
    let owner = &grammar.nonterminals[grammar.productions[productions[0]].owner];
    if matches!(owner.form, Form::Repeat { .. })
        || productions.iter().any(|&it| grammar.productions[it].operator.is_some())
    {
        return None;
    }
    let mut taken: HashSet<String> = grammar.class_names().map(str::to_owned).collect();
    if owner.form == Form::Choice {
        productions.iter().for_each(|&it| _ = taken.remove(&grammar.productions[it].class));
    }
    let mut factoring = Factoring {
        grammar,
        spec,
        nonterminals: Vec::new(),
        rules: Vec::new(),
        taken,
        expansions_left: MAX_EXPANSIONS,
    };
    let mut sequences = Vec::new();
    for &origin in productions {
        let mut pieces = factoring.pieces(grammar.sets.bnf.main[origin]);
        // The operators that may follow are no part of the rule as it is written.
        if grammar.operator_helper(grammar.productions[origin].owner).is_some() {
            pieces.pop();
        }
        sequences.push(Sequence { pieces, origin });
    }
    factoring.nonterminals.push((owner.name.clone(), sequences));
    let mut next = 0;
    while next < factoring.nonterminals.len() {
        factoring.add_rules_of(next, next == 0 && owner.form == Form::Choice)?;
        next += 1;
    }
    Some(factoring.rules)
}

fn symbols(pieces: &[Piece]) -> Vec<Symbol> {
    pieces.iter().map(|piece| piece.symbol).collect()
}

fn word(text: String) -> Word {
    Word { text, ..Word::default() }
}

impl<'a> Factoring<'a> {
    /// The right side of the BNF rule with this `index`.
    fn pieces(&self, index: usize) -> Vec<Piece<'a>> {
        let rule = &self.grammar.sets.bnf.rules[index];
        let production = &self.grammar.productions[rule.production];
        let definition = self.spec.rules.iter().find(|it| it.written.line == production.place);
        let part = if let Decision::Optional(part) = rule.decision { Some(part) } else { None };
        let items = production.items.iter().zip(definition.iter().flat_map(|it| &it.right));
        let mut items = items
            .filter(|(item, _)| item.optional == part)
            .skip(usize::from(rule.decision == Decision::Operator))
            .peekable();
        let is_after_round = rule.decision == Decision::Round && rule.left != production.owner;
        let mut separator = definition.and_then(|it| it.separator.as_ref()).filter(|_| is_after_round);
        let piece = |&symbol: &Symbol| {
            let is_symbol = |(item, _): &(&Item, _)| item.symbol == symbol;
            Piece {
                symbol,
                written: separator.take().or_else(|| items.next_if(is_symbol).map(|(_, written)| written)),
            }
        };
        rule.right.iter().map(piece).collect()
    }

    /// Adds the rules of the nonterminal with this `index`. `has_alternatives` says that its rules name classes.
    fn add_rules_of(&mut self, index: usize, has_alternatives: bool) -> Option<()> {
        let (name, sequences) = self.nonterminals[index].clone();
        let groups = self.grouped(sequences)?;
        let needs_classes = has_alternatives || groups.len() > 1;
        for group in groups {
            let mut rule = RuleDef::empty(SymbolDef::bare(Word::default()), Default::default());
            let length = self.add_common_symbols(&group, &mut rule);
            let rests: Vec<Sequence> =
                group.iter().map(|it| Sequence { pieces: it.pieces[length..].to_vec(), ..*it }).collect();
            if rests.iter().any(|rest| !rest.pieces.is_empty()) {
                let rest = self.nonterminal_for(rests);
                rule.right.push(self.bracketed(&rest, None));
            } else if rests.len() > 1 {
                // Two ways fit the same text, so the grammar is ambiguous.
                return None;
            }
            let own_class = &self.grammar.productions[group[0].origin].class;
            let class =
                needs_classes.then(|| match group.len() == 1 && self.taken.insert(own_class.clone()) {
                    true => own_class.clone(),
                    false => self.unused(&class_name(&format!("{name}Part"))),
                });
            rule.left = self.bracketed(&name, class);
            self.name_fields_apart(&mut rule);
            self.rules.push(rule);
        }
        (self.rules.len() <= MAX_RULES).then_some(())
    }

    /// Groups the sequences by their first symbols, after expanding those until no two groups share a token.
    fn grouped(&mut self, mut sequences: Vec<Sequence<'a>>) -> Option<Vec<Vec<Sequence<'a>>>> {
        while let Some((index, first)) = self.next_to_expand(&sequences) {
            self.expansions_left = self.expansions_left.checked_sub(1)?;
            if self.grammar.sets.bnf.is_operator_helper(first) {
                return None;
            }
            let Sequence { pieces, origin } = sequences[index].clone();
            let expanded = self.grammar.sets.rules_of[first].iter();
            let expanded = expanded
                .map(|&rule| Sequence { pieces: [&self.pieces(rule), &pieces[1..]].concat(), origin });
            sequences.splice(index..=index, expanded.collect::<Vec<_>>());
        }
        let first_symbol = |sequence: &Sequence| sequence.pieces.first().map(|piece| piece.symbol);
        let mut groups: Vec<Vec<Sequence>> = Vec::new();
        for sequence in sequences {
            match groups.iter_mut().find(|group| first_symbol(&group[0]) == first_symbol(&sequence)) {
                Some(group) => group.push(sequence),
                None => groups.push(vec![sequence]),
            }
        }
        Some(groups)
    }

    /// The index of a sequence whose first nonterminal must be expanded, and that nonterminal.
    fn next_to_expand(&self, sequences: &[Sequence]) -> Option<(usize, NonterminalId)> {
        let sets = &self.grammar.sets;
        let candidates = sequences.iter().enumerate().filter_map(|(index, sequence)| {
            let Symbol::Nonterminal(first) = sequence.pieces.first()?.symbol else { return None };
            let tokens = sets.first_of(&symbols(&sequence.pieces));
            let is_rival = |other: &Sequence| {
                other.pieces.first().is_some_and(|piece| piece.symbol != Symbol::Nonterminal(first))
                    && !tokens.is_disjoint(&sets.first_of(&symbols(&other.pieces)))
            };
            (self.must_be_expanded(&sequence.pieces) || sequences.iter().any(is_rival))
                .then_some((index, first))
        });
        // The one with the most first tokens is the likeliest to begin with one of the others.
        candidates.min_by_key(|(_, first)| std::cmp::Reverse(sets.first[*first].count_ones(..)))
    }

    /// Whether the first piece is a helper that cannot be written, or could end with a token that also begins
    /// what follows it.
    fn must_be_expanded(&self, pieces: &[Piece]) -> bool {
        let sets = &self.grammar.sets;
        let Some(Piece { symbol: Symbol::Nonterminal(first), .. }) = pieces.first() else { return false };
        let is_writable =
            self.grammar.nonterminals.get(*first).is_some() || self.optional_part(*first).is_some();
        let after = sets.first_of(&symbols(&pieces[1..]));
        let (mut waiting, mut seen) = (vec![*first], HashSet::from([*first]));
        while let Some(last) = waiting.pop() {
            if sets.nullable[last] && !sets.first[last].is_disjoint(&after) {
                return true;
            }
            let rules = sets.rules_of[last].iter();
            let endings = rules.flat_map(|&rule| sets.last_nonterminals(&sets.bnf.rules[rule].right));
            waiting.extend(endings.filter(|&ending| seen.insert(ending)));
        }
        !is_writable
    }

    /// The index of the BNF rule that takes the optional part that `helper` stands for, if it stands for one.
    fn optional_part(&self, helper: NonterminalId) -> Option<usize> {
        let rule = self.grammar.sets.rules_of[helper][0];
        matches!(self.grammar.sets.bnf.rules[rule].decision, Decision::Optional(_)).then_some(rule)
    }

    /// Adds the symbols that the whole group begins with to `rule`, and returns how many pieces they are.
    fn add_common_symbols(&self, group: &[Sequence<'a>], rule: &mut RuleDef) -> usize {
        for (length, piece) in group[0].pieces.iter().enumerate() {
            let rests: Vec<&[Piece]> =
                group.iter().map(|it| it.pieces.get(length..).unwrap_or_default()).collect();
            let is_common = |rest: &&[Piece]| {
                rest.first().is_some_and(|first| first.symbol == piece.symbol) && !self.must_be_expanded(rest)
            };
            if !rests.iter().all(is_common) {
                return length;
            }
            // If any of the rules keeps the symbol in a field, the new one does.
            let written = rests.iter().filter_map(|rest| rest[0].written).min_by_key(|it| !it.bracketed);
            match (written, piece.symbol) {
                (Some(written), _) => rule.right.push(written.clone()),
                (None, Symbol::Nonterminal(helper)) => self.add_helper(helper, rule),
                (None, Symbol::Token(_)) => {}
            }
        }
        group[0].pieces.len()
    }

    /// Adds an optional part, or a list that stands for its own further rounds.
    fn add_helper(&self, helper: NonterminalId, rule: &mut RuleDef) {
        let Some(part) = self.optional_part(helper) else {
            return rule.right.push(self.bracketed(&self.grammar.nonterminals[helper].name, None));
        };
        let start = rule.right.len();
        rule.right.extend(self.pieces(part).iter().filter_map(|piece| piece.written.cloned()));
        let is_greedy = self.grammar.is_greedy(&self.grammar.sets.bnf.rules[part]);
        rule.optionals.push(Optional {
            items: start..rule.right.len(),
            is_greedy,
            place: Default::default(),
        });
    }

    /// The name of the nonterminal that stands for `rests`.
    fn nonterminal_for(&mut self, rests: Vec<Sequence<'a>>) -> String {
        let key = |sequences: &[Sequence]| -> Vec<Vec<Symbol>> {
            sequences.iter().map(|it| symbols(&it.pieces)).collect()
        };
        if let Some((name, _)) = self.nonterminals[1..].iter().find(|(_, known)| key(known) == key(&rests)) {
            return name.clone();
        }
        let name = self.unused(&format!("{}Rest", self.nonterminals[0].0));
        self.nonterminals.push((name.clone(), rests));
        name
    }

    /// `name`, with a number added if its class exists already.
    fn unused(&mut self, name: &str) -> String {
        let mut candidate = name.to_owned();
        for number in 2.. {
            if self.taken.insert(class_name(&candidate)) {
                break;
            }
            candidate = format!("{name}{number}");
        }
        candidate
    }

    /// `<name>` with a label, in the spec's notation.
    fn bracketed(&self, name: &str, label: Option<String>) -> SymbolDef {
        let whole = match (&label, self.spec.dialect) {
            (None, _) => format!("<{name}>"),
            (Some(label), Dialect::Plcc) => format!("<{name}>:{label}"),
            (Some(label), Dialect::PlccNg) => format!("<{name}:{label}>"),
        };
        SymbolDef {
            bracketed: true,
            label: label.map(word),
            whole: word(whole),
            ..SymbolDef::bare(word(name.to_owned()))
        }
    }

    /// Symbols that come from different rules may have the same field.
    fn name_fields_apart(&self, rule: &mut RuleDef) {
        let mut fields = HashSet::new();
        for (position, symbol) in rule.right.iter_mut().enumerate().filter(|(_, symbol)| symbol.bracketed) {
            let field = symbol.label.as_ref().unwrap_or(&symbol.name).text.to_lowercase();
            if !fields.insert(field.clone()) {
                *symbol = self.bracketed(&symbol.name.text, Some(format!("{field}{}", position + 1)));
            }
        }
    }
}
