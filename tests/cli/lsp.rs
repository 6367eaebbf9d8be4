//! The language server, driven over its pipes. `.ci/editors` drives it through Neovim and rust-analyzer.

mod answers;
mod checking;
mod client;
mod renaming;
mod rust_analyzer;

/// A variant of a bundled language, in two files.
const GRAMMAR: &str = "\
%extends V3
token PAIR 'pair'
%
<exp>:PairExp ::= PAIR <halves>
<halves> ::= <exp>left COMMA <exp>rightSide <VAR>
%
#include code
";

const CODE: &str = r#"PairExp
%%%
fn eval(&self, env: &Env) -> Result<Val> {
    let _ = "é😀 left"; self.halves.left.eval(env)?;
    self.halves.sum(env)
}
%%%

Halves
%%%
display!("{left} and {}", right_side);

// Adds both.
fn sum(&self, env: &Env) -> Result<Val> {
    let copy: &Halves = self;
    env.apply_env(self.var)?;
    Ok(Val::from(self.left.eval(env)?.int()? + copy.right_side.eval(env)?.int()?))
}
%%%
"#;

fn pairs() -> client::Client {
    let mut client = client::Client::start();
    client.folder.write("my pairs é/grammar", GRAMMAR);
    client.folder.write("my pairs é/code", CODE);
    client.prefix = "my pairs é/";
    client
}
