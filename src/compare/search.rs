//! The loop: run a batch of candidates on both languages, and follow up any on which they differ.

use super::breeder::Breeder;
use super::events::Probes;
use super::judge::{self, Difference, Judge, Runs};
use super::layout::laid_out;
use super::runner::CandidateLimits;
use super::shrink::Shrinker;
use super::sorts::Sorts;
use super::text::Candidate;
use super::tree::FlatTree;
use anyhow::Result;
use plcc_runtime::internal::Syntax;
use plcc_runtime::internal::console::batch::Ending;
use std::rc::Rc;
use std::time::{Duration, Instant};

const BATCH: usize = 128;
/// After a finding that is not one of [`Difference::Values`], the search tries this many more candidates for a
/// better one.
const EXTRA_TRIES: usize = 20_000;
/// A finding with values replaces one with an error only if it is at most this many times as long.
const MAX_GROWTH: usize = 2;
/// A finding gets this long to shrink, even at the end of the budget.
const SHRINKING_TIME: Duration = Duration::from_secs(10);

/// How hard to search.
#[derive(Clone, Copy)]
pub struct Effort {
    pub seed: u64,
    /// The longest time to search for.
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
    /// The best finding so far: its kind, its program, and the two runs.
    pub finding: Option<(Difference, String, Runs)>,
    /// How many candidates had been tried when the first finding was made.
    pub tried_until_found: Option<usize>,
    /// The search stops after this many candidates. A finding lowers the number.
    tries: usize,
    deadline: Instant,
    on_progress: &'a dyn Fn(Progress),
}

impl<'a> Search<'a> {
    pub fn new(
        sorts: &'a Sorts,
        syntax: Syntax,
        judge: Judge,
        probes: Probes,
        effort: &Effort,
        on_progress: &'a dyn Fn(Progress),
    ) -> Self {
        Search {
            sorts,
            syntax: Rc::new(syntax),
            judge,
            breeder: Breeder::new(sorts, probes, effort.seed),
            progress: Progress::default(),
            finding: None,
            tried_until_found: None,
            tries: effort.tries.unwrap_or(usize::MAX),
            deadline: Instant::now() + effort.budget.min(Duration::from_secs(u32::MAX.into())),
            on_progress,
        }
    }

    /// Tries each seed, and then batches of generated candidates, until the tries or the time run out.
    pub fn run(&mut self, seeds: &[FlatTree]) -> Result<()> {
        let mut seeds = seeds.iter();
        while self.progress.tried < self.tries && Instant::now() < self.deadline {
            let seed = seeds.next();
            let is_seed = seed.is_some();
            let batch = match seed {
                Some(seed) => vec![Candidate::new(seed.clone(), self.sorts)],
                None => std::iter::from_fn(|| self.breeder.candidate()).take(BATCH).collect(),
            };
            if batch.is_empty() {
                break;
            }
            self.try_batch(batch, is_seed)?;
            (self.on_progress)(self.progress);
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
            let is_better = runs.difference() > self.finding.as_ref().map(|(difference, ..)| *difference);
            if is_better {
                self.follow_up(candidate, runs, limits)?;
            }
            if self.progress.tried >= self.tries || is_better && Instant::now() > self.deadline {
                break;
            }
        }
        Ok(())
    }

    /// Confirms a difference, shrinks the candidate, and records it if it is better than the finding so
    /// far.
    fn follow_up(&mut self, candidate: Candidate, runs: Runs, limits: CandidateLimits) -> Result<()> {
        let best_so_far = self.finding.as_ref().map(|(difference, ..)| *difference);
        let confirmed = self.judge.confirm(&candidate.text, runs, limits)?;
        let Some(difference) = confirmed.filter(|&it| Some(it) > best_so_far) else { return Ok(()) };
        // Shrinking is expensive, so first rule out that the other language is only slower.
        if difference.may_hang() && self.judge.final_check(&candidate.text)?.is_none() {
            return Ok(());
        }
        // Many of the shrinker's candidates never end, so the lower limits save much time if they will do.
        let shows_at_once = !difference.may_hang()
            && self
                .judge
                .run(&[&candidate.text], judge::SHORT)?
                .iter()
                .any(|it| it.difference() == Some(difference));
        let limits = if shows_at_once { judge::SHORT } else { limits };
        (self.on_progress)(Progress { is_shrinking: true, ..self.progress });
        let deadline = self.deadline.max(Instant::now() + SHRINKING_TIME);
        let mut shrinker =
            Shrinker::new(self.sorts, &mut self.judge, (candidate.tree, difference), limits, deadline);
        shrinker.shrink(&mut self.breeder.grower)?;
        let shrunk = Candidate::new(shrinker.best, self.sorts);
        let length = |tree: &FlatTree| self.sorts.token_count(&tree.nodes);
        if self
            .breeder
            .error_finding
            .as_ref()
            .is_some_and(|earlier| length(&shrunk.tree) > MAX_GROWTH * length(earlier))
        {
            self.tries = self.progress.tried;
            return Ok(());
        }
        let text = laid_out(&shrunk, self.sorts, &self.syntax);
        if let Some(runs) = self.judge.final_check(&text)?
            && let Some(difference) = runs.difference().filter(|&it| Some(it) > best_so_far)
        {
            let extra_tries = match difference {
                Difference::Values => 0,
                // A crash is no mere missing check, and each candidate that crashes costs a new process.
                Difference::Error if runs.other.ending == Ending::Crashed => 0,
                // Each candidate that hangs costs seconds.
                _ if judge::is_hang(&runs.other) => BATCH / 4,
                _ => EXTRA_TRIES,
            };
            self.tries = self.tries.min(self.progress.tried + extra_tries);
            self.breeder.error_finding = (difference == Difference::Error).then_some(shrunk.tree);
            self.tried_until_found.get_or_insert(self.progress.tried);
            self.finding = Some((difference, text, runs));
        }
        Ok(())
    }
}
