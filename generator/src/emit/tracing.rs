//! What a traced build adds, to record each step for `plcc-rs trace`.

use super::value::{label, pattern};
use super::{Emitter, Profile, forward};
use crate::names::ident;
use crate::plan::tracing::Traced;
use crate::semantics::{Class, Hook, Item, Method, Role, Type};
use proc_macro2::{Ident, TokenStream};
use quote::quote;

impl Emitter<'_> {
    /// Text for the top of the root module, in every profile. Each block sees the macros in it.
    pub(super) fn tracing_macros(&self) -> String {
        String::new()
    }

    /// Items for the root module, in every profile.
    pub(super) fn tracing_items(&self) -> Option<TokenStream> {
        let inspector = (self.plan.profile == Profile::Traced).then(|| self.inspector())?;
        Some(quote! {
            use ::plcc_runtime::internal::record::{AsNothing as _, AsParts as _, AsText as _, TracedLookup as _};
            #inspector
        })
    }

    /// Items for a struct or an enum that the spec declares, in every profile.
    pub(super) fn tracing_of_type(&self, _class: &Class, _item: &Item) -> Option<TokenStream> {
        None
    }

    /// Items for a type of the syntax tree, in every profile.
    pub(super) fn tracing_of_node(&self, ty: &Ident, span: TokenStream) -> Option<TokenStream> {
        (self.plan.profile == Profile::Traced).then(|| {
            quote! {
                /// A trace shows a node as its source text.
                impl rt::internal::record::Inspect for #ty {
                    fn part(&self) -> rt::internal::record::Part { rt::internal::record::Inspect::part(&#span) }
                }
            }
        })
    }

    /// The body of a wrapper that makes `call`, and records it.
    pub(super) fn recorded(
        &self,
        class: &Class,
        method: &Method,
        traced: &Traced,
        call: TokenStream,
    ) -> TokenStream {
        let span =
            if matches!(class.role, Role::Choice(_)) { quote!(self.span()) } else { quote!(self.span) };
        let env = &forward::arguments(method)[traced.env];
        let env = if matches!(method.parameters[traced.env], Type::Reference(_)) {
            quote!(&*#env)
        } else {
            quote!(&#env)
        };
        let (node, method_name) = (&class.name.text, &method.name.text);
        let shown = match method.can_fail() {
            true => quote!(result.as_ref().map(|value| (&&&Probe(value)).probe()).map_err(rt::Error::clone)),
            false => quote!(Ok((&&&Probe(result)).probe())),
        };
        quote! {
            use rt::internal::record::{self, Call, Probe};
            let entered_ = record::is_on() && record::enter(
                Call { node: #node, method: #method_name, span: #span, inspector: inspect_ },
                (&&&Probe(#env)).probe(),
            );
            let returned_ = #call;
            if entered_ {
                let result = &returned_;
                record::leave(|| #shown);
            }
            returned_
        }
    }

    /// The function by which a trace looks into a value.
    fn inspector(&self) -> TokenStream {
        let exported = self.semantics.members().filter(|it| it.hook == Hook::Body);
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
