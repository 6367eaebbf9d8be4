//! `%lookahead`: makes a choice that one token cannot, by reading as far as it takes.
//!
//! A *way* is one option of a choice: an alternative, an operator, or taking or leaving a list's round or an
//! optional part. A choice is *contested* on a token that more than one of its ways could go on with.
//!
//! At such a token, the parser has `simulation` follow all those ways side by side, building nothing, until
//! one is left. ANTLR's adaptive LL(*) does the same (Parr, Harwell and Fisher, 2014), and then starts again
//! for each choice inside the text that it has read. Here the simulation keeps a `history` of those inner
//! choices, and the parser takes them from that. So no token is simulated twice, however deep the nesting.
//!
//! `table` has the grammar in the form that the simulation runs. `choose` is what the parsers call, and
//! `recogniser` serves error recovery and the prompt.

mod choose;
mod history;
mod recogniser;
mod simulation;
mod table;

pub(super) use choose::Chooser;
pub use choose::NO_WAY;
pub(super) use recogniser::LookaheadRecogniser;
pub use table::{LookaheadTable, RETURN, Step, Way};
