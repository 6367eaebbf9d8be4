//! Times the scanners and the parsers on one V6 line, 100,000 times over.

mod ast;
mod with_logos;
mod with_pest;

lalrpop_util::lalrpop_mod!(with_lalrpop);
plcc_runtime::include_language!(v6);

use plcc_runtime::internal::{Cursor, TextInput};
use std::time::Instant;

const LINES: usize = 100_000;
const TOKENS_A_LINE: usize = 41;
const RUNS: usize = 7;

/// The best time, in milliseconds. It leaves out making the input and dropping the result.
fn best<I, R>(input: impl Fn() -> I, work: impl Fn(I) -> R, is_right: impl Fn(&R) -> bool) -> f64 {
    let run = |_| {
        let (input, start) = (input(), Instant::now());
        let (result, taken) = (work(input), start.elapsed());
        assert!(is_right(&result), "a wrong answer");
        taken.as_secs_f64() * 1000.0
    };
    (0..RUNS).map(run).fold(f64::INFINITY, f64::min)
}

fn count_tokens(mut cursor: Cursor) -> plcc_runtime::Result<usize> {
    let mut count = 0;
    while cursor.peek()? != plcc_runtime::internal::END {
        cursor.advance();
        count += 1;
    }
    Ok(count)
}

fn main() {
    let text = include_str!("../../programs/line.V6").repeat(LINES);
    let row = |work: &str, ours: f64, peer: &str, theirs: f64| {
        println!("| {work} | {ours:.0} ms | {peer} | {theirs:.0} ms | {:.2} |", ours / theirs);
    };
    println!("\n| Work | plcc-rs | Peer | Its time | Part of its time |\n| --- | ---: | --- | ---: | ---: |");

    let cursor = || Cursor::new((v6::definition_().syntax)().into(), "", Box::new(TextInput::new(&text)));
    let ours =
        best(cursor, |cursor| count_tokens(cursor).ok(), |count| *count == Some(LINES * TOKENS_A_LINE));
    let logos = best(|| &text, |text| with_logos::count(text), |count| *count == Some(LINES * TOKENS_A_LINE));
    row("Scanning", ours, "Logos", logos);

    let parse = |mut interpreter: plcc_runtime::Interpreter<v6::Program>| interpreter.parse(&text);
    let ours = best(v6::interpreter, parse, |programs| programs.as_ref().is_ok_and(|it| it.len() == LINES));
    let sample = with_pest::parse(&text[..text.len() / LINES]);
    let is_right = |programs: &Vec<ast::Program>| programs.len() == LINES && programs[LINES - 1..] == sample;
    row("Parsing to a tree", ours, "pest", best(|| &text, |text| with_pest::parse(text), is_right));
    let lalrpop = |parser: with_lalrpop::ProgramsParser| parser.parse(&text).unwrap_or_default();
    row("Parsing to a tree", ours, "LALRPOP", best(with_lalrpop::ProgramsParser::new, lalrpop, is_right));
}
