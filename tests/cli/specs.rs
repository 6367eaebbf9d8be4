//! Specs as people write, paste and save them.

use crate::support::{Folder, Outcome, assert_has};

const TOKENS: &str = "skip WS '\\s+'\ntoken NUM '\\d+'\ntoken PLUS '\\+'\n";

fn check(spec: &str) -> Outcome {
    Folder::with("grammar", spec).run(&["check"])
}

#[test]
fn a_pasted_character_is_named_and_nothing_else_is_blamed() {
    let cases = [
        ("token MINUS ‘-’\n%\n<s> ::= MINUS\n", "curly quote"),
        ("token MINUS '-'\u{200b}\n%\n<s> ::= MINUS\n", "zero-width space"),
        ("token MI\u{ad}NUS '-'\n%\n<s> ::= MINUS\n", "soft hyphen"),
        ("%\u{200b}\n<s> ::= NUM\n", "U+200B"),
        ("%\n<s> ::= <t>\n⟨t⟩ ::= NUM\n", "type `<` instead"),
        ("%\n<s> ∗∗= NUM\n", "type `*` instead"),
        ("%\n\u{feff}# rules\n<s> ::= NUM\n", "byte-order mark"),
        ("%\n<s> ::= NUM\n%\nS\u{200b}\n%%%\nfn run(&self) {}\n%%%\n", "delete it"),
        ("\u{1b}[1mtoken A 'a'\n", "colour codes"),
        ("%extends V–1\n", "en dash"),
    ];
    for (rest, name) in cases {
        check(&format!("{TOKENS}{rest}")).fails_with(name).fails_with("has 1 error");
    }
    let harmless = "# it’s a “comment” – fine\ntoken\u{a0}LE '≤' # ‘x’\n%\n<s> ::= LE # →\n%\nS\n\u{200b}%%%\n// “\n%%%\n";
    assert_eq!(check(harmless).err, "");
}

#[test]
fn a_pasted_character_in_a_program_is_named() {
    let folder = Folder::new();
    for (program, advice) in
        [("−(3, 1)", "type `-`"), ("+(1,\u{a0}2)", "no-break"), ("\u{200b}1", "delete it")]
    {
        folder.run(&["parse", "V6", "-e", program]).fails_with(advice);
        assert_has(&folder.run(&["scan", "V6", "-e", program]).err, advice);
    }
}

