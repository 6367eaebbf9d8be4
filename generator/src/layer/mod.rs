//! `%extends`: finds a language's ancestors, and applies each one's differences in turn.

mod implied_tokens;
mod levels;

use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::files::{Files, Origin, Place};
use crate::read;
use crate::scanner::literal_of;
use crate::spec::{Dialect, Layer, RuleDef, Spec, TokenDef, Word, class_name};
use std::collections::{HashMap, HashSet};

const MAX_LAYERS: usize = 100;

/// A depth-first walk over the `%extends` lines.
struct Ancestry<'a> {
    files: &'a mut Files,
    diagnostics: &'a mut Diagnostics,
    /// The layers that have been read, each after its ancestors.
    done: Vec<Layer>,
    /// The layers whose ancestors are being read. Reaching one of them again is a cycle.
    open: Vec<Origin>,
    complete: bool,
}

/// Reads a spec and its ancestors. Returns the layers, each after the layers that it extends, and whether
/// all of their text could be read. An ancestor that is reached twice counts once.
pub(crate) fn read_ancestry(
    origin: &Origin,
    files: &mut Files,
    diagnostics: &mut Diagnostics,
) -> (Vec<Layer>, bool) {
    let mut ancestry = Ancestry { files, diagnostics, done: Vec::new(), open: Vec::new(), complete: true };
    ancestry.visit(origin, None);
    (ancestry.done, ancestry.complete)
}

impl Ancestry<'_> {
    /// Reads a layer and its ancestors, and returns its index. `named_at` is its `%extends` line.
    fn visit(&mut self, origin: &Origin, named_at: Option<Place>) -> Option<usize> {
        let canonical = origin.canonical();
        if let Some(known) = self.done.iter().position(|layer| layer.origin.canonical() == canonical) {
            return Some(known);
        }
        let fault = if self.open.contains(&canonical) {
            Some(format!("{} extends itself", origin.language_name()))
        } else if self.open.len() + self.done.len() >= MAX_LAYERS {
            Some(format!("a language may have at most {MAX_LAYERS} layers"))
        } else {
            None
        };
        if let Some((message, place)) = fault.zip(named_at) {
            self.diagnostics.push(Diagnostic::error(message).at(place).help("extend another language"));
            return None;
        }
        let (mut layer, complete) = read::read_layer(origin, named_at, self.files, self.diagnostics);
        self.complete &= complete;
        self.open.push(canonical.clone());
        for name in &layer.extends {
            let folder = self.files.all()[name.place.file].origin.folder();
            let parent = read::locate(name, &[folder], self.files, |found, files| {
                // A file that is clearly not a spec must not hide the bundled language of that name.
                let is_bundled_too = || Origin::Bundled(name.text.clone()).spec(files).is_some();
                found.spec(files).filter(|spec| !(is_bundled_too() && spec.is_program()))
            });
            let parent_index = match parent {
                Ok(parent) => self.visit(&parent, Some(name.place)),
                Err(error) => {
                    self.diagnostics.push(error);
                    None
                }
            };
            match parent_index {
                Some(index) => layer.parents.push(index),
                None => self.complete = false,
            }
        }
        self.open.pop();
        let number = self.done.len();
        layer.tokens.iter_mut().for_each(|token| token.written.layer = number);
        layer.rules.iter_mut().for_each(|rule| rule.written.layer = number);
        layer.blocks.iter_mut().for_each(|block| block.written.layer = number);
        layer.levels.iter_mut().for_each(|level| level.written.layer = number);
        self.done.push(layer);
        Some(number)
    }
}

/// Applies the layers in order. `notation` overrides the notation that they declare or imply.
pub(crate) fn merge(layers: Vec<Layer>, notation: Option<Dialect>, diagnostics: &mut Diagnostics) -> Spec {
    let named = notation.or_else(|| layers.iter().rev().find_map(|layer| layer.notation));
    let dialect = named.or_else(|| layers.iter().find_map(|layer| layer.dialect));
    let mut spec = Spec {
        dialect: dialect.unwrap_or_default(),
        dialect_is_assumed: dialect.is_none(),
        whole_file: layers.iter().any(|layer| layer.whole_file),
        lookahead: layers.iter().any(|layer| layer.lookahead),
        indentation: layers.iter().rev().find_map(|layer| layer.indentation.clone()),
        levels: Vec::new(),
        layers: Vec::new(),
        tokens: Vec::new(),
        rules: Vec::new(),
        crates: Vec::new(),
        dropped_classes: Vec::new(),
        code_removals: Vec::new(),
    };
    let mut start = None;
    for (number, layer) in layers.iter().enumerate() {
        let inherited = classes(&spec.rules);
        for target in &layer.removals {
            if !remove(&mut spec, target) {
                spec.code_removals.push((number, target.clone()));
            }
        }
        merge_tokens(&mut spec, &layer.tokens);
        merge_rules(&mut spec.rules, &layer.rules);
        levels::merge(&mut spec.levels, &layer.levels, diagnostics);
        let remaining = classes(&spec.rules);
        spec.dropped_classes.extend(inherited.difference(&remaining).map(|class| (number, class.clone())));
        spec.crates.retain(|old| layer.crates.iter().all(|new| new.name.text != old.name.text));
        spec.crates.extend(layer.crates.iter().cloned());
        // The latest `%start` wins. With none, the first rule of the first layer that has rules decides.
        start =
            layer.start.clone().or(start).or_else(|| layer.rules.first().map(|rule| rule.left.name.clone()));
    }
    levels::retain_operators(&mut spec, layers.last().map_or(&[], |own| &own.levels), diagnostics);
    if let Some(start) = start {
        put_start_first(&mut spec.rules, &start, diagnostics);
    }
    spec.layers = layers;
    implied_tokens::add(&mut spec, diagnostics);
    spec
}

