//! The edits that lead from the author's text to a version of the spec.
//!
//! A later edit is made to text that earlier ones have changed. It is folded into them, so that every
//! place here stays a place in the author's text.

use super::Cure;
use plcc_generator::files::{Edit, Place};
use std::ops::Range;

#[derive(Clone, Default)]
pub struct Patch {
    /// In order. No two touch.
    pub edits: Vec<Edit>,
    /// The cures that the edits belong to. Their own `edits` are left empty, and no two share a region.
    cures: Vec<Cure>,
}

impl Patch {
    /// Each edit to the file of `place`, with the bytes that its text takes in the patched file.
    fn patched_ranges(&self, place: Place) -> impl Iterator<Item = (Range<usize>, &Edit)> {
        let in_file = self.edits.iter().filter(move |(edited, _)| edited.file == place.file);
        let (mut added, mut removed) = (0, 0);
        in_file.map(move |edit @ (edited, text)| {
            let start = edited.start + added - removed;
            added += text.len();
            removed += edited.end - edited.start;
            (start..start + text.len(), edit)
        })
    }

    /// Where a place in the patched text is in the author's. It grows to cover any edit that it touches.
    pub fn original(&self, place: Place) -> Place {
        let mut original = place;
        for (patched, (edited, _)) in self.patched_ranges(place) {
            if place.start > patched.end {
                original.start = place.start - patched.end + edited.end;
            } else if place.start >= patched.start {
                original.start = edited.start;
            }
            if place.end >= patched.start {
                original.end = place.end.saturating_sub(patched.end) + edited.end;
            }
        }
        original
    }

    /// Adds edits whose places are in the patched text. They must not overlap.
    pub fn add_edits(&mut self, mut edits: Vec<Edit>) {
        // The last goes first, so that the places of the others stay right.
        edits.sort_by_key(|(place, _)| *place);
        for (place, mut text) in edits.into_iter().rev() {
            for (patched, (_, earlier)) in self.patched_ranges(place) {
                if (patched.start..=patched.end).contains(&place.start) {
                    text.insert_str(0, &earlier[..place.start - patched.start]);
                }
                if (patched.start..=patched.end).contains(&place.end) {
                    text.push_str(&earlier[place.end - patched.start..]);
                }
            }
            let original = self.original(place);
            self.edits.retain(|(edited, _)| !edited.touches(original));
            self.edits.push((original, text));
            self.edits.sort();
        }
    }

    /// Records what some edits are for. Cures that share a region become one.
    pub fn add_cure(&mut self, new: Cure) {
        let shares_region = |cure: &mut Cure| new.regions.iter().any(|region| cure.covers(*region));
        let mut related: Vec<Cure> = self.cures.extract_if(.., shares_region).collect();
        related.push(new);
        let mut first = related.remove(0);
        for later in related {
            first.regions.extend(later.regions);
            first.is_guess |= later.is_guess;
            for sentence in later.advice {
                if !first.advice.contains(&sentence) {
                    first.advice.push(sentence);
                }
            }
        }
        self.cures.push(first);
    }

    /// The cures with their edits, in the order of their faults.
    pub fn into_cures(mut self) -> Vec<Cure> {
        for edit in self.edits {
            if let Some(cure) = self.cures.iter_mut().find(|cure| cure.covers(edit.0)) {
                cure.edits.push(edit);
            }
        }
        self.cures.sort_by_key(|cure| cure.fault);
        self.cures
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn folded_edits_give_what_making_them_in_turn_gives() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let original = "abcdefghijklmnop";
            let (mut in_turn, mut patch) = (original.to_owned(), Patch::default());
            for _ in 0..6 {
                let start = random.usize(..=in_turn.len());
                let end = in_turn.len().min(start + random.usize(..4));
                let text: String = (0..random.usize(..4)).map(|_| random.uppercase()).collect();
                in_turn.replace_range(start..end, &text);
                patch.add_edits(vec![(Place { start, end, ..Place::default() }, text)]);
            }
            let mut folded = original.to_owned();
            for (place, text) in patch.edits.iter().rev() {
                folded.replace_range(place.start..place.end, text);
            }
            assert_eq!(folded, in_turn);
        }
    }
}
