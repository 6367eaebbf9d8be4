//! What a search needs to know of a language's text: its grammar, and the code behind its probes.

use super::events::Probes;
use super::sorts::Sorts;
use plcc_generator::Language;
use plcc_generator::files::Files;
use plcc_generator::grammar::{Form, ProductionId, Symbol};
use plcc_generator::plan;
use std::collections::{BTreeMap, BTreeSet};

pub struct Outline {
    /// Each token and rule: what it means to a parser, and its line.
    grammar: Vec<(String, String)>,
    /// By their classes.
    constructs: BTreeMap<String, ProductionId>,
    /// By their numbers.
    pub probes: Vec<Probe>,
    /// The code of each class's methods, with no spaces.
    methods: BTreeMap<(String, String), String>,
}

pub struct Probe {
    pub class: String,
    pub method: String,
    /// Its file and line.
    pub place: String,
}

impl Outline {
    pub fn new(language: &Language, files: &Files) -> Outline {
        let grammar = &language.grammar;
        // The alternatives of a nonterminal that is only a choice of tokens, such as an operator, are left out.
        let constructs = grammar.nonterminals.iter().filter(|nonterminal| {
            let items = nonterminal.productions.iter().flat_map(|&it| &grammar.productions[it].items);
            nonterminal.form == Form::Choice && items.into_iter().any(|item| item.field.is_some())
        });
        let constructs =
            constructs.flat_map(|it| &it.productions).map(|&id| (grammar.productions[id].class.clone(), id));
        let (mut probes, mut methods) = (Vec::new(), BTreeMap::<_, String>::new());
        for plan::CoverageProbe { class, method, place } in plan::probes(language) {
            methods
                .entry((class.clone(), method.clone()))
                .or_default()
                .extend(files.text(place).split_whitespace());
            probes.push(Probe { class, method, place: files.describe(place) });
        }
        Outline { grammar: grammar_lines(language, files), constructs: constructs.collect(), probes, methods }
    }

    /// What the probes mean in a search against `other`.
    pub fn probes_against(&self, other: &Outline, sorts: &Sorts) -> Probes {
        let added = other
            .methods
            .keys()
            .filter(|key| !self.methods.contains_key(key) && !key.1.starts_with("super_"));
        let extended: BTreeSet<&String> = added.map(|(class, _)| class).collect();
        let is_suspect = |probe: &Probe| {
            let key = (probe.class.clone(), probe.method.clone());
            self.methods.get(&key) != other.methods.get(&key) || extended.contains(&probe.class)
        };
        let rule_of = |probe: &Probe| {
            let production = *self.constructs.get(&probe.class)?;
            sorts.rules.iter().position(|rule| rule.production == Some(production))
        };
        let rules: Vec<Option<usize>> = self.probes.iter().map(rule_of).collect();
        let constructs = (0..sorts.rules.len()).map(|rule| rules.contains(&Some(rule))).collect();
        Probes { rules, are_suspect: self.probes.iter().map(is_suspect).collect(), constructs }
    }

    /// The lines of this grammar that `other` has nothing like.
    pub fn grammar_not_in(&self, other: &Outline) -> Vec<String> {
        let is_missing = |meaning: &String| other.grammar.iter().all(|it| it.0 != *meaning);
        self.grammar.iter().filter(|it| is_missing(&it.0)).map(|it| it.1.clone()).collect()
    }
}

fn grammar_lines(language: &Language, files: &Files) -> Vec<(String, String)> {
    let grammar = &language.grammar;
    let tokens = language.spec.tokens.iter().map(|token| {
        let meaning =
            format!("{:?}", (&token.name.text, token.skip, token.pattern.as_ref().map(|it| &it.text)));
        (meaning, files.text(token.written.line).to_owned())
    });
    // The names of classes and fields are the author's own affair.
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
