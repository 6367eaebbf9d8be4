//! Small specs for the unit tests that sit beside each pass.

use crate::files::{Edit, Files, Origin};
use crate::{Depth, Language, Project};

const SYNTAX: &str = "token NUM '\\d+'\ntoken VAR '[a-z]+'\ntoken PLUS '\\+'\n%\n<program> ::= <exp>\n\
    <exp>:Lit ::= <NUM>\n<exp>:Name ::= <VAR>\n<exp>:Add ::= PLUS <exp>left <exp>right\n%\n";

pub struct Analysed {
    pub language: Language,
    pub files: Files,
    /// Those of the errors and the warnings.
    pub messages: Vec<String>,
    pub fixes: Vec<Vec<Edit>>,
}

/// A language of sums with these blocks as its semantics.
pub fn analyse(blocks: &str) -> Analysed {
    let (origin, mut files) = (Origin::Bundled("sums/grammar".to_owned()), Files::new(&[]));
    files.unsaved.insert(origin.clone(), format!("{SYNTAX}{blocks}"));
    let mut project = Project::load(origin, files);
    let language = project.analyse(Depth::Everything).expect("the spec includes nothing");
    let messages = project.diagnostics.all().iter().map(|it| it.message.clone()).collect();
    let fixes = project.diagnostics.all().iter().map(|it| it.fix.clone()).collect();
    Analysed { language, files: project.files, messages, fixes }
}
