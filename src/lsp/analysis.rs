//! The generator's analysis of one language, made from the editor's current text.

use super::text::IndexedText;
use gen_lsp_types::{Position, Range};
use plcc_generator::diagnostic::Diagnostic;
use plcc_generator::files::{FileId, Files, Origin, Place};
use plcc_generator::names::Names;
use plcc_generator::spec::{BlockDef, RuleDef};
use plcc_generator::{Language, Project};
use std::cell::OnceCell;
use std::collections::HashSet;

pub struct Analysis {
    pub project: Project,
    /// As much of the language as could be read, even with errors. `None` only if the spec file is
    /// unreadable.
    language: Option<Language>,
    /// The canonical origin and the lines of each of the project's files.
    files: Vec<(Origin, IndexedText)>,
}

/// A view of an [`Analysis`] whose spec could be read. Other modules add their queries to it as methods.
pub struct SpecModel<'a> {
    pub analysis: &'a Analysis,
    pub files: &'a Files,
    pub language: &'a Language,
    pub names: Names,
    /// A cache of all type names, for [`SpecModel::is_type`].
    pub types: OnceCell<HashSet<String>>,
}

impl Analysis {
    pub fn new(mut project: Project) -> Analysis {
        plcc_generator::forget_lexed_text();
        let language = project.analyse_readable();
        let files = project
            .files
            .all()
            .iter()
            .map(|file| (file.origin.canonical(), IndexedText::new(file.text.clone())));
        Analysis { files: files.collect(), project, language }
    }

    pub fn model(&self) -> Option<SpecModel<'_>> {
        let language = self.language.as_ref()?;
        let names = Names::new(&language.grammar);
        Some(SpecModel {
            analysis: self,
            files: &self.project.files,
            language,
            names,
            types: OnceCell::new(),
        })
    }

    pub fn diagnostics(&self) -> &[Diagnostic] {
        self.project.diagnostics.all()
    }

    pub fn origins(&self) -> impl Iterator<Item = &Origin> {
        self.files.iter().map(|(origin, _)| origin)
    }

    pub fn file(&self, origin: &Origin) -> Option<FileId> {
        self.origins().position(|it| it == origin).map(FileId::new)
    }

    pub fn origin(&self, place: Place) -> &Origin {
        &self.files[place.file.index()].0
    }

    pub fn is_bundled(&self, place: Place) -> bool {
        matches!(self.origin(place), Origin::Bundled(_))
    }

    pub fn text(&self, file: FileId) -> &IndexedText {
        &self.files[file.index()].1
    }

    pub fn range(&self, place: Place) -> Range {
        self.text(place.file).range(place.start..place.end)
    }

    /// Converts the editor's position in a file to a [`Place`] of length zero.
    pub fn cursor(&self, origin: &Origin, position: Position) -> Option<Place> {
        let file = self.file(origin)?;
        let offset = self.text(file).offset(position);
        Some(Place { file, start: offset, end: offset })
    }
}

impl<'a> SpecModel<'a> {
    /// The blocks of every layer, even those that a later layer replaces.
    pub fn blocks(&self) -> impl Iterator<Item = &'a BlockDef> + use<'a> {
        self.language.spec.layers.iter().flat_map(|layer| &layer.blocks)
    }

    /// The rules of every layer, even those that a later layer replaces.
    pub fn rules(&self) -> impl Iterator<Item = &'a RuleDef> + use<'a> {
        self.language.spec.layers.iter().flat_map(|layer| &layer.rules)
    }

    pub fn block_at(&self, cursor: Place) -> Option<&'a BlockDef> {
        self.blocks().find(|block| block.code.contains(cursor))
    }

    /// Whether the semantics are written in Rust, and not in a language such as Java.
    pub fn has_rust(&self) -> bool {
        self.language.semantics.foreign.is_none()
    }

    /// The name of the language that a layer comes from, such as "V4".
    pub fn layer_name(&self, layer: usize) -> String {
        self.language.spec.layers[layer].origin.language_name()
    }
}
