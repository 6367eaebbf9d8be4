//! The factored rules in a conflict's help have the same sentences as the rules that they replace.

use crate::is_full_sweep;
use crate::random_grammar::RandomGrammar;
use crate::sentences::{load, try_shortest_texts};
use plcc_generator::Depth;

/// The spec after following `help`, if that shows factored rules.
fn follow(spec: &str, help: &str) -> Option<String> {
    let (classes, rest) = help.split_once("in place of `")?.1.split_once("`, write:\n")?;
    let (new_rules, unused) = rest.split_once("\nand remove ").unwrap_or((rest, ""));
    let is_replaced = |line: &str| {
        let mut starts = classes
            .split("`, `")
            .map(|class| [format!(":{class} "), format!("<{}> ::=", class.to_lowercase())]);
        starts.any(|[alternative, only_rule]| line.contains(&alternative) || line.starts_with(&only_rule))
    };
    let is_unused = |line: &str| {
        line.split_inclusive('>').next().is_some_and(|left| left.starts_with('<') && unused.contains(left))
    };
    let kept: Vec<&str> = spec.lines().filter(|line| !is_replaced(line) && !is_unused(line)).collect();
    Some(format!("{}\n{new_rules}\n%start <n0>\n", kept.join("\n")))
}

#[test]
fn following_the_help_keeps_the_language() {
    let (mut followed, mut now_ll1) = (0, 0);
    for seed in 0..if is_full_sweep() { 20_000 } else { 1_500 } {
        let grammar = RandomGrammar::with_lookahead(seed);
        let spec = grammar.spec().replace("]!", "]").replace("%lookahead\n", "");
        let mut project = load(spec.clone());
        project.analyse(Depth::Syntax);
        let errors = project.diagnostics.all();
        if !errors.iter().all(|error| error.message.contains(" conflict on ")) {
            continue;
        }
        let mut helps = errors.iter().flat_map(|error| &error.helps);
        let Some(factored) = helps.find_map(|help| follow(&spec, help)) else { continue };
        // Other conflicts may be left.
        let with_lookahead = format!("{factored}%lookahead\n");
        let language = load(with_lookahead.clone()).checked(Depth::Syntax);
        let language = language.unwrap_or_else(|| panic!("{spec}\nbecomes\n{factored}"));
        try_shortest_texts(&format!("{spec}\nbecomes\n{factored}"), &language, &grammar, 40);
        followed += 1;
        if errors.len() == 1 && errors[0].labels.len() == 2 {
            now_ll1 += usize::from(load(factored).checked(Depth::Syntax).is_some());
        }
    }
    assert!(followed > 30 && now_ll1 > 10, "{followed} helps were followed, and {now_ll1} gave LL(1)");
}
