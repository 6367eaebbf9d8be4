//! The tables that the generator builds for a language.
//!
//! A *rule* that is a [`TokenId`] is a token or a skip of the lexical section. A *rule* that is a `u32` is a
//! nonterminal of the grammar, by its index among the [`RuleInfo`]s. Nonterminal 0 is the start symbol.

use super::boundary::BoundaryPattern;
use super::spanning::Closing;
use super::{Backtracking, BoundaryTable, IndentationTokens, LookaheadTable, RepeatingMark};
use std::borrow::Cow;

/// The index of a token or skip rule in the lexical section; or `END`, `ERROR` or `LINE`.
pub type TokenId = u16;

/// No rule.
pub const NONE: TokenId = TokenId::MAX;
/// The end of the input.
pub const END: TokenId = 0x7FFF;
/// A character that no rule matches.
pub const ERROR: TokenId = 0x7FFE;
/// A whole line, in line mode.
pub const LINE: TokenId = 0x7FFD;
/// Set in a state's outcome (see [`Table::cells`]) if the winning rule is a skip.
pub const SKIP_BIT: TokenId = 0x8000;
/// The state in which nothing more can match.
pub const DEAD: u16 = 0;

/// What the scanner does with a match.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenRole {
    /// Gives it to the parser.
    Token,
    /// Drops it.
    Skip,
    /// Gives it to the parser and starts line mode: each line is one token, until the rule matches again.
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
    /// The tokens that can follow it, if it can match nothing. Otherwise the list is empty.
    pub follow: Cow<'static, [TokenId]>,
}

/// What a parser has yet to read.
#[derive(Clone, Copy, Debug)]
pub enum Goal {
    /// One token.
    Token(TokenId),
    /// A nonterminal, by its index among the [`RuleInfo`]s.
    Rule(u32),
    /// A marker that reads no input. It follows an operator's right operand, and holds the binding power
    /// that a later operator must exceed to take that operand.
    Floor(u32),
}

/// A cell of the LL(1) table: one way to read a nonterminal.
#[derive(Clone, Debug)]
pub struct TableEntry {
    /// The nonterminal.
    pub rule: u32,
    /// The look-ahead tokens that select this entry, sorted. If empty, it is the default for the nonterminal.
    pub chosen_by: Cow<'static, [TokenId]>,
    /// The binding power, if this entry reads an operator that follows its left operand. Otherwise 0.
    pub power: u32,
    /// What the parser must then read, in order.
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
    /// Little-endian 16-bit numbers, `width + 3` for each state:
    ///
    /// - the next state, for each column;
    /// - the first token rule that matches in this state, or `NONE`;
    /// - the first skip rule that matches in this state, or `NONE`;
    /// - the *outcome*: the rule that is sure to win if the match ends in this state.
    ///
    /// An outcome of `NONE` sends the scanner to its slow path. It is `NONE` where the winner depends on what
    /// matched earlier, and for a token that spans lines. It is `NONE` in every state if the language has a
    /// pattern that starts with `^`, as those for line mode do, or one that this automaton cannot run.
    pub cells: Cow<'static, [u8]>,
}

/// A state of an automaton: the next state for each byte.
pub(super) type Row = [u16; 256];

// These three bytes never occur in UTF-8, so their cells in a `Row` hold what the state matches.
// See `Table::cells`.
pub(super) const FIRST_TOKEN: usize = 0xFD;
pub(super) const FIRST_SKIP: usize = 0xFE;
pub(super) const OUTCOME: usize = 0xFF;

// The two start states of an automaton.
pub(super) const LINE_START: usize = 1;
pub(super) const MID_LINE: usize = 2;

impl Table {
    /// Expands the table, in which bytes that behave alike share a column, to one cell for each byte.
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
    /// The automaton for all the ordinary patterns.
    pub(super) rows: Vec<Row>,
    pub(super) backtracking: Option<Box<dyn Backtracking>>,
    pub(super) boundary_patterns: Vec<BoundaryPattern>,
    /// Whether a skip must be the longest match to win, as in plcc-ng.
    pub(super) skips_compete: bool,
    /// Each token that spans lines, with what finds its end.
    pub(super) spanning: Vec<(TokenId, Closing)>,
    /// The automaton of the patterns that match only at the start of a source. It is empty if there are none.
    pub(super) source_start: Vec<Row>,
    pub(crate) indentation: Option<IndentationTokens>,
    /// It takes the place of `parse_table` if the grammar has a choice that one token cannot make.
    pub(super) lookahead: Option<LookaheadTable>,
    /// The LL(1) table, sorted by nonterminal.
    pub(super) parse_table: Cow<'static, [TableEntry]>,
    /// Whether each source is exactly one program (`%whole-file`).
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
        Syntax {
            tokens,
            rules,
            rows: table.rows(),
            backtracking,
            boundary_patterns: Vec::new(),
            skips_compete,
            spanning: Vec::new(),
            source_start: Vec::new(),
            indentation: None,
            lookahead: None,
            parse_table: Cow::default(),
            whole_file: false,
        }
    }

    /// Adds a pattern with `$` or `\b`.
    pub fn with_boundary(mut self, pattern: &BoundaryTable) -> Syntax {
        self.boundary_patterns.push(BoundaryPattern::new(pattern));
        self
    }

    /// Makes `token` extend from the match of its pattern to a closing mark, which may be lines later.
    /// `inside` is an automaton whose rules are the [`Mark`]s.
    ///
    /// [`Mark`]: super::Mark
    pub fn with_spanning(mut self, token: TokenId, inside: &Table) -> Syntax {
        self.spanning.push((token, Closing::Marks(inside.rows())));
        self
    }

    /// Like [`Syntax::with_spanning`], for a closing mark that repeats a group of the opening one.
    pub fn with_repeating_mark(mut self, token: TokenId, mark: Box<dyn RepeatingMark>) -> Syntax {
        self.spanning.push((token, Closing::Repeating(mark)));
        self
    }

    /// Adds the patterns that match only at the start of a source. The table has them all as tokens, even skips.
    pub fn with_source_start(self, table: &Table) -> Syntax {
        Syntax { source_start: table.rows(), ..self }
    }

    /// Makes the scanner give tokens for line ends and indentation.
    pub fn with_indentation(self, tokens: IndentationTokens) -> Syntax {
        Syntax { indentation: Some(tokens), ..self }
    }

    /// Adds the table for choices that one token cannot make.
    pub fn with_lookahead(self, table: LookaheadTable) -> Syntax {
        Syntax { lookahead: Some(table), ..self }
    }

    /// Adds the parse table, in the order of the rules. With `whole_file`, a source is one program.
    pub fn with_parse_table(self, parse_table: Cow<'static, [TableEntry]>, whole_file: bool) -> Syntax {
        Syntax { parse_table, whole_file, ..self }
    }

    /// Whether a source with no tokens is a program. In plcc-ng it is, if the start rule can be empty.
    pub fn parses_empty_source(&self) -> bool {
        let start_can_be_empty = self.rules.first().is_some_and(|start| !start.follow.is_empty());
        // `skips_compete` is set exactly when the spec is in plcc-ng's notation.
        self.whole_file || (self.skips_compete && start_can_be_empty)
    }

    /// The only text that a token matches, or nothing if it has several.
    pub fn literal(&self, token: TokenId) -> &str {
        self.tokens.get(usize::from(token)).map_or("", |info| &info.literal)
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
