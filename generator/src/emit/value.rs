//! Prints the `impl`s for the structs and enums that a spec declares: for the cycle collector, for
//! `Val`, for `Display` and for traces.

use super::display::display_impl;
use super::{Emitter, Module};
use crate::names::ident;
use crate::plan::Printing;
use crate::semantics::{Class, Variant};
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

/// A pattern that binds every field by reference, and the names that it binds.
pub(super) fn pattern(ty: &Ident, variant: &Variant) -> (TokenStream, Vec<Ident>) {
    let names: Vec<Ident> = (0..variant.fields.len()).map(|index| format_ident!("field{index}")).collect();
    let case = variant.name.iter().map(|name| ident(name));
    let fields = &variant.fields;
    (quote!(#ty #(::#case)* { #(#fields: ref #names),* }), names)
}

/// The name of a field, or its index in a tuple struct.
pub(super) fn label(field: &syn::Member) -> String {
    quote!(#field).to_string()
}

impl Emitter<'_> {
    pub(super) fn declared_types(&self, module: &mut Module, class: &Class) {
        for item in class.items() {
            let (Some(name), Some(variants)) = (&item.name, &item.variants) else { continue };
            let text = &name.text;
            let ty = ident(text);
            if !self.plan.scope.implements(text, "Drop") {
                let arms = variants.iter().map(|variant| pattern(&ty, variant));
                let arms = arms.map(|(pattern, names)| quote!(#pattern => [#(#names),*]));
                let remark = format!("Lets the collector look for cycles through the fields of `{ty}`.");
                module.add_commented_items(
                    &remark,
                    quote!(rt::traced!(unsafe #ty { #(#arms),* });),
                    name.place,
                );
            }
            if item.value_mark.is_some() {
                module.add_commented_items(
                    &format!("Lets a `Val` hold a `{ty}`."),
                    quote!(rt::value_kind!(#ty);),
                    name.place,
                );
            }
            if item.value_mark.is_some() && self.plan.scope.printing(text) == Printing::Default {
                module.add_items(
                    display_impl(&ty, "Prints as its name.", quote!(f.write_str(#text))),
                    name.place,
                );
            }
            if let Some(items) = self.tracing_of_type(class, item) {
                module.add_items(items, name.place);
            }
        }
        if let Some(own) = class.own_type() {
            let fields =
                own.variants.iter().flatten().filter(|it| it.name.is_none()).flat_map(|it| &it.fields);
            let named = fields.filter(|field| matches!(field, syn::Member::Named(_)));
            self.custom_display(module, &class.name.text, named.map(label).collect(), quote!());
        }
    }
}
