//! Reading programs: decoding bytes, scanning tokens, and reporting syntax errors.
//!
//! Start with [`Cursor`], through which a parser reads tokens, and [`Syntax`], a language's tables.
//! The generated parsers and the tool's table-driven parser both use this code.

mod backtrack;
mod boundary;
mod cursor;
mod decode;
#[cfg(feature = "console")]
mod entries;
mod indentation;
mod input;
mod lookahead;
mod matcher;
mod openings;
mod parse_error;
mod pasted;
mod queue;
mod recogniser;
mod recovery;
mod repeating_mark;
mod spanning;
mod syntax;
mod tokenise;
mod trace;

pub use backtrack::{Backtracking, PatternText};
pub use boundary::{BoundaryTable, CHARACTER_KINDS};
pub use cursor::{Cursor, MAX_NESTING, Operand};
pub use decode::decode;
#[cfg(feature = "console")]
pub(crate) use entries::{EntryInput, WholeInput};
pub use indentation::IndentationTokens;
#[cfg(feature = "console")]
pub(crate) use input::unreadable;
pub use input::{Input, ReaderInput, TextInput};
pub use lookahead::{LookaheadTable, NO_WAY, RETURN, Step, Way};
pub use pasted::{Pasted, pasted};
pub use recovery::{SyntaxError, first_syntax_error, syntax_errors};
pub use repeating_mark::{RepeatingMark, RepeatingMarkText};
pub use spanning::Mark;
pub use syntax::{
    DEAD, END, ERROR, Goal, LINE, NONE, RuleInfo, SKIP_BIT, Syntax, Table, TableEntry, TokenId, TokenInfo,
    TokenRole,
};
pub use tokenise::{Lexeme, lexemes};
pub use trace::{TraceItem, collect_parse_trace};
