//! Sorts the files that Canvas or Moodle gives a teacher by student.
//!
//! The forms of the names are those of `lib/content_zipper.rb` in Canvas, and of
//! `mod/assign/classes/downloader.php` in Moodle.

use super::archive::{self, Upload};
use super::submission::{Source, Student, Submission};
use crate::cases::one_line;
use crate::output::note;
use anyhow::{Context, Result, bail};
use std::collections::BTreeMap;
use std::path::Path;

/// A submission for each student in the download, which is a zip or a folder.
pub fn submissions(download: &Path) -> Result<Vec<Submission>> {
    let mut uploads = archive::list(download)
        .with_context(|| format!("cannot read {} as a zip or a folder", download.display()))?;
    strip_outer_folders(&mut uploads);
    let mut by_id: BTreeMap<Option<String>, (Student, Vec<Upload>)> = BTreeMap::new();
    let mut strays = Vec::new();
    for mut upload in uploads {
        let Some((student, file)) = owner_and_file(&upload.name) else {
            strays.push(one_line(&upload.name));
            continue;
        };
        upload.name = file;
        by_id.entry(student.id.clone()).or_insert((student, Vec::new())).1.push(upload);
    }
    if by_id.is_empty() {
        bail!(
            "no file in {} is named as Canvas or Moodle names them\n  help: for a folder with a submission in each entry, leave out --class and write `FOLDER/*`",
            download.display()
        );
    }
    for stray in strays {
        note(format_args!("warning: `{stray}` is not named for any student, so it is left out"));
    }
    let download = dunce::canonicalize(download)?;
    let mut submissions = Vec::new();
    for (student, uploads) in by_id.into_values() {
        submissions
            .push(Submission { student, source: Source::Download { path: download.clone(), uploads } });
    }
    submissions.sort_by_key(|it| it.student.name.to_lowercase());
    Ok(submissions)
}

/// Removes from the names any folder that is around the whole class, as when a download was zipped again.
fn strip_outer_folders(uploads: &mut [Upload]) {
    while let Some((folder, _)) = uploads.first().and_then(|it| it.name.split_once('/')) {
        let prefix = format!("{folder}/");
        let inside: Option<Vec<&str>> = uploads.iter().map(|it| it.name.strip_prefix(&prefix)).collect();
        let Some(inside) = inside else { return };
        let is_one_students_folder = owner_and_file(&uploads[0].name).is_some()
            && inside.iter().all(|it| owner_and_file(it).is_none());
        if is_one_students_folder {
            return;
        }
        for upload in uploads.iter_mut() {
            upload.name.drain(..prefix.len());
        }
    }
}

/// Whose file this is, and its path among that student's files.
fn owner_and_file(path: &str) -> Option<(Student, String)> {
    moodle(path).or_else(|| canvas(path))
}

fn is_number(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|it| it.is_ascii_digit())
}

/// Reads `NAME_ID_assignsubmission_PLUGIN`, then `/`, `_/` or `_`, and then the file.
fn moodle(path: &str) -> Option<(Student, String)> {
    let (owner, rest) = path.split_once("_assignsubmission_").filter(|(owner, _)| !owner.contains('/'))?;
    let (name, id) = owner.rsplit_once('_').filter(|(_, id)| is_number(id))?;
    let (_plugin, file) = rest.split_once(['_', '/'])?;
    let student = Student { name: one_line(name), id: Some(id.to_owned()), is_late: None };
    Some((student, file.trim_start_matches('/').to_owned()))
}

/// Reads `NAME_ID_ATTACHMENT_FILE`, with `LATE_` before the ID if the student was late. In anonymous
/// marking there is no name, and the ID is `anon_CODE`. Typed text or a link has no attachment's number.
fn canvas(path: &str) -> Option<(Student, String)> {
    let first_part = path.split('/').next()?;
    let words: Vec<&str> = first_part.split('_').collect();
    let is_late = |word: &str| word.eq_ignore_ascii_case("late");
    // A name may have `_` in it, so each word is tried as the ID.
    for id_index in 1..words.len() {
        let is_anonymous = matches!(words[..id_index], ["anon"] | ["LATE", "anon"]);
        if !is_anonymous && !is_number(words[id_index]) {
            continue;
        }
        let file_index = match words[id_index + 1..] {
            ["text.html" | "link.html"] => id_index + 1,
            [attachment, _, ..] if is_number(attachment) => id_index + 2,
            _ => continue,
        };
        let (name, is_late) = match &words[..id_index] {
            ["LATE", "anon"] => ("anon".to_owned(), true),
            [name @ .., last] if !name.is_empty() && is_late(last) => (name.join("_"), true),
            name => (name.join("_"), false),
        };
        let student =
            Student { name: one_line(&name), id: Some(one_line(words[id_index])), is_late: Some(is_late) };
        return Some((student, words[file_index..].join("_") + &path[first_part.len()..]));
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_form_of_name_is_read() {
        for (path, expected) in [
            ("doejo_12_345_grammar", "doejo|12|Some(false)|grammar"),
            ("doejo_LATE_12_345_hw_1_2_x.zip", "doejo|12|Some(true)|hw_1_2_x.zip"),
            ("de_la_o_12_345_7_code", "de_la_o|12|Some(false)|7_code"),
            ("late_12_345_code", "late|12|Some(false)|code"),
            ("doejo_12_text.html", "doejo|12|Some(false)|text.html"),
            ("doejo_12_345_hw/sub/code", "doejo|12|Some(false)|hw/sub/code"),
            ("anon_xY3zA_345_code", "anon|xY3zA|Some(false)|code"),
            ("LATE_anon_xY3zA_345_code", "anon|xY3zA|Some(true)|code"),
            ("Jo Doe_12_assignsubmission_file/hw/code", "Jo Doe|12|None|hw/code"),
            ("Jo Doe_12_assignsubmission_file_/code", "Jo Doe|12|None|code"),
            ("Team_1-Jo Doe_12_assignsubmission_file_my_code", "Team_1-Jo Doe|12|None|my_code"),
            ("Zoë_12_assignsubmission_onlinetext/onlinetext.html", "Zoë|12|None|onlinetext.html"),
        ] {
            let (Student { name, id, is_late }, file) = owner_and_file(path).unwrap();
            assert_eq!(format!("{name}|{}|{is_late:?}|{file}", id.unwrap()), expected);
        }
        for path in ["grammar", "ann/grammar", "hw_1_notes", "a/b_1_2_c", "_assignsubmission_", "anon"] {
            assert!(owner_and_file(path).is_none(), "{path}");
        }
    }
}
