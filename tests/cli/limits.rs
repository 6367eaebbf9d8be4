//! Input past any sensible size gets an answer or a clear refusal.

use crate::support::{Folder, assert_has, use_optimised_builds};

#[test]
fn recursion_goes_a_million_calls_deep() {
    use_optimised_builds();
    let program = "define count = proc(n) if n then add1(.count(sub1(n))) else 0 .count(1000000)";
    assert_eq!(Folder::new().eval("V6", program).ok(), "count\n1000000\n");
}

#[test]
fn endless_recursion_is_an_error_that_ends_only_its_program() {
    let ran = Folder::new().feed(&["run", "REF", "--keep-going"], "define f = proc(n) add1(.f(n)) .f(1) 2");
    assert_eq!(ran.fails_with("%%% Runtime error: recursion too deep").out, "f\n2\n");
}

#[test]
fn a_method_that_calls_only_itself_is_an_error() {
    use_optimised_builds();
    let spec =
        "%extends V1\n%\n%\nLitExp %%% fn eval(&self, env: &Env) -> Result<Val> { self.eval(env) } %%%\n";
    Folder::with("grammar", spec).eval(".", "1").fails_with("%%% Runtime error: recursion too deep");
}

#[cfg(target_os = "linux")]
#[test]
fn a_cap_on_memory_changes_no_error() {
    use_optimised_builds();
    let folder = Folder::new();
    folder.eval("V6", "1").ok();
    folder.write("deep", "define f = proc(n) if n then add1(.f(sub1(n))) else 0 .f(-(0, 1)) .f(100000)");
    folder.write(
        "wide",
        "define g = proc(d) if d then let a = .g(sub1(d)) b = .g(sub1(d)) in proc() a else 0 .g(99)",
    );
    let capped = |file: &str| folder.shell(&format!("ulimit -v 307200; plcc-rs run V6 --keep-going {file}"));
    assert_eq!(capped("deep").fails_with("recursion too deep").out, "f\n100000\n");
    capped("wide").fails_with("out of memory: the program holds over");
}

#[cfg(target_os = "linux")]
#[test]
fn the_semantics_can_use_the_process_directly() {
    let spec = r#"token WORD '\w+'
%
<program> ::= <WORD>
%
Program
%%%
fn run(&self) {
    use std::io::Write;
    print!("one ");
    writeln!(std::io::stdout(), "two").unwrap();
    print!("three");
    let mut text = self.word.to_string();
    while self.word == "grow" {
        text = text.repeat(2);
    }
    std::process::exit(0)
}
%%%
"#;
    let folder = Folder::with("grammar", spec);
    assert_eq!(folder.eval(".", "leave").ok(), "one two\nthree");
    let ran = folder.shell("ulimit -v 307200; plcc-rs run . -e grow");
    assert_eq!(ran.fails_with("%%% Runtime error: out of memory").out, "one two\nthree");
}

#[test]
fn endless_squaring_is_an_error() {
    Folder::new().eval("V6", "define f = proc(n) .f(*(n, n)) .f(2)").fails_with("ten million digits");
}

#[test]
fn cyclic_garbage_is_reclaimed() {
    use_optimised_builds();
    let program = "define tie = proc() letrec f = proc() f in 1
                   define repeat = proc(d) if d then +(.repeat(sub1(d)), .repeat(sub1(d))) else .tie()
                   .repeat(19)";
    assert_eq!(
        Folder::new().feed(&["run", "V6", "--memory-limit", "8"], program).ok(),
        "tie\nrepeat\n524288\n"
    );
}

#[test]
fn a_run_ends_at_its_limits() {
    let folder = Folder::new();
    folder
        .feed(&["run", "BF", "--time-limit", "0.2"], "+[] [END]")
        .fails_with("time limit of 0.2 s exceeded");
    let growing = "define f = proc(n) add1(.f(n)) .f(1)";
    folder
        .feed(&["run", "V6", "--memory-limit", "16"], growing)
        .fails_with("memory limit of 16 MiB exceeded");
}

#[test]
fn a_program_can_nest_deeply() {
    use_optimised_builds();
    let program = format!("{}0{}", "add1(".repeat(100_000), ")".repeat(100_000));
    assert_eq!(Folder::new().eval("V6", &program).ok(), "100000\n");
    assert_eq!(Folder::new().feed(&["parse", "V6"], &program).ok(), "OK\n");
    Folder::new().feed(&["parse", "V6"], "add1(".repeat(600_000)).fails_with("nests more than");
}

