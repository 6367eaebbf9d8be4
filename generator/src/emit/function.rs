//! Prints the members of a block that become functions: its methods and its `static`s.

use super::{Emitter, Module};
use crate::plan;
use crate::semantics::{Member, MemberKind, Variable};

impl Emitter<'_> {
    /// Copies a method with those that it inherits, or writes the function for a `static`.
    pub(super) fn function(&self, module: &mut Module, member: &Member, visibility: &str, depth: usize) {
        match &member.kind {
            MemberKind::Method(method) if method.has_body => {
                for member in member.with_inherited() {
                    self.copy_lines(module, member.text, depth);
                }
            }
            MemberKind::Static(state) => {
                self.static_accessor(module, state, visibility, &"    ".repeat(depth))
            }
            _ => {}
        }
    }

    /// Writes the function that returns a `static`'s value, and computes it on first use.
    fn static_accessor(&self, module: &mut Module, state: &Variable, visibility: &str, indent: &str) {
        let name = &state.name.text;
        let place = state.name.place;
        let doc = "/// A `static` of the spec. Each interpreter has its own, which is made on first use.";
        module
            .add_generated(&format!("\n{indent}{doc}\n{indent}{visibility}fn {name}() -> rt::Node<"), place);
        self.copy(module, state.ty);
        let guard = plan::guard(false);
        let key = "static KEY_: rt::internal::StaticKey = rt::internal::StaticKey::new();";
        module.add_generated(&format!("> {{\n{indent}    {key}\n{indent}    rt::internal::state(&KEY_, || {{\n{indent}        {guard}\n{indent}        "), place);
        self.copy(module, state.value);
        module.add_generated(&format!("\n{indent}    }})\n{indent}}}\n"), place);
    }
}
