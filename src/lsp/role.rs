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
/// How deep in a folder of the editor a variant is looked for.
const LEVELS_DOWN: usize = 5;

/// What a file is. Each names the spec file of its language.
#[derive(Clone, PartialEq)]
pub enum Role {
    /// That spec, or a file that it includes.
    Spec(Origin),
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

/// The spec files down to `depth` in a folder, those with a standard name first.
fn specs_in(folder: &Path, depth: usize) -> Vec<Origin> {
    let is_authors = |entry: &DirEntry| {
        let name = entry.file_name().to_string_lossy();
        entry.depth() == 0 || !(name.starts_with('.') || name == "target" || name == "node_modules")
    };
    let entries = WalkDir::new(folder).max_depth(depth).into_iter().filter_entry(is_authors).flatten();
    let mut specs: Vec<_> =
        entries.map(DirEntry::into_path).filter(|it| is_named_like_a_spec(it) && it.is_file()).collect();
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

/// The specs in the folders beside a file's own.
fn specs_beside(file: &Origin) -> Vec<Origin> {
    let Origin::Disk(path) = file else { return Vec::new() };
    path.ancestors().nth(2).map(|folder| specs_in(folder, 2)).unwrap_or_default()
}

pub fn reads(project: &Project, file: &Origin) -> bool {
    project.files.all().iter().any(|it| it.origin.canonical() == *file)
}

/// Whether a project reads a file, and not as the spec of a parent.
fn includes(project: &Project, file: &Origin) -> bool {
    let mut layers = project.spec().into_iter().flat_map(|spec| &spec.layers);
    project.origin != *file && reads(project, file) && !layers.any(|layer| layer.origin.canonical() == *file)
}

impl Workspace {
    pub fn find_role(&self, file: &Origin) -> Role {
        let is_bundled = matches!(file, Origin::Bundled(_));
        let above = specs_above(file);
        if has_standard_name(path(file)) && !is_bundled {
            let mut beside = above.iter().filter(|spec| *spec != file && spec.folder() == file.folder());
            return Role::Spec(beside.find(|spec| includes(&self.load(spec), file)).unwrap_or(file).clone());
        }
        // A bundled file is best seen as a part of the language that led to it.
        let claims = |spec: &&Origin| (if is_bundled { reads } else { includes })(&self.load(spec), file);
        let near: IndexSet<&Origin> = above.iter().filter(|_| !is_bundled).chain(self.open_specs()).collect();
        if let Some(spec) = near.into_iter().chain(above.iter().filter(|_| is_bundled)).find(claims) {
            return Role::Spec(spec.clone());
        }
        if let Some(spec) = self.language_by_extension(file, &above) {
            return Role::Program(spec);
        }
        if let Some(spec) = specs_beside(file).iter().filter(|spec| mentions_name(spec, file)).find(claims) {
            return Role::Spec(spec.clone());
        }
        if is_named_like_a_spec(path(file)) || self.reads_as_a_spec(file) {
            return Role::Spec(file.clone());
        }
        // Blocks that no spec includes yet are no program.
        let has_blocks = self.documents.get(file).is_some_and(|it| it.text.lines().any(|line| line == "%%%"));
        above.into_iter().next().filter(|_| !has_blocks).map_or(Role::Other, Role::Program)
    }

    /// Whether a file's name alone says that it is a program.
    pub fn is_named_like_a_program(&self, file: &Origin) -> bool {
        self.language_by_extension(file, &specs_above(file)).is_some()
    }

    /// `fib.v6` is in V6, or in a variant of it nearby. A test's `.input` is in the nearest language.
    fn language_by_extension(&self, file: &Origin, above: &[Origin]) -> Option<Origin> {
        let extension = path(file).extension()?.to_str()?;
        let fits = |spec: &&Origin| {
            let is_named = |origin: &Origin| origin.language_name().eq_ignore_ascii_case(extension);
            extension == "input"
                || self
                    .load(spec)
                    .files
                    .all()
                    .iter()
                    .any(|it| is_named_like_a_spec(path(&it.origin)) && is_named(&it.origin))
        };
        let bundled = || {
            let folder =
                Origin::Bundled(bundled_names().find(|it| it.eq_ignore_ascii_case(extension))?.into());
            specs_above(&folder.join(SPEC_NAMES[0])).into_iter().next()
        };
        above.iter().filter(|_| extension != "plcc").find(fits).cloned().or_else(bundled)
    }

    /// For a spec with a name of its author's choosing.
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

/// Saves loading each of a whole course's languages.
fn mentions_name(spec: &Origin, file: &Origin) -> bool {
    let name = path(file).file_name().unwrap_or_default().to_string_lossy();
    std::fs::read(path(spec)).is_ok_and(|bytes| plcc_runtime::internal::decode(&bytes).contains(&*name))
}
