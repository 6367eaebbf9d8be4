//! Decides what the diagram of one step shows: its boxes, their text, and what points at what.

use super::{BoxState, Row, Step, View};
use crate::text::one_line;
use std::collections::{BTreeMap, HashSet};

/// More boxes than a recorded step ever has. This bounds the work for a file that was made some other
/// way.
const MAX_BOXES: usize = 100;
const MAX_ROWS: usize = 50;
const NAME_COLUMNS: usize = 24;
const TEXT_COLUMNS: usize = 28;

#[derive(Clone, Copy, PartialEq)]
pub enum CardKind {
    Frame,
    Value,
    /// A reference that several rows share. A reference with only one row is drawn inside that row.
    Reference,
}

/// A box to draw. Cards refer to each other by their indices in [`Scene::cards`].
pub struct Card {
    pub id: String,
    pub kind: CardKind,
    /// CSS classes, separated by spaces.
    pub classes: String,
    pub title: String,
    pub parent: Option<usize>,
    pub lines: Vec<CardLine>,
    /// The full text of the rows, if any row was cut short.
    pub tooltip: Option<String>,
}

#[derive(Default)]
pub struct CardLine {
    pub text: String,
    /// A reference that is drawn after the text: its name, and what it holds.
    pub cell: Option<(String, String)>,
    pub target: Option<usize>,
    pub class: &'static str,
    /// Whether the step's lookup found this binding.
    pub is_found: bool,
}

pub struct Scene {
    pub cards: Vec<Card>,
    /// Whether anything was left out for want of room.
    pub is_partial: bool,
}

struct SceneBuilder<'a> {
    view: &'a View<'a>,
    step: &'a Step,
    boxes: Vec<&'a BoxState>,
    /// One row for each shared reference. The cards of these references come after the cards of `boxes`.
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
        if let Some(reference) = row.reference {
            holders.entry(reference).or_default().push(row);
        }
    }
    let shared =
        holders.into_values().filter(|rows| rows.len() > 1).map(|rows| rows[0]).take(MAX_BOXES).collect();
    let builder = SceneBuilder { view, step, boxes, shared, chain: view.trace.chain(step) };
    let boxes = builder.boxes.iter().map(|state| builder.card(state, builder.enclosing(state, &all_boxes)));
    Scene {
        cards: boxes.chain(builder.shared.iter().map(|row| builder.reference_card(row))).collect(),
        is_partial,
    }
}

fn is_cut(row: &Row) -> bool {
    one_line(&row.text, TEXT_COLUMNS).ends_with('…') || one_line(&row.name, NAME_COLUMNS).ends_with('…')
}

impl SceneBuilder<'_> {
    /// The index of the card for the box with this id, if the box is shown.
    fn card_index(&self, id: Option<usize>) -> Option<usize> {
        self.boxes.iter().position(|state| Some(state.id) == id)
    }

    /// The id of the nearest enclosing frame that has not been skipped.
    fn enclosing(&self, state: &BoxState, all_boxes: &[&BoxState]) -> Option<usize> {
        let skipped = |&id: &usize| {
            all_boxes.iter().find(|other| other.id == id && self.card_index(Some(id)).is_none())
        };
        // Go outwards past the skipped frames. `take` ends a cycle in a damaged file.
        std::iter::successors(state.parent, |id| skipped(id)?.parent).take(MAX_BOXES).last()
    }

    fn card(&self, state: &BoxState, parent: Option<usize>) -> Card {
        let SceneBuilder { view, step, .. } = self;
        let is_current = step.env == Some(state.id);
        let is_frame = state.kind.is_none();
        let name = state.kind.as_ref().map_or_else(|| view.frame_title(state), |kind| one_line(kind, 30));
        let title = match parent {
            _ if is_current => name + " (current)",
            _ if step.value.as_ref().is_some_and(|value| value.target == Some(state.id)) => {
                name + " (result)"
            }
            Some(parent) if self.card_index(Some(parent)).is_none() => {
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
        let mut lines: Vec<CardLine> = rows.iter().map(|row| self.line(state, row)).collect();
        let remark = match (rows.is_empty(), state.rows.is_empty()) {
            _ if state.more_rows => Some("…"),
            (true, true) if is_frame => Some("(no bindings)"),
            (true, false) => Some("(only plumbing)"),
            _ => None,
        };
        if let Some(remark) = remark {
            lines.push(CardLine { text: remark.to_owned(), class: "faint", ..CardLine::default() });
        }
        let full_rows = rows.iter().map(|row| {
            if row.text.is_empty() {
                format!("{}: {}", row.name, view.contents(row, TEXT_COLUMNS))
            } else {
                format!("{}: {}", row.name, row.text)
            }
        });
        let classes: Vec<&str> =
            classes.iter().filter(|(applies, _)| *applies).map(|&(_, class)| class).collect();
        Card {
            id: state.id.to_string(),
            kind: if is_frame { CardKind::Frame } else { CardKind::Value },
            classes: classes.join(" "),
            title,
            parent: self.card_index(parent).filter(|&index| is_frame && self.boxes[index].kind.is_none()),
            lines,
            tooltip: rows.iter().any(|row| is_cut(row)).then(|| full_rows.collect::<Vec<_>>().join("\n")),
        }
    }

    fn line(&self, state: &BoxState, row: &Row) -> CardLine {
        let name = one_line(&row.name, NAME_COLUMNS);
        let contents = self.view.contents(row, TEXT_COLUMNS);
        let prefix = match name {
            name if name.is_empty() => name,
            name if state.kind.is_some() || state.types => name + ": ",
            name => name + " = ",
        };
        let reference = row.reference.map(|it| self.view.reference_name(it));
        let shared_index = self.shared.iter().position(|shared| shared.reference == row.reference);
        let (text, cell, target) = match shared_index {
            Some(index) => (prefix + &reference.unwrap_or_default(), None, Some(self.boxes.len() + index)),
            None if reference.is_some() => {
                (prefix, reference.map(|it| (it, contents)), self.card_index(row.target))
            }
            None => (prefix + &contents, None, self.card_index(row.target)),
        };
        // Whether `row` is the first row with its name in a frame, which is the row that a lookup finds.
        let is_first = |frame: &BoxState| {
            frame
                .rows
                .iter()
                .find(|other| other.name == row.name)
                .is_some_and(|other| std::ptr::eq(other, row))
        };
        let nearest = self.chain.iter().find(|frame| frame.rows.iter().any(|other| other.name == row.name));
        let is_shadowed = !row.name.is_empty()
            && self.chain.iter().any(|frame| frame.id == state.id)
            && nearest.is_some_and(|frame| !is_first(frame));
        let is_found =
            self.step.found.as_ref().is_some_and(|found| found.frame == state.id && found.name == row.name)
                && is_first(state);
        CardLine { text, cell, target, class: if is_shadowed { "shadowed" } else { "row" }, is_found }
    }

    fn reference_card(&self, row: &Row) -> Card {
        let name = row.reference.map(|it| self.view.reference_name(it)).unwrap_or_default();
        let text = self.view.contents(row, TEXT_COLUMNS);
        let target = self.card_index(row.target);
        Card {
            id: name.clone(),
            kind: CardKind::Reference,
            classes: "reference".to_owned(),
            title: name,
            parent: None,
            lines: vec![CardLine { text, target, class: "row", ..CardLine::default() }],
            tooltip: is_cut(row).then(|| row.text.clone()),
        }
    }
}
