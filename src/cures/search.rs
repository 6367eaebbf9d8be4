//! Chooses which proposals to compile, and keeps those that mend their fault.
//!
//! The search is greedy: it keeps each step that mends a fault, and never goes back on one. A step is one
//! of three kinds.
//!
//! - While the generator finds errors, the compiler sees nothing. So a proposal for each is made at once.
//! - Proposals that stay inside a method's body go to `bodies`, which tries many in one run.
//! - Any other proposal is tried alone, and so is each proposal for a warning, since the compiler gives
//!   few warnings while there are errors.

use super::bodies::{self, Function};
use super::patch::Patch;
use super::version::Version;
use super::{Cure, Findings};
use anyhow::Result;
use plcc_generator::Project;
use plcc_generator::diagnostic::{Basis, Diagnostic, Proposal, Severity};
use plcc_generator::files::Place;
use std::collections::HashSet;

/// How many of a fault's proposals are tried one at a time.
const MAX_CHOICES: usize = 4;
/// How many steps may follow from one another. A block with several syntax errors shows one at a time.
const MAX_DEPTH: usize = 10;
/// A version that the generator refuses costs no run of the compiler, so such versions have a limit of their own.
const REFUSALS_PER_RUN: usize = 4;

struct Search<'a> {
    original: &'a Project,
    runs_left: usize,
    refusals_left: usize,
    /// A description of each attempt that has failed, so that none is made twice.
    failed: HashSet<String>,
}

/// Which faults a part of the search is to mend.
struct Scope {
    /// The regions whose faults were there before the step that is being followed.
    left_alone: Vec<Place>,
    /// The region of that step.
    cause: Option<Place>,
    depth: usize,
    /// False after a [`Basis::Trial`], which must mend its fault at once.
    mends_uncovered_errors: bool,
}

pub(super) fn run(original: &Project, compiler_runs: usize) -> Result<Findings> {
    let refusals_left = compiler_runs * REFUSALS_PER_RUN;
    let mut search = Search { original, runs_left: compiler_runs, refusals_left, failed: HashSet::new() };
    let everything = Scope { left_alone: Vec::new(), cause: None, depth: 0, mends_uncovered_errors: true };
    let Some(best) = search.check_and_mend(Patch::default(), &everything)?.filter(|it| it.is_compiled) else {
        return Ok(Findings::default());
    };
    let faulty: Vec<Place> = best.diagnostics(Severity::Error).map(|error| best.region_of(error)).collect();
    // While errors remain, keep only the cures whose methods are clean, and that edit nothing but blocks. A
    // change to the grammar could be the cause of an error anywhere.
    let is_in_block = |place: Place| {
        let mut blocks = best.language.iter().flat_map(|it| &it.spec.layers).flat_map(|layer| &layer.blocks);
        blocks.any(|block| best.patch.original(block.code).contains(place))
    };
    let is_proven = |cure: &Cure| {
        faulty.is_empty()
            || cure.edits.iter().all(|(place, _)| is_in_block(*place))
                && !faulty.iter().any(|it| cure.covers(*it))
    };
    Ok(Findings {
        builds: best.builds(),
        cures: best.patch.clone().into_cures().into_iter().filter(is_proven).collect(),
    })
}

