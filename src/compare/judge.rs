//! Runs candidates on both interpreters, and says which tell them apart.

use super::runner::{Limits, Runner};
use anyhow::Result;
use plcc_runtime::internal::console::batch::{Answer, Ending};
use std::path::Path;
use std::time::Duration;

/// For the candidates of the search. Nearly all that take more would never finish.
pub const SHORT: Limits = Limits { steps: 1_000, patience: Duration::from_secs(1) };
/// For tests and examples.
pub const LONG: Limits = Limits { steps: 50_000, patience: Duration::from_secs(2) };
/// For a finding, so that being slower is not taken for never finishing.
pub const FINAL: Limits = Limits { steps: 30_000_000, patience: Duration::from_secs(5) };
/// How many times the model's limit the other language gets, before it seems not to finish.
const LENIENCE: u64 = 50;
const MAX_SLOWNESS: u64 = 64;
/// How often the model must give the same result. It may read a clock, or list a hash table.
const REPEATS: usize = 12;

/// How two runs differ. A later kind makes a better finding.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Difference {
    /// Both fail with the same output, but the other language does so by crashing or never finishing.
    Manner,
    /// The other language never finishes.
    Endless,
    /// In the output, or in whether they fail.
    Plain,
}

/// One candidate's two runs.
pub struct Runs {
    pub model: Answer,
    pub other: Answer,
}

impl Runs {
    pub fn difference(&self) -> Option<Difference> {
        let Runs { model, other } = self;
        if model.ending == Ending::Limited || is_syntax_error(model) {
            return None;
        }
        match (looks_alike(model, other), other.ending) {
            (true, Ending::Crashed | Ending::Limited) if model.ending == Ending::Failed => {
                Some(Difference::Manner)
            }
            (true, _) => None,
            (false, Ending::Limited) => Some(Difference::Endless),
            (false, _) => Some(Difference::Plain),
        }
    }
}

/// Whether the run was ended from outside, since it reached no limit of its own.
pub fn is_hang(run: &Answer) -> bool {
    run.ending == Ending::Limited && run.message.is_empty()
}

fn looks_alike(one: &Answer, another: &Answer) -> bool {
    one.output == another.output && (one.ending == Ending::Finished) == (another.ending == Ending::Finished)
}

/// Only what the model's grammar accepts is searched.
fn is_syntax_error(answer: &Answer) -> bool {
    answer.message.starts_with("%%% Parse error") || answer.message.starts_with("%%% Scan error")
}

pub struct Judge {
    model: Runner,
    other: Runner,
    /// How many steps the other language gets for each of the model's. It grows if that proves slower.
    slowness: u64,
}

impl Judge {
    pub fn new(model: &Path, other: &Path) -> Judge {
        Judge { model: Runner::new(model), other: Runner::new(other), slowness: 1 }
    }

    /// Both interpreters work at once. There may be fewer runs than candidates, if one hangs.
    pub fn run(&mut self, candidates: &[&str], limits: Limits) -> Result<Vec<Runs>> {
        self.model.send(candidates, limits)?;
        self.other.send(candidates, Limits { steps: limits.steps * self.slowness, ..limits })?;
        let answers = self.model.receive(candidates, limits)?.into_iter();
        let answers = answers.zip(self.other.receive(candidates, limits)?);
        Ok(answers.map(|(model, other)| Runs { model, other }).collect())
    }

    /// Whether a difference that [`Judge::run`] showed is real. The other language gets more steps if it
    /// needs them, and then new processes rule out anything that earlier candidates left behind.
    pub fn confirm(&mut self, candidate: &str, mut runs: Runs, limits: Limits) -> Result<Option<Difference>> {
        let lenient = Limits { steps: FINAL.steps.min(limits.steps * self.slowness * LENIENCE), ..limits };
        if runs.other.ending == Ending::Limited && !is_hang(&runs.other) {
            runs.other = self.other.run(candidate, lenient)?;
            if runs.other.ending != Ending::Limited {
                self.slowness = MAX_SLOWNESS.min(2 * self.slowness);
            }
        }
        if runs.difference().is_none() {
            return Ok(None);
        }
        let fresh = self.run_afresh(candidate, [limits, lenient])?;
        Ok(fresh.difference().filter(|_| looks_alike(&fresh.model, &runs.model)))
    }

    /// The runs to report, unless the other language is only slower or the model's output varies.
    pub fn settle(&mut self, candidate: &str) -> Result<Option<Runs>> {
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

    fn run_afresh(&mut self, candidate: &str, limits: [Limits; 2]) -> Result<Runs> {
        self.model.restart();
        self.other.restart();
        let model = self.model.run(candidate, limits[0])?;
        Ok(Runs { model, other: self.other.run(candidate, limits[1])? })
    }
}
