//! Whether ten times the size costs about ten times as much.

use crate::figures::{heading, time};
use crate::measure::Bench;
use anyhow::Result;

fn definitions(bench: &Bench, count: usize) -> Result<f64> {
    let lines = (1..=count).map(|n| format!("define v{n} = add1(v{})\n", n - 1));
    let text = ["define v0 = 0\n".to_owned()].into_iter().chain(lines).chain([format!("v{count}\n")]);
    let input = bench.write("definitions", text)?;
    Ok(bench.race([bench.interpreter(&["V6"])?.reading(&input).answering(count)])?[0].seconds())
}

fn list(bench: &Bench, count: usize) -> Result<f64> {
    let sum = "define sum = proc(items) if items then +(first(items), .sum(rest(items))) else 0\n";
    let input = bench.write("list", [sum, ".sum(reverse([1", &", 1".repeat(count - 1), "]))\n"])?;
    Ok(bench.race([bench.interpreter(&["LIST"])?.reading(&input).answering(count)])?[0].seconds())
}

/// Statements with a keyword each: half of the rules are alternatives, and half are their parts.
fn write_grammar(bench: &Bench, name: &str, rules: usize) -> Result<()> {
    let tokens = (0..rules / 2).map(|n| format!("token K{n} 'k{n}'\n"));
    let statement = |n: usize| format!("<stmt>:Stmt{n} ::= K{n} <part{n}> END\n<part{n}> **= <NUM> <stmt>\n");
    let rest = "skip SPACE '\\s+'\ntoken NUM '\\d+'\ntoken END ';'\n%\n".to_owned();
    bench.write(&format!("ours/{name}"), tokens.chain([rest]).chain((0..rules / 2).map(statement))).map(drop)
}

fn parse_with_grammar(bench: &Bench, rules: usize) -> Result<f64> {
    write_grammar(bench, "large", rules)?;
    Ok(bench.race([bench.tool(&["parse", "large", "-e", "k1 7 k2 ; ;"]).answering("OK")])?[0].seconds())
}

fn build_grammar(bench: &Bench, rules: usize) -> Result<f64> {
    let name = format!("large{rules}");
    write_grammar(bench, &name, rules)?;
    let tree = "Stmt1 { part1: Part1 { num_list: [], stmt_list: [] } }";
    Ok(bench.tool(&["run", &name, "-e", "k1 ;"]).answering(tree).cost()?.seconds)
}

pub fn measure(bench: &Bench) -> Result<()> {
    heading(&["Growth", "A tenth", "Whole", "Ratio"]);
    let row = |work: &str, size: usize, seconds: fn(&Bench, usize) -> Result<f64>| -> Result<()> {
        let (tenth, whole) = (seconds(bench, size / 10)?, seconds(bench, size)?);
        println!("| {work} | {} | {} | {:.1} |", time(tenth), time(whole), whole / tenth);
        Ok(())
    };
    row("10,000 top-level definitions", 10_000, definitions)?;
    row("A list of 100,000 elements", 100_000, list)?;
    row("A grammar of 2,000 rules: `parse`", 2_000, parse_with_grammar)?;
    row("A grammar of 2,000 rules: first `run`", 2_000, build_grammar)
}
