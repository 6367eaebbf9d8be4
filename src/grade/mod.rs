//! Building and testing submissions.
//!
//! Each build and each case is a process of its own with a deadline, so no submission stops another.

pub mod autograder;
pub mod report;
mod snapshot;
pub mod submission;

pub use snapshot::Snapshot;

use crate::cases::{self, Case, CaseLimits, CaseRunner, Marking, excerpt};
use crate::process::{self, End, Finished};
use crate::{cache, compare, project};
use anyhow::{Context, Result, anyhow, bail};
use plcc_generator::files::Origin;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Duration;
use submission::Submission;

/// The cases, each with what it is worth.
pub struct Suite(pub Vec<(Case, Marking)>);

pub struct Assignment {
    pub suite: Suite,
    /// The language that each submission's files are laid over.
    pub base: Option<Snapshot>,
    /// The language that each submission is compared with.
    pub model: Option<PathBuf>,
    /// The time for each comparison with the model.
    pub budget: Duration,
    pub limits: CaseLimits,
    pub build_limit: Duration,
}

/// How one submission did. Every text is cut short and safe to print.
pub struct Grade {
    pub name: String,
    /// For each case, why it failed, or `None` if it passed. An `Err` says why no case could be run.
    failures: Result<Vec<Option<String>>, String>,
    /// Files that were not used, how it differs from the model, and warnings.
    remarks: Vec<String>,
}

impl Suite {
    pub fn load(folder: &Path) -> Result<Suite> {
        let folder = Origin::Disk(folder.to_owned());
        let cases = cases::load(&folder, false)?;
        if let Some(Case { name, .. }) = cases.iter().find(|case| case.expected.is_none()) {
            bail!(
                "there is no {}, so no one could pass that case\n  help: `plcc-rs test MODEL --cases {folder} --bless` writes it",
                folder.join(&format!("{name}.expected"))
            );
        }
        let markings = cases::markings(&folder, &cases)?;
        Ok(Suite(cases.into_iter().zip(markings).collect()))
    }
}

/// Grades the submissions, `jobs` at a time. It fails only for a fault of the machine or of the model.
pub fn grade_all(assignment: &Assignment, submissions: &[Submission], jobs: usize) -> Result<Vec<Grade>> {
    cache::prepare()?;
    let model = assignment
        .model
        .as_deref()
        .map(|name| compare::ModelLanguage::new(&mut project::open(name)?))
        .transpose()?;
    let next = AtomicUsize::new(0);
    let progress = cache::progress::spinner("Grading".to_owned());
    let work = |workbench: usize| {
        let grader = Grader { assignment, model: model.as_ref(), workbench };
        let mut done = Vec::new();
        loop {
            let number = next.fetch_add(1, Relaxed);
            let Some(submission) = submissions.get(number) else { return done };
            progress.set_message(format!("Grading {} of {}", number + 1, submissions.len()));
            done.push((number, grader.grade(submission)));
        }
    };
    let mut grades: Vec<(usize, Result<Grade>)> = std::thread::scope(|scope| {
        let spawn = |number| scope.spawn(move || plcc_generator::on_large_stack(|| work(number)));
        let workers: Vec<_> = (0..jobs.min(submissions.len())).map(spawn).collect();
        workers
            .into_iter()
            .flat_map(|worker| worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
            .collect()
    });
    grades.sort_by_key(|(number, _)| *number);
    grades.into_iter().map(|(_, grade)| grade).collect()
}

#[derive(Clone, Copy)]
struct Grader<'a> {
    assignment: &'a Assignment,
    model: Option<&'a compare::ModelLanguage>,
    /// The number of this worker, which names its build folder. See [`cache::WORKBENCH`].
    workbench: usize,
}

