//! Edits that any error may need. They know no particular mistake.

use crate::advice::{TokenizedCode, member_at};
use crate::diagnostic::{Basis, Diagnostic, Proposal};
use crate::files::{Edit, Place};
use crate::grammar::Symbol;
use crate::semantics::AnalysedSpec;
use heck::ToSnakeCase;

/// Edits that are tried on the expression at an error, whatever its types.
const TRIALS: [(&str, &str); 7] = [
    ("$?", "`?` gives the value of a `Result`, or passes its error on"),
    ("$.iter()", "`.iter()` goes through a list"),
    ("&$", "`&` lends a value, in place of moving it"),
    ("*$", "`*` gives the value that is lent"),
    ("$.clone()", "`.clone()` copies a value, a node or an environment, and is cheap"),
    ("$.to_vec()", "`.to_vec()` copies a list"),
    ("$.to_string()", "`.to_string()` gives the text as a `String`"),
];
/// Only the first few are tried on a method's receiver. After the others, the method would work on a copy.
const TRIALS_ON_RECEIVERS: usize = 2;

/// `template` with `expression` for its `$`, in parentheses if it needs them.
pub(super) fn around(template: &str, expression: &str) -> String {
    // A template that clones makes an earlier `.clone()` needless.
    let expression =
        if template.contains("clone(") { expression.trim_end_matches(".clone()") } else { expression };
    let code = TokenizedCode::new(expression);
    let is_enclosed = template.contains("($)") || template.contains("[$]");
    template.replace('$', &if is_enclosed { expression.to_owned() } else { code.operand(0..code.len()) })
}

/// Each of the [`TRIALS`], made on the expression at `place`.
pub(super) fn trials(place: Place, model: AnalysedSpec) -> Vec<Proposal> {
    let Some(member) = member_at(model.spec, model.files, place).filter(|it| it.contains(place)) else {
        return Vec::new();
    };
    let code = TokenizedCode::new(model.files.text(member));
    let mut tokens = code.tokens_in(place.start - member.start..place.end - member.start);
    // The error for a missing method or field points at its name, and it is the receiver that must change.
    if code.follows(tokens.start, ".") {
        let dot = tokens.start - 1;
        tokens = (0..dot).find(|&at| code.term_ends(at).contains(&dot)).unwrap_or(dot)..dot;
    }
    let count = if code.is(tokens.end, ". [") { TRIALS_ON_RECEIVERS } else { TRIALS.len() };
    let trial = |(template, advice): &(&str, &str)| {
        let edit = (member.part(code.bytes(tokens.clone())), around(template, code.slice(tokens.clone())));
        Proposal::new(Basis::Trial, *advice, vec![edit])
    };
    TRIALS[..if tokens.is_empty() { 0 } else { count }].iter().map(trial).collect()
}

/// Puts the name of each enum that has such a variant before the name at `place`.
pub(super) fn enum_names(place: Place, model: AnalysedSpec) -> Vec<Proposal> {
    let name = model.files.text(place);
    let mut enums: Vec<&str> = Vec::new();
    for item in model.semantics.members().filter_map(|member| member.item()) {
        if item.variants.iter().flatten().any(|variant| variant.name.as_deref() == Some(name)) {
            enums.extend(item.name.as_ref().map(|it| it.text.as_str()));
        }
    }
    let alternative = model.grammar.productions.iter().find(|it| it.class == name);
    enums.extend(alternative.map(|it| model.grammar.nonterminals[it.owner].class.as_str()));
    let proposal = |owner: &str| {
        let edit = (place.at_start(), format!("{owner}::"));
        Proposal::new(Basis::Diagnosis, "a variant is named with its enum", vec![edit])
    };
    enums.into_iter().map(proposal).collect()
}

/// The error for a field that a node lacks because its rule drops the token of that name.
pub(super) fn dropped_token(error: &Diagnostic, model: AnalysedSpec) -> Option<Diagnostic> {
    let (field, ty) = error.message.strip_prefix("no field `")?.split_once("` on type `")?;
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

/// Whether some edits copy something into a variable that is then changed in place. That builds, but in
/// Java the change would have reached the original.
pub(super) fn copies_what_changes(edits: &[Edit], model: AnalysedSpec) -> bool {
    let is_copy = |text: &str| text.contains("clone()") || text.contains("to_vec()");
    edits.iter().filter(|(_, text)| is_copy(text)).any(|(place, _)| {
        let line = TokenizedCode::new(model.files.text(model.files.lines_of(*place)));
        let name = line.at(if line.is(1, "mut") { 2 } else { 1 });
        let member = member_at(model.spec, model.files, *place).map_or("", |it| model.files.text(it));
        let code = TokenizedCode::new(member);
        // `add` changes an environment, which its copies share.
        let is_changed =
            |at: usize| code.at(at) == name && code.is_changed_in_place(at) && !code.is(at + 2, "add");
        line.is(0, "let") && line.text.contains('.') && (0..code.len()).any(is_changed)
    })
}
