//! `trace`. The page is tested in a browser by `tests/browser`.

use crate::support::{Folder, ROOT, assert_has};
use serde_json::Value;

const STATIC_SCOPE: &str = "let x = 3 in let f = proc(y) +(x, y) in let x = 5 in .f(x)";

fn record(language: &str, program: &str) -> Value {
    serde_json::from_str(&Folder::new().run(&["trace", language, "--json", "-e", program]).ok()).unwrap()
}

fn steps(trace: &Value) -> &[Value] {
    trace["steps"].as_array().unwrap()
}

fn boxes<'a>(trace: &'a Value, step: &Value) -> Vec<&'a Value> {
    step["boxes"]
        .as_array()
        .unwrap()
        .iter()
        .map(|state| &trace["boxes"][state.as_u64().unwrap() as usize])
        .collect()
}

#[test]
fn the_tree_shows_static_scope() {
    insta::assert_snapshot!(Folder::new().run(&["trace", "V4", "-e", STATIC_SCOPE]).ok());
}

#[test]
fn a_letrec_closure_points_back_at_its_frame() {
    let trace = record("V6", "letrec f = proc() 1 in 2");
    let step = steps(&trace).iter().rfind(|step| step["node"] == "LitExp").unwrap();
    let closure = boxes(&trace, step).into_iter().find(|it| it["kind"] == "ProcVal").unwrap();
    let frame = boxes(&trace, step).into_iter().find(|it| it["id"] == step["env"]).unwrap();
    assert_eq!((&frame["rows"][0]["target"], &closure["rows"][2]["target"]), (&closure["id"], &frame["id"]));
}

#[test]
fn each_step_has_a_frame_as_it_was_then() {
    let trace = record("V6", "define n = 1 define n = 2");
    let shown =
        steps(&trace).iter().map(|step| boxes(&trace, step)[0]["rows"][0]["text"].as_str().unwrap_or("-"));
    assert_eq!(shown.collect::<String>(), "--1112");
}

fn text(language: &str, program: &str) -> String {
    Folder::new().run(&["trace", language, "-e", program]).ok()
}

#[test]
fn a_variable_keeps_one_reference_from_the_start_and_an_alias_shares_it() {
    let shown = text("NEED", "let a = 1 b = 1 in .proc(p, q) {q; set p = 5; q}(a, add1(b))");
    assert_has(&shown, "in E1{a=r1[1], b=r2[1]} → E0{}");
    assert_has(&shown, "E2{p=r1[1], q=thunk(not forced)} → E1{a=r1[1], b=r2[1]}");
    assert_has(&shown, "E2{p=r1[5], q=thunk(forced: 2)} → E1{a=r1[5], b=r2[1]}");
}

#[test]
fn frames_have_labels_and_plumbing_is_hidden_unless_asked_for() {
    let program = "define box = class field f method get = proc() f end  .<new box>get()";
    let shown = text("OBJ", program);
    assert_has(&shown, "fields of box{f=r");
    assert!(!shown.contains("self") && shown.lines().all(|line| line.chars().count() <= 120), "{shown}");
    assert_has(&Folder::new().run(&["trace", "OBJ", "--plumbing", "-e", program]).ok(), "super=");
}

#[test]
fn a_continuation_grows_and_shrinks_unless_calls_are_in_tail_position() {
    let lengths_at_calls = |program: &str| {
        let shown = text("HANDLER", program);
        let lines: Vec<&str> = shown.lines().collect();
        let at_calls = lines.windows(2).filter(|pair| pair[0].contains("│ if n then"));
        assert!(lines[lines.len() - 2].ends_with("pending: halt"), "{shown}");
        at_calls.map(|pair| pair[1].split('◂').count()).collect::<Vec<_>>()
    };
    assert_eq!(lengths_at_calls("letrec f = proc(n) if n then add1(.f(sub1(n))) else 0 in .f(2)"), [1, 3, 5]);
    assert_eq!(lengths_at_calls("letrec f = proc(n) if n then .f(sub1(n)) else 0 in .f(2)"), [1, 1, 1]);
}

#[test]
fn a_trace_of_each_format_opens_whole() {
    for format in 1..=3 {
        let (folder, saved) = (Folder::new(), format!("{ROOT}/tests/saved/trace-format-{format}.json"));
        let shown = folder.run(&["trace", "--load", &saved]).ok();
        insta::assert_snapshot!(format!("a_trace_of_format_{format}_opens_whole"), shown);
        let json = |text: String| serde_json::from_str::<Value>(&text).unwrap();
        assert_eq!(json(folder.run(&["trace", "--load", &saved, "--json"]).ok()), json(folder.read(&saved)));
        folder.run(&["trace", "--load", &saved, "--html", "a.html", "--derivation", "a.svg"]).ok();
    }
}

#[test]
fn a_throw_reads_as_a_jump_and_not_as_a_value() {
    let shown = text("HANDLER", "catch oops = handler(n) n in +(10, throw oops(4))");
    assert_has(&shown, "throw oops(4)  jumps, dropping 3 links");
    assert!(!shown.contains("throw oops(4)  ⇒ 4"), "{shown}");
}

