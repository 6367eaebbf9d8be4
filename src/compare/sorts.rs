//! The model's grammar, as the search sees it. A *sort* is a set of subtrees that can replace each other:
//! a nonterminal, a list, the element of a list, or a token.

use super::tree::{FlatTree, Node};
use super::words::{self, Words};
use plcc_generator::Language;
use plcc_generator::files::Files;
use plcc_generator::grammar::shortest::{RuleOutline, shortest_derivations};
use plcc_generator::grammar::{Form, Item, ProductionId, START, Symbol};
use plcc_runtime::internal::TokenId;
use std::rc::Rc;

pub type SortId = usize;

#[derive(Clone)]
pub enum Sort {
    /// The alternatives, as indices in [`Sorts::rules`].
    Choice(Vec<usize>),
    List(List),
    Token(Words),
}

/// A repetition of from `min_len` to `max_len` elements. An optional part is a list of at most one.
#[derive(Clone)]
pub struct List {
    pub element: SortId,
    pub separator: Option<String>,
    pub min_len: usize,
    pub max_len: usize,
}

/// One alternative of a [`Sort::Choice`].
#[derive(Clone)]
pub struct Rule {
    pub sort: SortId,
    pub parts: Vec<RulePart>,
    /// `None` if the rule only groups the parts of a list's element.
    pub production: Option<ProductionId>,
    /// How many more tokens it needs than the shortest rule of its sort.
    pub cost: usize,
}

#[derive(Clone)]
pub enum RulePart {
    /// A token that the rule does not capture, and so is always given the same text.
    Text(TokenId, String),
    Child(SortId),
}

#[derive(Clone)]
pub struct Sorts {
    /// The nonterminals in the grammar's order, then the tokens in theirs, then the rest.
    pub all: Vec<Sort>,
    pub rules: Vec<Rule>,
    /// The sort of a whole candidate: a list of programs.
    pub root: SortId,
    /// The list of top-level items, which run one after another. It is usually `root`. If a file holds only
    /// one program (`%whole-file`), it is the first repeating list in the smallest program, if any.
    pub top_level_list: SortId,
    /// The sort of token 0. It is also the number of nonterminals.
    pub first_token: SortId,
    /// The text to write between two tokens.
    pub token_gap: &'static str,
    /// The text to write between two programs.
    pub program_gap: &'static str,
    /// For each sort, a tree with the fewest tokens, or `None` if every tree needs a token with no known
    /// word.
    pub smallest: Vec<Option<FlatTree>>,
    /// For each sort, a tree that is only a name, if the sort has one. Such a sort is called an
    /// *expression*.
    variables: Vec<Option<FlatTree>>,
}

impl Rule {
    /// How many of its parts are fixed text.
    fn text_count(&self) -> usize {
        self.parts.iter().filter(|part| matches!(part, RulePart::Text(..))).count()
    }

    pub fn children(&self) -> impl Iterator<Item = SortId> {
        self.parts.iter().filter_map(|part| if let RulePart::Child(sort) = part { Some(*sort) } else { None })
    }
}

impl Sorts {
    pub fn new(language: &Language, files: &Files) -> Sorts {
        let grammar = &language.grammar;
        let syntax = Rc::new(language.syntax());
        let mut all = vec![Sort::Choice(Vec::new()); grammar.nonterminals.len()];
        all.extend(words::vocabulary(language, files).into_iter().map(Sort::Token));
        // Whether the language skips this white space. The scanner adds a final newline, which may itself
        // be a token, so the test is that no token contains the text, and not that there are no tokens.
        let is_skipped = |text: &&str| {
            words::scan(&syntax, text)
                .is_some_and(|tokens| tokens.iter().all(|(_, scanned)| !scanned.contains(*text)))
        };
        // Prefer a space between tokens, and a newline between programs.
        let mut gaps =
            [[" ", "\n"], ["\n", " "]].map(|texts| texts.into_iter().find(is_skipped).unwrap_or(""));
        // With `%indentation`, a line ends only where the grammar has a NEWLINE.
        if language.scanner.indentation.is_some() {
            gaps = [" ", ""];
        }
        let first_token = grammar.nonterminals.len();
        let mut sorts = Sorts {
            all,
            rules: Vec::new(),
            root: 0,
            top_level_list: 0,
            first_token,
            token_gap: gaps[0],
            program_gap: gaps[1],
            smallest: Vec::new(),
            variables: Vec::new(),
        };
        for (id, production) in grammar.productions.iter_enumerated() {
            let sort = production.owner.index();
            let parts = sorts.parts(language, id);
            if let Form::Repeat { separator } = grammar.nonterminals[production.owner].form {
                let separator =
                    separator.and_then(|token| sorts.words(first_token + usize::from(token))?.texts.first());
                let separator = separator.cloned();
                let element = sorts.element(parts);
                let min_len = usize::from(production.one_or_more);
                sorts.all[sort] = Sort::List(List { element, separator, min_len, max_len: usize::MAX });
            } else {
                sorts.add_rule(Rule { sort, parts, production: Some(id), cost: 0 });
            }
        }
        let max_len = if grammar.whole_file { 1 } else { usize::MAX };
        sorts.root =
            sorts.add(Sort::List(List { element: START.index(), separator: None, min_len: 1, max_len }));
        sorts.find_smallest();
        sorts.find_costs();
        sorts.find_variables();
        let nodes = sorts.smallest[sorts.root].iter().flat_map(|tree| &tree.nodes);
        let mut lists =
            nodes.map(|node| node.sort).filter(|&sort| sorts.list(sort).is_some_and(|list| list.max_len > 1));
        sorts.top_level_list = lists.next().unwrap_or(sorts.root);
        sorts
    }

