//! The file of feedback for each student.

use super::report::{indented, totals};
use super::{Grade, Outcome, Suite};
use crate::output::{self, MARK};
use anyhow::{Result, bail};
use std::collections::HashSet;
use std::path::{Path, PathBuf};

const MAX_NAME_CHARACTERS: usize = 50;

/// Writes a file for each submission. It replaces only earlier feedback for the same student.
pub fn write(suite: &Suite, grades: &[Grade], folder: &Path) -> Result<()> {
    // A student whose name needs no change chooses first, so that `a?b` does not take the file of `a_b`.
    let mut grades: Vec<&Grade> = grades.iter().collect();
    grades.sort_by_key(|grade| file_stem(grade) != grade.student.name_and_id());
    let mut taken = HashSet::new();
    for grade in grades {
        output::write_file(&free_path(grade, folder, &mut taken)?, text(suite, grade))?;
    }
    Ok(())
}

/// The student's name and ID, with `_` for each character that some file system refuses.
fn file_stem(grade: &Grade) -> String {
    let safe = |c: char| if c.is_alphanumeric() || "-_. ".contains(c) { c } else { '_' };
    let name: String = grade.student.name.chars().take(MAX_NAME_CHARACTERS).map(safe).collect();
    let name = name.trim_start_matches('.');
    match &grade.student.id {
        Some(id) => format!("{name} {}", String::from_iter(id.chars().take(MAX_NAME_CHARACTERS).map(safe))),
        None => name.to_owned(),
    }
}

/// The first of `NAME.txt`, `NAME (2).txt` and so on that is no other student's, in this run or an earlier
/// one. No stem has brackets of its own, so the later ones cannot be anyone's first choice.
fn free_path(grade: &Grade, folder: &Path, taken: &mut HashSet<String>) -> Result<PathBuf> {
    let stem = file_stem(grade);
    let mut number = 0;
    loop {
        number += 1;
        let name = if number == 1 { format!("{stem}.txt") } else { format!("{stem} ({number}).txt") };
        let path = folder.join(&name);
        let exists = path.symlink_metadata().is_ok();
        if exists && !output::has_mark(&path) {
            bail!(
                "{} exists and is not feedback, so it is left alone; choose another folder",
                path.display()
            );
        }
        let is_anothers = exists && !std::fs::read(&path)?.starts_with(first_line(grade).as_bytes());
        // Some file systems ignore case.
        if !is_anothers && taken.insert(name.to_lowercase()) {
            return Ok(path);
        }
    }
}

fn first_line(grade: &Grade) -> String {
    format!("{MARK} for {}.\n", grade.student.name_and_id())
}

/// Of the hidden cases, it gives only the total score.
fn text(suite: &Suite, grade: &Grade) -> String {
    let mut text = first_line(grade) + &grade.graded_files_line();
    if !grade.is_graded() {
        return text + &grade.comments();
    }
    let (score, max_score) = totals(grade.results(suite));
    text += &format!("Score: {score}/{max_score}\n\n");
    let comments = grade.comments();
    if !comments.is_empty() {
        text += &format!("{comments}\n");
    }
    let was_tested = matches!(grade.outcome, Outcome::Tested(_));
    for result in grade.results(suite).filter(|result| was_tested && !result.marking.hidden) {
        let verdict = if result.failure.is_none() { "ok" } else { "FAILED" };
        text += &format!("{verdict:8}{} ({}/{})\n", result.name(), result.score(), result.marking.points);
        text += &indented(&result.explanation().unwrap_or_default());
    }
    if suite.0.iter().any(|(_, marking)| marking.hidden) {
        let (score, max_score) = totals(grade.results(suite).filter(|it| it.marking.hidden));
        text += &format!("Hidden cases: {score}/{max_score}\n");
    }
    text
}
