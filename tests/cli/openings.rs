//! A syntax error names the opening that is its likely cause, however far back that is.

use crate::support::{Folder, assert_has};

/// The notes of the errors, without what was expected.
fn notes(folder: &Folder, language: &str, program: &str) -> Vec<String> {
    let err = folder.feed(&["parse", language], program).fails_with("error").err;
    let notes = err.lines().filter_map(|line| line.trim_start().strip_prefix("= "));
    notes.filter(|note| !note.starts_with("expected")).map(str::to_owned).collect()
}

#[test]
fn a_bracket_that_is_not_closed_is_named() {
    let folder = Folder::new();
    for (language, program, expected) in [
        ("LOX", "print 0;\nfun f() {\n  print (1);\n", &["the `{` at line 2, column 9 is never closed"][..]),
        ("LOX", "{ print \"é\" + (1 +\n2;\n}", &["the `(` at line 1, column 15 is still open"]),
        ("LOX", "{ print \"}\"; // }\n", &["the `{` at line 1, column 1 is never closed"]),
        ("LOX", "{ print 1 + ; }", &[]),
        ("LOX", "print (1)", &[]),
        (
            "LOX",
            "class A {\n  m() { print 1;\n  n() { print 2; }\n}\n",
            &["the `{` at line 2, column 7 is still open"],
        ),
        ("V6", "+(1, 2)  *(3,\n\n add1(4)", &["the `(` at line 1, column 11 is never closed"]),
        ("V6", "{ 1; +(1, 2 }", &["the `(` at line 1, column 7 is still open"]),
        (
            "LOX",
            "{\nprint (1;\nprint 2;\nprint 3;\n",
            &["the `(` at line 2, column 7 is still open", "the `{` at line 1, column 1 is never closed"],
        ),
    ] {
        assert_eq!(notes(&folder, language, program), expected, "{program}");
    }
    let compiled = folder.eval("LOX", "print 0;\nfun f() {\n  print 1;\n").fails_with("Parse error");
    assert_has(&compiled.err, "the `{` at line 2, column 9 is never closed");
}

#[test]
fn a_string_that_ran_over_lines_is_named() {
    let folder = Folder::new();
    for rest in ["print \"two\";", "print \"\";", "print \"+\";\nprint \"three\";"] {
        let notes = notes(&folder, "LOX", &format!("print 0;\nprint \"one;\n\n{rest}\n"));
        assert_has(&notes[0], "a STRING began at line 2, column 7");
    }
    assert_eq!(notes(&folder, "LOX", "print \"one\ntwo\";\nprint 1 2;"), [""; 0]);
}

#[test]
fn the_inner_opening_of_a_nested_comment_is_named() {
    let spec = "skip SPACE '\\s+'\nskip NOTE from '/\\*' to '\\*/' nested\ntoken A 'a'\n%\n<s> ::= A\n";
    let folder = Folder::with("grammar", spec);
    assert_has(
        &notes(&folder, ".", "a\na /* one\n  /* two */ a\n")[0],
        "takes a closing mark, as at line 3, column 3",
    );
    assert_has(&notes(&folder, ".", "/* /* */\n /* a\n")[0], "line 2, column 2 is not closed either");
    assert_has(
        &notes(&folder, ".", "/* /* a */\nsrc/*.c */\n")[0],
        "at line 1, column 4 and line 2, column 4",
    );
    assert_eq!(notes(&folder, ".", "/* /* */ */ /* a\n"), [""; 0]);
}
