//! Decides what the diagram of one step shows: its boxes, their text, and what points at what.

use super::folding::{self, Group, Unfolded};
use super::layout::Target;
use super::pending::PendingCards;
use super::{BoxState, Row, Step, View};
use crate::text::{counted, one_line};
use std::collections::{BTreeMap, HashSet};

/// More boxes than a recorded step ever has. This bounds the work for a file that was made some other
/// way.
const MAX_BOXES: usize = 100;
const MAX_ROWS: usize = 50;
const NAME_COLUMNS: usize = 24;
const TEXT_COLUMNS: usize = 24;

#[derive(Clone, Copy, PartialEq)]
pub enum CardKind {
    Frame,
    Value,
    /// A reference that several rows share. A reference with only one row is drawn inside that row.
    Reference,
    /// Stands for a group of boxes, and opens when it is clicked.
    Folded,
    /// A continuation or a list. These stand in a column of their own.
    Pending,
}

/// A box to draw. Cards refer to each other by their indices in [`Scene::cards`].
pub struct Card {
    /// For a folded card, the id of the first box in its group.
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
    pub target: Option<Target>,
    pub class: &'static str,
    /// The CSS class of a band behind the text, as for the binding that the step's lookup found.
    pub highlight: Option<&'static str>,
}

pub struct Scene {
    pub cards: Vec<Card>,
    /// Whether anything was left out for want of room.
    pub is_partial: bool,
}

/// The cards come in the order of these lists, and those of `pending` last.
struct SceneBuilder<'a> {
    view: &'a View<'a>,
    step: &'a Step,
    /// The boxes that are drawn in full.
    open: Vec<&'a BoxState>,
    groups: Vec<Group<'a>>,
    /// One row for each shared reference.
    shared: Vec<&'a Row>,
    pending: PendingCards<'a>,
    /// The open boxes and the members of the groups.
    shown: Vec<&'a BoxState>,
    /// The frames that a lookup would search.
    chain: Vec<&'a BoxState>,
}

pub fn scene(view: &View, step: &Step, unfolded: Unfolded) -> Scene {
    let plumbing = step.plumbing.iter().filter(|_| view.shows_plumbing);
    let mut shown: Vec<&BoxState> =
        step.boxes.iter().chain(plumbing).take(MAX_BOXES).map(|&state| &view.trace.boxes[state]).collect();
    shown.sort_by_key(|state| state.id);
    let pointed_at: HashSet<usize> =
        rows_of(view, step, &shown).into_iter().chain(&step.value).filter_map(|row| row.target).collect();
    let is_partial = step.partial || pointed_at.iter().any(|&id| shown.iter().all(|state| state.id != id));
    shown.retain(|state| pointed_at.contains(&state.id) || !view.can_skip(state, step));
    let (open, groups) = folding::fold(view, step, &shown, unfolded);

    let rows = rows_of(view, step, &open);
    let mut holders: BTreeMap<usize, Vec<&Row>> = BTreeMap::new();
    for &row in &rows {
        if let Some(reference) = row.reference {
            holders.entry(reference).or_default().push(row);
        }
    }
    let shared: Vec<&Row> =
        holders.into_values().filter(|rows| rows.len() > 1).map(|rows| rows[0]).take(MAX_BOXES).collect();
    let captured = rows.iter().filter_map(|row| row.pending);
    let pending = PendingCards::new(view, step, captured, open.len() + groups.len() + shared.len());
    let builder =
        SceneBuilder { view, step, open, groups, shared, pending, shown, chain: view.trace.chain(step) };
    let mut cards: Vec<Card> = builder.open.iter().map(|state| builder.card(state)).collect();
    cards.extend(builder.groups.iter().map(|group| builder.folded_card(group)));
    cards.extend(builder.shared.iter().map(|row| builder.reference_card(row)));
    cards.extend(builder.pending.cards());
    Scene { cards, is_partial }
}

