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

#[test]
fn references_thunks_and_objects_get_boxes() {
    let cases = [
        ("NEED", "let a = 1 in .proc(p, q) +(p, q)(a, add1(a))", ["ValRef", "ThunkRef"]),
        ("OBJ", "let it = new class field f end in <it>f", ["ObjectVal", "ClassVal"]),
    ];
    for (language, program, kinds) in cases {
        let boxes = record(language, program)["boxes"].to_string();
        kinds.iter().for_each(|kind| assert_has(&boxes, kind));
    }
}

#[test]
fn another_representation_is_shown_as_frames() {
    let folder = Folder::with("grammar", "%extends V3\n%\n%\n#include Env/datatype\n");
    assert_has(&folder.run(&["trace", "-e", "let a = 1 in let b = 2 in a"]).ok(), "E2{b=2} → E1{a=1} → E0{}");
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
fn a_trace_of_format_1_opens_whole() {
    let (folder, saved) = (Folder::new(), format!("{ROOT}/tests/saved/trace-format-1.json"));
    insta::assert_snapshot!(folder.run(&["trace", "--load", &saved]).ok());
    let json = |text: String| serde_json::from_str::<Value>(&text).unwrap();
    assert_eq!(json(folder.run(&["trace", "--load", &saved, "--json"]).ok()), json(folder.read(&saved)));
}

#[test]
fn a_damaged_or_newer_trace_is_refused() {
    let (folder, mut trace) = (Folder::new(), record("V4", "1"));
    trace["steps"][0]["boxes"][0] = 99.into();
    folder.write("damaged", trace.to_string());
    folder.run(&["trace", "--load", "damaged"]).fails_with("step 1 refers to something");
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
