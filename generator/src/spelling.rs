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

/// Whether `typed` can only be a slip for `meant`. Case and underscores do not count. In a name that is
/// long enough, one letter may also be added, dropped, or swapped with the next. A letter that is replaced
/// is no slip, since `RANGLE` is not `LANGLE`; nor is a digit, since `exp2` is not `exp`.
pub fn is_slip(typed: &str, meant: &str) -> bool {
    let [typed, meant] = [typed, meant].map(|name| name.to_lowercase().replace('_', ""));
    let digits = |name: &str| name.replace(|c: char| !c.is_ascii_digit(), "");
    if meant.len() < 4 || typed.len() > 100 || digits(&typed) != digits(&meant) {
        return typed == meant;
    }
    let is_replacement = strsim::hamming(&typed, &meant) == Ok(1);
    strsim::osa_distance(&typed, &meant) <= 1
        && !is_replacement
        && typed.chars().next() == meant.chars().next()
}
