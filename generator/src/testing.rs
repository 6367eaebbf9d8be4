//! Small specs for the unit tests that sit beside each pass.

use crate::files::{Edit, Files, Origin};
use crate::{Depth, Language, Project};

const SYNTAX: &str = "token NUM '\\d+'\ntoken VAR '[a-z]+'\ntoken PLUS '\\+'\n%\n<program> ::= <exp>\n\
    <exp>:Lit ::= <NUM>\n<exp>:Name ::= <VAR>\n<exp>:Add ::= PLUS <exp>left <exp>right\n%\n";

pub struct Analysed {
    pub language: Language,
    pub files: Files,
    /// The message of each error and warning.
    pub messages: Vec<String>,
    /// The quick fix of each error and warning, in the same order. It is empty where there is no fix.
    pub fixes: Vec<Vec<Edit>>,
}

/// Analyses a small language of sums that has `blocks` as its semantics section.
pub fn analyse(blocks: &str) -> Analysed {
    let origin = Origin::Bundled("sums/grammar".to_owned());
    let mut files = Files::new(&[]);
    files.unsaved.insert(origin.clone(), format!("{SYNTAX}{blocks}"));
    let mut project = Project::load(origin, files);
    let language = project.analyse(Depth::Everything).expect("the spec includes nothing");
    let messages = project.diagnostics.all().iter().map(|it| it.message.clone()).collect();
    let fixes = project.diagnostics.all().iter().map(|it| it.fix.clone()).collect();
    Analysed { language, files: project.files, messages, fixes }
}
