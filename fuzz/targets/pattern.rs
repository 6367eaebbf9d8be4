//! The first line is a pattern. It is refused, or else it can scan the other lines.
#![no_main]

mod load;

use plcc_generator::Depth;
use plcc_runtime::internal::{Cursor, TextInput};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let (pattern, program) = text.split_once('\n').unwrap_or((text, text));
    // Slashes choose plcc-ng's dialect.
    let mark = if program.len() % 2 == 0 { '\'' } else { '/' };
    let mut project = load::project(format!("token A {mark}{pattern}{mark}\n"));
    let Some(language) = project.checked(Depth::Tokens) else {
        return assert!(project.diagnostics.render(&project.files, false).contains("error"));
    };
    let mut cursor = Cursor::new(language.syntax().into(), "program", Box::new(TextInput::new(program)));
    let mut tokens = 0;
    while let Ok(false) = cursor.at_end() {
        cursor.advance();
        tokens += 1;
        assert!(tokens <= 2 * (program.len() + 1), "the scanner must move on");
    }
});
