//! A host that supplies bindings, runs programs, reads their output and handles their errors.
#![forbid(unsafe_code)]

plcc_runtime::include_language!(pub rules);

use plcc_runtime::{Result, fail};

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

#[cfg(test)]
mod tests {
    use super::*;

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
        assert_eq!(price(rule, 100_000).unwrap(), 100_000);
    }
}
