//! Follows all ways through the grammar side by side, a token at a time.
//!
//! A *thread* is one place in a rule that the text so far can lead to. A *frame* is a reading of a rule that
//! has begun and not ended. Threads that call one rule at one token share its frame, which then has several
//! callers. So the frames form Tomita's graph-structured stack, and the work cannot grow exponentially.
//!
//! Two threads with the same future show that the text is ambiguous. The one that took the earlier way goes
//! on, and the other is dropped.

mod twins;

use super::history::{Histories, History};
use super::table::{Candidate, Cell, LookaheadTable, RETURN, Step};
use crate::scan::TokenId;
use std::cmp::Ordering;
use std::collections::BinaryHeap;

/// The frame of a whole program, which has no caller.
pub(super) const ROOT: u32 = 0;
/// The end of a linked list.
const NO_LINK: u32 = u32::MAX;

#[derive(Clone, Copy)]
pub(super) struct Thread {
    /// The index of its next step.
    pub step: u32,
    pub frame: u32,
    /// The ways that it has taken since `frame` began.
    pub history: History,
}

/// An element of a linked list of threads.
#[derive(Clone, Copy)]
struct Link {
    thread: Thread,
    next: u32,
}

/// The best thread that has come to one step of one frame at the current token.
#[derive(Clone, Copy)]
struct Visit {
    step: u32,
    history: History,
    /// For a return, whether the callers have yet to be told of this `history`.
    is_pending: bool,
    /// The index of the frame's visit before this one.
    earlier: u32,
}

struct Frame {
    /// The threads that go on when this frame returns. The first is kept in place.
    callers: Link,
    /// Whether this frame, or one that it returns to, has or had several callers.
    is_shared: bool,
    /// The index of its latest [`Visit`]. It is stale unless `visited_at` is the simulation's `clock`.
    last_visit: u32,
    visited_at: u64,
}

/// The sizes of a simulation's stores, to which it can be cut back.
#[derive(Clone, Copy)]
pub(super) struct Checkpoint {
    frames: usize,
    callers: usize,
    histories: usize,
}

#[derive(Default)]
pub(super) struct Simulation {
    /// The frames of the real parser, from [`ROOT`] up, and then those of the threads.
    frames: Vec<Frame>,
    /// The further callers of the frames that have several.
    callers: Vec<Link>,
    pub histories: Histories,
    /// Counts the tokens that have been offered, to tell what has been done for the current one.
    clock: u64,
    /// The index of the first frame that was made for the current token. Only such a frame can get more callers.
    first_new_frame: usize,
    /// For each rule, the `clock` at which it was last called, and the frame of that call.
    latest_calls: Vec<(u64, u32)>,
    visits: Vec<Visit>,
    /// The frames that are about to return. The newest goes first, so that a frame usually knows its best
    /// history before it returns. If a better one comes later, it returns again.
    returning: BinaryHeap<u32>,
    /// The threads that have yet to be run for the current token. The last runs first.
    waiting: Vec<Thread>,
    /// Kept only to save an allocation for each token.
    spare_threads: Vec<Thread>,
    /// The threads that have read the current token.
    pub survivors: Vec<Thread>,
    /// The best history with which the program can end before the current token.
    pub ending: Option<History>,
    pub work_left: usize,
    /// Whether the latest of the ways that fit is taken. Comparing the two results shows an ambiguity.
    pub prefers_last_way: bool,
}

impl Simulation {
    /// Leaves only the root frame.
    pub fn reset(&mut self, table: &LookaheadTable) {
        self.cut_back(Checkpoint { frames: 0, callers: 0, histories: 0 });
        self.latest_calls.resize(table.rule_count, (0, ROOT));
        self.new_frame(Thread { step: RETURN, frame: ROOT, history: History::EMPTY });
    }

    pub fn checkpoint(&self) -> Checkpoint {
        Checkpoint { frames: self.frames.len(), callers: self.callers.len(), histories: self.histories.len() }
    }

    pub fn cut_back(&mut self, checkpoint: Checkpoint) {
        self.frames.truncate(checkpoint.frames);
        self.callers.truncate(checkpoint.callers);
        self.histories.truncate(checkpoint.histories);
    }

    /// The frame that was made last. Between two simulations, that is the real parser's.
    #[inline]
    pub fn top_frame(&self) -> u32 {
        self.frames.len() as u32 - 1
    }

    #[inline]
    pub fn new_frame(&mut self, caller: Thread) -> u32 {
        let callers = Link { thread: caller, next: NO_LINK };
        let is_shared = self.frames.get(caller.frame as usize).is_some_and(|frame| frame.is_shared);
        self.frames.push(Frame { callers, is_shared, last_visit: NO_LINK, visited_at: 0 });
        self.top_frame()
    }

    #[inline]
    pub fn pop_frame(&mut self) {
        self.frames.pop();
    }

