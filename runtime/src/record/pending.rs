//! What is waiting to happen: continuations, and lists such as handlers and threads.

use super::part::{FieldRole, Record};
use super::picture::{Painter, Row};
use super::{Part, json};
use crate::Span;
use std::collections::HashMap;

/// The most rows that are kept of a list.
const MAX_LISTED: usize = 12;

/// The state of a machine that runs by continuations, as the fields of its struct or enum give it.
/// It has an expression to evaluate in an environment, or else a value to give.
#[derive(Default)]
pub(super) struct State {
    pub code: Option<Span>,
    pub env: Option<Part>,
    pub given: Option<Part>,
    pub continuation: Option<Part>,
}

impl State {
    pub fn of(record: &Record) -> State {
        let plain = || record.with_role(FieldRole::Plain);
        let code = plain().find_map(|part| if let Part::Code(span) = part { Some(*span) } else { None });
        State {
            code,
            env: plain().find(|part| part.is_env()).cloned(),
            given: plain().find(|part| code.is_none() && matches!(part, Part::Val(_))).cloned(),
            continuation: record.with_role(FieldRole::Continuation).next().cloned(),
        }
    }
}

/// Every continuation of a run. Chains share their tails, so each link is recorded once.
#[derive(Default)]
pub(super) struct Links {
    /// By address. Holding each keeps its address from being used again.
    indices: HashMap<usize, (usize, Part)>,
    /// A row's `target` is the frame that the link keeps, and its `pending` is the next link.
    rows: Vec<Row>,
}

impl Links {
    /// The index of the first link of a continuation.
    pub fn index(&mut self, painter: &mut Painter, continuation: Option<Part>) -> Option<usize> {
        let (mut unseen, mut next, mut link) = (Vec::new(), None, continuation);
        while let Some(part) = link.take()
            && let Some(record) = painter.album.record(&part)
        {
            next = self.indices.get(&record.address).map(|(index, _)| *index);
            if next.is_none() {
                link = State::of(&record).continuation;
                unseen.push((part, record));
            }
        }
        for (part, record) in unseen.into_iter().rev() {
            let target = State::of(&record).env.and_then(|env| painter.album.frame_id(&env));
            let reference = record.with_role(FieldRole::Plain).find_map(|part| painter.row(part)?.reference);
            self.rows.push(Row {
                text: record.text.clone(),
                target,
                reference,
                pending: next,
                ..Row::default()
            });
            let index = self.rows.len() - 1;
            // A struct that stands inside another has no address of its own.
            if !matches!(part, Part::Record(_)) {
                self.indices.insert(record.address, (index, part));
            }
            next = Some(index);
        }
        next
    }

    /// The frames that the first links of a continuation keep.
    pub fn frames(&self, first: Option<usize>, links: usize) -> impl Iterator<Item = usize> {
        let chain = std::iter::successors(first, |&index| self.rows[index].pending);
        chain.take(links).filter_map(|index| self.rows[index].target)
    }

    pub fn to_json(&self) -> String {
        json::list(self.rows.iter().map(Row::to_json))
    }

    /// A list to show beside a step: the items of a list, or the bindings of an environment.
    pub fn list(
        &mut self,
        painter: &mut Painter,
        title: &str,
        part: &Part,
        current: Option<usize>,
    ) -> String {
        let items = items_of(part);
        let rows = items.iter().take(MAX_LISTED).map(|(name, item)| {
            let state = painter.album.record(item).map(|it| State::of(&it)).unwrap_or_default();
            let text = match (item, state.code, state.given) {
                (Part::Record(_), Some(span), _) => painter.row(&Part::Code(span)),
                (Part::Record(_), _, Some(given)) => painter.row(&given).map(|row| {
                    let verb = if state.continuation.is_some() { "give" } else { "done:" };
                    Row { text: format!("{verb} {}", row.text), reference: None, ..row }
                }),
                _ => painter.row(item),
            };
            let pending = self.index(painter, state.continuation);
            Row { name: name.clone(), pending, target: None, ..text.unwrap_or_default() }.to_json()
        });
        json::object(&[
            ("title", Some(json::string(title))),
            ("rows", Some(json::list(rows))),
            ("current", json::number(current)),
            ("more_rows", json::flag(items.len() > MAX_LISTED)),
        ])
    }
}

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
