//! Differential testing: searches for a program on which a language differs from its *model*, the
//! language that is taken to be right. `docs/compare.md` describes it for users.
//!
//! The search is a coverage-guided fuzzer that works on syntax trees. A *candidate* is a program to try,
//! and a *seed* is a candidate from the model's tests and examples. A *probe* is a coverage point at the
//! start of a method or a branch of the model. A *finding* is a candidate that shows a difference.
//!
//! Like a source file, a candidate may hold several of the grammar's top-level programs, such as a
//! definition and then an expression. A `seed` that is a number is the random number generator's.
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
mod layout;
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

use crate::project::{Project, Report as _};
use crate::{cache, cases};
use anyhow::{Result, ensure};
use breeder::Breeder;
use judge::Judge;
use outline::SpecOutline;
use plcc_generator::Language;
use plcc_generator::emit::Profile;
use plcc_generator::grammar::{Grammar, Production, START};
use plcc_generator::scanner::Scanner;
use plcc_runtime::internal::decode;
use search::Search;
use sorts::Sorts;
use std::path::PathBuf;
use tree::FlatTree;

/// A larger test is not used as a seed: its tree would be too deep, and its run too slow.
const MAX_SEED_BYTES: usize = 4 << 10;

/// The language that is taken to be right. Several threads can compare others with it.
pub struct ModelLanguage {
    grammar: Grammar,
    scanner: Scanner,
    /// The model's interpreter, built with probes.
    executable: PathBuf,
    sorts: Sorts,
    outline: SpecOutline,
    seeds: Vec<FlatTree>,
}

/// A language to compare with a model.
pub struct OtherLanguage {
    /// Any build of its interpreter.
    executable: PathBuf,
    outline: SpecOutline,
}

/// The result of one search.
pub struct SearchReport {
    pub finding: Option<Finding>,
    /// With a finding, its `tried` counts only the candidates up to the first one.
    pub progress: Progress,
    /// What the search tested too little in the code that differs, a line for each branch or loop.
    pub thin_spots: Vec<String>,
    /// The text of each grammar rule of the model that no run reached.
    pub unreached_rules: Vec<String>,
    /// The methods of the model that have code which no run reached, each with its file and line.
    pub unreached_code: Vec<String>,
}

impl OtherLanguage {
    /// Checks the project, and builds its interpreter.
    pub fn build(project: &mut Project, profile: Profile) -> Result<OtherLanguage> {
        let language = project.check_runnable()?;
        let executable = cache::interpreter_of(project, &language, profile)?;
        Ok(OtherLanguage { executable, outline: SpecOutline::new(&language, &project.files) })
    }

    /// For a project whose interpreter has been built already.
    pub fn already_built(project: &mut Project, executable: PathBuf) -> Result<OtherLanguage> {
        let language = project.check_runnable()?;
        Ok(OtherLanguage { executable, outline: SpecOutline::new(&language, &project.files) })
    }
}

impl ModelLanguage {
    pub fn new(project: &mut Project) -> Result<ModelLanguage> {
        let language = project.check_runnable()?;
        ModelLanguage::from_checked(project, language, None)
    }

    /// A search tries `first_seed` before the programs of the language's tests.
    fn from_checked(
        project: &mut Project,
        language: Language,
        first_seed: Option<&str>,
    ) -> Result<ModelLanguage> {
        let mut sorts = Sorts::new(&language, &project.files);
        ensure!(
            sorts.smallest[START.index()].is_some(),
            "cannot write programs in {}: each needs a line of line mode, or a token for which no text is known",
            project.name()
        );
        let executable = cache::interpreter_of(project, &language, Profile::Probed)?;
        let mut reader = text::Reader::new(&language);
        let texts = first_seed.map(str::to_owned).into_iter().chain(examples(&language)?);
        let seeds = texts.filter_map(|text| reader.read(&text, &mut sorts)).collect();
        let outline = SpecOutline::new(&language, &project.files);
        let Language { grammar, scanner, .. } = language;
        Ok(ModelLanguage { grammar, scanner, executable, sorts, outline, seeds })
    }

    /// The tokens and rules that only the model has, and those that only `other` has.
    pub fn grammar_differences(&self, other: &OtherLanguage) -> [Vec<String>; 2] {
        [self.outline.grammar_not_in(&other.outline), other.outline.grammar_not_in(&self.outline)]
    }

    /// Searches for a program on which `other` differs from this model. The search prints nothing, and
    /// calls `on_progress` as it goes.
    pub fn compare(
        &self,
        other: &OtherLanguage,
        effort: &Effort,
        on_progress: &dyn Fn(Progress),
    ) -> Result<SearchReport> {
        let probes = self.outline.probes_against(&other.outline, &self.sorts);
        let mut search = Search::new(
            &self.sorts,
            self.grammar.syntax(&self.scanner),
            Judge::new(&self.executable, &other.executable),
            probes,
            effort,
            on_progress,
        );
        search.run(&self.seeds)?;
        let (unreached_rules, unreached_code) =
            self.unreached(&search.breeder.rules_run, &search.breeder.probes_reached);
        let thin_spots = self.thin_spots(&search.breeder);
        let finding = search.finding.map(|(_, program, runs)| Finding {
            program,
            model: runs.model,
            other: runs.other,
        });
        let tried = search.tried_until_found.unwrap_or(search.progress.tried);
        let progress = Progress { tried, ..search.progress };
        Ok(SearchReport { finding, progress, thin_spots, unreached_rules, unreached_code })
    }

    fn thin_spots(&self, breeder: &Breeder) -> Vec<String> {
        let mut spots = Vec::new();
        for (number, probe) in self.outline.probes.iter().enumerate() {
            let loop_index = breeder.probes.loops.iter().position(|it| it.body == number);
            let lack = match loop_index {
                Some(index) if breeder.most_rounds[index] < 2 => "this loop never went round twice and ended",
                None if breeder.probes.are_suspect[number] && !breeder.probes_reached[number] => {
                    "this was never run"
                }
                _ => continue,
            };
            spots.push(format!("{}.{} at {}: {lack}", probe.class, probe.method, probe.place));
        }
        spots
    }

    /// Describes the rules and the code that no run reached. A rule with methods counts as reached if any
    /// of its probes was. A rule with no methods counts as reached if a program that uses it ran to the
    /// end.
    fn unreached(&self, rules_run: &[bool], probes_reached: &[bool]) -> (Vec<String>, Vec<String>) {
        let probes = || self.outline.probes.iter().zip(probes_reached);
        let mut rules = Vec::new();
        for (rule, &has_run) in self.sorts.rules.iter().zip(rules_run) {
            let Some(production) = rule.production else { continue };
            let Production { class, text, .. } = &self.grammar.productions[production];
            // `None` if the class has no probes. Otherwise the `max` is true if any was reached.
            let any_probe_reached =
                probes().filter(|(probe, _)| probe.class == *class).map(|(_, &is_reached)| is_reached).max();
            if !any_probe_reached.unwrap_or(has_run) {
                rules.push(text.clone());
            }
        }
        let mut missed: Vec<_> =
            probes().filter(|(_, is_reached)| !**is_reached).map(|(probe, _)| probe).collect();
        missed.dedup_by_key(|probe| (&probe.class, &probe.method));
        // Only the start of the list is shown, and the teacher's own code matters most.
        missed.sort_by_key(|probe| probe.is_bundled);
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
