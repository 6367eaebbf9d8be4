//! Matches a pattern of tokens and holes, such as `new IntVal($expr)`, against a block.

use super::code::Code;
use super::holes;
use super::site::Site;
use std::ops::Range;

/// The text of each hole, by its name.
pub(super) type Filled = Vec<(&'static str, String)>;

pub(super) struct Pattern(Vec<Piece>);

enum Piece {
    Token(String),
    /// `$name`, perhaps with a digit after it.
    Hole(&'static str),
    /// `$name[one two]`: one of these runs of tokens.
    Choice(&'static str, Vec<Vec<String>>),
}

#[derive(Clone)]
pub(super) struct Match {
    pub tokens: Range<usize>,
    pub filled: Filled,
}

fn tokens(text: &str) -> Vec<String> {
    let code = Code::new(text);
    (0..code.len()).map(|at| code.at(at).to_owned()).collect()
}

/// The name of a hole, and the text after it.
fn split_name(text: &str) -> (&str, &str) {
    text.split_at(text.find(|c: char| !c.is_ascii_lowercase() && !c.is_ascii_digit()).unwrap_or(text.len()))
}

/// `template` with the text of each hole in its place.
pub(super) fn fill(template: &str, filled: &Filled) -> String {
    let mut pieces = template.split('$');
    let first = pieces.next().unwrap_or_default().to_owned();
    pieces.map(split_name).fold(first, |text, (name, rest)| match filled.iter().find(|it| it.0 == name) {
        Some((_, value)) => format!("{text}{value}{rest}"),
        None => format!("{text}${name}{rest}"),
    })
}

impl Pattern {
    pub fn new(text: &'static str) -> Pattern {
        let mut parts = text.split('$');
        let mut pieces: Vec<Piece> = parts.next().into_iter().flat_map(tokens).map(Piece::Token).collect();
        for (name, rest) in parts.map(split_name) {
            let choices = rest.strip_prefix('[').and_then(|rest| rest.split_once(']'));
            pieces.push(match choices {
                Some((choices, _)) => Piece::Choice(name, choices.split(' ').map(tokens).collect()),
                None => Piece::Hole(name),
            });
            pieces.extend(tokens(choices.map_or(rest, |(_, rest)| rest)).into_iter().map(Piece::Token));
        }
        Pattern(pieces)
    }

    /// The matches that start in `within`, leftmost first, in which the holes of `known` are as given.
    pub fn matches(&self, site: Site, within: Range<usize>, known: &Filled) -> impl Iterator<Item = Match> {
        let code = site.code;
        let is_possible =
            self.0.iter().all(|piece| !matches!(piece, Piece::Token(token) if !code.text.contains(token)));
        // Unless it asks to, a pattern does not start in the middle of `a.b`, `a::b` or `a(b)`.
        let starts_anywhere =
            matches!(self.0[0], Piece::Hole("here" | "operand") | Piece::Choice("after", _));
        let is_start = move |at: usize| {
            let is_call =
                code.is(at, "( [") && (code.is_name(at.wrapping_sub(1)) || code.follows(at, ") ] ? >"));
            starts_anywhere || !code.follows(at, ". ::") && !is_call
        };
        within.filter(move |&at| is_possible && is_start(at)).filter_map(move |at| {
            let mut filled = known.clone();
            let end = match_pieces(&self.0, site, at, &mut filled)?;
            Some(Match { tokens: at..end, filled })
        })
    }

    #[cfg(test)]
    pub fn holes(&self) -> impl Iterator<Item = (&'static str, bool)> {
        self.0.iter().filter_map(|piece| match piece {
            Piece::Token(_) => None,
            Piece::Hole(name) => Some((*name, holes::named(name).is_some())),
            Piece::Choice(name, _) => Some((*name, true)),
        })
    }
}

/// Gives the position after the match.
fn match_pieces(pieces: &[Piece], site: Site, at: usize, filled: &mut Filled) -> Option<usize> {
    let Some((piece, rest)) = pieces.split_first() else { return Some(at) };
    let code = site.code;
    let stands_at = |start: usize, run: &[String]| {
        run.iter().enumerate().all(|(offset, token)| code.at(start.wrapping_add(offset)) == token)
    };
    let (name, candidates): (&str, holes::Candidates) = match piece {
        Piece::Token(token) if code.at(at) == token => return match_pieces(rest, site, at + 1, filled),
        Piece::Token(_) => return None,
        Piece::Choice(name @ ("before" | "not" | "after"), runs) => {
            let start = |run: &[String]| if *name == "after" { at.wrapping_sub(run.len()) } else { at };
            let holds = runs.iter().any(|run| stands_at(start(run), run)) != (*name == "not");
            return holds.then(|| match_pieces(rest, site, at, filled))?;
        }
        Piece::Choice(name, runs) => {
            let fits = |run: &&Vec<String>| {
                stands_at(at, run) && !(*name == "java" && (site.is_defined(&run[0]) || site.is_local(at)))
            };
            (name, runs.iter().filter(fits).map(|run| (at + run.len(), None)).collect())
        }
        Piece::Hole(name) if filled.iter().any(|it| it.0 == *name && it.1 == code.at(at)) => {
            (name, vec![(at + 1, None)])
        }
        Piece::Hole(name) => (name, holes::named(name)?(site, at)),
    };
    let earlier = filled.len();
    candidates.into_iter().find_map(|(end, translation)| {
        let text = translation.unwrap_or_else(|| code.slice(at..end).to_owned());
        filled.truncate(earlier);
        filled.iter().all(|(other, value)| *other != name || *value == text).then_some(())?;
        filled.push((name, text));
        match_pieces(rest, site, end, filled)
    })
}
