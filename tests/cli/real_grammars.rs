//! Quoted tokens, `%lookahead`, `%indentation` and the marks of a token, through each command.

use crate::support::{Folder, ROOT, assert_has, is_full_sweep};

pub const SAMPLE: &str = include_str!("../saved/notation-2.plcc");

const PROGRAM: &str = "#!/usr/bin/env sample
x = 64 > > 1 + 1   -- a comment
if not x > 20:
\tif 0:
\t\t1

\telse:
\t\t(x,
  2, 3,)
[==[ ]] \\]==] ]==] + \\
  (1)
<<END
  END
END
";
const OUTPUT: &str = "3\nparen\n19\n3\n";

fn token_names(folder: &Folder, program: &str) -> String {
    let scanned = folder.feed(&["scan"], program).ok();
    let names = scanned.lines().filter_map(|line| line.split_once(": ")?.1.split(' ').next());
    names.collect::<Vec<_>>().join(" ")
}

#[test]
fn the_saved_sample_runs_as_it_is_and_as_a_copy_of_a_variant() {
    let folder = Folder::with("grammar", SAMPLE);
    folder.write("program", PROGRAM);
    assert_eq!(folder.run(&["run", ".", "program"]).ok(), OUTPUT);
    assert_eq!(folder.feed(&["run"], PROGRAM.replace('\n', "\r\n").trim_end()).ok(), OUTPUT);
    let [table, generated] = ["parse", "rep"].map(|verb| folder.feed(&[verb, "-n", "-t"], PROGRAM).err);
    assert_eq!(table, generated);
    assert_has(&table, "<op>:Shift");

    folder.write(
        "variant/grammar",
        "%extends ..\n%remove Count\n%remove <exps>\n%\n<exp>:Name ::= '$' '(' <ID> ')'\n",
    );
    folder.run(&["new", "copy", "--from", "variant", "--copy"]).ok();
    for language in ["variant", "copy"] {
        assert_eq!(folder.run(&["parse", language, "-e", "x = $(\ny)"]).ok(), "OK\n");
        // No rule quotes a comma any more.
        folder.run(&["parse", language, "-e", "(1, 2)"]).fails_with("!ERROR(\",\")");
    }
}

#[test]
fn trees_and_the_grammar_are_drawn() {
    let folder = Folder::with("grammar", SAMPLE);
    let program = "if 1:\n  (1, 2)";
    let json = folder.run(&["parse", "--json_ast", "-e", program]).ok();
    let tree: serde_json::Value = serde_json::from_str(json.strip_prefix("OK").unwrap()).unwrap();
    assert_has(&tree.to_string(), "\"$type\":\"Count\"");
    assert_has(&folder.run(&["parse", "--svg", "-", "-e", program]).ok(), "DEDENT");
    let page = folder.run(&["doc", "-o", "-"]).ok();
    for part in ["<td>GT</td>", "<td>INDENT</td>", "%lookahead"] {
        assert_has(&page, part);
    }
}

#[test]
fn indentation_is_pythons() {
    let folder =
        Folder::with("grammar", "token A 'a'\ntoken L '<'\ntoken R '>'\nskip C '#.*'\n%indentation L R\n");
    for (program, expected) in [
        ("", ""),
        ("\n  # only a comment\n", ""),
        (" a", "INDENT A NEWLINE DEDENT"),
        ("a\n  a\n# a\n\n    a\na", "A NEWLINE INDENT A NEWLINE INDENT A NEWLINE DEDENT DEDENT A NEWLINE"),
        ("a <\n    a\n<\n>> a\n a", "A L A L R R A NEWLINE INDENT A NEWLINE DEDENT"),
        ("a\n\ta\n\t a\n\ta", "A NEWLINE INDENT A NEWLINE INDENT A NEWLINE DEDENT A NEWLINE DEDENT"),
    ] {
        assert_eq!(token_names(&folder, program), expected, "{program:?}");
    }
    let err = folder.feed(&["scan"], "a\n    a\n  a\n").fails_with("matches no open block").err;
    assert_has(&err, "<stdin>:3:3");
    assert_has(&err, "the open levels are 0, 4");
    for program in ["a\n\ta\n        a\n", "a\n    a\n\ta\n"] {
        folder.feed(&["scan"], program).fails_with("mixes tabs and spaces");
    }
}

