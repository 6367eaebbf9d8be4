//! Reports methods that would compile but never be called: a method that the runtime's method of the
//! same name hides, an override with a wrong name, or an override inside an `impl`.

use super::AnalysedSpec;
use super::runtime_methods::{NameClash, clash};
use super::{Call, Class, ClassRole, Container, Member, Method};
use crate::diagnostic::{Basis, Diagnostic, Diagnostics, Proposal};
use crate::grammar::START;
use heck::ToSnakeCase;
use std::collections::HashSet;

/// What other languages call the methods that the generator looks for.
const FOREIGN_NAMES: [(&str, &str); 4] =
    [("main", "run"), ("str", "to_string"), ("display", "to_string"), ("repr", "to_string")];

pub(super) fn check(model: AnalysedSpec, diagnostics: &mut Diagnostics) {
    let used = used_names(model);
    for class in model.semantics.classes.values().filter(|class| !class.damaged) {
        for member in &class.members {
            if let Some(method) = member.method() {
                if let Some(diagnostic) = hidden_by_runtime(model, class, method) {
                    diagnostics.push(diagnostic);
                } else if !used.contains(method.name.text.as_str())
                    && let Some(warning) = misspelt_override(model, class, member, method)
                {
                    diagnostics.push(warning);
                } else if let Some(warning) = override_by_another_name(model, class, method) {
                    diagnostics.push(warning);
                }
            }
            for warning in member.inner.iter().filter_map(|function| override_in_impl(model, function)) {
                diagnostics.push(warning);
            }
        }
    }
}

/// Each name that is called, other than by a function of that same name.
fn used_names<'a>(model: AnalysedSpec<'a>) -> HashSet<&'a str> {
    let mut used = HashSet::new();
    for member in model.semantics.members() {
        for function in member.functions() {
            let calls = function.body.calls.iter().map(|call| call.name.text.as_str());
            used.extend(calls.filter(|name| *name != function.name.text));
        }
        used.extend(member.calls.iter().map(|call| call.name.text.as_str()));
    }
    used
}

/// Reports a method whose calls would all go to the runtime's method of the same name.
fn hidden_by_runtime(model: AnalysedSpec, class: &Class, method: &Method) -> Option<Diagnostic> {
    let (owner, name) = (class.name.text.as_str(), method.name.text.as_str());
    let diagnostic = match class.role {
        ClassRole::Extension => {
            let message = format!("the runtime's `{owner}` already has a method `{name}`");
            match clash(owner, name)? {
                NameClash::Error => Diagnostic::error(message),
                NameClash::Warning => Diagnostic::warning(message).note("every call goes to the runtime's"),
            }
        }
        _ if class.is_kind()
            && ["int", "is_int"].contains(&name)
            && model.semantics.method("Val", name).is_none() =>
        {
            Diagnostic::warning(format!("a kind of value cannot override the runtime's `{name}`")).note(
                format!(
                    "`val.{name}()` never comes here; only the methods of the `Val` block can be overridden"
                ),
            )
        }
        _ => return None,
    };
    Some(diagnostic.at(method.signature_place).help("give yours another name"))
}

/// The methods that the class called `name` can override: the `&self` methods of its base class, and
/// `run` and `to_string` where generated code calls them.
fn overridable_methods<'a>(model: AnalysedSpec<'a>, name: &str) -> Vec<&'a str> {
    let AnalysedSpec { grammar, semantics, .. } = model;
    let rule = grammar.productions.iter().find(|it| it.class == name);
    let owner = rule.map(|it| it.owner).or_else(|| grammar.nonterminals.position(|it| it.class == name));
    let class = semantics.classes.get(name);
    let base = match owner {
        Some(owner) => {
            semantics.classes.get(&grammar.nonterminals[owner].class).filter(|it| it.name.text != name)
        }
        None => class.and_then(|class| semantics.base_of(class, grammar)),
    };
    let declared = base.into_iter().flat_map(Class::methods).filter(|it| it.takes_self());
    let can_print = owner.is_some() || class.is_some_and(|class| class.role == ClassRole::Type);
    let mut names: Vec<&str> = declared.map(|method| method.name.text.as_str()).collect();
    if owner == Some(START) {
        names.push("run");
    }
    if can_print {
        names.push("to_string");
    }
    names
}

/// Warns of a would-be override inside an `impl`. Only a block's top-level functions override.
fn override_in_impl(model: AnalysedSpec, function: &Method) -> Option<Diagnostic> {
    let Container::Impl(owner) = &function.container else { return None };
    let name = function.name.text.as_str();
    if !function.takes_self() || !overridable_methods(model, owner).contains(&name) {
        return None;
    }
    let warning = Diagnostic::warning(format!("`{name}` stands in an `impl`, so it overrides nothing"))
        .at(function.name.place);
    Some(warning.help(format!("take it out of the `impl`, and put it straight in a block named `{owner}`")))
}

