//! The loop over sources and over the programs in each.

use super::prompt::{self, Prompt};
use super::{Options, report, stop};
use crate::error::Cause;
use crate::heap::{Alarm, Stack};
use crate::scan::{Cursor, EntryInput, Input, ReaderInput, Syntax, TextInput, WholeInput, unreadable};
use crate::support::guard;
use crate::text::source::KEPT_BYTES;
use crate::{Env, Result, fail, output, record};
use std::fs::File;
use std::io::{self, IsTerminal};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::rc::Rc;

/// What a session does with its input.
#[derive(Clone, Copy)]
pub enum Work {
    /// Lists tokens.
    Scan,
    /// Parses programs.
    Parse,
    /// Runs programs.
    Run {
        /// The top-level environment, if the language has one.
        top_env: fn() -> Option<Env>,
    },
}

impl Work {
    pub(super) fn top_env(self) -> Option<Env> {
        match self {
            Work::Run { top_env } => top_env(),
            _ => None,
        }
    }
}

/// Handles the program, or the token, that the cursor is at.
type Action<'a> = &'a mut dyn FnMut(&mut Cursor) -> Result<()>;

/// How a session interacts with the user while it reads a source.
#[derive(Clone, Copy, PartialEq)]
enum Interaction {
    /// With no prompts, as for a file.
    Plain,
    /// With a prompt before each program, as PLCC does for a pipe.
    Prompted,
    /// At a terminal, where the session goes on after an error.
    Terminal,
}

/// How much of a source is read before it is parsed.
#[derive(Clone, Copy, PartialEq)]
enum ReadUnit {
    /// No more than the parser asks for.
    Lines,
    /// One entry at a prompt, in a language with `%whole-file` or `%indentation`.
    Entry,
    /// All of it, so that every syntax error can be found.
    Whole,
}

/// One run of `scan`, `parse`, `rep` or `run`.
pub struct Session {
    options: Options,
    syntax: Rc<Syntax>,
    work: Work,
    /// The file that `:load` has just asked for.
    file_to_load: Rc<std::cell::Cell<Option<PathBuf>>>,
    failed: bool,
}

impl Session {
    /// Prepares a run.
    pub fn new(options: Options, syntax: Syntax, work: Work) -> Session {
        Session { options, syntax: Rc::new(syntax), work, file_to_load: Rc::default(), failed: false }
    }

    /// Calls `action` until every source is used up, and gives the exit status.
    pub fn run(mut self, action: Action) -> ExitCode {
        if let Some(path) = self.options.record.clone() {
            let write = move |json: &str| {
                std::fs::write(&path, json).or_else(|error| fail!("cannot write {}: {error}", path.display()))
            };
            record::start(Box::new(write), self.options.record_limit);
        }
        self.on_program_stack(|session| Alarm::during(|alarm| _ = session.read_sources(alarm, action)))
    }

    /// Like [`Session::run`], for one text that is read as a file with this name would be.
    #[cfg(in_page)]
    pub(super) fn run_text(mut self, name: &str, text: &str, action: Action) {
        self.on_program_stack(|session| {
            _ = session.read_source(name, Box::new(TextInput::new(text)), Interaction::Plain, action);
        });
    }

    /// Calls `work` within the limit on memory, saves any recording, and gives the exit status.
    fn on_program_stack(&mut self, work: impl FnOnce(&mut Session)) -> ExitCode {
        let result = guard::new_stack().map(|mut stack: Stack| {
            stack.run(|| {
                if let Some(limit) = self.options.memory_limit {
                    stop::limit_memory(limit);
                }
                work(self);
            });
        });
        if let Err(error) = result.and_then(|()| record::finish()) {
            self.fail(&error);
        }
        output::flush();
        ExitCode::from(u8::from(self.failed))
    }

    fn read_sources(&mut self, alarm: Alarm, action: Action) -> ControlFlow<()> {
        let options = self.options.clone();
        let reads_stdin = options.then_stdin || (options.files.is_empty() && options.programs.is_empty());
        let interactive = reads_stdin && io::stdin().is_terminal() && !matches!(self.work, Work::Scan);
        if interactive || options.record.is_some() {
            stop::catch_interrupts(alarm.clone());
        }
        if let Some(limit) = options.time_limit {
            stop::limit_time(limit, alarm);
        }
        for path in &options.files {
            self.read_file(path, action)?;
        }
        for program in &options.programs {
            self.read_source("<-e>", Box::new(TextInput::new(program)), Interaction::Plain, action)?;
        }
        if !reads_stdin {
            return ControlFlow::Continue(());
        }
        let pipe = || Box::new(ReaderInput::new("standard input", io::stdin()));
        if !interactive {
            let prompted = options.always_prompt && !options.no_prompt;
            let interaction = if prompted { Interaction::Prompted } else { Interaction::Plain };
            return self.read_source("<stdin>", pipe(), interaction, action);
        }
        let prompt =
            Prompt::new(self.syntax.clone(), self.work, !options.no_prompt, self.file_to_load.clone());
        let input: Box<dyn Input> = match prompt {
            Ok(prompt) => Box::new(prompt),
            Err(_) => pipe(),
        };
        self.read_source("<stdin>", input, Interaction::Terminal, action)
    }

    fn read_file(&mut self, path: &Path, action: Action) -> ControlFlow<()> {
        let name = path.display().to_string();
        if name == "-" {
            let input = Box::new(ReaderInput::new("standard input", io::stdin()));
            return self.read_source("<stdin>", input, Interaction::Plain, action);
        }
        match File::open(path) {
            Ok(file) => {
                self.read_source(&name, Box::new(ReaderInput::new(&name, file)), Interaction::Plain, action)
            }
            Err(error) => {
                let hint = similar_file(path).map(|similar| format!("did you mean `{}`?", similar.display()));
                self.fail(&unreadable(&name, error).with_notes(hint));
                ControlFlow::Break(())
            }
        }
    }

