//! Finds the language that a file belongs to.

use super::workspace::Workspace;
use crate::project::bundled_names;
use indexmap::IndexSet;
use plcc_generator::Project;
use plcc_generator::files::{Origin, SPEC_NAMES};
use plcc_rs::BUNDLE;
use std::path::Path;
use walkdir::{DirEntry, WalkDir};

/// How many folders above a file are searched for its spec.
const LEVELS_UP: usize = 3;
/// How many levels below a workspace folder are searched for specs that extend a language.
const LEVELS_DOWN: usize = 5;

/// What a file is to a language. The [`Origin`] is the language's spec file.
#[derive(Clone, PartialEq)]
pub enum FileRole {
    /// The spec itself, or a file that it includes.
    Spec(Origin),
    /// A program written in the language.
    Program(Origin),
    Other,
}

fn path(origin: &Origin) -> &Path {
    match origin {
        Origin::Disk(path) => path,
        Origin::Bundled(path) => Path::new(path),
    }
}

fn has_standard_name(path: &Path) -> bool {
    SPEC_NAMES.iter().any(|name| path.ends_with(name))
}

fn is_named_like_a_spec(path: &Path) -> bool {
    has_standard_name(path) || path.extension().is_some_and(|it| it == "plcc")
}

/// The spec files down to `depth` in a folder. Files with a standard name come first.
fn specs_in(folder: &Path, depth: usize) -> Vec<Origin> {
    let is_authors = |entry: &DirEntry| {
        let name = entry.file_name().to_string_lossy();
        entry.depth() == 0 || !(name.starts_with('.') || name == "target" || name == "node_modules")
    };
    let entries = WalkDir::new(folder).max_depth(depth).into_iter().filter_entry(is_authors).flatten();
    let mut specs: Vec<_> = entries
        .map(DirEntry::into_path)
        .filter(|path| is_named_like_a_spec(path) && path.is_file())
        .collect();
    specs.sort_by_cached_key(|spec| (!has_standard_name(spec), spec.clone()));
    specs.into_iter().map(|spec| Origin::Disk(spec).canonical()).collect()
}

/// The specs in a file's folder and in those above, the nearest first.
fn specs_above(file: &Origin) -> Vec<Origin> {
    let Origin::Disk(path) = file else {
        let folder = file.folder();
        let is_bundled = |spec: &Origin| BUNDLE.iter().any(|(name, _)| Path::new(name) == path(spec));
        return SPEC_NAMES.iter().map(|name| folder.join(name)).filter(is_bundled).collect();
    };
    path.ancestors().skip(1).take(LEVELS_UP + 1).flat_map(|folder| specs_in(folder, 1)).collect()
}

/// The specs in the parent of a file's folder, and in each of that parent's subfolders.
fn specs_beside(file: &Origin) -> Vec<Origin> {
    let Origin::Disk(path) = file else { return Vec::new() };
    path.ancestors().nth(2).map(|folder| specs_in(folder, 2)).unwrap_or_default()
}

pub fn reads(project: &Project, file: &Origin) -> bool {
    project.files.all().iter().any(|it| it.origin.canonical() == *file)
}

/// Whether a project reads a file through an include, and not as its own spec or a parent's.
fn includes(project: &Project, file: &Origin) -> bool {
    let mut layers = project.spec().into_iter().flat_map(|spec| &spec.layers);
    project.origin != *file && reads(project, file) && !layers.any(|layer| layer.origin.canonical() == *file)
}

