//! Parsing Lua with `%lookahead`, beside an LL(1) grammar and beside Lua's own compiler.

use crate::figures::{heading, ratio, time};
use crate::measure::Bench;
use anyhow::{Context, Result, ensure};
use std::path::PathBuf;

const GRAMMAR: &str = include_str!("../../examples/grammars/lua/grammar");
const FACTORED_RULES: &str = include_str!("lua-factored.plcc");
const INPUT_BYTES: usize = 20_000_000;

#[derive(clap::Args)]
pub struct LuaOptions {
    /// A folder with `.lua` files, such as Neovim's runtime. Without it, Lua's grammar is left out
    #[arg(long, value_name = "DIR")]
    lua_files: Option<PathBuf>,
    /// Lua 5.4's compiler
    #[arg(long, value_name = "COMMAND", default_value = "luac5.4")]
    luac: String,
}

pub fn measure(bench: &Bench) -> Result<()> {
    let LuaOptions { lua_files: Some(folder), luac } = &bench.options.lua_parsing else { return Ok(()) };
    // Each file becomes a function, so that they can all be one chunk.
    let mut functions = String::new();
    for entry in walkdir::WalkDir::new(folder).sort_by_file_name() {
        let path = entry?.into_path();
        if path.extension().is_some_and(|it| it == "lua") {
            let text =
                std::fs::read_to_string(&path).with_context(|| format!("cannot read {}", path.display()))?;
            functions += &format!("function file(...)\n{text}\nend\n");
        }
    }
    ensure!(!functions.is_empty(), "there is no .lua file in {}", folder.display());
    let copies = INPUT_BYTES.div_ceil(functions.len());
    bench.write("ours/all.lua", std::iter::repeat_n(&functions, copies))?;
    bench.write("ours/lua", [GRAMMAR])?;
    bench.write("ours/lua-without-lookahead", [GRAMMAR.replace("%lookahead\n", "")])?;
    bench.write("ours/factored", ["%extends lua-without-lookahead\n", FACTORED_RULES])?;

    let parse = |grammar: &str| bench.tool(&["parse", grammar, "all.lua"]).answering("OK");
    let runs = bench.race([parse("lua"), parse("factored"), bench.job(luac, &["-p", "all.lua"], "ours")])?;
    let size = format!("{:.1} MB of Lua", (copies * functions.len()) as f64 / 1e6);
    heading(&[&size, "Time", "`%lookahead` takes so many times as long", "Peak memory"]);
    for (name, other) in
        ["`parse`, with `%lookahead`", "`parse`, factored to LL(1)", "`luac -p`"].iter().zip(&runs)
    {
        let slower = ratio(Some(runs[0].times_as_long_as(other)));
        println!("| {name} | {} | {slower} | {} |", time(other.seconds()), other.memory());
    }
    Ok(())
}
