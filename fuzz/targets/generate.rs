//! Runs every stage of the generator on a spec.

use crate::load;
use plcc_generator::emit::{self, Profile};
use plcc_generator::{Depth, describe_sets, flatten, port};

pub fn all(spec: String) {
    plcc_generator::forget_lexed_text();
    let mut project = load::project(spec);
    project.spec().map(describe_sets);
    let language = project.checked(Depth::Everything);
    let report = project.diagnostics.render(&project.files, false);
    let Some(language) = language else {
        return assert!(report.contains("error"), "a refusal must say why");
    };
    port::Port::new(&language, &project.files, &[]).code(true);
    if language.why_not_runnable().is_none() {
        flatten::files(&language, &project.files, &flatten::Gaps::default());
        for profile in [Profile::Release, Profile::Traced] {
            emit::executable(&language, &project.files, profile, emit::Audience::People);
        }
    }
}
