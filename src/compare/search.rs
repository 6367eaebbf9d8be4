//! The loop: run a batch of candidates on both languages, and follow up any on which they differ.

use super::breeder::Breeder;
use super::events::Probes;
use super::judge::{self, Difference, Judge, Runs};
use super::runner::Limits;
use super::shrink::Shrinker;
use super::sorts::Sorts;
use super::text::{Candidate, tidy};
use super::tree::Tree;
use anyhow::Result;
use plcc_runtime::internal::Syntax;
use plcc_runtime::internal::console::batch::Ending;
use std::rc::Rc;
use std::time::{Duration, Instant};

const BATCH: usize = 128;
/// How many candidates are spent on looking for a plain difference, once there is a lesser one.
const SECOND_LOOK: usize = 20_000;
/// A finding gets this long to shrink, even at the end of the budget.
const SHRINKING_TIME: Duration = Duration::from_secs(10);

/// How hard to search.
#[derive(Clone, Copy)]
pub struct Effort {
    pub seed: u64,
    pub budget: Duration,
    /// The most candidates to try.
    pub tries: Option<usize>,
}

#[derive(Clone, Copy, Default)]
pub struct Progress {
    pub tried: usize,
    /// How many the model ran to the end, with no error.
    pub finished: usize,
    pub is_shrinking: bool,
}

pub struct Search<'a> {
    sorts: &'a Sorts,
    syntax: Rc<Syntax>,
    judge: Judge,
    pub breeder: Breeder<'a>,
    pub progress: Progress,
    pub finding: Option<(Difference, String, Runs)>,
    tries: usize,
    deadline: Instant,
    show: &'a dyn Fn(Progress),
}

impl<'a> Search<'a> {
    pub fn new(
        sorts: &'a Sorts,
        syntax: Syntax,
        judge: Judge,
        probes: Probes,
        effort: &Effort,
        show: &'a dyn Fn(Progress),
    ) -> Self {
        Search {
            sorts,
            syntax: Rc::new(syntax),
            judge,
            breeder: Breeder::new(sorts, probes, effort.seed),
            progress: Progress::default(),
            finding: None,
            tries: effort.tries.unwrap_or(usize::MAX),
            deadline: Instant::now() + effort.budget.min(Duration::from_secs(u32::MAX.into())),
            show,
        }
    }

    pub fn run(&mut self, seeds: &[Tree]) -> Result<()> {
        let mut seeds = seeds.iter();
        while self.progress.tried < self.tries && Instant::now() < self.deadline {
            let seed = seeds.next().map(|seed| vec![Candidate::new(seed.clone(), self.sorts)]);
            let is_seed = seed.is_some();
            let batch =
                seed.unwrap_or_else(|| std::iter::from_fn(|| self.breeder.candidate()).take(BATCH).collect());
            if batch.is_empty() {
                break;
            }
            self.try_batch(batch, is_seed)?;
            (self.show)(self.progress);
        }
        Ok(())
    }

    fn try_batch(&mut self, batch: Vec<Candidate>, is_seed: bool) -> Result<()> {
        let limits = if is_seed { judge::LONG } else { judge::SHORT };
        let texts: Vec<&str> = batch.iter().map(|it| it.text.as_str()).collect();
        let all_runs = self.judge.run(&texts, limits)?;
        for (candidate, runs) in batch.into_iter().zip(all_runs) {
            self.progress.tried += 1;
            self.progress.finished += usize::from(runs.model.ending == Ending::Finished);
            self.breeder.learn(&candidate, &runs.model, is_seed);
            let is_better = runs.difference() > self.finding.as_ref().map(|it| it.0);
            if is_better {
                self.follow_up(candidate, runs, limits)?;
            }
            if self.progress.tried >= self.tries || is_better && Instant::now() > self.deadline {
                break;
            }
        }
        Ok(())
    }

    fn follow_up(&mut self, candidate: Candidate, runs: Runs, limits: Limits) -> Result<()> {
        let known = self.finding.as_ref().map(|it| it.0);
        let confirmed = self.judge.confirm(&candidate.text, runs, limits)?;
        let Some(difference) = confirmed.filter(|&it| Some(it) > known) else { return Ok(()) };
        // Shrinking costs much, so it is not spent on a language that is only slower.
        if difference != Difference::Plain && self.judge.settle(&candidate.text)?.is_none() {
            return Ok(());
        }
        (self.show)(Progress { is_shrinking: true, ..self.progress });
        let deadline = self.deadline.max(Instant::now() + SHRINKING_TIME);
        let mut shrinker =
            Shrinker::new(self.sorts, &mut self.judge, (candidate.tree, difference), limits, deadline);
        shrinker.shrink(&mut self.breeder.grower)?;
        let text = tidy(&Candidate::new(shrinker.best, self.sorts).text, &self.syntax);
        if let Some(runs) = self.judge.settle(&text)?
            && let Some(difference) = runs.difference().filter(|&it| Some(it) > known)
        {
            let more = match difference {
                Difference::Plain => 0,
                // Each candidate that hangs costs seconds.
                _ if judge::is_hang(&runs.other) => BATCH / 4,
                _ => SECOND_LOOK,
            };
            self.tries = self.tries.min(self.progress.tried + more);
            self.finding = Some((difference, text, runs));
        }
        Ok(())
    }
}
