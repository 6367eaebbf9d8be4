//! Chooses the functions that start with a guard, so that every cycle of calls passes one.
//!
//! A guard checks the stack, Ctrl-C and the limits. It turns endless recursion into an error.

use super::calls::CallGraph;
use super::{Dispatch, FunctionId};
use crate::semantics::{Container, Method};
use std::collections::HashSet;

pub(super) fn choose<'a>(
    graph: &CallGraph,
    dispatches: impl Iterator<Item = &'a Dispatch<'a>>,
) -> HashSet<FunctionId> {
    // The cases that are not cheap walk the syntax tree, so guarding them cuts nearly all cycles.
    let costly = dispatches.flat_map(|dispatch| dispatch.all_cases()).filter(|case| !case.is_cheap);
    // Operators and `{}` call trait methods without naming them, so the graph lacks those calls.
    let in_traits = graph.functions().filter(|function| matches!(function.container, Container::Trait(_)));
    let mut guarded: HashSet<FunctionId> =
        ids_of_guardable(costly.filter_map(|case| case.method).chain(in_traits));
    // Then every function on a cycle that is left.
    guarded.extend(ids_of_guardable(graph.on_cycles(&guarded).into_iter()));
    guarded
}

fn ids_of_guardable<'a>(functions: impl Iterator<Item = &'a Method>) -> HashSet<FunctionId> {
    functions
        .filter(|function| function.accepts_inserted_code() && !function.is_destructor())
        .map(|it| it.name.place)
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::plan::{Plan, Profile};
    use crate::testing::analyse;

    const EVAL: &str = "Exp %%% fn eval(&self) -> Result<Val>; %%%
        Lit %%% fn eval(&self) -> Result<Val> { number(self.num) } %%%
        Add %%% fn eval(&self) -> Result<Val> { sum(&self.left, &self.right) } %%%
        Help %%% fn number(it: Token) -> Result<Val> { Val::parse_int(&it) } %%%
        Help %%% fn sum(a: &Exp, b: &Exp) -> Result<Val> { a.eval()?; b.eval() } %%%\n";
    const PLAIN_NAME: &str = "Name %%% fn eval(&self) -> Result<Val> { fail!(\"unbound\") } %%%\n";

    /// The guarded functions, as `Block.name`. Also checks that each profile leaves no unguarded cycle.
    fn guarded(blocks: &str) -> Vec<String> {
        let analysed = analyse(&format!("{EVAL}{blocks}"));
        assert_eq!(analysed.messages, [""; 0]);
        let language = &analysed.language;
        let profiles = [Profile::Default, Profile::Release, Profile::Traced];
        let plans = profiles.map(|profile| Plan::new(language, profile));
        for plan in &plans {
            assert!(CallGraph::new(language).on_cycles(&plan.guarded).is_empty());
            assert_eq!(plan.guarded, plans[0].guarded);
        }
        let mut names = Vec::new();
        for (block, class) in &language.semantics.classes {
            let functions = class.members.iter().flat_map(|member| member.functions());
            let guarded = functions.filter(|it| plans[0].guarded.contains(&it.name.place));
            names.extend(guarded.map(|it| format!("{block}.{}", it.name.text)));
        }
        names
    }

    #[test]
    fn one_guard_serves_a_whole_cycle() {
        assert_eq!(guarded(PLAIN_NAME), ["Add.eval"]);
    }

    #[test]
    fn an_alternative_of_one_token_is_guarded_if_it_recurses() {
        assert_eq!(
            guarded("Name %%% fn eval(&self) -> Result<Val> { meaning().eval() } %%%"),
            ["Add.eval", "Name.eval"]
        );
    }

    #[test]
    fn every_cycle_of_calls_passes_a_guard() {
        for (code, expected) in [
            ("fn even(n: u8) { odd(n) } fn odd(n: u8) { even(n) }", &["even", "odd"][..]),
            ("fn by_name(list: &[u8]) { list.chunks(1).for_each(by_name) }", &["by_name"]),
            ("fn outer() { fn nested() { nested() } }", &["nested"]),
            ("struct S; impl S { fn go(&self) { self.go() } }", &["go"]),
            ("struct S; type T = S; impl S { fn go() { T::go() } }", &["go"]),
            ("macro_rules! again { () => { round() } } fn round() { again!() }", &["round"]),
            ("struct S; impl PartialEq for S { fn eq(&self, it: &S) -> bool { self == it } }", &["eq"]),
            ("struct S; impl S { fn new() -> Vec<u8> { Vec::new() } }", &[]),
        ] {
            let found = guarded(&format!("{PLAIN_NAME}More %%% {code} %%%"));
            assert_eq!(
                Vec::from_iter(found.iter().filter_map(|it| it.strip_prefix("More."))),
                expected,
                "{code}"
            );
        }
    }
}