#[test]
fn a_pattern_that_is_meant_to_span_lines_is_pointed_out() {
    let warns = |line: &str| check(&format!("{line}\n{TOKENS}%\n<s> ::= NUM\n")).err.contains("span lines");
    for line in [
        r"skip C '/\*.*?\*/'",
        r"skip C '/\*([^*]|\*+[^*/])*\*+/'",
        r"skip C '/\*((?!\*/).)*\*/'",
        r"skip C '\{[^}]*\}'",
        r#"token C '"""[\s\S]*?"""'"#,
        r#"token C '"(.|\n)*?"'"#,
    ] {
        assert!(warns(line), "{line}");
    }
    for line in
        [r"skip C '\s*//.*'", r"skip C '/\*[^\n]*\*/'", r#"token C '"[^"]*"'"#, r"token C 'else\s+if'"]
    {
        assert!(!warns(line), "{line}");
    }
}

#[test]
fn the_notation_can_be_named_and_is_not_assumed_in_silence() {
    let tokens = "skip WS '\\s+'\nskip DASH '-'\ntoken ARROW '->'\ntoken GT '>'\n";
    let folder = Folder::with("grammar", tokens);
    let assumed = folder.run(&["scan", "-e", "->"]);
    assert_has(&assumed.err, "in plcc-ng");
    assert_has(&assumed.ok(), "GT");
    for (directive, flags, token) in [
        ("", &["--notation", "plcc-ng"][..], "ARROW"),
        ("%notation plcc-ng\n", &[], "ARROW"),
        ("%notation plcc-ng\n", &["--notation", "plcc"], "GT"),
    ] {
        folder.write("grammar", format!("{directive}{tokens}"));
        let scanned = folder.run(&[&["scan", "-e", "->"], flags].concat());
        assert!(scanned.out.contains(token) && !scanned.err.contains("does not say"), "{scanned:?}");
    }
    assert_eq!(check(&format!("{TOKENS}skip NOTE '#.*'\n")).err, "");
    assert_has(&check("token A \"\\d\"\n").err, "valid only in plcc-ng's");
    folder.write("grammar", format!("{tokens}token GAP ...\n"));
    assert_has(&folder.run(&["scan", "-e", "->"]).ok(), "GT");
}

#[test]
fn what_plcc_parses_with_is_parsed_with() {
    for rules in [
        "<s>:A ::= NUM\n<s>:B ::= WS\n",
        "<s> ::= NUM\n<loop> ::= PLUS <loop>\n",
        "<s>:A ::= NUM\n<s>:B ::= PLUS <loop>\n<loop> ::= PLUS <loop>\n",
        "<s> ::= NUM\n%\nS\n%%%\npublic int n; /* was\n  %%%\n  int m;\n  %%%\n*/\n%%%\n",
        "<s> ::= NUM\n%\nS\n%%%\ndef f(self):\n  '''\n  %%%\n  '''\n%%%\n",
        "<s> ::= NUM\n%\nS\n%%%\nint n; // see /*\n  %%%\nS\n%%%\nint m; /* */\n%%%\n",
    ] {
        assert_eq!(Folder::with("grammar", format!("{TOKENS}%\n{rules}")).feed(&["parse"], "1").ok(), "OK\n");
    }
    let list = Folder::with("grammar", format!("{TOKENS}%\n<Nums> **= <NUM>\n"));
    assert_eq!(list.run(&["parse"]).ok(), "OK\n");
}

#[test]
fn no_error_merely_follows_from_another() {
    for rules in [
        "<s> ::= NUM <s>\n<s> ::=\n",
        "<s>:A ::= NUM <s>\n  | PLUS\n",
        "<s> ::= <t>\nt ::= NUM\n",
        "<s> ::= <t>\n<t ::= NUM\n<t>:B ::= PLUS\n",
        "<s>:A ::= NUM\n<s>:A ::= NUM\n",
        "<s>:A ::= NUM\n<s>:B ::= <s>a <op> <s>b\n<op>:Add ::= PLUS\n%left B Add\n",
        "<s>:A ::= NUM\n<s>:Add ::= <s>a PLUS <s>b\n%left PLUS\n",
        "<s>:A ::= NUM\n<s>:Add ::= <s>a PLUS <s>b\n%left Addd\n",
    ] {
        check(&format!("{TOKENS}%\n{rules}")).fails_with("has 1 error");
    }
}

#[test]
fn a_near_miss_is_named() {
    for name in ["grammar.txt", "Grammar.TXT", "grammer", "calc.plcc"] {
        Folder::with(name, TOKENS).run(&["check"]).fails_with(&format!("`{name}`"));
    }
    let folder = Folder::with("base/grammar.txt", TOKENS);
    folder.run(&["check", "base/grammar"]).fails_with("grammar.txt`");
    folder.write("code.txt", "");
    for (line, near) in [("%extends base", "`base/grammar.txt`"), ("#include code", "`code.txt`")] {
        folder.write("grammar", line);
        folder.run(&["check"]).fails_with(near);
    }
    folder.run(&["parse", "V6", "code"]).fails_with("`code.txt`");
}

#[test]
fn a_program_does_not_hide_the_language_that_it_is_named_after() {
    let folder = Folder::with("LIST", "% a comment\nlen([1, 2])\n");
    folder.write("grammar", "%extends LIST\n");
    assert_eq!(folder.run(&["parse", "LIST", "LIST"]).ok(), "OK\n");
    assert_eq!(folder.run(&["parse", ".", "LIST"]).ok(), "OK\n");
    folder.write("LIST", "LEN 'len'\n");
    assert_has(&folder.run(&["check", "LIST"]).ok(), "1 token");
}

#[test]
fn large_counts_work() {
    let folder =
        Folder::with("grammar", "token ID /[a-z]\\w{0,63}/\ntoken LONG /_\\w{1,1000}/\nskip NL /\\n/\n");
    let scanned = folder.feed(&["scan"], format!("a{}b\n_{}", "é".repeat(63), "x".repeat(1000))).ok();
    assert_eq!(scanned.lines().map(|line| line.chars().count()).collect::<Vec<_>>(), [75, 12, 1014]);
}

#[test]
fn an_unported_to_string_fails() {
    let java =
        "%\n<s> ::= <NUM>\n%\nS\n%%%\npublic String toString() { return getClass().getName(); }\n%%%\n";
    let folder = Folder::with("old", format!("token END 'end\\b'\n{TOKENS}{java}"));
    folder.run(&["port", "old", "new"]).ok();
    folder.eval("new", "1").fails_with("S.toString is not ported yet");
    // The same build shows that a generated scanner has the tables for `\b`.
    folder.eval("new", "end").fails_with("got END");
    folder.eval("new", "ends").fails_with("got !ERROR");
}
