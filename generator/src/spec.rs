//! A spec as it was written: read and merged, but not yet checked.

use crate::files::{Files, Origin, Place};
use std::ops::Range;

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

impl Dialect {
    /// As `%notation` and `--notation` spell it.
    pub fn name(self) -> &'static str {
        match self {
            Dialect::Plcc => "plcc",
            Dialect::PlccNg => "plcc-ng",
        }
    }

    pub fn named(name: &str) -> Option<Dialect> {
        [Dialect::Plcc, Dialect::PlccNg].into_iter().find(|it| name.eq_ignore_ascii_case(it.name()))
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Section {
    Lexical,
    Grammar,
    Semantics,
    /// PLCC reads no further than the third section.
    Ignored,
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
    /// If it is written `from ... to ...`, all but the opening mark, which is `pattern`.
    pub spanning: Option<Spanning>,
    pub written: Written,
}

/// A pattern's text, between its quotes.
#[derive(Clone, Debug)]
pub struct Quoted {
    pub text: String,
    pub place: Place,
    pub double_quoted: bool,
}

/// How a token that may span lines ends.
#[derive(Clone, Debug)]
pub struct Spanning {
    pub close: Quoted,
    pub escape: Option<Quoted>,
    pub nested: bool,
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
    /// Whether it is a `++=` rule, which also `repeats`.
    pub one_or_more: bool,
    /// Every symbol, those in optional parts too.
    pub right: Vec<SymbolDef>,
    pub optionals: Vec<Optional>,
    pub separator: Option<Word>,
    /// Whether the right side had an error, and so says nothing about the grammar.
    pub broken: bool,
    pub written: Written,
}

/// `[SYMBOLS]` in a rule.
#[derive(Clone, Debug)]
pub struct Optional {
    /// Which symbols of the rule it holds.
    pub items: Range<usize>,
    /// Whether it is written `[SYMBOLS]!`, and so takes a token that could also follow it.
    pub nearest: bool,
    pub place: Place,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Associativity {
    Left,
    Right,
    None,
}

impl Associativity {
    pub fn directive(self) -> &'static str {
        match self {
            Associativity::Left => "%left",
            Associativity::Right => "%right",
            Associativity::None => "%nonassoc",
        }
    }
}

/// Where a level goes, beside that of another class.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Relation {
    Like,
    TighterThan,
    LooserThan,
}

/// Operators that bind equally tightly: a `%left`, `%right` or `%nonassoc` line.
#[derive(Clone, Debug)]
pub struct Level {
    pub associativity: Associativity,
    pub classes: Vec<Word>,
    pub anchor: Option<(Relation, Word)>,
    pub written: Written,
}

/// The class of the nonterminal `name`.
pub fn class_name(name: &str) -> String {
    let mut characters = name.chars();
    characters.next().map(|first| first.to_uppercase().chain(characters).collect()).unwrap_or_default()
}

impl RuleDef {
    pub(crate) fn empty(left: SymbolDef, written: Written) -> RuleDef {
        let (right, optionals) = (Vec::new(), Vec::new());
        RuleDef {
            left,
            repeats: false,
            one_or_more: false,
            right,
            optionals,
            separator: None,
            broken: false,
            written,
        }
    }

    pub fn base_class(&self) -> String {
        class_name(&self.left.name.text)
    }

    /// Which optional part holds the symbol at `index`, if any does.
    pub fn optional_at(&self, index: usize) -> Option<usize> {
        let found = self.optionals.partition_point(|optional| optional.items.end <= index);
        self.optionals.get(found).is_some_and(|optional| optional.items.contains(&index)).then_some(found)
    }

    /// The whole rule, with single spaces.
    pub fn text(&self) -> String {
        let arrow = match (self.repeats, self.one_or_more) {
            (false, _) => "::=",
            (true, false) => "**=",
            (true, true) => "++=",
        };
        let mut words: Vec<String> = self.right.iter().map(|symbol| symbol.whole.text.clone()).collect();
        for Optional { items, nearest, .. } in &self.optionals {
            words[items.start].insert(0, '[');
            words[items.end - 1] += if *nearest { "]!" } else { "]" };
        }
        words.extend(self.separator.iter().map(|name| format!("+{}", name.text)));
        words.iter().fold(format!("{} {arrow}", self.left.whole.text), |text, word| text + " " + word)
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
    /// The notation that its text shows.
    pub dialect: Option<Dialect>,
    /// The notation that `%notation` names.
    pub notation: Option<Dialect>,
    pub whole_file: bool,
    pub levels: Vec<Level>,
    /// Where each section begins: at the start of each file, after each include, and at each `%`.
    pub sections: Vec<(Place, Section)>,
    pub includes: Vec<(Word, Origin)>,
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
    /// Whether the notation is only the default, since nothing names or shows one.
    pub dialect_is_assumed: bool,
    /// Whether a source is one program.
    pub whole_file: bool,
    /// Loosest first. None is empty, and none has an anchor.
    pub levels: Vec<Level>,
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

    /// The directives that a copy of the tokens and rules needs, to mean the same with no parent.
    pub fn notation_lines(&self, files: &Files) -> String {
        let mut lines = Vec::new();
        if self.dialect == Dialect::PlccNg || self.layers.iter().any(|layer| layer.notation.is_some()) {
            lines.push(format!("%notation {}", self.dialect.name()));
        }
        lines.extend(self.whole_file.then(|| "%whole-file".to_owned()));
        for level in &self.levels {
            lines.extend(level.written.comments.iter().map(|&comment| files.text(comment).to_owned()));
            let classes: Vec<&str> = level.classes.iter().map(|class| class.text.as_str()).collect();
            lines.push(format!("{} {}", level.associativity.directive(), classes.join(" ")));
        }
        lines.into_iter().map(|line| line + "\n").collect()
    }

    pub fn name(&self) -> String {
        self.own().origin.language_name()
    }
}
