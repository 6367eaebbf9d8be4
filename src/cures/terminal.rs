//! Prints diagnostics at once, and their cures when they have been found.

use super::{Cure, Findings, RUNS_WHILE_WAITING};
use crate::cache::progress;
use crate::output;
use plcc_generator::Project;
use plcc_generator::diagnostic::{Diagnostics, shortened};
use plcc_generator::files::{Edit, FileId, Files, Place};
use similar::{DiffTag, TextDiff};
use std::io::Write;
use std::sync::atomic::{AtomicBool, Ordering};

/// The environment variable that turns the search off. `grade` sets it for its builds.
pub const NO_CURES: &str = "PLCC_RS_NO_CURES";
/// The most sentences of advice to show for one cure.
const MAX_SENTENCES: usize = 6;

static IS_WANTED: AtomicBool = AtomicBool::new(false);

/// Makes this process wait for cures when it prints diagnostics.
pub fn show_in_terminal() {
    IS_WANTED.store(std::env::var_os(NO_CURES).is_none(), Ordering::Relaxed);
}

/// Prints `diagnostics`, which are those of `project`, on standard error.
pub fn print_with_cures(project: &Project, mut diagnostics: Diagnostics) {
    let print = |text: &str| _ = output::stderr().write_all(text.as_bytes());
    let files = &project.files;
    if !IS_WANTED.load(Ordering::Relaxed) || diagnostics.all().iter().all(|it| it.proposals.is_empty()) {
        return print(&diagnostics.render(files, true));
    }
    // An explanation waits, since a cure may show that it was the wrong one.
    let mut faults = Vec::new();
    for fault in diagnostics.all_mut().iter_mut().filter(|it| !it.proposals.is_empty()) {
        let explanations = std::mem::take(&mut fault.explanations);
        faults.extend(fault.place().map(|place| (place, fault.message.clone(), explanations)));
    }
    faults.sort();
    print(&diagnostics.render(files, true));
    let spinner = progress::spinner("Looking for a cure".to_owned());
    // Without a compiler there are no cures, and the explanations must do.
    let findings = super::find(project, RUNS_WHILE_WAITING).unwrap_or_default();
    drop(spinner);
    for (place, _, explanations) in &faults {
        if !findings.cures.iter().any(|cure| cure.covers(*place)) {
            for explanation in explanations {
                print(&format!("{} {}\n\n", heading("help", *place, files), shortened(explanation)));
            }
        }
    }
    let messages: Vec<&str> = faults.iter().map(|(_, message, _)| message.as_str()).collect();
    for cure in &findings.cures {
        print(&render(cure, &messages, files));
    }
    print(&summary(&findings, project));
}

fn heading(word: &str, place: Place, files: &Files) -> String {
    let style = clap::builder::styling::AnsiColor::BrightGreen.on_default().bold();
    format!("{style}{word}{style:#} for {}:", shortened(&files.describe(place)))
}

/// `messages` have just been printed, so advice that starts with one of them does not repeat it.
fn render(cure: &Cure, messages: &[&str], files: &Files) -> String {
    let mut sentences = cure.advice.iter().take(MAX_SENTENCES).map(|sentence| {
        let rest = messages.iter().find_map(|message| sentence.strip_prefix(message)?.strip_prefix("; "));
        shortened(rest.unwrap_or(sentence))
    });
    let word = if cure.is_guess { "a guess" } else { "cure" };
    let mut text = format!("{} {}\n", heading(word, cure.fault, files), sentences.next().unwrap_or_default());
    text.extend(sentences.map(|sentence| format!("  = note: {sentence}\n")));
    for help in lines_to_type(&cure.edits, cure.fault.file, files) {
        let lines: Vec<String> =
            help.split('\n').map(|line| shortened(&line.replace('\t', "    "))).collect();
        text += &format!("  = help: {}\n", lines.join("\n          "));
    }
    text + "\n"
}

fn summary(Findings { cures, builds }: &Findings, project: &Project) -> String {
    if cures.is_empty() {
        return String::new();
    }
    let (these, them) = if cures.len() == 1 { ("this change", "it") } else { ("these changes", "them") };
    let result =
        if *builds { "no error is left" } else { "the changed code compiles, but other errors remain" };
    let own_files = super::own_files(project);
    let next_step = if cures.iter().all(|cure| cure.is_for_fix(&own_files)) {
        format!(" `plcc-rs fix` makes {them}.")
    } else if cures.iter().any(|cure| cure.is_guess) {
        " Only you can tell whether a guess is what you meant.".to_owned()
    } else {
        String::new()
    };
    format!("With {these}, {result}.{next_step}\n\n")
}

/// A help of the form "write line 9 as: ..." for each group of nearby lines that `edits` change. It names
/// the file unless that is `usual_file`.
pub fn lines_to_type(edits: &[Edit], usual_file: FileId, files: &Files) -> Vec<String> {
    let mut helps = Vec::new();
    for (id, file) in files.all().iter_enumerated().filter(|(id, _)| edits.iter().any(|it| it.0.file == *id))
    {
        let edited = files.edited_file(id, edits);
        let new_lines: Vec<&str> = edited.lines().collect();
        for group in TextDiff::from_lines(&*file.text, &edited).grouped_ops(1) {
            let changes: Vec<_> = group.iter().filter(|it| it.tag() != DiffTag::Equal).collect();
            let (Some(first), Some(last)) = (changes.first(), changes.last()) else { continue };
            let mut old = first.old_range().start..last.old_range().end;
            let mut new = first.new_range().start..last.new_range().end;
            // Lines that are only added or only removed are shown with a neighbour.
            if (old.is_empty() || new.is_empty()) && old.start > 0 {
                old.start -= 1;
                new.start -= 1;
            } else if old.is_empty() || new.is_empty() {
                old.end += 1;
                new.end = new_lines.len().min(new.end + 1);
            }
            let mut name = match old.len() {
                1 => format!("line {}", old.end),
                _ => format!("lines {} to {}", old.start + 1, old.end),
            };
            if id != usual_file {
                name += &format!(" of {}", file.origin);
            }
            helps.push(format!("write {name} as:\n{}", new_lines[new].join("\n")));
        }
    }
    helps
}
