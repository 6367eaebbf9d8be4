//! Runs candidates on both interpreters, and decides whether the results really differ.

use super::runner::{CandidateLimits, Runner};
use anyhow::Result;
use plcc_runtime::internal::console::batch::{Answer, Ending};
use std::path::Path;
use std::time::Duration;

/// The limits for generated candidates. Nearly all that need more steps would never finish.
pub const SHORT: CandidateLimits = CandidateLimits { steps: 1_000, timeout: Duration::from_secs(1) };
/// The limits for seeds, which are tests and examples.
pub const LONG: CandidateLimits = CandidateLimits { steps: 50_000, timeout: Duration::from_secs(2) };
/// The limits for checking a finding. They are high, so that a slow run is not taken for an endless one.
pub const FINAL: CandidateLimits = CandidateLimits { steps: 30_000_000, timeout: Duration::from_secs(5) };
/// When the other language hits its step limit, it is run again with this many times the steps.
const RETRY_STEP_FACTOR: u64 = 50;
const MAX_STEP_FACTOR: u64 = 64;
/// How many more times the model must give the same result on a finding. Its output could vary, if it
/// reads a clock or lists a hash table.
const REPEATS: usize = 12;

/// How two runs differ. The variants are ordered from the least useful finding to the most useful.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Difference {
    /// Both fail with the same output, but the other language does so by crashing or never finishing.
    FailureMode,
    /// The other language never finishes.
    Endless,
    /// Only one of the runs fails, or both do after different output. A student may take this for a mere
    /// missing check.
    Error,
    /// Both run to the end, and print different things.
    Values,
}

impl Difference {
    /// Whether the other language may hang or hit a limit, which makes each run slow.
    pub fn may_hang(self) -> bool {
        self < Difference::Error
    }
}

/// One candidate's two runs.
pub struct Runs {
    pub model: Answer,
    pub other: Answer,
}

impl Runs {
    /// `None` if the runs agree, or if the model hit a limit or could not parse the candidate.
    pub fn difference(&self) -> Option<Difference> {
        let Runs { model, other } = self;
        if model.ending == Ending::Limited || is_syntax_error(model) {
            return None;
        }
        match (looks_alike(model, other), other.ending) {
            (true, Ending::Crashed | Ending::Limited) if model.ending == Ending::Failed => {
                Some(Difference::FailureMode)
            }
            (true, _) => None,
            (false, Ending::Limited) => Some(Difference::Endless),
            (false, Ending::Finished) if model.ending == Ending::Finished => Some(Difference::Values),
            (false, _) => Some(Difference::Error),
        }
    }
}

/// Whether the runner had to kill the interpreter, as opposed to the interpreter reporting a limit
/// itself.
pub fn is_hang(run: &Answer) -> bool {
    run.ending == Ending::Limited && run.message.is_empty()
}

/// Whether both runs printed the same, and both or neither finished. Error messages are not compared.
fn looks_alike(one: &Answer, another: &Answer) -> bool {
    one.output == another.output && (one.ending == Ending::Finished) == (another.ending == Ending::Finished)
}

/// Such a run is ignored, since the search keeps to what the model's grammar accepts.
fn is_syntax_error(answer: &Answer) -> bool {
    answer.message.starts_with("%%% Parse error") || answer.message.starts_with("%%% Scan error")
}

pub struct Judge {
    model: Runner,
    other: Runner,
    /// The other language's step limit, as a multiple of the model's. It is doubled whenever that
    /// language turns out to need more steps.
    step_factor: u64,
}

impl Judge {
    pub fn new(model: &Path, other: &Path) -> Judge {
        Judge { model: Runner::new(model), other: Runner::new(other), step_factor: 1 }
    }

    /// Runs the candidates on both interpreters in parallel. There may be fewer runs than candidates, if
    /// one hangs.
    pub fn run(&mut self, candidates: &[&str], limits: CandidateLimits) -> Result<Vec<Runs>> {
        self.model.send(candidates, limits)?;
        self.other.send(candidates, CandidateLimits { steps: limits.steps * self.step_factor, ..limits })?;
        let answers = self.model.receive(candidates, limits)?.into_iter();
        let answers = answers.zip(self.other.receive(candidates, limits)?);
        Ok(answers.map(|(model, other)| Runs { model, other }).collect())
    }

    /// Checks that a difference which [`Judge::run`] showed is real. The other language gets more steps
    /// if it needs them. Then both run in new processes, to rule out state that earlier candidates left
    /// behind.
    pub fn confirm(
        &mut self,
        candidate: &str,
        mut runs: Runs,
        limits: CandidateLimits,
    ) -> Result<Option<Difference>> {
        let lenient = CandidateLimits {
            steps: FINAL.steps.min(limits.steps * self.step_factor * RETRY_STEP_FACTOR),
            ..limits
        };
        if runs.other.ending == Ending::Limited && !is_hang(&runs.other) {
            runs.other = self.other.run(candidate, lenient)?;
            if runs.other.ending != Ending::Limited {
                self.step_factor = MAX_STEP_FACTOR.min(2 * self.step_factor);
            }
        }
        if runs.difference().is_none() {
            return Ok(None);
        }
        let fresh = self.run_afresh(candidate, [limits, lenient])?;
        Ok(fresh.difference().filter(|_| looks_alike(&fresh.model, &runs.model)))
    }

    /// The last check of a finding, with the [`FINAL`] limits. Returns the runs to report, or `None` if
    /// the other language is only slower or the model's output varies.
    pub fn final_check(&mut self, candidate: &str) -> Result<Option<Runs>> {
        let runs = self.run_afresh(candidate, [FINAL; 2])?;
        if runs.difference().is_none() {
            return Ok(None);
        }
        for _ in 0..REPEATS {
            self.model.restart();
            if !looks_alike(&self.model.run(candidate, FINAL)?, &runs.model) {
                return Ok(None);
            }
        }
        Ok(Some(runs))
    }

    /// Runs the candidate in new processes. `limits` has the model's limits, and then the other
    /// language's.
    fn run_afresh(&mut self, candidate: &str, limits: [CandidateLimits; 2]) -> Result<Runs> {
        self.model.restart();
        self.other.restart();
        let model = self.model.run(candidate, limits[0])?;
        Ok(Runs { model, other: self.other.run(candidate, limits[1])? })
    }
}
