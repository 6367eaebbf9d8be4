//! `fix` mends each mistake in `tests/advice`, unless only its author can.
//!
//! There, `== exp` and `== prim` start the body of a new expression's `eval` or a new primitive's
//! `apply`, and `== exp block` a whole block. `guess` marks a mistake whose cure is shown but not made, and
//! `told` one that has none. `: PROGRAM => OUTPUT` runs the mended code, with `@` for its token. `Mine`
//! becomes a name of the attempt's own. A dozen attempts share a language, to save compilations.

use crate::support::{Folder, ROOT, assert_has, is_full_sweep, samples};
use plcc_generator::advice;
use plcc_generator::diagnostic::Diagnostic;
use plcc_generator::files::{Files, Origin};
use plcc_generator::proposals::{Message, Proposer};
use plcc_generator::{Depth, Project};
use proptest::{collection::vec, sample::Index};

struct Attempt {
    number: usize,
    heading: String,
    text: String,
    /// A program, and what it prints.
    run: Option<(String, String)>,
}

impl Attempt {
    fn is(&self, word: &str) -> bool {
        self.heading.split(' ').any(|it| it == word)
    }

    fn file(&self) -> String {
        format!("attempt{}", self.number)
    }
}

fn attempts(tables: &[&str]) -> Vec<Attempt> {
    let read = |name| std::fs::read_to_string(format!("{ROOT}/tests/advice/{name}.txt")).unwrap();
    let tables: Vec<String> = tables.iter().map(|name| format!("\n{}", read(name))).collect();
    let paragraphs = tables.iter().flat_map(|table| table.split("\n== ").skip(1));
    let attempt = |(number, paragraph): (usize, &str)| {
        let (heading, code) = paragraph.split_once('\n').unwrap();
        let (heading, run) =
            heading.split_once(": ").map_or((heading, None), |(it, run)| (it, run.split_once(" => ")));
        let frame = match heading {
            _ if heading.contains("block") => "CODE",
            _ if heading.starts_with("prim") => "fn apply(&self, args: &[Val]) -> Result<Val> {\nCODE\n}",
            _ => "fn eval(&self, env: &Env) -> Result<Val> {\nCODE\n}",
        };
        let text = format!("Mine\n%%%\n{}\n%%%\n", frame.replace("CODE", code.trim_end()));
        Attempt {
            number,
            heading: heading.to_owned(),
            text: text.replace("Mine", &format!("Mine{number}")),
            run: run
                .map(|(program, output)| (program.replace('@', &format!("@{number}@")), output.to_owned())),
        }
    };
    paragraphs.enumerate().map(attempt).collect()
}

fn write_language(folder: &Folder, attempts: &[&Attempt]) {
    let (mut tokens, mut rules, mut includes) = (String::new(), String::new(), String::new());
    for attempt in attempts {
        let n = attempt.number;
        tokens += &format!("token MINE{n} '@{n}@'\n");
        rules += &match attempt.is("prim") {
            true => format!("<prim>:Mine{n} ::= MINE{n}\n"),
            false => format!(
                "<exp>:Mine{n} ::= MINE{n} <VAR> <LIT> <exp>testExp <exp>bodyExp LPAREN <rands> RPAREN\n"
            ),
        };
        includes += &format!("#include {}\n", attempt.file());
        folder.write(&attempt.file(), &attempt.text);
    }
    folder.write("grammar", format!("%extends REF\n{tokens}%\n{rules}%\n{includes}"));
}

/// Checks each attempt's outcome, and returns all that the tool said.
fn check_outcomes(attempts: &[Attempt]) -> String {
    let folder = Folder::new();
    let mut said = String::new();
    let (unmendable, mendable): (Vec<_>, Vec<_>) =
        attempts.iter().partition(|it| it.is("guess") || it.is("told"));
    for attempts in mendable.chunks(12) {
        write_language(&folder, attempts);
        let fixed = folder.run(&["fix"]);
        said += &fixed.err;
        assert!(!fixed.err.contains("warning: an error here"), "{}", fixed.err);
        let diff = fixed.ok();
        let runs = attempts.iter().filter_map(|it| it.run.clone());
        let (programs, outputs): (Vec<String>, Vec<String>) = runs.unzip();
        if !programs.is_empty() {
            assert_eq!(folder.eval(".", &programs.join("\n")).ok(), outputs.join("\n") + "\n", "{diff}");
        }
    }
    for attempt in unmendable {
        write_language(&folder, &[attempt]);
        let fixed = folder.run(&["fix"]);
        assert_eq!(folder.read(&attempt.file()), attempt.text);
        assert_has(&fixed.err, &format!("--> {}", attempt.file()));
        assert_eq!(fixed.err.contains("write line"), attempt.is("guess"), "{}", fixed.err);
        said += &fixed.err;
    }
    for unwanted in ["let _ =", "`Kind`", "semantics::", "SliceIndex", "docs/", "_inner", "_copy_"] {
        assert!(!said.contains(unwanted), "{unwanted} is in:\n{said}");
    }
    said
}

