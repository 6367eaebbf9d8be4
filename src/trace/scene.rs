//! What the diagram of one step shows: its boxes, their words, and what points at what.

use super::{BoxState, Row, Step, View};
use crate::pictures::one_line;
use std::collections::{BTreeMap, HashSet};

/// More than a recording holds. It bounds the work for a file that was made some other way.
const MAX_BOXES: usize = 100;
const MAX_ROWS: usize = 50;
const NAME_COLUMNS: usize = 24;
const TEXT_COLUMNS: usize = 28;

#[derive(Clone, Copy, PartialEq)]
pub enum Sort {
    Frame,
    Value,
    /// A reference that several rows share. One that only one row has is drawn in that row.
    Reference,
}

/// A box. Cards refer to each other by their places in the scene.
pub struct Card {
    pub id: String,
    pub sort: Sort,
    /// For the style sheet.
    pub classes: String,
    pub title: String,
    pub parent: Option<usize>,
    pub lines: Vec<Line>,
    /// All of its text, if any was cut short.
    pub whole: Option<String>,
}

#[derive(Default)]
pub struct Line {
    pub text: String,
    /// A reference that follows the text: its name, and what it holds.
    pub cell: Option<(String, String)>,
    pub target: Option<usize>,
    pub class: &'static str,
    pub is_found: bool,
}

pub struct Scene {
    pub cards: Vec<Card>,
    /// Whether anything was left out for want of room.
    pub is_partial: bool,
}

struct Builder<'a> {
    view: &'a View<'a>,
    step: &'a Step,
    boxes: Vec<&'a BoxState>,
    /// A row for each reference that is shared. Their cards follow those of the boxes.
    shared: Vec<&'a Row>,
    /// The frames that a lookup would search.
    chain: Vec<&'a BoxState>,
}

pub fn scene(view: &View, step: &Step) -> Scene {
    let plumbing = step.plumbing.iter().filter(|_| view.shows_plumbing);
    let mut boxes: Vec<&BoxState> =
        step.boxes.iter().chain(plumbing).take(MAX_BOXES).map(|&state| &view.trace.boxes[state]).collect();
    boxes.sort_by_key(|state| state.id);
    let rows: Vec<&Row> =
        boxes.iter().flat_map(|state| view.rows(state, step).into_iter().take(MAX_ROWS)).collect();
    let pointed_at: HashSet<usize> =
        rows.iter().copied().chain(&step.value).filter_map(|row| row.target).collect();
    let is_partial = step.partial || pointed_at.iter().any(|&id| boxes.iter().all(|state| state.id != id));
    let all_boxes = boxes.clone();
    boxes.retain(|state| pointed_at.contains(&state.id) || !view.can_skip(state, step));

    let mut holders: BTreeMap<usize, Vec<&Row>> = BTreeMap::new();
    for row in rows {
        row.reference.inspect(|&reference| holders.entry(reference).or_default().push(row));
    }
    let shared =
        holders.into_values().filter(|rows| rows.len() > 1).map(|rows| rows[0]).take(MAX_BOXES).collect();
    let builder = Builder { view, step, boxes, shared, chain: view.trace.chain(step) };
    let boxes = builder.boxes.iter().map(|state| builder.card(state, builder.enclosing(state, &all_boxes)));
    Scene {
        cards: boxes.chain(builder.shared.iter().map(|row| builder.reference_card(row))).collect(),
        is_partial,
    }
}

fn is_cut(row: &Row) -> bool {
    one_line(&row.text, TEXT_COLUMNS).ends_with('…') || one_line(&row.name, NAME_COLUMNS).ends_with('…')
}

