//! The small changes that the author's code gets as it is copied. So
//!
//! ```text
//! fn count(&self) -> Result<Val> {         #[inline]
//!     while self.more() {                  pub fn count(&self) -> Result<Val> {
//!         self.count()?;          is           guard_!(?);
//!     }                                        while self.more() {
//!     ...                                          guard_!(?);
//! ```

use super::copies::Inlining;
use super::{Plan, Profile, lookups, probes, references};
use crate::files::{Edit, Place};
use crate::semantics::{Class, ClassRole, Member, MemberKind, Method, Spot};

/// The macro is defined at the root of the generated code.
const GUARD: &str = "guard_!(?);";
const GUARD_OR_PANIC: &str = "guard_!();";
/// Put after the name of a method that a wrapper calls.
pub(super) const WRAPPED: &str = "_body_";
/// Put after the name of a method that is compiled for each shape, and before each of its statements.
const SHAPE_PARAMETER: &str = "<S_: rt::internal::Shape<Self>>";
const SHAPE_HOLDS: &str = "S_::holds(self); ";
const INLINE_CLOSURE: &str = "#[inline(always)] ";

/// The statement that checks the stack and the limits. Only one that `can_fail` can be interrupted.
pub(crate) fn guard(can_fail: bool) -> &'static str {
    if can_fail { GUARD } else { GUARD_OR_PANIC }
}

/// A line of a copied method, or a message about one, without what was put into it.
pub fn as_typed(text: &str) -> String {
    let insertions =
        [GUARD, GUARD_OR_PANIC, INLINE_CLOSURE, SHAPE_PARAMETER, SHAPE_HOLDS, WRAPPED, lookups::ROUTED];
    insertions.iter().fold(text.to_owned(), |text, inserted| text.replace(inserted, ""))
}

pub(super) fn gather(plan: &Plan) -> Vec<Edit> {
    let mut edits = Vec::new();
    for class in plan.language.semantics.classes.values() {
        for member in &class.members {
            for member in member.with_inherited() {
                edits.extend(member.marks.iter().map(|&mark| (mark, String::new())));
                edit_head(plan, class, member, &mut edits);
                member
                    .method()
                    .into_iter()
                    .chain(&member.inner)
                    .for_each(|it| edit_body(plan, it, &mut edits));
            }
        }
    }
    if plan.profile == Profile::Probed {
        probes::calls(plan.language).for_each(|(spot, call)| put_first(spot, &call, &mut edits));
    }
    edits.extend(lookups::edits(plan));
    edits.extend(references::edits(plan));
    edits.sort_by_key(|(place, _)| *place);
    edits
}

/// Adds `pub` where the author wrote no visibility, since every block can use every other.
fn edit_head(plan: &Plan, class: &Class, member: &Member, edits: &mut Vec<Edit>) {
    let public =
        (member.visibility.start == member.visibility.end).then(|| (member.visibility, "pub ".to_owned()));
    match &member.kind {
        MemberKind::Item(item) => {
            edits.extend(item.private.iter().map(|&place| (place, "pub ".to_owned())));
            edits.extend(item.value_mark.map(|place| (place, "/* a kind of value */".to_owned())));
        }
        MemberKind::Const(_) => edits.extend(public),
        MemberKind::Method(method) => {
            let Some(copy) = plan.copy(method) else { return };
            let attribute = match copy.inlining {
                Inlining::AsWritten => "",
                Inlining::Allowed => "#[inline]\n",
                Inlining::Always => "#[inline(always)]\n",
            };
            edits.push((member.visibility.at_start(), attribute.to_owned()));
            // The methods of the runtime's types go in a trait, which allows neither `pub` nor `const`.
            match class.role {
                ClassRole::Extension => edits.extend(
                    [member.visibility].iter().chain(&method.const_word).map(|&it| (it, String::new())),
                ),
                _ => edits.extend(public),
            }
            let name = match &copy.wrapper {
                Some(wrapper) if wrapper.is_shaped => format!("{}{SHAPE_PARAMETER}", wrapper.inner),
                Some(wrapper) => wrapper.inner.clone(),
                None => copy.name.clone(),
            };
            edits.extend((name != method.name.text).then_some((method.name.place, name)));
            if let Some(inherited) = method.inherited.as_ref().and_then(|it| plan.copy(it.method()?)) {
                edits.extend(method.super_calls().map(|call| (call, inherited.name.clone())));
            }
        }
        _ => {}
    }
}

fn edit_body(plan: &Plan, function: &Method, edits: &mut Vec<Edit>) {
    if !function.can_be_added_to() {
        return;
    }
    let body = &function.body;
    if plan.guarded.contains(&function.name.place) {
        put_first(Spot::Block(body.opening), guard(function.can_fail()), edits);
    }
    if plan.copy(function).and_then(|copy| copy.wrapper.as_ref()).is_some_and(|it| it.is_shaped) {
        edits.extend(body.statements.iter().map(|&place| (place, SHAPE_HOLDS.to_owned())));
    }
    // A loop that calls no method would otherwise be deaf to Ctrl-C and the time limit.
    for it in body.loops.iter().filter(|_| !function.is_destructor()) {
        put_first(Spot::Block(it.opening), guard(function.can_fail() && !it.in_closure), edits);
    }
    body.stored_closures.iter().for_each(|&spot| put_first(spot, GUARD_OR_PANIC, edits));
    if plan.profile.inlines() {
        edits.extend(body.mappers.iter().map(|&place: &Place| (place, INLINE_CLOSURE.to_owned())));
    }
}

fn put_first(spot: Spot, statement: &str, edits: &mut Vec<Edit>) {
    match spot {
        Spot::Block(opening) => edits.push((opening, format!("\n    {statement}"))),
        Spot::Expression(code) => {
            edits.extend([(code.at_start(), format!("{{ {statement} ")), (code.at_end(), " }".to_owned())])
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::plan::{Plan, Profile};
    use crate::testing::analyse;

    /// With single spaces.
    fn copied(function: &str) -> String {
        let analysed = analyse(&format!("Help %%% {function} %%%"));
        let text = analysed.language.semantics.classes["Help"].members[0].text;
        let edits = Plan::new(&analysed.language, Profile::Traced).edits_in(text).to_vec();
        Vec::from_iter(analysed.files.edited(text, edits).split_whitespace()).join(" ")
    }

    #[test]
    fn a_loop_gets_the_guard_that_its_function_can_take() {
        assert_eq!(
            copied("fn f() -> Result<()> { loop {} }"),
            "pub fn f() -> Result<()> { loop { guard_!(?);} }"
        );
        assert_eq!(
            copied("fn f() -> io::Result<()> { loop {} }"),
            "pub fn f() -> io::Result<()> { loop { guard_!();} }"
        );
        assert_eq!(
            copied("const fn f() -> Result<()> { loop {} }"),
            "pub const fn f() -> Result<()> { loop {} }"
        );
    }

    #[test]
    fn an_inner_attribute_stays_first() {
        assert_eq!(
            copied("fn f() { #![allow(unused)] f() }"),
            "pub fn f() { #![allow(unused)] guard_!();f() }"
        );
    }

    #[test]
    fn a_stored_closure_is_guarded() {
        assert_eq!(copied("fn f() { Rc::new(|| g()); }"), "pub fn f() { Rc::new(|| { guard_!(); g() }); }");
    }
}
