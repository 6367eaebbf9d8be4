//! The box-and-arrow diagram of one step.

use super::layout::{self, Arrow, HEADER, Point, ROW, Shape};
use super::{BoxState, Event, FrameNames, Row, Step, Trace};
use crate::pictures::{escaped, one_line, svg_file, text_width};
use std::collections::HashSet;
use std::fmt::Write;

/// More than a recording holds. It bounds the work for a file that was made some other way.
const MAX_BOXES: usize = 100;
const PADDING: usize = 10;
const CAPTION: usize = 34;

pub const STYLE: &str = "\
svg text { fill: #1b2430; }
.box > rect:first-child { fill: white; stroke: #5a6675; stroke-width: 1.2; }
.box.value > rect:first-child { fill: #f7f2fd; stroke: #7a4bb3; }
.box.visible > rect:first-child { fill: #f1f6ff; stroke: #2458a6; }
.box.current > rect:first-child { stroke-width: 3; }
.box line { stroke: #c3cad4; }
.title, .caption { font-weight: bold; }
.found { fill: #ffe27a; }
svg text.shadowed { fill: #b3261e; text-decoration: line-through; }
svg text.faint { fill: #6b7684; }
.arrow { fill: none; stroke-width: 1.5; stroke-linejoin: round; }
.head { stroke: none; }
.encloses { stroke: #2458a6; } .encloses.head { fill: #2458a6; }
.holds { stroke: #5a6675; } .holds.head { fill: #5a6675; }
.captures { stroke: #7a4bb3; } .captures.head { fill: #7a4bb3; }
";

/// Pieces of SVG. Most recur from step to step, which lets a page store each once.
pub struct Diagram {
    pub pieces: Vec<String>,
    pub size: Point,
}

struct Scene<'a> {
    step: &'a Step,
    names: &'a FrameNames,
    boxes: Vec<&'a BoxState>,
    /// The ids of the frames that a lookup would search.
    visible: HashSet<usize>,
    /// The bindings that a nearer one hides, by frame and row.
    shadowed: HashSet<(usize, usize)>,
}

impl<'a> Scene<'a> {
    fn new(trace: &'a Trace, names: &'a FrameNames, step: &'a Step) -> Scene<'a> {
        let mut boxes: Vec<&BoxState> =
            step.boxes.iter().take(MAX_BOXES).map(|&state| &trace.boxes[state]).collect();
        boxes.sort_by_key(|state| state.id);
        let (chain, mut seen) = (trace.chain(step), HashSet::new());
        let rows = chain
            .iter()
            .flat_map(|frame| frame.rows.iter().enumerate().map(|(index, row)| (frame.id, index, &row.name)));
        let hidden = rows.filter(|&(_, _, name)| !name.is_empty() && !seen.insert(name));
        let shadowed = hidden.map(|(frame, index, _)| (frame, index)).collect();
        Scene { step, names, boxes, visible: chain.iter().map(|frame| frame.id).collect(), shadowed }
    }

    fn index_of(&self, id: Option<usize>) -> Option<usize> {
        self.boxes.iter().position(|state| Some(state.id) == id)
    }

    fn title(&self, state: &BoxState) -> String {
        let is_result = self.step.value.as_ref().is_some_and(|value| value.target == Some(state.id));
        let name = state.kind.as_ref().map_or_else(|| self.names.of(state.id), |kind| one_line(kind, 30));
        match state.parent {
            _ if self.step.env == Some(state.id) => name + " (current)",
            _ if is_result => name + " (result)",
            Some(parent) if self.index_of(Some(parent)).is_none() => {
                format!("{name} (in {})", self.names.of(parent))
            }
            _ => name,
        }
    }

    fn row_text(&self, state: &BoxState, row: &Row) -> String {
        let text = match row.target {
            Some(frame) if row.text.is_empty() => self.names.of(frame),
            _ => one_line(&row.text, 36),
        };
        match (one_line(&row.name, 24), &state.kind) {
            (name, _) if name.is_empty() => text,
            (name, Some(_)) => format!("{name}: {text}"),
            (name, None) => format!("{name} = {text}"),
        }
    }

    fn shape(&self, state: &BoxState) -> Shape {
        let texts = state
            .rows
            .iter()
            .map(|row| self.row_text(state, row))
            .chain([self.title(state), "(no bindings)".to_owned()]);
        let targets =
            state.rows.iter().map(|row| self.index_of(row.target)).chain(state.more_rows.then_some(None));
        Shape {
            width: texts.map(|text| text_width(&text)).max().unwrap_or(0) + 2 * PADDING + 4,
            is_frame: state.kind.is_none(),
            parent: self.index_of(state.parent),
            targets: targets.collect(),
        }
    }

    fn draw_box(&self, state: &BoxState, shape: &Shape, (x, y): Point) -> String {
        let (class, radius) = match state.kind {
            Some(_) => ("value", 12),
            None if self.step.env == Some(state.id) => ("frame visible current", 2),
            None if self.visible.contains(&state.id) => ("frame visible", 2),
            None => ("frame", 2),
        };
        let (width, height, title) = (shape.width, shape.height(), escaped(&self.title(state)));
        let mut svg = format!(
            r#"<g class="box {class}" transform="translate({x} {y})"><rect width="{width}" height="{height}" rx="{radius}"/>"#
        );
        _ = write!(
            svg,
            r#"<text class="title" x="{PADDING}" y="18">{title}</text><line y1="{HEADER}" x2="{width}" y2="{HEADER}"/>"#
        );
        let found = self.step.found.as_ref().filter(|found| found.frame == state.id);
        if let Some(row) = found.and_then(|found| state.rows.iter().position(|row| row.name == found.name)) {
            _ = write!(
                svg,
                r#"<rect class="found" x="4" y="{}" width="{}" height="20" rx="3"/>"#,
                HEADER + row * ROW + 3,
                width - 8
            );
        }
        let class_of =
            |index: usize| if self.shadowed.contains(&(state.id, index)) { "shadowed" } else { "row" };
        let rows =
            state.rows.iter().enumerate().map(|(index, row)| (class_of(index), self.row_text(state, row)));
        let remark = if state.more_rows {
            Some("…")
        } else {
            (state.rows.is_empty() && shape.is_frame).then_some("(no bindings)")
        };
        for (index, (class, text)) in rows.chain(remark.map(|text| ("faint", text.to_owned()))).enumerate() {
            _ = write!(
                svg,
                r#"<text class="{class}" x="{PADDING}" y="{}">{}</text>"#,
                HEADER + index * ROW + 17,
                escaped(&text)
            );
        }
        svg + "</g>\n"
    }

    fn draw_arrow(&self, arrow: &Arrow) -> String {
        let (from, to) = (self.boxes[arrow.from], self.boxes[arrow.to]);
        let class = match arrow.row {
            None => "encloses",
            Some(_) if to.kind.is_none() => "captures",
            Some(_) => "holds",
        };
        let points: Vec<String> = arrow.points.iter().map(|(x, y)| format!("{x},{y}")).collect();
        let [(start_x, start_y), .., (before_x, _), (x, y)] = arrow.points[..] else {
            return String::new();
        };
        let head = match arrow.row {
            None => "l-5,9h10z",
            Some(_) if before_x < x => "l-9,-5v10z",
            Some(_) => "l9,-5v10z",
        };
        let (points, from, to) = (points.join(" "), from.id, to.id);
        format!(
            "<polyline class=\"arrow {class}\" data-from=\"{from}\" data-to=\"{to}\" points=\"{points}\"/>\
             <circle class=\"head {class}\" cx=\"{start_x}\" cy=\"{start_y}\" r=\"3\"/><path class=\"head {class}\" d=\"M{x},{y}{head}\"/>\n"
        )
    }
}

pub fn draw(trace: &Trace, names: &FrameNames, step: &Step) -> Diagram {
    let scene = Scene::new(trace, names, step);
    let shapes: Vec<Shape> = scene.boxes.iter().map(|state| scene.shape(state)).collect();
    let layout::Layout { corners, arrows, size: (mut width, mut height) } = layout::arrange(&shapes);
    let boxes = scene
        .boxes
        .iter()
        .zip(&shapes)
        .zip(corners)
        .map(|((state, shape), corner)| scene.draw_box(state, shape, corner));
    let mut pieces: Vec<String> = boxes.chain(arrows.iter().map(|arrow| scene.draw_arrow(arrow))).collect();
    let remark = if step.partial {
        Some("Further frames and values are left out.")
    } else {
        shapes.is_empty().then_some("No environment.")
    };
    if let Some(remark) = remark {
        pieces.push(format!("<text class=\"faint\" x=\"16\" y=\"{}\">{remark}</text>\n", height + 10));
        (width, height) = (width.max(text_width(remark) + 32), height + 24);
    }
    Diagram { pieces, size: (width, height) }
}

/// What happens at a step, in one line.
pub fn caption(trace: &Trace, step: &Step) -> String {
    let (text, prefix) = (trace.text_of(step, 60), step.method_prefix());
    match (step.event, &step.value) {
        (Event::Enter, _) => format!("{}{text}", if prefix.is_empty() { "evaluate " } else { &prefix }),
        (Event::Exit, Some(value)) if !value.text.is_empty() => {
            format!("{prefix}{text}  ⇒ {}", one_line(&value.text, 40))
        }
        (Event::Exit, _) => format!("{prefix}{text} is done"),
        (Event::Error, _) => format!("{text}  ⇒ {}", one_line(step.error.as_deref().unwrap_or_default(), 80)),
        (Event::Done, _) => "the program has finished".to_owned(),
    }
}

/// One step as a file of its own.
pub fn svg(trace: &Trace, index: usize) -> String {
    let step = &trace.steps[index];
    let (Diagram { pieces, size: (width, height) }, caption) =
        (draw(trace, &FrameNames::new(trace), step), caption(trace, step));
    let body = format!(
        "<text class=\"caption\" x=\"16\" y=\"26\">{}</text>\n<g transform=\"translate(0 {CAPTION})\">\n{}</g>\n",
        escaped(&caption),
        pieces.concat()
    );
    svg_file(width.max(text_width(&caption) + 40), height + CAPTION, STYLE, &body)
}