    fn parts(&mut self, language: &Language, id: ProductionId) -> Vec<RulePart> {
        let production = &language.grammar.productions[id];
        let mut parts = Vec::new();
        for (optional, items) in production.parts() {
            let inner: Vec<RulePart> = production.items[items].iter().map(|item| self.part(item)).collect();
            if optional.is_some() {
                let element = self.element(inner);
                let list = List { element, separator: None, min_len: 0, max_len: 1 };
                parts.push(RulePart::Child(self.add(Sort::List(list))));
            } else {
                parts.extend(inner);
            }
        }
        parts
    }

    fn part(&mut self, item: &Item) -> RulePart {
        let token = match item.symbol {
            Symbol::Nonterminal(id) => return RulePart::Child(id.index()),
            Symbol::Token(token) => token,
        };
        let sort = self.first_token + usize::from(token);
        match self.words(sort).map(|words| &words.texts[..]) {
            Some([text, ..]) if item.field.is_none() => RulePart::Text(token, text.clone()),
            Some(_) => RulePart::Child(sort),
            // A token such as $LINE has no pattern, and so no words.
            None => RulePart::Child(self.add(Sort::Choice(Vec::new()))),
        }
    }

    /// The sort of a list's element that is made of `parts`. A new sort is added unless they are a single
    /// child.
    fn element(&mut self, parts: Vec<RulePart>) -> SortId {
        if let [RulePart::Child(only)] = parts[..] {
            return only;
        }
        let sort = self.add(Sort::Choice(Vec::new()));
        self.add_rule(Rule { sort, parts, production: None, cost: 0 });
        sort
    }

    fn add(&mut self, sort: Sort) -> SortId {
        self.all.push(sort);
        self.all.len() - 1
    }

    fn add_rule(&mut self, rule: Rule) {
        if let Sort::Choice(rules) = &mut self.all[rule.sort] {
            rules.push(self.rules.len());
        }
        self.rules.push(rule);
    }

    /// The possible root nodes for a minimal tree of `sort`: one for each rule, one for each common word of
    /// a token, or one for a list at its shortest. Each is given as the node's `choice`, and an outline
    /// with its own token count and the sorts of its children.
    fn ways_to_start(&self, sort: SortId) -> Vec<(usize, RuleOutline)> {
        let outline = |token_count: usize, children: Vec<SortId>| RuleOutline {
            left: sort,
            token_count: token_count as u64,
            children,
        };
        match &self.all[sort] {
            Sort::Choice(rules) => {
                let of_rule = |rule: &Rule| outline(rule.text_count(), rule.children().collect());
                rules.iter().map(|&index| (index, of_rule(&self.rules[index]))).collect()
            }
            Sort::List(list) => vec![(0, outline(0, vec![list.element; list.min_len]))],
            Sort::Token(words) => (0..words.common).map(|word| (word, outline(1, Vec::new()))).collect(),
        }
    }

    /// The tree with this `choice` at its root and the smallest tree of each child, if they all have one.
    fn with_smallest_children(&self, choice: usize, outline: &RuleOutline) -> Option<FlatTree> {
        let mut tree = FlatTree::default();
        tree.open(outline.left, choice);
        for &child in &outline.children {
            tree.nodes.extend_from_slice(&self.smallest[child].as_ref()?.nodes);
        }
        tree.close(0);
        Some(tree)
    }

