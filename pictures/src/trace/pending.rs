//! Shows the work that is pending at a step, as text and as cards: the continuation, and lists such as
//! handlers and threads.

use super::layout::Target;
use super::scene::{Card, CardKind, CardLine};
use super::{List, Row, Step, Trace, View};
use crate::text::one_line;
use unicode_width::UnicodeWidthStr;

/// The most links of a continuation that are drawn.
pub const MAX_LINKS: usize = 12;
/// The most continuations that get a card of their own at one step.
const MAX_STACKS: usize = 4;
/// The most lists that are shown at one step.
const MAX_LISTS: usize = 4;
const LINK_COLUMNS: usize = 30;
/// The width of a continuation that is written on one line of a card.
const CHAIN_COLUMNS: usize = 40;

fn link_text(view: &View, link: &Row) -> String {
    let text = one_line(&link.text, LINK_COLUMNS);
    link.reference.map_or(text.clone(), |reference| format!("{text} ({})", view.reference_name(reference)))
}

/// A continuation on one line, with its next link last, so that it grows to the right:
/// `halt ◂ apply * ◂ (2, □)`. Old links that do not fit are replaced by a count.
pub fn chain_line(view: &View, first: Option<usize>, columns: usize) -> String {
    let mut links = view.trace.continuation(first);
    let mut line = String::new();
    while let Some(link) = links.next() {
        let text = link_text(view, link);
        let count_width = if link.pending.is_some() { "(100 more) ◂ ".width() } else { 0 };
        if line.is_empty() {
            line = text;
        } else if text.width() + line.width() + " ◂ ".width() + count_width <= columns {
            line = format!("{text} ◂ {line}");
        } else {
            return format!("({} more) ◂ {line}", 1 + links.count());
        }
    }
    line
}

/// The indices of the lists that a step shows. A list whose only row is the active one, such as a single
/// thread, is left out.
pub fn lists(trace: &Trace, step: &Step) -> Vec<usize> {
    let is_worth_showing = |list: &List| list.current.is_none() || list.rows.len() > 1;
    step.lists.iter().copied().filter(|&list| is_worth_showing(&trace.lists[list])).take(MAX_LISTS).collect()
}

/// A row of a list, without its continuation.
fn item_text(view: &View, list: &List, index: usize) -> String {
    let row = &list.rows[index];
    let mark = match list.current {
        Some(current) if current == index => "▶ ",
        Some(_) => "  ",
        None => "",
    };
    let name = if row.name.is_empty() { String::new() } else { one_line(&row.name, 20) + ": " };
    format!("{mark}{name}{}", view.contents_with_reference(row, 36))
}

/// What to write under the rows of a list, if anything.
fn last_line(list: &List) -> Option<String> {
    match list.rows.len() {
        _ if list.more_rows => Some("…".to_owned()),
        0 => Some("(none)".to_owned()),
        _ => None,
    }
}

/// A line of text for each row of a list. If the row has a continuation, the line ends with that.
pub fn list_lines(view: &View, list: &List, columns: usize) -> Vec<String> {
    let rows = list.rows.iter().enumerate().map(|(index, row)| {
        let item = item_text(view, list, index);
        let room = columns.saturating_sub(item.width() + "   pending: ".len());
        match row.pending {
            Some(_) => format!("{item}   pending: {}", chain_line(view, row.pending, room)),
            None => item,
        }
    });
    rows.chain(last_line(list)).collect()
}

/// The links that one card shows.
struct Stack {
    /// Indices into [`Trace::links`], with the next link first.
    links: Vec<usize>,
    /// The link after those, if there is one. An earlier card may show it.
    rest: Option<usize>,
}

/// The cards of a step's continuation, of the continuations that its values have captured, and of its lists.
pub struct PendingCards<'a> {
    view: &'a View<'a>,
    step: &'a Step,
    /// The step's own continuation comes first, if it has one.
    stacks: Vec<Stack>,
    /// The index in the scene of the first card.
    first_card: usize,
}

