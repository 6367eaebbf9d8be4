//! A summary of a language's spec, for comparing with another: its grammar, and the code at its probes.

use super::events::{Loop, Probes};
use super::sorts::Sorts;
use plcc_generator::Language;
use plcc_generator::files::Files;
use plcc_generator::grammar::{Form, ProductionId, Symbol};
use plcc_generator::plan;
use std::collections::{BTreeMap, BTreeSet};

pub struct SpecOutline {
    /// A key and the spec's text for each token, rule and directive. Keys are compared between languages,
    /// and leave out what does not affect parsing, such as the names of classes.
    grammar: Vec<(String, String)>,
    /// The production of each construct (see [`Probes::constructs`]), by the name of its class.
    constructs: BTreeMap<String, ProductionId>,
    /// Indexed by the probe's number.
    pub probes: Vec<ProbeSite>,
    /// The code of each method with white space removed, by the names of its class and the method.
    methods: BTreeMap<(String, String), String>,
}

/// Where a probe is in the spec.
pub struct ProbeSite {
    pub class: String,
    pub method: String,
    /// Its file and line.
    pub place: String,
    pub is_bundled: bool,
    pub starts_loop: bool,
}

impl SpecOutline {
    pub fn new(language: &Language, files: &Files) -> SpecOutline {
        let grammar = &language.grammar;
        // A nonterminal that is only a choice of tokens, such as an operator, has no constructs.
        let constructs = grammar.nonterminals.iter().filter(|nonterminal| {
            let items = nonterminal.productions.iter().flat_map(|&id| &grammar.productions[id].items);
            nonterminal.form == Form::Choice && items.into_iter().any(|item| item.field.is_some())
        });
        let constructs =
            constructs.flat_map(|it| &it.productions).map(|&id| (grammar.productions[id].class.clone(), id));
        let mut probes = Vec::new();
        let mut methods = BTreeMap::<_, String>::new();
        for plan::CoverageProbe { class, method, place, starts_loop } in plan::probes(language) {
            methods
                .entry((class.clone(), method.clone()))
                .or_default()
                .extend(files.text(place).split_whitespace());
            let is_bundled = files.is_bundled(place);
            probes.push(ProbeSite { class, method, place: files.describe(place), is_bundled, starts_loop });
        }
        SpecOutline {
            grammar: grammar_lines(language, files),
            constructs: constructs.collect(),
            probes,
            methods,
        }
    }

    /// Relates each probe to its rule, and marks it as suspect if `other` has different code for its
    /// method, or adds a method to its class.
    pub fn probes_against(&self, other: &SpecOutline, sorts: &Sorts) -> Probes {
        let added_methods = other
            .methods
            .keys()
            .filter(|key| !self.methods.contains_key(key) && !key.1.starts_with("super_"));
        let extended_classes: BTreeSet<&String> = added_methods.map(|(class, _)| class).collect();
        let is_suspect = |probe: &ProbeSite| {
            let key = (probe.class.clone(), probe.method.clone());
            self.methods.get(&key) != other.methods.get(&key) || extended_classes.contains(&probe.class)
        };
        let rule_of = |probe: &ProbeSite| {
            let production = *self.constructs.get(&probe.class)?;
            sorts.rules.iter().position(|rule| rule.production == Some(production))
        };
        let rules: Vec<Option<usize>> = self.probes.iter().map(rule_of).collect();
        let constructs = (0..sorts.rules.len()).map(|rule| rules.contains(&Some(rule))).collect();
        let mut loops = Vec::new();
        for (body, probe) in self.probes.iter().enumerate().filter(|(_, it)| it.starts_loop && is_suspect(it))
        {
            let is_same_method = |it: &ProbeSite| (&it.class, &it.method) == (&probe.class, &probe.method);
            loops.extend(self.probes.iter().position(is_same_method).map(|method| Loop { method, body }));
        }
        Probes { rules, are_suspect: self.probes.iter().map(is_suspect).collect(), constructs, loops }
    }

    /// The lines of this grammar that have no equivalent in `other`.
    pub fn grammar_not_in(&self, other: &SpecOutline) -> Vec<String> {
        let is_missing =
            |meaning: &String| other.grammar.iter().all(|(other_meaning, _)| other_meaning != meaning);
        self.grammar.iter().filter(|(meaning, _)| is_missing(meaning)).map(|(_, line)| line.clone()).collect()
    }
}

fn grammar_lines(language: &Language, files: &Files) -> Vec<(String, String)> {
    let grammar = &language.grammar;
    let tokens = language.spec.tokens.iter().map(|token| {
        let pattern = token.pattern.as_ref().map(|it| &it.text);
        let marks = token
            .spanning
            .as_ref()
            .map(|it| (&it.close.text, it.escape.as_ref().map(|it| &it.text), it.nested));
        let meaning = format!("{:?}", (&token.name.text, token.skip, pattern, marks, token.at_source_start));
        (meaning, files.text(token.written.line).to_owned())
    });
    // The names of classes and fields are left out of the key, since they do not change what is parsed.
    let rules = grammar.productions.iter().map(|production| {
        let owner = &grammar.nonterminals[production.owner];
        let symbols = production.items.iter().map(|item| match item.symbol {
            Symbol::Token(token) => grammar.token_name(token),
            Symbol::Nonterminal(id) => &grammar.nonterminals[id].name,
        });
        let repeats = match owner.form {
            Form::Repeat { separator } => Some(separator.map(|token| grammar.token_name(token))),
            _ => None,
        };
        let optional: Vec<_> = production.items.iter().map(|item| item.optional).collect();
        let meaning = (&owner.name, Vec::from_iter(symbols), optional, repeats, production.one_or_more);
        (format!("{meaning:?}"), production.text.clone())
    });
    let directives = language.spec.notation_lines(files);
    let directives =
        directives.lines().filter(|line| line.starts_with('%')).map(|line| (line.into(), line.into()));
    tokens.chain(rules).chain(directives).collect()
}
