//! Grades one submission: finds its work, builds it, and runs the cases.

use super::handed_in::{HandedIn, listed};
use super::inputs::{self, OffLimits};
use super::submission::Submission;
use super::work::{self, Work};
use super::{Assignment, Grade, Outcome, Snapshot, overlay};
use crate::cases::{CaseLimits, CaseRunner, excerpt, one_line};
use crate::process::{self, End, Finished};
use crate::{cache, compare, project};
use anyhow::{Context, Result, anyhow, bail};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

/// A search for a difference from the model takes longer than its budget, since it then shrinks its finding.
const TIME_FOR_SHRINKING: Duration = Duration::from_secs(20);

pub struct Grader<'a> {
    assignment: &'a Assignment,
    /// The number of this worker, which names its build folder. See [`cache::WORKBENCH`].
    workbench: usize,
    started: Instant,
    remarks: Vec<String>,
}

impl<'a> Grader<'a> {
    pub fn new(assignment: &'a Assignment, workbench: usize) -> Grader<'a> {
        Grader { assignment, workbench, started: Instant::now(), remarks: Vec::new() }
    }

    /// It fails only for a fault of the machine, such as a full disk.
    pub fn grade(
        mut self,
        submission: &Submission,
        off_limits: &OffLimits,
        model: Option<&compare::ModelLanguage>,
    ) -> Result<Grade> {
        // The same folder each time, so that a submission that has not changed is not built again.
        let key = (inputs::resolved(submission.path()), &submission.student.id);
        let scratch = cache::Scratch::new("submission", key)?;
        let (graded_files, outcome) = match self.find_work(submission, off_limits, &scratch.path) {
            Ok(work) => (one_line(&work.graded_files), self.build_and_test(&work.spec, model)?),
            Err(why) => (String::new(), Outcome::NotGraded(excerpt(&format!("{why:#}")))),
        };
        let remarks = self.remarks.iter().map(|remark| excerpt(remark)).collect();
        Ok(Grade { student: submission.student.clone(), graded_files, outcome, remarks })
    }

    /// How the hand-out does when nothing in it is changed.
    pub fn try_hand_out(mut self, base: &Snapshot) -> Result<Outcome> {
        let scratch = cache::Scratch::new("submission", (&base.spec, &base.files))?;
        self.build_and_test(&base.write(&scratch.path)?, None)
    }

    /// An error says why the submission is not graded.
    fn find_work(&self, submission: &Submission, off_limits: &OffLimits, scratch: &Path) -> Result<Work> {
        let base = self.assignment.base.as_ref();
        if let Some(name) = submission.bundled_name().filter(|_| base.is_none()) {
            let inputs = inputs::Inputs::of(&project::open(name)?);
            let graded_files = format!("the bundled {}", name.display());
            return Ok(Work { spec: name.to_owned(), graded_files, inputs });
        }
        let handed_in = HandedIn::open(submission, base, &scratch.join("handed-in"))?;
        let merged = scratch.join("merged");
        let mut work = match base {
            Some(base) => overlay::lay_over(base, &handed_in, &merged)?,
            None => work::find(&handed_in)?,
        };
        let own_folders = [inputs::owned_path(&handed_in.root), &merged];
        let outside = off_limits.outside_files(&work.inputs.read, &own_folders)?;
        // It may well have worked on the student's own machine, so a score of 0 would be wrong.
        if let Some(path) = work.inputs.missing.first() {
            let folder = work.spec.parent().unwrap_or(scratch);
            let name = pathdiff::diff_paths(path, folder).unwrap_or_else(|| path.clone());
            let files = handed_in.listed(&handed_in.files);
            bail!("it needs `{}`, which was not handed in\n  note: it has {files}", name.display());
        }
        // Anyone may extend a bundled language, and the homework may be to rewrite a part of the model.
        if let Some(model) = self.assignment.model.as_deref().and_then(Path::to_str)
            && work.inputs.bundled.contains(model)
        {
            work.graded_files += &format!(" (built on the model, {model})");
        }
        if !outside.is_empty() {
            let names = listed(outside.iter().map(|path| inputs::shown(path)));
            work.graded_files += &format!(" (with {names} from outside)");
        }
        Ok(work)
    }

    /// What is left of `--total-limit`.
    fn time_left(&self) -> Duration {
        self.assignment
            .total_limit
            .map_or(Duration::MAX, |limit| limit.saturating_sub(self.started.elapsed()))
    }

    fn build_and_test(&mut self, spec: &Path, model: Option<&compare::ModelLanguage>) -> Result<Outcome> {
        let limit = self.assignment.build_limit.min(self.time_left());
        let Finished { end, stdout, stderr } = self.build(spec, limit)?;
        let not_graded = |why: String| Ok(Outcome::NotGraded(excerpt(why.trim_end())));
        match end {
            End::Exited(status) if status.success() => {}
            End::Exited(_) if stderr.lines().any(is_count_of_errors) => {
                return Ok(Outcome::NotBuilt(excerpt(stderr.trim_end())));
            }
            // In the other cases the machine may be at fault, and not the student.
            End::Exited(status) => return not_graded(format!("the build ended with {status}\n{stderr}")),
            End::OutOfTime => return not_graded(format!("the build took more than {} s", limit.as_secs())),
            End::TooMuchOutput => return not_graded("the build printed too much".to_owned()),
        }
        let interpreter = (!stdout.is_empty()).then(|| Path::new(&stdout));
        // Keep the interpreter from being pruned from the cache while the cases run.
        let _kept = interpreter.map(cache::protect_from_pruning);
        let failures = match self.test(spec, interpreter) {
            Ok(failures) => failures,
            Err(error) => return not_graded(format!("{error:#}")),
        };
        if let Some((model, interpreter)) = model.zip(interpreter) {
            self.compare_with(model, spec, interpreter);
        }
        // A warning often says why a case failed.
        if let Some(start) = stderr.find("warning")
            && failures.iter().any(Option::is_some)
        {
            self.remarks.push(stderr[start..].trim_end().to_owned());
        }
        Ok(Outcome::Tested(failures))
    }

    /// Builds in a child process, which prints the path of the interpreter.
    fn build(&self, spec: &Path, limit: Duration) -> Result<Finished> {
        let mut build = Command::new(std::env::current_exe()?);
        build.env("PLCC_RS_CACHE", cache::root()?).env(cache::WORKBENCH, self.workbench.to_string());
        build.env(crate::cures::NO_CURES, "1");
        build.args(["test", "--build-only", "--"]);
        // Build from the submission's own folder, so that messages name files as the student does.
        match spec.parent().zip(spec.file_name()) {
            Some((folder, name)) if spec.is_absolute() => build.current_dir(folder).arg(name),
            _ => build.arg(spec),
        };
        let finished = process::run(&mut build, Stdio::null(), limit).context("cannot start a build")?;
        let last_error = finished.stderr.lines().last().and_then(|line| line.strip_prefix("error: "));
        if let Some(line) = last_error.filter(|line| line.starts_with(cache::FULL_DISK)) {
            bail!("{line}");
        }
        Ok(finished)
    }

    /// Runs each case, and returns why it failed, if it did. An error means that a case could not be started.
    fn test(&mut self, spec: &Path, interpreter: Option<&Path>) -> Result<Vec<Option<String>>> {
        // Run in a temporary folder, so that a file that a program writes does not land among the
        // teacher's.
        let folder = tempfile::tempdir()?;
        let mut runner = CaseRunner {
            language: spec.to_owned(),
            notation: None,
            interpreter: interpreter.map(Path::to_owned),
            limits: self.assignment.limits,
            folder: Some(folder.path().to_owned()),
        };
        let mut failures = Vec::new();
        let mut unfinished = 0;
        for (case, _) in &self.assignment.suite.0 {
            let time = self.assignment.limits.time.min(self.time_left());
            runner.limits = CaseLimits { time, ..runner.limits };
            let result = if time.is_zero() { None } else { Some(runner.run(case)?) };
            failures.push(match result {
                Some(Ok(printed)) => (!case.accepts(&printed)).then(|| case.diff(&printed)),
                Some(Err(why)) if !self.time_left().is_zero() => Some(why),
                _ => {
                    unfinished += 1;
                    Some("the time for the whole submission ran out".to_owned())
                }
            });
        }
        if unfinished > 0 {
            self.remarks.push(format!(
                "The time for the whole submission ran out, so {unfinished} of the cases did not finish, and earned nothing."
            ));
        }
        Ok(failures)
    }

    /// Adds a remark if the search finds a difference from the model, or cannot be made.
    fn compare_with(&mut self, model: &compare::ModelLanguage, spec: &Path, interpreter: &Path) {
        let budget = self.assignment.budget;
        let search = || {
            if self.time_left() < budget.saturating_add(TIME_FOR_SHRINKING) {
                bail!("no time was left");
            }
            let other =
                compare::OtherLanguage::already_built(&mut project::open(spec)?, interpreter.to_owned())?;
            let effort = compare::Effort { seed: 1, budget, tries: None };
            Ok(model.compare(&other, &effort, &|_| ())?.finding)
        };
        match catch_unwind(AssertUnwindSafe(search)).unwrap_or_else(|_| Err(anyhow!("the search failed"))) {
            Ok(Some(finding)) => {
                let difference = finding.describe("the model", "this one");
                self.remarks.push(format!("It differs from the model here:\n{difference}"));
            }
            Ok(None) => {}
            Err(error) => self.remarks.push(format!("It was not compared with the model: {error:#}")),
        }
    }
}

/// Whether this is the line that ends a report of a spec's own errors, such as "error: grammar has 2 errors".
fn is_count_of_errors(line: &str) -> bool {
    line.starts_with("error: ") && line.contains(" has ") && line.trim_end_matches('s').ends_with(" error")
}
