//! The five programs, and the long input for `parse`.

use crate::measure::{Bench, PROGRAMS, heading, or_dash, time, versus};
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

fn geometric_mean(ratios: &[f64]) -> String {
    let mean = ratios.iter().product::<f64>().powf(1.0 / ratios.len() as f64);
    or_dash((!ratios.is_empty()).then_some(mean), |mean| format!("{mean:.1}"))
}

pub fn measure(bench: &Bench) -> Result<()> {
    heading(&["Program", "`--release`", "PLCC", "Times as fast", "Default build", "Times as fast"]);
    let (mut release_ratios, mut default_ratios, mut memory_rows) = (Vec::new(), Vec::new(), Vec::new());
    for (name, language, answer) in ANSWERS {
        let path = Path::new(PROGRAMS).join(format!("{name}.{language}"));
        let ours = [bench.interpreter(&[language, "--release"])?, bench.interpreter(&[language])?];
        let jobs = ours.into_iter().chain(bench.plcc(&bench.options.rep, language)?);
        let costs = bench.race(jobs.map(|job| job.reading(&path).answering(answer)))?;
        let (release, default, plcc) =
            (costs[0].seconds, costs[1].seconds, costs.get(2).map(|it| it.seconds));
        let ratio = or_dash(plcc, |plcc| format!("{:.1}", plcc / default));
        println!("| {name}.{language} | {} | {} | {ratio} |", versus(release, plcc), time(default));
        release_ratios.extend(plcc.map(|plcc| plcc / release));
        default_ratios.extend(plcc.map(|plcc| plcc / default));

        let text = std::fs::read_to_string(&path)?;
        let longer = bench.write("tenfold", repeat_n(&text, 10))?;
        let tenfold =
            bench.interpreter(&[language, "--release"])?.reading(&longer).answering(answer).cost()?;
        let peaks = [Some(&costs[0]), Some(&tenfold), costs.get(2)];
        let peaks = peaks.map(|cost| or_dash(cost, |cost| format!("{:.1} MiB", cost.mebibytes)));
        memory_rows.push(format!("| {name}.{language} | {} |", peaks.join(" | ")));
    }
    println!(
        "| Geometric mean | | | {} | | {} |",
        geometric_mean(&release_ratios),
        geometric_mean(&default_ratios)
    );

    heading(&["Peak memory", "`--release`", "Ten times the work", "PLCC"]);
    println!("{}", memory_rows.join("\n"));

    heading(&["Program", "`--release`", "CPython", "Part of its time"]);
    let ours = bench.interpreter(&["V6", "--release"])?.reading(&Path::new(PROGRAMS).join("fib.V6"));
    let python = bench.job(&bench.options.python, &[&format!("{PROGRAMS}/fib.py")], "ours");
    let costs = bench.race([ours, python].map(|job| job.answering(ANSWERS[0].2)))?;
    let (ours, python) = (costs[0].seconds, costs[1].seconds);
    println!("| fib.V6 | {} | {} | {:.2} |", time(ours), time(python), ours / python);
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
        let cells = versus(costs[0].seconds, costs.get(1).map(|it| it.seconds));
        println!("| {:.1} MB | {cells} | {:.1} MiB |", (line.len() * count) as f64 / 1e6, costs[0].mebibytes);
    }
    Ok(())
}
