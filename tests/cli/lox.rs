//! What LOX's own cases cannot show.

use crate::support::{Folder, ROOT, assert_has};

fn lox() -> String {
    format!("{ROOT}/languages/LOX")
}

#[test]
fn each_static_check_stops_the_whole_file_and_names_the_line() {
    let list = |count: usize| (0..count).map(|it| format!("a{it}")).collect::<Vec<_>>().join(", ");
    let (parameters, arguments) = (format!("fun f({}) {{}}", list(256)), format!("f({});", list(256)));
    let folder = Folder::new();
    for (mistake, message) in [
        ("return;", "from top-level code"),
        ("class A { init() { if (true) return 1; } }", "from an initializer"),
        ("fun f() { print -this; }", "'this' outside"),
        ("print super.m;", "'super' outside"),
        ("class B < A { m() { class C { n() { super.n(); } } } }", "no superclass"),
        ("class A < A {}", "from itself"),
        ("fun f(a) { class a {} }", "Already a variable"),
        ("for (var i = 1 + i;;) {}", "own initializer"),
        ("while (false) f() = 1;", "Invalid assignment target"),
        (&parameters, "255 parameters"),
        (&arguments, "255 arguments"),
        ("print 1 +;", "Parse error"),
    ] {
        let ran = folder.eval(&lox(), &format!("print \"two\nlines\";\n{mistake}\n")).fails_with(message);
        assert_has(&ran.err, "<stdin>:3:");
        assert_eq!(ran.out, "");
    }
    folder.eval(&lox(), &format!("fun f({}) {{}}", list(255))).ok();
}

#[test]
fn an_error_in_a_long_expression_is_on_its_operators_line() {
    Folder::new().eval(&lox(), "print 1\n  + 2\n  * nil;").fails_with("<stdin>:3:3");
}

#[test]
fn cycles_of_instances_and_closures_are_freed() {
    let program = "class Node { init() { this.me = this; fun get() { return this; } this.get = get; } }
                   for (var i = 0; i < 300000; i = i + 1) Node(); print \"done\";";
    assert_eq!(Folder::new().run(&["run", &lox(), "--memory-limit", "8", "-e", program]).ok(), "done\n");
}
