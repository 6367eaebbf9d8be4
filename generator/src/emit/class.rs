//! The module for the blocks of one name: first what the author wrote, and then the machinery.

use super::{Emitter, HEADER, Module};

use crate::semantics::{Class, ClassRole, Hook, Member, MemberKind};

impl Emitter<'_> {
    pub(super) fn class(&self, class: &Class, module_name: &str) -> Module {
        let mut module =
            Module::new(format!("semantics/{module_name}.rs"), &format!("{HEADER}\nuse super::super::*;\n"));
        class.members.iter().for_each(|member| self.module_item(&mut module, class, member));
        match class.role {
            ClassRole::Module => {
                class.members.iter().for_each(|member| self.function(&mut module, member, "pub ", 0))
            }
            ClassRole::Extension => self.extension(&mut module, class),
            _ => module.enclose(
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
            self.wrapper(class, method)
                .into_iter()
                .for_each(|items| module.scaffold(items, method.signature_place));
            if let Some(dispatch) = self.plan.dispatch(method).filter(|_| class.role != ClassRole::Extension)
            {
                module.scaffold(self.node_dispatch(dispatch), dispatch.blame());
            }
        }
        self.declared_types(&mut module, class);
        module.scaffold(self.routes_to_namesakes(class), class.name.place);
        module
    }

    fn module_item(&self, module: &mut Module, class: &Class, member: &Member) {
        match &member.kind {
            MemberKind::Item(_) if self.plan.scope.shared_macros.iter().any(|it| it.text == member.text) => {}
            MemberKind::Item(item) => {
                if class.own_type().is_some_and(|own| std::ptr::eq(own, item)) {
                    let hooks = class.members.iter().filter(|it| it.hook == Hook::Class);
                    hooks.for_each(|hook| self.copy_lines(module, hook.text, 0));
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
