//! `doc`, `parse --svg`, and what `playground` does without WebAssembly.

use crate::support::{Folder, assert_has};

#[test]
fn the_page_has_diagrams_types_and_changes() {
    let folder = Folder::new();
    folder.run(&["doc", "V2", "-o", "v2.html"]).ok();
    let page = folder.read("v2.html");
    assert_eq!(page.matches("<svg").count(), 4);
    ["Changes from V1", "token IF", "test_exp", "fn eval("].iter().for_each(|part| assert_has(&page, part));
    assert!(!page.contains("src=") && !page.contains("<link"));
}

#[test]
fn text_stays_text_in_a_picture() {
    let folder = Folder::with("grammar", "# <script>\ntoken TAG '<script>'\nskip NL '\\n'\n%\n<s> ::= TAG\n");
    folder.run(&["doc", "-o", "page.html"]).ok();
    folder.run(&["parse", "-e", "<script>", "--svg", "tree.svg"]).ok();
    for picture in [folder.read("page.html"), folder.read("tree.svg")] {
        assert_has(&picture, "&lt;script&gt;");
        assert!(!picture.contains("<script>"));
    }
}

#[cfg(unix)]
#[test]
fn a_playground_without_its_target_names_the_command_that_adds_it() {
    // A compiler that looks for other targets' libraries in an empty folder.
    let script = "#!/bin/sh\nif [ \"$2\" = target-libdir ]; then echo /nowhere; else exec rustc \"$@\"; fi\n";
    let folder = Folder::with("compiler", script);
    let refused = folder.shell("chmod +x compiler && RUSTC=$PWD/compiler plcc-rs playground V6");
    refused.fails_with("help: run `rustup target add wasm32-unknown-unknown`");
    assert!(!folder.0.join("V6-playground.html").exists());
}
