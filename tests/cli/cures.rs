//! How cures are shown, and what `fix` does to files. `advice` has the mistakes in Rust.

use crate::support::{Folder, Outcome, assert_has};

const SUMS: &str =
    "skip WS '\\s+'\ntoken NUM '\\d+'\ntoken WORD '[a-z]+'\n%\n<sum> ::= <NUM>left <NUM>right\n%\n";

/// A small language whose `run` has this body.
fn running(body: &str) -> String {
    format!("{SUMS}Sum\n%%%\nfn run(&self) -> Result<()> {{\n    {body}\n    Ok(())\n}}\n%%%\n")
}

/// Does what each "write lines 3 to 5 as:" of a message says.
fn follow(message: &str, text: &str) -> String {
    let mut lines: Vec<&str> = text.lines().collect();
    let orders: Vec<&str> = message.split("= help: write line").skip(1).collect();
    assert!(!orders.is_empty(), "{message}");
    for order in orders.iter().rev() {
        let (heading, new) = order.split_once(" as:\n").unwrap();
        let numbers: Vec<usize> = heading.split(' ').filter_map(|word| word.parse().ok()).collect();
        let new = new.lines().map_while(|line| line.strip_prefix("          "));
        lines.splice(numbers[0] - 1..*numbers.last().unwrap(), new);
    }
    lines.join("\n") + "\n"
}

#[test]
fn the_lines_that_are_shown_build_and_come_after_the_error() {
    let spec =
        running("int sum = 0;\n    sum += Integer.parseInt(left.str);\n\n\n\n    System.out.println(sum);");
    let folder = Folder::with("grammar", &spec);
    let err = folder.run(&["check"]).fails_with("With this change, no error is left.").err;
    assert!(err.find("error").unwrap() < err.find("cure for grammar:").unwrap());
    folder.write("grammar", follow(&err, &spec));
    assert_eq!(folder.eval(".", "20 1").ok(), "20\n");
}

#[test]
fn a_change_that_does_not_build_is_not_shown() {
    let folder = Folder::with("grammar", running("System.out.println(nothing);"));
    let err = folder.run(&["check", "--rust"]).fails_with("println!(\"{}\", value)").err;
    assert!(!err.contains("write line"), "{err}");
}

#[test]
fn a_cure_is_cached_and_without_a_compiler_the_explanation_is_left() {
    let folder = Folder::with("grammar", running("Token first = left;\n    System.out.println(first);"));
    let first = folder.run(&["check"]).fails_with("write lines 10 to 11 as").err;
    // With no folder for temporary files, nothing can be compiled.
    let mut again = folder.command(&["check"]);
    again.envs(["TMPDIR", "TMP", "TEMP"].map(|name| (name, folder.0.join("absent"))));
    assert_eq!(Outcome::of(again, "").err, first);

    for (variable, value) in [("RUSTC", "absent"), ("PLCC_RS_NO_CURES", "1")] {
        let mut check = folder.command(&["check"]);
        check.env(variable, value);
        assert!(!Outcome::of(check, "").fails_with("write `let name = value;`").err.contains("write line"));
    }
    assert!(
        !folder
            .run(&["compare", ".", "."])
            .fails_with("write `let name = value;`")
            .err
            .contains("write line")
    );
}

#[test]
fn fix_keeps_a_backup_and_the_form_of_the_file() {
    let windows = |spec: String| format!("\u{feff}{}", spec.replace('\n', "\r\n"));
    let before = windows(running("System.out.println(left);"));
    let folder = Folder::with("grammar", &before);
    folder.write("grammar.bak", "mine");
    let diff = folder.run(&["fix", "--dry-run"]).ok();
    assert_has(&diff, "-    System.out.println(left);\n+    println!(\"{}\", self.left);\n");
    assert_eq!(folder.read("grammar"), before);
    assert!(!folder.0.join("grammar.bak2").exists());

    assert_eq!(folder.run(&["fix"]).ok(), diff);
    assert_eq!(folder.read("grammar"), windows(running("println!(\"{}\", self.left);")));
    assert_eq!([folder.read("grammar.bak"), folder.read("grammar.bak2")], ["mine".to_owned(), before]);
    assert_eq!(folder.run(&["fix"]).ok(), "");
    folder.run(&["fix", "V1"]).fails_with("V1 comes with plcc-rs");
}

#[test]
fn fix_mends_what_it_can_and_leaves_a_parents_files() {
    let parent = running("println!(\"{}\", left);");
    let folder = Folder::with("parent.plcc", &parent);
    let own = "%extends parent.plcc\n%\n%\nSum\n%%%\nfn one(&self) -> String { \"one\" }\nfn two(&self) -> u8 { unknown }\n%%%\n";
    folder.write("grammar", own);
    folder.run(&["fix"]).fails_with("cannot find value `unknown`");
    assert_eq!(folder.read("grammar"), own.replace("\"one\"", "\"one\".to_string()"));
    assert_eq!(folder.read("parent.plcc"), parent);
}

