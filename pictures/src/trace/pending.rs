//! Shows the work that is pending at a step, as text and as SVG: the continuation, and lists such as
//! handlers and threads.

use super::diagram::{PADDING, text};
use super::layout::{HEADER, MARGIN, Point, ROW};
use super::{List, Row, Step, Trace, View};
use crate::text::{escaped, one_line, text_width};
use unicode_width::UnicodeWidthStr;

/// The most links of a continuation that are drawn.
pub const MAX_LINKS: usize = 16;
/// The most lists that are shown at one step.
const MAX_LISTS: usize = 4;
const LINK_COLUMNS: usize = 30;
const LIST_COLUMNS: usize = 100;
const LINK_HEIGHT: usize = 24;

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

/// A line of text for each row of a list. If the row has a continuation, the line ends with that.
pub fn list_lines(view: &View, list: &List, columns: usize) -> Vec<String> {
    let rows = list.rows.iter().enumerate().map(|(index, row)| {
        let mark = match list.current {
            Some(current) if current == index => "▶ ",
            Some(_) => "  ",
            None => "",
        };
        let name = if row.name.is_empty() { String::new() } else { one_line(&row.name, 20) + ": " };
        let item = format!("{mark}{name}{}", view.contents_with_reference(row, 36));
        match row.pending {
            Some(_) => format!(
                "{item}   pending: {}",
                chain_line(view, row.pending, columns.saturating_sub(item.width() + "   pending: ".len()))
            ),
            None => item,
        }
    });
    let mut lines: Vec<String> = rows.collect();
    if list.more_rows {
        lines.push("…".to_owned());
    } else if list.rows.is_empty() {
        lines.push("(none)".to_owned());
    }
    lines
}

/// Draws a step's lists, one below another. Returns the SVG and its size.
pub fn draw_lists(view: &View, step: &Step) -> (Vec<String>, Point) {
    let mut pieces = Vec::new();
    let mut size = (0, 0);
    for list in lists(view.trace, step).into_iter().map(|list| &view.trace.lists[list]) {
        let title = one_line(&list.title, 30);
        let lines = list_lines(view, list, LIST_COLUMNS);
        let width =
            lines.iter().chain([&title]).map(|line| text_width(line)).max().unwrap_or(0) + 2 * PADDING;
        let top = size.1 + MARGIN / 2;
        let height = HEADER + ROW * lines.len() + 4;
        let rows = lines.iter().enumerate().map(|(index, line)| {
            let class = if list.current == Some(index) { "title" } else { "item" };
            text(class, (PADDING, HEADER + index * ROW + 16), line)
        });
        pieces.push(format!(
            r#"<g class="box list" transform="translate({MARGIN} {top})"><rect width="{width}" height="{height}" rx="2"/>{}<line y1="{HEADER}" x2="{width}" y2="{HEADER}"/>{}</g>"#,
            text("title", (PADDING, 17), &title),
            rows.collect::<String>()
        ));
        size = (size.0.max(width + 2 * MARGIN), top + height);
    }
    (pieces, size)
}

fn drawn_text(view: &View, link: &Row) -> String {
    let frame = link.target.map(|frame| format!("  in {}", view.frame_name(frame)));
    link_text(view, link) + &frame.unwrap_or_default()
}

/// The width of the continuation's column. It is the same at every step, so that the diagram does not
/// shift.
pub fn column_width(view: &View) -> usize {
    let widest = view.trace.links.iter().map(|link| text_width(&drawn_text(view, link))).max();
    widest.map_or(0, |widest| widest.max(text_width("continuation: 1000")) + 2 * PADDING + MARGIN)
}

/// Draws the continuation as a stack, with its next link on top. Returns the SVG and its height.
pub fn draw_stack(view: &View, step: &Step, column_width: usize) -> (Vec<String>, usize) {
    let links: Vec<&Row> = view.trace.continuation(step.pending).collect();
    if links.is_empty() {
        return (Vec::new(), 0);
    }
    let mut pieces = vec![text("title", (MARGIN, MARGIN + 14), &format!("continuation: {}", links.len()))];
    let mut top = MARGIN + HEADER;
    let width = column_width - MARGIN;
    for (index, link) in links.iter().take(MAX_LINKS).enumerate() {
        let class = if index == 0 { "link next" } else { "link" };
        pieces.push(format!(
            r#"<g class="box {class}" transform="translate({MARGIN} {top})"><rect width="{width}" height="{LINK_HEIGHT}" rx="2"/><title>{}</title>{}</g>"#,
            escaped(&link.text),
            text("item", (PADDING, 17), &drawn_text(view, link))
        ));
        top += LINK_HEIGHT + 3;
    }
    if links.len() > MAX_LINKS {
        pieces.push(text(
            "faint",
            (MARGIN + PADDING, top + 15),
            &format!("… {} more", links.len() - MAX_LINKS),
        ));
        top += LINK_HEIGHT;
    }
    (pieces, top + MARGIN)
}
