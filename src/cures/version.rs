//! A version of the spec that exists only in memory, and what is wrong with it.

use super::Cure;
use super::patch::Patch;
use crate::cache;
use anyhow::Result;
use plcc_generator::diagnostic::{Basis, Diagnostic, Proposal, Severity};
use plcc_generator::files::{Edit, Place};
use plcc_generator::{Depth, Language, Project, advice};

pub struct Version {
    /// How it differs from the author's text.
    pub(super) patch: Patch,
    /// Its diagnostics include the compiler's.
    pub project: Project,
    /// `None` if some of its text could not be read.
    pub language: Option<Language>,
    /// Whether it passed the generator's checks, so that any Rust in it has been compiled.
    pub is_compiled: bool,
}

impl Version {
    /// Checks `project` as it is.
    pub fn of(project: Project) -> Result<Version> {
        Version::checked(project, Patch::default())
    }

    pub(super) fn checked(mut project: Project, patch: Patch) -> Result<Version> {
        let language = project.analyse(Depth::Everything);
        let sound = language.as_ref().filter(|_| !project.diagnostics.has_errors());
        // A spec with no Rust in it has nothing more to pass.
        if let Some(language) = sound.filter(|it| it.why_not_runnable().is_none()) {
            let messages = cache::compiler_messages(&project, language)?;
            cache::add_with_advice(&messages, language, &mut project);
        }
        Ok(Version { patch, is_compiled: sound.is_some(), project, language })
    }

    pub fn builds(&self) -> bool {
        self.is_compiled && !self.project.diagnostics.has_errors()
    }

    pub fn diagnostics(&self, severity: Severity) -> impl Iterator<Item = &Diagnostic> {
        self.project.diagnostics.all().iter().filter(move |it| it.severity == severity)
    }

    /// The proposals for a fault that change only files which the author can edit.
    pub(super) fn proposals<'a>(&self, fault: &'a Diagnostic) -> Vec<&'a Proposal> {
        let is_editable = |(place, _): &Edit| !self.project.files.is_bundled(*place);
        fault.proposals.iter().filter(|it| !it.edits.is_empty() && it.edits.iter().all(is_editable)).collect()
    }

    /// The member of a block that holds `place`.
    pub(super) fn member_at(&self, place: Place) -> Option<Place> {
        advice::member_at(&self.language.as_ref()?.spec, &self.project.files, place)
    }

    /// The *region* of a place: the member that holds it, or else its lines. It is given as a place
    /// in the author's text, so that the regions of different versions can be compared.
    pub(super) fn region(&self, place: Place) -> Place {
        let member = self.member_at(place).unwrap_or(self.project.files.lines_of(place));
        self.patch.original(Place {
            start: member.start.min(place.start),
            end: member.end.max(place.end),
            ..place
        })
    }

    pub(super) fn region_of(&self, fault: &Diagnostic) -> Place {
        self.region(fault.place().unwrap_or_default())
    }

    /// This version's patch, with a proposal made for each of some faults. A proposal is left out if it
    /// touches an earlier one. `cause` is the region of the cure that uncovered these faults.
    pub(super) fn patch_with(&self, steps: &[(Place, &Proposal)], cause: Option<Place>) -> Patch {
        let mut patch = self.patch.clone();
        let mut edits: Vec<Edit> = Vec::new();
        for &(fault, proposal) in steps {
            if proposal.edits.iter().any(|(new, _)| edits.iter().any(|(earlier, _)| earlier.touches(*new))) {
                continue;
            }
            let places = proposal.edits.iter().map(|(place, _)| *place).chain([fault]);
            patch.add_cure(Cure {
                fault: self.patch.original(fault),
                regions: places.map(|place| self.region(place)).chain(cause).collect(),
                advice: proposal.advice.clone(),
                edits: Vec::new(),
                is_guess: proposal.basis == Basis::Guess,
            });
            edits.extend(proposal.edits.iter().cloned());
        }
        patch.add_edits(edits);
        patch
    }
}
