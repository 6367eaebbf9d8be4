//! The box-and-arrow diagram of one step, as SVG.

use super::layout::{BoxOutline, HEADER, MARGIN, Point, ROW};
use super::routes::{self, Arrow, Layout};
use super::scene::{self, Card, CardKind, CardLine, Scene};
use super::{Event, Step, View, pending};
use crate::text::{escaped, one_line, svg_file, text_width};
use std::cmp::Ordering;
use std::fmt::Write;

pub const PADDING: usize = 9;
const CELL_PADDING: usize = 5;
const CAPTION_HEIGHT: usize = 32;
const MIN_BOX_WIDTH: usize = 76;

pub const STYLE: &str = include_str!("diagram.css");

/// A diagram as fragments of SVG. Most fragments recur from step to step, so a page stores each only
/// once.
pub struct Diagram {
    pub pieces: Vec<String>,
    pub size: Point,
}

/// Draws the diagrams of a trace's steps.
pub struct DiagramDrawer<'a> {
    view: &'a View<'a>,
    stack_width: usize,
    /// The previous step's boxes and their layout, which is reused while the boxes stay the same.
    last: (Vec<BoxOutline>, Layout),
}

pub fn text(class: &str, (x, y): Point, words: &str) -> String {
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
        parent: card.parent,
        targets: card.lines.iter().map(|line| line.target).collect(),
    }
}

fn draw_line(line: &CardLine, top: usize, width: usize) -> String {
    let mut svg = String::new();
    if line.is_found {
        _ = write!(
            svg,
            r#"<rect class="found" x="3" y="{}" width="{}" height="{ROW}" rx="3"/>"#,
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

fn draw_card(card: &Card, outline: &BoxOutline, (x, y): Point) -> String {
    let classes = &card.classes;
    let (width, height) = (outline.width, outline.height());
    let radius = match card.kind {
        CardKind::Frame => 2,
        CardKind::Reference => 5,
        CardKind::Value => 11,
    };
    let tooltip = card.tooltip.as_ref().map(|tooltip| format!("<title>{}</title>", escaped(tooltip)));
    let lines =
        card.lines.iter().enumerate().map(|(index, line)| draw_line(line, HEADER + index * ROW, width));
    format!(
        "<g class=\"box {classes}\" transform=\"translate({x} {y})\"><rect width=\"{width}\" height=\"{height}\" rx=\"{radius}\"/>\
         {}{}<line y1=\"{HEADER}\" x2=\"{width}\" y2=\"{HEADER}\"/>{}</g>\n",
        tooltip.unwrap_or_default(),
        text("title", (PADDING, 17), &card.title),
        lines.collect::<String>()
    )
}

fn draw_arrow(cards: &[Card], arrow: &Arrow) -> String {
    let (from, to) = (&cards[arrow.from], &cards[arrow.to]);
    let class = match to.kind {
        _ if arrow.row.is_none() => "encloses",
        CardKind::Frame => "captures",
        CardKind::Value => "holds",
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

impl Diagram {
    /// Adds pieces that take up `size`, with their corner at `(x, y)`.
    fn add_at(&mut self, pieces: Vec<String>, (x, y): Point, size: Point) {
        if !pieces.is_empty() {
            self.pieces.push(format!("<g transform=\"translate({x} {y})\">\n"));
            self.pieces.extend(pieces.into_iter().chain(["</g>\n".to_owned()]));
            self.size = (self.size.0.max(x + size.0), self.size.1.max(y + size.1));
        }
    }
}

impl<'a> DiagramDrawer<'a> {
    pub fn new(view: &'a View<'a>) -> DiagramDrawer<'a> {
        DiagramDrawer {
            view,
            stack_width: pending::column_width(view),
            last: (Vec::new(), routes::arrange(&[])),
        }
    }

    /// The continuation is on the left, the frames and values are beside it, and lists are below.
    pub fn draw(&mut self, step: &Step) -> Diagram {
        let Scene { cards, is_partial } = scene::scene(self.view, step);
        let outlines: Vec<BoxOutline> = cards.iter().map(outline).collect();
        if outlines != self.last.0 {
            let layout = routes::arrange(&outlines);
            self.last = (outlines, layout);
        }
        let (outlines, Layout { corners, arrows, size }) = &self.last;
        let boxes = cards
            .iter()
            .zip(outlines)
            .zip(corners)
            .map(|((card, outline), &corner)| draw_card(card, outline, corner));
        let mut diagram = Diagram { pieces: Vec::new(), size: (0, 0) };
        diagram.add_at(
            boxes.chain(arrows.iter().map(|arrow| draw_arrow(&cards, arrow))).collect(),
            (self.stack_width, 0),
            *size,
        );
        let remark = if is_partial {
            Some("Further frames and values are left out.")
        } else if cards.is_empty() {
            Some("No environment.")
        } else {
            None
        };
        if let Some(remark) = remark {
            let room = (text_width(remark) + 2 * MARGIN, 24);
            diagram.add_at(vec![text("faint", (MARGIN, 12), remark)], (self.stack_width, size.1), room);
        }
        let (stack, height) = pending::draw_stack(self.view, step, self.stack_width);
        diagram.add_at(stack, (0, 0), (self.stack_width + MARGIN, height));
        let (lists, (width, height)) = pending::draw_lists(self.view, step);
        diagram.add_at(lists, (0, diagram.size.1), (width, height + MARGIN));
        diagram
    }
}

/// What happens at a step, in one line.
pub fn caption(view: &View, step: &Step) -> String {
    let task = if step.resumes() && step.event != Event::Enter {
        "the continuation".to_owned()
    } else {
        view.describe_step(step, 60)
    };
    match (step.event, step.value.as_ref().map(|value| view.contents_with_reference(value, 40))) {
        (Event::Enter, _) if step.resumes() => format!("{task} to the continuation"),
        (Event::Enter, _) if step.method_prefix().is_empty() => format!("evaluate {task}"),
        (Event::Enter, _) => task,
        (Event::Exit, Some(value)) if !value.is_empty() => format!("{task}  ⇒ {value}"),
        (Event::Exit, _) => format!("{task} is done"),
        (Event::Error, _) => format!("{task}  ⇒ {}", one_line(step.error.as_deref().unwrap_or_default(), 80)),
        (Event::Done, _) => "the program has finished".to_owned(),
    }
}

/// The diagram of one step, with its caption, as a whole SVG file.
pub fn svg(view: &View, index: usize) -> String {
    let step = &view.trace.steps[index];
    let Diagram { pieces, size: (width, height) } = DiagramDrawer::new(view).draw(step);
    let caption = caption(view, step);
    let body = format!(
        "{}\n<g transform=\"translate(0 {CAPTION_HEIGHT})\">\n{}</g>\n",
        text("caption", (MARGIN, 24), &caption),
        pieces.concat()
    );
    svg_file(width.max(text_width(&caption) + 2 * MARGIN), height + CAPTION_HEIGHT, STYLE, &body)
}
