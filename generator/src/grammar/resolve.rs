//! Builds a [`Grammar`] from a spec's rules, by resolving each name to a token or a nonterminal.

use super::lookahead::Lookahead;
use super::missing_token;
use super::operators::{Operator, Precedence};
use super::sets::Sets;
use super::{Form, Grammar, Item, Nonterminal, NonterminalId, Production, Symbol};
use crate::diagnostic::{Basis, Diagnostic, Diagnostics, Proposal};
use crate::files::Place;
use crate::spec::{Dialect, RuleDef, Spec, SymbolDef, TokenDef, Word, class_name};
use crate::spelling::{is_slip, nearest};
use index_vec::IndexVec;
use indexmap::IndexMap;
use plcc_runtime::internal::{ERROR, LINE, TokenId};
use std::collections::{HashMap, HashSet};

const MAX_RULES: usize = 20_000;
const MAX_SYMBOLS: usize = 200_000;

struct Resolver<'a> {
    spec: &'a Spec,
    tokens: HashMap<&'a str, (TokenId, &'a TokenDef)>,
    nonterminals: IndexMap<&'a str, Nonterminal>,
    /// Where each class so far is defined.
    classes: HashMap<String, Place>,
    /// Each use of a skip in a rule.
    skips: Vec<(TokenId, Place)>,
    diagnostics: &'a mut Diagnostics,
}

pub(crate) fn resolve(spec: &Spec, mut rules: &[RuleDef], diagnostics: &mut Diagnostics) -> Grammar {
    if rules.len() > MAX_RULES || rules.iter().map(|rule| rule.right.len()).sum::<usize>() > MAX_SYMBOLS {
        let message =
            format!("a grammar may have at most {MAX_RULES} rules and {MAX_SYMBOLS} symbols in them");
        diagnostics.push(Diagnostic::error(message).at(rules[rules.len() - 1].left.whole.place));
        rules = &[];
    }
    // The ids from `LINE` up are the runtime's own tokens.
    let tokens =
        (0..LINE).zip(&spec.tokens).map(|(id, token)| (token.name.text.as_str(), (id, token))).collect();
    let mut resolver = Resolver {
        spec,
        tokens,
        nonterminals: IndexMap::new(),
        classes: HashMap::new(),
        skips: Vec::new(),
        diagnostics,
    };
    // An error in a left side would cause more errors, such as for a rule that is left out. So all rules
    // of that nonterminal get a placeholder for their right side.
    let mut faulty = HashSet::new();
    let mut declared = Vec::new();
    for rule in rules {
        let errors = resolver.diagnostics.error_count();
        if let Some(owner) = resolver.declare(rule) {
            declared.push((owner, rule));
        }
        if resolver.diagnostics.error_count() > errors {
            faulty.insert(&rule.left.name.text);
        }
    }
    let mut productions = IndexVec::new();
    let precedence = Precedence::new(spec);
    let expressions = precedence.expression_nonterminals();
    for (owner, rule) in declared {
        let (takes_left, takes_right) = (rule.takes_left(), rule.takes_right());
        let is_sound = !rule.broken && !faulty.contains(&rule.left.name.text);
        let is_operator =
            is_sound && (takes_left || takes_right) && expressions.contains(rule.left.name.text.as_str());
        let operator = is_operator.then(|| Operator { takes_left, takes_right, binding_powers: Vec::new() });
        let production =
            productions.push(Production { operator, ..resolver.production(owner, rule, is_sound) });
        resolver.nonterminals[owner.index()].productions.push(production);
    }
    let skips = resolver.skips;
    let nonterminals: IndexVec<NonterminalId, _> = resolver.nonterminals.into_values().collect();
    let token_names: Vec<String> =
        spec.tokens.iter().take(LINE.into()).map(|token| token.name.text.clone()).collect();
    let sets = Sets::new(token_names.len(), &nonterminals, &productions);
    let mut grammar = Grammar {
        token_names,
        nonterminals,
        productions,
        whole_file: spec.whole_file,
        sets,
        lookahead: None,
    };
    precedence.apply(&mut grammar, diagnostics);
    if spec.lookahead && !rules.is_empty() {
        grammar.lookahead = Lookahead::new(&grammar, diagnostics);
    }
    report_skips(spec, &grammar, &skips, diagnostics);
    grammar
}

/// Reports each skip that is used in a rule. PLCC accepts that, so it is an error only if every program would
/// need a skipped token.
fn report_skips(spec: &Spec, grammar: &Grammar, uses: &[(TokenId, Place)], diagnostics: &mut Diagnostics) {
    let is_skip = |token: TokenId| spec.tokens.get(usize::from(token)).is_some_and(|it| it.skip);
    let is_fatal = !uses.is_empty() && !grammar.sets.has_program_without(is_skip);
    for &(token, place) in uses {
        let skip = &spec.tokens[usize::from(token)].name;
        let error = Diagnostic::error(format!("`{}` is skipped, so the parser never sees it", skip.text));
        let error = error.at(place).label(skip.place, "a skip rule");
        let error = error.help("take it out of this rule, or change `skip` to `token`");
        diagnostics.push(if is_fatal { error } else { error.into_warning() });
    }
}

