//! Loads a spec from text. It counts as bundled, so an `#include` in it reads no file.

use plcc_generator::Project;
use plcc_generator::files::{Files, Origin};

pub fn project(spec: String) -> Project {
    let (origin, mut files) = (Origin::Bundled("fuzzed/grammar".to_owned()), Files::new(&[]));
    files.unsaved.insert(origin.clone(), spec);
    Project::load(origin, files)
}
