//! Grades as a table, and in the formats that other programs read.

use super::handed_in::listed;
use super::{Grade, Outcome, Suite};
use crate::cases::{Case, Marking, excerpt, one_line};
use anyhow::{Result, bail};
use plcc_runtime::internal::decode;
use quick_xml::events::{BytesDecl, BytesText, Event};
use serde_json::json;
use unicode_width::UnicodeWidthStr;

const NOT_BUILT: &str = "not run, since the language does not build";
const NOT_GRADED: &str = "not graded";
/// How many failed cases the table names.
const MAX_NAMED: usize = 3;
const MAX_COLUMN_WIDTH: usize = 40;

/// One case of one submission.
pub(super) struct CaseResult<'a> {
    case: &'a Case,
    pub marking: Marking,
    /// Why the case failed, or `None` if it passed.
    pub failure: Option<&'a str>,
}

impl CaseResult<'_> {
    pub fn name(&self) -> String {
        one_line(&self.case.name)
    }

    pub fn score(&self) -> f64 {
        if self.failure.is_none() { self.marking.points } else { 0.0 }
    }

    /// The program, and what went wrong with it.
    pub fn explanation(&self) -> Option<String> {
        let quoted = |title: &str, bytes: &[u8]| format!("{title}:\n{}", indented(&excerpt(&decode(bytes))));
        let stdin = self.case.stdin.as_ref().map(|bytes| quoted("standard input", bytes)).unwrap_or_default();
        Some(format!("{}{stdin}{}\n", quoted("program", &self.case.program), self.failure?.trim_end()))
    }
}

impl Grade {
    pub(super) fn is_graded(&self) -> bool {
        !matches!(self.outcome, Outcome::NotGraded(_))
    }

    pub(super) fn results<'a>(&'a self, suite: &'a Suite) -> impl Iterator<Item = CaseResult<'a>> {
        suite.0.iter().enumerate().map(|(number, (case, marking))| CaseResult {
            case,
            marking: *marking,
            failure: match &self.outcome {
                Outcome::NotGraded(_) => Some(NOT_GRADED),
                Outcome::NotBuilt(_) => Some(NOT_BUILT),
                Outcome::Tested(failures) => failures[number].as_deref(),
            },
        })
    }

    /// A line that names the graded files, if any were chosen.
    pub(super) fn graded_files_line(&self) -> String {
        if self.graded_files.is_empty() { String::new() } else { format!("Graded: {}\n", self.graded_files) }
    }

    /// Why no case was run, and the remarks on the submission as a whole. They reveal nothing about any
    /// case.
    pub(super) fn comments(&self) -> String {
        let why_not_tested = match &self.outcome {
            Outcome::NotGraded(why) => Some(format!("{NOT_GRADED}: {why}")),
            Outcome::NotBuilt(errors) => Some(errors.clone()),
            Outcome::Tested(_) => None,
        };
        why_not_tested.into_iter().chain(self.remarks.iter().cloned()).collect::<Vec<_>>().join("\n")
    }

