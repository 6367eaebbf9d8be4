//! Lists the files of a folder or a zip, and copies some of them to a scratch folder within limits.

use crate::cases::is_clutter;
use anyhow::{Context, Result, anyhow, bail, ensure};
use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use walkdir::{DirEntry, WalkDir};
use zip::ZipArchive;

/// The limits for one submission.
pub const MAX_FILES: usize = 5000;
const MAX_MEBIBYTES: u64 = 200;
const MAX_NESTED_ZIPS: usize = 3;

/// A file that was handed in, and has not been unpacked yet.
pub struct Upload {
    /// Its relative path, with `/` between the parts. A zip may give any text here, so it is checked
    /// before it is used as a path.
    pub name: String,
    /// The error is for a folder that cannot be listed. It concerns only the student who owns the folder.
    location: Result<Location, String>,
}

enum Location {
    Disk(PathBuf),
    /// A zip, and the index of the file in it.
    Zip(Arc<Mutex<ZipArchive<File>>>, usize),
}

pub fn is_zip(path: &Path) -> bool {
    path.extension().is_some_and(|it| it.eq_ignore_ascii_case("zip"))
}

/// Whether a file or folder of this name is no part of anyone's work.
fn is_skipped(name: &OsStr) -> bool {
    is_clutter(name) || name == "target"
}

/// The files and links under `folder`, in order, without clutter and `target` folders.
pub fn walk(folder: &Path) -> impl Iterator<Item = walkdir::Result<PathBuf>> {
    let is_wanted = |entry: &DirEntry| entry.depth() == 0 || !is_skipped(entry.file_name());
    let entries = WalkDir::new(folder).sort_by_file_name().into_iter().filter_entry(is_wanted);
    entries.filter_map(|entry| match entry {
        Ok(entry) if entry.file_type().is_dir() => None,
        Ok(entry) => Some(Ok(entry.into_path())),
        Err(error) => Some(Err(error)),
    })
}

/// The files of a folder or a zip.
pub fn list(path: &Path) -> Result<Vec<Upload>> {
    if !path.is_dir() {
        return list_zip(File::open(path)?);
    }
    let mut uploads = Vec::new();
    let name_of = |file: &Path| {
        file.strip_prefix(path).unwrap_or(file).to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/")
    };
    for file in walk(path) {
        uploads.push(match file {
            Ok(file) => Upload { name: name_of(&file), location: Ok(Location::Disk(file)) },
            Err(error) => match error.path().filter(|_| error.depth() > 0) {
                Some(folder) => Upload { name: name_of(folder) + "/", location: Err(error.to_string()) },
                None => return Err(error.into()),
            },
        });
    }
    Ok(uploads)
}

fn list_zip(file: File) -> Result<Vec<Upload>> {
    let zip = ZipArchive::new(file)?;
    let mut names = Vec::new();
    for name in zip.file_names() {
        // Some zips from Windows have backslashes.
        names.push(name?.replace('\\', "/"));
    }
    let zip = Arc::new(Mutex::new(zip));
    let mut uploads = Vec::new();
    for (index, name) in names.into_iter().enumerate() {
        let is_in_skipped =
            name.split('/').any(|part| part != "." && part != ".." && is_skipped(part.as_ref()));
        if !is_in_skipped && !name.ends_with('/') {
            uploads.push(Upload { name, location: Ok(Location::Zip(zip.clone(), index)) });
        }
    }
    Ok(uploads)
}

/// Copies the files into `folder`. A zip among them becomes a folder of the same name.
pub fn unpack(uploads: &[Upload], folder: &Path) -> Result<()> {
    fs::create_dir_all(folder)?;
    Unpacker { files_left: MAX_FILES, bytes_left: MAX_MEBIBYTES << 20 }.unpack(uploads, folder, 0)
}

struct Unpacker {
    files_left: usize,
    bytes_left: u64,
}

impl Unpacker {
    /// `depth` is how many of the student's zips these files are inside.
    fn unpack(&mut self, uploads: &[Upload], folder: &Path, depth: usize) -> Result<()> {
        for upload in uploads {
            ensure!(self.files_left > 0, "it has more than {MAX_FILES} files");
            self.files_left -= 1;
            let location = upload.location.as_ref().map_err(|why| anyhow!("{why}"))?;
            let name = Path::new(&upload.name);
            let stays_inside =
                name.components().all(|part| matches!(part, Component::Normal(_) | Component::CurDir));
            ensure!(stays_inside, "the name `{}` leads out of its folder", upload.name);
            let path = folder.join(name);
            let cannot_unpack = || format!("cannot unpack `{}`", upload.name);
            if is_zip(name) {
                ensure!(depth < MAX_NESTED_ZIPS, "it has zips inside zips, more than {MAX_NESTED_ZIPS} deep");
                let mut zip = tempfile::tempfile()?;
                self.copy(location, &mut zip).with_context(cannot_unpack)?;
                self.unpack(&list_zip(zip).with_context(cannot_unpack)?, &path, depth + 1)?;
            } else {
                fs::create_dir_all(path.parent().unwrap_or(folder)).with_context(cannot_unpack)?;
                let mut file = File::create_new(&path).with_context(cannot_unpack)?;
                self.copy(location, &mut file).with_context(cannot_unpack)?;
            }
        }
        Ok(())
    }

    fn copy(&mut self, location: &Location, target: &mut File) -> Result<()> {
        // The bytes are counted as they come, since a zip may lie about its sizes.
        let limit = self.bytes_left + 1;
        let copied = match location {
            Location::Disk(path) => {
                ensure!(path.symlink_metadata()?.is_file(), "it is a link, or not an ordinary file");
                io::copy(&mut File::open(path)?.take(limit), target)?
            }
            Location::Zip(zip, index) => {
                let mut zip = zip.lock().unwrap_or_else(PoisonError::into_inner);
                let file = zip.by_index(*index)?;
                ensure!(!file.is_symlink(), "it is a link");
                io::copy(&mut file.take(limit), target)?
            }
        };
        let Some(left) = self.bytes_left.checked_sub(copied) else {
            bail!("the submission comes to more than {MAX_MEBIBYTES} MiB");
        };
        self.bytes_left = left;
        Ok(())
    }
}