#[test]
fn a_cure_keeps_the_meaning() {
    check_outcomes(&attempts(&["meaning"]));
}

#[test]
fn every_rule_mends_its_mistake() {
    let all = attempts(&["java", "runtime", "homework", "meaning"]);
    if !is_full_sweep() {
        let sample = all.into_iter().filter(|it| !it.is("guess") && !it.is("told")).step_by(20);
        check_outcomes(&Vec::from_iter(sample));
        return;
    }
    let said = check_outcomes(&all).replace('\n', " ");
    let is_said = |sentence: &&str| {
        let words = |piece: &str| piece.trim_start_matches(char::is_alphanumeric).to_owned();
        let pieces = |half: &str| format!("${half}").split('$').map(words).collect::<Vec<_>>();
        sentence.split("; ").flat_map(pieces).all(|it| said.contains(&it))
    };
    let untried: Vec<&str> = advice::sentences().filter(|it| !is_said(it)).collect();
    assert!(untried.is_empty(), "no attempt tries these rules: {untried:#?}");
}

#[test]
fn a_block_on_one_line_stays_on_one_line() {
    let folder = Folder::with(
        "grammar",
        "%extends V1\n%\n%\nVarExp %%% public void show() { System.out.println(var); } %%%\n",
    );
    let err = folder.run(&["check"]).fails_with("write line 4 as:").err;
    assert_has(&err, "VarExp %%% fn show(&self) -> Result<()> { println!(\"{}\", self.var); Ok(()) } %%%");
}

#[test]
fn a_loop_or_a_switch_that_would_change_its_meaning_is_not_translated() {
    for body in ["for (int i = 1; i < 9; i *= 2) { continue; }", "switch (1) { case 1: a(); case 2: b(); }"] {
        let spec = format!("token A 'a'\n%\n<s> ::= A\n%\nS\n%%%\nfn f(&self) {{\n{body}\n}}\n%%%\n");
        let mut project = unsaved(spec);
        project.analyse(Depth::Everything);
        let [error] = project.diagnostics.all() else { panic!("{body}") };
        assert!(error.proposals.is_empty() && !error.explanations.is_empty(), "{error:?}");
    }
}

fn unsaved(spec: String) -> Project {
    let (origin, mut files) = (Origin::Disk("unsaved".into()), Files::new(&[]));
    files.unsaved.insert(origin.clone(), spec);
    Project::load(origin, files)
}

#[test]
fn a_damaged_attempt_gets_edits_that_can_be_made() {
    let attempts = attempts(&["java", "homework", "meaning"]);
    let scraps = [
        "", "(", ")", "{", "}", ";", "?", ":", "<", "\"", "'", "é", "\n", "new ", "case ", "class ", ",",
        "()", "{}", "|",
    ];
    let count = std::env::var("PROPTEST_CASES").map_or(60, |it| it.parse().unwrap());
    let any = proptest::arbitrary::any::<(Index, Index, u8)>;
    let mut proposed = 0;
    for (number, damage) in samples(vec(any(), 1..4), count).into_iter().enumerate() {
        let text = &attempts[number % attempts.len()].text;
        let mut code: Vec<char> = text.split("%%%").nth(1).unwrap().trim().chars().collect();
        for (at, scrap, length) in damage {
            let start = at.index(code.len() + 1);
            code.splice(start..code.len().min(start + usize::from(length % 4)), scrap.get(&scraps).chars());
        }
        let mut project = unsaved(format!(
            "token A 'a'\n%\n<s> ::= <A>testExp\n%\nS\n%%%\n{}\n%%%\n",
            String::from_iter(code)
        ));
        project.analyse(Depth::Everything);
        project.diagnostics.render(&project.files, false);
        for edits in project.diagnostics.all().iter().flat_map(|it| &it.proposals).map(|it| &it.edits) {
            let file = edits[0].0.file;
            assert_ne!(project.files.edited_file(file, edits), *project.files.all()[file].text);
            proposed += 1;
        }
    }
    assert!(proposed > count / 10, "{proposed}");
}

#[test]
fn every_member_of_good_rust_is_told_from_java() {
    let mut wrong = Vec::new();
    for name in ["OBJ", "ABC", "THREADCONT"] {
        let origin = Origin::find(name.as_ref(), plcc_rs::BUNDLE).unwrap();
        let mut project = Project::load(origin, Files::new(plcc_rs::BUNDLE));
        let language = project.runnable().unwrap();
        let proposer = Proposer::new(language.analysed(&project.files));
        assert!(language.semantics.members().count() > 20);
        for member in language.semantics.members().step_by(if is_full_sweep() { 1 } else { 5 }) {
            let diagnostic = Diagnostic::error("other").at(member.text);
            let advised = proposer.diagnostic(&Message { diagnostic, suggestions: vec![] });
            if advised.message != "other" {
                wrong.push(format!("{}: {}", advised.message, project.files.text(advised.labels[0].0)));
            }
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}