#[test]
fn errors_are_found_past_choices_and_blocks() {
    let folder = Folder::with("grammar", SAMPLE);
    let program = "(1, 2 3)\nif 1 1:\n  x = = 2\n  3\n4\n";
    let all = folder.feed(&["parse", "--all-errors"], program).fails_with("<stdin>:1:7").err;
    assert_eq!(all.matches("%%% ").count(), 3, "{all}");
    assert_has(&all, "<stdin>:3:7");
    // The block belongs to the statement that failed.
    let kept_going = folder.feed(&["parse", "--keep-going"], program);
    assert_eq!((kept_going.out.as_str(), kept_going.err.matches("%%% ").count()), ("OK\n", 2));
    folder.feed(&["parse"], "1 > 2 > 3\n").fails_with("another operator of its level");
    folder.feed(&["parse"], "1\n<<END\nEND.\n").fails_with("this HERE is never closed");
    folder.feed(&["parse"], "1\n#!x\n").fails_with("<stdin>:2:1");
}

#[test]
fn one_mistake_in_an_indented_program_is_one_error() {
    let folder = Folder::with("grammar", SAMPLE);
    for program in [
        "1\n  2\n  3\n4\n5\n",
        "if 1:\n  2\n    3\n    4\n  5\n6\n",
        "if 1:\n2\n3\n4\n",
        "x = (1 + 2\nif x:\n  y = 2\n  y\nz = 3\nz\n",
    ] {
        let errors = folder.feed(&["parse", "--all-errors"], program).err;
        assert_eq!(errors.matches("%%% ").count(), 1, "{errors}");
    }
}

#[test]
fn going_on_after_an_error_does_not_run_the_inside_of_a_string() {
    let outcome =
        Folder::with("grammar", SAMPLE).feed(&["parse", "--keep-going"], "1 1 <<END\n2\n3\nEND\n4\n");
    assert_eq!((outcome.out.as_str(), outcome.err.matches("%%% ").count()), ("OK\n", 1));
}

#[test]
fn a_skip_joins_lines_unless_it_is_a_comment() {
    let spec = "token A 'a'\nskip JOIN '\\\\\\s*\\n'\nskip COMMENT '#.*\\n'\n%indentation\n";
    let names = token_names(&Folder::with("grammar", spec), "a \\  \n  a #\na");
    assert_eq!(names, "A A NEWLINE A NEWLINE");
}

#[test]
fn a_line_is_as_indented_as_the_comment_that_begins_it() {
    let spec = "token A 'a'\ntoken T '^^§'\nskip NOTE from '<' to '>'\n%indentation\n";
    assert_eq!(token_names(&Folder::with("grammar", spec), "<\n  > a\n§"), "A NEWLINE T NEWLINE");
}

#[test]
fn a_closing_mark_with_a_group_heeds_escapes_and_look_ahead() {
    let spec = "skip SPACE '\\s+'\ntoken TEXT from '([\"%])' to '\\1' escape '\"\"'\n\
                token HERE from '<<(\\w+)(?=;)' to '^\\1$'\ntoken A 'a'\n";
    let scanned = Folder::with("grammar", spec).feed(&["scan"], "\"a\"\"a\" <<END;\n\na\nEND\n").ok();
    assert_eq!(scanned, "   1: TEXT '\"a\"\"a\"'\n   1: HERE '<<END;\n\na\nEND'\n");
}

#[test]
fn an_else_can_go_to_an_outer_if_past_a_greedy_part() {
    let spec = "skip SPACE '\\s+'\n%\n%lookahead\n<p> ::= <s> 'x'\n<s>:If ::= 'if' <t> ['else' 'a']\n\
                <s>:A ::= 'a'\n<t> ::= <s> ['x']!\n";
    assert_eq!(Folder::with("grammar", spec).feed(&["parse"], "if if a else a x").ok(), "OK\n");
}

