//! Turns the calls of a run into trees of judgements.
//!
//! A machine with continuations has no nested calls, so its tree is rebuilt from the links. An expression has its
//! value when a value is given to the continuation that it began with. It is a premise of the nearest unfinished
//! expression that waits for one of that continuation's links.

use super::{Line, Piece, Sign, environment};
use crate::text::one_line;
use crate::trace::calls::{Call, calls};
use crate::trace::{Step, View};
use std::collections::HashMap;

const CODE_COLUMNS: usize = 60;
const VALUE_COLUMNS: usize = 44;

pub struct Judgement {
    pub rule: String,
    /// The first frame of its environment.
    pub frame: Option<usize>,
    /// Up to the result, as in `ρ₁ ⊢ x ⇒`.
    question: Line,
    /// It is empty for a method that gives nothing.
    result: Option<Piece>,
    /// For a variable, what stands above the line: `ρ₁(x) = 3`.
    pub lookup: Option<Line>,
    /// Indices of later judgements.
    pub premises: Vec<usize>,
}

impl Judgement {
    pub fn conclusion(&self) -> Line {
        let result = self.result.clone().unwrap_or(Piece::Words("done"));
        self.question.iter().cloned().chain([result]).collect()
    }
}

struct Builder<'a> {
    view: &'a View<'a>,
    judgements: Vec<Judgement>,
    roots: Vec<usize>,
    /// For each depth, the judgement that a deeper call is a premise of, and the step at which it began.
    callers: Vec<Option<(usize, &'a Step)>>,
    /// By a link, the unfinished judgements whose value goes to it, outermost first.
    waiting: HashMap<usize, Vec<usize>>,
    /// By a link that a jump made, as `throw` does for its operands, the judgement of that jump.
    jumps: HashMap<usize, usize>,
    /// Whether the current outermost call gives a result in the end.
    outermost_call_ends: bool,
}

/// All the judgements, and the indices of those that are no premise.
pub fn of(view: &View) -> (Vec<Judgement>, Vec<usize>) {
    let mut builder = Builder {
        view,
        judgements: Vec::new(),
        roots: Vec::new(),
        callers: Vec::new(),
        waiting: HashMap::new(),
        jumps: HashMap::new(),
        outermost_call_ends: false,
    };
    for call in calls(view.trace) {
        builder.add_call(&call);
    }
    (builder.judgements, builder.roots)
}

impl<'a> Builder<'a> {
    fn add_call(&mut self, call: &Call) {
        let steps = &self.view.trace.steps;
        let (entry, exit) = (&steps[call.entered], call.left.map(|left| &steps[left]));
        if entry.depth == 0 {
            self.outermost_call_ends = exit.is_some_and(|exit| exit.error.is_none());
        }
        self.callers.truncate(entry.depth);
        let caller = self.callers.last().copied().flatten();
        let judgement = match entry.pending.filter(|_| entry.machine) {
            Some(link) if entry.resumes() => self.give(entry, link).or(caller.map(|(index, _)| index)),
            Some(link) => Some(self.begin_machine_step(entry, exit, link, caller)),
            None => Some(self.add(entry, exit, caller.map(|(index, _)| index))),
        };
        if let (Some(index), Some(left)) = (judgement, call.left)
            && self.view.trace.abandoned_links(call.entered, left) > 0
        {
            let links = self.view.trace.link_indices(steps[left].pending);
            self.jumps.extend(links.take_while(|&link| Some(link) > entry.pending).map(|link| (link, index)));
        }
        self.callers.push(judgement.map(|index| (index, entry)));
    }

    /// The innermost judgement that waits for `first` or for a later link.
    fn nearest_waiting(&self, first: usize) -> Option<usize> {
        let waiting_for =
            |link: usize| self.waiting.get(&link).and_then(|all| all.last()).or(self.jumps.get(&link));
        self.view.trace.link_indices(Some(first)).find_map(waiting_for).copied()
    }