    /// Where `thread` goes on if its frame returns to its first caller.
    pub fn in_first_caller(&mut self, thread: Thread) -> Thread {
        self.resumed(self.frames[thread.frame as usize].callers.thread, thread.history)
    }

    /// Whether there is only one chain of callers from the thread's frame to the root.
    pub fn has_one_stack(&self, thread: Thread) -> bool {
        !self.frames[thread.frame as usize].is_shared
    }

    /// Offers `token` to the threads, which are in order of preference. Sets `survivors` and `ending`.
    pub fn read(&mut self, table: &LookaheadTable, threads: &[Thread], token: TokenId) {
        self.clock += 1;
        self.first_new_frame = self.frames.len();
        self.survivors.clear();
        self.visits.clear();
        self.ending = None;
        if let [only] = threads {
            self.run::<true>(table, *only, token);
        } else {
            self.waiting.extend(threads.iter().rev());
        }
        let has_several = !self.waiting.is_empty();
        loop {
            if let Some(thread) = self.waiting.pop() {
                self.run::<false>(table, thread, token);
            } else if let Some(frame) = self.returning.pop() {
                self.finish_return(frame);
            } else {
                break;
            }
        }
        if has_several {
            let first_new_frame = self.first_new_frame;
            self.mark_shared_frames(first_new_frame);
            self.merge_twins(first_new_frame);
        }
    }

    /// Brings `is_shared` up to date for the frames from `first` on, which may have gained callers.
    fn mark_shared_frames(&mut self, first: usize) {
        for index in first..self.frames.len() {
            let Link { thread: caller, next } = self.frames[index].callers;
            self.frames[index].is_shared = next != NO_LINK || !self.has_one_stack(caller);
        }
    }

    fn callers_of(&self, frame: u32) -> impl Iterator<Item = Thread> {
        let first = &self.frames[frame as usize].callers;
        std::iter::successors(Some(first), |link| self.callers.get(link.next as usize))
            .map(|link| link.thread)
    }

    fn set_callers(&mut self, frame: u32, callers: &[Thread]) {
        let mut next = NO_LINK;
        for &thread in callers[1..].iter().rev() {
            self.callers.push(Link { thread, next });
            next = self.callers.len() as u32 - 1;
        }
        self.frames[frame as usize].callers = Link { thread: callers[0], next };
        self.frames[frame as usize].is_shared = next != NO_LINK || !self.has_one_stack(callers[0]);
    }

    /// Runs a thread until it has read the token, has failed, or has been replaced by waiting threads. A thread
    /// that `IS_ALONE` can meet no other, so it needs no records of where it has been.
    #[inline]
    fn run<const IS_ALONE: bool>(&mut self, table: &LookaheadTable, mut thread: Thread, token: TokenId) {
        while self.work_left > 0 {
            self.work_left -= 1;
            let (rule, next) = match table.steps[thread.step as usize] {
                Step::Call(rule, next) => (rule, next),
                Step::Token(wanted, next) => {
                    if wanted == token {
                        self.survivors.push(Thread { step: next, ..thread });
                    }
                    return;
                }
                Step::Return if thread.frame == ROOT => {
                    if self.ending.is_none_or(|best| self.is_better(thread.history, best)) {
                        self.ending = Some(thread.history);
                    }
                    return;
                }
                Step::Return if !IS_ALONE => return self.begin_return(thread),
                Step::Return => {
                    let Link { thread: caller, next } = self.frames[thread.frame as usize].callers;
                    if next != NO_LINK {
                        return self.return_to_all_callers(thread);
                    }
                    thread = self.resumed(caller, thread.history);
                    continue;
                }
            };
            let cell = table.cell(rule, token);
            let caller = Thread { step: next, ..thread };
            match cell {
                Cell::NoWay => return,
                Cell::Certain(Candidate { first_step: RETURN, .. }) => {
                    thread = caller;
                    continue;
                }
                // A call that ends its rule needs no frame, unless another thread could share it.
                _ if IS_ALONE && next == RETURN => {}
                _ if IS_ALONE => {
                    thread.frame = self.new_frame(caller);
                    thread.history = History::EMPTY;
                }
                _ => {
                    let Some(frame) = self.share_or_begin(rule, thread.step, caller) else { return };
                    thread.frame = frame;
                    thread.history = History::EMPTY;
                }
            }
            match cell {
                Cell::Certain(way) => thread.step = way.first_step,
                Cell::Contested(range) => {
                    for way in table.candidates(range).iter().rev() {
                        let branch = self.taking(*way, thread);
                        self.waiting.push(branch);
                    }
                    return;
                }
                Cell::NoWay => return,
            }
        }
    }

    /// `thread` at the start of a way of a contested choice.
    pub fn taking(&mut self, way: Candidate, thread: Thread) -> Thread {
        let history = self.histories.with_way(thread.history, way.number);
        Thread { step: way.first_step, frame: thread.frame, history }
    }