/// A pipe delivers a long program in pieces, so a choice and a closing mark have to read across them.
#[test]
fn a_choice_can_wait_for_any_amount_of_text() {
    let folder = Folder::with("grammar", SAMPLE);
    let (depth, lines) = (30_000, "+ 1\n".repeat(40_000));
    let program = format!("({}1{lines}{}, [=[{lines}]=])\n)\n", "(".repeat(depth), ")".repeat(depth));
    let parsed = folder.feed(&["parse"], program).fails_with("<stdin>:80002:1");
    assert_eq!(parsed.out, "OK\n");
}

#[test]
fn a_text_that_fits_in_very_many_ways_is_still_parsed() {
    let spec = "skip SPACE '\\s+'\n%\n%lookahead\n%whole-file\n<all> **= <exp>\n<exp>:One ::= '1'\n\
                <exp>:Neg ::= '-' <exp>\n<exp>:Sub ::= <exp>a '-' <exp>b\n<exp>:Group ::= '(' <all> ')'\n\
                <exp>:Loud ::= '(' <all> ')' '!'\n%left Sub\n%right Neg\n";
    let program = format!("(1{})", "-1".repeat(20_000));
    assert_eq!(Folder::with("grammar", spec).feed(&["parse"], program).ok(), "OK\n");
}

#[test]
fn a_quoted_text_finds_a_keyword_however_its_pattern_is_written() {
    let spec = "skip SPACE '\\s+'\ntoken WHEN 'if\\b'\ntoken SO '(?i)then'\ntoken INT '\\d+'\ntoken ID '\\w+'\n%\n\
                <s> ::= 'if' 'Then' 'int' '#' \"'\" '→' <INT>\n";
    let folder = Folder::with("grammar", spec);
    assert_eq!(token_names(&folder, "if THEN int ints # ' → 1"), "WHEN SO INT_ ID HASH QUOTE U2192 INT");
    assert_eq!(folder.run(&["check"]).err, "");
}

#[test]
fn every_new_form_is_compared_and_traced() {
    if !is_full_sweep() {
        return;
    }
    let folder = Folder::with("model/grammar", SAMPLE);
    folder.write("other/grammar", SAMPLE.replace(".iter().try_for_each", ".iter().take(1).try_for_each"));
    let report = folder.run(&["compare", "model", "other", "--save", "found"]);
    assert_eq!(report.status, Some(1), "{}", report.err);
    assert_has(&folder.read("found"), ":\n    ");
    let [model, other] = ["model", "other"].map(|language| folder.run(&["run", language, "found"]).out);
    assert_ne!(model, other);
    // Only a method that takes an `Env` is traced.
    let with_env = SAMPLE.replace("eval(&self)", "eval(&self, _env: &Env)");
    folder.write("traced/grammar", with_env.replace("eval()", "eval(&Stmt::env())"));
    assert_has(&folder.run(&["trace", "traced", "-e", "if 1:\n  (7, 8)"]).ok(), "(7, 8)  ⇒ 2");
}

#[test]
fn lua_and_chocopy_refuse_what_their_manuals_do() {
    let folder = Folder::new();
    let parse = |language: &str, program: &str| {
        folder.run(&["parse", &format!("{ROOT}/examples/grammars/{language}"), "-e", program])
    };
    for program in
        ["#!/bin/lua\nf().x, a[1] = {1; b = 2,}, ...", "a:b'c'{}[[d]] --[=[ ]] ]=]", "x = 'a\\z\n b' .. -2^3"]
    {
        assert_eq!(parse("lua", program).ok(), "OK\n");
    }
    for program in
        ["f() = 1", "(a) = 1", "x = {1+2 = 3}", "a.b", "x = 3x = 1", "x = 'a\nb'", "a = b (c).d = 1"]
    {
        parse("lua", program).fails_with("Parse error");
    }
    let class = "class A(object):\n  n: [int] = None\n  def f(self: \"A\") -> int:\n    self.n[0] = x = 1 if a else -b.c()\n";
    assert_eq!(parse("chocopy", &format!("{class}x: int = 1\nx = 2")).ok(), "OK\n");
    for program in [
        "x = 1\ny: int = 2",
        "f() = 1",
        "-a.b = 1",
        "a < b < c",
        "a == not b",
        "def f():\n  x: int = 1",
        "try = 1",
    ] {
        parse("chocopy", program).fails_with("Parse error");
    }
}
