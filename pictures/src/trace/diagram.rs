//! The box-and-arrow diagram of one step, as SVG.

use super::layout::{BoxOutline, HEADER, MARGIN, Point, ROW};
use super::routes::{self, Arrow, Layout};
use super::scene::{self, Card, CardKind, CardLine, Scene};
use super::view::Outcome;
use super::{Event, Step, Unfolded, View};
use crate::text::{escaped, one_line, svg_file, text_width};
use std::cmp::Ordering;
use std::collections::HashMap;
use std::fmt::Write;

const PADDING: usize = 9;
const CELL_PADDING: usize = 5;
const CAPTION_HEIGHT: usize = 32;
const MIN_BOX_WIDTH: usize = 76;

pub const STYLE: &str = include_str!("diagram.css");

/// A diagram as fragments of SVG. Most fragments recur from step to step, so a page stores each only
/// once.
pub struct Diagram {
    pub pieces: Vec<String>,
    pub size: Point,
    /// The id of the first box of each folded group. See [`Unfolded::Group`].
    pub groups: Vec<usize>,
}

/// Draws the diagrams of a trace's steps.
pub struct DiagramDrawer<'a> {
    view: &'a View<'a>,
    /// The layouts so far, since many steps have boxes of the same sizes.
    layouts: HashMap<Vec<BoxOutline>, Layout>,
}

