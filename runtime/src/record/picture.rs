//! A snapshot of the frames and values that can be reached at one step, as boxes.

use super::album::{Album, Thing};
use super::cells::Cells;
use super::part::{FieldRole, clipped, clipped_to};
use super::{Part, json};
use std::collections::{HashSet, VecDeque};

const MAX_BOXES: usize = 40;
const MAX_ROWS: usize = 40;
/// The most characters that are kept of a piece of the program, such as a closure's body.
const MAX_CODE: usize = 10_000;

/// A binding, a field or a result.
#[derive(Clone, Default)]
pub(super) struct Row {
    pub name: String,
    pub text: String,
    /// The box that it points at.
    pub target: Option<usize>,
    /// The number of the reference through which it holds its value.
    pub reference: Option<usize>,
    /// The first link of its continuation.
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
pub(super) struct Painter {
    pub album: Album,
    pub cells: Cells,
    /// Every state that any box has been in.
    pub states: json::Table,
}

/// The boxes of one step.
#[derive(Default)]
pub(super) struct Picture {
    waiting: VecDeque<usize>,
    seen: HashSet<usize>,
    /// What the rows of plumbing point at.
    put_off: Vec<usize>,
}

impl Picture {
    pub fn include(&mut self, ids: impl IntoIterator<Item = usize>) {
        self.waiting.extend(ids.into_iter().filter(|&id| self.seen.insert(id)));
    }

    /// Describes all that has been included, and all that it leads to, by adding to `states`.
    pub fn develop(&mut self, painter: &mut Painter, states: &mut Vec<usize>) {
        while states.len() < MAX_BOXES
            && let Some(id) = self.waiting.pop_front()
        {
            let state = painter.describe(id, self);
            states.push(painter.states.add(state));
        }
    }

    pub fn has_all(&self, ids: &[usize]) -> bool {
        self.waiting.is_empty() && ids.iter().all(|id| self.seen.contains(id))
    }

    /// The states of the boxes that only plumbing leads to.
    pub fn develop_plumbing(mut self, painter: &mut Painter) -> Vec<usize> {
        let mut states = Vec::new();
        self.waiting.clear();
        while !self.put_off.is_empty() {
            let ids = std::mem::take(&mut self.put_off);
            self.include(ids);
            self.develop(painter, &mut states);
        }
        states
    }
}

impl Painter {
    pub fn row(&mut self, part: &Part) -> Option<Row> {
        if let Part::Val(cell) = part
            && let Some(record) = self.album.record(part).filter(|it| it.is_cell)
        {
            let contents = record.fields.first().and_then(|(_, _, part)| self.plain_row(part));
            let reference = Some(self.cells.of_cell(cell));
            return Some(Row { reference, ..contents.unwrap_or_default() });
        }
        match part {
            Part::Var(contents) => self.row(contents),
            _ => self.plain_row(part),
        }
    }

    fn plain_row(&mut self, part: &Part) -> Option<Row> {
        let text = match part {
            Part::Hidden => return None,
            Part::Var(contents) => return self.plain_row(contents),
            Part::Env(_) | Part::OwnEnv(_) => {
                let target = self.album.frame_id(part);
                let text = if target.is_some() { "" } else { "empty" };
                return Some(Row { text: text.to_owned(), target, ..Row::default() });
            }
            Part::Absent => "none".to_owned(),
            Part::Text(text) => text.clone(),
            Part::Code(span) => clipped_to(MAX_CODE, span),
            Part::Val(val) => self.album.record(part).map_or_else(|| clipped(val), |it| it.text.clone()),
            Part::Record(record) => return Some(Row { text: record.text.clone(), ..Row::default() }),
            Part::Pointer(_, look) => match look() {
                Part::Record(record) => record.text.clone(),
                Part::Hidden => return None,
                _ => "…".to_owned(),
            },
            Part::List(_) | Part::Map(_) => {
                let rows = part.inner().into_iter().filter_map(|item| self.plain_row(item));
                let texts: Vec<String> = rows.map(|row| row.text).collect();
                clipped(&format_args!("[{}]", texts.join(", ")))
            }
        };
        Some(Row { text, target: self.album.box_id(part), ..Row::default() })
    }

    fn describe(&mut self, id: usize, picture: &mut Picture) -> String {
        let (mut kind, mut label, mut holds_types) = (None, None, false);
        let mut rows = Vec::new();
        if let Thing::Value(value) = self.album.things[id].clone() {
            let record = self.album.record(&value);
            kind = Some(record.as_ref().map_or("Shared", |it| it.kind));
            let contents = match value {
                Part::Pointer(_, look) => look(),
                _ => record.map_or(Part::Hidden, Part::Record),
            };
            self.add_fields("", &contents, false, &mut rows);
        } else {
            rows = self.binding_rows(id);
            let remarks = self.album.remarks(id).clone();
            holds_types = remarks.holds_types;
            label = remarks.label.map(|(name, subject)| {
                let target = self.album.box_id(&subject);
                Row { name, target, ..self.plain_row(&subject).unwrap_or_default() }
            });
        }
        let (more_rows, parent) = (rows.len() > MAX_ROWS, self.album.parent(id));
        rows.truncate(MAX_ROWS);
        picture.include(parent);
        picture.include(rows.iter().filter(|row| !row.is_plumbing).filter_map(|row| row.target));
        picture.put_off.extend(rows.iter().filter(|row| row.is_plumbing).filter_map(|row| row.target));
        json::object(&[
            ("rows", Some(json::list(rows.iter().map(Row::to_json)))),
            ("id", json::number(Some(id))),
            ("kind", kind.map(json::string)),
            ("label", label.as_ref().map(Row::to_json)),
            ("types", json::flag(holds_types)),
            ("parent", json::number(parent)),
            ("more_rows", json::flag(more_rows)),
        ])
    }

    fn binding_rows(&mut self, frame: usize) -> Vec<Row> {
        let (remarks, mut rows) = (self.album.remarks(frame).clone(), Vec::new());
        for (name, part) in self.album.bindings(frame, MAX_ROWS + 1) {
            let mut row = self.row(&part).unwrap_or_default();
            if let Part::Val(val) = &part
                && !remarks.holds_types
                && self.album.lacks_reference(val)
            {
                row.reference = Some(self.cells.of_binding(self.album.bindings_key(frame), &name, val));
            }
            rows.push(Row { is_plumbing: remarks.plumbing.contains(&name), name, ..row });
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
                for (place, item) in items.iter().enumerate() {
                    self.add_fields(&format!("{name}[{place}]"), item, is_plumbing, rows);
                }
            }
            Part::Map(entries) if !entries.is_empty() => {
                entries.iter().for_each(|(key, item)| self.add_fields(&dotted(key), item, is_plumbing, rows));
            }
            Part::Record(record) if name.is_empty() || self.album.deserves_box(record, true) => {
                for (field, role, item) in &record.fields {
                    let only_wraps = record.fields.len() == 1 && *field == "0";
                    let name = if only_wraps { name.to_owned() } else { dotted(field) };
                    self.add_fields(&name, item, is_plumbing || *role == FieldRole::Plumbing, rows);
                }
            }
            _ => rows.extend(self.row(part).map(|row| Row { name: name.to_owned(), is_plumbing, ..row })),
        }
    }
}
