//! A host that supplies bindings, runs programs, reads their output and handles their errors.
#![forbid(unsafe_code)]

plcc_runtime::include_language!(pub rules);

use plcc_runtime::{Result, fail};
use std::time::Duration;

/// Evaluates one expression, and gives its value as a Rust number.
pub fn price(rule: &str, quantity: i64) -> Result<i64> {
    let mut interpreter = rules::interpreter();
    interpreter.bind("quantity", quantity)?;
    let programs = interpreter.parse(rule)?;
    let [rules::Program::Eval(program)] = &programs[..] else {
        fail!("a pricing rule is one expression");
    };
    interpreter.eval(|| program.exp.eval(&rules::Program::env()))?.int()?.to()
}

/// Runs a customer's script, which may never end, and gives what it printed.
pub fn run_untrusted(script: &str) -> Result<String> {
    let mut interpreter = rules::interpreter();
    interpreter.set_time_limit(Some(Duration::from_secs(2)));
    interpreter.set_memory_limit(Some(16));
    interpreter.run(script)?;
    Ok(interpreter.take_output())
}

#[cfg(test)]
mod tests {
    use super::*;
    use plcc_runtime::Limit;

    #[test]
    fn an_endless_script_is_stopped() {
        assert!(run_untrusted("define f = proc(n) add1(.f(n)) .f(1)").unwrap_err().limit().is_some());
        let mut interpreter = rules::interpreter();
        interpreter.run("define f = proc(d) if d then +(.f(sub1(d)), .f(sub1(d))) else 1").unwrap();
        interpreter.set_time_limit(Some(Duration::from_millis(20)));
        assert_eq!(interpreter.run(".f(99)").unwrap_err().limit(), Some(Limit::Time));
    }

    #[test]
    fn a_deep_tree_can_be_printed_and_dropped_outside_eval() {
        let source = format!("{}0{}", "add1(".repeat(30_000), ")".repeat(30_000));
        let programs = rules::interpreter().parse(&source).unwrap();
        assert_eq!(format!("{programs:?}").matches("Add1Prim").count(), 30_000);
    }

    #[test]
    fn the_host_supplies_bindings_and_gets_a_value() {
        assert_eq!(price("+(*(quantity, 250), 499)", 3).unwrap(), 1249);
    }

    #[test]
    fn output_is_captured_and_definitions_last() {
        let mut interpreter = rules::interpreter();
        interpreter.run("define n = 20").unwrap();
        interpreter.run("show add1(n)").unwrap();
        assert_eq!(interpreter.take_output(), "n\nadd1(n) is 21\n21\n");
        assert_eq!(interpreter.take_output(), "");
    }

    #[test]
    fn errors_are_values_with_a_place() {
        let error = price("\n*(quantity, unit)", 3).unwrap_err();
        assert_eq!((error.kind(), error.message()), ("Runtime error", "no binding for unit"));
        assert_eq!(error.location().unwrap().to_string(), "<string>:2:13");
        assert_eq!(price("*(1,", 3).unwrap_err().kind(), "Parse error");
    }

    #[test]
    fn interpreters_share_nothing() {
        let (mut first, mut second) = (rules::interpreter(), rules::interpreter());
        first.run("define n = 1").unwrap();
        assert_eq!(second.run("n").unwrap_err().message(), "no binding for n");
        first.run("n").unwrap();
        assert_eq!((first.take_output(), second.take_output()), ("n\n1\n".into(), String::new()));
    }

    #[test]
    fn deep_recursion_does_not_use_the_hosts_stack() {
        let rule = "letrec count = proc(n) if n then add1(.count(sub1(n))) else 0 in .count(quantity)";
        assert_eq!(price(rule, 200_000).unwrap(), 200_000);
    }
}
