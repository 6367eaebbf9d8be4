//! From bytes to tokens. The generated parsers and the tool's table-driven one share all of it.

mod backtrack;
mod cursor;
mod decode;
mod input;
mod matcher;
mod parse_error;
mod syntax;

pub use backtrack::{Backtracking, PatternText};
pub use cursor::{Cursor, MAX_NESTING};
pub use decode::decode;
#[cfg(feature = "console")]
pub(crate) use input::unreadable;
pub use input::{Input, ReaderInput, TextInput};
pub use syntax::{
    DEAD, END, ERROR, LINE, NONE, RuleInfo, SKIP_BIT, Syntax, Table, TokenId, TokenInfo, TokenRole,
};
