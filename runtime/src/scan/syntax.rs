//! The tables that the generator builds for a language.

use super::boundary::BoundaryPattern;
use super::{Backtracking, BoundaryTable};
use std::borrow::Cow;

/// A token or skip rule, by its place in the lexical section; or `END`, `ERROR` or `LINE`.
pub type TokenId = u16;

/// No rule.
pub const NONE: TokenId = TokenId::MAX;
/// The end of the input.
pub const END: TokenId = 0x7FFF;
/// A character that no rule matches.
pub const ERROR: TokenId = 0x7FFE;
/// A whole line, in line mode.
pub const LINE: TokenId = 0x7FFD;
/// Marks a skip rule in the `outcome` column of a [`Table`].
pub const SKIP_BIT: TokenId = 0x8000;
/// The state in which nothing more can match.
pub const DEAD: u16 = 0;

/// What the scanner does with a match.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenRole {
    /// Passes it on.
    Token,
    /// Drops it.
    Skip,
    /// Passes it on, and reads whole lines until it matches again.
    LineToggle,
}

/// One rule of the lexical section.
#[derive(Clone, Debug)]
pub struct TokenInfo {
    /// Its name in the spec.
    pub name: Cow<'static, str>,
    /// The only text that it matches, or else empty.
    pub literal: Cow<'static, str>,
    /// What a match means.
    pub role: TokenRole,
}

/// One nonterminal.
#[derive(Clone, Debug)]
pub struct RuleInfo {
    /// Its class name, as in "Exp cannot begin with".
    pub name: Cow<'static, str>,
    /// The tokens that it can begin with.
    pub first: Cow<'static, [TokenId]>,
    /// The tokens that can follow it, if it can be empty.
    pub follow: Cow<'static, [TokenId]>,
}

/// What a parser has yet to read.
#[derive(Clone, Copy, Debug)]
pub enum Goal {
    /// One token.
    Token(TokenId),
    /// A nonterminal, by its place among the [`RuleInfo`]s.
    Rule(u32),
    /// Nothing. It follows a right operand, and says how firmly the operator holds that.
    Floor(u32),
}

/// A cell of the LL(1) table: one way to read a nonterminal.
#[derive(Clone, Debug)]
pub struct Way {
    /// The nonterminal.
    pub rule: u32,
    /// The tokens that choose this way, in order. With none, any token does that no earlier way takes.
    pub chosen_by: Cow<'static, [TokenId]>,
    /// How tightly it binds, if it is an operator that follows its left operand. Otherwise 0.
    pub power: u32,
    /// What is then read.
    pub goals: Cow<'static, [Goal]>,
}

/// A deterministic automaton that runs all the ordinary patterns at once.
///
/// State 1 starts a line and state 2 starts anywhere else. Nothing matches past a newline.
#[derive(Clone, Debug)]
pub struct Table {
    /// The column for each of the 256 bytes.
    pub columns: Cow<'static, [u8]>,
    /// How many columns there are.
    pub width: usize,
    /// Little-endian 16-bit cells. A state has its `width` successors, then the first token that
    /// matches there, the first skip that does, and the outcome. The outcome is the rule that wins
    /// if the match ends there, or `NONE` where that depends on what matched earlier.
    pub cells: Cow<'static, [u8]>,
}

/// A state, laid out so that a byte indexes it directly.
pub(super) type Row = [u16; 256];

// These three bytes never occur in UTF-8, which leaves their cells free.
pub(super) const FIRST_TOKEN: usize = 0xFD;
pub(super) const FIRST_SKIP: usize = 0xFE;
pub(super) const OUTCOME: usize = 0xFF;
pub(super) const LINE_START: usize = 1;
pub(super) const MID_LINE: usize = 2;

impl Table {
    pub(super) fn rows(&self) -> Vec<Row> {
        let expand = |state: &[u8]| -> Row {
            let cell = |column: usize| u16::from_le_bytes([state[2 * column], state[2 * column + 1]]);
            std::array::from_fn(|byte| match byte.checked_sub(FIRST_TOKEN) {
                Some(extra) => cell(self.width + extra),
                None => cell(self.columns[byte].into()),
            })
        };
        self.cells.chunks_exact(2 * (self.width + 3)).map(expand).collect()
    }
}

/// All that the scanner and the error messages need to know of a grammar.
pub struct Syntax {
    pub(crate) tokens: Cow<'static, [TokenInfo]>,
    pub(crate) rules: Cow<'static, [RuleInfo]>,
    pub(super) rows: Vec<Row>,
    pub(super) backtracking: Option<Box<dyn Backtracking>>,
    pub(super) boundary_patterns: Vec<BoundaryPattern>,
    pub(super) skips_compete: bool,
    /// For each token that spans lines, the automaton that finds the marks inside it.
    pub(super) spanning: Vec<(TokenId, Vec<Row>)>,
    pub(super) ways: Cow<'static, [Way]>,
    pub(crate) whole_file: bool,
}

impl Syntax {
    /// `rules` begins with the start symbol. With `skips_compete`, a skip wins only by length.
    pub fn new(
        tokens: Cow<'static, [TokenInfo]>,
        rules: Cow<'static, [RuleInfo]>,
        table: &Table,
        backtracking: Option<Box<dyn Backtracking>>,
        skips_compete: bool,
    ) -> Syntax {
        let (rows, spanning, ways) = (table.rows(), Vec::new(), Cow::default());
        Syntax {
            tokens,
            rules,
            rows,
            backtracking,
            boundary_patterns: Vec::new(),
            skips_compete,
            spanning,
            ways,
            whole_file: false,
        }
    }

    /// Adds a pattern with `$` or `\b`.
    pub fn with_boundary(mut self, pattern: &BoundaryTable) -> Syntax {
        self.boundary_patterns.push(BoundaryPattern::new(pattern));
        self
    }

    /// Makes `token` go on from its pattern to a closing mark. The rules of `inside` are [`Mark`]s.
    ///
    /// [`Mark`]: super::Mark
    pub fn with_spanning(mut self, token: TokenId, inside: &Table) -> Syntax {
        self.spanning.push((token, inside.rows()));
        self
    }

    /// Adds the parse table, in the order of the rules. With `whole_file`, a source is one program.
    pub fn with_ways(self, ways: Cow<'static, [Way]>, whole_file: bool) -> Syntax {
        Syntax { ways, whole_file, ..self }
    }

    /// Whether a source with no tokens is a program. In plcc-ng it is, if the start rule can be empty.
    pub fn parses_empty_source(&self) -> bool {
        self.whole_file || self.skips_compete && self.rules.first().is_some_and(|it| !it.follow.is_empty())
    }

    /// The name of a token, as PLCC prints it.
    pub fn token_name(&self, token: TokenId) -> &str {
        match token {
            END => "$EOF",
            ERROR => "$ERROR",
            LINE => "$LINE",
            _ => &self.tokens[usize::from(token)].name,
        }
    }

    pub(super) fn role(&self, token: TokenId) -> TokenRole {
        self.tokens[usize::from(token)].role
    }
}
