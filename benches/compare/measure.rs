//! Runs commands in a scratch folder, and takes their time and peak memory.

use crate::Options;
use anyhow::{Context, Result, ensure};
use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;
use wait4::Wait4;

pub const PROGRAMS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/programs");

#[derive(Clone, Copy)]
pub struct Cost {
    pub seconds: f64,
    pub mebibytes: f64,
}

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
        let (output, complaints) = (tempfile::NamedTempFile::new()?, tempfile::NamedTempFile::new()?);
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

    /// The best run of each job. They take turns, so that a busy moment hurts none of them alone.
    pub fn race(&self, jobs: impl IntoIterator<Item = Job>) -> Result<Vec<Cost>> {
        let mut jobs: Vec<Job> = jobs.into_iter().collect();
        let mut best: Vec<Cost> = jobs.iter_mut().map(Job::cost).collect::<Result<_>>()?;
        for _ in 1..self.options.runs {
            for (job, best) in jobs.iter_mut().zip(&mut best) {
                best.seconds = best.seconds.min(job.cost()?.seconds);
            }
        }
        Ok(best)
    }
}

pub fn heading(columns: &[&str]) {
    println!("\n| {} |\n| --- |{}", columns.join(" | "), " ---: |".repeat(columns.len() - 1));
}

pub fn time(seconds: f64) -> String {
    if seconds < 0.1 { format!("{:.1} ms", seconds * 1000.0) } else { format!("{seconds:.2} s") }
}

/// A figure that depends on a peer, which may be absent.
pub fn or_dash<T>(figure: Option<T>, show: impl Fn(T) -> String) -> String {
    figure.map_or("-".to_owned(), show)
}

/// The cells for our time, the peer's, and how many times as fast we are.
pub fn versus(ours: f64, peer: Option<f64>) -> String {
    format!(
        "{} | {} | {}",
        time(ours),
        or_dash(peer, time),
        or_dash(peer, |peer| format!("{:.1}", peer / ours))
    )
}
