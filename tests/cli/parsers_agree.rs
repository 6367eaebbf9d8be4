//! On random grammars and programs, the table-driven and the generated parser do the same, and
//! recovery finds its first error where they do.

use crate::random_grammar::RandomGrammar;
use crate::support::Folder;
use plcc_generator::table_parser::TableParser;
use plcc_generator::{Depth, Language, Project, files};
use plcc_runtime::internal::{Cursor, TextInput, syntax_errors};
use std::rc::Rc;

/// A hundred attempts at a line. Half of the lines have a wrong token.
fn programs(grammar: &RandomGrammar, random: &mut fastrand::Rng) -> String {
    let mut programs = String::new();
    for _ in 0..100 {
        let Some(mut sentence) = grammar.random_sentence(random, 40) else { continue };
        if !sentence.is_empty() && random.bool() {
            let (place, token) = (random.usize(..sentence.len()), random.choice(&grammar.tokens).unwrap());
            sentence.replace_range(place..=place, &token.to_string());
        }
        programs += &(sentence + "\n");
    }
    programs
}

/// The larger grammars for which `check` has no message: each one's language, and programs in it.
/// The latest is in the folder.
fn sound_languages(
    folder: &Folder,
    grammar_of: fn(u64) -> RandomGrammar,
    needed_forms: &[&str],
) -> impl Iterator<Item = (Language, String)> {
    (0..100_000).filter_map(move |seed| {
        let grammar = grammar_of(seed);
        let spec = grammar.spec();
        if grammar.rules.len() < 3
            || !needed_forms.iter().all(|form| spec.contains(form))
            || spec.contains("%whole-file")
        {
            return None;
        }
        folder.write("grammar", spec);
        let mut project =
            Project::load(files::Origin::Disk(folder.0.join("grammar")), files::Files::new(&[]));
        let language = project.checked(Depth::Syntax).filter(|_| project.diagnostics.all().is_empty())?;
        Some((language, programs(&grammar, &mut fastrand::Rng::with_seed(seed))))
    })
}

fn assert_recovery_agrees(language: &Language, program: &str) {
    let (syntax, mut parser) = (Rc::new(language.syntax()), TableParser::new(&language.grammar));
    for line in program.lines() {
        let mut cursor = Cursor::new(syntax.clone(), "", Box::new(TextInput::new(line)));
        let mut failure = None;
        while failure.is_none() && !cursor.at_end().unwrap() {
            failure = cursor.program(|cursor| parser.parse(cursor, &mut ())).err();
        }
        let expected = failure.map(|it| (it.message().to_owned(), it.location().unwrap().column));
        let found =
            syntax_errors(&syntax, line).into_iter().next().map(|it| (it.message, it.range.start + 1));
        assert_eq!(found, expected, "{line}");
    }
}

#[test]
fn on_random_grammars() {
    let (folder, mut compared, mut accepted) = (Folder::new(), 0, 0);
    let plain = sound_languages(&folder, |seed| RandomGrammar::new(seed, false), &[]).take(4);
    let extended = sound_languages(&folder, |seed| RandomGrammar::new(seed, true), &["\n%left"]).take(5);
    let with_lookahead =
        [&["\n%left", "] "][..], &["\n%right", " +"], &["**=", "++=", "] "]].into_iter().flat_map(|forms| {
            let languages = sound_languages(&folder, RandomGrammar::with_lookahead, forms);
            languages.filter(|(language, _)| language.grammar.step_table().is_some()).take(2)
        });
    for (language, programs) in plain.chain(extended).chain(with_lookahead) {
        // Only a build looks for ambiguities, and `rep` repeats its warnings.
        folder.run(&["build"]).ok();
        let warnings = folder.run(&["rep"]).err;
        let [table, generated] =
            ["parse", "rep"].map(|verb| folder.feed(&[verb, "-t", "--keep-going"], &programs));
        assert_eq!(
            (&(warnings + &table.err), table.status),
            (&generated.err, generated.status),
            "{}",
            folder.read("grammar")
        );
        assert_eq!(table.out.lines().count(), generated.out.lines().count());
        // The sweeps test recovery with `%lookahead`, whose messages are worded otherwise.
        if language.grammar.step_table().is_none() {
            assert_recovery_agrees(&language, &programs);
        }
        (compared, accepted) = (compared + 1, accepted + table.out.lines().count());
    }
    assert!(compared == 15 && accepted > 200, "{compared} grammars accepted {accepted} programs");
}