fn starts_upper(name: &str) -> bool {
    name.starts_with(char::is_uppercase)
}

fn uncapitalised(name: &str) -> String {
    let mut characters = name.chars();
    characters.next().map(|first| first.to_lowercase().chain(characters).collect()).unwrap_or_default()
}

impl<'a> Resolver<'a> {
    /// Declares the nonterminal and the class on a rule's left side. Returns the nonterminal, unless the
    /// rule cannot be one of its alternatives.
    fn declare(&mut self, rule: &'a RuleDef) -> Option<NonterminalId> {
        let SymbolDef { name, label, whole, .. } = &rule.left;
        self.check_left_side(rule);
        let form = match label {
            _ if rule.repeats => {
                Form::Repeat { separator: rule.separator.as_ref().map(|token| self.token(&token.name)) }
            }
            Some(_) => Form::Choice,
            None => Form::Single,
        };
        if let Some(first) = self.nonterminals.get(name.text.as_str()) {
            if (first.form, form) != (Form::Choice, Form::Choice) {
                let error = self.unnamed_alternatives(rule, first);
                self.diagnostics.push(error);
                return None;
            }
        } else {
            let class = class_name(&name.text);
            self.declare_class(&class, whole.place);
            let nonterminal = Nonterminal {
                name: name.text.clone(),
                class,
                form,
                productions: Vec::new(),
                place: whole.place,
            };
            self.nonterminals.insert(&name.text, nonterminal);
        }
        if let Some(label) = label {
            self.declare_class(&rule.class(), label.place);
        }
        self.nonterminals.get_index_of(name.text.as_str()).map(NonterminalId::new)
    }

    fn check_left_side(&mut self, rule: &RuleDef) {
        let SymbolDef { name, label, whole, .. } = &rule.left;
        let allowed = |first: char| {
            first.is_lowercase() || first.is_uppercase() && self.spec.dialect == Dialect::PlccNg
        };
        if !name.text.starts_with(allowed) {
            let error =
                Diagnostic::error(format!("`<{}>` cannot name a nonterminal", name.text)).at(whole.place);
            self.diagnostics.push(error.help("start its name with a small letter, as in `<exp>`"));
        }
        match label {
            Some(label) if rule.repeats => {
                let error = Diagnostic::error("a `**=` rule cannot name a class").at(label.place);
                self.diagnostics.push(error.help(
                    "a list has no alternatives; remove the name, or put the list in a rule of its own",
                ));
            }
            Some(label) if !starts_upper(&label.text) => {
                let error =
                    Diagnostic::error(format!("`{}` cannot name a class", label.text)).at(label.place);
                self.diagnostics.push(error.help("start its name with a capital letter, as in `LitExp`"));
            }
            _ => {}
        }
        if rule.repeats && rule.right.is_empty() && !rule.broken {
            let error = Diagnostic::error("this `**=` rule has nothing to repeat").at(rule.written.line);
            self.diagnostics.push(error.help("put the repeated symbols after `**=`"));
        }
    }

    fn unnamed_alternatives(&self, rule: &RuleDef, first: &Nonterminal) -> Diagnostic {
        let name = &first.name;
        let error = Diagnostic::error(format!("<{name}> has more than one rule, so each needs a class name"));
        let error = error.at(rule.left.whole.place).label(first.place, "its first rule");
        match self.spec.dialect {
            _ if rule.repeats || matches!(first.form, Form::Repeat { .. }) => error.help(
                "a `**=` rule must be the only rule of its nonterminal; give the list a name of its own",
            ),
            Dialect::Plcc => {
                error.help(format!("write `<{name}>:First ::= ...` and `<{name}>:Second ::= ...`"))
            }
            Dialect::PlccNg => {
                error.help(format!("write `<{name}:First> ::= ...` and `<{name}:Second> ::= ...`"))
            }
        }
    }

    fn declare_class(&mut self, class: &str, place: Place) {
        if let Some(first) = self.classes.insert(class.to_owned(), place) {
            let error = Diagnostic::error(format!("the class `{class}` is defined twice"));
            let error = error.defined_twice(place, first);
            self.diagnostics.push(error.help("give each alternative and each nonterminal a name of its own"));
        }
    }

