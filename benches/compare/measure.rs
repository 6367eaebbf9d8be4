//! Runs commands in a scratch folder, and takes their time and peak memory.

use crate::Options;
use crate::figures::{Cost, Runs};
use anyhow::{Context, Result, ensure};
use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;
use wait4::Wait4;

pub const PROGRAMS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/programs");

/// A command, its standard input, and the last line that it must print.
pub struct Job {
    command: Command,
    input: Option<PathBuf>,
    answer: Option<String>,
}

impl Job {
    pub fn reading(self, input: &Path) -> Job {
        Job { input: Some(input.to_owned()), ..self }
    }

    pub fn answering(self, answer: impl ToString) -> Job {
        Job { answer: Some(answer.to_string()), ..self }
    }

    /// Also gives the last line of its output.
    pub fn run(&mut self) -> Result<(Cost, String)> {
        self.run_into(&tempfile::NamedTempFile::new()?)
    }

    /// Also gives all of its output, which should be short.
    pub fn run_for_output(&mut self) -> Result<(Cost, String)> {
        let output = tempfile::NamedTempFile::new()?;
        Ok((self.run_into(&output)?.0, fs::read_to_string(output)?))
    }

    fn run_into(&mut self, output: &tempfile::NamedTempFile) -> Result<(Cost, String)> {
        let complaints = tempfile::NamedTempFile::new()?;
        let input = self.input.as_ref().map(File::open).transpose()?.map_or_else(Stdio::null, Stdio::from);
        let command = self.command.stdin(input).stdout(output.reopen()?).stderr(complaints.reopen()?);
        let start = Instant::now();
        let used = command.spawn().with_context(|| format!("cannot run {command:?}"))?.wait4()?;
        let cost =
            Cost { seconds: start.elapsed().as_secs_f64(), mebibytes: used.rusage.maxrss as f64 / 1048576.0 };
        let lines = std::io::BufRead::lines(std::io::BufReader::new(output));
        let last = lines.last().transpose()?.unwrap_or_default();
        let is_right = used.status.success() && self.answer.as_ref().is_none_or(|answer| *answer == last);
        ensure!(is_right, "{command:?} printed `{last}`\n{}", fs::read_to_string(complaints)?);
        Ok((cost, last))
    }

    pub fn cost(&mut self) -> Result<Cost> {
        Ok(self.run()?.0)
    }
}

pub struct Bench {
    pub options: Options,
    scratch: tempfile::TempDir,
}

impl Bench {
    pub fn new(options: Options) -> Result<Bench> {
        let bench = Bench { options, scratch: tempfile::tempdir()? };
        for (path, contents) in plcc_rs::BUNDLE {
            bench.write(&format!("ours/{path}"), [contents])?;
        }
        if let Some(languages) = &bench.options.plcc_languages {
            for entry in walkdir::WalkDir::new(languages).follow_links(true).max_depth(2) {
                let path = entry?.into_path();
                if path.is_file() {
                    bench.write(
                        &format!("plcc/{}", path.strip_prefix(languages)?.display()),
                        [fs::read(&path)?],
                    )?;
                }
            }
        }
        Ok(bench)
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.scratch.path().join(name)
    }

    /// Piece by piece, since a child's peak memory starts from that of this process.
    pub fn write(&self, name: &str, pieces: impl IntoIterator<Item: AsRef<[u8]>>) -> Result<PathBuf> {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap_or(&path))?;
        let mut file = BufWriter::new(File::create(&path)?);
        pieces.into_iter().try_for_each(|piece| file.write_all(piece.as_ref()))?;
        file.flush()?;
        Ok(path)
    }

    pub fn job(&self, program: &str, arguments: &[&str], folder: &str) -> Job {
        let mut command = Command::new(program);
        command.args(arguments).current_dir(self.path(folder)).env("PLCC_RS_CACHE", self.path("cache"));
        Job { command, input: None, answer: None }
    }

    /// `plcc-rs`, in a copy of the bundled languages.
    pub fn tool(&self, arguments: &[&str]) -> Job {
        self.job(env!("CARGO_BIN_EXE_plcc-rs"), arguments, "ours")
    }

    /// A stand-alone interpreter. `build` holds the arguments that make it.
    pub fn interpreter(&self, build: &[&str]) -> Result<Job> {
        Ok(self.job(&self.tool(&[&["build"], build].concat()).run()?.1, &[], "ours"))
    }

    pub fn plccmk(&self, language: &str) -> Job {
        self.job(&self.options.plccmk, &["-c", "grammar"], &format!("plcc/{language}"))
    }

    /// One of PLCC's commands with `-n`, on a language that is ready for it, if PLCC was supplied.
    pub fn plcc(&self, command: &str, language: &str) -> Result<Option<Job>> {
        if self.options.plcc_languages.is_none() {
            return Ok(None);
        }
        if !self.path(&format!("plcc/{language}/Java")).exists() {
            self.plccmk(language).run()?;
        }
        Ok(Some(self.job(command, &["-n"], &format!("plcc/{language}"))))
    }

    /// The runs of each job. They take turns, so that a busy moment hurts none of them alone.
    pub fn race(&self, jobs: impl IntoIterator<Item = Job>) -> Result<Vec<Runs>> {
        let mut jobs: Vec<Job> = jobs.into_iter().collect();
        let mut all: Vec<Runs> = jobs.iter().map(|_| Runs::default()).collect();
        for _ in 0..self.options.runs {
            for (job, runs) in jobs.iter_mut().zip(&mut all) {
                runs.0.push(job.cost()?);
            }
        }
        Ok(all)
    }
}
