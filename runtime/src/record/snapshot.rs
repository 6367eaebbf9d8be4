//! Describes the frames and values that are reachable at one step, as the boxes of a diagram.
//!
//! A box has a row for each binding or field, and a row may point at another box. *Plumbing* is what
//! the spec marks as an implementation detail, which is shown only with `--plumbing`.

use super::cells::CellNumbers;
use super::part::{FieldRole, clipped, clipped_to};
use super::pending::ContinuationLinks;
use super::registry::{Entity, Registry};
use super::{Part, json};
use std::collections::{HashSet, VecDeque};

const MAX_BOXES: usize = 40;
const MAX_ROWS: usize = 40;
/// The most characters that are kept of a piece of the program, such as a closure's body.
const MAX_CODE: usize = 10_000;

/// One line of a diagram: a binding, a field or a result.
#[derive(Clone, Default)]
pub(super) struct Row {
    pub name: String,
    pub text: String,
    /// The box that it points at.
    pub target: Option<usize>,
    /// If the value is held in a reference, the number of that reference: the 1 in `a=r1[5]`.
    pub reference: Option<usize>,
    /// For a row that shows a thread, a handler or a captured continuation, that continuation: the index of the first link in
    /// `ContinuationLinks`. For a row that is itself a link, the index of the next link.
    pub pending: Option<usize>,
    pub is_plumbing: bool,
}

impl Row {
    pub fn to_json(&self) -> String {
        json::object(&[
            ("name", (!self.name.is_empty()).then(|| json::string(&self.name))),
            ("text", Some(json::string(&self.text))),
            ("target", json::number(self.target)),
            ("reference", json::number(self.reference)),
            ("pending", json::number(self.pending)),
            ("plumbing", json::flag(self.is_plumbing)),
        ])
    }
}

/// Turns parts into rows, and boxes into JSON.
#[derive(Default)]
pub(super) struct Describer {
    pub registry: Registry,
    pub cells: CellNumbers,
    pub links: ContinuationLinks,
    /// The JSON for each box, once for each different content that it has had during the run. These are
    /// called its *states*. A step lists the indices of the states that it shows.
    pub states: json::Table,
}

/// A breadth-first search for the boxes of one step.
#[derive(Default)]
pub(super) struct BoxSearch {
    queue: VecDeque<usize>,
    seen: HashSet<usize>,
    /// The boxes that plumbing rows point at, which are described last.
    plumbing_targets: Vec<usize>,
}

impl BoxSearch {
    /// Queues the boxes in `ids` that have not been seen yet.
    pub fn include(&mut self, ids: impl IntoIterator<Item = usize>) {
        self.queue.extend(ids.into_iter().filter(|&id| self.seen.insert(id)));
    }

    /// Describes the queued boxes and all that they lead to, and adds the index of each box's state to
    /// `states`. Stops when `states` has [`MAX_BOXES`] entries.
    pub fn describe_queued(&mut self, describer: &mut Describer, states: &mut Vec<usize>) {
        while states.len() < MAX_BOXES
            && let Some(id) = self.queue.pop_front()
        {
            let state = describer.describe(id, self);
            states.push(describer.states.add(state));
        }
    }

    /// Whether the snapshot left out no queued box, and has all of `ids`.
    pub fn has_all(&self, ids: &[usize]) -> bool {
        self.queue.is_empty() && ids.iter().all(|id| self.seen.contains(id))
    }

    /// Describes the boxes that only plumbing leads to, and returns the indices of their states.
    pub fn describe_plumbing(mut self, describer: &mut Describer) -> Vec<usize> {
        let mut states = Vec::new();
        self.queue.clear();
        while !self.plumbing_targets.is_empty() {
            let ids = std::mem::take(&mut self.plumbing_targets);
            self.include(ids);
            self.describe_queued(describer, &mut states);
        }
        states
    }
}

impl Describer {
    /// The row that shows `part`, unless it is hidden. A cell is shown as its contents and its number.
    pub fn row(&mut self, part: &Part) -> Option<Row> {
        if let Some(reference) = self.reference_number(part) {
            let record = self.registry.record(part)?;
            let contents = record.fields.first().and_then(|(_, _, part)| self.plain_row(part));
            return Some(Row { reference: Some(reference), ..contents.unwrap_or_default() });
        }
        match part {
            Part::Var(contents) => self.row(contents),
            _ => self.plain_row(part),
        }
    }

    /// The number of `part`, if it is a cell.
    pub fn reference_number(&mut self, part: &Part) -> Option<usize> {
        let Part::Val(cell) = part else { return None };
        self.registry.record(part).filter(|it| it.is_cell).map(|_| self.cells.of_cell(cell))
    }

