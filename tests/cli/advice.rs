//! Following the first message mends each mistake in `tests/advice`.
//!
//! There, `== exp` and `== prim` start the body of a new expression's `eval` or a new primitive's
//! `apply`, and `== exp block` a whole block. `twice` allows a second message. After `== by hand`
//! comes what someone would write on reading a message that gives no lines to type. `Mine` becomes
//! a name of the attempt's own. All are parts of one language, so that a few compilations serve them all.

use crate::support::{Folder, ROOT, assert_has, samples};
use plcc_generator::advice::{self, Message};
use plcc_generator::diagnostic::Diagnostic;
use plcc_generator::files::{Files, Origin};
use plcc_generator::semantics::AnalysedSpec;
use plcc_generator::{Depth, Language, Project};
use proptest::{collection::vec, sample::Index};
use std::collections::BTreeMap;

struct Attempt {
    is_primitive: bool,
    text: String,
    by_hand: Option<String>,
    messages_left: usize,
    /// The attempt as it was first written, and each message that was followed.
    story: String,
}

fn attempts(table: &str) -> Vec<Attempt> {
    let mut attempts: Vec<Attempt> = Vec::new();
    let mut frame = String::new();
    for paragraph in format!("\n{table}").split("\n== ").skip(1) {
        let (heading, code) = paragraph.split_once('\n').unwrap();
        let is_new = heading != "by hand";
        if is_new {
            frame = match heading {
                _ if heading.contains("block") => "CODE",
                _ if heading.starts_with("prim") => "fn apply(&self, args: &[Val]) -> Result<Val> {\nCODE\n}",
                _ => "fn eval(&self, env: &Env) -> Result<Val> {\nCODE\n}",
            }
            .to_owned();
        }
        let name = format!("Mine{}", attempts.len() - usize::from(!is_new));
        let text =
            format!("Mine\n%%%\n{}\n%%%\n", frame.replace("CODE", code.trim_end())).replace("Mine", &name);
        match is_new {
            true => attempts.push(Attempt {
                is_primitive: heading.starts_with("prim"),
                story: text.clone(),
                text,
                by_hand: None,
                messages_left: if heading.ends_with("twice") { 2 } else { 1 },
            }),
            false => attempts.last_mut().unwrap().by_hand = Some(text),
        }
    }
    attempts
}

/// Does what each "write lines 3 to 5 as:" of a message says.
fn follow(message: &str, text: &str) -> Option<String> {
    let mut lines: Vec<String> = text.lines().map(str::to_owned).collect();
    let orders: Vec<&str> = message.split("= help: write line").skip(1).collect();
    for order in orders.iter().rev() {
        let (heading, new) = order.split_once(" as:\n")?;
        let numbers: Vec<usize> = heading.split(' ').filter_map(|word| word.parse().ok()).collect();
        let new = new.trim_end().lines().map(|line| line.trim().to_owned());
        lines.splice(numbers[0] - 1..*numbers.last().unwrap(), new);
    }
    (!orders.is_empty()).then(|| lines.join("\n") + "\n")
}

/// Follows first messages until the language compiles. Gives the stories, and those that ended badly.
fn mend(mut attempts: Vec<Attempt>) -> (String, Vec<String>) {
    let (folder, mut failures) = (Folder::new(), Vec::new());
    let mut alive: Vec<usize> = (0..attempts.len()).collect();
    loop {
        let (mut tokens, mut rules, mut includes) = (String::new(), String::new(), String::new());
        for &n in &alive {
            tokens += &format!("token MINE{n} '@{n}@'\n");
            rules += &match attempts[n].is_primitive {
                true => format!("<prim>:Mine{n} ::= MINE{n}\n"),
                false => format!(
                    "<exp>:Mine{n} ::= MINE{n} <VAR> <LIT> <exp>testExp <exp>bodyExp LPAREN <rands> RPAREN\n"
                ),
            };
            includes += &format!("#include attempt{n}\n");
            folder.write(&format!("attempt{n}"), &attempts[n].text);
        }
        folder.write("grammar", format!("%extends REF\n{tokens}%\n{rules}%\n{includes}"));
        let outcome = folder.run(&["check", "--rust"]);
        let marked =
            format!("\n{}", outcome.err).replace("\nerror", "\0error").replace("\nwarning", "\0warning");
        let mut firsts: BTreeMap<usize, &str> = BTreeMap::new();
        for message in
            marked.split('\0').filter(|it| it.starts_with("error") || it.contains("dropped in silence"))
        {
            let file = message.split_once("--> attempt").and_then(|(_, rest)| rest.split(':').next());
            file.into_iter().for_each(|n| _ = firsts.entry(n.parse().unwrap()).or_insert(message));
        }
        if firsts.is_empty() {
            outcome.ok();
            let stories = attempts.iter().map(|it| format!("{}-- in the end:\n{}\n", it.story, it.text));
            return (stories.collect(), failures);
        }
        for (n, message) in firsts {
            let attempt = &mut attempts[n];
            let message = message.split("\n\n... and").next().unwrap();
            attempt.story += &format!("{message}\n");
            match follow(message, &attempt.text)
                .or_else(|| attempt.by_hand.take())
                .filter(|_| attempt.messages_left > 0)
            {
                Some(text) => (attempt.text, attempt.messages_left) = (text, attempt.messages_left - 1),
                None => {
                    failures.push(attempt.story.clone());
                    alive.retain(|&it| it != n);
                }
            }
        }
    }
}