const LETCC: &str = "%extends RANDSCONT
%
<exp>:LetccExp ::= 'letcc' <VAR> IN <exp>
%
LetccExp
%%%
fn step(&self, env: &Env, next: Cont) -> Result<Step> {
    let bindings = Bindings::from_lists(&[self.var], [next.clone()])?;
    Ok(self.exp.then(&env.extend_env(bindings), next))
}
%%%
";

#[test]
fn a_captured_continuation_has_an_arrow_to_its_links() {
    let folder = Folder::with("grammar", LETCC);
    let picture = folder.run(&["trace", "-e", "add1(letcc k in 1)", "--svg", "-"]).ok();
    assert_has(&picture, r#"class="arrow continues" data-from="1""#);
}

#[test]
fn a_method_of_super_is_found_under_its_own_name() {
    let trace = record("LOX", "class A { m() {} } class B < A { n() { super.m; } } B().n();");
    let step = steps(&trace).iter().rfind(|step| step["node"] == "SuperExp").unwrap();
    assert_eq!(step["found"]["name"], "m");
}

#[test]
fn no_two_frames_of_a_class_have_one_title() {
    let program = "define c = class static s = 1 method m = proc() s end  .<new c>m()";
    let picture = Folder::new().run(&["trace", "OBJ", "-e", program, "--svg", "-", "--unfold"]).ok();
    assert_eq!(picture.matches("statics of c").count(), 1, "{picture}");
}

#[test]
fn a_diagram_folds_the_frames_of_callers_unless_asked_not_to() {
    let program = "letrec sum = proc(n) if n then +(n, .sum(sub1(n))) else 0 in .sum(8)";
    let frames = |flags: &[&str]| {
        let picture =
            Folder::new().run(&[&["trace", "V5", "-e", program, "--svg", "-"], flags].concat()).ok();
        picture.matches(r#"class="box frame"#).count()
    };
    assert_eq!((frames(&[]), frames(&["--unfold"])), (3, 11));
}

#[test]
fn handlers_are_listed_with_the_continuation_that_each_returns_to() {
    let shown = text("HANDLER", "add1(catch oops = handler(n) n in throw oops(4))");
    assert_has(&shown, "handlers: oops: handler(n) n   pending: halt ◂ apply add1 ◂ operands (□)");
}

#[test]
fn another_representation_has_frames_closures_and_references() {
    let folder = Folder::with("grammar", "%extends REF\n%\n%\n#include Env/flat\n");
    let program = "let a = 1 in let f = proc(p) set p = 2 in .f(a)";
    assert_has(&folder.run(&["trace", "-e", program]).ok(), "E3{p=r1[1]} → E1{a=r1[1]} → E0{}");
    folder.run(&["trace", "-e", program, "--svg", "picture.svg"]).ok();
    assert_has(&folder.read("picture.svg"), r#"class="arrow captures" data-from="2" data-to="1""#);
}

#[test]
fn notation_that_means_nothing_where_it_stands_is_refused() {
    let folder = Folder::with(
        "grammar",
        "%extends V4\n%\n%\nBox\n%%%\nstruct Box { #[trace(plumbign)] lid: Val }\n%%%\n",
    );
    assert_has(&folder.run(&["check"]).fails_with("means nothing on a field").err, "`#[trace(plumbing)]`");
}

#[test]
fn a_failing_program_shows_its_steps() {
    let traced = Folder::new().run(&["trace", "V4", "-e", "+(1, oops)"]).fails_with("no binding for oops");
    assert_has(&traced.out, "│ 1  ⇒ 1");
    assert_has(&traced.out, "│ oops  ⇒ %%% Runtime error");
}

#[test]
fn recording_stops_at_the_limit_and_says_so() {
    let traced = Folder::new().run(&["trace", "V4", "--max-steps", "3", "-e", STATIC_SCOPE]);
    assert_has(&traced.err, "limit of 3 steps");
    assert!(traced.ok().ends_with("… (recording stopped after 3 steps)\n8\n"));
}

#[test]
fn a_damaged_or_newer_trace_is_refused() {
    let (folder, mut trace) = (Folder::new(), record("V4", "1"));
    trace["steps"][0]["boxes"][0] = 99.into();
    folder.write("damaged", trace.to_string());
    folder.run(&["trace", "--load", "damaged"]).fails_with("step 1 refers to something");
    trace["steps"][0]["boxes"][0] = 0.into();
    trace["links"] = serde_json::json!([{ "text": "endless", "pending": 0 }]);
    folder.write("circular", trace.to_string());
    folder.run(&["trace", "--load", "circular"]).fails_with("link 0 does not lead to an earlier one");
    folder.write("newer", r#"{"format": 99}"#);
    folder.run(&["trace", "--load", "newer"]).fails_with("upgrade plcc-rs");
}

#[test]
fn a_picture_does_not_replace_a_program() {
    let folder = Folder::with("prog", "1");
    folder.run(&["trace", "V4", "prog", "--html", "prog"]).fails_with("left alone");
    folder.run(&["trace", "V4", "prog", "--svg", "a.svg", "--step", "9"]).fails_with("there is no step 9");
    assert_eq!(folder.read("prog"), "1");
}