    /// Fills in `smallest`, and then drops the rules that no tree can use.
    fn find_smallest(&mut self) {
        self.smallest = vec![None; self.all.len()];
        let (choices, outlines): (Vec<usize>, Vec<RuleOutline>) =
            (0..self.all.len()).flat_map(|sort| self.ways_to_start(sort)).unzip();
        for derivation in shortest_derivations(self.all.len(), &outlines) {
            let outline = &outlines[derivation.rule];
            self.smallest[outline.left] = self.with_smallest_children(choices[derivation.rule], outline);
        }
        for sort in &mut self.all {
            match sort {
                Sort::Choice(rules) => {
                    rules.retain(|&rule| {
                        self.rules[rule].children().all(|child| self.smallest[child].is_some())
                    });
                }
                Sort::List(list) if self.smallest[list.element].is_none() => list.max_len = 0,
                _ => {}
            }
        }
    }

    fn find_costs(&mut self) {
        for sort in 0..self.all.len() {
            let (Sort::Choice(_), Some(smallest)) = (&self.all[sort], &self.smallest[sort]) else { continue };
            let fewest_tokens = self.token_count(&smallest.nodes);
            for tree in self.minimal_trees(sort) {
                self.rules[tree.nodes[0].choice].cost = self.token_count(&tree.nodes) - fewest_tokens;
            }
        }
    }

    fn find_variables(&mut self) {
        self.variables = vec![None; self.all.len()];
        while let Some(tree) = (0..self.first_token).find_map(|sort| self.new_variable(sort)) {
            let sort = tree.nodes[0].sort;
            self.variables[sort] = Some(tree);
        }
    }

    /// A tree of `sort` that is only a name, if one can be built from the variables found so far. `None`
    /// for a list, or for a sort that has a variable already.
    fn new_variable(&self, sort: SortId) -> Option<FlatTree> {
        if self.is_expression(sort) || self.list(sort).is_some() {
            return None;
        }
        let trees = self.minimal_trees(sort);
        trees.into_iter().filter(|tree| self.token_count(&tree.nodes) == 1).find_map(|mut tree| {
            let at =
                tree.nodes.iter().position(|node| self.is_name(node) || self.is_expression(node.sort))?;
            if let Some(variable) = &self.variables[tree.nodes[at].sort] {
                tree.replace(at, &variable.nodes);
            }
            Some(tree)
        })
    }

    /// Whether the search treats this sort as an expression, which it does if a name alone can be parsed as
    /// one. It guesses that a name which is bound inside an expression is out of scope after it.
    pub fn is_expression(&self, sort: SortId) -> bool {
        self.variables[sort].is_some()
    }

    /// An expression that is only `name`.
    pub fn variable(&self, sort: SortId, name: Node) -> Option<FlatTree> {
        let mut tree = self.variables[sort].clone()?;
        *tree.nodes.iter_mut().find(|node| node.sort == name.sort)? = name;
        Some(tree)
    }

    /// The smallest tree for each rule of this sort, or for each common word of a token. A list has one.
    pub fn minimal_trees(&self, sort: SortId) -> Vec<FlatTree> {
        let ways = self.ways_to_start(sort);
        ways.iter().filter_map(|(choice, outline)| self.with_smallest_children(*choice, outline)).collect()
    }

    pub fn words(&self, sort: SortId) -> Option<&Words> {
        if let Some(Sort::Token(words)) = self.all.get(sort) { Some(words) } else { None }
    }

    pub fn list(&self, sort: SortId) -> Option<&List> {
        if let Sort::List(list) = &self.all[sort] { Some(list) } else { None }
    }

    pub fn is_name(&self, node: &Node) -> bool {
        matches!(&self.all[node.sort], Sort::Token(words) if words.are_names)
    }

    /// Whether the node at `at` is a name that is used as a variable, as opposed to one that is being
    /// bound.
    pub fn is_variable(&self, nodes: &[Node], at: usize) -> bool {
        // In preorder, a first child comes just after its parent. An expression whose rule is as short as
        // possible is taken to consist of only the name.
        at > 0
            && self.is_name(&nodes[at])
            && self.is_expression(nodes[at - 1].sort)
            && self.rules[nodes[at - 1].choice].cost == 0
    }

    /// The number of tokens in the subtree's text.
    pub fn token_count(&self, subtree: &[Node]) -> usize {
        let mut count = 0;
        for (at, node) in subtree.iter().enumerate() {
            count += match &self.all[node.sort] {
                Sort::Choice(_) => self.rules[node.choice].text_count(),
                Sort::List(List { separator: None, .. }) => 0,
                Sort::List(_) => {
                    FlatTree::from_nodes(&subtree[at..at + node.size]).children(0).len().saturating_sub(1)
                }
                Sort::Token(_) => 1,
            };
        }
        count
    }
}
