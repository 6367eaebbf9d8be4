//! Converts a tree to the text of its program, and parses a program into a tree.

use super::sorts::{List, RulePart, Sort, SortId, Sorts};
use super::tree::FlatTree;
use super::words;
use plcc_generator::Language;
use plcc_generator::table_parser::{self, TableParser, TreeNode};
use plcc_runtime::internal::{Cursor, Syntax, TextInput};
use std::rc::Rc;

/// A tree, with its text.
pub struct Candidate {
    pub tree: FlatTree,
    pub text: String,
    /// Where each node's text starts, in bytes.
    pub starts: Vec<usize>,
}

impl Candidate {
    pub fn new(tree: FlatTree, sorts: &Sorts) -> Candidate {
        let mut text = String::with_capacity(256);
        let mut starts = Vec::with_capacity(tree.nodes.len());
        write(&tree, sorts, &mut text, &mut starts);
        Candidate { tree, text, starts }
    }

    /// The node of `rule` that starts at an offset.
    pub fn node(&self, offset: usize, rule: usize, sorts: &Sorts) -> Option<usize> {
        let first = self.starts.partition_point(|&start| start < offset);
        let mut starting_here = (first..self.starts.len()).take_while(|&at| self.starts[at] == offset);
        starting_here.find(|&at| {
            (self.tree.nodes[at].sort, self.tree.nodes[at].choice) == (sorts.rules[rule].sort, rule)
        })
    }
}

/// Appends the text of the next subtree in preorder, whose root is at index `starts.len()`.
fn write(tree: &FlatTree, sorts: &Sorts, text: &mut String, starts: &mut Vec<usize>) {
    let at = starts.len();
    let Sorts { token_gap, program_gap, .. } = *sorts;
    let node = tree.nodes[at];
    starts.push(text.len());
    match &sorts.all[node.sort] {
        Sort::Token(words) => write_word(&words.texts[node.choice], token_gap, text, starts),
        Sort::Choice(_) => {
            for part in &sorts.rules[node.choice].parts {
                match part {
                    RulePart::Text(_, word) => write_word(word, token_gap, text, starts),
                    RulePart::Child(_) => write(tree, sorts, text, starts),
                }
            }
        }
        Sort::List(list) => {
            while starts.len() < at + node.size {
                let is_first = starts.len() == at + 1;
                if !is_first && let Some(separator) = &list.separator {
                    write_word(separator, token_gap, text, starts);
                }
                write(tree, sorts, text, starts);
                if node.sort == sorts.top_level_list {
                    text.push_str(program_gap);
                }
            }
        }
    }
}

/// Appends a token's text and a gap. The tokens of `%indentation` set the spaces at the start of the last line.
fn write_word(word: &str, gap: &str, text: &mut String, starts: &mut [usize]) {
    const LEVEL: &str = "    ";
    match word {
        words::NEWLINE => {
            let line = text.rsplit('\n').next().unwrap_or_default();
            let indentation = " ".repeat(line.len() - line.trim_start_matches(' ').len());
            text.extend(["\n", &indentation]);
        }
        words::INDENT => text.push_str(LEVEL),
        words::DEDENT => {
            text.truncate(text.strip_suffix(LEVEL).unwrap_or(text).len());
            starts
                .iter_mut()
                .rev()
                .take_while(|start| **start > text.len())
                .for_each(|start| *start = text.len());
        }
        _ => text.extend([word, gap]),
    }
}

/// Reads programs into trees, and adds their words to the sorts.
pub struct Reader<'a> {
    syntax: Rc<Syntax>,
    parser: TableParser<'a>,
    language: &'a Language,
}

/// The children of a node of the parser's tree that have not been taken yet.
struct Children<'a> {
    nodes: &'a [TreeNode],
    rest: &'a [usize],
}

