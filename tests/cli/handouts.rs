//! `new --copy`, and its gaps.

use crate::support::{Folder, assert_has};
use std::collections::BTreeMap;

/// The spec files of a folder, by name.
fn spec_files(folder: &Folder, name: &str) -> BTreeMap<String, String> {
    let paths = folder.0.join(name).read_dir().unwrap().map(|entry| entry.unwrap().path());
    let read = |path: std::path::PathBuf| {
        Some((path.file_name()?.to_str()?.to_owned(), std::fs::read_to_string(&path).ok()?))
    };
    paths.filter_map(read).collect()
}

#[test]
fn every_bundled_language_is_copied_as_one_language() {
    let folder = Folder::new();
    for name in plcc_rs::BUNDLE.iter().filter_map(|(path, _)| path.strip_suffix("/grammar")) {
        folder.run(&["new", name, "--from", name, "--copy"]).ok();
        assert_eq!(folder.run(&["check", name]).err, "", "{name}");
        let files = spec_files(&folder, name);
        let text: String = files.values().cloned().collect();
        assert!(["%extends", "%remove", "super_", "../"].iter().all(|word| !text.contains(word)), "{name}");
        let rules = files["grammar"].lines().filter(|line| line.starts_with('<'));
        let arrows: Vec<_> = rules.map(|rule| rule.find('=')).collect();
        assert!(arrows.iter().all(|arrow| *arrow == arrows[0]), "{name}");
    }
    let prop = spec_files(&folder, "PROP");
    assert!(prop.keys().eq(["class", "code", "grammar", "prim", "ref", "text", "val"]));
    for (file, block) in
        [("code", "LetpropExp"), ("prim", "LTPrim"), ("ref", "PropRef"), ("class", "ClassDecl")]
    {
        assert_has(&prop[file], &format!("\n{block}\n%%%\n"));
    }
    assert_has(&prop["val"], "// The environment of a call");
    assert!(!prop["code"].contains("Call by value"));
    assert!(!folder.read("TYPE1/code").contains("fn eval_type"));
}

const PARENT: &str = r#"skip SPACE '\s+'
token NUM '\d+'
token OLD 'old'
%
<s> ::= <e>
<e>:Num ::= <NUM>
<e>:OldForm ::= OLD
%
# It prints each step. OldForm has none.
S
%%%
fn run(&self) -> Result<()> {
    println!("{} {} {} {}", self.tail(1)?, self.single(1), self.hidden(1), self.moved(1));
    println!("{:?} {}", self.early(0), self.e.size());
    println!("{}", self.e);
    Ok(())
}

fn tail(&self, n: i64) -> Result<i64> {
    let doubled = n * 2;
    Ok(doubled)
}

fn single(&self, n: i64) -> i64 { twice(n) }
fn hidden(&self, n: i64) -> i64 { twice(n) }
fn moved(&self, n: i64) -> i64 { twice(n) }
fn early(&self, n: i64) -> Option<i64> { halve(1_i64.checked_div(n)?) }
%%%

Helpers
%%%
// Doubles a number. Only `OldForm` needs it checked.
fn twice(n: i64) -> i64 { n * 2 }
fn halve(n: i64) -> Option<i64> { Some(n / 2) }
fn digits() -> impl Iterator<Item = u8> { 0..10 }
%%%

Num
%%%
display!("secret {num}");
%%%

Num:init
%%%
let twice = self.num.len();
print!("{twice} ");
%%%
"#;

const CHILD: &str = r#"%extends ../parent
%remove OLD OldForm
%
%
S
%%%
fn tail(&self, n: i64) -> Result<i64> {
    print!("tail ");
    self.super_tail(n)
}

fn single(&self, n: i64) -> i64 { self.super_single(n) + 10 }
fn hidden(&self, n: i64) -> i64 { let twice = 20; self.super_hidden(n) + twice }
fn moved(&self, n: i64) -> i64 { let n = n + 30; self.super_moved(n) + self.basic_moved() }
fn basic_moved(&self) -> i64 { 100 }
fn early(&self, n: i64) -> Option<i64> { self.super_early(n).or(Some(7)) }
%%%

E
%%%
#[required]
fn size(&self) -> usize { 1 }
%%%

Num:init
%%%
if twice(self.num.parse()?) == 0 { fail!("no zero"); }
%%%
"#;

fn layers() -> Folder {
    let folder = Folder::with("parent/grammar", PARENT);
    folder.write("child/grammar", CHILD);
    folder
}

#[test]
fn an_inherited_method_is_folded_in_only_where_that_means_the_same() {
    let folder = layers();
    folder.run(&["new", "copy", "--from", "child", "--copy"]).ok();
    let code = folder.read("copy/code");
    assert_has(&code, "    print!(\"tail \");\n    let doubled = n * 2;\n    Ok(doubled)\n}");
    assert_has(&code, "{ twice(n) + 10 }");
    assert_has(&code, "# It prints each step.\nS\n");
    assert_has(&code, "// Doubles a number.\nfn twice");
    assert_has(&code, "#[required(except(Num))]");
    let ran = folder.eval("copy", "5 0").fails_with("no zero");
    assert_eq!(ran.out, "1 tail 2 12 22 162\nSome(7) 1\nsecret 5\n1 ");
    assert!(!ran.err.contains("warning"), "{}", ran.err);
}

#[test]
fn gaps_build_and_hold_none_of_the_answer() {
    let folder = layers();
    let leave_out =
        |names: &str| folder.run(&["new", "copy", "--from", "child", "--copy", "--leave-out", names]);
    leave_out("E,twice").fails_with("there is no code named `twice`");
    leave_out("S.tial").fails_with("`S.tail`");
    leave_out("Helpers").fails_with("an `impl` type");
    assert!(!folder.0.join("copy").exists());

    leave_out("E,S.early,S.tail").ok();
    let code = folder.read("copy/code");
    assert!(
        ["secret", "no zero", "checked_div", "doubled"].iter().all(|answer| !code.contains(answer)),
        "{code}"
    );
    let ran = folder.eval("copy", "5").fails_with("Num:init is not written yet");
    assert!(!ran.err.contains("warning"), "{}", ran.err);
}

#[test]
fn a_file_of_a_copy_takes_no_name_that_is_needed() {
    let folder = Folder::with(
        "mine/spec",
        "token A 'a'\n%\n<s> ::= A\n%\n#include grammar.rs\n#include Tests\n#include Code\n",
    );
    for (file, block) in [("grammar.rs", "One"), ("Tests", "Two"), ("Code", "Three")] {
        folder
            .write(&format!("mine/{file}"), format!("{block} %%% fn {}() {{}} %%%\n", block.to_lowercase()));
    }
    folder.run(&["new", "copy", "--from", "mine", "--copy"]).ok();
    assert!(spec_files(&folder, "copy").keys().eq(["code", "grammar", "grammar.rs"]));
    assert_has(&folder.read("copy/code"), "fn two");
    assert_has(&folder.read("copy/code"), "fn three");
}
