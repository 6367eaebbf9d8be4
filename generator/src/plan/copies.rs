//! How each of the author's methods is copied into the generated code: under which name, behind which
//! wrapper, and with which `#[inline]` attribute.

use super::tracing::{self, TracedMethod};
use super::{Dispatch, FunctionId, Plan, Profile, Route};
use crate::semantics::{Class, ClassRole, Member, Method};
use std::collections::HashMap;

/// Limits on the size of a body that is inlined, in tokens.
pub(super) const SHORT_BODY: usize = 110;
const TINY_BODY: usize = 32;

pub(crate) struct MethodCopy {
    /// The name that callers use. The default of an overridden method is `NAME_default`, since the
    /// dispatch takes `NAME`.
    pub name: String,
    /// If there is a wrapper, the wrapper gets `name` and the author's method is renamed.
    pub wrapper: Option<Wrapper>,
    pub(super) inlining: Inlining,
}

/// A generated method that calls the author's method, and adds something to the call.
pub(crate) struct Wrapper {
    /// The new name of the author's method.
    pub inner: String,
    /// Whether an error without a place gets the node's span. For an override, the dispatch does that.
    pub places_errors: bool,
    /// Whether the author's method is compiled once for each shape.
    pub is_shaped: bool,
    pub traced: Option<TracedMethod>,
    /// Whether the wrapper is always inlined in its callers.
    pub is_inlined: bool,
}

/// The attribute to add: none, `#[inline]` or `#[inline(always)]`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Inlining {
    AsWritten,
    Allowed,
    Always,
}

pub(super) fn decide(plan: &Plan) -> HashMap<FunctionId, MethodCopy> {
    let mut copies = HashMap::new();
    for class in plan.language.semantics.classes.values() {
        for member in &class.members {
            let Some(method) = member.method() else { continue };
            if !method.has_body {
                continue;
            }
            let name = match plan.dispatch(method) {
                Some(_) => unused_name(class, format!("{}_default", method.name.text)),
                None => method.name.text.clone(),
            };
            let can_wrap =
                class.role != ClassRole::Extension && method.is_plain() && !member.has_attribute("cfg");
            let wrapper = if can_wrap { wrapper(plan, class, member, method, &name) } else { None };
            copies.insert(
                method.name.place,
                MethodCopy { name, wrapper, inlining: inlining(plan, class, member, method) },
            );
            for (depth, member) in member.with_inherited().enumerate().skip(1) {
                let Some(method) = member.method() else { continue };
                let name = format!("{}{}", "super_".repeat(depth), method.name.text);
                copies.insert(
                    method.name.place,
                    MethodCopy { name, wrapper: None, inlining: inlining(plan, class, member, method) },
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

/// The wrapper for a method that callers know as `name`, if there is anything for a wrapper to do.
fn wrapper(plan: &Plan, class: &Class, member: &Member, method: &Method, name: &str) -> Option<Wrapper> {
    let dispatch = plan.dispatch_to(class, method);
    let is_node = matches!(class.role, ClassRole::Node(_) | ClassRole::Choice(_));
    let places_errors =
        is_node && method.takes_self() && method.can_fail() && dispatch.or(plan.dispatch(method)).is_none();
    let is_shaped = dispatch.is_some_and(|dispatch| has_shapes(dispatch, class));
    let traced = tracing::traced(plan, class, member, method);
    if !places_errors && !is_shaped && traced.is_none() {
        return None;
    }
    let inner = unused_name(class, format!("{name}{}", super::edits::WRAPPED_SUFFIX));
    Some(Wrapper { inner, places_errors, is_shaped, traced, is_inlined: plan.profile.inlines() })
}

fn has_shapes(dispatch: &Dispatch, class: &Class) -> bool {
    dispatch.cases.iter().any(|case| case.class == class.name.text && !case.shapes.is_empty())
}

fn inlining(plan: &Plan, class: &Class, member: &Member, method: &Method) -> Inlining {
    if !plan.profile.inlines() || member.has_attribute("inline") {
        return Inlining::AsWritten;
    }
    let size = method.body.size;
    // Operands stay in registers only if every method that passes them along is inlined.
    let holds_operands = size <= SHORT_BODY && method.passes_operands();
    let longest_accessor = if plan.profile == Profile::Release { SHORT_BODY } else { TINY_BODY };
    let default = plan.dispatch(method).and_then(|dispatch| dispatch.default.as_ref());
    let is_accessor = size <= longest_accessor
        && (class.role == ClassRole::Extension || default.is_some_and(|it| it.route == Route::Inline));
    // An alternative's override has one caller, its dispatch.
    if plan.overrides_in_alternative(class, method) || holds_operands || is_accessor {
        Inlining::Always
    } else {
        Inlining::Allowed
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
        let plan = Plan::new(&analysed.language, Profile::Default);
        let zero = analysed.language.semantics.method("Val", "zero");
        assert_eq!(plan.method_copy(zero.unwrap()).unwrap().inlining, Inlining::Always);
    }

    #[test]
    fn a_default_takes_no_name_of_the_authors() {
        let analysed =
            analyse("Exp %%% fn size(&self) {} fn size_default(&self) {} %%%\nLit %%% fn size(&self) {} %%%");
        let plan = Plan::new(&analysed.language, Profile::Default);
        let size = analysed.language.semantics.method("Exp", "size");
        assert_eq!(plan.method_copy(size.unwrap()).unwrap().name, "size_default_");
    }
}
