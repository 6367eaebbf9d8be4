//! Chains of conversions from the type that the compiler found to the type that it expected. From a `Val`
//! to a `usize`, for example, `v` becomes `v.int()?.to::<usize>()?`.

use super::general::around;
use crate::diagnostic::{Basis, Proposal};
use crate::files::Place;
use crate::semantics::AnalysedSpec;

const MAX_CONVERSION_STEPS: usize = 3;
const INTEGERS: [&str; 6] = ["usize", "isize", "i32", "i64", "u32", "u64"];

/// Each row is (found type, wanted type, template, advice). `@` is any type, `kind` is a kind of value, and
/// `integer` is any of Rust's integers. In a template, `$` is the expression, and `W` the wanted integer.
#[rustfmt::skip]
const CONVERSIONS: [(&str, &str, &str, &str); 25] = [
    ("Result<@>", "@", "$?", "`?` gives the value of a `Result`, or passes its error on"),
    ("@", "Result<@>", "Ok($)", "a method that can fail gives its value in `Ok`"),
    ("&integer", "integer", "*$", "`*` gives the number that is lent"),
    ("&@", "@", "$.clone()", "this is only lent; `.clone()` copies a value or a node, and is cheap"),
    ("@", "&@", "&$", "`&` lends a value"),
    ("Val", "Int", "$.int()?", "a `Val` may be of any kind; `.int()?` gives its `Int`, or else an error"),
    ("Val", "bool", "$.is_true()?", "`is_true()?` says whether the language counts a value as true"),
    ("Int", "Val", "Val::from($)", "`Val::from` makes a value of a number"),
    ("integer", "Val", "Val::from($)", "`Val::from` makes a value of a number"),
    ("bool", "Val", "Val::truth($)", "`Val::truth` makes the language's own true or false"),
    ("kind", "Val", "Val::new($)", "`Val::new` makes a `Val` of a kind of value"),
    ("integer", "Int", "Int::from($)", "`Int::from` makes an `Int`"),
    ("Int", "integer", "$.to::<W>()?", "`.to()?` converts an `Int`, or fails if it is out of range"),
    ("integer", "integer", "$ as i64", "`as` converts between Rust's own integers"),
    ("integer", "integer", "Int::from($).to::<W>()?", "`.to()?` converts a number, or fails if it is out of range"),
    ("Int", "bool", "$ != 0", "a number is not a condition; compare it with 0"),
    ("&str", "String", "$.to_string()", "`.to_string()` makes a `String` of borrowed text"),
    ("Token", "String", "$.to_string()", "`.to_string()` gives a token's text"),
    ("Node<Env>", "Env", "Env::clone(&$)", "a static gives a `Node<Env>`; `Env::clone` gives the `Env` in it"),
    ("Binding", "Bindings", "Bindings::from([$])", "`Bindings::from` makes a list of bindings"),
    ("Var<@>", "@", "$.get()", "`get()` gives what a `Var` holds"),
    ("@", "Box<@>", "Box::new($)", "`Box::new` puts a value in a box"),
    ("Box<@>", "@", "*$", "`*` takes a value out of its box"),
    ("@", "Option<@>", "Some($)", "what may be absent is an `Option`; `Some` makes one"),
    ("Option<@>", "@", "$.ok_or_else(|| Error::new(\"Runtime error\", \"no such value\"))?",
        "an `Option` may be empty; `ok_or_else` says what the error is then"),
];

/// The type that an error says is wanted, and the type that it found, as in "expected `A`, found `B`".
fn mismatch(error_text: &str) -> Option<(&str, &str)> {
    if let Some((_, index)) = error_text.split_once("cannot be indexed by `") {
        return Some(("usize", index.split('`').next()?));
    }
    let line = error_text.lines().find_map(|line| line.strip_prefix("expected "))?;
    let (wanted, found) = line.split_once(", found ")?;
    Some((wanted.trim_matches('`'), found.trim_matches('`')))
}

/// The type that a conversion makes of `ty`, if it applies.
fn converted_type(ty: &str, (from, to, template, _): (&str, &str, &str, &str)) -> Option<String> {
    // A method can be called through a reference.
    let is_method = template.starts_with("$.") && !from.starts_with('&');
    let ty = if is_method { ty.trim_start_matches('&') } else { ty };
    let Some((before, after)) = from.split_once('@') else { return (ty == from).then(|| to.to_owned()) };
    Some(to.replace('@', ty.strip_prefix(before)?.strip_suffix(after)?))
}

/// The shortest chains of [`CONVERSIONS`] from the type that was found to the type that is wanted.
pub(super) fn proposals(place: Place, error_text: &str, model: AnalysedSpec) -> Vec<Proposal> {
    let Some((wanted, found)) = mismatch(error_text) else { return Vec::new() };
    let simplified = |ty: &str| {
        let ty = ty.replace(", Error>", ">");
        let core = ty.trim_start_matches("Result<").trim_start_matches('&').trim_end_matches('>');
        match core {
            _ if INTEGERS.contains(&core) || core == "{integer}" => ty.replace(core, "integer"),
            _ if model.semantics.is_kind(core) && !wanted.contains(core) => ty.replace(core, "kind"),
            _ => ty,
        }
    };
    let integer = INTEGERS.iter().find(|it| wanted.contains(**it)).unwrap_or(&"i64");
    let goal = simplified(wanted);
    let mut chains = vec![(simplified(found), model.files.text(place).to_owned(), Vec::new())];
    for _ in 0..MAX_CONVERSION_STEPS {
        let mut longer = Vec::new();
        for (ty, text, advice) in &chains {
            for conversion @ (_, _, template, sentence) in CONVERSIONS {
                let Some(new_type) = converted_type(ty, conversion) else { continue };
                let advice = [&advice[..], &[sentence.to_owned()]].concat();
                longer.push((new_type, around(&template.replace('W', integer), text), advice));
            }
        }
        chains = longer;
        if chains.iter().any(|(ty, ..)| *ty == goal) {
            let arrived = chains.into_iter().filter(|(ty, ..)| *ty == goal);
            let proposal =
                |(_, text, advice)| Proposal { advice, edits: vec![(place, text)], basis: Basis::Diagnosis };
            return arrived.map(proposal).collect();
        }
    }
    Vec::new()
}
