//! Searches for a program on which a language differs from its model. `docs/compare.md` says how.

mod breeder;
mod corpus;
mod dice;
mod events;
mod finding;
mod fragments;
mod grow;
mod judge;
pub mod like;
mod mutate;
mod outline;
pub mod page;
mod runner;
mod search;
mod shrink;
mod simplify;
mod sorts;
mod text;
mod tree;
mod words;

pub use finding::Finding;
pub use search::{Effort, Progress};

use crate::project::{self, Project, Report as _};
use crate::{cache, cases};
use anyhow::Result;
use judge::Judge;
use outline::Outline;
use plcc_generator::emit::Profile;
use plcc_generator::files::Origin;
use plcc_generator::{Depth, Language};
use plcc_runtime::internal::decode;
use search::Search;
use sorts::Sorts;
use std::path::{Path, PathBuf};
use tree::Tree;

/// A larger test would make too deep a tree, and too slow a candidate.
const MAX_SEED_BYTES: usize = 4 << 10;

/// The language that is taken to be right. Several threads can compare others with it.
pub struct Model {
    origin: Origin,
    /// Its probed build.
    executable: PathBuf,
    sorts: Sorts,
    outline: Outline,
    /// The class and the line of each production.
    productions: Vec<(String, String)>,
    seeds: Vec<Tree>,
}

pub struct Report {
    pub finding: Option<Finding>,
    pub progress: Progress,
    pub unreached_rules: Vec<String>,
    /// Methods and branches of the model, with their places.
    pub unreached_code: Vec<String>,
}

/// A project is analysed only once, and its build may have done that.
fn analyse(origin: &Origin, depth: Depth) -> Result<(Language, Project)> {
    let mut project = project::at(origin.clone());
    Ok((project.check(depth)?, project))
}

fn outline(origin: &Origin) -> Result<Outline> {
    analyse(origin, Depth::Everything).map(|(language, project)| Outline::new(&language, &project.files))
}

impl Model {
    pub fn new(project: &mut Project) -> Result<Model> {
        Model::knowing(project, None)
    }

    /// `program` is tried before any other.
    fn knowing(project: &mut Project, program: Option<&str>) -> Result<Model> {
        let executable = cache::interpreter(project, Profile::Probed)?;
        let (language, Project { origin, files, .. }) = analyse(&project.origin, Depth::Everything)?;
        let (mut sorts, mut reader) = (Sorts::new(&language, &files), text::Reader::new(&language));
        let texts = program.map(str::to_owned).into_iter().chain(examples(&language)?);
        let seeds = texts.filter_map(|text| reader.read(&text, &mut sorts)).collect();
        let productions =
            language.grammar.productions.iter().map(|it| (it.class.clone(), it.text.clone())).collect();
        Ok(Model { origin, executable, sorts, outline: Outline::new(&language, &files), productions, seeds })
    }

    /// The tokens and rules that only the model has, and those that only `other` has.
    pub fn grammar_differences(&self, other: &Project) -> Result<[Vec<String>; 2]> {
        let other = outline(&other.origin)?;
        Ok([self.outline.grammar_not_in(&other), other.grammar_not_in(&self.outline)])
    }

    /// `executable` is any build of `other`. It prints nothing, and calls `show` as it goes.
    pub fn compare(
        &self,
        other: &Project,
        executable: &Path,
        effort: &Effort,
        show: &dyn Fn(Progress),
    ) -> Result<Report> {
        let probes = self.outline.probes_against(&outline(&other.origin)?, &self.sorts);
        let syntax = analyse(&self.origin, Depth::Syntax)?.0.syntax();
        let mut search =
            Search::new(&self.sorts, syntax, Judge::new(&self.executable, executable), probes, effort, show);
        search.run(&self.seeds)?;
        let (unreached_rules, unreached_code) = self.unreached(&search.breeder.ran, &search.breeder.reached);
        let finding = search.finding.map(|(_, program, runs)| Finding {
            program,
            model: runs.model,
            other: runs.other,
        });
        Ok(Report { finding, progress: search.progress, unreached_rules, unreached_code })
    }

    /// A rule with methods is reached when one of them is, and any other when a program with it runs to the end.
    fn unreached(&self, ran: &[bool], reached: &[bool]) -> (Vec<String>, Vec<String>) {
        let probes = || self.outline.probes.iter().zip(reached);
        let mut rules = Vec::new();
        for (rule, &has_run) in self.sorts.rules.iter().zip(ran) {
            let Some((class, line)) = rule.production.map(|it| &self.productions[it.index()]) else {
                continue;
            };
            let own = probes().filter(|(probe, _)| probe.class == *class).map(|(_, &is_reached)| is_reached);
            if !own.max().unwrap_or(has_run) {
                rules.push(line.clone());
            }
        }
        let mut missed: Vec<_> =
            probes().filter(|(_, is_reached)| !**is_reached).map(|(probe, _)| probe).collect();
        missed.dedup_by_key(|probe| (&probe.class, &probe.method));
        (rules, missed.iter().map(|it| format!("{}.{} at {}", it.class, it.method, it.place)).collect())
    }
}

/// The programs in the tests and examples of a language and of its ancestors, but for hidden cases.
fn examples(language: &Language) -> Result<Vec<String>> {
    let mut programs = Vec::new();
    for layer in language.spec.layers.iter().rev() {
        for folder in ["tests", "examples"] {
            for (path, bytes) in cases::public_files(&layer.origin.folder().join(folder))? {
                let is_program =
                    path.extension().is_some_and(|it| it == "input") && bytes.len() <= MAX_SEED_BYTES;
                programs.extend(is_program.then(|| decode(&bytes)).filter(|it| !programs.contains(it)));
            }
        }
    }
    Ok(programs)
}
