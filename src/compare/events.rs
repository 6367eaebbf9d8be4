//! What a run did, as hashes.
//!
//! Most faults lie in code that every run passes, and show only when names, calls and effects meet in a
//! certain order. So the search looks beyond probes, at *events*: the running of a construct that has a
//! name in it, or of one that is jumped to, as a procedure's body is. A second time is another event.

use super::sorts::{Sort, Sorts};
use super::text::Candidate;
use super::tree::Tree;
use plcc_runtime::internal::console::batch::{Answer, Ending};

/// What the probes mean in one search.
pub struct Probes {
    /// For each probe, the rule whose method it is in, if that is a construct.
    pub rules: Vec<Option<usize>>,
    /// For each probe, whether the other language has different code there.
    pub are_suspect: Vec<bool>,
    /// For each rule, whether it is a construct: an alternative such as an expression, and no mere part of one.
    pub constructs: Vec<bool>,
}

#[derive(Default)]
pub struct Deeds {
    /// Its probes and its events.
    pub topics: Vec<u32>,
    /// The same, and each pair of events in a row.
    pub features: Vec<u32>,
}

fn hash(numbers: &[usize]) -> u32 {
    let mut hash = 0u32;
    for &number in numbers {
        hash = (hash.rotate_left(11) ^ number as u32).wrapping_mul(0x9E37_79B1).wrapping_add(0x7F4A_7C15);
    }
    hash
}

impl Deeds {
    pub fn of(run: &Answer, candidate: &Candidate, sorts: &Sorts, probes: &Probes) -> Deeds {
        // A run that fails or prints nothing shows little, however much it does. Only its end counts.
        if run.ending != Ending::Finished || run.output.is_empty() {
            let end = hash(&[0, run.visits().last().map_or(0, |it| it.probe + 1), run.ending as usize]);
            return Deeds { topics: vec![0], features: vec![end] };
        }
        let (nodes, owners) = (&candidate.tree.nodes, owners(&candidate.tree, sorts, probes));
        let names: Vec<usize> = (0..nodes.len()).filter(|&at| sorts.is_name(&nodes[at])).collect();
        let mut deeds = Deeds::default();
        // The constructs that seem to be running, each with the number of jumps that led to it.
        let mut running = vec![(0, 0)];
        let (mut has_run, mut last_visit) = (vec![false; nodes.len()], (0, 0));
        let (mut last_event, mut last_name, mut last_event_of_name) = (0, usize::MAX, [0; 64]);
        for visit in run.visits() {
            deeds.topics.push(hash(&[1, visit.probe]));
            let rule = probes.rules.get(visit.probe).copied().flatten().filter(|_| !visit.node.is_empty());
            let Some(at) = rule.and_then(|rule| candidate.node(visit.node.start, rule, sorts)) else {
                continue;
            };
            // One method of a node may call another.
            if last_visit.0 == at && last_visit.1 != visit.probe {
                continue;
            }
            last_visit = (at, visit.probe);
            let (owner, again) = (owners[at], usize::from(std::mem::replace(&mut has_run[at], true)));
            let caller = running.iter().rposition(|it| it.0 == owner);
            running.truncate(caller.map_or(running.len(), |it| it + 1));
            let jumps = running.last().map_or(0, |it| it.1) + usize::from(caller.is_none());
            running.push((at, jumps));
            if owner == 0 {
                last_event = 0;
            }
            if caller.is_none() {
                // What is around a procedure tells one that is called at once from one with a name, say.
                deeds.topics.push(hash(&[2, nodes[owner].choice, again, nodes[owners[owner]].choice]));
                deeds.follow(&mut last_event, hash(&[3, nodes[owner].choice, again, jumps.min(2)]));
            }
            for name in names.iter().filter(|&&it| owners[it] == at).map(|&it| nodes[it].choice) {
                let event = hash(&[4, visit.probe, again, jumps.min(1)]);
                deeds.topics.push(event);
                deeds.follow(&mut last_event_of_name[name % 64], event);
                if jumps > 0 {
                    deeds.follow(&mut last_event, hash(&[event as usize, usize::from(name == last_name)]));
                }
                last_name = name;
            }
        }
        deeds.features.extend_from_slice(&deeds.topics);
        deeds
    }

    fn follow(&mut self, last: &mut u32, event: u32) {
        self.features.push(hash(&[*last as usize, event as usize]));
        *last = event;
    }
}

/// For each node, the nearest construct above it, or else the root.
fn owners(tree: &Tree, sorts: &Sorts, probes: &Probes) -> Vec<usize> {
    let (mut owners, mut owner) = (vec![0; tree.nodes.len()], 0);
    for (at, node) in tree.nodes.iter().enumerate() {
        while owner + tree.nodes[owner].size <= at {
            owner = owners[owner];
        }
        owners[at] = owner;
        if matches!(sorts.all[node.sort], Sort::Choice(_)) && probes.constructs[node.choice] {
            owner = at;
        }
    }
    owners
}