    /// Resolves a rule's right side. Unless `is_sound`, the result has the single token `ERROR` there.
    fn production(&mut self, owner: NonterminalId, rule: &RuleDef, is_sound: bool) -> Production {
        let mut fields: HashMap<String, Place> = HashMap::new();
        let mut items = Vec::new();
        for (index, written) in rule.right.iter().enumerate() {
            let symbol = self.symbol(written);
            let field = written.bracketed.then(|| self.field(written, symbol, rule.repeats));
            if let Some(field) = &field
                && let Some(first) = fields.insert(field.clone(), written.whole.place)
            {
                self.diagnostics.push(self.duplicate_field(field, written, first));
            }
            items.push(Item { symbol, field, optional: rule.optional_at(index), place: written.whole.place });
        }
        let mut optionals = rule.optionals.clone();
        if !is_sound || rule.repeats && items.is_empty() {
            items = vec![Item {
                symbol: Symbol::Token(ERROR),
                field: None,
                optional: None,
                place: rule.written.line,
            }];
            optionals.clear();
        }
        Production {
            owner,
            class: rule.class(),
            label: rule.left.whole.text.clone(),
            items,
            optionals,
            one_or_more: rule.one_or_more,
            operator: None,
            place: rule.written.line,
            text: rule.text(),
            layer: rule.written.layer,
        }
    }

    fn duplicate_field(&self, field: &str, written: &SymbolDef, first: Place) -> Diagnostic {
        let name = &written.name.text;
        let example = match self.spec.dialect {
            Dialect::Plcc => format!("`<{name}>left` and `<{name}>right`"),
            Dialect::PlccNg => format!("`<{name}:left>` and `<{name}:right>`"),
        };
        let error =
            Diagnostic::error(format!("this rule has two fields named `{field}`")).at(written.whole.place);
        error.label(first, "the first").help(format!("name them, as in {example}"))
    }

    /// PLCC's name for the field that holds a captured symbol: `<NUM>` gives `num`, or `numList` in a
    /// list.
    fn field(&mut self, written: &SymbolDef, symbol: Symbol, repeats: bool) -> String {
        if let Some(label) =
            written.label.as_ref().filter(|label| !label.text.starts_with(char::is_lowercase))
        {
            let error = Diagnostic::error(format!("`{}` cannot name a field", label.text)).at(label.place);
            self.diagnostics
                .push(error.help("start its name with a small letter; before a token, leave a space"));
        }
        let name = match (&written.label, symbol) {
            (Some(label), _) => label.text.clone(),
            (None, Symbol::Token(LINE)) => "$line".to_owned(),
            (None, Symbol::Token(_)) => written.name.text.to_lowercase(),
            (None, Symbol::Nonterminal(_)) => uncapitalised(&written.name.text),
        };
        if repeats { name + "List" } else { name }
    }

    fn symbol(&mut self, written: &SymbolDef) -> Symbol {
        let name = written.name.text.as_str();
        let nonterminal = self.nonterminals.get_index_of(name).map(NonterminalId::new);
        let is_token = self.tokens.contains_key(name) || name == "$LINE";
        match nonterminal {
            // `<>` captures a whole line in line mode.
            _ if name.is_empty() => Symbol::Token(LINE),
            Some(index) if written.bracketed && !is_token => Symbol::Nonterminal(index),
            None if written.bracketed && name.contains(char::is_lowercase) => {
                let names = self
                    .nonterminals
                    .keys()
                    .copied()
                    .chain(self.spec.tokens.iter().map(|token| &*token.name.text));
                self.diagnostics.push_error_with(|| {
                    let error =
                        Diagnostic::error(format!("there is no rule for <{name}>")).at(written.whole.place);
                    match nearest(name, names) {
                        Some(meant) => {
                            let basis = if is_slip(name, meant) { Basis::Diagnosis } else { Basis::Guess };
                            let edits = vec![(written.name.place, meant.to_owned())];
                            let proposal = Proposal::new(basis, format!("use `<{meant}>`"), edits);
                            error.help(format!("did you mean `<{meant}>`?")).with_proposal(proposal)
                        }
                        None => error.help(format!("add a rule `<{name}> ::= ...`")),
                    }
                });
                Symbol::Token(ERROR)
            }
            _ => Symbol::Token(self.token(&written.name)),
        }
    }

    fn token(&mut self, name: &Word) -> TokenId {
        let text = name.text.as_str();
        match self.tokens.get(text) {
            _ if text == "$LINE" => return LINE,
            Some((id, token)) => {
                if token.skip {
                    self.skips.push((*id, name.place));
                }
                return *id;
            }
            None => self.diagnostics.push_error_with(|| {
                let error = Diagnostic::error(format!("there is no token named `{text}`")).at(name.place);
                if self.spec.rules.iter().any(|rule| rule.left.name.text == text) {
                    let error = error.help(format!("a nonterminal is written in angle brackets: `<{text}>`"));
                    return error
                        .propose("put it in angle brackets", vec![(name.place, format!("<{text}>"))]);
                }
                missing_token::advise(error, name, self.spec)
            }),
        }
        ERROR
    }
}
