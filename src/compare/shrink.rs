//! Makes a finding as small and as plain as it can be while the two languages still differ on it.

use super::grow::Grower;
use super::judge::{Difference, Judge};
use super::mutate::mutate;
use super::runner::Limits;
use super::simplify::{cuts, distinct_names, inlinings, paired_cuts, plainer_words, stand_ins};
use super::sorts::Sorts;
use super::text::Candidate;
use super::tree::Tree;
use anyhow::Result;
use std::cmp::Reverse;
use std::collections::HashSet;
use std::time::{Duration, Instant};

const BATCH: usize = 32;
/// How many random changes are tried once no systematic one helps.
const SHAKES: usize = 3000;

pub struct Shrinker<'a> {
    sorts: &'a Sorts,
    judge: &'a mut Judge,
    limits: Limits,
    deadline: Instant,
    tried: HashSet<String>,
    pub best: Tree,
    /// No step may make this worse.
    pub difference: Difference,
}

impl<'a> Shrinker<'a> {
    pub fn new(
        sorts: &'a Sorts,
        judge: &'a mut Judge,
        (best, difference): (Tree, Difference),
        limits: Limits,
        deadline: Instant,
    ) -> Shrinker<'a> {
        // Many of the candidates will hang as the finding does. `Judge::settle` is more patient.
        let patience =
            if difference == Difference::Plain { limits.patience } else { Duration::from_millis(200) };
        Shrinker {
            sorts,
            judge,
            limits: Limits { patience, ..limits },
            deadline,
            tried: HashSet::new(),
            best,
            difference,
        }
    }

    pub fn shrink(&mut self, grower: &mut Grower) -> Result<()> {
        while self.sweep()? || self.shake(grower)? {}
        Ok(())
    }

    /// Fewer tokens, then fewer names, then more different names, and then earlier words.
    fn measure(&self, tree: &Tree) -> (usize, usize, Reverse<usize>, Vec<usize>) {
        let names: Vec<_> = tree.nodes.iter().filter(|node| self.sorts.is_name(node)).collect();
        let different = (0..names.len()).filter(|&at| !names[..at].contains(&names[at])).count();
        let words = tree.nodes.iter().filter(|node| self.sorts.words(node.sort).is_some());
        (
            self.sorts.tokens(&tree.nodes),
            names.len(),
            Reverse(different),
            words.map(|word| word.choice).collect(),
        )
    }

    fn sweep(&mut self) -> Result<bool> {
        let mut has_shrunk = false;
        for simplify in [cuts, stand_ins, inlinings, paired_cuts, distinct_names, plainer_words] {
            let mut at = 0;
            while at < self.best.nodes.len() && Instant::now() < self.deadline {
                match self.try_all(simplify(self.sorts, &self.best, at))? {
                    true => has_shrunk = true,
                    false => at += 1,
                }
            }
            // The later kinds are many more, so they wait until the tree is small.
            if has_shrunk {
                break;
            }
        }
        Ok(has_shrunk)
    }

    /// Tries random changes, each also with a random cut.
    fn shake(&mut self, grower: &mut Grower) -> Result<bool> {
        for _ in 0..SHAKES / BATCH {
            let shaken = (0..BATCH).map(|_| {
                let mut tree = self.best.clone();
                (0..=grower.dice.below(2)).for_each(|_| mutate(grower, &mut tree));
                let at = grower.dice.below(tree.nodes.len());
                let mut cuts = cuts(self.sorts, &tree, at);
                if cuts.is_empty() { tree } else { cuts.swap_remove(grower.dice.below(cuts.len())) }
            });
            let shaken = shaken.collect();
            if Instant::now() < self.deadline && self.try_all(shaken)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Takes the smallest that is better than the best, if the languages differ on it.
    fn try_all(&mut self, trees: Vec<Tree>) -> Result<bool> {
        let bar = self.measure(&self.best);
        let mut better: Vec<_> =
            trees.into_iter().map(|tree| (self.measure(&tree), tree)).filter(|it| it.0 < bar).collect();
        better.sort_by(|one, another| one.0.cmp(&another.0));
        let candidates = better.into_iter().map(|(_, tree)| Candidate::new(tree, self.sorts));
        let candidates: Vec<Candidate> = candidates.filter(|it| !self.tried.contains(&it.text)).collect();
        for batch in candidates.chunks(if self.difference == Difference::Plain { BATCH } else { 1 }) {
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
                    (self.best, self.difference) = (candidate.tree.clone(), found);
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }
}