    /// Why it has no score, the first error of its build, or the first cases that it failed.
    fn note(&self, suite: &Suite) -> String {
        match &self.outcome {
            Outcome::NotGraded(why) => {
                return format!("{NOT_GRADED}: {}", why.lines().next().unwrap_or_default());
            }
            Outcome::NotBuilt(errors) => {
                return errors.lines().find(|line| line.starts_with("error")).unwrap_or(NOT_BUILT).to_owned();
            }
            Outcome::Tested(_) => {}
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
pub(super) fn totals<'a>(results: impl Iterator<Item = CaseResult<'a>>) -> (f64, f64) {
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

pub(super) fn indented(text: &str) -> String {
    text.lines().map(|line| format!("  {line}").trim_end().to_owned() + "\n").collect()
}

/// A warning about the points that the hand-out earns, given why it failed each case.
pub(super) fn free_points(suite: &Suite, failures: &[Option<String>]) -> Option<String> {
    let results = || {
        let pairs = suite.0.iter().zip(failures);
        pairs.map(|((case, marking), failure)| CaseResult {
            case,
            marking: *marking,
            failure: failure.as_deref(),
        })
    };
    let (score, max_score) = totals(results());
    let names = listed(results().filter(|it| it.score() > 0.0).map(|it| it.name()));
    (score > 0.0).then(|| {
        format!(
            "warning: the hand-out earns {score} of {max_score} points with no change, from {names}\n  help: to keep such a case as a check only, give it `points = 0` in cases.toml"
        )
    })
}

/// Whether the grades are of a course system's download, and so have IDs.
fn have_ids(grades: &[Grade]) -> bool {
    grades.iter().any(|grade| grade.student.id.is_some())
}

/// A column of the teacher's table.
struct Column {
    title: &'static str,
    is_right_aligned: bool,
    cells: Vec<String>,
}

/// For the teacher: any comments on each submission, and then a table.
pub fn summary(suite: &Suite, grades: &[Grade]) -> String {
    let mut comments = String::new();
    for grade in grades.iter().filter(|grade| !grade.comments().is_empty()) {
        comments += &format!("{}:\n{}\n", grade.student.name_and_id(), indented(&grade.comments()));
    }
    let score = |grade: &Grade| {
        let (score, max_score) = totals(grade.results(suite));
        if grade.is_graded() { format!("{score}/{max_score}") } else { String::new() }
    };
    let cases = |grade: &Grade| {
        let passed = grade.results(suite).filter(|it| it.failure.is_none()).count();
        if grade.is_graded() { format!("{passed}/{}", suite.0.len()) } else { String::new() }
    };
    let late = |grade: &Grade| if grade.student.is_late == Some(true) { "late" } else { "" }.to_owned();
    let column = |title, is_right_aligned, cell: &dyn Fn(&Grade) -> String| Column {
        title,
        is_right_aligned,
        cells: grades.iter().map(cell).collect(),
    };
    let mut columns = vec![column("Submission", false, &|grade| grade.student.name.clone())];
    if have_ids(grades) {
        columns.push(column("ID", true, &|grade| grade.student.id.clone().unwrap_or_default()));
    }
    columns.extend([column("Score", true, &score), column("Cases", true, &cases)]);
    if grades.iter().any(|grade| grade.student.is_late.is_some()) {
        columns.push(column("Late", false, &late));
    }
    columns.push(column("Graded", false, &|grade| grade.graded_files.clone()));
    columns.push(column("", false, &|grade| grade.note(suite)));
    comments + &table(&columns)
}

fn table(columns: &[Column]) -> String {
    let mut lines = vec![String::new(); columns[0].cells.len() + 1];
    for column in columns {
        let cells = || std::iter::once(column.title).chain(column.cells.iter().map(String::as_str));
        // One very long cell goes past its column, and does not widen every row.
        let width = cells().map(str::width).filter(|width| *width <= MAX_COLUMN_WIDTH).max().unwrap_or(0);
        for (line, cell) in lines.iter_mut().zip(cells()) {
            let padding = " ".repeat(width.saturating_sub(cell.width()));
            *line += &if column.is_right_aligned {
                format!("{padding}{cell}  ")
            } else {
                format!("{cell}{padding}  ")
            };
        }
    }
    lines.iter().map(|line| line.trim_end()).collect::<Vec<_>>().join("\n")
}

pub fn csv(suite: &Suite, grades: &[Grade]) -> Result<String> {
    // A spreadsheet would run a cell that starts like a formula.
    let escape = |cell: &String| {
        if cell.trim_start().starts_with(['=', '+', '-', '@']) { format!("'{cell}") } else { cell.clone() }
    };
    let has_ids = have_ids(grades);
    let mut header = vec!["submission".to_owned()];
    if has_ids {
        header.extend(["id", "late"].map(str::to_owned));
    }
    header.extend(["score", "max_score", "note"].map(str::to_owned));
    header.extend(suite.0.iter().map(|(case, _)| one_line(&case.name)));
    header.push("graded_files".to_owned());
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(header.iter().map(escape))?;
    for grade in grades {
        let points = |points: f64| if grade.is_graded() { points.to_string() } else { String::new() };
        let (score, max_score) = totals(grade.results(suite));
        let mut row = vec![grade.student.name.clone()];
        if has_ids {
            let late = grade.student.is_late.map_or("", |is_late| if is_late { "yes" } else { "no" });
            row.extend([grade.student.id.clone().unwrap_or_default(), late.to_owned()]);
        }
        row.extend([points(score), max_score.to_string(), grade.note(suite)]);
        row.extend(grade.results(suite).map(|it| points(it.score())));
        row.push(grade.graded_files.clone());
        writer.write_record(row.iter().map(escape))?;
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
    let (tag, failures, errors) = match grade.outcome {
        Outcome::NotGraded(_) => ("skipped", 0, 0),
        Outcome::NotBuilt(_) => ("error", 0, failed),
        Outcome::Tested(_) => ("failure", failed, 0),
    };
    let skipped = failed - failures - errors;
    let counts = [("tests", suite.0.len()), ("failures", failures), ("errors", errors), ("skipped", skipped)]
        .map(|(key, count)| (key, count.to_string()));
    let name = grade.student.name_and_id();
    let element = writer.create_element("testsuite").with_attribute(("name", &*name));
    element.with_attributes(counts.iter().map(|(key, count)| (*key, &**count))).write_inner_content(
        |writer| {
            for result in grade.results(suite) {
                let case = writer
                    .create_element("testcase")
                    .with_attributes([("classname", &*name), ("name", &result.name())]);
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
                .write_text_content(BytesText::new(&(grade.graded_files_line() + &grade.comments())))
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
    // Gradescope shows nothing of results that have no score. So a submission that is not graded gets 0
    // and the reason, and the student can hand it in again.
    let tests: Vec<_> = grade.results(suite).filter(|_| grade.is_graded()).map(test).collect();
    let document = json!({
        "score": totals(grade.results(suite)).0,
        "output": grade.graded_files_line() + &grade.comments(),
        // Unless told, Gradescope reads the output above as HTML.
        "output_format": "text",
        "test_output_format": "text",
        "test_name_format": "text",
        "stdout_visibility": "hidden",
        "tests": tests,
    });
    Ok(serde_json::to_string_pretty(&document)? + "\n")
}
