//! Test cases, for `test` and `grade`: a program in `NAME.input`, what it should print in
//! `NAME.expected`, and what it may read in `NAME.stdin`.

mod invisible;
mod marking;
mod runner;

pub use marking::{Marking, markings};
pub use runner::{CaseLimits, CaseRunner, Printed};

use crate::output::note;
use crate::project::read_tree;
use anyhow::{Result, bail};
use plcc_generator::files::Origin;
use plcc_generator::spelling::nearest;
use plcc_runtime::internal::decode;
use similar::TextDiff;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::Duration;

const EXTENSIONS: [&str; 3] = ["input", "expected", "stdin"];
/// As the last line of an `.expected`, it stands for any error.
const ANY_ERROR: &str = "%%%";
const MAX_SHOWN_LINES: usize = 60;
const MAX_SHOWN_CHARACTERS: usize = 300;

/// The contents of the files in a folder, by their relative paths.
type FileContents = BTreeMap<PathBuf, Vec<u8>>;

pub struct Case {
    /// Its path from the folder of cases, with `/` between the parts and no extension.
    pub name: String,
    /// The path of its `.input` file, from the folder of cases.
    path: PathBuf,
    pub program: Vec<u8>,
    pub stdin: Option<Vec<u8>>,
    pub expected: Option<String>,
}

/// Whether a file or a folder was put there by a system or an editor, as macOS does with `._a.input`.
pub fn is_clutter(name: &std::ffi::OsStr) -> bool {
    name.as_encoded_bytes().starts_with(b".") || name == "__MACOSX"
}

/// Every file in the folder except clutter.
pub fn files(folder: &Origin) -> Result<FileContents> {
    Ok(read_tree(folder)?.into_iter().filter(|(path, _)| !path.iter().any(is_clutter)).collect())
}

/// The files that students may see: all except `cases.toml` and the files of hidden cases.
pub fn public_files(folder: &Origin) -> Result<Vec<(PathBuf, Vec<u8>)>> {
    let mut files = files(folder)?;
    let cases = cases_in(&files);
    for (case, _) in cases.iter().zip(markings(folder, &cases)?).filter(|(_, marking)| marking.hidden) {
        for extension in EXTENSIONS {
            files.remove(&case.path.with_extension(extension));
        }
    }
    files.remove(Path::new(marking::FILE_NAME));
    Ok(files.into_iter().collect())
}

/// The cases in a folder. It fails if there are none, and warns of each file that looks like part of a
/// case but is not.
pub fn load(folder: &Origin, denies_warnings: bool) -> Result<Vec<Case>> {
    let files = files(folder)?;
    for path in files.keys() {
        let Some(advice) = near_miss(path, &files) else { continue };
        let message =
            format!("{} is not part of any case\n  help: {advice}", folder.join(&path.to_string_lossy()));
        if denies_warnings {
            bail!(message);
        }
        note(format_args!("warning: {message}"));
    }
    let cases = cases_in(&files);
    if cases.is_empty() {
        bail!(
            "there is no .input file under {folder}\n  help: put a program in tests/NAME.input, then run `plcc-rs test --bless`"
        );
    }
    Ok(cases)
}

fn cases_in(files: &FileContents) -> Vec<Case> {
    let inputs = files.iter().filter(|(path, _)| path.extension().is_some_and(|it| it == "input"));
    let case = |(path, program): (&PathBuf, &Vec<u8>)| Case {
        name: path.with_extension("").to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/"),
        path: path.clone(),
        program: program.clone(),
        stdin: files.get(&path.with_extension("stdin")).map(|bytes| decoded_input(bytes)),
        expected: files.get(&path.with_extension("expected")).map(|bytes| decode(bytes)),
    };
    inputs.map(case).collect()
}

/// The contents of a `.stdin` file. A program may read any bytes, so the file is decoded as text only if
/// it starts with a byte-order mark.
fn decoded_input(bytes: &[u8]) -> Vec<u8> {
    const MARKS: [&[u8]; 3] = [b"\xef\xbb\xbf", b"\xff\xfe", b"\xfe\xff"];
    if !MARKS.iter().any(|mark| bytes.starts_with(mark)) {
        return bytes.to_vec();
    }
    let mut text = decode(bytes);
    // `decode` adds a final newline if the file has none, so remove that again. In little-endian UTF-16, a
    // file's own final newline is followed by a zero byte.
    if !matches!(bytes, [.., b'\n' | b'\r'] | [.., b'\n' | b'\r', 0]) {
        text.pop();
    }
    text.into_bytes()
}

/// Advice for a misnamed file, such as `a.input.txt`, `a.INPUT` or `a.expect`, or for an `.expected` or
/// `.stdin` file that has no `.input`.
fn near_miss(path: &Path, files: &FileContents) -> Option<String> {
    let name = path.file_name()?.to_string_lossy();
    let (stem, extension) = name.rsplit_once('.')?;
    if EXTENSIONS.contains(&extension) {
        let is_orphan = !files.contains_key(&path.with_extension("input"));
        return is_orphan.then(|| format!("put its program in `{stem}.input`"));
    }
    let corrected = |(stem, extension): (&str, &str)| {
        let extension = if extension == "in" { "input" } else { nearest(extension, EXTENSIONS)? };
        Some(format!("{stem}.{extension}"))
    };
    // Try the last extension, and then the one before it.
    let meant = corrected((stem, extension)).or_else(|| corrected(stem.rsplit_once('.')?))?;
    // If the correctly named file exists too, this one is probably a backup.
    if files.contains_key(&path.with_file_name(&meant)) {
        return None;
    }
    Some(format!("rename it to `{meant}`"))
}