fn rows_of<'a>(view: &View, step: &Step, boxes: &[&'a BoxState]) -> Vec<&'a Row> {
    boxes.iter().flat_map(|state| view.rows(state, step).into_iter().take(MAX_ROWS)).collect()
}

fn is_cut(row: &Row) -> bool {
    one_line(&row.text, TEXT_COLUMNS).ends_with('…') || one_line(&row.name, NAME_COLUMNS).ends_with('…')
}

impl SceneBuilder<'_> {
    /// The index of the card for the box with this id, or for its group.
    fn card_index(&self, id: Option<usize>) -> Option<usize> {
        let has_id = |state: &&BoxState| Some(state.id) == id;
        let group = || self.groups.iter().position(|group| group.members.iter().any(has_id));
        self.open.iter().position(has_id).or_else(|| Some(self.open.len() + group()?))
    }

    /// Where the arrow from a row leads: to a box, or to the first link of a continuation.
    fn target_of(&self, row: &Row) -> Option<Target> {
        self.card_index(row.target).map(Target::whole).or_else(|| self.pending.target_of_link(row.pending?))
    }

    fn name_of(&self, state: &BoxState) -> String {
        state.kind.as_ref().map_or_else(|| self.view.frame_title(state), |kind| one_line(kind, 30))
    }

    fn card(&self, state: &BoxState) -> Card {
        let SceneBuilder { view, step, .. } = self;
        let parent = view.enclosing(state, step, &self.shown);
        let is_current = step.env == Some(state.id);
        let is_frame = state.kind.is_none();
        let name = self.name_of(state);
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
            // In a damaged file, a value may have a parent or be one.
            parent: self
                .card_index(parent)
                .filter(|&index| is_frame && self.open.get(index).is_none_or(|it| it.kind.is_none())),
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
            Some(index) => {
                let card = self.open.len() + self.groups.len() + index;
                (prefix + &reference.unwrap_or_default(), None, Some(Target::whole(card)))
            }
            None if reference.is_some() => (prefix, reference.map(|it| (it, contents)), self.target_of(row)),
            None => (prefix + &contents, None, self.target_of(row)),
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
        // A frame with no names numbers its rows, and one position does not shadow another.
        let is_shadowed = !row.name.chars().all(|it| it.is_ascii_digit())
            && self.chain.iter().any(|frame| frame.id == state.id)
            && nearest.is_some_and(|frame| !is_first(frame));
        let is_found =
            self.step.found.as_ref().is_some_and(|found| found.frame == state.id && found.name == row.name)
                && is_first(state);
        CardLine {
            text,
            cell,
            target,
            class: if is_shadowed { "shadowed" } else { "row" },
            highlight: is_found.then_some("found"),
        }
    }

    fn folded_card(&self, Group { members, pointed_at }: &Group) -> Card {
        let frame_count = members.iter().filter(|state| state.kind.is_none()).count();
        let (title, summary) = match (pointed_at, members.len()) {
            (_, 1) => (self.name_of(members[0]), "…".to_owned()),
            (1, count) => (self.name_of(members[0]), format!("and {} more", count - 1)),
            (0, count) if frame_count > 0 => {
                (counted(frame_count, "other frame"), counted(count - frame_count, "value"))
            }
            (_, count) => (counted(count - frame_count, "value"), counted(frame_count, "frame")),
        };
        let summary = if summary.starts_with("0 ") { "…".to_owned() } else { summary };
        Card {
            id: members[0].id.to_string(),
            kind: CardKind::Folded,
            classes: "folded".to_owned(),
            title: format!("▸ {title}"),
            parent: None,
            lines: vec![CardLine { text: summary, class: "faint", ..CardLine::default() }],
            tooltip: None,
        }
    }

    fn reference_card(&self, row: &Row) -> Card {
        let name = row.reference.map(|it| self.view.reference_name(it)).unwrap_or_default();
        let text = self.view.contents(row, TEXT_COLUMNS);
        let target = self.target_of(row);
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