    /// Returns a new frame for the call of `rule` at `step`. But if the rule has been called at this token
    /// already, `caller` joins the callers of that frame.
    fn share_or_begin(&mut self, rule: u32, step: u32, caller: Thread) -> Option<u32> {
        let visit_count = self.visits.len();
        let is_first_visit = self.visit(Thread { step, ..caller })? == visit_count;
        let (called_at, frame) = self.latest_calls[rule as usize];
        if called_at != self.clock {
            let frame = self.new_frame(caller);
            self.latest_calls[rule as usize] = (self.clock, frame);
            return Some(frame);
        }
        if is_first_visit {
            let first = &mut self.frames[frame as usize].callers;
            self.callers.push(Link { thread: caller, next: first.next });
            first.next = self.callers.len() as u32 - 1;
        } else {
            self.replace_caller(frame, caller);
        }
        // A rule that can be empty may have returned already.
        if let Some(visit) = self.find_visit(RETURN, frame).filter(|&visit| !self.visits[visit].is_pending) {
            let resumed = self.resumed(caller, self.visits[visit].history);
            self.waiting.push(resumed);
        }
        None
    }

    /// Gives the caller of `frame` that has the same step and frame as `better` that thread's history.
    fn replace_caller(&mut self, frame: u32, better: Thread) {
        let mut link = &mut self.frames[frame as usize].callers;
        while (link.thread.step, link.thread.frame) != (better.step, better.frame) {
            self.work_left = self.work_left.saturating_sub(1);
            let next = link.next as usize;
            let Some(next) = self.callers.get_mut(next) else { return };
            link = next;
        }
        link.thread = better;
    }

    fn begin_return(&mut self, thread: Thread) {
        if let Some(visit) = self.visit(thread)
            && !std::mem::replace(&mut self.visits[visit].is_pending, true)
        {
            self.returning.push(thread.frame);
        }
    }

    fn finish_return(&mut self, frame: u32) {
        if let Some(visit) = self.find_visit(RETURN, frame) {
            self.visits[visit].is_pending = false;
            self.return_to_all_callers(Thread { step: RETURN, frame, history: self.visits[visit].history });
        }
    }

    fn return_to_all_callers(&mut self, thread: Thread) {
        let first = self.frames[thread.frame as usize].callers;
        let mut next = first.next;
        // The further callers are listed latest first, so this leaves the earliest to run first.
        while let Some(&link) = self.callers.get(next as usize) {
            self.work_left = self.work_left.saturating_sub(1);
            let resumed = self.resumed(link.thread, thread.history);
            self.waiting.push(resumed);
            next = link.next;
        }
        let resumed = self.resumed(first.thread, thread.history);
        self.waiting.push(resumed);
    }

    /// `caller`, after the rule that it called has returned with `history`.
    #[inline]
    fn resumed(&mut self, caller: Thread, history: History) -> Thread {
        let history = self.histories.joined(caller.history, history);
        self.without_needless_frames(Thread { history, ..caller })
    }

    /// Moves a thread out of each frame whose only caller has nothing left to do. Otherwise a long list would
    /// build a chain of frames, which every attempt to end the list would walk. This is Leo's
    /// optimisation of right recursion in Earley parsers.
    #[inline]
    fn without_needless_frames(&mut self, mut thread: Thread) -> Thread {
        while thread.frame != ROOT && (thread.frame as usize) < self.first_new_frame {
            let Link { thread: caller, next } = self.frames[thread.frame as usize].callers;
            if next != NO_LINK || caller.step != RETURN {
                break;
            }
            thread.frame = caller.frame;
            thread.history = self.histories.joined(caller.history, thread.history);
        }
        thread
    }

    fn is_better(&mut self, one: History, another: History) -> bool {
        let wanted = if self.prefers_last_way { Ordering::Greater } else { Ordering::Less };
        self.histories.compare(one, another, &mut self.work_left) == wanted
    }

    /// The index of the visit to `step` in `frame` at the current token.
    fn find_visit(&self, step: u32, frame: u32) -> Option<usize> {
        let frame = &self.frames[frame as usize];
        let mut index = if frame.visited_at == self.clock { frame.last_visit } else { NO_LINK };
        while self.visits.get(index as usize)?.step != step {
            index = self.visits[index as usize].earlier;
        }
        Some(index as usize)
    }

    /// Records that `thread` has come to its step, and returns the index of the visit. Returns `None` if a thread
    /// that is at least as good has been there.
    fn visit(&mut self, Thread { step, frame, history }: Thread) -> Option<usize> {
        if let Some(index) = self.find_visit(step, frame) {
            if !self.is_better(history, self.visits[index].history) {
                return None;
            }
            self.visits[index].history = history;
            return Some(index);
        }
        let frame = &mut self.frames[frame as usize];
        let earlier = if frame.visited_at == self.clock { frame.last_visit } else { NO_LINK };
        frame.last_visit = self.visits.len() as u32;
        frame.visited_at = self.clock;
        self.visits.push(Visit { step, history, is_pending: false, earlier });
        Some(self.visits.len() - 1)
    }
}
