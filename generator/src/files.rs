//! The files of a spec, on disk or bundled with the tool, and places in them.

use crate::spelling::nearest;
use index_vec::IndexVec;
use std::collections::HashMap;
use std::fs::File;
use std::io::Read;
use std::ops::Range;
use std::path::{Component, Path, PathBuf};

/// The most text that a spec may have, counting every include.
pub const MAX_SPEC_BYTES: usize = 8 << 20;
/// The file that holds a folder's spec, in order of preference.
pub const SPEC_NAMES: [&str; 3] = ["grammar", "spec", "spec.plcc"];

/// The files under `languages/`, by their paths there, with `/` between the parts.
pub type Bundle = &'static [(&'static str, &'static [u8])];

/// Where a file is.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Origin {
    Disk(PathBuf),
    Bundled(String),
}

/// Removes `.` and `..` from a path, without consulting the file system.
fn normalise(path: &Path) -> PathBuf {
    let mut normalised = PathBuf::new();
    for part in path.components() {
        match part {
            Component::CurDir => {}
            Component::ParentDir if normalised.file_name().is_some() => _ = normalised.pop(),
            part => normalised.push(part),
        }
    }
    normalised
}

/// The file that was probably meant, when `wanted` is missing or is a folder with no spec. Its name
/// differs by letter case, by an extension that an editor added, or by a typo.
pub fn near_miss(wanted: &Path) -> Option<PathBuf> {
    let (folder, names) = if wanted.is_dir() {
        (wanted, SPEC_NAMES.to_vec())
    } else {
        (wanted.parent()?, vec![wanted.file_name()?.to_str()?])
    };
    let entries = Path::new(".").join(folder).read_dir().ok()?.flatten();
    let mut present: Vec<String> = entries.filter_map(|entry| entry.file_name().into_string().ok()).collect();
    present.retain(|name| !name.starts_with('.'));
    present.sort();
    let stem = |name: &str| name.split('.').next().unwrap_or_default().trim().to_lowercase();
    let same_stem = present.iter().find(|name| names.iter().any(|wanted| stem(wanted) == stem(name)));
    let misspelt = || names.iter().find_map(|wanted| nearest(wanted, &present));
    let plcc_file = || present.iter().find(|name| wanted.is_dir() && name.ends_with(".plcc"));
    Some(normalise(&folder.join(same_stem.or_else(misspelt).or_else(plcc_file)?)))
}

/// Whether any line of a file begins like a token definition or a directive. A file that cannot be read
/// counts as a spec, so that the failure is reported later.
fn looks_like_spec(path: &Path) -> bool {
    let mut bytes = Vec::new();
    let read = File::open(path).and_then(|file| file.take(MAX_SPEC_BYTES as u64).read_to_end(&mut bytes));
    read.is_err() || plcc_runtime::internal::decode(&bytes).lines().any(is_token_or_directive)
}

/// Whether a line begins as a token's definition does, or as a directive that opens a spec.
pub fn is_token_or_directive(line: &str) -> bool {
    match line.split_whitespace().take(3).collect::<Vec<_>>()[..] {
        ["%extends" | "%notation" | "%include" | "#include", _, ..] | ["include", _] => true,
        ["token" | "skip", name, pattern] | [name, pattern, ..] => {
            name.starts_with(char::is_uppercase)
                && !name.contains(char::is_lowercase)
                && pattern.starts_with(['\'', '"'])
        }
        _ => false,
    }
}

impl Origin {
    /// The spec that a command line names: a file, a folder, or else a bundled language.
    pub fn find(name: &Path, bundle: Bundle) -> Option<Origin> {
        let files = Files::new(bundle);
        let bundled = name.to_str().and_then(|name| Origin::Bundled(String::new()).join(name).spec(&files));
        match Origin::Disk(name.to_owned()).spec(&files) {
            Some(on_disk) if bundled.is_none() || !on_disk.is_program() => Some(on_disk),
            _ => bundled,
        }
    }

    /// Whether this is a file on disk that is clearly not a spec. On a file system that ignores letter
    /// case, a program named `list` would otherwise hide the bundled language `LIST`.
    pub(crate) fn is_program(&self) -> bool {
        let is_named_as_spec = |path: &Path| SPEC_NAMES.iter().any(|name| path.ends_with(name));
        matches!(self, Origin::Disk(path) if path.is_file() && !is_named_as_spec(path) && !looks_like_spec(path))
    }

