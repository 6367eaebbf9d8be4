//! Reports an override whose signature does not match its declaration, with the edits that correct it.

use super::AnalysedSpec;
use super::{Class, Member, Method};
use crate::diagnostic::Diagnostic;
use crate::files::{Edit, Files};

/// `declared` is the method of `base`, and `defined` is the override.
pub(super) fn mismatch(
    AnalysedSpec { semantics, files, .. }: AnalysedSpec,
    base: &Class,
    declared: &Method,
    defined: &Method,
) -> Option<Diagnostic> {
    let mut pairs = declared.parameters.iter().zip(&defined.parameters);
    let differs = if !defined.takes_self()
        || declared.parameters.len() != defined.parameters.len()
        || pairs.any(|(wanted, given)| wanted.clashes_with(given))
    {
        "take the parameters"
    } else if declared.returns.clashes_with(&defined.returns) {
        "return the type"
    } else {
        return None;
    };
    let message = format!("`{}` does not {differs} that `{}` declares", defined.name.text, base.name.text);
    let error = Diagnostic::error(message)
        .at(defined.signature_place)
        .label(declared.signature_place, "declared here");
    let declaration = format!("it is declared as `{}`", files.text(declared.signature_place));
    let error = Diagnostic { explanations: vec![declaration], ..error };
    let mut edits = vec![(defined.signature_place, corrected_signature(files, declared, defined))];
    if declared.can_fail() && !defined.can_fail() {
        let methods = || semantics.members().filter_map(Member::method);
        let can_fail = |name: &String| methods().any(|it| it.name.text == *name && it.can_fail());
        // The override is about to return a `Result`, so wrap each of its results that is not one already.
        for (result, called) in &defined.body.unwrapped_results {
            if called.as_ref().is_some_and(can_fail) {
                continue;
            }
            edits.extend([(result.at_start(), "Ok(".to_owned()), (result.at_end(), ")".to_owned())]);
        }
    }
    Some(error.propose(format!("give `{}` the types of its declaration", defined.name.text), edits))
}

/// The declared signature, with the names that the override's body already uses for the parameters.
fn corrected_signature(files: &Files, declared: &Method, defined: &Method) -> String {
    let pairs = declared.parameter_patterns.iter().zip(&defined.parameter_patterns);
    let renamings: Vec<Edit> = pairs.map(|(&old, &new)| (old, files.text(new).to_owned())).collect();
    let has_same_arity = declared.parameters.len() == defined.parameters.len();
    files.edited(declared.signature_place, if has_same_arity { renamings } else { Vec::new() })
}

#[cfg(test)]
mod tests {
    use crate::testing::analyse;

    #[test]
    fn the_cure_keeps_the_authors_names_and_wraps_each_result() {
        let analysed = analyse(
            "Exp %%% fn size(&self, env: &Env) -> Result<u8> { Ok(0) } %%%
            Add %%% fn size(&self, e: Env) -> u8 { if a { return 1; } match b { 0 => 2, _ => todo!() } } %%%",
        );
        let text = analysed.language.semantics.classes["Add"].members[0].text;
        assert_eq!(
            analysed.files.edited(text, analysed.proposed).trim(),
            "fn size(&self, e: &Env) -> Result<u8> { if a { return Ok(1); } match b { 0 => Ok(2), _ => todo!() } }"
        );
    }
}
