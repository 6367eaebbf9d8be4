//! Grades as a table, as feedback, and in the formats that other programs read.

use super::{Grade, Suite};
use crate::cases::{Case, Marking, excerpt, one_line};
use crate::output::{self, MARK};
use anyhow::{Result, bail};
use plcc_runtime::internal::decode;
use quick_xml::events::{BytesDecl, BytesText, Event};
use serde_json::json;
use std::path::Path;
use unicode_width::UnicodeWidthStr;

const NOT_BUILT: &str = "not run, since the language does not build";
/// How many failed cases the table names.
const MAX_NAMED: usize = 3;

/// One case of one submission.
struct CaseResult<'a> {
    case: &'a Case,
    marking: Marking,
    /// Why the case failed, or `None` if it passed.
    failure: Option<&'a str>,
}

impl CaseResult<'_> {
    fn name(&self) -> String {
        one_line(&self.case.name)
    }

    fn score(&self) -> f64 {
        if self.failure.is_none() { self.marking.points } else { 0.0 }
    }

    /// The program, and what went wrong with it.
    fn explanation(&self) -> Option<String> {
        let quoted = |title: &str, bytes: &[u8]| format!("{title}:\n{}", indented(&excerpt(&decode(bytes))));
        let stdin = self.case.stdin.as_ref().map(|bytes| quoted("standard input", bytes)).unwrap_or_default();
        Some(format!("{}{stdin}{}\n", quoted("program", &self.case.program), self.failure?.trim_end()))
    }
}

impl Grade {
    fn results<'a>(&'a self, suite: &'a Suite) -> impl Iterator<Item = CaseResult<'a>> {
        suite.0.iter().enumerate().map(|(number, (case, marking))| CaseResult {
            case,
            marking: *marking,
            failure: self.failures.as_ref().map_or(Some(NOT_BUILT), |failures| failures[number].as_deref()),
        })
    }

    /// The build's errors and the remarks on the submission as a whole. They reveal nothing about any
    /// case.
    fn comments(&self) -> String {
        let texts = self.failures.as_ref().err().into_iter().chain(&self.remarks);
        texts.map(String::as_str).collect::<Vec<_>>().join("\n")
    }

    /// The first error of its build, or the first cases that it failed.
    fn note(&self, suite: &Suite) -> String {
        if let Err(message) = &self.failures {
            return message.lines().find(|line| line.starts_with("error")).unwrap_or(NOT_BUILT).to_owned();
        }
        let failed: Vec<String> =
            self.results(suite).filter(|it| it.failure.is_some()).map(|it| it.name()).collect();
        match failed.len() {
            0 => String::new(),
            1..=MAX_NAMED => format!("failed {}", failed.join(", ")),
            count => format!("failed {} and {} more", failed[..MAX_NAMED].join(", "), count - MAX_NAMED),
        }
    }
}

/// The points that were scored, and the most that could be.
fn totals<'a>(results: impl Iterator<Item = CaseResult<'a>>) -> (f64, f64) {
    let mut score = 0.0;
    let mut max_score = 0.0;
    for result in results {
        score += result.score();
        max_score += result.marking.points;
    }
    // Round, so that 0.1 and 0.2 add up to 0.3.
    let rounded = |points: f64| (points * 1e6).round() / 1e6;
    (rounded(score), rounded(max_score))
}

fn indented(text: &str) -> String {
    text.lines().map(|line| format!("  {line}").trim_end().to_owned() + "\n").collect()
}

/// For the teacher: any comments on each submission, and then a table.
pub fn summary(suite: &Suite, grades: &[Grade]) -> String {
    let commented = grades.iter().filter(|grade| !grade.comments().is_empty());
    let comments: String =
        commented.map(|grade| format!("{}:\n{}\n", grade.name, indented(&grade.comments()))).collect();
    let mut rows = vec![["Submission", "Score", "Cases", ""].map(str::to_owned)];
    for grade in grades {
        let (score, max_score) = totals(grade.results(suite));
        let passed = grade.results(suite).filter(|it| it.failure.is_none()).count();
        rows.push([
            grade.name.clone(),
            format!("{score}/{max_score}"),
            format!("{passed}/{}", suite.0.len()),
            grade.note(suite),
        ]);
    }
    let [name_width, score_width, cases_width] =
        [0, 1, 2].map(|column| rows.iter().map(|row| row[column].width()).max().unwrap_or(0));
    let lines = rows.iter().map(|[name, score, passed, note]| {
        let padding = " ".repeat(name_width - name.width());
        format!("{name}{padding}  {score:>score_width$}  {passed:>cases_width$}  {note}")
            .trim_end()
            .to_owned()
    });
    comments + &lines.collect::<Vec<_>>().join("\n")
}