impl Workspace {
    /// Works out what a file is, from its name and from the specs near it.
    pub fn find_role(&self, file: &Origin) -> FileRole {
        let is_bundled = matches!(file, Origin::Bundled(_));
        let above = specs_above(file);
        if has_standard_name(path(file)) && !is_bundled {
            let mut beside = above.iter().filter(|spec| *spec != file && spec.folder() == file.folder());
            return FileRole::Spec(
                beside.find(|spec| includes(&self.load(spec), file)).unwrap_or(file).clone(),
            );
        }
        // Whether the file is a part of this spec's language.
        let claims = |spec: &&Origin| {
            let project = self.load(spec);
            if is_bundled { reads(&project, file) } else { includes(&project, file) }
        };
        // For a bundled file, try the open languages first, since the user most likely came from one.
        let candidates: Vec<&Origin> = if is_bundled {
            self.open_specs().chain(&above).collect()
        } else {
            above.iter().chain(self.open_specs()).collect::<IndexSet<_>>().into_iter().collect()
        };
        if let Some(spec) = candidates.into_iter().find(claims) {
            return FileRole::Spec(spec.clone());
        }
        if let Some(spec) = self.language_by_extension(file, &above) {
            return FileRole::Program(spec);
        }
        if let Some(spec) = specs_beside(file).iter().filter(|spec| mentions_name(spec, file)).find(claims) {
            return FileRole::Spec(spec.clone());
        }
        if is_named_like_a_spec(path(file)) || self.reads_as_a_spec(file) {
            return FileRole::Spec(file.clone());
        }
        // A file with `%%%` blocks is not a program, even if no spec includes it yet.
        let has_blocks =
            self.documents.get(file).is_some_and(|document| document.text.lines().any(|line| line == "%%%"));
        if has_blocks {
            return FileRole::Other;
        }
        above.into_iter().next().map_or(FileRole::Other, FileRole::Program)
    }

    /// Whether a file's name alone says that it is a program.
    pub fn is_named_like_a_program(&self, file: &Origin) -> bool {
        self.language_by_extension(file, &specs_above(file)).is_some()
    }

    /// The spec that a file's extension points to. `fib.v6` is in V6, or in a nearby language that
    /// extends V6. A test's `.input` file is in the nearest language.
    fn language_by_extension(&self, file: &Origin, above: &[Origin]) -> Option<Origin> {
        let extension = path(file).extension()?.to_str()?;
        let fits = |spec: &&Origin| {
            let is_named = |origin: &Origin| origin.language_name().eq_ignore_ascii_case(extension);
            extension == "input"
                || self.load(spec).files.all().iter().any(|spec_file| {
                    is_named_like_a_spec(path(&spec_file.origin)) && is_named(&spec_file.origin)
                })
        };
        let bundled = || {
            let folder =
                Origin::Bundled(bundled_names().find(|it| it.eq_ignore_ascii_case(extension))?.into());
            specs_above(&folder.join(SPEC_NAMES[0])).into_iter().next()
        };
        let nearby = if extension == "plcc" { None } else { above.iter().find(fits) };
        nearby.cloned().or_else(bundled)
    }

    /// Whether a file has tokens and rules. This recognises a spec whatever its name is.
    fn reads_as_a_spec(&self, file: &Origin) -> bool {
        let project = self.load(file);
        project.spec().is_some_and(|spec| !spec.tokens.is_empty() && !spec.rules.is_empty())
    }

    fn open_specs(&self) -> impl Iterator<Item = &Origin> {
        self.documents.keys().filter(|it| matches!(it, Origin::Disk(path) if is_named_like_a_spec(path)))
    }

    /// Every spec that might extend or include a file of this one.
    pub fn specs_around(&self, spec: &Origin) -> IndexSet<Origin> {
        let folders = self.folders.iter().map(AsRef::as_ref).chain(path(spec).parent());
        let below = folders.flat_map(|folder| specs_in(folder, LEVELS_DOWN));
        below.chain(specs_above(spec)).chain(specs_beside(spec)).chain(self.open_specs().cloned()).collect()
    }
}

/// Whether a spec's text contains a file's name. This cheap test avoids loading every language of a
/// course.
fn mentions_name(spec: &Origin, file: &Origin) -> bool {
    let name = path(file).file_name().unwrap_or_default().to_string_lossy();
    std::fs::read(path(spec)).is_ok_and(|bytes| plcc_runtime::internal::decode(&bytes).contains(&*name))
}
