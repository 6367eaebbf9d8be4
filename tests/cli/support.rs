//! A scratch folder in which to run the tool.

use proptest::strategy::{Strategy, ValueTree};
use proptest::test_runner::TestRunner;
use std::cell::Cell;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

pub const TOOL: &str = env!("CARGO_BIN_EXE_plcc-rs");
pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");
/// Only so that a hang fails. It allows for waiting on the first build.
pub const PATIENCE: Duration = Duration::from_secs(600);

/// CI runs its full sweeps with the installed tool, which is several times quicker.
fn tool() -> PathBuf {
    std::env::var_os("PLCC_RS").unwrap_or(TOOL.into()).into()
}

pub fn cache() -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join("cache")
}

/// Whether to run the whole of each test that is otherwise sampled.
pub fn is_full_sweep() -> bool {
    std::env::var_os("PLCC_RS_FULL_SWEEP").is_some()
}

/// The same values on every run.
pub fn samples<S: Strategy>(strategy: S, count: usize) -> Vec<S::Value> {
    let mut runner = TestRunner::deterministic();
    (0..count).map(|_| strategy.new_tree(&mut runner).unwrap().current()).collect()
}

#[derive(Debug)]
pub struct Outcome {
    pub status: Option<i32>,
    pub out: String,
    pub err: String,
}

impl Outcome {
    pub fn of(command: Command, input: impl AsRef<[u8]>) -> Outcome {
        let mut command = assert_cmd::Command::from_std(command);
        let output = command.write_stdin(input.as_ref()).timeout(PATIENCE).output().unwrap();
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Outcome { status: output.status.code(), out: text(&output.stdout), err: text(&output.stderr) }
    }

    /// The standard output of a run that must succeed.
    #[track_caller]
    pub fn ok(self) -> String {
        assert_eq!(self.status, Some(0), "{}{}", self.out, self.err);
        self.out
    }

    #[track_caller]
    pub fn fails_with(self, text: &str) -> Outcome {
        assert_eq!(self.status, Some(1), "{}{}", self.out, self.err);
        assert_has(&self.err, text);
        self
    }
}

#[track_caller]
pub fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "`{part}` is not in:\n{text}");
}

pub struct Folder(pub PathBuf);

thread_local! {
    static IS_OPTIMISED: Cell<bool> = const { Cell::new(false) };
}

/// Makes the current test compile its languages as a user's are. Otherwise they are not optimised,
/// which is several times quicker. A test needs this if it runs a long program, recurses deeply, or is
/// about code that only the optimiser could get wrong.
pub fn use_optimised_builds() {
    IS_OPTIMISED.set(true);
}

impl Folder {
    /// An empty folder named after the test, so that its builds are reused by the next run.
    pub fn new() -> Folder {
        let name = std::thread::current().name().unwrap().replace("::", "-");
        let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join("work").join(name);
        _ = fs::remove_dir_all(&path);
        fs::create_dir_all(&path).unwrap();
        Folder(path)
    }

    pub fn with(name: &str, contents: impl AsRef<[u8]>) -> Folder {
        let folder = Folder::new();
        folder.write(name, contents);
        folder
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        let path = self.0.join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.join(name)).unwrap()
    }

    #[track_caller]
    pub fn edit(&self, name: &str, old: &str, new: &str) {
        assert_has(&self.read(name), old);
        self.write(name, self.read(name).replace(old, new));
    }

    pub fn program(&self, program: impl AsRef<std::ffi::OsStr>) -> Command {
        let mut command = Command::new(program);
        command.current_dir(&self.0).env("PLCC_RS_CACHE", cache()).env_remove("NO_COLOR");
        command.env("PLCC_RS_HISTORY", self.0.join(".history"));
        if !IS_OPTIMISED.get() {
            command.env("PLCC_RS_NO_OPTIMISATION", "1");
        }
        command
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = self.program(tool());
        command.args(arguments);
        command
    }

    pub fn run(&self, arguments: &[&str]) -> Outcome {
        self.feed(arguments, "")
    }

    pub fn feed(&self, arguments: &[&str], input: impl AsRef<[u8]>) -> Outcome {
        Outcome::of(self.command(arguments), input)
    }

    pub fn eval(&self, language: &str, program: &str) -> Outcome {
        self.feed(&["run", language], program)
    }

    /// Runs a shell script with the tool, and the folder `bin`, first on the PATH.
    #[cfg(unix)]
    pub fn shell(&self, script: &str) -> Outcome {
        let path = format!(
            "{}/bin:{}:{}",
            self.0.display(),
            tool().parent().unwrap().display(),
            std::env::var("PATH").unwrap()
        );
        let mut shell = self.program("sh");
        shell.args(["-c", script]).env("PATH", path);
        Outcome::of(shell, "")
    }
}
