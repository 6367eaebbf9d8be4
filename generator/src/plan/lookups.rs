//! The calls that look a variable up, which a traced build records.

use super::{Plan, Profile};
use crate::files::Edit;
use crate::semantics::{Member, Receiver};

/// Put after the name in such a call.
pub(crate) const ROUTED: &str = "_traced";
const LOOKUPS: [&str; 2] = ["apply_env", "try_apply_env"];

pub(super) fn edits(plan: &Plan) -> Vec<Edit> {
    let semantics = &plan.language.semantics;
    if plan.profile != Profile::Traced || LOOKUPS.iter().any(|name| semantics.has_function(name)) {
        return Vec::new();
    }
    let calls = semantics.members().flat_map(Member::functions).flat_map(|function| &function.body.calls);
    let on_values = calls.filter(|call| matches!(call.on, Receiver::Value | Receiver::Own));
    let lookups = on_values.filter(|call| LOOKUPS.contains(&call.name.text.as_str()));
    // A function inside another is part of both bodies.
    let places: std::collections::HashSet<_> = lookups.map(|call| call.name.place.at_end()).collect();
    places.into_iter().map(|place| (place, ROUTED.to_owned())).collect()
}
