//! `grade`, and the cases that it shares with `test`. Most languages here have only tokens, and need no build.

use crate::support::{Folder, ROOT, assert_has};
use serde_json::{Value, json};

pub const TOKENS: &str = "skip WS '\\s+'\ntoken A 'a'\ntoken B 'b'\n";

/// Two cases for a scanner, of which the second is hidden.
pub fn assignment() -> Folder {
    let folder =
        Folder::with("cases/cases.toml", "format = 1\n[cases]\nsecret = { points = 2, hidden = true }\n");
    for (name, token) in [("open", "a"), ("secret/b", "b")] {
        folder.write(&format!("cases/{name}.input"), token);
        folder
            .write(&format!("cases/{name}.expected"), format!("   1: {} '{token}'\n", token.to_uppercase()));
    }
    folder
}

pub fn grade(folder: &Folder, arguments: &str) -> crate::support::Outcome {
    folder.run(&format!("grade --cases cases {arguments}").split(' ').collect::<Vec<_>>())
}

#[test]
fn a_class_is_graded_whatever_it_hands_in() {
    let folder = assignment();
    folder.write("class/ann/hw/grammar", TOKENS);
    folder.write("class/ann/__MACOSX/grammar", "\0");
    folder.write("class/=bob&é.plcc", TOKENS.replace("B 'b'", "WRONG 'b'"));
    folder.write("class/cy/grammar", "token A '\u{1b}]]><b>(");
    folder.write("class/di/one/spec", TOKENS);
    folder.write("class/di/two/spec", "token A 'a'");
    folder.write("class/ed/essay.pdf", "");
    let table = grade(&folder, "class/* absent --csv out.csv --junit out.xml --feedback notes").ok();
    for part in [
        "=bob&é.plcc    1/3    1/2  =bob&é.plcc  failed secret/b\n",
        "ann            3/3    2/2  hw/grammar\n",
        "cy             0/3    0/2  grammar      error",
        "di                                      not graded",
        "--> grammar:1:",
        "named absent",
    ] {
        assert_has(&table, part);
    }
    assert_has(
        &folder.read("out.csv"),
        "open,secret/b,graded_files\n'=bob&é.plcc,1,3,failed secret/b,1,0,'=bob&é.plcc\nann,3,3,,1,2,hw/grammar\ncy,0,3,",
    );
    let (junit, feedback) = (folder.read("out.xml"), folder.read("notes/_bob_é.plcc.txt"));
    assert_has(&junit, r#"<testsuite name="=bob&amp;é.plcc" tests="2" failures="1" errors="0" skipped="0">"#);
    assert_has(&junit, r#"<testsuite name="di" tests="2" failures="0" errors="0" skipped="2">"#);
    assert!(!junit.contains("<b>") && !junit.contains('\u{1b}') && !junit.contains("WRONG"), "{junit}");
    assert_has(&feedback, "Score: 1/3\n\nok      open (1/1)\nHidden cases: 0/2\n");
    grade(&folder, "class/* --gradescope out.json").fails_with("one submission");
    grade(&folder, "class/ann --csv cases/open.input").fails_with("left alone");
}

#[test]
fn files_are_laid_over_a_base() {
    let folder = assignment();
    folder.write("common", "skip WS '\\s+'\n");
    folder.write("handout/grammar", "#include ../common\n#include tokens\n");
    folder.write("handout/tokens", "token A 'a'\n");
    folder.write("ann/upload/tokens", "token A 'a'\n#include more\n");
    folder.write("ann/upload/more", "token B 'b'\n");
    folder.write("ann/upload/forgotten", "token C 'c'");
    folder.write("bob/tokens.txt", "token B 'b'\n");
    let table = grade(&folder, "--base handout ann bob").ok();
    assert_has(&table, "it has `tokens.txt`");
    assert_has(
        &table,
        "ann           3/3    2/2  upload/tokens, upload/more (not used: `upload/forgotten`)\nbob     ",
    );
    assert_has(&grade(&folder, "--base handout handout/tokens").ok(), "1/3");
    assert_eq!(folder.read("handout/tokens"), "token A 'a'\n");
}

#[test]
fn a_mistake_in_the_cases_is_refused() {
    let folder = assignment();
    for (text, message) in [
        ("[cases]", "format = 1"),
        ("format = 2\nfuture = true", "not format 2"),
        ("format = 1\ncases.opne.points = 1", "did you mean \"open\"?"),
        ("format = 1\ncases.open.hiden = true", "unknown field `hiden`"),
        ("format = 1\ncases.open.points = nan", "must be from 0"),
        ("format = 1\ncases.open = 3", "a table such as"),
    ] {
        folder.write("cases/cases.toml", text);
        grade(&folder, "V1").fails_with(message).fails_with("cases.toml");
    }
    std::fs::rename(folder.0.join("cases/cases.toml"), folder.0.join("cases/cases.toml.txt")).unwrap();
    grade(&folder, "V1").fails_with("cases.toml.txt is not read");
    folder.write("cases/new.input", "a");
    grade(&folder, "V1").fails_with("new.expected");
}

#[test]
fn test_names_a_misnamed_case_and_skips_dot_files() {
    let folder = assignment();
    folder.write("grammar", TOKENS);
    folder.write("cases/._open.input", "\u{5}");
    folder.write("cases/c.input.txt", "a");
    let tested = folder.run(&["test", "--cases", "cases"]);
    assert_has(&tested.err, "rename it to `c.input`");
    assert_has(&tested.ok(), "2 passed, 0 failed");
    folder.run(&["test", "--cases", "cases", "--deny-warnings"]).fails_with("c.input.txt");
}

#[test]
fn saved_cases_of_format_1_open_whole() {
    let cases = format!("{ROOT}/tests/saved/cases-format-1");
    let printed = Folder::new().run(&["grade", "--cases", &cases, "V1", "--gradescope", "-"]).ok();
    let results: Value = serde_json::from_str(&printed).unwrap();
    let brief = |test: &Value| json!([test["name"], test["score"], test["visibility"]]);
    assert_eq!(
        Value::from_iter(results["tests"].as_array().unwrap().iter().map(brief)),
        json!([["scope/initial", 3.0, "hidden"], ["scope/unbound", 3.0, "visible"], ["sum", 2.5, "visible"]])
    );
    assert_eq!((&results["score"], &results["output_format"]), (&json!(8.5), &json!("text")));
}

#[test]
fn a_case_that_goes_wrong_costs_only_its_own_points() {
    let spec = r#"skip NL '\n'
token WORD '\w+'
%
<s> ::= <WORD>
%
S
%%%
fn run(&self) -> Result<()> {
    match self.word.to_string().as_str() {
        "ask" => print!("{}", std::io::read_to_string(std::io::stdin())?),
        "crash" => std::process::abort(),
        "flood" => loop { println!("{:60000}", "x") },
        "panic" => todo!(),
        "gap" => fail!("S.run is not written yet"),
        "spawn" => {
            let mut sleep = std::process::Command::new("sleep");
            #[cfg(target_os = "linux")]
            std::os::unix::process::CommandExt::process_group(&mut sleep, 0);
            let child = sleep.arg("1000").spawn()?;
            print!("{}", child.id());
        }
        "hog" => println!("{}", std::hint::black_box(vec![1u8; 300 << 20]).len()),
        _ => std::thread::sleep(std::time::Duration::from_secs(1000)),
    }
    Ok(())
}
%%%
"#;
    let folder = Folder::with("ann/grammar", spec);
    for name in ["ask", "crash", "flood", "gap", "hog", "panic"] {
        folder.write(&format!("cases/{name}.input"), name);
        folder.write(&format!("cases/{name}.expected"), if name == "ask" { "there" } else { "%%%" });
    }
    folder.write("cases/ask.stdin", "there\n");
    let results = grade(&folder, "ann --gradescope -").ok();
    for part in ["\"score\": 1.0", "the interpreter ended with", "more than 16 MiB", "limit of 256 MiB"] {
        assert_has(&results, part);
    }
    assert_eq!(results.matches("\"failed\"").count(), 5);
    assert_eq!(results.matches("a panic or a gap is not one").count(), 2);
    let tested = folder.run(&["test", "ann", "--cases", "cases", "--bless", "--memory-limit", "256"]);
    assert_has(&tested.out, "1 passed, 5 failed");
    assert_eq!(folder.read("cases/panic.expected"), "%%%");

    #[cfg(unix)]
    {
        folder.write("stray/spawn.input", "spawn");
        folder.run(&["test", "ann", "--cases", "stray", "--bless"]).ok();
        let pid: u32 = folder.read("stray/spawn.expected").trim().parse().unwrap();
        // A killed process is listed with the state Z until something collects it.
        let is_running = || {
            !matches!(
                folder.shell(&format!("ps -o stat= -p {pid}")).out.trim().chars().next(),
                None | Some('Z')
            )
        };
        assert!((0..100).any(|_| !is_running()), "process {pid} outlived its case");
    }

    folder.write("slow/hang.input", "hang");
    assert_has(&folder.run(&["test", "ann", "--cases", "slow", "--time-limit", "0.1"]).out, "limit of 0.1 s");
    folder.write("slow/hang.expected", "");
    folder.write("slow/later.input", "hang");
    folder.write("slow/later.expected", "");
    let cut_short =
        folder.run(&["grade", "--cases", "slow", "ann", "--time-limit=9999", "--total-limit=10"]).ok();
    assert_has(&cut_short, "2 of the cases did not finish");
    folder.write("bob/grammar", spec);
    assert_has(&grade(&folder, "bob --build-limit 0.000001").ok(), "not graded: the build took more than");
}

#[test]
fn input_with_a_byte_order_mark_is_decoded_and_other_input_is_not() {
    let folder = Folder::new();
    let utf16: Vec<u8> = "\u{feff}a\r\nb".encode_utf16().flat_map(u16::to_be_bytes).collect();
    let inputs = [
        ("bom", "\u{feff}a\r\nb".as_bytes(), "97 10 98 0"),
        ("utf16", &utf16, "97 10 98 0"),
        ("raw", b"a\r\n\xe9", "97 13 10 233"),
    ];
    let run = "fn run(&self) -> Result<()> { for _ in 0..4 { print!(\"{} \", read_byte()?.unwrap_or(0)); } Ok(()) }";
    folder.write("grammar", format!("token LINE '.+'\n%\n<s> ::= LINE\n%\nS %%% {run} %%%\n"));
    for (name, stdin, bytes) in inputs {
        folder.write(&format!("tests/{name}.input"), "go");
        folder.write(&format!("tests/{name}.stdin"), stdin);
        folder.write(&format!("tests/{name}.expected"), bytes);
    }
    assert_has(&folder.run(&["test"]).ok(), "3 passed");
}

#[test]
fn what_cannot_be_seen_is_named() {
    let folder = Folder::with("cases/a.input", "1 2 3");
    folder.write("cases/a.expected", "1 \n2\u{a0}\n3\n");
    let diff = folder.run(&["test", "V1", "--cases", "cases"]).out;
    for part in
        ["-1·\n", "-2<U+00A0>\n", "(· stands for a trailing space)", "(<U+00A0> stands for a no-break space)"]
    {
        assert_has(&diff, part);
    }
    for setting in ["a\u{a0}= { points = 2 }", "\"a\u{a0}\" = { points = 2 }"] {
        folder.write(
            "cases/cases.toml",
            format!("# A dash – here is no fault.\nformat = 1\n[cases]\n{setting}\n"),
        );
        folder.run(&["grade", "--cases", "cases", "V1"]).fails_with("U+00A0 is a no-break space");
    }
}

#[test]
fn an_autograder_carries_a_workspace_that_cargo_can_load() {
    let folder = assignment();
    let warning = "add up to 580 s, and Gradescope's timeout leaves 540 s";
    assert_has(&grade(&folder, "--time-limit 200 --autograder slow").err, warning);
    assert!(!grade(&folder, "--autograder source").err.contains("warning"));
    assert_has(&folder.read("source/run_autograder"), "--total-limit=540");
    let mut cargo = folder.program(env!("CARGO"));
    cargo.args(["metadata", "--no-deps", "--format-version=1", "--manifest-path=source/plcc-rs/Cargo.toml"]);
    assert_has(&crate::support::Outcome::of(cargo, "").ok(), "plcc-generator");
}
