//! The programs that the search keeps for mutating.
//!
//! A run's [`Coverage`] has two sets of hashes. *Features* are fine-grained: for each one, the corpus keeps
//! the smallest program that has it. *Topics* are coarser, and group those programs. A program with a rare
//! topic is more likely to be mutated next.

use super::events::Coverage;
use super::random::Rng;
use super::tree::FlatTree;

/// How many of the top bits of a hash index the table of features, and the table of topics.
const FEATURE_BITS: u32 = 18;
const TOPIC_BITS: u32 = 16;
/// A program with fewer nodes than this is not favoured any further for being small.
const SMALL: usize = 15;

pub struct CorpusEntry {
    pub tree: FlatTree,
    /// What the model printed, if it ran to the end.
    pub output: Option<String>,
    /// Whether the run reached code of the model that is different in the other language.
    pub is_suspect: bool,
}

struct Record {
    entry: CorpusEntry,
    /// The number of features for which this is the smallest program. At zero, it is no longer chosen.
    features_held: usize,
}

#[derive(Default)]
struct Topic {
    /// The number of runs that had this topic, plus the times that it was chosen. A low count is
    /// favoured.
    frequency: usize,
    /// The indices in `Corpus::records` of the programs that have this topic.
    records: Vec<usize>,
}

pub struct Corpus {
    records: Vec<Record>,
    /// Indexed by the top bits of a feature: the size and the index of the smallest record that has it.
    smallest_by_feature: Vec<Option<(u32, u32)>>,
    topics: Vec<Topic>,
    /// Indexed by the top bits of a topic's hash: the topic's index in `topics`.
    topic_indices: Vec<Option<usize>>,
}

impl Corpus {
    pub fn new() -> Corpus {
        Corpus {
            records: Vec::new(),
            smallest_by_feature: vec![None; 1 << FEATURE_BITS],
            topics: Vec::new(),
            topic_indices: vec![None; 1 << TOPIC_BITS],
        }
    }

    /// Keeps the entry if it is the smallest program so far with some feature.
    pub fn offer(&mut self, size: usize, mut coverage: Coverage, entry: impl FnOnce() -> CorpusEntry) {
        let index = self.records.len();
        let mut features_held = 0;
        for feature in coverage.features {
            let smallest = &mut self.smallest_by_feature[(feature >> (32 - FEATURE_BITS)) as usize];
            if smallest.is_none_or(|(smallest_size, _)| size < smallest_size as usize) {
                if let Some((_, previous)) = smallest.replace((size as u32, index as u32)) {
                    self.records[previous as usize].features_held -= 1;
                }
                features_held += 1;
            }
        }
        coverage.topics.sort_unstable();
        coverage.topics.dedup();
        for hash in coverage.topics {
            let topic = *self.topic_indices[(hash >> (32 - TOPIC_BITS)) as usize].get_or_insert_with(|| {
                self.topics.push(Topic::default());
                self.topics.len() - 1
            });
            self.topics[topic].frequency += 1;
            if features_held > 0 {
                self.topics[topic].records.push(index);
            }
        }
        if features_held > 0 {
            self.records.push(Record { entry: entry(), features_held });
        }
    }

    /// Chooses a program to mutate, by two tournaments: the rarest of six random topics, and then the
    /// best of four random entries with that topic. A small and suspect entry is best.
    pub fn choose(&mut self, rng: &mut Rng) -> Option<&CorpusEntry> {
        let topics = [0; 6].map(|_| rng.below(self.topics.len()));
        let topic =
            topics.into_iter().min_by_key(|&index| self.topics.get(index).map(|topic| topic.frequency))?;
        self.topics.get_mut(topic)?.frequency += 1;
        let drawn = [0; 4].map(|_| self.draw(topic, rng));
        let index = drawn.into_iter().flatten().min_by_key(|&index| {
            let entry = &self.records[index].entry;
            let size = entry.tree.nodes.len().max(SMALL) as u64;
            size * size * if entry.is_suspect { 1 } else { 10 }
        })?;
        Some(&self.records[index].entry)
    }

    /// A random record with this topic. A record that is no longer the smallest for any feature is
    /// removed from the topic when it is drawn.
    fn draw(&mut self, topic: usize, rng: &mut Rng) -> Option<usize> {
        let records = &mut self.topics[topic].records;
        loop {
            let at = rng.below(records.len());
            if self.records[*records.get(at)?].features_held > 0 {
                return Some(records[at]);
            }
            records.swap_remove(at);
        }
    }
}
