//! The files that the editor has open, and the languages that they belong to.

use super::analysis::Analysis;
use super::report::OpenFiles;
use super::role::FileRole;
use super::text::{path_of, uri_of};
use crate::{cache, output};
use gen_lsp_types::{Location, TextEdit, Uri, WorkspaceEdit};
use indexmap::IndexMap;
use plcc_generator::Project;
use plcc_generator::files::{Edit, Files, Origin, Place};
use plcc_rs::BUNDLE;
use std::cell::{OnceCell, RefCell};
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;

pub struct Document {
    /// The URI exactly as the editor sent it.
    pub uri: Uri,
    pub text: String,
    pub role: FileRole,
}

/// The editor's open files and their analyses. Every [`Origin`] here is canonical.
#[derive(Default)]
pub struct Workspace {
    /// The folders that the editor has open.
    pub folders: Vec<PathBuf>,
    pub documents: IndexMap<Origin, Document>,
    /// A cache of each language's analysis, by spec file. An entry is made when first needed after a
    /// change.
    analyses: RefCell<HashMap<Origin, Rc<Analysis>>>,
    /// The folder in the cache that holds copies of bundled files for the editor to show.
    bundle_folder: OnceCell<Option<PathBuf>>,
}

impl Workspace {
    /// Opens a document, or gives it new text.
    pub fn set_text(&mut self, uri: Uri, text: String) {
        let origin = self.origin(&uri);
        self.analyses.get_mut().retain(|_, analysis| analysis.file(&origin).is_none());
        let document = self.documents.entry(origin);
        document.or_insert(Document { uri, text: String::new(), role: FileRole::Other }).text = text;
    }

    /// Forgets all that was read from the disk, and finds each document's language again.
    pub fn reread(&mut self) {
        self.analyses.get_mut().clear();
        let roles: Vec<FileRole> = self.documents.keys().map(|origin| self.find_role(origin)).collect();
        for (document, role) in self.documents.values_mut().zip(roles) {
            document.role = role;
        }
    }

    /// Sets the role of an open file to `Spec` if an open language has started to read it, as after an
    /// `#include` line is typed.
    pub fn adopt_included(&mut self) {
        for (spec, analysis) in self.open_languages() {
            for (origin, document) in &mut self.documents {
                if !matches!(document.role, FileRole::Spec(_)) && analysis.file(origin).is_some() {
                    document.role = FileRole::Spec(spec.clone());
                }
            }
        }
    }

    /// The copy of a bundled file is left out, since editing it changes no language.
    pub fn open_files(&self) -> OpenFiles {
        let on_disk = self.documents.iter().filter_map(|(origin, document)| match origin {
            Origin::Disk(path) => Some((path.clone(), document.text.clone())),
            Origin::Bundled(_) => None,
        });
        on_disk.collect()
    }

    /// Loads a spec. A file's text comes from `changed`, or else from the editor, or else from the disk.
    pub fn load_with(&self, spec: &Origin, changed: &HashMap<Origin, String>) -> Project {
        let mut files = Files::new(BUNDLE);
        files.unsaved.extend(self.open_files().into_iter().map(|(path, text)| (Origin::Disk(path), text)));
        files.unsaved.extend(changed.clone());
        Project::load(spec.clone(), files)
    }

    pub fn load(&self, spec: &Origin) -> Project {
        self.load_with(spec, &HashMap::new())
    }

    pub fn analysis(&self, spec: &Origin) -> Rc<Analysis> {
        let mut analyses = self.analyses.borrow_mut();
        analyses.entry(spec.clone()).or_insert_with(|| Rc::new(Analysis::new(self.load(spec)))).clone()
    }

    /// The language that an open file is a part of.
    pub fn analysis_of(&self, origin: &Origin) -> Option<Rc<Analysis>> {
        let FileRole::Spec(spec) = &self.documents.get(origin)?.role else { return None };
        Some(self.analysis(spec))
    }

    /// Each language that has an open file, by its spec file.
    pub fn open_languages(&self) -> IndexMap<Origin, Rc<Analysis>> {
        let analyses = self.documents.keys().filter_map(|origin| self.analysis_of(origin));
        analyses.map(|analysis| (analysis.project.origin.clone(), analysis)).collect()
    }

    /// The file that a URI names. The on-disk copy of a bundled file counts as the bundled file.
    pub fn origin(&self, uri: &Uri) -> Origin {
        let Some(path) = path_of(uri) else { return Origin::Disk(PathBuf::from(&uri.0)) };
        let origin = Origin::Disk(path).canonical();
        let bundled = match &origin {
            Origin::Disk(path) => self.bundle_folder().and_then(|folder| path.strip_prefix(folder).ok()),
            Origin::Bundled(_) => None,
        };
        bundled.map(|path| Origin::Bundled(path.to_string_lossy().replace('\\', "/"))).unwrap_or(origin)
    }

    pub fn uri(&self, origin: &Origin) -> Uri {
        match (self.documents.get(origin), origin) {
            (Some(document), _) => document.uri.clone(),
            (None, Origin::Disk(path)) => uri_of(path),
            (None, Origin::Bundled(name)) => uri_of(&self.copy_of_bundled(name).unwrap_or(name.into())),
        }
    }

    pub fn location(&self, analysis: &Analysis, place: Place) -> Location {
        Location::new(self.uri(analysis.origin(place)), analysis.range(place))
    }

    /// Adds `edits` to `workspace_edit`, skipping any that it already has.
    pub fn add_edits(&self, workspace_edit: &mut WorkspaceEdit, analysis: &Analysis, edits: &[Edit]) {
        for (place, text) in edits {
            let Location { uri, range } = self.location(analysis, *place);
            // The model ends every file with a newline, which the editor's text may lack.
            let lacks_final_newline = |document: &Document| !document.text.ends_with(['\n', '\r']);
            let needs_newline = place.start == analysis.text(place.file).text.len()
                && self.documents.get(analysis.origin(*place)).is_some_and(lacks_final_newline);
            let edit = TextEdit::new(range, if needs_newline { format!("\n{text}") } else { text.clone() });
            let file_edits = workspace_edit.changes.get_or_insert_default().entry(uri).or_default();
            if !file_edits.contains(&edit) {
                file_edits.push(edit);
            }
        }
    }

    fn bundle_folder(&self) -> Option<&Path> {
        let find = || {
            let entry = cache::entry("editor", BUNDLE).ok()?;
            Some(dunce::canonicalize(entry.parent()?).ok()?.join(entry.file_name()?))
        };
        self.bundle_folder.get_or_init(find).as_deref()
    }

    /// An editor can show only what is on the disk, so a bundled file gets a read-only copy.
    fn copy_of_bundled(&self, name: &str) -> Option<PathBuf> {
        let path = self.bundle_folder()?.join(name);
        if !path.exists() {
            output::write_file(&path, BUNDLE.iter().find(|(bundled, _)| *bundled == name)?.1).ok()?;
            let mut permissions = path.metadata().ok()?.permissions();
            permissions.set_readonly(true);
            std::fs::set_permissions(&path, permissions).ok()?;
        }
        Some(path)
    }
}
