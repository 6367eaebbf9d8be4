//! The five programs, and the long input for `parse`.

use crate::figures::{Runs, geometric_mean, heading, or_dash, ratio, time, versus};
use crate::measure::{Bench, PROGRAMS};
use anyhow::Result;
use std::iter::repeat_n;
use std::path::Path;

const ANSWERS: [(&str, &str, u32); 5] = [
    ("fib", "V6", 9227465),
    ("closures", "V6", 2097152),
    ("swap", "REF", 8388608),
    ("streams", "NEED", 19900),
    ("objects", "OBJ", 37748736),
];

pub fn measure(bench: &Bench) -> Result<()> {
    heading(&["Program", "`--release`", "PLCC", "Times as fast", "Default build", "Times as fast"]);
    let (mut release_ratios, mut default_ratios, mut memory_rows) = (Vec::new(), Vec::new(), Vec::new());
    for (name, language, answer) in ANSWERS {
        let path = Path::new(PROGRAMS).join(format!("{name}.{language}"));
        let ours = [bench.interpreter(&[language, "--release"])?, bench.interpreter(&[language])?];
        let jobs = ours.into_iter().chain(bench.plcc(&bench.options.rep, language)?);
        let costs = bench.race(jobs.map(|job| job.reading(&path).answering(answer)))?;
        let (release, default, plcc) = (&costs[0], &costs[1], costs.get(2));
        let faster = |ours: &Runs| plcc.map(|plcc| plcc.times_as_long_as(ours));
        let cells = [versus(release, plcc), time(default.seconds()), ratio(faster(default))];
        println!("| {name}.{language} | {} |", cells.join(" | "));
        release_ratios.extend(faster(release));
        default_ratios.extend(faster(default));

        let text = std::fs::read_to_string(&path)?;
        let longer = bench.write("tenfold", repeat_n(&text, 10))?;
        let tenfold =
            bench.interpreter(&[language, "--release"])?.reading(&longer).answering(answer).cost()?;
        let peaks =
            [Some(&costs[0]), Some(&Runs(vec![tenfold])), plcc].map(|runs| or_dash(runs, Runs::memory));
        memory_rows.push(format!("| {name}.{language} | {} |", peaks.join(" | ")));
    }
    println!(
        "| Geometric mean | | | {} | | {} |",
        geometric_mean(&release_ratios),
        geometric_mean(&default_ratios)
    );

    heading(&["Peak memory", "`--release`", "Ten times the work", "PLCC"]);
    println!("{}", memory_rows.join("\n"));

    heading(&["fib(35) in", "V6, `--release`", "The peer", "Times as fast"]);
    let peers = [("CPython", &bench.options.python, "fib.py"), ("Lua", &bench.options.lua, "fib.lua")];
    for (peer, command, file) in peers {
        let ours = bench.interpreter(&["V6", "--release"])?.reading(&Path::new(PROGRAMS).join("fib.V6"));
        let theirs = bench.job(command, &[&format!("{PROGRAMS}/{file}")], "ours");
        let costs = bench.race([ours, theirs].map(|job| job.answering(ANSWERS[0].2)))?;
        println!("| {peer} | {} |", versus(&costs[0], costs.get(1)));
    }
    Ok(())
}

pub fn measure_parsing(bench: &Bench) -> Result<()> {
    heading(&["`parse -n`", "plcc-rs", "PLCC", "Times as fast", "Peak memory"]);
    let line = std::fs::read(Path::new(PROGRAMS).join("line.V6"))?;
    for (count, against_plcc) in [(100_000, true), (1_000_000, false)] {
        let input = bench.write("lines", repeat_n(&line, count))?;
        let plcc = bench.plcc(&bench.options.parse, "V6")?.filter(|_| against_plcc);
        let jobs = [bench.tool(&["parse", "V6", "-n"])].into_iter().chain(plcc);
        let costs = bench.race(jobs.map(|job| job.reading(&input).answering("OK")))?;
        let cells = versus(&costs[0], costs.get(1));
        println!("| {:.1} MB | {cells} | {} |", (line.len() * count) as f64 / 1e6, costs[0].memory());
    }
    Ok(())
}