    /// Calls `action` on each program of one source. Returns `Break` if no further source should be read.
    fn read_source(
        &mut self,
        name: &str,
        input: Box<dyn Input>,
        interaction: Interaction,
        action: Action,
    ) -> ControlFlow<()> {
        let read_unit = self.read_unit(interaction);
        let input = match read_unit {
            ReadUnit::Lines => input,
            ReadUnit::Entry => Box::new(EntryInput::new(self.syntax.clone(), input)),
            ReadUnit::Whole => Box::new(WholeInput { name: name.to_owned(), source: input }),
        };
        let mut cursor = Cursor::new(self.syntax.clone(), name, input);
        let kept_bytes = match self.work {
            Work::Run { .. } if record::is_recording() => usize::MAX,
            Work::Run { .. } => KEPT_BYTES,
            // `scan` and `parse` run nothing, so their errors quote only recent text.
            _ => KEPT_BYTES / 64,
        };
        cursor.configure(self.options.trace, kept_bytes);
        let mut parse_if_empty = self.parses_empty(name, interaction);
        loop {
            if read_unit == ReadUnit::Entry && cursor.has_finished_entry() {
                cursor.next_entry();
            }
            // Only the first program of a source may be empty.
            let even_if_empty = std::mem::take(&mut parse_if_empty);
            let error = match self.handle_next(&mut cursor, name, interaction, even_if_empty, action) {
                Ok(true) => continue,
                Ok(false) => return ControlFlow::Continue(()),
                Err(error) => error,
            };
            if error.cause() == Cause::Exit {
                return ControlFlow::Break(());
            }
            if interaction == Interaction::Terminal && error.cause() != Cause::Input && !stop::time_is_up() {
                self.recover_at_prompt(&error, action);
                cursor.discard();
                continue;
            }
            self.fail(&error);
            match error.cause() {
                _ if stop::time_is_up() => return ControlFlow::Break(()),
                Cause::Program if read_unit == ReadUnit::Whole => {
                    cursor.further_errors(&error).iter().for_each(report);
                    if !(self.options.keep_going && cursor.is_between_programs()) {
                        return ControlFlow::Continue(());
                    }
                }
                Cause::Program if self.options.keep_going => cursor.skip_failed_program(),
                _ => return ControlFlow::Continue(()),
            }
        }
    }

    fn read_unit(&self, interaction: Interaction) -> ReadUnit {
        match (self.work, interaction) {
            (Work::Scan, _) => ReadUnit::Lines,
            (_, Interaction::Plain) if self.syntax.whole_file || self.options.all_errors => ReadUnit::Whole,
            (_, Interaction::Plain) => ReadUnit::Lines,
            _ if self.syntax.whole_file || self.syntax.indentation.is_some() => ReadUnit::Entry,
            _ => ReadUnit::Lines,
        }
    }

    /// Whether to parse this source as a program even if it has no tokens. Standard input that is read after
    /// files or `-e` programs is optional, so it is not parsed if it is empty.
    fn parses_empty(&self, name: &str, interaction: Interaction) -> bool {
        let is_extra = name == "<stdin>" && self.options.files.len() + self.options.programs.len() > 0;
        let is_parsed = !matches!(self.work, Work::Scan);
        self.syntax.parses_empty_source() && is_parsed && interaction == Interaction::Plain && !is_extra
    }

    /// Handles one program, and says whether there was one.
    #[inline]
    fn handle_next(
        &self,
        cursor: &mut Cursor,
        name: &str,
        interaction: Interaction,
        even_if_empty: bool,
        action: Action,
    ) -> Result<bool> {
        if interaction == Interaction::Prompted {
            output::print(format_args!("{}", prompt::MAIN_PROMPT));
        }
        if cursor.at_end()? && !even_if_empty {
            return Ok(false);
        }
        if self.options.verbose {
            let name = if name == "<stdin>" { "stdin" } else { name };
            output::print(format_args!("[{name}]{}", if self.options.trace { "\n" } else { "" }));
        }
        action(cursor)?;
        if let Work::Run { top_env } = self.work {
            record::reprint_types();
            record::program_done(top_env);
            output::flush();
        }
        Ok(true)
    }

    /// Handles an error at the prompt. `:load` arrives as an error too, and its file is run here.
    fn recover_at_prompt(&mut self, error: &crate::Error, action: Action) {
        if let Some(path) = self.file_to_load.take() {
            let failed_before = self.failed;
            _ = self.read_file(&path, action);
            self.failed = failed_before;
        } else if error.cause() != Cause::Abandon {
            output::finish_line();
            report(error);
        }
    }

    fn fail(&mut self, error: &crate::Error) {
        self.failed = true;
        record::reprint_types();
        report(error);
    }
}

/// A file whose name differs from the `missing` one by letter case, or by an added extension.
fn similar_file(missing: &Path) -> Option<PathBuf> {
    let wanted = missing.file_name()?.to_str()?.to_lowercase();
    if missing.exists() {
        return None;
    }
    let names =
        Path::new(".").join(missing.parent()?).read_dir().ok()?.flatten().map(|entry| entry.file_name());
    let is_alike = |name: &std::ffi::OsString| {
        name.to_string_lossy()
            .to_lowercase()
            .strip_prefix(&wanted)
            .is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
    };
    names.filter(is_alike).min().map(|name| missing.with_file_name(name))
}
