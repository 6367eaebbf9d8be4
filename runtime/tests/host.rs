//! What a host is promised. Closures stand in for semantics, and call the guards as generated code does.

use plcc_runtime::internal::{KeepFrame, guard, guard_or_panic, print};
use plcc_runtime::*;
use std::fmt;
use std::hint::black_box;
use std::time::Duration;

include!("../src/host/doc_language.rs");

/// Nests in every way that a spec's value can.
enum Nest {
    End,
    Value(Val),
    Boxed(Box<Nest>),
    Node(Node<Nest>),
    Panics(#[allow(dead_code)] Bomb),
}

struct Bomb;

impl Drop for Bomb {
    fn drop(&mut self) {
        panic!("in a destructor");
    }
}

untraced!(Nest);
value_kind!(Nest);

impl fmt::Display for Nest {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Nest::End => Ok(()),
            Nest::Value(inner) => write!(f, "({inner})"),
            Nest::Boxed(inner) => write!(f, "({inner})"),
            Nest::Node(inner) => write!(f, "({inner})"),
            Nest::Panics(_) => panic!("in a display"),
        }
    }
}

fn recurse() -> Result<()> {
    guard()?;
    let (_frame, _room) = (KeepFrame, black_box([0_u8; 4000]));
    recurse()
}

#[allow(unconditional_recursion)]
fn recurse_with_no_result() {
    guard_or_panic();
    let (_frame, _room) = (KeepFrame, black_box([0_u8; 4000]));
    recurse_with_no_result();
}

fn frames(count: usize) -> Result<Env> {
    (0..count).try_fold(Env::empty(), |env, _| guard().map(|()| env.extend_env(Bindings::new())))
}

fn limit_of<R>(result: Result<R>) -> Option<Limit> {
    result.err()?.limit()
}

#[test]
fn endless_recursion_is_an_error_even_with_no_result() {
    let mut interpreter = names::interpreter();
    let error = interpreter.eval(|| Ok(()).inspect(|()| recurse_with_no_result())).unwrap_err();
    assert_eq!((error.limit(), error.message()), (Some(Limit::Stack), "recursion too deep; is it endless?"));
    interpreter.bind("x", 1).unwrap();
    interpreter.run("x").unwrap();
    assert_eq!(interpreter.take_output(), "1\n");
}

#[cfg(any(target_env = "gnu", target_os = "macos", windows))]
#[test]
fn a_method_called_outside_eval_is_guarded_too() {
    assert_eq!(limit_of(recurse()), Some(Limit::Stack));
}

#[test]
fn a_panic_is_an_error() {
    let error = names::interpreter().eval::<()>(|| panic!("{} went wrong", "something")).unwrap_err();
    assert_eq!(error.message(), "the semantics panicked: something went wrong");
}

#[test]
fn a_host_can_print_and_drop_anything() {
    let check = || {
        names::interpreter().run("").unwrap();
        let wrappers: [fn(Nest) -> Nest; 3] =
            [|it| Nest::Value(it.into()), |it| Nest::Boxed(it.into()), |it| Nest::Node(Node::new(it))];
        for wrap in wrappers {
            let deep = Val::new((0..30_000).fold(Nest::End, |inner, _| wrap(inner)));
            assert_eq!(deep.to_string(), "(".repeat(30_000) + &")".repeat(30_000));
        }
    };
    if cfg!(switches_stacks) {
        check()
    } else {
        on_large_stack(check)
    }
    let faulty = Val::new(Nest::Panics(Bomb));
    assert_eq!(faulty.to_string(), "%%% Runtime error: the semantics panicked: in a display");
}

#[test]
fn the_time_limit_stops_even_a_language_that_ignores_errors() {
    let mut interpreter = names::interpreter();
    interpreter.set_time_limit(Some(Duration::from_millis(10)));
    let ignoring = interpreter.eval(|| Ok(std::iter::repeat_with(guard).find(Result::is_err).is_some()));
    assert_eq!(ignoring.unwrap_err().message(), "time limit of 0.01 s exceeded");
    let with_no_result = interpreter.eval(|| Ok(std::iter::repeat_with(guard_or_panic).count()));
    assert_eq!(limit_of(with_no_result), Some(Limit::Time));
    interpreter.set_time_limit(Some(Duration::MAX));
    interpreter.eval(guard).unwrap();
}

