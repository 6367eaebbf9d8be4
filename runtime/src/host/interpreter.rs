//! A language embedded in a Rust program.

use crate::error::Cause;
use crate::heap::{self, Stack};
use crate::scan::{Cursor, Syntax, TextInput};
use crate::support::guard;
use crate::support::state::{self, Statics};
use crate::{Binding, Env, Result, Val, fail, output};
use std::rc::Rc;

/// What the generator tells the runtime about a language whose programs are `P`.
pub struct Language<P> {
    /// The scanner's tables and the names of tokens and rules.
    pub syntax: fn() -> Syntax,
    /// Reads one program.
    pub parse: fn(&mut Cursor) -> Result<P>,
    /// Runs one program.
    pub run: fn(&P) -> Result<()>,
    /// The first `static` of the language whose type is the runtime's `Env`.
    pub top_env: fn() -> Option<Env>,
}

impl<P> Language<P> {
    pub(crate) fn parse_and_run(&self, cursor: &mut Cursor) -> Result<()> {
        let (program, span) = cursor.program(self.parse)?;
        (self.run)(&program).map_err(|error| error.at(span))
    }
}

/// A generated language with its own definitions and its own captured output.
///
/// The function `interpreter()` of a generated module makes one. `P` is the type of the
/// language's start symbol. See [`include_language!`](crate::include_language).
///
/// ```
/// # use plcc_runtime::*;
/// # include!(concat!(env!("CARGO_MANIFEST_DIR"), "/src/host/doc_language.rs"));
/// # fn main() -> Result<()> {
/// // In `names`, a program is one name, and running it prints that name's value.
/// let mut interpreter = names::interpreter();
/// interpreter.bind("width", 3)?;
/// interpreter.run("width width")?;
/// assert_eq!(interpreter.take_output(), "3\n3\n");
/// assert_eq!(interpreter.run("height").unwrap_err().message(), "no binding for height");
///
/// let programs = interpreter.parse("width")?;
/// assert_eq!(interpreter.eval(|| names::env().apply_env(programs[0]))?, 3);
/// # Ok(()) }
/// ```
pub struct Interpreter<P> {
    language: Language<P>,
    syntax: Rc<Syntax>,
    statics: Statics,
    output: String,
    stack: Option<Stack>,
}

impl<P> Interpreter<P> {
    #[doc(hidden)]
    pub fn new(language: Language<P>) -> Self {
        let syntax = Rc::new((language.syntax)());
        Interpreter { language, syntax, statics: Vec::new(), output: String::new(), stack: None }
    }

    /// Defines `name` in the top-level environment, or changes its value there.
    pub fn bind(&mut self, name: &str, val: impl Into<Val>) -> Result<()> {
        let (top_env, binding) = (self.language.top_env, Binding::new(name, val));
        self.eval(|| match top_env() {
            Some(env) => env.define(binding),
            None => fail!("cannot bind {name}: the language has no `static` of the runtime's Env"),
        })
    }

    /// Parses all the programs in `source` without running them.
    pub fn parse(&mut self, source: &str) -> Result<Vec<P>> {
        let (mut cursor, parse) = (self.cursor(source), self.language.parse);
        self.eval(|| {
            let mut programs = Vec::new();
            while !cursor.at_end()? {
                programs.push(cursor.program(parse)?.0);
            }
            Ok(programs)
        })
    }

    /// Parses and runs each program in `source`, up to the first error.
    pub fn run(&mut self, source: &str) -> Result<()> {
        let (mut cursor, language) = (self.cursor(source), Language { ..self.language });
        let result = self.eval(|| {
            while !cursor.at_end()? {
                language.parse_and_run(&mut cursor)?;
            }
            Ok(())
        });
        result.or_else(|error| if error.cause() == Cause::Exit { Ok(()) } else { Err(error) })
    }

    /// Calls `work` as part of this interpreter: with its statics, its captured output and a
    /// stack that is guarded. Call the methods of parsed nodes in here.
    pub fn eval<R>(&mut self, work: impl FnOnce() -> Result<R>) -> Result<R> {
        let stack = match &mut self.stack {
            Some(stack) => stack,
            empty => empty.insert(guard::new_stack()?),
        };
        let (statics, captured) = (&mut self.statics, &mut self.output);
        state::swap(statics);
        let outer = output::capture(Some(std::mem::take(captured)));
        let _restore = scopeguard::guard((), |()| {
            state::swap(statics);
            *captured = output::capture(outer).unwrap_or_default();
        });
        stack.run(work)
    }

    /// What the programs have printed since this was last called.
    pub fn take_output(&mut self) -> String {
        std::mem::take(&mut self.output)
    }

    fn cursor(&self, source: &str) -> Cursor {
        Cursor::new(self.syntax.clone(), "<string>", Box::new(TextInput::new(source)))
    }
}

impl<P> Drop for Interpreter<P> {
    fn drop(&mut self) {
        self.statics.clear();
        heap::collect();
    }
}
