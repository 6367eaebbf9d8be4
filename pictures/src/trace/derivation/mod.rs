//! Draws a run as the textbooks' inference tree. Each call is a *judgement*, such as `ρ₁ ⊢ x ⇒ 3`, under a line
//! that has the node's class as the name of its rule. The calls that it made are its *premises*, above the line.
//!
//! `judgements` builds the trees, and `figures` cuts them into parts that fit a page. `svg` and `latex` write those.

mod figures;
mod judgements;
mod latex;
mod svg;

use super::{BoxState, Trace, View};
use anyhow::{Result, ensure};
use figures::Figure;
use judgements::Judgement;
use std::collections::{BTreeSet, HashMap};

/// A piece of a line of mathematics.
#[derive(Clone)]
enum Piece {
    /// Text from the program, or a value.
    Code(String),
    /// Plain words, such as "error".
    Words(&'static str),
    /// A letter, with a number as its subscript.
    Letter(Letter, usize),
    Sign(Sign),
}

#[derive(Clone, Copy)]
enum Letter {
    /// ρ, for an environment of values.
    Rho,
    /// Γ, for an environment of types.
    Gamma,
    /// D, for a part of a derivation that is drawn apart.
    Part,
}

#[derive(Clone, Copy)]
enum Sign {
    Turnstile,
    Evaluates,
    HasType,
    Equals,
    EmptyEnvironment,
    MapsTo,
}

type Line = Vec<Piece>;

/// All that is drawn for a run.
pub struct Derivation {
    judgements: Vec<Judgement>,
    figures: Vec<Figure>,
    /// What each environment binds, as in `ρ₁ = ρ₀[x ↦ 3]`.
    legend: Vec<Line>,
}

impl Derivation {
    pub fn of(view: &View) -> Result<Derivation> {
        let (judgements, roots) = judgements::of(view);
        ensure!(
            !roots.is_empty(),
            "nothing was evaluated in an environment, so there is no derivation to draw"
        );
        let figures = figures::cut(&judgements, &roots);
        let legend = legend(view, judgements.iter().filter_map(|judgement| judgement.frame).collect());
        Ok(Derivation { judgements, figures, legend })
    }

    pub fn svg(&self) -> String {
        svg::file(self)
    }

    /// A whole LaTeX document.
    pub fn latex(&self) -> String {
        latex::document(self)
    }
}

/// The symbol for the environment that starts with this frame. It has the frame's number: E2 is ρ₂, and T2 is Γ₂.
fn environment(view: &View, frame: Option<usize>) -> Piece {
    let name = frame.map_or("", |frame| view.frame_name(frame));
    let numbered =
        |prefix: char, letter: Letter| Some(Piece::Letter(letter, name.strip_prefix(prefix)?.parse().ok()?));
    let unknown = if frame.is_some() { Piece::Words("…") } else { Piece::Sign(Sign::EmptyEnvironment) };
    numbered('E', Letter::Rho).or_else(|| numbered('T', Letter::Gamma)).unwrap_or(unknown)
}

/// A line for each frame in `waiting`, and for each frame around them. It has the frame's last recorded state.
fn legend(view: &View, mut waiting: BTreeSet<usize>) -> Vec<Line> {
    const MAX_BINDINGS: usize = 4;
    let Trace { steps, boxes, .. } = view.trace;
    let of_steps =
        steps.iter().flat_map(|step| step.boxes.iter().chain(&step.plumbing)).map(|&index| &boxes[index]);
    // Frames of types are recorded once more after the last step, with their unknowns solved.
    let states = of_steps.chain(boxes.iter().filter(|state| state.types));
    let last_states: HashMap<usize, &BoxState> = states.map(|state| (state.id, state)).collect();
    let mut lines = Vec::new();
    // A frame's id is above those of the frames around it.
    while let Some(id) = waiting.pop_last() {
        let Some(frame) = last_states.get(&id) else { continue };
        let mut line = vec![environment(view, Some(id)), Piece::Sign(Sign::Equals)];
        if let Some(parent) = frame.parent.filter(|&parent| parent < id) {
            line.push(environment(view, Some(parent)));
            waiting.insert(parent);
        }
        line.push(Piece::Code("[".to_owned()));
        let rows: Vec<_> = frame.rows.iter().filter(|row| view.shows_plumbing || !row.plumbing).collect();
        for (index, row) in rows.iter().take(MAX_BINDINGS).enumerate() {
            let comma = if index > 0 { ", " } else { "" };
            line.push(Piece::Code(comma.to_owned() + &crate::text::one_line(&row.name, 20)));
            line.push(Piece::Sign(if frame.types { Sign::HasType } else { Sign::MapsTo }));
            line.push(Piece::Code(view.contents_with_reference(row, 24)));
        }
        line.push(Piece::Code(if rows.len() > MAX_BINDINGS { ", …]" } else { "]" }.to_owned()));
        lines.push((frame.types, line));
    }
    lines.reverse();
    // Types are checked first.
    lines.sort_by_key(|(is_of_types, _)| !is_of_types);
    lines.into_iter().map(|(_, line)| line).collect()
}

impl Piece {
    /// The piece as plain text, and its subscript.
    fn text(&self) -> (&str, Option<usize>) {
        match self {
            Piece::Code(text) => (text, None),
            Piece::Words(words) => (words, None),
            Piece::Letter(Letter::Rho, number) => ("ρ", Some(*number)),
            Piece::Letter(Letter::Gamma, number) => ("Γ", Some(*number)),
            Piece::Letter(Letter::Part, number) => ("D", Some(*number)),
            Piece::Sign(Sign::Turnstile) => (" ⊢ ", None),
            Piece::Sign(Sign::Evaluates) => (" ⇒ ", None),
            Piece::Sign(Sign::HasType) => (" : ", None),
            Piece::Sign(Sign::Equals) => (" = ", None),
            Piece::Sign(Sign::EmptyEnvironment) => ("∅", None),
            Piece::Sign(Sign::MapsTo) => (" ↦ ", None),
        }
    }
}

/// The width of a line in pixels. LaTeX sets it a little narrower.
fn line_width(line: &[Piece]) -> usize {
    let width = |piece: &Piece| {
        let (text, subscript) = piece.text();
        crate::text::text_width(&format!("{text}{}", subscript.map(|it| it.to_string()).unwrap_or_default()))
    };
    line.iter().map(width).sum()
}
