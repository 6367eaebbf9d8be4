//! A spec as it was written: read and merged, but not yet checked.

use crate::files::{Files, Origin, Place};
use std::ops::Range;

/// A piece of a spec's text, with its place in the file.
#[derive(Clone, Debug, Default)]
pub struct Word {
    pub text: String,
    pub place: Place,
}

/// Which tool's notation the spec is in.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Dialect {
    /// Patterns are in Java's syntax, and a skip that matches beats a longer token.
    #[default]
    Plcc,
    /// Patterns are in Python's syntax, and the longest match wins, whether it is a skip or a token.
    PlccNg,
}

impl Dialect {
    /// The name that `%notation` and `--notation` use.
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

/// The parts of a spec, which are separated by `%` lines.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Section {
    Lexical,
    Grammar,
    Semantics,
    /// Anything after a third `%` line. PLCC does not read it.
    Ignored,
}

/// Where a token, rule, block or precedence level was written.
#[derive(Clone, Debug, Default)]
pub struct DefinitionSite {
    /// Its line, without the indentation.
    pub line: Place,
    /// The comment lines just above it.
    pub comments: Vec<Place>,
    /// Its layer, as an index into [`Spec::layers`]. The reader leaves it 0, and `layer::read_ancestry` fills
    /// it in.
    pub layer: usize,
}

impl DefinitionSite {
    pub(crate) fn at(line: Place) -> DefinitionSite {
        DefinitionSite { line, ..DefinitionSite::default() }
    }
}

/// A line of the lexical section, or a token that the spec implies.
#[derive(Clone, Debug)]
pub struct TokenDef {
    pub name: Word,
    pub skip: bool,
    /// The text between the quotes. A line that could not be read has none.
    pub pattern: Option<Word>,
    pub double_quoted: bool,
    /// The rest of a `from 'OPEN' to 'CLOSE'` definition. `pattern` then holds `OPEN`.
    pub spanning: Option<Spanning>,
    /// Whether it matches only at the start of a source.
    pub at_source_start: bool,
    /// Whether it comes from a quoted text or from `%indentation`. That is then where it is `written`.
    pub is_implied: bool,
    pub written: DefinitionSite,
}

impl TokenDef {
    pub(crate) fn implied(name: Word, pattern: Option<Word>, written: DefinitionSite) -> TokenDef {
        TokenDef {
            name,
            skip: false,
            pattern,
            double_quoted: false,
            spanning: None,
            at_source_start: false,
            is_implied: true,
            written,
        }
    }

    /// This token with one of its marks in place of its first pattern.
    pub(crate) fn with_pattern(&self, mark: &Quoted) -> TokenDef {
        let pattern = Some(Word { text: mark.text.clone(), place: mark.place });
        TokenDef { pattern, double_quoted: mark.double_quoted, ..self.clone() }
    }

    /// What follows the name in its definition. For an implied token, that is the quoted text or the directive.
    pub fn pattern_as_written<'a>(&self, files: &'a Files) -> &'a str {
        let after_name = self.name.place.at_end().through(self.written.line);
        files.text(if self.is_implied { self.written.line } else { after_name }).trim()
    }
}

/// The tokens that `%indentation` makes.
pub const INDENTATION_TOKENS: [&str; 3] = ["NEWLINE", "INDENT", "DEDENT"];

/// An `%indentation` line.
#[derive(Clone, Debug)]
pub struct IndentationDef {
    /// Each opening bracket, followed by its closing one.
    pub brackets: Vec<SymbolDef>,
    pub written: DefinitionSite,
}

/// A pattern's text, between its quotes.
#[derive(Clone, Debug)]
pub struct Quoted {
    pub text: String,
    pub place: Place,
    pub double_quoted: bool,
}

/// How a token that may span lines ends, as in `from '/\*' to '\*/' nested`.
#[derive(Clone, Debug)]
pub struct Spanning {
    pub close: Quoted,
    /// Text that matches this pattern does not close the token, like `\"` in a string.
    pub escape: Option<Quoted>,
    /// Whether each opening mark inside the token needs a closing mark of its own.
    pub nested: bool,
}

