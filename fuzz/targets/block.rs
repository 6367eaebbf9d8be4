//! Any text in a block gives modules, or else an error that can be shown.
//!
//! The rest of the spec is fixed, since random text seldom gets as far as a block.
#![no_main]

mod generate;
mod load;

const START: &str = "%notation plcc\ntoken VAR 'v'\ntoken PLUS 'p'\n%\n<program> ::= <exp>\n\
    <exp>:VarExp ::= <VAR>\n<exp>:AddExp ::= PLUS <exp>left <exp>right\n%\n\
    Exp %%% fn eval(&self, env: &Env) -> Result<Val> { fail!(\"no value\") } %%%\n";
const BLOCK_NAMES: [&str; 10] =
    ["Program", "Exp", "AddExp", "Val", "Env", "ProcVal", "Help", "AddExp:init", "Exp:class", "*:top"];

libfuzzer_sys::fuzz_target!(|code: &str| {
    // The length chooses the name, so that a seed can be plain Rust.
    let name = BLOCK_NAMES[code.len() % BLOCK_NAMES.len()];
    generate::all(format!("{START}{name}\n%%%\n{code}\n%%%\n"));
});
