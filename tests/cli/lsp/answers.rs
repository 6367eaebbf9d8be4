//! Navigation, hover and completion, from the model alone.

use super::client::{Client, offset, path};
use super::{CODE, GRAMMAR, pairs};
use crate::support::assert_has;
use serde_json::Value;

/// Each as `folder/file: the text from there to the end of its line`.
#[track_caller]
fn places(client: &mut Client, method: &str, name: &str, place: &str) -> Vec<String> {
    let describe = |client: &Client, location: &Value| {
        let uri = location["uri"].as_str().unwrap();
        let (text, path) = (client.text(uri), path(uri));
        let parts: Vec<&str> = path.rsplit('/').collect();
        let rest = text[offset(&text, &location["range"]["start"])..].lines().next().unwrap();
        format!("{}/{}: {rest}", parts[1], parts[0])
    };
    let found = client.at(method, name, place);
    found.as_array().unwrap().iter().map(|it| describe(client, it)).collect()
}

#[test]
fn names_lead_to_their_definitions_and_uses() {
    let mut client = pairs();
    client.open("grammar");
    client.set("code", &CODE.replace('\n', "\r\n"));
    for (name, place, expected) in [
        ("grammar", "COM|MA", "/grammar: COMMA ','"),
        ("grammar", "PAIR <hal|ves>", "é/grammar: halves> ::="),
        ("grammar", "<ex|p>left", "V3/grammar: exp>:LetExp"),
        ("grammar", "%extends V|3", "V3/grammar: # V3"),
        ("grammar", "#include co|de", "é/code: PairExp"),
        ("code", "|PairExp", "é/grammar: PairExp ::="),
        ("code", "self.halves.lef|t", "é/grammar: <exp>left"),
        ("code", "{le|ft} and", "é/grammar: <exp>left"),
        ("code", "halves.|sum", "é/code: sum(&self"),
        ("code", "copy.right_|side", "é/grammar: <exp>rightSide"),
        ("code", "fn e|val", ": eval(&self, env: &Env) -> Result<Val>;"),
    ] {
        assert_has(&places(&mut client, "definition", name, place).join("\n"), expected);
    }

    let uses = places(&mut client, "references", "grammar", "<exp>le|ft");
    let starts: Vec<&str> = uses.iter().map(|it| &it.split_once(": ").unwrap().1[..8]).collect();
    assert_eq!(starts, ["left COM", "left.eva", "left} an", "left.eva"]);
    assert_eq!(places(&mut client, "references", "grammar", "<hal|ves> ::=").len(), 4);
    assert_has(&places(&mut client, "references", "code", "fn e|val").concat(), "V3/grammar: eval(&self");

    let bundled = client.at("definition", "grammar", "%extends V|3")[0]["uri"].as_str().unwrap().to_owned();
    client.open(&bundled);
    assert_has(&places(&mut client, "definition", &bundled, "self.let_de|cls")[0], "V3/grammar: <letDecls>");

    let names = |symbols: &Value| -> Vec<Value> {
        symbols.as_array().unwrap().iter().map(|it| it["name"].clone()).collect()
    };
    let outline = client.at("documentSymbol", "grammar", "");
    assert_eq!(names(&outline), ["PAIR", "<exp>:PairExp", "<halves>"]);
    assert_eq!(names(&outline[2]["children"]), ["left", "right_side", "var"]);
    assert_eq!(names(&client.at("documentSymbol", "code", "")[1]["children"]), ["sum"]);
}

#[test]
fn hover_tells_what_a_name_is_and_where_it_came_from() {
    let mut client = pairs();
    client.open("grammar");
    client.open("code");
    for (name, place, parts) in [
        (
            "grammar",
            "<e|xp>left",
            &["<exp>:LetExp ::= LET <letDecls> IN <exp>  # from V3", "FIRST  {", "FOLLOW {"][..],
        ),
        ("grammar", "Pair|Exp", &["struct PairExp {\n    halves: Node<Halves>,"]),
        ("grammar", "token PA|IR", &["token PAIR 'pair'"]),
        (
            "code",
            "halves.su|m",
            &["fn sum(&self, env: &Env) -> Result<Val>", "From my pairs é", "Adds both."],
        ),
        ("code", "left.ev|al", &["Of `Exp`. From V1"]),
        ("code", "env.apply_e|nv", &["fn apply_env(&self", "From the runtime.\n\n"]),
        ("code", "eval(env)?.in|t", &["fn int(&self)"]),
        ("code", "Result<V|al>", &["struct Val"]),
    ] {
        let hover = client.at("hover", name, place);
        parts.iter().for_each(|part| assert_has(hover["contents"]["value"].as_str().expect(place), part));
    }
    client.edit("code", "env.apply_env(self.var)?;", "Bindings::from_lists(f(1, 2), ");
    let help = client.at("signatureHelp", "code", "f(1, 2), |");
    assert_has(help["signatures"][0]["label"].as_str().unwrap(), "fn from_lists");
    assert_eq!(help["activeParameter"], 1);
}

#[test]
fn half_typed_text_is_completed() {
    let mut client = pairs();
    let body = "env.apply_env(self.var)?;";
    for (name, old, typed, offered, absent) in [
        ("grammar", "<VAR>", "<VAR> CO|", "COMMA", "WHITESPACE"),
        ("grammar", "<VAR>", "<VAR> <let|", "letDecls>", "LetExp"),
        ("grammar", "<VAR>", "<VAR> ha|", "<halves>", "Halves"),
        ("grammar", "#include", "Let|\n#include", "LetExp", "COMMA"),
        ("code", "Halves\n", "Halves:i|\n", "init", "Halves"),
        (
            "code",
            "\nHalves\n",
            "\nLitExp\n%%%\nfn ev|\n%%%\nHalves\n",
            "eval(&self, env: &Env) -> Result<Val> {\n    todo!()\n}",
            "sum",
        ),
        ("code", body, "if (self.|", "right_side", "halves"),
        ("code", body, "self.left.|", "eval", "sum"),
        ("code", body, "match env.ap| {", "apply_env", "empty"),
        ("code", body, "Val::|", "parse_int", "sum"),
        ("code", body, "Exp::|", "PairExp", "Halves"),
        ("code", body, "eval_|", "eval_all", "apply_env"),
        ("code", "right_side);", "self.|);", "left", "halves"),
        ("code", "\nHalves\n", "\nHalves:init\n%%%\nself.|\n%%%\nHalves\n", "sum", "halves"),
    ] {
        client.set("grammar", GRAMMAR);
        client.set("code", CODE);
        client.edit(name, old, &typed.replace('|', ""));
        let place = if typed.starts_with("self.|)") { "\", self.|)" } else { typed };
        let list = client.at("completion", name, place);
        let texts: Vec<&str> = list["items"]
            .as_array()
            .unwrap()
            .iter()
            .map(|it| it["textEdit"]["newText"].as_str().unwrap())
            .collect();
        assert!(texts.contains(&offered) && !texts.contains(&absent), "{typed}: {texts:?}");
    }
    assert_eq!(client.shown.len(), 1);
    assert_has(&client.shown[0], "rustup component add rust-analyzer rust-src");
}
