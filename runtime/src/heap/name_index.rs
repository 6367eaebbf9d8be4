//! The hash index of a frame that has many bindings: open addressing with linear probing.
//!
//! It is written here, and is not a `HashMap`, so that it can live in the frame's overflow block
//! and be searched in a few inlined instructions.

use super::Val;
use crate::Symbol;

/// 0 if the bucket is empty, and otherwise one more than a binding's position in the overflow block.
pub(super) type Bucket = u32;

/// The index is never more than half full, which keeps searches short and ensures that they end.
pub(super) const BUCKETS_PER_BINDING: usize = 2;

/// The position in `pairs` of the first binding of `name`. If there is none, `Err` has the empty bucket
/// that the name would go in. The number of `buckets` is a power of two.
#[inline(always)]
pub(super) fn search(buckets: &[Bucket], pairs: &[(Symbol, Val)], name: Symbol) -> Result<usize, usize> {
    let mut bucket = name.hash_code();
    loop {
        bucket &= buckets.len() - 1;
        // An empty bucket wraps round to `usize::MAX`, so `get` fails.
        let position = (buckets[bucket] as usize).wrapping_sub(1);
        match pairs.get(position) {
            None => return Err(bucket),
            Some((found, _)) if *found == name => return Ok(position),
            Some(_) => bucket += 1,
        }
    }
}

/// Indexes the binding at `position`, unless its name is indexed already.
pub(super) fn insert(buckets: &mut [Bucket], pairs: &[(Symbol, Val)], position: usize) {
    if let Err(empty) = search(buckets, pairs, pairs[position].0) {
        buckets[empty] = Bucket::try_from(position + 1).expect("a frame has fewer than 2^32 bindings");
    }
}
