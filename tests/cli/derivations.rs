//! `trace --derivation`. The layout of its SVG is tested in a browser by `tests/browser`.

use crate::support::{Folder, Outcome, assert_has};

/// The derivation in LaTeX, without the markup: each judgement as `RULE[PREMISES]CONCLUSION`, and no spaces.
fn outline(language: &str, program: &str) -> String {
    let folder = Folder::new();
    folder.run(&["trace", language, "-e", program, "--derivation", "tree.tex"]);
    let latex = folder.read("tree.tex");
    let mut text = latex.split_once(r"\begin{document}").unwrap().1.replace(r"\ ", "");
    text.retain(|it| !it.is_whitespace());
    let plain = [
        (r"\inference", ""),
        (r"\texttt", ""),
        (r"\qquad", ";"),
        (r"\vdash", "⊢"),
        (r"\Rightarrow", "⇒"),
        (r"\rho_", "ρ"),
        (r"\Gamma_", "Γ"),
    ];
    plain.iter().fold(text, |text, (markup, sign)| text.replace(markup, sign))
}

#[test]
fn a_call_is_a_rule_whose_premises_are_the_calls_that_it_made() {
    assert_has(
        &outline("V3", "let a = 5 in a"),
        "{LetExp}{{LitExp}{}{ρ{0}⊢{5}⇒{5}};{VarExp}{ρ{1}{(a)}={5}}{ρ{1}⊢{a}⇒{5}}}{ρ{0}⊢{leta=5ina}⇒{5}}",
    );
}

#[test]
fn continuations_give_the_tree_that_nested_calls_do() {
    let program = "+(if 0 then 1 else add1(2), 4)";
    assert_eq!(outline("RANDSCONT", program), outline("V3", program));
}

#[test]
fn types_are_shown_as_they_were_found_in_the_end() {
    let tree = outline("INFER", "proc(b, n) if b then n else 1");
    ["Γ{1}⊢{b}:{bool}", "Γ{1}⊢{n}:{int}", ":{[bool,int=>int]}"]
        .iter()
        .for_each(|part| assert_has(&tree, part));
}

#[test]
fn types_are_solved_in_a_program_that_then_fails() {
    assert_has(&outline("INFER", ".proc(n) /(n, 0)(1)"), "Γ{1}⊢{n}:{int}");
}

#[test]
fn the_legend_has_the_last_value_of_a_variable() {
    assert_has(&outline("REF", "let a = 1 in {set a = 2; set a = 3; set a = 2}"), "r1[2]}{]}");
}

#[test]
fn an_abandoned_expression_has_no_value_even_if_a_later_program_fails() {
    let tree = outline("HANDLER", "catch oops = handler(n) n in +(10, throw oops(4))  /(1, 0)");
    assert_has(&tree, r"{throwoops(4)}⇒\textit{novalue}");
}

#[test]
fn the_operands_of_a_throw_are_its_premises() {
    let tree = outline("HANDLER", "catch oops = handler(n) n in add1(throw oops(4))");
    assert_has(&tree, "{ThrowExp}{{LitExp}{}{ρ{0}⊢{4}⇒{4}}}");
}

#[test]
fn a_step_that_gives_its_value_at_once_is_no_jump() {
    let program = ".proc(x) x(1)";
    assert_has(&outline("THREADCONT", program), "{proc(x)x}⇒{proc");
    assert!(!Folder::new().run(&["trace", "THREADCONT", "-e", program]).ok().contains("jumps"));
}

#[test]
fn a_run_with_no_environment_has_no_derivation() {
    Folder::new().run(&["trace", "LON", "-e", "(1)", "--derivation", "a.svg"]).fails_with("no derivation");
}

#[test]
#[ignore = "it needs pdflatex and pdftotext, which .ci/run installs"]
fn a_derivation_compiles_in_latex() {
    let runs = [
        ("V5", "letrec sum = proc(n) if n then +(n, .sum(sub1(n))) else 0 in .sum(60)", "LetrecExp"),
        ("INFER", "let twice = proc(f, x) .f(.f(x)) in .twice(proc(n) add1(n), 5)", "[int=>int]"),
        ("HANDLER", "+(1, catch oops = handler(n) n in +(10, throw oops(4)))", "ThrowExp"),
        ("LOX", r#"var a_b = "\input{x} $&#^~% é λ 😀"; print a_b; a_b();"#, r"\input{x}"),
    ];
    let folder = Folder::new();
    for (language, program, wanted) in runs {
        folder.run(&["trace", language, "-e", program, "--derivation", &format!("{language}.tex")]);
        let mut latex = folder.program("pdflatex");
        latex.args(["-halt-on-error", "-no-shell-escape", language]);
        let log = Outcome::of(latex, "").ok();
        assert!(!log.contains("Overfull") && !log.contains("Missing character"), "{log}");
        let mut text = folder.program("pdftotext");
        text.args([&format!("{language}.pdf"), "-"]);
        assert_has(&Outcome::of(text, "").ok(), wanted);
    }
}
