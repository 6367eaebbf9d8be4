//! Writes a derivation as SVG.

use super::figures::{Inference, PREMISE_GAP, Premise, RULE_GAP, row_height, row_width};
use super::{Derivation, Piece, Sign, line_width};
use crate::text::{escaped, svg_file};
use std::fmt::Write;

const LINE_HEIGHT: usize = 26;
/// How far a line of inference is above the base of the conclusion's text.
const LINE_ABOVE_TEXT: usize = 17;
const MARGIN: usize = 16;
const STYLE: &str = "\
text { fill: #1b2430; }
.premise, .conclusion { text-anchor: middle; }
.letter, .words { font-style: italic; }
.letter, .sign { fill: #2458a6; font-weight: bold; }
.rule { fill: #7a4bb3; }
line { stroke: #1b2430; }
";

pub fn file(derivation: &Derivation) -> String {
    let mut body = String::new();
    let (mut width, mut bottom) = (0, MARGIN);
    for figure in &derivation.figures {
        // There is room at the top for the name of a rule with no premises.
        bottom += (figure.tree.height + 1) * LINE_HEIGHT - LINE_HEIGHT / 2;
        let mut left = MARGIN;
        if let Some(name) = &figure.name {
            let heading = [name.clone(), Piece::Sign(Sign::Equals)];
            body += &text("name", left, bottom, &heading);
            left += line_width(&heading);
        }
        draw(derivation, &figure.tree, left, bottom, &mut body);
        width = width.max(left + figure.tree.width);
        bottom += LINE_HEIGHT / 2;
    }
    for line in &derivation.legend {
        bottom += LINE_HEIGHT - 4;
        body += &text("legend", MARGIN, bottom, line);
        width = width.max(MARGIN + line_width(line));
    }
    svg_file(width + MARGIN, bottom + MARGIN, STYLE, &body)
}

/// `base` is the y of the conclusion's text.
fn draw(derivation: &Derivation, tree: &Inference, left: usize, base: usize, body: &mut String) {
    let judgement = &derivation.judgements[tree.judgement];
    let (right, y) = (left + tree.line_width, base - LINE_ABOVE_TEXT);
    *body += &text("conclusion", left + tree.line_width / 2, base, &judgement.conclusion());
    _ = writeln!(body, r#"<line x1="{left}" y1="{y}" x2="{right}" y2="{y}"/>"#);
    _ = writeln!(
        body,
        r#"<text class="rule" x="{}" y="{}">{}</text>"#,
        right + RULE_GAP,
        y + 4,
        escaped(&judgement.rule)
    );
    let mut row_base = base - tree.height * LINE_HEIGHT;
    for row in &tree.rows {
        row_base += row_height(row) * LINE_HEIGHT;
        let mut x = left + (tree.line_width - row_width(row)) / 2;
        for premise in row {
            match premise {
                Premise::Tree(tree) => draw(derivation, tree, x, row_base, body),
                Premise::Line(line) => *body += &text("premise", x + premise.width() / 2, row_base, line),
            }
            x += premise.width() + PREMISE_GAP;
        }
    }
}

fn text(class: &str, x: usize, y: usize, line: &[Piece]) -> String {
    let mut svg = format!(r#"<text class="{class}" x="{x}" y="{y}">"#);
    for piece in line {
        let (words, subscript) = piece.text();
        let class = match piece {
            Piece::Code(_) => "code",
            Piece::Words(_) => "words",
            Piece::Letter(..) => "letter",
            Piece::Sign(_) => "sign",
        };
        _ = write!(svg, r#"<tspan class="{class}">{}"#, escaped(words));
        // Every renderer draws these characters, and some ignore `baseline-shift`.
        svg.extend(subscript.iter().flat_map(|number| number.to_string().into_bytes()).map(subscript_digit));
        svg += "</tspan>";
    }
    svg + "</text>\n"
}

fn subscript_digit(digit: u8) -> char {
    ['₀', '₁', '₂', '₃', '₄', '₅', '₆', '₇', '₈', '₉'][usize::from(digit - b'0')]
}
