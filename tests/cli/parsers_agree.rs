//! On random grammars and programs, the table-driven and the generated parser do the same.

use crate::support::{Folder, samples};
use proptest::collection::vec;
use proptest::prelude::*;

const TOKENS: &[u8] = b"abcdefgh";
const NONTERMINALS: usize = 5;

#[derive(Clone, Copy, Debug)]
enum Symbol {
    Token(usize),
    Rule(usize),
}

#[derive(Clone, Debug)]
enum Rule {
    Choice(Vec<Vec<Symbol>>),
    List(Vec<Symbol>, Option<usize>),
}

fn grammars() -> impl Strategy<Value = Vec<Rule>> {
    let symbol =
        || prop_oneof![(0..TOKENS.len()).prop_map(Symbol::Token), (0..NONTERMINALS).prop_map(Symbol::Rule)];
    let list = (vec(symbol(), 1..3), proptest::option::of(0..TOKENS.len()));
    let rule = prop_oneof![
        2 => vec(vec(symbol(), 0..4), 1..4).prop_map(Rule::Choice),
        1 => list.prop_map(|(symbols, separator)| Rule::List(symbols, separator)),
    ];
    vec(rule, NONTERMINALS)
}

fn spec(grammar: &[Rule]) -> String {
    let right = |symbols: &[Symbol]| -> String {
        let written = symbols.iter().enumerate().map(|(place, symbol)| match symbol {
            Symbol::Token(token) if place % 2 == 0 => format!(" T{token}"),
            Symbol::Token(token) => format!(" <T{token}>f{place}"),
            Symbol::Rule(rule) => format!(" <n{rule}>f{place}"),
        });
        written.collect()
    };
    let mut spec = "skip SPACE '\\s+'\n".to_owned();
    spec.extend(
        TOKENS.iter().enumerate().map(|(token, &text)| format!("token T{token} '{}'\n", text as char)),
    );
    spec += "%\n";
    for (name, rule) in grammar.iter().enumerate() {
        match rule {
            Rule::Choice(only) if only.len() == 1 => spec += &format!("<n{name}> ::={}\n", right(&only[0])),
            Rule::Choice(all) => spec.extend(
                all.iter()
                    .enumerate()
                    .map(|(case, it)| format!("<n{name}>:C{name}x{case} ::={}\n", right(it))),
            ),
            Rule::List(symbols, separator) => {
                let separator = separator.map(|token| format!(" +T{token}")).unwrap_or_default();
                spec += &format!("<n{name}> **={}{separator}\n", right(symbols));
            }
        }
    }
    spec
}

/// Follows the grammar while the dice last, with now and then a wrong token.
fn derive(grammar: &[Rule], symbols: &[Symbol], dice: &mut Vec<usize>, text: &mut String) {
    for &symbol in symbols {
        let Some(roll) = dice.pop() else { return };
        match symbol {
            Symbol::Token(token) => text.push(TOKENS[if roll < 3 { roll } else { token }].into()),
            Symbol::Rule(rule) => match &grammar[rule] {
                Rule::Choice(all) => derive(grammar, &all[roll % all.len()], dice, text),
                Rule::List(round, separator) => {
                    for count in 0..roll % 3 {
                        text.extend(separator.filter(|_| count > 0).map(|token| char::from(TOKENS[token])));
                        derive(grammar, round, dice, text);
                    }
                }
            },
        }
    }
}

/// Whether the grammar is LL(1) and uses all of its rules.
fn is_sound(folder: &Folder, grammar: &[Rule]) -> bool {
    use plcc_generator::{Depth, Project, files};
    folder.write("grammar", spec(grammar));
    let mut project = Project::load(files::Origin::Disk(folder.0.join("grammar")), files::Files::new(&[]));
    project.checked(Depth::Syntax).is_some() && project.diagnostics.all().is_empty()
}

#[test]
fn on_random_grammars() {
    let (folder, mut compared, mut accepted) = (Folder::new(), 0, 0);
    for grammar in samples(grammars(), 20_000).iter().filter(|it| is_sound(&folder, it)).take(12) {
        let mut programs = String::new();
        for mut dice in samples(vec(0..100_usize, 40), 100) {
            derive(grammar, &[Symbol::Rule(0)], &mut dice, &mut programs);
            programs.push('\n');
        }
        folder.run(&["build"]).ok();
        let [table, generated] =
            ["parse", "rep"].map(|verb| folder.feed(&[verb, "-t", "--keep-going"], &programs));
        assert_eq!((&table.err, table.status), (&generated.err, generated.status), "{}", spec(grammar));
        assert_eq!(table.out.lines().count(), generated.out.lines().count());
        (compared, accepted) = (compared + 1, accepted + table.out.lines().count());
    }
    assert!(compared == 12 && accepted > 300, "{compared} grammars accepted {accepted} programs");
}
