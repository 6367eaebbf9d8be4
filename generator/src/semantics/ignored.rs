//! Methods that would compile and then never run, although their author meant them to.

use super::AnalysedSpec;
use super::runtime_methods::{Clash, clash};
use super::{Class, ClassRole, Container, Member, Method};
use crate::cure::with_cure;
use crate::diagnostic::{Diagnostic, Diagnostics};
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
            let faults = member.method().into_iter().filter_map(|method| {
                let unused = !used.contains(method.name.text.as_str());
                hidden_by_runtime(model, class, method)
                    .or_else(|| near_miss(model, class, member, method).filter(|_| unused))
            });
            let in_impls = member.inner.iter().filter_map(|function| override_in_impl(model, function));
            faults.chain(in_impls).for_each(|fault| diagnostics.push(fault));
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

fn hidden_by_runtime(model: AnalysedSpec, class: &Class, method: &Method) -> Option<Diagnostic> {
    let (owner, name) = (class.name.text.as_str(), method.name.text.as_str());
    let fault = match class.role {
        ClassRole::Extension => {
            let message = format!("the runtime's `{owner}` already has a method `{name}`");
            match clash(owner, name)? {
                Clash::Refused => Diagnostic::error(message),
                Clash::Tolerated => Diagnostic::warning(message).note("every call goes to the runtime's"),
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
    Some(fault.at(method.signature_place).help("give yours another name"))
}

/// The methods that take effect when the class called `name` defines them.
fn methods_that_matter<'a>(model: AnalysedSpec<'a>, name: &str) -> Vec<&'a str> {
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
    let special = [("run", owner == Some(START)), ("to_string", can_print)];
    declared
        .map(|it| it.name.text.as_str())
        .chain(special.into_iter().filter_map(|(it, holds)| holds.then_some(it)))
        .collect()
}

fn override_in_impl(model: AnalysedSpec, function: &Method) -> Option<Diagnostic> {
    let (Container::Impl(owner), name) = (&function.container, function.name.text.as_str()) else {
        return None;
    };
    if !function.takes_self() || !methods_that_matter(model, owner).contains(&name) {
        return None;
    }
    let warning = Diagnostic::warning(format!("`{name}` stands in an `impl`, so it overrides nothing"))
        .at(function.name.place);
    Some(warning.help(format!("take it out of the `impl`, and put it straight in a block named `{owner}`")))
}

fn near_miss(model: AnalysedSpec, class: &Class, member: &Member, method: &Method) -> Option<Diagnostic> {
    let name = method.name.text.as_str();
    let mut candidates = methods_that_matter(model, &class.name.text);
    let inherited = class.members.iter().filter(|it| it.layer < member.layer).filter_map(Member::method);
    candidates.extend(inherited.map(|it| it.name.text.as_str()));
    let is_defined = |meant: &str| {
        class.members.iter().any(|it| it.layer >= member.layer && it.key().as_deref() == Some(meant))
    };
    // The lack of an abstract method is an error already.
    let base = model.semantics.base_of(class, model.grammar);
    let is_reported = |meant: &str| {
        class.method(meant).is_none() && base.and_then(|it| it.method(meant)).is_some_and(|it| !it.has_body)
    };
    if candidates.contains(&name) {
        return None;
    }
    let meant = candidates
        .into_iter()
        .find(|meant| nearly_names(name, meant) && !is_defined(meant) && !is_reported(meant))?;
    let warning = Diagnostic::warning(format!("nothing calls `{name}`, which is nearly `{meant}`"))
        .at(method.name.place);
    let help = match meant {
        "to_string" => "name it `to_string`, or write `display!(\"...\");`".to_owned(),
        _ => format!("name it `{meant}`"),
    };
    Some(with_cure(warning.help(help), vec![(method.name.place, meant.to_owned())], model.files))
}

fn nearly_names(written: &str, meant: &str) -> bool {
    let plain = written.to_snake_case();
    let allowed_slips = if meant.len() < 8 { 1 } else { 2 };
    strsim::osa_distance(&plain, meant) <= allowed_slips || FOREIGN_NAMES.contains(&(&plain, meant))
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
