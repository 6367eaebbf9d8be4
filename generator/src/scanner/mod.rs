//! The lexical section, as tables for the runtime's scanner.

mod automaton;
mod boundary;
mod class;
mod escape;
mod group;
mod lints;
mod outcome;
mod pattern;
mod repeat;
mod spanning;

use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::spec::{Dialect, Spec, TokenDef};
use automaton::{Automaton, Budget, Single};
use pattern::Pattern;
use plcc_runtime::internal::{
    BoundaryTable, PatternText, RuleInfo, Syntax, Table, TokenId, TokenInfo, TokenRole,
};
use std::collections::HashMap;

const MAX_TOKENS: usize = 10_000;
const MAX_BACKTRACKING_PATTERNS: usize = 100;

pub struct Scanner {
    /// One for each line of the lexical section, in order.
    pub tokens: Vec<TokenInfo>,
    /// For each, a shortest text that scans as it, if one is known.
    pub samples: Vec<Option<String>>,
    pub table: Table,
    pub boundary_patterns: Vec<BoundaryTable>,
    pub backtracking: Vec<PatternText>,
    pub skips_compete: bool,
    /// For each token that spans lines, the automaton of the marks inside it.
    pub spanning: Vec<(TokenId, Table)>,
    /// Whether some pattern could not be translated.
    is_faulty: bool,
}

impl Scanner {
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
    lints::assumed_notation(spec, &scanner, diagnostics);
    scanner
}

/// The patterns so far, sorted by what will run them.
#[derive(Default)]
struct Patterns {
    tokens: Vec<TokenInfo>,
    singles: Vec<Single>,
    boundary_patterns: Vec<BoundaryTable>,
    backtracking: Vec<PatternText>,
    spanning: Vec<(TokenId, Table)>,
    /// For each token that spans lines, a text that closes it, if one is known.
    closings: HashMap<TokenId, Option<String>>,
    budget: Budget,
    has_line_starts: bool,
    is_faulty: bool,
}

impl Patterns {
    fn add(&mut self, id: TokenId, definition: &TokenDef, spec: &Spec, diagnostics: &mut Diagnostics) {
        lints::pasted_characters(definition, diagnostics);
        let translated = pattern::translate(definition, spec.dialect);
        self.is_faulty |= matches!(translated, Some(Err(_)));
        let pattern = translated.and_then(|result| result.map_err(|error| diagnostics.push(error)).ok());
        let role = match &pattern {
            _ if definition.skip => TokenRole::Skip,
            Some(pattern) if pattern.toggles_line_mode && definition.spanning.is_none() => {
                TokenRole::LineToggle
            }
            _ => TokenRole::Token,
        };
        let literal = pattern.as_ref().and_then(|pattern| pattern.literal.clone());
        let literal = literal.filter(|_| definition.spanning.is_none()).unwrap_or_default();
        self.tokens.push(TokenInfo {
            name: definition.name.text.clone().into(),
            literal: literal.into(),
            role,
        });
        let Some(pattern) = pattern.filter(|_| self.backtracking.len() <= MAX_BACKTRACKING_PATTERNS) else {
            return;
        };
        if let Some((inside, closing)) =
            spanning::inside(definition, spec.dialect, &mut self.budget, diagnostics)
        {
            self.spanning.push((id, inside));
            self.closings.insert(id, closing);
        }
        let (line_start_only, sees_line) = (pattern.line_start_only, spec.dialect == Dialect::PlccNg);
        self.has_line_starts |= line_start_only;
        if let Some(single) = Single::new(id, role, &pattern, &mut self.budget) {
            return self.singles.push(single);
        }
        // An ordinary pattern gets this warning from the check of the automaton.
        lints::matches_only_empty_text(definition, &pattern, diagnostics);
        if let Some(table) = boundary::table(&pattern, &mut self.budget) {
            self.boundary_patterns.push(BoundaryTable { token: id, table, line_start_only, sees_line });
        } else {
            self.backtracking.push(backtracker(id, &pattern, spec, self.backtracking.len(), diagnostics));
        }
    }

    fn combine(self, spec: &Spec, diagnostics: &mut Diagnostics) -> Scanner {
        let Patterns {
            tokens,
            mut singles,
            boundary_patterns,
            backtracking,
            spanning,
            closings,
            is_faulty,
            ..
        } = self;
        let skips_compete = spec.dialect == Dialect::PlccNg;
        let built = Automaton::combine(&singles).and_then(|automaton| {
            let outcomes = outcome::analyse(&automaton, &tokens, skips_compete)?;
            Some((automaton, outcomes))
        });
        let (automaton, outcomes) = built.unwrap_or_else(|| {
            diagnostics.push(too_large(&singles, spec));
            singles.clear();
            Default::default()
        });
        for single in &singles {
            outcomes.warn_if_it_never_wins(single.id, spec, diagnostics);
            let (token, sample) = (&spec.tokens[usize::from(single.id)], outcomes.sample(single.id));
            lints::meant_to_span_lines(token, sample.as_deref(), |text| single.matches(text), diagnostics);
        }
        // The quick scanner runs the one automaton alone, and would stop at the end of an opening mark.
        let is_plain = !self.has_line_starts && boundary_patterns.is_empty() && backtracking.is_empty();
        let table = automaton
            .table(|state| outcomes.of_state(state).filter(|it| is_plain && !closings.contains_key(it)));
        let sample = |token: TokenId| {
            Some(outcomes.sample(token)? + closings.get(&token).map_or(Some(""), Option::as_deref)?)
        };
        let samples = (0..tokens.len() as TokenId).map(sample).collect();
        Scanner {
            tokens,
            samples,
            table,
            boundary_patterns,
            backtracking,
            skips_compete,
            spanning,
            is_faulty,
        }
    }
}

/// Gives the definitions that are within the limit.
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

fn backtracker(
    id: TokenId,
    pattern: &Pattern,
    spec: &Spec,
    earlier: usize,
    diagnostics: &mut Diagnostics,
) -> PatternText {
    let sees_line = spec.dialect == Dialect::PlccNg;
    let anchor = if sees_line { r"\G" } else { r"\A" };
    let regex = format!("{anchor}(?:{}|)", pattern.regex).into();
    let text = PatternText { token: id, regex, line_start_only: pattern.line_start_only, sees_line };
    let fault = match earlier < MAX_BACKTRACKING_PATTERNS {
        true => text
            .compile()
            .map(|regex| {
                let matches = |text: &str| {
                    regex.find(text).ok().flatten().is_some_and(|found| found.end() == text.len())
                };
                lints::meant_to_span_lines(&spec.tokens[usize::from(id)], None, matches, diagnostics);
            })
            .err(),
        false => Some(format!(
            "at most {MAX_BACKTRACKING_PATTERNS} patterns may be too large or too complex for the tables"
        )),
    };
    if let Some(why) = fault {
        let error = Diagnostic::error("this pattern is not supported").at(pattern.place).note(why);
        diagnostics.push(error.help("make it simpler: counted repeats and look-behind cost the most"));
    }
    text
}

fn too_large(singles: &[Single], spec: &Spec) -> Diagnostic {
    let error = Diagnostic::error(format!(
        "together the patterns need more than {} scanner states",
        automaton::MAX_STATES
    ));
    let largest =
        singles.iter().max_by_key(|single| single.size()).map(|single| &spec.tokens[usize::from(single.id)]);
    let error = largest
        .into_iter()
        .fold(error, |error, token| error.label(token.written.line, "this is the largest"));
    error.help("make it simpler: counted repeats such as `{30}` cost the most")
}