fn text(class: &str, (x, y): Point, words: &str) -> String {
    format!(r#"<text class="{class}" x="{x}" y="{y}">{}</text>"#, escaped(words))
}

fn cell_width((name, contents): &(String, String)) -> usize {
    text_width(name) + text_width(contents) + 4 * CELL_PADDING
}

fn outline(card: &Card) -> BoxOutline {
    let lines =
        card.lines.iter().map(|line| text_width(&line.text) + line.cell.as_ref().map_or(0, cell_width));
    BoxOutline {
        width: (lines.fold(text_width(&card.title), usize::max) + 2 * PADDING).max(MIN_BOX_WIDTH),
        is_frame: card.kind == CardKind::Frame,
        is_at_side: card.kind == CardKind::Pending,
        parent: card.parent,
        targets: card.lines.iter().map(|line| line.target).collect(),
    }
}

fn draw_line(line: &CardLine, top: usize, width: usize) -> String {
    let mut svg = String::new();
    if let Some(highlight) = line.highlight {
        _ = write!(
            svg,
            r#"<rect class="{highlight}" x="3" y="{}" width="{}" height="{ROW}" rx="3"/>"#,
            top + 1,
            width - 6
        );
    }
    svg += &text(line.class, (PADDING, top + 16), line.text.trim_end());
    if let Some(cell @ (name, contents)) = &line.cell {
        let left = PADDING + text_width(&line.text);
        let divider = left + text_width(name) + 2 * CELL_PADDING;
        _ = write!(
            svg,
            r#"<rect class="cell" x="{left}" y="{y}" width="{}" height="17" rx="4"/><path class="cell" d="M{divider},{y}v17"/>"#,
            cell_width(cell),
            y = top + 3
        );
        svg += &text("cell-name", (left + CELL_PADDING, top + 16), name);
        svg += &text("contents", (divider + CELL_PADDING, top + 16), contents);
    }
    svg
}

/// Returns two pieces. Only the first has the position, so the second recurs more often.
fn draw_card(card: &Card, outline: &BoxOutline, (x, y): Point) -> [String; 2] {
    let classes = &card.classes;
    let (width, height) = (outline.width, outline.height());
    let radius = match card.kind {
        CardKind::Frame | CardKind::Pending => 2,
        CardKind::Reference | CardKind::Folded => 5,
        CardKind::Value => 11,
    };
    let tooltip = card.tooltip.as_ref().map(|tooltip| format!("<title>{}</title>", escaped(tooltip)));
    let lines =
        card.lines.iter().enumerate().map(|(index, line)| draw_line(line, HEADER + index * ROW, width));
    let button = match card.kind {
        CardKind::Folded => format!(r#" data-group="{}" role="button" tabindex="0""#, card.id),
        _ => String::new(),
    };
    let contents = format!(
        "<rect width=\"{width}\" height=\"{height}\" rx=\"{radius}\"/>\
         {}{}<line y1=\"{HEADER}\" x2=\"{width}\" y2=\"{HEADER}\"/>{}</g>\n",
        tooltip.unwrap_or_default(),
        text("title", (PADDING, 17), &card.title),
        lines.collect::<String>()
    );
    [format!(r#"<g class="box {classes}"{button} transform="translate({x} {y})">"#), contents]
}

fn draw_arrow(cards: &[Card], arrow: &Arrow) -> String {
    let (from, to) = (&cards[arrow.from], &cards[arrow.to.index]);
    let class = match to.kind {
        _ if arrow.row.is_none() => "encloses",
        CardKind::Frame => "captures",
        CardKind::Value | CardKind::Folded => "holds",
        CardKind::Pending => "continues",
        CardKind::Reference => "denotes",
    };
    let [(start_x, start_y), .., before, (x, y)] = arrow.points[..] else {
        return String::new();
    };
    let head = match (before.0.cmp(&x), before.1 < y) {
        (Ordering::Less, _) => "l-9,-4v8z",
        (Ordering::Greater, _) => "l9,-4v8z",
        (Ordering::Equal, true) => "l-4,-9h8z",
        (Ordering::Equal, false) => "l-4,9h8z",
    };
    let points: Vec<String> = arrow.points.iter().map(|(x, y)| format!("{x},{y}")).collect();
    let (points, from, to) = (points.join(" "), &from.id, &to.id);
    format!(
        "<polyline class=\"arrow {class}\" data-from=\"{from}\" data-to=\"{to}\" points=\"{points}\"/>\
         <circle class=\"head {class}\" cx=\"{start_x}\" cy=\"{start_y}\" r=\"3\"/><path class=\"head {class}\" d=\"M{x},{y}{head}\"/>\n"
    )
}

impl<'a> DiagramDrawer<'a> {
    pub fn new(view: &'a View<'a>) -> DiagramDrawer<'a> {
        DiagramDrawer { view, layouts: HashMap::new() }
    }

    pub fn draw(&mut self, step: &Step, unfolded: Unfolded) -> Diagram {
        let Scene { cards, is_partial } = scene::scene(self.view, step, unfolded);
        let outlines: Vec<BoxOutline> = cards.iter().map(outline).collect();
        let Layout { corners, arrows, size } =
            self.layouts.entry(outlines.clone()).or_insert_with(|| routes::arrange(&outlines));
        let mut pieces = Vec::new();
        for ((card, outline), &corner) in cards.iter().zip(&outlines).zip(&*corners) {
            pieces.extend(draw_card(card, outline, corner));
        }
        pieces.extend(arrows.iter().map(|arrow| draw_arrow(&cards, arrow)));
        let folded = cards.iter().filter(|card| card.kind == CardKind::Folded);
        let groups: Vec<usize> = folded.filter_map(|card| card.id.parse().ok()).collect();
        let remark = if is_partial {
            Some("Further frames and values are left out.")
        } else if cards.is_empty() {
            Some("No environment.")
        } else {
            None
        };
        let mut size = *size;
        if let Some(remark) = remark {
            pieces.push(text("faint", (MARGIN, size.1 + 12), remark));
            size = (size.0.max(text_width(remark) + 2 * MARGIN), size.1 + 24);
        }
        Diagram { pieces, size, groups }
    }
}

/// What happens at the step with this index, in one line.
pub fn caption(view: &View, index: usize) -> String {
    let steps = &view.trace.steps;
    let step = &steps[index];
    let task = if step.resumes() && step.event != Event::Enter {
        "the continuation".to_owned()
    } else {
        view.describe_step(step, 60)
    };
    let began_it = |earlier: &Step| earlier.event == Event::Enter && earlier.depth == step.depth;
    match step.event {
        Event::Enter if step.resumes() => format!("{task} to the continuation"),
        Event::Enter if step.method_prefix().is_empty() => format!("evaluate {task}"),
        Event::Enter => task,
        Event::Done => "the program has finished".to_owned(),
        Event::Exit | Event::Error => {
            match view.outcome(steps[..index].iter().rposition(began_it).unwrap_or(index), index, 40) {
                Outcome::Value(value) if value.is_empty() => format!("{task} is done"),
                Outcome::Error(error) => format!("{task}  ⇒ {}", one_line(&error, 80)),
                outcome => format!("{task}{outcome}"),
            }
        }
    }
}

/// The diagram of one step, with its caption, as a whole SVG file.
pub fn svg(view: &View, index: usize, unfolded: Unfolded) -> String {
    let Diagram { pieces, size: (width, height), .. } =
        DiagramDrawer::new(view).draw(&view.trace.steps[index], unfolded);
    let caption = caption(view, index);
    let body = format!(
        "{}\n<g transform=\"translate(0 {CAPTION_HEIGHT})\">\n{}</g>\n",
        text("caption", (MARGIN, 24), &caption),
        pieces.concat()
    );
    svg_file(width.max(text_width(&caption) + 2 * MARGIN), height + CAPTION_HEIGHT, STYLE, &body)
}
