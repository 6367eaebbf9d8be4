//! How each method of a block is copied: under which name, inside which wrapper, and how eagerly inlined.

use super::tracing::{self, Traced};
use super::{Dispatch, FunctionId, Plan, Profile, Route};
use crate::semantics::{Class, ClassRole, Member, Method};
use std::collections::HashMap;

/// The sizes of a body, in tokens.
pub(super) const SHORT: usize = 110;
const TINY: usize = 32;

pub(crate) struct Copy {
    /// The name that it is called by. For a default, the dispatch has taken the method's own.
    pub name: String,
    /// If there is one, it takes that name.
    pub wrapper: Option<Wrapper>,
    pub(super) inlining: Inlining,
}

/// A generated method that calls the author's, and adds something to it.
pub(crate) struct Wrapper {
    /// What the author's is renamed to.
    pub inner: String,
    /// Whether it gives an error the place of the node. For an override, the dispatch does that.
    pub places_errors: bool,
    /// Whether the author's is compiled once for each shape.
    pub is_shaped: bool,
    pub traced: Option<Traced>,
    /// Whether the wrapper is always inlined in its callers.
    pub is_inlined: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Inlining {
    AsWritten,
    Allowed,
    Always,
}

pub(super) fn decide(plan: &Plan) -> HashMap<FunctionId, Copy> {
    let mut copies = HashMap::new();
    for class in plan.language.semantics.classes.values() {
        for (member, method) in
            class.members.iter().filter_map(|it| Some((it, it.method().filter(|it| it.has_body)?)))
        {
            let name = match plan.dispatch(method) {
                Some(_) => unused_name(class, format!("{}_default", method.name.text)),
                None => method.name.text.clone(),
            };
            let can_wrap =
                class.role != ClassRole::Extension && method.is_plain() && !member.has_attribute("cfg");
            let wrapper = wrapper(plan, class, member, method, &name).filter(|_| can_wrap);
            copies.insert(
                method.name.place,
                Copy { name, wrapper, inlining: inlining(plan, class, member, method) },
            );
            for (depth, member) in member.with_inherited().enumerate().skip(1) {
                let Some(method) = member.method() else { continue };
                let name = format!("{}{}", "super_".repeat(depth), method.name.text);
                copies.insert(
                    method.name.place,
                    Copy { name, wrapper: None, inlining: inlining(plan, class, member, method) },
                );
            }
        }
    }
    copies
}

fn unused_name(class: &Class, mut name: String) -> String {
    while class.method(&name).is_some() {
        name.push('_');
    }
    name
}

fn wrapper(plan: &Plan, class: &Class, member: &Member, method: &Method, name: &str) -> Option<Wrapper> {
    let dispatch = plan.dispatch_to(class, method);
    let is_node = matches!(class.role, ClassRole::Node(_) | ClassRole::Choice(_));
    let places_errors =
        is_node && method.takes_self() && method.can_fail() && dispatch.or(plan.dispatch(method)).is_none();
    let is_shaped = dispatch.is_some_and(|dispatch| has_shapes(dispatch, class));
    let traced = tracing::traced(plan, class, member, method);
    let inner = unused_name(class, format!("{name}{}", super::edits::WRAPPED));
    (places_errors || is_shaped || traced.is_some()).then_some(Wrapper {
        inner,
        places_errors,
        is_shaped,
        traced,
        is_inlined: plan.profile.inlines(),
    })
}

fn has_shapes(dispatch: &Dispatch, class: &Class) -> bool {
    dispatch.cases.iter().any(|case| case.class == class.name.text && !case.shapes.is_empty())
}

fn inlining(plan: &Plan, class: &Class, member: &Member, method: &Method) -> Inlining {
    if !plan.profile.inlines() || member.has_attribute("inline") {
        return Inlining::AsWritten;
    }
    let size = method.body.size;
    // Operands stay in registers only while what passes them along is inlined.
    let holds_operands = size <= SHORT && method.passes_operands();
    let longest_accessor = if plan.profile == Profile::Release { SHORT } else { TINY };
    let default = plan.dispatch(method).and_then(|dispatch| dispatch.default.as_ref());
    let is_accessor = size <= longest_accessor
        && (class.role == ClassRole::Extension || default.is_some_and(|it| it.route == Route::Inline));
    // An alternative's override has one caller, its dispatch.
    match plan.overrides_in_alternative(class, method) || holds_operands || is_accessor {
        true => Inlining::Always,
        false => Inlining::Allowed,
    }
}

#[cfg(test)]
mod tests {
    use super::Inlining;
    use crate::plan::{Plan, Profile};
    use crate::testing::analyse;

    #[test]
    fn comments_do_not_decide_inlining() {
        let remark = "Not #[inline], and not short. ".repeat(40);
        let analysed = analyse(&format!(
            "Val\n%%%\n// {remark}\nfn zero() -> Val {{ Val::from(0) /* {remark} */ }}\n%%%"
        ));
        let (plan, zero) = (
            Plan::new(&analysed.language, Profile::Default),
            analysed.language.semantics.method("Val", "zero"),
        );
        assert_eq!(plan.copy(zero.unwrap()).unwrap().inlining, Inlining::Always);
    }

    #[test]
    fn a_default_takes_no_name_of_the_authors() {
        let analysed =
            analyse("Exp %%% fn size(&self) {} fn size_default(&self) {} %%%\nLit %%% fn size(&self) {} %%%");
        let (plan, size) = (
            Plan::new(&analysed.language, Profile::Default),
            analysed.language.semantics.method("Exp", "size"),
        );
        assert_eq!(plan.copy(size.unwrap()).unwrap().name, "size_default_");
    }
}