#[test]
fn mistakes_outside_the_rust_are_mended() {
    let tokens = "skip WS '\\s+'\ntoken WORD '[a-z]+'\n";
    let print = |field: &str| {
        format!("S\n%%%\nfn run(&self) -> Result<()> {{\nprintln!(\"{{}}\", {field});\nOk(())\n}}\n%%%\n")
    };
    let folder = Folder::with("parent.plcc", format!("{tokens}%\n<s> ::= <WORD>\n"));
    for (spec, message, program, output) in [
        (
            format!("{tokens}%\n<s> ::= DO <WORD> COLON\n%\n{}", print("self.word")),
            "no token named `DO`",
            "do it:",
            "it",
        ),
        (
            format!("{tokens}%\n<s> ::= WORD\n%\n{}", print("self.word")),
            "its rule drops the token",
            "it",
            "it",
        ),
        (
            format!(
                "{tokens}%\n<s> ::= <WORD>macro\n%\n{}",
                print("self.macro.len()")
                    .replace("println", "let n = self.macro.len();\nprintln")
                    .replace(", self.macro.len()", ", n")
            ),
            "keyword of Rust",
            "it",
            "2",
        ),
        (format!("%extends parent.plcc\n{}", print("self.word")), "before any `%` line", "it", "it"),
        (
            format!("{tokens}%\n<s> ::= WORD\n%\n{}", print("\"a\n%%% b\nc\"")),
            "inside a string",
            "it",
            "a\n%%% b\nc",
        ),
        (
            format!("token LETSTAR 'let*'\n{tokens}%\n<s> ::= <LETSTAR>\n%\n{}", print("self.letstar")),
            "does not match the text `let*`",
            "let*",
            "let*",
        ),
    ] {
        folder.write("grammar", &spec);
        assert_has(&folder.run(&["check", "--rust"]).err, message);
        folder.run(&["fix", "--deny-warnings"]).ok();
        assert_eq!(folder.eval(".", program).ok(), format!("{output}\n"), "{spec}");
    }
}

#[test]
fn two_cures_for_one_line_are_shown_as_one() {
    let spec =
        "skip NL '\\n'\ntoken STAR '**'\ntoken WHILE 'while'\n%\n<s> ::= WHLIE <Item>\n<item> ::= STAR\n";
    let folder = Folder::with("grammar", spec);
    folder.write("grammar", follow(&folder.run(&["check"]).fails_with("no error is left").err, spec));
    assert_eq!(folder.feed(&["parse"], "while**").ok(), "OK\n");
}

#[test]
fn a_guess_does_not_hold_up_a_cure_elsewhere() {
    let spec = "%extends V1\ntoken NEG 'neg'\n%\n<prim>:NegPrim ::= NEG\n%\nHelp\n%%%\nfn name() -> String { \"a\" }\n%%%\n";
    let folder = Folder::with("grammar", spec);
    folder.run(&["fix"]).fails_with("lacks the method `apply`");
    assert_eq!(folder.read("grammar"), spec.replace("\"a\"", "\"a\".to_string()"));
}

#[test]
fn what_only_the_author_can_know_is_shown_and_not_made() {
    let folder = Folder::new();
    for (spec, guess) in [
        ("%extends V1\ntoken NEG 'neg'\n%\n<prim>:NegPrim ::= NEG\n", "todo!()"),
        ("skip WS '\\s+'\ntoken A 'a'\n%\n<s> ::= A ARROW\n", "token ARROW 'arrow'"),
    ] {
        folder.write("grammar", spec);
        let err = folder.run(&["fix"]).fails_with("a guess for grammar:").err;
        assert_eq!(folder.read("grammar"), spec);
        assert_has(&follow(&err, spec), guess);
    }
}

#[test]
fn a_continuation_with_apply_for_resume_is_warned_of() {
    let kind = "Wait\n%%%\n#[value]\nstruct Wait;\nfn apply(&self, val: Val) -> Result<Step> { Ok(Step::Done(val)) }\n%%%\n";
    let folder = Folder::with("grammar", format!("%extends REFCONT\n%\n%\n{kind}"));
    assert_has(&folder.run(&["check"]).err, "fn resume(&self, val: Val)");
    let caller = "Help %%% fn wait() -> Result<Step> { Wait.apply(Val::from(1)) } %%%\n";
    folder.write("grammar", format!("%extends REFCONT\n%\n%\n{kind}{caller}"));
    folder.run(&["check", "--deny-warnings"]).ok();
}

#[test]
fn a_copy_that_is_wanted_gets_no_warning() {
    let methods = "let items: Var<Vec<u8>> = Var::default();
        fn stored(&self) { let mut items = self.items.get(); items.push(1); self.items.set(items); }
        fn returned(&self) -> Vec<u8> { let mut items = self.items.get(); items.push(1); items }
        fn shown(&self) -> String { let mut items = self.items.get(); items.pop(); join(&items, \",\").to_string() }";
    Folder::with("grammar", format!("{SUMS}Sum\n%%%\n{methods}\n%%%\n"))
        .run(&["check", "--deny-warnings"])
        .ok();
}

#[test]
fn set_ref_on_a_value_names_the_method_that_gives_a_reference() {
    let eval = "fn eval(&self, env: &Env) -> Result<Val> { self.exp.eval(env)?.set_ref(Val::from(1)) }";
    let folder = Folder::with("grammar", format!("%extends SET\n%\n%\nSetExp %%% {eval} %%%\n"));
    assert_has(&folder.eval(".", "set x = 2").err, "2 is a value, not a reference; `apply_env_ref`");
}

#[test]
fn all_missing_levels_are_in_one_error_and_errors_come_before_warnings() {
    let rules = "<e>:One ::= ONE\n<e>:Add ::= <e>l PLUS <e>r\n<e>:Sub ::= <e>l MINUS <e>r\n<e>:Neg ::= NEG <e>\n%left Add\n";
    let spec = format!("token NEG 'neg?'\ntoken ONE '1'\ntoken PLUS '\\+'\ntoken MINUS '-'\n%\n{rules}");
    let err = Folder::with("grammar", spec).run(&["check"]).fails_with("has 1 error").err;
    assert!(err.starts_with("error: `Sub`, `Neg` each need a level"), "{err}");
    assert_has(&err, "warning: `NEG`");
}