#[test]
fn the_memory_limit_is_the_same_for_each_call() {
    let (mut small, mut large) = (names::interpreter(), names::interpreter());
    small.set_memory_limit(Some(1));
    let _held = large.eval(|| frames(30_000)).unwrap();
    // The blocks that this leaves free are no gift to the other.
    large.eval(|| frames(30_000).map(drop)).unwrap();
    for _ in 0..3 {
        let error = small.eval(|| frames(12_000)).unwrap_err();
        assert_eq!(error.message(), "memory limit of 1 MiB exceeded");
        small.eval(|| frames(6_000)).unwrap();
    }
    assert_eq!(
        limit_of(on_large_stack(|| {
            let mut interpreter = names::interpreter();
            interpreter.set_memory_limit(Some(1));
            interpreter.eval(recurse)
        })),
        Some(Limit::Memory)
    );
    let chatter = || guard().map(|()| print(format_args!("{:1000}", "")));
    assert_eq!(limit_of(small.eval(|| (0..5000).try_for_each(|_| chatter()))), Some(Limit::Memory));
}

#[test]
fn one_interpreter_leaves_the_text_of_another_alone() {
    let (mut first, mut second) = (names::interpreter(), names::interpreter());
    let (kept, orphan) = (first.parse("kept").unwrap()[0], names::interpreter().parse("orphan").unwrap()[0]);
    let forgotten = second.parse("forgotten").unwrap()[0];
    // The parser stops at the first character, but has read the line.
    second.parse(&"?".repeat(10 << 20)).unwrap_err();
    second.parse("later").unwrap();
    assert_eq!([kept, orphan, forgotten].map(|name| name.span().to_string()), ["kept", "orphan", "..."]);
}

#[test]
fn a_huge_integer_fails_only_the_call_that_made_it() {
    let (mut first, mut second) = (names::interpreter(), names::interpreter());
    let huge = || names::env().add(Binding::new("huge", Int::from(BigInt::from(1) << (1 << 25))));
    assert_eq!(limit_of(first.eval(huge)), Some(Limit::Memory));
    second.eval(|| frames(100_000)).unwrap();
}

#[test]
fn an_interpreter_can_live_in_a_thread_local() {
    thread_local! {
        static INTERPRETER: std::cell::RefCell<Interpreter<Token>> = names::interpreter().into();
    }
    let work = || INTERPRETER.with_borrow_mut(|it| it.bind("x", Nest::End).and_then(|()| it.run("x")));
    std::thread::spawn(work).join().unwrap().unwrap();
}

#[test]
fn a_name_can_change_its_variable_while_it_is_looked_up() {
    /// Clears the variable `t` when it is dropped, and each time after the first that it is read.
    struct Meddler(Env, std::cell::Cell<bool>);
    impl Name for Meddler {
        fn symbol(&self) -> Symbol {
            if self.1.replace(true) {
                self.0.update("t", Val::from(0)).unwrap();
            }
            Symbol::new("t")
        }
    }
    impl Drop for Meddler {
        fn drop(&mut self) {
            self.0.update("t", Val::from(0)).unwrap();
            // This would take the place of the value, if that had been freed.
            std::mem::forget(Val::new(Nest::End));
        }
    }
    for others in [0, 3, 6, 30] {
        let others = (0..others).map(|number| Binding::new(format!("other{number}").as_str(), 0));
        let value = Binding::new("t", Nest::Boxed(Nest::End.into()));
        let env = Env::empty().extend_env(others.chain([value]).collect());
        assert_eq!(env.apply_env(Meddler(env.clone(), false.into())).unwrap().to_string(), "()");
    }
}
