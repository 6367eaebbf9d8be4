//! The box-and-arrow diagram of one step, as SVG.

use super::layout::{HEADER, MARGIN, Outline, Point, ROW};
use super::routes::{self, Arrow, Layout};
use super::scene::{self, Card, Line, Scene, Sort};
use super::{Event, Step, View, pending};
use crate::pictures::{escaped, one_line, svg_file, text_width};
use std::cmp::Ordering;
use std::fmt::Write;

pub const PADDING: usize = 9;
const CELL_PADDING: usize = 5;
const CAPTION: usize = 32;
const LEAST_WIDTH: usize = 76;

pub const STYLE: &str = include_str!("diagram.css");

/// Pieces of SVG. Most recur from step to step, which lets a page store each once.
pub struct Diagram {
    pub pieces: Vec<String>,
    pub size: Point,
}

/// Draws steps one after another.
pub struct Artist<'a> {
    view: &'a View<'a>,
    stack_width: usize,
    /// The last layout, which the next step mostly has too.
    last: (Vec<Outline>, Layout),
}

pub fn text(class: &str, (x, y): Point, words: &str) -> String {
    format!(r#"<text class="{class}" x="{x}" y="{y}">{}</text>"#, escaped(words))
}

fn cell_width((name, contents): &(String, String)) -> usize {
    text_width(name) + text_width(contents) + 4 * CELL_PADDING
}

fn outline(card: &Card) -> Outline {
    let lines =
        card.lines.iter().map(|line| text_width(&line.text) + line.cell.as_ref().map_or(0, cell_width));
    Outline {
        width: (lines.fold(text_width(&card.title), usize::max) + 2 * PADDING).max(LEAST_WIDTH),
        is_frame: card.sort == Sort::Frame,
        parent: card.parent,
        targets: card.lines.iter().map(|line| line.target).collect(),
    }
}

fn draw_line(line: &Line, top: usize, width: usize) -> String {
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

fn draw_card(card: &Card, outline: &Outline, (x, y): Point) -> String {
    let (Card { classes, .. }, width, height) = (card, outline.width, outline.height());
    let radius = match card.sort {
        Sort::Frame => 2,
        Sort::Reference => 5,
        Sort::Value => 11,
    };
    let whole = card.whole.as_ref().map(|whole| format!("<title>{}</title>", escaped(whole)));
    let lines =
        card.lines.iter().enumerate().map(|(index, line)| draw_line(line, HEADER + index * ROW, width));
    format!(
        "<g class=\"box {classes}\" transform=\"translate({x} {y})\"><rect width=\"{width}\" height=\"{height}\" rx=\"{radius}\"/>\
         {}{}<line y1=\"{HEADER}\" x2=\"{width}\" y2=\"{HEADER}\"/>{}</g>\n",
        whole.unwrap_or_default(),
        text("title", (PADDING, 17), &card.title),
        lines.collect::<String>()
    )
}

fn draw_arrow(cards: &[Card], arrow: &Arrow) -> String {
    let (from, to) = (&cards[arrow.from], &cards[arrow.to]);
    let class = match to.sort {
        _ if arrow.row.is_none() => "encloses",
        Sort::Frame => "captures",
        Sort::Value => "holds",
        Sort::Reference => "denotes",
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
    fn place(&mut self, pieces: Vec<String>, (x, y): Point, size: Point) {
        if !pieces.is_empty() {
            self.pieces.push(format!("<g transform=\"translate({x} {y})\">\n"));
            self.pieces.extend(pieces.into_iter().chain(["</g>\n".to_owned()]));
            self.size = (self.size.0.max(x + size.0), self.size.1.max(y + size.1));
        }
    }
}

impl<'a> Artist<'a> {
    pub fn new(view: &'a View<'a>) -> Artist<'a> {
        Artist { view, stack_width: pending::column_width(view), last: (Vec::new(), routes::arrange(&[])) }
    }

    /// The continuation is on the left, the frames and values are beside it, and lists are below.
    pub fn draw(&mut self, step: &Step) -> Diagram {
        let Scene { cards, is_partial } = scene::scene(self.view, step);
        let outlines: Vec<Outline> = cards.iter().map(outline).collect();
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
        diagram.place(
            boxes.chain(arrows.iter().map(|it| draw_arrow(&cards, it))).collect(),
            (self.stack_width, 0),
            *size,
        );
        let remark = if is_partial {
            Some("Further frames and values are left out.")
        } else {
            cards.is_empty().then_some("No environment.")
        };
        if let Some(remark) = remark {
            let room = (text_width(remark) + 2 * MARGIN, 24);
            diagram.place(vec![text("faint", (MARGIN, 12), remark)], (self.stack_width, size.1), room);
        }
        let (stack, height) = pending::draw_stack(self.view, step, self.stack_width);
        diagram.place(stack, (0, 0), (self.stack_width + MARGIN, height));
        let (lists, (width, height)) = pending::draw_lists(self.view, step);
        diagram.place(lists, (0, diagram.size.1), (width, height + MARGIN));
        diagram
    }
}

/// What happens at a step, in one line.
pub fn caption(view: &View, step: &Step) -> String {
    let task = if step.resumes() && step.event != Event::Enter {
        "the continuation".to_owned()
    } else {
        view.task(step, 60)
    };
    match (step.event, step.value.as_ref().map(|value| view.denoted(value, 40))) {
        (Event::Enter, _) if step.resumes() => format!("{task} to the continuation"),
        (Event::Enter, _) if step.method_prefix().is_empty() => format!("evaluate {task}"),
        (Event::Enter, _) => task,
        (Event::Exit, Some(value)) if !value.is_empty() => format!("{task}  ⇒ {value}"),
        (Event::Exit, _) => format!("{task} is done"),
        (Event::Error, _) => format!("{task}  ⇒ {}", one_line(step.error.as_deref().unwrap_or_default(), 80)),
        (Event::Done, _) => "the program has finished".to_owned(),
    }
}

/// One step as a file of its own.
pub fn svg(view: &View, index: usize) -> String {
    let step = &view.trace.steps[index];
    let (Diagram { pieces, size: (width, height) }, caption) =
        (Artist::new(view).draw(step), caption(view, step));
    let body = format!(
        "{}\n<g transform=\"translate(0 {CAPTION})\">\n{}</g>\n",
        text("caption", (MARGIN, 24), &caption),
        pieces.concat()
    );
    svg_file(width.max(text_width(&caption) + 2 * MARGIN), height + CAPTION, STYLE, &body)
}
