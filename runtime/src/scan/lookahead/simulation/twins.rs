//! Merges threads that have the same future, although their frames began at different tokens.
//!
//! Two threads are *twins* if they are at the same step, and their frames are the same or have callers that are
//! twins. Say that statements need no separator, and `-` is also a prefix. In `1 - 2`, the thread that reads `2` as
//! an operand and the one that reads `- 2` as the next statement are then twins.
//! If they were kept apart, `1 - 2 - 3 - ...` would have a thread for each `-`.
//!
//! To miss a pair of twins costs only time, since they meet when their frames have returned.

use super::{NO_LINK, ROOT, Simulation, Thread};
use crate::scan::lookahead::history::History;
use crate::scan::lookahead::table::RETURN;

/// How many pairs of callers may be compared for one pair of threads.
const MAX_CALLERS_COMPARED: usize = 48;
/// How many of the threads before it a thread is compared with.
const MAX_THREADS_COMPARED: usize = 16;

impl Simulation {
    /// Merges the twins among the survivors, and among the callers of each frame from `first_frame` on. No
    /// frame may get another caller after this.
    pub(super) fn merge_twins(&mut self, first_frame: usize) {
        let frame_count = self.frames.len();
        self.first_new_frame = frame_count;
        let mut threads = std::mem::take(&mut self.spare_threads);
        for frame in first_frame as u32..frame_count as u32 {
            if self.frames[frame as usize].callers.next == NO_LINK {
                continue;
            }
            threads.clear();
            threads.extend(self.callers_of(frame));
            let has_bypassed = self.bypass_tail_calls(&mut threads, first_frame);
            let count = threads.len();
            self.merge_among(&mut threads);
            if has_bypassed || threads.len() < count {
                self.set_callers(frame, &threads);
            }
        }
        self.spare_threads = threads;
        let mut survivors = std::mem::take(&mut self.survivors);
        survivors.iter_mut().for_each(|thread| *thread = self.without_needless_frames(*thread));
        self.merge_among(&mut survivors);
        self.survivors = survivors;
    }

    /// Replaces a caller that has nothing left to do by its own callers, if none of those has either. Returns
    /// whether there was one. Otherwise each round of a list adds a frame, and twins in different rounds are missed.
    fn bypass_tail_calls(&mut self, callers: &mut Vec<Thread>, first_new_frame: usize) -> bool {
        let is_needless = |caller: &Thread| {
            let is_old = (ROOT as usize + 1..first_new_frame).contains(&(caller.frame as usize));
            caller.step == RETURN && is_old && self.callers_of(caller.frame).all(|it| it.step == RETURN)
        };
        let Some(index) = callers.iter().position(is_needless) else { return false };
        let needless = callers[index];
        let mut outer: Vec<Thread> = self.callers_of(needless.frame).collect();
        self.work_left = self.work_left.saturating_sub(outer.len());
        outer.iter_mut().for_each(|caller| *caller = self.resumed(*caller, needless.history));
        callers.splice(index..=index, outer);
        true
    }

    fn merge_among(&mut self, threads: &mut Vec<Thread>) {
        let mut kept = threads.len().min(1);
        for index in 1..threads.len() {
            let thread = threads[index];
            let twin = (kept.saturating_sub(MAX_THREADS_COMPARED)..kept).find_map(|earlier| {
                let mut comparisons_left = MAX_CALLERS_COMPARED;
                Some((earlier, self.merged(threads[earlier], thread, &mut comparisons_left)?))
            });
            match twin {
                Some((earlier, merged)) => threads[earlier] = merged,
                None => {
                    threads[kept] = thread;
                    kept += 1;
                }
            }
        }
        threads.truncate(kept);
    }

    /// One thread in place of two twins. Which twin is the better one can depend on which caller goes on in the
    /// end. So the thread gets a new frame, in which each caller is merged with its own twin.
    fn merged(&mut self, one: Thread, another: Thread, comparisons_left: &mut usize) -> Option<Thread> {
        if one.step != another.step {
            return None;
        }
        let (one, another) = (self.without_needless_frames(one), self.without_needless_frames(another));
        if one.frame == another.frame {
            return Some(if self.is_better(another.history, one.history) { another } else { one });
        }
        if one.frame == ROOT || another.frame == ROOT || !self.have_callers_alike(one.frame, another.frame) {
            return None;
        }
        let mut callers: Vec<Thread> = self.callers_of(one.frame).collect();
        let mut unmatched: Vec<Thread> = self.callers_of(another.frame).collect();
        for caller in &mut callers {
            let resumed = self.resumed(*caller, one.history);
            let (index, merged) = (0..unmatched.len()).find_map(|index| {
                *comparisons_left = comparisons_left.checked_sub(1)?;
                self.work_left = self.work_left.checked_sub(1)?;
                let other = self.resumed(unmatched[index], another.history);
                Some((index, self.merged(resumed, other, comparisons_left)?))
            })?;
            unmatched.remove(index);
            *caller = merged;
        }
        let frame = self.new_frame(callers[0]);
        self.set_callers(frame, &callers);
        Some(Thread { step: one.step, frame, history: History::EMPTY })
    }

    /// A quick test that most frames fail: whether both have equally many callers, with the same sum of steps.
    fn have_callers_alike(&self, one: u32, another: u32) -> bool {
        let summary = |frame: u32| {
            let callers = self.callers_of(frame).take(MAX_CALLERS_COMPARED + 1);
            callers.fold((0, 0), |(count, sum), caller| (count + 1, sum + u64::from(caller.step)))
        };
        let (count, sum) = summary(one);
        count <= MAX_CALLERS_COMPARED && (count, sum) == summary(another)
    }
}