/// A symbol in a rule: `NAME` or `'text'`, or either or a nonterminal in angle brackets, with an optional label.
#[derive(Clone, Debug)]
pub struct SymbolDef {
    /// For a quoted text, its place is that of the text with its quotes. Once the layers are merged, its text is
    /// the name of the token.
    pub name: Word,
    /// The text between the quotes, if it has them.
    pub quoted_text: Option<String>,
    pub bracketed: bool,
    /// The name after `<name>`. It names a class on the left side of a rule, and a field on the right.
    pub label: Option<Word>,
    /// The symbol as written, with its brackets and label.
    pub whole: Word,
}

impl SymbolDef {
    /// A token that is not kept in a field.
    pub(crate) fn bare(word: Word) -> SymbolDef {
        SymbolDef { name: word.clone(), quoted_text: None, bracketed: false, label: None, whole: word }
    }
}

/// A line of the grammar section.
#[derive(Clone, Debug)]
pub struct RuleDef {
    pub left: SymbolDef,
    /// Whether it is a list: a `**=` or `++=` rule.
    pub repeats: bool,
    /// Whether it is a `++=` rule, which also `repeats`.
    pub one_or_more: bool,
    /// The symbols of the right side, including the symbols inside optional parts.
    pub right: Vec<SymbolDef>,
    pub optionals: Vec<Optional>,
    /// The token between a list's elements: `COMMA` in `+COMMA`.
    pub separator: Option<SymbolDef>,
    /// Whether the right side had an error, and so says nothing about the grammar.
    pub broken: bool,
    pub written: DefinitionSite,
}

/// `[SYMBOLS]` in a rule.
#[derive(Clone, Debug)]
pub struct Optional {
    /// Its symbols, as a range of indices into the rule's right side.
    pub items: Range<usize>,
    /// Whether it is written `[SYMBOLS]!`. If the next token could either begin the part or follow it, the
    /// parser then takes the part. That is how a dangling `else` goes to the nearest `if`.
    pub is_greedy: bool,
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

/// Where a new precedence level goes, relative to the level of another class.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Relation {
    Like,
    TighterThan,
    LooserThan,
}

/// Operators that bind equally tightly: a `%left`, `%right` or `%nonassoc` line.
#[derive(Clone, Debug)]
pub struct PrecedenceLevel {
    pub associativity: Associativity,
    pub classes: Vec<Word>,
    /// A clause such as `tighter than Add`, which places this level relative to an earlier one.
    pub anchor: Option<(Relation, Word)>,
    pub written: DefinitionSite,
}

/// The class name for the nonterminal `name`: `exp` gives `Exp`.
pub fn class_name(name: &str) -> String {
    let mut characters = name.chars();
    characters.next().map(|first| first.to_uppercase().chain(characters).collect()).unwrap_or_default()
}

impl RuleDef {
    pub(crate) fn empty(left: SymbolDef, written: DefinitionSite) -> RuleDef {
        RuleDef {
            left,
            repeats: false,
            one_or_more: false,
            right: Vec::new(),
            optionals: Vec::new(),
            separator: None,
            broken: false,
            written,
        }
    }

    /// The symbols of the right side, and then the separator.
    pub fn symbols(&self) -> impl Iterator<Item = &SymbolDef> {
        self.right.iter().chain(&self.separator)
    }

    pub(crate) fn symbols_mut(&mut self) -> impl Iterator<Item = &mut SymbolDef> {
        self.right.iter_mut().chain(&mut self.separator)
    }

    /// The class of the rule's nonterminal: `Exp` for `<exp>:Lit ::= ...`.
    pub fn base_class(&self) -> String {
        class_name(&self.left.name.text)
    }

    /// Which optional part holds the symbol at `index`, if any does.
    pub fn optional_at(&self, index: usize) -> Option<usize> {
        let found = self.optionals.partition_point(|optional| optional.items.end <= index);
        let optional = self.optionals.get(found)?;
        optional.items.contains(&index).then_some(found)
    }