impl Search<'_> {
    /// Checks the spec with `patch` made, and mends as much as it can. Returns `None` if the search has
    /// used up its runs.
    fn check_and_mend(&mut self, patch: Patch, scope: &Scope) -> Result<Option<Version>> {
        if self.runs_left == 0 || self.refusals_left == 0 || scope.depth > MAX_DEPTH {
            return Ok(None);
        }
        let Some(mut version) = self.check(patch)? else { return Ok(None) };
        while scope.mends_uncovered_errors
            && let Some(better) = self.step(&version, scope)?
        {
            version = better;
        }
        Ok(Some(version))
    }

    /// Returns `None` if the patch changes which files are read, since its places would then be wrong.
    fn check(&mut self, patch: Patch) -> Result<Option<Version>> {
        let version = Version::checked(self.original.edited(&patch.edits), patch)?;
        let left = if version.is_compiled { &mut self.runs_left } else { &mut self.refusals_left };
        *left = left.saturating_sub(1);
        let origins =
            |project: &Project| Vec::from_iter(project.files.all().iter().map(|it| it.origin.clone()));
        Ok((origins(&version.project) == origins(self.original)).then_some(version))
    }

    /// A version with fewer faults, if one is found.
    fn step(&mut self, version: &Version, scope: &Scope) -> Result<Option<Version>> {
        if !version.is_compiled {
            return self.get_past_the_generator(version, scope);
        }
        let is_for_warnings = version.builds() && scope.depth == 0;
        let faults = version.diagnostics(if is_for_warnings { Severity::Warning } else { Severity::Error });
        let is_in_scope = |fault: &&Diagnostic| !touches_any(&scope.left_alone, version.region_of(fault));
        let mut faults: Vec<&Diagnostic> = faults.filter(is_in_scope).collect();
        faults.sort_by_key(|fault| fault.place());

        let functions = if is_for_warnings { Vec::new() } else { Function::all(version) };
        // The proposals that `bodies` cannot try. A fault's first proposal, if it is a diagnosis, is tried
        // before `mend_bodies`, and the others after it.
        let (mut leading, mut later) = (Vec::new(), Vec::new());
        for &fault in &faults {
            let function = functions.iter().find(|it| it.contains_fault(fault));
            let proposals = version.proposals(fault).into_iter().enumerate();
            let alone =
                proposals.filter(|(_, proposal)| function.is_none_or(|it| !it.can_try_in_copy(proposal)));
            // While following another proposal, only a known mistake is worth a run of its own.
            let alone =
                alone.filter(|(_, proposal)| scope.cause.is_none() || proposal.basis == Basis::Diagnosis);
            for (rank, proposal) in alone.take(MAX_CHOICES) {
                let is_leading = rank == 0 && proposal.basis == Basis::Diagnosis;
                (if is_leading { &mut leading } else { &mut later }).push((fault, proposal));
            }
        }
        if let Some(better) = self.try_each_alone(version, &leading, scope)? {
            return Ok(Some(better));
        }
        if let Some(better) = self.mend_bodies(version, &functions, &faults, scope)? {
            return Ok(Some(better));
        }
        self.try_each_alone(version, &later, scope)
    }

    /// Tries the first proposal for each of the generator's errors, then the second, and so on.
    fn get_past_the_generator(&mut self, version: &Version, scope: &Scope) -> Result<Option<Version>> {
        let errors = version.diagnostics(Severity::Error);
        let mut choices: Vec<_> =
            errors.filter_map(|it| Some((it.place()?, version.proposals(it)))).collect();
        choices.retain(|(_, proposals)| !proposals.is_empty());
        let cause = match choices[..] {
            // What a change to the grammar uncovers belongs to its cure. A guess must not hold up sure cures.
            [(place, ref proposals)]
                if version.member_at(place).is_none() && proposals[0].basis != Basis::Guess =>
            {
                Some(version.region(place))
            }
            _ => None,
        };
        let inner = Scope {
            left_alone: scope.left_alone.clone(),
            cause: scope.cause.or(cause),
            depth: scope.depth + 1,
            mends_uncovered_errors: true,
        };
        let most = choices.iter().map(|(_, proposals)| proposals.len()).max().unwrap_or(0);
        let mut partly_mended = None;
        for choice in 0..most.min(MAX_CHOICES) {
            let steps: Vec<(Place, &Proposal)> =
                choices.iter().map(|(place, all)| (*place, *all.get(choice).unwrap_or(&all[0]))).collect();
            match self.check_and_mend(version.patch_with(&steps, scope.cause), &inner)? {
                Some(next) if next.builds() => return Ok(Some(next)),
                Some(next) if next.is_compiled => _ = partly_mended.get_or_insert(next),
                _ => {}
            }
        }
        Ok(partly_mended)
    }

    /// Makes each proposal in turn and mends what it uncovers, until one leaves no new fault.
    fn try_each_alone(
        &mut self,
        version: &Version,
        choices: &[(&Diagnostic, &Proposal)],
        scope: &Scope,
    ) -> Result<Option<Version>> {
        for &(fault, proposal) in choices {
            let Some(place) = fault.place() else { continue };
            let new_texts: Vec<&String> = proposal.edits.iter().map(|(_, text)| text).collect();
            let attempt = format!("{:?} {} {new_texts:?}", version.region(place), fault.message);
            if self.failed.contains(&attempt) {
                continue;
            }
            let changed: Vec<Place> = proposal
                .edits
                .iter()
                .map(|edit| edit.0)
                .chain([place])
                .map(|it| version.region(it))
                .collect();
            let others = version.diagnostics(Severity::Error).map(|error| version.region_of(error));
            let left_alone = others.filter(|region| !touches_any(&changed, *region)).collect();
            let inner = Scope {
                left_alone,
                cause: Some(version.region(place)),
                depth: scope.depth + 1,
                mends_uncovered_errors: proposal.basis != Basis::Trial,
            };
            if let Some(next) =
                self.check_and_mend(version.patch_with(&[(place, proposal)], scope.cause), &inner)?
                && next.is_compiled
                && next
                    .diagnostics(Severity::Error)
                    .all(|it| touches_any(&inner.left_alone, next.region_of(it)))
                && (fault.severity == Severity::Error || has_lost_warning(version, &next, fault))
            {
                return Ok(Some(next));
            }
            self.failed.insert(attempt);
        }
        Ok(None)
    }

    /// Mends the errors inside the bodies of `functions`, all at once.
    fn mend_bodies(
        &mut self,
        version: &Version,
        functions: &[Function],
        faults: &[&Diagnostic],
        scope: &Scope,
    ) -> Result<Option<Version>> {
        let files = &version.project.files;
        let mut starts = Vec::new();
        let mut first_faults = Vec::new();
        for function in functions {
            let errors: Vec<&Diagnostic> =
                faults.iter().copied().filter(|it| function.contains_fault(it)).collect();
            let Some(first) = errors.first().and_then(|error| error.place()) else { continue };
            let messages: Vec<&String> = errors.iter().map(|error| &error.message).collect();
            // It counts as failed at once. If it succeeds, the body changes, and so does its description.
            let description =
                format!("{:?} {} {messages:?}", version.region(first), files.text(function.body));
            if self.failed.insert(description) {
                starts.push((function, bodies::Attempt::default().next_attempts(files, function, &errors)));
                first_faults.push((first, function.body));
            }
        }
        // One run is kept for checking the result.
        let mut runs = self.runs_left.saturating_sub(1);
        let kept = self.runs_left - runs;
        let found = bodies::search(&version.project, starts, &mut runs)?;
        self.runs_left = runs + kept;
        let mut mended: Vec<(Place, Proposal)> = Vec::new();
        for ((fault, body), attempt) in first_faults.into_iter().zip(found) {
            if let Some(attempt) = attempt {
                mended.push((fault, attempt.into_proposal(body)));
            }
        }
        if mended.is_empty() {
            return Ok(None);
        }
        let steps: Vec<(Place, &Proposal)> =
            mended.iter().map(|(fault, proposal)| (*fault, proposal)).collect();
        Ok(self.check(version.patch_with(&steps, scope.cause))?.filter(|next| next.is_compiled))
    }
}

fn touches_any(regions: &[Place], place: Place) -> bool {
    regions.iter().any(|region| region.touches(place))
}

/// Whether `after` has fewer warnings like `warning` than `before`, and no more warnings in all.
fn has_lost_warning(before: &Version, after: &Version, warning: &Diagnostic) -> bool {
    let all = |version: &Version| version.diagnostics(Severity::Warning).count();
    let alike = |version: &Version| {
        version.diagnostics(Severity::Warning).filter(|it| it.message == warning.message).count()
    };
    alike(after) < alike(before) && all(after) <= all(before)
}
