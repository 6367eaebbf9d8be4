//! Operators, optional parts, tokens that span lines, whole files and recovery.

use crate::support::{Folder, assert_has, samples};
use plcc_generator::files::{Files, Origin};
use plcc_generator::{Depth, Project};
use plcc_runtime::internal::{lexemes, syntax_errors};
use std::rc::Rc;

pub const SAMPLE: &str = include_str!("../saved/notation-1.plcc");

fn error_lines(report: &str) -> Vec<&str> {
    report.lines().filter_map(|line| line.split_once("--> <stdin>:")?.1.split(':').next()).collect()
}

#[test]
fn a_generated_interpreter_follows_the_notation() {
    let folder = Folder::with("grammar", SAMPLE);
    let trees = [
        ("1+2*3-4;", "[[1 + [2 * 3]] - 4]"),
        ("a=b=-c.d(1,2)*3;", "[a = [b = [[-c.d(1,2)] * 3]]]"),
        ("a?b:c?d:e<f;", "[a ? b : [c ? d : [e < f]]]"),
        ("a < fun x b < c;", "[a < [fun [b < c]]]"),
        ("if a then if b then 1; else 2;", "(if a (if b 1 2))"),
        ("let a, b = 2;", "(let _ 2)"),
        ("/* a /* b\n*/ \" */ \"x\\\"\ny\" + 1;", "[\"x\\\"\ny\" + 1]"),
    ];
    let lines = |side: fn((&'static str, &'static str)) -> &'static str| trees.map(side).join("\n") + "\n";
    assert_eq!(folder.eval(".", &lines(|it| it.0)).ok(), lines(|it| it.1));
    assert_eq!(folder.eval(".", "/* nothing */").ok(), "");

    let chain = folder.eval(".", &format!("1{};", "+1".repeat(100_000))).ok();
    assert_eq!(chain.matches('[').count(), 100_000);
    assert_eq!(folder.eval(".", &format!("{{{}1;}}", "a=-".repeat(100_000))).ok().len(), 300_005);

    let faulty =
        "1;\nlet a = ;\niff a then { 1; } else 2;\na < b < c;\nf(a b c d);\n) ) 1;\n2;\n{ \"open\n\n";
    let failed = folder.eval(".", faulty).fails_with("TEXT is never closed");
    assert_eq!((error_lines(&failed.err), &*failed.out), (vec!["2", "3", "4", "5", "6", "8"], ""));
    assert_eq!(failed.err, folder.feed(&["parse"], faulty).err);

    let prompted = folder.feed(&["run", "--prompt"], "1+\n2;\n\n/* a\n*/ 3; 4;\n1 1;\n");
    assert_eq!((error_lines(&prompted.err), &*prompted.out), (vec!["6"], "--> [1 + 2]\n--> 3\n4\n--> "));
}

#[test]
fn the_commands_show_the_natural_tree() {
    let folder = Folder::with("grammar", SAMPLE);
    let trace = folder.run(&["parse", "-t", "-e", "1-2*3-4;"]).err;
    let numbers = trace.lines().filter(|line| line.contains("NUM")).map(|line| line.matches('|').count());
    assert_eq!(numbers.collect::<Vec<_>>(), [5, 6, 6, 4]);

    let json = folder.run(&["parse", "--json_ast", "-e", "let a, b = 1-2-3, c;"]).ok();
    let tree: serde_json::Value = serde_json::from_str(json.trim_start_matches("OK\n")).unwrap();
    let values = &tree["Program"]["stmtList"][1][0]["decls"]["expList"][1];
    assert!(values[0].is_null() && values[2].is_null(), "{values}");
    assert_eq!(values[1]["left"]["right"]["num"]["str"], "2");

    let picture = folder.run(&["parse", "--svg", "-", "-e", "1-2-3;"]).ok();
    assert_eq!(picture.matches(">Binary<").count(), 2);
    let sets = folder.run(&["check", "--sets"]).ok();
    assert_has(&sets, "on {PLUS, MINUS} after an operand, at level 3: <exp>:Binary");
    assert_has(&sets, "on {ELSE}: take optional part 1");
}

#[test]
fn a_token_may_span_many_reads() {
    let folder = Folder::with("grammar", SAMPLE);
    let text = format!("\"{}\"", "é\n".repeat(50_000));
    let scanned = folder.feed(&["scan"], format!("1 {text} 2 /* {text}\n*/ 3")).ok();
    assert_eq!(scanned, format!("   1: NUM '1'\n   1: TEXT '{text}'\n50001: NUM '2'\n100002: NUM '3'\n"));
    folder.feed(&["scan"], format!("1\n2 /* /* */{text}")).fails_with("<stdin>:2:3");
}

#[test]
fn a_variant_adds_moves_and_removes_operators_and_so_does_its_copy() {
    let folder = Folder::with("base/grammar", SAMPLE.split("\n%\nProgram").next().unwrap());
    folder.write(
        "more/grammar",
        "%extends ../base\n%remove Less Choose\ntoken HAT '\\^'\ntoken SLASH '/'\n%\n<op>:Pow ::= HAT\n<op>:Div ::= SLASH\n\
         %right Pow tighter than Neg\n%left Div like Mul\n%left Sub looser than Add\n",
    );
    let depths = |language: &str| {
        let trace = folder.run(&["parse", language, "-t", "-e", "-1^2^3/4*5-6+7;"]).err;
        let numbers = trace.lines().filter(|line| line.contains("NUM"));
        numbers.map(|line| line.matches('|').count() - 3).collect::<Vec<_>>()
    };
    assert_eq!(depths("more"), [5, 6, 6, 3, 2, 2, 2]);
    folder.run(&["new", "copy", "--from", "more", "--copy"]).ok();
    folder.run(&["port", "more", "ported"]).ok();
    for language in ["copy", "ported"] {
        assert_eq!(depths(language), depths("more"));
        assert_eq!(folder.run(&["parse", language, "-e", "1; 2;"]).ok(), "OK\n");
    }
}

#[test]
fn other_languages_report_all_errors_only_when_asked() {
    let (folder, program) = (Folder::new(), "1\n+(1 2)\nlet x = in x\n3\n");
    assert_eq!(error_lines(&folder.feed(&["parse", "V6"], program).err), ["2"]);
    assert_eq!(error_lines(&folder.feed(&["parse", "V6", "--all-errors"], program).err), ["2", "3"]);
}

#[test]
fn one_wrong_token_seldom_gives_a_second_error() {
    let folder = Folder::with("grammar", SAMPLE);
    let mut project = Project::load(Origin::Disk(folder.0.join("grammar")), Files::new(&[]));
    let syntax = Rc::new(project.checked(Depth::Syntax).unwrap().syntax());
    let program =
        "let a = f(1, 2), b;\nif a < b then {\nb = -a.c * (2 + 3);\n{ g(); }\n} else a ? 1 : 2;\n".repeat(3);
    let tokens = lexemes(&syntax, &program).0;
    let (mut faulty, mut cascades) = (0, 0);
    for (at, other, kind) in samples((0..tokens.len(), 0..tokens.len(), 0..3), 300) {
        let (place, other) = (tokens[at].1.clone(), &program[tokens[other].1.clone()]);
        let mut text = program.clone();
        text.replace_range(
            place.clone(),
            &[" ".into(), format!(" {other} "), format!(" {other} {} ", &program[place])][kind as usize],
        );
        let errors = syntax_errors(&syntax, &text).len();
        (faulty, cascades) = (faulty + errors.min(1), cascades + usize::from(errors > 1));
    }
    assert!(faulty > 200 && cascades * 50 <= faulty, "{cascades} of {faulty}");
}
