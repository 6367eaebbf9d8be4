//! The module for the blocks of one name.

use super::method::Placement;
use super::{Emitter, HEADER, Module};
use crate::files::Edit;
use crate::semantics::{Class, Hook, Member, MemberKind, Role, Variable};
use proc_macro2::{Ident, TokenStream};
use quote::quote;

pub(super) fn display_impl(ty: &Ident, body: TokenStream) -> TokenStream {
    quote! {
        #[allow(unreachable_code, unreachable_patterns)]
        impl ::std::fmt::Display for #ty {
            fn fmt(&self, f: &mut ::std::fmt::Formatter) -> ::std::fmt::Result { #body }
        }
    }
}

/// Adds `pub` where the author wrote no visibility, since every block can use every other.
pub(super) fn make_public(member: &Member) -> Option<Edit> {
    (member.visibility.start == member.visibility.end).then(|| (member.visibility, "pub ".to_owned()))
}

impl Emitter<'_> {
    pub(super) fn class(&self, class: &Class, module_name: &str) -> Module {
        let mut module =
            Module::new(format!("semantics/{module_name}.rs"), &format!("{HEADER}\nuse super::super::*;\n"));
        for member in &class.members {
            self.module_item(&mut module, class, member);
        }
        match class.role {
            Role::Node(production) => self.node(&mut module, production),
            Role::Choice(nonterminal) => self.choice(&mut module, nonterminal),
            Role::Extension => self.extension(&mut module, class),
            Role::Type | Role::Module => {}
        }
        if class.role != Role::Extension {
            self.associated_items(&mut module, class);
        }
        self.declared_types(&mut module, class);
        module
    }

    /// Copies a member onto lines of its own.
    pub(super) fn copy_member(&self, module: &mut Module, member: &Member, edits: Vec<Edit>) {
        module.frame("\n", member.text.at_start());
        module.copy(self.files, member.text, edits);
        module.frame("\n", member.text.at_end());
    }

    fn module_item(&self, module: &mut Module, class: &Class, member: &Member) {
        match &member.kind {
            MemberKind::Item(item) => {
                if class.own_type().is_some_and(|own| std::ptr::eq(own, item)) {
                    let hooks = class.members.iter().filter(|it| it.hook == Hook::Class);
                    hooks.for_each(|hook| self.copy_member(module, hook, Vec::new()));
                }
                let public = item.private.iter().map(|&place| (place, "pub ".to_owned()));
                let mark = item.value_mark.map(|place| (place, "/* a kind of value */".to_owned()));
                self.copy_member(module, member, public.chain(mark).collect());
            }
            MemberKind::Const(_) if class.role == Role::Extension => {
                self.copy_member(module, member, Vec::from_iter(make_public(member)));
            }
            _ => {}
        }
    }

    fn associated_items(&self, module: &mut Module, class: &Class) {
        let ty = (class.role != Role::Module).then(|| self.names.ty(&class.name.text));
        let mut generated = Vec::new();
        if let Some(ty) = &ty {
            module.frame(&format!("\nimpl {ty} {{"), class.name.place);
        }
        for member in &class.members {
            match &member.kind {
                MemberKind::Method(method) => {
                    let dispatch = self.node_dispatch(class, method);
                    let placement = Placement { class, in_trait: false, is_default: dispatch.is_some() };
                    generated.extend(dispatch);
                    generated.extend(
                        self.method(module, member, placement)
                            .into_iter()
                            .map(|wrapper| (quote!(impl #ty { #wrapper }), method.signature_place)),
                    );
                }
                MemberKind::Const(_) => self.copy_member(module, member, Vec::from_iter(make_public(member))),
                MemberKind::State(state) => self.state(module, state, "pub "),
                _ => {}
            }
        }
        if ty.is_some() {
            module.frame("}\n", class.name.place);
        }
        generated.into_iter().for_each(|(items, cause)| module.scaffold(items, cause));
    }

    /// A `static` becomes a function that gives the running interpreter's copy of it.
    pub(super) fn state(&self, module: &mut Module, state: &Variable, visibility: &str) {
        let number = self.statics.iter().position(|&place| place == state.name.place).unwrap_or_default();
        module.frame(&format!("\n{visibility}fn {}() -> rt::Node<", state.name.text), state.name.place);
        module.copy(self.files, state.ty, Vec::new());
        module.frame(&format!("> {{\n    rt::internal::state({number}, || "), state.name.place);
        module.copy(self.files, state.value, Vec::new());
        module.frame(")\n}\n", state.name.place);
    }

    /// Whether the author wrote `impl TRAIT for CLASS`.
    pub(super) fn implements(&self, wanted: &str, class: &str) -> bool {
        self.trait_impls.contains(&(wanted, self.names.type_name(class)))
    }

    pub(super) fn prints_itself(&self, class: &str) -> bool {
        let says_how =
            |member: &Member| member.key().is_some_and(|key| key == "display" || key == "to_string");
        self.implements("Display", class)
            || self.semantics.classes.get(class).is_some_and(|it| it.members.iter().any(says_how))
    }

    /// Writes `Display` as the author asked, if they did. `display!` can name each of `fields`.
    pub(super) fn display(&self, module: &mut Module, class: &str, fields: Vec<String>) -> bool {
        self.display_after(module, class, fields, None)
    }

    /// `first` may return early, with what an alternative prints for itself.
    pub(super) fn display_after(
        &self,
        module: &mut Module,
        name: &str,
        mut fields: Vec<String>,
        first: Option<&TokenStream>,
    ) -> bool {
        let Some(class) = self.semantics.classes.get(name) else {
            return self.implements("Display", name);
        };
        let ty = self.names.ty(name);
        for member in &class.members {
            if let MemberKind::Field(field) = &member.kind {
                fields.push(field.name.text.clone());
            }
        }
        let arguments = class.members.iter().find_map(|member| match member.kind {
            MemberKind::Display(arguments) => Some(arguments),
            _ => None,
        });
        if let Some(arguments) = arguments {
            let first = first
                .map(|first| quote!(#first return self.display_(f);))
                .unwrap_or(quote!(self.display_(f)));
            module.scaffold(display_impl(&ty, first), arguments);
            let names: String =
                fields.iter().map(|field| format!("    let {field} = &self.{field};\n")).collect();
            let signature =
                "fn display_(&self, formatter_: &mut ::std::fmt::Formatter) -> ::std::fmt::Result";
            let opening = format!(
                "\nimpl {ty} {{\n#[allow(unused_variables)]\n{signature} {{\n{names}    ::std::write!(formatter_, "
            );
            module.frame(&opening, arguments);
            module.copy(self.files, arguments, Vec::new());
            module.frame("\n    )\n}\n}\n", arguments);
        } else if let Some(method) = class.method("to_string") {
            module.scaffold(
                display_impl(&ty, quote!(f.write_str(&#ty::to_string(self)))),
                method.signature_place,
            );
        }
        self.prints_itself(name)
    }
}