fn classes(rules: &[RuleDef]) -> HashSet<String> {
    rules.iter().flat_map(|rule| [rule.base_class(), rule.class()]).collect()
}

/// Removes a token, a nonterminal or one alternative, and says whether there was one.
fn remove(spec: &mut Spec, target: &Word) -> bool {
    let before = spec.tokens.len() + spec.rules.len();
    let nonterminal = target.text.strip_prefix('<').and_then(|rest| rest.strip_suffix('>'));
    let class = nonterminal.map_or_else(|| target.text.clone(), class_name);
    spec.tokens.retain(|token| token.name.text != target.text);
    spec.rules.retain(|rule| rule.class() != class && rule.base_class() != class);
    spec.tokens.len() + spec.rules.len() < before
}

/// Adds one layer's tokens. A token replaces the inherited token of the same name, in its position. Other
/// tokens cannot just be appended, since the earlier of two equally long matches wins, and an inherited
/// identifier would beat a new keyword. So new skips, and then new literals, go right after the skips at the
/// top. Any other new pattern goes after the last inherited keyword (a literal that starts with a letter).
fn merge_tokens(spec: &mut Spec, new: &[TokenDef]) {
    let dialect = spec.dialect;
    if spec.tokens.is_empty() {
        return spec.tokens.extend_from_slice(new);
    }
    let mut inherited: HashMap<String, usize> =
        spec.tokens.iter().enumerate().map(|(index, token)| (token.name.text.clone(), index)).collect();
    let (mut leading, mut patterns) = (Vec::new(), Vec::new());
    for token in new {
        match inherited.remove(&token.name.text) {
            Some(index) => spec.tokens[index] = token.clone(),
            None if token.skip || literal_of(token, dialect).is_some() => leading.push(token.clone()),
            None => patterns.push(token.clone()),
        }
    }
    leading.sort_by_key(|token| !token.skip);
    let after_skips = spec.tokens.iter().take_while(|token| token.skip).count();
    let is_keyword = |token: &TokenDef| {
        literal_of(token, dialect).is_some_and(|text| text.starts_with(char::is_alphabetic))
    };
    let after_keywords = spec.tokens.iter().rposition(is_keyword).map_or(0, |last| last + 1).max(after_skips);
    spec.tokens.splice(after_keywords..after_keywords, patterns);
    spec.tokens.splice(after_skips..after_skips, leading);
}

/// A rule replaces the inherited rule of the same class. If a layer gives named alternatives to a
/// nonterminal that had none, or the reverse, all inherited rules of that nonterminal are dropped.
fn merge_rules(rules: &mut Vec<RuleDef>, new: &[RuleDef]) {
    let has_alternatives: HashMap<String, bool> =
        new.iter().map(|rule| (rule.base_class(), rule.left.label.is_some())).collect();
    rules.retain(|old| {
        has_alternatives.get(&old.base_class()).is_none_or(|&has| has == old.left.label.is_some())
    });
    let mut inherited: HashMap<String, usize> =
        rules.iter().enumerate().map(|(index, rule)| (rule.class(), index)).collect();
    for rule in new {
        match inherited.remove(&rule.class()) {
            Some(index) => rules[index] = rule.clone(),
            None => rules.push(rule.clone()),
        }
    }
}

fn put_start_first(rules: &mut [RuleDef], start: &Word, diagnostics: &mut Diagnostics) {
    let class = class_name(&start.text);
    rules.sort_by_cached_key(|rule| rule.base_class() != class);
    if rules.first().is_none_or(|first| first.base_class() != class) {
        let error =
            Diagnostic::error(format!("the start symbol <{}> has no rule", start.text)).at(start.place);
        let names = rules.iter().map(|rule| &rule.left.name.text);
        diagnostics.push(error.suggest(
            &start.text,
            names,
            "add a rule for it, or choose another with `%start <name>`",
        ));
    }
}
