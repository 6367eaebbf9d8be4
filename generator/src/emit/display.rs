//! `Display`, for a type whose block says how it prints.

use super::forward::guard;
use super::{Emitter, Module};
use crate::plan::Printing;
use crate::semantics::MemberKind;
use proc_macro2::{Ident, TokenStream};
use quote::quote;

pub(super) fn display_impl(ty: &Ident, doc: &str, body: TokenStream) -> TokenStream {
    let doc = format!(" {doc}");
    quote! {
        #[doc = #doc]
        #[allow(unreachable_code, unreachable_patterns)]
        impl ::std::fmt::Display for #ty {
            fn fmt(&self, f: &mut ::std::fmt::Formatter) -> ::std::fmt::Result { #body }
        }
    }
}

impl Emitter<'_> {
    /// Adds `Display` if the class has a `display!` or a `to_string`. The `display!` can name each of
    /// `fields`. The code in `prelude` runs before it, and may return early with an alternative's own
    /// text.
    pub(super) fn custom_display(
        &self,
        module: &mut Module,
        class: &str,
        mut fields: Vec<String>,
        prelude: TokenStream,
    ) {
        let ty = self.names.ty(class);
        let guard = guard(false);
        match self.plan.scope.printing(class) {
            Printing::Format(arguments) => {
                fields.extend(self.semantics.members_of(class).filter_map(|member| match &member.kind {
                    MemberKind::Field(field) => Some(field.name.text.clone()),
                    _ => None,
                }));
                let names: String =
                    fields.iter().map(|field| format!("        let {field} = &self.{field};\n")).collect();
                let opening = format!(
                    "\nimpl {ty} {{\n    /// The spec's `display!`.\n    #[allow(unused_variables)]\n    \
                     fn display_(&self, formatter_: &mut ::std::fmt::Formatter) -> ::std::fmt::Result {{\n\
                     {names}        ::std::write!(formatter_, "
                );
                module.add_generated(&opening, arguments);
                self.copy(module, arguments);
                module.add_generated("\n        )\n    }\n}\n", arguments);
                let body = quote!(#guard #prelude self.display_(f));
                module.add_items(display_impl(&ty, "Prints as the spec's `display!` says.", body), arguments);
            }
            Printing::ToString(signature) => {
                let body = quote!(#guard f.write_str(&#ty::to_string(self)));
                module.add_items(
                    display_impl(&ty, "Prints what the spec's `to_string` gives.", body),
                    signature,
                );
            }
            Printing::OwnImpl | Printing::Default => {}
        }
    }
}