impl<'a> PendingCards<'a> {
    /// `captured` has the first link of each continuation that a row of the diagram holds.
    pub fn new(
        view: &'a View,
        step: &'a Step,
        captured: impl Iterator<Item = usize>,
        first_card: usize,
    ) -> Self {
        let mut cards = PendingCards { view, step, stacks: Vec::new(), first_card };
        for first in step.pending.into_iter().chain(captured) {
            let is_new = |link: &usize| cards.target_of_link(*link).is_none();
            let links: Vec<usize> =
                view.trace.link_indices(Some(first)).take_while(is_new).take(MAX_LINKS).collect();
            if let Some(&last) = links.last()
                && cards.stacks.len() < MAX_STACKS
            {
                cards.stacks.push(Stack { links, rest: view.trace.links[last].pending });
            }
        }
        cards
    }

    /// The row of a card that shows this link, if one does.
    pub fn target_of_link(&self, link: usize) -> Option<Target> {
        (self.first_card..).zip(&self.stacks).find_map(|(card, stack)| {
            let row = stack.links.iter().position(|&shown| shown == link)?;
            Some(Target { index: card, row: Some(row) })
        })
    }

    pub fn cards(&self) -> impl Iterator<Item = Card> {
        let lists = lists(self.view.trace, self.step)
            .into_iter()
            .map(|list| self.list_card(&self.view.trace.lists[list]));
        self.stacks.iter().map(|stack| self.stack_card(stack)).chain(lists)
    }

    fn stack_card(&self, stack: &Stack) -> Card {
        let trace = self.view.trace;
        let is_current = self.step.pending == Some(stack.links[0]);
        let links = || stack.links.iter().map(|&link| &trace.links[link]);
        let line = |link: &Row| {
            let frame = link.target.map(|frame| format!("  in {}", self.view.frame_name(frame)));
            let text = link_text(self.view, link) + &frame.unwrap_or_default();
            CardLine { text, class: "link", ..CardLine::default() }
        };
        let mut lines: Vec<CardLine> = links().map(line).collect();
        if is_current {
            lines[0].highlight = Some("next");
        }
        if let Some(rest) = stack.rest {
            let text = format!("… {} more", trace.continuation(stack.rest).count());
            lines.push(CardLine {
                text,
                target: self.target_of_link(rest),
                class: "faint",
                ..CardLine::default()
            });
        }
        let length = trace.continuation(Some(stack.links[0])).count();
        let is_cut = links().any(|link| one_line(&link.text, LINK_COLUMNS).ends_with('…'));
        Card {
            id: format!("link{}", stack.links[0]),
            kind: CardKind::Pending,
            classes: if is_current { "continuation" } else { "continuation captured" }.to_owned(),
            title: format!("{}continuation: {length}", if is_current { "" } else { "captured " }),
            parent: None,
            lines,
            tooltip: is_cut.then(|| links().map(|link| link.text.as_str()).collect::<Vec<_>>().join("\n")),
        }
    }

    /// An item's continuation is an arrow to its first link if a card shows that link, and else a line of text.
    fn list_card(&self, list: &List) -> Card {
        let faint = |text: String| CardLine { text, class: "faint", ..CardLine::default() };
        let mut lines = Vec::new();
        for (index, row) in list.rows.iter().enumerate() {
            let target = row.pending.and_then(|link| self.target_of_link(link));
            let class = if list.current == Some(index) { "title" } else { "item" };
            lines.push(CardLine {
                text: item_text(self.view, list, index),
                target,
                class,
                ..CardLine::default()
            });
            if row.pending.is_some() && target.is_none() {
                lines.push(faint(format!("     {}", chain_line(self.view, row.pending, CHAIN_COLUMNS))));
            }
        }
        lines.extend(last_line(list).map(faint));
        let title = one_line(&list.title, 30);
        let classes = "list".to_owned();
        Card {
            id: "list".to_owned(),
            kind: CardKind::Pending,
            classes,
            title,
            parent: None,
            lines,
            tooltip: None,
        }
    }
}