/// The text in the form that is compared: with uniform line endings, and no white space at the very end.
pub fn normalised(text: impl AsRef<[u8]>) -> String {
    decode(text.as_ref()).trim_end().to_owned()
}

impl Case {
    pub fn expected_path(&self) -> PathBuf {
        self.path.with_extension("expected")
    }

    /// If the `.expected` ends with a bare `%%%` line, the output that it expects before that error.
    fn before_any_error(&self) -> Option<&str> {
        let before = self.expected.as_ref()?.trim_end().strip_suffix(ANY_ERROR)?;
        (before.is_empty() || before.ends_with('\n')).then_some(before)
    }

    /// A run's output and errors in the form of an `.expected` file, for comparing or for `--bless`. If
    /// this case's `.expected` ends with a bare `%%%`, any errors are written as that line.
    pub fn as_expected(&self, printed: &Printed) -> String {
        let Printed { output, errors } = printed;
        match self.before_any_error() {
            Some(before) if !errors.is_empty() && normalised(before) == normalised(output) => {
                format!("{before}{ANY_ERROR}\n")
            }
            Some(_) if !errors.is_empty() && output.is_empty() => format!("{ANY_ERROR}\n"),
            Some(_) if !errors.is_empty() => format!("{}\n{ANY_ERROR}\n", output.trim_end()),
            _ => format!("{output}{errors}"),
        }
    }

    pub fn accepts(&self, printed: &Printed) -> bool {
        self.expected
            .as_ref()
            .is_some_and(|expected| expected.trim_end() == normalised(self.as_expected(printed)))
    }

    /// How what was printed differs from what should be, cut short.
    pub fn diff(&self, printed: &Printed) -> String {
        let lines = |text: &str| {
            let text = normalised(text);
            if text.is_empty() { text } else { text + "\n" }
        };
        let expected = lines(self.expected.as_deref().unwrap_or_default());
        let actual = lines(&format!("{}{}", printed.output, printed.errors));
        // A diff takes memory for each line, and only its start is shown.
        let enough = expected.lines().count() + MAX_SHOWN_LINES;
        let actual: String = actual.split_inclusive('\n').take(enough).collect();
        let diff = TextDiff::configure().timeout(Duration::from_secs(1)).diff_lines(&expected, &actual);
        let key = self.before_any_error().map_or("", |_| "(a bare %%% stands for any error)\n");
        invisible::marked(&excerpt(&diff.unified_diff().header("expected", "actual").to_string())) + key
    }
}

/// The first lines of a text, made safe to show. Long lines are cut short, and characters that could
/// control a terminal or that XML forbids are replaced.
pub fn excerpt(text: &str) -> String {
    let lines = text.lines().take(MAX_SHOWN_LINES).map(|line| one_line(line) + "\n");
    lines.chain(text.lines().nth(MAX_SHOWN_LINES).map(|_| "...\n".to_owned())).collect()
}

/// Like [`excerpt`], for a name or a single line.
pub fn one_line(text: &str) -> String {
    let is_unsafe = |c: char| c.is_control() && c != '\t' || matches!(c, '\u{fffe}' | '\u{ffff}');
    let shown = text.chars().take(MAX_SHOWN_CHARACTERS).map(|c| if is_unsafe(c) { '\u{fffd}' } else { c });
    shown.collect::<String>() + text.chars().nth(MAX_SHOWN_CHARACTERS).map_or("", |_| "...")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bare_mark_accepts_any_error_after_the_right_output() {
        let accepts = |expected: &str, output: &str, errors: &str| {
            let files =
                FileContents::from([("a.input".into(), vec![]), ("a.expected".into(), expected.into())]);
            cases_in(&files)[0].accepts(&Printed { output: output.into(), errors: errors.into() })
        };
        let error = "%%% Runtime error: oops\n";
        assert!(accepts("1\r\n%%% \r\n\r\n", "1\n", error) && accepts("%%%", "", error));
        assert!(accepts("1\n%%%", "1", error) && accepts("%%%", "%%%\n", ""));
        assert!(!accepts("1\n%%%", "1\n", "") && !accepts("1\n%%%", "2\n", error));
        assert!(!accepts("%%%", "1\n", error) && !accepts("1%%%", "1", error));
        assert!(!accepts("%%% Runtime error: other", "", error));
    }

    #[test]
    fn near_misses_are_named_and_other_files_are_not() {
        let files = FileContents::from([("a.input".into(), vec![])]);
        let cure = |name: &str| near_miss(Path::new(name), &files).unwrap_or_default();
        for name in ["b.input.txt", "b.INPUT", "b.inptu", "b.in", "b.expected"] {
            assert!(cure(name).contains("`b.input`"), "{name}");
        }
        assert!(cure("a.expect").contains("`a.expected`"));
        for name in ["a.input", "a.input~", "a.input.bak", "a.stdin", "README.md", "cases.toml", "notes"] {
            assert_eq!(cure(name), "", "{name}");
        }
    }
}
