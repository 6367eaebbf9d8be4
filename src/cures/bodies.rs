//! Tries many new bodies for methods in one run of the compiler.
//!
//! The compiler checks each function apart from the others. So each *attempt* at a body is added to the
//! spec as a copy of its method, under another name:
//!
//! ```text
//! fn eval_copy_0(&self, env: &Env) -> Result<Val> { Ok(&self.value) }           has an error
//! fn eval_copy_1(&self, env: &Env) -> Result<Val> { Ok(self.value.clone()) }    has none
//! ```
//!
//! If every attempt at a method has errors, the proposals for the most promising make the next round.

use super::Version;
use crate::cache;
use anyhow::Result;
use plcc_generator::advice::COPY_MARK;
use plcc_generator::diagnostic::{Basis, Diagnostic, Proposal, Severity};
use plcc_generator::files::{Edit, Files, Place};
use plcc_generator::proposals::{Message, Proposer};
use plcc_generator::semantics::{Method, is_one_function};
use plcc_generator::{Language, Project};
use std::collections::{HashMap, HashSet};

const MAX_ROUNDS: usize = 6;
/// The most attempts at one method in a round.
const MAX_ATTEMPTS: usize = 24;
/// How many attempts that still have errors are followed into the next round.
const MAX_FOLLOWED: usize = 3;
const BORROW_ERRORS: &str = "E0382 E0384 E0499 E0502 E0505 E0506 E0507 E0508 E0515 E0594 E0596 E0597 E0716";

/// A method that the author can edit.
pub struct Function {
    pub class: String,
    pub name: Place,
    signature: Place,
    pub body: Place,
    /// The end of the line that closes its block.
    block_end: Place,
}

impl Function {
    pub fn all(version: &Version) -> Vec<Function> {
        let Some(language) = &version.language else { return Vec::new() };
        Function::in_language(language, &version.project.files)
    }

    fn in_language(language: &Language, files: &Files) -> Vec<Function> {
        let mut functions = Vec::new();
        let blocks = language.spec.layers.iter().flat_map(|layer| &layer.blocks);
        for block in blocks.filter(|block| !files.is_bundled(block.code)) {
            let class = &block.name.text;
            let methods = language.semantics.classes.get(class).into_iter().flat_map(|class| class.methods());
            let is_here = |method: &&Method| method.has_body && block.code.contains(method.body.place);
            functions.extend(methods.filter(is_here).map(|method| Function {
                class: class.clone(),
                name: method.name.place,
                signature: method.signature_place,
                body: method.body.place,
                block_end: files.lines_of(block.code.at_end()).at_end(),
            }));
        }
        functions
    }

    /// Whether a fault is in this function.
    pub fn contains_fault(&self, fault: &Diagnostic) -> bool {
        fault.place().is_some_and(|place| self.signature.through(self.body).contains(place))
    }

    /// Whether a proposal can be tried in a copy: it changes nothing but this function's body. A new call of
    /// `super_NAME` cannot, since that method exists only if the real one calls it.
    pub fn can_try_in_copy(&self, proposal: &Proposal) -> bool {
        proposal.edits.iter().all(|(place, text)| self.body.contains(*place) && !text.contains("super_"))
    }

    /// Its signature under another name, followed by `body`.
    fn copy(&self, files: &Files, name: &str, body: &str) -> String {
        format!("{} {body}", files.edited(self.signature, vec![(self.name, name.to_owned())]))
    }
}

/// How far a function is from building. Errors of borrowing count for less, since the compiler looks for
/// them only once the types are right.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Distance {
    type_errors: usize,
    borrow_errors: usize,
}

impl Distance {
    fn of<'a>(errors: impl Iterator<Item = &'a Diagnostic>) -> Distance {
        let (borrow_errors, type_errors): (Vec<_>, Vec<_>) =
            errors.partition(|error| error.code.as_ref().is_some_and(|code| BORROW_ERRORS.contains(&**code)));
        Distance { type_errors: type_errors.len(), borrow_errors: borrow_errors.len() }
    }
}

