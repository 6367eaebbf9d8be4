//! Diagnostics, quick fixes and programs, and that nothing ends the server.

use super::client::Client;
use super::{CODE, GRAMMAR, pairs};
use crate::support::assert_has;
use serde_json::{Value, json};

const NONE: [&str; 0] = [];

#[test]
fn unsaved_text_is_checked_across_files() {
    let mut client = pairs();
    client.open("code");
    assert_eq!(client.diagnostics("code"), NONE);
    client.edit("code", "fn eval", "fn other");
    assert_has(&client.diagnostics("grammar").concat(), "`PairExp` lacks the method `eval`");

    client.open("grammar");
    let fixes = client.at("codeAction", "grammar", "<exp>:Pair|Exp");
    client.apply(&fixes[0]["edit"]);
    assert_eq!(client.diagnostics("grammar"), NONE);

    client.set("code", CODE);
    client.set(
        "grammar",
        &GRAMMAR.replace("'pair'", "'é😀' junk").replace("COMMA", "COMA").replace('\n', "\r\n"),
    );
    let found = client.diagnostics("grammar").join("\n");
    assert_has(&found, "COMA: there is no token named `COMA`\nhelp: did you mean `COMMA`?");
    assert_has(&found, "junk: ");

    client.set("extra", "Halves %%% fn sum(&self) {} %%%\n");
    client.set("grammar", &format!("{GRAMMAR}#include extra\n"));
    assert_has(&client.diagnostics("extra").concat(), "sum: `Halves` has `sum` twice");
}

#[test]
fn a_quick_fix_has_been_compiled() {
    let mut client = pairs();
    client.open("code");
    client.edit("code", "self.halves.sum(env)", "return new IntVal(nothing);");
    assert_eq!(client.at("codeAction", "code", "new |IntVal"), json!([]));
    client.edit("code", "nothing", "3");
    let fixes = client.at("codeAction", "code", "new |IntVal");
    client.apply(&fixes[0]["edit"]);
    assert_has(&client.text("code"), "return Ok(Val::from(3));");
}

#[test]
fn a_missing_method_can_be_added_to_a_variant_with_no_block() {
    let mut client = Client::start();
    client.set("grammar", "%extends V1\ntoken NEG 'neg'\n%\n<prim>:NegPrim ::= NEG");
    let fixes = client.at("codeAction", "grammar", "Neg|Prim");
    client.apply(&fixes[0]["edit"]);
    assert_has(&client.text("grammar"), "::= NEG\n%\nNegPrim\n%%%\nfn apply(");
    assert_eq!(client.diagnostics("grammar"), NONE);
}

#[test]
fn a_fault_in_a_bundled_file_is_shown_in_the_authors() {
    let mut client = Client::start();
    client.set("a.plcc", "%extends V3\n%remove LET\n");
    assert_has(&client.diagnostics("a.plcc").concat(), "V3: there is no token named `LET`");
}

#[test]
fn saving_shows_the_compilers_errors_until_their_lines_change() {
    let mut client = pairs();
    client.folder.edit("my pairs é/code", "left.eval(env)?;", "lfet.eval(env)?;");
    client.open("code");
    client.notify("textDocument/didSave", json!({ "textDocument": { "uri": client.uri("code") } }));
    while client.diagnostics("code").is_empty() {
        assert_eq!(client.shown, NONE);
        client.receive();
    }
    client.edit("code", "PairExp", "# A new line\nPairExp");
    assert_has(&client.diagnostics("code").concat(), "lfet: ");
    client.edit("code", "lfet", "left");
    assert_eq!(client.diagnostics("code"), NONE);
}

