//! People type a spec a character at a time, and an editor checks it at each. So every file of
//! every bundled language is cut off at each token, and none of those texts may cause a panic.

use crate::is_full_sweep;
use plcc_generator::files::{Bundle, Files, Origin};
use plcc_generator::{Depth, Project};
use std::collections::BTreeMap;
use std::panic::catch_unwind;
use std::path::Path;
use std::sync::LazyLock;

const SAMPLE_SIZE: usize = 60;

/// The files of `languages`, as the tool carries them.
static BUNDLE: LazyLock<Bundle> = LazyLock::new(|| {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../languages");
    let mut files: Vec<(&str, &[u8])> = Vec::new();
    for entry in walkdir::WalkDir::new(&folder).max_depth(2).sort_by_file_name() {
        let path = entry.unwrap().into_path();
        if path.is_file() {
            let name = path.strip_prefix(&folder).unwrap().to_string_lossy().replace('\\', "/");
            files.push((name.leak(), std::fs::read(&path).unwrap().leak()));
        }
    }
    files.leak()
});

struct SpecFile {
    path: String,
    /// The smallest language that reads it.
    root: String,
    text: String,
}

fn spec_files() -> Vec<SpecFile> {
    let roots = BUNDLE.iter().map(|(path, _)| *path).filter(|path| path.ends_with("/grammar"));
    let load = |root: &str| Project::load(Origin::Bundled(root.to_owned()), Files::new(&BUNDLE));
    let mut projects: Vec<(&str, Project)> = roots.map(|root| (root, load(root))).collect();
    projects.sort_by_key(|(_, project)| project.files.all().len());
    let mut found = BTreeMap::new();
    for (root, project) in &projects {
        for file in project.files.all() {
            let Origin::Bundled(path) = file.origin.clone() else { continue };
            let (root, text) = (root.to_string(), file.text.to_string());
            found.entry(path.clone()).or_insert(SpecFile { path, root, text });
        }
    }
    // No language includes the other representations, so each stands in for the usual one.
    for (path, text) in BUNDLE.iter().filter(|(path, _)| path.starts_with("Env/")) {
        let text = String::from_utf8_lossy(text).into_owned();
        let stand_in = SpecFile { path: "Env/linked".to_owned(), root: "V1/grammar".to_owned(), text };
        found.entry(path.to_string()).or_insert(stand_in);
    }
    found.into_values().collect()
}

/// Where each word and each mark ends. A comment line is one token.
fn token_ends(text: &str) -> Vec<usize> {
    let is_in_word = |character: char| character.is_alphanumeric() || character == '_';
    let (mut ends, mut line_start) = (Vec::new(), 0);
    for line in text.split_inclusive('\n') {
        let is_comment = line.starts_with("# ") || line.trim_start().starts_with("//");
        for (offset, character) in line.char_indices().filter(|(_, it)| !it.is_whitespace()) {
            let (end, rest) = (offset + character.len_utf8(), &line[offset + character.len_utf8()..]);
            let goes_on = if is_comment {
                !rest.trim().is_empty()
            } else {
                is_in_word(character) && rest.starts_with(is_in_word)
            };
            if !goes_on {
                ends.push(line_start + end);
            }
        }
        line_start += line.len();
    }
    ends
}

/// The brackets that close what `code` leaves open, as an editor would have put them in.
fn closing_brackets(code: &str) -> String {
    let mut closers = Vec::new();
    for character in code.chars() {
        match character {
            '(' => closers.push(')'),
            '[' => closers.push(']'),
            '{' => closers.push('}'),
            _ => _ = closers.pop_if(|closer| *closer == character),
        }
    }
    closers.iter().rev().collect()
}

/// The file with only the rest of one block or line missing, as when its author types in the middle.
/// Rust is parsed only in a block that is closed, and only if its brackets match.
fn with_a_gap(text: &str, end: usize) -> String {
    let (typed, rest) = text.split_at(end);
    let is_in_block = typed.matches("%%%").count() % 2 == 1;
    match (typed.rsplit_once("%%%"), rest.find("%%%")) {
        (Some((_, code)), Some(block_end)) if is_in_block => {
            format!("{typed}{}\n{}", closing_brackets(code), &rest[block_end..])
        }
        _ => format!("{typed}{}", &rest[rest.find('\n').unwrap_or(rest.len())..]),
    }
}

/// Checks the language with `text` in place of the file. An editor goes on where a line cannot be read.
fn check(file: &SpecFile, text: String, is_in_editor: bool) {
    plcc_generator::forget_lexed_text();
    let mut files = Files::new(&BUNDLE);
    files.unsaved.insert(Origin::Bundled(file.path.clone()), text);
    let mut project = Project::load(Origin::Bundled(file.root.clone()), files);
    let language = if is_in_editor { project.analyse_readable() } else { project.analyse(Depth::Everything) };
    let report = project.diagnostics.render(&project.files, false);
    assert!(language.is_some() || report.contains("error"), "a refusal must say why");
}

/// The place of each cut that caused a panic.
fn panics(cuts: &[(&SpecFile, usize)]) -> Vec<String> {
    let mut places = Vec::new();
    for &(file, end) in cuts {
        let check_both = || {
            check(file, file.text[..end].to_owned(), false);
            check(file, with_a_gap(&file.text, end), true);
        };
        if catch_unwind(check_both).is_err() {
            let lines: Vec<&str> = file.text[..end].lines().collect();
            places.push(format!("{}:{}: {}", file.path, lines.len(), lines[lines.len() - 1]));
        }
    }
    places
}

#[test]
fn no_half_typed_spec_causes_a_panic() {
    let files = spec_files();
    let mut cuts = Vec::new();
    for file in &files {
        cuts.extend(token_ends(&file.text).into_iter().map(|end| (file, end)));
    }
    assert!(cuts.len() > 30_000, "only {} tokens were found", cuts.len());
    fastrand::Rng::with_seed(1).shuffle(&mut cuts);
    if !is_full_sweep() {
        cuts.truncate(SAMPLE_SIZE);
    }
    println!("{} cuts", cuts.len());
    let thread_count = std::thread::available_parallelism().unwrap().get();
    let places: Vec<String> = std::thread::scope(|scope| {
        let shares = cuts.chunks(cuts.len().div_ceil(thread_count));
        let threads: Vec<_> = shares.map(|share| scope.spawn(|| panics(share))).collect();
        threads.into_iter().flat_map(|thread| thread.join().unwrap()).collect()
    });
    assert!(
        places.is_empty(),
        "{} of {} cuts caused a panic:\n{}",
        places.len(),
        cuts.len(),
        places.join("\n")
    );
}
