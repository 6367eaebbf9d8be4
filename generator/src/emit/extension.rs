//! The methods that a spec adds to one of the runtime's types. Rust needs a trait for that.

use super::{Emitter, Module, forward};
use crate::semantics::{Class, Member, MemberKind};
use quote::quote;

pub(super) fn trait_name(class: &Class) -> String {
    format!("{}Methods_", class.name.text)
}

impl Emitter<'_> {
    pub(super) fn extension(&self, module: &mut Module, class: &Class) {
        let ty = &class.name.text;
        let name = trait_name(class);
        let place = class.name.place;
        let dispatches = class.methods().filter_map(|method| self.plan.dispatch(method));
        let dispatches: Vec<_> =
            dispatches.map(|dispatch| (self.kind_dispatch(dispatch), dispatch.blame())).collect();
        module.add_braced(&format!("impl {name} for {ty}"), place, |module| {
            for member in &class.members {
                self.function(module, member, "", 1);
            }
            for ((method, _), cause) in &dispatches {
                module.add_associated_fn(method.clone(), *cause);
            }
        });
        let doc = format!("/// What this language adds to `{ty}`.");
        module.add_generated(&format!("\n{doc}\npub trait {name}: ::std::marker::Sized {{"), place);
        for member in class.members.iter().flat_map(Member::with_inherited) {
            self.declare_in_trait(module, member);
        }
        module.add_generated("}\n", place);
        for ((_, callees), cause) in dispatches {
            module.add_items(callees, cause);
        }
    }

    fn declare_in_trait(&self, module: &mut Module, member: &Member) {
        match &member.kind {
            MemberKind::Method(method) => {
                let dispatch = self.plan.dispatch(method).map(|_| &method.name.text);
                for name in dispatch.into_iter().chain(self.plan.method_copy(method).map(|copy| &copy.name)) {
                    let signature = forward::signature(method, name);
                    module.add_associated_fn(quote!(#signature;), method.signature_place);
                }
            }
            MemberKind::Static(state) => {
                let declaration =
                    format!("\n    fn {}() -> rt::Node<{}>;\n", state.name.text, self.files.text(state.ty));
                module.add_generated(&declaration, state.ty);
            }
            _ => {}
        }
    }
}