/// The report for a student. Of the hidden cases, it gives only the total score.
fn feedback(suite: &Suite, grade: &Grade) -> String {
    let (score, max_score) = totals(grade.results(suite));
    let mut text = format!("{MARK} for {}.\nScore: {score}/{max_score}\n\n", grade.name);
    let comments = grade.comments();
    if !comments.is_empty() {
        text += &format!("{comments}\n");
    }
    for result in grade.results(suite).filter(|result| !result.marking.hidden && grade.failures.is_ok()) {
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

/// Writes a file for each submission. It replaces only earlier feedback.
pub fn write_feedback(suite: &Suite, grades: &[Grade], folder: &Path) -> Result<()> {
    let mut taken = std::collections::HashSet::new();
    for grade in grades {
        let safe =
            grade.name.chars().map(|c| if c.is_alphanumeric() || "-_. ".contains(c) { c } else { '_' });
        let mut name = safe.take(50).collect::<String>().trim_start_matches('.').to_owned();
        // Some file systems ignore case.
        while !taken.insert(name.to_lowercase()) {
            name.push('_');
        }
        let path = folder.join(name + ".txt");
        if path.symlink_metadata().is_ok() && !output::has_mark(&path) {
            bail!(
                "{} exists and is not feedback, so it is left alone; choose another folder",
                path.display()
            );
        }
        output::write_file(&path, feedback(suite, grade))?;
    }
    Ok(())
}

pub fn csv(suite: &Suite, grades: &[Grade]) -> Result<String> {
    // A spreadsheet would run a cell that starts like a formula.
    let escape = |cell: &str| {
        if cell.trim_start().starts_with(['=', '+', '-', '@']) { format!("'{cell}") } else { cell.to_owned() }
    };
    let mut writer = csv::Writer::from_writer(Vec::new());
    let cases = suite.0.iter().map(|(case, _)| escape(&one_line(&case.name)));
    writer.write_record(["submission", "score", "max_score", "note"].map(escape).into_iter().chain(cases))?;
    for grade in grades {
        let (score, max_score) = totals(grade.results(suite));
        let first =
            [escape(&grade.name), score.to_string(), max_score.to_string(), escape(&grade.note(suite))];
        writer
            .write_record(first.into_iter().chain(grade.results(suite).map(|it| it.score().to_string())))?;
    }
    let table = String::from_utf8(writer.into_inner()?)?;
    // Excel reads UTF-8 only after a byte-order mark.
    Ok(if table.is_ascii() { table } else { format!("\u{feff}{table}") })
}

pub fn junit(suite: &Suite, grades: &[Grade]) -> Result<String> {
    let mut writer = quick_xml::Writer::new_with_indent(Vec::new(), b' ', 2);
    writer.write_event(Event::Decl(BytesDecl::new("1.0", Some("UTF-8"), None)))?;
    writer.create_element("testsuites").write_inner_content(|writer| {
        grades.iter().try_for_each(|grade| junit_suite(writer, suite, grade))
    })?;
    Ok(String::from_utf8(writer.into_inner())? + "\n")
}

fn junit_suite(writer: &mut quick_xml::Writer<Vec<u8>>, suite: &Suite, grade: &Grade) -> std::io::Result<()> {
    let failed = grade.results(suite).filter(|it| it.failure.is_some()).count();
    let (tag, failures, errors) =
        if grade.failures.is_ok() { ("failure", failed, 0) } else { ("error", 0, failed) };
    let counts = [("tests", suite.0.len()), ("failures", failures), ("errors", errors)]
        .map(|(key, count)| (key, count.to_string()));
    let element = writer.create_element("testsuite").with_attribute(("name", &*grade.name));
    element.with_attributes(counts.iter().map(|(key, count)| (*key, &**count))).write_inner_content(
        |writer| {
            for result in grade.results(suite) {
                let case = writer
                    .create_element("testcase")
                    .with_attributes([("classname", &*grade.name), ("name", &result.name())]);
                // A course's CI may show this file to students.
                let explanation = result
                    .explanation()
                    .map(|text| if result.marking.hidden { "a hidden case".to_owned() } else { text });
                match explanation {
                    None => case.write_empty()?,
                    Some(text) => case.write_inner_content(|writer| {
                        writer.create_element(tag).write_text_content(BytesText::new(&text)).map(drop)
                    })?,
                };
            }
            writer
                .create_element("system-out")
                .write_text_content(BytesText::new(&grade.comments()))
                .map(drop)
        },
    )?;
    Ok(())
}

/// Gradescope's `results.json`, as described at
/// <https://gradescope-autograders.readthedocs.io/en/latest/specs/>.
pub fn gradescope(suite: &Suite, grades: &[Grade]) -> Result<String> {
    let [grade] = grades else { bail!("Gradescope takes one submission at a time") };
    let test = |result: CaseResult| {
        json!({
            "name": result.name(),
            "score": result.score(),
            "max_score": result.marking.points,
            "status": if result.failure.is_none() { "passed" } else { "failed" },
            "output": result.explanation().unwrap_or_default(),
            "visibility": if result.marking.hidden { "hidden" } else { "visible" },
        })
    };
    let document = json!({
        "score": totals(grade.results(suite)).0,
        "output": grade.comments(),
        // Unless told, Gradescope reads the output above as HTML.
        "output_format": "text",
        "test_output_format": "text",
        "test_name_format": "text",
        "stdout_visibility": "hidden",
        "tests": grade.results(suite).map(test).collect::<Vec<_>>(),
    });
    Ok(serde_json::to_string_pretty(&document)? + "\n")
}
