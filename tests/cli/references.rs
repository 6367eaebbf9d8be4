//! From SET on, a variable denotes a reference, and `apply_env` is the language's own.

use crate::support::{Folder, assert_has};
use fastrand::Rng;

const NAMES: [&str; 3] = ["a", "b", "c"];
const NOISY_READS: &str =
    "ValRef %%% fn de_ref(&self) -> Result<Val> { print!(\"!\"); Ok(self.val.get()) } %%%\n";

fn expression(random: &mut Rng, depth: usize) -> String {
    let name = NAMES[random.usize(..NAMES.len())];
    let choice = if depth == 0 { random.usize(..2) } else { random.usize(..10) };
    if choice < 2 {
        return if choice == 0 { name.to_owned() } else { random.u8(..).to_string() };
    }
    let [first, second] = [(); 2].map(|()| expression(random, depth - 1));
    match choice {
        2 => format!("set {name} = {first}"),
        3 => format!("{{ {first}; {second}; +(+(a, b), c) }}"),
        4 => format!("let {name} = {first} in {{ {second}; {name} }}"),
        5 => format!(".proc({name}) {first}({second})"),
        6 => format!("flat {first}"),
        7 => format!("alias {name} {first}"),
        8 => format!("let f = flat proc() {name} in {{ {first}; .f() }}"),
        _ => format!("{{ dump; {first} }}"),
    }
}

fn programs() -> String {
    let mut random = Rng::with_seed(1);
    let mut program =
        |_| format!("define a = 1 let b = 2 c = 3 in {{ {}; +(+(a, b), c) }}\n", expression(&mut random, 4));
    (0..400).map(&mut program).collect()
}

/// Each language has the probes, and then `blocks`.
fn assert_like_eager(languages: &[(&str, &str)], eager_blocks: &str) {
    let folder = Folder::with("frames", include_str!("references/frames"));
    folder.write("eager", include_str!("references/eager"));
    let output = |name: &str, parent: &str, blocks: &str| {
        folder.write(name, format!("%extends {parent}\n{}{blocks}", include_str!("references/probes")));
        folder.eval(name, &programs()).ok()
    };
    let expected = output("oracle", "eager", eager_blocks);
    for (name, blocks) in languages {
        let found = output(name, "SET", blocks);
        let difference = found.lines().zip(expected.lines()).position(|(found, expected)| found != expected);
        assert_eq!((difference, found.len()), (None, expected.len()), "{name}");
    }
}

#[test]
fn set_is_like_one_that_makes_every_reference_at_once() {
    let own_representation = "#include frames\nHelp %%% fn stored(val: Val) -> Val { val } %%%\n";
    assert_like_eager(&[("linked", ""), ("own", own_representation)], "");
}

#[test]
fn so_is_a_variant_whose_references_do_more() {
    assert_like_eager(&[("noisy", NOISY_READS)], NOISY_READS);
}

#[test]
fn a_reference_keeps_its_number_in_a_trace_when_its_binding_is_copied() {
    let folder = Folder::with("grammar", format!("%extends SET\n{}", include_str!("references/probes")));
    let trace = folder.run(&["trace", ".", "-e", "let b = 5 in alias b a"]).ok();
    assert_has(&trace, "{a=r1[5]} → E1{b=r1[5]}");
}

const SPELLINGS: &str = r#"%extends SET
token PEEK 'peek'
%
<exp>:PeekExp ::= PEEK <VAR>
%
Table
%%%
struct Table(i64);
fn apply_env(&self, _id: impl Name) -> Result<Val> { Ok(Val::from(self.0)) }
%%%

Help
%%%
type Scope = Env;
struct Other;
impl Other {
    const FIND: fn(&Env, Token) -> Result<Val> = Scope::apply_env;
    fn apply_env(mut count: i64) -> Result<Val> { count += 1; Ok(Val::from(count)) }
}
macro_rules! call { ($env:expr, $method:ident, $id:expr) => { $env.$method($id) }; }
%%%

PeekExp
%%%
use plcc_runtime::Env as Renamed;

fn eval(&self, env: &Env) -> Result<Val> {
    let (id, by_name, boxed) = (self.var, Scope::apply_env, Box::new(env.clone()));
    let found = [
        env.apply_env(id)?,
        boxed.apply_env(id)?,
        Scope::apply_env(env, id)?,
        <Env>::apply_env(env, id)?,
        Renamed::apply_env(env, id)?,
        by_name(env, id)?,
        Other::FIND(env, id)?,
        call!(env, apply_env, id)?,
        Scope::try_apply_env(env, id).unwrap(),
        Table(7).apply_env(id)?,
        Table::apply_env(&Table(8), id)?,
        Other::apply_env(8)?,
    ];
    println!("{}", join(&found.iter().map(Val::int).collect::<Result<Vec<_>>>()?, " "));
    Ok(Val::from(0))
}
%%%
"#;

#[test]
fn the_type_decides_which_apply_env_is_called() {
    let folder = Folder::with("grammar", SPELLINGS);
    let program = "let x = 1 in { set x = 2; peek x }";
    let ran = folder.run(&["run", ".", "--deny-warnings", "-e", program]);
    assert_eq!(ran.ok(), "2 2 2 2 2 2 2 2 2 7 8 9\n0\n");
    assert_has(&folder.run(&["trace", ".", "-e", program]).ok(), "2 2 2 2 2 2 2 2 2 7 8 9\n");
}
