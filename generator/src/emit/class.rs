//! Prints the module for the blocks of one name: first the author's code, and then the generated types,
//! wrappers and dispatches.

use super::{Emitter, HEADER, Module};

use crate::semantics::{Class, ClassRole, Hook, Member, MemberKind};

impl Emitter<'_> {
    pub(super) fn class_module(&self, class: &Class, module_name: &str) -> Module {
        let mut module = self
            .new_module(format!("semantics/{module_name}.rs"), &format!("{HEADER}\nuse super::super::*;\n"));
        for member in &class.members {
            self.module_item(&mut module, class, member);
        }
        match class.role {
            ClassRole::Module => {
                for member in &class.members {
                    self.function(&mut module, member, "pub ", 0);
                }
            }
            ClassRole::Extension => self.extension(&mut module, class),
            _ => module.add_braced(
                &format!("impl {}", self.names.ty(&class.name.text)),
                class.name.place,
                |module| {
                    for member in &class.members {
                        if matches!(member.kind, MemberKind::Const(_)) {
                            self.copy_lines(module, member.text, 1);
                        }
                        self.function(module, member, "pub ", 1);
                    }
                },
            ),
        }
        match class.role {
            ClassRole::Node(production) => self.node(&mut module, production),
            ClassRole::Choice(nonterminal) => self.choice(&mut module, nonterminal),
            _ => {}
        }
        for method in class.methods() {
            if let Some(wrapper) = self.wrapper(class, method) {
                module.add_items(wrapper, method.signature_place);
            }
            // `extension` has already printed the dispatches of `Val`.
            if class.role != ClassRole::Extension
                && let Some(dispatch) = self.plan.dispatch(method)
            {
                module.add_items(self.node_dispatch(dispatch), dispatch.blame());
            }
        }
        self.declared_types(&mut module, class);
        module.add_items(self.routes_to_namesakes(class), class.name.place);
        module
    }

    /// Copies a member if it belongs outside the class's `impl`. A shared macro goes to the root
    /// instead.
    fn module_item(&self, module: &mut Module, class: &Class, member: &Member) {
        match &member.kind {
            MemberKind::Item(_) if self.plan.scope.shared_macros.iter().any(|it| it.text == member.text) => {}
            MemberKind::Item(item) => {
                if class.own_type().is_some_and(|own| std::ptr::eq(own, item)) {
                    for hook in class.members.iter().filter(|it| it.hook == Hook::Class) {
                        self.copy_lines(module, hook.text, 0);
                    }
                }
                self.copy_lines(module, member.text, 0);
            }
            MemberKind::Const(_) if matches!(class.role, ClassRole::Extension | ClassRole::Module) => {
                self.copy_lines(module, member.text, 0)
            }
            _ => {}
        }
    }
}
