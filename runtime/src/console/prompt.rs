//! Input from a terminal: editing, history, completion and the `:` commands.

use super::{Work, paste, stop};
use crate::error::Cause;
use crate::scan::{Cursor, Input, Syntax, TextInput, decode, unreadable};
use crate::{Error, Result, output};
use rustyline::error::ReadlineError;
use rustyline::history::DefaultHistory;
use rustyline::validate::{ValidationContext, ValidationResult, Validator};
use rustyline::{CompletionType, Config, Context, Editor};
use std::cell::Cell;
use std::collections::BTreeSet;
use std::io::Write;
use std::path::PathBuf;
use std::rc::Rc;

pub(super) const MAIN_PROMPT: &str = "--> ";
const CONTINUATION_PROMPT: &str = "... ";
/// Names the file that keeps the history. `plcc-rs` sets it; without it, history is not kept.
const HISTORY_VARIABLE: &str = "PLCC_RS_HISTORY";
const COMMANDS: [&str; 3] = [":env", ":help", ":load"];
const HELP: &str = "\
:env        show the top-level environment
:load FILE  run the programs in FILE
:help       show this help
Tab completes a keyword or a defined name. Ctrl-C stops a program. Ctrl-D leaves.
";

/// An [`Input`] that reads from the line editor.
pub(super) struct Prompt {
    editor: Editor<EditorHelper, DefaultHistory>,
    history: Option<PathBuf>,
    syntax: Rc<Syntax>,
    work: Work,
    shows_prompts: bool,
    /// Where `:load` leaves its file for the session, which runs it.
    file_to_load: Rc<Cell<Option<PathBuf>>>,
}

impl Prompt {
    pub fn new(
        syntax: Rc<Syntax>,
        work: Work,
        shows_prompts: bool,
        file_to_load: Rc<Cell<Option<PathBuf>>>,
    ) -> rustyline::Result<Prompt> {
        let config = Config::builder()
            .auto_add_history(true)
            .max_history_size(1000)?
            .completion_type(CompletionType::List)
            .build();
        let mut editor = Editor::with_config(config)?;
        editor.set_helper(Some(EditorHelper { syntax: syntax.clone(), work }));
        let history = std::env::var_os(HISTORY_VARIABLE).map(PathBuf::from);
        // History is a convenience: a missing or unwritable file is no error.
        if let Some(path) = &history {
            _ = editor.load_history(path);
        }
        Ok(Prompt { editor, history, syntax, work, shows_prompts, file_to_load })
    }

    /// Whether a program can begin with the first token of `line`. In some languages, `:` can.
    fn could_be_program(&self, line: &str) -> bool {
        let mut cursor = Cursor::new(self.syntax.clone(), "<stdin>", Box::new(TextInput::new(line)));
        cursor.peek().is_ok_and(|token| self.syntax.rules[0].first.contains(&token))
    }

    /// Carries out `line` if it is a command, and says whether it was.
    fn run_command(&self, line: &str) -> Result<bool> {
        let line = line.trim();
        if !line.starts_with(':') || self.could_be_program(line) {
            return Ok(false);
        }
        let (command, argument) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        let answer = match (command, argument.trim()) {
            (":env", "") => match self.work.top_env() {
                Some(env) => format!("{}\n", env.to_string().trim_end()),
                None => "there is no top-level environment to show\n".to_owned(),
            },
            (":load", "") => ":load needs the name of a file\n".to_owned(),
            (":load", file) => {
                self.file_to_load.set(Some(file.into()));
                return Err(abandoned());
            }
            (":help", _) => HELP.to_owned(),
            _ => format!("unknown command {line}; :help lists them\n"),
        };
        output::print(format_args!("{answer}"));
        Ok(true)
    }
}

/// The error that drops the entry being typed, and returns to the session without a message.
fn abandoned() -> Error {
    stop::interrupted().caused_by(Cause::Abandon)
}

impl Input for Prompt {
    fn keeps_lines_together(&self) -> bool {
        true
    }

    fn next_lines(&mut self, mid_program: bool) -> Result<Option<String>> {
        let prompt = match (self.shows_prompts, mid_program) {
            (false, _) => "",
            (true, false) => MAIN_PROMPT,
            (true, true) => CONTINUATION_PROMPT,
        };
        loop {
            output::finish_line();
            // Git Bash's window is not a Windows console. The editor shows no prompt there, so print it here.
            let can_edit = !cfg!(windows) || self.editor.dimensions().is_some();
            output::flush();
            if !can_edit {
                let mut terminal = std::io::stdout();
                _ = terminal.write_all(prompt.as_bytes()).and_then(|()| terminal.flush());
            }
            let line = match self.editor.readline(if can_edit { prompt } else { "" }) {
                Ok(line) => line,
                Err(ReadlineError::Eof) => return Ok(None),
                Err(ReadlineError::Interrupted) => return Err(abandoned()),
                Err(error) => return Err(unreadable("the terminal", error)),
            };
            stop::forget_interrupt();
            if let Some(path) = &self.history {
                _ = self.editor.append_history(path);
            }
            if mid_program || !self.run_command(&line)? {
                return Ok(Some(decode((line + "\n").as_bytes())));
            }
        }
    }
}

/// The line editor's hooks: Tab completion, and keeping the lines of a paste together.
struct EditorHelper {
    syntax: Rc<Syntax>,
    work: Work,
}

impl rustyline::completion::Completer for EditorHelper {
    type Candidate = String;

    fn complete(&self, line: &str, at: usize, _: &Context) -> rustyline::Result<(usize, Vec<String>)> {
        let typed = &line[..at];
        if typed.starts_with(":load ") {
            let (start, files) = rustyline::completion::FilenameCompleter::new().complete_path(line, at)?;
            return Ok((start, files.into_iter().map(|file| file.replacement).collect()));
        }
        let mut words: BTreeSet<&str> = BTreeSet::new();
        let mut start = typed.trim_end_matches(|c: char| c.is_alphanumeric() || "_?$&".contains(c)).len();
        if &typed[..start] == ":" {
            start = 0;
            words.extend(COMMANDS);
        } else {
            let literals = self.syntax.tokens.iter().map(|token| &*token.literal);
            words.extend(literals.filter(|word| word.starts_with(char::is_alphabetic)));
            for frame in self.work.top_env().iter().flat_map(crate::Env::frames) {
                words.extend(frame.stored_bindings().map(|binding| binding.id.text()));
            }
        }
        let matching = words.into_iter().filter(|word| word.starts_with(&typed[start..]));
        Ok((start, matching.map(str::to_owned).collect()))
    }
}

impl rustyline::hint::Hinter for EditorHelper {
    type Hint = String;
}

impl Validator for EditorHelper {
    fn validate(&self, _: &mut ValidationContext) -> rustyline::Result<ValidationResult> {
        Ok(if paste::more_keys_are_waiting() {
            ValidationResult::Incomplete
        } else {
            ValidationResult::Valid(None)
        })
    }
}

impl rustyline::highlight::Highlighter for EditorHelper {}
impl rustyline::Helper for EditorHelper {}
