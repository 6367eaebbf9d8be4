//! Draws parse trees: each rule above its parts, and the tokens as leaves.

use crate::text::{escaped, one_line, svg_file, text_width};
use anyhow::{Result, ensure};
use std::fmt::Write;

const MAX_NODES: usize = 5000;
/// The vertical distance from a node to its children, in pixels.
const LEVEL_HEIGHT: usize = 66;
const GAP: usize = 12;
const MARGIN: usize = 16;
const STYLE: &str = "\
text { text-anchor: middle; fill: #1b2430; }
.small { fill: #5a6675; }
.rule { fill: #e8f0fe; stroke: #3b6bb5; }
.token { fill: #fff6dc; stroke: #b08a1e; }
line { stroke: #7d8896; }
";

/// A rule or a token. A tree is a list of these, with its root first.
pub struct TreeNode {
    /// The two lines of its box.
    labels: [String; 2],
    is_token: bool,
    /// Indices into the tree.
    pub children: Vec<usize>,
}

impl TreeNode {
    pub fn rule(nonterminal: &str, class: &str, children: Vec<usize>) -> TreeNode {
        TreeNode { labels: [format!("<{nonterminal}>"), class.to_owned()], is_token: false, children }
    }

    pub fn token(name: &str, text: &str) -> TreeNode {
        let labels = [name.to_owned(), one_line(&text.replace('\n', "\\n"), 30)];
        TreeNode { labels, is_token: true, children: Vec::new() }
    }
}

/// The trees of all the programs that were read.
#[derive(Default)]
pub struct Forest {
    trees: Vec<Vec<TreeNode>>,
    /// The number of nodes in all trees, including trees that were dropped for passing the limit.
    nodes: usize,
}

impl Forest {
    pub fn add(&mut self, tree: impl ExactSizeIterator<Item = TreeNode>) {
        self.nodes += tree.len();
        if self.nodes <= MAX_NODES {
            self.trees.push(tree.collect());
        }
    }

    pub fn svg(&self) -> Result<String> {
        ensure!(self.nodes > 0, "there is no program to draw");
        ensure!(
            self.nodes <= MAX_NODES,
            "the trees have {} nodes, and a picture holds at most {MAX_NODES}; draw a smaller program",
            self.nodes
        );
        let mut body = String::new();
        let mut width = 0;
        let mut top = MARGIN;
        for tree in &self.trees {
            let (tree_width, bottom) = draw(tree, top, &mut body);
            width = width.max(tree_width);
            top = bottom + 2 * MARGIN;
        }
        Ok(svg_file(width + 2 * MARGIN, top - MARGIN, STYLE, &body))
    }
}

/// Appends a tree's SVG to `body`, and returns the tree's width and the y of its bottom. Each subtree
/// gets a vertical strip of its own, so nothing can overlap.
fn draw(tree: &[TreeNode], top: usize, body: &mut String) -> (usize, usize) {
    let width_of =
        |TreeNode { labels: [upper, lower], .. }: &TreeNode| text_width(upper).max(text_width(lower)) + 16;
    let widths: Vec<usize> = tree.iter().map(width_of).collect();
    // List each parent before its children, so that the reverse order sizes the children first.
    let mut order = Vec::new();
    let mut waiting = vec![0];
    while let Some(index) = waiting.pop() {
        order.push((index, &tree[index]));
        waiting.extend(tree[index].children.iter().rev());
    }
    let mut strip_widths = vec![0; widths.len()];
    let children_width = |strip_widths: &[usize], node: &TreeNode| {
        node.children.iter().map(|&child| strip_widths[child]).sum::<usize>()
    };
    for &(index, node) in order.iter().rev() {
        strip_widths[index] = children_width(&strip_widths, node).max(widths[index] + GAP);
    }
    let mut corners = vec![(MARGIN, top); widths.len()];
    for (index, node) in order {
        let (left, y) = corners[index];
        let width = widths[index];
        let middle = left + strip_widths[index] / 2;
        let mut child_left = left + (strip_widths[index] - children_width(&strip_widths, node)) / 2;
        for &child in &node.children {
            corners[child] = (child_left, y + LEVEL_HEIGHT);
            _ = writeln!(
                body,
                r#"<line x1="{middle}" y1="{}" x2="{}" y2="{}"/>"#,
                y + 40,
                child_left + strip_widths[child] / 2,
                y + LEVEL_HEIGHT
            );
            child_left += strip_widths[child];
        }
        let (class, radius) = if node.is_token { ("token", 12) } else { ("rule", 3) };
        let [upper, lower] = node.labels.each_ref().map(|label| escaped(label));
        _ = writeln!(
            body,
            r#"<rect class="{class}" x="{}" y="{y}" width="{width}" height="40" rx="{radius}"/>"#,
            middle - width / 2
        );
        _ = writeln!(
            body,
            r#"<text class="small" x="{middle}" y="{}">{upper}</text><text x="{middle}" y="{}">{lower}</text>"#,
            y + 16,
            y + 33
        );
    }
    (strip_widths[0], corners.iter().map(|&(_, y)| y + 40).max().unwrap_or(top))
}