/// A body to try, and how it was arrived at.
#[derive(Clone, Default)]
pub struct Attempt {
    /// With its braces.
    pub body: String,
    advice: Vec<String>,
    pub is_guess: bool,
    /// If its last edit was a [`Basis::Trial`], how far it was from building before that.
    before_trial: Option<Distance>,
}

impl Attempt {
    pub fn new(body: String) -> Attempt {
        Attempt { body, ..Attempt::default() }
    }

    /// The attempts that follow from this one, whose copy is `function` and has `errors`, best first.
    /// Each mends the first error in one way. The other errors get their best proposals, or are left.
    pub fn next_attempts(&self, files: &Files, function: &Function, errors: &[&Diagnostic]) -> Vec<Attempt> {
        let local = |error: &'_ Diagnostic| -> Vec<Proposal> {
            error.proposals.iter().filter(|it| function.can_try_in_copy(it)).cloned().collect()
        };
        let Some((first, others)) = errors.split_first() else { return Vec::new() };
        let best_for_others: Vec<Proposal> = others
            .iter()
            .filter_map(|error| local(error).into_iter().next().filter(|it| it.basis == Basis::Diagnosis))
            .collect();
        let distance = Distance::of(errors.iter().copied());
        let next_attempt = |own: &Proposal, extras: &[Proposal]| {
            let mut attempt = self.clone();
            let mut edits: Vec<Edit> = Vec::new();
            for proposal in [own].into_iter().chain(extras) {
                if proposal
                    .edits
                    .iter()
                    .all(|(new, _)| edits.iter().all(|(earlier, _)| !earlier.touches(*new)))
                {
                    edits.extend(proposal.edits.iter().cloned());
                    attempt.advice.extend(proposal.advice.iter().cloned());
                    attempt.is_guess |= proposal.basis == Basis::Guess;
                }
            }
            attempt.body = files.edited(function.body, edits);
            attempt.before_trial = (own.basis == Basis::Trial).then_some(distance);
            attempt
        };
        let mut next_attempts = Vec::new();
        for proposal in local(first) {
            next_attempts.push(next_attempt(&proposal, &best_for_others));
            if proposal.basis != Basis::Trial {
                next_attempts.push(next_attempt(&proposal, &[]));
            }
        }
        // The first error may only follow from a later one.
        if let Some((second, rest)) = best_for_others.split_first() {
            next_attempts.push(next_attempt(second, rest));
        }
        next_attempts
    }

    /// The proposal to put this attempt in place of `body`.
    pub fn into_proposal(self, body: Place) -> Proposal {
        let mut advice = self.advice;
        let mut seen = HashSet::new();
        advice.retain(|sentence| seen.insert(sentence.clone()));
        let basis = if self.is_guess { Basis::Guess } else { Basis::Diagnosis };
        Proposal { advice, edits: vec![(body, self.body)], basis }
    }
}

/// The search for one function's body.
struct BodySearch<'a> {
    function: &'a Function,
    /// The attempts of the coming round, best first.
    attempts: Vec<Attempt>,
    /// Every body that has been tried.
    seen: HashSet<String>,
    /// The best attempt that has no errors.
    found: Option<Attempt>,
}