    /// The whole rule, with single spaces.
    pub fn text(&self) -> String {
        let arrow = match (self.repeats, self.one_or_more) {
            (false, _) => "::=",
            (true, false) => "**=",
            (true, true) => "++=",
        };
        let mut words: Vec<String> = self.right.iter().map(|symbol| symbol.whole.text.clone()).collect();
        for Optional { items, is_greedy, .. } in &self.optionals {
            words[items.start].insert(0, '[');
            words[items.end - 1] += if *is_greedy { "]!" } else { "]" };
        }
        words.extend(self.separator.iter().map(|token| format!("+{}", token.whole.text)));
        words.insert(0, format!("{} {arrow}", self.left.whole.text));
        words.join(" ")
    }

    /// The class of the rule itself: `Lit` for `<exp>:Lit ::= ...`. An alternative that is named like its
    /// nonterminal's class gets a `_`, so `<exp>:Exp` gives `Exp_`.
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
    /// The word after the colon, as `init` in `Program:init`.
    pub hook: Option<Word>,
    pub code: Place,
    pub written: DefinitionSite,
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
    /// The argument of each `%extends`.
    pub extends: Vec<Word>,
    /// The layers that `extends` names, as indices into [`Spec::layers`].
    pub parents: Vec<usize>,
    /// The names on its `%remove` lines.
    pub removals: Vec<Word>,
    pub start: Option<Word>,
    pub crates: Vec<CrateDef>,
    /// The line, such as `Java`, that names the language of the semantics.
    pub language: Option<Word>,
    /// The notation that its text implies, if any. For example, only plcc-ng writes `<exp:Lit>`.
    pub dialect: Option<Dialect>,
    /// The notation that `%notation` names.
    pub notation: Option<Dialect>,
    pub whole_file: bool,
    pub lookahead: bool,
    pub indentation: Option<IndentationDef>,
    pub levels: Vec<PrecedenceLevel>,
    /// Where each section begins: at the start of each file, after each include, and at each `%`.
    pub sections: Vec<(Place, Section)>,
    /// The argument of each `%include`, with the file that was found for it.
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
    /// Whether `dialect` is only the default, since no layer declares or implies a notation.
    pub dialect_is_assumed: bool,
    /// Whether a source file holds exactly one program (`%whole-file`), and not a sequence of programs.
    pub whole_file: bool,
    /// Whether a choice may read as many tokens as it needs (`%lookahead`).
    pub lookahead: bool,
    /// The latest layer's `%indentation`.
    pub indentation: Option<IndentationDef>,
    /// The precedence levels, loosest first. No level is empty or has an anchor.
    pub levels: Vec<PrecedenceLevel>,
    pub tokens: Vec<TokenDef>,
    /// The rules of the start symbol come first.
    pub rules: Vec<RuleDef>,
    pub crates: Vec<CrateDef>,
    /// Each class that a layer took out of the grammar, with the index of that layer. The blocks that
    /// earlier layers wrote for the class are dropped too.
    pub dropped_classes: Vec<(usize, String)>,
    /// Each `%remove` target that is neither a token nor a rule, and so should name code, with the index
    /// of its layer.
    pub code_removals: Vec<(usize, Word)>,
}

impl Spec {
    /// The language's own layer.
    pub fn own(&self) -> &Layer {
        self.layers.last().expect("a spec has a layer")
    }

    /// The directives on its syntax that a stand-alone copy of this spec needs, a line each.
    pub fn notation_lines(&self, files: &Files) -> String {
        let mut lines = Vec::new();
        if self.dialect == Dialect::PlccNg || self.layers.iter().any(|layer| layer.notation.is_some()) {
            lines.push(format!("%notation {}", self.dialect.name()));
        }
        if self.whole_file {
            lines.push("%whole-file".to_owned());
        }
        lines.extend(self.indentation.iter().map(|it| files.text(it.written.line).to_owned()));
        if self.lookahead {
            lines.push("%lookahead".to_owned());
        }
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
