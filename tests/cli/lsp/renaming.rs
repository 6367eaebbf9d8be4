//! A rename is complete, or is refused.

use super::client::Client;
use super::{CODE, GRAMMAR, pairs};
use crate::support::assert_has;

#[track_caller]
fn rename(client: &mut Client, name: &str, place: &str, new_name: &str) {
    let edit = client.try_at("rename", name, place, new_name).unwrap();
    client.apply(&edit);
}

#[test]
fn every_use_is_renamed_in_variants_too() {
    let mut client = pairs();
    let child = "%extends '../my pairs é'\n%\n<prim>:TwinPrim ::= <PAIR> <PAIR>again\n%remove PairExp\n%\n\
                 Halves %%% fn first(&self) -> Exp { self.left.clone() } %%%\n\
                 TwinPrim %%% fn apply(&self, _: &[Val]) -> Result<Val> { fail!(\"{}\", self.pair) } %%%\n";
    client.folder.write("child/grammar", child);
    client.open("grammar");
    client.open("code");
    rename(&mut client, "code", "self.halves.le|ft", "leftSide");
    rename(&mut client, "grammar", "token PA|IR", "BOTH");
    rename(&mut client, "grammar", "BOTH <hal|ves>", "<parts>");
    rename(&mut client, "code", "self.v|ar", "type");
    rename(&mut client, "grammar", "Pair|Exp", "BothExp");

    assert_has(&client.text("grammar"), "token BOTH 'pair'\n%\n<exp>:BothExp ::= BOTH <parts>halves\n");
    assert_has(&client.text("grammar"), "<parts> ::= <exp>leftSide COMMA <exp>rightSide <VAR>type\n");
    let code =
        CODE.replace(".left.", ".left_side.").replace("{left}", "{left_side}").replace(".var", ".type_");
    assert_eq!(client.text("code"), code.replace("Halves", "Parts").replace("PairExp", "BothExp"));
    client.prefix = "";
    let child = child.replace("<PAIR> <PAIR>", "<BOTH>pair <BOTH>").replace(".left.", ".left_side.");
    assert_eq!(client.text("child/grammar"), child.replace("Halves", "Parts").replace("PairExp", "BothExp"));
}

#[test]
fn what_cannot_be_done_whole_is_refused() {
    let mut client = pairs();
    client.open("grammar");
    client.open("code");
    for (place, new_name, reason) in [
        ("COM|MA", "SEP", "is in a bundled language too"),
        ("<e|xp>left", "term", "is in a bundled language too"),
        ("right|Side", "other", "cannot be sure that the `right_side` at"),
        ("<exp>le|ft", "var", "already has a `var`"),
        ("token PA|IR", "LET", "already has a `LET`"),
        ("token PA|IR", "two words", "is not a name"),
        ("token PA|IR", "lower", "would have an error"),
        ("<hal|ves> ::=", "val", "is in use"),
    ] {
        assert_has(&client.try_at("rename", "grammar", place, new_name).unwrap_err(), reason);
    }
    client.set("grammar", &GRAMMAR.replace("COMMA", "| COMMA"));
    assert_has(&client.try_at("rename", "grammar", "token PA|IR", "BOTH").unwrap_err(), "could hide a use");
}

#[test]
fn a_class_is_told_from_rusts_names() {
    let mut client = Client::start();
    let code = "fn g() { #[cfg(false)] #[derive(Item)] struct S; } enum E { Item(Item) } fn f(_: impl Iterator<Item = Item>) { E::Item; } // Item";
    client.set("grammar", &format!("N '1'\n%\n<item> ::= N\n%\nM %%% {code} %%%\n"));
    rename(&mut client, "grammar", "it|em", "part");
    assert_has(
        &client.text("grammar"),
        &code.replace("Item(Item)", "Item(Part)").replace("= Item", "= Part"),
    );
    client.edit("grammar", "fn g", "use other::Part; fn g");
    assert_has(&client.try_at("rename", "grammar", "pa|rt", "item2").unwrap_err(), "after the `use`");
}

#[test]
fn lists_and_plcc_ngs_notation_keep_their_forms() {
    let mut client = Client::start();
    client.set(
        "spec",
        "token N '\\d'\n%\n<Top> **= <N>\n%\nRust\nTop %%% fn f(&self) -> usize { self.n_list.len() } %%%\n",
    );
    rename(&mut client, "spec", "n_|list", "digit_list");
    assert_has(
        &client.text("spec"),
        "<Top> **= <N:digit>\n%\nRust\nTop %%% fn f(&self) -> usize { self.digit_list.len() }",
    );
}

#[test]
fn a_rename_fits_a_file_that_changed_on_the_disk() {
    let mut client = pairs();
    client.open("grammar");
    client.diagnostics("grammar");
    let moved = format!("# A new first line.\n{CODE}");
    client.folder.write("my pairs é/code", &moved);
    let edit = client.try_at("rename", "grammar", ":Pair|Exp", "Couple").unwrap();
    client.apply(&edit);
    assert_eq!(client.text("code"), moved.replace("PairExp", "Couple"));
}

#[test]
fn a_rename_that_would_not_compile_is_refused() {
    let mut client = Client::start();
    let code = "macro_rules! size { ($it:expr, $field:ident) => { $it.$field.len() }; }\nfn size(&self) -> usize { size!(self, word) }";
    client.set("grammar", &format!("token A 'a'\n%\n<s> ::= <A>word\n%\nS\n%%%\n{code}\n%%%\n"));
    assert_has(&client.try_at("rename", "grammar", "<A>wo|rd", "text").unwrap_err(), "would not compile");
}

#[test]
fn a_quoted_token_keeps_its_text() {
    let mut client = pairs();
    client.set("quotes/grammar", "token SEMI ';'\ntoken ID '\\w+'\n%\n<s> ::= 'say' <ID> ';' SEMI\n");
    assert_has(&client.at("hover", "quotes/grammar", "'s|ay'").to_string(), "the token `SAY`");
    assert_has(&client.try_at("rename", "quotes/grammar", "'s|ay'", "TELL").unwrap_err(), "no `token` line");
    rename(&mut client, "quotes/grammar", "<ID> '|;'", "END");
    assert_eq!(
        client.text("quotes/grammar"),
        "token END ';'\ntoken ID '\\w+'\n%\n<s> ::= 'say' <ID> ';' END\n"
    );
}