/// Warns if an uncalled method's name is close to the name of a method that it could override or
/// replace, such as `toString` for `to_string`.
fn misspelt_override(
    model: AnalysedSpec,
    class: &Class,
    member: &Member,
    method: &Method,
) -> Option<Diagnostic> {
    let name = method.name.text.as_str();
    let mut candidates = overridable_methods(model, &class.name.text);
    let inherited = class.members.iter().filter(|it| it.layer < member.layer).filter_map(Member::method);
    candidates.extend(inherited.map(|it| it.name.text.as_str()));
    let is_defined = |meant: &str| {
        class.members.iter().any(|it| it.layer >= member.layer && it.key().as_deref() == Some(meant))
    };
    // A missing abstract method is already reported as an error, by `overrides`.
    let base = model.semantics.base_of(class, model.grammar);
    let is_reported = |meant: &str| {
        class.method(meant).is_none() && base.and_then(|it| it.method(meant)).is_some_and(|it| !it.has_body)
    };
    if candidates.contains(&name) {
        return None;
    }
    let meant = candidates
        .into_iter()
        .find(|meant| is_misspelling_of(name, meant) && !is_defined(meant) && !is_reported(meant))?;
    let warning = Diagnostic::warning(format!("nothing calls `{name}`, which is nearly `{meant}`"))
        .at(method.name.place);
    let help = match meant {
        "to_string" => "name it `to_string`, or write `display!(\"...\");`".to_owned(),
        _ => format!("name it `{meant}`"),
    };
    Some(
        warning.help(help).propose(format!("name it `{meant}`"), vec![(method.name.place, meant.to_owned())]),
    )
}

/// Warns of a method that nothing calls, and that has the signature of a method which its class leaves to
/// a default that only fails. An example is a continuation with `apply`, where `resume` is called.
fn override_by_another_name(model: AnalysedSpec, class: &Class, method: &Method) -> Option<Diagnostic> {
    let base = model.semantics.base_of(class, model.grammar)?;
    let name = &method.name.text;
    if base.method(name).is_some() || !method.takes_self() || method.parameters.is_empty() {
        return None;
    }
    let is_meant = |declared: &&Method| {
        declared.only_fails()
            && declared.takes_self()
            && declared.is_spelt_like(method)
            && class.method(&declared.name.text).is_none()
    };
    let meant = base.methods().find(is_meant)?;
    if may_be_called(model, class, method) {
        return None;
    }
    let (owner, meant_name) = (&class.name.text, &meant.name.text);
    let warning =
        Diagnostic::warning(format!("nothing calls `{owner}`'s `{name}`, and it has no `{meant_name}`"))
            .at(method.name.place)
            .label(meant.signature_place, "this has the same types, and its default only fails");
    let advice = format!("name it `{meant_name}`");
    // It may be a helper whose caller is still to be written, unless the class has no other purpose.
    let basis = if class.methods().count() == 1 { Basis::Diagnosis } else { Basis::Guess };
    let renaming = Proposal::new(basis, &advice, vec![(method.name.place, meant_name.clone())]);
    Some(Diagnostic { explanations: vec![advice], ..warning }.with_proposal(renaming))
}

/// Whether some function calls a method of this name, and could have a value of this class to call it on.
/// It could if it is in the class, names the class, or calls a function whose signature does.
fn may_be_called(model: AnalysedSpec, class: &Class, method: &Method) -> bool {
    let owner = class.name.text.as_str();
    let mentions_class = |function: &Method| model.files.text(function.signature_place).contains(owner);
    let functions = || model.semantics.members().flat_map(Member::functions);
    let mut sources: HashSet<&str> =
        functions().filter(|it| mentions_class(it)).map(|it| it.name.text.as_str()).collect();
    sources.insert(owner);
    let calls_method = |calls: &[Call]| calls.iter().any(|call| call.name.text == method.name.text);
    let has_value = |function: &Method| {
        mentions_class(function)
            || function.body.calls.iter().any(|it| sources.contains(it.name.text.as_str()))
    };
    let mut others_in_class = class.methods().filter(|it| it.name.place != method.name.place);
    others_in_class.any(|it| calls_method(&it.body.calls))
        || model.semantics.members().any(|member| calls_method(&member.calls))
        || functions().any(|it| calls_method(&it.body.calls) && has_value(it))
}

fn is_misspelling_of(written: &str, meant: &str) -> bool {
    let snake_case = written.to_snake_case();
    let allowed_typos = if meant.len() < 8 { 1 } else { 2 };
    strsim::osa_distance(&snake_case, meant) <= allowed_typos || FOREIGN_NAMES.contains(&(&snake_case, meant))
}

#[cfg(test)]
mod tests {
    use crate::testing::analyse;

    fn warnings(blocks: &str) -> Vec<String> {
        let base = "Exp %%% fn eval_ref(&self) {} %%%\nVal %%% fn is_true(&self) -> bool { true } %%%\n";
        analyse(&format!("{base}{blocks}")).messages
    }

    #[test]
    fn a_near_miss_is_pointed_out() {
        for (class, written, meant) in [
            ("Lit", "evalRef", "eval_ref"),
            ("Lit", "eval_reff", "eval_ref"),
            ("Add", "toString", "to_string"),
            ("Add", "__str__", "to_string"),
            ("Program", "_run", "run"),
        ] {
            let found = warnings(&format!("{class} %%% fn {written}(&self) {{ self.{written}() }} %%%"));
            assert_eq!(found, [format!("nothing calls `{written}`, which is nearly `{meant}`")]);
        }
    }

    #[test]
    fn a_method_that_is_called_or_far_from_any_is_left_alone() {
        assert_eq!(
            warnings("Lit %%% fn eval_refs(&self) {} display!(\"{:?}\", self.eval_refs()); %%%"),
            [""; 0]
        );
        assert_eq!(warnings("Lit %%% fn spare(&self) {} %%%"), [""; 0]);
    }

    #[test]
    fn an_override_in_an_impl_is_pointed_out() {
        let found =
            warnings("Nil %%% #[value] struct Nil; impl Nil { fn is_true(&self) -> bool { false } } %%%");
        assert_eq!(found, ["`is_true` stands in an `impl`, so it overrides nothing"]);
    }
}
