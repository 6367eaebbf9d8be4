//! The small changes that the author's code gets as it is copied. For example:
//!
//! ```text
//! fn count(&self) -> Result<Val> {         #[inline]
//!     while self.more() {                  pub fn count(&self) -> Result<Val> {
//!         self.count()?;       becomes         guard_!(?);
//!     }                                        while self.more() {
//!     ...                                          guard_!(?);
//! ```

use super::copies::Inlining;
use super::{Plan, Profile, lookups, probes, references};
use crate::files::{Edit, Place};
use crate::lexer::is_name_character;
use crate::semantics::{Class, ClassRole, InsertionPoint, Member, MemberKind, Method};

/// The macro is defined at the root of the generated code.
const GUARD: &str = "guard_!(?);";
const GUARD_OR_PANIC: &str = "guard_!();";
/// Put after the name of a method that a wrapper calls.
pub(super) const WRAPPED_SUFFIX: &str = "_body_";
/// Put after the name of a method that is compiled for each shape.
const SHAPE_PARAMETER: &str = "<S_: rt::internal::Shape<Self>>";
/// Put before each statement of such a method. It tells the optimiser again which shape the node has.
const SHAPE_HOLDS: &str = "S_::holds(self); ";
const INLINE_CLOSURE: &str = "#[inline(always)] ";

/// The statement that checks the stack and the limits. In code that `can_fail` it returns an error, and
/// can be interrupted. Elsewhere it panics.
pub(crate) fn guard(can_fail: bool) -> &'static str {
    if can_fail { GUARD } else { GUARD_OR_PANIC }
}

/// A line of a copied method, or a compiler message about it, without the text that the edits inserted.
pub fn without_insertions(text: &str) -> String {
    let mut text = text.to_owned();
    for inserted in [GUARD, GUARD_OR_PANIC, INLINE_CLOSURE, SHAPE_PARAMETER, SHAPE_HOLDS] {
        text = text.replace(inserted, "");
    }
    // A suffix counts only at the end of a name, so that an author's `proc_body_list` is kept.
    let mut plain = String::new();
    for piece in text.split_inclusive(|character| !is_name_character(character)) {
        let name = piece.trim_end_matches(|character| !is_name_character(character));
        let stem = name.strip_suffix(WRAPPED_SUFFIX).or(name.strip_suffix(lookups::ROUTED_SUFFIX));
        plain += stem.unwrap_or(name);
        plain += &piece[name.len()..];
    }
    plain
}

/// Every edit to the author's code, sorted by place.
pub(super) fn gather(plan: &Plan) -> Vec<Edit> {
    let mut edits = Vec::new();
    for class in plan.language.semantics.classes.values() {
        for member in &class.members {
            for member in member.with_inherited() {
                edits.extend(member.marks.iter().map(|&mark| (mark, String::new())));
                edit_declaration(plan, class, member, &mut edits);
                for function in member.method().into_iter().chain(&member.inner) {
                    edit_body(plan, function, &mut edits);
                }
            }
        }
    }
    if plan.profile == Profile::Probed {
        for (spot, call) in probes::calls(plan.language) {
            prepend_statement(spot, &call, &mut edits);
        }
    }
    edits.extend(lookups::edits(plan));
    edits.extend(references::edits(plan));
    edits.sort_by_key(|(place, _)| *place);
    edits
}

/// Edits a member's visibility, attributes and name, and its calls of `super_NAME`. It gets `pub` where
/// the author wrote no visibility, since every block can use every other.
fn edit_declaration(plan: &Plan, class: &Class, member: &Member, edits: &mut Vec<Edit>) {
    let lacks_visibility = member.visibility.start == member.visibility.end;
    let add_pub = lacks_visibility.then(|| (member.visibility, "pub ".to_owned()));
    match &member.kind {
        MemberKind::Item(item) => {
            edits.extend(item.private.iter().map(|&place| (place, "pub ".to_owned())));
            edits.extend(item.value_mark.map(|place| (place, "/* a kind of value */".to_owned())));
        }
        MemberKind::Const(_) => edits.extend(add_pub),
        MemberKind::Method(method) => {
            let Some(copy) = plan.method_copy(method) else { return };
            let attribute = match copy.inlining {
                Inlining::AsWritten => "",
                Inlining::Allowed => "#[inline]\n",
                Inlining::Always => "#[inline(always)]\n",
            };
            edits.push((member.visibility.at_start(), attribute.to_owned()));
            // The methods of the runtime's types go in a trait, which allows neither `pub` nor `const`.
            if class.role == ClassRole::Extension {
                edits.push((member.visibility, String::new()));
                if let Some(const_keyword) = method.const_keyword {
                    edits.push((const_keyword, String::new()));
                }
            } else {
                edits.extend(add_pub);
            }
            let name = match &copy.wrapper {
                Some(wrapper) if wrapper.is_shaped => format!("{}{SHAPE_PARAMETER}", wrapper.inner),
                Some(wrapper) => wrapper.inner.clone(),
                None => copy.name.clone(),
            };
            if name != method.name.text {
                edits.push((method.name.place, name));
            }
            if let Some(inherited) =
                method.inherited.as_ref().and_then(|parent| plan.method_copy(parent.method()?))
            {
                edits.extend(method.super_calls().map(|call| (call, inherited.name.clone())));
            }
        }
        _ => {}
    }
}

/// Adds the guards, the hints about the node's shape, and `#[inline(always)]` on closures.
fn edit_body(plan: &Plan, function: &Method, edits: &mut Vec<Edit>) {
    if !function.accepts_inserted_code() {
        return;
    }
    let body = &function.body;
    if plan.guarded.contains(&function.name.place) {
        prepend_statement(InsertionPoint::Block(body.opening), guard(function.can_fail()), edits);
    }
    if plan.method_copy(function).and_then(|copy| copy.wrapper.as_ref()).is_some_and(|it| it.is_shaped) {
        edits.extend(body.statements.iter().map(|&place| (place, SHAPE_HOLDS.to_owned())));
    }
    // Without a guard, a loop that calls no method would never notice Ctrl-C or the time limit.
    if !function.is_destructor() {
        for each_loop in &body.loops {
            let can_fail = function.can_fail() && !each_loop.in_closure;
            prepend_statement(InsertionPoint::Block(each_loop.opening), guard(can_fail), edits);
        }
    }
    for &spot in &body.stored_closures {
        prepend_statement(spot, GUARD_OR_PANIC, edits);
    }
    if plan.profile.inlines() {
        edits.extend(body.try_map_closures.iter().map(|&place: &Place| (place, INLINE_CLOSURE.to_owned())));
    }
}

fn prepend_statement(spot: InsertionPoint, statement: &str, edits: &mut Vec<Edit>) {
    match spot {
        InsertionPoint::Block(opening) => edits.push((opening, format!("\n    {statement}"))),
        InsertionPoint::Expression(code) => {
            edits.extend([(code.at_start(), format!("{{ {statement} ")), (code.at_end(), " }".to_owned())])
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::plan::{Plan, Profile};
    use crate::testing::analyse;

    /// The function after its edits, with each run of whitespace as one space.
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
    fn only_a_generated_suffix_is_taken_out_of_a_message() {
        let message = "`eval_body_` has no `proc_body_list`; call env.apply_env_routed_(id)";
        assert_eq!(
            super::without_insertions(message),
            "`eval` has no `proc_body_list`; call env.apply_env(id)"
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