impl Grader<'_> {
    fn grade(self, submission: &Submission) -> Result<Grade> {
        let name = submission.name.clone();
        let mut remarks = Vec::new();
        let spec = submission.spec(self.assignment.base.as_ref(), &mut remarks)?;
        let built = match &spec {
            Ok(spec) => self.build(&spec.path)?,
            Err(why) => Err(format!("error: {why}")),
        };
        let failures = match built {
            Ok((runner, warnings)) => {
                let failures = self.test(runner, &mut remarks)?;
                // A warning often says why a case failed.
                if let Some(warnings) = warnings
                    && failures.iter().any(Option::is_some)
                {
                    remarks.push(warnings);
                }
                Ok(failures)
            }
            Err(why) => Err(excerpt(why.trim_end())),
        };
        Ok(Grade { name, failures, remarks: remarks.iter().map(|remark| excerpt(remark)).collect() })
    }

    /// Builds a submission in a child process. Returns a runner for its cases and any warnings, or in the
    /// inner `Err` why the build failed. The outer `Err` is a fault of the machine, such as a full disk.
    fn build(self, spec: &Path) -> Result<Result<(CaseRunner, Option<String>), String>> {
        let mut build = Command::new(std::env::current_exe()?);
        build.env("PLCC_RS_CACHE", cache::root()?).env(cache::WORKBENCH, self.workbench.to_string());
        build.env(crate::cures::NO_CURES, "1");
        build.args(["test", "--build-only", "--"]);
        // Build from the submission's own folder, so that messages name files as the student does.
        match spec.parent().zip(spec.file_name()) {
            _ if spec.is_dir() => build.current_dir(spec),
            Some((folder, name)) if spec.is_absolute() => build.current_dir(folder).arg(name),
            _ => build.arg(spec),
        };
        let limit = self.assignment.build_limit;
        let Finished { end, stdout, stderr } = match process::run(&mut build, Stdio::null(), limit) {
            Ok(finished) => finished,
            Err(error) if error.kind() == std::io::ErrorKind::PermissionDenied => {
                return Ok(Err(format!("error: {error}")));
            }
            Err(error) => return Err(error).context("cannot start a build"),
        };
        let last_error = stderr.lines().last().and_then(|line| line.strip_prefix("error: "));
        if let Some(line) = last_error.filter(|line| line.starts_with(cache::FULL_DISK)) {
            bail!("{line}");
        }
        Ok(match end {
            End::Exited(status) if status.success() => {
                let runner = CaseRunner {
                    language: spec.to_owned(),
                    notation: None,
                    interpreter: (!stdout.is_empty()).then(|| stdout.into()),
                    limits: self.assignment.limits,
                    folder: None,
                };
                Ok((runner, stderr.find("warning").map(|at| stderr[at..].trim_end().to_owned())))
            }
            End::OutOfTime => Err(format!("error: the build took more than {} s", limit.as_secs_f64())),
            End::Exited(status) if status.code() != Some(1) => {
                Err(format!("error: the build ended with {status}\n{stderr}"))
            }
            _ => Err(stderr),
        })
    }

    /// Runs each case, and returns why it failed, if it did. A difference from the model is added to
    /// `remarks`.
    fn test(self, runner: CaseRunner, remarks: &mut Vec<String>) -> Result<Vec<Option<String>>> {
        // Keep the interpreter from being pruned from the cache while the cases run.
        let _kept = runner.interpreter.as_deref().map(cache::protect_from_pruning);
        // Run in a temporary folder, so that a file that a program writes does not land among the
        // teacher's.
        let scratch = tempfile::tempdir()?;
        let runner = CaseRunner { folder: Some(scratch.path().to_owned()), ..runner };
        let failure = |(case, _): &(Case, Marking)| match runner.run(case) {
            Ok(Ok(printed)) => (!case.accepts(&printed)).then(|| case.diff(&printed)),
            Ok(Err(why)) => Some(why),
            Err(error) => Some(excerpt(&format!("{error:#}"))),
        };
        let failures = self.assignment.suite.0.iter().map(failure).collect();
        if let Some((model, interpreter)) = self.model.zip(runner.interpreter.as_deref()) {
            let search = AssertUnwindSafe(|| self.difference(model, &runner.language, interpreter));
            let found = catch_unwind(search).unwrap_or_else(|_| Err(anyhow!("the search failed")));
            match found {
                Ok(Some(difference)) => remarks.push(difference),
                Ok(None) => {}
                Err(error) => remarks.push(format!("It was not compared with the model: {error:#}")),
            }
        }
        Ok(failures)
    }

    fn difference(
        self,
        model: &compare::ModelLanguage,
        spec: &Path,
        interpreter: &Path,
    ) -> Result<Option<String>> {
        let effort = compare::Effort { seed: 1, budget: self.assignment.budget, tries: None };
        let other = compare::OtherLanguage::already_built(&mut project::open(spec)?, interpreter.to_owned())?;
        let found = model.compare(&other, &effort, &|_| ())?.finding;
        Ok(found.map(|finding| {
            format!("It differs from the model here:\n{}", finding.describe("the model", "this one"))
        }))
    }
}
