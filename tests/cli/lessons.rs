//! LEXADDR and INFER, against the languages that they should agree with.

use crate::support::{Folder, assert_has, is_full_sweep};

/// V5, refusing a program that has a free variable. It collects them from the leaves up, and so shares nothing
/// with LEXADDR's pass.
const CLOSED_V5: &str = r#"%extends V5
%
%
Program
%%%
fn run(&self) -> Result<()> {
    if !free(&self.exp).is_empty() {
        fail!("not closed");
    }
    self.super_run()
}
%%%

Free
%%%
fn free_in_all(exps: &[Exp]) -> Vec<Token> {
    exps.iter().flat_map(free).collect()
}

fn without(vars: Vec<Token>, bound: &[Token]) -> Vec<Token> {
    vars.into_iter().filter(|var| !bound.contains(var)).collect()
}

fn free(exp: &Exp) -> Vec<Token> {
    match exp {
        Exp::LitExp(_) => vec![],
        Exp::VarExp(it) => vec![it.var],
        Exp::PrimappExp(it) => free_in_all(&it.rands.exp_list),
        Exp::IfExp(it) => [free(&it.test_exp), free(&it.true_exp), free(&it.false_exp)].concat(),
        Exp::AppExp(it) => [free(&it.exp), free_in_all(&it.rands.exp_list)].concat(),
        Exp::SeqExp(it) => [free(&it.exp), free_in_all(&it.seq_exps.exp_list)].concat(),
        Exp::ProcExp(it) => without(free(&it.proc.exp), &it.proc.formals.var_list),
        Exp::LetExp(it) => {
            [free_in_all(&it.let_decls.exp_list), without(free(&it.exp), &it.let_decls.var_list)].concat()
        }
        Exp::LetrecExp(it) => {
            without([free_in_all(&it.let_decls.exp_list), free(&it.exp)].concat(), &it.let_decls.var_list)
        }
    }
}
%%%
"#;

#[track_caller]
fn assert_no_difference(folder: &Folder, model: &str, other: &str) {
    let tries = if is_full_sweep() { "50000" } else { "3000" };
    let report = folder.run(&["compare", model, other, "--tries", tries, "--budget", "300"]).ok();
    assert_has(&report, "No difference");
}

#[test]
fn every_difference_between_lexaddr_and_v5_is_an_unbound_variable() {
    let folder = Folder::with("closed/grammar", CLOSED_V5);
    assert_has(&folder.run(&["compare", "V5", "LEXADDR"]).out, "%%% Scope error: no binding for");
    assert_no_difference(&folder, "closed", "LEXADDR");
    assert_no_difference(&folder, "LEXADDR", "closed");
}

#[test]
fn the_trace_of_lexaddr_has_addresses_and_its_frames_have_no_names() {
    let shown = Folder::new().run(&["trace", "LEXADDR", "-e", "let a = 5 b = 6 in let c = 7 in b"]).ok();
    assert_has(&shown, "b (1, 1)  ⇒ 6   in E2{0=7} → E1{0=5, 1=6} → E0{}");
}

#[test]
fn every_program_with_all_its_types_means_the_same_in_infer_and_type1() {
    assert_no_difference(&Folder::new(), "TYPE1", "INFER");
}

#[derive(Clone, PartialEq)]
enum Type {
    Int,
    Bool,
    Proc(Box<Type>, Box<Type>),
}

impl Type {
    fn random(rng: &mut fastrand::Rng) -> Type {
        match rng.u8(..5) {
            0 => Type::Proc(Box::new(Type::random(rng)), Box::new(Type::random(rng))),
            1 | 2 => Type::Bool,
            _ => Type::Int,
        }
    }

    fn text(&self) -> String {
        match self {
            Type::Int => "int".to_owned(),
            Type::Bool => "bool".to_owned(),
            Type::Proc(parameter, result) => format!("[{} => {}]", parameter.text(), result.text()),
        }
    }
}

/// An expression of the type `wanted`, in which `vN` has the type `scope[N]`. Each annotation is between two `|`.
fn expression(rng: &mut fastrand::Rng, wanted: &Type, scope: &[Type], depth: usize) -> String {
    let part = |rng: &mut fastrand::Rng, ty: &Type| expression(rng, ty, scope, depth.saturating_sub(1));
    let variable = rng.choice((0..scope.len()).filter(|&index| scope[index] == *wanted).collect::<Vec<_>>());
    let choice = if depth == 0 { 0 } else { rng.u8(..5) };
    match (choice, variable, wanted) {
        (0, Some(index), _) => format!("v{index}"),
        (1, ..) => {
            format!("if {} then {} else {}", part(rng, &Type::Bool), part(rng, wanted), part(rng, wanted))
        }
        (2 | 3, ..) => {
            let operand = Type::random(rng);
            let operator = Type::Proc(Box::new(operand.clone()), Box::new(wanted.clone()));
            format!(".{}({})", part(rng, &operator), part(rng, &operand))
        }
        (0, _, Type::Int) => rng.u8(..9).to_string(),
        (0, _, Type::Bool) => rng.bool().to_string(),
        (_, _, Type::Int) => format!("-({}, {})", part(rng, wanted), part(rng, wanted)),
        (_, _, Type::Bool) => format!("zero?({})", part(rng, &Type::Int)),
        (_, _, Type::Proc(parameter, result)) => {
            let inner = [scope, std::slice::from_ref(parameter)].concat();
            let body = expression(rng, result, &inner, depth.saturating_sub(1));
            format!("proc(v{}|: {}|)|: {}| {body}", scope.len(), parameter.text(), result.text())
        }
    }
}

#[test]
fn infer_gives_what_type1_does_whichever_types_are_left_out() {
    let mut rng = fastrand::Rng::with_seed(1);
    let programs: String = (0..500).map(|_| expression(&mut rng, &Type::Int, &[], 5) + "\n").collect();
    let folder = Folder::new();
    let expected = folder.eval("TYPE1", &programs.replace('|', "")).ok();
    assert_eq!(expected.lines().count(), 500);
    for share_left_out in [0.5, 1.0] {
        let pieces = programs.split('|').enumerate();
        let kept = pieces.filter(|(index, _)| index % 2 == 0 || rng.f32() >= share_left_out);
        assert_eq!(folder.eval("INFER", &kept.map(|(_, piece)| piece).collect::<String>()).ok(), expected);
    }
}
