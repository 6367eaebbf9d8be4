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
    /// The edits of the first proposal of each error and warning that has one.
    pub proposed: Vec<Edit>,
}

/// Analyses a small language of sums that has `blocks` as its semantics section.
pub fn analyse(blocks: &str) -> Analysed {
    let origin = Origin::Bundled("sums/grammar".to_owned());
    let mut files = Files::new(&[]);
    files.unsaved.insert(origin.clone(), format!("{SYNTAX}{blocks}"));
    let mut project = Project::load(origin, files);
    let language = project.analyse(Depth::Everything).expect("the spec includes nothing");
    let messages = project.diagnostics.all().iter().map(|it| it.message.clone()).collect();
    let proposals = project.diagnostics.all().iter().filter_map(|it| it.proposals.first());
    let proposed = proposals.flat_map(|it| it.edits.clone()).collect();
    Analysed { language, files: project.files, messages, proposed }
}
