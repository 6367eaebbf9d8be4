//! The prompt, through a pseudo-terminal.

use crate::support::{Folder, PATIENCE};
use rexpect::session::{PtySession, spawn_command};
use std::process::Command;

struct Terminal(PtySession);

impl Terminal {
    fn start(mut command: Command) -> Terminal {
        command.env("TERM", "xterm");
        Terminal(spawn_command(command, Some(PATIENCE.as_millis() as u64 / 10)).unwrap())
    }

    fn rep(folder: &Folder, language: &str) -> Terminal {
        folder.run(&["build", language]).ok();
        let mut terminal = Terminal::start(folder.command(&["rep", language]));
        terminal.sees("--> ");
        terminal
    }

    fn press(&mut self, keys: &str) {
        self.0.send(keys).unwrap();
        self.0.flush().unwrap();
    }

    #[track_caller]
    fn sees(&mut self, text: &str) {
        self.0.exp_string(text).unwrap();
    }

    /// Types a line, and waits for the answer and the next prompt.
    #[track_caller]
    fn asks(&mut self, keys: &str, answer: &str) {
        self.press(&format!("{keys}\r"));
        self.sees(answer);
        self.sees("--> ");
    }
}

#[test]
fn lines_can_be_continued_edited_and_recalled() {
    let mut terminal = Terminal::rep(&Folder::new(), "V6");
    terminal.press("+(100,\r");
    terminal.sees("... ");
    terminal.asks("23)", "123\r\n");
    terminal.asks("(6, 7)\x01*", "42\r\n");
    terminal.asks("oops", "no binding for oops");
    terminal.asks("\x1b[A\x1b[A", "42\r\n");
    terminal.press("\x04");
    terminal.0.exp_eof().unwrap();
}

#[test]
fn history_outlasts_the_process() {
    let folder = Folder::new();
    Terminal::rep(&folder, "V6").asks("*(6, 7)", "42\r\n");
    Terminal::rep(&folder, "V6").asks("\x1b[A", "42\r\n");
}

#[test]
fn tab_completes_keywords_and_names() {
    let mut terminal = Terminal::rep(&Folder::new(), "V6");
    terminal.asks("def\t quantity = 6", "\nquantity\r\n");
    terminal.asks("*(7, qu\t)", "42\r\n");
}

#[test]
fn ctrl_c_stops_a_program_and_keeps_the_definitions() {
    let mut terminal = Terminal::rep(&Folder::new(), "ARRAY");
    terminal.asks("define n = 6", "\nn\r\n");
    terminal.press("{display# *(n, 111); while 1 do 0 else 0}\r");
    terminal.sees("666");
    terminal.press("\x03");
    terminal.sees("stopped by Ctrl-C");
    terminal.sees("--> ");
    terminal.asks("*(n, 7)", "42\r\n");
}

#[test]
fn colon_commands_work() {
    let mut terminal = Terminal::rep(&Folder::with("defs", "define n = *(6, 7)"), "V6");
    terminal.asks(":load defs", "\nn\r\n");
    terminal.asks(":env", "[n:42]");
    terminal.asks(":help", ":load FILE");
}

#[test]
fn a_colon_that_can_start_a_program_does_and_open_output_shows() {
    let spec = "skip SPACE '\\s+'\ntoken WORD ':\\w+'\n%\n<s> ::= <WORD>\n%\n\
                S %%% fn run(&self) { print!(\"[{}]\", self.word); } %%%\n";
    Terminal::rep(&Folder::with("grammar", spec), ".").asks(":env", "[:env]\r\n");
}

#[test]
fn a_whole_file_language_is_read_entry_by_entry() {
    let folder = Folder::with("grammar", crate::notation::SAMPLE);
    let mut terminal = Terminal::start(folder.command(&["parse"]));
    terminal.sees("--> ");
    for line in ["{ 1 +\r", "/* a\r", "*/ 2;\r"] {
        terminal.press(line);
        terminal.sees("... ");
    }
    terminal.asks("}", "OK\r\n");
    terminal.asks("1 1", "expected token SEMI");
    terminal.asks("if a then 1;", "OK\r\n");
    terminal.press("\x04");
    terminal.0.exp_eof().unwrap();
}

#[test]
fn a_blank_line_ends_an_indented_block() {
    let mut terminal = Terminal::rep(&Folder::with("grammar", crate::real_grammars::SAMPLE), ".");
    terminal.asks("40 + 2", "42\r\n");
    for line in ["if 0:\r", "  1\r", "else:\r", "  (1,\r", "\r", "2) + 100\r"] {
        terminal.press(line);
        terminal.sees("... ");
    }
    terminal.asks("", "102\r\n");
    terminal.press("if 1:\r");
    terminal.sees("... ");
    terminal.asks("  1 1", "Parse error");
    terminal.press("(2, 3) \\\r");
    terminal.sees("... ");
    terminal.asks("+ 5", "7\r\n");
}

#[test]
fn colour_is_for_a_terminal_that_wants_it() {
    let folder = Folder::with("grammar", "token A");
    let shown = |no_colour: &str| {
        let mut check = folder.command(&["check"]);
        check.env("NO_COLOR", no_colour);
        Terminal::start(check).0.exp_eof().unwrap()
    };
    assert!(shown("").contains('\x1b'));
    assert!(!shown("1").contains('\x1b'));
    assert!(!folder.run(&["check"]).err.contains('\x1b'));
}

#[test]
fn a_paste_is_one_entry_and_an_error_drops_the_rest_of_it() {
    let paste = |text: &str| format!("\x1b[200~{text}\x1b[201~");
    let mut terminal = Terminal::rep(&Folder::new(), "LOX");
    terminal.asks("var n = 1000;", "");
    terminal.asks(&paste("if (true)\r  n = n + 1;\relse\r  n = n + 10;\rprint n;"), "1001\r\n");
    terminal.asks(&paste("n = n + 1;\rprint oops;\rn = n + 10;"), "Undefined variable");
    terminal.asks(&paste("print );\rn = n + 100;"), "Parse error");
    terminal.asks("print n;", "1002\r\n");
}
