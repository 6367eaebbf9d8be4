//! Which methods a traced build records.

use super::{Plan, Profile};
use crate::diagnostic::Diagnostics;
use crate::files::Files;
use crate::semantics::{Class, Member, Method, Role, Semantics};

pub(crate) fn check(_: &Semantics, _: &Files, _: &mut Diagnostics) {}

/// A method whose calls are recorded.
pub(crate) struct Traced {
    /// Which of its parameters is the environment.
    pub env: usize,
}

/// A trace shows each method of a node that takes an `Env`, and gives a `Val` or is dispatched.
pub(super) fn traced(plan: &Plan, class: &Class, _member: &Member, method: &Method) -> Option<Traced> {
    let is_of_node = matches!(class.role, Role::Node(_) | Role::Choice(_)) && method.takes_self();
    let is_shown = method.returns.on_success().is("Val") || plan.overrides_in_alternative(class, method);
    let env = method.parameters.iter().position(|ty| ty.referent().is("Env"))?;
    (plan.profile == Profile::Traced && is_of_node && is_shown).then_some(Traced { env })
}
