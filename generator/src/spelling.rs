//! Guesses which known name a misspelt one was meant to be.

/// The candidate that `name` is most likely a misspelling or an abbreviation of, ignoring case.
pub fn nearest<S: AsRef<str>>(name: &str, candidates: impl IntoIterator<Item = S>) -> Option<S> {
    let name = name.to_lowercase();
    let tolerance = name.len().div_ceil(4).min(3);
    let distance_if_close = |candidate: &str| {
        let other = candidate.to_lowercase();
        if name.len() > 100 || other.len().abs_diff(name.len()) > 3 {
            return None;
        }
        let distance = strsim::osa_distance(&name, &other);
        let is_typo = distance <= tolerance && distance < name.len();
        let is_abbreviation =
            name.len().min(other.len()) >= 3 && (name.starts_with(&other) || other.starts_with(&name));
        (is_typo || is_abbreviation).then_some(distance)
    };
    let scored = candidates
        .into_iter()
        .filter_map(|candidate| Some((distance_if_close(candidate.as_ref())?, candidate)));
    scored.min_by_key(|(distance, _)| *distance).map(|(_, candidate)| candidate)
}

/// Whether `typed` can only be a slip for `meant`: the same apart from case and underscores, or, in a name
/// that is long enough, apart from one letter too. A digit is never a slip: `exp1` is not `exp2`.
pub fn is_slip(typed: &str, meant: &str) -> bool {
    let [typed, meant] = [typed, meant].map(|name| name.to_lowercase().replace('_', ""));
    let digits = |name: &str| name.replace(|c: char| !c.is_ascii_digit(), "");
    let allowed = usize::from(meant.len() >= 4);
    typed.len() <= 100 && strsim::osa_distance(&typed, &meant) <= allowed && digits(&typed) == digits(&meant)
}
