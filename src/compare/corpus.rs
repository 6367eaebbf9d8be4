//! The programs that the search goes on from: for each thing that a run can do, the smallest that does it.
//!
//! Most faults lie in code that every run passes, so a new branch is not the only new thing. A short
//! sequence of constructs counts too, and so does running a node again or jumping to another's text.

use super::grow::Grower;
use super::tree::Tree;
use plcc_runtime::internal::console::batch::{Answer, Ending};
use std::ops::Range;

const FEATURE_BITS: u32 = 18;

/// What the search knows of a probe.
#[derive(Clone, Copy, Default)]
pub struct Role {
    /// It starts a method of an alternative such as an expression, and not of a mere part of one.
    pub is_construct: bool,
    /// The other language has different code there.
    pub is_suspect: bool,
}

struct Entry {
    tree: Tree,
    /// For how many features it is the smallest.
    titles: usize,
    uses: usize,
}

pub struct Corpus {
    roles: Vec<Role>,
    entries: Vec<Entry>,
    /// The entries that may still have titles: all of them, and those that pass a suspect probe.
    pools: [Vec<usize>; 2],
    /// By the hash of a feature, the size of the entry that has its title, and that entry.
    holders: Vec<(u32, u32)>,
    /// For each probe, whether any run has passed it.
    pub reached: Vec<bool>,
}

fn mix(hash: u32, more: u32) -> u32 {
    (hash.rotate_left(11) ^ more).wrapping_mul(0x9E37_79B1).wrapping_add(0x7F4A_7C15)
}

impl Corpus {
    pub fn new(roles: Vec<Role>) -> Corpus {
        let (holders, reached) = (vec![(u32::MAX, u32::MAX); 1 << FEATURE_BITS], vec![false; roles.len()]);
        Corpus { roles, entries: Vec::new(), pools: Default::default(), holders, reached }
    }

    /// Keeps the tree if it is the smallest to do something, and says whether it is.
    pub fn offer(&mut self, tree: &Tree, run: &Answer) -> bool {
        let (features, is_suspect) = self.features(run);
        let (size, index, mut titles) = (tree.nodes.len() as u32, self.entries.len(), 0);
        for feature in features {
            let holder = &mut self.holders[(feature >> (32 - FEATURE_BITS)) as usize];
            if size < holder.0 {
                if let Some(loser) = self.entries.get_mut(holder.1 as usize) {
                    loser.titles -= 1;
                }
                (*holder, titles) = ((size, index as u32), titles + 1);
            }
        }
        if titles > 0 {
            self.entries.push(Entry { tree: tree.clone(), titles, uses: 0 });
            self.pools[..=usize::from(is_suspect)].iter_mut().for_each(|pool| pool.push(index));
        }
        titles > 0
    }

    /// Of a few at random, the one that has been used least.
    pub fn choose(&mut self, grower: &mut Grower) -> Option<Tree> {
        let drawn = [self.draw(grower)?, self.draw(grower)?];
        let index = drawn.into_iter().min_by_key(|&it| self.entries[it].uses)?;
        self.entries[index].uses += 1;
        Some(self.entries[index].tree.clone())
    }

    fn draw(&mut self, grower: &mut Grower) -> Option<usize> {
        loop {
            let wants_suspect = !self.pools[1].is_empty() && grower.chance(70);
            let pool = &mut self.pools[usize::from(wants_suspect)];
            let at = grower.below(pool.len());
            if self.entries[*pool.get(at)?].titles > 0 {
                return Some(pool[at]);
            }
            pool.swap_remove(at);
        }
    }

    /// Hashes of what a run did, and whether it passed a suspect probe.
    fn features(&mut self, run: &Answer) -> (Vec<u32>, bool) {
        // A run that prints nothing shows nothing, however much it does.
        let is_telling = run.ending == Ending::Finished && !run.output.is_empty();
        let (mut features, mut is_suspect) = (Vec::with_capacity(256), false);
        let (mut last_probe, mut last_node, mut last_events) = (0, 0..0, [0; 2]);
        let mut times = vec![0u8; 1024];
        for visit in run.visits() {
            let Some(role) = self.roles.get(visit.probe) else { continue };
            let probe = visit.probe as u32 + 1;
            (self.reached[visit.probe], is_suspect) = (true, is_suspect || role.is_suspect);
            if is_telling {
                features.push(mix(mix(1, last_probe), probe));
            }
            if is_telling && role.is_construct {
                let count = &mut times[(mix(probe, visit.node.start as u32) >> 22) as usize];
                let event = mix(mix(probe, u32::from(*count)), route(&last_node, &visit.node));
                features.push(mix(event, last_events[0]));
                features.push(mix(mix(event, last_events[0]), last_events[1]));
                (*count, last_node, last_events) = (1, visit.node, [event, last_events[0]]);
            }
            last_probe = probe;
        }
        // Of any other run, only the end is of interest.
        features.push(mix(mix(2, last_probe), run.ending as u32));
        (features, is_suspect)
    }
}

/// Whether a run went into a node, on to later text, or back to earlier text.
fn route(from: &Range<usize>, to: &Range<usize>) -> u32 {
    u32::from(to.start >= from.start) + u32::from(to.start >= from.end)
}
