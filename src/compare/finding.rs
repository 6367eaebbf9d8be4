//! A program on which two languages differ, in words and as a test case.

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
            _ => whole_lines(&self.model.output) + "%%%\n",
        }
    }
}

/// What a run printed, and how it ended.
pub fn result(run: &Answer) -> String {
    // The ending must survive the cutting of a long output.
    let start: String = run.output.split_inclusive('\n').take(40).collect();
    let output = whole_lines(&start) + if start.len() < run.output.len() { "...\n" } else { "" };
    match run.ending {
        Ending::Finished if output.is_empty() => "(prints nothing)\n".to_owned(),
        Ending::Finished => output,
        Ending::Limited if run.message.is_empty() || run.message.contains("step limit") => {
            output + "(does not finish)\n"
        }
        _ => output + &run.message + "\n",
    }
}

fn whole_lines(text: &str) -> String {
    format!("{text}{}", if text.is_empty() || text.ends_with('\n') { "" } else { "\n" })
}
