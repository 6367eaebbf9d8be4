//! The programs that the search goes on from: for each feature of a run, the smallest that has it.

use super::dice::Dice;
use super::events::Deeds;
use super::tree::Tree;

const FEATURE_BITS: u32 = 18;
const TOPIC_BITS: u32 = 16;
/// Below this many nodes, being smaller earns a program no more attention.
const SMALL: usize = 15;

pub struct Entry {
    pub tree: Tree,
    /// What the model printed, if it ran to the end.
    pub output: Option<String>,
    /// Whether the run passed code that is different in the other language.
    pub is_suspect: bool,
}

struct Record {
    entry: Entry,
    /// For how many features it is the smallest. With none left, it is retired.
    titles: usize,
    uses: usize,
}

#[derive(Default)]
struct Topic {
    /// How many runs have had it, and how often it has been chosen.
    attention: usize,
    records: Vec<usize>,
}

pub struct Corpus {
    records: Vec<Record>,
    /// By the top bits of a feature, the size of the record that has its title, and that record.
    holders: Vec<Option<(u32, u32)>>,
    topics: Vec<Topic>,
    /// By the top bits of a topic's hash, its index.
    topic_indices: Vec<Option<usize>>,
}

impl Corpus {
    pub fn new() -> Corpus {
        let (holders, topic_indices) = (vec![None; 1 << FEATURE_BITS], vec![None; 1 << TOPIC_BITS]);
        Corpus { records: Vec::new(), holders, topics: Vec::new(), topic_indices }
    }

    /// Keeps the entry if it is the smallest with some feature, and says whether it is.
    pub fn offer(&mut self, size: usize, mut deeds: Deeds, entry: impl FnOnce() -> Entry) -> bool {
        let (index, mut titles) = (self.records.len(), 0);
        for feature in deeds.features {
            let holder = &mut self.holders[(feature >> (32 - FEATURE_BITS)) as usize];
            if holder.is_none_or(|(least, _)| size < least as usize) {
                if let Some((_, loser)) = holder.replace((size as u32, index as u32)) {
                    self.records[loser as usize].titles -= 1;
                }
                titles += 1;
            }
        }
        deeds.topics.sort_unstable();
        deeds.topics.dedup();
        for hash in deeds.topics {
            let topic = *self.topic_indices[(hash >> (32 - TOPIC_BITS)) as usize].get_or_insert_with(|| {
                self.topics.push(Topic::default());
                self.topics.len() - 1
            });
            self.topics[topic].attention += 1;
            if titles > 0 {
                self.topics[topic].records.push(index);
            }
        }
        if titles > 0 {
            self.records.push(Record { entry: entry(), titles, uses: 0 });
        }
        titles > 0
    }

    /// Draws a topic that is rare, and then an entry with it that is small, suspect and little used.
    pub fn choose(&mut self, dice: &mut Dice) -> Option<&Entry> {
        let topics = [0; 6].map(|_| dice.below(self.topics.len()));
        let topic = topics.into_iter().min_by_key(|&it| self.topics.get(it).map(|topic| topic.attention))?;
        self.topics.get_mut(topic)?.attention += 1;
        let drawn = [0; 4].map(|_| self.draw(topic, dice));
        let index = drawn.into_iter().flatten().min_by_key(|&it| {
            let Record { entry, uses, .. } = &self.records[it];
            let size = entry.tree.nodes.len().max(SMALL) as u64;
            (*uses as u64 + 10) * size * size * if entry.is_suspect { 1 } else { 10 }
        })?;
        self.records[index].uses += 1;
        Some(&self.records[index].entry)
    }

    fn draw(&mut self, topic: usize, dice: &mut Dice) -> Option<usize> {
        let records = &mut self.topics[topic].records;
        loop {
            let at = dice.below(records.len());
            if self.records[*records.get(at)?].titles > 0 {
                return Some(records[at]);
            }
            records.swap_remove(at);
        }
    }
}
