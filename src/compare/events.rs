//! The coverage of a run, as hashes for the corpus.
//!
//! Most bugs are in code that every run reaches, and show only when names, calls and effects meet in a
//! certain order. So coverage counts *events* as well as probes. When a construct (see
//! [`Probes::constructs`]) runs, there is one event for each name directly in it. The first run of a node and its later runs count as different
//! events. How often a loop in suspect code went round counts too.

use super::sorts::{Sort, Sorts};
use super::text::Candidate;
use super::tree::FlatTree;
use plcc_runtime::internal::console::batch::{Answer, Ending, Visit};

/// A loop that goes round more often than this shows nothing new.
const MANY_ROUNDS: usize = 3;

/// What one search knows about the model's probes.
pub struct Probes {
    /// For each probe, the rule whose method holds it, if that rule is a construct.
    pub rules: Vec<Option<usize>>,
    /// For each probe, whether it is *suspect*: the other language has different code there.
    pub are_suspect: Vec<bool>,
    /// For each rule, whether it is a *construct*: an alternative that has probes, such as a kind of
    /// expression. A list is not a construct, and neither is a mere choice of tokens, such as an
    /// operator.
    pub constructs: Vec<bool>,
    /// The loops in suspect code.
    pub loops: Vec<Loop>,
}

/// A loop of the semantics, by the probes at the start of its method and of its body.
pub struct Loop {
    pub method: usize,
    pub body: usize,
}

impl Loop {
    /// The most times that it went round in one call of its method. A nested call starts the count again.
    pub fn rounds(&self, run: &Answer) -> usize {
        let mut rounds = 0;
        let mut most = 0;
        for visit in run.visits() {
            if visit.probe == self.method {
                rounds = 0;
            } else if visit.probe == self.body {
                rounds += 1;
                most = most.max(rounds);
            }
        }
        most
    }
}

/// What a run did.
#[derive(Default)]
pub struct Coverage {
    /// The probes that it reached, its events, and how often its loops went round. The corpus groups programs by these.
    pub topics: Vec<u32>,
    /// The topics, and each pair of consecutive events for one name. The corpus keeps the smallest program for each.
    pub features: Vec<u32>,
}

/// Most callers start `numbers` with a small tag, which keeps the kinds of topic apart.
fn hash(numbers: &[usize]) -> u32 {
    let mut hash = 0u32;
    for &number in numbers {
        hash = (hash.rotate_left(11) ^ number as u32).wrapping_mul(0x9E37_79B1).wrapping_add(0x7F4A_7C15);
    }
    hash
}

impl Coverage {
    pub fn of(run: &Answer, candidate: &Candidate, sorts: &Sorts, probes: &Probes) -> Coverage {
        // A run that fails or prints nothing is unlikely to show a difference, however much it does. So its
        // only feature is its last probe together with how it ended.
        if run.ending != Ending::Finished || run.output.is_empty() {
            let end = hash(&[0, run.visits().last().map_or(0, |it| it.probe + 1), run.ending as usize]);
            return Coverage { topics: vec![0], features: vec![end] };
        }
        let nodes = &candidate.tree.nodes;
        let owners = owners(&candidate.tree, sorts, probes);
        let names: Vec<usize> = (0..nodes.len()).filter(|&at| sorts.is_name(&nodes[at])).collect();
        let mut coverage = Coverage::default();
        for suspect in &probes.loops {
            coverage.topics.push(hash(&[3, suspect.body, suspect.rounds(run).min(MANY_ROUNDS)]));
        }
        let mut has_run = vec![false; nodes.len()];
        let (mut last_node, mut last_probe) = (0, 0);
        let mut last_event_of_name = [0; 64];
        for visit in run.visits() {
            coverage.topics.push(hash(&[1, visit.probe]));
            if visit.node.is_empty() {
                continue;
            }
            let Some(&Some(rule)) = probes.rules.get(visit.probe) else { continue };
            let Some(at) = candidate.node(visit.node.start, rule, sorts) else { continue };
            // One method of a node may call another, which is not a second run of the node.
            if last_node == at && last_probe != visit.probe {
                continue;
            }
            (last_node, last_probe) = (at, visit.probe);
            let again = usize::from(has_run[at]);
            has_run[at] = true;
            for name in names.iter().filter(|&&node| owners[node] == at).map(|&node| nodes[node].choice) {
                let event = hash(&[2, visit.probe, again]);
                coverage.topics.push(event);
                let last_event = std::mem::replace(&mut last_event_of_name[name % 64], event);
                coverage.features.push(hash(&[last_event as usize, event as usize]));
            }
        }
        coverage.features.extend_from_slice(&coverage.topics);
        coverage
    }
}

/// The rule of the loop that a run was stopped in, if that loop passes suspect code.
///
/// The run shows this however the semantics are written: as a Rust loop, by recursion or with continuations.
/// The loop is the smallest construct that holds every node of the last steps. It must have no names, as
/// in `while 1 do 0`, which rules out a recursive procedure.
pub fn endless_rule(run: &Answer, candidate: &Candidate, sorts: &Sorts, probes: &Probes) -> Option<usize> {
    if run.ending != Ending::Limited {
        return None;
    }
    let visits: Vec<Visit> = run.visits().collect();
    let last_visits = &visits[visits.len() / 2..];
    if !last_visits.iter().any(|it| probes.are_suspect.get(it.probe) == Some(&true)) {
        return None;
    }
    let node_of = |visit: &Visit| candidate.node(visit.node.start, (*probes.rules.get(visit.probe)?)?, sorts);
    let nodes: Vec<usize> = last_visits.iter().filter(|it| !it.node.is_empty()).filter_map(node_of).collect();
    let tree = &candidate.tree;
    let owners = owners(tree, sorts, probes);
    let mut looping = *nodes.first()?;
    // A loop has parts, so a node that is a single token is not the loop.
    while looping != 0
        && (sorts.token_count(tree.subtree(looping)) == 1
            || !nodes.iter().all(|node| tree.extent(looping).contains(node)))
    {
        looping = owners[looping];
    }
    let has_names = tree.subtree(looping).iter().any(|node| sorts.is_name(node));
    (looping != 0 && !has_names).then_some(tree.nodes[looping].choice)
}

/// For each node, the nearest construct above it, or else the root.
fn owners(tree: &FlatTree, sorts: &Sorts, probes: &Probes) -> Vec<usize> {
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