impl<'a> Reader<'a> {
    pub fn new(language: &'a Language) -> Reader<'a> {
        Reader { syntax: Rc::new(language.syntax()), parser: TableParser::new(&language.grammar), language }
    }

    /// Parses the programs of `text`, up to the first that has a syntax error. `None` if there are none.
    pub fn read(&mut self, text: &str, sorts: &mut Sorts) -> Option<FlatTree> {
        let mut cursor = Cursor::new(self.syntax.clone(), "<seed>", Box::new(TextInput::new(text)));
        let start = sorts.list(sorts.root)?.element;
        let mut tree = FlatTree::default();
        tree.open(sorts.root, 0);
        while cursor.at_end().is_ok_and(|at_end| !at_end) {
            let mut parsed = table_parser::Tree::default();
            if cursor.program(|cursor| self.parser.parse(cursor, &mut parsed)).is_err() {
                break;
            }
            self.convert(start, &mut Children { nodes: &parsed.nodes, rest: &[0] }, sorts, &mut tree)?;
        }
        tree.close(0);
        (tree.nodes.len() > 1).then_some(tree)
    }

    /// Converts the next of the parser's nodes in `from` to a subtree of `sort`, and appends that to
    /// `tree`. A nonterminal or a token takes one node. An optional part or a list's element takes as
    /// many as it has parts.
    fn convert<'t>(
        &self,
        sort: SortId,
        from: &mut Children<'t>,
        sorts: &mut Sorts,
        tree: &mut FlatTree,
    ) -> Option<()> {
        let at = tree.open(sort, 0);
        // For a nonterminal, the production that the parser chose, and the children that it found.
        let mut production = None;
        let mut inner = None;
        if sort < sorts.first_token || sorts.words(sort).is_some() {
            match (from.next()?, &mut sorts.all[sort]) {
                // The tokens of `%indentation` have no text, and one word each.
                (TreeNode::Token { text, .. }, Sort::Token(_)) if text.is_empty() => {}
                (TreeNode::Token { text, .. }, Sort::Token(words)) => {
                    tree.nodes[at].choice = words.find_or_add(text)
                }
                (TreeNode::Rule { production: id, children }, _) => {
                    production = Some(*id);
                    inner = Some(Children { nodes: from.nodes, rest: children });
                }
                _ => return None,
            }
        }
        match sorts.all[sort].clone() {
            Sort::Token(_) => {}
            Sort::Choice(rules) => {
                let rule = rules.into_iter().find(|&rule| sorts.rules[rule].production == production)?;
                tree.nodes[at].choice = rule;
                let from = inner.as_mut().unwrap_or(from);
                for part in sorts.rules[rule].parts.clone() {
                    match part {
                        RulePart::Text(..) => _ = from.next()?,
                        RulePart::Child(child) => self.convert(child, from, sorts, tree)?,
                    }
                }
            }
            Sort::List(List { element, separator, max_len: 1.., .. }) => match &mut inner {
                Some(inner) => {
                    while !inner.rest.is_empty() {
                        self.convert(element, inner, sorts, tree)?;
                        if separator.is_some() {
                            inner.next();
                        }
                    }
                }
                None if self.is_present(element, from, sorts) => self.convert(element, from, sorts, tree)?,
                None => {}
            },
            Sort::List(_) => {}
        }
        tree.close(at);
        Some(())
    }

    /// Whether the next node in `from` starts an optional part of this sort.
    fn is_present(&self, sort: SortId, from: &Children, sorts: &Sorts) -> bool {
        let next = match from.rest.first().map(|&index| &from.nodes[index]) {
            Some(TreeNode::Token { token, .. }) => sorts.first_token + usize::from(*token),
            Some(TreeNode::Rule { production, .. }) => {
                self.language.grammar.productions[*production].owner.index()
            }
            None => return false,
        };
        let element_rule = sorts.rules.iter().find(|rule| rule.sort == sort && rule.production.is_none());
        next == match element_rule.and_then(|rule| rule.parts.first()) {
            Some(RulePart::Text(token, _)) => sorts.first_token + usize::from(*token),
            Some(RulePart::Child(first)) => *first,
            None => sort,
        }
    }
}

impl<'a> Children<'a> {
    fn next(&mut self) -> Option<&'a TreeNode> {
        self.rest.split_off_first().map(|&index| &self.nodes[index])
    }
}
