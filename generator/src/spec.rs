//! A spec as it was written: read and merged, but not yet checked.

use crate::files::{Origin, Place};

/// A piece of text and where it stands.
#[derive(Clone, Debug, Default)]
pub struct Word {
    pub text: String,
    pub place: Place,
}

/// Which tool's notation the spec is in.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Dialect {
    /// Java's patterns, and a skip that matches wins.
    #[default]
    Plcc,
    /// Python's patterns, and skips compete by length.
    PlccNg,
}

/// What every definition has.
#[derive(Clone, Debug, Default)]
pub struct Written {
    /// Its line, without the indentation.
    pub line: Place,
    /// The comment lines just above it.
    pub comments: Vec<Place>,
    /// Its layer, counting from the oldest ancestor.
    pub layer: usize,
}

/// A line of the lexical section.
#[derive(Clone, Debug)]
pub struct TokenDef {
    pub name: Word,
    pub skip: bool,
    /// The text between the quotes. A line that could not be read has none.
    pub pattern: Option<Word>,
    pub double_quoted: bool,
    pub written: Written,
}

/// A symbol in a rule: `NAME`, or `<name>` with an optional label.
#[derive(Clone, Debug)]
pub struct SymbolDef {
    pub name: Word,
    pub bracketed: bool,
    /// A class on the left side, and a field on the right.
    pub label: Option<Word>,
    pub whole: Word,
}

/// A line of the grammar section.
#[derive(Clone, Debug)]
pub struct RuleDef {
    pub left: SymbolDef,
    pub repeats: bool,
    pub right: Vec<SymbolDef>,
    pub separator: Option<Word>,
    /// Whether the right side had an error, and so says nothing about the grammar.
    pub broken: bool,
    pub written: Written,
}

/// The class of the nonterminal `name`.
pub fn class_name(name: &str) -> String {
    let mut characters = name.chars();
    characters.next().map(|first| first.to_uppercase().chain(characters).collect()).unwrap_or_default()
}

impl RuleDef {
    pub fn base_class(&self) -> String {
        class_name(&self.left.name.text)
    }

    /// An alternative that has the name of its nonterminal's class gets a `_` to tell them apart.
    pub fn class(&self) -> String {
        match (&self.left.label, self.base_class()) {
            (Some(label), base) if label.text == base => base + "_",
            (Some(label), _) => label.text.clone(),
            (None, base) => base,
        }
    }
}

/// A name and the code between its `%%%` lines.
#[derive(Clone, Debug)]
pub struct BlockDef {
    pub name: Word,
    pub hook: Option<Word>,
    pub code: Place,
    pub written: Written,
}

/// `%crate NAME = REQUIREMENT`.
#[derive(Clone, Debug)]
pub struct CrateDef {
    pub name: Word,
    /// A dependency as `Cargo.toml` writes it.
    pub requirement: Word,
}

/// One spec file with its includes.
#[derive(Clone, Debug)]
pub struct Layer {
    pub origin: Origin,
    /// The comment lines at the top.
    pub header: Vec<Place>,
    pub extends: Vec<Word>,
    /// The layers that `extends` names.
    pub parents: Vec<usize>,
    pub removals: Vec<Word>,
    pub start: Option<Word>,
    pub crates: Vec<CrateDef>,
    /// The language line at the head of the semantics.
    pub language: Option<Word>,
    pub dialect: Option<Dialect>,
    pub tokens: Vec<TokenDef>,
    pub rules: Vec<RuleDef>,
    pub blocks: Vec<BlockDef>,
}

/// A language: its layers, and the tokens and rules that result from them.
#[derive(Clone, Debug)]
pub struct Spec {
    /// Ancestors first. The last is the language's own.
    pub layers: Vec<Layer>,
    pub dialect: Dialect,
    pub tokens: Vec<TokenDef>,
    /// Those of the start symbol come first.
    pub rules: Vec<RuleDef>,
    pub crates: Vec<CrateDef>,
    /// Classes that a layer took out of the grammar. Their earlier blocks go with them.
    pub dropped_classes: Vec<(usize, String)>,
    /// What `%remove` names that is neither a token nor a rule, by layer.
    pub code_removals: Vec<(usize, Word)>,
}

impl Spec {
    /// The language's own layer.
    pub fn own(&self) -> &Layer {
        self.layers.last().expect("a spec has a layer")
    }

    pub fn name(&self) -> String {
        self.own().origin.language_name()
    }
}
