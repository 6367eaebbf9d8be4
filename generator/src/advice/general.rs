//! Edits that any error may need. They know no particular mistake.

use super::code::TokenizedCode;
use super::holes::MUTATORS;
use super::site::Site;
use crate::diagnostic::{Basis, Diagnostic, Proposal};
use crate::files::Place;
use crate::grammar::Symbol;
use crate::semantics::AnalysedSpec;
use heck::ToSnakeCase;

const MAX_CONVERSION_STEPS: usize = 3;
const INTEGERS: [&str; 8] = ["integer", "{integer}", "usize", "isize", "i32", "i64", "u32", "u64"];

/// From a type, to a type, the code, and the advice. `@` is any type, `kind` is a kind of value, and
/// `integer` is any of Rust's integers. In the code, `$` is the expression, and `W` the wanted integer.
#[rustfmt::skip]
const CONVERSIONS: [(&str, &str, &str, &str); 22] = [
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
    ("integer", "integer", "$ as W", "`as` converts between Rust's own integers"),
    ("Int", "bool", "$ != 0", "a number is not a condition; compare it with 0"),
    ("&str", "String", "$.to_string()", "`.to_string()` makes a `String` of borrowed text"),
    ("Token", "String", "$.to_string()", "`.to_string()` gives a token's text"),
    ("Node<Env>", "Env", "Env::clone(&$)", "a static gives a `Node<Env>`; `Env::clone` gives the `Env` in it"),
    ("Binding", "Bindings", "Bindings::from([$])", "`Bindings::from` makes a list of bindings"),
    ("Var<@>", "@", "$.get()", "`get()` gives what a `Var` holds"),
    ("@", "Option<@>", "Some($)", "what may be absent is an `Option`; `Some` makes one"),
    ("Option<@>", "@", "$.ok_or_else(|| Error::new(\"Runtime error\", \"no such value\"))?",
        "an `Option` may be empty; `ok_or_else` says what the error is then"),
];

/// Edits that are tried on the expression at an error whatever its types, and on the receiver of a method.
const TRIALS: [(&str, &str); 7] = [
    ("&$", "`&` lends a value, in place of moving it"),
    ("*$", "`*` gives the value that is lent"),
    ("$.clone()", "`.clone()` copies a value, a node or an environment, and is cheap"),
    ("$?", "`?` gives the value of a `Result`, or passes its error on"),
    ("$.iter()", "`.iter()` goes through a list"),
    ("$.to_vec()", "`.to_vec()` copies a list"),
    ("$.to_string()", "`.to_string()` gives the text as a `String`"),
];

/// `template` with `expression` for its `$`, in parentheses if it needs them.
fn around(template: &str, expression: &str) -> String {
    // A template that clones makes an earlier `.clone()` needless.
    let expression =
        if template.contains("clone(") { expression.trim_end_matches(".clone()") } else { expression };
    let code = TokenizedCode::new(expression);
    let is_enclosed = template.contains("($)") || template.contains("[$]");
    template.replace('$', &if is_enclosed { expression.to_owned() } else { code.operand(0..code.len()) })
}

/// The proposals for the compiler's error at `place`, which is in the site's block.
pub(super) fn proposals(place: Place, site: Site) -> Vec<Proposal> {
    let (code, files) = (site.code, site.known.model.files);
    let mut proposals = conversions(place, site);
    let Some(tokens) = site.error_tokens.filter(|it| !it.is_empty()) else { return proposals };
    // The error for a missing method or field points at its name, and it is the receiver that must change.
    let mut target = place;
    if code.follows(tokens.start, ".") {
        let dot = tokens.start - 1;
        let start = code.member(dot).find(|&at| code.term_ends(at).contains(&dot)).unwrap_or(dot);
        let (receiver, shift) = (code.bytes(start..dot), place.start - code.bytes(tokens.clone()).start);
        target = Place { start: shift + receiver.start, end: shift + receiver.end, ..place };
    }
    for (template, advice) in TRIALS {
        let edits = vec![(target, around(template, files.text(target)))];
        proposals.push(Proposal::new(Basis::Trial, advice, edits));
    }
    let name = files.text(place);
    for item in site.known.model.semantics.members().filter_map(|member| member.item()) {
        let mut variants = item.variants.iter().flatten();
        if let Some(owner) = &item.name
            && variants.any(|variant| variant.name.as_deref() == Some(name))
        {
            let edits = vec![(place.at_start(), format!("{}::", owner.text))];
            proposals.push(Proposal::new(Basis::Diagnosis, "a variant is named with its enum", edits));
        }
    }
    if let Some(base) = site.base(name) {
        let edits = vec![(place.at_start(), format!("{base}::"))];
        proposals.push(Proposal::new(Basis::Diagnosis, "an alternative is named with its enum", edits));
    }
    proposals
}

