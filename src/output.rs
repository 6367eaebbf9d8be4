//! Writes to the terminal, and to files in ways that never overwrite the user's own work.

use anstream::{AutoStream, ColorChoice};
use anyhow::{Context, Result, bail};
use std::fs;
use std::io::{self, IsTerminal, Read, Write};
use std::path::Path;

pub use plcc_pictures::text::MARK;

pub fn wants_colour(stream: &impl IsTerminal) -> bool {
    let refused = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
    stream.is_terminal() && !refused && std::env::var_os("TERM").is_none_or(|name| name != "dumb")
}

fn colour_choice(stream: &impl IsTerminal) -> ColorChoice {
    if wants_colour(stream) { ColorChoice::Always } else { ColorChoice::Never }
}

/// Standard error. It drops colours unless it is a terminal that wants them.
pub fn stderr() -> AutoStream<io::Stderr> {
    AutoStream::new(io::stderr(), colour_choice(&io::stderr()))
}

pub fn stdout() -> AutoStream<io::Stdout> {
    AutoStream::new(io::stdout(), colour_choice(&io::stdout()))
}

/// Prints a line on standard error, and ignores a failure to do so.
pub fn note(message: impl std::fmt::Display) {
    _ = writeln!(stderr(), "{message}");
}

pub fn first_bytes(path: &Path) -> io::Result<Vec<u8>> {
    let mut start = Vec::new();
    fs::File::open(path)?.take(1024).read_to_end(&mut start)?;
    Ok(start)
}

pub fn has_mark(path: &Path) -> bool {
    first_bytes(path).is_ok_and(|start| String::from_utf8_lossy(&start).contains(MARK))
}

/// Creates the folder of `path`, calls `write`, and names the path in any error.
fn write(path: &Path, write: impl FnOnce() -> io::Result<()>) -> Result<()> {
    let written = path.parent().map_or(Ok(()), fs::create_dir_all).and_then(|()| write());
    written.with_context(|| format!("cannot write {}", path.display()))
}

/// Writes a file, creating its folder if necessary. It overwrites without any check.
pub fn write_file(path: &Path, contents: impl AsRef<[u8]>) -> Result<()> {
    write(path, || fs::write(path, contents))
}

/// Writes a page, a picture or a report, or prints it if the path is `-`.
pub fn write_result(path: &Path, extension: &str, contents: &str) -> Result<()> {
    if path == Path::new("-") {
        return Ok(io::stdout().write_all(contents.as_bytes())?);
    }
    check_replaceable(path, extension)?;
    write_file(path, contents)
}

/// Fails if `path` is a file that is not empty, and has neither the tool's mark nor the given extension.
/// So a slip such as `--html program.v4` destroys nothing.
pub fn check_replaceable(path: &Path, extension: &str) -> Result<()> {
    let holds_something = fs::metadata(path).is_ok_and(|file| file.is_file() && file.len() > 0);
    if holds_something
        && !has_mark(path)
        && path.extension().is_none_or(|it| !it.eq_ignore_ascii_case(extension))
    {
        bail!(
            "{} exists and is not a .{extension} file, so it is left alone; choose another name",
            path.display()
        );
    }
    Ok(())
}

/// Lets a script be run by its name, where the system keeps such a permission.
pub fn make_executable(_script: &Path) -> io::Result<()> {
    #[cfg(unix)]
    fs::set_permissions(_script, std::os::unix::fs::PermissionsExt::from_mode(0o755))?;
    Ok(())
}

/// Writes all of the files, or none if any of them exists.
pub fn create_files(folder: &Path, files: &[(impl AsRef<Path>, impl AsRef<[u8]>)]) -> Result<()> {
    if let Some(path) =
        files.iter().map(|(name, _)| folder.join(name)).find(|path| path.symlink_metadata().is_ok())
    {
        bail!("{} exists already, so nothing was written; choose another folder", path.display());
    }
    files.iter().try_for_each(|(name, contents)| {
        let path = folder.join(name);
        write(&path, || fs::File::create_new(&path)?.write_all(contents.as_ref()))
    })
}
