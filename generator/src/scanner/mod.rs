//! Compiles the lexical section into tables for the runtime's scanner.
//!
//! Each pattern is translated into Rust's regex syntax (`pattern`), and is run in one of three ways.
//! Ordinary patterns share one automaton (`automaton`). A pattern with `$`, `\b` or `\B` has an automaton
//! of its own (`boundary`). Any other pattern goes to a backtracking regex engine.

mod automaton;
mod boundary;
mod class;
mod escape;
mod group;
mod indentation;
mod lints;
mod pattern;
mod repeat;
mod repeating_mark;
mod spanning;
mod winners;

pub(crate) use lints::OPERATOR_SYMBOLS;

use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::spec::{Dialect, Spec, TokenDef};
use automaton::{Automaton, MemoryBudget, PatternDfa};
use pattern::TranslatedPattern;
use plcc_runtime::internal::{
    BoundaryTable, IndentationTokens, PatternText, RepeatingMarkText, RuleInfo, Syntax, Table, TokenId,
    TokenInfo, TokenRole,
};
use std::collections::HashMap;

const MAX_TOKENS: usize = 10_000;
const MAX_BACKTRACKING_PATTERNS: usize = 100;
const SIMPLE_PATTERN_HELP: &str = "write it with no look-around, back-reference, `$`, `\\b` or large count";

pub struct Scanner {
    /// One for each line of the lexical section, in order.
    pub tokens: Vec<TokenInfo>,
    /// For each token, a shortest text that scans as that token, if one is known.
    pub samples: Vec<Option<String>>,
    /// The automaton that runs all the ordinary patterns.
    pub table: Table,
    /// The patterns with `$`, `\b` or `\B`.
    pub boundary_patterns: Vec<BoundaryTable>,
    /// The patterns that no automaton can run.
    pub backtracking: Vec<PatternText>,
    /// Whether a skip must be the longest match to win, as in plcc-ng.
    pub skips_compete: bool,
    /// For each token that spans lines, the automaton of the marks inside it.
    pub spanning: Vec<(TokenId, Table)>,
    /// Each token whose closing mark uses a group of its opening mark.
    pub repeating_marks: Vec<(TokenId, RepeatingMarkText)>,
    /// The automaton of the patterns that match only at the start of a source, if there are any.
    pub source_start: Option<Table>,
    pub indentation: Option<IndentationTokens>,
    /// Whether some pattern could not be translated.
    is_faulty: bool,
}

impl Scanner {
    /// Whether an interpreter needs the runtime's `backtracking` feature, which links a regex engine.
    pub fn needs_regex_engine(&self) -> bool {
        !self.backtracking.is_empty() || !self.repeating_marks.is_empty()
    }

    /// The runtime's tables for these tokens, and for a grammar with these rules.
    pub(crate) fn syntax(&self, rules: Vec<RuleInfo>) -> Syntax {
        let backtracking =
            (!self.backtracking.is_empty()).then(|| PatternText::compile_all(&self.backtracking));
        let syntax = Syntax::new(
            self.tokens.clone().into(),
            rules.into(),
            &self.table,
            backtracking,
            self.skips_compete,
        );
        let syntax = self.boundary_patterns.iter().fold(syntax, Syntax::with_boundary);
        let syntax = self.source_start.iter().fold(syntax, Syntax::with_source_start);
        let syntax = self.indentation.iter().cloned().fold(syntax, Syntax::with_indentation);
        let marks = self.repeating_marks.iter();
        let syntax =
            marks.fold(syntax, |syntax, (token, mark)| syntax.with_repeating_mark(*token, mark.compile()));
        self.spanning.iter().fold(syntax, |syntax, (token, inside)| syntax.with_spanning(*token, inside))
    }
}

/// The only text that a token matches, if there is just one.
pub(crate) fn literal_of(token: &TokenDef, dialect: Dialect) -> Option<String> {
    pattern::translate(token, dialect)?.ok()?.literal
}

pub(crate) fn build(spec: &Spec, diagnostics: &mut Diagnostics) -> Scanner {
    let mut patterns = Patterns::default();
    for (id, definition) in (0..).zip(check_names(spec, diagnostics)) {
        patterns.add(id, definition, spec, diagnostics);
    }
    let scanner = patterns.combine(spec, diagnostics);
    lints::propose_escapes(spec, diagnostics);
    lints::assumed_notation(spec, &scanner, diagnostics);
    scanner
}

