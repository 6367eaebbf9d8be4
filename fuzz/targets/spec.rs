//! Any text gives modules, or else an error that can be shown.
#![no_main]

mod load;

use plcc_generator::emit::{self, Profile};
use plcc_generator::{Depth, describe_sets, flatten, port};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let mut project = load::project(text.to_owned());
    project.spec().map(describe_sets);
    let language = project.checked(Depth::Everything);
    let report = project.diagnostics.render(&project.files, false);
    let Some(language) = language else {
        return assert!(report.contains("error"), "a refusal must say why");
    };
    port::files(&language, &project.files);
    if language.obstacle().is_none() {
        flatten::files(&language, &project.files, &flatten::Gaps::default());
        emit::executable(&language, &project.files, Profile::Release);
    }
});
