//! LOX beside the two interpreters of *Crafting Interpreters*, on a folder of Lox programs.

use crate::measure::{Bench, Cost, heading, or_dash, time};
use anyhow::{Context, Result, ensure};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct LoxOptions {
    /// A folder of `.lox` programs. Without it, LOX is left out
    #[arg(long, value_name = "DIR")]
    lox_programs: Option<PathBuf>,
    /// The book's tree walker, as in `java -cp /classes com.craftinginterpreters.lox.Lox`
    #[arg(long, value_name = "COMMAND", requires = "lox_programs")]
    jlox: Option<String>,
    /// The book's bytecode machine
    #[arg(long, value_name = "COMMAND", requires = "lox_programs")]
    clox: Option<String>,
}

/// What one interpreter took, in each round.
type Runs = Vec<Cost>;

fn median(figures: impl Iterator<Item = f64>) -> f64 {
    let mut figures: Vec<f64> = figures.collect();
    figures.sort_by(f64::total_cmp);
    (figures[(figures.len() - 1) / 2] + figures[figures.len() / 2]) / 2.0
}

/// The median of the ratios of runs that were taken side by side.
fn ratio(above: &Runs, below: &Runs) -> f64 {
    median(above.iter().zip(below).map(|(above, below)| above.seconds / below.seconds))
}

fn geometric_mean(ratios: &[f64]) -> String {
    let mean = ratios.iter().product::<f64>().powf(1.0 / ratios.len() as f64);
    or_dash((!ratios.is_empty()).then_some(mean), |mean| format!("{mean:.2}"))
}

/// All but the last line, where a program prints how long it took. Each interpreter writes large
/// numbers in its own way, so they are brought to one form, with the six digits that clox gives.
fn answers(output: &str) -> Vec<String> {
    let answer = |line: &str| match line.parse::<f64>() {
        Ok(number) => format!("{number:.5e}"),
        Err(_) => line.to_owned(),
    };
    let mut lines: Vec<String> = output.lines().map(answer).collect();
    lines.pop();
    lines
}

/// Each round runs every interpreter once. They must give the same answers.
fn race(bench: &Bench, commands: &[Option<Vec<&str>>; 3], program: &Path) -> Result<[Option<Runs>; 3]> {
    let (mut runs, mut first_answers) = ([const { None }; 3], None);
    let path = program.to_str().context("a program's path must be text")?;
    for _ in 0..bench.options.runs {
        for (command, runs) in commands.iter().zip(&mut runs) {
            let Some((name, arguments)) = command.as_ref().and_then(|it| it.split_first()) else { continue };
            let (cost, output) = bench.job(name, &[arguments, &[path]].concat(), "ours").run_for_output()?;
            let answers = answers(&output);
            ensure!(*first_answers.get_or_insert(answers.clone()) == answers, "{name} disagrees on {path}");
            runs.get_or_insert_with(Runs::new).push(cost);
        }
    }
    Ok(runs)
}

pub fn measure(bench: &Bench) -> Result<()> {
    let LoxOptions { lox_programs: Some(folder), jlox, clox } = &bench.options.lox else { return Ok(()) };
    let entries = folder.read_dir().with_context(|| format!("cannot read {}", folder.display()))?;
    let mut programs = entries.map(|entry| entry?.path().canonicalize()).collect::<Result<Vec<_>, _>>()?;
    programs.retain(|path| path.extension().is_some_and(|it| it == "lox"));
    programs.sort();
    ensure!(!programs.is_empty(), "there is no .lox file in {}", folder.display());

    let ours = bench.tool(&["build", "LOX", "--release"]).run()?.1;
    let [jlox, clox] = [jlox, clox].map(|peer| peer.as_ref().map(|it| it.split_whitespace().collect()));
    let commands = [Some(vec![ours.as_str()]), jlox, clox];
    heading(&["Program", "LOX", "jlox", "Times as fast", "clox", "Times as long", "LOX's memory", "jlox's"]);
    let (mut against_jlox, mut against_clox) = (Vec::new(), Vec::new());
    for program in programs {
        let [ours, jlox, clox] = race(bench, &commands, &program)?;
        let faster = jlox.as_ref().zip(ours.as_ref()).map(|(jlox, ours)| ratio(jlox, ours));
        let slower = ours.as_ref().zip(clox.as_ref()).map(|(ours, clox)| ratio(ours, clox));
        let seconds = |runs: &Option<Runs>| {
            or_dash(runs.as_ref(), |runs| time(median(runs.iter().map(|it| it.seconds))))
        };
        let memory = |runs: &Option<Runs>| {
            or_dash(runs.as_ref(), |runs| format!("{:.1} MiB", median(runs.iter().map(|it| it.mebibytes))))
        };
        let times = |ratio: Option<f64>| or_dash(ratio, |ratio| format!("{ratio:.2}"));
        let cells = [
            seconds(&ours),
            seconds(&jlox),
            times(faster),
            seconds(&clox),
            times(slower),
            memory(&ours),
            memory(&jlox),
        ];
        println!("| {} | {} |", program.file_stem().unwrap_or_default().display(), cells.join(" | "));
        against_jlox.extend(faster);
        against_clox.extend(slower);
    }
    println!(
        "| Geometric mean | | | {} | | {} | | |",
        geometric_mean(&against_jlox),
        geometric_mean(&against_clox)
    );
    Ok(())
}
