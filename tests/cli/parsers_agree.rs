//! On random grammars and programs, the table-driven and the generated parser do the same, and
//! recovery finds its first error where they do.

use crate::support::{Folder, samples};
use plcc_generator::table_parser::TableParser;
use plcc_generator::{Depth, Language, Project, files};
use plcc_runtime::internal::{Cursor, TextInput, syntax_errors};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use std::rc::Rc;

const TOKENS: &[u8] = b"abcdefghijklmnop";
const NONTERMINALS: usize = 4;

#[derive(Clone, Debug)]
enum Symbol {
    Token(usize),
    Rule(usize),
    /// Its symbols, and what closes it.
    Optional(Vec<Symbol>, &'static str),
}

#[derive(Clone, Debug)]
enum Rule {
    /// The alternatives, each with the level that it has if it is an operator.
    Choice(Vec<(Vec<Symbol>, usize)>),
    List(&'static str, Vec<Symbol>, Option<usize>),
}

/// With `extended`, they go beyond PLCC's notation.
fn grammars(extended: bool) -> impl Strategy<Value = Vec<Rule>> {
    let token = || (0..TOKENS.len()).prop_map(Symbol::Token);
    let plain = move || prop_oneof![token(), (0..NONTERMINALS).prop_map(Symbol::Rule)];
    let optional = move || {
        (vec(plain(), 1..3), select(&["]", "]!"][..])).prop_map(|(all, end)| Symbol::Optional(all, end))
    };
    let symbol = move || prop_oneof![4 => plain(), extended.into() => optional()];
    let list = (
        select(&["**=", "++="][..=extended.into()]),
        vec(symbol(), 1..3),
        proptest::option::of(0..TOKENS.len()),
    );
    let rule = prop_oneof![
        2 => vec((vec(symbol(), 0..4), 0..3_usize), 1..4).prop_map(Rule::Choice),
        1 => list.prop_map(|(arrow, symbols, separator)| Rule::List(arrow, symbols, separator)),
    ];
    let operator = (1..4_usize, prop_oneof![4 => token(), 1 => plain()], vec(symbol(), 0..2), 0..3_usize);
    (vec(rule, NONTERMINALS), vec(operator, if extended { 2..5 } else { 0..1 })).prop_map(
        |(mut rules, operators)| {
            for (sides, sign, middle, level) in operators {
                let operand = |side: usize| (sides & side > 0).then_some(Symbol::Rule(0));
                let symbols = operand(1).into_iter().chain([sign]).chain(middle).chain(operand(2));
                if let Rule::Choice(all) = &mut rules[0] {
                    all.push((symbols.collect(), level));
                }
            }
            rules
        },
    )
}

fn right_side(symbols: &[Symbol], field: &str) -> String {
    let written = symbols.iter().enumerate().map(|(place, symbol)| match symbol {
        Symbol::Token(token) if place % 2 == 0 => format!(" T{token}"),
        Symbol::Token(token) => format!(" <T{token}>{field}{place}"),
        Symbol::Rule(rule) => format!(" <n{rule}>{field}{place}"),
        Symbol::Optional(all, end) => format!(" [{}{end}", right_side(all, &format!("o{place}x"))),
    });
    written.collect()
}

fn spec(grammar: &[Rule], extended: bool) -> String {
    let mut spec = "skip SPACE '\\s+'\n".to_owned();
    spec.extend(
        TOKENS.iter().enumerate().map(|(token, &text)| format!("token T{token} '{}'\n", text as char)),
    );
    spec += "%\n";
    let mut levels = ["%right", "%nonassoc", "%left"].map(String::from);
    for (name, rule) in grammar.iter().enumerate() {
        match rule {
            Rule::Choice(only) if only.len() == 1 => {
                spec += &format!("<n{name}> ::={}\n", right_side(&only[0].0, "f"))
            }
            Rule::Choice(all) => {
                for (case, (symbols, level)) in all.iter().enumerate() {
                    spec += &format!("<n{name}>:C{name}x{case} ::={}\n", right_side(symbols, "f"));
                    let is_own =
                        |symbol: Option<&Symbol>| matches!(symbol, Some(Symbol::Rule(it)) if *it == name);
                    if extended && (is_own(symbols.first()) || is_own(symbols.last())) {
                        levels[*level] += &format!(" C{name}x{case}");
                    }
                }
            }
            Rule::List(arrow, symbols, separator) => {
                let separator = separator.map(|token| format!(" +T{token}")).unwrap_or_default();
                spec += &format!("<n{name}> {arrow}{}{separator}\n", right_side(symbols, "f"));
            }
        }
    }
    levels.iter().filter(|line| line.contains(' ')).fold(spec, |spec, line| spec + line + "\n")
}

/// Follows the grammar while the dice last, with now and then a wrong token.
fn derive(grammar: &[Rule], symbols: &[Symbol], dice: &mut Vec<usize>, text: &mut String) {
    for symbol in symbols {
        let Some(roll) = dice.pop() else { return };
        match symbol {
            &Symbol::Token(token) => text.push(TOKENS[if roll < 3 { roll } else { token }].into()),
            Symbol::Optional(all, _) => derive(grammar, &all[..all.len() * (roll % 2)], dice, text),
            &Symbol::Rule(rule) => match &grammar[rule] {
                // The earlier alternatives are likelier, so that most expressions end.
                Rule::Choice(all) => {
                    derive(grammar, &all[roll % all.len() * usize::from(roll < 70)].0, dice, text)
                }
                Rule::List(_, round, separator) => {
                    for count in 0..roll % 3 {
                        text.extend(separator.filter(|_| count > 0).map(|token| char::from(TOKENS[token])));
                        derive(grammar, round, dice, text);
                    }
                }
            },
        }
    }
}

/// The grammars that are LL(1) and use all of their rules: each one's language, and programs in it.
/// The latest is in the folder.
fn sound_languages(folder: &Folder, extended: bool) -> impl Iterator<Item = (Language, String)> {
    samples(grammars(extended), 10_000).into_iter().filter_map(move |grammar| {
        let text = Some(spec(&grammar, extended)).filter(|text| !extended || text.contains("\n%left"))?;
        folder.write("grammar", text);
        let mut project =
            Project::load(files::Origin::Disk(folder.0.join("grammar")), files::Files::new(&[]));
        let language = project.checked(Depth::Syntax).filter(|_| project.diagnostics.all().is_empty())?;
        let mut programs = String::new();
        for mut dice in samples(vec(0..100_usize, 40), 100) {
            derive(&grammar, &[Symbol::Rule(0)], &mut dice, &mut programs);
            programs.push('\n');
        }
        Some((language, programs))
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
    let languages = sound_languages(&folder, false).take(5).chain(sound_languages(&folder, true).take(7));
    for (language, programs) in languages {
        folder.run(&["build"]).ok();
        let [table, generated] =
            ["parse", "rep"].map(|verb| folder.feed(&[verb, "-t", "--keep-going"], &programs));
        assert_eq!(
            (&table.err, table.status),
            (&generated.err, generated.status),
            "{}",
            folder.read("grammar")
        );
        assert_eq!(table.out.lines().count(), generated.out.lines().count());
        assert_recovery_agrees(&language, &programs);
        (compared, accepted) = (compared + 1, accepted + table.out.lines().count());
    }
    assert!(compared == 12 && accepted > 200, "{compared} grammars accepted {accepted} programs");
}
