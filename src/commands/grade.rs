//! `grade`: builds and tests each submission, and reports the scores.

use crate::cases::CaseLimits;
use crate::grade::{self, Assignment, Grade, Suite, autograder, download, feedback, report, submission};
use crate::output::{self, note};
use anyhow::{Result, bail};
use plcc_runtime::internal::console::Options;
use std::io::Write;
use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  plcc-rs grade --cases model/tests class/* --csv grades.csv
  plcc-rs grade --cases model/tests --base handout --model model --class submissions.zip
  plcc-rs grade --cases model/tests --base handout --autograder upload

A submission is native code, and runs with your rights. The limits are not a sandbox.")]
pub struct Args {
    /// A folder, a zip or a spec file; with --base, it may hold only the files that were changed
    #[arg(value_name = "SUBMISSION", required_unless_present_any = ["autograder", "class"])]
    submissions: Vec<PathBuf>,
    /// Grade each student in a download from Canvas or Moodle, as a zip or unpacked
    #[arg(long, value_name = "PATH", conflicts_with = "submissions")]
    class: Option<PathBuf>,
    /// The folder of test cases. Its cases.toml gives points and hides cases
    #[arg(long, value_name = "DIR")]
    cases: PathBuf,
    /// Lay each submission's files over a copy of this language
    #[arg(long, value_name = "LANG")]
    base: Option<PathBuf>,
    /// Search for a program on which a submission differs from this language, for its feedback
    #[arg(long, value_name = "LANG")]
    model: Option<PathBuf>,
    /// How long that search may take for each submission
    #[arg(long, value_name = "SECS", default_value = "5", value_parser = Options::seconds, requires = "model")]
    budget: Duration,
    /// Fail a case after this many seconds
    #[arg(long, value_name = "SECS", default_value = "10", value_parser = Options::seconds)]
    time_limit: Duration,
    /// Fail a case that needs more memory than this
    #[arg(long, value_name = "MIB", default_value = "256")]
    memory_limit: NonZero<usize>,
    /// Give up on a build after this many seconds
    #[arg(long, value_name = "SECS", default_value = "180", value_parser = Options::seconds)]
    build_limit: Duration,
    /// Run no more of a submission's cases after this many seconds [default: none, or 540 in an autograder]
    #[arg(long, value_name = "SECS", value_parser = Options::seconds)]
    total_limit: Option<Duration>,
    /// How many submissions to work on at once [default: one for each processor]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZero<usize>>,
    /// Write a row for each submission, with a column for each case
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
    /// Write JUnit XML, with a suite for each submission
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    /// Write Gradescope's results.json, for a single submission
    #[arg(long, value_name = "FILE")]
    gradescope: Option<PathBuf>,
    /// Write NAME.txt for each student, without the hidden cases
    #[arg(long, value_name = "DIR")]
    feedback: Option<PathBuf>,
    /// Grade nothing, and write a Gradescope autograder that grades with these flags
    #[arg(long, value_name = "DIR", conflicts_with_all = ["submissions", "class", "csv", "junit", "gradescope", "feedback"])]
    autograder: Option<PathBuf>,
    /// The sources of plcc-rs, which the autograder carries [default: those that this was built from]
    #[arg(long, value_name = "DIR", requires = "autograder")]
    tool_source: Option<PathBuf>,
}

/// A report to write: its path, its usual extension, and the function that generates its contents.
type ReportFile<'a> = (&'a Path, &'static str, fn(&Suite, &[Grade]) -> Result<String>);

impl Args {
    fn reports(&self) -> Vec<ReportFile<'_>> {
        let reports: [Option<ReportFile>; 3] = [
            self.csv.as_deref().map(|path| (path, "csv", report::csv as _)),
            self.junit.as_deref().map(|path| (path, "xml", report::junit as _)),
            self.gradescope.as_deref().map(|path| (path, "json", report::gradescope as _)),
        ];
        reports.into_iter().flatten().collect()
    }
}

pub fn run(args: Args) -> Result<ExitCode> {
    let assignment = Assignment {
        suite: Suite::load(&args.cases)?,
        cases: args.cases.clone(),
        base: args.base.as_deref().map(grade::Snapshot::of_base).transpose()?,
        model: args.model.clone(),
        budget: args.budget,
        limits: CaseLimits { time: args.time_limit, mebibytes: Some(args.memory_limit.get()) },
        build_limit: args.build_limit,
        total_limit: args.total_limit,
    };
    if let Some(folder) = &args.autograder {
        autograder::write(&assignment, args.tool_source.as_deref(), folder)?;
        grade::warn_of_free_points(&assignment)?;
        note(format_args!("Wrote {}. Zip what is in it, and upload that to Gradescope.", folder.display()));
        return Ok(ExitCode::SUCCESS);
    }
    let submissions = match &args.class {
        Some(path) => download::submissions(path)?,
        None => submission::named(&args.submissions)?,
    };
    let reports = args.reports();
    if args.gradescope.is_some() && submissions.len() > 1 {
        bail!(
            "--gradescope is for one submission, and there are {}\n  help: --csv reports on a class",
            submissions.len()
        );
    }
    reports.iter().try_for_each(|(path, extension, _)| output::check_replaceable(path, extension))?;
    // On Gradescope, no teacher is there to read the warning.
    if args.gradescope.is_none() {
        grade::warn_of_free_points(&assignment)?;
    }
    let jobs = args.jobs.or(std::thread::available_parallelism().ok()).map_or(1, NonZero::get);
    let grades = grade::grade_all(&assignment, &submissions, jobs)?;
    let suite = &assignment.suite;

    // Write the files before the table, since printing it fails if standard output is a closed pipe.
    for (path, extension, text) in &reports {
        output::write_result(path, extension, &text(suite, &grades)?)?;
    }
    if let Some(folder) = &args.feedback {
        feedback::write(suite, &grades, folder)?;
    }
    let summary = report::summary(suite, &grades);
    let report_uses_stdout = reports.iter().any(|(path, ..)| *path == Path::new("-"));
    if report_uses_stdout {
        note(summary);
    } else {
        writeln!(output::stdout(), "{summary}")?;
    }
    Ok(ExitCode::SUCCESS)
}
