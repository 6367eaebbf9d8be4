//! Lays a finding out as a person would type it.

use super::sorts::{RulePart, Sort, Sorts};
use super::text::Candidate;
use super::tree::FlatTree;
use super::words;
use plcc_runtime::internal::Syntax;
use std::rc::Rc;

/// A longer subtree is split. This counts a space after every token, so real lines are shorter.
const MAX_WIDTH: usize = 72;
const INDENT: &str = "  ";

/// The candidate's text, with long programs on several lines and no needless spaces. Its tokens are the same.
pub fn laid_out(candidate: &Candidate, sorts: &Sorts, syntax: &Rc<Syntax>) -> String {
    let mut breaks = Vec::new();
    find_breaks(candidate, sorts, 0, 0, &mut breaks);
    let mut text = candidate.text.clone();
    for (offset, depth) in breaks.into_iter().rev() {
        text.insert_str(offset, &format!("\n{}", INDENT.repeat(depth)));
    }
    // In some languages a line end is a token.
    let is_same = words::scan(syntax, &text) == words::scan(syntax, &candidate.text);
    without_needless_spaces(if is_same { &text } else { &candidate.text }, syntax)
}

/// Adds the offset and the indentation of each new line in the subtree at `at`, in order.
fn find_breaks(
    candidate: &Candidate,
    sorts: &Sorts,
    at: usize,
    depth: usize,
    breaks: &mut Vec<(usize, usize)>,
) {
    let tree = &candidate.tree;
    let width = |at: usize| Candidate::new(FlatTree::from_nodes(tree.subtree(at)), sorts).text.len();
    if width(at) + depth * INDENT.len() <= MAX_WIDTH {
        return;
    }
    let children = tree.children(at);
    for (&child, keyword_length) in children.iter().zip(keyword_lengths(sorts, tree, at)) {
        if sorts.token_count(tree.subtree(child)) == 0 {
            continue;
        }
        let offset = candidate.starts[child] - keyword_length;
        let is_list = sorts.list(tree.nodes[at].sort).is_some();
        let starts_line = child != children[0]
            && (is_list || keyword_length > 0)
            && !candidate.text[..offset].ends_with('\n');
        let depth = depth + usize::from(starts_line);
        if starts_line {
            breaks.push((offset, depth));
        }
        find_breaks(candidate, sorts, child, depth, breaks);
    }
}

/// For each child of the node, the length with its gap of a keyword just before it, such as `then`, or 0.
fn keyword_lengths(sorts: &Sorts, tree: &FlatTree, at: usize) -> Vec<usize> {
    let node = tree.nodes[at];
    if !matches!(sorts.all[node.sort], Sort::Choice(_)) {
        return vec![0; tree.children(at).len()];
    }
    let mut lengths = Vec::new();
    let mut length = 0;
    for part in &sorts.rules[node.choice].parts {
        match part {
            RulePart::Text(_, word) if word.starts_with(char::is_alphabetic) => {
                length = word.len() + sorts.token_gap.len()
            }
            RulePart::Text(..) => length = 0,
            RulePart::Child(_) => lengths.push(std::mem::take(&mut length)),
        }
    }
    lengths
}

/// Removes the spaces that a person would not type, as in `f ( x )`, unless that changes the tokens.
fn without_needless_spaces(text: &str, syntax: &Rc<Syntax>) -> String {
    let tokens = words::scan(syntax, text);
    let mut tidied = text.to_owned();
    for (at, _) in text.rmatch_indices(' ') {
        let (before, after) = (&text[..at], &tidied[at + 1..]);
        if before.trim_end_matches(' ').ends_with('\n') {
            continue;
        }
        let last_word = before.rsplit([' ', '\n']).next().unwrap_or_default();
        let is_tight = before.ends_with(['(', '[', '{', '.'])
            || after.starts_with([')', ']', '}', ',', ';', '\n'])
            || after.starts_with('(') && !["=", ",", ";", "in", "if", "then", "else"].contains(&last_word);
        let shorter = format!("{before}{after}");
        if is_tight && words::scan(syntax, &shorter) == tokens {
            tidied = shorter;
        }
    }
    if !tidied.ends_with('\n') {
        tidied.push('\n');
    }
    tidied
}