#[test]
fn patterns_cannot_blow_up() {
    let folder = Folder::with("states", "token A '(a|b)*a(a|b){30}'\n");
    let text = "a".repeat(31);
    assert_has(&folder.feed(&["scan", "states"], &text).ok(), &format!("A '{text}'"));
    folder.write("bomb", r"token A '(a*)*\1b'");
    folder.feed(&["scan", "bomb"], "a".repeat(60)).fails_with("the pattern of A backtracks too much");
}

#[test]
fn a_start_rule_that_consumes_nothing_stops() {
    let folder = Folder::with("grammar", "token A 'a'\ntoken B 'b'\n%\n<s> **= A\n");
    for verb in ["parse", "run"] {
        folder.feed(&[verb], "aab").fails_with("S cannot begin with B");
    }
}

#[test]
fn oversized_specs_are_refused() {
    let folder = Folder::new();
    for depth in 0..70 {
        folder.write(&format!("file{depth}"), format!("#include file{}\n", depth + 1));
    }
    let block = |code: String| format!("token A 'a'\n%\n<s> ::= A\n%\nS\n%%%\n{code}\n%%%\n");
    let cases = [
        ("\0\u{1}\u{2}\0\0\0".to_owned(), "binary file"),
        ("# filler\n".repeat(1 << 20), "at most 8 MiB"),
        (format!("token A '{}'", "a".repeat(70_000)), "longer than the limit"),
        ("#include file0".to_owned(), "nest more than 64"),
        (format!("token A '{}a{}'", "(".repeat(99), ")".repeat(99)), "nests more than 30"),
        ((0..10_001).map(|n| format!("token T{n} 't{n}'\n")).collect(), "at most 10000 tokens"),
        (format!("token A 'a'\n%\n{}", "<s> ::= A\n".repeat(20_001)), "at most 20000 rules"),
        (block("(".repeat(999) + &")".repeat(999)), "nest more than 200"),
        (block("// filler\n".repeat(30_000)), "at most 256 KiB"),
    ];
    for (spec, complaint) in cases {
        folder.write("grammar", spec);
        folder.run(&["check"]).fails_with(complaint);
    }
}

#[test]
fn a_very_long_line_is_read() {
    let line = format!("{}7", " ".repeat(50_000_000));
    assert_eq!(Folder::new().feed(&["scan", "V6"], line).ok(), "   1: LIT '7'\n");
}

#[cfg(unix)]
#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let ran = Folder::new().shell("yes 1 | plcc-rs run V6 | head -n 1; yes 1 | plcc-rs scan V6 | head -n 1");
    assert!(!ran.err.contains("panic") && !ran.err.contains("%%%"), "{}", ran.err);
    assert_eq!(ran.ok(), "1\n   1: LIT '1'\n");
}

/// The memory is reserved and never written, so the test needs little of it.
#[cfg(target_os = "linux")]
#[test]
fn the_semantics_own_strings_count_against_the_limit() {
    let spec = r#"skip SPACE '\s+'
token WORD '\w+'
%
<program> ::= <WORD>
%
Program
%%%
fn run(&self) -> Result<()> {
    let mut texts: Vec<String> = vec![String::with_capacity(3)];
    while self.word == "many" {
        texts.push(String::with_capacity(1 << 20));
    }
    while self.word == "doubling" {
        texts[0] = String::with_capacity(2 * texts[0].capacity());
    }
    if self.word == "sudden" {
        texts.push(String::with_capacity(5 << 30));
    }
    println!("{}", std::hint::black_box(texts).len());
    Ok(())
}
%%%
"#;
    let ran =
        Folder::with("grammar", spec).feed(&["run", "--keep-going"], "many a doubling b many c sudden d");
    let errors: Vec<&str> =
        ran.err.lines().filter_map(|line| line.split_once("holds over ")).map(|it| &it.1[..5]).collect();
    assert_eq!(
        (&errors[..], &*ran.out),
        (&["2 GiB", "1 GiB", "2 GiB", "2 GiB"][..], "1\n1\n1\n"),
        "{}",
        ran.err
    );
}
