//! Building and testing submissions.
//!
//! Each build and each case is a process of its own with a deadline, so no submission stops another.

mod archive;
pub mod autograder;
pub mod download;
pub mod feedback;
mod file_names;
mod grader;
mod handed_in;
mod inputs;
mod overlay;
pub mod report;
mod snapshot;
mod spec_text;
pub mod submission;
mod unused;
mod work;

pub use inputs::Inputs;
pub use snapshot::Snapshot;

use crate::cases::{self, Case, CaseLimits, Marking};
use crate::output::note;
use crate::{cache, compare, project};
use anyhow::{Result, bail};
use grader::Grader;
use inputs::OffLimits;
use plcc_generator::files::Origin;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Duration;
use submission::{Student, Submission};

/// The cases, each with what it is worth.
pub struct Suite(pub Vec<(Case, Marking)>);

pub struct Assignment {
    pub suite: Suite,
    /// The folder that `suite` was read from.
    pub cases: PathBuf,
    /// The language that each submission's files are laid over.
    pub base: Option<Snapshot>,
    /// The language that each submission is compared with.
    pub model: Option<PathBuf>,
    /// The time for each comparison with the model.
    pub budget: Duration,
    pub limits: CaseLimits,
    pub build_limit: Duration,
    /// The time after which no more of a submission's cases are run.
    pub total_limit: Option<Duration>,
}

/// How one submission did. Every text is cut short and safe to print.
pub struct Grade {
    student: Student,
    /// Which of the submission's files were graded. It is empty if none was chosen.
    graded_files: String,
    outcome: Outcome,
    /// How it differs from the model, and warnings.
    remarks: Vec<String>,
}

enum Outcome {
    /// No score can be given, for this reason.
    NotGraded(String),
    /// It scores 0, because of these errors.
    NotBuilt(String),
    /// For each case, why it failed, or `None` if it passed.
    Tested(Vec<Option<String>>),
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

/// Warns if a student who changes nothing in the hand-out would earn points.
pub fn warn_of_free_points(assignment: &Assignment) -> Result<()> {
    let Some(base) = &assignment.base else { return Ok(()) };
    cache::prepare()?;
    if let Outcome::Tested(failures) = Grader::new(assignment, 0).try_hand_out(base)?
        && let Some(warning) = report::free_points(&assignment.suite, &failures)
    {
        note(warning);
    }
    Ok(())
}

/// Grades the submissions, `jobs` at a time. It fails only for a fault of the machine or of the model.
pub fn grade_all(assignment: &Assignment, submissions: &[Submission], jobs: usize) -> Result<Vec<Grade>> {
    cache::prepare()?;
    let model = assignment
        .model
        .as_deref()
        .map(|name| compare::ModelLanguage::new(&mut project::open(name)?))
        .transpose()?;
    let off_limits = OffLimits::new(submissions, &assignment.cases, assignment.model.as_deref());
    let next = AtomicUsize::new(0);
    let progress = cache::progress::spinner("Grading".to_owned());
    let work = |workbench: usize| {
        let mut done = Vec::new();
        loop {
            let number = next.fetch_add(1, Relaxed);
            let Some(submission) = submissions.get(number) else { return done };
            progress.set_message(format!("Grading {} of {}", number + 1, submissions.len()));
            let grader = Grader::new(assignment, workbench);
            done.push((number, grader.grade(submission, &off_limits, model.as_ref())));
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
