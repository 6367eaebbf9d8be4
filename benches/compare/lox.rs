//! LOX beside the two interpreters of *Crafting Interpreters*, on a folder of Lox programs.

use crate::figures::{Runs, geometric_mean, heading, or_dash, ratio, time};
use crate::measure::Bench;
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
            runs.get_or_insert_with(Runs::default).0.push(cost);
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
        let times_as_long =
            |one: &Option<Runs>, other: &Option<Runs>| Some(one.as_ref()?.times_as_long_as(other.as_ref()?));
        let (faster, slower) = (times_as_long(&jlox, &ours), times_as_long(&ours, &clox));
        let seconds = |runs: &Option<Runs>| or_dash(runs.as_ref(), |runs| time(runs.seconds()));
        let memory = |runs: &Option<Runs>| or_dash(runs.as_ref(), Runs::memory);
        let cells = [
            seconds(&ours),
            seconds(&jlox),
            ratio(faster),
            seconds(&clox),
            ratio(slower),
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