    /// The path `relative`, resolved against this folder.
    pub fn join(&self, relative: &str) -> Origin {
        match self {
            Origin::Disk(path) => Origin::Disk(path.join(relative)),
            Origin::Bundled(path) => Origin::Bundled(
                normalise(&Path::new(path).join(relative)).to_string_lossy().replace('\\', "/"),
            ),
        }
    }

    /// The folder that holds this file.
    pub fn folder(&self) -> Origin {
        match self {
            Origin::Disk(path) => Origin::Disk(path.parent().unwrap_or(path).to_owned()),
            Origin::Bundled(_) => self.join(".."),
        }
    }

    fn is_file(&self, bundle: Bundle) -> bool {
        match self {
            Origin::Disk(path) => path.exists() && !path.is_dir(),
            Origin::Bundled(path) => bundle.iter().any(|(name, _)| name == path),
        }
    }

    /// This file, or the spec in this folder.
    pub(crate) fn spec(self, files: &Files) -> Option<Origin> {
        let inside = SPEC_NAMES.map(|name| self.join(name));
        std::iter::once(self).chain(inside).find(|origin| files.has(origin))
    }

    /// A form that is equal for all paths to the same file, even if the file has not been saved yet.
    pub fn canonical(&self) -> Origin {
        match self {
            Origin::Disk(path) => {
                let unsaved = || Some(dunce::canonicalize(path.parent()?).ok()?.join(path.file_name()?));
                Origin::Disk(dunce::canonicalize(path).ok().or_else(unsaved).unwrap_or_else(|| path.clone()))
            }
            Origin::Bundled(_) => self.clone(),
        }
    }

    /// The name of the language that this spec defines: the folder's name if the file has one of the
    /// [`SPEC_NAMES`], and otherwise the file's name without its extension.
    pub fn language_name(&self) -> String {
        let path = match self.canonical() {
            Origin::Disk(path) => path,
            Origin::Bundled(path) => path.into(),
        };
        let is_standard = SPEC_NAMES.iter().any(|name| path.ends_with(name));
        let name = if is_standard { path.parent().and_then(Path::file_name) } else { path.file_stem() };
        name.map_or("language".into(), |name| name.to_string_lossy().into_owned())
    }
}

impl std::fmt::Display for Origin {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Origin::Disk(path) if normalise(path).as_os_str().is_empty() => f.write_str("."),
            Origin::Disk(path) => normalise(path).display().fmt(f),
            Origin::Bundled(path) => write!(f, "<bundled>/{path}"),
        }
    }
}

index_vec::define_index_type! {
    /// One of the [`Files`].
    pub struct FileId = u32;
    DEFAULT = FileId::new(0);
}

/// A range of bytes in one of the [`Files`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Place {
    pub file: FileId,
    pub start: usize,
    pub end: usize,
}

impl Place {
    /// A part of this place, by offsets from its start.
    pub fn part(self, range: Range<usize>) -> Place {
        Place { file: self.file, start: self.start + range.start, end: self.start + range.end }
    }

    /// From the start of this place to the end of `last`.
    pub fn through(self, last: Place) -> Place {
        Place { end: last.end, ..self }
    }

    /// Whether the two places overlap or touch.
    pub fn touches(self, other: Place) -> bool {
        self.file == other.file && self.start <= other.end && other.start <= self.end
    }

    /// Whether `inner` lies in this place. An empty place at either end does.
    pub fn contains(self, inner: Place) -> bool {
        self.file == inner.file && self.start <= inner.start && inner.end <= self.end
    }

    /// The empty place where this place starts.
    pub fn at_start(self) -> Place {
        self.part(0..0)
    }

    /// The empty place where this place ends.
    pub fn at_end(self) -> Place {
        Place { start: self.end, ..self }
    }
}

/// A place, and the text to replace it with.
pub type Edit = (Place, String);

/// One decoded file.
pub struct SourceFile {
    pub origin: Origin,
    pub text: std::rc::Rc<str>,
    line_starts: Vec<usize>,
}

/// Every file that has been read.
pub struct Files {
    pub bundle: Bundle,
    files: IndexVec<FileId, SourceFile>,
    /// The text of an editor's unsaved buffers, by canonical origin. It is read in place of the file.
    pub unsaved: HashMap<Origin, String>,
    /// Files that were looked for and not found, which a watcher should wait for.
    pub missing: Vec<PathBuf>,
    total_bytes: usize,
}

