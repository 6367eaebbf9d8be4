//! `grade` on what students and course systems really send. The languages have only tokens, so they need no
//! build.

use crate::grade::{TOKENS, assignment, grade};
use crate::support::{Folder, assert_has};
use std::io::{Cursor, Write};

/// It passes the open case, which is worth 1 of the 3 points.
const STARTER: &str = "skip WS '\\s+'\ntoken A 'a'\n";

fn zip_of(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in files {
        zip.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(bytes).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

/// The rows of the CSV, without its header.
fn rows(folder: &Folder, arguments: &str) -> Vec<String> {
    grade(folder, &format!("{arguments} --csv -")).ok().lines().skip(1).map(str::to_owned).collect()
}

#[track_caller]
fn assert_not_graded(row: &str, why: &str) {
    assert!(row.contains(",,3,") && row.contains("not graded: ") && row.ends_with(",,,"), "{row}");
    assert_has(row, why);
}

#[test]
fn where_the_work_is_in_doubt_there_is_no_score() {
    let folder = assignment();
    let with_include = format!("{STARTER}#include more\n");
    let signed = format!("Name: Ann\n{TOKENS}");
    for (files, why) in [
        (
            vec![("starter/grammar", STARTER), ("work/hw1/grammar", TOKENS)],
            "`starter/grammar`, `work/hw1/grammar`",
        ),
        (vec![("grammar", STARTER), ("grammar (1)", TOKENS)], "`grammar`, `grammar (1)`"),
        (vec![("grammar", STARTER), ("spec", TOKENS)], "`grammar`, `spec`"),
        (vec![("grammar", STARTER), ("final.txt", TOKENS)], "`final.txt`, `grammar`"),
        (
            vec![("hw1/grammar", STARTER), ("hw2/grammar", "%extends ../hw1\n")],
            "`hw1/grammar`, `hw2/grammar`",
        ),
        (vec![("grammar", &with_include), ("more", "\n"), ("more copy", "oops")], "`more copy` is not used"),
        (vec![("grammar", STARTER), ("answer", &signed)], "`answer` is not used"),
        (vec![("grammar", STARTER), ("work.tar.gz", "")], "only zips are opened"),
        (vec![("grammar", &with_include), ("more.txt", "")], "needs `more`"),
        (vec![("essay.pdf", "%PDF")], "no spec, only `essay.pdf`"),
        (vec![("grammar", "%extends ../my-V3\n")], "needs `../my-V3`"),
    ] {
        _ = std::fs::remove_dir_all(folder.0.join("ann"));
        files.iter().for_each(|(name, text)| folder.write(&format!("ann/{name}"), text));
        assert_not_graded(&rows(&folder, "ann")[0], why);
    }
    folder.write("bob/grammar", STARTER);
    folder.write("bob/work.zip", zip_of(&[("grammar", TOKENS.as_bytes())]));
    assert_not_graded(&rows(&folder, "bob")[0], "`grammar`, `work.zip/grammar`");
}

#[test]
fn where_there_is_no_doubt_the_graded_file_is_named() {
    let folder = assignment();
    let notes = "I added this line:\ntoken B 'b'\n";
    for (files, graded) in [
        (
            vec![("grammar", TOKENS), ("grammar.bak", STARTER), ("grammar~", STARTER), ("notes", notes)],
            "grammar",
        ),
        (vec![("a/grammar", TOKENS), ("b/grammar", &TOKENS.replace('\n', "\r\n"))], "a/grammar"),
        (vec![("grammar", TOKENS), ("spec", "Add a token."), ("todo", "skip the first test")], "grammar"),
        (vec![("grammar", TOKENS), ("code", "S\n%%%\n%%%\n")], "grammar (not used: `code`)"),
        (vec![("hw/Grammar.txt", TOKENS)], "hw/Grammar.txt"),
        (vec![("grammar", "%extends old\ntoken B 'b'\n"), ("old/grammar", STARTER)], "grammar"),
        (vec![("spec", "#include tokens\n"), ("tokens", TOKENS)], "spec"),
    ] {
        _ = std::fs::remove_dir_all(folder.0.join("ann"));
        files.iter().for_each(|(name, text)| folder.write(&format!("ann/{name}"), text));
        assert_eq!(rows(&folder, "ann"), [format!("ann,3,3,,1,2,{graded}")]);
    }
    assert_has(
        &grade(&folder, "ann --feedback notes --junit out.xml --gradescope out.json").ok(),
        "2/2  spec",
    );
    for report in ["notes/ann.txt", "out.xml", "out.json"] {
        assert_has(&folder.read(report), "Graded: spec");
    }
}

#[test]
fn over_a_base_only_changed_files_can_be_the_work() {
    let folder = assignment();
    folder.write("handout/grammar", "#include tokens\n");
    folder.write("handout/tokens", STARTER);
    for (name, text) in [
        ("ann/starter/tokens", &*STARTER.replace('\n', "\r\n")),
        ("ann/work/hw1/tokens", TOKENS),
        ("bob/tokens", "token C 'c'\n"),
        ("bob/work/tokens", TOKENS),
        ("cy/tokens", STARTER),
        ("cy/tokens (1)", TOKENS),
        ("di/tokens", STARTER),
        ("ed/grammar", "#include tokens\n"),
        ("ed/Tokens", TOKENS),
        ("fay/tokens", STARTER),
        ("fay/answer", "token B 'b'"),
    ] {
        folder.write(&format!("class/{name}"), text);
    }
    let rows = rows(&folder, "--base handout class/*");
    assert_eq!(rows[0], "ann,3,3,,1,2,work/hw1/tokens");
    assert_not_graded(&rows[1], "`tokens`, `work/tokens`");
    assert_not_graded(&rows[2], "`tokens (1)` is not used");
    assert_eq!(rows[3], "di,1,3,failed secret/b,1,0,\"the hand-out, unchanged\"");
    assert_not_graded(&rows[4], "`Tokens` is not used");
    assert_not_graded(&rows[5], "nothing includes `answer`");
    let warning = grade(&folder, "--base handout class/ann").err;
    assert_has(&warning, "the hand-out earns 1 of 3 points with no change, from `open`");
    folder.write("cases/cases.toml", "format = 1\ncases.open.points = 0\n");
    assert_eq!(grade(&folder, "--base handout class/ann").err, "");
}

#[test]
fn borrowed_work_is_not_graded_and_other_outside_files_are_named() {
    let folder = assignment();
    folder.write("class/ann/grammar", TOKENS);
    folder.write("class/bob/grammar", "%extends ../ann\n");
    folder.write("class/cy/grammar", "#include ../../cases/secret/b.expected\n");
    folder.write("class/di/grammar", "#include ../../common\n");
    folder.write("common", TOKENS);
    let found = rows(&folder, "class/* --feedback notes");
    assert_eq!(found[0], "ann,3,3,,1,2,grammar");
    assert_not_graded(&found[1], "which is part of another submission");
    assert_not_graded(&found[2], "which is part of the cases");
    assert!(!folder.read("notes/cy.txt").contains("B 'b'"));
    assert_eq!(found[3], "di,3,3,,1,2,grammar (with `common` from outside)");

    folder.write("model/grammar", TOKENS);
    std::fs::rename(folder.0.join("cases"), folder.0.join("model/tests")).unwrap();
    folder.write("class/bob/grammar", "%extends ../../model\n");
    let table = folder.run(&["grade", "--cases", "model/tests", "class/bob", "model"]).ok();
    assert_has(&table, "model         3/3");
    assert_has(&table, "not graded: it uses `model/grammar`, which is part of the model");
}

#[cfg(unix)]
#[test]
fn a_link_to_a_classmates_file_is_borrowing_too() {
    let folder = assignment();
    folder.write("handout/grammar", STARTER);
    folder.write("class/ann/grammar", TOKENS);
    folder.shell("mkdir class/bob; ln -s ../ann/grammar class/bob/grammar").ok();
    for arguments in ["class/*", "--base handout class/*"] {
        assert_not_graded(&rows(&folder, arguments)[1], "another submission");
    }
}

#[test]
fn feedback_never_goes_to_another_students_file() {
    let folder = assignment();
    for name in ["a&b", "a_b", "a_b_"] {
        folder.write(&format!("class/{name}/grammar"), TOKENS);
    }
    for arguments in ["class/*", "class/a&b", "class/*"] {
        grade(&folder, &format!("{arguments} --feedback notes")).ok();
        for (file, name) in [("a_b", "a_b"), ("a_b_", "a_b_"), ("a_b (2)", "a&b")] {
            assert_has(&folder.read(&format!("notes/{file}.txt")), &format!("for {name}.\n"));
        }
        assert_eq!(folder.0.join("notes").read_dir().unwrap().count(), 3);
    }
}

#[test]
fn a_canvas_download_gives_a_row_for_each_student_zipped_or_not() {
    let folder = assignment();
    let inner = zip_of(&[("hw\\grammar", TOKENS.as_bytes()), ("__MACOSX/hw/._grammar", b"\0")]);
    let files: [(&str, &[u8]); 9] = [
        ("doejo_11_901_grammar-1.txt", TOKENS.as_bytes()),
        ("doejo_LATE_12_902_grammar", STARTER.as_bytes()),
        ("kim_13_903_hw.zip", &inner),
        ("lee_14_904_spec", b"#include part-1\n#include more\n"),
        ("lee_14_905_part-1", STARTER.as_bytes()),
        ("lee_14_906_more-2", b"token B 'b'\n"),
        ("roe_15_907_grammar", STARTER.as_bytes()),
        ("roe_15_908_grammar-1", TOKENS.as_bytes()),
        ("zed_16_text.html", b"<p>Sorry</p>"),
    ];
    folder.write("submissions.zip", zip_of(&files));
    files.iter().for_each(|(name, bytes)| folder.write(&format!("unpacked/submissions/{name}"), bytes));
    for download in ["submissions.zip", "unpacked"] {
        let rows = rows(&folder, &format!("--class {download} --feedback notes"));
        assert_eq!(
            rows[..4],
            [
                "doejo,11,no,3,3,,1,2,grammar-1.txt",
                "doejo,12,yes,1,3,failed secret/b,1,0,grammar",
                "kim,13,no,3,3,,1,2,hw.zip/hw/grammar",
                "lee,14,no,3,3,,1,2,spec",
            ]
        );
        assert_not_graded(&rows[4], "`grammar`, `grammar-1`");
        assert_not_graded(&rows[5], "only `text.html`");
        assert_has(&folder.read("notes/doejo 12.txt"), "Score: 1/3");
    }
    assert_eq!(folder.read("unpacked/submissions/lee_14_906_more-2"), "token B 'b'\n");
    folder.write("unpacked/submissions/todo", "");
    assert_has(&grade(&folder, "--class unpacked").err, "`todo` is not named for any student");
    grade(&folder, "--class cases").fails_with("leave out --class");
    grade(&folder, "--class cases/open.input").fails_with("cannot read cases/open.input as a zip");
}

#[test]
fn a_moodle_download_is_read_with_folders_or_without() {
    let folder = assignment();
    folder.write("moodle/Jo Doe_21_assignsubmission_file/hw/grammar", TOKENS);
    folder.write("moodle/Jo Doe_21_assignsubmission_onlinetext/onlinetext.html", "<p>Done</p>");
    assert_eq!(rows(&folder, "--class moodle"), ["Jo Doe,21,,3,3,,1,2,hw/grammar"]);
    folder.write("moodle/=Al_22_assignsubmission_file_grammar", TOKENS);
    assert_eq!(rows(&folder, "--class moodle")[0], "'=Al,22,,3,3,,1,2,grammar");
}

#[test]
fn a_bad_archive_is_not_graded_and_writes_nothing_outside() {
    let folder = assignment();
    let outside = tempfile::TempDir::with_prefix("outside").unwrap();
    let escaped = outside.path().join("escaped");
    let mut nested = zip_of(&[("grammar", TOKENS.as_bytes())]);
    for _ in 0..3 {
        nested = zip_of(&[("inner.zip", &nested)]);
    }
    let names: Vec<String> = (0..5001).map(|number| number.to_string()).collect();
    let many: Vec<(&str, &[u8])> = names.iter().map(|name| (name.as_str(), &b""[..])).collect();
    let bad = [
        (zip_of(&[(escaped.to_str().unwrap(), b"x")]), "leads out of its folder"),
        (zip_of(&[("a/../../../escaped", b"x")]), "leads out of its folder"),
        (nested, "more than 3 deep"),
        (zip_of(&many), "more than 5000 files"),
        (b"PK, but no zip".to_vec(), "cannot unpack `hw.zip`"),
    ];
    for (number, (bytes, _)) in bad.iter().enumerate() {
        folder.write(&format!("class/bad{number}_{number}_1_hw.zip"), bytes);
    }
    // A sparse file, so that the test writes little.
    std::fs::File::create(folder.0.join("class/big_8_1_film")).unwrap().set_len(201 << 20).unwrap();
    folder.write("class/good_9_1_grammar", TOKENS);
    let rows = rows(&folder, "--class class");
    rows.iter().zip(bad).for_each(|(row, (_, why))| assert_not_graded(row, why));
    assert_not_graded(&rows[5], "more than 200 MiB");
    assert_eq!(rows[6], "good,9,no,3,3,,1,2,grammar");
    assert!(!escaped.exists());
}

#[cfg(unix)]
#[test]
fn a_large_class_needs_no_more_open_files_than_a_small_one() {
    let folder = assignment();
    folder.write("handout/grammar", STARTER);
    for number in 0..60 {
        folder.write(&format!("class/student_{number}_1_grammar"), TOKENS);
    }
    let table =
        folder.shell("ulimit -n 48; plcc-rs grade --cases cases --base handout --class class -j 2").ok();
    assert_eq!(table.matches(" 3/3 ").count(), 60, "{table}");
}