#[test]
fn a_program_gets_colours_and_all_its_errors() {
    let mut client = pairs();
    let program = "% é😀\r\nlet x = 12 in pair x, x y\r\nlet = 1 in 2\r\n+(1, 2)\r\n+(1 2)\r\n";
    client.set("tests/a.input", program);
    assert_eq!(
        client.diagnostics("tests/a.input").iter().map(|it| &it[..2]).collect::<Vec<_>>(),
        ["=:", "2:"]
    );

    let tokens = client.at("semanticTokens/full", "tests/a.input", "");
    let numbers: Vec<u64> =
        tokens["data"].as_array().unwrap().iter().map(|it| it.as_u64().unwrap()).collect();
    let (keyword, operator, number, variable, comment) = (0, 1, 2, 4, 5);
    let first: Vec<&[u64]> = numbers.chunks(5).map(|token| &token[..4]).take(5).collect();
    let expected =
        [[0, 0, 5, comment], [1, 0, 3, keyword], [0, 4, 1, variable], [0, 2, 1, operator], [0, 2, 2, number]];
    assert_eq!(first, expected);

    client.set("b.v3", "pair 1, 2 x");
    assert_eq!(client.diagnostics("b.v3"), NONE);
    client.edit("grammar", "'pair'", "'both'");
    assert_has(&client.diagnostics("b.v3").concat(), ",: ");
    client.set("c.V6", "define f = proc(x) x");
    assert_eq!(client.diagnostics("c.V6"), NONE);
    client.edit("grammar", "<halves> ::=", "<halves> ::= <halves>");
    assert_has(&client.diagnostics("b.v3").concat(), "is not checked");

    let mut role =
        |name: &str| client.request("plcc/role", json!({ "textDocument": { "uri": client.uri(name) } }));
    assert_eq!(role("code").unwrap()["role"], "spec");
    assert_eq!(role("d.v6").unwrap(), json!({ "role": "program", "language": "V6" }));
    assert_eq!(role("notes.txt").unwrap(), Value::Null);
}

#[test]
fn a_program_is_checked_with_lookahead_and_indentation() {
    let mut client = pairs();
    client.folder.write("my pairs é/blocks/grammar", crate::real_grammars::SAMPLE);
    client.set("blocks/tests/a.input", "if 1:\n  (1, 2 3)\nx = (4)\n");
    assert_has(&client.diagnostics("blocks/tests/a.input").concat(), "3: unexpected NUM");
    client.set("blocks/tests/a.input", "(1, 2)\n1 > 2 > 3\n");
    assert_has(&client.diagnostics("blocks/tests/a.input").concat(), ">: GT cannot follow");
}

#[test]
fn no_message_ends_the_server() {
    let mut client = pairs();
    client.write("junk\r\n\r\nContent-Length: 99999999999999\r\n\r\nContent-Length: 2\r\n\r\n{]");
    client.write(b"Content-Length: 1\r\n\r\n\xff");
    client.notify("textDocument/didOpen", json!(7));
    client.notify("textDocument/didChange", json!({ "textDocument": { "uri": "untitled:1" } }));
    assert_has(&client.request("textDocument/hover", json!([])).unwrap_err(), "invalid");
    assert_eq!(client.shown, ["garbled null"; 2]);
    client.open("code");
    let far = json!({ "textDocument": { "uri": client.uri("code") }, "position": { "line": 999, "character": 999 } });
    assert_eq!(client.request("textDocument/hover", far), Ok(Value::Null));
    client.request("shutdown", Value::Null).unwrap();
    client.notify("exit", Value::Null);
    assert!(client.server.wait().unwrap().success());
}

/// A panic would be answered with an error, so each `at` asserts that there was none.
#[test]
fn every_request_is_answered_while_a_spec_is_typed() {
    let spec = "token É 'é'\n%\n<a>:B ::= <É>x [<a>]\n%\nB\n%%%\nfn f(&self, e: &Env) { self.x.g('😀', r#\"{x}\"#) }\n%%%\nB:init %%% a.b; %%%";
    let mut client = Client::start();
    for (end, _) in spec.char_indices().step_by(2) {
        client.set("a.plcc", &spec[..end]);
        for method in [
            "completion",
            "hover",
            "signatureHelp",
            "definition",
            "references",
            "documentSymbol",
            "codeAction",
        ] {
            client.at(method, "a.plcc", &format!("{}|", &spec[..end]));
        }
    }
}

#[test]
fn a_file_that_only_shares_an_extension_is_no_program() {
    let mut client = Client::start();
    for (name, text, is_program) in
        [("sources.list", "deb [a] ==", false), ("mine.list", "add1(1)", true), ("bad.v6", ")", true)]
    {
        client.folder.write(name, text);
        let role =
            client.request("plcc/role", json!({ "textDocument": { "uri": client.uri(name) } })).unwrap();
        assert_eq!(role["role"] == "program", is_program, "{name}");
    }
}
