//! The methods that a spec adds to one of the runtime's types. Rust needs a trait for that.

use super::{Emitter, Module, forward};
use crate::semantics::{Class, Member, MemberKind};
use quote::quote;

pub(super) fn trait_name(class: &Class) -> String {
    format!("{}Methods_", class.name.text)
}

impl Emitter<'_> {
    pub(super) fn extension(&self, module: &mut Module, class: &Class) {
        let (ty, name, place) = (&class.name.text, trait_name(class), class.name.place);
        let dispatches = class.methods().filter_map(|method| self.plan.dispatch(method));
        let dispatches: Vec<_> = dispatches.map(|it| (self.kind_dispatch(it), it.blame())).collect();
        module.enclose(&format!("impl {name} for {ty}"), place, |module| {
            class.members.iter().for_each(|member| self.function(module, member, "", 1));
            dispatches.iter().for_each(|((method, _), cause)| module.associated(method.clone(), *cause));
        });
        let doc = format!("/// What this language adds to `{ty}`.");
        module.frame(&format!("\n{doc}\npub trait {name}: ::std::marker::Sized {{"), place);
        class.members.iter().flat_map(Member::with_inherited).for_each(|member| self.declare(module, member));
        module.frame("}\n", place);
        dispatches.into_iter().for_each(|((_, callees), cause)| module.scaffold(callees, cause));
    }

    fn declare(&self, module: &mut Module, member: &Member) {
        match &member.kind {
            MemberKind::Method(method) => {
                let dispatch = self.plan.dispatch(method).map(|_| &method.name.text);
                for name in dispatch.into_iter().chain(self.plan.copy(method).map(|copy| &copy.name)) {
                    let signature = forward::signature(method, name);
                    module.associated(quote!(#signature;), method.signature_place);
                }
            }
            MemberKind::State(state) => {
                let declaration =
                    format!("\n    fn {}() -> rt::Node<{}>;\n", state.name.text, self.files.text(state.ty));
                module.frame(&declaration, state.ty);
            }
            _ => {}
        }
    }
}
