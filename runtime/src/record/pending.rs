//! Records the work that is waiting at a step: continuations, and lists such as handlers and threads.

use super::part::{FieldRole, Record};
use super::snapshot::{Describer, Row};
use super::{Part, json};
use crate::Span;
use std::collections::HashMap;

/// The most rows that are kept of a list.
const MAX_LISTED: usize = 12;

/// The state of a continuation-passing machine, read from the fields of the spec's struct or enum.
/// Besides its continuation, it has either code to evaluate in an environment, or a value to pass on.
#[derive(Default)]
pub(super) struct MachineState {
    pub code: Option<Span>,
    pub env: Option<Part>,
    /// The value to pass to the continuation.
    pub given: Option<Part>,
    pub continuation: Option<Part>,
}

impl MachineState {
    pub fn of(record: &Record) -> MachineState {
        let plain = || record.with_role(FieldRole::Plain);
        let code = plain().find_map(|part| if let Part::Code(span) = part { Some(*span) } else { None });
        MachineState {
            code,
            env: plain().find(|part| part.is_env()).cloned(),
            given: plain().find(|part| code.is_none() && matches!(part, Part::Val(_))).cloned(),
            continuation: record.with_role(FieldRole::Continuation).next().cloned(),
        }
    }
}

/// Every continuation of a run. A continuation is a chain of links, and chains share their tails, so
/// each link is recorded once.
#[derive(Default)]
pub(super) struct ContinuationLinks {
    /// Each link's index in `rows`, by its address. The link is kept alive so that the address is not reused.
    indices: HashMap<usize, (usize, Part)>,
    /// A row's `target` is the frame that the link keeps, and its `pending` is the next link.
    rows: Vec<Row>,
}

impl ContinuationLinks {
    /// The frames kept by the first `max_links` links of the continuation that starts at `first`.
    pub fn frames(&self, first: Option<usize>, max_links: usize) -> impl Iterator<Item = usize> {
        let chain = std::iter::successors(first, |&index| self.rows[index].pending);
        chain.take(max_links).filter_map(|index| self.rows[index].target)
    }

    pub fn to_json(&self) -> String {
        json::list(self.rows.iter().map(Row::to_json))
    }
}

impl Describer {
    /// If `value` is a link, its index. If it gets no box but holds a continuation, that continuation's first link.
    pub fn captured_continuation(&mut self, value: &Part) -> Option<usize> {
        let record = self.registry.record(value)?;
        if let Some((index, _)) = self.links.indices.get(&record.address) {
            return Some(*index);
        }
        if self.registry.needs_box(&record, true) {
            return None;
        }
        self.first_link(MachineState::of(&record).continuation)
    }

    /// Records the links of `continuation` that are new, and returns the index of its first link.
    pub fn first_link(&mut self, continuation: Option<Part>) -> Option<usize> {
        // Walk the chain as far as a known link. Then add the new links, last first.
        let mut unseen = Vec::new();
        let mut next = None;
        let mut link = continuation;
        while let Some(part) = link.take()
            && let Some(record) = self.registry.record(&part)
        {
            next = self.links.indices.get(&record.address).map(|(index, _)| *index);
            if next.is_none() {
                link = MachineState::of(&record).continuation;
                unseen.push((part, record));
            }
        }
        for (part, record) in unseen.into_iter().rev() {
            let target = MachineState::of(&record).env.and_then(|env| self.registry.frame_id(&env));
            let reference = record.with_role(FieldRole::Plain).find_map(|part| self.reference_number(part));
            self.links.rows.push(Row {
                text: record.text.clone(),
                target,
                reference,
                pending: next,
                ..Row::default()
            });
            let index = self.links.rows.len() - 1;
            // Remember only a link that is behind a `Val` or a pointer. A struct that is stored inline may
            // have the same address as the struct around it, so its address does not identify it.
            if !matches!(part, Part::Record(_)) {
                self.links.indices.insert(record.address, (index, part));
            }
            next = Some(index);
        }
        next
    }

    /// The JSON for a list shown beside a step. `current` is the index of the item to mark.
    pub fn list(&mut self, title: &str, part: &Part, current: Option<usize>) -> String {
        let items = items_of(part);
        let rows = items.iter().take(MAX_LISTED).map(|(name, item)| {
            let state = self.registry.record(item).map(|it| MachineState::of(&it)).unwrap_or_default();
            let row = match (item, state.code, state.given) {
                (Part::Record(_), Some(span), _) => self.row(&Part::Code(span)),
                (Part::Record(_), _, Some(given)) => self.row(&given).map(|row| {
                    let verb = if state.continuation.is_some() { "give" } else { "done:" };
                    Row { text: format!("{verb} {}", row.text), reference: None, ..row }
                }),
                _ => self.row(item),
            };
            let pending = self.first_link(state.continuation);
            Row { name: name.clone(), pending, target: None, ..row.unwrap_or_default() }.to_json()
        });
        json::object(&[
            ("title", Some(json::string(title))),
            ("rows", Some(json::list(rows))),
            ("current", json::number(current)),
            ("more_rows", json::flag(items.len() > MAX_LISTED)),
        ])
    }
}

/// The name and contents of each row for `part`: a list's numbered items, or an environment's bindings.
fn items_of(part: &Part) -> Vec<(String, Part)> {
    match part {
        Part::Var(contents) => items_of(contents),
        Part::List(items) => {
            (1..).zip(items).map(|(number, item): (usize, _)| (number.to_string(), item.clone())).collect()
        }
        Part::Map(entries) => entries.clone(),
        Part::OwnEnv(env) => env.all_bindings(),
        Part::Env(env) => {
            let bindings = env.frames().flat_map(|frame| frame.stored_bindings().collect::<Vec<_>>());
            bindings.take(MAX_LISTED + 1).map(|it| (it.id.to_string(), Part::Val(it.val))).collect()
        }
        _ => vec![(String::new(), part.clone())],
    }
}
