//! The loop: make a batch of candidates, run it on both languages, and learn from the model's runs.

use super::corpus::{Corpus, Role};
use super::grow::Grower;
use super::judge::{self, Difference, Judge, Runs};
use super::mutate::{mutate, mutate_at};
use super::runner::Limits;
use super::shrink::Shrinker;
use super::sorts::{Sort, Sorts};
use super::text::{Candidate, tidy};
use super::tree::Tree;
use anyhow::Result;
use plcc_runtime::internal::Syntax;
use plcc_runtime::internal::console::batch::Ending;
use std::collections::HashSet;
use std::hash::{BuildHasher, RandomState};
use std::rc::Rc;
use std::time::{Duration, Instant};

const BATCH: usize = 128;
const MAX_NODES: usize = 160;
/// How many candidates are spent on looking for a plain difference, once there is a lesser one.
const SECOND_LOOK: usize = 5_000;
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
    grower: Grower<'a>,
    pub corpus: Corpus,
    /// The tests and examples that are small enough to change.
    seeds: Vec<Tree>,
    /// Candidates that failed, each changed where its error was.
    repairs: Vec<Tree>,
    /// Hashes of the candidates so far.
    seen: (HashSet<u64>, RandomState),
    /// For each rule, whether a candidate with it has run to the end.
    pub ran: Vec<bool>,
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
        roles: Vec<Role>,
        effort: &Effort,
        show: &'a dyn Fn(Progress),
    ) -> Self {
        Search {
            sorts,
            syntax: Rc::new(syntax),
            judge,
            grower: Grower::new(sorts, effort.seed),
            corpus: Corpus::new(roles),
            seeds: Vec::new(),
            repairs: Vec::new(),
            seen: Default::default(),
            ran: vec![false; sorts.rules.len()],
            progress: Progress::default(),
            finding: None,
            tries: effort.tries.unwrap_or(usize::MAX),
            deadline: Instant::now() + effort.budget.min(Duration::from_secs(u32::MAX.into())),
            show,
        }
    }

    pub fn run(&mut self, seeds: &[Tree]) -> Result<()> {
        for seed in seeds {
            let finished = self.progress.finished;
            if !self.is_over() {
                self.try_batch(vec![Candidate::new(seed.clone(), self.sorts)], judge::LONG)?;
            }
            if self.progress.finished > finished && seed.nodes.len() <= MAX_NODES {
                self.grower.learn(seed);
                self.seeds.push(seed.clone());
            }
        }
        while !self.is_over() {
            let batch = self.next_batch();
            if batch.is_empty() {
                // The language has so few programs that all have been tried.
                break;
            }
            self.try_batch(batch, judge::SHORT)?;
        }
        Ok(())
    }

    fn is_over(&self) -> bool {
        self.progress.tried >= self.tries || Instant::now() >= self.deadline
    }

    fn next_batch(&mut self) -> Vec<Candidate> {
        let (mut batch, wanted) = (Vec::new(), BATCH.min(self.tries - self.progress.tried));
        for _ in 0..100 * BATCH {
            let tree = self.repairs.pop().unwrap_or_else(|| self.next_tree());
            if tree.nodes.len() <= MAX_NODES {
                let candidate = Candidate::new(tree, self.sorts);
                if self.seen.0.insert(self.seen.1.hash_one(&candidate.text)) {
                    batch.push(candidate);
                }
            }
            if batch.len() == wanted {
                break;
            }
        }
        batch
    }

    fn next_tree(&mut self) -> Tree {
        let grower = &mut self.grower;
        let parent = match grower.below(100) {
            0..3 => None,
            3..25 if !self.seeds.is_empty() => Some(self.seeds[grower.below(self.seeds.len())].clone()),
            _ => self.corpus.choose(grower),
        };
        let Some(mut tree) = parent else {
            grower.aim(&Tree::default(), 0);
            return grower.fresh(self.sorts.root, &Tree::default());
        };
        for _ in 0..grower.pick(&[1, 1, 1, 2, 2, 3]).unwrap_or(1) {
            mutate(grower, &mut tree);
        }
        tree
    }

    fn try_batch(&mut self, batch: Vec<Candidate>, limits: Limits) -> Result<()> {
        let texts: Vec<&str> = batch.iter().map(|it| it.text.as_str()).collect();
        let all_runs = self.judge.run(&texts, limits)?;
        for (candidate, runs) in batch.into_iter().zip(all_runs) {
            self.progress.tried += 1;
            self.learn(&candidate, &runs);
            if runs.difference() > self.finding.as_ref().map(|it| it.0) {
                self.follow_up(candidate, runs, limits)?;
            }
            if self.progress.tried >= self.tries {
                break;
            }
        }
        (self.show)(self.progress);
        Ok(())
    }

    fn learn(&mut self, candidate: &Candidate, Runs { model, .. }: &Runs) {
        let tree = &candidate.tree;
        let is_new = tree.nodes.len() <= MAX_NODES && self.corpus.offer(tree, model);
        if model.ending == Ending::Finished {
            self.progress.finished += 1;
            if is_new {
                self.grower.learn(tree);
            }
            for node in tree.nodes.iter().filter(|it| matches!(self.sorts.all[it.sort], Sort::Choice(_))) {
                self.ran[node.choice] = true;
            }
        } else if self.grower.chance(30)
            && let Some(&culprit) = candidate.nodes_at(model.error_at).first()
        {
            let (mut tree, at) = (tree.clone(), culprit + self.grower.below(tree.nodes[culprit].size.min(6)));
            if mutate_at(&mut self.grower, &mut tree, at).is_some() {
                self.repairs.push(tree);
            }
        }
    }

    fn follow_up(&mut self, candidate: Candidate, runs: Runs, limits: Limits) -> Result<()> {
        let known = self.finding.as_ref().map(|it| it.0);
        let confirmed = self.judge.confirm(&candidate.text, runs, limits)?;
        let Some(difference) = confirmed.filter(|&it| Some(it) > known) else { return Ok(()) };
        (self.show)(Progress { is_shrinking: true, ..self.progress });
        let deadline = self.deadline.max(Instant::now() + SHRINKING_TIME);
        let mut shrinker =
            Shrinker::new(self.sorts, &mut self.judge, (candidate.tree, difference), limits, deadline);
        shrinker.shrink(&mut self.grower)?;
        let text = tidy(&Candidate::new(shrinker.best, self.sorts).text, &self.syntax);
        if let Some(runs) = self.judge.settle(&text)?
            && let Some(difference) = runs.difference().filter(|&it| Some(it) > known)
        {
            let more = if difference == Difference::Plain { 0 } else { SECOND_LOOK };
            self.tries = self.tries.min(self.progress.tried + more);
            self.finding = Some((difference, text, runs));
        }
        Ok(())
    }
}
