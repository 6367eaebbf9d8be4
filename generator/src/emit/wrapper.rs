//! Prints wrappers. A wrapper takes the name of one of the author's methods and calls it. It may also
//! give an error the node's span, or record the call for a trace.

use super::Emitter;
use super::forward::{self, always_inline, with_error_span};
use crate::names::ident;
use crate::semantics::{Class, ClassRole, Method};
use proc_macro2::TokenStream;
use quote::quote;

impl Emitter<'_> {
    /// The `impl` that holds a method's wrapper, if the plan gives it one.
    pub(super) fn wrapper(&self, class: &Class, method: &Method) -> Option<TokenStream> {
        let copy = self.plan.method_copy(method)?;
        let wrapper = copy.wrapper.as_ref()?;
        let inner = ident(&wrapper.inner);
        let mut doc = vec![format!(" Calls the spec's method, which is `{}` above.", wrapper.inner)];
        let mut body = forward::call(method, quote!(Self::#inner), quote!(self));
        if wrapper.is_shaped {
            doc.push(" This call is for a node of any shape.".to_owned());
            body = forward::call(method, quote!(Self::#inner::<()>), quote!(self));
        }
        if wrapper.places_errors {
            doc.push(" An error that has no place yet gets that of this node.".to_owned());
            let span = if matches!(class.role, ClassRole::Choice(_)) {
                quote!(self.span())
            } else {
                quote!(self.span)
            };
            body = with_error_span(method, body, span);
        }
        if let Some(traced) = &wrapper.traced {
            doc.push(" The call is recorded for `plcc-rs trace`.".to_owned());
            body = self.recorded_call(class, method, traced, body);
        }
        let ty = self.names.ty(&class.name.text);
        let inline = always_inline(wrapper.is_inlined);
        let signature = forward::signature(method, &copy.name);
        Some(quote!(impl #ty { #(#[doc = #doc])* #inline pub #signature { #body } }))
    }
}
