//! The types that a spec declares, and the methods that it adds to the runtime's types.

use super::class::display_impl;
use super::dispatch::{blame, forwarded, guard, guarded, guarded_name, mentions_self_type, rejoined};
use super::method::{Placement, default_name};
use super::{Emitter, Module};
use crate::names::ident;
use crate::semantics::{Class, Item, MemberKind, Method, Variant, lineage};
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

/// The trait that holds a block's methods for one of the runtime's types.
pub(super) fn trait_name(class: &Class) -> String {
    format!("{}Methods_", class.name.text)
}

/// A pattern that binds every field by reference, and the names that it binds.
fn pattern(ty: &Ident, variant: &Variant) -> (TokenStream, Vec<Ident>) {
    let names: Vec<Ident> = (0..variant.fields.len()).map(|index| format_ident!("field{index}")).collect();
    let (case, fields) = (variant.name.iter().map(|name| ident(name)), &variant.fields);
    (quote!(#ty #(::#case)* { #(#fields: ref #names),* }), names)
}

fn label(field: &syn::Member) -> String {
    quote!(#field).to_string()
}

impl Emitter<'_> {
    fn overriding_kinds(&self, class: &Class, method: &Method) -> Vec<&Class> {
        let applies = class.name.text == "Val" && method.takes_self();
        self.semantics.kinds().filter(|kind| applies && kind.method(&method.name.text).is_some()).collect()
    }

    pub(super) fn extension(&self, module: &mut Module, class: &Class) {
        let (ty, name) = (ident(&class.name.text), ident(&trait_name(class)));
        let (mut declarations, mut callees) = (Vec::new(), Vec::new());
        module.frame(&format!("\nimpl {name} for {ty} {{"), class.name.place);
        for member in &class.members {
            match &member.kind {
                MemberKind::Method(method) => {
                    let kinds = self.overriding_kinds(class, method);
                    let own_name =
                        if kinds.is_empty() { method.name.text.clone() } else { default_name(method) };
                    self.method(
                        module,
                        member,
                        Placement { class, in_trait: true, is_default: !kinds.is_empty() },
                    );
                    for (_, method, name, _) in lineage(member, own_name) {
                        let (signature, _) = forwarded(method, &name);
                        declarations.push((quote!(#signature;), method.signature_place));
                    }
                    if !kinds.is_empty() {
                        let overrides = kinds.iter().filter_map(|kind| kind.method(&method.name.text));
                        let (signature, _) = forwarded(method, &method.name.text);
                        declarations.push((quote!(#signature;), method.signature_place));
                        let ((dispatch, guarded), cause) =
                            (self.kind_dispatch(method, &kinds), blame(method, overrides));
                        module.scaffold(dispatch, cause);
                        callees.push((guarded, cause));
                    }
                }
                MemberKind::State(state) => {
                    self.state(module, state, "");
                    let declaration =
                        format!("fn {}() -> rt::Node<{}>;", state.name.text, self.files.text(state.ty));
                    declarations.push((declaration.parse().unwrap_or_default(), state.ty));
                }
                _ => {}
            }
        }
        module.frame(
            &format!(
                "}}\n\n/// What this language adds to `{ty}`.\npub trait {name}: ::std::marker::Sized {{"
            ),
            class.name.place,
        );
        declarations.into_iter().for_each(|(declaration, cause)| module.declaration(declaration, cause));
        module.frame("\n}\n", class.name.place);
        callees.into_iter().for_each(|(items, cause)| module.scaffold(items, cause));
    }

    /// The method that tests for each kind, and the functions that it calls for those that may recurse.
    fn kind_dispatch(&self, method: &Method, kinds: &[&Class]) -> (TokenStream, TokenStream) {
        let (signature, arguments) = forwarded(method, &method.name.text);
        let (name, default, guard) = (&signature.ident, ident(&default_name(method)), guard(method));
        let (mut tests, mut callees) = (Vec::new(), Vec::new());
        for kind in kinds {
            let ty = ident(&kind.name.text);
            let mut call = quote!(#ty::#name(kind, #(#arguments),*));
            if !kind.method(&method.name.text).is_some_and(|it| self.is_leaf(it))
                && !mentions_self_type(method)
            {
                let (guarded, callee) =
                    (guarded(method, quote!(#ty::#name(self, #(#arguments),*))), guarded_name(method));
                callees.push(quote!(impl #ty { #guarded }));
                call = rejoined(method, quote!(#ty::#callee(kind, #(#arguments),*)));
            }
            let guard = mentions_self_type(method).then_some(&guard);
            tests.push(quote!(if let Some(kind) = self.get::<#ty>() { #guard return #call; }));
        }
        let inline = self.always_inline();
        (quote!(#inline #signature { #(#tests)* self.#default(#(#arguments),*) }), quote!(#(#callees)*))
    }

    /// Lets the collector see into each struct and enum, and makes those marked `#[value]` values.
    pub(super) fn declared_types(&self, module: &mut Module, class: &Class) {
        for item in class.items() {
            let (Some(name), Some(variants)) = (&item.name, &item.variants) else { continue };
            let ty = ident(&name.text);
            if !self.implements("Drop", &name.text) {
                let arms = variants
                    .iter()
                    .map(|variant| pattern(&ty, variant))
                    .map(|(pattern, names)| quote!(#pattern => [#(#names),*]));
                module.scaffold(quote!(rt::traced!(#ty { #(#arms),* });), name.place);
            }
            if item.value_mark.is_some() {
                module.scaffold(quote!(rt::value_kind!(#ty);), name.place);
            }
            if item.value_mark.is_some() && !self.prints_itself(&name.text) {
                let text = &name.text;
                module.scaffold(display_impl(&ty, quote!(f.write_str(#text))), name.place);
            }
        }
        if let Some(own) = class.own_type() {
            let fields = own
                .variants
                .iter()
                .flatten()
                .filter(|variant| variant.name.is_none())
                .flat_map(|variant| &variant.fields);
            self.display(
                module,
                &class.name.text,
                fields.filter(|field| matches!(field, syn::Member::Named(_))).map(label).collect(),
            );
        }
    }

    /// The function by which a trace looks into a value.
    pub(super) fn inspector(&self) -> TokenStream {
        let exported = self.semantics.members().filter(|it| it.hook == crate::semantics::Hook::Body);
        let kinds = exported.filter_map(|member| member.item()).filter(|item| item.value_mark.is_some());
        let tests = kinds.filter_map(|Item { name, variants, .. }| {
            let (name, variants) = (&name.as_ref()?.text, variants.as_ref()?);
            let ty = ident(name);
            let arms = variants.iter().map(|variant| {
                let ((pattern, names), labels) = (pattern(&ty, variant), variant.fields.iter().map(label));
                let title = variant.name.as_ref().unwrap_or(name);
                quote!(#pattern => (#title, vec![#((#labels, (&&&Probe(#names)).probe())),*]),)
            });
            Some(quote!(if let Some(kind) = val.get::<#ty>() { return Some(match *kind { #(#arms)* }); }))
        });
        quote! {
            #[allow(unused_variables)]
            fn inspect_(val: &Val) -> Option<(&'static str, Vec<(&'static str, rt::internal::record::Part)>)> {
                use rt::internal::record::Probe;
                #(#tests)*
                None
            }
        }
    }
}
