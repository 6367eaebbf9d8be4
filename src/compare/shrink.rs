//! Makes a finding as small and simple as possible, while the two languages still differ on it.

use super::grow::Grower;
use super::judge::{Difference, Judge};
use super::mutate::mutate;
use super::runner::CandidateLimits;
use super::simplify::{cuts, distinct_names, inlinings, paired_cuts, replacements, simpler_words};
use super::sorts::Sorts;
use super::text::Candidate;
use super::tree::FlatTree;
use anyhow::Result;
use std::cmp::Reverse;
use std::collections::HashSet;
use std::time::{Duration, Instant};

const BATCH: usize = 32;
/// How many random changes are tried once no systematic one helps.
const RANDOM_TRIES: usize = 3000;

pub struct Shrinker<'a> {
    sorts: &'a Sorts,
    judge: &'a mut Judge,
    limits: CandidateLimits,
    deadline: Instant,
    tried: HashSet<String>,
    /// The simplest tree so far that shows the difference.
    pub best: FlatTree,
    /// The kind of difference that `best` shows. A simpler tree must show this kind or a better one.
    pub difference: Difference,
}

impl<'a> Shrinker<'a> {
    pub fn new(
        sorts: &'a Sorts,
        judge: &'a mut Judge,
        (best, difference): (FlatTree, Difference),
        limits: CandidateLimits,
        deadline: Instant,
    ) -> Shrinker<'a> {
        // Many candidates will hang if the finding does, so then wait only
        // briefly. `Judge::final_check` checks the result with a long timeout.
        let timeout = if difference.may_hang() { Duration::from_millis(200) } else { limits.timeout };
        Shrinker {
            sorts,
            judge,
            limits: CandidateLimits { timeout, ..limits },
            deadline,
            tried: HashSet::new(),
            best,
            difference,
        }
    }

    pub fn shrink(&mut self, grower: &mut Grower) -> Result<()> {
        while self.try_simplifications()? || self.try_mutations(grower)? {}
        Ok(())
    }

    /// A sort key that puts simpler trees first: fewer tokens, then fewer occurrences of names, then more
    /// distinct names, and then words that come earlier in the vocabulary.
    fn complexity(&self, tree: &FlatTree) -> (usize, usize, Reverse<usize>, Vec<usize>) {
        let names: Vec<_> = tree.nodes.iter().filter(|node| self.sorts.is_name(node)).collect();
        let distinct = (0..names.len()).filter(|&at| !names[..at].contains(&names[at])).count();
        let words = tree.nodes.iter().filter(|node| self.sorts.words(node.sort).is_some());
        (
            self.sorts.token_count(&tree.nodes),
            names.len(),
            Reverse(distinct),
            words.map(|word| word.choice).collect(),
        )
    }

    /// Tries each kind of simplification at every node, until some kind helps. Returns whether one did.
    fn try_simplifications(&mut self) -> Result<bool> {
        let mut has_shrunk = false;
        for simplify in [cuts, replacements, inlinings, paired_cuts, distinct_names, simpler_words] {
            let mut at = 0;
            while at < self.best.nodes.len() && Instant::now() < self.deadline {
                if self.try_all(simplify(self.sorts, &self.best, at))? {
                    has_shrunk = true;
                } else {
                    at += 1;
                }
            }
            // The later kinds give many more candidates, so they wait until the earlier kinds no longer
            // help.
            if has_shrunk {
                break;
            }
        }
        Ok(has_shrunk)
    }

    /// Tries random mutations, each followed by a random cut. Returns whether one helped.
    fn try_mutations(&mut self, grower: &mut Grower) -> Result<bool> {
        for _ in 0..RANDOM_TRIES / BATCH {
            let mutants = (0..BATCH).map(|_| {
                let mut tree = self.best.clone();
                for _ in 0..=grower.rng.below(2) {
                    mutate(grower, &mut tree);
                }
                let at = grower.rng.below(tree.nodes.len());
                let mut cuts = cuts(self.sorts, &tree, at);
                if cuts.is_empty() { tree } else { cuts.swap_remove(grower.rng.below(cuts.len())) }
            });
            let mutants = mutants.collect();
            if Instant::now() < self.deadline && self.try_all(mutants)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Replaces `best` by the simplest of `trees` that is simpler than it and still shows the difference.
    /// Returns whether there was such a tree.
    fn try_all(&mut self, trees: Vec<FlatTree>) -> Result<bool> {
        let best_complexity = self.complexity(&self.best);
        let mut better: Vec<_> = trees
            .into_iter()
            .map(|tree| (self.complexity(&tree), tree))
            .filter(|(complexity, _)| *complexity < best_complexity)
            .collect();
        better.sort_by(|one, another| one.0.cmp(&another.0));
        let candidates = better.into_iter().map(|(_, tree)| Candidate::new(tree, self.sorts));
        let candidates: Vec<Candidate> = candidates.filter(|it| !self.tried.contains(&it.text)).collect();
        let batch_size = if self.difference.may_hang() { 1 } else { BATCH };
        for batch in candidates.chunks(batch_size) {
            if Instant::now() > self.deadline {
                break;
            }
            let texts: Vec<&str> = batch.iter().map(|it| it.text.as_str()).collect();
            for (candidate, runs) in batch.iter().zip(self.judge.run(&texts, self.limits)?) {
                let is_as_good = |found: &Difference| *found >= self.difference;
                if self.tried.insert(candidate.text.clone())
                    && runs.difference().as_ref().is_some_and(is_as_good)
                    && let Some(found) =
                        self.judge.confirm(&candidate.text, runs, self.limits)?.filter(is_as_good)
                {
                    self.best = candidate.tree.clone();
                    self.difference = found;
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }
}