/// The type that an error says is wanted, and the type that it found, as in "expected `A`, found `B`".
fn mismatch(error_text: &str) -> Option<(&str, &str)> {
    if let Some((_, index)) = error_text.split_once("cannot be indexed by `") {
        return Some(("usize", index.split('`').next()?));
    }
    let line = error_text.lines().find_map(|line| line.strip_prefix("expected "))?;
    let (wanted, found) = line.split_once(", found ")?;
    Some((wanted.trim_matches('`'), found.trim_matches('`')))
}

/// The shortest chains of [`CONVERSIONS`] from the type that was found to the type that is wanted.
fn conversions(place: Place, site: Site) -> Vec<Proposal> {
    let Some((wanted, found)) = mismatch(site.error_text) else { return Vec::new() };
    let simplified = |ty: &str| {
        let ty = ty.replace(", Error>", ">");
        let core = ty.trim_start_matches("Result<").trim_start_matches('&').trim_end_matches('>');
        match core {
            _ if INTEGERS.contains(&core) => ty.replace(core, "integer"),
            _ if site.is_kind(core) && !wanted.contains(core) => ty.replace(core, "kind"),
            _ => ty,
        }
    };
    let integer = INTEGERS[2..].iter().find(|it| wanted.contains(**it)).unwrap_or(&"i64");
    let goal = simplified(wanted);
    let mut chains = vec![(simplified(found), site.known.model.files.text(place).to_owned(), Vec::new())];
    for _ in 0..MAX_CONVERSION_STEPS {
        let mut longer = Vec::new();
        for ((ty, text, advice), (from, to, template, sentence)) in
            chains.iter().flat_map(|chain| CONVERSIONS.iter().map(move |it| (chain, it)))
        {
            // A method can be called through a reference.
            let ty = if template.starts_with("$.") && !from.starts_with('&') {
                ty.trim_start_matches('&')
            } else {
                ty
            };
            let any = match from.split_once('@') {
                Some((before, after)) => ty.strip_prefix(before).and_then(|rest| rest.strip_suffix(after)),
                None => (ty == *from).then_some(""),
            };
            let Some(any) = any else { continue };
            let advice = [&advice[..], &[sentence.to_string()]].concat();
            longer.push((to.replace('@', any), around(&template.replace('W', integer), text), advice));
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

/// The error for a field that a node lacks because its rule drops the token of that name.
pub(super) fn dropped_token(error: &Diagnostic, error_text: &str, model: AnalysedSpec) -> Option<Diagnostic> {
    let (field, ty) = error_text.lines().next()?.strip_prefix("no field `")?.split_once("` on type `")?;
    let class = ty.trim_start_matches('&').trim_start_matches("Node<").trim_end_matches(['`', '>']);
    let production = model.grammar.productions.iter().find(|it| it.class == class)?;
    let item = production.items.iter().find(|item| {
        let name = model.files.text(item.place).to_snake_case();
        matches!(item.symbol, Symbol::Token(_))
            && item.field.is_none()
            && field.trim_end_matches("_list") == name
    })?;
    let token = model.files.text(item.place);
    let advice = format!("a token is kept only if it is in angle brackets: `<{token}>`");
    let dropped =
        Diagnostic::error(format!("`{class}` has no field `{field}`, since its rule drops the token"))
            .at(error.place()?)
            .label(item.place, "this is matched, and not kept");
    let dropped = Diagnostic { explanations: vec![advice.clone()], ..dropped };
    Some(dropped.propose(advice, vec![(item.place, format!("<{token}>"))]))
}

/// Whether a proposal clones a field into a variable that is then changed. That builds, but in Java the
/// change would have reached the field.
pub(super) fn copies_what_changes(proposal: &Proposal, model: AnalysedSpec) -> bool {
    let mut copies =
        proposal.edits.iter().filter(|(_, text)| text.contains("clone()") || text.contains("to_vec()"));
    copies.any(|(place, _)| {
        let line = TokenizedCode::new(model.files.text(model.files.lines_of(*place)));
        let name = line.at(if line.is(1, "mut") { 2 } else { 1 });
        let member = super::member_at(model.spec, model.files, *place).map_or("", |it| model.files.text(it));
        let mut mutators = MUTATORS.split(' ').filter(|it| *it != "add");
        line.is(0, "let")
            && line.text.contains('.')
            && mutators.any(|it| member.contains(&format!("{name}.{it}(")))
    })
}