/// The patterns that have been translated so far, grouped by what will run them.
#[derive(Default)]
struct Patterns {
    tokens: Vec<TokenInfo>,
    /// The ordinary patterns, which `combine` joins into one automaton.
    dfas: Vec<PatternDfa>,
    boundary_patterns: Vec<BoundaryTable>,
    backtracking: Vec<PatternText>,
    spanning: Vec<(TokenId, Table)>,
    repeating_marks: Vec<(TokenId, RepeatingMarkText)>,
    source_start_dfas: Vec<PatternDfa>,
    /// For each token that spans lines, a text that closes it, if one is known.
    closings: HashMap<TokenId, Option<String>>,
    budget: MemoryBudget,
    /// Whether some pattern matches only at the start of a line.
    has_line_starts: bool,
    is_faulty: bool,
}

impl Patterns {
    fn add(&mut self, id: TokenId, definition: &TokenDef, spec: &Spec, diagnostics: &mut Diagnostics) {
        lints::pasted_characters(definition, diagnostics);
        lints::unescaped_last_mark(definition, diagnostics);
        let translated = pattern::translate(definition, spec.dialect);
        let pattern = match translated {
            Some(Ok(pattern)) => Some(pattern),
            Some(Err(error)) => {
                self.is_faulty = true;
                diagnostics.push(error);
                None
            }
            None => None,
        };
        let role = match &pattern {
            _ if definition.skip => TokenRole::Skip,
            Some(pattern) if pattern.toggles_line_mode && definition.spanning.is_none() => {
                TokenRole::LineToggle
            }
            _ => TokenRole::Token,
        };
        let literal = match &pattern {
            Some(pattern) if definition.spanning.is_none() => pattern.literal.clone().unwrap_or_default(),
            _ => String::new(),
        };
        self.tokens.push(TokenInfo {
            name: definition.name.text.clone().into(),
            literal: literal.into(),
            role,
        });
        let Some(pattern) = pattern else { return };
        // `backtracking_pattern` has already reported that there are too many, so skip the costly work.
        if self.backtracking.len() > MAX_BACKTRACKING_PATTERNS {
            return;
        }
        match repeating_mark::patterns(definition, &pattern, spec.dialect, diagnostics) {
            Ok(Some(mark)) => {
                self.repeating_marks.push((id, mark));
                self.closings.insert(id, None);
            }
            Ok(None) => {
                if let Some((inside, closing)) =
                    spanning::marks_table(definition, spec.dialect, &mut self.budget, diagnostics)
                {
                    self.spanning.push((id, inside));
                    self.closings.insert(id, closing);
                }
            }
            Err(error) => {
                diagnostics.push(error);
                self.closings.insert(id, None);
            }
        }
        if definition.at_source_start {
            return self.add_source_start(id, &pattern, diagnostics);
        }
        let line_start_only = pattern.line_start_only;
        let sees_line = spec.dialect == Dialect::PlccNg;
        self.has_line_starts |= line_start_only;
        if let Some(dfa) = PatternDfa::new(id, role, &pattern, &mut self.budget) {
            return self.dfas.push(dfa);
        }
        // An ordinary pattern gets this warning from `warn_if_it_never_wins` instead.
        lints::matches_only_empty_text(definition, &pattern, diagnostics);
        if let Some(table) = boundary::table(&pattern, &mut self.budget) {
            self.boundary_patterns.push(BoundaryTable { token: id, table, line_start_only, sees_line });
        } else {
            let text = backtracking_pattern(id, &pattern, spec, self.backtracking.len(), diagnostics);
            self.backtracking.push(text);
        }
    }

    fn add_source_start(&mut self, id: TokenId, pattern: &TranslatedPattern, diagnostics: &mut Diagnostics) {
        match PatternDfa::new(id, TokenRole::Token, pattern, &mut self.budget) {
            Some(dfa) => self.source_start_dfas.push(dfa),
            None => {
                let error = Diagnostic::error("this pattern is too complex for `at start`").at(pattern.place);
                diagnostics.push(error.help(SIMPLE_PATTERN_HELP));
            }
        }
    }

