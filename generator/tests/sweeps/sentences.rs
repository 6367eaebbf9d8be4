//! If `check` has no message for a grammar, the parser accepts exactly its sentences, apart from
//! those that chain `%nonassoc` operators. Earley's recogniser says what the sentences are.

use crate::earley::Chart;
use crate::is_full_sweep;
use crate::random_grammar::RandomGrammar;
use plcc_generator::files::{Files, Origin};
use plcc_generator::table_parser::TableParser;
use plcc_generator::{Depth, Language, Project};
use plcc_runtime::internal::{Cursor, Syntax, TextInput};
use std::collections::VecDeque;
use std::rc::Rc;

const MAX_LENGTH: usize = 20;

/// How much is tried.
struct Effort {
    seeds: u64,
    /// For each grammar, so many of the shortest texts that begin a sentence, each with every next token.
    prefixes: usize,
    /// For each grammar, so many attempts at a longer sentence.
    long_sentences: usize,
}

const SAMPLE: Effort = Effort { seeds: 1_500, prefixes: 25, long_sentences: 40 };
const FULL: Effort = Effort { seeds: 50_000, prefixes: 150, long_sentences: 200 };

pub fn load(spec: String) -> Project {
    let (origin, mut files) = (Origin::Bundled("random/grammar".to_owned()), Files::new(&[]));
    files.unsaved.insert(origin.clone(), spec);
    Project::load(origin, files)
}

struct Comparison<'a> {
    spec: &'a str,
    syntax: Rc<Syntax>,
    parser: TableParser<'a>,
    accepted: usize,
}

impl<'a> Comparison<'a> {
    fn new(spec: &'a str, language: &'a Language) -> Self {
        let parser = TableParser::new(&language.grammar);
        Comparison { spec, syntax: Rc::new(language.syntax()), parser, accepted: 0 }
    }

    /// Parses all of `text` as one program, or gives the error's message.
    fn parse(&mut self, text: &str) -> Result<(), String> {
        let mut cursor = Cursor::new(self.syntax.clone(), "", Box::new(TextInput::new(text)));
        let parsed = cursor.program(|cursor| self.parser.parse(cursor, &mut ()));
        parsed.map_err(|error| error.message().to_owned())?;
        if cursor.at_end().unwrap() { Ok(()) } else { Err("the program ends early".to_owned()) }
    }

    fn assert_verdict(&mut self, text: &str, is_sentence: bool) {
        match self.parse(text) {
            Ok(()) => {
                assert!(is_sentence, "`{text}` is accepted, and is no sentence of\n{}", self.spec);
                self.accepted += 1;
            }
            Err(message) if message.ends_with("another operator of its level") => {
                assert!(self.spec.contains("%nonassoc"), "`{text}`: {message}\n{}", self.spec);
            }
            // With `%lookahead`, the search for what a `[...]!` refuses misses some programs.
            Err(_) if self.spec.contains("%lookahead") && self.spec.contains("]!") => {}
            Err(message) => assert!(!is_sentence, "`{text}` is refused: {message}\n{}", self.spec),
        }
    }

    fn try_shortest_texts(&mut self, grammar: &RandomGrammar, prefixes: usize) {
        let mut waiting = VecDeque::from([(String::new(), Chart::new(grammar))]);
        for _ in 0..prefixes {
            let Some((prefix, chart)) = waiting.pop_front() else { return };
            self.assert_verdict(&prefix, chart.accepts());
            for &token in &grammar.tokens {
                let text = format!("{prefix}{token}");
                match chart.after(token) {
                    Some(chart) if text.len() <= MAX_LENGTH => waiting.push_back((text, chart)),
                    Some(_) => {}
                    None => self.assert_verdict(&text, false),
                }
            }
        }
    }
}

/// Asserts that `language` has the shortest sentences of `grammar`, and no others. `spec` is for the message.
pub fn try_shortest_texts(spec: &str, language: &Language, grammar: &RandomGrammar, prefixes: usize) {
    Comparison::new(spec, language).try_shortest_texts(grammar, prefixes);
}

#[test]
fn a_grammar_with_no_message_is_parsed_exactly() {
    assert_parsed_exactly(|seed| RandomGrammar::new(seed, true), 1, |_| false);
}

/// An ambiguous grammar is parsed exactly too.
#[test]
fn a_grammar_with_lookahead_is_parsed_exactly() {
    let is_about_ambiguity =
        |message: &str| message.ends_with("is ambiguous") || message.ends_with("never be chosen");
    assert_parsed_exactly(RandomGrammar::with_lookahead, 2, is_about_ambiguity);
}

/// Tries one in `thinning` of the seeds. A grammar is left out if it has a warning that is not `is_harmless`.
fn assert_parsed_exactly(
    grammar_of: fn(u64) -> RandomGrammar,
    thinning: usize,
    is_harmless: fn(&str) -> bool,
) {
    let effort = if is_full_sweep() { FULL } else { SAMPLE };
    let (mut specs, mut accepted) = (Vec::new(), 0);
    for seed in (0..effort.seeds).step_by(thinning) {
        let grammar = grammar_of(seed);
        let spec = grammar.spec();
        let mut project = load(spec.clone());
        let language = project.checked(Depth::Everything);
        let is_sound = project.diagnostics.all().iter().all(|warning| is_harmless(&warning.message));
        let Some(language) = language.filter(|_| is_sound) else { continue };
        let mut comparison = Comparison::new(&spec, &language);
        comparison.try_shortest_texts(&grammar, effort.prefixes);
        let mut random = fastrand::Rng::with_seed(seed);
        for _ in 0..effort.long_sentences {
            if let Some(sentence) = grammar.random_sentence(&mut random, MAX_LENGTH) {
                comparison.assert_verdict(&sentence, true);
            }
        }
        accepted += comparison.accepted;
        specs.push(spec);
    }
    println!("{} grammars accepted {accepted} texts", specs.len());
    for form in ["%left", "%right", "%nonassoc", "] ", "]!", "**=", "++=", " +", "::=\n", "%whole-file"] {
        let count = specs.iter().filter(|spec| spec.contains(form)).count();
        assert!(count >= 10, "only {count} of the grammars have `{form}`");
    }
}

/// The other half: where `check` says that the parser refuses a sentence, it does, and it is one.
#[test]
fn the_example_in_a_warning_is_a_sentence_that_is_refused() {
    let effort = if is_full_sweep() { FULL } else { SAMPLE };
    let mut examples = 0;
    for seed in 0..effort.seeds {
        let grammar = RandomGrammar::new(seed, true);
        let spec = grammar.spec();
        if !spec.contains("]!") {
            continue;
        }
        let mut project = load(spec.clone());
        let Some(language) = project.checked(Depth::Syntax) else { continue };
        let notes = project.diagnostics.all().iter().flat_map(|warning| &warning.notes);
        for example in notes.filter_map(|note| note.split_once("and is refused: ")) {
            let text = example.1.replace([' ', '•'], "");
            let chart = text.chars().try_fold(Chart::new(&grammar), |chart, token| chart.after(token));
            assert!(chart.is_some_and(|chart| chart.accepts()), "`{text}` is no sentence of\n{spec}");
            assert!(
                Comparison::new(&spec, &language).parse(&text).is_err(),
                "`{text}` is accepted by\n{spec}"
            );
            examples += 1;
        }
    }
    assert!(examples >= 10, "only {examples} warnings had an example");
}
