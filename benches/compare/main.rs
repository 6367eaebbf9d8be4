//! Measures plcc-rs beside its peers, checks every answer, and prints Markdown tables.
//! `docs/performance.md` says how to run it.

mod environments;
mod figures;
mod growth;
mod lox;
mod lua;
mod measure;
mod programs;
mod waiting;

use anyhow::{Result, ensure};
use clap::{Parser, ValueEnum};
use measure::Bench;
use std::path::PathBuf;
use std::process::Command;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Part {
    Programs,
    Waiting,
    Parsing,
    Growth,
    Environments,
    Lox,
    Lua,
}

#[derive(Parser)]
struct Options {
    /// What to measure [default: everything]
    parts: Vec<Part>,
    /// A folder with PLCC's own V6, REF, NEED and OBJ. It is copied. Without it, PLCC is left out
    #[arg(long, value_name = "DIR")]
    plcc_languages: Option<PathBuf>,
    /// PLCC's `plccmk`
    #[arg(long, value_name = "COMMAND", default_value = "plccmk")]
    plccmk: String,
    /// PLCC's `rep`
    #[arg(long, value_name = "COMMAND", default_value = "rep")]
    rep: String,
    /// PLCC's `parse`
    #[arg(long, value_name = "COMMAND", default_value = "parse")]
    parse: String,
    /// CPython 3.11
    #[arg(long, value_name = "COMMAND", default_value = "python3")]
    python: String,
    /// Lua 5.4
    #[arg(long, value_name = "COMMAND", default_value = "lua5.4")]
    lua: String,
    #[command(flatten)]
    lox: lox::LoxOptions,
    #[command(flatten)]
    lua_parsing: lua::LuaOptions,
    /// Each figure is the median of this many runs
    #[arg(long, default_value_t = 3, value_parser = clap::value_parser!(u8).range(1..))]
    runs: u8,
    /// Cargo passes this
    #[arg(long, hide = true)]
    bench: bool,
}

/// Logos, pest and LALRPOP are in a crate of their own, which prints its own table.
fn library_peers() -> Result<()> {
    let manifest = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/peers/Cargo.toml");
    let status = Command::new(env!("CARGO")).args(["bench", "-q", "--manifest-path", manifest]).status()?;
    ensure!(status.success(), "the comparison with Logos, pest and LALRPOP failed");
    Ok(())
}

fn main() -> Result<()> {
    let bench = Bench::new(Options::parse())?;
    let wants = |part: Part| bench.options.parts.is_empty() || bench.options.parts.contains(&part);
    // First, while the cache is empty.
    if wants(Part::Waiting) {
        waiting::measure(&bench)?;
    }
    if wants(Part::Programs) {
        programs::measure(&bench)?;
    }
    if wants(Part::Parsing) {
        programs::measure_parsing(&bench)?;
        library_peers()?;
    }
    if wants(Part::Growth) {
        growth::measure(&bench)?;
    }
    if wants(Part::Environments) {
        environments::measure(&bench)?;
    }
    if wants(Part::Lox) {
        lox::measure(&bench)?;
    }
    if wants(Part::Lua) {
        lua::measure(&bench)?;
    }
    Ok(())
}