    /// Finishes the judgements that wait for `link`. Returns the innermost one that is still unfinished.
    fn give(&mut self, step: &Step, link: usize) -> Option<usize> {
        for index in self.waiting.remove(&link).unwrap_or_default() {
            let value =
                step.value.as_ref().map(|value| self.view.contents_with_reference(value, VALUE_COLUMNS));
            self.judgements[index].result = value.map(Piece::Code);
        }
        self.nearest_waiting(link)
    }

    fn begin_machine_step(
        &mut self,
        entry: &Step,
        exit: Option<&Step>,
        link: usize,
        caller: Option<(usize, &Step)>,
    ) -> usize {
        let range = |step: &Step| step.place.map(|place| (place.source, place.start, place.end));
        let index = match (self.nearest_waiting(link), caller) {
            // The call that started the machine has the same text and environment, so its judgement is reused.
            (None, Some((index, start))) if range(start) == range(entry) && start.env == entry.env => index,
            (outer, _) => {
                let index = self.add(entry, None, outer.or(caller.map(|(index, _)| index)));
                self.judgements[index].result = Some(Piece::Words(self.unfinished()));
                index
            }
        };
        if let Some(exit) = exit {
            self.judgements[index].lookup = self.lookup(exit);
        }
        self.waiting.entry(link).or_default().push(index);
        index
    }

    /// What stands for the result of a call that did not end.
    fn unfinished(&self) -> &'static str {
        let trace = self.view.trace;
        match trace.error {
            _ if self.outermost_call_ends => "no value",
            _ if trace.truncated => "…",
            Some(_) => "error",
            None => "no value",
        }
    }

    fn add(&mut self, entry: &Step, exit: Option<&Step>, parent: Option<usize>) -> usize {
        let view = self.view;
        // A trace in an older format marks only the frames of types.
        let is_of_types = entry.types || view.trace.chain(entry).first().is_some_and(|frame| frame.types);
        let mut rule = one_line(entry.node.as_deref().unwrap_or_default(), 30);
        if let Some(method) = entry.method_prefix().strip_suffix(": ").filter(|_| !is_of_types) {
            rule = format!("{rule}.{method}");
        }
        let question = vec![
            environment(view, entry.env),
            Piece::Sign(Sign::Turnstile),
            Piece::Code(view.trace.text_with_note(entry, CODE_COLUMNS)),
            Piece::Sign(if is_of_types { Sign::HasType } else { Sign::Evaluates }),
        ];
        let result = exit.map_or(Some(Piece::Words(self.unfinished())), |exit| self.result(exit));
        let lookup = exit.and_then(|exit| self.lookup(exit));
        let index = self.judgements.len();
        self.judgements.push(Judgement {
            rule,
            frame: entry.env,
            question,
            result,
            lookup,
            premises: Vec::new(),
        });
        match parent {
            Some(parent) => self.judgements[parent].premises.push(index),
            None => self.roots.push(index),
        }
        index
    }

    fn result(&self, exit: &Step) -> Option<Piece> {
        if let Some(solved) = &exit.solved {
            return Some(Piece::Code(one_line(solved, VALUE_COLUMNS)));
        }
        if exit.error.is_some() {
            return Some(Piece::Words("error"));
        }
        let text = self.view.contents_with_reference(exit.value.as_ref()?, VALUE_COLUMNS);
        (!text.is_empty()).then_some(Piece::Code(text))
    }

    /// The line for a call that did nothing but look up the name that is its text.
    fn lookup(&self, exit: &Step) -> Option<Line> {
        let found =
            exit.found.as_ref().filter(|found| found.name == self.view.trace.text_of(exit, CODE_COLUMNS))?;
        let name = Piece::Code(format!("({})", found.name));
        let value = self.result(exit).filter(|_| exit.error.is_none())?;
        Some(vec![environment(self.view, exit.env), name, Piece::Sign(Sign::Equals), value])
    }
}