impl Files {
    pub fn new(bundle: Bundle) -> Files {
        Files { bundle, files: IndexVec::new(), unsaved: HashMap::new(), missing: Vec::new(), total_bytes: 0 }
    }

    pub fn all(&self) -> &IndexVec<FileId, SourceFile> {
        &self.files
    }

    /// Whether the file exists, even if only as an unsaved buffer.
    pub(crate) fn has(&self, origin: &Origin) -> bool {
        origin.is_file(self.bundle)
            || !self.unsaved.is_empty() && self.unsaved.contains_key(&origin.canonical())
    }

    /// The paths whose contents, or absence, the spec depends on.
    pub fn watched_paths(&self) -> impl Iterator<Item = &Path> {
        let on_disk = self.files.iter().filter_map(|file| match &file.origin {
            Origin::Disk(path) => Some(path),
            Origin::Bundled(_) => None,
        });
        on_disk.chain(&self.missing).map(PathBuf::as_path)
    }

    /// Reads and decodes a file, or says why not.
    pub(crate) fn read(&mut self, origin: &Origin) -> Result<FileId, String> {
        let room = MAX_SPEC_BYTES.saturating_sub(self.total_bytes);
        let mut bytes = Vec::new();
        match (origin, self.unsaved.get(&origin.canonical())) {
            (_, Some(text)) => bytes.extend(text.as_bytes()),
            (Origin::Disk(path), None) => {
                let file = File::open(path).map_err(|error| error.to_string())?;
                file.take(room as u64 + 1).read_to_end(&mut bytes).map_err(|error| error.to_string())?;
            }
            (Origin::Bundled(path), None) => {
                let found = self.bundle.iter().find(|(name, _)| name == path);
                bytes.extend(found.ok_or("no such file")?.1);
            }
        }
        // Even an empty file counts, so that includes cannot multiply without end.
        self.total_bytes += bytes.len().max(1024);
        let text = crate::indentation::replace_unicode_indentation(plcc_runtime::internal::decode(&bytes));
        if text.contains('\0') {
            return Err("it is a binary file, and a spec is plain text".to_owned());
        }
        if self.total_bytes > MAX_SPEC_BYTES {
            return Err(format!("a spec with its includes may hold at most {} MiB", MAX_SPEC_BYTES >> 20));
        }
        let line_starts = std::iter::once(0).chain(text.match_indices('\n').map(|(at, _)| at + 1)).collect();
        Ok(self.files.push(SourceFile { origin: origin.clone(), text: text.into(), line_starts }))
    }

    pub fn text(&self, place: Place) -> &str {
        &self.files[place.file].text[place.start..place.end]
    }

    /// The text at `place` after `edits`, which must lie inside it and must not overlap.
    pub fn edited(&self, place: Place, mut edits: Vec<Edit>) -> String {
        edits.sort_by_key(|(place, _)| *place);
        let (mut text, mut rest) = (String::new(), place);
        for (edited, replacement) in edits {
            text.extend([self.text(rest.through(edited.at_start())), &replacement]);
            rest.start = edited.end;
        }
        text + self.text(rest)
    }

    /// The whole of a file.
    pub fn whole(&self, file: FileId) -> Place {
        Place { file, start: 0, end: self.files[file].text.len() }
    }

    /// The text of a file after those of `edits` that are in it.
    pub fn edited_file(&self, file: FileId, edits: &[Edit]) -> String {
        self.edited(self.whole(file), edits.iter().filter(|(place, _)| place.file == file).cloned().collect())
    }

    pub fn is_bundled(&self, place: Place) -> bool {
        matches!(self.files[place.file].origin, Origin::Bundled(_))
    }

    /// The line and the column where `place` starts, from 1.
    pub fn position(&self, place: Place) -> (usize, usize) {
        let file = &self.files[place.file];
        let line = file.line_starts.partition_point(|&start| start <= place.start);
        (line, file.text[file.line_starts[line - 1]..place.start].chars().count() + 1)
    }

    /// The whole of the lines that `place` touches, without the last newline.
    pub fn lines_of(&self, place: Place) -> Place {
        let text = &self.files[place.file].text;
        let start = text[..place.start].rfind('\n').map_or(0, |at| at + 1);
        let end = text[place.end..].find('\n').map_or(text.len(), |at| place.end + at);
        Place { file: place.file, start, end }
    }

    /// `file:line:column`.
    pub fn describe(&self, place: Place) -> String {
        let (line, column) = self.position(place);
        format!("{}:{line}:{column}", self.files[place.file].origin)
    }
}