/// Finds, for each function, a body with no errors, starting from its attempts. `project` must pass the
/// generator's checks. Each run of the compiler is taken from `runs_left`.
pub fn search(
    project: &Project,
    starts: Vec<(&Function, Vec<Attempt>)>,
    runs_left: &mut usize,
) -> Result<Vec<Option<Attempt>>> {
    let new_search =
        |(function, attempts)| BodySearch { function, attempts, seen: HashSet::new(), found: None };
    let mut searches: Vec<BodySearch> = starts.into_iter().map(new_search).collect();
    for _ in 0..MAX_ROUNDS {
        let edits = edits_that_add_copies(&mut searches, &project.files);
        if edits.is_empty() || *runs_left == 0 {
            break;
        }
        *runs_left -= 1;
        let mut trial = project.edited(&edits);
        let Some(language) = trial.runnable() else { break };
        let mut messages = cache::compiler_messages(&trial, &language)?;
        messages.retain(|message| message.diagnostic.severity == Severity::Error);
        messages.sort_by_key(|message| message.diagnostic.place());
        let copies = Function::in_language(&language, &trial.files);
        let copies: HashMap<&str, &Function> =
            copies.iter().map(|it| (trial.files.text(it.name), it)).collect();
        let round =
            Round { files: &trial.files, proposer: Proposer::new(language.analysed(&trial.files)), messages };
        for (number, search) in searches.iter_mut().enumerate() {
            let name = project.files.text(search.function.name);
            let attempts = std::mem::take(&mut search.attempts).into_iter().enumerate();
            let tried =
                attempts.filter_map(|(index, it)| Some((it, *copies.get(&*copy_name(name, number, index))?)));
            round.advance(search, tried.collect());
        }
    }
    Ok(searches.into_iter().map(|search| search.found).collect())
}

fn copy_name(name: &str, search: usize, attempt: usize) -> String {
    format!("{name}{COPY_MARK}{search}_{attempt}")
}

/// Drops the attempts that are repeats or do not parse, and gives each of the others a block of its own.
fn edits_that_add_copies(searches: &mut [BodySearch], files: &Files) -> Vec<Edit> {
    let mut edits = Vec::new();
    for (number, BodySearch { function, attempts, seen, .. }) in searches.iter_mut().enumerate() {
        let name = files.text(function.name);
        attempts.retain(|it| {
            seen.insert(it.body.clone()) && is_one_function(&function.copy(files, name, &it.body))
        });
        attempts.truncate(MAX_ATTEMPTS);
        for (index, attempt) in attempts.iter().enumerate() {
            let copy = function.copy(files, &copy_name(name, number, index), &attempt.body);
            edits.push((function.block_end, format!("\n{}\n%%%\n{copy}\n%%%", function.class)));
        }
    }
    edits
}

/// What the compiler said of the copies.
struct Round<'a> {
    files: &'a Files,
    proposer: Proposer<'a>,
    /// The errors, in order.
    messages: Vec<Message>,
}

impl Round<'_> {
    /// Records the best attempt that has no errors, or else chooses the next round's attempts. Each of
    /// `tried` comes with its copy.
    fn advance(&self, search: &mut BodySearch, tried: Vec<(Attempt, &Function)>) {
        let mut promising = Vec::new();
        for (attempt, copy) in tried {
            let errors: Vec<&Message> =
                self.messages.iter().filter(|it| copy.contains_fault(&it.diagnostic)).collect();
            if errors.is_empty() {
                // If this is a guess, go on with the earlier sure attempts. One that builds replaces it.
                promising.retain(|(earlier, ..): &(Attempt, _, _, _)| attempt.is_guess && !earlier.is_guess);
                search.found = Some(attempt);
                break;
            }
            let distance = Distance::of(errors.iter().map(|error| &error.diagnostic));
            let has_helped = attempt.before_trial.is_none_or(|before| distance < before);
            if has_helped && (search.found.is_none() || !attempt.is_guess) {
                promising.push((attempt, copy, errors, distance));
            }
        }
        promising.sort_by_key(|(attempt, .., distance)| (attempt.is_guess, *distance));
        for (attempt, copy, errors, _) in promising.into_iter().take(MAX_FOLLOWED) {
            let advised: Vec<Diagnostic> = errors.iter().map(|it| self.proposer.diagnostic(it)).collect();
            search.attempts.extend(attempt.next_attempts(self.files, copy, &Vec::from_iter(&advised)));
        }
    }
}
