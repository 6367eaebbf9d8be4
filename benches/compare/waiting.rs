//! What a user waits for while working on a spec.

use crate::figures::{Cost, Runs, heading, versus};
use crate::measure::Bench;
use anyhow::{Result, ensure};
use std::fs;
use std::path::Path;

/// A method, its file, a piece of it, and that piece changed so that `add1(1)` gives `N + 1`.
/// Few methods depend on the first. The second is inlined in most.
const EDITS: [(&str, &str, &str, &str); 2] = [
    ("a primitive", "V1/prim", "int()? + 1)", "int()? + N)"),
    ("`LitExp`", "V1/code", "Ok(self.value.clone())", "Ok(Val::from(self.value.int()? * N))"),
];

fn after_an_edit(bench: &Bench, language: &str, input: &Path) -> Result<()> {
    let mut plcc: Option<Runs> = None;
    if let Some(rep) = bench.plcc(&bench.options.rep, language)? {
        let costs = bench.race([bench.plccmk(language), rep.reading(input).answering(2)])?;
        let rounds = costs[0].0.iter().zip(&costs[1].0);
        plcc = Some(Runs(
            rounds.map(|(make, run)| Cost { seconds: make.seconds + run.seconds, ..*make }).collect(),
        ));
    }
    for (method, file, old, new) in EDITS {
        let path = bench.path(&format!("ours/{file}"));
        let (text, mut runs) = (fs::read_to_string(&path)?, Runs::default());
        ensure!(text.contains(old), "{file} no longer holds `{old}`");
        bench.tool(&["build", language]).run()?;
        for number in (2..).take(bench.options.runs.into()) {
            fs::write(&path, text.replace(old, &new.replace('N', &number.to_string())))?;
            runs.0.push(bench.tool(&["run", language]).reading(input).answering(number + 1).cost()?);
        }
        fs::write(&path, text)?;
        println!("| {language}: edit {method}, then an answer | {} |", versus(&runs, plcc.as_ref()));
    }
    Ok(())
}

pub fn measure(bench: &Bench) -> Result<()> {
    heading(&["Wait", "plcc-rs", "PLCC", "Times as fast"]);
    let input = bench.write("small", ["add1(1)\n"])?;
    let first = bench.tool(&["run", "V6"]).reading(&input).answering(2).cost()?;
    println!("| First build, on an empty cache | {} |", versus(&Runs(vec![first]), None));
    after_an_edit(bench, "V6", &input)?;
    after_an_edit(bench, "OBJ", &input)?;

    bench.tool(&["build", "V6"]).run()?;
    let answers = [
        ("run", "2"),
        ("check", "V6: OK (27 tokens, 23 rules)"),
        ("scan", "   1: RPAREN ')'"),
        ("parse", "OK"),
    ];
    let ours = answers.map(|(verb, answer)| bench.tool(&[verb, "V6"]).answering(answer));
    let jobs = ours.into_iter().chain(bench.plcc(&bench.options.rep, "V6")?.map(|rep| rep.answering(2)));
    let costs = bench.race(jobs.map(|job| job.reading(&input)))?;
    let rep = costs.get(answers.len());
    for ((verb, _), cost) in answers.iter().zip(&costs) {
        println!("| V6: `{verb}` with nothing changed, against `rep` | {} |", versus(cost, rep));
    }
    Ok(())
}
