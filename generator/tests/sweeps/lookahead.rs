//! With `%lookahead`, the parser takes the first way that fits, fails at the furthest token that any way
//! reaches, and `check` says only what is true.

use crate::backtracking;
use crate::earley::Chart;
use crate::is_full_sweep;
use crate::random_grammar::RandomGrammar;
use crate::sentences::load;
use plcc_generator::diagnostic::Diagnostic;
use plcc_generator::grammar::{Grammar, ProductionId};
use plcc_generator::table_parser::{Listener, TableParser};
use plcc_generator::{Depth, Language};
use plcc_runtime::Error;
use plcc_runtime::internal::{Cursor, Syntax, TextInput, TokenId, syntax_errors};
use std::rc::Rc;

const TEXTS_PER_GRAMMAR: usize = 30;

struct Case {
    grammar: RandomGrammar,
    spec: String,
    language: Language,
    syntax: Rc<Syntax>,
    warnings: Vec<Diagnostic>,
    random: fastrand::Rng,
}

/// Grammars that have no error, no `[...]!`, and no rule that can never finish.
fn cases() -> impl Iterator<Item = Case> {
    (0..if is_full_sweep() { 20_000 } else { 1_000 }).filter_map(|seed| {
        let grammar = RandomGrammar::with_lookahead(seed);
        let spec = grammar.spec().replace("]!", "]").replace("%nonassoc", "%left");
        let mut project = load(spec.clone());
        let language = project.checked(Depth::Everything)?;
        let warnings = project.diagnostics.all().to_vec();
        if warnings.iter().any(|warning| warning.message.ends_with("can never finish")) {
            return None;
        }
        let syntax = Rc::new(language.syntax());
        Some(Case { grammar, spec, language, syntax, warnings, random: fastrand::Rng::with_seed(seed) })
    })
}

/// Writes a tree as [`backtracking::trees`] does.
struct TreeText<'a>(&'a Grammar, String);

impl Listener for TreeText<'_> {
    fn enter(&mut self, production: ProductionId) {
        self.1 += &format!("({} ", self.0.productions[production].class);
    }

    fn absent(&mut self, _: usize) {
        self.1.push('_');
    }

    fn token(&mut self, _: TokenId, cursor: &mut Cursor) {
        self.1 += cursor.text();
    }

    fn leave(&mut self) {
        self.1.push(')');
    }
}

impl Case {
    fn sentences(&mut self, max_length: usize) -> Vec<String> {
        (0..TEXTS_PER_GRAMMAR)
            .filter_map(|_| self.grammar.random_sentence(&mut self.random, max_length))
            .collect()
    }

    fn parse(&self, text: &str) -> Result<String, Error> {
        let mut tree = TreeText(&self.language.grammar, String::new());
        let mut cursor = Cursor::new(self.syntax.clone(), "", Box::new(TextInput::new(text)));
        cursor.program(|cursor| TableParser::new(&self.language.grammar).parse(cursor, &mut tree))?;
        Ok(tree.1)
    }

    fn has_left_operands(&self) -> bool {
        self.language.grammar.productions.iter().any(|production| production.takes_left())
    }
}

#[test]
fn the_first_way_that_fits_is_taken() {
    let mut ambiguous_texts = 0;
    for mut case in cases().filter(|case| !case.has_left_operands()) {
        for text in case.sentences(9) {
            let trees = backtracking::trees(&case.grammar, &text, 2);
            assert_eq!(case.parse(&text).ok().as_ref(), trees.first(), "`{text}` in\n{}", case.spec);
            ambiguous_texts += usize::from(trees.len() > 1);
        }
    }
    assert!(ambiguous_texts > 300, "only {ambiguous_texts} texts were ambiguous");
}

#[test]
fn an_error_is_at_the_first_token_that_no_sentence_has_and_lists_all_that_could_come() {
    let mut errors = 0;
    for mut case in cases().filter(|case| case.spec.contains("%whole-file")) {
        for mut text in case.sentences(16) {
            text.insert(case.random.usize(..=text.len()), *case.random.choice(&case.grammar.tokens).unwrap());
            let mut chart = Chart::new(&case.grammar);
            let read = text.chars().map_while(|token| chart.after(token).map(|next| chart = next)).count();
            let context = format!("`{text}` in\n{}", case.spec);
            let found = syntax_errors(&case.syntax, &text);
            if read == text.len() && chart.accepts() {
                assert!(case.parse(&text).is_ok() && found.is_empty(), "{context}");
                continue;
            }
            let error = case.parse(&text).expect_err(&context);
            assert_eq!(
                (error.location().unwrap().column - 1, found[0].range.start),
                (read, read),
                "{context}"
            );
            let report = error.report();
            let expected = report.lines().skip(1).find(|line| line.contains("expected")).expect(&context);
            for &token in &case.grammar.tokens {
                let is_listed = [expected, &found[0].notes[0]].map(|it| it.contains(&format!("`{token}`")));
                assert!(chart.after(token).is_none() || is_listed == [true; 2], "{token}: {report}{context}");
            }
            errors += 1;
        }
    }
    assert!(errors > 1000, "only {errors} texts had an error");
}

#[test]
fn an_ambiguity_is_real_and_a_rule_that_is_never_chosen_is_not() {
    let (mut ambiguities, mut never_chosen) = (0, 0);
    for mut case in cases().filter(|case| !case.has_left_operands()) {
        for warning in case.warnings.clone() {
            let Some((_, example)) = warning.notes.iter().find_map(|note| note.split_once("both ways fit: "))
            else {
                continue;
            };
            let text = example.replace([' ', '•'], "");
            assert_eq!(backtracking::trees(&case.grammar, &text, 2).len(), 2, "`{text}` in\n{}", case.spec);
            ambiguities += 1;
            if let Some(class) = warning.message.strip_suffix("` can never be chosen") {
                for text in case.sentences(9) {
                    let tree = &backtracking::trees(&case.grammar, &text, 1)[0];
                    assert!(!tree.contains(&class[1..]), "{class}` is in {tree}, in\n{}", case.spec);
                }
                never_chosen += 1;
            }
        }
    }
    assert!(ambiguities > 100 && never_chosen > 10, "{ambiguities} ambiguities, {never_chosen} never chosen");
}
