//! Cuts the trees of judgements into figures that fit a page. As in a textbook, a premise that does not fit is
//! replaced by a name, such as D₁, and is drawn below under that name.

use super::judgements::Judgement;
use super::{Letter, Line, Piece, line_width};
use crate::text::text_width;

/// In pixels, as all widths here are. At this width, the text can be read on a projector.
const MAX_WIDTH: usize = 1100;
/// The most lines of inference on top of each other.
const MAX_HEIGHT: usize = 9;
pub const PREMISE_GAP: usize = 24;
/// The space between a line of inference and the name of its rule.
pub const RULE_GAP: usize = 5;

pub struct Figure {
    /// The name by which another figure refers to this one, if one does.
    pub name: Option<Piece>,
    pub tree: Inference,
}

/// A judgement with what is drawn above it.
pub struct Inference {
    pub judgement: usize,
    /// There is more than one row only if the premises do not fit side by side even as names.
    pub rows: Vec<Vec<Premise>>,
    /// The width of the line of inference, without the name of the rule.
    pub line_width: usize,
    pub width: usize,
    /// In lines of text.
    pub height: usize,
}

pub enum Premise {
    Tree(Inference),
    /// A lookup, or the name of another figure.
    Line(Line),
}

impl Premise {
    pub fn width(&self) -> usize {
        match self {
            Premise::Tree(tree) => tree.width,
            Premise::Line(line) => line_width(line),
        }
    }

    pub fn height(&self) -> usize {
        match self {
            Premise::Tree(tree) => tree.height,
            Premise::Line(_) => 1,
        }
    }
}

pub fn row_width(row: &[Premise]) -> usize {
    row.iter().map(|premise| premise.width() + PREMISE_GAP).sum::<usize>().saturating_sub(PREMISE_GAP)
}

pub fn row_height(row: &[Premise]) -> usize {
    row.iter().map(Premise::height).max().unwrap_or(0)
}

/// The figures for each root: its own, and then those that it refers to.
pub fn cut(judgements: &[Judgement], roots: &[usize]) -> Vec<Figure> {
    let is_apart = judgements_drawn_apart(judgements);
    let mut builder = FigureBuilder { judgements, is_apart, named: Vec::new() };
    let mut figures = Vec::new();
    let mut drawn_count = 0;
    for &root in roots {
        figures.push(Figure { name: None, tree: builder.inference(root) });
        while let Some(&index) = builder.named.get(drawn_count) {
            drawn_count += 1;
            figures.push(Figure {
                name: Some(Piece::Letter(Letter::Part, drawn_count)),
                tree: builder.inference(index),
            });
        }
    }
    figures
}

fn rule_width(judgement: &Judgement) -> usize {
    RULE_GAP + text_width(&judgement.rule)
}

/// For each judgement, whether it gets a figure of its own. The widest premises are moved out first, until the rest fit.
fn judgements_drawn_apart(judgements: &[Judgement]) -> Vec<bool> {
    let size_of_name = (text_width("D00"), 1);
    let mut is_apart = vec![false; judgements.len()];
    // The width and the height that each takes as a premise.
    let mut sizes = vec![(0, 0); judgements.len()];
    for (index, judgement) in judgements.iter().enumerate().rev() {
        let mut premises = judgement.premises.clone();
        premises.sort_by_key(|&premise| std::cmp::Reverse(sizes[premise].0));
        let mut width: usize = premises.iter().map(|&premise| sizes[premise].0 + PREMISE_GAP).sum();
        for &premise in &premises {
            if width + rule_width(judgement) > MAX_WIDTH || sizes[premise].1 >= MAX_HEIGHT {
                is_apart[premise] = true;
                width = width - sizes[premise].0 + size_of_name.0;
                sizes[premise] = size_of_name;
            }
        }
        let lookup_width = judgement.lookup.as_deref().map_or(0, line_width);
        let width = width.max(lookup_width).max(line_width(&judgement.conclusion())) + rule_width(judgement);
        let height = 1 + premises.iter().map(|&premise| sizes[premise].1).max().unwrap_or(1);
        sizes[index] = (width, height);
    }
    is_apart
}

struct FigureBuilder<'a> {
    judgements: &'a [Judgement],
    is_apart: Vec<bool>,
    /// The judgements that have been given the names D₁, D₂ and so on.
    named: Vec<usize>,
}

impl FigureBuilder<'_> {
    fn inference(&mut self, index: usize) -> Inference {
        let judgement = &self.judgements[index];
        let mut premises: Vec<Premise> = judgement.lookup.iter().cloned().map(Premise::Line).collect();
        for &premise in &judgement.premises {
            premises.push(if self.is_apart[premise] {
                self.named.push(premise);
                Premise::Line(vec![Piece::Letter(Letter::Part, self.named.len())])
            } else {
                Premise::Tree(self.inference(premise))
            });
        }
        let mut rows: Vec<Vec<Premise>> = Vec::new();
        for premise in premises {
            match rows.last_mut() {
                Some(row) if row_width(row) + PREMISE_GAP + premise.width() <= MAX_WIDTH => row.push(premise),
                _ => rows.push(vec![premise]),
            }
        }
        let line_width =
            rows.iter().map(|row| row_width(row)).fold(line_width(&judgement.conclusion()), usize::max);
        let height = 1 + rows.iter().map(|row| row_height(row)).sum::<usize>();
        Inference { judgement: index, rows, line_width, width: line_width + rule_width(judgement), height }
    }
}
