//! Guesses which known name a misspelt one was meant to be.

/// The candidate that `name` is most likely a slip for.
pub fn nearest<S: AsRef<str>>(name: &str, candidates: impl IntoIterator<Item = S>) -> Option<S> {
    let name = name.to_lowercase();
    let tolerance = name.len().div_ceil(4).min(3);
    let scored = candidates.into_iter().filter_map(|candidate| {
        let other = candidate.as_ref().to_lowercase();
        let comparable = name.len() <= 100 && other.len().abs_diff(name.len()) <= 3;
        let distance = comparable.then(|| strsim::osa_distance(&name, &other))?;
        let abbreviates =
            name.len().min(other.len()) >= 3 && (name.starts_with(&other) || other.starts_with(&name));
        (distance <= tolerance && distance < name.len() || abbreviates).then_some((distance, candidate))
    });
    scored.min_by_key(|(distance, _)| *distance).map(|(_, candidate)| candidate)
}