    /// Like [`row`](Self::row), but treats a cell as any other value.
    fn plain_row(&mut self, part: &Part) -> Option<Row> {
        let text = match part {
            Part::Hidden => return None,
            Part::Var(contents) => return self.plain_row(contents),
            Part::Env(_) | Part::OwnEnv(_) => {
                let target = self.registry.frame_id(part);
                let text = if target.is_some() { "" } else { "empty" };
                return Some(Row { text: text.to_owned(), target, ..Row::default() });
            }
            Part::Absent => "none".to_owned(),
            Part::Text(text) => text.clone(),
            Part::Code(span) => clipped_to(MAX_CODE, span),
            Part::Val(val) => {
                let text = self.registry.record(part).map_or_else(|| clipped(val), |it| it.text.clone());
                if let pending @ Some(_) = self.captured_continuation(part) {
                    return Some(Row { text, pending, ..Row::default() });
                }
                text
            }
            Part::Record(record) => return Some(Row { text: record.text.clone(), ..Row::default() }),
            Part::Pointer(_, read_target) => match read_target() {
                Part::Record(record) => record.text.clone(),
                Part::Hidden => return None,
                _ => "…".to_owned(),
            },
            Part::List(_) | Part::Map(_) => {
                let rows = part.children().into_iter().filter_map(|item| self.plain_row(item));
                let texts: Vec<String> = rows.map(|row| row.text).collect();
                clipped(&format_args!("[{}]", texts.join(", ")))
            }
        };
        Some(Row { text, target: self.registry.box_id(part), ..Row::default() })
    }

    /// The JSON for the present state of the box `id`. Adds the boxes that it points at to `snapshot`.
    pub fn describe(&mut self, id: usize, snapshot: &mut BoxSearch) -> String {
        let mut kind = None;
        let mut label = None;
        let mut holds_types = false;
        let mut shares = None;
        let mut rows = Vec::new();
        if let Entity::Value(value) = self.registry.entities[id].clone() {
            let record = self.registry.record(&value);
            kind = Some(record.as_ref().map_or("Shared", |it| it.kind));
            let contents = match value {
                Part::Pointer(_, read_target) => read_target(),
                _ => record.map_or(Part::Hidden, Part::Record),
            };
            self.add_fields("", &contents, false, &mut rows);
        } else {
            rows = self.binding_rows(id);
            let annotations = self.registry.annotations(id).clone();
            holds_types = annotations.holds_types;
            shares = annotations.first_frame.filter(|&first| first != id);
            label = annotations.label.map(|(name, subject)| {
                let target = self.registry.box_id(&subject);
                Row { name, target, ..self.plain_row(&subject).unwrap_or_default() }
            });
        }
        let more_rows = rows.len() > MAX_ROWS;
        let parent = self.registry.parent(id);
        rows.truncate(MAX_ROWS);
        snapshot.include(parent);
        snapshot.include(rows.iter().filter(|row| !row.is_plumbing).filter_map(|row| row.target));
        snapshot
            .plumbing_targets
            .extend(rows.iter().filter(|row| row.is_plumbing).filter_map(|row| row.target));
        json::object(&[
            ("rows", Some(json::list(rows.iter().map(Row::to_json)))),
            ("id", json::number(Some(id))),
            ("kind", kind.map(json::string)),
            ("label", label.as_ref().map(Row::to_json)),
            ("types", json::flag(holds_types)),
            ("shares", json::number(shares)),
            ("parent", json::number(parent)),
            ("more_rows", json::flag(more_rows)),
        ])
    }

    fn binding_rows(&mut self, frame: usize) -> Vec<Row> {
        let annotations = self.registry.annotations(frame).clone();
        let mut rows = Vec::new();
        for (name, part) in self.registry.bindings(frame, MAX_ROWS + 1) {
            let mut row = self.row(&part).unwrap_or_default();
            if let Part::Val(val) = &part
                && !annotations.holds_types
                && self.registry.lacks_reference(val)
            {
                row.reference = Some(self.cells.of_binding(self.registry.bindings_key(frame), &name, val));
            }
            rows.push(Row { is_plumbing: annotations.plumbing.contains(&name), name, ..row });
        }
        rows
    }

    /// Gives each item of a list, and each field of a struct inside a value, a row of its own.
    fn add_fields(&mut self, name: &str, part: &Part, is_plumbing: bool, rows: &mut Vec<Row>) {
        let dotted = |inner: &str| if name.is_empty() { inner.to_owned() } else { format!("{name}.{inner}") };
        match part {
            _ if rows.len() > MAX_ROWS => {}
            Part::Var(contents) => self.add_fields(name, contents, is_plumbing, rows),
            Part::List(items) if !items.is_empty() => {
                for (index, item) in items.iter().enumerate() {
                    self.add_fields(&format!("{name}[{index}]"), item, is_plumbing, rows);
                }
            }
            Part::Map(entries) if !entries.is_empty() => {
                for (key, item) in entries {
                    self.add_fields(&dotted(key), item, is_plumbing, rows);
                }
            }
            Part::Record(record) if name.is_empty() || self.registry.needs_box(record, true) => {
                for (field, role, item) in &record.fields {
                    let is_newtype = record.fields.len() == 1 && *field == "0";
                    let name = if is_newtype { name.to_owned() } else { dotted(field) };
                    self.add_fields(&name, item, is_plumbing || *role == FieldRole::Plumbing, rows);
                }
            }
            _ => {
                if let Some(row) = self.row(part) {
                    rows.push(Row { name: name.to_owned(), is_plumbing, ..row });
                }
            }
        }
    }
}
