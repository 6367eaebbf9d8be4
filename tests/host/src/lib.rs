//! Two languages in one host. In both, garbage has a destructor that prints and changes a static.
#![cfg(test)]
#![forbid(unsafe_code)]

plcc_runtime::include_language!(counter);
plcc_runtime::include_language!(diary);

use plcc_runtime::{Binding, Bindings, Env, Interpreter};

fn output_of<P>(interpreter: &mut Interpreter<P>, source: &str) -> String {
    interpreter.run(source).unwrap();
    interpreter.take_output()
}

/// What each source prints, on a thread where no other interpreter has been.
fn alone<P: 'static>(make: fn() -> Interpreter<P>, sources: Vec<String>) -> Vec<String> {
    let run_all = move || {
        let mut interpreter = make();
        sources.iter().map(|source| output_of(&mut interpreter, source)).collect()
    };
    std::thread::spawn(run_all).join().unwrap()
}

fn sources(step: usize) -> Vec<String> {
    (1..60).map(|turn| format!("tie {} keep show", turn * step % 300)).collect()
}

#[test]
fn interpreters_that_take_turns_print_what_each_does_alone() {
    let (mut first, mut second, mut third) =
        (counter::interpreter(), diary::interpreter(), counter::interpreter());
    let mut outputs = [Vec::new(), Vec::new(), Vec::new()];
    for turn in 0..sources(1).len() {
        outputs[0].push(output_of(&mut first, &sources(7)[turn]));
        outputs[1].push(output_of(&mut second, &sources(101)[turn]));
        outputs[2].push(output_of(&mut third, &sources(1)[turn]));
    }
    assert_eq!(outputs[0], alone(counter::interpreter, sources(7)));
    assert_eq!(outputs[1], alone(diary::interpreter, sources(101)));
    assert_eq!(outputs[2], alone(counter::interpreter, sources(1)));
    assert!(outputs[0].concat().contains("ccc") && outputs[1].concat().contains("ddd"));
}

#[test]
fn an_interpreter_that_runs_or_is_dropped_inside_another_leaves_it_alone() {
    let (mut outer, mut inner) = (diary::interpreter(), counter::interpreter());
    outer.run("tie 9").unwrap();
    let before = output_of(&mut outer, "show");
    let inner_output = outer.eval(move || Ok(output_of(&mut inner, "tie 1000 keep"))).unwrap();
    assert!(inner_output.starts_with("ccc") && !inner_output.contains('d'), "{inner_output}");
    assert_eq!(output_of(&mut outer, "show"), before);
}

#[test]
fn a_cycle_that_the_host_lets_go_of_is_freed_in_no_other_interpreter() {
    let mut bystander = diary::interpreter();
    let mut owner = counter::interpreter();
    drop(owner.eval(|| Ok(counter::Knot::tied())).unwrap());
    let orphan = counter::interpreter().eval(|| Ok(counter::Knot::tied())).unwrap();
    drop(orphan);
    assert!(!output_of(&mut bystander, "tie 1000").contains('c'));
    assert_eq!(output_of(&mut owner, "tie 1000 show").matches('d').count(), 0);
}

#[test]
fn a_value_of_another_language_leaves_the_statics_alone() {
    let (mut giver, mut taker) = (counter::interpreter(), diary::interpreter());
    taker.run("tie 1000").unwrap();
    taker.bind("gift", giver.eval(|| Ok(counter::Knot::open())).unwrap()).unwrap();
    taker.take_output();
    let before = output_of(&mut taker, "show");
    taker.bind("gift", 0).unwrap();
    assert_eq!(output_of(&mut taker, "show").trim_start_matches('c'), before);
}

/// The collector of one interpreter then meets objects that another is watching for cycles.
#[test]
fn a_cycle_that_was_lent_is_still_freed_by_its_maker() {
    let (mut lender, mut borrower) = (counter::interpreter(), diary::interpreter());
    let hosts_frame = Env::empty().extend_env(Bindings::new());
    for _ in 0..20 {
        let lent = lender.eval(|| Ok(counter::Knot::tied())).unwrap();
        hosts_frame.add(Binding::new("lent", lent.clone())).unwrap();
        borrower.bind("lent", lent).unwrap();
        assert!(!output_of(&mut borrower, "tie 300").contains('c'));
    }
    drop((hosts_frame, borrower));
    // These cycles stay alive, so only the lent ones are garbage when the lender next collects.
    assert_eq!(output_of(&mut lender, &"keep ".repeat(1000)), "c".repeat(20));
}