fn read(name: &str) -> String {
    std::fs::read_to_string(format!("{ROOT}/tests/advice/{name}.txt")).unwrap()
}

#[test]
fn following_each_rule_mends_its_mistake() {
    let (stories, failures) = mend(attempts(&["java", "runtime", "homework"].map(read).concat()));
    println!("{stories}");
    assert!(failures.is_empty(), "{} were not mended:\n{}", failures.len(), failures.join("\n=====\n"));
    let said = stories.replace("\n", " ");
    let is_said = |sentence: &&str| {
        let words = |piece: &str| piece.trim_start_matches(char::is_alphanumeric).to_owned();
        sentence
            .split("; ")
            .flat_map(|half| format!("${half}").split('$').map(words).collect::<Vec<_>>())
            .all(|it| said.contains(&it))
    };
    let untried: Vec<&str> = advice::sentences().filter(|it| !is_said(it)).collect();
    assert!(untried.is_empty(), "no attempt tries these rules: {untried:#?}");
    for unwanted in ["let _ =", "`Kind`", "semantics::", "SliceIndex", "docs/"] {
        assert!(!stories.contains(unwanted), "{unwanted}");
    }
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
fn advice_keeps_the_meaning() {
    let advice = |body: &str| {
        let spec = format!(
            "%extends V1\n%\n%\nAddPrim\n%%%\nfn apply(&self, args: &[Val]) -> Result<Val> {{\n{body}\n}}\n%%%\n"
        );
        Folder::with("grammar", spec).run(&["check"]).fails_with("error").err
    };
    assert_has(
        &advice("return new IntVal(args[0].int()? * 2 / args[1].int()?);"),
        "(args[0].int()? * 2).divide(",
    );
    // A step would be skipped, and a case would no longer fall through, so there are no lines to type.
    for body in ["for (int i = 1; i < 9; i *= 2) { continue; }", "switch (1) { case 1: a(); case 2: b(); }"] {
        assert!(!advice(body).contains("write line"), "{body}");
    }
}

#[test]
fn a_damaged_attempt_gets_edits_that_can_be_made() {
    let attempts = attempts(&["java", "homework"].map(read).concat());
    let scraps = [
        "", "(", ")", "{", "}", ";", "?", ":", "<", "\"", "'", "é", "\n", "new ", "case ", "class ", ",",
        "()", "{}",
    ];
    let count = std::env::var("PROPTEST_CASES").map_or(60, |it| it.parse().unwrap());
    let any = proptest::arbitrary::any::<(Index, Index, u8)>;
    let mut cured = 0;
    for (number, damage) in samples(vec(any(), 1..4), count).into_iter().enumerate() {
        let text = &attempts[number % attempts.len()].text;
        let mut code: Vec<char> = text.split("%%%").nth(1).unwrap().trim().chars().collect();
        for (at, scrap, length) in damage {
            let start = at.index(code.len() + 1);
            code.splice(start..code.len().min(start + usize::from(length % 4)), scrap.get(&scraps).chars());
        }
        let spec =
            format!("token A 'a'\n%\n<s> ::= <A>testExp\n%\nS\n%%%\n{}\n%%%\n", String::from_iter(code));
        let (origin, mut files) = (Origin::Disk("unsaved".into()), Files::new(&[]));
        files.unsaved.insert(origin.clone(), spec);
        let mut project = Project::load(origin, files);
        project.analyse(Depth::Everything);
        project.diagnostics.render(&project.files, false);
        for fix in project.diagnostics.all().iter().map(|it| &it.fix).filter(|it| !it.is_empty()) {
            let whole = fix.iter().min().unwrap().0.through(fix.iter().max().unwrap().0);
            assert_ne!(project.files.edited(whole, fix.clone()), project.files.text(whole));
            cured += 1;
        }
    }
    assert!(cured > count / 10, "{cured}");
}

#[test]
fn good_rust_is_not_taken_for_java() {
    let mut wrong = Vec::new();
    for name in ["OBJ", "ABC", "THREADCONT"] {
        let origin = Origin::find(name.as_ref(), plcc_rs::BUNDLE).unwrap();
        let mut project = Project::load(origin, Files::new(plcc_rs::BUNDLE));
        let Language { spec, grammar, semantics, .. } = &project.runnable().unwrap();
        let model = AnalysedSpec { spec, grammar, semantics, files: &project.files };
        let errors: Vec<Diagnostic> =
            semantics.members().map(|it| Diagnostic::error("other").at(it.text)).collect();
        assert!(errors.len() > 20);
        for errors in errors.chunks(50) {
            let messages = errors.iter().map(|it| Message { diagnostic: it.clone(), suggestions: vec![] });
            let advised = advice::on_compiler_messages(messages.collect(), model).into_iter();
            let taken = advised.filter(|it| it.message != "other");
            wrong.extend(taken.map(|it| format!("{}: {}", it.message, project.files.text(it.labels[0].0))));
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}
