//! Differential testing: searches for a program on which a language differs from its *model*, the
//! language that is taken to be right. `docs/compare.md` describes it for users.
//!
//! The search is a coverage-guided fuzzer that works on syntax trees. A *candidate* is a program to try,
//! and a *seed* is a candidate from the model's tests and examples. A *probe* is a coverage point at the
//! start of a method or a branch of the model. A *finding* is a candidate that shows a difference.
//!
//! `search` has the main loop. `breeder` makes candidates from a `corpus`, with `mutate` and `grow`.
//! `judge` runs them in both interpreters, and `shrink` reduces a finding.

mod breeder;
mod corpus;
mod events;
mod finding;
mod fragments;
mod grow;
mod judge;
mod mutate;
mod outline;
pub mod page;
mod random;
mod runner;
mod search;
mod shrink;
mod simplify;
mod sorts;
mod text;
mod tree;
pub mod variants;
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

/// A larger test is not used as a seed: its tree would be too deep, and its run too slow.
const MAX_SEED_BYTES: usize = 4 << 10;

/// The language that is taken to be right. Several threads can compare others with it.
pub struct ModelLanguage {
    origin: Origin,
    /// The model's interpreter, built with probes.
    executable: PathBuf,
    sorts: Sorts,
    outline: Outline,
    /// The class name and the text of each production.
    productions: Vec<(String, String)>,
    seeds: Vec<Tree>,
}

/// The result of one search.
pub struct SearchReport {
    pub finding: Option<Finding>,
    pub progress: Progress,
    /// The text of each grammar rule of the model that no run reached.
    pub unreached_rules: Vec<String>,
    /// The methods of the model that have code which no run reached, each with its file and line.
    pub unreached_code: Vec<String>,
}

/// Loads the project afresh, since a project can be analysed only once and its build may have done that.
fn analyse(origin: &Origin, depth: Depth) -> Result<(Language, Project)> {
    let mut project = project::at(origin.clone());
    Ok((project.check(depth)?, project))
}

fn outline(origin: &Origin) -> Result<Outline> {
    let (language, project) = analyse(origin, Depth::Everything)?;
    Ok(Outline::new(&language, &project.files))
}

impl ModelLanguage {
    pub fn new(project: &mut Project) -> Result<ModelLanguage> {
        ModelLanguage::with_first_seed(project, None)
    }

    /// Like [`ModelLanguage::new`], but a search tries `program` before any other seed.
    fn with_first_seed(project: &mut Project, program: Option<&str>) -> Result<ModelLanguage> {
        let executable = cache::interpreter(project, Profile::Probed)?;
        let (language, Project { origin, files, .. }) = analyse(&project.origin, Depth::Everything)?;
        let mut sorts = Sorts::new(&language, &files);
        let mut reader = text::Reader::new(&language);
        let texts = program.map(str::to_owned).into_iter().chain(examples(&language)?);
        let seeds = texts.filter_map(|text| reader.read(&text, &mut sorts)).collect();
        let productions = language
            .grammar
            .productions
            .iter()
            .map(|production| (production.class.clone(), production.text.clone()))
            .collect();
        Ok(ModelLanguage {
            origin,
            executable,
            sorts,
            outline: Outline::new(&language, &files),
            productions,
            seeds,
        })
    }

    /// The tokens and rules that only the model has, and those that only `other` has.
    pub fn grammar_differences(&self, other: &Project) -> Result<[Vec<String>; 2]> {
        let other = outline(&other.origin)?;
        Ok([self.outline.grammar_not_in(&other), other.grammar_not_in(&self.outline)])
    }

    /// Searches for a program on which `other` differs from this model. `executable` is any build of
    /// `other`. The search prints nothing, and calls `on_progress` as it goes.
    pub fn compare(
        &self,
        other: &Project,
        executable: &Path,
        effort: &Effort,
        on_progress: &dyn Fn(Progress),
    ) -> Result<SearchReport> {
        let probes = self.outline.probes_against(&outline(&other.origin)?, &self.sorts);
        let syntax = analyse(&self.origin, Depth::Syntax)?.0.syntax();
        let mut search = Search::new(
            &self.sorts,
            syntax,
            Judge::new(&self.executable, executable),
            probes,
            effort,
            on_progress,
        );
        search.run(&self.seeds)?;
        let (unreached_rules, unreached_code) =
            self.unreached(&search.breeder.rules_run, &search.breeder.probes_reached);
        let finding = search.finding.map(|(_, program, runs)| Finding {
            program,
            model: runs.model,
            other: runs.other,
        });
        Ok(SearchReport { finding, progress: search.progress, unreached_rules, unreached_code })
    }

    /// Describes the rules and the code that no run reached. A rule with methods counts as reached if any
    /// of its probes was. A rule with no methods counts as reached if a program that uses it ran to the
    /// end.
    fn unreached(&self, rules_run: &[bool], probes_reached: &[bool]) -> (Vec<String>, Vec<String>) {
        let probes = || self.outline.probes.iter().zip(probes_reached);
        let mut rules = Vec::new();
        for (rule, &has_run) in self.sorts.rules.iter().zip(rules_run) {
            let Some((class, line)) = rule.production.map(|it| &self.productions[it.index()]) else {
                continue;
            };
            let any_probe_reached =
                probes().filter(|(probe, _)| probe.class == *class).map(|(_, &is_reached)| is_reached).max();
            if !any_probe_reached.unwrap_or(has_run) {
                rules.push(line.clone());
            }
        }
        let mut missed: Vec<_> =
            probes().filter(|(_, is_reached)| !**is_reached).map(|(probe, _)| probe).collect();
        missed.dedup_by_key(|probe| (&probe.class, &probe.method));
        (
            rules,
            missed
                .iter()
                .map(|probe| format!("{}.{} at {}", probe.class, probe.method, probe.place))
                .collect(),
        )
    }
}

/// The programs in the tests and examples of a language and of its ancestors, except hidden cases.
fn examples(language: &Language) -> Result<Vec<String>> {
    let mut programs = Vec::new();
    for layer in language.spec.layers.iter().rev() {
        for folder in ["tests", "examples"] {
            for (path, bytes) in cases::public_files(&layer.origin.folder().join(folder))? {
                let is_program =
                    path.extension().is_some_and(|it| it == "input") && bytes.len() <= MAX_SEED_BYTES;
                if !is_program {
                    continue;
                }
                let program = decode(&bytes);
                if !programs.contains(&program) {
                    programs.push(program);
                }
            }
        }
    }
    Ok(programs)
}