impl Builder<'_> {
    fn place_of(&self, id: Option<usize>) -> Option<usize> {
        self.boxes.iter().position(|state| Some(state.id) == id)
    }

    /// The id of the nearest enclosing frame that has not been skipped.
    fn enclosing(&self, state: &BoxState, all_boxes: &[&BoxState]) -> Option<usize> {
        let skipped =
            |&id: &usize| all_boxes.iter().find(|it| it.id == id && self.place_of(Some(id)).is_none());
        std::iter::successors(state.parent, |id| skipped(id)?.parent).take(MAX_BOXES).last()
    }

    fn card(&self, state: &BoxState, parent: Option<usize>) -> Card {
        let Builder { view, step, .. } = self;
        let (is_current, is_frame) = (step.env == Some(state.id), state.kind.is_none());
        let name = state.kind.as_ref().map_or_else(|| view.frame_title(state), |kind| one_line(kind, 30));
        let title = match parent {
            _ if is_current => name + " (current)",
            _ if step.value.as_ref().is_some_and(|value| value.target == Some(state.id)) => {
                name + " (result)"
            }
            Some(parent) if self.place_of(Some(parent)).is_none() => {
                format!("{name} (in {})", view.frame_name(parent))
            }
            _ => name,
        };
        let classes = [
            (is_frame, "frame"),
            (!is_frame, "value"),
            (state.types, "types"),
            (self.chain.iter().any(|frame| frame.id == state.id), "visible"),
            (is_current, "current"),
        ];
        let mut rows = view.rows(state, step);
        rows.truncate(MAX_ROWS);
        let mut lines: Vec<Line> = rows.iter().map(|row| self.line(state, row)).collect();
        let remark = match (rows.is_empty(), state.rows.is_empty()) {
            _ if state.more_rows => Some("…"),
            (true, true) if is_frame => Some("(no bindings)"),
            (true, false) => Some("(only plumbing)"),
            _ => None,
        };
        lines.extend(remark.map(|text| Line { text: text.to_owned(), class: "faint", ..Line::default() }));
        let whole = rows.iter().map(|row| match row.text.is_empty() {
            true => format!("{}: {}", row.name, view.contents(row, TEXT_COLUMNS)),
            false => format!("{}: {}", row.name, row.text),
        });
        Card {
            id: state.id.to_string(),
            sort: if is_frame { Sort::Frame } else { Sort::Value },
            classes: classes.iter().filter(|it| it.0).map(|it| it.1).collect::<Vec<_>>().join(" "),
            title,
            parent: self.place_of(parent).filter(|&place| is_frame && self.boxes[place].kind.is_none()),
            lines,
            whole: rows.iter().any(|row| is_cut(row)).then(|| whole.collect::<Vec<_>>().join("\n")),
        }
    }

    fn line(&self, state: &BoxState, row: &Row) -> Line {
        let (name, contents) = (one_line(&row.name, NAME_COLUMNS), self.view.contents(row, TEXT_COLUMNS));
        let lead = match name {
            name if name.is_empty() => name,
            name if state.kind.is_some() || state.types => name + ": ",
            name => name + " = ",
        };
        let reference = row.reference.map(|it| self.view.reference_name(it));
        let (text, cell, target) = match self.shared.iter().position(|it| it.reference == row.reference) {
            Some(place) => (lead + &reference.unwrap_or_default(), None, Some(self.boxes.len() + place)),
            None if reference.is_some() => {
                (lead, reference.map(|it| (it, contents)), self.place_of(row.target))
            }
            None => (lead + &contents, None, self.place_of(row.target)),
        };
        let is_first = |frame: &BoxState| {
            frame.rows.iter().find(|it| it.name == row.name).is_some_and(|it| std::ptr::eq(it, row))
        };
        let nearest = self.chain.iter().find(|frame| frame.rows.iter().any(|it| it.name == row.name));
        let is_shadowed = !row.name.is_empty()
            && self.chain.iter().any(|frame| frame.id == state.id)
            && nearest.is_some_and(|frame| !is_first(frame));
        let is_found = self.step.found.as_ref().is_some_and(|it| it.frame == state.id && it.name == row.name)
            && is_first(state);
        Line { text, cell, target, class: if is_shadowed { "shadowed" } else { "row" }, is_found }
    }

    fn reference_card(&self, row: &Row) -> Card {
        let name = row.reference.map(|it| self.view.reference_name(it)).unwrap_or_default();
        let (text, target) = (self.view.contents(row, TEXT_COLUMNS), self.place_of(row.target));
        Card {
            id: name.clone(),
            sort: Sort::Reference,
            classes: "reference".to_owned(),
            title: name,
            parent: None,
            lines: vec![Line { text, target, class: "row", ..Line::default() }],
            whole: is_cut(row).then(|| row.text.clone()),
        }
    }
}
