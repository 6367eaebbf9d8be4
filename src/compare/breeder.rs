//! Chooses what to try next, from what the model made of the candidates so far.

use super::corpus::{Corpus, Entry};
use super::events::{Deeds, Probes};
use super::fragments::shown_constants;
use super::grow::Grower;
use super::mutate::{make_constants_differ, mutate, mutate_at, show_names, trim};
use super::sorts::{Sort, Sorts};
use super::text::Candidate;
use super::tree::Tree;
use plcc_runtime::internal::console::batch::{Answer, Ending};
use std::collections::HashSet;
use std::hash::BuildHasher;

const MAX_NODES: usize = 200;

pub struct Breeder<'a> {
    pub grower: Grower<'a>,
    probes: Probes,
    corpus: Corpus,
    /// The tests and examples that ran. One that passes suspect code is listed several times.
    seeds: Vec<Tree>,
    /// Trimmed and repaired candidates, which go first.
    waiting: Vec<Tree>,
    /// Hashes of the candidates so far.
    seen: HashSet<u64>,
    /// For each rule, whether a candidate with it has run to the end.
    pub ran: Vec<bool>,
    /// For each probe, whether a run has passed it.
    pub reached: Vec<bool>,
}

impl<'a> Breeder<'a> {
    pub fn new(sorts: &'a Sorts, probes: Probes, seed: u64) -> Breeder<'a> {
        Breeder {
            grower: Grower::new(sorts, seed),
            corpus: Corpus::new(),
            seeds: Vec::new(),
            waiting: Vec::new(),
            seen: HashSet::new(),
            ran: vec![false; sorts.rules.len()],
            reached: vec![false; probes.rules.len()],
            probes,
        }
    }

    /// One that is new. There is none if the language has so few programs that all have been tried.
    pub fn candidate(&mut self) -> Option<Candidate> {
        (0..1000).find_map(|_| {
            let tree = self.waiting.pop().unwrap_or_else(|| self.breed());
            let candidate =
                (tree.nodes.len() <= MAX_NODES).then(|| Candidate::new(tree, self.grower.sorts))?;
            let hash = self.seen.hasher().hash_one(&candidate.text);
            self.seen.insert(hash).then_some(candidate)
        })
    }

    fn breed(&mut self) -> Tree {
        let grower = &mut self.grower;
        let parent = match grower.dice.below(100) {
            0..3 => None,
            3..25 if !self.seeds.is_empty() => grower.dice.pick(&self.seeds),
            _ => self.corpus.choose(&mut grower.dice).map(|Entry { tree, output, .. }| {
                // So the fragments follow the attention that their programs get.
                if let Some(output) = output.as_ref().filter(|_| grower.dice.chance(10)) {
                    grower.fragments.learn(tree, output, &mut grower.dice);
                }
                tree.clone()
            }),
        };
        let Some(mut tree) = parent else {
            grower.aim(&Tree::default(), 0);
            return grower.fresh(grower.sorts.root, &Tree::default());
        };
        for _ in 0..grower.dice.pick(&[1, 1, 1, 2, 2, 3]).unwrap_or(1) {
            mutate(grower, &mut tree);
        }
        if grower.dice.chance(70) {
            make_constants_differ(grower, &mut tree);
        }
        if grower.dice.chance(25) {
            show_names(grower, &mut tree);
        }
        tree
    }

    /// Takes in the model's run of a candidate.
    pub fn learn(&mut self, candidate: &Candidate, run: &Answer, is_seed: bool) {
        let (grower, tree, mut is_suspect) = (&mut self.grower, &candidate.tree, false);
        let sorts = grower.sorts;
        for visit in run.visits().filter(|it| it.probe < self.probes.rules.len()) {
            self.reached[visit.probe] = true;
            is_suspect |= self.probes.are_suspect[visit.probe];
        }
        let output = (run.ending == Ending::Finished).then_some(&run.output);
        if let Some(output) = output {
            let rules = tree.nodes.iter().filter(|node| matches!(sorts.all[node.sort], Sort::Choice(_)));
            rules.for_each(|node| self.ran[node.choice] = true);
            if is_seed {
                grower.fragments.learn(tree, output, &mut grower.dice);
            }
        }
        if is_seed && run.ending != Ending::Limited && tree.nodes.len() <= MAX_NODES {
            self.seeds.extend(vec![tree.clone(); if is_suspect { 5 } else { 1 }]);
        }
        // Of two programs that are about as small, the one that shows its constants is the better parent.
        let shown = output.map_or(0, |output| shown_constants(sorts, tree, output).take(2).count());
        let entry = || Entry { tree: tree.clone(), output: output.cloned(), is_suspect };
        let deeds = Deeds::of(run, candidate, sorts, &self.probes);
        if self.corpus.offer(tree.nodes.len() + 2 * (2 - shown), deeds, entry) {
            for _ in 0..(tree.nodes.len() / 8).min(3) {
                let mut trimmed = tree.clone();
                (0..=grower.dice.below(3)).for_each(|_| trim(grower, &mut trimmed));
                self.waiting.push(trimmed);
            }
        }
        if output.is_none()
            && grower.dice.chance(12)
            && let Some(culprit) = candidate.node_at(run.error_at)
        {
            let (mut repaired, at) =
                (tree.clone(), culprit + grower.dice.below(tree.nodes[culprit].size.min(6)));
            self.waiting.extend(mutate_at(grower, &mut repaired, at).map(|()| repaired));
        }
    }
}
