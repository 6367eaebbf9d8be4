//! A seeded random number generator. A seed gives the same choices on every machine, whatever the width
//! of its `usize`.
//!
//! Adding, removing or reordering a call on the generator changes what a search with a given seed finds.

pub struct Rng(fastrand::Rng);

impl Rng {
    pub fn new(seed: u64) -> Rng {
        Rng(fastrand::Rng::with_seed(seed))
    }

    /// A number in `0..bound`, or zero if `bound` is zero.
    pub fn below(&mut self, bound: usize) -> usize {
        ((u64::from(self.0.u32(..)) * bound as u64) >> 32) as usize
    }

    /// True with a probability of `percent` in 100.
    pub fn chance(&mut self, percent: usize) -> bool {
        self.below(100) < percent
    }

    /// A random element, or `None` if the slice is empty.
    pub fn pick<T: Clone>(&mut self, from: &[T]) -> Option<T> {
        from.get(self.below(from.len())).cloned()
    }
}
