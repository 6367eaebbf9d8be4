//! A language embedded in a Rust program.

use super::context::InterpreterContext;
use super::limits::CallLimits;
use crate::error::Cause;
use crate::scan::{Cursor, Syntax, TextInput};
use crate::support::guard;
use crate::{Binding, Env, Result, Val, fail, output};
use std::rc::Rc;
use std::time::Duration;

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
    /// For a language in which every variable denotes a reference: returns the reference for a binding.
    pub make_reference: Option<fn(&Env, &Binding) -> Val>,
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
    context: InterpreterContext,
    limits: CallLimits,
}

impl<P> Interpreter<P> {
    #[doc(hidden)]
    pub fn new(language: Language<P>) -> Self {
        let syntax = Rc::new((language.syntax)());
        let context = InterpreterContext::new(language.make_reference);
        output::write_through();
        Interpreter { language, syntax, context, limits: CallLimits::default() }
    }

    /// Stops each later call of `run`, `parse` or `eval` that takes longer than this.
    pub fn set_time_limit(&mut self, limit: Option<Duration>) {
        self.limits.time = limit;
    }

    /// Stops each later call that adds more than so many MiB to the memory in use. It counts the
    /// stack, values, frames, nodes and output, and with [`Metered`](crate::Metered) everything.
    pub fn set_memory_limit(&mut self, mebibytes: Option<usize>) {
        self.limits.mebibytes = mebibytes;
    }

    /// Defines `name` in the top-level environment, or changes its value there.
    pub fn bind(&mut self, name: &str, val: impl Into<Val>) -> Result<()> {
        let top_env = self.language.top_env;
        let binding = Binding::new(name, val);
        self.eval(|| match top_env() {
            Some(env) => env.define(binding),
            None => fail!("cannot bind {name}: the language has no `static` of the runtime's Env"),
        })
    }

    /// Parses all the programs in `source` without running them.
    pub fn parse(&mut self, source: &str) -> Result<Vec<P>> {
        let mut cursor = self.cursor(source);
        let parse = self.language.parse;
        self.eval(|| cursor.programs(parse))
    }

    /// Parses and runs each program in `source`, up to the first error.
    pub fn run(&mut self, source: &str) -> Result<()> {
        let mut cursor = self.cursor(source);
        // A copy, since `eval` borrows all of `self`.
        let language = Language { ..self.language };
        let result = self.eval(|| {
            while !cursor.at_end()? {
                language.parse_and_run(&mut cursor)?;
            }
            Ok(())
        });
        match result {
            Err(error) if error.cause() == Cause::Exit => Ok(()),
            result => result,
        }
    }

    /// Calls `work` as part of this interpreter: with its statics, its captured output, its limits
    /// and a large stack. A panic becomes an error. Call the methods of parsed nodes in here.
    pub fn eval<R>(&mut self, work: impl FnOnce() -> Result<R>) -> Result<R> {
        let mut stack = guard::new_stack()?;
        self.context.enter(|| stack.run(|| self.limits.enforce(work)))
    }

    /// What the programs have printed since this was last called.
    pub fn take_output(&mut self) -> String {
        self.context.take_output()
    }

    fn cursor(&self, source: &str) -> Cursor {
        Cursor::new(self.syntax.clone(), "<string>", Box::new(TextInput::new(source)))
    }
}
