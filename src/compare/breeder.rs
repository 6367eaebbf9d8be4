//! Chooses the next candidates to try, guided by the model's runs of the earlier ones.

use super::corpus::{Corpus, CorpusEntry};
use super::events::{Coverage, Probes, endless_rule};
use super::grow::Grower;
use super::mutate::{append_defined_names, count_down, mutate};
use super::sorts::{Sort, Sorts};
use super::text::Candidate;
use super::tree::FlatTree;
use plcc_runtime::internal::console::batch::{Answer, Ending};
use std::collections::HashSet;
use std::hash::BuildHasher;

/// A generated candidate with more nodes than this is not run.
const MAX_NODES: usize = 200;

pub struct Breeder<'a> {
    pub grower: Grower<'a>,
    pub probes: Probes,
    corpus: Corpus,
    /// The tests and examples that ran. A seed that reaches suspect code (see [`Probes::are_suspect`]) is
    /// listed several times, so that it is picked more often.
    seeds: Vec<FlatTree>,
    /// A finding in which one side fails. A better one is often near it.
    pub error_finding: Option<FlatTree>,
    /// The rules that have been seen to loop for ever in suspect code.
    looping_rules: Vec<usize>,
    /// Hashes of the candidates so far.
    seen: HashSet<u64>,
    /// For each rule, whether a candidate that uses it has run to the end.
    pub rules_run: Vec<bool>,
    /// For each probe, whether a run has reached it.
    pub probes_reached: Vec<bool>,
    /// For each of [`Probes::loops`], the most times that it went round in a run that ran to the end.
    pub most_rounds: Vec<usize>,
}

impl<'a> Breeder<'a> {
    pub fn new(sorts: &'a Sorts, probes: Probes, seed: u64) -> Breeder<'a> {
        Breeder {
            grower: Grower::new(sorts, seed),
            corpus: Corpus::new(),
            seeds: Vec::new(),
            error_finding: None,
            looping_rules: Vec::new(),
            seen: HashSet::new(),
            rules_run: vec![false; sorts.rules.len()],
            probes_reached: vec![false; probes.rules.len()],
            most_rounds: vec![0; probes.loops.len()],
            probes,
        }
    }

    /// A candidate that has not been tried, or `None` if 1000 attempts find none, as in a language with
    /// very few programs.
    pub fn candidate(&mut self) -> Option<Candidate> {
        for _ in 0..1000 {
            let tree = self.breed();
            if tree.nodes.len() > MAX_NODES {
                continue;
            }
            let candidate = Candidate::new(tree, self.grower.sorts);
            let hash = self.seen.hasher().hash_one(&candidate.text);
            if self.seen.insert(hash) {
                return Some(candidate);
            }
        }
        None
    }

    /// Mutates a seed, a finding or a program from the corpus. If the corpus has none to offer, it generates
    /// a tree from nothing.
    fn breed(&mut self) -> FlatTree {
        let grower = &mut self.grower;
        let parent = match grower.rng.below(100) {
            60.. if self.error_finding.is_some() => self.error_finding.clone(),
            0..22 if !self.seeds.is_empty() => grower.rng.pick(&self.seeds),
            _ => self.corpus.choose(&mut grower.rng).map(|CorpusEntry { tree, output, .. }| {
                // Sometimes collect fragments from the chosen program. This is done on choosing it, so that
                // the programs that are chosen most often supply the most fragments.
                if let Some(output) = output
                    && grower.rng.chance(10)
                {
                    grower.fragments.learn(tree, output, &mut grower.rng);
                }
                tree.clone()
            }),
        };
        let Some(mut tree) = parent else {
            grower.set_position(&FlatTree::default(), 0);
            return grower.fresh(grower.sorts.root, &FlatTree::default());
        };
        if let Some(rule) = grower.rng.pick(&self.looping_rules)
            && grower.rng.chance(15)
            && count_down(grower, &mut tree, rule).is_some()
        {
            return tree;
        }
        for _ in 0..grower.rng.pick(&[1, 1, 1, 2, 2, 3]).unwrap_or(1) {
            mutate(grower, &mut tree);
        }
        if grower.rng.chance(25) {
            append_defined_names(grower, &mut tree);
        }
        tree
    }

    /// Learns from the model's run of a candidate: records its coverage, and offers it to the corpus.
    pub fn learn(&mut self, candidate: &Candidate, run: &Answer, is_seed: bool) {
        let grower = &mut self.grower;
        let sorts = grower.sorts;
        let tree = &candidate.tree;
        let mut is_suspect = false;
        for visit in run.visits().filter(|it| it.probe < self.probes.rules.len()) {
            self.probes_reached[visit.probe] = true;
            is_suspect |= self.probes.are_suspect[visit.probe];
        }
        if let Some(rule) = endless_rule(run, candidate, sorts, &self.probes)
            && !self.looping_rules.contains(&rule)
        {
            self.looping_rules.push(rule);
        }
        let output = (run.ending == Ending::Finished).then_some(&run.output);
        if let Some(output) = output {
            for node in &tree.nodes {
                if matches!(sorts.all[node.sort], Sort::Choice(_)) {
                    self.rules_run[node.choice] = true;
                }
            }
            for (most, suspect) in self.most_rounds.iter_mut().zip(&self.probes.loops) {
                *most = suspect.rounds(run).max(*most);
            }
            if is_seed {
                grower.fragments.learn(tree, output, &mut grower.rng);
            }
        }
        if is_seed && run.ending != Ending::Limited && tree.nodes.len() <= MAX_NODES {
            self.seeds.extend(vec![tree.clone(); if is_suspect { 5 } else { 1 }]);
        }
        let entry = || CorpusEntry { tree: tree.clone(), output: output.cloned(), is_suspect };
        self.corpus.offer(tree.nodes.len(), Coverage::of(run, candidate, sorts, &self.probes), entry);
    }
}
