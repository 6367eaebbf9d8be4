//! A program on which two languages differ, and how to present it as text or as a test case.

use crate::cases::excerpt;
use plcc_runtime::internal::console::batch::{Answer, Ending};

pub struct Finding {
    pub program: String,
    pub model: Answer,
    pub other: Answer,
}

impl Finding {
    /// The program and both results, as plain text.
    pub fn describe(&self, model: &str, other: &str) -> String {
        let section = |title: &str, text: &str| {
            format!(
                "{title}:\n{}",
                excerpt(text).lines().map(|line| format!("    {line}\n")).collect::<String>()
            )
        };
        section("The program", &self.program)
            + &section(&format!("In {model}"), &result(&self.model))
            + &section(&format!("In {other}"), &result(&self.other))
    }

    /// The `.expected` of a test case that the model passes.
    pub fn expected(&self) -> String {
        match self.model.ending {
            Ending::Finished => self.model.output.clone(),
            _ => with_final_newline(&self.model.output) + "%%%\n",
        }
    }
}

/// What a run printed, and how it ended.
pub fn result(run: &Answer) -> String {
    // Cut a long output here, so that `excerpt` does not later cut off the line that says how the run
    // ended.
    let start: String = run.output.split_inclusive('\n').take(40).collect();
    let output = with_final_newline(&start) + if start.len() < run.output.len() { "...\n" } else { "" };
    match run.ending {
        Ending::Finished if output.is_empty() => "(prints nothing)\n".to_owned(),
        Ending::Finished => output,
        Ending::Limited if run.message.is_empty() || run.message.contains("step limit") => {
            output + "(does not finish)\n"
        }
        _ => output + &run.message + "\n",
    }
}

/// Adds a newline if the last line has none.
fn with_final_newline(text: &str) -> String {
    format!("{text}{}", if text.is_empty() || text.ends_with('\n') { "" } else { "\n" })
}
