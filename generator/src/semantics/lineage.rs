//! A method with the inherited ones that it calls as `super_NAME`.

use super::{Member, Method};
use crate::files::Edit;

/// A method and the inherited ones that it calls, each with the edits that name it and its parent.
pub(crate) fn lineage(member: &Member, own_name: String) -> Vec<(&Member, &Method, String, Vec<Edit>)> {
    let named = member.with_inherited().enumerate().filter_map(|(depth, member)| {
        let method = member.method()?;
        let ancestor = |depth: usize| format!("{}{}", "super_".repeat(depth), method.name.text);
        let name = if depth == 0 { own_name.clone() } else { ancestor(depth) };
        let calls = method
            .super_calls()
            .filter(|_| method.inherited.is_some())
            .map(|call| (call, ancestor(depth + 1)));
        Some((member, method, name.clone(), calls.chain([(method.name.place, name)]).collect()))
    });
    named.collect()
}