    fn combine(self, spec: &Spec, diagnostics: &mut Diagnostics) -> Scanner {
        let Patterns {
            tokens,
            mut dfas,
            boundary_patterns,
            backtracking,
            spanning,
            repeating_marks,
            source_start_dfas,
            closings,
            is_faulty,
            ..
        } = self;
        let skips_compete = spec.dialect == Dialect::PlccNg;
        let built = Automaton::combine(&dfas).and_then(|automaton| {
            let winners = winners::analyse(&automaton, &tokens, skips_compete)?;
            Some((automaton, winners))
        });
        let (automaton, winners) = built.unwrap_or_else(|| {
            diagnostics.push(too_large(&dfas, spec));
            dfas.clear();
            Default::default()
        });
        for dfa in &dfas {
            winners.warn_if_it_never_wins(dfa.id, spec, diagnostics);
            let token = &spec.tokens[usize::from(dfa.id)];
            let sample = winners.sample(dfa.id);
            lints::meant_to_span_lines(token, sample.as_deref(), |text| dfa.matches(text), diagnostics);
        }
        lints::quoted_texts_that_hide_patterns(spec, &tokens, &dfas, diagnostics);
        let mut source_start = None;
        if !source_start_dfas.is_empty() {
            match Automaton::combine(&source_start_dfas) {
                Some(automaton) => source_start = Some(automaton.table(|_| None)),
                None => diagnostics.push(too_large(&source_start_dfas, spec)),
            }
        }
        // The runtime's fast path runs only the shared automaton, and trusts the winner that the table
        // names for a state. So no winner is named if another pattern could compete, nor for a token that
        // spans lines, of which this automaton matches only the opening mark.
        let is_plain = !self.has_line_starts && boundary_patterns.is_empty() && backtracking.is_empty();
        let table = automaton
            .table(|state| winners.in_state(state).filter(|token| is_plain && !closings.contains_key(token)));
        let sample = |token: TokenId| {
            let mut text = winners.sample(token)?;
            if let Some(closing) = closings.get(&token) {
                text += closing.as_deref()?;
            }
            Some(text)
        };
        let samples = (0..tokens.len() as TokenId).map(sample).collect();
        let joiners = indentation::joiners(spec, &dfas, |token| winners.shortest_text(token));
        let indentation = indentation::tokens(spec, &tokens, joiners, diagnostics);
        Scanner {
            tokens,
            samples,
            table,
            boundary_patterns,
            backtracking,
            skips_compete,
            spanning,
            repeating_marks,
            source_start,
            indentation,
            is_faulty,
        }
    }
}

/// Checks the number of tokens and that their names differ. Returns no definitions if there are too many.
fn check_names<'a>(spec: &'a Spec, diagnostics: &mut Diagnostics) -> &'a [TokenDef] {
    if spec.tokens.is_empty() && !diagnostics.has_errors() {
        let error = Diagnostic::error(format!("{} defines no tokens", spec.own().origin));
        diagnostics.push(error.help("start with a line such as `token NUM '\\d+'`"));
    }
    if let Some(extra) = spec.tokens.get(MAX_TOKENS) {
        diagnostics.push(
            Diagnostic::error(format!("a spec may have at most {MAX_TOKENS} tokens")).at(extra.name.place),
        );
        return &[];
    }
    let mut seen = HashMap::new();
    for token in &spec.tokens {
        if let Some(first) = seen.insert(&token.name.text, token.name.place) {
            let error = Diagnostic::error(format!("the token `{}` is defined twice", token.name.text));
            let error = error.defined_twice(token.name.place, first);
            diagnostics.push(error.help("rename one, or join the two patterns with `|`"));
        }
    }
    &spec.tokens
}

/// Prepares a pattern for the backtracking engine, and reports it if it does not compile. `earlier` is
/// how many such patterns come before it.
fn backtracking_pattern(
    id: TokenId,
    pattern: &TranslatedPattern,
    spec: &Spec,
    earlier: usize,
    diagnostics: &mut Diagnostics,
) -> PatternText {
    let sees_line = spec.dialect == Dialect::PlccNg;
    let anchor = if sees_line { r"\G" } else { r"\A" };
    // The empty alternative makes the regex always match where it starts, so the engine never searches
    // further along the line. The runtime takes an empty match as a failure.
    let regex = format!("{anchor}(?:{}|)", pattern.regex).into();
    let text = PatternText { token: id, regex, line_start_only: pattern.line_start_only, sees_line };
    let fault = if earlier >= MAX_BACKTRACKING_PATTERNS {
        Some(format!(
            "at most {MAX_BACKTRACKING_PATTERNS} patterns may be too large or too complex for the tables"
        ))
    } else {
        match text.compile() {
            Ok(regex) => {
                let matches = |text: &str| {
                    regex.find(text).ok().flatten().is_some_and(|found| found.end() == text.len())
                };
                lints::meant_to_span_lines(&spec.tokens[usize::from(id)], None, matches, diagnostics);
                None
            }
            Err(why) => Some(why),
        }
    };
    if let Some(why) = fault {
        let error = Diagnostic::error("this pattern is not supported").at(pattern.place).note(why);
        diagnostics.push(error.help("make it simpler: counted repeats and look-behind cost the most"));
    }
    text
}

fn too_large(dfas: &[PatternDfa], spec: &Spec) -> Diagnostic {
    let mut error = Diagnostic::error(format!(
        "together the patterns need more than {} scanner states",
        automaton::MAX_STATES
    ));
    if let Some(largest) = dfas.iter().max_by_key(|dfa| dfa.size()) {
        error = error.label(spec.tokens[usize::from(largest.id)].written.line, "this is the largest");
    }
    error.help("make it simpler: counted repeats such as `{30}` cost the most")
}
